"""How far is the textbook MSY from what this coast can yield? (Takashina & Mougi's question.)"""

from dataclasses import replace

import numpy as np

from msyrun.arrays import ratio
from msyrun.errors import shorten
from msyrun.models.fishery import Fishery
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import Finding, Inquiry
from msyrun.reports.plan.coast.planner import Planner
from msyrun.solvers.coast.rules import HIGHEST_RATE, Rules
from msyrun.solvers.textbook import WellMixed, msy_within
from msyrun.table import table_of

UNITS: dict[str, int | str] = {"one_rate": 1, "by_patch": "patches"}
MOST_TIMES_THE_LIMIT = 300  # For a stock that is hardly caught.


def overstatement(planner: Planner) -> Inquiry:
    """For each stock fished alone and for catch only, in the likeliest scenario."""
    point, stocks = planner.point, planner.point.stock_names()
    likeliest = int(np.argmax([each.probability for each in point.scenarios()]))
    fishery = planner.fishery.in_scenario(likeliest)
    members = fishery.populations
    # A low max_effort is a rule, and no part of an MSY.
    usual = HIGHEST_RATE / (fishery.catchability.max() or 1)
    highest = np.fmin(
        ratio(np.array(HIGHEST_RATE), fishery.catchability), MOST_TIMES_THE_LIMIT * usual
    )
    caps = np.maximum(np.maximum(highest, usual), planner.rules.max_effort).tolist()
    alone = [_for_catch_alone(fishery, stock) for stock in range(len(stocks))]
    plans = yield {
        (stock, name): planner.variant(_unrestricted(planner, units, caps[stock]), alone[stock])
        for stock in range(len(stocks))
        for name, units in UNITS.items()
    }
    recruits = planner.fishery.unfished.recruits[0, likeliest * len(stocks) :].sum(axis=1)
    rows, lines = [], []
    for index, (stock, own) in enumerate(zip(stocks, members, strict=True)):
        tank = WellMixed(own.fished_life, own.recruitment, min(own.replacement_threshold[0], 1))
        per_recruit, effort = msy_within(tank, caps[index])
        msy = recruits[index] * per_recruit
        one_rate = plans[index, "one_rate"]
        by_patch = plans[index, "by_patch"].or_better(one_rate)
        rows.append(
            {"stock": stock, "textbook_msy": msy, "one_rate": one_rate["profit"]}
            | {"by_patch": by_patch["profit"], "by_patch_bound": by_patch["profit_bound"]}
        )
        if one_rate["profit"] > 0 and msy > 0:
            whose = f" of {shorten(stock)}" * (len(stocks) > 1)
            whose += f" in scenario {likeliest + 1}" * (len(point.scenarios()) > 1)
            rate = own.catchability * effort
            cap = f", at F = {rate:.2g}, the highest tried" * (effort >= caps[index])
            lines.append(
                f"The textbook MSY{whose} is {readable(msy)}{cap}. It "
                f"{_verdict(msy, one_rate['profit'], 'the largest catch at one rate')}, and "
                f"{_verdict(msy, by_patch['profit'], 'the largest catch patch by patch')}."
            )
    first = point.populations()[0]
    is_assessed = len(stocks) == 1 and (first.ages or first.steepness or first.unfished_recruits)
    remarks = [f"Scenario {likeliest + 1} is the likeliest."] * (len(point.scenarios()) > 1)
    tables = {"textbook": table_of(rows)}
    return Finding(lines, remarks, tables) if is_assessed else Finding([], lines + remarks, tables)


def _for_catch_alone(fishery: Fishery, stock: int) -> Fishery:
    """Its profit is the catch of that one stock."""
    priced = fishery.with_stocks(lambda i, each: replace(each, price=np.array([i == stock], float)))
    return replace(priced, scenarios=tuple(replace(s, cost=0 * s.cost) for s in priced.scenarios))


def _unrestricted(planner: Planner, units: int | str, max_effort: float) -> Rules:
    rules = planner.managed(units, "fine")
    return replace(
        rules,
        closed=np.zeros_like(rules.closed),
        max_effort=max_effort,
        effort_step=None,
        floors=(),
    )


def _verdict(msy: float, catch: float, what: str) -> str:
    excess = round(msy / catch - 1, 4)
    if not excess:
        return f"matches {what}"
    verb = "overstates" if excess > 0 else "understates"
    return f"{verb} {what} ({readable(catch)}) by {percent(abs(excess))}"
