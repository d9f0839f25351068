"""The curves of a plan's report."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from msyrun.errors import only_if
from msyrun.plots.axes import legend_below, logarithmic_x, panels, with_commas
from msyrun.plots.colours import BLUE, GREY, INK, MOST_SERIES, ORANGE, RED, look
from msyrun.plots.labels import plain
from msyrun.table import Table, rows_of

TRADEOFFS = {
    "min_biomass": ("Least share of unfished biomass", "profit", "Profit"),
    "min_reserve": ("Least share of habitat in reserves", "profit", "Profit"),
    "units": ("Management units", "net_benefit", "Net benefit"),
}


def tradeoff(curve: Table, axis: str, by_patch: bool, proposals: Table | None = None) -> Figure:
    """Unless the plan is `by_patch`, a proposal may cut its units, and so lie above the curve."""
    x_name, result, y_name = TRADEOFFS[axis]
    figure, [ax] = panels(1, 1, height=3.3 if proposals else 2.9, width=3.7)
    x, found = curve["value"], curve[result]
    bound = found + curve["profit_bound"] - curve["profit"]
    ax.plot(x, found, "o", color=BLUE, zorder=3)
    if proposals and by_patch:  # Their rivals are on the curve too.
        names = "rival_share", "best_closing_as_much", "best_closing_as_much_bound"
        extra = (proposals[name] for name in names)
        points = np.hstack([[x, found, bound], list(extra)])
        x, found, bound = points[:, points[0].argsort()]
    ax.plot(x, found, color=BLUE, label="Best plan found", zorder=3)
    ax.fill_between(x, found, bound, color=ORANGE, alpha=0.4, linewidth=0)
    which = "" if by_patch or axis == "units" else " with\nthese units"
    ax.plot(x, bound, "--", color=ORANGE, linewidth=1, label=f"No plan{which} earns more")
    for index, row in enumerate(rows_of(proposals or {})):
        share, rival, style = row["closed_habitat"], row["best_closing_as_much"], look(index + 1)
        label = plain(row["proposal"], 16) if index < MOST_SERIES else None
        ax.plot([share, share], [row["profit"], rival], color=GREY, linewidth=0.6)
        ax.plot(share, row["profit"], linestyle="", markersize=5, label=label, zorder=4, **style)
    ax.set(xlabel=x_name, ylabel=y_name)
    with_commas(ax.yaxis)
    if axis == "units":
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:,.0f}")
    else:
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        ax.set_ylim(bottom=0)
    legend_below(figure, ax, columns=2)
    return figure


def by_year(path: Table) -> Figure:
    figure, axes = panels(3, 3, height=2.6)
    for ax, name in zip(axes, ("catch", "profit", "spawning_share"), strict=True):
        ax.plot(
            path["year"],
            path[name],
            color=BLUE,
            marker=only_if(len(path[name]) < 9, "."),
            label="This plan",
        )
        ax.plot(path["year"], path[f"{name}_today"], "--", color=GREY, label="As today")
        ax.set(title=name.capitalize(), xlabel="Year")
        ax.set_ylim(bottom=min(0, 1.05 * np.nanmin([0, *path[name], *path[f"{name}_today"]])))
        ax.xaxis.get_major_locator().set_params(integer=True, nbins=5)  # type: ignore[call-arg]
        with_commas(ax.yaxis)
    axes[-1].set_title("Eggs of the weakest stock")
    axes[-1].yaxis.set_major_formatter(PercentFormatter(1, 0))
    legend_below(figure, *axes)
    return figure


def overestimate(by_m: Table, own: float, is_factor: bool) -> Figure:
    figure, [ax] = panels(1, 1, height=3.3, width=3.7)
    ax.plot(by_m["m"], 1 / by_m["umsy_ratio"], color=RED, label="One rate (uMSY)")
    ax.plot(
        by_m["m"], 1 / by_m["gmsy_ratio"], "--", color=BLUE, label="A rate for each patch (gMSY)"
    )
    if own:
        ax.axvline(own, color=INK, linestyle=":", linewidth=1, label=f"Your m = {own:g}")
    name = "Factor on the movement matrix, $m$" if is_factor else "Exchange rate, $m$"
    logarithmic_x(ax, name)
    ax.set_ylabel("Textbook MSY / true maximum")
    legend_below(figure, ax, columns=1)
    return figure
