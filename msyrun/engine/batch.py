"""The units of work that are sent to a worker and kept in the cache: batches, and calls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from msyrun.content import digest_of
from msyrun.errors import OUT_OF_RANGE, InputError, RunError, shortage, shorten
from msyrun.experiments.base import Group
from msyrun.experiments.experiment import Experiment, Results, joined
from msyrun.table import Table, constant, length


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

    @property
    def waits_on_memory(self) -> bool:
        return all(group.parameters.waits_on_memory() for group in self.groups)


@dataclass(frozen=True)
class Call:
    """One of the package's functions, with arguments that are their own key. It counts as a row."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    waits_on_memory: bool = False

    def __len__(self) -> int:
        return 1

    def fingerprint(self) -> str:
        return digest_of(self.function.__module__, self.function.__name__, self.arguments)


class Failure(NamedTuple):
    """What a call gives in place of raising an error."""

    message: str


Work = Batch | Call
# Gives the result of each piece of work. Its first argument says what for, to show progress.
Solve = Callable[[str, Sequence[Work]], list[Any]]


def done(work: Work) -> Any:
    """A batch's `Results`, or what a call returns."""
    if isinstance(work, Batch):
        return solve_batch(work)
    try:
        with np.errstate(all="ignore"):
            return work.function(*work.arguments)
    except Exception as error:
        return Failure(_cause(error))


def failures(result: Any) -> list[str]:
    """The message of each row that failed."""
    if isinstance(result, Results):
        return result.message[result.columns["failed"] > 0].tolist()
    return [result.message] if isinstance(result, Failure) else []


def _cause(error: Exception) -> str:
    is_worded = isinstance(error, InputError | RunError)
    cause = str(error) if is_worded else f"{type(error).__name__}: {shorten(error, 200)}"
    return (shortage(error) or cause).rstrip(".")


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
        parts = [_failure(batch, _cause(error))]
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
