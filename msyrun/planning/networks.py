"""Which few reserves should be drawn, and how much more could each proposal's rival earn?

The best network is sought first. Rivals then start from it and from their proposals' outlines, and
go leg by leg, each taking up what the others have found.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.engine.batch import Failure
from msyrun.errors import RunError
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.question import Question
from msyrun.experiments.coast.solved import Solved
from msyrun.planning.planner import Asked, Planner, Wanted
from msyrun.solvers.coast.floors import BIOMASS, MinBiomass, MinReserve
from msyrun.solvers.coast.reserves.network import bounding_questions, finalists, joint_bound
from msyrun.solvers.coast.rules import LEGS, Rules

SAME_BIOMASS = 1e-9  # A rival that closes just what its proposal does must not fail by rounding.


@dataclass(frozen=True)
class Networks:
    """By name: each proposal with the config's own fishers, and its rival, if it has an answer."""

    proposals: dict[str, Solved]
    rivals: dict[str, Solved]


class Draft(NamedTuple):
    """The best network before any rival is sought, and its search's finalists."""

    plan: Solved
    finalists: Array


def first_draft(planner: Planner) -> tuple[Draft, dict[str, Solved]]:
    """Also each proposal, with the config's own fishers."""
    rules = planner.stated.given(effort=None)
    found = _searched(planner, "drawing reserves", {BEST: rules}, {})[BEST]
    wanted: dict[str, Wanted] = {BEST: Asked(Question(planner.fishery, _from(rules, found)), True)}
    for name, package in planner.proposals.items():
        wanted[name] = planner.under(package, rules.fishers, mapped=True)
    proposals = planner.solved("the plan", wanted)
    if not (best := proposals.pop(BEST)).exists:
        error = planner.study.config.root.error if best.network else RunError
        raise error(f"{best.message}.")
    return Draft(best, found), proposals


def with_rivals(planner: Planner, draft: Draft, proposals: dict[str, Solved]) -> Networks:
    """Also makes the best network the planner's chosen plan."""
    rules, best, found = planner.stated.given(effort=None), draft.plan, {BEST: draft.finalists}
    to_beat = {
        name: rivals_rules(planner, rules, planner.proposals[name].closed[0], plan)
        for name, plan in proposals.items()
        if plan.exists
    }
    unmet = {name: each for name, each in to_beat.items() if not _keeps(planner, best, each)}
    rivals = dict.fromkeys(to_beat, best)
    if unmet:
        found |= _searched(planner, "drawing rivals", unmet, dict.fromkeys(unmet, found[BEST]))
        finals = {
            name: Question(planner.fishery, _from(each, found[name], found))
            for name, each in ({BEST: rules} | unmet).items()
        }
        rivals |= planner.solved("rivals", {n: Asked(q, True) for n, q in finals.items()})
        # A rival keeps stricter rules than the plan must, so it could be the plan too.
        best = max([best, rivals.pop(BEST), *rivals.values()], key=lambda each: each[planner.aim])
        rivals |= {name: best for name, each in to_beat.items() if _keeps(planner, best, each)}
    # Questions about a changed fishery go one leg further from this network.
    planner.choose(_bounded(planner, rules, best), _from(rules, best.boxes[None], legs=(LEGS,)))
    return Networks(proposals, rivals)


def _searched(
    planner: Planner, what: str, searches: Mapping[str, Rules], starts: Mapping[str, Array]
) -> dict[str, Array]:
    """Each search's finalists."""
    found, fishery = dict(starts), planner.fishery.with_size_limits(planner.stated.package)
    for number in range(LEGS):
        legs = [_from(each, found.get(name), found, (number,)) for name, each in searches.items()]
        stage = f"{what}, part {number + 1} of {LEGS}"
        results = planner.called(stage, finalists, [(fishery, each) for each in legs])
        for name, networks in zip(searches, results, strict=True):
            if isinstance(networks, Failure):
                raise RunError(f"the search for reserves failed: {networks.message}.")
            found[name] = networks
    return found


def _from(
    rules: Rules,
    starts: Array | None,
    others: Mapping[str, Array] | None = None,
    legs: tuple[int, ...] = (),
) -> Rules:
    """The rules, with a search that starts from these networks and the best of the `others`."""
    assert rules.drawing
    if starts is not None:
        own = starts[:1] if legs else starts
        starts = np.vstack([own, *(each[:1] for each in (others or {}).values())])
    return replace(
        rules, drawing=replace(rules.drawing, starts=starts, legs=legs, is_bounded=False)
    )


def rivals_rules(planner: Planner, rules: Rules, closed: Array, proposal: Solved) -> Rules:
    shares = np.fmax(proposal.shares(BIOMASS) * (1 - SAME_BIOMASS), planner.floor(MinBiomass))
    closure = max(planner.habitat_share(closed), planner.point.min_reserve)
    rules = rules.with_floor(MinBiomass(tuple(shares.tolist()))).with_floor(MinReserve(closure))
    if rules.fishers.is_sized and rules.chooses_intensity:
        rules = rules.given(size=np.array([proposal["fleet_size"]]))
    assert rules.drawing
    return replace(rules, drawing=replace(rules.drawing, outline=closed))


def _keeps(planner: Planner, network: Solved, rules: Rules) -> bool:
    """Whether the best network is allowed under a rival's rules too."""
    has_its_own_size = rules.fishers.is_sized and planner.stated.chooses_intensity
    return not (has_its_own_size or planner.broken(network, rules.floors))


def _bounded(planner: Planner, rules: Rules, best: Solved) -> Solved:
    questions = bounding_questions(planner.fishery, rules)
    if len(questions) == 1 and questions[0][1].effort_step == rules.effort_step:
        plans = [planner.managed_plan]
    else:
        asked = {index: Asked(Question(*each), False) for index, each in enumerate(questions)}
        plans = list(planner.solved("the bound", asked).values())
    bounds = [plan["profit_bound"] for plan in plans]
    return best.with_bound(joint_bound(planner.fishery, rules, bounds))
