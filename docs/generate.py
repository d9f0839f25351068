"""Rewrites the parts of the manual that come from the code. `make docs` runs it.

A part lies between `<!-- KIND ARGUMENTS -->` and `<!-- end -->`.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from msyrun.config.settings import column_kinds
from msyrun.experiments.coast.fleets import FleetParameters
from msyrun.experiments.registry import EXPERIMENTS
from msyrun.plots.catalogue import FIGURES
from msyrun.reports.plan.coast.measures import MEASURES

PART = re.compile(
    r"(<!-- (parameters|fleet|columns|choices|gallery)\b(.*?)-->\n).*?(<!-- end -->)", re.S
)


def parameters(model: str, *names: str) -> str:
    """Those named, or else all."""
    declared = EXPERIMENTS[model].parameters
    fields, by_patch = declared.model_fields, column_kinds(declared)
    rows = [
        (f"`{n}`" + " †" * (n in by_patch), _default(fields[n].default), fields[n].description)
        for n in names or fields
    ]
    return _table(("Parameter", "Default", "Meaning"), rows)


def fleet(*names: str) -> str:
    fields, by_patch = FleetParameters.model_fields, column_kinds(FleetParameters)
    rows = [(f"`{n}`" + " †" * (n in by_patch), fields[n].description) for n in names]
    return _table(("A fleet's parameter", "Meaning"), rows)


def columns(model: str, table: str) -> str:
    declared = EXPERIMENTS[model].tables[table]
    rows = [(f"`{each.name}{'_NAME' * bool(each.for_each)}`", each.meaning) for each in declared]
    return _table(("Column", "Meaning"), rows)


def choices() -> str:
    rows = [(f"`{name}`", each.heading, each.meaning) for name, each in MEASURES.items()]
    return _table(("Column", "Shown as", "Meaning"), rows)


def gallery() -> str:
    rows = [
        (
            f'<img src="../figures/{name}.png" width="560" alt="{spec.shows}">',
            f"**{spec.shows}**<br><br>{spec.source}.<br><br>`msyrun figure {name}`<br><br>"
            f"[Config](../configs/{name}.yaml), [numbers](../figures/{name}.csv)",
        )
        for name, spec in FIGURES.items()
    ]
    return _table(("Figure", "Source and command"), rows)


def _default(value: Any) -> str:
    if value is None or type(value).__name__ == "PydanticUndefinedType":
        return ""
    if isinstance(value, bool | str):
        return f"`{str(value).lower()}`"
    return f"{float(value):g}"


def _table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def regenerated(text: str) -> str:
    makers = {each.__name__: each for each in (parameters, fleet, columns, choices, gallery)}
    return PART.sub(lambda part: f"{part[1]}\n{makers[part[2]](*part[3].split())}\n{part[4]}", text)


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(regenerated(page.read_text(encoding="utf-8")), "utf-8", newline="\n")
