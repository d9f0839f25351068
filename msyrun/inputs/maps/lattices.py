"""Where on a map the edges of a reserve may run: along a raster's cells, or between polygons."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from pyproj import CRS

from msyrun.arrays import Array
from msyrun.inputs.maps.geodesy import measured
from msyrun.inputs.maps.patch_map import Grid, PatchMap
from msyrun.models.lattice import Lattice

WHOLE_GRID, MOST_CELLS = 2**18, 2**21  # Over the one a raster is cropped; over the other, thinned.
MOST_LINES = 400  # Of each kind, along each axis of a map of polygons.
LINES_PER_LENGTH = 8  # Across the shortest length that the rules name.
# Of the map's extent. No line runs nearer a centre, so no change of projection can move it across.
CLEARANCE = 1e-5


def lattice_of(place: PatchMap, lengths: Sequence[float]) -> Lattice:
    """`lengths` are those that the rules of size name, in km."""
    if place.grid:
        return _of_cells(place, place.grid, max(lengths, default=0))
    return _between_shapes(place, lengths)


def _of_cells(place: PatchMap, grid: Grid, longest: float) -> Lattice:
    assert place.cells is not None
    cell = np.column_stack(np.divmod(place.cells, grid.shape[1]))
    around = round(360 / grid.cell_width) * (place.x > place.seam)
    cell[:, 1] += around
    first, last = np.zeros(2, dtype=int), np.add(grid.shape, [0, around.max()])
    is_cropped = around.any() or last.prod() > WHOLE_GRID
    if is_cropped:
        side = min(grid.cell_width * place.km[0], grid.cell_height * place.km[1])
        margin = math.ceil(min(2 * longest / side, max(grid.shape)))
        first = np.maximum(cell.min(axis=0) - margin, first)
        last = np.minimum(cell.max(axis=0) + 1 + margin, last)
        last[1] = min(last[1], first[1] + (around.max() or last[1]))
    stride = math.ceil(math.sqrt((last - first).prod() / MOST_CELLS))
    rows, columns = (
        np.append(np.arange(a, b, stride), b) for a, b in zip(first, last, strict=True)
    )
    x, y = grid.west + columns * grid.cell_width, grid.north - rows * grid.cell_height
    area, across, down = measured(place, x, y)
    if place.land is not None:
        own = np.arange(first[1], last[1]) % (around.max() or grid.shape[1])
        is_sea = ~place.land[first[0] : last[0]].take(own, axis=1, mode="clip")
        for axis, lines in enumerate((rows, columns)):
            is_sea = np.add.reduceat(is_sea, lines[:-1] - lines[0], axis, dtype=np.int32)
        area = area * is_sea / np.outer(np.diff(rows), np.diff(columns))
    cell = (cell - first) // stride
    is_complete = stride == 1 and not (is_cropped and longest)
    return Lattice(x, y, cell, np.hstack([cell, cell + 1]), area, across, down, is_complete)


def _between_shapes(place: PatchMap, lengths: Sequence[float]) -> Lattice:
    assert place.shapes
    west, south, east, north = shapely.bounds(place.shapes.valid).T
    extent = max(east.max() - west.min(), north.max() - south.min()) or 1 / place.km[0]
    clearance = CLEARANCE * extent
    x = _lines(place.x, west, east, np.divide(lengths, place.km[0]), clearance)
    y = _lines(-place.y, -north, -south, np.divide(lengths, place.km[1]), clearance)
    if CRS(place.crs).is_geographic:
        y = np.unique(np.clip(y, -90, 90))
    cell = np.column_stack([np.searchsorted(y, -place.y), np.searchsorted(x, place.x)]) - 1
    starts = [np.searchsorted(y, clearance - north) - 1, np.searchsorted(x, west + clearance) - 1]
    ends = [np.searchsorted(y, -south - clearance), np.searchsorted(x, east - clearance)]
    outline = np.column_stack([*starts, *ends])
    is_complete = not lengths and len(cell) <= MOST_LINES
    return Lattice(x, -y, cell, outline, *measured(place, x, -y), is_complete)


def _lines(centre: Array, low: Array, high: Array, lengths: Array, clearance: float) -> Array:
    """Midway between the centres, at the shapes' own ends, and evenly if sizes must be met."""
    centre = np.unique(centre)
    margin = min(lengths.max(initial=0), 10 * clearance / CLEARANCE)
    ends = (
        min(low.min(), centre[0] - 1e3 * clearance) - margin,
        max(high.max(), centre[-1] + 1e3 * clearance) + margin,
    )
    kinds = [(centre[1:] + centre[:-1]) / 2, np.unique(np.append(low, high))]
    kinds = [each[:: len(each) // MOST_LINES + 1] for each in kinds]
    if len(lengths):
        step = max(lengths.min() / LINES_PER_LENGTH, np.ptp(ends) / MOST_LINES)
        kinds.append(np.arange(*ends, step))
    lines = np.unique(np.concatenate([ends, *kinds]))
    beyond = np.searchsorted(centre, lines + clearance)
    lines = lines[np.searchsorted(centre, lines - clearance) == beyond]
    return lines[np.diff(lines, prepend=-np.inf) > clearance]
