"""Better prices: L-BFGS on a smoothed Lagrangian bound, for all landscapes at once.

Any prices give a true bound, so nothing here needs to converge. The variables are √λ, in which a
subpopulation's value has a curvature of about 2β; the square roots of the scenarios' weights, which
enter that value in the same way; and the floors' prices, scaled to match.
"""

from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.solvers.coast.problem import Multipliers
from msyrun.solvers.coast.proof.lagrangian import Lagrangian, Prices, soft_choice
from msyrun.solvers.coast.quasi_newton import History, dot, inverse_curvature

# A square root that starts at 0 has no slope, and would stay there.
LEAST_SETTLER_PRICE, LEAST_WEIGHT = 1e-10, 1e-4
STEEPEST_FALL = 1 / 4  # Of a square root in one step, for the same reason.


def tighter_prices(
    lagrangian: Lagrangian, start: Prices, level: Array, temperature: Array, steps: int
) -> Prices:
    """Prices that lower the bound over the options in `level`."""
    problem, rows = lagrangian.problem, len(start)
    capacity, money = problem.community.capacity, np.sqrt(problem.typical_revenue)[:, None]
    weights = problem.scenarios if problem.worst_case else 0
    scale = np.hstack(
        [
            np.sqrt(2 * capacity).reshape(rows, -1),
            np.tile(2 * money, weights),
            problem.floors.whole / money,
        ]
    )
    per_scale = ratio(np.ones(1), scale)
    cuts = np.cumsum([capacity[0].size, weights])

    def prices_at(x: Array) -> Prices:
        settler, weight, floor = np.split(x * per_scale, cuts, axis=1)
        weight = weight**2 / np.vecdot(weight, weight)[:, None] if weights else problem.probability
        return Prices(
            settler.reshape(capacity.shape) ** 2,
            Multipliers(weight, floor),
            start.bonus,
        )

    def smoothed(x: Array) -> tuple[Array, Array]:
        crowding: list[Array] = []
        prices = prices_at(x)
        closed = lagrangian.priced(prices).closed(crowding)
        opened = lagrangian.open(level, 0.0, crowding)
        value, choice = soft_choice(problem, closed, opened, temperature)
        slope = lagrangian.gradient(level, choice, crowding)
        settler, weight, _ = np.split(x * per_scale, cuts, axis=1)
        if weights:
            profit = slope.multipliers.scenario
            lead = profit - np.vecdot(prices.multipliers.scenario, profit)[:, None]
            weight = 2 * weight * lead / np.vecdot(weight, weight)[:, None]
        in_roots = 2 * settler * slope.settler.reshape(rows, -1)
        gradient = np.column_stack([in_roots, weight, slope.multipliers.floor])
        return value - lagrangian.floor_payments, gradient * per_scale

    typical = problem.typical_revenue / capacity.sum(axis=(1, 2))
    settler = np.maximum(start.settler.reshape(rows, -1), LEAST_SETTLER_PRICE * typical[:, None])
    weight = np.maximum(start.multipliers.scenario[:, :weights], LEAST_WEIGHT)
    x = np.column_stack([np.sqrt(settler), np.sqrt(weight), start.multipliers.floor])
    least = STEEPEST_FALL * (np.arange(x.shape[1]) < cuts[1])
    return prices_at(_minimise(smoothed, x * scale, least, steps))


def _minimise(
    function: Callable[[Array], tuple[Array, Array]], x: Array, least: Array, steps: int
) -> Array:
    """One evaluation for each step, which leaves x at least `least` times what it was.

    A rejected step still teaches the curvature.
    """
    value, gradient = function(x)
    history = History()
    length, spread = np.ones((2, len(x), 1))
    for _ in range(steps):
        free = (x > 0) | (gradient < 0)
        direction = history.direction(gradient * free, spread) * free
        trial = np.maximum(x - length * direction, x * least)
        trial_value, trial_gradient = function(trial)
        step, change = trial - x, trial_gradient - gradient
        history.add(step, change)
        inverse = inverse_curvature(step, change)
        spread = np.where(inverse > 0, 1 / (inverse * dot(change, change)), spread)
        better = trial_value < value
        x = np.where(better[:, None], trial, x)
        gradient = np.where(better[:, None], trial_gradient, gradient)
        value = np.where(better, trial_value, value)
        length = np.where(better[:, None], np.minimum(1, 2 * length), length / 2)
    return x
