"""The figures of a plan's report."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from msyrun.arrays import Array
from msyrun.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    legend_below,
    logarithmic_x,
    panels,
    plain,
)
from msyrun.table import Table, length, take

MOST_LABELS = 40
MOST_DRAWN = 4000
HUES = {
    "habitat": (GREEN, "Greens"),
    "K": (GREEN, "Greens"),
    "egg_value": (ORANGE, "Oranges"),
}
RATE_HUE = BLUE, "Blues"
TRADEOFFS = {
    "min_biomass": ("Least share of unfished biomass", "profit", "Profit"),
    "min_reserve": ("Least share of habitat in reserves", "profit", "Profit"),
    "units": ("Equal management units", "net_benefit", "Net benefit"),
}


def by_patch(plan: Table, titles: dict[str, str], beside: dict[str, tuple[str, str]]) -> Figure:
    """A panel for each of the `titles`' columns: a map if the patches have places, else a profile.

    `beside` gives a column, and its name, to compare with in a profile.
    """
    stride = -(-length(plan) // MOST_DRAWN)
    plan = take(plan, slice(None, None, stride))
    if "x" in plan and "y" in plan:
        wide = np.ptp(plan["x"]) > 1.8 * np.ptp(plan["y"])
        layout = (1, 2.7, 7.2) if wide else (2, 4.0, 3.9 * len(titles))
        figure, axes = panels(len(titles), *layout, sharex=True, sharey=True)
        for ax, (name, title) in zip(axes, titles.items(), strict=True):
            _map(figure, ax, plan, name, title)
    else:
        figure, axes = panels(len(titles), 1, height=2.6 if len(titles) == 1 else 2.1, sharex=True)
        for ax, (name, title) in zip(axes, titles.items(), strict=True):
            _profile(ax, plan, name, title, beside.get(name))
        _name_patches(axes[-1], plan)
    if stride > 1:
        figure.suptitle(f"One patch in every {stride:,}", fontsize=8)
    legend_below(figure, *axes)
    return figure


def _closures(plan: Table, name: str) -> dict[str, tuple[Array, str, str]]:
    """Which patches get each label, and its marker and colour."""
    if name in HUES:
        return {}
    existing = plan.get("closed", np.zeros(length(plan), dtype=bool))
    kinds = {
        "Existing reserve": (existing, "s", GREY),
        "Not fished": ((plan[name] == 0) & ~existing, "X", RED),
    }
    return {label: kind for label, kind in kinds.items() if kind[0].any()}


def _profile(ax: Axes, plan: Table, name: str, title: str, beside: tuple[str, str] | None) -> None:
    at, colour = np.arange(length(plan)), HUES.get(name, RATE_HUE)[0]
    finite = np.isfinite(plan[name])
    values = np.where(finite, plan[name], 1.2 * plan[name][finite].max(initial=0) or 1)
    edges = np.append(at, len(at)) - 0.5
    if len(at) <= MOST_LABELS:
        ax.bar(at, values, color=colour, alpha=0.8)
    else:
        ax.stairs(values, edges, fill=True, color=colour, alpha=0.8)
    if not finite.all():
        ax.plot(at[~finite], values[~finite], "^", color=INK, label="Unlimited")
    if beside:
        ax.stairs(plan[beside[0]], edges, baseline=None, color=INK, linewidth=1, label=beside[1])
    for label, (where, marker, shade) in _closures(plan, name).items():
        size = 6 if len(at) <= MOST_LABELS else 3.5
        ax.plot(
            at[where],
            0 * at[where],
            marker,
            color=shade,
            markersize=size,
            label=label,
            clip_on=False,
            zorder=5,
        )
    ax.set(ylabel=title, xlim=(-0.6, len(at) - 0.4), ylim=(0, None))
    ax.ticklabel_format(axis="y", scilimits=(-3, 6), useMathText=True)


def _name_patches(ax: Axes, plan: Table) -> None:
    at = np.arange(length(plan))[:: 1 if length(plan) <= MOST_LABELS else length(plan) // 15]
    labels = [plain(label, 18) for label in plan["patch"][at]]
    slant: dict[str, Any] = (
        {"rotation": 50, "ha": "right", "rotation_mode": "anchor"}
        if len(at) * max(map(len, labels)) > 70
        else {}
    )
    ax.set_xticks(at, labels, **slant)
    ax.set_xlabel("Patch")


def _map(figure: Figure, ax: Axes, plan: Table, name: str, title: str) -> None:
    size, closures = float(np.clip(2500 / length(plan), 4, 90)), _closures(plan, name)
    shown = (plan[name] > 0) | (not closures)
    top = plan[name][np.isfinite(plan[name])].max(initial=0) or 1
    dots = ax.scatter(
        plan["x"][shown],
        plan["y"][shown],
        size,
        np.minimum(plan[name][shown], top),
        cmap=HUES.get(name, RATE_HUE)[1],
        vmin=0,
        vmax=top,
        edgecolors=GREY,
        linewidths=0.4,
    )
    for label, (where, marker, colour) in closures.items():
        ax.scatter(
            plan["x"][where],
            plan["y"][where],
            0.8 * size,
            colour,
            marker=marker,
            label=label,
            linewidths=0,
        )
    if length(plan) <= 25:
        for label, x, y in zip(plan["patch"], plan["x"], plan["y"], strict=True):
            ax.annotate(plain(label, 16), (x, y), (7, -2), textcoords="offset points", fontsize=6.5)
    figure.colorbar(dots, ax=ax, shrink=0.8)
    ax.set(title=title, xlabel="x", ylabel="y")
    ax.margins(0.2 if length(plan) <= 25 else 0.05, 0.07)


def tradeoff(curve: Table, axis: str) -> Figure:
    x_name, result, y_name = TRADEOFFS[axis]
    figure, [ax] = panels(1, 1, height=2.9, width=3.7)
    x, found = curve["value"], curve[result]
    bound = found + curve["profit_bound"] - curve["profit"]
    ax.plot(x, found, "o-", color=BLUE, label="Best plan found", zorder=3)
    ax.fill_between(x, found, bound, color=ORANGE, alpha=0.4, linewidth=0)
    ax.plot(x, bound, "--", color=ORANGE, linewidth=1, label="No plan earns more")
    ax.set(xlabel=x_name, ylabel=y_name)
    if axis == "units":
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:.0f}")
    else:
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        ax.set_ylim(bottom=0)
    legend_below(figure, ax)
    return figure


def overestimate(by_m: Table, own: float, is_factor: bool) -> Figure:
    figure, [ax] = panels(1, 1, height=3.2, width=5.2)
    ax.plot(by_m["m"], 1 / by_m["umsy_ratio"], color=RED, label="One rate (uMSY)")
    ax.plot(
        by_m["m"], 1 / by_m["gmsy_ratio"], "--", color=BLUE, label="A rate for each patch (gMSY)"
    )
    if own:
        ax.axvline(own, color=INK, linestyle=":", linewidth=1, label=f"Your m = {own:g}")
    name = "Factor on the movement matrix, $m$" if is_factor else "Exchange rate, $m$"
    logarithmic_x(ax, name)
    ax.set_ylabel("Textbook MSY / true maximum")
    legend_below(figure, ax)
    return figure
