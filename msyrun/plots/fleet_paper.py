"""The figures of Bravo de la Parra, Poggiale & Auger (2023), and their correction."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msyrun.plots.axes import Drawing, legend_below, letter, panels
from msyrun.plots.colours import GREY, INK, look
from msyrun.plots.labels import caption, series
from msyrun.table import StudyTables, Table, group_by, length, pick


def over_time(tables: StudyTables) -> Drawing:
    figure, axes = panels(3, 1, height=1.75, width=5.6, sharex=True)
    names = {"stock": "Total stock", "effort": "Total effort", "yield": "Yield"}
    others = [name for name in tables.varying if name != "time"]
    for index, (values, rows) in enumerate(group_by(tables.results, others)):
        is_full = "epsilon" in rows and not np.isnan(rows["epsilon"][0])
        cost = f"$c$ = {rows['c'][0]}".removesuffix(".0")
        if rows["c"][0] == "optimal":
            cost = f"best cost $c$ = {rows['connected_cost'][0]:.3g}"
        model = rf"Full, $\varepsilon$ = {rows['epsilon'][0]:g}" if is_full else "Aggregated"
        rest = caption({name: v for name, v in values.items() if name not in ("c", "epsilon")})
        label = ", ".join(filter(None, [model, cost, rest]))
        style: dict[str, Any] = look(index, length(rows)) | (
            {} if is_full else {"linestyle": "--", "marker": ""}
        )
        for ax, result in zip(axes, names, strict=True):
            ax.plot(rows["time"], rows[result], label=label, **style)
    for best in np.unique(tables.results["connected_yield"]):
        axes[2].axhline(
            best, color=INK, linestyle=":", linewidth=1, label="Largest sustainable yield"
        )
    for ax, name in zip(axes, names.values(), strict=True):
        ax.set(xlabel="Time", ylabel=name, ylim=(0, None), xmargin=0)
        ax.label_outer()
    letter(axes)
    legend_below(figure, axes[2], columns=2)
    return Drawing(
        figure, pick(tables.results, [*tables.varying, "time", *names, "connected_yield"])
    )


def published(tables: StudyTables) -> Drawing:
    figure, axes, _ = _gains(tables, {"gain_published": {}}, r"Published gain, $\rho_Y$")
    legend_below(figure, axes[0], columns=5)
    return Drawing(figure, pick(tables.results, [*tables.varying, "u1", "gain_published"]))


def corrected(tables: StudyTables) -> Drawing:
    dashed = {"linestyle": "--", "linewidth": 1, "marker": "", "label": None}
    results: dict[str, dict[str, Any]] = {"gain": {}, "gain_published": dashed}
    figure, axes, parts = _gains(tables, results, r"Gain from connecting, $\rho_Y$")
    for ax, rows in zip(axes, parts, strict=True):
        top = rows["gain_published"].argmax()
        true, claimed = rows["gain"][top], rows["gain_published"][top]
        peaks = f"At the published peak of {claimed:.3f}, the true gain is {true:.3f}"
        if np.isclose(true, claimed):
            is_right = np.allclose(rows["gain"], rows["gain_published"])
            peaks = f"The published {'curves are' if is_right else 'peak is'} right"
        ax.text(0.03, 0.98, peaks, transform=ax.transAxes, va="top", fontsize=7.5)
        ax.set_ylim(0, 1.15 * rows["gain_published"].max())
    axes[0].plot([], color=INK, label="True")
    axes[0].plot([], "--", color=INK, linewidth=1, label="Published")
    legend_below(figure, axes[0], columns=5)
    return Drawing(figure, pick(tables.results, [*tables.varying, "u1", *results]))


def _gains(
    tables: StudyTables, styles: dict[str, dict[str, Any]], name: str
) -> tuple[Figure, list[Axes], list[Table]]:
    by_panel = [name for name in ("rho_K", "K") if name in tables.varying]
    parts = list(group_by(tables.results, by_panel))
    figure, axes = panels(len(parts), 2, height=2.7)
    for ax, (_, part) in zip(axes, parts, strict=True):
        ax.axhline(1, color=GREY, linewidth=0.7)
        for index, (label, rows) in enumerate(series(part, tables.varying, "u1", *by_panel)):
            for result, style in styles.items():
                line: dict[str, Any] = {"label": label} | look(index, length(rows)) | style
                ax.plot(rows["u1"], rows[result], **line)
        ax.set(
            xlabel="Share of the stock at site 1, $u_1$", ylabel=name, xlim=(0, 1), ylim=(0, None)
        )
    letter(axes, [caption(values) for values, _ in parts])
    return figure, axes, [part for _, part in parts]
