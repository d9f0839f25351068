"""What does protection cost, and how finely should the coast be managed?"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from msyrun.errors import plural
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.reports.pages import percent
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted, gain
from msyrun.reports.plan.coast.planner import LARGE, Planner
from msyrun.solvers.coast.floors import MinBiomass, MinReserve
from msyrun.table import table_of

FLOORS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
USUAL_RESERVE_TARGET = 0.3
MOST_WORK_AT_EVERY_POINT = 5000  # Stocks × scenarios × patches.
Plans = dict[tuple[str, float], Solved]


def cuts_by_map(point: CoastParameters) -> bool:
    """Whether the curve against scale has compact units."""
    if point.partition:
        return point.partition == "map"
    return point.positions() is not None and not point.follows_the_rows


def curves(planner: Planner) -> Inquiry:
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
    wanted = {
        (axis, value): make(planner, value)
        for axis, (make, values) in axes.items()
        for value in sorted(values)
    }
    plans: Plans = yield wanted
    for axis in axes:
        keys = [key for key in plans if key[0] == axis]
        _share_along(plans, keys if axis == "units" else keys[::-1])
    rows = [{"varied": axis, "value": float(v)} | plan.totals for (axis, v), plan in plans.items()]
    answer = [_cost_of_reserves(planner, plans, point.min_reserve or USUAL_RESERVE_TARGET)]
    if point.subdivision_cost:
        benefit = {
            v: np.nan_to_num(p["net_benefit"], nan=-np.inf)
            for (a, v), p in plans.items()
            if a == "units"
        }
        count = plural(int(max(benefit, key=benefit.__getitem__)), "unit")
        answer.append(f"After the cost of subdividing, the best number of those tried is {count}.")
    lines = answer * bool(planner.managed_plan["profit"] > 0)
    answer, remarks = ([], lines) if planner.draws_reserves else (lines, [])
    return Finding(answer, remarks, {"tradeoffs": table_of(rows)}, plans=plans)


def _with_biomass_floor(planner: Planner, share: float) -> Wanted:
    """Every stock keeps this share, or its own floor if that is higher."""
    point, own = planner.point, planner.floor(MinBiomass)
    floors = tuple(
        max(share, floor) if f"stocks.{stock}.min_biomass" in point.derived.stated else share
        for stock, floor in zip(point.stock_names(), own.tolist(), strict=False)
    )
    is_stricter = (np.resize(floors, len(own)) >= own).all()
    # The best plan stays the best under any stricter floor that it meets.
    if is_stricter and not planner.managed_plan.broken([MinBiomass(floors)]):
        return planner.managed_plan
    return planner.variant(planner.rules.with_floor(MinBiomass(floors)), mapped=True)


def _with_reserve_floor(planner: Planner, share: float) -> Wanted:
    if share >= planner.point.min_reserve and not planner.managed_plan.broken([MinReserve(share)]):
        return planner.managed_plan
    return planner.variant(planner.rules.with_floor(MinReserve(share)), mapped=True)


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


def _share_along(plans: Plans, keys: list[tuple[str, float]]) -> None:
    """Each of the `keys` allows every plan of the one before, so it cannot earn less."""
    for stricter, looser in pairwise(keys):
        plans[looser] = plans[looser].or_better(plans[stricter])
    for looser, stricter in pairwise(keys[::-1]):
        bound, plan = plans[looser]["profit_bound"], plans[stricter]
        if 0 < bound < plan["profit_bound"]:
            tighter = {"profit_bound": bound, "gap": 1 - plan["profit"] / bound}
            plans[stricter] = replace(plan, totals=plan.totals | tighter)


def _cost_of_reserves(planner: Planner, plans: Plans, target: float) -> str:
    free, protected = plans["min_reserve", 0], plans["min_reserve", target]

    def loss(kept: str, of: str) -> str:
        share = -gain(protected[kept], free[of]) / free[of] if free[of] else 0.0
        return "under 0.1%" if 0 < share < 0.001 else percent(max(round(share, 3), 0))

    least, most = loss("profit_bound", "profit"), loss("profit", "profit_bound")
    return (
        f"With effort managed {planner.how}, leaving {target * 100:g}% of the habitat unfished "
        f"costs {loss('profit', 'profit')} of the profit{planner.mean_or_worst}"
        f"{'' if least == most else f' (proven: {least} to {most})'}."
    )
