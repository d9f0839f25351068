"""Values by patch, as a map where the patches have places and as a profile where they have none."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path

from msyrun.arrays import Array
from msyrun.errors import only_if
from msyrun.plots.axes import legend_below, panels
from msyrun.plots.colours import GREEN, INK, ORANGE, PINK, RED
from msyrun.plots.frame import Frame
from msyrun.plots.labels import plain

MOST_LABELS, MOST_LABELS_ON_A_MAP, MOST_BARS = 40, 25, 4000
LAND, RESERVE = "#E4DCC5", "#4D4D4D"
# A cell is drawn at least this share of the map wide, so that thin habitat shows.
LEAST_CELL = 1 / 260
PALEST = 0.25  # Of a colour map. Anything paler would be lost against the sea.
MANY_PATCHES, TOP_SHARE = 200, 0.99  # Among many patches, a few extremes do not set the scale.


class Layer(NamedTuple):
    """`hue` names a colour map. `beside` is a name and values to compare in a profile.

    A plan's layer is an effort. It says which of its unfished patches are `not_worth_fishing`, and
    which were `drawn` as closures beforehand. `results` are the plan's other values by patch.
    Its new `reserves` each have a west, south, east and north. `idle` is what the key calls the
    patches not worth fishing.
    """

    title: str
    values: Array
    hue: str = "Blues"
    not_worth_fishing: Array | None = None
    drawn: Array | None = None
    beside: tuple[str, Array] | None = None
    results: Sequence[tuple[str, Array]] = ()
    reserves: Array = np.zeros((0, 4))
    idle: str = "Not worth fishing"
    shared_top: float | None = None

    @property
    def top(self) -> float:
        """Where the colour scale ends."""
        if self.shared_top:
            return self.shared_top
        values = self.values[np.isfinite(self.values) & (self.values > 0)]
        if len(values) > MANY_PATCHES:
            return float(np.quantile(values, TOP_SHARE))
        return float(values.max(initial=0) or 1)

    @property
    def ramp(self) -> Colormap:
        return ListedColormap(mpl.colormaps[self.hue](np.linspace(PALEST, 1, 64)))

    @property
    def scale(self) -> ScalarMappable:
        return ScalarMappable(Normalize(0, self.top), self.ramp)

    def closures(self, existing: Array) -> dict[str, tuple[Array, str]]:
        """Each kind of closure that occurs, with its patches and its colour."""
        if self.not_worth_fishing is None:
            return {}
        existing = existing & (self.values == 0)  # A choice may reopen some.
        drawn = existing & False if self.drawn is None else self.drawn & ~existing
        unfished = (self.values == 0) & ~existing & ~drawn
        closed = ("New closure", RED) if self.drawn is None else ("Further closure", ORANGE)
        kinds = {
            "Existing reserve": (existing, RESERVE),
            "Proposed closure": (drawn, GREEN),
            closed[0]: (unfished & ~self.not_worth_fishing, closed[1]),
            self.idle: (unfished & self.not_worth_fishing, PINK),
        }
        return {label: kind for label, kind in kinds.items() if kind[0].any()}


def on_one_scale(layers: Sequence[Layer]) -> list[Layer]:
    top = max((each.top for each in layers if each.values.any()), default=None)
    return [each._replace(shared_top=top) for each in layers]


def by_patch(frame: Frame, layers: Sequence[Layer]) -> Figure:
    """A panel for each layer."""
    if frame.places is None:
        figure, axes = panels(len(layers), 1, 2.6 if len(layers) == 1 else 2.1, sharex=True)
        for ax, layer in zip(axes, layers, strict=True):
            _profile(ax, frame, layer)
        _name_patches(axes[-1], frame)
        legend_below(figure, *axes)
        return figure
    columns = 1 if len(layers) == 1 or (frame.aspect < 0.45 and len(layers) < 4) else 2
    width = min(7.2 / columns - 0.9, 4.6 / frame.aspect)
    size = width * frame.aspect + 0.55, max(4.2, columns * (width + 0.9))
    figure, axes = panels(len(layers), columns, *size)
    keys: dict[str, str] = {}
    is_one_scale = len({(each.hue, each.top) for each in layers}) == 1
    for ax, layer in zip(axes, layers, strict=True):
        _map(ax, frame, layer)
        if ax is axes[columns - 1] or not is_one_scale:
            _colour_bar(figure, ax, layers if is_one_scale else [layer])
        keys |= {label: colour for label, (_, colour) in layer.closures(frame.existing).items()}
    keys |= {} if frame.land is None else {"Land": LAND}
    if keys:
        handles = [Patch(color=colour, label=label) for label, colour in keys.items()]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, handlelength=1)
    return figure


def _profile(ax: Axes, frame: Frame, layer: Layer) -> None:
    stride = -(-len(frame.labels) // MOST_BARS)
    at, colour = np.arange(len(frame.labels))[::stride], layer.ramp(0.6)
    finite = np.isfinite(layer.values[at])
    values = np.where(finite, layer.values[at], 1.2 * layer.top)
    edges = np.append(at, len(frame.labels)) - 0.5
    if len(at) <= MOST_LABELS:
        ax.bar(at, values, color=colour)
    else:
        ax.fill_between(edges, np.append(values, 0), step="post", color=colour, linewidth=0)
    if not finite.all():
        ax.plot(at[~finite], values[~finite], "^", color=INK, label="Unlimited")
    if layer.beside:
        name, other = layer.beside
        ax.step(edges, other[np.append(at, at[-1])], INK, where="post", linewidth=1, label=name)
    for label, (where, shade) in layer.closures(frame.existing).items():
        size = 6 if len(at) <= MOST_LABELS else 3.5
        style: dict[str, Any] = {"color": shade, "markersize": size, "clip_on": False, "zorder": 5}
        marked = at[where[at]]
        ax.plot(marked, 0 * marked, "s" if shade == RESERVE else "X", label=label, **style)
    title = plain(layer.title, 70) + only_if(stride > 1, f" (one patch in every {stride:,})")
    ax.set(title=title, xlim=(-0.6, len(frame.labels) - 0.4), ylim=(0, None))
    if layer.shared_top:
        ax.set_ylim(top=max(ax.get_ylim()[1], 1.05 * layer.shared_top))


def _name_patches(ax: Axes, frame: Frame) -> None:
    count = len(frame.labels)
    at = np.arange(count)[:: 1 if count <= MOST_LABELS else count // 15]
    labels = [plain(label, 18) for label in frame.labels[at]]
    is_crowded = len(at) * max(map(len, labels)) > 70
    slant: dict[str, Any] = {"rotation": 50, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(at, labels, **(slant if is_crowded else {}))
    ax.set_xlabel("Patch")


def _map(ax: Axes, frame: Frame, layer: Layer) -> None:
    colours = np.array(layer.scale.to_rgba(np.nan_to_num(layer.values, posinf=layer.top)))
    for where, colour in layer.closures(frame.existing).values():
        colours[where] = to_rgba(colour)
    west, south, east, north = frame.bounds
    extent = west, east, south, north
    if frame.land is not None:
        shades = ListedColormap(["none", LAND])
        ax.imshow(frame.land, shades, vmin=0, vmax=1, extent=extent, interpolation="nearest")
    if frame.cell:
        ax.imshow(_painted(frame, colours), extent=extent, interpolation="nearest")
    elif frame.outlines:
        paths = [
            Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            for rings in frame.outlines
        ]
        outline = "white" if len(paths) <= MANY_PATCHES else colours
        ax.add_collection(
            PathCollection(paths, facecolors=colours, edgecolors=outline, linewidths=0.6)
        )
    else:
        assert frame.places is not None
        size = float(np.clip(4000 / len(colours), 3, 110))
        ax.scatter(frame.places[:, 0], frame.places[:, 1], size, colours, linewidths=0)
    for left, bottom, right, top in layer.reserves:
        box = Rectangle((left, bottom), right - left, top - bottom, fill=False, linewidth=0.9)
        ax.add_patch(box).set_edgecolor(INK)
    if len(colours) <= MOST_LABELS_ON_A_MAP and frame.places is not None and not frame.cell:
        for label, place in zip(frame.labels, frame.places, strict=True):
            ax.annotate(plain(label, 16), place, (7, -2), textcoords="offset points", fontsize=6.5)
    ax.set(title=plain(layer.title, 60), xlim=(west, east), ylim=(south, north), aspect="equal")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color="#BBBBBB")
    if frame.scale_km:
        ends = west, west + frame.scale_km
        bar: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(ends, (-0.025, -0.025), color=INK, linewidth=2, solid_capstyle="butt", **bar)
        ax.text(ends[1], -0.025, f"  {frame.scale_km:,g} km", va="center", fontsize=7, **bar)


def _colour_bar(figure: Figure, ax: Axes, layers: Sequence[Layer]) -> None:
    is_cut = any((each.values > each.top).any() for each in layers)
    beside = ax.inset_axes((1.03, 0, 0.03, 1))
    figure.colorbar(layers[0].scale, beside, extend="max" if is_cut else "neither")


def _painted(frame: Frame, colours: Array) -> Array:
    """The cells as an image, each grown to a visible size into the empty cells around it."""
    assert frame.cell and frame.places is not None
    west, south, east, north = frame.bounds
    least = LEAST_CELL * max(east - west, north - south)
    pixel = np.maximum(frame.cell, least / 4)
    size = np.round([east - west, north - south] / pixel).astype(int)
    at = ((frame.places - [west, north]) / [east - west, south - north] * size).astype(int)
    image = np.zeros((*size[::-1], 4), dtype=np.uint8)
    across, down = np.round(least / pixel / 2).astype(int)
    steps = [(i, j) for i in range(-across, across + 1) for j in range(-down, down + 1)]
    for step in sorted(steps, key=lambda step: -np.hypot(*step)):
        column, row = np.clip(at + step, 0, size - 1).T
        image[row, column] = np.round(255 * colours)
    return image
