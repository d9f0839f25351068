"""What if the inputs are wrong, and which stock's floor sets the limit?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.experiments.coast.choices import TODAY
from msyrun.experiments.coast.question import fitted_rules
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishery import LEAST_THRESHOLD, Fishery, Population
from msyrun.planning.choices import Choice, Choices
from msyrun.planning.planner import LARGE, Inquiry, Planner, Wanted
from msyrun.solvers.coast.fit import OutOfReach
from msyrun.solvers.coast.floors import MinBiomass, MinSpawning
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.today import Today

# The odds c/(1 − c) of the replacement threshold c are multiplied by these.
ODDS = {"weaker": 3, "stronger": 1 / 3}
LEAST_WEAK_THRESHOLD = 0.05  # Or a steepness near 1 would hardly be doubted at all.
OUT_OF_REACH, UNSETTLED = "today's facts cannot be fitted", "the fit to today did not converge"


class Case(NamedTuple):
    """Under a mean replacement `threshold`: the choice that was tried, and the best plan."""

    threshold: float
    own: Solved
    best: Solved


class OtherRecruitment(NamedTuple):
    """`cases` are "weaker", "as assumed" and "stronger"."""

    tried: Choice
    cases: dict[str, Case]


def recruitment(planner: Planner, choices: Choices) -> Inquiry[OtherRecruitment | None]:
    """The winner under weaker and stronger recruitment, for a config without `uncertainty`.

    A fitted today earns the same under any recruitment, so in its place the plan is tried.
    """
    tried = choices.winner
    if tried.plan.effort is None or (tried.kind == TODAY and planner.point.is_fitted):
        tried = choices.plan
    if tried is choices.plan and planner.changes_nothing:
        return None
    if len(planner.fishery.scenarios) > 1 or not tried.plan[planner.aim] > 0:
        return None
    assumed = np.concatenate([each.replacement_threshold for each in planner.fishery.populations])
    can_persist, thresholds = assumed < 1, {"as assumed": assumed}
    for case, factor in ODDS.items():
        odds = factor * np.minimum(assumed, 1)
        least = LEAST_WEAK_THRESHOLD if factor > 1 else LEAST_THRESHOLD
        thresholds[case] = np.maximum(odds / (odds + 1 - np.minimum(assumed, 1)), least)
    changed = [_with_thresholds(planner.fishery, thresholds[case], can_persist) for case in ODDS]
    wanted: dict[tuple[str, str], Wanted] = {}
    for case, today in zip(ODDS, _as_today(planner, changed), strict=True):
        wanted[case, "best"] = Solved()
        if isinstance(today, Exception):
            is_unreachable = isinstance(today, OutOfReach)
            wanted[case, "own"] = Solved.impossible(OUT_OF_REACH if is_unreachable else UNSETTLED)
            continue
        assert tried.plan.package
        following = replace(planner.rules, package=tried.plan.package, fishers=tried.fishers)
        before = today.efforts if today.facts else None
        wanted[case, "own"] = planner.variant(_limited(following, today), today.fishery, before)
        if planner.work <= LARGE and planner.aim == "profit" and not planner.is_a_package:
            wanted[case, "best"] = planner.variant(
                _limited(planner.own_rules, today), today.fishery
            )
    plans = yield wanted | {
        ("as assumed", "own"): tried.plan,
        ("as assumed", "best"): planner.chosen,
    }
    cases = {
        case: Case(thresholds[case][can_persist].mean(), plans[case, "own"], plans[case, "best"])
        for case in ("weaker", "as assumed", "stronger")
    }
    return OtherRecruitment(tried, cases)


def _as_today(planner: Planner, fisheries: list[Fishery]) -> Sequence[Today | Exception]:
    """Each fitted to today's facts, if there are any, or else why it cannot be."""
    if not (planner.today and planner.today.facts):
        return [Today(each, np.zeros(0)) for each in fisheries]
    return planner.fitted(fisheries, planner.today.facts)


def _limited(rules: Rules, today: Today) -> Rules:
    """Steps of effort keep the limit that they were checked against."""
    return rules if rules.effort_step else fitted_rules(rules, today)


def _with_thresholds(fishery: Fishery, thresholds: Array, is_changed: Array) -> Fishery:
    def changed(stock: int, own: Population) -> Population:
        return replace(own, threshold=thresholds[[stock]]) if is_changed[stock] else own

    return fishery.with_stocks(changed)


def scenarios_alone(planner: Planner) -> Inquiry[list[Solved]]:
    """The best plan for each scenario, if there are several and the plan is for profit."""
    count = 0 if planner.is_a_package else len(planner.fishery.scenarios)
    plans = yield {
        index: planner.variant(fishery=planner.fishery.in_scenario(index), mapped=True, rough=False)
        for index in range(count if count > 1 and planner.aim == "profit" else 0)
    }
    return list(plans.values())


def floors_lifted(planner: Planner) -> Inquiry[list[Solved]]:
    """The best plan without each stock's floors in turn, if the config lists stocks."""
    count = planner.fishery.stocks * (planner.point.lists_stocks and not planner.is_a_package)
    floors = {kind: planner.floor(kind)[:count] for kind in (MinSpawning, MinBiomass)}
    wanted: dict[int, Wanted] = dict.fromkeys(range(count), planner.chosen)
    for stock in np.flatnonzero(np.any(list(floors.values()), axis=0)).tolist():
        rules = planner.own_rules
        for kind, own in floors.items():
            rules = rules.with_floor(kind(tuple(own * (np.arange(count) != stock))))
        wanted[stock] = planner.variant(rules, rough=False)
    return list((yield wanted).values())
