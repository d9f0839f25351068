"""YAML, read with line numbers and without guessing types.

Every scalar stays text until a parameter says what it should be. That is what keeps `1e-3` a
number, `010` ten and a zone named `NO` a name.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from msyrun.config.entry import Entry, LinedList, LinedMap
from msyrun.errors import InputError, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import BACKSLASH, find_encoding, read_bytes
from msyrun.inputs.tables.cell_numbers import MIGHT_BE_THOUSANDS

NULLS = {"~", "null", "Null", "NULL"}
HARMLESS_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")
}
TOO_MANY_VALUES = f"the config is over the limit of {limits.CONFIG_VALUES // 10**6} million values"
TOO_DEEP = f"the config is nested deeper than the limit of {limits.CONFIG_DEPTH} levels."


def read_yaml(path: Path) -> tuple[Entry, bytes]:
    """The document, and the bytes that it was read from."""
    data = read_bytes(path, limits.CONFIG_BYTES, "a config")
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is a workbook. Name it as the table in a YAML config.")
    text = data.decode(find_encoding(data, path))
    value = _Reader(text, str(path), numbered=True).read()
    if not value:
        raise InputError(f"{path}: the file is empty. Start from an example: msyrun new coast")
    return Entry(value, "the config", str(path), folder=path.parent), data


def read_option(text: str, name: str, source: str) -> Entry:
    """A value given on the command line."""
    return Entry(_Reader(text, source, numbered=False).read(), name, source)


@dataclass
class _Open:
    """A list or mapping that has begun and not ended."""

    items: Any
    start: Any
    values_before: int
    depth: int = 1
    key: str | None = None
    key_line: int = 0
    previous: Any = None
    # The values that follow a comma with no space: (position, that value, the one before).
    tight: list[tuple[int, str, str]] = field(default_factory=list)


class _Reader:
    def __init__(self, text: str, source: str, numbered: bool) -> None:
        # No-break spaces come with text pasted from web pages and word processors.
        self.text = text.replace("\xa0", " ").replace("\ufeff", "").rstrip("\x1a\0")
        self.source, self.numbered = source, numbered
        self.open: list[_Open] = []
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.documents: list[Any] = []
        self.count = 0

    def error(self, line: int, message: str) -> InputError:
        return Entry(None, "", self.source, line if self.numbered else None).error(message)

    def read(self) -> Any:
        # Parsing millions of values takes seconds; counting their separators does not.
        bare = re.sub(r"#.*|\"[^\"\n]*\"|'[^'\n]*'", "", self.text)
        if bare.count(",") + bare.count("- ") >= limits.CONFIG_VALUES:
            raise InputError(f"{self.source}: {TOO_MANY_VALUES}. Put long lists in a table.")
        try:
            for event in yaml.parse(self.text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
                self._handle(event)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"{self.source}: this holds characters that are not text.") from None
        return self.documents[0] if self.documents else None

    def _handle(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in HARMLESS_TAGS:
            tag = shorten(event.tag.replace("tag:yaml.org,2002:", "!!"))
            raise self.error(line, f"the tag {tag} is not allowed. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            self.count += not self._expects_key()
            value = None if not event.style and event.value in NULLS else event.value
            self._finish(value, event, 1, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self.open) == limits.CONFIG_DEPTH:
                raise self.error(line, TOO_DEEP)
            items: Any = LinedMap() if isinstance(event, yaml.MappingStartEvent) else LinedList()
            items.lines = {} if isinstance(items, dict) else []
            self.open.append(_Open(items, event, self.count))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self.open.pop()
            self._check_commas(done)
            self.count += 1
            self._finish(
                _merged(done.items), done.start, self.count - done.values_before, done.depth
            )
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(line, f"*{shorten(event.anchor)} refers to no finished &anchor.")
            value, size, depth = self.anchors[event.anchor]
            self.count += size
            if len(self.open) + depth > limits.CONFIG_DEPTH:
                raise self.error(line, TOO_DEEP)
            self._finish(value, event, size, depth)
        if self.count > limits.CONFIG_VALUES:
            raise self.error(line, f"{TOO_MANY_VALUES} once its aliases are expanded.")

    def _expects_key(self) -> bool:
        return (
            bool(self.open) and isinstance(self.open[-1].items, dict) and self.open[-1].key is None
        )

    def _finish(self, value: Any, event: Any, size: int, depth: int) -> None:
        line = event.start_mark.line + 1
        if event.anchor:
            self.anchors[event.anchor] = value, size, depth
        if not self.open:
            if self.documents and value:
                raise self.error(line, "a second document starts here. Remove the --- above it.")
            self.documents.append(value)
            return
        parent = self.open[-1]
        parent.depth = max(parent.depth, depth + 1)
        if parent.start.flow_style:
            self._note_comma(parent, event)
        if isinstance(parent.items, list):
            parent.items.append(value)
            parent.items.lines.append(line)  # type: ignore[attr-defined]
        elif parent.key is not None:
            parent.items[parent.key], parent.items.lines[parent.key] = value, parent.key_line
            parent.key = None
        elif not (value and isinstance(value, str)):
            raise self.error(line, "a name is missing before the colon.")
        elif value in parent.items and not value.isdigit():
            first = parent.items.lines[value]
            raise self.error(
                line, f"{shorten(value)} is given twice, on line {first} and line {line}. Keep one."
            )
        else:
            parent.key, parent.key_line = value, line

    def _note_comma(self, parent: _Open, event: Any) -> None:
        plain = isinstance(event, yaml.ScalarEvent) and not event.style
        before, parent.previous = parent.previous, event if plain else None
        if plain and before and event.start_mark.index == before.end_mark.index + 1:
            parent.tight.append((len(parent.items), event.value, before.value))

    def _check_commas(self, done: _Open) -> None:
        """Refuse [0,5, 0,7] and {from: 0,5}, but not [1,10] or [1,2,3]."""
        positions = {position for position, *_ in done.tight}
        in_pairs = len(done.items) > 2 and not any(p + 1 in positions for p in positions)
        for _, after, before in done.tight:
            suspect = in_pairs or isinstance(done.items, dict) or re.match(r"0\d", after)
            if suspect and re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", f"{before},{after}"):
                problem = f"looks like a number with a decimal comma. Write {before}.{after}"
                if MIGHT_BE_THOUSANDS.fullmatch(f"{before},{after}"):
                    problem = (
                        f"looks like one number. Write {before}{after} if the comma marks "
                        f"thousands, {before}.{after.rstrip('0') or 0} if it is a decimal comma"
                    )
                raise self.error(
                    done.start.start_mark.line + 1,
                    f"{before},{after} {problem}, or put a space after every comma if it is two "
                    "numbers.",
                )

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
        mark = error.context_mark if unclosed or "simple key" in (error.context or "") else None
        mark = mark or error.problem_mark
        number = mark.line if mark else 0
        line = [*self.text.splitlines(), "", ""][number]
        if "nesting" in (error.problem or ""):
            advice = TOO_DEEP
        elif re.match(r" *\t", line):
            advice = "a tab is used for indentation. Use spaces instead."
        elif "escape" in (error.problem or "") or "hexdecimal" in (error.problem or ""):
            advice = f"{BACKSLASH}."
        elif unclosed:
            advice = f"a bracket, quote or comma is missing or misplaced in {shorten(line.strip())}"
        else:
            advice = (
                f"this is not valid YAML ({error.problem}): {shorten(line.strip())}\n"
                "Check the indentation, and that each name is followed by a colon and a space."
            )
        return self.error(number + 1, advice)


def _merged(items: Any) -> Any:
    """A mapping with its `<<` key replaced by the mappings that this names."""
    bases = items.get("<<") if isinstance(items, dict) else None
    bases = bases if isinstance(bases, list) else [bases]
    if all(isinstance(base, LinedMap) for base in bases) and "<<" in items:
        del items["<<"]
        for base in bases:
            for key in base:
                if key not in items:
                    items[key], items.lines[key] = base[key], base.lines[key]
    return items
