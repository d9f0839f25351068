"""A value together with the place where the user wrote it, for validation and messages."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from msyrun.errors import InputError, OptionError
from msyrun.inputs.fields import REQUIREMENTS, describe, is_list, requirement

T = TypeVar("T")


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

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """A reader knows nothing of the config, so this adds the place to its `OptionError`."""
        try:
            yield
        except OptionError as error:
            raise self.error(str(error)) from None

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
