"""What a model must provide to be run: its parameters, and a function from groups to results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Generic, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from msyrun.arrays import Array
from msyrun.inputs.fields import ByPatch, Number, Text
from msyrun.inputs.matrices import Matrix
from msyrun.inputs.tables import TableSource
from msyrun.table import Table, constant, stack


class Conflict(Exception):
    """Parameters that are each valid, but not together. `names` say where to look."""

    def __init__(self, message: str, *names: str) -> None:
        super().__init__(message)
        self.names = names


class Parameters(BaseModel):
    """One point's parameters. Pydantic checks each field, and `check` how they fit together."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Numbers that no check ties to other values. A sweep hands them over as whole arrays.
    free: ClassVar[frozenset[str]] = frozenset()
    # Sets of parameters that say the same thing in different ways.
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    aliases: ClassVar[dict[str, str]] = {}
    # These change no result, or have been read into other fields.
    descriptive: ClassVar[frozenset[str]] = frozenset()

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Defaults that depend on what is given."""
        return {}

    def given(self, name: str) -> bool:
        return name in self.model_fields_set

    def require(self, *alternatives: str, example: str) -> None:
        if all(getattr(self, name) is None for name in alternatives):
            raise Conflict(f"{' or '.join(alternatives)} is missing. Give it, as in {example}.")

    def check(self) -> None:
        """Raise `Conflict` unless the point can be run."""

    def unused(self) -> dict[str, str]:
        """The parameters that have no effect at this point, each with the reason."""
        return {}

    def result_names(self) -> list[str]:
        raise NotImplementedError

    def rows_per_batch(self) -> int:
        """Enough to keep NumPy busy, and few enough to lose little in a crash."""
        return 8192

    def trial_count(self) -> int | None:
        """None unless the point is random."""
        return None


class PatchParameters(Parameters):
    """The parameters of every model that has patches."""

    descriptive = frozenset({"table", "columns", "patch", "x", "y"})

    table: TableSource | None = Field(None, description="A file with one row for each patch")
    columns: dict[str, Text | None] | None = Field(
        None, description="The table's header for a parameter; null ignores that column"
    )
    patch: Annotated[Array, ByPatch(Text, object)] | None = Field(None, description="Patch labels")
    x: Annotated[Array, ByPatch(Number)] | None = Field(None, description="East-west position")
    y: Annotated[Array, ByPatch(Number)] | None = Field(None, description="North-south position")

    def sizes(self) -> dict[str, int]:
        """The number of patches according to each parameter that implies one."""
        values = {
            name: value.values if isinstance(value, Matrix) else value for name, value in self
        }
        return {name: len(v) for name, v in values.items() if isinstance(v, np.ndarray) and v.ndim}

    def size(self) -> int:
        return next(iter(self.sizes().values()), 0)

    def check(self) -> None:
        sizes = self.sizes()
        first = next(iter(sizes), "")
        for name, size in sizes.items():
            if size != sizes[first]:
                raise Conflict(
                    f"{name} is for {size:,} patches, but {first} is for {sizes[first]:,}. "
                    "Give each the same number of values.",
                    name,
                    first,
                )
        if self.patch is not None and len(set(self.patch.flat)) != self.size():
            raise Conflict("patch needs a different label for each patch.", "patch")

    def patch_columns(self) -> Table:
        """What names and places each patch in the output."""
        labels = np.arange(1, self.size() + 1) if self.patch is None else self.patch.ravel()
        places = {"x": self.x, "y": self.y}
        return {"patch": labels} | {
            name: np.broadcast_to(value, len(labels))
            for name, value in places.items()
            if value is not None
        }


P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Group(Generic[P]):
    """Rows that differ only in their `free` numbers and their trial."""

    parameters: P
    free: dict[str, Array]
    trial: Array

    def __len__(self) -> int:
        return len(self.trial)

    def take(self, rows: Array | slice) -> "Group[P]":
        free = {name: values[rows] for name, values in self.free.items()}
        return Group(self.parameters, free, self.trial[rows])

    def by_row(self, name: str) -> Array:
        """A parameter that is one number, for each row."""
        return self.by_patch(name, 1)[:, 0]

    def by_patch(self, name: str, size: int) -> Array:
        """Rows × patches."""
        value = self.free[name][:, None] if name in self.free else getattr(self.parameters, name)
        return np.array(np.broadcast_to(value, (len(self), size)), dtype=float)


@dataclass(frozen=True)
class Results:
    """Numbers for some rows. `by_patch` runs through each row's patches in turn.

    A row with a NaN in `columns` has failed, and its message should say why.
    """

    columns: Table
    message: Array
    by_patch: Table = field(default_factory=dict)

    @classmethod
    def of(cls, columns: Table, by_patch: Table, *messages: tuple[Array, str]) -> "Results":
        """`by_patch` is rows × patches here. Each message comes with the rows that it is for."""
        text = constant("", len(next(iter(columns.values()))))
        for rows, message in messages:
            text[rows] += np.where(text[rows] == "", message, "; " + message)
        return cls(columns, text, {name: values.ravel() for name, values in by_patch.items()})


def joined(parts: Sequence[Results]) -> Results:
    return Results(
        stack([part.columns for part in parts]),
        np.concatenate([part.message for part in parts]),
        stack([part.by_patch for part in parts]),
    )


@dataclass(frozen=True)
class Experiment(Generic[P]):
    """A model as the runner sees it.

    `headline` names the results to show first, and `by_patch` the results for each patch.
    """

    parameters: type[P]
    solve: Callable[[Group[P]], Results]
    headline: tuple[str, ...]
    by_patch: tuple[str, ...] = ()
    # Optionally, a faster way to solve many small groups.
    solve_together: Callable[[list[Group[P]]], list[Results]] | None = None
