"""What each population in each patch could earn on its own, at given prices.

It buys its settlers at λ ≥ 0 and sells its eggs at μ. A recruit is then worth v = θpY + μE, with θ
its scenario's weight, plus each floor's price for what the recruit counts towards it. The
subpopulation earns the most of v·R(σ) − λσ, and the recruitment curve knows the best σ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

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
    Only double `precision` gives a bound. Single is quicker, and enough to look for better prices.
    """

    def __init__(
        self, problem: Problem, branch: Branch, chosen: Array, precision: type = float
    ) -> None:
        self.precision = precision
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
        sizes = np.diff(self._starts, append=len(self.unit))
        self._even = int(np.cumprod(sizes == populations).sum())  # The first units, of one patch.
        self._populations, first = populations, self._occupied[: self._even]
        is_unbroken = not self._even or first[-1] == self._even - 1
        self._even_units = slice(self._even) if is_unbroken else first
        self.capacity = self._own(capacity)
        self.recruitment = problem.community.recruitment
        self._least = self._own(branch.fewest_settlers) / self.capacity
        self._most = self._own(branch.most_settlers) / self.capacity

    def __len__(self) -> int:
        return len(self.place)

    def _own(self, values: Array, index: Array | None = None) -> Array:
        return values.take(self.place if index is None else index).astype(
            self.precision, copy=False
        )

    def set_prices(self, prices: Prices, egg_price: Array, catch_price: Array) -> None:
        self._egg_price, self._settler_price = self._own(egg_price), self._own(prices.settler)
        self._per_price = 1 / (self._settler_price + (1e-200 if self.precision is float else 1e-25))
        is_even = (catch_price == 1).all()
        self._catch_price = None if is_even else self._own(catch_price, self.owner)
        self._floor_prices = [
            (floor, self._own(price, self.owner))
            for floor, price in self._problem.floors.by_floor(prices.multipliers.floor)
            if price.any()
        ]

    def earnings(
        self, catch: Array, counted: Callable[[Count], Array], which: Array | slice = slice(None)
    ) -> tuple[Array, Array]:
        """Options × subpopulations, or just `which` of them: the earnings, and the chosen σ/β.

        `counted` looks up any other total per recruit for the options that give this `catch`.
        """
        value = self._egg_price[which] * counted(eggs)
        value += catch if self._catch_price is None else self._catch_price[which] * catch
        for floor, price in self._floor_prices:
            value += price[which] * counted(floor.per_recruit)
        x = self.recruitment.best_crowding(value * self._per_price[which])
        np.minimum(np.maximum(x, self._least[which], out=x), self._most[which], out=x)
        value *= self.recruitment.occupancy(x)
        value -= self._settler_price[which] * x
        value *= self.capacity[which]
        return value, x

    def add_up(self, values: Array, totals: Array) -> None:
        """From options × subpopulations into options × landscapes × units."""
        flat, even, size = totals.reshape(len(values), -1), self._even, self._populations
        # Sums of a few values each are far quicker by strides than by reduceat.
        if even:
            parts = (values[:, first : even * size : size] for first in range(size))
            flat[:, self._even_units] = reduce(np.add, parts)
        if even < len(self._starts):
            flat[:, self._occupied[even:]] = np.add.reduceat(values, self._starts[even:], axis=1)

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
        return self._in_all(self.weight, self.crowding)

    def produced(self, count: Count) -> Array:
        return self._in_all(self._recruits, self.counted(count))

    @cached_property
    def _recruits(self) -> Array:
        return self.weight * self.fish.recruitment.occupancy(self.crowding)

    def _in_all(self, weight: Array, values: Array) -> Array:
        return self.fish.on_coast(self.fish.capacity * np.einsum("os,os->s", weight, values))


def eggs(each: PerRecruit) -> Array:
    return each.eggs


def catch(each: PerRecruit) -> Array:
    return each.catch
