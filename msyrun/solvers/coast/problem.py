"""A batch of planning problems, and the plans that answer them.

Money is counted in kg of catch: costs are divided by the price.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.coast import Coast
from msyrun.models.life_history import PerRecruit
from msyrun.solvers.coast.levels import Levels
from msyrun.solvers.coast.units import Units


@dataclass(frozen=True)
class Plan(Rows):
    """An effort for each unit, what it leads to, and the last estimates of the floors' prices."""

    effort: Array
    settlers: Array
    profit: Array
    biomass: Array
    shortfall: Array  # Below the floors, as a share; 0 for an allowed plan.
    biomass_price: Array
    reserve_price: Array

    @property
    def score(self) -> Array:
        """Profit for an allowed plan. Any other ranks below all of those, by its shortfall."""
        score = np.where(self.shortfall > 0, -1e200 * self.shortfall - 1e150, self.profit)
        return np.where(np.isnan(self.profit), -np.inf, score)

    def improve(self, rows: Array, rivals: "Plan") -> Array:
        """Adopt the best rival for each row, if it is better. Returns the rivals adopted."""
        score, record = rivals.score, self.score
        order = np.lexsort((-score, rows))
        first = order[np.diff(rows[order], prepend=-1) != 0]
        winners: Array = first[score[first] > record[rows[first]]]
        self.put(rows[winners], rivals.take(winners))
        return winners


@dataclass(frozen=True)
class Problem(Rows):
    """`cost`, `habitat` and `openable` are by unit. The floors are in kg and in recruits."""

    coast: Coast
    units: Units
    levels: Levels
    uniform: bool
    cost: Array
    habitat: Array
    openable: Array
    unfished_settlers: Array
    unfished_biomass: Array
    min_biomass: Array
    min_reserve: Array

    @property
    def tolerance(self) -> float:
        """The relative gap at which a plan counts as proven."""
        return 1e-10 if self.levels.stepped else 2e-6

    def by_group(self, by_unit: Array) -> Array:
        """Totals over the units that must share an effort when open."""
        return by_unit.sum(axis=-1, keepdims=True) if self.uniform else by_unit

    def group_effort(self, by_unit: Array) -> Array:
        return by_unit.max(axis=-1, keepdims=True) if self.uniform else by_unit

    def plan_at(self, level: Array) -> Plan:
        return self.plan(self.levels.effort.take(level), self.levels.per_recruit(level))

    def plan(self, effort: Array, each: PerRecruit, guess: Array | None = None) -> Plan:
        settlers = self.coast.settlers(self.units.to_patches(each.eggs), guess)
        recruits = self.units.total(self.coast.recruits(settlers))
        biomass = (recruits * each.biomass).sum(axis=1)
        shortfall = np.zeros(len(effort))
        if self.min_biomass.any():
            shortfall += np.maximum(0, 1 - (biomass + 1e-300) / (self.min_biomass + 1e-300))
        if self.min_reserve.any():
            reserved = (self.habitat * (effort == 0)).sum(axis=1)
            shortfall += np.maximum(0, 1 - (reserved + 1e-300) / (self.min_reserve + 1e-300))
        profit = (recruits * each.catch - self.cost * effort).sum(axis=1)
        return Plan(effort, settlers, profit, biomass, shortfall, *np.zeros((2, len(effort))))

    def no_fishing(self) -> Plan:
        """The plan that meets every floor."""
        profit, shortfall, biomass_price, reserve_price = np.zeros((4, len(self)))
        effort, settlers = np.zeros(self.cost.shape), self.unfished_settlers.copy()
        biomass = self.unfished_biomass.copy()
        return Plan(effort, settlers, profit, biomass, shortfall, biomass_price, reserve_price)

    def worth_of_eggs(self, settlers: Array, eggs: Array, worth: Array) -> Array:
        """By unit: what one more egg from each of its recruits adds to Σ worth·R."""
        spread = self.units.to_patches
        value = self.coast.egg_value(settlers, spread(eggs), spread(worth))
        return self.units.total(self.coast.recruits(settlers) * value)


@dataclass(frozen=True)
class Fishery(Rows):
    """What stays the same however the coast is divided.

    `cost` is per unit of effort and by patch, in kg of catch. The floors are shares, one for each
    landscape: of the unfished biomass, and of all habitat. `closed` lists existing reserves.
    """

    coast: Coast
    unfished_settlers: Array
    levels: Levels
    closed: tuple[int, ...]
    cost: Array
    min_biomass: Array
    min_reserve: Array

    def divided(self, unit: Array, uniform: bool) -> Problem:
        """The problem of managing by `unit`, which gives each patch's unit."""
        closed = np.zeros(len(unit), dtype=bool)
        closed[list(self.closed)] = True
        units, table = Units(unit, closed), self.levels.table
        recruits = units.total(self.coast.recruits(self.unfished_settlers))
        biomass = (recruits * table.biomass[0]).sum(axis=1)
        habitat = units.total(self.coast.capacity)
        untouchable = (self.min_reserve >= 1) | (
            (self.min_biomass >= 1) & (table.biomass[-1] < table.biomass[0])
        )
        return Problem(
            coast=self.coast,
            units=units,
            levels=self.levels,
            uniform=uniform and bool(units.fishable.sum() > 1),
            cost=units.total(self.cost),
            habitat=habitat,
            openable=units.fishable & (recruits > 0) & ~untouchable[:, None],
            unfished_settlers=self.unfished_settlers,
            unfished_biomass=biomass,
            # A share that is met exactly must not fail by rounding.
            min_biomass=self.min_biomass * biomass * (1 - 1e-14),
            min_reserve=self.min_reserve * habitat.sum(axis=1) * (1 - 1e-14),
        )
