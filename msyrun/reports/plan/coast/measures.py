"""The columns of choices.csv."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from msyrun.errors import only_if
from msyrun.experiments.base import as_cell
from msyrun.experiments.coast.choices import PROPOSAL, TODAY
from msyrun.planning.choices import Choice
from msyrun.planning.paths import totals
from msyrun.planning.planner import Planner
from msyrun.reports.plan.coast.levers import catch_limits
from msyrun.reports.plan.coast.verdict import worst_off
from msyrun.solvers.coast.floors import BIOMASS


class Measure(NamedTuple):
    """`unit` is text, share, money, weight, number, year or date.

    Money and weight are compared with today's. One without a `heading` is only in choices.csv.
    """

    heading: str
    unit: str
    meaning: str


FIRST_CATCHES = "first_year_catch", "second_year_catch", "third_year_catch"
REBUILDING = "chance_rebuilt", "rebuilt_year"
MEASURES = {
    "choice": Measure(
        "Choice",
        "text",
        "`today`, `fleet alone`, `size limit alone`, `reserves alone`, a proposal's name, "
        "`rival to` it, `plan`, `no fishing`, or `best by patch`",
    ),
    "fishers": Measure(
        "Fishers", "text", "How they behave: `managed`, `habitual`, `mobile` or `open_access`"
    ),
    "closed_habitat": Measure(
        "Habitat closed",
        "share",
        "The share in reserves, old and new. For a plan by patch or unit it is all that is "
        "unfished, and a remark says how much of that needs no closing",
    ),
    "fleet_share": Measure(
        "Fleet",
        "share",
        "Its final size as a share of today's, before any catch limit. Several fleets count by "
        "their revenue today",
    ),
    "fleet_size": Measure(
        "Fleet size", "number", "The sum of fished area × effort. It is shown if today is unknown"
    ),
    "revenue": Measure(
        "Revenue", "money", "What a year's catch sells for. It is shown under open access"
    ),
    "profit": Measure("Profit", "money", "A year's revenue less its costs, at equilibrium"),
    "catch": Measure("Catch", "weight", "A year's catch, at equilibrium"),
    "first_year_catch": Measure("Catch", "number", "In year 1. It is shown beside a deadline"),
    "second_year_catch": Measure("Catch", "number", "With `rebuild_by`: in year 2"),
    "third_year_catch": Measure("Catch", "number", "Likewise, in year 3"),
    "rebuilt_year": Measure(
        "Rebuilt", "date", "Likewise, the first year in which the chance reaches `confidence`"
    ),
    "chance_rebuilt": Measure(
        "Chance in time", "share", "Likewise, that every `min_spawning` is met in that year"
    ),
    "least_spawning_share": Measure(
        "Spawners left",
        "share",
        "The least share of its unfished eggs that any stock keeps, in any scenario",
    ),
    "worst_dip": Measure(
        "Worst dip", "share", "The most by which a year's profit falls short of carrying on"
    ),
    "worst_year": Measure("Worst year", "date", "The year of that dip. Blank if there is none"),
    "lean_years": Measure(
        "Lean years", "year", "How many of the `years` earn less than carrying on"
    ),
    "present_value": Measure("Present value", "money", "The profit of `years` years, discounted"),
    "worst_off": Measure(
        "Worst off", "text", "Of several fleets, the one whose present value changes for the worst"
    ),
    "phase_in": Measure("", "year", "The years in which the last fleet gets to its size"),
    "newly_closed": Measure(
        "", "share", "The share of the habitat that is closed to all from year 1"
    ),
    "reopened": Measure(
        "", "share", "The share of the habitat in reserves that are lifted, for any fleet"
    ),
    "new_legal_age": Measure("", "text", "By stock, if there are several. Blank without one"),
    "catch_limit": Measure("", "text", "Likewise, and by year if it changes"),
    "least_biomass_share": Measure("", "share", "As for the eggs, but of all the biomass"),
    "chance_better": Measure(
        "", "share", "That it is worth more than carrying on, in the same scenario and future"
    ),
    "payback_year": Measure(
        "",
        "year",
        "From then on its summed profit, undiscounted, is at least today's. Blank if that is not "
        "within `years`",
    ),
    "meets_floors": Measure("", "text", "Whether it keeps every floor, cap and deadline"),
    "allowed": Measure(
        "", "text", "False for the yardsticks, and for a fleet whose size the config does not free"
    ),
    "kind": Measure("", "text", "The `choice`, but with `proposal` or `rival` in place of a name"),
}


def row_of(planner: Planner, choice: Choice) -> dict[str, Any]:
    """In the order of the `MEASURES`. Those of a path need a today."""
    plan = choice.plan
    closed = choice.plan["reserved_habitat" if choice.is_by_patch else "closed_habitat"]
    if choice.kind == PROPOSAL:  # That is known even if it has no answer.
        closed = planner.habitat_share(planner.proposals[choice.proposal].closed[0])
    row = {name: plan[name] for name in ("fleet_size", "revenue", "profit", "catch")}
    row |= {"choice": choice.name, "kind": choice.kind, "fishers": choice.fishers.name}
    row |= {"closed_habitat": closed, "least_spawning_share": plan["least_spawning_share"]}
    row |= {"least_biomass_share": np.fmin.reduce(plan.shares(BIOMASS))}
    row |= {"meets_floors": choice.meets_floors, "allowed": choice.is_allowed}
    if choice.course:
        row |= choice.course._asdict() | {"fleet_share": choice.fleet_share}
        catches = [*(totals(choice.years)["catch"] if choice.years else ()), *[np.nan] * 3]
        row |= zip(FIRST_CATCHES[: 3 if planner.stated.deadline else 1], catches, strict=False)
        chances = "chance_better", *(REBUILDING if planner.stated.deadline else ())
        row |= {name: choice.chances.get(name, np.nan) for name in chances}
        row |= _levers(planner, choice)
        if len(planner.fishery.fleet_names) > 1:
            worst = worst_off(planner, choice)
            row["worst_off"] = worst[0] if worst and any(c.worth for c in choice.by_fleet) else ""
        row |= {"payback_year": np.nan} if choice.kind == TODAY else {}
    return {name: row[name] for name in MEASURES if name in row}


def _levers(planner: Planner, choice: Choice) -> dict[str, Any]:
    package = choice.plan.package or planner.proposals.get(choice.name, planner.no_levers)
    stocks, closed = planner.point.stock_names(), package.closed[0]

    def by_stock(values: Iterable[Any]) -> str:
        given = {n: own for n, own in zip(stocks, values, strict=False) if own != np.inf}
        cell = given if len(stocks) > 1 else given.get(stocks[0])
        return only_if(given, str(as_cell(cell)).removesuffix(".0"))

    limits = catch_limits(package, len(stocks)).tolist()
    return {
        "phase_in": package.last_phased,
        "newly_closed": planner.habitat_share(closed & ~planner.existing),
        "reopened": planner.habitat_share(planner.existing & ~closed),
        "new_legal_age": by_stock(age or np.inf for age in package.legal_age),
        "catch_limit": by_stock(each if len(set(each)) > 1 else each[0] for each in limits),
    }
