"""A batch: the unit of work that is sent to a worker, and kept in the cache."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msyrun.content import digest_of
from msyrun.errors import InputError, RunError, shortage, shorten
from msyrun.experiments.base import Group
from msyrun.experiments.experiment import Experiment, Results, joined
from msyrun.table import Table, constant, length

OUT_OF_RANGE = "a result is too large or too small to compute; use other units"


@dataclass(frozen=True)
class Batch:
    """It holds every value that its rows need, so a worker never reads a file.

    If it `is_alone` in its run, input that proves wrong is an error, and not just a failed row.
    """

    experiment: Experiment[Any, Any]
    groups: list[Group[Any]]
    details: tuple[str, ...] = ()
    is_alone: bool = False

    def __len__(self) -> int:
        return sum(map(len, self.groups))

    def fingerprint(self) -> str:
        """The same for the same values, however the config spelled or ordered them."""
        rows = [
            (each.parameters.numerical_values() | _varying(each), each.trial)
            for each in self.groups
        ]
        return digest_of(type(self.experiment), self.details, rows)

    def waits_on_memory(self) -> bool:
        return all(group.parameters.waits_on_memory() for group in self.groups)


def _varying(group: Group[Any]) -> dict[str, Any]:
    """A number that is the same in every row counts as if it were not swept."""
    return {
        name: values[0] if (values == values[0]).all() else ("by row", values)
        for name, values in group.vectorised.items()
    }


def solve_batch(batch: Batch) -> Results:
    """The results, group after group. Whatever goes wrong fails only the rows that it concerns."""
    try:
        with np.errstate(all="ignore"):
            parts = list(batch.experiment.solve(batch.groups, batch.details))
    except Exception as error:
        if batch.is_alone and isinstance(error, InputError):
            raise
        if len(batch) > 1:
            return joined(
                [solve_batch(replace(batch, groups=half)) for half in _halves(batch.groups)]
            )
        is_worded = isinstance(error, InputError | RunError)
        cause = str(error) if is_worded else f"{type(error).__name__}: {shorten(error, 200)}"
        parts = [_failure(batch, (shortage(error) or cause).rstrip("."))]
    return joined([_checked(*each, batch) for each in zip(parts, batch.groups, strict=True)])


def _halves(groups: list[Group[Any]]) -> tuple[list[Group[Any]], list[Group[Any]]]:
    if len(groups) > 1:
        return groups[: len(groups) // 2], groups[len(groups) // 2 :]
    middle = len(groups[0]) // 2
    return [groups[0].take(slice(middle))], [groups[0].take(slice(middle, None))]


def _failure(one_row: Batch, message: str) -> Results:
    point, names = one_row.groups[0].parameters, one_row.experiment.names
    columns = dict.fromkeys(names(point), constant(np.nan, 1))
    details = {
        table: dict.fromkeys(
            names(point, table), constant(np.nan, length(point.detail_labels(table)))
        )
        for table in one_row.details
    }
    return Results(columns, constant(message, 1), details)


def _checked(results: Results, group: Group[Any], batch: Batch) -> Results:
    """Marks as `failed`, and blanks, each row with a result that is not a finite number."""
    columns = batch.experiment.tables["results"]
    optional = [column.name for column in columns if column.may_be_blank(group.parameters)]
    needed = [values for name, values in results.columns.items() if name not in optional]
    failed = np.asarray(~np.isfinite(needed).all(axis=0))

    def blanked(table: Table) -> Table:
        return {
            name: np.where(np.repeat(failed, len(values) // len(failed)), np.nan, values)
            for name, values in table.items()
        }

    return Results(
        blanked(results.columns) | {"failed": failed.astype(float)},
        np.where(failed & (results.message == ""), OUT_OF_RANGE, results.message),
        {table: blanked(results.details[table]) for table in batch.details},
    )
