"""What the plans for every model have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from msyrun.config.loading import own_name
from msyrun.engine.study import Study
from msyrun.experiments.base import as_cell
from msyrun.experiments.coast.fleets import FleetParameters
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.outputs.workbook import Cover
from msyrun.reports.pages import readable
from msyrun.table import Table, length, take

MOST_LISTED_ROWS = 300
# The defaults that are likeliest to be wrong for a real fishery, and to matter.
WEIGHTY = ("settler_survival", "cost", "price", "capacity")
Announce = Callable[[str], object]  # Hears the answer's first line, as soon as that is known.


@dataclass(frozen=True)
class PlanReport:
    """`answer` is a few plain lines, and `findings` the rest. `tables` are named as their files.

    `map` places "plan". The workbook opens on the `cover`.
    """

    answer: list[str]
    tables: dict[str, Table]
    html: bytes
    map: PatchMap | None = None
    findings: Sequence[str] = ()
    cover: Cover | None = None


def inputs_shown(study: Study) -> dict[str, Any]:
    """What every plan's page says about its inputs."""
    point, fields = study.first, study.config.experiment.parameters.model_fields
    meanings = FleetParameters.model_fields | fields

    def described(values: Mapping[str, Any]) -> Table:
        shown = [
            "by patch" if getattr(value, "ndim", 0) == 1 else str(as_cell(value)).removesuffix(".0")
            for value in values.values()
        ]
        meant = [meanings[own_name(name)].description for name in values]
        return text_table({"Parameter": values, "Value": shown, "Meaning": meant})

    stated, defaults = point.derived.stated, point.defaults(in_a_plan=True)
    names = [
        *(name for name in fields if point.given(name)),
        *(name for name in stated if "." in name),
    ]
    given = {name: stated[name] if name in stated else getattr(point, name) for name in names}
    given = {n: v for n, v in given.items() if own_name(n) != "columns" and v is not None}
    given |= {name: ", ".join(given[name]) for name in given.keys() & {"proposals", "fleets"}}
    unstated = sorted(defaults.keys() - given.keys(), key=[*WEIGHTY, *fields].index)
    return {
        "name": study.config.root.source,
        "understood": study.config.store.lines,
        "given": described(given),
        "defaults": described({name: defaults[name] for name in unstated}),
    }


def text_table(columns: Mapping[str, Any]) -> Table:
    return {
        name: np.array([readable(v) for v in values], dtype=object)
        for name, values in columns.items()
    }


def listing(plan: Table) -> dict[str, Any]:
    """The first rows of plan.csv, for the page."""
    return {"listed": take(plan, slice(MOST_LISTED_ROWS)), "n_patches": length(plan)}
