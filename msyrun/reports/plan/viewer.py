"""The data of the report's own map, which viewer.js draws, and the curves that steer it."""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from msyrun.arrays import Array
from msyrun.plots.frame import Frame
from msyrun.plots.maps import LAND, LEAST_CELL, Layer
from msyrun.reports.pages import embedded

MOST_BYTES = 5_500_000  # Of packed layers. Base64 and the figures bring the page to under 10 MB.
MOST_PATCHES = 250_000  # With more, the map is a picture only.
MOST_PATCHES_AT_FOUR_DIGITS = 5000
STEPS = 100_000  # Across the map: positions are whole numbers of these.
RAMP_COLOURS = 32


class Viewer:
    """Under the pointer a plan shows its own results, and any other layer the first one's.

    The layers titled as in `pointed` always show there. `index` has each title's place in the menu.
    """

    def __init__(
        self, frame: Frame, groups: Mapping[str, Sequence[Layer]], pointed: Sequence[str]
    ) -> None:
        self._layers, self.left_out = list[dict[str, Any]](), 0
        self.index: dict[str, int] = {}
        self._packed: dict[str, int] = {}  # Plans along a curve often repeat.
        if len(frame.labels) > MOST_PATCHES:
            return
        self._geometry = _packed(_geometry(frame))
        room = MOST_BYTES - len(self._geometry) * 3 // 4
        for group, layers in groups.items():
            for layer in layers:
                data = _packed(_layer_data(layer, frame))
                room -= 0 if data in self._packed else len(data) * 3 // 4
                if room < 0 and self._layers:
                    self.left_out += 1
                    continue
                self.index[layer.title] = len(self._layers)
                self._layers.append(
                    {"title": layer.title, "group": group, "top": layer.top}
                    | {"data": self._packed.setdefault(data, len(self._packed))}
                    | {"pointed": layer.title in pointed}
                    | {"isPlan": layer.not_worth_fishing is not None}
                    | {"ramp": list(map(to_hex, layer.ramp(np.linspace(0, 1, RAMP_COLOURS))))}
                )

    def shown(self) -> dict[str, Any] | None:
        if not self._layers:
            return None
        data = {"geometry": self._geometry, "layers": self._layers, "data": list(self._packed)}
        return {"json": data, "left_out": self.left_out}

    def pickable(
        self, figure: Figure, points: Iterable[tuple[str, float, float]]
    ) -> dict[str, Any]:
        """A curve's image, and where on it to click for each titled layer, in percent."""
        image = embedded(figure)
        to_share = figure.axes[0].transData + figure.transFigure.inverted()
        spots = []
        for title, x, y in points:
            if title in self.index and np.isfinite(x + y):
                across, up = 100 * to_share.transform((x, y))
                place = f"left: {across:.2f}%; bottom: {up:.2f}%"
                spots.append({"layer": self.index[title], "title": title, "place": place})
        return {"image": image, "spots": spots}


def _geometry(frame: Frame) -> dict[str, Any]:
    """Distances run east and south from the north-west corner. Lists of them hold differences."""
    geometry: dict[str, Any] = {"labels": frame.labels.tolist()}
    if frame.places is None:
        return geometry
    west, south, east, north = frame.bounds
    step = max(east - west, north - south) / STEPS

    def steps(points: Array) -> Array:
        return np.round((points - [west, north]) / [step, -step]).astype(int)

    x, y = np.diff(steps(frame.places), axis=0, prepend=0).T.tolist()
    geometry |= {"x": x, "y": y, "size": [(east - west) / step, (north - south) / step]}
    if frame.scale_km:
        geometry["km"] = step
    if frame.cell:
        geometry |= {"cell": [side / step for side in frame.cell], "leastCell": LEAST_CELL * STEPS}
    if frame.outlines:
        geometry["outlines"] = [
            [np.diff(steps(ring), axis=0, prepend=0).ravel().tolist() for ring in rings]
            for rings in frame.outlines
        ]
    if frame.land is not None:
        rows = ["".join(row) for row in np.where(frame.land, "1", "0").tolist()]
        geometry["land"] = {"rows": rows, "colour": LAND}
    return geometry


def _layer_data(layer: Layer, frame: Frame) -> dict[str, Any]:
    """`kinds` has a digit for each patch: 0, or which of the `closures` it is, from 1."""
    digits = 4 if len(layer.values) <= MOST_PATCHES_AT_FOUR_DIGITS else 3
    closures, kinds = layer.closures(frame.existing), np.zeros(len(layer.values), dtype=int)
    for number, (where, _) in enumerate(closures.values(), 1):
        kinds[where] = number

    def written(values: Array) -> str:
        return " ".join(f"{value:.{digits}g}" for value in values.tolist())

    west, south, east, north = frame.bounds
    corners = (
        (layer.reserves - [west, north] * 2) * [1, -1, 1, -1] / max(east - west, north - south)
    )
    return {
        "reserves": np.round(STEPS * corners).tolist(),
        "values": written(layer.values),
        "results": [{"title": title, "values": written(values)} for title, values in layer.results],
        "kinds": "".join(map(str, kinds.tolist())) if closures else "",
        "closures": [{"label": label, "colour": each[1]} for label, each in closures.items()],
    }


def _packed(value: Any) -> str:
    return base64.b64encode(
        zlib.compress(json.dumps(value, separators=(",", ":")).encode())
    ).decode()
