"""A layer of polygons or points, with their attributes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from msyrun.arrays import Array
from msyrun.errors import InputError, notice, plural
from msyrun.inputs import limits
from msyrun.inputs.maps.formats import check_range
from msyrun.inputs.maps.geodesy import drawing_km, moved, unwrapped
from msyrun.inputs.maps.patch_map import PatchMap, Shapes
from msyrun.inputs.sources import LayerSource
from msyrun.inputs.tables.sheets import Row, Sheet

SEGMENTS = 64  # Around a polygon: enough for its area to survive a change of projection.
DRAWN_DETAIL = 3000  # Outlines keep what is over one part in so many of the map.
LONGEST_EDGE = 270  # Degrees. A longer one is meant to go the other way round.
# East and south, in degrees or in metres: about 0.1 mm, and along no usual edge.
NUDGES = {True: (1e-9, -0.6e-9), False: (1e-4, -0.6e-4)}


@dataclass(frozen=True)
class Features(Sheet):
    """As a sheet, its rows are the attributes, and a row's line is its feature's number.

    `wkb` is as the file has it. `geometry` is valid, and runs on past the `seam`.
    """

    source: LayerSource
    crs: CRS
    wkb: Array
    geometry: Array
    attributes: dict[str, Array]
    seam: float
    name_length: int | None = None
    key_column: int | None = None
    is_layer = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", self.source.file)

    @property
    def bounds(self) -> tuple[float, ...]:
        return tuple(shapely.total_bounds(self.geometry))

    def rows(self) -> Iterator[Row]:
        yield Row(0, list(self.attributes) or [""])
        columns = [list(map(_text, values.tolist())) for values in self.attributes.values()]
        for line in range(len(self.wkb)):
            yield Row(line + 1, [column[line] for column in columns] or [""])

    def place(self, line: int, column: int | None = None) -> str:
        field = "" if column is None else f" (column {list(self.attributes)[column]})"
        return f"{self.path}, feature {line}{field}"

    def under(self, x: Array, y: Array, with_edges: bool = False) -> Array:
        """Pairs of a point and a feature that covers it: 2 × pairs.

        Like a raster's cell, a polygon holds its western and northern edges, but not the others.
        """
        if not with_edges:
            east, north = NUDGES[self.crs.is_geographic]
            x, y = x + east, y + north
        west, south, east, north = self.bounds
        pairs = []
        for turn in (0, 360, -360) if self.crs.is_geographic else (0,):
            near = np.flatnonzero(
                (x + turn >= west) & (x + turn <= east) & (y >= south) & (y <= north)
            )
            tree = shapely.STRtree(shapely.points(x[near] + turn, y[near]))
            feature, point = tree.query(self.geometry, "intersects")
            pairs.append([near[point], feature])
        return np.hstack(pairs)

    def as_patches(self, kept: Array) -> PatchMap:
        """The features at these positions, each with its centre and true area."""
        geometry = self.geometry[kept]
        if self.crs.is_geographic:
            geometry = _valid(_unwrapped(geometry))
        centre = shapely.centroid(geometry)
        # The centroid of a crescent, or of several parts, may lie outside them.
        outside = ~shapely.intersects(geometry, centre)
        centre[outside] = shapely.point_on_surface(geometry[outside])
        x, y = shapely.get_coordinates(centre).T
        attributes = {
            name: values[kept]
            for column, (name, values) in enumerate(self.attributes.items())
            if (column, name) != (self.key_column, "fid")
        }
        areas = self._areas(geometry, x, y)
        shapes = Shapes(self.wkb[kept], attributes, areas, _outlines(geometry), geometry)
        km = drawing_km(self.crs, x, y)
        return PatchMap(str(self.path), self.crs.to_wkt(), x, y, km, shapes=shapes, seam=self.seam)

    def _areas(self, geometry: Array, x: Array, y: Array) -> Array:
        globe = CRS("EPSG:4326")
        [longitude], [latitude] = moved(x[:1], y[:1], self.crs, globe)
        equal_area = CRS(proj="laea", lon_0=longitude, lat_0=latitude, datum="WGS84", units="km")
        fine = shapely.segmentize(geometry, shapely.length(geometry) / SEGMENTS + 1e-12)
        flat = shapely.transform(
            fine, lambda xy: np.column_stack(moved(xy[:, 0], xy[:, 1], self.crs, equal_area))
        )
        return shapely.area(flat)


def _text(value: Any) -> str:
    if value is None or value != value:
        return ""
    is_whole = isinstance(value, float) and value.is_integer()
    return f"{value:.0f}" if is_whole else str(value).strip()


def _outlines(geometry: Array) -> list[list[Array]]:
    west, south, east, north = shapely.total_bounds(geometry)
    simple = shapely.simplify(geometry, max(east - west, north - south) / DRAWN_DETAIL)
    parts, owner = shapely.get_parts(shapely.orient_polygons(simple), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    outlines: list[list[Array]] = [[] for _ in geometry]
    for ring, feature in zip(rings, owner[part], strict=True):
        outlines[feature].append(shapely.get_coordinates(ring))
    return outlines


def _unwrapped(geometry: Array) -> Array:
    return shapely.transform(geometry, lambda xy: np.column_stack([unwrapped(xy[:, 0]), xy[:, 1]]))


def _crossing_the_seam(geometry: Array, path: Path) -> Array:
    """The features with an edge that jumps across it. One around the whole globe does not."""
    parts, feature = shapely.get_parts(geometry, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    step = np.abs(np.diff(corners[:, 0])) * (np.diff(ring) == 0)
    jumping = ring[1:][(step > LONGEST_EDGE) & (step < 360 - 1e-3)]
    for circling in np.flatnonzero(np.bincount(jumping) % 2)[:1]:
        raise InputError(
            f"{path}, feature {feature[part[circling]] + 1}: it circles a pole, which degrees "
            "cannot show. Export it in a polar projection."
        )
    return np.unique(feature[part[jumping]])


def _valid(geometry: Array) -> Array:
    invalid = ~shapely.is_valid(geometry)
    geometry[invalid] = shapely.make_valid(
        geometry[invalid], method="structure", keep_collapsed=False
    )
    return geometry


def too_many_features(path: Path) -> InputError:
    return InputError(f"{path}: it is over the limit of {limits.PATCHES:,} features.")


def features_of(
    source: LayerSource, crs: CRS, wkb: Array, attributes: dict[str, Array], **of_sheet: int | None
) -> Features:
    """What a file holds, checked and mended."""
    path, seam = source.file, np.inf
    if not len(wkb):
        raise InputError(f"{path}: the layer has no features.")
    with np.errstate(invalid="ignore"):
        geometry = shapely.force_2d(shapely.from_wkb(wkb, on_invalid="fix"))
    corners, feature = shapely.get_coordinates(geometry, return_index=True)
    for index in feature[~np.isfinite(corners).all(axis=1)][:1]:
        raise InputError(f"{path}, feature {index + 1}: one of its coordinates is no number.")
    bounds = shapely.total_bounds(geometry)
    check_range(path, crs, tuple(bounds))
    if crs.is_geographic:
        seam, crossing = max(180, bounds[2]), _crossing_the_seam(geometry, path)
        for index in crossing:
            geometry[index] = _unwrapped(geometry[index])
        if len(crossing):
            count = plural(len(crossing), "polygon")
            notice(f"{path}: {count} read the short way round the globe, across its edge.")
    if invalid := int((~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)).sum()):
        notice(f"{path}: {plural(invalid, 'invalid polygon')} mended, keeping the area enclosed.")
    geometry = _valid(geometry)
    for index in np.flatnonzero(shapely.is_missing(geometry) | shapely.is_empty(geometry))[:1]:
        raise InputError(f"{path}, feature {index + 1}: it has no geometry. Draw it, or delete it.")
    return Features(source, crs, wkb, geometry, attributes, seam, **of_sheet)
