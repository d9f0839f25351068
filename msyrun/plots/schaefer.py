"""The textbook curves, after Mace (2021)."""

from msyrun.errors import only_if
from msyrun.plots.axes import Drawing, legend_below, letter, panels
from msyrun.plots.colours import GREY, look
from msyrun.plots.labels import series
from msyrun.table import StudyTables, length, pick


def curves(tables: StudyTables) -> Drawing:
    figure, (left, right) = panels(2, 2, sharex=True)
    for index, (label, rows) in enumerate(series(tables.results, tables.varying, "F")):
        style = {"color": look(index)["color"], "marker": only_if(length(rows) == 1, "o")}
        rate = rows["msy_rate"][0]
        marks = (left, "stock", "msy_stock", "$K/2$"), (right, "yield", "msy", "MSY = $rK/4$")
        for ax, result, peak, name in marks:
            height = rows[peak][0]
            ax.plot(rows["F"], rows[result], label=label, clip_on=False, **style)
            ax.plot([0, rate, rate], [height, height, 0], ":", color=GREY, linewidth=1)
            ax.plot(rate, height, "o", color=style["color"], markersize=5)
            if not index:
                text = f"{name} = {height:g}\nat $F = r/2$ = {rate:g}"
                ax.annotate(text, (rate, height), (6, 5), textcoords="offset points", fontsize=8)
    right.margins(y=0.2)
    for ax, name in (left, "Equilibrium stock, $N$"), (right, "Sustainable yield, $FN$"):
        ax.set(xlabel="Fishing rate, $F$", ylabel=name, xlim=(0, None), ylim=(0, None))
    letter([left, right])
    legend_below(figure, left)
    names = [*tables.varying, "F", "stock", "yield", "msy", "msy_rate", "msy_stock"]
    return Drawing(figure, pick(tables.results, names))
