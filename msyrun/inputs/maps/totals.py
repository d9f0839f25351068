"""A layer of totals, such as the hours by cell from vessel tracking, among the patches."""

from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS

from msyrun.arrays import Array, ratio
from msyrun.inputs.maps.geodesy import moved
from msyrun.inputs.maps.layers import Layer, amounts_of, in_layer
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.inputs.maps.rasters import Raster


class Parts:
    """A layer's cells or polygons, as they lie among the patches.

    Attributes:
        of_patch: By patch, the part under its centre, or −1.
        value: By patch, that part's value.
        whole: The sum of all the layer's parts.
    """

    def __init__(self, layer: Layer, name: str, place: PatchMap, value: Array) -> None:
        self._layer, self._place, self.value = layer, place, value
        centres, self._amounts = in_layer(layer, place, place.x, place.y), amounts_of(layer, name)
        if isinstance(layer, Raster):
            self.of_patch = layer.grid.cell_at(*centres)
        else:
            self.of_patch, (patch, polygon) = np.full(len(value), -1), layer.under(*centres)
            self.of_patch[patch] = polygon
        self.whole = float(np.nansum(self._amounts))

    @cached_property
    def small(self) -> Array:
        """By patch, the sum of the parts that lie in it but under no patch's centre.

        That takes placing the whole layer, which is seldom needed.
        """
        layer, place, amounts = self._layer, self._place, self._amounts
        small = np.setdiff1d(np.flatnonzero(amounts > 0), self.of_patch)
        if isinstance(layer, Raster):
            x, y = layer.grid.centres(small)
        else:
            x, y = shapely.get_coordinates(shapely.point_on_surface(layer.geometry[small])).T
        patch = _patch_at(place, *moved(x, y, layer.crs, CRS(place.crs), float(place.x.mean())))
        return np.bincount(patch[patch >= 0], amounts[small[patch >= 0]], len(self.value))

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
