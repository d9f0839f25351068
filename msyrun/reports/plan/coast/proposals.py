"""How good is each proposal, beside the best plan that closes as much, or beside its rival?"""

from collections.abc import Generator, Mapping
from typing import Any

import numpy as np

from msyrun.errors import shorten
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted, gain, plainly
from msyrun.reports.plan.coast.fishers import outcome, result_in_words, words
from msyrun.reports.plan.coast.networks import Networks
from msyrun.reports.plan.coast.planner import Planner
from msyrun.solvers.coast.floors import ROUNDING, MinReserve
from msyrun.table import Table, rows_of, table_of, where

BEST_COLUMNS = ("best_profit", "best_closing_as_much")
ONLY_BY_THE_MODEL = (
    "A rival closes as much habitat as its proposal, and leaves every stock as much biomass. It is "
    "better only by what the model counts, and a proposal may have other aims."
)
# The share of habitat that a plan leaves unfished, and whether it may leave the plan's units.
Closing = tuple[float, bool]
Bests = dict[str, list[tuple[float, float]]]


def judged(
    planner: Planner, tradeoffs: Table, networks: Networks | None, known: Mapping[str, Solved]
) -> Inquiry:
    """Each proposal is `known` with the fishers that it is judged by."""
    drawn, own = planner.point.proposals or {}, planner.point.fishers
    if not drawn:
        return Finding()
    closed = {name: planner.closed_by(name) for name in drawn}
    mapped = {planner.compared_fishers, planner.own_rules.fishers}
    wanted = {
        (name, kind): planner.around(mask, kind, mapped=kind in mapped)
        for name, mask in closed.items()
        for kind in planner.kinds_of_fishers
    }
    wanted |= {(name, planner.compared_fishers): plan for name, plan in known.items()}
    plans = yield wanted
    share = {name: planner.habitat_share(mask) for name, mask in closed.items()}
    managed = {name: plans[name, "managed"] for name in drawn}
    bests = {} if networks else (yield from _closing_as_much(planner, managed, share, tradeoffs))

    rows, answer, remarks, noted = [], [], [], dict[tuple[str, str], list[str]]()
    for (name, kind), plan in plans.items():
        row: dict[str, Any] = {"proposal": name, "fishers": kind, "closed_habitat": share[name]}
        row |= outcome(plan)
        for index, column in enumerate(BEST_COLUMNS):
            is_known = kind == "managed" and name in bests
            row[column], row[f"{column}_bound"] = bests[name][index] if is_known else [np.nan] * 2
            row.setdefault("message", plan["message"])
        line = _described(planner, kind, plan, row)
        if networks:
            rival = networks.rivals.get(name) if kind == own else None
            row |= {f"rival_{n}": rival[n] if rival else np.nan for n in ("profit", "revenue")}
            line += _beside_its_rival(planner, plan, rival) if rival else ""
        rows.append(row)
        if kind == own or not np.isfinite(plan["profit"]):
            answer.append(line)
        elif kind == "managed" and not networks:
            remarks.append(line)
        elif plan["message"]:
            noted.setdefault((kind, plan["message"]), []).append(shorten(name))
    remarks += [
        plainly(message, f"{', '.join(names)}, with {words(planner, kind)}:")
        for (kind, message), names in noted.items()
    ]
    answer += [ONLY_BY_THE_MODEL] * bool(networks and networks.rivals)
    failures = [
        _described(planner, kind, plan, {"proposal": name})
        for (name, kind), plan in plans.items()
        if kind == planner.compared_fishers and np.isnan(plan["profit"])
    ]
    return Finding(answer, remarks, {"proposals": table_of(rows)}, plans=plans, caveats=failures)


def _closing_as_much(
    planner: Planner, managed: Mapping[str, Solved], share: Mapping[str, float], tradeoffs: Table
) -> Generator[Mapping[Any, Wanted], dict[Any, Solved], Bests]:
    """For each proposal, a profit and its bound for each of the `BEST_COLUMNS`."""
    cuts_units, floor = planner.units != "patches", planner.point.min_reserve
    closings = {
        name: [(plan["reserved_habitat"], False), (max(share[name], floor), cuts_units)]
        for name, plan in managed.items()
        if np.isfinite(plan["profit"])
    }
    plans = yield {each: _closing(planner, *each) for own in closings.values() for each in own}
    known = [plan.totals for plan in managed.values()]
    known += rows_of(where(tradeoffs, varied="min_reserve"))
    return {name: [_best(each, plans, known) for each in own] for name, own in closings.items()}


def _closing(planner: Planner, share: float, by_patch: bool) -> Wanted:
    if not by_patch and not planner.chosen.broken([MinReserve(share)]):
        return planner.chosen
    strategy = "uniform" if planner.how == "at one rate" else "fine"
    rules = planner.managed("patches", strategy) if by_patch else planner.rules
    return planner.variant(rules.with_floor(MinReserve(min(float(share), 1))))


def _best(
    closing: Closing, found: Mapping[Closing, Solved], known: list[dict[str, Any]]
) -> tuple[float, float]:
    """Its profit and bound. Any plan found so far that keeps the same rules counts too."""
    share, by_patch = closing
    plans = known + [plan.totals for (_, other), plan in found.items() if other <= by_patch]
    best = max(plan["profit"] for plan in plans if plan["reserved_habitat"] >= share - ROUNDING)
    return best, max(best, found[closing]["profit_bound"])


def _described(planner: Planner, kind: str, plan: Solved, row: Mapping[str, Any]) -> str:
    name = shorten(row["proposal"])
    if not np.isfinite(plan["profit"]):
        return f"{name} has no answer for {words(planner, kind)}: {plan['message']}."
    old = ", existing reserves included" * bool(planner.rules.closed.any())
    start = f"{name} closes {percent(row['closed_habitat'])} of the habitat{old}."
    if kind != "managed" or planner.draws_reserves:
        note = f" {plainly(plan['message'])}" * bool(plan["message"])
        return f"{start} With {words(planner, kind)}, {result_in_words(planner, plan)}.{note}"
    best = row["best_closing_as_much"]
    loss = gain(best, plan["profit"]) / (best or 1)
    within = " within the floors" * bool(planner.rules.floors)
    finer = " by patch" * (planner.how not in ("by patch", "at one rate"))
    return (
        f"{start} With effort managed {planner.how} it earns {readable(plan['profit'])}"
        f"{planner.mean_or_worst}: {f'{percent(loss)} less than' if loss else 'as much as'} the "
        f"best plan found{finer} that closes as much{within}."
    )


def _beside_its_rival(planner: Planner, plan: Solved, rival: Solved) -> str:
    aim = planner.aim
    if np.isnan(rival[aim]):
        return f" No rival {'exists' if 'exists' in rival['message'] else 'was found'}."
    more = gain(rival[aim], plan[aim])
    change = f"{percent(abs(more) / plan[aim])} " if plan[aim] > 0 else ""
    change = f"{change}{'more' if more > 0 else 'less'}" if more else "as much"
    if more < 0:
        change += ", since it must keep the rules on reserves and the floors"
    return f" Its rival's {aim} is {readable(rival[aim])}: {change}."
