"""What is there to choose from, and which choice wins?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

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
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import FISHERS, MANAGED, MOBILE, Fishers
from msyrun.planning.networks import Networks
from msyrun.planning.paths import Paths
from msyrun.planning.planner import Planner, Wanted
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import Deadline
from msyrun.solvers.coast.course import Course, gain
from msyrun.solvers.coast.floors import Floor
from msyrun.solvers.coast.goal import Cap
from msyrun.solvers.coast.reserves.simpler import ABOUT_THE_SAME
from msyrun.solvers.coast.rules import NO_LEVERS, OpenLevers

Key = TypeVar("Key")


@dataclass(frozen=True, eq=False)
class Choice:
    """One row of the table that a commission reads.

    Attributes:
        kind: One of those in `experiments/coast/choices.py`.
        proposal: The one that it is, or is the rival to.
        plan: Its long run.
        years: The accounts along its path. None without a today, or without an answer.
        futures: The same in good and bad years, if there are any.
        chances: Those of `chance_better`, `chance_rebuilt` and `rebuilt_year` that it has.
        course: Its profit over those years, beside carrying on. None without a today.
        broken: The floors and caps that it does not keep.
        fleet_share: Its fleet as a share of today's, or NaN.
        by_fleet: Each fleet's course, in revenue if carrying on does not pay it. Empty
            without a today.
        is_allowed: Whether the config lets a manager choose it.
        is_by_patch: Whether it sets efforts and draws nothing, so that what is unfished is closed.
        value: What the plan maximises.
        levers: How many reserves and other levers it takes.
    """

    kind: str
    proposal: str
    fishers: Fishers
    plan: Solved
    years: Accounts | None
    futures: Accounts | None
    chances: dict[str, float]
    course: Course | None
    broken: Sequence[Floor | Cap | Deadline]
    fleet_share: float
    by_fleet: Sequence[Course]
    is_allowed: bool
    is_by_patch: bool
    value: float
    levers: int

    @classmethod
    def of(
        cls, planner: Planner, paths: Paths | None, kind: str, proposal: str, plan: Solved
    ) -> "Choice":
        own = {TODAY: planner.point.todays_fishers, FLEET_ALONE: planner.sized_fishers}
        own |= {
            PLAN: planner.own_rules.fishers,
            YARDSTICK: MANAGED,
            NO_FISHING: FISHERS.get(plan.fishers, MANAGED),
        }
        fishers, years, futures = own.get(kind, planner.compared_fishers), None, None
        if paths:
            years = paths.carrying_on if kind == TODAY else paths.of(plan, fishers)
            package = planner.no_levers if kind == TODAY else plan.package
            futures = paths.futures(fishers, package, years) if years and package else None
        is_allowed = {FLEET_ALONE: planner.own_rules.chooses_intensity}
        is_allowed |= {YARDSTICK: False, NO_FISHING: False}
        is_by_patch = kind == YARDSTICK or (kind == PLAN and planner.is_by_patch)
        return cls(
            kind,
            proposal,
            fishers,
            plan,
            years,
            futures,
            chances=_chances(planner, paths, futures) if paths and futures else {},
            course=paths.course(years) if paths else None,
            broken=planner.broken(plan, None, is_by_patch),
            fleet_share=_fleet_share(planner, paths, plan, fishers),
            by_fleet=paths.by_fleet(years, None) if paths else (),
            is_allowed=is_allowed.get(kind, True),
            is_by_patch=is_by_patch,
            value=planner.value(plan),
            levers=0 if kind == TODAY else planner.lever_count(plan, fishers),
        )

    @property
    def name(self) -> str:
        named = {PROPOSAL: self.proposal, RIVAL: f"{RIVAL} to {self.proposal}"}
        return named.get(self.kind, self.kind)

    @property
    def meets_floors(self) -> bool:
        return self.plan.exists and not self.broken


def _chances(planner: Planner, paths: Paths, futures: Accounts) -> dict[str, float]:
    chances = {"chance_better": paths.chance_better(futures)}
    if deadline := planner.stated.deadline:
        chances["chance_rebuilt"] = deadline.chance_in_time(futures)
        chances["rebuilt_year"] = deadline.rebuilt_year(futures)
    return chances


def _fleet_share(planner: Planner, paths: Paths | None, plan: Solved, fishers: Fishers) -> float:
    """Before any catch limit holds it back. Several fleets count by their revenue today."""
    size, package = plan["fleet_size"], plan.package
    if package and paths and fishers.has_habits:
        revenue = paths.carrying_on.by_fleet("revenue")[0, 0] + 1e-300
        shares = np.ones(1) if package.fleet_share is None else package.fleet_share[0]
        return float(np.sum(shares * revenue) / revenue.sum()) if np.ptp(shares) else shares[0]
    if package and fishers.is_sized and package.size is not None:
        size = package.size[0]
    return float(size / (planner.fleet_today or np.nan))


class Choices(NamedTuple):
    """The choices, and how they rank.

    Attributes:
        winner: The best by the goal, among today and those allowed with the plan's fishers.
        course: The winner's, in what it maximises. Under open access that is the revenue.
        revenue: The winner's course in that.
        proposal: The best of the proposals, if there is one.
    """

    listed: list[Choice]
    winner: Choice
    course: Course
    revenue: Course
    proposal: Choice | None

    def of_kind(self, kind: str) -> Choice | None:
        return next((each for each in self.listed if each.kind == kind), None)

    @property
    def plan(self) -> Choice:
        [plan] = (each for each in self.listed if each.kind == PLAN)
        return plan

    @property
    def is_advised(self) -> bool:
        """The winner is, unless carrying on keeps the floors and is worth more."""
        today = self.of_kind(TODAY)
        return not (self.course.worth < 0 and today and today.meets_floors)


def choices(planner: Planner, networks: Networks | None, paths: Paths | None) -> Choices:
    """All but the yardstick, which starts from them."""
    fishers, wanted = planner.compared_fishers, dict[tuple[str, str], Wanted]()
    if planner.today:
        wanted[TODAY, ""] = _carrying_on(planner)
    if fishers.moves:
        wanted[FLEET_ALONE, ""] = _best_fleet(planner)
    if planner.point.leaves_open("new_legal_age") and planner.stated.drawing:
        levers = OpenLevers(legal_age=planner.stated.drawing.levers.legal_age)
        wanted[AGES_ALONE, ""] = planner.under(planner.no_levers, fishers, True, levers)
    wanted |= {(RESERVES_ALONE, ""): networks.alone} if networks and networks.alone else {}
    for name in planner.proposals:
        known = networks and networks.proposals[name]
        wanted[PROPOSAL, name] = known or planner.proposal(name, fishers, mapped=True)
    wanted |= {(RIVAL, name): each for name, each in networks.rivals.items()} if networks else {}
    wanted[PLAN, ""] = planner.chosen
    if (goal := planner.stated.goal) and goal.deadline:
        nobody, package = goal.no_fishing
        rules = replace(planner.rules, fishers=nobody, package=package, goal=goal)
        wanted[NO_FISHING, ""] = planner.variant(rules, mapped=True)
    plans = planner.solved("choices", wanted)
    listed = [Choice.of(planner, paths, *key, plan) for key, plan in plans.items()]
    proposals = {each: each.plan for each in listed if each.kind == PROPOSAL}
    proposal = best_of(planner, proposals, fishers)
    winner = _winner(planner, listed)
    courses = (
        paths.course(winner.years, n) if paths else Course() for n in (planner.aim, "revenue")
    )
    return Choices(listed, winner, next(courses), next(courses), proposal)


def _carrying_on(planner: Planner) -> Wanted:
    """Its long run. A mobile fleet that today was fitted to is there already."""
    fishers, goal = planner.point.todays_fishers, planner.stated.goal
    is_steady = fishers == MOBILE and planner.point.has_todays_fleet and not goal
    is_steady &= not planner.fishery.starts_from_numbers
    rules = replace(planner.rules, package=planner.no_levers, goal=goal)
    return planner.variant(
        replace(rules, fishers=MANAGED if is_steady else fishers), mapped=True, rough=False
    )


def _best_fleet(planner: Planner) -> Wanted:
    """The best size of fleet within the stocks' floors and the caps, phased in as configured."""
    stated, fishers = planner.stated, planner.sized_fishers
    package = replace(planner.no_levers, phase_in=stated.package.phase_in)
    levers = stated.drawing.levers if stated.drawing else NO_LEVERS
    touched = tuple((~planner.fishery.is_untouched).tolist())
    if fishers.has_habits or (planner.is_a_package and planner.point.total_effort != BEST):
        return planner.under(package, fishers, True, OpenLevers(touched, levers.phase_in))
    return planner.under(
        replace(package, size=None), fishers, True, OpenLevers((), levers.phase_in)
    )


def _winner(planner: Planner, listed: list[Choice]) -> Choice:
    """Today and a proposal need not follow the rules on units or reserves, and so may win.

    A tie goes to today, and then to the plan. Among packages it goes to the one with fewest levers.
    """
    [plan] = (each for each in listed if each.kind == PLAN)
    others = [each for each in listed if each.is_allowed and each.fishers == plan.fishers]
    choices = [*(each for each in listed if each.kind == TODAY), plan, *others]
    # Only a package can be a plan that breaks a floor by more than rounding.
    kept = [c for c in choices if c.meets_floors or (c is plan and not planner.is_a_package)]
    best = max(each.value for each in kept or choices)
    if not planner.is_a_package:
        return next(each for each in kept if gain(each.value, best) == 0)
    near = [each for each in kept or choices if each.value >= best - ABOUT_THE_SAME * abs(best)]
    return min(near, key=lambda each: (each.levers, gain(best, each.value)))


def beats(planner: Planner, plan: Solved, other: Solved, fishers: Fishers) -> bool:
    """Keeping the floors counts first."""
    keeps, other_keeps = (not planner.broken(each) for each in (plan, other))
    own, others = (
        planner.value(p) if planner.is_a_package else p[fishers.aim] for p in (plan, other)
    )
    return keeps if keeps != other_keeps else bool(gain(own, others) > 0)


def best_of(planner: Planner, plans: Mapping[Key, Solved], fishers: Fishers) -> Key | None:
    """Among equals, the first is taken."""
    best = None
    for key, plan in plans.items():
        if plan.exists and (best is None or beats(planner, plan, plans[best], fishers)):
            best = key
    return best
