"""A batch: the unit of work that is sent to a worker, and kept in the cache."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import shorten
from msyrun.experiments.base import Group, PatchParameters, Results, joined
from msyrun.experiments.registry import EXPERIMENTS
from msyrun.inputs.matrices import Matrix
from msyrun.table import constant

OUT_OF_RANGE = "a result is too large or too small to compute; use other units"


@dataclass(frozen=True)
class Batch:
    """It holds every value that its rows need, so a worker never reads a file."""

    model: str
    groups: list[Group[Any]]
    by_patch: bool

    def __len__(self) -> int:
        return sum(map(len, self.groups))

    def fingerprint(self) -> str:
        """The same for the same values, however the config spelled or ordered them."""
        digest = hashlib.sha256(f"{self.model} {self.by_patch}".encode())
        for group in self.groups:
            values = dict(group.parameters) | group.free | {"trial": group.trial}
            for name in sorted(values.keys() - group.parameters.descriptive):
                value, by_row = values[name], name in group.free
                if by_row and (value == value[0]).all():
                    value, by_row = value[0], False
                digest.update(f"|{name} {by_row} ".encode() + _as_bytes(value))
            digest.update(f"|{patch_count(group)}".encode())
        return digest.hexdigest()


def _as_bytes(value: Any) -> bytes:
    if isinstance(value, Matrix):
        return value.digest.encode()
    if value is None or isinstance(value, str):
        return repr(value).encode()
    array = np.asarray(value)
    content = (
        repr(array.tolist()).encode() if array.dtype == object else array.astype(float).tobytes()
    )
    return repr(array.shape).encode() + content


def patch_count(group: Group[Any]) -> int:
    return group.parameters.size() if isinstance(group.parameters, PatchParameters) else 0


def solve_batch(batch: Batch) -> Results:
    """The results, group after group. Whatever goes wrong fails only the rows that it concerns."""
    experiment = EXPERIMENTS[batch.model]
    try:
        with np.errstate(all="ignore"):
            if experiment.solve_together:
                parts = experiment.solve_together(batch.groups)
            else:
                parts = [experiment.solve(group) for group in batch.groups]
    except Exception as error:
        if len(batch) > 1:
            return joined(
                [solve_batch(replace(batch, groups=half)) for half in _halves(batch.groups)]
            )
        parts = [_failure(batch, f"{type(error).__name__}: {shorten(error, 200)}")]
    return joined([_checked(part, batch.by_patch) for part in parts])


def _halves(groups: list[Group[Any]]) -> tuple[list[Group[Any]], list[Group[Any]]]:
    if len(groups) > 1:
        return groups[: len(groups) // 2], groups[len(groups) // 2 :]
    middle = len(groups[0]) // 2
    return [groups[0].take(slice(middle))], [groups[0].take(slice(middle, None))]


def _failure(one_row: Batch, message: str) -> Results:
    [group] = one_row.groups
    columns = dict.fromkeys(group.parameters.result_names(), constant(np.nan, 1))
    by_patch = dict.fromkeys(
        EXPERIMENTS[one_row.model].by_patch, constant(np.nan, patch_count(group))
    )
    return Results(columns, constant(message, 1), by_patch)


def _checked(results: Results, by_patch: bool) -> Results:
    """Marks as `failed`, and blanks, each row with a result that is not a finite number."""
    failed: Array = ~np.all([np.isfinite(values) for values in results.columns.values()], axis=0)

    def blanked(values: Array) -> Array:
        return np.where(np.repeat(failed, len(values) // len(failed)), np.nan, values)

    return Results(
        {name: blanked(v) for name, v in results.columns.items()}
        | {"failed": failed.astype(float)},
        np.where(failed & (results.message == ""), OUT_OF_RANGE, results.message),
        {name: blanked(v) for name, v in results.by_patch.items()} if by_patch else {},
    )
