"""YAML, read with line numbers and without guessing types.

Every scalar stays text until a parameter says what it should be. That is what keeps `1e-3` a
number, `010` ten and a zone named `NO` a name.
"""

import re
from collections.abc import Iterator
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


# A value, with how many it holds and how deeply it nests once its aliases are expanded.
_Node = tuple[Any, int, int]


class _Reader:
    """It follows the parser's events, since composed nodes come too late to refuse a deep nest."""

    def __init__(self, text: str, source: str, numbered: bool) -> None:
        # No-break spaces come with text pasted from web pages and word processors.
        self.text = text.replace("\xa0", " ").replace("\ufeff", "").rstrip("\x1a\0")
        self.source, self.numbered = source, numbered
        self.anchors: dict[str, _Node] = {}
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        self.events: Iterator[Any] = yaml.parse(self.text, loader)

    def error(self, line: int, message: str) -> InputError:
        return Entry(None, "", self.source, line if self.numbered else None).error(message)

    def read(self) -> Any:
        # Parsing millions of values takes seconds; counting their separators does not.
        bare = re.sub(r"#.*|\"[^\"\n]*\"|'[^'\n]*'", "", self.text)
        if bare.count(",") + bare.count("- ") >= limits.CONFIG_VALUES:
            raise InputError(f"{self.source}: {TOO_MANY_VALUES}. Put long lists in a table.")
        try:
            starts = (each for each in self.events if isinstance(each, yaml.NodeEvent))
            documents = [(self._node(start, 0)[0], _line(start)) for start in starts]
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"{self.source}: this holds characters that are not text.") from None
        for line in (line for value, line in documents[1:] if value):
            raise self.error(line, "a second document starts here. Remove the --- above it.")
        return documents[0][0] if documents else None

    def _node(self, event: Any, level: int) -> _Node:
        """All that starts with this event, inside so many lists and mappings."""
        if getattr(event, "tag", None) not in HARMLESS_TAGS:
            tag = shorten(event.tag.replace("tag:yaml.org,2002:", "!!"))
            raise self.error(_line(event), f"the tag {tag} is not allowed. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            node: _Node = None if not event.style and event.value in NULLS else event.value, 1, 0
        elif isinstance(event, yaml.CollectionStartEvent):
            node = self._collection(event, level)
        elif event.anchor in self.anchors:
            node = self.anchors[event.anchor]
            self._check_limits(event, node[1], level + node[2])
        else:
            message = f"*{shorten(event.anchor)} refers to no finished &anchor."
            raise self.error(_line(event), message)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _check_limits(self, event: Any, size: int, depth: int) -> None:
        if depth > limits.CONFIG_DEPTH:
            raise self.error(_line(event), TOO_DEEP)
        if size > limits.CONFIG_VALUES:
            raise self.error(_line(event), f"{TOO_MANY_VALUES} once its aliases are expanded.")

    def _collection(self, start: Any, level: int) -> _Node:
        """No event is kept but the last, since a list may have a million."""
        self._check_limits(start, 1, level + 1)
        is_mapping, parts = isinstance(start, yaml.MappingStartEvent), LinedList()
        parts.lines, size, depth, plain_end, tight = [], 1, 0, None, set()
        for event in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                break
            value, held, nested = self._node(event, level + 1)
            is_plain = _is_plain(event)
            if start.flow_style and is_plain and event.start_mark.index - 1 == plain_end:
                tight.add(len(parts))
            plain_end = event.end_mark.index if is_plain else None
            size, depth = size + held, max(depth, nested)
            parts.append(value)
            parts.lines.append(_line(event))
        size -= len(parts) // 2 if is_mapping else 0  # Names are no values.
        self._check_limits(start, size, level + 1 + depth)
        self._check_commas(start, parts, tight, is_mapping)
        return self._mapping(parts) if is_mapping else parts, size, 1 + depth

    def _mapping(self, parts: LinedList) -> LinedMap:
        items = LinedMap()
        items.lines = {}
        for key, value, line in zip(parts[::2], parts[1::2], parts.lines[::2], strict=True):
            if not (key and isinstance(key, str)):
                raise self.error(line, "a name is missing before the colon.")
            if key in items and not key.isdigit():
                twice = f"is given twice, on line {items.lines[key]} and line {line}"
                raise self.error(line, f"{shorten(key)} {twice}. Keep one.")
            items[key], items.lines[key] = value, line
        return _merged(items)

    def _check_commas(self, start: Any, parts: list[Any], tight: set[int], in_map: bool) -> None:
        """Refuse [0,5, 0,7] and {from: 0,5}, but not [1,10] or [1,2,3].

        The `tight` parts follow a comma with no space.
        """
        in_pairs = len(parts) > 2 and not any(position + 1 in tight for position in tight)
        for before, after in ((parts[i - 1], str(parts[i])) for i in sorted(tight)):
            suspect = in_pairs or in_map or re.match(r"0\d", after)
            if suspect and re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", f"{before},{after}"):
                problem = f"looks like a number with a decimal comma. Write {before}.{after}"
                if MIGHT_BE_THOUSANDS.fullmatch(f"{before},{after}"):
                    problem = (
                        f"looks like one number. Write {before}{after} if the comma marks "
                        f"thousands, {before}.{after.rstrip('0') or 0} if it is a decimal comma"
                    )
                advice = "or put a space after every comma if it is two numbers"
                raise self.error(_line(start), f"{before},{after} {problem}, {advice}.")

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


def _is_plain(event: Any) -> bool:
    """Whether it is one value without quotes."""
    return isinstance(event, yaml.ScalarEvent) and not event.style


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _merged(items: LinedMap) -> LinedMap:
    """A mapping with its `<<` key replaced by the mappings that this names."""
    named: Any = items.get("<<")
    bases = named if isinstance(named, list) else [named]
    if all(isinstance(base, LinedMap) for base in bases):
        del items["<<"]
        for base in bases:
            for key in base:
                if key not in items:
                    items[key], items.lines[key] = base[key], base.lines[key]
    return items
