"""A question is a fishery and the rules for it. Its answer is all that its columns need."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.errors import OptionError
from msyrun.experiments.coast.efforts import effort_of, if_unsettled
from msyrun.experiments.coast.management import fault_in_steps
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Equilibrium, Outcome
from msyrun.models.package import Package
from msyrun.models.size_limit import legal_ages
from msyrun.models.start import Start, start_of
from msyrun.models.year import in_year, path
from msyrun.solvers.coast.accounts import Accounts, without_rounding
from msyrun.solvers.coast.branch_and_bound import checked_bound
from msyrun.solvers.coast.chances import futures_of
from msyrun.solvers.coast.course import Horizon, present_value
from msyrun.solvers.coast.fit import Facts
from msyrun.solvers.coast.floors import MinSpawning
from msyrun.solvers.coast.future import first_years, long_run
from msyrun.solvers.coast.reserves.network import best_network
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.today import Today


@dataclass(frozen=True, eq=False)
class Question:
    """A fishery and the rules for it. Its content is its key in the cache.

    Attributes:
        facts: What is known of today, if the fishery is yet to be fitted to that.
        year: By landscape, the year of the path to report in place of the long run.
        before: Without `facts`, the efforts before year 1, if those are known.
        horizon: For the present value, if that is wanted.
    """

    fishery: Fishery
    rules: Rules
    facts: Facts | None = None
    year: Array | None = None
    before: Array | None = None
    horizon: Horizon | None = None

    @property
    def draws_reserves(self) -> bool:
        return self.rules.drawing is not None

    def stock_names(self) -> list[str]:
        return list(self.fishery.stock_names)


def fitted_rules(rules: Rules, today: Today, before: Array | None = None) -> Rules:
    """With the limit on effort that follows the fit, and the goal as measured from today.

    `before` are the efforts that paths start from, if they are not today's.
    """
    if today.facts and today.facts.max_effort is None:
        if fault := fault_in_steps(today.default_max_effort, rules.effort_step):
            raise OptionError(fault)
        rules = rules.given(max_effort=today.default_max_effort)
    if not rules.goal:
        return rules
    goal = rules.goal.from_today(
        today.fishery, today.efforts if before is None else before, rules.max_effort
    )
    for floor in goal.default_floors(today.fishery, rules.floor(MinSpawning, today.fishery)):
        rules = rules.with_floor(floor)
    return replace(rules, goal=goal)


class Answer:
    """Solves a question: it fits today, finds the effort, and follows the fish under it.

    Attributes:
        fishery: The question's, as fitted, and under any size limit.
        rules: As fitted.
        settled: The long run.
        outcome: The same, or else the year that was asked about.
        network: The reserves that were drawn, if any were asked for.
    """

    def __init__(self, question: Question) -> None:
        fishery, self.rules, self.year = question.fishery, question.rules, question.year
        self.horizon, self._before = question.horizon, question.before
        self.today = question.facts and Today.fitted(fishery, question.facts)
        if self.today:
            fishery, self._before = self.today.fishery, self.today.efforts
        if self.today or (self.rules.goal and self.rules.goal.before is None):
            assert self._before is not None
            self.rules = fitted_rules(self.rules, self.today or Today(fishery, self._before))
        rules, self.network, self._bound = self.rules, None, np.full(1, np.nan)
        if rules.goal and rules.drawing:
            # From here on it is a package like any other, so every figure comes from a full run.
            self.network = best_network(fishery, rules)
            rules = replace(rules, package=self.network.package, drawing=None)
        self._given, self._unchanged = rules.package, fishery
        self.fishery = fishery.with_size_limits(rules.package)
        if rules.follows_the_years:
            years = self.horizon.years if self.horizon else 1
            self.settled, self.by_year = long_run(self._start, rules.fishers, rules.package, years)
            self.solver_notes = if_unsettled(self.settled)
        else:
            effort, self.solver_notes, bound, settlers, drawn = effort_of(self.fishery, rules)
            self.network, self._bound = (
                self.network or drawn,
                self._bound if bound is None else bound,
            )
            self.settled = Equilibrium.of(self.fishery, effort, settlers)
        self.outcome: Outcome = self.settled
        if self.year is not None:
            fishing = self._start.fishing(self.rules.fishers, self.package)
            self.outcome = in_year(path(fishing, self._start), self.year)

    @cached_property
    def _start(self) -> Start:
        assert self._before is not None
        return start_of(self._unchanged, self._before)

    @cached_property
    def by_year(self) -> Accounts:
        assert self.horizon
        return first_years(self._start, self.rules.fishers, self.package, self.horizon.years)

    @cached_property
    def rebuilding(self) -> tuple[Array, Array]:
        """The chance of that by the deadline, and its year."""
        goal, given = self.rules.goal, (self._start, self.rules.fishers, self.package)
        assert goal and goal.deadline
        futures = futures_of(*given, goal.noise, goal.horizon.years, goal.noise.futures)
        chance = goal.deadline.chance_in_time(futures)
        return np.array([chance]), np.array([goal.deadline.rebuilt_year(futures)])

    def present_value(self, by_year: Array) -> Array:
        assert self.horizon
        return present_value(by_year, self.horizon.discount_rate)

    @property
    def profit_per_effort(self) -> Array:
        """By scenario, for each unit of the fleet that earns most. It is NaN without ground."""
        fishers, area = self.rules.fishers, self.fishery.area
        fishing = Fishing.of(self.fishery, fishers, self.package)
        margin = self.settled.pay(fishing).revenue - ratio(self.settled.fleets.cost, area)
        return np.where(area > 0, margin.max(axis=1), np.nan)

    @property
    def legal_ages(self) -> Array:
        """By population: the youngest that may be landed."""
        return np.array(
            [[legal_ages(own)[0] for own in zip(*self.settled.fleets.gears, strict=True)]]
        )

    @cached_property
    def reserve(self) -> Array:
        """By patch: the number of the drawn reserve that holds it, or 0."""
        if not (self.network and self.rules.drawing):
            return np.zeros(self.fishery.patches, dtype=int)
        return self.rules.drawing.lattice.reserve_of_patch(self.network.boxes)

    @cached_property
    def package(self) -> Package:
        """What was given and what was found, together."""
        given, effort = self._given, self.settled.effort
        if self.rules.follows_the_years:
            return replace(given, effort=None)
        size = self.fishery.expected(effort) @ self.fishery.area
        size = (
            given.size
            if self.rules.goal and self.rules.fishers.is_sized and given.size is not None
            else size
        )
        return replace(given, closed=given.closed | (self.reserve > 0), effort=effort, size=size)

    @cached_property
    def accounts(self) -> Accounts:
        """Of the `outcome`, with all that is unfished as protected."""
        return Accounts.of(self.outcome, self.fishery.expected(~(self.outcome.effort > 0)))

    @property
    def scenario_profit(self) -> Array:
        """Landscapes × scenarios. Open access leaves none, unless a limit holds it back."""
        is_held_back = self.outcome.effort.max(axis=2) >= self.rules.max_effort
        is_held_back |= self.rules.package.catch_limit is not None
        is_spent = self.rules.fishers.breaks_even & ~is_held_back
        return np.where(is_spent, 0, 1) * self.accounts.earned() + 0.0

    @cached_property
    def profit(self) -> Array:
        """By patch: the mean, or that of the worst scenario."""
        revenue = self.outcome.revenue
        profit = revenue - self.outcome.costs
        worst = np.arange(len(profit)), self.accounts.earned().argmin(axis=1)
        overall = profit[worst] if self.rules.worst_case else self.fishery.expected(profit)
        return without_rounding(overall, self.fishery.expected(revenue))

    @cached_property
    def bound(self) -> Array:
        revenue = self._in_the_long_run.earned("revenue").max(axis=1)
        return checked_bound(self._bound, self._settled_profit, revenue)

    @property
    def gap(self) -> Array:
        return ratio(self.bound - self._settled_profit, self.bound)

    @cached_property
    def _in_the_long_run(self) -> Accounts:
        return (
            self.accounts if self.year is None else Accounts.of(self.settled, self.package.closed)
        )

    @property
    def _settled_profit(self) -> Array:
        accounts = self._in_the_long_run
        return accounts.overall(accounts.earned(), self.rules.worst_case)
