"""Continuous effort, taken to a local optimum by Newton steps on the adjoint gradient.

Each unit's curvature is exact for fixed recruits. One factor for each landscape, measured along
the last step, stands for the rest. A biomass floor enters each step as a linear constraint.
"""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.roots import rising_root

MAX_STEPS = 80


@dataclass(frozen=True)
class _Point(Rows):
    """A plan, with derivatives for each group of units that share an effort."""

    plan: Plan
    profit_slope: Array
    profit_bend: Array
    biomass_slope: Array
    biomass_bend: Array

    def slope(self, biomass_price: Array) -> Array:
        slope: Array = self.profit_slope + biomass_price[:, None] * self.biomass_slope
        return slope


def polish(problem: Problem, start: Plan) -> Plan:
    """A plan at least as good as `start`. Closures stay where they are a choice of their own."""
    everyone = np.arange(len(start))
    best = start.take(everyone)
    keep_closed = problem.uniform | (problem.min_reserve[:, None] > 0)
    free = problem.openable & ~(keep_closed & (start.effort == 0))
    point = _measure(problem, start.effort.copy(), free, start.settlers)
    price, damping, active = start.biomass_price.copy(), np.ones(len(start)), everyone
    scale = (
        problem.levels.table.catch.max()
        * problem.unfished_biomass
        / problem.levels.table.biomass[0]
    )
    for _ in range(MAX_STEPS):
        effort = problem.group_effort(point.plan.effort)
        slope = point.slope(price)
        bend = -(point.profit_bend + price[:, None] * point.biomass_bend)
        bend = np.maximum(bend, np.abs(slope) / (0.2 + effort)) + 1e-300
        # Aim just inside the floor, so that the last iterates are allowed plans.
        needed = problem.min_biomass * (1 + 1e-12) - point.plan.biomass
        step, price = _step(problem, point, bend * damping[:, None], needed)
        best.biomass_price[active] = price
        expected = (point.profit_slope * step).sum(axis=1) + 2 * price * np.maximum(needed, 0)
        unfinished = (expected > 1e-14 * scale) | (point.plan.biomass < problem.min_biomass)
        going = unfinished & (damping < 1e6)
        if not going.any():
            break
        if not going.all():
            problem, point = problem.take(going), point.take(going)
            active, free, scale, effort, step, bend, price, damping = (
                array[going] for array in (active, free, scale, effort, step, bend, price, damping)
            )
        trial = _measure(
            problem,
            np.clip(effort + step, 0, problem.levels.effort[-1]) * free,
            free,
            point.plan.settlers,
        )
        measured = ((point.slope(price) - trial.slope(price)) * step).sum(axis=1)
        factor = ratio(measured, (bend * step * step).sum(axis=1))
        better = _merit(problem, trial.plan, price) >= _merit(problem, point.plan, price)
        damping = np.where(better, np.clip(factor, 0.2, 1e3), np.fmax(factor, 4 * damping))
        if better.all():
            point = trial
        else:
            point.put(np.flatnonzero(better), trial.take(better))
        priced = replace(trial.plan, biomass_price=price, reserve_price=start.reserve_price[active])
        best.improve(active, priced)
    return best


def _merit(problem: Problem, plan: Plan, price: Array) -> Array:
    merit: Array = plan.profit - 2 * price * np.maximum(0, problem.min_biomass - plan.biomass)
    return merit


def _measure(problem: Problem, effort: Array, free: Array, guess: Array) -> _Point:
    each, first, second = problem.coast.life_history.derivatives(effort)
    plan = problem.plan(effort, each, guess)
    recruits = problem.units.total(problem.coast.recruits(plan.settlers))
    eggs = problem.worth_of_eggs(plan.settlers, each.eggs, each.catch)
    slopes = [
        recruits * first.catch + eggs * first.eggs - problem.cost,
        recruits * second.catch + eggs * second.eggs,
    ]
    if problem.min_biomass.any():
        eggs = problem.worth_of_eggs(plan.settlers, each.eggs, each.biomass)
        slopes += [recruits * order.biomass + eggs * order.eggs for order in (first, second)]
    else:
        slopes += [np.zeros(effort.shape)] * 2
    return _Point(plan, *(problem.by_group(slope * free) for slope in slopes))


def _step(problem: Problem, point: _Point, bend: Array, needed: Array) -> tuple[Array, Array]:
    """The Newton step that adds the `needed` biomass, and the price of biomass that does it."""
    effort = problem.group_effort(point.plan.effort)
    room = problem.levels.effort[-1] - effort

    def step_at(rows: Array | slice, price: Array) -> Array:
        slope = point.profit_slope[rows] + price[:, None] * point.biomass_slope[rows]
        step: Array = np.clip(slope / bend[rows], -effort[rows], room[rows])
        return step

    price = np.zeros(len(effort))
    step = step_at(slice(None), price)
    binding = np.flatnonzero(
        (problem.min_biomass > 0) & ((point.biomass_slope * step).sum(axis=1) < needed)
    )
    if not len(binding):
        return step, price

    def surplus(rows: Array, price: Array) -> tuple[Array, Array]:
        rows = binding[rows]
        step, slope = step_at(rows, price), point.biomass_slope[rows]
        inside = (step > -effort[rows]) & (step < room[rows])
        return (slope * step).sum(axis=1) - needed[rows], (inside * slope**2 / bend[rows]).sum(
            axis=1
        )

    closes_all = ratio(point.profit_slope + bend * effort, -point.biomass_slope).max(axis=1)[
        binding
    ]
    high, zero = np.maximum(closes_all, 0), np.zeros(len(binding))
    price[binding] = rising_root(surplus, zero, high, np.minimum(high / 2, 0.1), zero + 1e-3)
    return step_at(slice(None), price), price
