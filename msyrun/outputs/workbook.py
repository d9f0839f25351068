"""Tables as the sheets of one Excel workbook, which keeps the accents that Excel garbles in CSV."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from msyrun.errors import notice
from msyrun.table import Table, length

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # Excel's limits, the header included.
ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0031_ as 1.
WIDTHS = 10, 40
COVER_WIDTH, LINE_HEIGHT = 13, 15  # In letters, and in points.


class Cover(NamedTuple):
    """How to show the table of this `name`: with Excel's number `formats`, and `notes` below."""

    name: str
    table: Table
    formats: Mapping[str, str]
    notes: Sequence[str]


def write_workbook(path: Path, tables: Mapping[str, Table], cover: Cover | None = None) -> None:
    """It opens on the cover."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for name, table in tables.items():
        if length(table) >= MOST_ROWS or len(table) > MOST_COLUMNS:
            notice(f"{path.name} leaves out {name}, which is too long for a sheet. See {name}.csv.")
            continue
        sheet, is_cover = book.create_sheet(name), cover is not None and cover.name == name
        sheet.freeze_panes, shown = "A2", cover.table if cover and is_cover else table
        sheet.sheet_view.tabSelected = is_cover
        for number, (header, column) in enumerate(shown.items(), 1):
            least = COVER_WIDTH if is_cover else max(WIDTHS[0], len(header) + 2)
            widths = [len(str(text)) + 2 for text in column[: 100 * (column.dtype == object)]]
            dimensions = sheet.column_dimensions[get_column_letter(number)]
            dimensions.width = min(max([least, *widths]), WIDTHS[1])
        if cover and is_cover:
            book.active = len(book.sheetnames) - 1
            _write_cover(sheet, cover)
            continue
        for row in chain([table], _rows(table)):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(path)


def _write_cover(sheet: Any, cover: Cover) -> None:
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def styled(value: Any, **style: Any) -> Any:
        cell = _cell(sheet, value)
        cell = cell if isinstance(cell, Cell) else WriteOnlyCell(sheet, cell)
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage = "landscape", True
    sheet.row_dimensions[1].height = 3 * LINE_HEIGHT
    sides = ("left" if each.dtype == object else "right" for each in cover.table.values())
    sheet.append(
        styled(name, font=Font("Calibri", 11, bold=True), alignment=Alignment(side, wrap_text=True))
        for name, side in zip(cover.table, sides, strict=True)
    )
    for row in _rows(cover.table):
        cells = zip(row, cover.table, strict=True)
        sheet.append(styled(v, number_format=cover.formats.get(n, "General")) for v, n in cells)
    sheet.append([])
    last, letters = get_column_letter(len(cover.table)), len(cover.table) * COVER_WIDTH
    for number, note in enumerate(cover.notes, length(cover.table) + 3):
        sheet.merged_cells.add(f"A{number}:{last}{number}")
        sheet.row_dimensions[number].height = LINE_HEIGHT * (1 + len(note) // letters)
        sheet.append([styled(note, alignment=Alignment(vertical="top", wrap_text=True))])


def _rows(table: Table) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in table.values()), strict=True)


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "-Inf" if value < 0 else "Inf"
    if not isinstance(value, str) or not value:
        return None if isinstance(value, str) else value
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", ESCAPE.sub("_x005F_", value)))
    text.data_type = "s"  # Or a label such as =1+1 would be a formula.
    return text
