"""How good is each drawn proposal, beside the best plan that closes as much?"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from msyrun.errors import shorten
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted, gain
from msyrun.reports.plan.coast.fishers import WORDS, outcome, result_in_words, unmanaged
from msyrun.reports.plan.coast.planner import Planner
from msyrun.solvers.coast.floors import ROUNDING, MinReserve
from msyrun.table import Table, rows_of, table_of, where

MOST_PRINTED = 8
RIVAL_COLUMNS = ("best_profit", "best_closing_as_much")
# The share of habitat that a rival leaves unfished, and whether it may leave the plan's units.
Rival = tuple[float, bool]


def judged(planner: Planner, tradeoffs: Table) -> Inquiry:
    drawn = planner.point.proposals or {}
    if not drawn:
        return Finding()
    closed = {name: planner.rules.closed | np.asarray(mask) for name, mask in drawn.items()}
    wanted: dict[tuple[str, str], Wanted] = {}
    for name, mask in closed.items():
        wanted[name, "managed"] = planner.variant(
            replace(planner.rules, closed=mask), mapped=True, rough=False
        )
        wanted |= {(name, kind): asked for kind, asked in unmanaged(planner, mask).items()}
    plans = yield wanted
    managed = {name: plans[name, "managed"] for name in drawn}
    share = {name: planner.habitat_share(mask) for name, mask in closed.items()}
    cuts_units, floor = planner.units != "patches", planner.point.min_reserve
    rivals_of = {
        name: [(plan["reserved_habitat"], False), (max(share[name], floor), cuts_units)]
        for name, plan in managed.items()
        if np.isfinite(plan["profit"])
    }
    rivals = yield {each: _rival(planner, *each) for own in rivals_of.values() for each in own}

    known = [plan.totals for plan in managed.values()]
    known += rows_of(where(tradeoffs, varied="min_reserve"))
    rows, answer, remarks, noted = [], [], [], dict[tuple[str, str], list[str]]()
    for (name, kind), plan in plans.items():
        row: dict[str, Any] = {"proposal": name, "fishers": kind, "closed_habitat": share[name]}
        row |= outcome(plan, kind)
        own = rivals_of.get(name, []) if kind == "managed" else []
        for index, column in enumerate(RIVAL_COLUMNS):
            best, bound = _best(own[index], rivals, known) if own else (np.nan, np.nan)
            row |= {column: best, f"{column}_bound": bound}
            row.setdefault("message", plan["message"])
        rows.append(row)
        line = _described(planner, kind, plan, row)
        if kind == planner.point.fishers or not np.isfinite(plan["profit"]):
            answer.append(line)
        elif kind == "managed":
            remarks.append(line)
        elif plan["message"]:
            noted.setdefault((kind, plan["message"]), []).append(shorten(name))
    remarks += [
        f"{', '.join(names)}, with {WORDS[kind]}: {message}."
        for (kind, message), names in noted.items()
    ]
    if len(answer) > MOST_PRINTED:
        remarks = answer[MOST_PRINTED:] + remarks
        answer = [*answer[:MOST_PRINTED], "The other proposals are in proposals.csv."]
    return Finding(answer, remarks, {"proposals": table_of(rows)}, plans=plans)


def _rival(planner: Planner, share: float, by_patch: bool) -> Wanted:
    if not by_patch and planner.chosen.meets(0, share):
        return planner.chosen
    strategy = "uniform" if planner.how == "at one rate" else "fine"
    rules = planner.managed("patches", strategy) if by_patch else planner.rules
    return planner.variant(rules.with_floor(MinReserve(min(float(share), 1))))


def _best(
    rival: Rival, rivals: Mapping[Rival, Solved], known: list[dict[str, Any]]
) -> tuple[float, float]:
    """Its profit and bound. Any plan found so far that keeps the same rules is a rival too."""
    share, by_patch = rival
    plans = known + [plan.totals for (_, other), plan in rivals.items() if other <= by_patch]
    best = max(plan["profit"] for plan in plans if plan["reserved_habitat"] >= share - ROUNDING)
    return best, max(best, rivals[rival]["profit_bound"])


def _described(planner: Planner, kind: str, plan: Solved, row: Mapping[str, Any]) -> str:
    name = shorten(row["proposal"])
    if not np.isfinite(plan["profit"]):
        return f"{name} has no answer for {WORDS[kind]}: {plan['message']}."
    old = ", existing reserves included" * bool(planner.rules.closed.any())
    start = f"{name} closes {percent(row['closed_habitat'])} of the habitat{old}."
    if kind != "managed":
        note = f" Note: {plan['message']}." * bool(plan["message"])
        return f"{start} With {WORDS[kind]}, {result_in_words(planner, kind, plan)}.{note}"
    best = row["best_closing_as_much"]
    loss = gain(best, plan["profit"]) / (best or 1)
    within = " within the floors" * bool(planner.rules.floors)
    finer = " by patch" * (planner.how not in ("by patch", "at one rate"))
    return (
        f"{start} With effort managed {planner.how} it earns {readable(plan['profit'])}"
        f"{planner.mean_or_worst}: {f'{percent(loss)} less than' if loss else 'as much as'} the "
        f"best plan found{finer} that closes as much{within}."
    )
