"""What if the inputs are wrong, and which stock's floor sets the limit?"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.experiments.coast.choices import TODAY
from msyrun.experiments.coast.question import fitted_rules
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishery import LEAST_THRESHOLD, Fishery, Population
from msyrun.planning.choices import Choice, Choices
from msyrun.planning.futures import Futures
from msyrun.planning.planner import LARGE, Inquiry, Key, Planner, Wanted
from msyrun.solvers.coast.fit import OutOfReach
from msyrun.solvers.coast.floors import MinBiomass, MinSpawning
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.today import Today

# The odds c/(1 − c) of the replacement threshold c are multiplied by these.
ODDS = {"weaker": 3, "stronger": 1 / 3}
RESPONSIVENESS = 0, 3
LEAST_WEAK_THRESHOLD = 0.05  # Or a steepness near 1 would hardly be doubted at all.
OUT_OF_REACH, UNSETTLED = "today's facts cannot be fitted", "the fit to today did not converge"


class Case(NamedTuple):
    """Under some `value` of an input: the choice that was tried, the best plan, and carrying on.

    The best plan is sought only for the long run, and carrying on only beside a package.
    Other recruitment has the choice's `chance` of meeting any deadline.
    """

    value: float
    own: Solved
    best: Solved
    carrying_on: Solved
    chance: float = np.nan


class OtherRecruitment(NamedTuple):
    """`cases` are "weaker", "as assumed" and "stronger", by their mean replacement threshold."""

    tried: Choice
    cases: dict[str, Case]


def _tried(planner: Planner, choices: Choices) -> Choice | None:
    """The winner. A fitted today earns the same under any doubt, so the plan stands in for that."""
    tried = choices.winner
    if tried.plan.effort is None or (tried.kind == TODAY and planner.point.is_fitted):
        tried = choices.plan
    return None if tried is choices.plan and planner.changes_nothing else tried


def _cases(
    planner: Planner, tried: Choice, todays: Mapping[Key, tuple[float, Today | Exception]]
) -> Inquiry[dict[Key, Case]]:
    """The choice's own levers, in each of some other fisheries."""
    wanted: dict[tuple[Key, str], Wanted] = {}
    for case, (_, today) in todays.items():
        if isinstance(today, Exception):
            reason = OUT_OF_REACH if isinstance(today, OutOfReach) else UNSETTLED
            wanted[case, "own"] = Solved.impossible(reason)
            continue
        assert tried.plan.package
        before, rules = today.efforts if today.facts else planner.before, planner.rules
        asked = {"own": replace(rules, package=tried.plan.package, fishers=tried.fishers)}
        if goal := planner.stated.goal:
            asked["carrying_on"] = replace(rules, package=planner.no_levers, fishers=goal.fishers)
            asked = {name: replace(each, goal=goal) for name, each in asked.items()}
        elif planner.work <= LARGE and planner.aim == "profit":
            asked["best"] = planner.own_rules
        for name, each in asked.items():
            variant = planner.variant(_limited(each, today), today.fishery, before)
            wanted[case, name] = variant._replace(may_swing=True)
    plans = yield wanted
    found = defaultdict(Solved, plans)
    return {
        case: Case(value, found[case, "own"], found[case, "best"], found[case, "carrying_on"])
        for case, (value, _) in todays.items()
    }


def recruitment(planner: Planner, choices: Choices) -> Inquiry[OtherRecruitment | None]:
    """The winner under weaker and stronger recruitment, for a config without `uncertainty`."""
    tried = _tried(planner, choices)
    if not tried or len(planner.fishery.scenarios) > 1 or not tried.plan[planner.aim] > 0:
        return None
    assumed = np.concatenate([each.replacement_threshold for each in planner.fishery.populations])
    can_persist, thresholds = assumed < 1, {}
    for case, factor in ODDS.items():
        odds = factor * np.minimum(assumed, 1)
        least = LEAST_WEAK_THRESHOLD if factor > 1 else LEAST_THRESHOLD
        thresholds[case] = np.maximum(odds / (odds + 1 - np.minimum(assumed, 1)), least)
    changed = [_with_thresholds(planner.fishery, each, can_persist) for each in thresholds.values()]
    todays = dict(zip(ODDS, _as_today(planner, changed), strict=True))
    cases = yield from _cases(
        planner,
        tried,
        {case: (thresholds[case][can_persist].mean(), each) for case, each in todays.items()},
    )
    cases = {name: _with_its_chance(planner, tried, cases[name], todays[name]) for name in cases}
    today = choices.of_kind(TODAY)
    usual = Case(
        assumed[can_persist].mean(), tried.plan, planner.chosen, today.plan if today else Solved()
    )
    return OtherRecruitment(tried, {"weaker": cases["weaker"], "as assumed": usual} | cases)


def _with_its_chance(planner: Planner, tried: Choice, case: Case, today: Today | Exception) -> Case:
    goal, futures = planner.stated.goal, case.own.years
    if not (goal and goal.deadline and futures and case.own.package and isinstance(today, Today)):
        return case
    if planner.futures:
        goal = replace(goal, before=today.efforts if today.facts else goal.before)
        futures = Futures(today.fishery, goal, planner.called).under(
            tried.fishers, case.own.package
        )
    assert goal.deadline
    return case._replace(chance=goal.deadline.chance_in_time(futures))


def responsiveness(planner: Planner, choices: Choices) -> Inquiry[dict[int, Case]]:
    """The winner with habitual fishers who keep to their pattern, and who chase every gain."""
    if not (planner.is_a_package and choices.winner.fishers.has_habits and choices.winner.levers):
        return {}

    def today(power: int) -> Today:
        scenarios = tuple(
            replace(each, fleets=tuple(replace(f, responsiveness=power) for f in each.fleets))
            for each in planner.fishery.scenarios
        )
        return Today(replace(planner.fishery, scenarios=scenarios), np.zeros(0))

    return (yield from _cases(planner, choices.winner, {n: (n, today(n)) for n in RESPONSIVENESS}))


def _as_today(planner: Planner, fisheries: list[Fishery]) -> Sequence[Today | Exception]:
    """Each fitted to today's facts, if there are any, or else why it cannot be."""
    if not (planner.today and planner.today.facts):
        return [Today(each, np.zeros(0)) for each in fisheries]
    return planner.fitted(fisheries, planner.today.facts)


def _limited(rules: Rules, today: Today) -> Rules:
    """Steps of effort keep the limit that they were checked against."""
    if rules.effort_step:
        return rules
    return replace(fitted_rules(replace(rules, goal=None), today), goal=rules.goal)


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
