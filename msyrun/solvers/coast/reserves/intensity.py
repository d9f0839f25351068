"""The best intensity of fishing around each network: one managed rate, or the size of a fleet.

Each round fits a parabola to every total through the three intensities nearest the best so far, and
tries the intensity that would then be best. The answer is always an intensity that was tried.
"""

from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array, ratio

MAX_ROUNDS, USUAL_ROUNDS = 60, 6  # After the usual ones noise is to blame, so the tolerance grows.
GRID = np.linspace(0, 1, 33)
NEAR = 0.3  # A parabola is believed if its intensities lie within this share of the best.


def best_intensity(
    totals_at: Callable[[Array, Array], Array],
    score: Callable[[Array], Array],
    unfished: Array,
    first: Array,
    top: Array,
    step: float | None,
    tolerance: float,
) -> tuple[Array, Array]:
    """The best intensity of each network, from 0 to its `top`, and its totals there.

    Args:
        totals_at: The totals, along a last axis, of some networks at an intensity for each.
        score: What to maximise, from totals. They are aimed at with a little to spare.
        unfished: Each network's totals at an intensity of 0.
        first: Networks × the intensities to begin with.
        top: The highest intensity of each network.
        step: If given, intensities are multiples of it.
        tolerance: The gain in score that is not worth another round.
    """
    intensities, totals = np.zeros((len(top), 1)), unfished[:, None]
    wanted = np.minimum(_stepped(first, step), top[:, None])
    least = 1e-3 * first.min(axis=1)
    for number in range(MAX_ROUNDS):
        tolerance = min(tolerance * (1 + (number >= USUAL_ROUNDS)), 1e-3)
        count = intensities.shape[1]
        intensities = np.hstack([intensities, wanted])
        intensities[np.tril(intensities[:, :, None] == intensities[:, None], -1).any(axis=2)] = (
            np.inf
        )
        totals = np.pad(totals, ((0, 0), (0, wanted.shape[1]), (0, 0)), constant_values=np.nan)
        rows, columns = np.nonzero(np.isfinite(intensities[:, count:]))
        if len(rows):
            totals[rows, count + columns] = totals_at(rows, wanted[rows, columns])
        best = np.nan_to_num(score(totals), nan=-np.inf).argmax(axis=1)
        intensity, own = (each[np.arange(len(top)), best] for each in (intensities, totals))
        if not len(rows := np.unique(rows)):
            break
        wanted = np.full((len(top), 1), np.inf)
        known = intensities[rows], totals[rows], intensity[rows, None]
        below, above = _bracket(intensities[rows], intensity[rows, None], top[rows])
        tried, expected, spread = on_parabolas(*known, below, above, score, tolerance)
        tried, gains = _stepped(tried, step), score(expected) > score(own[rows]) + tolerance
        is_new = (tried[:, None] != intensities[rows]).all(axis=1)
        # Otherwise the wider side is halved, until the parabola can be believed.
        wider = np.where(above - intensity[rows] > intensity[rows] - below, above, below)
        halfway = _stepped((wider + intensity[rows]) / 2, step)
        is_doubtful = bool(step) | (spread > NEAR * intensity[rows] + least[rows]) | gains
        wanted[rows, 0] = np.where(gains & is_new, tried, np.where(is_doubtful, halfway, np.inf))
    return intensity, own


def _stepped(intensity: Array, step: float | None) -> Array:
    return intensity if step is None else np.round(np.round(intensity / step) * step, 12)


def _bracket(intensities: Array, best: Array, top: Array) -> tuple[Array, Array]:
    below = np.where(intensities < best, intensities, 0).max(axis=1)
    above = np.where(intensities > best, intensities, np.inf).min(axis=1)
    return below, np.where(above < np.inf, above, np.minimum(top, 3 * best[:, 0]))


def on_parabolas(
    intensities: Array,
    totals: Array,
    best: Array,
    low: Array,
    high: Array,
    score: Callable[[Array], Array],
    tolerance: float,
) -> tuple[Array, Array, Array]:
    """The best intensity between `low` and `high`, its totals, and the span of the parabolas."""
    rows = np.arange(len(intensities))
    nearest = rows[:, None], np.abs(intensities - best).argsort(axis=1)[:, :3]
    (a, b, c) = intensities[nearest].T[..., None]
    (at_a, at_b, at_c) = totals[nearest].swapaxes(0, 1)
    slope = ratio(at_b - at_a, b - a)
    bend = ratio(ratio(at_c - at_a, c - a) - slope, c - b)
    for _ in range(int(-np.log(tolerance) / np.log(len(GRID) / 2)) + 1):
        grid = low[:, None] + (high - low)[:, None] * GRID
        rise = slope[:, None] + bend[:, None] * (grid - b)[..., None]
        expected = at_a[:, None] + rise * (grid - a)[..., None]
        at = np.nan_to_num(score(expected - tolerance / 10), nan=-np.inf).argmax(axis=1)
        low, high = (grid[rows, np.clip(at + side, 0, len(GRID) - 1)] for side in (-1, 1))
    return grid[rows, at], expected[rows, at], np.abs(c - a)[:, 0]
