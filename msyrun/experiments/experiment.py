"""A model as the runner sees it: how to answer a group of rows, and the columns of the answer."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from msyrun.arrays import Array
from msyrun.experiments.base import Group, P
from msyrun.table import Table, constant, length, rows_of, stack

Answer = TypeVar("Answer")
Messages = Iterable[tuple[Array, str]]  # Each with a mask of the rows that it is for.


@dataclass(frozen=True)
class Column(Generic[Answer]):
    """A result. Declaring it is all it takes to have it computed, cached and written.

    Attributes:
        value: Its values by row, or as rows × the rows of a further table.
        when: Whether a point has this column. By default all do.
        for_each: Labels, each of which gets a column named NAME_LABEL. `value` gives them in turn.
        may_be_blank: Whether it may at a point. Otherwise a NaN in the main results fails its row.
    """

    name: str
    meaning: str
    value: Callable[[Answer], Any]
    when: Callable[[Any], object] = lambda point: True
    for_each: Callable[[Any], Sequence[str]] | None = None
    may_be_blank: Callable[[Any], object] = lambda point: False

    def names(self, point: Any) -> list[str]:
        if not self.when(point):
            return []
        if self.for_each is None:
            return [self.name]
        return [f"{self.name}_{label}" for label in self.for_each(point)]

    def table(self, point: Any, answer: Answer) -> Table:
        if not (names := self.names(point)):
            return {}
        values = self.value(answer)
        return dict(zip(names, values if self.for_each else [values], strict=True))


@dataclass(frozen=True)
class Results:
    """Numbers for some rows. Each of the `details` runs through its rows for each of these in turn.

    A row with a NaN in `columns` has failed, and its message should say why.
    """

    columns: Table
    message: Array
    details: dict[str, Table] = field(default_factory=dict)

    @property
    def status(self) -> Array:
        """Once the engine has marked the failures."""
        return np.where(self.columns["failed"], "failed", "ok").astype(object)

    def row(self) -> dict[str, Any]:
        """The results and the message of the only row."""
        [row] = rows_of(self.columns | {"message": self.message})
        return row

    @classmethod
    def of(cls, tables: Mapping[str, Table], messages: Messages) -> "Results":
        text = constant("", length(tables["results"]))
        for rows, message in messages:
            if rows.any():
                text[rows] += np.where(text[rows] == "", message, "; " + message)
        flat = {
            name: {column: values.ravel() for column, values in table.items()}
            for name, table in tables.items()
        }
        return cls(flat.pop("results"), text, flat)


def joined(parts: Sequence[Results]) -> Results:
    return Results(
        stack([part.columns for part in parts]),
        np.concatenate([part.message for part in parts]),
        {table: stack([part.details[table] for part in parts]) for table in parts[0].details},
    )


class Experiment(Generic[P, Answer]):
    """`tables` has the columns of "results", and of further tables with several rows for each.

    `headline` names the results to show first.
    """

    parameters: type[P]
    tables: ClassVar[Mapping[str, Sequence[Column[Any]]]]
    headline: tuple[str, ...] = ()

    def answer(self, group: Group[P]) -> Answer:
        """What the columns take their values from."""
        raise NotImplementedError

    def messages(self, answer: Answer) -> Messages:
        return ()

    def solve(self, groups: Sequence[Group[P]], details: Sequence[str]) -> Iterable[Results]:
        """The results of each group in turn, with these further tables."""
        for group in groups:
            answer = self.answer(group)
            yield Results.of(self.values(group.parameters, answer, details), self.messages(answer))

    def names(self, point: P, table: str = "results") -> list[str]:
        return [name for column in self.tables[table] for name in column.names(point)]

    def values(self, point: P, answer: Answer, details: Sequence[str]) -> dict[str, Table]:
        tables: dict[str, Table] = {name: {} for name in ("results", *details)}
        for name, table in tables.items():
            for column in self.tables[name]:
                table |= column.table(point, answer)
        return tables
