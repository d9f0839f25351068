"""One band of a GeoTIFF or an ESRI ASCII grid."""

import re
import warnings
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS

from msyrun.arrays import Array
from msyrun.errors import InputError, notice, plural, shortage
from msyrun.inputs import limits
from msyrun.inputs.maps.formats import (
    check_range,
    companion,
    coordinate_system,
    damaged,
    points_elsewhere,
)
from msyrun.inputs.maps.isolation import NO_REMOTE_FILES
from msyrun.inputs.maps.patch_map import Grid
from msyrun.inputs.sources import LayerSource
from msyrun.inputs.tables.cell_numbers import cell_number
from msyrun.inputs.tables.labels import point_out_codes

# What files use for no data without saying so. Anything beyond ±1e19 is too.
USUAL_NO_DATA = (-9999, -32768, -2147483648)
# These are used so as well, but could be real.
USUAL_FILLS = (255, 9999, 32767, 65535, 99999, 2147483647, 4294967295)
NO_DATA_CODES = {"nan", ".nan", "na", "nodata", "no data", "no-data"}
HEADER_LINE = re.compile(r"(?i)\s*(ncols|nrows|[xy]ll|cellsize|d[xy]|nodata|byteorder|$)")
MOST_SKEW = 1e-4  # Of a cell, across the whole grid: rounding, and no rotation.


@dataclass(frozen=True)
class Raster:
    """`values` follow the `grid`, with NaN for no data. `blank_is_zero` if no data is written 0.

    If the source lists codes, the values are 1 for those and 0 for all else.
    """

    source: LayerSource
    crs: CRS
    grid: Grid
    values: Array
    blank_is_zero: bool

    @property
    def bounds(self) -> tuple[float, ...]:
        return self.grid.bounds

    def at(self, x: Array, y: Array) -> Array:
        """The value of the cell under each point, or NaN."""
        cell = self.grid.cell_at(x, y)
        values = self.values[np.divmod(cell, self.grid.shape[1])]
        return np.where(
            cell < 0, np.nan, np.where(np.isnan(values) & self.blank_is_zero, 0, values)
        )


def read_raster(
    source: LayerSource, local: Path, driver: str, name: str, is_all_sea: bool = False
) -> Raster:
    """The parameter `name`. With `is_all_sea`, larvae walk through every cell: a lower limit."""
    path = source.file
    if source.layer or source.column:
        raise InputError(f"{path}: a raster has no layer or column. Choose a band, as in band: 2.")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(AAIGRID_DATATYPE="Float64", **NO_REMOTE_FILES),
            rasterio.open(local, driver=driver) as file,
        ):
            _check_overviews(file, local, path)
            grid = _grid(source, file, is_all_sea)
            crs = coordinate_system(path, _own_crs(source, local, file), source.crs)
            check_range(path, crs, grid.bounds)
            band = _band(source, file)
            values = file.read(band, masked=True, out_dtype=float).filled(np.nan)
            for other, kind in enumerate(file.colorinterp, 1):
                if kind.name == "alpha" and other != band:  # GDAL only applies one of bytes.
                    values[file.read(other) == 0] = np.nan
            packing = file.scales[band - 1], file.offsets[band - 1]
            no_data, dtype = file.nodatavals[band - 1], np.dtype(file.dtypes[band - 1])
    except rasterio.errors.RasterioError as error:
        if shortage(error):
            raise
        raise damaged(path, error.__cause__ or error, "raster") from None
    if driver == "AAIGrid":
        _check_count(local, path, grid)
    if not source.codes and (no_data is None or packing == (1, 0)):
        _clear_undeclared(path, values)
    if not source.codes and no_data is None:
        _check_fill(path, values, dtype, name)
    if packing != (1, 0):
        values = values * packing[0] + packing[1]
    if source.codes:
        values = _flags(source, values, no_data)
    # No effort is an effort of 0, but no cost is not free fishing.
    return Raster(source, crs, grid, np.flip(values, grid.flips), no_data == 0 and name != "cost")


def _check_overviews(file: Any, local: Path, path: Path) -> None:
    """While it looks for a mask, GDAL opens any file of overviews that the metadata name."""
    named = file.tags(ns="OVERVIEWS")
    if mask := companion(local, ".msk"):
        with rasterio.open(mask, driver="GTiff") as masking:
            named |= masking.tags(ns="OVERVIEWS")
    if named:
        raise points_elsewhere(path, "its metadata")


def _own_crs(source: LayerSource, local: Path, file: Any) -> str | None:
    if file.crs:
        return str(file.crs.to_wkt())
    beside = None if source.crs else companion(local, ".prj")  # GDAL reads none for a GeoTIFF.
    return beside.read_text(encoding="utf-8-sig", errors="replace") if beside else None


def _check_count(local: Path, path: Path, grid: Grid) -> None:
    """GDAL would wrap the values into the stated shape, however many there are."""
    count, (rows, columns) = 0, grid.shape
    with local.open(encoding="latin-1") as file:
        for line in dropwhile(HEADER_LINE.match, file):
            count += len(line.replace("\x1a", " ").replace("\0", " ").split())
    if count != rows * columns:
        raise InputError(
            f"{path}: it has {count:,} values, but ncols {columns} and nrows {rows} call for "
            f"{rows * columns:,}. Mend its header, or export it again."
        )


def _clear_undeclared(path: Path, values: Array) -> None:
    if (undeclared := np.isin(values, USUAL_NO_DATA) | (np.abs(values) > 1e19)).any():
        notice(f"{path}: the value {values[undeclared][0]:g} is taken to mean no data.")
        values[undeclared] = np.nan


def _check_fill(path: Path, values: Array, dtype: np.dtype[Any], name: str) -> None:
    """A usual fill that stands far above all other values."""
    top = np.nanmax(values, initial=0)
    if top not in USUAL_FILLS or (rest := values.max(initial=0, where=values < top)) > top / 2:
        return
    is_likely = dtype == np.uint8 or top > 9999
    if name == "habitat" and rest and is_likely:
        notice(
            f"{path}: the value {top:.0f} is taken to mean no data. If it is habitat, declare "
            "another value as no data in the file."
        )
        values[values == top] = np.nan
    else:
        notice(
            f"{path}: the value {top:.0f} is read as it stands. If it means no data, declare it "
            "so in the file."
        )


def _flags(source: LayerSource, values: Array, no_data: float | None) -> Array:
    flags, absent = np.zeros(values.shape, dtype=bool), []
    for code in source.codes or ():
        number = cell_number(code)
        is_blank = code.casefold() in NO_DATA_CODES or number == no_data
        found = np.isnan(values) if is_blank else values == number
        flags |= found
        absent += [] if found.any() else [code]
    if absent:
        present = np.unique(values[~np.isnan(values)])[:1000]
        point_out_codes(source.file, absent, [f"{value:.10g}" for value in present])
    return (~flags & ~np.isnan(values) if source.is_negated else flags).astype(float)


def _grid(source: LayerSource, file: Any, is_all_sea: bool) -> Grid:
    path, (rows, columns), transform = source.file, file.shape, file.transform
    limit, what = limits.LAYER_CELLS, "cells in a layer"
    if is_all_sea and rows * columns <= limit:
        limit, what = limits.SEA_CELLS, "sea cells under dispersal_km"
    if rows * columns > limit:
        raise InputError(
            f"{path}: it has {rows * columns:,} cells, over the limit of {limit // 10**6} million "
            f"{what}. Clip it, or use larger cells."
        )
    if transform.is_identity:
        raise InputError(f"{path}: it does not say where it lies. Georeference it first.")
    if max(abs(transform.b * rows), abs(transform.d * columns)) > MOST_SKEW * min(file.res):
        raise InputError(f"{path}: its grid is rotated. Warp it to north-up first.")
    west = min(transform.c, transform.c + columns * transform.a)
    north = max(transform.f, transform.f + rows * transform.e)
    flips = (0,) * (transform.e > 0) + (1,) * (transform.a < 0)
    return Grid(file.shape, west, north, abs(transform.a), abs(transform.e), flips, transform[:6])


def _band(source: LayerSource, file: Any) -> int:
    bands = [band for band, kind in enumerate(file.colorinterp, 1) if kind.name != "alpha"]
    if source.band is None and len(bands) == 1:
        return bands[0]
    if source.band is None or source.band > file.count:
        raise InputError(
            f"{source.file}: it has {plural(file.count, 'band')}. Choose one, as in "
            f"{{file: {source.file.name}, band: 1}}."
        )
    return source.band
