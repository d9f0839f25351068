"""Numbers in table cells, written with decimal points or decimal commas."""

import math
import re
from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, shorten
from msyrun.inputs.sheets import Sheet

MIGHT_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def cell_number(cell: str) -> float:
    """The cell's value, or NaN if it is not a finite number."""
    try:
        number = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def is_word(cell: str) -> bool:
    return math.isnan(cell_number(cell))


class NumberReader:
    """Reads one file's numbers, and watches for signs that 1,234 or 1.234 means thousands."""

    def __init__(self, sheet: Sheet) -> None:
        self._usual_mark = "," if sheet.delimiter == ";" else "."
        self._examples: dict[str, tuple[str, str]] = {}
        self._proven: set[str] = set()

    def read(self, cells: list[str], name: str, place: Callable[[int], str]) -> Array:
        try:
            numbers = np.array(cells, dtype=float)
        except ValueError:
            numbers = np.array([cell_number(cell) for cell in cells])
        for index in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise InputError(f"{place(index)}: {_not_a_number(cells[index], name)}")
        joined = "".join(cells)
        for mark in {mark for mark in ".," if mark in joined} - self._proven:
            for index, cell in enumerate(cells):
                if mark in cell and mark not in self._examples:
                    self._examples[mark] = cell, place(index)
                if mark in cell and not MIGHT_BE_THOUSANDS.fullmatch(cell):
                    self._proven.add(mark)
                    break
        return numbers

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


def _not_a_number(cell: str, name: str) -> str:
    if cell.casefold() in ("", "na", "nan", "n/a", "#n/a", "null", "-"):
        return f"{name} is {cell or 'blank'}, but needs a number. Fill it in, with 0 for none."
    if cell.startswith("="):
        return f"{name} is the formula {shorten(cell)}. Open the file in Excel and save it again."
    return f"{name} is {shorten(cell)}, but must be a plain number, with no unit or thousands mark."
