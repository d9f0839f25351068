"""The Lagrangian of the planning problem, whose maximum bounds every allowed plan.

Let each population in each patch buy its settlers at a price λᵢ ≥ 0 and sell its eggs at μ = αPᵀλ.
In a real equilibrium those payments cancel. So no plan earns more than the units could by choosing
effort and settlers on their own:

    Σ over units of  max over f of  Σᵢ max over σ of [vᵢ(f)·Rᵢ(σ) − λᵢσ] − cost·f,

where i runs over the unit's subpopulations: each population in each of its patches. vᵢ is what a
recruit is worth. A floor on closures pays for closing a unit, and roaming homes for its effort.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from msyrun.arrays import Array
from msyrun.models.community import by_scenario
from msyrun.solvers.coast.problem import Multipliers, Problem
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.homes import Homes
from msyrun.solvers.coast.proof.prices import Prices
from msyrun.solvers.coast.proof.subpopulations import Count, Mixture, Subpopulations, catch, eggs

CACHED_VALUES = 32_768  # Options are worked through in blocks that stay in the processor's cache.


class Lagrangian:
    """The units' problems in a branch. `precision` is as for `Subpopulations`."""

    def __init__(self, problem: Problem, branch: Branch, precision: type = float) -> None:
        self.problem, self.branch = problem, branch
        is_still, self.homes = problem.community.capacity > 0, None
        if problem.roaming:
            self.homes = Homes(problem, branch, is_still & problem.roaming.roams, precision)
            is_still &= ~problem.roaming.roams
        self._still = Subpopulations(problem, branch, is_still, precision)
        self._positions: dict[tuple[int, ...], Array] = {}
        self._options: Array | None = None

    def keep(self, level: Array) -> None:
        """These options will be valued at many prices, so what they count is looked up once."""
        self._options, self._closed_first = level, np.concatenate([0 * level[:1], level])
        self._counts: dict[Count, Array] = {}

    def _kept(self, count: Count) -> Array:
        if count not in self._counts:
            self._counts[count] = self._counted_at(self._closed_first)(count)
        return self._counts[count]

    def priced(self, prices: Prices) -> "Lagrangian":
        problem, self._multipliers = self.problem, prices.multipliers
        if prices.bonus is None:
            egg_price = problem.community.egg_price(prices.settler.astype(self._still.precision))
        else:
            # Paying more for eggs keeps it a bound, and a price under 0 would spoil its convexity.
            egg_price = np.maximum(problem.community.egg_price(prices.settler + prices.bonus), 0)
        self.catch_price, self._cost = problem.weighted(prices.multipliers.scenario)
        self._still.set_prices(prices, egg_price, self.catch_price)
        if self.homes:
            self.homes.set_prices(prices, egg_price, self.catch_price)
            self._cost = self._cost - self.homes.payments
        return self

    @property
    def floor_payments(self) -> Array:
        """What to take from the units' total, for each landscape."""
        return np.vecdot(self._multipliers.floor, self.problem.floors.least)

    def closed(self, crowding: list[Array] | None = None) -> Array:
        """Each unit's value if closed, or −∞ if it may not be."""
        value = self._earnings(np.zeros((1, 1, 1), dtype=int), 0.0, crowding)[0]
        if self.homes:
            value += self.homes.by_unit[0]
        if self.problem.floors.count_closures:
            value += self.problem.floors.reward_for_closing(self._multipliers.floor)
        return np.where(self.branch.may_close, value, -np.inf)

    def open(
        self, level: Array, padding: Array | float = 0.0, crowding: list[Array] | None = None
    ) -> Array:
        """Options × landscapes × units: values at `level`, with `padding` added to the catch.

        Each subpopulation's choice of σ/β is appended to `crowding`, if that is given.
        """
        value = self._earnings(level, padding, crowding)
        if self.homes:
            value += self.homes.by_unit[-1]
        value -= np.where(self.branch.may_open, 0, np.inf)
        value -= self._cost * self.problem.levels.effort.take(level)
        return value

    def _by_subpopulation(self, values: Array) -> Array:
        """From options × landscapes × populations × groups, of which the last three may be 1."""
        rows, populations, groups = shape = values.shape[1:]
        still = self._still
        flat: Array = values.reshape(len(values), -1).astype(still.precision, copy=False)
        if flat.shape[1] == 1:
            return flat
        if shape not in self._positions:
            position = still.row * (rows > 1) * populations + still.population * (populations > 1)
            self._positions[shape] = position * groups + still.own_unit * (groups > 1)
        return flat.take(self._positions[shape], axis=1)

    def _counted_at(self, level: Array) -> Callable[[Count], Array]:
        levels = self.problem.levels
        return lambda count: self._by_subpopulation(levels.at(count(levels.table), level))

    def _kept_part(self, part: slice, count: Count) -> Array:
        return self._kept(count)[1:][part]

    def _earnings(
        self, level: Array, padding: Array | float, crowding: list[Array] | None
    ) -> Array:
        levels, still = self.problem.levels, self._still
        totals: Array = np.zeros((len(level), *self.problem.habitat.shape), still.precision)
        if not still:
            return totals
        block = max(1, CACHED_VALUES // len(still))
        for first in range(0, len(level), block):
            part = slice(first, first + block)
            if level is self._options and not np.any(padding):
                counted = partial(self._kept_part, part)
                value, x = still.earnings(counted(catch), counted)
            else:
                padded = levels.at(levels.table.catch, level[part])
                padded += padding[part] if isinstance(padding, np.ndarray) else padding
                padded = self._by_subpopulation(padded)
                value, x = still.earnings(padded, self._counted_at(level[part]))
            if crowding is not None:
                crowding.append(x)
            still.add_up(value, totals[part])
        return totals

    def gradient(self, weight: Array, crowding: list[Array]) -> Prices:
        """The slope in each price when the units mix their options by `weight`.

        The first option is to close; the others are those of `keep`. Any homes must be softened.
        """
        problem, level = self.problem, self._closed_first
        mixtures = [self.homes.mixture(weight[0])] if self.homes else []
        if self._still:
            chosen = weight.reshape(len(weight), -1).take(self._still.unit, axis=1)
            x = np.concatenate(crowding)
            mixtures.append(Mixture(self._still, chosen, x, self._kept))

        def produced(count: Count) -> Array:
            return sum((each.produced(count) for each in mixtures[1:]), mixtures[0].produced(count))

        floors, profit, pressure = problem.floors, np.zeros(problem.probability.shape), None
        kept = floors.amounts(lambda f: produced(f.per_recruit).sum(axis=2), weight[0])
        if problem.worst_case or self.homes:
            effort = (weight * problem.levels.effort.take(level)).sum(axis=0)
        if problem.worst_case:
            revenue = by_scenario(problem.price * produced(catch), problem.scenarios)
            profit = revenue.sum(axis=2) - np.vecdot(problem.cost, effort[:, None])
        if self.homes:
            pressure = self.homes.unfelt(effort, mixtures[0])
        supplied = problem.community.settlers_from(produced(eggs).astype(self._still.precision))
        return Prices(
            supplied - sum(each.settlers for each in mixtures),
            Multipliers(profit, (kept - floors.least) * (floors.least > 0)),
            pressure=pressure,
        )
