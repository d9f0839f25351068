"""Better prices: L-BFGS on a smoothed Lagrangian bound, for all landscapes at once.

Any prices give a true bound, so nothing here needs to converge. The variables are √λ, in which
each patch's curvature is the constant 2β, and the floors' prices, scaled to match.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.solvers.coast.lagrangian import Lagrangian, Prices, Region, soft_choice
from msyrun.solvers.coast.problem import Problem

MEMORY = 6


def tighter_prices(
    problem: Problem, region: Region, start: Prices, level: Array, blur: Array, steps: int
) -> Prices:
    """Prices that lower the bound over the options in `level`."""
    lagrangian, table = Lagrangian(problem, region), problem.levels.table
    money = np.sqrt(table.catch.max() * problem.unfished_biomass / table.biomass[0])
    sizes = np.column_stack([problem.unfished_biomass, problem.habitat.sum(axis=1)])
    scale = np.hstack([np.sqrt(2 * problem.coast.capacity), sizes / money[:, None]])
    per_scale = ratio(np.ones(1), scale)

    def prices_at(x: Array) -> Prices:
        x = x * per_scale
        return Prices(x[:, :-2] ** 2, x[:, -2], x[:, -1])

    def smoothed(x: Array) -> tuple[Array, Array]:
        crowding: list[Array] = []
        closed = lagrangian.priced(prices_at(x)).closed(crowding)
        value, weight = soft_choice(problem, closed, lagrangian.open(level, 0.0, crowding), blur)
        slope = lagrangian.gradient(level, weight, crowding)
        in_roots = 2 * x[:, :-2] * per_scale[:, :-2] * slope.settler
        gradient = np.column_stack([in_roots, slope.biomass, slope.reserve]) * per_scale
        return value - lagrangian.floor_payments, gradient

    x = np.column_stack([np.sqrt(start.settler), start.biomass, start.reserve]) * scale
    return prices_at(_minimise(smoothed, x, steps))


def _minimise(function: Callable[[Array], tuple[Array, Array]], x: Array, steps: int) -> Array:
    """One evaluation for each step, keeping x ≥ 0. A rejected step still teaches the curvature."""
    value, gradient = function(x)
    history: deque[tuple[Array, Array, Array]] = deque(maxlen=MEMORY)
    length, spread = np.ones((2, len(x), 1))
    for _ in range(steps):
        free = (x > 0) | (gradient < 0)
        direction = _quasi_newton(gradient * free, history, spread) * free
        trial = np.maximum(x - length * direction, x * (np.arange(x.shape[1]) < x.shape[1] - 2) / 4)
        trial_value, trial_gradient = function(trial)
        step, change = trial - x, trial_gradient - gradient
        curvature = _dot(step, change)
        usable = curvature > 1e-12 * np.sqrt(_dot(step, step) * _dot(change, change))
        history.append((step, change, np.where(usable, 1 / curvature, 0)))
        spread = np.where(usable, curvature / _dot(change, change), spread)
        better = trial_value < value
        x = np.where(better[:, None], trial, x)
        gradient = np.where(better[:, None], trial_gradient, gradient)
        value = np.where(better, trial_value, value)
        length = np.where(better[:, None], np.minimum(1, 2 * length), length / 2)
    return x


def _quasi_newton(
    gradient: Array, history: deque[tuple[Array, Array, Array]], spread: Array
) -> Array:
    direction, weights = gradient.copy(), []
    for step, change, inverse in reversed(history):
        weights.append(inverse * _dot(step, direction))
        direction -= weights[-1] * change
    direction *= spread
    for (step, change, inverse), weight in zip(history, reversed(weights), strict=True):
        direction += (weight - inverse * _dot(change, direction)) * step
    return direction


def _dot(first: Array, second: Array) -> Array:
    product: Array = np.vecdot(first, second)[:, None]
    return product
