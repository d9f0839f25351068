"""Where the effort comes from: the rules, the fishers themselves, or a search for the best plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.solvers.coast.certified import best_plan
from msyrun.solvers.coast.levels import highest_effort
from msyrun.solvers.coast.reserves.network import Network, best_network, bound_on_any_plan
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.search.greedy import GreedySearch

WIDE_GAP = 0.01


class Effort(NamedTuple):
    """Landscapes × (1 or scenarios) × patches. A plan has a `bound`, and maybe its `settlers`.

    A drawn plan has its `network`.
    """

    by_scenario: Array
    messages: list[tuple[Array, str]]
    bound: Array | None = None
    settlers: Array | None = None
    network: Network | None = None


def _given(fishery: Fishery, rules: Rules) -> Effort:
    assert rules.effort is not None
    shape = len(fishery), rules.effort.shape[1], fishery.patches
    effort = np.broadcast_to(rules.effort * ~rules.barred(fishery), shape)
    is_given = (rules.effort > 0) & (rules.effort.shape[2] > 1)
    ignored = {"closed patches": rules.closed, "patches with no fished_area": fishery.area == 0}
    messages = [
        ((is_given & mask).any(axis=(1, 2)), f"the effort given for {which} is taken as 0")
        for which, mask in ignored.items()
    ]
    return Effort(effort, messages)


def _of_moving_fishers(fishery: Fishery, rules: Rules) -> Effort:
    total, is_too_large = None, np.zeros(len(fishery), dtype=bool)
    room = rules.room(fishery)
    if rules.fishers == "mobile":
        assert rules.total_effort is not None
        is_too_large |= rules.total_effort > rules.most_total_effort(fishery)
        total = np.minimum(rules.total_effort, (room * fishery.area).sum())
    effort = Fishers(fishery, room, total).effort()
    effort[is_too_large] = np.nan
    highest = effort.max(axis=(1, 2))
    messages = [
        (is_too_large, "the open patches cannot hold the total effort; raise max_effort"),
        (np.isnan(highest) & ~is_too_large, "the fishers' efforts did not converge"),
        (highest >= rules.max_effort, "max_effort binds: fishers would go further"),
    ]
    return Effort(effort, messages)


def _certified(fishery: Fishery, rules: Rules) -> Effort:
    best, widest = best_plan(fishery, rules), max(WIDE_GAP, rules.target_gap)
    advice = "a better plan may exist; raise max_nodes to search on"
    unproven = (
        best.profit < (1 - widest) * best.bound,
        f"the gap is over {100 * widest:g}%: {advice}",
    )
    messages = [*_on_a_plan(fishery, rules, best.effort, best.bound), unproven]
    return Effort(best.effort[:, None], messages, best.bound, best.settlers)


def _greedy(fishery: Fishery, rules: Rules) -> Effort:
    """The paper's own search. The certified solver gives the bound, and a wide gap is no news."""
    effort, bound = np.zeros((len(fishery), fishery.patches)), best_plan(fishery, rules).bound
    for row in np.flatnonzero(fishery.is_fishable):
        effort[row], _ = GreedySearch(fishery, rules, int(row)).plan(rules.management)
    return Effort(effort[:, None], _on_a_plan(fishery, rules, effort, bound), bound)


def _drawn(fishery: Fishery, rules: Rules) -> Effort:
    assert rules.drawing
    network = best_network(fishery, rules)
    is_bounded = rules.drawing.is_bounded and not network.refusal
    bound = bound_on_any_plan(fishery, rules) if is_bounded else np.nan
    highest = network.effort.max(axis=(1, 2))
    top = highest_effort(rules.max_effort, rules.managed_step)
    further = (
        "a higher one may earn more" if rules.fishers == "managed" else "fishers would go further"
    )
    is_idle = rules.chooses_level & (highest == 0)
    within = " within the floors" * bool(rules.floors)
    messages = [
        (is_idle, f"do not fish: nothing that was tried makes a profit{within}"),
        (highest >= top, f"max_effort binds: {further}"),
    ]
    if network.refusal:
        messages = [(np.ones(1, dtype=bool), network.refusal)]
    return Effort(network.effort, messages, np.array([bound]), network=network)


def _on_a_plan(
    fishery: Fishery, rules: Rules, effort: Array, bound: Array
) -> list[tuple[Array, str]]:
    is_by_patch = rules.management.unit_count == fishery.patches
    plan = "allowed plan" if is_by_patch else "plan with these units"
    within = " within the floors" * bool(rules.floors)
    top = highest_effort(rules.max_effort, rules.effort_step)
    return [
        (fishery.is_fishable & (bound == 0), f"do not fish: no {plan} makes a profit{within}"),
        (effort.max(axis=1) >= top, "max_effort binds: a higher one may earn more"),
    ]


class Solver(NamedTuple):
    accepts: Callable[[Rules], object]
    effort: Callable[[Fishery, Rules], Effort]


SOLVERS = (
    Solver(lambda r: r.drawing, _drawn),
    Solver(lambda r: r.fishers == "managed" and r.effort is not None, _given),
    Solver(lambda r: r.fishers == "open_access", _of_moving_fishers),
    Solver(lambda r: r.fishers == "mobile" and r.total_effort is not None, _of_moving_fishers),
    Solver(lambda r: r.seek_a_plan and r.greedy_seeds is None, _certified),
    Solver(lambda r: r.seek_a_plan and r.effort_step and not r.floors, _greedy),
)


def effort_of(fishery: Fishery, rules: Rules) -> Effort:
    """From the first solver that accepts the rules."""
    for solver in SOLVERS:
        if solver.accepts(rules):
            return solver.effort(fishery, rules)
    raise ValueError("no solver accepts these rules")
