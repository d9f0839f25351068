"""The figures, the tables and the map of a coast's report."""

from collections.abc import Mapping

import numpy as np

from msyrun.errors import shorten
from msyrun.planning.managements import BY_PATCH, ONE_RATE, cuts_by_map
from msyrun.planning.plan import Answers
from msyrun.plots import plan as plots
from msyrun.plots import uncertainty
from msyrun.plots.frame import Frame, frame_of
from msyrun.plots.maps import Layer, by_patch
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page
from msyrun.reports.plan.coast import tables as shown
from msyrun.reports.plan.coast import words
from msyrun.reports.plan.coast.decision import Decision
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.layers import choice_title, curve_title, layers, proposal_title
from msyrun.reports.plan.coast.words import currency, weight_unit
from msyrun.reports.plan.common import inputs_shown, listing
from msyrun.reports.plan.viewer import Viewer
from msyrun.table import Table, where

MOST_PANELS = 6
COARSE_UNITS = 8


def coast_page(
    answered: Answers,
    decision: Decision,
    verdict: str,
    caveats: list[str],
    found: Mapping[str, Finding],
    tables: dict[str, Table],
) -> bytes:
    planner, choices = answered.planner, answered.choices
    plan, point = tables["plan"], planner.point
    frame = frame_of(plan, point.derived.map)
    groups = layers(answered, plan)
    viewer = Viewer(frame, groups, pointed=("Habitat",))
    is_on_the_curve = "proposals" in tables and planner.is_by_patch
    proposals = where(tables["proposals"], fishers="managed") if is_on_the_curve else None
    if proposals:
        proposals["rival_share"] = np.maximum(proposals["closed_habitat"], point.min_reserve)
    with house_style():
        images = _maps(answered, frame, groups) | _uncertainty(answered, tables)
        images |= {"path": embedded(plots.by_year(tables["path"]))} if "path" in tables else {}
        curves = {}
        for axis, (_, result, _) in plots.TRADEOFFS.items() if answered.curves else ():
            curve = where(tables["tradeoffs"], varied=axis)
            marked = proposals if axis == "min_reserve" else None
            figure = plots.tradeoff(curve, axis, planner.units == "patches", marked)
            points = [
                (curve_title(axis, x), x, y)
                for x, y in zip(curve["value"], curve[result], strict=True)
            ]
            if marked:
                titles = (proposal_title(planner, name) for name in marked["proposal"])
                points += zip(titles, marked["closed_habitat"], marked["profit"], strict=True)
            curves[axis] = viewer.pickable(figure, points)
    options, (only, *others) = answered.options, planner.fishery.populations
    return page(
        "plan_coast.html",
        answer=[verdict],
        caveats=caveats,
        decision=decision,
        advised=choices.winner if choices.is_advised else None,
        choice_layers=[viewer.index.get(choice_title(each)) for each in decision.choices],
        found=found,
        point=point,
        is_uncertain=len(point.scenarios()) > 1,
        by_map=cuts_by_map(point),
        fine_gain=options and (options[BY_PATCH]["profit"], options[ONE_RATE]["profit"]),
        by_fleet=len(planner.fishery.fleet_names) > 1
        and shown.by_fleet(
            tables["by_fleet"], [choices.listed[r].name for r in decision.distinct_rows[1:]]
        ),
        tables=shown.for_the_page(tables, weight_unit(planner), currency(planner)),
        leaks="leaks" in tables
        and shown.leaks_by_stock(
            tables["leaks"], planner.fishery.probability[0], point.stock_names()
        ),
        eggs=shown.best_spawners(plan, groups["Egg value"]),
        images=images,
        curves=curves,
        viewer=viewer.shown(),
        planner=planner,
        words=words,
        slope=None if others else only.recruitment_slope[0],
        **listing(plan),
        **inputs_shown(planner.study),
    )


def _maps(answered: Answers, frame: Frame, groups: dict[str, list[Layer]]) -> dict[str, str]:
    own, scales = groups["This plan"], groups["Units"]
    efforts, winner = groups["Choices"], answered.choices.winner
    first = next((each for each in efforts if each.title == choice_title(winner)), efforts[0])
    panels = {
        "plan": [first] if frame.places is not None else [own[0], first],
        "eggs": groups["Egg value"],
        "proposals": [each for each in efforts if each.drawn is not None],
        "fishers": groups["Moving fishers"],
        "closing": [layer for layer in own if layer.hue == "Reds"],
    }
    if len(scales) > 2:
        counts = [count for axis, count in answered.curves if axis == "units"]
        coarse = min(COARSE_UNITS, counts[-1] // 3)
        panels["scales"] = [
            scales[max(1, sum(count <= coarse for count in counts) - 1)],
            scales[-1],
        ]
    short = {
        name: [one._replace(title=shorten(one.title, 56)) for one in group[:MOST_PANELS]]
        for name, group in panels.items()
    }
    return {name: embedded(by_patch(frame, group)) for name, group in short.items() if group}


def _uncertainty(answered: Answers, tables: dict[str, Table]) -> dict[str, str]:
    figures = {"floors": uncertainty.floors(tables["floors"])} if "floors" in tables else {}
    if len(answered.planner.fishery.scenarios) > 1:
        profits = [plan.details["scenarios"]["profit"] for plan in answered.options.values()]
        figures["outcomes"] = uncertainty.outcomes(tables["scenarios"], tables["stocks"])
        if profits:
            figures["managements"] = uncertainty.managements(tables["options"], profits)
        if "best_profit" in tables["scenarios"]:
            figures["regrets"] = uncertainty.regrets(tables["scenarios"])
    return {name: embedded(figure) for name, figure in figures.items()}
