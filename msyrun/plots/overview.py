"""A first look at any sweep: its main results against what varies most."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from msyrun.arrays import Array
from msyrun.estimates import Z_95
from msyrun.plots.axes import legend_below, logarithmic_x, panels
from msyrun.plots.colours import BLUE, MOST_SERIES, PALE, look
from msyrun.plots.labels import caption, plain
from msyrun.table import Table, group_by, length, take

MOST_TICKS = 24


def overview(
    summary: Table, varying: Sequence[str], results: Sequence[str], sampled: Sequence[str]
) -> Figure:
    """`summary` has the columns of summary.csv. `sampled` are those of a Latin hypercube."""
    levels = {name: len(set(map(str, summary[name]))) for name in varying}
    varying = sorted(
        (n for n in varying if levels[n] > 1), key=lambda n: (-levels[n], _is_text(summary[n]))
    )
    if not varying:
        return _single_point(summary, results)
    results = sorted(results, key=lambda name: _is_flat(summary[f"{name}_mean"]))
    if sampled and length(summary) > 1:
        return _scatter(summary, sampled[:4], results[:3])
    x, *others = varying
    if not (_is_text(summary[x]) or np.isfinite(summary[x]).all()):
        summary = summary | {x: np.array([f"{v:g}".replace("nan", "") for v in summary[x]], object)}
    figure, axes = panels(min(4, len(results)), 2, height=2.9)
    lines = list(group_by(summary, others))
    shades = None
    if len(lines) > MOST_SERIES and not _is_text(summary[others[0]]):
        finite = summary[others[0]][np.isfinite(summary[others[0]])]
        scale = LogNorm if _is_logarithmic(finite) else Normalize
        shades = ScalarMappable(scale(finite.min(), finite.max()), colormaps["viridis"])
        figure.colorbar(shades, ax=axes, label=others[0], shrink=0.7)
    thinned = [lines[i] for i in np.unique(np.linspace(0, len(lines) - 1, 60).round().astype(int))]
    if len(thinned) < len(lines):
        figure.suptitle(f"{len(thinned)} of {len(lines):,} lines", fontsize=8)
    for ax, result in zip(axes, results, strict=False):
        position = _lay_out_x(ax, x, summary[x])
        for index, (values, rows) in enumerate(thinned):
            at = np.array([position.get(value, value) for value in rows[x].tolist()])
            rows, at = take(rows, np.argsort(at)), np.sort(at)
            style: dict[str, Any] = look(index, len(at)) | {"label": caption(values, symbols=False)}
            if shades:
                style = {"color": shades.to_rgba(rows[others[0]][:1])[0], "linewidth": 1}
            middle, margin = rows[f"{result}_mean"], Z_95 * rows[f"{result}_se"]
            if position:
                style = {"marker": "o"} | style | {"linestyle": ""}
                ax.errorbar(at, middle, margin, **style)
            else:
                ax.plot(at, middle, **style)
                low, high = middle - margin, middle + margin
                ax.fill_between(at, low, high, color=style["color"], alpha=0.16, linewidth=0)
        ax.set_ylabel(result)
    if summary["n_trials"].max() > 1:
        axes[0].fill_between([], [], color=PALE, linewidth=0, label="95% confidence in the mean")
    legend_below(figure, axes[0])
    return figure


def _is_flat(column: Array) -> bool:
    known = column[np.isfinite(column)]
    return bool(np.allclose(known, known[:1], rtol=1e-9, atol=0))


def _is_text(column: Array) -> bool:
    return bool(column.dtype == object)


def _is_logarithmic(values: Array) -> bool:
    distinct = np.unique(values)
    return bool(
        distinct[0] > 0
        and distinct[-1] >= 50 * distinct[0]
        and distinct[-1] > 4 * np.median(distinct)
    )


def _lay_out_x(ax: Axes, name: str, values: Array) -> dict[object, int]:
    """Returns the positions of the values, unless they are numbers, which place themselves."""
    ax.set_xlabel(name)
    if not _is_text(values):
        if _is_logarithmic(values):
            logarithmic_x(ax, name)
            ax.margins(x=0.04)
        return {}
    position = {value: index for index, value in enumerate(dict.fromkeys(values.tolist()))}
    ticks = list(position)[:: -(-len(position) // MOST_TICKS)]
    slant: dict[str, Any] = (
        {"rotation": 30, "ha": "right"} if sum(len(str(t)) for t in ticks) > 36 else {}
    )
    ax.set_xticks([position[t] for t in ticks], [plain(t or "none", 22) for t in ticks], **slant)
    ax.set_xlim(-0.5, len(position) - 0.5)
    return position


def _scatter(summary: Table, sampled: Sequence[str], results: Sequence[str]) -> Figure:
    figure, axes = panels(
        len(sampled) * len(results), len(sampled), height=2.2, sharex="col", sharey="row"
    )
    for ax, (result, name) in zip(axes, product(results, sampled), strict=True):
        _lay_out_x(ax, name, summary[name])
        size = 3 if length(summary) < 1000 else 1
        ax.plot(
            summary[name], summary[f"{result}_mean"], "o", color=BLUE, alpha=0.5, markersize=size
        )
        ax.set_ylabel(result)
        ax.label_outer()
    return figure


def _single_point(summary: Table, results: Sequence[str]) -> Figure:
    figure, axes = panels(len(results), 3, height=1.1)
    for ax, result in zip(axes, results, strict=True):
        value, error = summary[f"{result}_mean"][0], summary[f"{result}_se"][0]
        text = "failed" if np.isnan(value) else f"{value:,.6g}"
        ax.text(0.5, 0.55, text, ha="center", fontsize=18, color=BLUE)
        name = result + (f"\n± {error:,.2g} (standard error)" if error > 0 else "")
        ax.text(0.5, 0.4, name, ha="center", va="top")
        ax.axis("off")
    return figure
