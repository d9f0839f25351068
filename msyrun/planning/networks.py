"""Which few reserves should be drawn, with which levers, and what could each proposal's rival earn?

The best network is sought first. The other searches then start from it, and rivals also from their
proposals' outlines. They go leg by leg, each taking up what the others have found.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from msyrun.content import digest_of
from msyrun.engine.batch import Failure
from msyrun.errors import RunError
from msyrun.experiments.coast.choices import RESERVES_ALONE
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.question import Question
from msyrun.experiments.coast.solved import Solved
from msyrun.planning.planner import Asked, Planner, Wanted
from msyrun.solvers.coast.floors import MinBiomass, MinReserve, MinSpawning
from msyrun.solvers.coast.reserves.network import bounding_questions, finalists, joint_bound
from msyrun.solvers.coast.rules import LEGS, NO_LEVERS, Drawing, Rules

SAME_SHARE = 1e-9  # A rival that closes just what its proposal does must not fail by rounding.
OTHERS_LEGS = 2  # Along paths, for the searches that start from the plan's network.


@dataclass(frozen=True)
class Networks:
    """By name: each proposal with the config's own fishers, and its rival, if it gets one.

    The reserves `alone` are there if the plan has other open levers too.
    """

    proposals: dict[str, Solved]
    rivals: dict[str, Solved]
    alone: Solved | None


class Draft(NamedTuple):
    """The best package before any rival is sought, and where its search ended."""

    plan: Solved
    search: Rules


def first_draft(planner: Planner) -> tuple[Draft, dict[str, Solved]]:
    """Also each proposal, with the config's own fishers."""
    rules = _with(planner.stated.given(effort=None), is_bounded=False)
    legs = LEGS if _drawing(rules).count else 0
    [rules] = _searched(planner, "drawing reserves", {BEST: rules}, legs).values()
    wanted: dict[str, Wanted] = {BEST: _final(planner, rules)}
    wanted |= {name: planner.proposal(name, rules.fishers, True) for name in planner.proposals}
    proposals = planner.solved("the plan", wanted)
    if not (best := proposals.pop(BEST)).exists:
        error = planner.study.config.root.error if best.network else RunError
        raise error(f"{best.message}.")
    return Draft(best, rules), proposals


def with_rivals(planner: Planner, draft: Draft, proposals: dict[str, Solved]) -> Networks:
    """Also makes the best package the planner's chosen plan."""
    (best, rules), is_for_value = draft, planner.point.aims_at_present_value
    others = {
        name: rivals_rules(planner, rules, name, plan)
        for name, plan in proposals.items()
        if plan.exists and planner.draws_reserves and not (is_for_value and planner.broken(plan))
    }
    found = dict.fromkeys(others, best)
    unmet = {name: each for name, each in others.items() if not _keeps(planner, best, each)}
    if _drawing(rules).count and planner.is_a_package and _has_other_levers(rules):
        alone = replace(rules, package=planner.no_levers)
        unmet[RESERVES_ALONE] = _with(alone, levers=NO_LEVERS, settings=(), is_strict=False)
    if unmet:
        legs = OTHERS_LEGS if planner.is_a_package else LEGS
        searches = {BEST: rules} | _searched(planner, "drawing rivals", unmet, legs, [rules])
        finals = {n: _final(planner, each, [*searches.values()]) for n, each in searches.items()}
        found |= planner.solved("rivals", finals)
        # A rival keeps stricter rules than the plan must, so with its levers it could be the plan.
        like = (found[name] for name, each in others.items() if _has_levers_of(best, each))
        best = max([best, found.pop(BEST), *like], key=planner.value)
        found |= {name: best for name, each in others.items() if _keeps(planner, best, each)}
    # Questions about a changed fishery go one leg further from this network.
    further = _with(rules, starts=best.boxes[None], legs=(LEGS,))
    planner.choose(best if planner.is_a_package else _bounded(planner, rules, best), further)
    return Networks(proposals, found, found.pop(RESERVES_ALONE, None))


def _searched(
    planner: Planner,
    what: str,
    searches: Mapping[str, Rules],
    legs: int,
    others: Sequence[Rules] = (),
) -> dict[str, Rules]:
    """Each, with its finalists as its starts."""
    found = dict(searches)
    for number in range(legs):
        known = [*others, *(found.values() if number else ())]
        asked = [(planner.fishery, _from(each, 1, known, (number,))) for each in found.values()]
        results = planner.called(f"{what}, part {number + 1} of {legs}", finalists, asked)
        for name, drawing in zip(searches, results, strict=True):
            if isinstance(drawing, Failure):
                raise RunError(f"the search for reserves failed: {drawing.message}.")
            found[name] = replace(found[name], drawing=drawing)
    return found


def _final(planner: Planner, rules: Rules, others: Sequence[Rules] = ()) -> Asked:
    return planner.variant(_from(rules, None, others, ()), mapped=True, rough=False)


def _from(rules: Rules, count: int | None, others: Sequence[Rules], legs: tuple[int, ...]) -> Rules:
    """With a search that starts from so many of its own networks, and the best of the `others`."""
    if (starts := _drawing(rules).starts) is not None:
        starts = np.vstack(
            [starts[:count], *(_drawing(each).first_networks[:1] for each in others)]
        )
    return _with(rules, starts=starts, legs=legs)


def _drawing(rules: Rules) -> Drawing:
    assert rules.drawing
    return rules.drawing


def _with(rules: Rules, **changes: object) -> Rules:
    return replace(rules, drawing=replace(_drawing(rules), **changes))  # type: ignore[arg-type]


def _has_other_levers(rules: Rules) -> bool:
    levers, has_open_size = _drawing(rules).levers, rules.fishers.moves and rules.chooses_intensity
    return has_open_size or any(levers.legal_age)


def rivals_rules(planner: Planner, rules: Rules, name: str, proposal: Solved) -> Rules:
    """It keeps its proposal's other levers. For the long run alone, a manager sets a new rate."""
    assert proposal.package and planner.point.proposals
    own, kind = proposal.package, MinSpawning if planner.point.aims_at_present_value else MinBiomass
    shares = np.fmax(proposal.shares(kind(())) * (1 - SAME_SHARE), planner.floor(kind))
    [closed], least = own.closed, [f.share for f in rules.floors if isinstance(f, MinReserve)]
    rules = rules.with_floor(kind(tuple(shares.tolist())))
    rules = rules.with_floor(MinReserve(max(planner.habitat_share(closed), *least, 0)))
    proposed = planner.point.proposals[name]
    undrawn = planner.package_of({n: v for n, v in proposed.items() if n != ("newly_closed", "")})
    package = replace(own, closed=undrawn.closed & closed, effort=None)
    if undrawn.closed_to is not None:
        package = replace(package, closed_to=undrawn.closed_to & own.shut_out)
    if (keeps_rate := planner.is_a_package and not rules.fishers.moves) and own.effort is not None:
        package = replace(package, effort=own.effort.max(keepdims=True))
    if not planner.is_a_package and undrawn.size is not None:
        package = replace(package, size=undrawn.size)
    levers = NO_LEVERS._replace(rate=not keeps_rate)
    return _with(replace(rules, package=package), outline=closed, levers=levers, settings=())


def _has_levers_of(plan: Solved, rules: Rules) -> bool:
    """Whether a rival's rules give the levers that the plan has, but for its new reserves."""
    own, other = plan.package, rules.package
    assert own
    is_drawn = plan.details["patches"].get("reserve", np.zeros(1)) > 0
    has_rate = not (rules.fishers.moves or rules.chooses_intensity)
    names = ["legal_age", "release_mortality", "catch_limit", "fleet_share", "phase_in"]
    is_sized_alike = not rules.fishers.is_sized or np.allclose(
        own.size or 0, other.size or 0, 1e-9, 0
    )
    return (
        is_sized_alike
        and not has_rate
        and np.array_equal(own.shut_out, other.shut_out | is_drawn)
        and len({digest_of(*(getattr(each, name) for name in names)) for each in (own, other)}) == 1
    )


def _keeps(planner: Planner, plan: Solved, rules: Rules) -> bool:
    """Whether the plan is allowed under a rival's rules too."""
    return _has_levers_of(plan, rules) and not planner.broken(plan, rules.floors)


def _bounded(planner: Planner, rules: Rules, best: Solved) -> Solved:
    questions = bounding_questions(planner.fishery, rules)
    if len(questions) == 1 and questions[0][1].effort_step == rules.effort_step:
        plans = [planner.managed_plan]
    else:
        asked = {index: Asked(Question(*each), False) for index, each in enumerate(questions)}
        plans = list(planner.solved("the bound", asked).values())
    bounds = [plan["profit_bound"] for plan in plans]
    return best.with_bound(joint_bound(planner.fishery, rules, bounds))
