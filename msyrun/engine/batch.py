"""A batch: the unit of work that is sent to a worker, and kept in the cache."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msyrun.errors import shortage, shorten
from msyrun.experiments.base import Experiment, Group, Results, joined
from msyrun.inputs.matrices.matrix import Matrix
from msyrun.inputs.tables.age_tables import AgeColumns
from msyrun.table import Table, constant, length

OUT_OF_RANGE = "a result is too large or too small to compute; use other units"


@dataclass(frozen=True)
class Batch:
    """It holds every value that its rows need, so a worker never reads a file."""

    experiment: Experiment[Any]
    groups: list[Group[Any]]
    details: tuple[str, ...]

    def __len__(self) -> int:
        return sum(map(len, self.groups))

    def fingerprint(self) -> str:
        """The same for the same values, however the config spelled or ordered them."""
        digest = hashlib.sha256(f"{self.experiment.parameters.__name__} {self.details}".encode())
        for group in self.groups:
            values = group.parameters.numerical_values() | group.vectorised | {"trial": group.trial}
            for name in sorted(values):
                value, by_row = values[name], name in group.vectorised
                if by_row and (value == value[0]).all():
                    value, by_row = value[0], False
                digest.update(f"|{name} {by_row} ".encode() + _as_bytes(value))
        return digest.hexdigest()


def _as_bytes(value: Any) -> bytes:
    if isinstance(value, Matrix):
        return value.digest.encode()
    if isinstance(value, AgeColumns):
        return repr([value.age.tolist(), {n: v.tolist() for n, v in value.values.items()}]).encode()
    if value is None or isinstance(value, str | int | float):
        value = float(value) if isinstance(value, int | float) else value
        return repr(value).encode()
    array = np.asarray(value)
    if not array.ndim:
        return _as_bytes(array.item())
    content = (
        repr(array.tolist()).encode() if array.dtype == object else array.astype(float).tobytes()
    )
    return repr(array.shape).encode() + content


def solve_batch(batch: Batch) -> Results:
    """The results, group after group. Whatever goes wrong fails only the rows that it concerns."""
    try:
        with np.errstate(all="ignore"):
            parts = list(batch.experiment.solve(batch.groups))
    except Exception as error:
        if len(batch) > 1:
            return joined(
                [solve_batch(replace(batch, groups=half)) for half in _halves(batch.groups)]
            )
        cause = f"{type(error).__name__}: {shorten(error, 200)}"
        parts = [_failure(batch, (shortage(error) or cause).rstrip("."))]
    return joined([_checked(part, batch) for part in parts])


def _halves(groups: list[Group[Any]]) -> tuple[list[Group[Any]], list[Group[Any]]]:
    if len(groups) > 1:
        return groups[: len(groups) // 2], groups[len(groups) // 2 :]
    middle = len(groups[0]) // 2
    return [groups[0].take(slice(middle))], [groups[0].take(slice(middle, None))]


def _failure(one_row: Batch, message: str) -> Results:
    [group] = one_row.groups
    columns = dict.fromkeys(group.parameters.result_names(), constant(np.nan, 1))
    details = {
        table: dict.fromkeys(names, constant(np.nan, length(group.parameters.detail_labels(table))))
        for table, names in group.parameters.detail_names().items()
    }
    return Results(columns, constant(message, 1), details)


def _checked(results: Results, batch: Batch) -> Results:
    """Marks as `failed`, and blanks, each row with a result that is not a finite number."""
    needed = [v for name, v in results.columns.items() if name not in batch.experiment.may_be_blank]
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
