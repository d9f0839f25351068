"""`msyrun plan` for one stock without space: its MSY and reference points."""

import math
from typing import Any

from msyrun.engine.batch import Batch, Solve
from msyrun.engine.study import Study
from msyrun.errors import RunError
from msyrun.experiments.base import one_row
from msyrun.experiments.stock import StockParameters, yield_curve
from msyrun.plots.stock import against_effort
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page, percent, readable
from msyrun.reports.plan.common import PlanReport, inputs_shown, text_table
from msyrun.table import pick, rows_of


def report(study: Study, solve: Solve) -> PlanReport:
    point, experiment = study.first_as(StockParameters), study.config.experiment
    [found] = solve("reference points", [Batch(experiment, [one_row(point)])])
    if (row := found.row())["failed"]:
        raise RunError(f"no reference points were found: {row['message']}.")
    curve, points = yield_curve(point)
    rates = [
        f"{each['point']} = {readable(each['F'])}"
        if each["F"] == each["F"]
        else f"{each['point']} not reached"
        for each in rows_of(points)[1:]
    ]
    unit = " t" if point.has_its_assessments_scale else ""
    answer = [
        f"MSY is {readable(row['msy'])}{unit}, at F = {readable(row['msy_rate'])}. The biomass is "
        f"then {readable(row['msy_biomass'])} of {readable(row['unfished_biomass'])}{unit} "
        f"unfished, and the spawning ratio is {percent(row['msy_spr'])}.",
        f"Other rates: {'; '.join(rates)}.",
        *([_dead_catch(point, row)] if point.assessment else []),
        *([f"Note: {row['message']}."] if row["message"] else []),
    ]
    with house_style():
        image = embedded(against_effort(curve, points))
    headings = "Point", "F", "Yield", "Biomass", "Spawning ratio"
    shown = text_table(dict(zip(headings, points.values(), strict=True)))
    html = page(
        "plan_stock.html",
        answer=answer,
        image=image,
        points=shown,
        point=point,
        **inputs_shown(study),
    )
    results = pick(found.columns, experiment.names(point)) | {"message": found.message}
    tables = {"results": results, "points": points, "curve": curve}
    tables |= {"ages": point.table_of_ages()} if point.ages else {}
    return PlanReport(answer, tables, html)


def _dead_catch(point: StockParameters, row: dict[str, Any]) -> str:
    dead, stored = row["dead_msy"], row["assessed_msy"]
    said = f"That MSY is of landings. With discards it is {readable(dead)}"
    if math.isnan(stored):
        return f"{said}; the assessment stores none."
    if not point.is_as_assessed:
        return f"{said}. The assessment's {readable(stored)} is for its own parameters, not yours."
    return f"{said}, against the assessment's {readable(stored)}."
