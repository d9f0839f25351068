"""What would a manager earn in other ways: with other units, under other floors, or for catch?"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from msyrun.arrays import ratio
from msyrun.experiments.coast.choices import TODAY
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishery import Fishery
from msyrun.models.package import HIGHEST_RATE
from msyrun.planning.choices import Choices
from msyrun.planning.planner import LARGE, Inquiry, Planner, Wanted
from msyrun.solvers.coast.floors import MinBiomass, MinReserve
from msyrun.solvers.textbook import WellMixed, msy_within

ONE_RATE, BY_PATCH, DRAWN = "one rate everywhere", "by patch", "drawn reserves"
MANAGEMENTS: dict[str, tuple[int | str, str]] = {
    ONE_RATE: (1, "fine"),
    "reserves with one rate": ("patches", "uniform"),
    "by zone": ("zones", "fine"),
    BY_PATCH: ("patches", "fine"),
}
FLOORS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
MOST_WORK_AT_EVERY_POINT = 5000  # Stocks × scenarios × patches.
MOST_TIMES_THE_LIMIT = 300  # For a stock that is hardly caught.
Tradeoffs = dict[tuple[str, float], Solved]  # By what is varied, and its value.


def chosen_option(planner: Planner) -> str:
    """The name of the plan's own management."""
    if planner.draws_reserves or planner.point.units == 1:
        return DRAWN if planner.draws_reserves else ONE_RATE
    units = "zones" if planner.units == "zones" else f"{planner.units} units"
    other = f"{units}, open or closed" if planner.strategy == "uniform" else f"by {units}"
    names = {management: name for name, management in MANAGEMENTS.items()}
    return names.get((planner.units, planner.strategy), other)


def options(planner: Planner, choices: Choices) -> Inquiry[dict[str, Solved]]:
    """Today, the usual managements and the plan. The best by patch may copy any of the choices."""
    if planner.is_a_package:
        return {}
    point, chosen = planner.point, chosen_option(planner)
    wanted: dict[str, Wanted] = {}
    if planner.effort_today is not None:
        rules = replace(planner.rules, package=planner.no_levers)
        if not point.is_fitted or point.todays_effort == "effort":
            # As it was stated, so that the row says if any of it lies in closed patches.
            rules = rules.given(effort=planner.stated.package.effort)
        wanted[TODAY] = planner.variant(rules, mapped=True, rough=False)
    for name, management in MANAGEMENTS.items():
        if name == (BY_PATCH if planner.draws_reserves else chosen):
            wanted[name] = planner.managed_plan
        elif name != "by zone" or point.zone is not None:
            wanted[name] = planner.variant(planner.managed(*management), mapped=True)
    plans = yield wanted | {chosen: planner.chosen}
    within_the_floors = [each.plan for each in choices.listed if each.meets_floors]
    copied = max(within_the_floors, key=lambda each: each["profit"], default=plans[BY_PATCH])
    if chosen != BY_PATCH and copied["profit"] > plans[BY_PATCH]["profit"]:
        plans[BY_PATCH] = yield from _at_least(planner, plans[BY_PATCH], copied)
    managed = [name for name in plans if name not in (TODAY, DRAWN)]
    for name in managed:
        for coarser in managed if name == BY_PATCH else [ONE_RATE]:
            plans[name] = plans[name] if name == chosen else plans[name].or_better(plans[coarser])
    return plans


def _at_least(planner: Planner, plan: Solved, other: Solved) -> Inquiry[Solved]:
    """The plan by patch, or the other's effort if a manager could set that and it earns more."""
    rules, effort = planner.managed("patches", "fine"), other.effort
    if effort is None or rules.effort_step or effort.max() > rules.max_effort:
        return plan
    asked = planner.variant(rules.given(effort=effort[None, None]), mapped=True, rough=False)
    [copy] = (yield {BY_PATCH: asked}).values()
    return plan.or_better(copy) if planner.meets_floors(copy, is_by_patch=True) else plan


def cuts_by_map(point: CoastParameters) -> bool:
    """Whether the curve against scale has compact units."""
    if point.partition:
        return point.partition == "map"
    return point.positions() is not None and not point.follows_the_rows


def curves(planner: Planner) -> Inquiry[Tradeoffs]:
    """The best plan along each floor, and with ever more units."""
    if planner.is_a_package:
        return {}
    point, size = planner.point, planner.point.size()
    is_small = size <= LARGE and planner.work <= MOST_WORK_AT_EVERY_POINT
    step = 1 if is_small and not planner.draws_reserves else 3
    floors = planner.floor(MinBiomass)
    shared_floor = {float(floors[0])} if np.ptp(floors) == 0 else set()
    axes = {
        "min_biomass": (_with_biomass_floor, {*FLOORS[::step], *shared_floor}),
        "min_reserve": (_with_reserve_floor, {*FLOORS[::step], point.min_reserve}),
        "units": (_with_units, {*(2**k for k in range(0, size.bit_length(), step)), size}),
    }
    plans: Tradeoffs = yield {
        (axis, value): make(planner, value)
        for axis, (make, values) in axes.items()
        for value in sorted(values)
    }
    for axis in axes:
        keys = [key for key in plans if key[0] == axis]
        _share_along(plans, keys if axis == "units" else keys[::-1])
    return plans


def _with_biomass_floor(planner: Planner, share: float) -> Wanted:
    """Every stock keeps this share, or its own floor if that is higher."""
    point, own = planner.point, planner.floor(MinBiomass)
    floors = tuple(
        max(share, floor) if f"stocks.{stock}.min_biomass" in point.derived.stated else share
        for stock, floor in zip(point.stock_names(), own.tolist(), strict=False)
    )
    return _with_floor(planner, MinBiomass(floors), (np.resize(floors, len(own)) >= own).all())


def _with_reserve_floor(planner: Planner, share: float) -> Wanted:
    return _with_floor(planner, MinReserve(share), share >= planner.point.min_reserve)


def _with_floor(planner: Planner, floor: MinBiomass | MinReserve, is_stricter: object) -> Wanted:
    """The best plan stays the best under any stricter floor that it meets."""
    if is_stricter and not planner.broken(planner.managed_plan, [floor], is_by_patch=True):
        return planner.managed_plan
    return planner.variant(planner.rules.with_floor(floor), mapped=True)


def _with_units(planner: Planner, count: float) -> Wanted:
    point, by_map = planner.point, cuts_by_map(planner.point)
    is_cut_alike = by_map == point.cuts_by_map or count in (1, point.size())
    if count == planner.rules.management.count and is_cut_alike:
        return planner.managed_plan
    rules = planner.managed(int(count), planner.strategy)
    if not is_cut_alike:
        positions = point.positions() if by_map else None
        rules = replace(rules, management=replace(rules.management, positions=positions))
    return planner.variant(rules, mapped=True)


def _share_along(plans: Tradeoffs, keys: list[tuple[str, float]]) -> None:
    """Each of the `keys` allows every plan of the one before, so it cannot earn less."""
    for stricter, looser in pairwise(keys):
        plans[looser] = plans[looser].or_better(plans[stricter])
    for looser, stricter in pairwise(keys[::-1]):
        if 0 < (bound := plans[looser]["profit_bound"]) < plans[stricter]["profit_bound"]:
            plans[stricter] = plans[stricter].with_bound(bound)


class Yields(NamedTuple):
    """One stock's textbook MSY, and its largest catch on the coast, which is these plans' profit.

    `capped_rate` is the MSY's F if that is the highest tried, and otherwise 0.
    """

    msy: float
    capped_rate: float
    one_rate: Solved
    by_patch: Solved


def textbook(planner: Planner) -> Inquiry[list[Yields]]:
    """Takashina & Mougi's (2015) question, for each stock alone in the likeliest scenario."""
    if planner.is_a_package:
        return []
    likeliest, stocks = int(planner.fishery.probability.argmax()), planner.fishery.stocks
    fishery = planner.fishery.in_scenario(likeliest)
    # A low max_effort is a rule, and no part of an MSY.
    usual = HIGHEST_RATE / (fishery.catchability.max() or 1)
    highest = ratio(np.array(HIGHEST_RATE), fishery.catchability)
    caps = np.maximum(highest.clip(usual, MOST_TIMES_THE_LIMIT * usual), planner.rules.max_effort)
    wanted, nowhere = {}, np.zeros((1, fishery.patches), dtype=bool)
    for stock, cap in enumerate(caps.tolist()):
        for name in ONE_RATE, BY_PATCH:
            rules = replace(planner.managed(*MANAGEMENTS[name]), effort_step=None, floors=())
            unrestricted = rules.given(closed=nowhere, max_effort=cap, legal_age=())
            wanted[stock, name] = planner.variant(unrestricted, _for_catch_alone(fishery, stock))
    plans, found = (yield wanted), []
    recruits = planner.fishery.unfished.recruits[0, likeliest * stocks :].sum(axis=1)
    for stock, own in enumerate(fishery.populations):
        tank = WellMixed(own.fished_life, own.recruitment, min(own.replacement_threshold[0], 1))
        per_recruit, effort = msy_within(tank, caps[stock])
        one_rate = plans[stock, ONE_RATE]
        capped = own.catchability * effort * (effort >= caps[stock])
        by_patch = plans[stock, BY_PATCH].or_better(one_rate)
        found.append(Yields(recruits[stock] * per_recruit, capped, one_rate, by_patch))
    return found


def _for_catch_alone(fishery: Fishery, stock: int) -> Fishery:
    """Its profit is the catch of that one stock."""
    priced = fishery.with_stocks(lambda i, each: replace(each, price=np.array([i == stock], float)))
    return replace(priced, scenarios=tuple(replace(s, cost=0 * s.cost) for s in priced.scenarios))
