"""What the reader of a coast's report can put on the map."""

import math

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import only_if, plural
from msyrun.experiments.coast.choices import (
    AGES_ALONE,
    FLEET_ALONE,
    NO_FISHING,
    PLAN,
    PROPOSAL,
    RESERVES_ALONE,
    RIVAL,
    TODAY,
    YARDSTICK,
)
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import Fishers
from msyrun.models.lattice import is_box, sides
from msyrun.planning.choices import Choice
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.plots.maps import Layer, on_one_scale
from msyrun.reports.plan.coast.words import currency, kind_of, weight_unit
from msyrun.table import Table

CHOICE_TITLES = {
    PLAN: "Planned effort",
    TODAY: "Effort today",
    FLEET_ALONE: "Effort of the best fleet alone",
    AGES_ALONE: "Effort under the best size limit alone",
    RESERVES_ALONE: "Effort under the best reserves alone",
    PROPOSAL: "Effort under {}",
    RIVAL: "Effort under the rival to {}",
    NO_FISHING: "No fishing",
    YARDSTICK: "Best effort by patch",
}
CURVES = {"min_reserve": "Reserve floors", "min_biomass": "Biomass floors", "units": "Units"}


def layers(answered: Answers, plan: Table) -> dict[str, list[Layer]]:
    """By group, most wanted first. The plan's effort leads."""
    planner, choices = answered.planner, answered.choices.listed
    stocks, unit = planner.point.stock_names(), _in_brackets(weight_unit(planner))
    mapped = [each for each in choices if each.plan.effort is not None or each.kind == PLAN]
    mapped.sort(key=lambda each: each.kind != PLAN)
    own = [
        Layer("Habitat", plan["habitat"], "Greens"),
        Layer(f"Biomass{unit}", plan["biomass"], "Greens"),
        Layer(f"Catch{unit}", plan["catch"], "Purples"),
    ]
    if "scenarios_closing" in plan:
        closing = plan["scenarios_closing"] * 1.0
        own.append(Layer("Scenarios that leave it unfished", closing, "Reds"))
    several = stocks * (len(stocks) > 1)
    eggs = [_egg_layer(plan[f"egg_value_{name}"], f" of {name}") for name in several]
    moving = [
        _effort_layer(planner, f"Effort with {kind_of(planner, kind)}", each)._replace(
            not_worth_fishing=~planner.new_closures
        )
        for (closures, kind), each in answered.around_the_plan.items()
        if closures == PLAN and kind != planner.own_rules.fishers and each.effort is not None
    ]
    managed = [
        _proposal_layer(planner, proposal_title(planner, name), each, name, kind)
        for (name, kind), each in answered.proposals.plans.items()
        if kind == planner.own_rules.fishers != planner.compared_fishers and each.effort is not None
    ]
    return {
        "Choices": on_one_scale([_choice_layer(planner, each) for each in mapped]),
        "This plan": own,
        "Egg value": eggs or [_egg_layer(plan["egg_value"], "")],
        "Proposals, managed": on_one_scale(managed),
        "Stocks": [
            Layer(f"Biomass of {name}{unit}", plan[f"biomass_{name}"], "Greens") for name in several
        ],
        **{group: _along(answered, axis) for axis, group in CURVES.items()},
        "Moving fishers": on_one_scale(moving),
    }


def choice_title(choice: Choice) -> str:
    return CHOICE_TITLES[choice.kind].format(choice.proposal)


def proposal_title(planner: Planner, name: str) -> str:
    """Of its plan with managed effort."""
    is_a_choice = not planner.compared_fishers.moves
    return CHOICE_TITLES[PROPOSAL].format(name) if is_a_choice else f"Managed effort under {name}"


def curve_title(axis: str, value: float) -> str:
    if axis == "units":
        return f"Effort in {plural(int(value), 'unit')}"
    if axis == "min_reserve":
        return f"Effort, reserving {100 * value:g}% of the habitat"
    return f"Effort, keeping {100 * value:g}% of the biomass"


def _along(answered: Answers, axis: str) -> list[Layer]:
    return on_one_scale(
        [
            _effort_layer(answered.planner, curve_title(*key), each)._replace(results=())
            for key, each in answered.curves.items()
            if key[0] == axis and each.effort is not None
        ]
    )


def _choice_layer(planner: Planner, choice: Choice) -> Layer:
    title, plan = choice_title(choice), choice.plan
    if choice.kind == PROPOSAL:
        return _proposal_layer(planner, title, plan, choice.proposal, choice.fishers)
    layer = _effort_layer(planner, title, plan)
    if choice.kind == TODAY:  # Nothing but the existing reserves is closed.
        return layer._replace(not_worth_fishing=layer.values == 0, idle="Not fished")
    if choice.fishers.has_habits or planner.is_a_package:
        assert plan.package
        layer = layer._replace(not_worth_fishing=~plan.package.closed[0], idle="Not fished")
    if choice.kind == PLAN and planner.effort_today is not None:
        layer = layer._replace(beside=("Today", planner.effort_today))
    place, lattice = planner.point.derived.map, planner.point.derived.lattice
    if not (place and lattice) or not plan.reserves_drawn:
        return layer
    top, left, bottom, right = sides(plan.boxes[is_box(plan.boxes)])
    x, y = lattice.x * place.km[0], lattice.y * place.km[1]
    return layer._replace(reserves=np.column_stack([x[left], y[bottom], x[right], y[top]]))


def _proposal_layer(
    planner: Planner, title: str, plan: Solved, name: str, fishers: Fishers
) -> Layer:
    drawn = planner.proposals[name].closed[0]
    layer = _effort_layer(planner, title, plan)._replace(drawn=drawn)
    return layer._replace(not_worth_fishing=~drawn) if fishers.moves else layer


def _effort_layer(planner: Planner, title: str, plan: Solved) -> Layer:
    patches, weight = plan.details["patches"], _in_brackets(weight_unit(planner))
    units = {"biomass": weight, "catch": weight, "profit": _in_brackets(currency(planner))}
    results = [(f"{name.capitalize()}{unit}", patches[name]) for name, unit in units.items()]
    layer = Layer(title, patches["effort"], "Blues", plan.not_worth_fishing, results=results)
    lacks_ground = (planner.barred & ~planner.rules.closed).any()
    return layer._replace(idle="No ground, or not worth fishing") if lacks_ground else layer


def _in_brackets(unit: str) -> str:
    return unit and f" ({unit})"


def _egg_layer(values: Array, whose: str) -> Layer:
    """In so many eggs that the most valuable are worth between 1 and 1,000."""
    top = Layer("", values).top
    thousands = int(np.clip(-(math.log10(top) // 3), 0, 5))
    names = "egg", "thousand", "million", "billion", "trillion", "quadrillion"
    eggs = names[thousands] + only_if(thousands, " eggs")
    return Layer(f"Profit per {eggs}{whose}", values * 1000.0**thousands, "Oranges")
