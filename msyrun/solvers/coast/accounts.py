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
    """A year's totals for a batch. Along a path, the first four start with an axis for the years.

    Attributes:
        revenues: Batch × fleets × populations.
        landings: Likewise.
        costs: Batch × fleets × scenarios.
        stocks: The catch, eggs and biomass, each as batch × populations.
        unfished: The same without fishing.
        protected: Batch × patches: how far each counts towards a floor on closures, from 0 to 1.
        probability: Of each scenario.
    """

    revenues: Array
    landings: Array
    costs: Array
    stocks: PerRecruit
    unfished: PerRecruit
    protected: Array
    probability: Array

    @classmethod
    def of(cls, outcome: Outcome, protected: Array) -> Self:
        fishery, fleets = outcome.fishery, outcome.fleets
        landings = outcome.catches.sum(axis=-1)
        fish = outcome.eggs.sum(axis=-1), outcome.biomass.sum(axis=-1)
        return cls(
            revenues=fleets.price[..., 0] * landings,
            landings=landings,
            costs=np.vecdot(fleets.cost, outcome.efforts),
            stocks=PerRecruit(landings.sum(axis=1), *fish),
            unfished=fishery.unfished.totals,
            protected=protected,
            probability=fishery.probability[0],
        )

    @classmethod
    def by_year(cls, path: Iterable[Outcome], protected: Array) -> Self:
        years = [cls.of(outcome, protected) for outcome in path]
        revenues, landings = np.stack([(each.revenues, each.landings) for each in years], axis=1)
        costs = np.stack([each.costs for each in years])
        stocks = PerRecruit(*np.stack([each.stocks for each in years], axis=1))
        return replace(years[0], revenues=revenues, landings=landings, costs=costs, stocks=stocks)

    def earned(self, aim: str = "profit") -> Array:
        """By scenario: the profit of all the fleets together, or their "revenue"."""
        revenue = self.in_each_scenario(self.revenues.sum(axis=-2))
        if aim == "revenue":
            return revenue
        return without_rounding(revenue - self.costs.sum(axis=-2), revenue)

    def by_fleet(self, aim: str = "profit") -> Array:
        """The same for each fleet, on average over the scenarios."""
        revenue = self.expected(self.revenues)
        if aim == "revenue":
            return revenue
        return without_rounding(revenue - self.overall(self.costs), revenue)

    def by_stock(self, by_population: Array) -> Array:
        """On average over the scenarios."""
        by_each = by_population.reshape(*by_population.shape[:-1], len(self.probability), -1)
        return self.probability @ by_each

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
