"""Where to draw each patch. The figures and the report's own map share this."""

import math
from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.table import Table

MARGIN = 0.05
MOST_LAND_PIXELS = 1200
NARROWEST = 0.6  # A straight coast still gets a map this wide for its length.


@dataclass(frozen=True)
class Frame:
    """`places` is patches × 2, and `existing` marks today's reserves.

    A GIS map is in km, has a `scale_km` for its scale bar, and has `outlines` or a `cell` size.
    `land` is a mask that fills the `bounds`: west, south, east and north.
    """

    labels: Array
    existing: Array
    places: Array | None = None
    bounds: tuple[float, ...] = (0, 0, 1, 1)
    scale_km: float | None = None
    cell: tuple[float, float] | None = None
    land: Array | None = None
    outlines: list[list[Array]] | None = None

    @property
    def aspect(self) -> float:
        west, south, east, north = self.bounds
        return (north - south) / (east - west)


def frame_of(plan: Table, place: PatchMap | None = None) -> Frame:
    labels = plan["patch"]
    existing = plan.get("closed", np.zeros(len(labels), dtype=bool))
    if place and place.grid:
        return _of_a_grid(labels, existing, place)
    if place and place.shapes:
        outlines = [[ring * place.km for ring in rings] for rings in place.shapes.outlines]
        corners = np.concatenate([place.positions, *(ring for each in outlines for ring in each)])
        bounds = _around(corners, MARGIN)
        has_shapes = all(outlines)
        scale = _round_length(bounds)
        return Frame(
            labels,
            existing,
            place.positions,
            bounds,
            scale,
            outlines=outlines if has_shapes else None,
        )
    if "x" in plan and "y" in plan:
        places = np.column_stack([plan["x"], plan["y"]])
        return Frame(
            labels, existing, places, _around(places, 4 * MARGIN if len(places) < 30 else MARGIN)
        )
    return Frame(labels, existing)


def _of_a_grid(labels: Array, existing: Array, place: PatchMap) -> Frame:
    """Cropped to the patches, with a margin."""
    grid = place.grid
    assert grid and place.cells is not None
    at = np.array(np.divmod(place.cells, grid.shape[1]))
    around = round(360 / grid.cell_width) * (place.x > place.seam)
    at[1] += around
    margin = 2 + int(2 * MARGIN * np.ptp(at, axis=1).max())
    top, left = np.maximum(at.min(axis=1) - margin, 0)
    bottom, right = np.minimum(at.max(axis=1) + margin + 1, np.add(grid.shape, [0, around.max()]))
    width, height = grid.cell_width * place.km[0], grid.cell_height * place.km[1]
    west, north = grid.west * place.km[0], grid.north * place.km[1]
    bounds = (
        west + left * width,
        north - bottom * height,
        west + right * width,
        north - top * height,
    )
    stride = -(-max(bottom - top, right - left) // MOST_LAND_PIXELS)
    land = place.land
    if land is not None:
        columns = np.arange(left, right, stride) % (around.max() or grid.shape[1])
        land = land[top:bottom:stride].take(columns, axis=1, mode="clip")
    return Frame(
        labels, existing, place.positions, bounds, _round_length(bounds), (width, height), land
    )


def _around(points: Array, margin: float) -> tuple[float, ...]:
    low, high = points.min(axis=0), points.max(axis=0)
    longest = (high - low).max() or 1
    half = np.maximum((high - low) / 2 + margin * longest, NARROWEST * longest / 2)
    return (*((low + high) / 2 - half), *((low + high) / 2 + half))


def _round_length(bounds: tuple[float, ...]) -> float:
    most = (bounds[2] - bounds[0]) / 3
    power = 10.0 ** math.floor(math.log10(most))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= most * (1 + 1e-9))
