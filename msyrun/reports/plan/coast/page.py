"""The figures, the tables and the map of a coast's report."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from msyrun.errors import plural, shorten
from msyrun.models.lattice import is_box, sides
from msyrun.plots import plan as plots
from msyrun.plots import uncertainty
from msyrun.plots.frame import Frame, frame_of
from msyrun.plots.maps import Layer, by_patch
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page
from msyrun.reports.plan.coast import tables as shown
from msyrun.reports.plan.coast.curves import cuts_by_map
from msyrun.reports.plan.coast.findings import Finding, Solved
from msyrun.reports.plan.coast.fishers import words
from msyrun.reports.plan.coast.options import BY_PATCH, ONE_RATE
from msyrun.reports.plan.coast.planner import Planner
from msyrun.reports.plan.common import inputs_shown, listing
from msyrun.reports.plan.viewer import Viewer
from msyrun.table import Table, where

MOST_PANELS = 6
COARSE_UNITS = 8
Findings = Mapping[str, Finding]


def coast_page(
    planner: Planner, headline: list[str], found: Findings, tables: dict[str, Table]
) -> bytes:
    plan, point = tables["plan"], planner.point
    frame = frame_of(plan, point.derived.map)
    groups = _layers(planner, found, plan)
    viewer = Viewer(frame, groups, pointed=("Planned effort", "Habitat", "Biomass", "Catch"))
    is_on_the_curve = "proposals" in tables and not planner.draws_reserves
    proposals = where(tables["proposals"], fishers="managed") if is_on_the_curve else None
    if proposals:
        proposals["rival_share"] = np.maximum(proposals["closed_habitat"], point.min_reserve)
    with house_style():
        images = _maps(frame, groups, found) | _uncertainty(planner, found, tables)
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
                (_curve_title(axis, x), x, y)
                for x, y in zip(curve["value"], curve[result], strict=True)
            ]
            if proposals and axis == "min_reserve":
                titles = map(_proposal_title, proposals["proposal"])
                points += zip(titles, proposals["closed_habitat"], proposals["profit"], strict=True)
            curves[axis] = viewer.pickable(figure, points)
    options, (only, *others) = found["options"].plans, planner.fishery.populations
    return page(
        "plan_coast.html",
        answer=headline,
        found=found,
        point=point,
        is_uncertain=len(point.scenarios()) > 1,
        by_map=cuts_by_map(point),
        fine_gain=(options[BY_PATCH]["profit"], options[ONE_RATE]["profit"]),
        tables=shown.for_the_page(tables, planner.weight_unit),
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


def _curve_title(axis: str, value: float) -> str:
    if axis == "units":
        return f"Effort in {plural(int(value), 'unit')}"
    if axis == "min_reserve":
        return f"Effort, reserving {100 * value:g}% of the habitat"
    return f"Effort, keeping {100 * value:g}% of the biomass"


def _proposal_title(name: str) -> str:
    return f"Proposal {name}"


def _layers(planner: Planner, found: Findings, plan: Table) -> dict[str, list[Layer]]:
    """What the reader can put on the map, most wanted first."""
    stocks = planner.point.stock_names()
    unit = f" ({planner.weight_unit})" * bool(planner.weight_unit)
    today = None if planner.effort_today is None else ("Today", planner.effort_today)
    own = [
        _network_layer(planner, "Planned effort", planner.chosen)._replace(beside=today),
        Layer("Habitat", plan["habitat"], "Greens"),
        Layer(f"Biomass{unit}", plan["biomass"], "Greens"),
        Layer(f"Catch{unit}", plan["catch"], "Purples"),
    ]
    own += [Layer("Effort today", today[1])] if today else []
    if "scenarios_closing" in plan:
        own.append(
            Layer("Scenarios that leave it unfished", plan["scenarios_closing"] * 1.0, "Reds")
        )
    several = stocks * (len(stocks) > 1)
    eggs = [_egg_layer(plan[f"egg_value_{name}"], f" of {name}") for name in several]
    curves = found["curves"].plans
    return {
        "This plan": own,
        "Egg value": eggs or [_egg_layer(plan["egg_value"], "")],
        "Proposals": _proposal_layers(planner, found, unit),
        "Stocks": [
            Layer(f"Biomass of {name}{unit}", plan[f"biomass_{name}"], "Greens") for name in several
        ],
        **{
            group: [
                _effort_layer(_curve_title(*key), each)
                for key, each in curves.items()
                if key[0] == axis and each.effort is not None
            ]
            for axis, group in (
                ("min_reserve", "Reserve floors"),
                ("min_biomass", "Biomass floors"),
                ("units", "Management units"),
            )
        },
        "Moving fishers": [
            _effort_layer(f"Effort with {words(planner, kind)}", each, unit)._replace(
                not_worth_fishing=~planner.new_closures
            )
            for (closures, kind), each in found["fishers"].plans.items()
            if closures == "plan" and kind != planner.own_rules.fishers and each.effort is not None
        ],
    }


def _proposal_layers(planner: Planner, found: Findings, unit: str) -> list[Layer]:
    """Each proposal, followed by its rival if it has one."""
    layers, rivals = [], found["reserves"].plans if planner.draws_reserves else {}
    for (name, kind), plan in found["proposals"].plans.items():
        if kind == planner.own_rules.fishers and plan.effort is not None:
            drawn = np.asarray((planner.point.proposals or {})[name])
            layer = _effort_layer(_proposal_title(name), plan, unit)._replace(drawn=drawn)
            layers.append(layer._replace(not_worth_fishing=~drawn) if kind != "managed" else layer)
            if name in rivals:
                layers.append(_network_layer(planner, f"Rival to {name}", rivals[name], unit))
    return layers


def _network_layer(planner: Planner, title: str, plan: Solved, unit: str | None = None) -> Layer:
    """With the outlines of its reserves, if they are drawn on a map."""
    layer, place = _effort_layer(title, plan, unit), planner.point.derived.map
    if not (place and (lattice := planner.point.derived.lattice)):
        return layer
    top, left, bottom, right = sides(plan.boxes[is_box(plan.boxes)])
    x, y = lattice.x * place.km[0], lattice.y * place.km[1]
    return layer._replace(reserves=np.column_stack([x[left], y[bottom], x[right], y[top]]))


def _effort_layer(title: str, plan: Solved, unit: str | None = None) -> Layer:
    """With a `unit` of weight, it carries the plan's biomass and catch."""
    patches = plan.details["patches"]
    names = () if unit is None else ("biomass", "catch")
    results = [(f"{name.capitalize()}{unit}", patches[name]) for name in names]
    return Layer(
        title, patches["effort"], not_worth_fishing=plan.not_worth_fishing, results=results
    )


def _egg_layer(values: Any, whose: str) -> Layer:
    """In so many eggs that the most valuable are worth between 1 and 1,000."""
    top = Layer("", values).top
    thousands = int(np.clip(-(math.log10(top) // 3), 0, 5))
    names = "egg", "thousand", "million", "billion", "trillion", "quadrillion"
    eggs = names[thousands] + " eggs" * bool(thousands)
    return Layer(f"Profit per {eggs}{whose}", values * 1000.0**thousands, "Oranges")


def _maps(frame: Frame, groups: dict[str, list[Layer]], found: Findings) -> dict[str, str]:
    own, scales = groups["This plan"], groups["Management units"]
    panels = {
        "plan": own[:1] if frame.places is not None else own[1::-1],
        "eggs": groups["Egg value"],
        "proposals": groups["Proposals"],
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
                frame, [one._replace(title=shorten(one.title, 56)) for one in layers[:MOST_PANELS]]
            )
        )
        for name, layers in panels.items()
        if layers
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
