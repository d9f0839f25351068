"""How much of each patch a closure covers, where its centre only says all or nothing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from msyrun.arrays import Array
from msyrun.errors import only_if, plural
from msyrun.inputs.maps.layers import Layer, in_layer, true_features
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.inputs.maps.rasters import Raster

MOST_DIFFERENCE = 0.02
POINTS = 50_000  # Over the map. Spread evenly, they give its share to about a tenth of a point.
# Steps of Roberts's R₂ sequence, which fills a square evenly and lines up with no grid.
STEPS = np.array([[0.7548776662466927], [0.5698402909980532]])


class Coverage(NamedTuple):
    """By patch: `is_closed` at its centre, and its closed `share` by area."""

    is_closed: Array
    share: Array
    missed_polygons: int

    def difference(self, habitats: Sequence[Array]) -> str:
        """Both shares of the habitat, averaged over the stocks, if they are far apart."""
        spread = [
            np.broadcast_to(each, len(self.share))
            for each in habitats
            if each.any() and each.size in (1, len(self.share))
        ]
        weight = np.mean([each / each.sum() for each in spread or [np.ones(len(self.share))]], 0)
        at_centres, by_area = weight @ self.is_closed, weight @ self.share
        if abs(at_centres - by_area) <= MOST_DIFFERENCE:
            return ""
        missed = plural(self.missed_polygons, "polygon covers", "polygons cover")
        return (
            f"{at_centres:.0%} of the habitat read at the patches' centres, but {by_area:.0%} by "
            "area" + only_if(self.missed_polygons, f" ({missed} no centre)")
        )


def coverage(layer: Layer, name: str, place: PatchMap, is_closed: Array) -> Coverage:
    patch, x, y = _points_within(place)
    there, missed = in_layer(layer, place, x, y), 0
    if isinstance(layer, Raster):
        is_inside = layer.at(*there) == 1
    else:
        is_true, (point, polygon) = true_features(layer, name), layer.under(*there)
        is_inside = np.isin(np.arange(len(patch)), point[is_true[polygon]])
        over_centres = layer.under(*in_layer(layer, place, place.x, place.y))[1]
        missed = len(np.setdiff1d(polygon[is_true[polygon]], over_centres))
    inside, count = (np.bincount(patch, each, len(place.x)) for each in (is_inside, None))
    return Coverage(is_closed, np.where(count, inside / np.maximum(count, 1), is_closed), missed)


def _points_within(place: PatchMap) -> tuple[Array, Array, Array]:
    """Each point's patch, x and y."""
    patch = np.repeat(np.arange(len(place.x)), max(1, POINTS // len(place.x)))
    across, up = (0.5 + STEPS * np.arange(len(patch))) % 1
    if place.grid:
        x = place.x[patch] + (across - 0.5) * place.grid.cell_width
        return patch, x, place.y[patch] + (up - 0.5) * place.grid.cell_height
    assert place.shapes
    shapely.prepare(shapes := place.shapes.valid)
    west, south, east, north = shapely.bounds(shapes)[patch].T
    x, y = west + across * (east - west), south + up * (north - south)
    within = shapely.contains_xy(shapes[patch], x, y)
    return patch[within], x[within], y[within]
