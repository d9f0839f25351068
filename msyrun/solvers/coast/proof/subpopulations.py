"""What each population in each patch could earn on its own, at given prices.

It buys its settlers at λ ≥ 0 and sells its eggs at μ. A recruit is then worth v = θpY + μE, with θ
its scenario's weight, plus each floor's price for what the recruit counts towards it. The
subpopulation earns the most of v·R(σ) − λσ, and the recruitment curve knows the best σ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msyrun.arrays import Array
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.problem import Problem
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.prices import Prices

Count = Callable[[PerRecruit], Array]  # One of a recruit's totals, or a mixture of them.


class Subpopulations:
    """The `chosen` ones in one flat list, landscape by landscape and unit by unit.

    `place` is each one's index in a flattened array by population and patch, and `unit` by unit.
    """

    def __init__(self, problem: Problem, branch: Branch, chosen: Array) -> None:
        self._problem, units, capacity = problem, problem.units, problem.community.capacity
        _, populations, patches = capacity.shape
        rest = np.flatnonzero(units.sort(chosen).swapaxes(1, 2))
        self.population: Array | int = 0
        if populations > 1:
            rest, self.population = np.divmod(rest, populations)
        self.row, position = np.divmod(rest, patches)
        patch = units.order.take(position)
        self.owner = self.row * populations + self.population
        self.place = self.owner * patches + patch
        self.own_unit = units.of_patch.take(patch)
        self.unit = self.row * units.count + self.own_unit
        self._starts = np.flatnonzero(np.diff(self.unit, prepend=-1))
        self._occupied = self.unit[self._starts]
        self.capacity = capacity.take(self.place)
        self.recruitment = problem.community.recruitment(self.population)
        self._least = branch.fewest_settlers.take(self.place) / self.capacity
        self._most = branch.most_settlers.take(self.place) / self.capacity

    def __len__(self) -> int:
        return len(self.place)

    def set_prices(self, prices: Prices, egg_price: Array, catch_price: Array) -> None:
        self._egg_price = egg_price.take(self.place)
        self._settler_price = prices.settler.take(self.place)
        self._per_price = 1 / (self._settler_price + 1e-200)
        self._catch_price = None if (catch_price == 1).all() else catch_price.take(self.owner)
        self._floor_prices = [
            (floor, price.take(self.owner))
            for floor, price in self._problem.floors.by_floor(prices.multipliers.floor)
            if price.any()
        ]

    def earnings(
        self, catch: Array, counted: Callable[[Count], Array], which: Array | slice = slice(None)
    ) -> tuple[Array, Array]:
        """Options × subpopulations, or just `which` of them: the earnings, and the chosen σ/β.

        `counted` looks up any other total per recruit for the options that give this `catch`.
        """
        curve = self.recruitment
        if isinstance(which, np.ndarray) and isinstance(self.population, np.ndarray):
            curve = self._problem.community.recruitment(self.population[which])
        value = self._egg_price[which] * counted(eggs)
        value += catch if self._catch_price is None else self._catch_price[which] * catch
        for floor, price in self._floor_prices:
            value += price[which] * counted(floor.per_recruit)
        x = curve.best_crowding(value * self._per_price[which])
        np.minimum(np.maximum(x, self._least[which], out=x), self._most[which], out=x)
        value *= curve.occupancy(x)
        value -= self._settler_price[which] * x
        value *= self.capacity[which]
        return value, x

    def add_up(self, values: Array, totals: Array) -> None:
        """From options × subpopulations into options × landscapes × units."""
        if len(self._starts) < len(self):
            values = np.add.reduceat(values, self._starts, axis=1)
        totals.reshape(len(values), -1)[:, self._occupied] = values

    def on_coast(self, values: Array) -> Array:
        """By population and patch, with 0 for the others."""
        amount = np.zeros(self._problem.community.capacity.shape)
        amount.put(self.place, values)
        return amount


@dataclass(frozen=True)
class Mixture:
    """Options × subpopulations: the `weight` of each, its σ/β, and a way to look up its totals."""

    fish: Subpopulations
    weight: Array
    crowding: Array
    counted: Callable[[Count], Array]

    @property
    def settlers(self) -> Array:
        return self._in_all(self.weight * self.crowding)

    def produced(self, count: Count) -> Array:
        return self._in_all(self._recruits * self.counted(count))

    @cached_property
    def _recruits(self) -> Array:
        recruits: Array = self.weight * self.fish.recruitment.occupancy(self.crowding)
        return recruits

    def _in_all(self, per_capacity: Array) -> Array:
        return self.fish.on_coast(self.fish.capacity * per_capacity.sum(axis=0))


def eggs(each: PerRecruit) -> Array:
    return each.eggs


def catch(each: PerRecruit) -> Array:
    return each.catch
