"""The Lagrangian of the planning problem, whose maximum bounds every allowed plan.

Let each patch buy its settlers at a price λᵢ ≥ 0 and sell its eggs at μ = αPᵀλ. In a real
equilibrium those payments cancel. So no plan earns more than the units could by choosing effort
and settlers on their own:

    Σ over units of  max over F of  Σᵢ max over σ of [vᵢ(F)·Rᵢ(σ) − λᵢσ] − cost·F,

where vᵢ = Y + μᵢE + ωB. A price ω for biomass and a reward η for closed habitat bring in the
floors. With t = 1 + σ/β the bracket is β(t − 1)(v/t − λ), largest at t = √(v/λ).
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.solvers.coast.problem import Plan, Problem

CACHED_VALUES = 32_768


@dataclass(frozen=True)
class Prices(Rows):
    settler: Array
    biomass: Array
    reserve: Array

    @classmethod
    def at(cls, problem: Problem, plan: Plan) -> "Prices":
        """The adjoint prices. If the plan is the optimum, they usually prove it."""
        coast, spread = problem.coast, problem.units.to_patches
        if problem.levels.stepped:
            each = problem.levels.per_recruit(problem.levels.nearest(plan.effort))
        else:
            each = coast.life_history.per_recruit(plan.effort)
        eggs, worth = (
            spread(each.eggs),
            spread(each.catch + plan.biomass_price[:, None] * each.biomass),
        )
        value = worth + coast.egg_value(plan.settlers, eggs, worth) * eggs
        settler = np.nan_to_num(coast.vacancy(plan.settlers) ** 2 * value)
        return cls(settler, plan.biomass_price.copy(), plan.reserve_price.copy())


@dataclass(frozen=True)
class Region(Rows):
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
    def everything(cls, problem: Problem) -> "Region":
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
    """The units' problems in a region. Patches with habitat are held in one flat list."""

    def __init__(self, problem: Problem, region: Region) -> None:
        self.problem, self.region = problem, region
        units, capacity = problem.units, problem.coast.capacity
        self._row, position = np.nonzero(units.sort(capacity > 0))
        patch = units.order[position]
        self._patch = self._row * capacity.shape[1] + patch
        self._unit = self._row * units.count + units.of_patch[patch]
        self._group = self._row if problem.uniform else self._unit
        self._starts = np.flatnonzero(np.diff(self._unit, prepend=-1))
        self._capacity = capacity.take(self._patch)
        self._least = 1 + region.fewest_settlers.take(self._patch) / self._capacity
        self._most = 1 + region.most_settlers.take(self._patch) / self._capacity

    def priced(self, prices: Prices) -> "Lagrangian":
        coast = self.problem.coast
        self._prices = prices
        egg = coast.survival * coast.dispersal.reversed().spread(prices.settler)
        self._egg_price = egg.take(self._patch)
        self._settler_price = prices.settler.take(self._patch)
        self._per_price = 1 / (self._settler_price + 1e-200)
        return self

    @property
    def floor_payments(self) -> Array:
        """What to take from the units' total, for each landscape."""
        problem, prices = self.problem, self._prices
        payments: Array = (
            prices.biomass * problem.min_biomass + prices.reserve * problem.min_reserve
        )
        return payments

    def closed(self, crowding: list[Array] | None = None) -> Array:
        """Each unit's value if closed, or −∞ if it may not be."""
        value = self._earnings(np.zeros((1, 1, 1), dtype=int), 0.0, crowding)[0]
        value += self._prices.reserve[:, None] * self.problem.habitat
        return np.where(self.region.may_close, value, -np.inf)

    def open(
        self, level: Array, padding: Array | float = 0.0, crowding: list[Array] | None = None
    ) -> Array:
        """Options × landscapes × units: values at `level`, with `padding` added to the catch.

        Each patch's choice of t is appended to `crowding`, if that is given.
        """
        value = self._earnings(level, padding, crowding)
        value -= np.where(self.region.may_open, 0, np.inf)
        value -= self.problem.cost * self.problem.levels.effort.take(level)
        return value

    def _by_patch(self, by_group: Array) -> Array:
        flat = by_group.reshape(len(by_group), -1)
        return flat if flat.shape[1] == 1 else flat.take(self._group, axis=1)

    def _earnings(
        self, level: Array, padding: Array | float, crowding: list[Array] | None
    ) -> Array:
        table, biomass_price = self.problem.levels.table, self._prices.biomass
        worth, eggs = table.catch.take(level) + padding, table.eggs.take(level)
        if biomass_price.any():
            worth = worth + biomass_price[:, None] * table.biomass.take(level)
            worth = np.broadcast_to(worth, (len(level), *self.region.low.shape))
        totals = np.zeros((len(level), self.problem.cost.size))
        occupied, block = self._unit[self._starts], max(1, CACHED_VALUES // max(1, len(self._unit)))
        for first in range(0, len(level) if len(occupied) else 0, block):
            part = slice(first, first + block)
            value = self._egg_price * self._by_patch(eggs[part])
            value += self._by_patch(worth[part])
            t = np.sqrt(value * self._per_price)
            np.minimum(np.maximum(t, self._least, out=t), self._most, out=t)
            if crowding is not None:
                crowding.append(t)
            value /= t
            value -= self._settler_price
            value *= t - 1
            value *= self._capacity
            if len(occupied) < len(self._unit):
                value = np.add.reduceat(value, self._starts, axis=1)
            totals[part, occupied] = value
        return totals.reshape(len(level), *self.problem.cost.shape)

    def gradient(self, level: Array, weight: Array, crowding: list[Array]) -> Prices:
        """The slope in each price when the units mix their options by `weight`.

        The first option is to close; the others are those of `level`.
        """
        problem, coast, table = self.problem, self.problem.coast, self.problem.levels.table
        level = np.concatenate([0 * level[:1], level])
        t = np.concatenate(crowding)
        settlers = weight.reshape(len(weight), -1).take(self._unit, axis=1) * (t - 1)
        recruits = settlers / t

        def on_coast(per_capacity: Array) -> Array:
            amount = np.zeros(coast.capacity.shape)
            amount.put(self._patch, self._capacity * per_capacity.sum(axis=0))
            return amount

        eggs = on_coast(recruits * self._by_patch(table.eggs.take(level)))
        biomass = np.zeros(len(problem))
        if problem.min_biomass.any():
            biomass = on_coast(recruits * self._by_patch(table.biomass.take(level))).sum(axis=1)
        return Prices(
            coast.survival * coast.dispersal.spread(eggs) - on_coast(settlers),
            (biomass - problem.min_biomass) * (problem.min_biomass > 0),
            ((weight[0] * problem.habitat).sum(axis=1) - problem.min_reserve)
            * (problem.min_reserve > 0),
        )


def soft_choice(problem: Problem, closed: Array, opened: Array, blur: Array) -> tuple[Array, Array]:
    """A smooth maximum over the units' options, and the weight it gives each (closing first).

    Options within about `blur` of the best, for a whole landscape, share the weight.
    """
    share = ratio(problem.habitat, problem.habitat.sum(axis=1, keepdims=True))
    heat = blur[:, None] * np.sqrt(share + 1e-12)
    if not problem.uniform:
        value, weight = _softmax(np.concatenate([closed[None], opened]), heat)
        return value.sum(axis=1), weight
    value, choice = _softmax(np.stack(np.broadcast_arrays(closed, opened)), heat)
    total, weight = _softmax(value.sum(axis=2), blur)
    closing, opening = choice * weight[..., None]
    return total, np.concatenate([closing.sum(axis=0)[None], opening])


def _softmax(values: Array, heat: Array) -> tuple[Array, Array]:
    top = values.max(axis=0)
    weight = np.exp(np.maximum((values - top) / heat, -50))
    total = weight.sum(axis=0)
    return top + heat * np.log(total), weight / total
