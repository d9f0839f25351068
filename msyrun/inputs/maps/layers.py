"""The map that habitat rasters make, and any layer's values at a map's patches."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from pydantic import ValidationError
from pyproj import CRS

from msyrun.arrays import Array
from msyrun.errors import InputError, notice, plural, shorten
from msyrun.inputs import limits
from msyrun.inputs.fields import TRUE, ByPatch, Flag, requirement
from msyrun.inputs.maps.features import Features
from msyrun.inputs.maps.geodesy import drawing_km, moved, unwrapped
from msyrun.inputs.maps.patch_map import Grid, PatchMap
from msyrun.inputs.maps.rasters import Raster
from msyrun.inputs.sources import EFFORTS
from msyrun.inputs.tables.cell_numbers import cell_number
from msyrun.inputs.tables.columns import Columns
from msyrun.inputs.tables.labels import advice_on_codes, code_key, point_out_codes

Layer = Raster | Features
BLOCK_CELLS = 2**19
NONE_IF_BLANK = (*EFFORTS, "fished_area")  # Logbooks and maps of grounds often leave out zeros.
OUTLINE_POINTS = 21  # Along each side of a layer, to find it in another coordinate system.


class NoOverlap(InputError):
    """A layer lies beside the map."""


def map_of_rasters(habitats: Sequence[Raster], land: Layer | None) -> PatchMap:
    """The cells of the first raster's grid in which any of them has habitat."""
    first, grid = habitats[0], habitats[0].grid
    corners = grid.centres(np.array([0, first.values.size - 1]))
    whole = PatchMap(str(first.source.file), first.crs.to_wkt(), *corners, (1, 1), grid)
    inhabited = np.zeros(first.values.size, dtype=bool)
    for raster in habitats:
        values = _on_grid(raster, "habitat", ByPatch(float), whole, grid)
        for cell in np.flatnonzero(values < 0)[:1]:
            place = _place(*grid.centres(cell))
            raise InputError(
                f"{raster.source.file}: habitat is {values[cell]:g} {place}, but must be at least "
                "0. If that means no data, declare it so in the file."
            )
        inhabited |= values > 0
        if not _same_grid(raster, whole):
            notice(
                f"{raster.source.file} is on another grid than {whole.name}, so it is read at "
                "the centres of that one's cells. Habitat between or beyond them is left out."
            )
    cells = np.flatnonzero(inhabited)
    if not 0 < len(cells) <= limits.PATCHES:
        limit = f", over the limit of {limits.PATCHES:,} patches" if len(cells) else ""
        raise InputError(f"{whole.name}: it has habitat in {len(cells):,} cells{limit}.")
    x, y = grid.centres(cells)
    if first.crs.is_geographic:
        x, whole = unwrapped(x), replace(whole, seam=grid.bounds[2])
    place_of = replace(whole, x=x, y=y, km=drawing_km(first.crs, x, y), cells=cells)
    if land is None:
        return place_of
    is_land = _on_grid(land, "land", ByPatch(Flag, bool), whole, grid)
    if len(dry := cells[is_land[cells]]):
        raise InputError(
            f"{whole.name} has habitat on land, in {plural(len(dry), 'cell')} of {land.source.file}"
            f", first {_place(*grid.centres(dry[0]))}. Clear those cells in one of the two."
        )
    return replace(place_of, land=is_land.reshape(grid.shape))


def _same_grid(layer: Layer, place: PatchMap) -> bool:
    is_alike = isinstance(layer, Raster) and layer.grid == place.grid
    return is_alike and layer.crs.equals(CRS(place.crs), ignore_axis_order=True)


def _on_grid(layer: Layer, name: str, kind: ByPatch, place: PatchMap, grid: Grid) -> Array:
    _check_use(layer, name, kind, place)
    if isinstance(layer, Raster) and name == "habitat" and _same_grid(layer, place):
        return layer.values.ravel()
    size = grid.shape[0] * grid.shape[1]
    blocks = (np.arange(at, min(at + BLOCK_CELLS, size)) for at in range(0, size, BLOCK_CELLS))
    return np.concatenate([_read(layer, name, kind, place, *grid.centres(b)) for b in blocks])


def at_patches(layer: Layer, name: str, kind: ByPatch, place: PatchMap) -> Array:
    """The parameter `name` at the centre of each patch."""
    _check_use(layer, name, kind, place)
    return _read(layer, name, kind, place, place.x, place.y)


def _check_use(layer: Layer, name: str, kind: ByPatch, place: PatchMap) -> None:
    source, is_presence = layer.source, kind.dtype is bool or name == "habitat"
    _check_overlap(layer, place)
    if source.codes and not is_presence:
        raise InputError(
            f"{source.file}: is: picks codes that mean true, so it cannot supply {name}."
        )
    if source.totals and name not in EFFORTS:
        raise InputError(f"{source.file}: totals is for an effort, so it cannot supply {name}.")
    if isinstance(layer, Raster):
        return
    if source.column is None and (source.codes or not is_presence):
        raise layer.error(f"say which attribute holds {name}, as in column: NAME beside file.")
    if source.codes:
        point_out_codes(source, source.codes, _attribute(layer, name).tolist())
    matters = true_features(layer, name) if source.codes or kind.dtype is bool else slice(None)
    if (shapely.get_dimensions(layer.geometry[matters]) < 2).any():
        raise layer.error("it holds points or lines, but must hold polygons. Buffer them first.")


def _attribute(layer: Features, name: str) -> Array:
    if layer.source.column is None:
        return np.full(len(layer.geometry), "1", dtype=object)
    table = Columns(layer, (), ())
    return np.array(table.cells(table.header.require(layer.source.column, name)), dtype=object)


def true_features(layer: Features, name: str) -> Array:
    codes = set(map(code_key, layer.source.codes or TRUE))
    is_listed = np.array([code_key(cell) in codes for cell in _attribute(layer, name)])
    return ~is_listed if layer.source.is_negated else is_listed


def amounts_of(layer: Layer, name: str) -> Array:
    """The number in each cell, by flat position, or in each feature. NaN if there is none."""
    if isinstance(layer, Raster):
        return layer.values.ravel()
    return np.array([cell_number(cell) for cell in _attribute(layer, name)])


def in_layer(layer: Layer, place: PatchMap, x: Array, y: Array) -> tuple[Array, Array]:
    """Points of the map, in the layer's coordinates."""
    west, _, east, _ = layer.bounds
    return moved(x, y, CRS(place.crs), layer.crs, (west + east) / 2)


def _check_overlap(layer: Layer, place: PatchMap) -> None:
    own = (
        place.grid.bounds
        if place.grid
        else (place.x.min(), place.y.min(), place.x.max(), place.y.max())
    )
    x, y = np.meshgrid(*(np.linspace(own[k], own[k + 2], OUTLINE_POINTS) for k in (0, 1)))
    west, south, east, north = layer.bounds
    x, y = in_layer(layer, place, x.ravel(), y.ravel())
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    if not (
        len(x) and x.min() <= east and x.max() >= west and y.min() <= north and y.max() >= south
    ):
        raise NoOverlap(
            f"{layer.source.file} does not overlap the map of {place.name}. Check that each has "
            "the right coordinate system."
        )


def _read(layer: Layer, name: str, kind: ByPatch, place: PatchMap, x: Array, y: Array) -> Array:
    source, there = layer.source, in_layer(layer, place, x, y)
    if isinstance(layer, Raster):
        distinct, index = np.unique(layer.at(*there), return_inverse=True)
        cells = [f"{value:.17g}" for value in distinct[~np.isnan(distinct)].tolist()]
    else:
        cells, index = _from_polygons(layer, name, kind, *there)
    if source.no_data is not None:
        cells = [cell or source.no_data for cell in [*cells, ""]]
    covered = index < len(cells)
    # Where a layer says nothing there is no habitat and no reserve, but a cost or a zone is
    # unknown.
    if not covered.all() and not (kind.dtype is bool or name == "habitat"):
        at = covered.argmin()
        raise InputError(
            f"{source.file} has no {name} for {plural(int((~covered).sum()), 'patch', 'patches')}, "
            f"first {_place(x[at], y[at])}. Extend it over all of the habitat"
            + (
                ", or if no data means none, add no_data: 0 beside file."
                if name in NONE_IF_BLANK
                else "."
            )
        )
    try:
        values = kind.validate(cells) if cells else np.zeros(0, kind.dtype)
    except ValidationError as error:
        problem = error.errors()[0]
        at = (index == problem["loc"][0]).argmax()
        value = shorten(cells[index[at]]) or "null"
        advice = f" {advice_on_codes(cells)}" if kind.dtype is bool else ""
        raise InputError(
            f"{source.file}: {name} is {value} {_place(x[at], y[at])}, but "
            f"{requirement(problem)}.{advice}"
        ) from None
    return np.append(values, np.zeros(1, kind.dtype))[np.minimum(index, len(cells))]


def _from_polygons(
    layer: Features, name: str, kind: ByPatch, x: Array, y: Array
) -> tuple[list[str], Array]:
    """The distinct values, and each point's position among them: past the end if it has none."""
    point, polygon = layer.under(x, y)
    if kind.dtype is not bool and name != "habitat":  # Every patch needs a value.
        bare = np.setdiff1d(np.arange(len(x)), point)
        on_edge, beside = layer.under(x[bare], y[bare], with_edges=True)
        on_edge, first = np.unique(on_edge, return_index=True)
        point, polygon = np.append(point, bare[on_edge]), np.append(polygon, beside[first])
    attribute, is_flag = _attribute(layer, name), bool(layer.source.codes) or kind.dtype is bool
    if is_flag:
        # Of reserves that overlap, one that is closed decides.
        is_true = true_features(layer, name)
        order = np.argsort(is_true[polygon], kind="stable")
        point, polygon = point[order], polygon[order]
        attribute = np.where(is_true, "1", "0") if layer.source.codes else attribute
    cells, value = np.unique(attribute[polygon], return_inverse=True)
    index = np.full(len(x), len(cells))
    index[point] = value
    for at in np.flatnonzero(index[point] != value)[:1] if not is_flag else ():
        raise layer.error(
            f"polygons overlap {_place(x[point[at]], y[point[at]])}, where {name} is both "
            f"{shorten(cells[value[at]])} and {shorten(cells[index[point[at]]])}. Keep one there."
        )
    return cells.tolist(), index


def _place(x: Array | float, y: Array | float) -> str:
    return f"at x = {x:.8g}, y = {y:.8g}"
