"""A question is a fishery and the rules for it. Its answer is all that its columns need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.errors import OptionError
from msyrun.experiments.coast.efforts import effort_of
from msyrun.experiments.coast.management import fault_in_steps
from msyrun.models.fishery import Fishery
from msyrun.models.outcome import Equilibrium, Outcome, in_year, without_rounding
from msyrun.solvers.coast.branch_and_bound import checked_bound
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.today import Facts, Today
from msyrun.table import Table

LARGE_MATRIX = 1500  # Patches. It then takes 18 MB.


class Year(NamedTuple):
    """By landscape: the year to report, and the effort before year 1 unless that is today's."""

    number: Array
    initial_effort: Array | None


@dataclass(frozen=True, eq=False)
class Question:
    """It is about the equilibrium, unless it has a `year`. Its content is its key in the cache.

    With `facts`, the fishery is yet to be fitted to them. The other members tell the engine and
    the columns what `CoastParameters` would.
    """

    fishery: Fishery
    rules: Rules
    year: Year | None = None
    facts: Facts | None = None

    lists_stocks = True

    @property
    def seeks_a_plan(self) -> bool:
        return self.rules.seek_a_plan

    @property
    def draws_reserves(self) -> bool:
        return self.rules.drawing is not None

    @property
    def is_generated(self) -> bool:
        return self.fishery.redraws is not None

    @property
    def population_count(self) -> int:
        return len(self.fishery.populations)

    def stock_names(self) -> list[str]:
        return list(self.fishery.stock_names)

    def numerical_values(self) -> dict[str, Any]:
        return {"question": self}

    def detail_labels(self, table: str) -> Table:
        fishery = self.fishery
        rows = {"patches": fishery.patches, "scenarios": len(fishery.scenarios)}
        rows["efforts"] = rows["patches"] * rows["scenarios"]
        rows["reserves"] = self.rules.drawing.slots if self.rules.drawing else 0
        return {"row": np.arange(rows.get(table, self.population_count))}

    def waits_on_memory(self) -> bool:
        return all(each.dispersal.dense_size >= LARGE_MATRIX for each in self.fishery.populations)


def fitted_rules(rules: Rules, today: Today) -> Rules:
    """With the limit on effort that follows the fit, unless the config gives one."""
    if not today.facts or today.facts.max_effort is not None:
        return rules
    if fault := fault_in_steps(today.default_max_effort, rules.effort_step):
        raise OptionError(fault)
    return replace(rules, max_effort=today.default_max_effort)


class Answer:
    """`settled` is the equilibrium, and `outcome` the year that was asked about."""

    def __init__(self, question: Question) -> None:
        self.fishery, self.rules, self.year = question.fishery, question.rules, question.year
        self.today = question.facts and Today.fitted(self.fishery, question.facts)
        if self.today:
            self.fishery, self.rules = self.today.fishery, fitted_rules(self.rules, self.today)
        found = effort_of(self.fishery, self.rules)
        effort, self.solver_messages, self._bound, settlers, self.network = found
        self.settled = Equilibrium.of(self.fishery, effort, settlers)
        self.outcome: Outcome = self.settled
        if year := self.year:
            before = self.today.effort if self.today else year.initial_effort
            assert before is not None
            self.outcome = in_year(self.fishery, before, effort, year.number)

    @cached_property
    def profit(self) -> Array:
        """By patch."""
        revenue = self.fishery.expected(self.outcome.revenue)
        return without_rounding(self._objective(self.outcome), revenue)

    @property
    def scenario_profit(self) -> Array:
        """Landscapes × scenarios. Open access leaves none, unless max_effort holds it back."""
        outcome, rules = self.outcome, self.rules
        profit = without_rounding(outcome.profit.sum(axis=2), outcome.revenue.sum(axis=2))
        if rules.fishers == "open_access" and not self.year:
            profit = profit * (outcome.effort.max(axis=2) >= rules.max_effort) + 0.0
        return profit

    @property
    def total_profit(self) -> Array:
        """By landscape: the mean, or that of the worst scenario."""
        profit = self.scenario_profit
        if self.rules.worst_case:
            return profit.min(axis=1)
        return np.vecdot(self.fishery.probability, profit)

    @cached_property
    def reserve(self) -> Array:
        """By patch: the number of the drawn reserve that holds it, or 0."""
        if not (self.network and self.rules.drawing):
            return np.zeros(self.fishery.patches, dtype=int)
        return self.rules.drawing.lattice.reserve_of_patch(self.network.boxes)

    @property
    def closed(self) -> Array:
        """By patch: whether it is in a reserve, old or new."""
        return self.rules.closed | (self.reserve > 0)

    @cached_property
    def bound(self) -> Array:
        assert self._bound is not None
        revenue = self.settled.revenue.sum(axis=2).max(axis=1)
        return checked_bound(self._bound, self._settled_profit, revenue)

    @property
    def gap(self) -> Array:
        return ratio(self.bound - self._settled_profit, self.bound)

    @cached_property
    def _settled_profit(self) -> Array:
        return np.sum(self._objective(self.settled), axis=1)

    def _objective(self, outcome: Outcome) -> Array:
        """Profit by patch: the mean, or that of the worst scenario."""
        profit = outcome.profit
        if not self.rules.worst_case:
            return self.fishery.expected(profit)
        worst: Array = profit[np.arange(len(profit)), profit.sum(axis=2).argmin(axis=1)]
        return worst
