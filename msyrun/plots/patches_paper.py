"""The figures of Takashina & Mougi (2015), and one for many patches."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator

from msyrun.errors import InputError
from msyrun.plots.axes import Drawing, legend_below, letter, logarithmic_x, panels
from msyrun.plots.colours import BLUE, GREEN, GREY, INK, RED, look
from msyrun.plots.labels import caption, series
from msyrun.table import StudyTables, Table, group_by, length, pick, take

AREA_NAMES = ("area_ratio", "alpha", "area")
QUALITY_NAMES = ("K", "K_ratio")
ARROW = {"arrowstyle": "-|>", "linewidth": 1.4, "shrinkA": 0, "shrinkB": 0}


def _two_patches(tables: StudyTables) -> tuple[Table, Table, Table]:
    """The results with their area ratio, and the rows of each patch."""
    if length(tables.patches) != 2 * length(tables.results):
        raise InputError("this figure needs exactly two patches. For more, use the figure npatch.")
    first, second = (take(tables.patches, slice(start, None, 2)) for start in (0, 1))
    return tables.results | {"area_ratio": first["area"] / second["area"]}, first, second


def _against_area(ax: Axes, table: Table, varying: Sequence[str], result: str) -> None:
    for index, (label, rows) in enumerate(series(table, varying, *AREA_NAMES)):
        rows = take(rows, np.argsort(rows["area_ratio"]))
        ax.plot(rows["area_ratio"], rows[result], label=label, **look(index, length(rows)))
    logarithmic_x(ax, r"Area of patch 1 over patch 2, $\alpha/(1-\alpha)$")


def schematic(tables: StudyTables) -> Drawing:
    _, first, second = _two_patches(tables)
    share = first["area"][0] / (first["area"][0] + second["area"][0])
    figure, [ax] = panels(1, 1, height=3, width=5.6)
    edge = float(np.clip(share, 0.3, 0.7))
    best = max(first["K"][0], second["K"][0])
    sides = (first, 0, edge, r"\alpha", share), (second, edge, 1 - edge, r"1-\alpha", 1 - share)
    for number, (patch, left, width, symbol, area) in enumerate(sides, 1):
        middle, quality = left + width / 2, patch["K"][0]
        fill = GREEN, 0.08 + 0.37 * quality / best
        ax.add_patch(Rectangle((left, 0), width, 1, facecolor=fill, edgecolor=INK))
        ax.text(middle, 0.88, f"Patch {number}", ha="center", va="center", weight="bold")
        facts = f"stock $x_{number}$, quality $K_{number}$ = {quality:g}"
        ax.text(middle, 0.75, facts, ha="center", va="center")
        ax.annotate("", (middle, 1.28), (middle, 1), arrowprops=ARROW | {"color": RED})
        ax.text(middle + 0.015, 1.14, f"harvest $e_{number}x_{number}$", va="center", color=RED)
        span = ARROW | {"arrowstyle": "<|-|>", "color": GREY, "linewidth": 0.8}
        ax.annotate("", (left, -0.07), (left + width, -0.07), arrowprops=span)
        ax.text(middle, -0.13, f"area ${symbol}$ = {area:.3g}", ha="center", va="top")
    for height, way, flow in (0.45, 1, r"$m(1-\alpha)\,x_1$"), (0.2, -1, r"$m\,\alpha\,x_2$"):
        ends = (edge + 0.09 * way, height), (edge - 0.09 * way, height)
        ax.annotate("", *ends, arrowprops=ARROW | {"color": BLUE})
        side = "right" if way > 0 else "left"
        ax.text(edge - 0.1 * way, height, flow, ha=side, va="center", color=BLUE)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.27, 1.3))
    ax.axis("off")
    return Drawing(figure, pick(take(tables.patches, slice(2)), ["patch", "K", "area"]))


def ratios(tables: StudyTables) -> Drawing:
    table, _, _ = _two_patches(tables)
    figure, axes = panels(2, 2, height=3.2, sharey=True)
    for ax, result, name in zip(axes, ("umsy_ratio", "gmsy_ratio"), ("uMSY", "gMSY"), strict=True):
        _against_area(ax, table, tables.varying, result)
        worst = table[result].argmin()
        lowest = table["area_ratio"][worst], table[result][worst]
        text = f"MSY = {1 / lowest[1]:.2f} × {name}"
        ax.annotate(text, lowest, (0, -13), textcoords="offset points", ha="center", fontsize=8)
        ax.set(ylabel=f"{name} / MSY", ylim=(0, 1.04))
        ax.tick_params(labelleft=True)
    letter(axes, ["One harvest rate (uMSY)", "A rate for each patch (gMSY)"])
    legend_below(figure, axes[0])
    return Drawing(figure, pick(table, [*tables.varying, "area_ratio", "umsy_ratio", "gmsy_ratio"]))


def rates(tables: StudyTables) -> Drawing:
    table, first, second = _two_patches(tables)
    table |= {"gmsy_rate_1": first["gmsy_rate"], "gmsy_rate_2": second["gmsy_rate"]}
    figure, axes = panels(2, 2, height=3.2)
    for number, ax in enumerate(axes, 1):
        result = f"gmsy_rate_{number}"
        _against_area(ax, table, tables.varying, result)
        ax.set_ylabel(f"gMSY harvest rate, $e_{number}$")
        if table[result].max() > 10 * table[result].min() > 0:
            ax.set_yscale("log")
            ax.yaxis.set(major_formatter="{x:g}", major_locator=LogLocator(subs=(1, 2, 5)))
            ax.minorticks_off()
        cap = table["max_harvest"].max()
        if table[result].max() == cap < np.inf:
            ax.axhline(cap, color=GREY, linestyle=":", linewidth=1)
            ax.text(
                1,
                cap,
                "harvest cap",
                transform=ax.get_yaxis_transform(),
                ha="right",
                va="bottom",
                color=GREY,
                fontsize=8,
            )
    letter(axes, ["Patch 1", "Patch 2"])
    legend_below(figure, axes[0])
    names = [*tables.varying, "area_ratio", "gmsy_rate_1", "gmsy_rate_2"]
    return Drawing(figure, pick(table, names))


def mixing(tables: StudyTables) -> Drawing:
    table, _, _ = _two_patches(tables)
    by_panel = [name for name in QUALITY_NAMES if name in tables.varying]
    parts = list(group_by(table, by_panel))
    figure, axes = panels(len(parts), 2, height=3.2)
    within = [name for name in tables.varying if name not in by_panel]
    for ax, (_, rows) in zip(axes, parts, strict=True):
        _against_area(ax, rows, within, "umsy_ratio")
        for _, limit in series(rows, within, "m", *AREA_NAMES):
            x, once = np.unique(limit["area_ratio"], return_index=True)
            label = r"Eq. 4, $m \to \infty$"
            ax.plot(x, limit["mixed_ratio"][once], "--", color=INK, linewidth=1, label=label)
        ax.set_ylabel("uMSY / MSY")
    letter(axes, [caption(values) for values, _ in parts])
    legend_below(figure, axes[0])
    return Drawing(
        figure, pick(table, [*tables.varying, "area_ratio", "umsy_ratio", "mixed_ratio"])
    )


def many_patches(tables: StudyTables) -> Drawing:
    by_panel = [name for name in QUALITY_NAMES if name in tables.varying]
    parts = list(group_by(tables.results, by_panel))
    figure, axes = panels(2 * len(parts), len(parts), height=2.5, sharex=True, sharey=True)
    names = {"umsy_ratio": "uMSY / MSY", "gmsy_ratio": "gMSY / MSY"}
    for ax, (result, (_, part)) in zip(axes, product(names, parts), strict=True):
        for index, (label, rows) in enumerate(series(part, tables.varying, "m", *by_panel)):
            style = look(index, length(rows))
            ax.plot(rows["m"], rows[result], label=label, **style)
            ax.axhline(rows["mixed_ratio"][0], color=style["color"], linestyle="--", linewidth=0.8)
        logarithmic_x(ax, "Exchange rate, $m$")
        ax.set(ylabel=names[result], ylim=(0, 1.04))
        ax.margins(x=0.04)
        ax.label_outer()
    axes[0].plot([], "--", color=INK, linewidth=0.8, label=r"Eq. 7, $m \to \infty$")
    letter(axes, [caption(values).replace("K_2", "K_n") for values, _ in parts] * 2)
    legend_below(figure, axes[0], columns=5)
    return Drawing(figure, pick(tables.results, [*tables.varying, "m", *names, "mixed_ratio"]))
