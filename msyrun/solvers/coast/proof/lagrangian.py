"""The Lagrangian of the planning problem, whose maximum bounds every allowed plan.

Let each population in each patch buy its settlers at a price λᵢ ≥ 0 and sell its eggs at μ = αPᵀλ.
In a real equilibrium those payments cancel. So no plan earns more than the units could by choosing
effort and settlers on their own:

    Σ over units of  max over f of  Σᵢ max over σ of [vᵢ(f)·Rᵢ(σ) − λᵢσ] − cost·f,

where i runs over the unit's subpopulations: each population in each of its patches. A recruit is
worth vᵢ = θpY + μᵢE, with θ its scenario's weight. Each floor adds a price: for what a recruit
counts towards it, or for closing a unit. The recruitment curve knows the best σ.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.community import by_scenario
from msyrun.solvers.coast.problem import Multipliers, Plan, Problem

CACHED_VALUES = 32_768  # Options are worked through in blocks that stay in the processor's cache.
MOST_SMOOTHING = 12  # In temperatures, over all units: about what 150 equal ones have.
NEGLIGIBLE_EXPONENT = -50  # Lower ones would only slow the softmax down with underflow.


@dataclass(frozen=True)
class Prices(Rows):
    """A `bonus` is paid for settlers on top of the profit."""

    settler: Array
    multipliers: Multipliers
    bonus: Array | None = None

    @classmethod
    def at(cls, problem: Problem, plan: Plan) -> "Prices":
        """The adjoint prices. If the plan is the optimum, they usually prove it."""
        community, spread = problem.community, problem.units.to_patches
        if problem.levels.stepped:
            each = problem.levels.per_recruit(problem.levels.nearest(plan.effort))
        else:
            each = community.life_histories.per_recruit(plan.effort[:, None])
        price, _ = problem.weighted(plan.multipliers.scenario)
        worth = price * each.catch
        for floor, floor_price in problem.floors.by_floor(plan.multipliers.floor):
            worth = worth + floor_price[..., None] * floor.per_recruit(each)
        worth, eggs = spread(worth), spread(each.eggs)
        value = worth + community.egg_value(plan.settlers, eggs, worth) * eggs
        settler = np.nan_to_num(community.recruits_per_settler(plan.settlers) * value)
        return cls(settler, plan.multipliers.take(np.arange(len(plan))))


@dataclass(frozen=True)
class Branch(Rows):
    """A set of plans: the choices left to each unit, and the settlers these can lead to.

    An open unit takes a level from `low` to `high`, which have one column if the effort is shared.
    """

    may_close: Array
    may_open: Array
    low: Array
    high: Array
    fewest_settlers: Array
    most_settlers: Array

    @classmethod
    def everything(cls, problem: Problem) -> "Branch":
        shape = problem.group_effort(problem.openable).shape
        return cls(
            may_close=np.ones(problem.openable.shape, dtype=bool),
            may_open=problem.openable.copy(),
            low=np.full(shape, problem.levels.lowest_open),
            high=np.full(shape, problem.levels.top),
            fewest_settlers=np.zeros(problem.unfished_settlers.shape),
            most_settlers=problem.unfished_settlers.copy(),
        )


class Lagrangian:
    """The units' problems in a branch.

    The subpopulations that have habitat are held in one flat list, landscape by landscape and unit
    by unit.
    """

    def __init__(self, problem: Problem, branch: Branch) -> None:
        self.problem, self.branch = problem, branch
        units, capacity = problem.units, problem.community.capacity
        _, populations, patches = capacity.shape
        rest = np.flatnonzero(units.sort(capacity > 0).swapaxes(1, 2))
        self._population: Array | int = 0
        if populations > 1:
            rest, self._population = np.divmod(rest, populations)
        self._row, position = np.divmod(rest, patches)
        patch = units.order.take(position)
        self._owner = self._row * populations + self._population
        self._patch = self._owner * patches + patch
        self._own_unit = units.of_patch.take(patch)
        self._unit = self._row * units.count + self._own_unit
        self._starts = np.flatnonzero(np.diff(self._unit, prepend=-1))
        self._capacity = capacity.take(self._patch)
        self._recruitment = problem.community.recruitment(self._population)
        self._least = branch.fewest_settlers.take(self._patch) / self._capacity
        self._most = branch.most_settlers.take(self._patch) / self._capacity
        self._positions: dict[tuple[int, ...], Array] = {}

    def priced(self, prices: Prices) -> "Lagrangian":
        problem, self._multipliers = self.problem, prices.multipliers
        if prices.bonus is None:
            egg_price = problem.community.egg_price(prices.settler)
        else:
            # Paying more for eggs keeps it a bound, and a price under 0 would spoil its convexity.
            egg_price = np.maximum(problem.community.egg_price(prices.settler + prices.bonus), 0)
        self._egg_price = egg_price.take(self._patch)
        self._settler_price = prices.settler.take(self._patch)
        self._per_price = 1 / (self._settler_price + 1e-200)
        self.catch_price, self._cost = problem.weighted(prices.multipliers.scenario)
        self._catch_price = (
            None if (self.catch_price == 1).all() else self.catch_price.take(self._owner)
        )
        self._floor_prices = [
            (floor.per_recruit(problem.levels.table), price.take(self._owner))
            for floor, price in problem.floors.by_floor(prices.multipliers.floor)
            if price.any()
        ]
        return self

    @property
    def floor_payments(self) -> Array:
        """What to take from the units' total, for each landscape."""
        payments: Array = np.vecdot(self._multipliers.floor, self.problem.floors.least)
        return payments

    def closed(self, crowding: list[Array] | None = None) -> Array:
        """Each unit's value if closed, or −∞ if it may not be."""
        value = self._earnings(np.zeros((1, 1, 1), dtype=int), 0.0, crowding)[0]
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
        value -= np.where(self.branch.may_open, 0, np.inf)
        value -= self._cost * self.problem.levels.effort.take(level)
        return value

    def _by_subpopulation(self, values: Array) -> Array:
        """From options × landscapes × populations × groups, of which the last three may be 1."""
        rows, populations, groups = shape = values.shape[1:]
        flat = values.reshape(len(values), -1)
        if flat.shape[1] == 1:
            return flat
        if shape not in self._positions:
            position = self._row * (rows > 1) * populations + self._population * (populations > 1)
            self._positions[shape] = position * groups + self._own_unit * (groups > 1)
        return flat.take(self._positions[shape], axis=1)

    def _earnings(
        self, level: Array, padding: Array | float, crowding: list[Array] | None
    ) -> Array:
        levels, table = self.problem.levels, self.problem.levels.table
        totals = np.zeros((len(level), self.problem.habitat.size))
        occupied, block = self._unit[self._starts], max(1, CACHED_VALUES // max(1, len(self._unit)))
        if not len(occupied):
            return totals.reshape(len(level), *self.problem.habitat.shape)
        for first in range(0, len(level), block):
            part = slice(first, first + block)
            catch = levels.at(table.catch, level[part])
            catch += padding[part] if isinstance(padding, np.ndarray) else padding
            catch = self._by_subpopulation(catch)
            value = self._egg_price * self._by_subpopulation(levels.at(table.eggs, level[part]))
            value += catch if self._catch_price is None else self._catch_price * catch
            for counted, price in self._floor_prices:
                value += price * self._by_subpopulation(levels.at(counted, level[part]))
            x = self._recruitment.best_crowding(value * self._per_price)
            np.minimum(np.maximum(x, self._least, out=x), self._most, out=x)
            if crowding is not None:
                crowding.append(x)
            value *= self._recruitment.occupancy(x)
            value -= self._settler_price * x
            value *= self._capacity
            if len(occupied) < len(self._unit):
                value = np.add.reduceat(value, self._starts, axis=1)
            totals[part, occupied] = value
        return totals.reshape(len(level), *self.problem.habitat.shape)

    def gradient(self, level: Array, weight: Array, crowding: list[Array]) -> Prices:
        """The slope in each price when the units mix their options by `weight`.

        The first option is to close; the others are those of `level`.
        """
        problem, community, levels = self.problem, self.problem.community, self.problem.levels
        level = np.concatenate([0 * level[:1], level])
        x, chosen = (
            np.concatenate(crowding),
            weight.reshape(len(weight), -1).take(self._unit, axis=1),
        )
        settlers, recruits = chosen * x, chosen * self._recruitment.occupancy(x)

        def on_coast(per_capacity: Array) -> Array:
            amount = np.zeros(community.capacity.shape)
            amount.put(self._patch, self._capacity * per_capacity.sum(axis=0))
            return amount

        def produced(column: Array) -> Array:
            return on_coast(recruits * self._by_subpopulation(levels.at(column, level)))

        floors, profit = problem.floors, np.zeros(problem.probability.shape)
        kept = floors.amounts(
            lambda f: produced(f.per_recruit(levels.table)).sum(axis=2), weight[0]
        )
        if problem.worst_case:
            revenue = by_scenario(problem.price * produced(levels.table.catch), problem.scenarios)
            effort = (weight * levels.effort.take(level)).sum(axis=0)
            profit = revenue.sum(axis=2) - np.vecdot(problem.cost, effort[:, None])
        return Prices(
            community.settlers_from(produced(levels.table.eggs)) - on_coast(settlers),
            Multipliers(profit, (kept - floors.least) * (floors.least > 0)),
        )


def soft_choice(
    problem: Problem, closed: Array, opened: Array, temperature: Array
) -> tuple[Array, Array]:
    """A smooth maximum over the units' options, and the weight it gives each (closing first).

    Options within about `temperature` of the best, for a whole landscape, share the weight.
    """
    share = ratio(problem.habitat, problem.habitat.sum(axis=1, keepdims=True))
    root = np.sqrt(share + 1e-12)
    # With many units their smoothing would add up to more than the gap that it is to close.
    excess = np.maximum(1, root.sum(axis=1, keepdims=True) / MOST_SMOOTHING)
    unit_temperature = temperature[:, None] * root / excess
    if not problem.uniform:
        value, weight = _softmax(np.concatenate([closed[None], opened]), unit_temperature)
        return value.sum(axis=1), weight
    value, choice = _softmax(np.stack(np.broadcast_arrays(closed, opened)), unit_temperature)
    total, weight = _softmax(value.sum(axis=2), temperature)
    closing, opening = choice * weight[..., None]
    return total, np.concatenate([closing.sum(axis=0)[None], opening])


def _softmax(values: Array, unit_temperature: Array) -> tuple[Array, Array]:
    top = values.max(axis=0)
    weight = np.exp(np.maximum((values - top) / unit_temperature, NEGLIGIBLE_EXPONENT))
    total = weight.sum(axis=0)
    return top + unit_temperature * np.log(total), weight / total
