"""Where the effort comes from: the rules, the fishers themselves, or a search for the best plan."""

from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import Note
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import settled_efforts
from msyrun.models.outcome import Outcome
from msyrun.solvers.coast.certified import best_plan
from msyrun.solvers.coast.levels import highest_effort
from msyrun.solvers.coast.reserves.network import Network, best_network, bound_on_any_plan
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.search.greedy import GreedySearch

WIDE_GAP = 0.01
HELD_BACK = Note(
    "max_effort binds: fishers would go further", "the limit on effort holds some fishers back"
)
AT_THE_LIMIT = Note(
    "max_effort binds: a higher one may earn more",
    "in places the effort is at its limit, and a higher limit may earn more",
)
Notes = list[tuple[Array, Note]]  # Each with a mask of the landscapes that it is for.


class Effort(NamedTuple):
    """Landscapes × (1 or scenarios) × patches. A plan has a `bound`, and maybe its `settlers`.

    A drawn plan has its `network`.
    """

    by_scenario: Array
    notes: Notes
    bound: Array | None = None
    settlers: Array | None = None
    network: Network | None = None


def _given(fishery: Fishery, rules: Rules) -> Effort:
    given = rules.package.effort
    assert given is not None
    is_given = (given > 0) & (given.shape[2] > 1)
    ignored = {"closed patches": rules.closed, "patches with no fished_area": fishery.area == 0}
    notes = [
        ((is_given & mask).any(axis=(1, 2)), Note(f"the effort given for {which} is taken as 0"))
        for which, mask in ignored.items()
    ]
    return Effort(given * ~rules.barred(fishery), notes)


def _of_moving_fishers(fishery: Fishery, rules: Rules) -> Effort:
    package, is_too_large = rules.package, np.zeros(len(fishery), dtype=bool)
    if rules.fishers.is_sized:
        is_too_large = package.largest_fleet(fishery.area) < package.size
    effort = settled_efforts(Fishing.of(fishery, rules.fishers, package))[:, 0]
    effort[is_too_large] = np.nan
    highest = effort.max(axis=(1, 2))
    notes = [
        (is_too_large, Note("the open patches cannot hold the total effort; raise max_effort")),
        (np.isnan(highest) & ~is_too_large, Note("the fishers' efforts did not converge")),
        (highest >= rules.max_effort, HELD_BACK),
    ]
    return Effort(effort, notes)


def if_unsettled(long_run: Outcome) -> Notes:
    said = "the years do not settle, but swing for ever"
    advice = "lower responsiveness, or give time to see one year"
    return [(np.isnan(long_run.efforts.sum(axis=(1, 2, 3))), Note(f"{said}; {advice}", said))]


def _certified(fishery: Fishery, rules: Rules) -> Effort:
    best, widest = best_plan(fishery, rules), max(WIDE_GAP, rules.target_gap)
    advice = "a better plan may exist; raise max_nodes to search on"
    unproven = Note(f"the gap is over {100 * widest:g}%: {advice}", is_on_the_search=True)
    notes = _on_a_plan(fishery, rules, best.effort, best.bound)
    notes.append((best.profit < (1 - widest) * best.bound, unproven))
    return Effort(best.effort[:, None], notes, best.bound, best.settlers)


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
    effort = network.package.effort
    assert effort is not None
    highest = effort.max(axis=(1, 2))
    top = highest_effort(rules.max_effort, rules.managed_step)
    notes = [
        (rules.chooses_intensity & (highest == 0), _do_not_fish("nothing that was tried", rules)),
        (highest >= top, HELD_BACK if rules.fishers.moves else AT_THE_LIMIT),
    ]
    return Effort(effort, notes, np.array([bound]), network=network)


def _on_a_plan(fishery: Fishery, rules: Rules, effort: Array, bound: Array) -> Notes:
    is_by_patch = rules.management.unit_count == fishery.patches
    plans = "no allowed plan" if is_by_patch else "no plan with these units"
    return [
        (fishery.is_fishable & (bound == 0), _do_not_fish(plans, rules)),
        (effort.max(axis=1) >= highest_effort(rules.max_effort, rules.effort_step), AT_THE_LIMIT),
    ]


def _do_not_fish(nothing: str, rules: Rules) -> Note:
    within = " within the floors" if rules.floors else ""
    return Note(f"do not fish: {nothing} makes a profit{within}", is_on_the_search=True)


def effort_of(fishery: Fishery, rules: Rules) -> Effort:
    if rules.drawing:
        return _drawn(fishery, rules)
    if not rules.seek_a_plan:
        return (_of_moving_fishers if rules.fishers.moves else _given)(fishery, rules)
    return (_certified if rules.greedy_seeds is None else _greedy)(fishery, rules)
