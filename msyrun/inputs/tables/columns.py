"""A sheet's header and the rows under it, read by column."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse, islice
from typing import Any

from pydantic import ValidationError

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, shorten
from msyrun.inputs import limits
from msyrun.inputs.fields import ByPatch, requirement
from msyrun.inputs.tables.cell_numbers import NumberReader, is_word
from msyrun.inputs.tables.labels import code_key, header_key
from msyrun.inputs.tables.sheets import SAMPLE_LINES, Row, Sheet

Where = Mapping[str, Sequence[str]] | None


class Header:
    """A header row, which finds its columns and lines up the rows under it."""

    def __init__(self, sheet: Sheet, row: Row, following: Sequence[Row]) -> None:
        self.sheet, self.line, self.names = sheet, row.line, row.cells
        if sheet.delimiter and self._lacks_row_names(following):
            self.names = ["", *self.names]

    def _lacks_row_names(self, rows: Sequence[Row]) -> bool:
        """R's write.table leaves the header one cell short. So do unquoted decimal commas."""
        width = len(self.names)
        if any(len(row.cells) != width + 1 for row in rows) or not any(r.cells[-1] for r in rows):
            return False
        return self.sheet.delimiter != "," or self.sheet.quotes_first_cells()

    def find(self, name: str) -> int | None:
        """The position of a column. Of `K` and `k`, the one in the same case wins."""
        if self.sheet.name_length and len(name) > self.sheet.name_length:
            name = self._cut(name, self.sheet.name_length)
        found = [i for i, other in enumerate(self.names) if other == name] or [
            i for i, other in enumerate(self.names) if header_key(other) == header_key(name) != ""
        ]
        if len(found) > 1:
            place = self.sheet.place(self.line, found[1])
            raise InputError(f"{place}: there are two columns named {shorten(name)}. Keep one.")
        return found[0] if found else None

    def _cut(self, name: str, length: int) -> str:
        """Names that would be the same once cut are told apart by a number at their end."""
        start = re.escape(name[: length - 2])
        alike = re.compile(
            rf"{re.escape(name[:length])}|{start}(_|\d|{re.escape(name[length - 2])})\d", re.I
        )
        if len(twins := list(filter(alike.fullmatch, self.names))) > 1:
            raise self.sheet.error(
                f"its names are cut to {length} letters, so {shorten(name)} may be "
                f"{' or '.join(twins)}. Name the one that you mean."
            )
        return name[:length]

    def require(self, name: str, purpose: str) -> int:
        if (column := self.find(name)) is None:
            raise self.sheet.error(
                f"there is no column {shorten(name)} for {purpose}. The columns are {self}."
            )
        return column

    def __str__(self) -> str:
        return first_few([name for name in self.names if name], 12)

    def aligned(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows, each with at least as many cells as the header."""
        width, delimiter = len(self.names), self.sheet.delimiter
        for row in rows:
            line, cells = row
            if len(cells) != width:
                if (delimiter and any(cells[width:])) or (delimiter == " " and len(cells) < width):
                    raise InputError(
                        f"{self.sheet.place(line)}: this row has {len(cells)} cells, "
                        "but the header "
                        f"has {width}. Look for a decimal comma, a comma that marks thousands, "
                        "or a name that needs quotes."
                    )
                cells += [""] * (width - len(cells))
            if cells != self.names or self.sheet.is_layer:
                yield row

    def selected(self, rows: Iterable[Row], where: Where) -> Iterator[Row]:
        """The aligned rows that have the values in `where`."""
        kept = self.aligned(rows)
        for name, values in (where or {}).items():
            kept = self._having(kept, name, values)
        return kept

    def _having(self, rows: Iterable[Row], name: str, values: Sequence[str]) -> Iterator[Row]:
        column, wanted = self.require(name, "where"), set(map(code_key, values))
        verdicts: dict[str, bool] = {}
        for row in rows:
            if (cell := row.cells[column]) not in verdicts:
                self.sheet.check_cell(cell, name, row.line, column)
                verdicts[cell] = code_key(cell) in wanted
            if verdicts[cell]:
                yield row
        present = {code_key(cell) for cell in verdicts}
        for value in values:
            if code_key(value) not in present:
                raise self.sheet.error(
                    f"no row has {shorten(name)}: {shorten(value)}, which where asks for. "
                    f"That column holds {first_few(list(verdicts), 8) or 'nothing'}."
                )


class Columns:
    """A whole table. Its header should hold some `expected` names, of which some are `numeric`."""

    def __init__(
        self,
        sheet: Sheet,
        expected: Collection[str],
        numeric: Collection[str],
        where: Where = None,
        is_footnote: Callable[[Row], bool] | None = None,
    ) -> None:
        self.sheet, self.numbers = sheet, NumberReader(sheet)
        too_long = sheet.error(f"the table is over the limit of {limits.PATCHES:,} patches.")
        if not where and sheet.has_more_rows_than(SAMPLE_LINES + limits.PATCHES):
            raise too_long
        rows = sheet.rows()
        top = list(islice(rows, SAMPLE_LINES))
        if not top:
            raise sheet.error("the table is empty. It needs a header and rows under it.")
        keys = set(map(header_key, expected))
        if sheet.comment and not any(keys & set(map(header_key, row.cells)) for row in top[:5]):
            top.insert(0, sheet.comment)  # NumPy and others put a # before the header.
        first = 0 if sheet.is_layer else _header_index(top, keys, set(map(header_key, numeric)))
        if not where and sheet.has_more_rows_than(first + 1 + limits.PATCHES):
            raise too_long
        following = top[first + 1 :]
        if is_footnote:
            following, rows = [*filterfalse(is_footnote, following)], filterfalse(is_footnote, rows)
        self.header = Header(sheet, top[first], following)
        body = self.header.selected(chain(following, rows), where)
        self.rows = list(islice(body, limits.PATCHES + 1))
        if len(self.rows) > limits.PATCHES:
            raise too_long
        if not self.rows:
            raise sheet.error("the table has no rows under its header.")

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def place(self, row: int, column: int | None = None) -> str:
        return self.sheet.place(self.rows[row].line, column)

    def text(self, column: int, name: str) -> list[str]:
        """A column's cells, all of which must hold a real value."""
        cells = self.cells(column)
        for row, cell in enumerate(cells):
            if cell.startswith(("#", "=")):
                self.sheet.check_cell(cell, name, self.rows[row].line, column)
        return cells

    def read(self, column: int, name: str, kind: ByPatch) -> Array:
        cells = self.cells(column) if kind.dtype is float else self.text(column, name)
        values: Any = cells
        if kind.dtype is float:
            values = self.numbers.read(cells, name, lambda row: self.place(row, column))
        try:
            array: Array = kind.validate(values)
        except ValidationError as error:
            problem = error.errors()[0]
            row = int(problem["loc"][0])
            raise InputError(
                f"{self.place(row, column)}: {name} is {shorten(cells[row]) or 'blank'}, "
                f"but {requirement(problem)}."
            ) from None
        return array


def _header_index(top: Sequence[Row], keys: set[str], numeric: set[str]) -> int:
    """The header spans the table, and heads a column of numbers with the name of one."""
    middle = top[len(top) // 2 :]
    usual_width = sorted(sum(map(bool, row.cells)) for row in middle)[len(middle) // 2]

    def likeness(index: int) -> tuple[bool, bool, bool, int, int]:
        cells = top[index].cells
        names = [header_key(cell[:200]) for cell in cells]
        heads_numbers = any(
            not is_word(cell)
            for row in top[index + 1 : index + 4]
            for column, name in enumerate(names)
            if name in numeric
            for cell in row.cells[column : column + 2]
        )
        filled = sum(map(bool, cells))
        is_wide = 2 * (filled + (not cells[0])) > usual_width
        is_worded = all(map(is_word, cells))
        known = len(keys & set(names)) if heads_numbers else 0
        return is_wide, heads_numbers, is_worded and not heads_numbers, known, filled

    return max(range(len(top)), key=likeness)
