"""How a config names a table or a matrix, and the columns and rows to take from it."""

import codecs
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from msyrun.inputs.fields import NUMERIC, Count, File, FixedKeys, Flag, Text, complaint, is_list
from msyrun.inputs.maps.formats import is_layer_path

EFFORTS = "effort", "initial_effort"  # The parameters that a layer may give as `totals`.
CLOSURES = "newly_closed", "reopened"  # Those that are written as `Closures`.


def _known_encoding(name: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise ValueError("must be a code page, such as cp1251, cp1252 or shift_jis") from None


def _listed(value: Any) -> Any:
    return list(value) if is_list(value) else [value]


Encoding = Annotated[Text, AfterValidator(_known_encoding)]
OneOrMore = Annotated[
    list[Text],
    Field(min_length=1),
    BeforeValidator(_listed),
    WithJsonSchema({"type": ["string", "number", "boolean", "array"]}),
]


class FileSource(FixedKeys):
    """A file with options, for which the path alone will do."""

    file: File

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value


class SheetOptions(FixedKeys):
    """What tables and matrices share. `where` keeps the rows that have the given values."""

    sheet: Text | None = None
    encoding: Encoding | None = None
    where: dict[Text, OneOrMore] | None = None

    def named(self, file: Path) -> str:
        choices = [self.sheet] if self.sheet else []
        choices += [f"{key}: {' or '.join(kept)}" for key, kept in (self.where or {}).items()]
        return file.as_posix() + (f" ({', '.join(choices)})" if choices else "")


class TableSource(SheetOptions, FileSource):
    """A CSV, TSV or xlsx file, or a layer of polygons. The path alone will usually do.

    {file: coast.xlsx, sheet: patches}
    """

    layer: Text | None = None
    crs: Text | None = None

    def __str__(self) -> str:
        return self.named(self.file)


class Column(FixedKeys):
    """A header. With `is`, the column holds codes, of which those listed mean true.

    {column: status, is: [2]}
    """

    column: Text
    codes: OneOrMore | None = Field(default=None, alias="is")

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str | int | float) else value

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": ["string", "number"]}, handler(schema)]}

    def __str__(self) -> str:
        return self.column + (f" is {' or '.join(self.codes)}" if self.codes else "")


class LayerSource(FileSource):
    """A GIS file. `crs` is for one that has none, and `is` lists the codes that mean true.

    `is_not` lists those that mean false. `no_data` is the value where the layer has none. With
    `totals`, an effort is the sum for each cell or polygon, and not for each unit of area.

    {file: reserves.gpkg, layer: existing}
    """

    band: Count | None = None
    layer: Text | None = None
    column: Text | None = None
    crs: Text | None = None
    encoding: Encoding | None = None
    true_codes: OneOrMore | None = Field(default=None, alias="is")
    false_codes: OneOrMore | None = Field(default=None, alias="is_not")
    no_data: Text | None = None
    totals: Flag | None = None

    @model_validator(mode="after")
    def _check_codes(self) -> Self:
        if self.true_codes and self.false_codes:
            raise complaint("has both is and is_not. Keep one.")
        return self

    @property
    def codes(self) -> list[str] | None:
        return self.true_codes or self.false_codes

    @property
    def is_negated(self) -> bool:
        return self.false_codes is not None

    def __str__(self) -> str:
        choices = [
            each for each in (self.layer, self.column, self.band and f"band {self.band}") if each
        ]
        return self.file.as_posix() + (f" ({', '.join(choices)})" if choices else "")


class Port(FixedKeys):
    """A place in decimal degrees, with west and south negative.

    {lon: -118.27, lat: 33.72}
    """

    lon: Annotated[float, Field(ge=-180, le=360), NUMERIC]
    lat: Annotated[float, Field(ge=-90, le=90), NUMERIC]


def names_a_layer(value: Any) -> bool:
    """Whether a value by patch is written as a `LayerSource`."""
    return is_layer_path(value) or (isinstance(value, Mapping) and "file" in value)


def _closures(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, bool | str) and str(value).casefold() in ("true", "false"):
        return str(value).casefold() == "true"
    if names_a_layer(value):
        return LayerSource.model_validate(value, context=info.context)
    return (
        TypeAdapter(list[Text]).validate_python(np.asarray(value, dtype=object).tolist())
        if is_list(value)
        else Column.model_validate(value)
    )


# A layer, a column, a list of patch labels or of flags, or one flag. It is read into a mask.
Closures = Annotated[
    Any,
    PlainValidator(_closures),
    WithJsonSchema({"type": ["string", "array", "object", "boolean"]}),
]
