"""Matrix files: a square of numbers with or without labels, or else an edge list."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, notice, shorten
from msyrun.inputs import limits
from msyrun.inputs.matrices.edge_lists import read_edges
from msyrun.inputs.matrices.matrix import TOO_LARGE, EdgeColumns, MatrixFile, MatrixSource
from msyrun.inputs.tables.cell_numbers import MISSING, NumberReader, is_word
from msyrun.inputs.tables.columns import Header
from msyrun.inputs.tables.labels import (
    as_yaml,
    counts_rows,
    counts_up,
    differences,
    first_repeat,
    header_key,
    positions,
    reordering,
    row_numbers,
)
from msyrun.inputs.tables.matching import LabelSet
from msyrun.inputs.tables.sheets import SAMPLE_LINES, Row, Sheet, cell_fault
from msyrun.inputs.tables.totals import is_total, mentions_total

EDGE_WORD = re.compile(
    r"(^|_)(from|to|source|src|target|origin|dest|destination|sink|id_?[12]|var[12]|value|weight"
    r"|prob|probability|flow|rate|freq|boundary)(_|$)"
)
# Room for labels, an empty margin and notes.
SPARE_COLUMNS = 8
MOST_EDGE_COLUMNS = 50


class _Layout(NamedTuple):
    """Where a square's numbers are. `corner` heads its column of `names`."""

    first_line: int
    columns: list[int]
    width: int
    header: list[str] | None
    names: list[str] | None
    corner: str = ""


def read_matrix(sheet: Sheet, source: MatrixSource, has_diagonal: bool) -> MatrixFile:
    """Without `has_diagonal`, the diagonal may hold anything, and is read as 0."""
    too_large = sheet.error(f"the matrix {TOO_LARGE}")
    if sheet.has_more_columns_than(limits.MATRIX_PATCHES + SPARE_COLUMNS):
        raise too_large
    rows, top = sheet.rows(), []
    for row in islice(rows, SAMPLE_LINES):
        if row.width > limits.MATRIX_PATCHES + SPARE_COLUMNS:
            raise too_large
        top.append(row)
    if not top:
        raise sheet.error("the file is empty. It needs a row and a column for each patch.")
    named = source.columns or EdgeColumns()
    wanted = set(map(header_key, (named.origin, named.to, named.value)))
    for row in [*top, sheet.comment] if sheet.comment else top:
        if row.width < MOST_EDGE_COLUMNS and wanted <= set(map(header_key, row.cells)):
            following = [other for other in top if other.line > row.line]
            header = Header(sheet, row, following)
            return read_edges(header, chain(following, rows), source, has_diagonal)
    while len(top) > 1 and _is_title(top[0], top[1], top[-1]):
        del top[0]
    if source.columns or source.where or _is_edge_list(top):
        raise _needs_columns(sheet, top[0], "this is or looks like an edge list")
    if sum(not is_word(cell) for cell in top[-1].cells) > limits.MATRIX_PATCHES + is_word(
        top[0].cells[0]
    ):
        raise too_large
    layout = _find_layout(sheet, top, has_diagonal)
    return _read_square(sheet, layout, chain(top, rows), has_diagonal)


def _is_title(row: Row, following: Row, last: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    start = next(column for column, cell in enumerate(last.cells) if cell)
    numbers = sum(not is_word(cell) for cell in last.cells)
    header_follows = all(map(is_word, following.cells)) or not any(following.cells[: start + 1])
    return is_word(filled[0]) and (len(filled) < numbers - 1 or header_follows)


def _is_edge_list(top: Sequence[Row]) -> bool:
    """Three links can pass for a 3 × 3 matrix."""
    first = top[0]
    if first.width >= MOST_EDGE_COLUMNS:
        return False
    keys = [header_key(cell) for cell in first.cells]
    names = {header_key(row.cells[0]) for row in top[1:]}
    if sum(bool(EDGE_WORD.search(key)) and key not in names for key in keys) >= 2:
        return True
    links = [row.cells[:3] for row in top[-3:] if row.width == 3]
    if len(links) < 3 or len(top) > 4 or not first.cells[0]:
        return False
    has_ids = all(cell.isdecimal() and int(cell) > 0 for link in links for cell in link[:2])
    return has_ids and not any(link[2].isdecimal() for link in links) and is_word(first.cells[0])


def _needs_columns(sheet: Sheet, first: Row, problem: str) -> InputError:
    names = [as_yaml(shorten(cell)) for cell in first.cells if cell]
    advice = "An edge list needs the header from,to,value."
    if 3 <= len(names) < 10 and all(map(is_word, names)):
        advice = (
            "For an edge list, name its columns, as in "
            f"columns: {{from: {names[0]}, to: {names[1]}, value: {names[2]}}} beside file."
        )
    return sheet.error(f"{problem}.\n{advice}")


def _find_layout(sheet: Sheet, top: list[Row], has_diagonal: bool) -> _Layout:
    first = top[0]
    left = min(next(c for c, cell in enumerate(row.cells) if cell) for row in top)
    width = max(row.width for row in top[:1] + top[-2:])
    header = first.cells[left : first.width]
    every_row = islice(sheet.starts_of_rows(left + 1), 2 * limits.MATRIX_PATCHES)
    edge = [Row(r.line, [*r.cells[left : left + 1], ""]) for r in every_row if r.line >= first.line]
    names = [row.cells[0] for row in edge]
    for row in edge[1:][:1] + edge[1:][-1:]:
        if _heads_totals(row.cells[0], header):
            raise InputError(
                f"{sheet.place(row.line)}: this looks like a row of totals. Delete it."
            )
    for column, cell in enumerate(header[1:], left + 1):
        if cell in (header[1], header[-1]) and _heads_totals(cell, names):
            place = sheet.place(first.line, column)
            raise InputError(f"{place}: this looks like a column of totals. Delete it.")

    _check_side_of_labels(sheet, top, header, len(edge))
    count, span = len(edge), width - left
    is_short = sheet.delimiter and len(first.cells) == width - 1  # As from R's write.table.
    if _is_header(header, has_diagonal) and not is_short and count > 1:
        own = positions(names[1:], header[1:]) + left + 1
        others = sorted(set(range(left + 1, max(row.width for row in top))) - set(own.tolist()))
        if others and own.min() > left and all(_holds_notes(top[1:], c) for c in others):
            columns = sorted(own.tolist())
            labels = [first.cells[column] for column in columns]
            return _Layout(
                edge[1].line, columns, max(*columns, *others) + 1, labels, names[1:], header[0]
            )
    both = count == span > 1 and bool(is_short or _is_header(header, has_diagonal))
    has_header, has_names = both or count == span + 1, both or count == span - 1
    size = span - has_names
    # Words along an edge that should hold numbers mean a row or a column too many.
    inner = names[1:] if has_header else header[1:]
    stray = has_header != has_names and 1 < size < 2 * sum(map(is_word, inner))
    if count - has_header != size or stray:
        problem = f"there are {count:,} rows and {span:,} columns, labels included"
        raise _needs_columns(sheet, first, f"{problem}, but a matrix must be square")
    return _Layout(
        edge[has_header].line,
        list(range(left + has_names, width)),
        width,
        header[-size:] if has_header else None,
        names[has_header:] if has_names else None,
        header[0] if both and len(header) == span else "",
    )


def _check_side_of_labels(sheet: Sheet, top: list[Row], header: list[str], count: int) -> None:
    """Refuse a square of numbers with labels on its right. It has `count` rows with any header."""
    rows = [[cell for cell in row.cells if cell] for row in top[1:]]
    if not rows or any(len(row) != len(rows[0]) or any(map(is_word, row[:-1])) for row in rows):
        return
    last, size = [row[-1] for row in rows], len(rows[0]) - 1
    is_named = all(is_word(cell) and cell.casefold() not in MISSING for cell in last)
    is_as_the_header = set(last) <= set(header[:size]) and all(map(is_word, header[size:]))
    if size > 1 and count - size in (0, 1) and (is_named or is_as_the_header):
        raise sheet.error("its rows are labelled in the last column. Move that to the front.")


def _heads_totals(label: str, other_edge: Sequence[str]) -> bool:
    """Baie de Somme is a patch, and so on both edges if both are labelled."""
    is_lone = label not in other_edge and all(map(is_word, other_edge[1:]))
    return is_total(label) or (is_lone and mentions_total(label))


def _is_header(cells: list[str], has_diagonal: bool) -> bool:
    """Whether the first row of a square of cells is a header, and so its first column too."""
    corner, *rest = cells
    if any(rest) and all(map(is_word, rest)):
        return True
    numbered = all(c.isdigit() or is_word(c) for c in rest) and len(set(rest)) == len(rest)
    return is_word(corner) and (numbered or (has_diagonal and corner.casefold() != "na"))


def _holds_notes(rows: Sequence[Row], column: int) -> bool:
    cells = [cell for row in rows for cell in row.cells[column : column + 1]]
    return 2 * sum(not is_word(cell) for cell in cells) < len(rows) or any(
        is_word(cell) and cell.casefold() not in MISSING for cell in cells
    )


def _read_square(
    sheet: Sheet, layout: _Layout, rows: Iterable[Row], has_diagonal: bool
) -> MatrixFile:
    sets, order = _label_sets(sheet, layout)
    size, first, last = len(layout.columns), layout.columns[0], layout.columns[-1]
    is_block = last - first + 1 == size
    numbers, values = NumberReader(sheet), np.empty((size, size))
    for i, (line, cells) in enumerate(row for row in rows if row.line >= layout.first_line):
        if any(cells[layout.width :]):
            raise InputError(f"{sheet.place(line)}: this row has more cells than the others.")
        cells = cells + [""] * (last + 1 - len(cells))
        cells = cells[first : last + 1] if is_block else [cells[c] for c in layout.columns]
        if not has_diagonal:
            cells[i if order is None else order[i]] = "0"
        values[i] = numbers.read_shares(cells, lambda j: (line, layout.columns[j]))  # noqa: B023
    numbers.check_marks()
    if size > 2 and values[-1, -1] > 0 and _ends_in_sums(values) and _ends_in_sums(values.T):
        last_label = sets[0].labels[-1] if sets else "unlabelled"
        message = "the last row and column are the totals of the others"
        if not last_label or mentions_total(last_label):
            raise sheet.error(f"{message}. Delete them.")
        notice(f"{sheet.path}: {message}. They are read as a patch; if they are none, delete them.")
    values = values if order is None else values[:, order]
    return MatrixFile(values, sets, None, _origin(layout.corner), numbers.percentage)


def _ends_in_sums(values: Array) -> bool:
    return bool(np.allclose(values[:-1].sum(axis=0), values[-1], rtol=1e-3, atol=0))


def _origin(corner: str) -> str | None:
    """What a corner such as to\\from says. Only whole words count."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", corner).casefold()
    words = re.findall(r"(?<![^\W\d_])(to|from)(?![^\W\d_])", spaced)
    return {("to", "from"): "columns", ("from", "to"): "rows"}.get(tuple(words))


def _label_sets(sheet: Sheet, layout: _Layout) -> tuple[list[LabelSet], Array | None]:
    """The sets of labels for the rows, and where each row's column is."""
    header, names, size = layout.header, layout.names, len(layout.columns)
    if not header and (commented := _commented_header(sheet, size)):
        if not names and sheet.delimiter != " " and not first_repeat(commented):
            return [LabelSet(commented, made_up=True)], None
        header = commented if names and reordering(names, commented) is not None else None
    for edge in header, names:
        _check_labels(sheet, edge or [])
    is_by_r = bool(header) and all(re.fullmatch(r"[VX]\d+", label) for label in header or ())
    if header and is_by_r:
        header = _without_r_prefix(header, names)
    if header and names:
        return _labels_on_both_edges(sheet, layout, header, names, is_by_r)
    labels = header or names
    return [LabelSet(labels, is_by_r and labels == row_numbers(size))] if labels else [], None


def _commented_header(sheet: Sheet, size: int) -> list[str] | None:
    """NumPy puts a # before the header."""
    if sheet.comment and sheet.comment.width - size in (0, 1):
        return sheet.comment.cells[: sheet.comment.width][-size:]
    return None


def _check_labels(sheet: Sheet, edge: list[str]) -> None:
    for label in edge:
        if fault := cell_fault(label):
            raise sheet.error(f"a row or column is labelled {shorten(label)}, {fault}.")
    if repeat := first_repeat(edge):
        label = shorten(edge[repeat[0]]) or "with a blank"
        raise sheet.error(f"two rows or columns are labelled {label}. Give each its own label.")


def _without_r_prefix(header: list[str], names: list[str] | None) -> list[str]:
    """R heads unnamed columns V1, V2, …, and puts an X before a header that is a number."""
    prefix = header[0][0]
    if names:
        is_added = prefix == "X" or reordering(names, header) is None
    else:
        is_added = counts_up(header, prefix)
    return [label[1:] for label in header] if is_added else header


def _labels_on_both_edges(
    sheet: Sheet, layout: _Layout, header: list[str], names: list[str], is_by_r: bool
) -> tuple[list[LabelSet], Array | None]:
    """They must agree, unless one edge is only R's count of the rows or the columns."""
    numbers = row_numbers(len(names))
    if (order := reordering(names, header)) is not None:
        may_be_counts = [names, header] if is_by_r else [names]
        is_from_r = is_by_r or (sheet.quotes_first_cells() and not layout.corner)
        if is_from_r and names != header and numbers in may_be_counts:
            raise sheet.error(
                "its rows and columns are numbered in different orders, and one may be only R's "
                "count of them.\nSave it with the same labels, in the same order, on both."
            )
        return [LabelSet(names, is_by_r and names == numbers)], order
    if is_by_r and header == numbers:
        return [LabelSet(names)], None
    if counts_rows(names) and (
        positions(names, header).max() < 0 or is_by_r or sheet.quotes_first_cells()
    ):
        return [LabelSet(layout.header or header), LabelSet(names, made_up=True)], None
    unmatched = differences(names, "the rows", header, "the columns")
    raise sheet.error(f"the rows and the columns must have the same labels.\n{unmatched}")
