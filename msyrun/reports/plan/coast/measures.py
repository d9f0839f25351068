"""The columns of choices.csv."""

from typing import Any, NamedTuple

import numpy as np

from msyrun.experiments.coast.choices import PROPOSAL, TODAY
from msyrun.planning.choices import Choice
from msyrun.planning.planner import Planner
from msyrun.solvers.coast.floors import BIOMASS


class Measure(NamedTuple):
    """`unit` is text, share, money, weight or year. Money and weight are compared with today's.

    One without a `heading` is only in choices.csv.
    """

    heading: str
    unit: str
    meaning: str


MEASURES = {
    "choice": Measure(
        "Choice",
        "text",
        "`today`, `fleet alone`, a proposal's name, `rival to` it, `plan`, or `best by patch`",
    ),
    "fishers": Measure("Fishers", "text", "How they behave: `managed`, `mobile` or `open_access`"),
    "closed_habitat": Measure(
        "Habitat closed",
        "share",
        "The share in reserves, old and new. For a plan by patch or unit it is all that is "
        "unfished, and a remark says how much of that needs no closing",
    ),
    "fleet_share": Measure("Fleet", "share", "Its `fleet_size` as a share of today's"),
    "fleet_size": Measure(
        "Fleet size", "number", "The sum of fished area × effort. It is shown if today is unknown"
    ),
    "revenue": Measure(
        "Revenue", "money", "What a year's catch sells for. It is shown under open access"
    ),
    "profit": Measure("Profit", "money", "A year's revenue less its costs, at equilibrium"),
    "catch": Measure("Catch", "weight", "A year's catch, at equilibrium"),
    "least_spawning_share": Measure(
        "Spawners left",
        "share",
        "The least share of its unfished eggs that any stock keeps, in any scenario",
    ),
    "worst_dip": Measure(
        "Worst dip", "share", "The most by which a year's profit falls short of carrying on"
    ),
    "worst_year": Measure("Worst year", "year", "The year of that dip. Blank if there is none"),
    "lean_years": Measure(
        "Lean years", "year", "How many of the `years` earn less than carrying on"
    ),
    "present_value": Measure("Present value", "money", "The profit of `years` years, discounted"),
    "least_biomass_share": Measure("", "share", "As for the eggs, but of all the biomass"),
    "first_year_catch": Measure("", "weight", "The catch in the year after the change"),
    "payback_year": Measure(
        "",
        "year",
        "From then on its summed profit, undiscounted, is at least today's. Blank if that is not "
        "within `years`",
    ),
    "meets_floors": Measure("", "text", "Whether it keeps every floor"),
    "allowed": Measure(
        "", "text", "False for the yardstick, and for a fleet whose size the config does not free"
    ),
    "kind": Measure("", "text", "The `choice`, but with `proposal` or `rival` in place of a name"),
}


def row_of(planner: Planner, choice: Choice) -> dict[str, Any]:
    """In the order of the `MEASURES`. Those of a path need a today."""
    plan = choice.plan
    closed = choice.plan["reserved_habitat" if choice.is_by_patch else "closed_habitat"]
    if choice.kind == PROPOSAL:  # That is known even if it has no answer.
        closed = planner.habitat_share(planner.proposals[choice.proposal])
    row = {name: plan[name] for name in ("fleet_size", "revenue", "profit", "catch")}
    row |= {"choice": choice.name, "kind": choice.kind, "fishers": choice.fishers.name}
    row |= {"closed_habitat": closed, "least_spawning_share": plan["least_spawning_share"]}
    row |= {"least_biomass_share": np.fmin.reduce(plan.shares(BIOMASS))}
    row |= {"meets_floors": choice.meets_floors, "allowed": choice.is_allowed}
    if choice.course:
        row |= choice.course._asdict() | {"fleet_share": choice.fleet_share}
        row["first_year_catch"] = choice.by_year["catch"][0] if choice.by_year else np.nan
        row |= {"payback_year": np.nan} if choice.kind == TODAY else {}
    return {name: row[name] for name in MEASURES if name in row}
