"""A value together with the place where the user wrote it, for validation and messages."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from msyrun.errors import InputError, shorten
from msyrun.inputs.fields import is_list

T = TypeVar("T")

REQUIREMENTS = {
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:,.15g}",
    "finite_number": "must be finite",
    "int_from_float": "must be a whole number",
    "int_parsing_size": "must be a smaller whole number",
    "list_type": "must be a list, as in [1, 2]",
    "dict_type": "must hold lines of the form name: value",
    "value_error": "{error}",
}


class LinedMap(dict[str, Any]):
    """A YAML mapping that knows the line of each key."""

    lines: dict[str, int]


class LinedList(list[Any]):
    lines: list[int]


@dataclass(frozen=True)
class Entry:
    """`source` is a file or an option. Paths in the value are relative to `folder`."""

    value: Any
    name: str
    source: str
    line: int | None = None
    folder: Path = Path()

    @property
    def where(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"

    @property
    def is_blank(self) -> bool:
        return self.value is None or (isinstance(self.value, str) and not self.value)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {message}")

    def refusal(self, requirement: str) -> InputError:
        return self.error(f"{self.name} is {describe(self.value)}, but {requirement}.")

    def part(self, key: Any, name: str | None = None) -> "Entry":
        """An item of this list or mapping."""
        line = self.value.lines[key] if isinstance(self.value, LinedMap | LinedList) else self.line
        value = self.value[key] if isinstance(self.value, Mapping | list) else list(self.value)[key]
        return replace(self, value=value, name=name or self.name, line=line)

    def items(self) -> dict[str, "Entry"]:
        """The entries of a mapping. An empty section has none."""
        if self.is_blank:
            return {}
        if not isinstance(self.value, Mapping):
            raise self.refusal(REQUIREMENTS["dict_type"] + ", with a space after the colon")
        return {str(key): self.part(key, str(key)) for key in self.value}

    def elements(self, name: str | None = None) -> list["Entry"]:
        """The entries of a list."""
        if self.is_blank:
            return []
        if not is_list(self.value):
            raise self.refusal(REQUIREMENTS["list_type"])
        listed = self if isinstance(self.value, list) else replace(self, value=list(self.value))
        return [listed.part(index, name) for index in range(len(listed.value))]

    def validated(self, adapter: TypeAdapter[T]) -> T:
        try:
            return adapter.validate_python(self.value, context=self.folder)
        except ValidationError as error:
            raise self.explain(error.errors(include_url=False)[0]) from None

    def explain(self, problem: ErrorDetails) -> InputError:
        entry = self
        for key in problem["loc"]:
            if isinstance(key, int):
                entry = entry.part(key, f"item {key + 1} of {entry.name}")
            elif isinstance(entry.value, Mapping) and key in entry.value:
                entry = entry.part(key, f"{key} in {entry.name}")
        if problem["type"] == "sentence":
            return entry.error(f"{entry.name} {problem['msg']}")
        return entry.refusal(requirement(problem))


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
