"""The figures of Takashina & Baskett (2016)."""

from itertools import count, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msyrun.arrays import Array
from msyrun.errors import InputError
from msyrun.models.dispersal import Kernel
from msyrun.plots.axes import PAGE_WIDTH, Drawing, letter, panels
from msyrun.plots.colours import GREEN, GREY, INK, PALE, RED, look
from msyrun.plots.labels import caption
from msyrun.plots.scale_curves import STRATEGIES, Curves, in_words, subject
from msyrun.table import StudyTables, Table, constant, group_by, length, pick, stack, take, where

THIN = {"linewidth": 0.9, "markersize": 3}
COINCIDENT = 0.01


def schematic(tables: StudyTables) -> Drawing:
    if "dispersal_distance" not in tables.results:
        raise InputError("scale-fig1 draws the dispersal kernel, so it cannot take connectivity.")
    plans = _plans(tables, tables.results["units"][:1])
    figure, axes = panels(2 + len(plans), 1, height=1.35, sharex=True)
    habitat, distance = plans[0]["habitat"], tables.results["dispersal_distance"][0]
    edges, source = np.arange(len(habitat) + 1), habitat.argmax()
    axes[0].stairs(habitat, edges, fill=True, color=GREEN, alpha=0.7)
    axes[0].set_ylabel("Habitat, $z$")
    settling = Kernel(distance).spread(1.0 * (edges[None, :-1] == source))[0]
    axes[1].stairs(settling, edges, fill=True, color=PALE, label="land off habitat and die")
    axes[1].stairs(settling * (habitat > 0), edges, fill=True, color=GREEN, label="settle")
    axes[1].set_ylabel("Share of larvae")
    axes[1].legend(loc="upper right" if source < len(habitat) / 2 else "upper left")
    titles = [
        "Habitat along the coast",
        f"Larvae from the richest patch (mean distance {distance:g} km)",
    ]
    for ax, plan in zip(axes[2:], plans, strict=True):
        _draw_effort(ax, plan, max(each["effort"].max() for each in plans), filled=True)
        titles.append(f"{STRATEGIES[plan['strategy'][0]]['label']} ($N$ = {plan['units'][0]:g})")
    axes[-1].set_xlabel("Position along the coast (km)")
    letter(axes, titles)
    figure.align_ylabels()
    return Drawing(
        figure, stack([plan | {"larval_share": settling} for plan in plans]), subject(tables)
    )


def profit_and_plans(tables: StudyTables) -> Drawing:
    counts = np.unique(tables.results["units"])
    shown = np.unique([counts[np.abs(counts - wanted).argmin()] for wanted in (8, 64)])
    plans, curves = _plans(tables, shown), Curves(tables)
    figure = Figure((PAGE_WIDTH, 6.4), layout="constrained")
    grid = figure.add_gridspec(3, 2, height_ratios=[2, 1, 1])
    axes = [figure.add_subplot(grid[0, :])]
    curves.draw_all(axes[0], "relative_profit")
    for index, plan in enumerate(plans):
        axes.append(ax := figure.add_subplot(grid[1 + index // 2, index % 2]))
        _draw_effort(ax, plan, max(each["effort"].max() for each in plans), filled=False)
        _draw_habitat_behind(ax, plan)
    names = [f"{plan['strategy'][0].capitalize()}, $N$ = {plan['units'][0]:g}" for plan in plans]
    letter(axes, ["", *names])
    curves.legend(figure, axes[0])
    return Drawing(figure, _with_plans(curves, plans), subject(tables))


def roaming_adults(tables: StudyTables) -> Drawing:
    """Not in the paper, whose adults stay in their patch."""
    finest, curves = tables.results["units"].max(), Curves(tables)
    first, *others = _plans(tables, np.array([finest]), "home_range")
    plans = [first, *others[-1:]]
    figure = Figure((PAGE_WIDTH, 5.4), layout="constrained")
    grid = figure.add_gridspec(2, len(plans), height_ratios=[2, 1])
    axes = [figure.add_subplot(grid[0, :])]
    curves.draw_all(axes[0], "relative_profit")
    titles = [""]
    for column, plan in enumerate(plans):
        axes.append(ax := figure.add_subplot(grid[1, column]))
        highest = max(each["effort"].max() for each in plans)
        ax.stairs(plan["effort"], np.arange(length(plan) + 1), color=INK, linewidth=1.1)
        ax.set(ylabel="Effort", xlim=(0, length(plan)), ylim=(0, 1.1 * highest or 1))
        _draw_habitat_behind(ax, plan)
        roaming = in_words({"home_range": plan["home_range"][0]})
        titles.append(f"A best plan for $N$ = {finest:g}, {roaming}")
    letter(axes, titles)
    curves.legend(figure, axes[0])
    return Drawing(figure, _with_plans(curves, plans), subject(tables))


def _with_plans(curves: Curves, plans: list[Table]) -> Table:
    return stack([curves.data, *({"quantity": constant("plan", length(p))} | p for p in plans)])


def _draw_habitat_behind(ax: Axes, plan: Table) -> None:
    behind = ax.twinx()
    behind.stairs(plan["habitat"], np.arange(length(plan) + 1), fill=True, color=GREEN, alpha=0.3)
    behind.set_ylabel("Habitat, $z$", color=GREEN)
    behind.spines.right.set_visible(True)
    ax.set(zorder=1, facecolor="none", xlabel="Position along the coast (km)")


def _plans(tables: StudyTables, counts: Array, key: str = "strategy") -> list[Table]:
    """The first landscape's plans for each value of `key`, at each of these numbers of units."""
    plans = []
    for _, rows in group_by(tables.results, [key]):
        for units in counts:
            row = take(where(rows, units=units), slice(1))
            keys = {name: column[0] for name, column in pick(row, ["point", "trial"]).items()}
            plan = pick(where(tables.patches, **keys), ["patch", "unit", "habitat", "effort"])
            named = {key: row[key][0], "units": units}
            plans.append({name: constant(v, length(plan)) for name, v in named.items()} | plan)
    return plans


def _draw_effort(ax: Axes, plan: Table, highest: float, filled: bool) -> None:
    edges, colour = np.arange(length(plan) + 1), STRATEGIES[plan["strategy"][0]]["color"]
    ax.stairs(
        plan["effort"], edges, fill=filled, color=colour, linewidth=1.3, alpha=0.7 if filled else 1
    )
    borders = np.flatnonzero(np.diff(plan["unit"], prepend=0, append=0))
    for start, stop in pairwise(borders.tolist()) if len(borders) <= 17 else ():
        ax.axvline(stop, color=GREY, linestyle=":", linewidth=0.7)
        if filled and not plan["effort"][start]:
            ax.text(
                (start + stop) / 2, 0.1 * highest, "closed", ha="center", color=GREY, fontsize=8
            )
    ax.set(ylabel="Effort, $F$", xlim=(0, length(plan)), ylim=(0, 1.1 * highest or 1))


def _outcomes(
    tables: StudyTables, quantities: list[str], columns: int, width: float = PAGE_WIDTH
) -> Drawing:
    curves = Curves(tables)
    figure, axes = panels(len(quantities), columns, width=width)
    for ax, quantity in zip(axes, quantities, strict=True):
        curves.draw_all(ax, quantity)
    if len(axes) > 1:
        letter(axes)
    curves.legend(figure, axes[0])
    return Drawing(figure, curves.data, subject(tables))


def stock_and_effort(tables: StudyTables) -> Drawing:
    return _outcomes(tables, ["relative_biomass", "reserve_fraction", "mean_effort"], 3)


def four_outcomes(tables: StudyTables) -> Drawing:
    quantities = ["relative_profit", "relative_biomass", "reserve_fraction", "mean_effort"]
    return _outcomes(tables, quantities, 2)


def unprofitable(tables: StudyTables) -> Drawing:
    return _outcomes(tables, ["relative_unprofitable_patches"], 1, width=5.6)


def sensitivity(tables: StudyTables) -> Drawing:
    titles = {
        "settler_survival": "Settler survival",
        "cost": "Cost",
        "natural_mortality": "Natural mortality",
    }
    return _one_at_a_time(tables, dict.fromkeys(titles, "relative_profit"), titles, sharey=True)


def sampling(tables: StudyTables) -> Drawing:
    titles = {"trials": "More landscapes", "seed": "Other landscapes"}
    quantities = {"trials": "relative_profit", "seed": "reserve_fraction"}
    return _one_at_a_time(tables, quantities, titles, sharey=False)


def _one_at_a_time(
    tables: StudyTables, quantities: dict[str, str], titles: dict[str, str], sharey: bool
) -> Drawing:
    """A panel for each parameter, with the others as in the first point, whose curve is red."""
    curves = Curves(tables)
    figure, axes = panels(len(quantities), 3, height=3.4, sharey=sharey)
    default = {name: tables.results[name][0] for name in quantities if name in curves.keys}
    for ax, (name, quantity) in zip(axes, quantities.items(), strict=True):
        held = {other: value for other, value in default.items() if other != name}
        rows = where(curves.results, **held)
        if name in default:
            rows = take(rows, np.argsort(rows[name], kind="stable"))
        others = (index for index in count() if look(index)["color"] != RED)
        means = []
        for values, curve in group_by(rows, [key for key in curves.keys if key not in held]):
            is_default = curve["point"].min() == 1
            style = look(1) | {"zorder": 3} if is_default else look(next(others)) | THIN
            style["label"] = in_words(values) or "default"
            means.append(curves.draw(ax, curve, quantity, style, band=is_default)["mean"])
        if len(means) > 1 and (np.ptp(means, axis=0) <= COINCIDENT * np.max(means, axis=0)).all():
            alike = f"All {len(means)} curves lie\nwithin {COINCIDENT:.0%}"
            ax.text(0.97, 0.05, alike, transform=ax.transAxes, ha="right", color=GREY, size=8)
        # Most of the change lies among few units, which an even axis would crowd together.
        ax.set_xscale("log", base=2)
        ax.set_xticks(np.unique(rows["units"]), map("{:g}".format, np.unique(rows["units"])))
        layout = {"ncols": 2, "handlelength": 1.4, "columnspacing": 0.8, "handletextpad": 0.4}
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), fontsize=7.5, **layout)
        if sharey:
            ax.label_outer()
    letter(axes, list(titles.values()))
    return Drawing(figure, curves.data, subject(tables))


def net_benefit(tables: StudyTables) -> Drawing:
    curves = Curves(tables)
    table = curves.results | {
        "management_cost": curves.results["profit"] - curves.results["net_benefit"]
    }
    by_row = [name for name in curves.keys if not name.startswith("subdivision")]
    parts = list(group_by(table, by_row))
    figure, axes = panels(3 * len(parts), 3, height=2.6)
    for row, (_, part) in enumerate(parts):
        profit, cost, net = axes[3 * row : 3 * row + 3]
        for index, (values, rows) in enumerate(
            group_by(part, [k for k in curves.keys if k not in by_row])
        ):
            style = look(index) | {"label": caption(values)}
            if not index:
                curves.draw(profit, rows, "extra_profit", {"color": INK, "marker": "^"})
            curves.draw(cost, rows, "extra_management_cost", style)
            drawn = curves.draw(net, rows, "extra_net_benefit", style)
            peak = drawn["mean"].argmax()
            star: dict[str, Any] = {
                "markersize": 11,
                "color": style["color"],
                "markeredgecolor": INK,
                "zorder": 3,
            }
            net.plot(drawn["units"][peak], drawn["mean"][peak], "*", **star)
    for ax in axes:
        ax.yaxis.set_major_formatter(lambda value, _: f"{value / 1000:g}")
        ax.set_ylabel(ax.get_ylabel() + " (thousands)")
    axes[2].plot([], "*", markersize=11, color="white", markeredgecolor=INK, label="Peak")
    letter(axes, [in_words(values) * (not k) for values, _ in parts for k in range(3)])
    curves.legend(figure, axes[2], columns=4)
    return Drawing(figure, curves.data, subject(tables))
