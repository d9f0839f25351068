"""Square matrices between patches, as a config names them and as the models get them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, GetPydanticSchema, TypeAdapter, WrapValidator, model_validator

from msyrun.arrays import Array
from msyrun.content import Content, digest_of
from msyrun.errors import InputError, OptionError
from msyrun.inputs import limits
from msyrun.inputs.fields import (
    NUMERIC,
    File,
    FixedKeys,
    NonNegative,
    Number,
    Text,
    Words,
    complaint,
    describe,
    is_list,
)
from msyrun.inputs.sources import SheetOptions
from msyrun.inputs.tables.labels import row_numbers
from msyrun.inputs.tables.matching import Labelled, LabelSet, Match
from msyrun.models.dispersal import Connectivity
from msyrun.models.home_range import GivenRange

BLOCK_LINKS = 2**14
# Larvae may stay where they were spawned, and adults at home, but staying is no movement.
WITH_DIAGONAL = ("connectivity", "home_range")
TOO_LARGE = f"is over the limit of {limits.MATRIX_PATCHES:,} patches for a dense matrix."
NEEDS_ORIGIN = (
    "needs origin: columns if each column is where the fish come from, or origin: rows if each "
    "row is."
)


class EdgeColumns(FixedKeys):
    """The headers of an edge list.

    {from: id1, to: id2, value: value}
    """

    origin: Text = Field(default="from", alias="from")
    to: Text = "to"
    value: Text = "value"


class MatrixSource(SheetOptions):
    """A matrix in a file, or inline as values: [[0, 1], [2, 0]].

    {file: matrix.csv, origin: columns}
    """

    file: File | None = None
    columns: EdgeColumns | None = None
    values: list[Annotated[list[Number], Field(fail_fast=True)]] | None = Field(
        None, fail_fast=True
    )
    origin: (
        Annotated[
            Literal["columns", "rows"], Words("columns", "rows", column="columns", row="rows")
        ]
        | None
    ) = None
    scale: NonNegative = 1.0

    @model_validator(mode="before")
    @classmethod
    def _check_size(cls, value: Any) -> Any:
        if is_list(value):
            raise ValueError("must have the form {values: [[0, 1], [2, 0]], origin: columns}")
        rows = value.get("values") if isinstance(value, dict) else None
        if rows is not None and is_list(rows) and len(rows) > limits.MATRIX_PATCHES:
            raise complaint(TOO_LARGE)
        return value

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if (self.file is None) == (self.values is None):
            raise complaint(f"needs either file or values, as in {self.example()}.")
        if self.values is not None:
            size = len(self.values)
            if not size or any(len(row) != size for row in self.values):
                raise complaint("must be square: one row and one column for each patch.")
            if self.origin is None:
                raise complaint(NEEDS_ORIGIN)
            if self.where or self.columns:
                raise complaint("has where or columns, which are for an edge list in a file.")
        return self

    def __str__(self) -> str:
        name = self.named(self.file) if self.file else describe(self.values)
        return name if self.scale == 1 else f"{name} × {self.scale:.12g}"


@dataclass(frozen=True)
class MatrixFile:
    """A matrix as its file has it: a square, with its columns in the order of its rows.

    An edge list has a value for each of its `links`, which are (to, from) positions in its labels.
    `origin` is set if the file itself says it, and `percentage` names a cell formatted as one.
    """

    values: Array
    label_sets: list[LabelSet] = field(default_factory=list)
    links: tuple[Array, Array] | None = None
    origin: str | None = None
    percentage: str | None = None

    @property
    def size(self) -> int:
        return len(self.values if self.links is None else self.label_sets[0].labels)

    @property
    def labels(self) -> list[str]:
        return self.label_sets[0].labels if self.label_sets else row_numbers(self.size)

    def labelled(self, name: str) -> Labelled:
        return Labelled(name, self.label_sets, self.size, self.links is not None)

    def arranged(self, name: str, source: MatrixSource, match: Match) -> "Matrix":
        """In the order of the patches, with origins in columns."""
        if self.percentage and source.scale == 0.01:
            raise InputError(
                f"{self.percentage}: this is formatted as a percentage, and Excel already stores "
                "18% as 0.18. Remove scale: 0.01."
            )
        place = match.patch_of_row
        if self.links is not None:
            values = np.zeros((match.size, match.size))
            for first in range(0, len(self.values), BLOCK_LINKS):
                part = slice(first, first + BLOCK_LINKS)
                ends = tuple(place[end[part]] for end in self.links)
                values[ends] = self.values[part] * source.scale
            return Matrix(values, source)
        if source.origin is None:
            raise OptionError(f"{name} {NEEDS_ORIGIN}")
        if self.origin not in (None, source.origin):
            raise OptionError(
                f"{name} has origin: {source.origin}, but the corner of {source.file} says "
                f"that the origins are its {self.origin}. Change one of them."
            )
        order = np.argsort(place)
        values = self.values.T if source.origin == "rows" else self.values
        values = values.take(order, axis=0).take(order, axis=1)
        values *= source.scale
        if (least := values.min()) < 0:
            raise OptionError(f"{name} holds {least:g}, but its values must be at least 0.")
        return Matrix(np.ascontiguousarray(values), source)


@dataclass(frozen=True, eq=False)
class Matrix(Content):
    """Entry (i, j) of `values` leads from patch j to patch i, in the order of the patches."""

    values: Array
    source: MatrixSource

    @cached_property
    def digest(self) -> str:
        return digest_of(self.values)

    @cached_property
    def as_dispersal(self) -> Connectivity:
        """Kept here, so that what is worked out about it lasts as long as the matrix does."""
        return Connectivity(self.values)

    @cached_property
    def as_home_range(self) -> GivenRange:
        return GivenRange(self.values)

    @cached_property
    def leaving(self) -> Array:
        """The sum of each column."""
        return self.values.sum(axis=0)

    def __str__(self) -> str:
        return str(self.source)


# Users write a MatrixSource, which is read into a Matrix once the patches are known.
MatrixField = Annotated[Matrix, GetPydanticSchema(lambda _, handler: handler(MatrixSource))]


def _pool_or_matrix(value: Any, as_matrix: Any) -> Any:
    if isinstance(value, str) and value.isalpha():
        return Words("pool").validate(value)
    return as_matrix(value)


MatrixOrPool = Annotated[
    Matrix | Literal["pool"],
    GetPydanticSchema(lambda _, handler: handler(MatrixSource)),
    WrapValidator(_pool_or_matrix),
]


def _distance_or_matrix(value: Any, as_matrix: Any) -> Any:
    if isinstance(value, Mapping) or is_list(value) or re.search(r"\.[A-Za-z]{3,4}$", str(value)):
        return as_matrix(value)
    return TypeAdapter(Annotated[float, Field(ge=0, le=1e6), NUMERIC]).validate_python(value)


MatrixOrDistance = Annotated[
    Matrix | float,
    GetPydanticSchema(lambda _, handler: handler(MatrixSource)),
    WrapValidator(_distance_or_matrix),
]
