"""One stock's yield, biomass and spawning ratio against F, with its reference points."""

from matplotlib.figure import Figure

from msyrun.plots.axes import legend_below, panels, with_commas
from msyrun.plots.colours import INK, look
from msyrun.table import Table, rows_of

TITLES = {"yield": "Yield", "biomass": "Biomass", "spr": "Spawning ratio"}


def against_effort(curve: Table, points: Table) -> Figure:
    figure, axes = panels(3, 3, height=3.0)
    for ax, (name, title) in zip(axes, TITLES.items(), strict=True):
        ax.plot(curve["F"], curve[name], color=INK)
        for index, row in enumerate(rows_of(points)):
            if row["F"] == row["F"]:
                label, style = f"{row['point']} = {row['F']:.3g}", look(index)
                # Hollow, since the points often nearly coincide.
                style |= {"markersize": 8, "fillstyle": "none", "markeredgewidth": 1.4}
                ax.plot(row["F"], row[name], ls="", clip_on=False, label=label, **style)
        ax.set(title=title, xlabel="F, per year", xlim=(0, curve["F"][-1]), ylim=(0, None))
        with_commas(ax.yaxis)
    legend_below(figure, axes[0], columns=3)
    return figure
