"""What is there to choose from, and which choice wins? The rows of choices.csv."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import shorten
from msyrun.experiments.coast.choice_names import FLEET_ALONE, PLAN, RIVAL_TO, TODAY, YARDSTICK
from msyrun.reports.plan.coast.findings import Solved, Wanted, gain
from msyrun.reports.plan.coast.networks import Networks
from msyrun.reports.plan.coast.planner import Planner, aim_under
from msyrun.reports.plan.coast.years import Course, Paths
from msyrun.solvers.coast.floors import Floor, MinBiomass

PROPOSAL, RIVAL = "proposal", "rival"
Key = TypeVar("Key")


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


@dataclass(frozen=True, eq=False)
class Choice:
    """One row.

    Attributes:
        proposal: The one that it is, or is the rival to.
        closed: By patch, what it keeps moving fishers out of.
        broken: The floors that it does not keep.
        course: Its profit over the years, beside carrying on. None without a today.
        fleet_share: Its fleet as a share of today's, or NaN.
        is_by_patch: Whether it sets efforts and draws nothing, so that what is unfished is closed.
    """

    kind: str
    proposal: str
    fishers: str
    plan: Solved
    closed: Array
    broken: Sequence[Floor]
    course: Course | None
    fleet_share: float
    is_allowed: bool
    is_by_patch: bool

    @property
    def name(self) -> str:
        named = {PROPOSAL: self.proposal, RIVAL: RIVAL_TO + self.proposal}
        return named.get(self.kind, self.kind)

    @property
    def title(self) -> str:
        """What a sentence calls it."""
        named = {PLAN: "the plan", TODAY: "carrying on", FLEET_ALONE: "the fleet alone"}
        return named.get(self.kind, shorten(self.name))

    @property
    def meets_floors(self) -> bool:
        return not self.broken and bool(np.isfinite(self.plan["catch"]))


class Choices(NamedTuple):
    """The `winner` is the best in the long run among those with the plan's fishers, and today.

    `proposal` is the best of the proposals, if there is one.
    """

    listed: list[Choice]
    winner: Choice
    proposal: Choice | None

    def of_kind(self, kind: str) -> Choice | None:
        return next((each for each in self.listed if each.kind == kind), None)

    @property
    def plan(self) -> Choice:
        [plan] = (each for each in self.listed if each.kind == PLAN)
        return plan


def choices(planner: Planner, networks: Networks | None, paths: Paths | None) -> Choices:
    """All but the yardstick, which starts from them."""
    fishers, existing = planner.compared_fishers, planner.rules.closed
    wanted: dict[tuple[str, str], Wanted] = {}
    if planner.today:
        as_today = replace(planner.rules, effort=planner.today.effort)
        wanted[TODAY, ""] = planner.variant(as_today, mapped=True, rough=False)
    if fishers != "managed":
        wanted[FLEET_ALONE, ""] = planner.best_fleet()
    for name in planner.point.proposals or ():
        known = networks and networks.proposals[name]
        wanted[PROPOSAL, name] = known or planner.around(planner.closed_by(name), fishers, True)
    wanted |= {(RIVAL, name): each for name, each in networks.rivals.items()} if networks else {}
    plans = planner.solved("choices", wanted | {(PLAN, ""): planner.chosen})
    behaviour = {TODAY: "mobile" if planner.point.has_todays_fleet else "managed"}
    behaviour |= {FLEET_ALONE: "mobile", PLAN: planner.own_rules.fishers}
    listed = []
    for (kind, name), plan in plans.items():
        closed = planner.closed_by(name) if kind == PROPOSAL else existing | plan.drawn
        listed.append(
            _choice(planner, paths, kind, name, behaviour.get(kind, fishers), plan, closed)
        )
    return _ranked(planner, listed)


def yardstick(planner: Planner, paths: Paths | None, plan: Solved) -> Choice:
    return _choice(planner, paths, YARDSTICK, "", "managed", plan, planner.rules.closed)


def _choice(
    planner: Planner,
    paths: Paths | None,
    kind: str,
    proposal: str,
    fishers: str,
    plan: Solved,
    closed: Array,
) -> Choice:
    course = paths.course(plan.efforts) if paths else None
    fleet_share = plan["fleet_size"] / (planner.fleet_today or np.nan)
    is_allowed = {YARDSTICK: False, FLEET_ALONE: planner.own_rules.chooses_level}.get(kind, True)
    is_by_patch = kind == YARDSTICK or (kind == PLAN and not planner.draws_reserves)
    broken = planner.broken_floors(plan, is_by_patch)
    return Choice(
        kind, proposal, fishers, plan, closed, broken, course, fleet_share, is_allowed, is_by_patch
    )


def _ranked(planner: Planner, listed: list[Choice]) -> Choices:
    """Today and a proposal need not follow the rules on units or reserves, and so may win.

    A tie goes to today, and then to the plan.
    """
    proposals = {each: each.plan for each in listed if each.kind == PROPOSAL}
    proposal = best_of(planner, proposals, planner.compared_fishers)
    [winner] = (each for each in listed if each.kind == PLAN)
    others = [each for each in listed if each.kind == TODAY]
    others += [proposal] if proposal and proposal.fishers == winner.fishers else []
    for other in others:
        more = gain(other.plan[planner.aim], winner.plan[planner.aim])
        if other.meets_floors and (more > 0 or (more == 0 and other.kind == TODAY)):
            winner = other
    return Choices(listed, winner, proposal)


def beats(planner: Planner, plan: Solved, other: Solved, fishers: str) -> bool:
    """Keeping the floors counts first."""
    keeps, other_keeps = (not planner.broken_floors(each) for each in (plan, other))
    aim = aim_under(fishers)
    return keeps if keeps != other_keeps else bool(gain(plan[aim], other[aim]) > 0)


def best_of(planner: Planner, plans: Mapping[Key, Solved], fishers: str) -> Key | None:
    """Among equals, the first is taken."""
    best = None
    for key, plan in plans.items():
        if np.isfinite(plan[aim_under(fishers)]) and (
            best is None or beats(planner, plan, plans[best], fishers)
        ):
            best = key
    return best


def row_of(planner: Planner, choice: Choice) -> dict[str, Any]:
    plan, course = choice.plan, choice.course
    closed = (
        plan["reserved_habitat"] if choice.is_by_patch else planner.habitat_share(choice.closed)
    )
    row: dict[str, Any] = {"choice": choice.name, "fishers": choice.fishers}
    row |= {
        "closed_habitat": np.nan if choice.kind == RIVAL and np.isnan(plan["catch"]) else closed
    }
    row |= {name: plan[name] for name in ("profit", "catch")}
    row["least_biomass_share"] = np.fmin.reduce(plan.shares(MinBiomass(())))
    if course:
        payback = np.nan if choice.kind == TODAY else course.payback_year
        row |= {"first_year_catch": course.first_year_catch, "payback_year": payback}
        row["present_value"] = course.present_value
    row |= {"revenue": plan["revenue"], "meets_floors": choice.meets_floors, "kind": choice.kind}
    row |= {name: plan[name] for name in ("least_spawning_share", "fleet_size")}
    if course:
        row |= {"fleet_share": choice.fleet_share, "worst_year": course.worst_year}
        row |= {"worst_dip": course.worst_dip, "lean_years": course.lean_years}
    return row | {"allowed": choice.is_allowed}
