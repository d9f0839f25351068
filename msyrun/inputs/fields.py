"""The kinds of value that a parameter can take, as pydantic types.

They accept text, as read from YAML or a table, as well as Python and NumPy values.
"""

import math
import numbers
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import CoreSchema, ErrorDetails, PydanticCustomError, core_schema

from msyrun.errors import near_name, shorten, suggestion
from msyrun.inputs import limits
from msyrun.inputs.files import BACKSLASH

TRUE = {"1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero"}
FALSE = {"0", "false", "f", "no", "n", "", "falsch", "faux", "falso"}
THOUSANDS = re.compile(r"(?P<whole>[1-9]\d{0,2}([,.'’\s])\d{3}(\2\d{3})*)([.,](?P<part>\d+))?")
REQUIREMENTS = {
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:,.15g}",
    "finite_number": "must be finite",
    "int_from_float": "must be a whole number",
    "int_parsing_size": "must be a smaller whole number",
    "too_short": "must not be empty",
    "list_type": "must be a list, as in [1, 2]",
    "dict_type": "must hold lines of the form name: value",
    "value_error": "{error}",
}


def requirement(problem: ErrorDetails) -> str:
    """What pydantic asks of a value, as the end of a sentence."""
    wording = REQUIREMENTS.get(problem["type"])
    if wording is None:
        return problem["msg"].replace("Input should", "must")
    return wording.format(**problem.get("ctx", {}))


def describe(value: Any) -> str:
    if value is None or (isinstance(value, str) and not value):
        return "empty"
    if isinstance(value, list | tuple | np.ndarray) and np.iterable(value):
        return shorten("[" + ", ".join(describe(item) for item in value[:12]) + "]")
    if isinstance(value, Mapping):
        return shorten("{" + ", ".join(f"{k}: {describe(v)}" for k, v in value.items()) + "}")
    return f"{value:.12g}" if isinstance(value, float) else shorten(value)


def complaint(rest_of_sentence: str) -> PydanticCustomError:
    """An error that is worded as "<name> <rest of sentence>"."""
    return PydanticCustomError("sentence", "{text}", {"text": rest_of_sentence})


def is_list(value: Any) -> bool:
    return not isinstance(value, str | bytes | Mapping) and np.iterable(value)


def to_number(value: Any) -> float:
    if type(value) is float and value == value:  # Each cell of a long table comes by here.
        return value + 0.0
    if isinstance(value, str):
        text = value.replace("−", "-")
        try:
            number = float(text.lower().replace(".inf", "inf"))
        except ValueError:
            raise ValueError(_how_to_write_a_number(text)) from None
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
    elif is_list(value):
        raise ValueError("must be one number. To try several values, list them under sweep")
    else:
        raise ValueError("must be a number" + _sweep_hint(value))
    if math.isnan(number):
        raise ValueError("must be a number")
    return number + 0.0


def _sweep_hint(value: Any) -> str:
    return ". A range belongs under sweep" if isinstance(value, Mapping) and "from" in value else ""


def _how_to_write_a_number(text: str) -> str:
    if re.match(r"c\(", text):
        return "must be a number. Write lists in square brackets, as in [1, 2]"
    if grouped := THOUSANDS.fullmatch(text):
        digits = re.sub(r"\D", "", grouped["whole"])
        plain = f"{digits}.{grouped['part']}" if grouped["part"] else digits
        if re.fullmatch(r"\d+,\d+", text):
            plain += f", or {float(text.replace(',', '.')):g} if that is a decimal comma"
        return f"must be a number without thousands marks. Write {plain}"
    if re.search(r"\d,\d|\d;", text):
        return "must be a number, without decimal commas or thousands marks. Write 0.5 or [1, 2]"
    if re.search(r"\d\s*:\s*\d", text):
        return "must be one number. Ranges go under sweep, as 1:50 or {from: 1, to: 50, step: 1}"
    if text.endswith("%"):
        return "must be a plain number. Write 30% as 0.3"
    return "must be a number"


def _to_text(value: Any) -> str:
    if isinstance(value, str | numbers.Real) and (text := str(value).strip()):
        return unicodedata.normalize("NFC", text)
    raise ValueError("must be a name or a number")


def _to_flag(value: Any) -> bool:
    text = "" if value is None else str(value).strip().casefold()
    text = re.sub(r"^([01])[.,]0+$", r"\1", text)
    if text not in TRUE | FALSE:
        raise ValueError("must be 1 or 0, true or false, yes or no, or blank")
    return text in TRUE


def _to_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip(" "):
        raise ValueError("must be the path of a file")
    if re.search(r"[\0-\x1f]", str(value)):
        raise complaint(f"holds a control character: {BACKSLASH}.")
    path = Path(str(value).replace("\\", "/"))
    if path.parts[:1] == ("~",):
        return path.expanduser()
    return Path(info.context or "") / path


NUMERIC = BeforeValidator(to_number)
Number = Annotated[float, Field(allow_inf_nan=False), NUMERIC]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), NUMERIC]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), NUMERIC]
StrictShare = Annotated[float, Field(gt=0, lt=1), NUMERIC]
PositiveOrInfinite = Annotated[
    float,
    Field(gt=0),
    NUMERIC,
    WithJsonSchema(
        {"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"enum": ["Inf", "inf"]}]}
    ),
]
Count = Annotated[int, Field(ge=1), NUMERIC]
Seed = Annotated[int, Field(ge=0, le=10**15), NUMERIC]
Text = Annotated[str, PlainValidator(_to_text), WithJsonSchema({"type": ["string", "number"]})]
Flag = Annotated[
    bool, PlainValidator(_to_flag), WithJsonSchema({"enum": [True, False, 0, 1, "yes", "no"]})
]
File = Annotated[Path, PlainValidator(_to_path), WithJsonSchema({"type": "string"})]


def at_most(limit: int, what: str) -> BeforeValidator:
    """Refuse a count that is over one of the size limits."""

    def check(value: Any) -> float:
        if (number := to_number(value)) > limit:
            raise ValueError(f"the limit is {limit:,} {what}")
        return number

    return BeforeValidator(check)


PatchCount = Annotated[Count, at_most(limits.PATCHES, "patches")]


class Kind:
    """An annotation that does all the validating of its field."""

    def validate(self, value: Any) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.validate)


class Words(Kind):
    """One of some words, in any case, or else a value of the type `otherwise`."""

    def __init__(self, *words: str, otherwise: Any = None, **aliases: str) -> None:
        self.words, self.aliases = words, aliases
        self.otherwise = None if otherwise is None else TypeAdapter(otherwise)
        self._meanings = {k.casefold(): v for k, v in aliases.items()} | {w: w for w in words}

    def validate(self, value: Any) -> Any:
        word = re.sub(r"[\s_-]+", "_", value.strip().casefold()) if isinstance(value, str) else ""
        if word in self._meanings:
            return self._meanings[word]
        if self.otherwise and not word[:1].isalpha():
            return self.otherwise.validate_python(value)
        options = " or ".join([*["a number"] * bool(self.otherwise), *self.words])
        near = near_name(word, self.words)
        if near:
            raise complaint(f"is {shorten(value)}, but must be {options}. Did you mean {near}?")
        raise ValueError(f"must be {options}")

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        words = {"enum": [*self.words, *self.aliases]}
        return {"anyOf": [words, self.otherwise.json_schema()]} if self.otherwise else words


class ByPatch(Kind):
    """One value for each patch, or one for all, as an array. A table can supply it as a column."""

    def __init__(self, item: Any, dtype: type = float, word: str | None = None) -> None:
        self.dtype, self._word = dtype, word
        self._one: TypeAdapter[Any] = TypeAdapter(item)
        self._many: TypeAdapter[Any] = TypeAdapter(Annotated[list[item], Field(fail_fast=True)])

    def validate(self, value: Any) -> Any:
        if self._word and isinstance(value, str) and value[:1].isalpha():
            return Words(self._word, otherwise=float).validate(value)
        if not is_list(value):
            return np.array(self._one.validate_python(value), dtype=self.dtype)
        items = value.tolist() if isinstance(value, np.ndarray) else list(value)
        if not items:
            raise ValueError("needs one value for each patch")
        if len(items) > limits.PATCHES:
            raise complaint(f"has {len(items):,} values. The limit is {limits.PATCHES:,} patches.")
        return np.array(self._many.validate_python(items), dtype=self.dtype)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        item = self._one.json_schema()
        words = [{"const": self._word}] if self._word else []
        return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}, *words]}


class OneOr(Kind):
    """A value of the type `one`, or else a list or a mapping of the type `many`."""

    def __init__(self, one: Any, many: Any) -> None:
        self._one, self._many = TypeAdapter[Any](one), TypeAdapter[Any](many)
        self._is_listed = self._many.json_schema()["type"] == "array"

    def validate(self, value: Any) -> Any:
        is_many = is_list(value) if self._is_listed else isinstance(value, Mapping)
        return (self._many if is_many else self._one).validate_python(value)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [self._one.json_schema(), self._many.json_schema()]}


class FixedKeys(BaseModel):
    """A small mapping with fixed keys. Its docstring's last line is the example in messages."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def example(cls) -> str:
        return (cls.__doc__ or "").strip().splitlines()[-1].strip()

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise ValueError(f"must have the form {cls.example()}")
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        for key in value:
            if key not in known:
                raise complaint(f"has no key {shorten(key)}. {suggestion(str(key), known)}")
        for key, field in known.items():
            if field.is_required() and key not in value:
                raise complaint(f"needs {key}, as in {cls.example()}.")
        return value
