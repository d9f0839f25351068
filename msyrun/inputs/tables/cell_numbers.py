"""Numbers in table cells, written with decimal points or decimal commas."""

import math
import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from pydantic_core import from_json

from msyrun.arrays import Array
from msyrun.errors import InputError, shorten
from msyrun.inputs.tables.sheets import Percentage, Sheet, cell_fault

MIGHT_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
MISSING = {"", "na", "nan", "n/a", "null", "-"}
ZERO_MEANS_NONE = {"habitat", "effort", "the value"}


def cell_number(cell: str) -> float:
    """The cell's value, or NaN if it is not a finite number."""
    try:
        number = float(cell.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def is_word(cell: str) -> bool:
    return math.isnan(cell_number(cell))


class NumberReader:
    """Reads one file's numbers, and watches for signs that 1,234 or 1.234 means thousands."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._usual_mark = "," if sheet.delimiter == ";" else "."
        self._examples: dict[str, tuple[str, str]] = {}
        self._proven: set[str] = set()
        self.percentage: str | None = None  # The first cell that is formatted as one.

    def read(self, cells: list[str], name: str, place: Callable[[int], str]) -> Array:
        joined = "".join(cells)
        numbers = _parsed(cells, joined)
        for index in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise InputError(f"{place(index)}: {_not_a_number(cells[index], name)}")
        for mark in {mark for mark in ".," if mark in joined} - self._proven:
            for index, cell in enumerate(cells):
                if mark in cell and mark not in self._examples:
                    self._examples[mark] = cell, place(index)
                if mark in cell and not MIGHT_BE_THOUSANDS.fullmatch(cell):
                    self._proven.add(mark)
                    break
        return numbers

    def read_shares(self, cells: list[str], position: Callable[[int], tuple[int, int]]) -> Array:
        """A matrix's values. `position` gives a cell's line and column."""

        def place(index: int) -> str:
            return self._sheet.place(*position(index))

        values = self.read(cells, "the value", place)
        for index in np.flatnonzero(values < 0)[:1]:
            raise InputError(
                f"{place(index)}: the value is {cells[index]}, but must be at least 0."
            )
        if not self._sheet.delimiter and not self.percentage:
            shown = (index for index, cell in enumerate(cells) if isinstance(cell, Percentage))
            self.percentage = next(map(place, shown), None)
        return values

    def check_marks(self) -> None:
        """Call this once all numbers are read."""
        for mark in sorted(self._examples.keys() - self._proven - {self._usual_mark}):
            cell, place = self._examples[mark]
            whole = cell.replace(mark, "")
            raise InputError(
                f"{place}: {cell} may hold a decimal mark or a thousands mark. "
                f"Write {whole} or {cell.replace(mark, self._usual_mark)}, whichever you mean."
            )
        if len(self._examples) == 2:
            cell, place = self._examples["." if self._usual_mark == "," else ","]
            raise InputError(
                f"{place}: {shorten(cell)} has another decimal mark than "
                f"{shorten(self._examples[self._usual_mark][0])} in the same file. "
                "Use decimal points or decimal commas throughout, and no thousands marks."
            )


def _parsed(cells: list[str], joined: str) -> Array:
    """NaN where a cell is no number. The JSON parser is the quickest, and also the strictest."""
    if joined and joined.isascii() and not joined.encode().translate(None, b"0123456789.eE+-"):
        with suppress(ValueError, OverflowError):
            return np.array(from_json(f"[{','.join(cells)}]"), dtype=float)
    if "_" not in joined:  # Python would read 1_2 as 12.
        with suppress(ValueError):
            return np.array(cells, dtype=float)
    return np.array([cell_number(cell) for cell in cells])


def _not_a_number(cell: str, name: str) -> str:
    if cell.casefold() in MISSING:
        zero = ", with 0 for none" if name in ZERO_MEANS_NONE else ""
        return f"{name} is {cell or 'blank'}, but needs a number. Fill it in{zero}."
    advice = "Write 18% as 0.18" if cell.endswith("%") else "Leave out units and thousands marks"
    return f"{name} is {shorten(cell)}, {cell_fault(cell) or f'but must be a number. {advice}'}."
