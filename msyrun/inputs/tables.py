"""A table with one row for each patch."""

import re
import unicodedata
from collections.abc import Collection
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError, model_validator

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, shorten
from msyrun.inputs import limits
from msyrun.inputs.cell_numbers import NumberReader
from msyrun.inputs.entry import requirement
from msyrun.inputs.fields import ByPatch, File, Form, Text
from msyrun.inputs.sheets import SAMPLE_LINES, Sheet

TOTALS = {"total", "totals", "grand_total", "sum", "mean", "average"}


class TableSource(Form):
    """A CSV, TSV or xlsx file. The path alone will do, unless a workbook has several sheets.

    {file: coast.xlsx, sheet: patches}
    """

    file: File
    sheet: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    def __str__(self) -> str:
        return self.file.as_posix() + (f" ({self.sheet})" if self.sheet else "")


def header_key(header: str) -> str:
    """Headers match in any case, and with the dots that R puts for spaces."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).casefold()).strip("_")


class PatchTable:
    """The rows under the first line that looks most like a header with the `expected` names."""

    def __init__(self, sheet: Sheet, expected: Collection[str]) -> None:
        self.sheet, self._numbers = sheet, NumberReader(sheet)
        too_long = sheet.error(f"the table is over the limit of {limits.PATCHES:,} patches.")
        rows = sheet.rows()
        top = list(islice(rows, SAMPLE_LINES))
        if not top:
            raise sheet.error("the table is empty. It needs a header and a row for each patch.")
        keys = {header_key(name) for name in expected}

        def likeness(index: int) -> tuple[int, int]:
            cells = top[index].cells
            return len(keys & set(map(header_key, cells))), sum(map(bool, cells))

        first = max(range(len(top)), key=likeness)
        self.header_line, self.headers = top[first]
        if sheet.has_more_rows_than(first + 1 + limits.PATCHES):
            raise too_long
        self._rows = list(islice(chain(top[first + 1 :], rows), limits.PATCHES + 1))
        if len(self._rows) > limits.PATCHES:
            raise too_long
        if not self._rows:
            raise sheet.error("the table has no rows under its header.")
        self._align()

    def _align(self) -> None:
        width, sheet = len(self.headers), self.sheet
        if sheet.delimiter and self._has_unnamed_row_names(width):
            self.headers, width = ["", *self.headers], width + 1
        for line, cells in self._rows:
            spills = sheet.delimiter and any(cells[width:])
            if spills or (sheet.delimiter == " " and len(cells) < width):
                raise InputError(
                    f"{sheet.place(line)}: this row has {len(cells)} cells, but the header has "
                    f"{width}. Look for a decimal comma, or a name that needs quotes."
                )
            if len(cells) < width:
                cells += [""] * (width - len(cells))
        line, cells = self._rows[-1]
        if any(header_key(cell) in TOTALS for cell in cells[:2]):
            raise InputError(f"{sheet.place(line)}: this looks like a row of totals. Delete it.")

    def _has_unnamed_row_names(self, width: int) -> bool:
        """R's write.table leaves the header one cell short. So do unquoted decimal commas."""
        rows = self._rows
        if any(len(row.cells) != width + 1 for row in rows) or not any(r.cells[-1] for r in rows):
            return False
        return self.sheet.delimiter != "," or self.sheet.quotes_first_cells()

    def find(self, header: str) -> int | None:
        """The position of a column. Of `K` and `k`, the one in the same case wins."""
        found = [i for i, other in enumerate(self.headers) if other == header] or [
            i for i, other in enumerate(self.headers) if header_key(other) == header_key(header)
        ]
        if len(found) > 1:
            place = self.sheet.place(self.header_line, found[1])
            raise InputError(f"{place}: there are two columns named {shorten(header)}. Keep one.")
        return found[0] if found else None

    def listing(self) -> str:
        return first_few([header for header in self.headers if header], 12)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self._rows]

    def place(self, row: int, column: int) -> str:
        return self.sheet.place(self._rows[row].line, column)

    def read(self, column: int, name: str, kind: ByPatch) -> Array:
        cells = self.cells(column)
        values: Any = cells
        if kind.dtype is float:
            values = self._numbers.read(cells, name, lambda row: self.place(row, column))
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

    def check_decimal_marks(self) -> None:
        self._numbers.check_marks()

    def check_unique(self, column: int, labels: Array) -> None:
        if (repeat := first_repeat(labels.tolist())) is not None:
            earlier, later = repeat
            raise InputError(
                f"{self.place(later, column)}: the patch label {shorten(labels[later])} is already "
                f"used on line {self._rows[earlier].line}. Give each patch its own label."
            )


def first_repeat(labels: list[Any]) -> tuple[int, int] | None:
    """The two positions of the first label that comes twice."""
    seen: dict[Any, int] = {}
    for index, label in enumerate(labels):
        if seen.setdefault(label, index) != index:
            return seen[label], index
    return None
