"""What if the fishers choose their own effort, within the patches that the plan fishes?"""

from typing import Any

import numpy as np

from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted, plainly
from msyrun.reports.plan.coast.planner import Planner
from msyrun.table import table_of

SHOWN = ("reserved_habitat", "profit", "catch", "biomass_share")
WORDS = {"managed": "managed effort", "open_access": "open access", "mobile": "a mobile fleet"}


def outcome(plan: Solved) -> dict[str, Any]:
    return {name: plan[name] for name in SHOWN}


def fishers(planner: Planner) -> Inquiry:
    closures = {"plan": planner.closed, "existing": planner.rules.closed}
    if not (planner.closed & ~planner.barred).any():
        del closures["existing"]
    wanted: dict[tuple[str, str], Wanted] = {
        (name, kind): planner.around(closed, kind, mapped=name == "plan")
        for name, closed in closures.items()
        for kind in planner.kinds_of_fishers
        if kind != "managed" or name == "plan"
    }
    own = planner.own_rules.fishers
    plans = yield wanted | {("plan", own): planner.chosen}
    rows = [
        {"closures": name, "fishers": kind} | outcome(plan) | {"message": plan["message"]}
        for (name, kind), plan in plans.items()
    ]
    lines = {
        kind: _described(planner, kind, plan, plans.get(("existing", kind)))
        for (name, kind), plan in plans.items()
        if name == "plan" and (kind != "managed" or planner.draws_reserves)
    }
    asked = [lines.pop(planner.point.fishers)] if planner.point.fishers != own else []
    tables, caveats = {"fishers": table_of(rows)}, _if_unmanaged(planner, plans)
    return Finding(asked, list(lines.values()), tables, plans=plans, caveats=caveats)


def _if_unmanaged(planner: Planner, plans: dict[tuple[str, str], Solved]) -> list[str]:
    """A plan that sets the effort needs more than its closures."""
    kind = planner.compared_fishers
    plan = plans["plan", kind]
    if kind == planner.own_rules.fishers or not (
        planner.chosen["profit"] > 0 and planner.new_closures.any()
    ):
        return []
    start = f"With its closures alone and {words(planner, kind)}, the plan"
    if np.isnan(plan["catch"]):
        return [f"{start} has no answer."]
    breaks = " and breaks a floor" if planner.broken_floors(plan) else ""
    return [f"{start} earns {planner.money(plan['profit'])}{planner.mean_or_worst}{breaks}."]


def words(planner: Planner, kind: str) -> str:
    if planner.draws_reserves and kind == "managed":
        return "one managed rate"
    is_sized = kind == "mobile" and planner.stated.total_effort is None
    return WORDS[kind] + " of the best size" * is_sized


def result_in_words(planner: Planner, plan: Solved) -> str:
    return (
        f"the profit is {readable(plan['profit'])}{planner.mean_or_worst}, the "
        f"catch {readable(plan['catch'])}{planner.on_average} and the biomass "
        f"{percent(plan['biomass_share'])} of unfished{planner.on_average}"
    )


def _described(planner: Planner, kind: str, plan: Solved, without: Solved | None) -> str:
    where = "in only the patches that the plan fishes"
    where = "around these reserves" if planner.draws_reserves else where
    start = f"With {words(planner, kind)} {where},"
    if np.isnan(plan["catch"]):
        return f"{start} there is no answer: {plan['message']}."
    line = f"{start} {result_in_words(planner, plan)}."
    if without is not None:
        line += f" In all that are open today, {result_in_words(planner, without)}."
    return line + f" {plainly(plan['message'])}" * bool(plan["message"])
