"""Means over landscapes against the number of management units, with 95% confidence bands."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msyrun.errors import only_if
from msyrun.estimates import Z_95, by_trial, mean
from msyrun.plots.axes import legend_below
from msyrun.plots.colours import BLUE, PALE, RED, look
from msyrun.plots.labels import caption
from msyrun.table import StudyTables, Table, constant, group_by, stack

QUANTITIES = {
    "relative_profit": "Profit relative to {base}",
    "relative_biomass": "Biomass relative to {base}",
    "relative_unprofitable_patches": "Unprofitable patches\nrelative to {base}",
    "reserve_fraction": "Reserve fraction",
    "mean_effort": "Mean $F$ where fished",
    "extra_profit": "Extra profit",
    "extra_management_cost": "Extra cost",
    "extra_net_benefit": "Extra net benefit",
}
CLUMPED = 0.5
# The paper's own markers and lines.
STRATEGIES: dict[str, dict[str, Any]] = {
    "fine": {"color": BLUE, "marker": "s", "label": "Fine: an effort for each unit"},
    "uniform": {
        "color": RED,
        "marker": "o",
        "linestyle": "--",
        "label": "Uniform: one effort, and reserves",
    },
}


def in_words(values: dict[str, Any]) -> str:
    """`caption`, with what the habitat's autocorrelation and the adults' range mean."""
    words, rest = [], dict(values)
    if (phi := rest.pop("phi1", None)) is not None:
        words.append(
            f"{'clumped' if phi >= CLUMPED else 'scattered'} habitat ({caption({'phi1': phi})})"
        )
    if (km := rest.pop("home_range", None)) is not None:
        words.append(f"range of {km:g} km" if km else "adults stay")
    if trials := rest.pop("trials", None):
        words.append(f"{trials:g} landscapes")
    return ", ".join(filter(None, [*words, caption(rest)]))


def subject(tables: StudyTables) -> str:
    """The species and the habitat, as far as all the rows share them."""
    first = {
        name: column[0] for name, column in tables.results.items() if name not in tables.varying
    }
    species = str(first.get("species") or "").replace("_", " ")
    habitat = in_words({"phi1": first.get("phi1")}) if "redraws" in tables.results else ""
    return ", ".join(filter(None, [species, habitat]))


class Curves:
    """Draws curves, and remembers their numbers for the figure's CSV."""

    def __init__(self, tables: StudyTables) -> None:
        self.results = tables.results
        self.keys = [name for name in tables.varying if name != "units"]
        self._drawn: list[Table] = []

    @property
    def data(self) -> Table:
        return stack(self._drawn)

    def draw_all(self, ax: Axes, quantity: str) -> None:
        groups = list(group_by(self.results, self.keys))
        for index, (values, rows) in enumerate(groups):
            style = look(index) | {"label": in_words(values)}
            style = STRATEGIES[values["strategy"]] if self.keys == ["strategy"] else style
            # More than two bands would hide one another.
            self.draw(ax, rows, quantity, style, band=len(groups) <= 2 or not index)

    def draw(
        self, ax: Axes, rows: Table, quantity: str, style: dict[str, Any], band: bool = True
    ) -> Table:
        """`relative_` divides a result by the coarsest management's; `extra_` subtracts that."""
        units, grid = by_trial(rows, "units", re.sub("^(relative|extra)_", "", quantity))
        grid = grid - grid[:, :1] if quantity.startswith("extra_") else grid
        estimate = mean(grid).relative() if quantity.startswith("relative_") else mean(grid)
        low, high = (estimate.value + sign * Z_95 * estimate.error for sign in (-1, 1))
        ax.plot(units, estimate.value, **style)
        if band:
            ax.fill_between(units, low, high, color=style["color"], alpha=0.16, linewidth=0)
        base = "one unit" if units[0] == 1 else f"{units[0]:g} units"
        ax.set(xlabel="Management units, $N$", ylabel=QUANTITIES[quantity].format(base=base))
        if units[-1] == 128:
            ax.set_xticks([1, 32, 64, 96, 128])
        described = {"quantity": quantity} | {name: rows[name][0] for name in self.keys}
        self._drawn.append(
            {name: constant(value, len(units)) for name, value in described.items()}
            | {"units": units, "mean": estimate.value, "lower": low, "upper": high}
        )
        return self._drawn[-1]

    def legend(self, figure: Figure, ax: Axes, columns: int = 3) -> None:
        trials = np.max(self.results.get("trial", 1))
        label = f"95% confidence, {trials} landscape{only_if(trials > 1, 's')}"
        ax.fill_between([], [], color=PALE, linewidth=0, label=label)
        legend_below(figure, ax, columns=columns)
