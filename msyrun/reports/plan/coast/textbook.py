"""How far is the textbook MSY from what this coast can yield? (Takashina & Mougi's question.)"""

from typing import Any

import numpy as np

from msyrun.errors import shorten
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.textbook import textbook_msy
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.basis import Basis, Finding, Question
from msyrun.table import table_of

UNITS = {"one_rate": 1, "by_patch": "patches"}
HIGHEST_RATE, HIGHEST_EFFORT = 3.0, 1000.0  # A low max_effort is a rule, and no part of an MSY.


def overstatement(basis: Basis) -> Question:
    """For each stock fished alone and for catch only, in the likeliest scenario."""
    point, stocks = basis.point, basis.point.stock_names()
    likeliest = int(np.argmax([each.probability for each in point.scenarios()]))
    scenario = likeliest if basis.study.config.uncertainty else None
    catch_only: dict[str, Any] = {"cost": 0, "closed": False, "effort_step": None}
    catch_only |= {"strategy": "fine", "min_reserve": 0, "max_nodes": point.max_nodes}
    catch_only |= dict.fromkeys(basis.names("min_biomass"), 0)
    members = point.populations()[likeliest * len(stocks) :]
    caps = [
        float(np.clip(HIGHEST_RATE / (each.catchability or 1), point.max_effort, HIGHEST_EFFORT))
        for each in members[: len(stocks)]
    ]
    studies = {
        (stock, name): basis.variant(
            catch_only
            | {price: int(other == stock) for other, price in enumerate(basis.names("price"))}
            | {"units": units, "max_effort": caps[stock]},
            scenario=scenario,
        )
        for stock in range(len(stocks))
        for name, units in UNITS.items()
    }
    plans = yield studies
    peaks = textbook_msy(studies[0, "one_rate"].first_as(CoastParameters), caps)
    rows, lines = [], []
    for index, stock in enumerate(stocks):
        msy, effort = peaks[index]
        one_rate = plans[index, "one_rate"]
        by_patch = plans[index, "by_patch"].or_better(one_rate)
        rows.append(
            {"stock": stock, "textbook_msy": msy, "one_rate": one_rate["profit"]}
            | {"by_patch": by_patch["profit"], "by_patch_bound": by_patch["profit_bound"]}
        )
        if one_rate["profit"] > 0 and msy > 0:
            whose = f" of {shorten(stock)}" * (len(stocks) > 1)
            whose += f" in scenario {likeliest + 1}" * (len(point.scenarios()) > 1)
            rate = members[index].catchability * effort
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


def _verdict(msy: float, catch: float, what: str) -> str:
    excess = round(msy / catch - 1, 4)
    if not excess:
        return f"matches {what}"
    verb = "overstates" if excess > 0 else "understates"
    return f"{verb} {what} ({readable(catch)}) by {percent(abs(excess))}"
