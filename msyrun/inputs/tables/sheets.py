"""A file as rows of text cells. Tables and matrices are read from these, whatever the format."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from msyrun.errors import InputError, shorten

# Enough to get past a title and its notes.
SAMPLE_LINES = 40
# Excel writes these into CSV files too, some in the user's language.
ERROR_VALUE = re.compile(r"#(N/[ADB]|NV|N\.A\.|¡?¿?[A-Z/0_]+[!?])")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is filled."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)


class Uncalculated(str):
    """A formula for which its workbook holds no real value."""


class Percentage(str):
    """A number that its workbook shows as a percentage."""


class Merged(str):
    """A cell that has its value from the first of a merged range."""


def cell_fault(cell: str) -> str | None:
    """Why a cell holds no real value, if it does not."""
    if isinstance(cell, Uncalculated):
        return "a formula with no stored value. Open the file in Excel and save it again"
    if ERROR_VALUE.fullmatch(cell):
        return "an error from the spreadsheet. Mend its formula, or type the value"
    return None


class Sheet(ABC):
    """`delimiter` is None for a workbook. `comment` is the last # line above the rows."""

    path: Path
    delimiter: str | None = None
    comment: Row | None = None
    # A GIS layer's first row is its header, every other is a patch, and names may be cut short.
    is_layer = False
    name_length: int | None = None
    key_column: int | None = None

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The rows that are not empty, with their cells stripped."""

    def starts_of_rows(self, count: int) -> Iterator[Row]:
        """`rows`, of which only so many first cells are wanted."""
        return self.rows()

    def has_more_rows_than(self, count: int) -> bool:
        """A quick test, which reads no cells."""
        return False

    def has_more_columns_than(self, count: int) -> bool:
        """A quick test, for formats in which reaching the first row is slow."""
        return False

    def quotes_first_cells(self) -> bool:
        """As R does with row names."""
        return False

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def check_cell(self, cell: str, name: str, line: int, column: int) -> None:
        """Refuse a cell that is needed, if it holds no real value."""
        if fault := cell_fault(cell):
            raise InputError(f"{self.place(line, column)}: {name} is {shorten(cell)}, {fault}.")

    def place(self, line: int, column: int | None = None) -> str:
        """A row or a cell, as a spreadsheet would name it. Columns count from 0."""
        letters, rest = "", 0 if column is None else column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        row = f"{self.path}, {'line' if self.delimiter else 'row'} {line}"
        return f"{row} (cell {letters}{line})" if letters else row
