"""Putting a matrix in the order of the patches, with origins in columns."""

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, notice
from msyrun.inputs import limits
from msyrun.inputs.entry import Entry
from msyrun.inputs.labels import counts_up, differences, positions, reordering
from msyrun.inputs.matrices import NEEDS_ORIGIN, Matrix, MatrixSource
from msyrun.inputs.matrix_files import Grid


def arranged(
    grid: Grid, entry: Entry, source: MatrixSource, labels: Array | None, size: int | None
) -> tuple[Matrix, Array | None]:
    """The matrix in the order of `labels`, and the labels: its own, if none were given.

    `size` is the number of patches, if other parameters fix it.
    """
    if grid.is_edge_list:
        values, labels = _edges_in_order(grid, source, labels, size)
    elif source.origin is None:
        raise entry.error(f"{entry.name} {NEEDS_ORIGIN}")
    elif grid.origin not in (None, source.origin):
        raise entry.error(
            f"{entry.name} has origin: {source.origin}, but the corner of {source.file} says that "
            f"the origins are its {grid.origin}. Change one of them."
        )
    else:
        values, labels = _square_in_order(grid, source, labels, size)
        values = values.T if source.origin == "rows" else values
    values = np.multiply(values, source.scale, order="C")
    if not grid.has_diagonal:
        np.fill_diagonal(values, 0)
    for ends in np.argwhere(values < 0)[:1]:
        raise entry.error(
            f"{entry.name} holds {values[*ends]:g}, but its values must be at least 0."
        )
    return Matrix(values, source), labels


def _square_in_order(
    grid: Grid, source: MatrixSource, labels: Array | None, size: int | None
) -> tuple[Array, Array | None]:
    if grid.labels is None or (labels is None and size not in (None, len(grid.labels))):
        return grid.values, labels
    if labels is None:
        if size and not counts_up(grid.labels):
            notice(
                f"{source.file} has labels, but there is no patch column to match them with, "
                "so all values are taken to be in the order of its rows."
            )
        return grid.values, np.array(grid.labels, dtype=object)
    order = reordering(labels.ravel().tolist(), grid.labels)
    if order is None and grid.labels_may_be_made_up:
        return grid.values, labels
    if order is None:
        raise _mismatch(source, grid.labels, labels)
    return grid.values[np.ix_(order, order)], labels


def _edges_in_order(
    grid: Grid, source: MatrixSource, labels: Array | None, size: int | None
) -> tuple[Array, Array]:
    named = grid.labels or []
    if labels is None and all(label.isdecimal() and len(label) < 5 for label in named):
        count = size or min(max(map(int, named)), limits.MATRIX_PATCHES)
        labels = np.arange(1, count + 1).astype(str).astype(object)
    if labels is None and size:
        raise InputError(
            f"{source.file}: an edge list names its patches, so the other values need labels too. "
            "Add a patch column to the table, or patch: [...] to the parameters."
        )
    labels = np.array(named, dtype=object) if labels is None else labels.ravel()
    order = positions(named, labels.tolist())
    if order.min() < 0 or len(set(order)) < len(order):
        raise _mismatch(source, named, labels)
    values = np.zeros((len(labels), len(labels)))
    values[np.ix_(order, order)] = grid.values
    return values, labels


def _mismatch(source: MatrixSource, own: list[str], labels: Array) -> InputError:
    unmatched = differences(own, "the matrix", labels.ravel().tolist(), "the patch column")
    return InputError(f"{source.file}: its labels must match the patches' labels.\n{unmatched}")
