"""The lines along which the edges of a reserve may run.

A box is four line numbers along a last axis: top, left, bottom and right. Four zeros are no box.
A network is boxes × 4.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msyrun.arrays import Array
from msyrun.content import Content


@dataclass(frozen=True, eq=False)
class Lattice(Content):
    """Lines from west to east, and from north to south.

    Attributes:
        x: Where each upright line lies, in the map's coordinates.
        y: Likewise each level line.
        cell: Patches × 2: the row and the column that hold each patch's centre.
        outline: Patches × 4: the box that holds all of each patch.
        area: By row and column, in km², less land. An axis of length 1 stands for all.
        across: The length in km of each piece of each level line, likewise.
        down: The same for the upright lines.
        is_complete: Whether its boxes can hold any set of patches that a reserve could.
    """

    x: Array
    y: Array
    cell: Array
    outline: Array
    area: Array
    across: Array
    down: Array
    is_complete: bool = True

    @classmethod
    def along_rows(cls, patches: int) -> "Lattice":
        """One row, in which a box's size is its number of patches."""
        cell, one = np.arange(patches)[:, None] * [0, 1], np.ones((1, 1))
        outline = np.hstack([cell, cell + 1])
        return cls(np.arange(patches + 1.0), np.arange(2.0), cell, outline, one, one, one)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y) - 1, len(self.x) - 1

    def size(self, boxes: Array) -> Array:
        top, left, bottom, right = sides(boxes)
        if self.area.size == 1:
            return self.area.item() * (bottom - top) * (right - left)
        return _within(self._summed_area, top, left, bottom, right)

    def width(self, boxes: Array) -> Array:
        """The shortest of the four sides."""
        top, left, bottom, right = sides(boxes)
        if self.across.size == self.down.size == 1:
            return np.minimum(
                self.across.item() * (right - left), self.down.item() * (bottom - top)
            )
        east, south = self._distances
        lengths = [east[row, right] - east[row, left] for row in (top, bottom)]
        lengths += [south[bottom, column] - south[top, column] for column in (left, right)]
        return np.min(lengths, axis=0)

    def reserve_of_patch(self, network: Array) -> Array:
        """The number, from 1, of the box that holds each patch's centre, or else 0."""
        rows, columns = self._occupied
        number = np.zeros((rows[-1], columns[-1]), dtype=np.int32)
        for index, (top, left, bottom, right) in enumerate(network.tolist(), 1):
            number[rows[top] : rows[bottom], columns[left] : columns[right]] = index
        return number[rows[self.cell[:, 0]], columns[self.cell[:, 1]]].astype(int)

    def summed(self, by_patch: Array) -> Array:
        """A summed-area table of terms × patches, for `held` (Crow 1984)."""
        rows, columns = self._occupied
        table = np.zeros((rows[-1] + 1, columns[-1] + 1, len(by_patch)))
        np.add.at(table, (rows[self.cell[:, 0] + 1], columns[self.cell[:, 1] + 1]), by_patch.T)
        return table.cumsum(axis=0, out=table).cumsum(axis=1, out=table)

    def held(self, table: Array, boxes: Array) -> Array:
        """Each term's total over the patches in each box, along a last axis."""
        (rows, columns), (top, left, bottom, right) = self._occupied, sides(boxes)
        return _within(table, rows[top], columns[left], rows[bottom], columns[right])

    @cached_property
    def _occupied(self) -> list[Array]:
        """For each line, how many rows or columns before it hold a patch. Tables skip the rest."""
        return [
            np.append(0, np.cumsum(np.bincount(own, minlength=count) > 0))
            for own, count in zip(self.cell.T, self.shape, strict=True)
        ]

    @cached_property
    def _summed_area(self) -> Array:
        return np.pad(np.broadcast_to(self.area, self.shape).cumsum(0).cumsum(1), (1, 0))

    @cached_property
    def _distances(self) -> tuple[Array, Array]:
        """To each crossing of two lines: from the western edge, and from the northern."""
        rows, columns = self.shape
        east = np.broadcast_to(self.across, (rows + 1, columns)).cumsum(axis=1)
        south = np.broadcast_to(self.down, (rows, columns + 1)).cumsum(axis=0)
        return np.pad(east, ((0, 0), (1, 0))), np.pad(south, ((1, 0), (0, 0)))


def sides(boxes: Array) -> tuple[Array, Array, Array, Array]:
    return boxes[..., 0], boxes[..., 1], boxes[..., 2], boxes[..., 3]


def is_box(boxes: Array) -> Array:
    return boxes[..., 2] > 0


def overlap(first: Array, second: Array) -> Array:
    """Boxes that only touch do not."""
    (top, left, bottom, right), (north, west, south, east) = sides(first), sides(second)
    return (top < south) & (north < bottom) & (left < east) & (west < right)


def _within(table: Array, top: Array, left: Array, bottom: Array, right: Array) -> Array:
    flat, step = table.reshape(-1, *table.shape[2:]), table.shape[1]
    lower, upper = bottom * step, top * step
    return (flat.take(lower + right, 0) - flat.take(lower + left, 0)) - (
        flat.take(upper + right, 0) - flat.take(upper + left, 0)
    )
