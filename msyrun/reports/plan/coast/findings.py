"""A question's answer as the user gets it: in sentences, and as rows of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from msyrun.experiments.coast.solved import Solved
from msyrun.table import Table, table_of

OUTCOME = "reserved_habitat", "profit", "catch", "biomass_share", "message"
TOTALS = (
    *("profit", "profit_bound", "gap", "net_benefit", "catch", "biomass", "biomass_share"),
    *("reserved_habitat", "reserve_fraction", "mean_effort", "message"),
)


@dataclass(frozen=True)
class Finding:
    """The answer to one question.

    The `caveats` stand beside the verdict. `--verbose` prints the `answer`, and the report adds the
    `remarks`. `by_patch` goes into plan.csv.
    """

    answer: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    by_patch: Table = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)


def rows(plans: Sequence[tuple[Mapping[str, Any], Solved]], totals: Sequence[str]) -> Table:
    """A row for each plan: its own cells, and then these totals."""
    return table_of([{**own, **{name: plan[name] for name in totals}} for own, plan in plans])
