"""A layer of totals, such as the hours by cell from vessel tracking, among the patches."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from msyrun.arrays import Array, ratio
from msyrun.inputs.maps.geodesy import moved
from msyrun.inputs.maps.layers import Layer, amounts_of, in_layer
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.inputs.maps.rasters import Raster


class Parts(NamedTuple):
    """A layer's cells or polygons, as they lie among the patches.

    Attributes:
        of_patch: By patch, the part under its centre, or −1.
        value: By patch, that part's value.
        small: By patch, the sum of the parts that lie in it but under no patch's centre.
        whole: The sum of all the layer's parts.
    """

    of_patch: Array
    value: Array
    small: Array
    whole: float

    def shared(self, area: Array) -> Array:
        """As totals: the amount for each unit of `area`, which is the same throughout a part."""
        part = np.unique(self.of_patch, return_inverse=True)[1]
        ground = np.bincount(part, area)[part]
        return (ratio(self.value, ground) + ratio(self.small, area)) * (area > 0)

    def disagreement(self, area: Array) -> float:
        """The share of the sum that lies elsewhere if the values are totals and not intensities.

        It is 0 unless the parts are coarser than the patches.
        """
        held = self.of_patch[self.of_patch >= 0]
        if len(np.unique(held)) == len(held):
            return 0.0
        first, second = (ratio(x * area, x @ area) for x in (self.value, self.shared(area)))
        return float(np.abs(first - second).sum() / 2)


def parts_of(layer: Layer, name: str, place: PatchMap, value: Array) -> Parts:
    """`value` is what was read at each patch's centre."""
    centres, amounts = in_layer(layer, place, place.x, place.y), amounts_of(layer, name)
    if isinstance(layer, Raster):
        of_patch = layer.grid.cell_at(*centres)
    else:
        of_patch, (patch, polygon) = np.full(len(value), -1), layer.under(*centres)
        of_patch[patch] = polygon
    small = np.setdiff1d(np.flatnonzero(amounts > 0), of_patch)
    if isinstance(layer, Raster):
        x, y = layer.grid.centres(small)
    else:
        x, y = shapely.get_coordinates(shapely.point_on_surface(layer.geometry[small])).T
    patch = _patch_at(place, *moved(x, y, layer.crs, CRS(place.crs), float(place.x.mean())))
    summed = np.bincount(patch[patch >= 0], amounts[small[patch >= 0]], len(value))
    return Parts(of_patch, value, summed, float(np.nansum(amounts)))


def _patch_at(place: PatchMap, x: Array, y: Array) -> Array:
    """For each point, or −1."""
    if place.grid:
        assert place.cells is not None
        cell = place.grid.cell_at(np.where(x > place.seam, x - 360, x), y)
        return np.where(np.isin(cell, place.cells), np.searchsorted(place.cells, cell), -1)
    assert place.shapes
    patch = np.full(len(x), -1)
    point, shape = shapely.STRtree(place.shapes.valid).query(shapely.points(x, y), "intersects")
    patch[point] = shape
    return patch
