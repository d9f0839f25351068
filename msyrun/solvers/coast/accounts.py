"""What a package earns, and by how much it keeps each floor. Searches and reports read the same."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.community import by_scenario
from msyrun.models.fishery import Fishery
from msyrun.models.outcome import Outcome
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.floors import ROUNDING, Floor, StockFloor

BREAK_EVEN = 1e-6  # Of the revenue: about what a fit or a fleet's equilibrium is known to.


@dataclass(frozen=True, eq=False)
class Accounts:
    """A year's totals for a batch. Along a path, the first three start with an axis for the years.

    Attributes:
        revenue: Batch × fleets × scenarios.
        costs: Likewise.
        stocks: The catch, eggs and biomass, each as batch × populations.
        unfished: The same without fishing.
        protected: Batch × patches: how far each counts towards a floor on closures, from 0 to 1.
        probability: Of each scenario.
    """

    revenue: Array
    costs: Array
    stocks: PerRecruit
    unfished: PerRecruit
    protected: Array
    probability: Array

    @classmethod
    def of(cls, outcome: Outcome, protected: Array) -> Self:
        fishery, fleets = outcome.fishery, outcome.fleets
        catch = outcome.catches.sum(axis=-1, keepdims=True)
        fish = outcome.eggs.sum(axis=-1), outcome.biomass.sum(axis=-1)
        return cls(
            revenue=by_scenario(fleets.price * catch, len(fishery.scenarios))[..., 0],
            costs=np.vecdot(fleets.cost, outcome.efforts),
            stocks=PerRecruit(catch.sum(axis=1)[..., 0], *fish),
            unfished=fishery.unfished.totals,
            protected=protected,
            probability=fishery.probability[0],
        )

    @classmethod
    def by_year(cls, path: Iterable[Outcome], protected: Array) -> Self:
        years = [cls.of(outcome, protected) for outcome in path]
        revenue, costs = np.stack([(each.revenue, each.costs) for each in years], axis=1)
        stocks = PerRecruit(*np.stack([each.stocks for each in years], axis=1))
        return replace(years[0], revenue=revenue, costs=costs, stocks=stocks)

    def earned(self, aim: str = "profit") -> Array:
        """By scenario: the profit of all the fleets together, or their "revenue"."""
        revenue = self.revenue.sum(axis=-2)
        if aim == "revenue":
            return revenue
        return without_rounding(revenue - self.costs.sum(axis=-2), revenue)

    def overall(self, by_each_scenario: Array, worst_case: bool = False) -> Array:
        """The mean over the scenarios, or the worst."""
        return by_each_scenario.min(axis=-1) if worst_case else by_each_scenario @ self.probability

    def in_each_scenario(self, by_population: Array) -> Array:
        """Summed over the stocks."""
        return by_scenario(by_population[..., None], len(self.probability))[..., 0]

    def expected(self, by_population: Array) -> Array:
        """Summed over the stocks, and averaged over the scenarios."""
        return self.overall(self.in_each_scenario(by_population))

    def shares(self, floor: StockFloor) -> Array:
        """By population: what it keeps of what this kind of floor counts. NaN if there is none."""
        kept, whole = floor.per_recruit(self.stocks), floor.per_recruit(self.unfished)
        return np.where(whole > 0, ratio(kept, whole), np.nan)

    def margins(self, floor: Floor, fishery: Fishery) -> Array:
        """Batch × (populations, or 1 for closures): the share kept, less that which must be.

        A population that cannot persist even unfished has a margin of 0.
        """
        if isinstance(floor, StockFloor):
            margin = self.shares(floor) - floor.by_population(fishery)
            return np.where(floor.per_recruit(self.unfished) > 0, margin, 0)
        weight = floor.weight(fishery)
        return (np.vecdot(self.protected, weight) / weight.sum(axis=1))[:, None] - floor.share

    def broken(self, floors: Sequence[Floor], fishery: Fishery) -> list[Floor]:
        """Those that are missed by more than rounding."""
        return [each for each in floors if (self.margins(each, fishery) < -ROUNDING).any()]


def without_rounding(profit: Array, revenue: Array) -> Array:
    """A profit that is only rounding beside its revenue is 0."""
    return np.where(np.abs(profit) <= BREAK_EVEN * revenue, 0.0, profit)
