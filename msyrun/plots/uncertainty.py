"""The figures of a plan for several stocks or scenarios."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from msyrun.arrays import Array
from msyrun.plots.axes import legend_below, panels, with_commas
from msyrun.plots.colours import BLUE, GREY, INK, ORANGE, RED, look
from msyrun.plots.labels import plain
from msyrun.table import Table, group_by, length

FLOORS = {
    "min_spawning": ("least_spawning_share", "eggs"),
    "min_biomass": ("least_share", "biomass"),
}


def outcomes(scenarios: Table, stocks: Table) -> Figure:
    figure, [money, left] = panels(2, 2, height=2.9)
    money.bar(scenarios["scenario"], scenarios["profit"], color=GREY)
    money.set_title("Profit")
    with_commas(money.yaxis)
    for index, (name, rows) in enumerate(group_by(stocks, ["stock"])):
        label = plain(name["stock"], 20)
        left.plot(
            rows["scenario"], rows["spawning_share"], linestyle="", label=label, **look(index)
        )
    left.set(title="Share of unfished eggs left", ylim=(0, 1.03))
    left.yaxis.set_major_formatter(PercentFormatter(1))
    for ax in money, left:
        _by_scenario(ax, length(scenarios))
    legend_below(figure, left)
    return figure


def regrets(scenarios: Table) -> Figure:
    figure, [ax] = panels(1, 1, height=2.9, width=5.2)
    at, own, best = (scenarios[name] for name in ("scenario", "profit", "best_profit"))
    ax.vlines(at, own, best, color=ORANGE, linewidth=3, label="Lost by not knowing")
    ax.plot(at, own, "o", color=BLUE, label="This plan")
    ax.plot(at, best, "_", color=INK, markersize=9, label="That scenario's best plan")
    ax.set(ylabel="Profit", ylim=(min(0, 1.05 * np.nanmin([0, *own])), None))
    with_commas(ax.yaxis)
    _by_scenario(ax, len(at))
    legend_below(figure, ax)
    return figure


def floors(limits: Table) -> Figure:
    """A panel for each kind of floor that is set, or else for the eggs, and one for their cost."""
    kinds = [name for name in FLOORS if limits[name].any()]
    count = len(kinds) + 1
    figure, axes = panels(count, 3, 1.3 + 0.28 * length(limits), 2 + 2.6 * count, sharey=True)
    at = _down_the_side(axes[0], limits["stock"])
    for ax, name in zip(axes, kinds or ["min_spawning"], strict=False):
        column, counted = FLOORS[name]
        ax.barh(at, limits[column], 0.6, color=BLUE)
        ax.set(xlabel=f"Least share of unfished {counted} left", xlim=(0, 1))
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        if kinds:
            floor = np.where(limits[name] > 0, limits[name], np.nan)
            ax.plot(floor, at, "|", color=RED, markersize=16, markeredgewidth=2, label="Its floor")
    if kinds:
        axes[-1].barh(at, limits["floor_cost"], 0.6, color=ORANGE)
        axes[-1].set(xlabel="Profit that its floor costs", xlim=(0, None))
        with_commas(axes[-1].xaxis, 4)
    legend_below(figure, axes[0])
    return figure


def managements(options: Table, by_scenario: list[Array]) -> Figure:
    figure, [ax] = panels(1, 1, 1.3 + 0.32 * length(options), 6)
    at = _down_the_side(ax, options["option"])
    for row, profits in zip(at, by_scenario, strict=True):
        ax.plot(profits, row + 0 * profits, "|", color=GREY, markersize=11, label="A scenario")
    ax.plot(options["profit"], at, "o", color=BLUE, markersize=6, label="The objective")
    ax.set_xlabel("Profit")
    with_commas(ax.xaxis, 6)
    legend_below(figure, ax)
    return figure


def _by_scenario(ax: Axes, count: int) -> None:
    ax.set(xlabel="Scenario", xlim=(0.4, count + 0.6))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _down_the_side(ax: Axes, names: Array) -> Array:
    at = np.arange(len(names))
    ax.set_yticks(at, [plain(name, 26) for name in names])
    ax.set_ylim(len(at) - 0.5, -0.5)
    return at
