"""One sheet of an xlsx workbook, streamed by openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import openpyxl
from openpyxl.utils import range_boundaries

from msyrun.errors import InputError, first_few, shortage, shorten
from msyrun.inputs import limits
from msyrun.inputs.tables.sheets import ERROR_VALUE, Merged, Percentage, Row, Sheet, Uncalculated

# The streaming reader drops merged ranges, and could count the cells only by reading them all.
MERGE = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
VALUE = re.compile(rb"</(?:\w+:)?(?:v|is)>")
# Libraries that cannot calculate store 0 for a formula, and so ask Excel to redo it.
UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class Workbook(Sheet):
    """It is opened twice: for the cells' values, and for the formulas that may lack one."""

    def __init__(self, path: Path, data: bytes, tab: str | None) -> None:
        self.path = path
        with self._checked(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.TABLE_BYTES:
                raise self.error("unpacked, this workbook is over the limit of 1,000 MB.")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=wants_values)
                for wants_values in (True, False)
            )
            for sheet in *values.worksheets, *formulas.worksheets:
                sheet.reset_dimensions()  # Programs often state them wrongly.
            name = self._choose_tab(values.worksheets, tab)
            self._values, self._formulas = cast(tuple[Any, Any], (values[name], formulas[name]))
            self._xml = archive.read(self._values._worksheet_path)
            books = (each for each in archive.namelist() if each.endswith("workbook.xml"))
            self._is_uncalculated = any(UNCALCULATED.search(archive.read(each)) for each in books)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # Of features that openpyxl skips.
                yield
        except Exception as error:  # Damage can surface as almost any error.
            if isinstance(error, InputError) or shortage(error):
                raise
            raise self.error(
                "this is not a readable xlsx workbook. Save it as xlsx or CSV."
            ) from None

    def _choose_tab(self, sheets: list[Any], wanted: str | None) -> str:
        names = [sheet.title for sheet in sheets]
        if wanted is None:
            visible = (sheet for sheet in sheets if sheet.sheet_state == "visible")
            filled = [s.title for s in visible if any({*row} - {None} for row in s.values)]
            if len(filled) > 1:
                raise self.error(
                    f"the workbook has several sheets: {first_few(filled, 8)}. "
                    f"Choose one, as in {{file: {self.path.name}, sheet: {shorten(filled[0])}}}."
                )
            return (filled or names)[0]
        for name in names:
            if name.strip().casefold() == wanted.casefold():
                return name
        raise self.error(
            f"there is no sheet {shorten(wanted)}. The sheets are {first_few(names, 8)}."
        )

    def has_more_rows_than(self, count: int) -> bool:
        rows = self._xml.split(b"row>") if self._xml.count(b"row>") > count else []
        return sum(b"v>" in row or b"is>" in row for row in rows) > count

    def has_more_columns_than(self, count: int) -> bool:
        return any(len(VALUE.findall(row)) > count for row in self._xml[: 2**20].split(b"row>"))

    def rows(self) -> Iterator[Row]:
        merges: dict[int | None, list[Any]] = {}
        for ends in (range_boundaries(text.decode()) for text in MERGE.findall(self._xml)):
            merges.setdefault(ends[1], []).append(ends)
        has_begun, merging = False, list[tuple[range, int, str]]()
        for line, cells in enumerate(self._cells(), 1):
            for left, _, right, bottom in merges.get(line, ()):
                # A title may be merged across the whole table.
                if (value := cells.get(left - 1)) and len(cells) > 1:
                    copy = value if isinstance(value, Uncalculated) else Merged(value)
                    merging.append((range(left - 1, right), bottom, copy))
            merging = [each for each in merging if each[1] >= line]
            if not cells:
                continue
            for columns, _, value in merging:
                cells |= dict.fromkeys(columns, value)
            row = Row(line, [cells.get(column, "") for column in range(max(cells) + 1)])
            if has_begun := has_begun or not _is_comment(cells[min(cells)]):
                yield row
            else:
                self.comment = Row(line, [cell.lstrip("# ") for cell in row.cells])

    def _cells(self) -> Iterator[dict[int, str]]:
        """For each row, the text of the cells that have any, by column."""
        rows = zip(self._values.rows, self._formulas.rows, strict=True)
        while True:
            with self._checked():
                if (row := next(rows, None)) is None:
                    return
                texts = map(self._text, *row)
                cells = {column: text for column, text in enumerate(texts) if text}
            yield cells

    def _text(self, cell: Any, written: Any) -> str:
        value = cell.value
        is_missing = value is None and cell.data_type != "str"
        if written.data_type == "f" and (is_missing or (self._is_uncalculated and not value)):
            return Uncalculated(getattr(written.value, "text", written.value))
        if cell.data_type != "n":
            text = str(value).removesuffix(" 00:00:00") if value is not None else ""
            return re.sub("\r|_x000D_|(?<=_)x005F_", "", text).replace("\xa0", " ").strip()
        if value is None:
            return ""
        text = f"{value:.0f}" if value == round(value) else repr(value)
        return Percentage(text) if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format) else text


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and cell != "#" and not ERROR_VALUE.fullmatch(cell)
