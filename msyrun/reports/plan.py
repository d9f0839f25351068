"""What the plans for a coast and for patches have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from msyrun.experiments.study import Study, cell
from msyrun.reports.pages import readable
from msyrun.table import Table, length, take

MOST_LISTED_PATCHES = 300
# The defaults that are likeliest to be wrong for a real fishery, and to matter.
WEIGHTY = ("settler_survival", "cost", "price", "capacity")


@dataclass(frozen=True)
class PlanReport:
    """`answer` is a few plain lines."""

    answer: list[str]
    plan: Table
    options: Table
    tradeoffs: Table
    html: bytes


def inputs_shown(study: Study) -> dict[str, Any]:
    """What every plan's page says about its inputs."""
    point, fields = study.first, study.config.experiment.parameters.model_fields

    def described(names: list[str]) -> Table:
        values = [getattr(point, name) for name in names]
        shown = [
            "by patch" if np.ndim(value) == 1 else str(cell(point, name)).removesuffix(".0")
            for name, value in zip(names, values, strict=True)
        ]
        meanings = [fields[name].description for name in names]
        return text_table({"Parameter": names, "Value": shown, "Meaning": meanings})

    given = [name for name in fields if point.given(name) and name != "columns"]
    return {
        "name": study.config.root.source,
        "given": described(given),
        "defaults": described(sorted(study.defaults, key=lambda name: name not in WEIGHTY)),
    }


def text_table(columns: Mapping[str, Any]) -> Table:
    return {
        name: np.array([readable(v) for v in values], dtype=object)
        for name, values in columns.items()
    }


def listing(plan: Table) -> dict[str, Any]:
    """The first rows of plan.csv, for the page."""
    return {"listed": take(plan, slice(MOST_LISTED_PATCHES)), "n_patches": length(plan)}
