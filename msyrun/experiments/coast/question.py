"""A question is a fishery and the rules for it. Its answer is all that its columns need."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.errors import OptionError
from msyrun.experiments.coast.efforts import effort_of
from msyrun.experiments.coast.management import fault_in_steps
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Equilibrium, Outcome
from msyrun.models.package import Package
from msyrun.models.year import in_year
from msyrun.solvers.coast.accounts import Accounts, without_rounding
from msyrun.solvers.coast.branch_and_bound import checked_bound
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.today import Facts, Today


@dataclass(frozen=True, eq=False)
class Question:
    """A fishery and the rules for it. Its content is its key in the cache.

    Attributes:
        facts: What is known of today, if the fishery is yet to be fitted to that.
        year: By landscape, the year of the path to report in place of the long run.
        initial_effort: The effort before year 1, if that is not today's.
    """

    fishery: Fishery
    rules: Rules
    facts: Facts | None = None
    year: Array | None = None
    initial_effort: Array | None = None

    @property
    def draws_reserves(self) -> bool:
        return self.rules.drawing is not None

    def stock_names(self) -> list[str]:
        return list(self.fishery.stock_names)


def fitted_rules(rules: Rules, today: Today) -> Rules:
    """With the limit on effort that follows the fit, unless the config gives one."""
    if not today.facts or today.facts.max_effort is not None:
        return rules
    if fault := fault_in_steps(today.default_max_effort, rules.effort_step):
        raise OptionError(fault)
    return rules.given(max_effort=today.default_max_effort)


class Answer:
    """Solves a question: it fits today, finds the effort, and follows the fish under it.

    Attributes:
        fishery: The question's, as fitted.
        rules: Likewise.
        settled: The long run.
        outcome: The same, or else the year that was asked about.
        network: The reserves that were drawn, if any were asked for.
    """

    def __init__(self, question: Question) -> None:
        self.fishery, self.rules, self.year = question.fishery, question.rules, question.year
        self.today = question.facts and Today.fitted(self.fishery, question.facts)
        if self.today:
            self.fishery, self.rules = self.today.fishery, fitted_rules(self.rules, self.today)
        found = effort_of(self.fishery, self.rules)
        effort, self.solver_notes, self._bound, settlers, self.network = found
        self.settled = Equilibrium.of(self.fishery, effort, settlers)
        self.outcome: Outcome = self.settled
        if self.year is not None:
            before = self.today.effort if self.today else question.initial_effort
            assert before is not None
            fishing = Fishing.of(self.fishery, self.rules.fishers, self.package)
            self.outcome = in_year(fishing, Equilibrium.of(self.fishery, before), self.year)

    @cached_property
    def reserve(self) -> Array:
        """By patch: the number of the drawn reserve that holds it, or 0."""
        if not (self.network and self.rules.drawing):
            return np.zeros(self.fishery.patches, dtype=int)
        return self.rules.drawing.lattice.reserve_of_patch(self.network.boxes)

    @cached_property
    def package(self) -> Package:
        """What was given and what was found, together."""
        given, effort = self.rules.package, self.settled.effort
        size = self.fishery.expected(effort) @ self.fishery.area
        return replace(given, closed=given.closed | (self.reserve > 0), effort=effort, size=size)

    @cached_property
    def accounts(self) -> Accounts:
        """Of the `outcome`, with all that is unfished as protected."""
        return Accounts.of(self.outcome, self.fishery.expected(~(self.outcome.effort > 0)))

    @property
    def scenario_profit(self) -> Array:
        """Landscapes × scenarios. Open access leaves none, unless max_effort holds it back."""
        is_held_back = self.outcome.effort.max(axis=2) >= self.rules.max_effort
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
        assert self._bound is not None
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
