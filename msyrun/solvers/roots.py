"""Many scalar equations at once."""

from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array

MAX_STEPS = 300


def rising_root(
    equation: Callable[[Array, Array], tuple[Array, Array]],
    low: Array,
    high: Array,
    start: Array,
    scale: Array,
) -> Array:
    """Where each function crosses from negative to positive, or NaN if that was not found.

    `equation(rows, x)` gives the values and slopes of the functions numbered `rows`. Newton steps
    are taken while they stay in the interval and shrink; otherwise it is halved. The tolerance is
    relative to |x| + `scale`.
    """
    root = np.full(len(start), np.nan)
    rows, x = np.arange(len(start)), start
    last_move = earlier_move = np.full(len(start), np.inf)
    for _ in range(MAX_STEPS):
        if not len(rows):
            break
        value, slope = equation(rows, x)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        step = np.where(value == 0, 0, -value / slope)
        tolerance = 1e-14 * (np.abs(x) + scale[rows])
        arrived = np.abs(step) <= tolerance
        useful = (x + step > low) & (x + step < high) & (np.abs(step) < earlier_move / 2)
        following = np.where(arrived | useful, x + step, (low + high) / 2)
        done = arrived | (high - low <= tolerance)
        root[rows[done]] = following[done]
        going = np.flatnonzero(~done & ~np.isnan(value))
        earlier_move, last_move = last_move[going], np.abs(following - x)[going]
        rows, x, low, high = rows[going], following[going], low[going], high[going]
    return root
