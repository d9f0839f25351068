"""Which few reserves should be drawn, and how much more could each proposal's rival earn?

The best network is sought first. Rivals then start from it and from their proposals' outlines, and
go leg by leg, each taking up what the others have found.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import RunError
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.question import Question
from msyrun.reports.plan.coast.findings import Asked, Solved, Wanted
from msyrun.reports.plan.coast.planner import Planner
from msyrun.solvers.coast.branch_and_bound import checked_bound
from msyrun.solvers.coast.floors import MinBiomass, MinReserve
from msyrun.solvers.coast.reserves.network import bounding_questions, joint_bound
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
    rules = replace(planner.stated, effort=None)
    finalists = _searched(planner, "drawing reserves", {BEST: rules}, {})[BEST]
    wanted: dict[str, Wanted] = {
        BEST: Asked(Question(planner.fishery, _from(rules, finalists)), True)
    }
    for name in planner.point.proposals or ():
        wanted[name] = planner.around(planner.closed_by(name), rules.fishers, mapped=True)
    proposals = planner.solved("the plan", wanted)
    if np.isnan((best := proposals.pop(BEST))["profit"]):
        error = planner.study.config.root.error if best.is_refused else RunError
        raise error(f"{best['message']}.")
    return Draft(best, finalists), proposals


def with_rivals(planner: Planner, draft: Draft, proposals: dict[str, Solved]) -> Networks:
    """Also makes the best network the planner's chosen plan."""
    rules, best, found = replace(planner.stated, effort=None), draft.plan, {BEST: draft.finalists}
    to_beat = {
        name: rivals_rules(planner, rules, planner.closed_by(name), plan)
        for name, plan in proposals.items()
        if np.isfinite(plan["profit"])
    }
    unmet = {name: each for name, each in to_beat.items() if not _keeps(planner, best, each)}
    rivals = dict.fromkeys(to_beat, best)
    if unmet:
        found |= _searched(planner, "drawing rivals", unmet, dict.fromkeys(unmet, found[BEST]))
        finals = {
            name: Question(planner.fishery, _from(each, found[name], found))
            for name, each in ({BEST: rules} | unmet).items()
        }
        rivals |= planner.solved("rivals", {n: Asked(q, mapped=True) for n, q in finals.items()})
        if (later := rivals.pop(BEST))[planner.aim] > best[planner.aim]:
            best = later
            rivals |= {name: best for name, each in to_beat.items() if _keeps(planner, best, each)}
    # Questions about a changed fishery go one leg further from this network.
    planner.choose(_bounded(planner, rules, best), _from(rules, best.boxes[None], legs=(LEGS,)))
    return Networks(proposals, rivals)


def _searched(
    planner: Planner, what: str, searches: Mapping[str, Rules], starts: Mapping[str, Array]
) -> dict[str, Array]:
    """Each search's finalists."""
    found = dict(starts)
    for number in range(LEGS):
        legs = [_from(each, found.get(name), found, (number,)) for name, each in searches.items()]
        stage = f"{what}, part {number + 1} of {LEGS}"
        found = dict(zip(searches, planner.finalists(stage, legs), strict=True))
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
    shares = np.fmax(
        proposal.shares(MinBiomass(())) * (1 - SAME_BIOMASS), planner.floor(MinBiomass)
    )
    closure = max(planner.habitat_share(closed), planner.point.min_reserve)
    rules = rules.with_floor(MinBiomass(tuple(shares.tolist()))).with_floor(MinReserve(closure))
    if rules.fishers == "mobile" and rules.total_effort is None:
        rules = replace(rules, total_effort=np.array([proposal["fleet_size"]]))
    assert rules.drawing
    return replace(rules, drawing=replace(rules.drawing, outline=closed))


def _keeps(planner: Planner, network: Solved, rules: Rules) -> bool:
    """Whether the best network is allowed under a rival's rules too."""
    if rules.fishers == "mobile" and planner.stated.total_effort is None:
        return False
    return not network.broken(rules.floors, "closed_habitat")


def _bounded(planner: Planner, rules: Rules, best: Solved) -> Solved:
    questions = bounding_questions(planner.fishery, rules)
    if len(questions) == 1 and questions[0][1].effort_step == rules.effort_step:
        plans = [planner.managed_plan]
    else:
        asked = {index: Asked(Question(*each), False) for index, each in enumerate(questions)}
        plans = list(planner.solved("the bound", asked).values())
    bound = joint_bound(planner.fishery, rules, [plan["profit_bound"] for plan in plans])
    bound = checked_bound(np.array(bound), best["profit"], best["revenue"]).item()
    proof = {"profit_bound": bound, "gap": 1 - best["profit"] / bound if bound else 0.0}
    return replace(best, totals=best.totals | proof)
