"""Rows of text cells from CSV, TSV or xlsx files. Tables and matrices are both read from these."""

import csv
import hashlib
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from msyrun.errors import InputError, first_few, notice, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import find_encoding, read_bytes

SAMPLE_LINES = 40
DELIMITERS = ["\t", ";", "|", ",", " "]


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """A file's grid. `delimiter` is None for a workbook, of which `tab` names the sheet."""

    def __init__(self, path: Path, tab: str | None = None) -> None:
        self.path, self._tab = path, tab
        self._data = read_bytes(path, limits.TABLE_BYTES, "a table")
        self.delimiter: str | None = None
        if self._data.startswith(b"\xd0\xcf\x11\xe0"):
            raise self.error(
                "this is an old or protected Excel file. Save it as plain xlsx or CSV."
            )
        if not self._data.startswith(b"PK\x03\x04"):
            self._encoding = find_encoding(self._data, path)
            if self._encoding == "cp1252":
                notice(
                    f"{path} is not UTF-8, so it is read as Windows-1252. "
                    "If its names come out wrong, save it as UTF-8."
                )
            self._sample = list(islice(filter(str.strip, self._lines()), SAMPLE_LINES))
            self.delimiter = _find_delimiter(self._sample)

    def sha256(self) -> str:
        return hashlib.sha256(self._data).hexdigest()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def place(self, line: int, column: int | None = None) -> str:
        """A row or a cell, as a spreadsheet would name it. Columns count from 0."""
        letters, rest = "", 0 if column is None else column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        row = f"{self.path}, {'line' if self.delimiter else 'row'} {line}"
        return f"{row} (cell {letters}{line})" if letters else row

    def has_more_rows_than(self, count: int) -> bool:
        """A quick test for text files, which counts the lines that are not empty."""
        if not self.delimiter or (lines := self._data.count(b"\n") + 1) <= count:
            return False
        empty = re.finditer(rb"\n(?=[ \t\r,;\0]*(?:\n|\Z))", self._data)
        return lines - sum(1 for _ in empty) > count

    def quotes_first_cells(self) -> bool:
        return bool(self.delimiter) and self._sample[-1].startswith('"')

    def rows(self) -> Iterator[Row]:
        """The rows that are not empty, with their cells stripped."""
        for line, cells in self._text_rows() if self.delimiter else self._workbook_rows():
            stripped = list(map(str.strip, cells))
            if any(stripped):
                yield Row(line, stripped)

    def _lines(self) -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(self._data), self._encoding):
            yield line.strip("\ufeff\x1a\0").replace("\xa0", " ")

    def _text_rows(self) -> Iterator[tuple[int, list[str]]]:
        reader = _split(self._lines(), self.delimiter or ",")
        start = 1
        try:
            for cells in reader:
                if reader.line_num > start and self._swallows_rows(cells):
                    raise csv.Error
                if not (start == 1 and cells and cells[0].lower().startswith("sep=")):
                    yield start, cells
                start = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{self.place(start)}: a quote opens here and is not closed."
            ) from None

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a cell that spans lines holds what look like whole rows."""
        width = max(1, self._sample[-1].count(self.delimiter or ","))
        later_lines = (line for cell in cells for line in cell.split("\n")[1:])
        return any(line.count(self.delimiter or ",") == width for line in later_lines)

    def _workbook_rows(self) -> Iterator[tuple[int, list[str]]]:
        import openpyxl

        try:
            with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
                if sum(part.file_size for part in archive.infolist()) > limits.TABLE_BYTES:
                    raise self.error("unpacked, this workbook is over the limit of 1,000 MB.")
            with warnings.catch_warnings(action="ignore"):
                values, formulas = (
                    openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=only)
                    for only in (True, False)
                )
                name = self._choose_tab(values)
            for book in (values, formulas):
                book[name].reset_dimensions()
            written = formulas[name].iter_rows(values_only=True)
            for line, (row, raw) in enumerate(
                zip(values[name].iter_rows(), written, strict=True), 1
            ):
                yield line, list(map(_cell_text, row, raw))
        except InputError:
            raise
        except Exception:  # openpyxl has no error class for a damaged file.
            raise self.error(
                "this is not a readable xlsx workbook. Save it as xlsx or CSV."
            ) from None

    def _choose_tab(self, book: Any) -> str:
        tabs = {sheet.title.strip().casefold(): sheet for sheet in book.worksheets}
        if self._tab is None:
            filled = [
                sheet.title
                for sheet in tabs.values()
                if sheet.sheet_state == "visible"
                and any(cell is not None for row in sheet.values for cell in row)
            ]
            if len(filled) <= 1:
                return str((filled or book.sheetnames)[0])
            raise self.error(
                f"the workbook has several sheets: {first_few(filled, 8)}. "
                f"Choose one, as in {{file: {self.path.name}, sheet: {shorten(filled[0])}}}."
            )
        if self._tab.casefold() not in tabs:
            names = first_few(book.sheetnames, 8)
            raise self.error(f"there is no sheet {shorten(self._tab)}. The sheets are {names}.")
        return str(tabs[self._tab.casefold()].title)


def _cell_text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for a blank.
        return "" if written is None or cell.data_type == "str" else str(written)
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return str(value).removesuffix(" 00:00:00").replace("\xa0", " ")


def _split(lines: Iterator[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(lines: list[str]) -> str:
    """The delimiter that cuts most lines into the same number of cells."""
    if lines and (declared := re.match(r'"?sep=([^\w\r\n"])', lines[0], re.IGNORECASE)):
        return declared[1]
    only_numbers = all(re.fullmatch(r"\s*\d+(,\d+)?\s*", line) for line in lines[1:])
    if len(lines) > 1 and only_numbers and "," not in lines[0]:
        return ";"  # A single column, with decimal commas.

    def agreement(delimiter: str) -> float:
        try:
            widths = [len(cells) for cells in _split(iter(lines), delimiter)]
        except csv.Error:
            return 0
        common = max((n for width, n in Counter(widths).items() if width > 1), default=0)
        # Titles and labels hold spaces too, so spaces must make a clearly better case.
        return common * (0.45 if delimiter == " " else 1) if 3 * common >= len(widths) else 0

    scores = {delimiter: agreement(delimiter) for delimiter in DELIMITERS}
    # Decimal commas may look more regular than a header that is one cell short.
    scores[","] -= 1.5 * any(scores[other] for other in "\t;")
    return max(scores, key=lambda d: scores[d]) if max(scores.values()) > 0 else ","
