"""What if the fishers choose their own effort, within the patches that the plan fishes?"""

from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.engine.study import Study
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.basis import Basis, Finding, Question, Solved
from msyrun.table import table_of

SHOWN = ("reserved_habitat", "profit", "catch", "biomass_share")
WORDS = {"managed": "managed effort", "open_access": "open access", "mobile": "a mobile fleet"}


def unmanaged(basis: Basis, closed: Array, mapped: bool = False) -> dict[str, Study | Solved]:
    """Each kind of fishers around these closures. A mobile fleet needs a total."""
    open_access = basis.variant({"closed": closed, "fishers": "open_access"}, mapped=mapped)
    wanted: dict[str, Study | Solved] = {"open_access": open_access}
    total, most = basis.stated.fleet(), basis.point.most_total_effort(closed)
    if total is not None and total > most:
        wanted["mobile"] = Solved.impossible(
            f"the open patches hold an effort of at most {most:g}, not the fleet's {total:g}; "
            "raise max_effort or lower total_effort"
        )
    elif total is not None:
        changes = {"closed": closed, "fishers": "mobile", "total_effort": total}
        wanted["mobile"] = basis.variant(changes, mapped=mapped)
    return wanted


def outcome(plan: Solved, fishers: str) -> dict[str, Any]:
    row = {name: plan[name] for name in SHOWN}
    # Open access leaves no profit, unless max_effort holds the fishers back.
    if fishers == "open_access" and "max_effort" not in plan["message"]:
        row["profit"] = 0 * abs(row["profit"])
    return row


def fishers(basis: Basis) -> Question:
    closures = {"plan": basis.patches["effort"] == 0, "existing": basis.point.closed_patches()}
    if (closures["plan"] == closures["existing"]).all():
        del closures["existing"]
    wanted: dict[tuple[str, str], Study | Solved] = {("plan", "managed"): basis.chosen}
    for name, closed in closures.items():
        each = unmanaged(basis, closed, mapped=name == "plan")
        wanted |= {(name, kind): study for kind, study in each.items()}
    plans = yield wanted
    rows = [
        {"closures": name, "fishers": kind} | outcome(plan, kind) | {"message": plan["message"]}
        for (name, kind), plan in plans.items()
    ]
    lines = {
        kind: _described(basis, kind, plan, plans.get(("existing", kind)))
        for (name, kind), plan in plans.items()
        if name == "plan" and kind != "managed"
    }
    asked = [lines.pop(basis.stated.fishers)] if basis.stated.fishers in lines else []
    return Finding(asked, list(lines.values()), {"fishers": table_of(rows)}, plans=plans)


def result_in_words(basis: Basis, kind: str, plan: Solved) -> str:
    return (
        f"the profit is {readable(outcome(plan, kind)['profit'])}{basis.mean_or_worst}, the catch "
        f"{readable(plan['catch'])}{basis.on_average} and the biomass "
        f"{percent(plan['biomass_share'])} of unfished{basis.on_average}"
    )


def _described(basis: Basis, kind: str, plan: Solved, without: Solved | None) -> str:
    start = f"With {WORDS[kind]} in only the patches that the plan fishes,"
    if np.isnan(plan["catch"]):
        return f"{start} there is no answer: {plan['message']}."
    line = f"{start} {result_in_words(basis, kind, plan)}."
    if without is not None:
        line += f" In all that are open today, {result_in_words(basis, kind, without)}."
    return line + f" Note: {plan['message']}." * bool(plan["message"])
