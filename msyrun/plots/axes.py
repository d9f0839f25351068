"""A figure's panels, their axes and its legend."""

import re
from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from msyrun.plots.colours import MOST_SERIES
from msyrun.table import Table

PAGE_WIDTH = 7.2  # inches


class Drawing(NamedTuple):
    """A figure, and the numbers that it plots. Its title ends with the `subject`."""

    figure: Figure
    data: Table
    subject: str = ""


def panels(
    count: int, columns: int, height: float = 2.8, width: float = PAGE_WIDTH, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """`count` axes in reading order. `height` is that of one row, in inches."""
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((width, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def letter(axes: Sequence[Axes], titles: Sequence[str] = ()) -> None:
    for index, ax in enumerate(axes):
        title = titles[index] if titles else ""
        ax.set_title(rf"$\bf{{({ascii_lowercase[index % 26]})}}$ {title}")


def logarithmic_x(ax: Axes, name: str) -> None:
    ax.set(xscale="log", xlabel=name, xmargin=0)
    ax.xaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())


def with_commas(axis: Axis, most_ticks: int | None = None) -> None:
    axis.set_major_formatter(lambda value, _: f"{value + 0:,.10g}".replace("-", "−"))
    if most_ticks:
        axis.set_major_locator(MaxNLocator(most_ticks))


def legend_below(figure: Figure, *axes: Axes, columns: int = 4) -> None:
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if 0 < len(entries) <= 2 * MOST_SERIES:
        letters = sum(8 + len(re.sub(r"\\[a-z]+|[$_{}]", "", text)) for text in entries)
        rows = max(-(-len(entries) // columns), int(letters / (17 * figure.get_figwidth())) + 1)
        columns = -(-len(entries) // rows)
        figure.legend(
            list(entries.values()), list(entries), loc="outside lower center", ncols=columns
        )
