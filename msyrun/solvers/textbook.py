"""Reference points of one stock without space.

With threshold c and spr = E(F)/E(0), Beverton–Holt recruits are R₀(1 − c/spr)/(1 − c). A dense grid
of F finds every crossing and peak, since dome-shaped selectivity allows several, and Brent's
method then settles each.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.per_recruit import Life

GRID_POINTS = 2000
FINEST_EFFORT = 1e-6  # Of the highest effort: where the logarithmic grid begins.


class State(NamedTuple):
    """For each unfished recruit, in the shape of F."""

    catch: Array
    biomass: Array
    eggs: Array
    spr: Array


def equilibrium(life: Life, threshold: float, effort: Array) -> State:
    each = life.per_recruit(effort)
    spr = each.eggs / life.unfished.eggs[0]
    recruits = _recruits(spr, threshold)
    return State(recruits * each.catch, recruits * each.biomass, recruits * each.eggs, spr)


def _recruits(spr: Array, threshold: float) -> Array:
    if threshold >= 1:
        return np.zeros(spr.shape)
    recruits: Array = ratio(np.maximum(spr - threshold, 0), spr * (1 - threshold))
    return recruits


def reference_rates(
    life: Life, threshold: float, spr_target: float, max_effort: float
) -> dict[str, float]:
    """F for the MSY and the usual proxies; NaN for a proxy that `max_effort` does not reach."""
    from scipy.optimize import brentq

    grid = np.append(0, np.geomspace(FINEST_EFFORT * max_effort, max_effort, GRID_POINTS))
    unfished_eggs, first_slope = life.unfished.eggs[0], life.derivatives(grid[:1])[1].catch[0]

    def falls_through_zero(function: Callable[[Array], Array]) -> list[float]:
        values = function(grid)
        cells = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
        return [root(lambda f: function(np.array([f]))[0], *grid[i : i + 2]) for i in cells]

    def root(function: Callable[[float], float], low: float, high: float) -> float:
        # A zero at either end may round to the other sign when it is computed alone.
        if function(low) <= 0 or function(high) > 0:
            return min(low, high, key=lambda f: abs(function(f)))
        return float(brentq(function, low, high, xtol=1e-15))

    def peak(value: Callable[[Array], Array], slope: Callable[[Array], Array]) -> float:
        candidates = np.array([0, *falls_through_zero(slope), max_effort])
        return float(candidates[value(candidates).argmax()])

    def spr(effort: Array) -> Array:
        share: Array = life.per_recruit(effort).eggs / unfished_eggs
        return share

    def catch_slope(effort: Array) -> Array:
        return life.derivatives(effort)[1].catch

    def yield_slope(effort: Array) -> Array:
        each, slope, _ = life.derivatives(effort)
        least = threshold * unfished_eggs
        # The slope of Y(1 − least/E), times E; past the crash it is taken as falling.
        scaled = slope.catch * (each.eggs - least) + each.catch * least * ratio(
            slope.eggs, each.eggs
        )
        return np.where(each.eggs > least, scaled, -first_slope * unfished_eggs)

    def first(function: Callable[[Array], Array]) -> float:
        return next(iter(falls_through_zero(function)), np.nan)

    f_max = peak(lambda f: life.per_recruit(f).catch, catch_slope)
    f_crash = first(lambda f: spr(f) - threshold) if threshold else np.nan
    return {
        "msy_rate": peak(lambda f: equilibrium(life, threshold, f).catch, yield_slope),
        "f01": first(lambda f: catch_slope(f) - first_slope / 10),
        "f_max": f_max if f_max < max_effort else np.nan,
        "f_spr": first(lambda f: spr(f) - spr_target),
        "f_crash": 0.0 if threshold >= 1 else f_crash,
    }
