"""A matrix as a row for each link, read a block at a time so that memory stays near its size."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, notice, shorten
from msyrun.inputs import limits
from msyrun.inputs.matrices.matrix import (
    BLOCK_LINKS,
    TOO_LARGE,
    EdgeColumns,
    MatrixFile,
    MatrixSource,
)
from msyrun.inputs.tables.cell_numbers import NumberReader, is_word
from msyrun.inputs.tables.checks import STACKING_HEADER
from msyrun.inputs.tables.columns import Header
from msyrun.inputs.tables.labels import as_yaml, header_key
from msyrun.inputs.tables.matching import LabelSet
from msyrun.inputs.tables.sheets import Row
from msyrun.inputs.tables.totals import is_total

# Columns that describe a link or its ends, and so never tell matrices apart.
DESCRIPTIVE = re.compile(r"(^|_)(from|to|notes?|comments?|remarks?|source|name|zone|region)(_|$)")
# Even with no link twice, these mark the links of different animals.
OF_ANIMALS = re.compile(r"(^|_)(species|spp?|taxon|fish|stock|feature)(_|$)|^type$")
MOST_KINDS = 50


def read_edges(
    header: Header, rows: Iterable[Row], source: MatrixSource, has_diagonal: bool
) -> MatrixFile:
    """Without `has_diagonal`, a link from a patch to itself may hold anything."""
    sheet, names = header.sheet, source.columns or EdgeColumns()
    roles = {"from": names.origin, "to": names.to, "value": names.value}
    start, end, amount = (header.require(name, role) for role, name in roles.items())
    taken = {start, end, amount, *(header.find(name) for name in source.where or ())}
    kinds: dict[int, dict[str, None]] = {
        column: {} for column, name in enumerate(header.names) if name and column not in taken
    }
    index: dict[str, int] = {}
    origins, targets, values = array("h"), array("h"), array("d")
    numbers = NumberReader(sheet)
    for lines, columns in _blocks(header.selected(rows, source.where)):
        for column, ends in (start, origins), (end, targets):
            cells = columns[column]
            for label in dict.fromkeys(cells):
                if label not in index:
                    _check_label(header, label, lines[cells.index(label)], column)
                    index[label] = len(index)
                    if len(index) > limits.MATRIX_PATCHES:
                        raise sheet.error(f"the matrix {TOO_LARGE}")
            ends.extend(map(index.__getitem__, cells))
        texts = list(columns[amount])
        if not has_diagonal:
            links = zip(texts, columns[start], columns[end], strict=True)
            texts = [text if origin != target else "0" for text, origin, target in links]
        shares = numbers.read_shares(texts, lambda row: (lines[row], amount))  # noqa: B023
        values.frombytes(shares.tobytes())
        for column, seen in kinds.items():
            if len(seen) <= MOST_KINDS:
                seen |= dict.fromkeys(columns[column])
    if not values:
        raise sheet.error("the edge list has no rows under its header.")
    numbers.check_marks()

    labels = _in_order(list(index))
    rank = np.argsort([index[label] for label in labels]).astype(np.int16)
    to, origin = (rank[np.frombuffer(ends, np.int16)] for ends in (targets, origins))
    repeat = _first_repeated_link(to, origin, len(labels))
    _check_one_matrix(header, kinds, len(values), repeat is not None)
    if repeat is not None:
        again = (row for row in sheet.rows() if row.line > header.line)
        line_of = (row.line for row in header.selected(again, source.where))
        earlier, later = (
            line for i, line in enumerate(islice(line_of, repeat[1] + 1)) if i in repeat
        )
        raise InputError(
            f"{sheet.place(later)}: the link from {shorten(labels[origin[repeat[1]]])} to "
            f"{shorten(labels[to[repeat[1]]])} is already on line {earlier}. Keep one."
        )
    return MatrixFile(
        np.frombuffer(values), [LabelSet(labels)], (to, origin), None, numbers.percentage
    )


def _blocks(rows: Iterator[Row]) -> Iterator[tuple[tuple[int, ...], list[tuple[str, ...]]]]:
    while block := list(islice(rows, BLOCK_LINKS)):
        lines, cells = zip(*block, strict=True)
        yield lines, list(zip(*cells, strict=False))


def _check_label(header: Header, label: str, line: int, column: int) -> None:
    header.sheet.check_cell(label, header.names[column], line, column)
    if is_total(label):
        raise InputError(f"{header.sheet.place(line)}: this looks like a row of totals. Delete it.")
    if label in ("", "NA"):
        raise InputError(f"{header.sheet.place(line, column)}: from and to must both name a patch.")


def _in_order(labels: list[str]) -> list[str]:
    """Sorted, so that the order of the rows cannot change the order of the patches."""

    def natural(label: str) -> list[tuple[int, str]]:
        return [
            (len(part.lstrip("0")) * part.isdecimal(), part) for part in re.split(r"(\d+)", label)
        ]

    return sorted(labels, key=natural)


def _first_repeated_link(to: Array, origin: Array, size: int) -> tuple[int, int] | None:
    seen = np.zeros((size, size), dtype=bool)
    for first in range(0, len(to), BLOCK_LINKS):
        seen[to[first : first + BLOCK_LINKS], origin[first : first + BLOCK_LINKS]] = True
    if np.count_nonzero(seen) == len(to):
        return None
    _, firsts, link = np.unique(
        to.astype(np.int32) * size + origin, return_index=True, return_inverse=True
    )
    later = int(np.argmax(firsts[link] != np.arange(len(to))))
    return int(firsts[link[later]]), later


def _check_one_matrix(
    header: Header, kinds: dict[int, dict[str, None]], links: int, has_repeats: bool
) -> None:
    """Refuse the links of several species, years or the like."""
    for column, seen in kinds.items():
        name, values = header.names[column], list(seen)
        key = header_key(name)
        if not 1 < len(values) <= MOST_KINDS:
            continue
        is_category = all(values) and len(values) < links and not DESCRIPTIVE.search(key)
        is_kind = STACKING_HEADER.search(key) or (is_category and all(map(is_word, values)))
        message = (
            f"the column {shorten(name)} holds {first_few(values)}, so these may be several "
            f"matrices.\nKeep one, with where: {{{as_yaml(name)}: {as_yaml(values[0])}}} beside "
            "file, or list all its values there if they are one."
        )
        if OF_ANIMALS.search(key) or (has_repeats and (is_kind or is_category)):
            raise header.sheet.error(message)
        if is_kind:
            notice(f"{header.sheet.path}: {' '.join(message.splitlines())}")
