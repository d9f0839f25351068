"""Tables as tidy UTF-8 CSV, with numbers at full precision."""

import re
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from msyrun.arrays import Array
from msyrun.table import Table, length, take

FORMULA = re.compile(r"[=@\t\r]|[-+](?!\d*\.?\d+([eE][-+]?\d+)?$)")
BLOCK_ROWS = 2**14


class CsvWriter:
    """Appends tables with the same columns. `digits` rounds numbers to significant digits."""

    def __init__(self, file: TextIO, digits: int | None = None) -> None:
        self._file, self._digits = file, digits
        self._names: list[str] | None = None

    def write(self, table: Table) -> None:
        if self._names is None:
            self._names = list(table)
            self._file.write(",".join(map(_text, self._names)) + "\n")
        for first in range(0, length(table), BLOCK_ROWS):
            block = take(table, slice(first, first + BLOCK_ROWS))
            columns = [self._cells(block[name]) for name in self._names]
            self._file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")

    def _cells(self, column: Array) -> list[str]:
        if column.dtype.kind != "f":
            spelled = {value: self._cell(value) for value in set(column.tolist())}
            return [spelled[value] if value == value else "" for value in column.tolist()]
        distinct, index = np.unique(column, return_inverse=True)
        cells = np.array(list(map(repr, distinct.tolist())), dtype=object)
        special = ~np.isfinite(distinct) | (distinct == np.trunc(distinct)) | bool(self._digits)
        cells[special] = [self._cell(value) for value in distinct[special].tolist()]
        spelled_cells: list[str] = cells[index].tolist()
        return spelled_cells

    def _cell(self, value: Any) -> str:
        if isinstance(value, bool):
            return "TRUE" if value else "FALSE"
        if not isinstance(value, float):
            return _text(str(value))
        text = f"{value + 0.0:.{self._digits}g}" if self._digits else repr(value + 0.0)
        return {"nan": "", "inf": "Inf", "-inf": "-Inf"}.get(text, text.removesuffix(".0"))


def _text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a label as a formula."""
    text = "'" + text if FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def open_text(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")


def write_csv(path: Path, table: Table, digits: int | None = None) -> None:
    with open_text(path) as file:
        CsvWriter(file, digits).write(table)
