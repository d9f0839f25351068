"""Good plans, by local search over effort levels.

With recruits held fixed and eggs priced by the adjoint, every unit has its own small problem.
Their answers are proposed together and kept only if the true profit rises. After a failure, a
penalty on change makes the next proposal more modest.
"""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.solvers.coast.problem import Plan, Problem

MAX_STEPS = 30
SINGLE_MOVES = 8


@dataclass(frozen=True)
class _Forecast(Rows):
    """First-order effects, by unit, of changing the per-recruit totals."""

    problem: Problem
    level: Array
    recruits: Array
    egg_profit: Array
    egg_biomass: Array

    @classmethod
    def at(cls, problem: Problem, plan: Plan, level: Array) -> "_Forecast":
        each = problem.levels.per_recruit(level)
        recruits = problem.units.total(problem.coast.recruits(plan.settlers))
        egg_profit = problem.worth_of_eggs(plan.settlers, each.eggs, each.catch)
        egg_biomass = np.zeros(level.shape)
        if problem.min_biomass.any():
            egg_biomass = problem.worth_of_eggs(plan.settlers, each.eggs, each.biomass)
        return cls(problem, level, recruits, egg_profit, egg_biomass)

    def profit(self, level: Array) -> Array:
        levels = self.problem.levels
        profit: Array = (
            self.recruits * levels.table.catch.take(level)
            + self.egg_profit * levels.table.eggs.take(level)
            - self.problem.cost * levels.effort.take(level)
        )
        return profit

    def biomass(self, level: Array) -> Array:
        each = self.problem.levels.per_recruit(level)
        biomass: Array = self.recruits * each.biomass + self.egg_biomass * each.eggs
        return biomass

    def cautious_profit(self, level: Array, caution: Array) -> Array:
        if not caution.any():
            return self.profit(level)
        table = self.problem.levels.table
        change = (table.eggs.take(level) - table.eggs.take(self.level)) / table.eggs[0]
        weight = caution[:, None] * table.catch.max() * self.recruits
        profit: Array = self.profit(level) - weight * change * change
        return profit


def climb(problem: Problem, plan: Plan, steps: int = MAX_STEPS) -> Plan:
    """A plan at least as good as `plan`, which need not meet the floors itself."""
    plan = plan.take(np.arange(len(plan)))
    caution, optimism = np.zeros((2, len(plan)))
    active = np.arange(len(plan))
    enough = 0 if problem.levels.stepped else 1e-5
    for _ in range(steps):
        here, now = problem.take(active), plan.take(active)
        level = problem.levels.nearest(now.effort)
        forecast = _Forecast.at(here, now, level)
        spare = now.biomass - here.min_biomass - optimism[active]
        proposal, *floor_prices = _propose(forecast, caution[active], spare)
        moved = (proposal != level).any(axis=1)
        if here.min_biomass.any() or here.min_reserve.any():
            fresh = caution[active] == 0
            plan.biomass_price[active[fresh]], plan.reserve_price[active[fresh]] = (
                price[fresh] for price in floor_prices
            )
        if not moved.any():
            break
        trial = replace(
            here.take(moved).plan_at(proposal[moved]),
            biomass_price=plan.biomass_price[active[moved]],
            reserve_price=plan.reserve_price[active[moved]],
        )
        active, before = active[moved], now.score[moved]
        better = trial.score > before
        plan.put(active[better], trial.take(better))
        missed = np.maximum(0, problem.min_biomass[active] - trial.biomass)
        optimism[active] = np.where(better, 0, optimism[active] + missed / 2)
        caution[active] = np.where(
            better, caution[active] / 3, np.maximum(4 * caution[active], 0.05)
        )
        slow = better & (trial.shortfall == 0) & (trial.profit - before < enough * trial.profit)
        active = active[~slow & (caution[active] < 1e3)]
        if not len(active):
            break
    return plan


def _propose(forecast: _Forecast, caution: Array, spare: Array) -> tuple[Array, Array, Array]:
    """The best levels that use up at most the `spare` biomass, and the prices of the two floors."""
    problem, shut = forecast.problem, np.zeros((1, 1), dtype=int)
    options = problem.levels.around(
        problem.group_effort(forecast.level), shut + 1, shut + problem.levels.top
    )
    gain = forecast.cautious_profit(options, caution) - forecast.cautious_profit(shut, caution)
    low, high = np.full(len(spare), 1e-6), np.full(len(spare), 1e3)
    level, reserve_price = _choose(problem, options, gain)
    if not problem.min_biomass.any():
        return level, 0 * low, reserve_price

    allowed = forecast.biomass(forecast.level).sum(axis=1) - spare
    loss = forecast.biomass(shut) - forecast.biomass(options)
    binding = forecast.biomass(level).sum(axis=1) < allowed
    level[binding] = 0
    for _ in range(14 if binding.any() else 0):
        price = np.sqrt(low * high)
        tried, tried_reserve_price = _choose(problem, options, gain - price[:, None] * loss)
        fits = binding & (forecast.biomass(tried).sum(axis=1) >= allowed)
        level[fits], reserve_price[fits] = tried[fits], tried_reserve_price[fits]
        low, high = np.where(fits, low, price), np.where(fits, price, high)
    return level, high * binding, reserve_price


def _choose(problem: Problem, options: Array, gain: Array) -> tuple[Array, Array]:
    """Levels for the units, given what each option gains over closing (options × rows × units)."""
    options = np.broadcast_to(options, gain.shape)
    if not problem.uniform:
        best = gain.argmax(axis=0)[None]
        options, gain = np.take_along_axis(options, best, 0), np.take_along_axis(gain, best, 0)
    gain = np.where(problem.openable & (gain > 0), gain, 0)
    price = np.zeros(gain.shape[:2])
    if problem.min_reserve.any():
        closing, price = _cheapest_reserves(gain, problem.habitat, problem.min_reserve[:, None])
        gain = np.where(closing, 0, gain)
    best, rows = gain.sum(axis=2).argmax(axis=0), np.arange(gain.shape[1])
    return options[best, rows] * (gain[best, rows] > 0), price[best, rows]


def _cheapest_reserves(loss: Array, habitat: Array, needed: Array) -> tuple[Array, Array]:
    """Units to close, and the price of habitat: a knapsack, filled by loss per habitat.

    Each prefix of that order is tried with the cheapest single unit that would complete it.
    """
    habitat = np.broadcast_to(habitat, loss.shape)
    rate = ratio(loss, habitat)
    order = np.argsort(rate, axis=-1, kind="stable")
    loss, habitat, rate = (np.take_along_axis(a, order, -1) for a in (loss, habitat, rate))
    missing, spent = needed - (habitat.cumsum(axis=-1) - habitat), loss.cumsum(axis=-1) - loss
    critical = np.maximum((missing > 0).sum(axis=-1, keepdims=True) - 1, 0)
    position = np.arange(loss.shape[-1])
    closing, least = position <= critical, np.full(critical.shape, np.inf)
    for back in range(3):
        prefix = np.maximum(critical - back, 0)
        completes = (position >= prefix) & (habitat >= np.take_along_axis(missing, prefix, -1))
        extra = np.where(completes, loss, np.inf)
        total = np.take_along_axis(spent, prefix, -1) + extra.min(axis=-1, keepdims=True)
        chosen = (position < prefix) | (position == extra.argmin(axis=-1, keepdims=True))
        closing, least = np.where(total < least, chosen, closing), np.minimum(total, least)
    unsorted = np.empty_like(closing)
    np.put_along_axis(unsorted, order, closing & (needed > 0), -1)
    return unsorted, (np.take_along_axis(rate, critical, -1) * (needed > 0))[..., 0]


def try_single_moves(problem: Problem, plan: Plan) -> Plan:
    """Evaluate the most promising one-unit changes exactly, alone and together, until none pays."""
    plan = plan.take(np.arange(len(plan)))
    active = np.arange(len(plan))
    for _ in range(MAX_STEPS):
        here, now = problem.take(active), plan.take(active)
        moves = _promising_moves(_Forecast.at(here, now, problem.levels.nearest(now.effort)))
        owner = np.tile(active, len(moves))
        trial = replace(
            problem.take(owner).plan_at(moves.reshape(len(owner), -1)),
            biomass_price=plan.biomass_price[owner],
            reserve_price=plan.reserve_price[owner],
        )
        active = np.sort(owner[plan.improve(owner, trial)])
        if not len(active):
            break
    return plan


def _promising_moves(forecast: _Forecast) -> Array:
    problem, level = forecast.problem, forecast.level
    levels, shared = problem.levels, []
    stride = 1 if levels.stepped else levels.top // 100
    up, down = np.minimum(level + stride, levels.top), np.maximum(level - stride, 0)
    if problem.uniform:
        shared = [up * (level > 0), down]
        up = down = np.where(level > 0, 0, np.maximum(problem.group_effort(level), stride))
    rising = forecast.profit(up) * (up != level) > forecast.profit(down) * (down != level)
    target = np.where(rising, up, down)
    gain = forecast.profit(target) - forecast.profit(level)
    movable = problem.openable & (target != level)
    rank = np.where(movable, -gain, np.inf).argsort(axis=1, kind="stable").argsort(axis=1)
    count = min(SINGLE_MOVES, level.shape[1])
    sets = [rank == k for k in range(count)] + [rank < k for k in (2, 4, 8) if k <= count]
    return np.stack([np.where(chosen & movable, target, level) for chosen in sets] + shared)
