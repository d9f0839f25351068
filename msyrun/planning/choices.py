"""What is there to choose from, and which choice wins?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from msyrun.experiments.coast.choices import FLEET_ALONE, PLAN, PROPOSAL, RIVAL, TODAY, YARDSTICK
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import MANAGED, MOBILE, Fishers
from msyrun.planning.networks import Networks
from msyrun.planning.paths import Paths
from msyrun.planning.planner import Planner, Wanted
from msyrun.solvers.coast.course import Course, gain
from msyrun.solvers.coast.floors import Floor
from msyrun.table import Table

Key = TypeVar("Key")


@dataclass(frozen=True, eq=False)
class Choice:
    """One row of the table that a commission reads.

    Attributes:
        kind: One of those in `experiments/coast/choices.py`.
        proposal: The one that it is, or is the rival to.
        plan: Its long run.
        by_year: The totals along its path. None without a today, or without an answer.
        course: Its profit over those years, beside carrying on. None without a today.
        broken: The floors that it does not keep.
        fleet_share: Its fleet as a share of today's, or NaN.
        is_allowed: Whether the config lets a manager choose it.
        is_by_patch: Whether it sets efforts and draws nothing, so that what is unfished is closed.
    """

    kind: str
    proposal: str
    fishers: Fishers
    plan: Solved
    by_year: Table | None
    course: Course | None
    broken: Sequence[Floor]
    fleet_share: float
    is_allowed: bool
    is_by_patch: bool

    @classmethod
    def of(
        cls, planner: Planner, paths: Paths | None, kind: str, proposal: str, plan: Solved
    ) -> "Choice":
        own = {TODAY: planner.todays_fishers, FLEET_ALONE: MOBILE, YARDSTICK: MANAGED}
        fishers = (own | {PLAN: planner.own_rules.fishers}).get(kind, planner.compared_fishers)
        by_year = course = None
        if paths:
            by_year = paths.carrying_on if kind == TODAY else paths.of(plan, fishers)
            course = paths.course(by_year)
        is_allowed = {YARDSTICK: False, FLEET_ALONE: planner.own_rules.chooses_intensity}
        is_by_patch = kind == YARDSTICK or (kind == PLAN and not planner.draws_reserves)
        return cls(
            kind,
            proposal,
            fishers,
            plan,
            by_year,
            course,
            broken=planner.broken(plan, None, is_by_patch),
            fleet_share=plan["fleet_size"] / (planner.fleet_today or np.nan),
            is_allowed=is_allowed.get(kind, True),
            is_by_patch=is_by_patch,
        )

    @property
    def name(self) -> str:
        named = {PROPOSAL: self.proposal, RIVAL: f"{RIVAL} to {self.proposal}"}
        return named.get(self.kind, self.kind)

    @property
    def meets_floors(self) -> bool:
        return self.plan.exists and not self.broken


class Choices(NamedTuple):
    """The choices, and how they rank.

    Attributes:
        winner: The best in the long run among those with the plan's fishers, and today.
        course: The winner's, in what it maximises. Under open access that is the revenue.
        proposal: The best of the proposals, if there is one.
    """

    listed: list[Choice]
    winner: Choice
    course: Course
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
        as_today = planner.rules.given(effort=planner.today.effort)
        wanted[TODAY, ""] = planner.variant(as_today, mapped=True, rough=False)
    if fishers.moves:
        wanted[FLEET_ALONE, ""] = planner.best_fleet()
    for name, closed in planner.proposals.items():
        known = networks and networks.proposals[name]
        wanted[PROPOSAL, name] = known or planner.around(closed, fishers, mapped=True)
    wanted |= {(RIVAL, name): each for name, each in networks.rivals.items()} if networks else {}
    plans = planner.solved("choices", wanted | {(PLAN, ""): planner.chosen})
    listed = [Choice.of(planner, paths, *key, plan) for key, plan in plans.items()]
    proposals = {each: each.plan for each in listed if each.kind == PROPOSAL}
    proposal = best_of(planner, proposals, fishers)
    winner = _winner(planner, listed, proposal)
    course = paths.course(winner.by_year, planner.aim) if paths else Course()
    return Choices(listed, winner, course, proposal)


def _winner(planner: Planner, listed: list[Choice], proposal: Choice | None) -> Choice:
    """Today and a proposal need not follow the rules on units or reserves, and so may win.

    A tie goes to today, and then to the plan.
    """
    [winner] = (each for each in listed if each.kind == PLAN)
    others = [each for each in listed if each.kind == TODAY]
    others += [proposal] if proposal and proposal.fishers == winner.fishers else []
    for other in others:
        more = gain(other.plan[planner.aim], winner.plan[planner.aim])
        if other.meets_floors and (more > 0 or (more == 0 and other.kind == TODAY)):
            winner = other
    return winner


def beats(planner: Planner, plan: Solved, other: Solved, fishers: Fishers) -> bool:
    """Keeping the floors counts first."""
    keeps, other_keeps = (not planner.broken(each) for each in (plan, other))
    return keeps if keeps != other_keeps else bool(gain(plan[fishers.aim], other[fishers.aim]) > 0)


def best_of(planner: Planner, plans: Mapping[Key, Solved], fishers: Fishers) -> Key | None:
    """Among equals, the first is taken."""
    best = None
    for key, plan in plans.items():
        if plan.exists and (best is None or beats(planner, plan, plans[best], fishers)):
            best = key
    return best
