"""The figures, the tables and the map of a coast's report."""

from collections.abc import Mapping

import numpy as np

from msyrun.errors import shorten
from msyrun.plots import plan as plots
from msyrun.plots import uncertainty
from msyrun.plots.frame import Frame, frame_of
from msyrun.plots.maps import Layer, by_patch
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page
from msyrun.reports.plan.coast import tables as shown
from msyrun.reports.plan.coast.choices import Choice
from msyrun.reports.plan.coast.curves import cuts_by_map
from msyrun.reports.plan.coast.decision import Decision
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.layers import choice_title, curve_title, layers, proposal_title
from msyrun.reports.plan.coast.options import BY_PATCH, ONE_RATE
from msyrun.reports.plan.coast.planner import Planner
from msyrun.reports.plan.coast.verdict import Verdict
from msyrun.reports.plan.common import inputs_shown, listing
from msyrun.reports.plan.viewer import Viewer
from msyrun.table import Table, where

MOST_PANELS = 6
COARSE_UNITS = 8
Findings = Mapping[str, Finding]


def coast_page(
    planner: Planner,
    decision: Decision,
    verdict: Verdict,
    caveats: list[str],
    found: Findings,
    tables: dict[str, Table],
) -> bytes:
    plan, point = tables["plan"], planner.point
    frame = frame_of(plan, point.derived.map)
    groups = layers(planner, decision.choices, found, plan)
    viewer = Viewer(frame, groups, pointed=("Habitat",))
    is_on_the_curve = "proposals" in tables and not planner.draws_reserves
    proposals = where(tables["proposals"], fishers="managed") if is_on_the_curve else None
    if proposals:
        proposals["rival_share"] = np.maximum(proposals["closed_habitat"], point.min_reserve)
    with house_style():
        images = _maps(frame, groups, found, verdict.winner) | _uncertainty(planner, found, tables)
        images |= {"path": embedded(plots.by_year(tables["path"]))} if "path" in tables else {}
        curves = {}
        for axis, (_, result, _) in plots.TRADEOFFS.items():
            curve = where(tables["tradeoffs"], varied=axis)
            figure = plots.tradeoff(
                curve,
                axis,
                planner.units == "patches",
                proposals if axis == "min_reserve" else None,
            )
            points = [
                (curve_title(axis, x), x, y)
                for x, y in zip(curve["value"], curve[result], strict=True)
            ]
            if proposals and axis == "min_reserve":
                titles = (proposal_title(planner, name) for name in proposals["proposal"])
                points += zip(titles, proposals["closed_habitat"], proposals["profit"], strict=True)
            curves[axis] = viewer.pickable(figure, points)
    options, (only, *others) = found["options"].plans, planner.fishery.populations
    return page(
        "plan_coast.html",
        answer=[verdict.sentence],
        caveats=caveats,
        decision=decision,
        advised=verdict.winner if verdict.is_advised else None,
        choice_layers=[viewer.index.get(choice_title(each)) for each in decision.choices],
        found=found,
        point=point,
        is_uncertain=len(point.scenarios()) > 1,
        by_map=cuts_by_map(point),
        fine_gain=(options[BY_PATCH]["profit"], options[ONE_RATE]["profit"]),
        tables=shown.for_the_page(tables, planner.weight_unit, planner.currency),
        leaks="leaks" in tables
        and shown.leaks_by_stock(
            tables["leaks"], planner.fishery.probability[0], point.stock_names()
        ),
        eggs=shown.best_spawners(plan, groups["Egg value"]),
        images=images,
        curves=curves,
        viewer=viewer.shown(),
        planner=planner,
        slope=None if others else only.recruitment_slope[0],
        **listing(plan),
        **inputs_shown(planner.study),
    )


def _maps(
    frame: Frame, groups: dict[str, list[Layer]], found: Findings, winner: Choice
) -> dict[str, str]:
    own, scales = groups["This plan"], groups["Units"]
    efforts = groups["Choices"]
    first = next((each for each in efforts if each.title == choice_title(winner)), efforts[0])
    panels = {
        "plan": [first] if frame.places is not None else [own[0], first],
        "eggs": groups["Egg value"],
        "proposals": [each for each in efforts if each.drawn is not None],
        "fishers": groups["Moving fishers"],
        "closing": [layer for layer in own if layer.hue == "Reds"],
    }
    if len(scales) > 2:
        counts = [count for axis, count in found["curves"].plans if axis == "units"]
        coarse = min(COARSE_UNITS, counts[-1] // 3)
        panels["scales"] = [
            scales[max(1, sum(count <= coarse for count in counts) - 1)],
            scales[-1],
        ]
    return {
        name: embedded(
            by_patch(
                frame, [one._replace(title=shorten(one.title, 56)) for one in group[:MOST_PANELS]]
            )
        )
        for name, group in panels.items()
        if group
    }


def _uncertainty(planner: Planner, found: Findings, tables: dict[str, Table]) -> dict[str, str]:
    if "floors" not in tables:
        return {}
    figures = {"floors": uncertainty.floors(tables["floors"])}
    if len(planner.point.scenarios()) > 1:
        options = found["options"].plans
        profits = [plan.details["scenarios"]["profit"] for plan in options.values()]
        figures["outcomes"] = uncertainty.outcomes(tables["scenarios"], tables["stocks"])
        figures["managements"] = uncertainty.managements(tables["options"], profits)
        if "best_profit" in tables["scenarios"]:
            figures["regrets"] = uncertainty.regrets(tables["scenarios"])
    return {name: embedded(figure) for name, figure in figures.items()}
