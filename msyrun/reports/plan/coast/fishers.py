"""What if the fishers choose their own effort, within the patches that the plan fishes?"""

from dataclasses import replace
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted
from msyrun.reports.plan.coast.planner import Planner
from msyrun.table import table_of

SHOWN = ("reserved_habitat", "profit", "catch", "biomass_share")
WORDS = {"managed": "managed effort", "open_access": "open access", "mobile": "a mobile fleet"}


def unmanaged(planner: Planner, closed: Array, mapped: bool = False) -> dict[str, Wanted]:
    """Each kind of fishers around these closures. A mobile fleet needs a total."""
    rules, fleet = replace(planner.rules, closed=closed), planner.stated.total_effort
    open_access = planner.variant(replace(rules, fishers="open_access"), mapped=mapped)
    wanted: dict[str, Wanted] = {"open_access": open_access}
    total, most = None if fleet is None else fleet[0], rules.most_total_effort(planner.fishery)
    if total is not None and total > most:
        wanted["mobile"] = Solved.impossible(
            f"the open patches hold an effort of at most {most:g}, not the fleet's {total:g}; "
            "raise max_effort or lower total_effort"
        )
    elif total is not None:
        mobile = replace(rules, fishers="mobile", total_effort=fleet)
        wanted["mobile"] = planner.variant(mobile, mapped=mapped)
    return wanted


def outcome(plan: Solved, fishers: str) -> dict[str, Any]:
    row = {name: plan[name] for name in SHOWN}
    # Open access leaves no profit, unless max_effort holds the fishers back.
    if fishers == "open_access" and "max_effort" not in plan["message"]:
        row["profit"] = 0 * abs(row["profit"])
    return row


def fishers(planner: Planner) -> Inquiry:
    closures = {"plan": planner.patches["effort"] == 0, "existing": planner.rules.closed}
    if (closures["plan"] == planner.barred).all():
        del closures["existing"]
    wanted: dict[tuple[str, str], Wanted] = {("plan", "managed"): planner.chosen}
    for name, closed in closures.items():
        each = unmanaged(planner, closed, mapped=name == "plan")
        wanted |= {(name, kind): asked for kind, asked in each.items()}
    plans = yield wanted
    rows = [
        {"closures": name, "fishers": kind} | outcome(plan, kind) | {"message": plan["message"]}
        for (name, kind), plan in plans.items()
    ]
    lines = {
        kind: _described(planner, kind, plan, plans.get(("existing", kind)))
        for (name, kind), plan in plans.items()
        if name == "plan" and kind != "managed"
    }
    asked = [lines.pop(planner.point.fishers)] if planner.point.fishers in lines else []
    return Finding(asked, list(lines.values()), {"fishers": table_of(rows)}, plans=plans)


def result_in_words(planner: Planner, kind: str, plan: Solved) -> str:
    return (
        f"the profit is {readable(outcome(plan, kind)['profit'])}{planner.mean_or_worst}, the "
        f"catch {readable(plan['catch'])}{planner.on_average} and the biomass "
        f"{percent(plan['biomass_share'])} of unfished{planner.on_average}"
    )


def _described(planner: Planner, kind: str, plan: Solved, without: Solved | None) -> str:
    start = f"With {WORDS[kind]} in only the patches that the plan fishes,"
    if np.isnan(plan["catch"]):
        return f"{start} there is no answer: {plan['message']}."
    line = f"{start} {result_in_words(planner, kind, plan)}."
    if without is not None:
        line += f" In all that are open today, {result_in_words(planner, kind, without)}."
    return line + f" Note: {plan['message']}." * bool(plan["message"])
