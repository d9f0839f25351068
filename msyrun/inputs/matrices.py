"""Square matrices between patches, as a config names them and as the models get them."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, GetPydanticSchema, model_validator

from msyrun.arrays import Array
from msyrun.inputs import limits
from msyrun.inputs.entry import describe
from msyrun.inputs.fields import File, Form, NonNegative, Number, Text, Words, complaint, is_list

TOO_LARGE = f"is over the limit of {limits.MATRIX_PATCHES:,} patches for a dense matrix."
NEEDS_ORIGIN = (
    "needs origin: columns if each column is where the fish come from, or origin: rows if each "
    "row is."
)


class MatrixSource(Form):
    """A matrix in a file, or inline as values: [[0, 1], [2, 0]].

    {file: matrix.csv, origin: columns}
    """

    file: File | None = None
    sheet: Text | None = None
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
        return self

    def __str__(self) -> str:
        name = self.file.as_posix() if self.file else describe(self.values)
        return name if self.scale == 1 else f"{name} × {self.scale:.12g}"


@dataclass(frozen=True)
class Matrix:
    """Entry (i, j) of `values` leads from patch j to patch i, in the order of the patches."""

    values: Array
    source: MatrixSource

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(np.ascontiguousarray(self.values).data).hexdigest()

    def __str__(self) -> str:
        return str(self.source)


# Users write a MatrixSource, which is read into a Matrix once the patches are known.
MatrixField = Annotated[Matrix, GetPydanticSchema(lambda _, handler: handler(MatrixSource))]
