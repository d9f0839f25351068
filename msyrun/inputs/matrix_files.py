"""Matrix files: a square of numbers with or without labels, or an edge list."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, shorten
from msyrun.inputs import limits
from msyrun.inputs.cell_numbers import NumberReader, is_word
from msyrun.inputs.labels import counts_up, differences, reordering
from msyrun.inputs.matrices import TOO_LARGE
from msyrun.inputs.sheets import SAMPLE_LINES, Row, Sheet
from msyrun.inputs.tables import first_repeat, header_key

EDGE_COLUMNS = ("from", "to", "value")


@dataclass(frozen=True)
class Grid:
    """A matrix as its file has it, with its columns in the order of its rows.

    `origin` is set if the file itself says it. An edge list may leave patches out.
    """

    values: Array
    has_diagonal: bool
    labels: list[str] | None = None
    origin: str | None = None
    is_edge_list: bool = False
    labels_may_be_made_up: bool = False


def read_grid(sheet: Sheet, has_diagonal: bool) -> Grid:
    """Without `has_diagonal`, the diagonal may hold anything."""
    rows = sheet.rows()
    top: list[Row] = []
    for row in islice(rows, SAMPLE_LINES):
        if _width(row) > limits.MATRIX_PATCHES + 1:
            raise sheet.error(f"the matrix {TOO_LARGE}")
        if len(row.cells) < 50 and set(EDGE_COLUMNS) <= set(map(header_key, row.cells)):
            return _read_edges(sheet, row, rows, has_diagonal)
        top.append(row)
    if not top:
        raise sheet.error("the file is empty. It needs a row and a column for each patch.")
    width = max(_width(row) for row in top[-2:])
    if width > limits.MATRIX_PATCHES and not _is_labelled(top[0], width, has_diagonal):
        raise sheet.error(f"the matrix {TOO_LARGE}")
    while len(top) > 1 and _is_title(top[0], top[1], width):
        del top[0]
    return _read_square(sheet, top, rows, width, has_diagonal)


def _width(row: Row) -> int:
    return next(index for index in range(len(row.cells), 0, -1) if row.cells[index - 1])


def _is_title(row: Row, following: Row, width: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    header_follows = all(map(is_word, following.cells)) or not following.cells[0]
    return is_word(filled[0]) and (len(filled) < width - 1 or header_follows)


def _is_labelled(first: Row, width: int, has_diagonal: bool) -> bool:
    """Whether the first row of a square of cells is a header, and so its first column too."""
    corner, *rest = first.cells[:width]
    if len(first.cells) < width or (rest and all(map(is_word, rest)) and any(rest)):
        return True
    numbered = all(map(str.isdigit, rest)) and len(set(rest)) == len(rest)
    return is_word(corner) and (numbered or (has_diagonal and corner.casefold() != "na"))


def _read_square(
    sheet: Sheet, top: list[Row], rest: Iterator[Row], width: int, has_diagonal: bool
) -> Grid:
    first = top[0]
    every_row = islice(sheet.rows(), 2 * limits.MATRIX_PATCHES)
    first_cells = [row.cells[0] for row in every_row if row.line >= first.line]
    count = len(first_cells)
    both = count == width > 1 and _is_labelled(first, width, has_diagonal)
    has_header, has_names = both or count == width + 1, both or count == width - 1
    size = width - has_names
    # Words along an edge that should hold numbers mean a row or a column too many.
    edge = first_cells[1:] if has_header else first.cells[1:width]
    stray = has_header != has_names and 1 < size < 2 * sum(map(is_word, edge))
    if count - has_header != size or stray:
        raise sheet.error(
            f"there are {count:,} rows and {width:,} columns, labels included, but a matrix must "
            "be square. An edge list needs the header from,to,value."
        )
    header = first.cells[: _width(first)]
    names = first_cells[has_header:] if has_names else None
    labels, order = _labels(sheet, header[-size:] if has_header else None, names)
    numbers, values = NumberReader(sheet), np.empty((size, size))
    for i, (line, cells) in enumerate(islice(chain(top, rest), has_header, None)):
        if any(cells[width:]):
            raise InputError(f"{sheet.place(line)}: this row has more cells than the others.")
        cells = (cells + [""] * (width - len(cells)))[has_names:width]
        if not has_diagonal:
            cells[i if order is None else order[i]] = "0"
        values[i] = _read_values(numbers, cells, partial(_place, sheet, line, has_names))
    numbers.check_marks()

    corner = re.findall("to|from", header[0].casefold()) if both and len(header) == width else []
    origin = {("to", "from"): "columns", ("from", "to"): "rows"}.get(tuple(corner))
    made_up = has_header and counts_up(header[-size:], "X")
    values = values if order is None else values[:, order]
    return Grid(values, has_diagonal, labels, origin, labels_may_be_made_up=made_up)


def _place(sheet: Sheet, line: int, offset: int, column: int) -> str:
    return sheet.place(line, column + offset)


def _read_values(numbers: NumberReader, cells: list[str], place: Callable[[int], str]) -> Array:
    values = numbers.read(cells, "the value", place)
    for index in np.flatnonzero(values < 0)[:1]:
        raise InputError(f"{place(index)}: the value is {cells[index]}, but must be at least 0.")
    return values


def _labels(
    sheet: Sheet, header: list[str] | None, names: list[str] | None
) -> tuple[list[str] | None, Array | None]:
    """The patches' labels, and where each one's column is."""
    for edge in (header, names):
        if edge and (repeat := first_repeat(edge)):
            label = shorten(edge[repeat[0]])
            raise sheet.error(f"two rows or columns are labelled {label}. Give each its own label.")
    if header and names and (order := reordering(names, header)) is not None:
        return names, order
    if header and counts_up(header, "V"):
        return (None if not names or counts_up(names) else names), None
    if header and names and not (counts_up(names) and all(map(is_word, header))):
        unmatched = differences(names, "the rows", header, "the columns")
        raise sheet.error(f"the rows and the columns must have the same labels.\n{unmatched}")
    return header or names, None


def _read_edges(sheet: Sheet, header: Row, rows: Iterator[Row], has_diagonal: bool) -> Grid:
    keys = list(map(header_key, header.cells))
    columns = [keys.index(name) for name in EDGE_COLUMNS]
    index: dict[str, int] = {}
    line_of: dict[tuple[int, int], int] = {}
    cells_read, shift = [], None
    for line, cells in rows:
        if shift is None:  # R's write.table adds row names, without a header.
            named = sheet.quotes_first_cells() and len(cells) == len(keys) + 1 and bool(cells[-1])
            shift = int(named)
        if any(cells[len(keys) + shift :]) and sheet.delimiter:
            raise InputError(
                f"{sheet.place(line)}: this row has more cells than the header. "
                "Look for a decimal comma, or a name that needs quotes."
            )
        origin, target, value = ([*cells, *[""] * len(keys)][c + shift] for c in columns)
        if not (origin and target):
            raise InputError(f"{sheet.place(line)}: from and to must both name a patch.")
        source = index.setdefault(origin, len(index))
        edge = index.setdefault(target, len(index)), source
        if len(index) > limits.MATRIX_PATCHES:
            raise sheet.error(f"the matrix {TOO_LARGE}")
        if line_of.setdefault(edge, line) != line:
            raise InputError(
                f"{sheet.place(line)}: the link from {shorten(origin)} to {shorten(target)} is "
                f"already on line {line_of[edge]}. Keep one."
            )
        cells_read.append(value if has_diagonal or origin != target else "0")
    if not line_of:
        raise sheet.error("the edge list has no rows under its header.")
    numbers, lines, column = NumberReader(sheet), list(line_of.values()), columns[2] + (shift or 0)
    values = np.zeros((len(index), len(index)))
    values[tuple(np.array(list(line_of)).T)] = _read_values(
        numbers, cells_read, lambda row: sheet.place(lines[row], column)
    )
    numbers.check_marks()
    return Grid(values, has_diagonal, list(index), "columns", is_edge_list=True)
