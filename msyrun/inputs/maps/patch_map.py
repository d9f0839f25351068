"""Where the patches are, in plain arrays that the reports and the output files can use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msyrun.arrays import Array


@dataclass(frozen=True)
class Grid:
    """Cells from the north-west corner, row by row, however the file ordered them.

    `flips` are the axes that the file has reversed, and `transform` is the file's own.
    """

    shape: tuple[int, int]
    west: float
    north: float
    cell_width: float
    cell_height: float
    flips: tuple[int, ...]
    transform: tuple[float, ...]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        rows, columns = self.shape
        south, east = self.north - rows * self.cell_height, self.west + columns * self.cell_width
        return self.west, south, east, self.north

    def cell_at(self, x: Array, y: Array) -> Array:
        """The flat position of the cell under each point, or −1."""
        # A point on an edge must fall the same way whatever the rounding.
        row = np.floor((self.north - y) / self.cell_height + 1e-7)
        column = np.floor((x - self.west) / self.cell_width + 1e-7)
        inside = (row >= 0) & (row < self.shape[0]) & (column >= 0) & (column < self.shape[1])
        cell = np.full(len(x), -1)
        cell[inside] = row[inside] * self.shape[1] + column[inside]
        return cell

    def centres(self, cells: Array) -> tuple[Array, Array]:
        row, column = np.divmod(cells, self.shape[1])
        return self.west + (column + 0.5) * self.cell_width, self.north - (
            row + 0.5
        ) * self.cell_height


@dataclass(frozen=True)
class Shapes:
    """Features as their file has them: WKB, and attributes, masked if null. `area` is in km²."""

    geometry: Array
    attributes: dict[str, Array]
    area: Array
    # Each one's rings, in the coordinates of `PatchMap.x` and `y`, simplified for drawing.
    outlines: list[list[Array]]
    valid: Array  # Shapely's geometries, in those coordinates too.


@dataclass(frozen=True, eq=False)
class PatchMap:
    """The patches' centres in the coordinate system `crs` (WKT), with their `grid` or `shapes`.

    Across the `seam` of a map in degrees, such as 180°, x runs on past it. `km` is the length of
    one unit of x and of y. `cells` are the patches' flat positions in the grid, and `land`
    is a mask of it.
    """

    name: str
    crs: str
    x: Array
    y: Array
    km: tuple[float, float]
    grid: Grid | None = None
    cells: Array | None = None
    land: Array | None = None
    shapes: Shapes | None = None
    seam: float = np.inf

    @cached_property
    def positions(self) -> Array:
        """Patches × 2, in km."""
        return np.column_stack([self.x, self.y]) * self.km

    @property
    def own_x(self) -> Array:
        """As the file has it."""
        return np.where(self.x > self.seam, self.x - 360, self.x)
