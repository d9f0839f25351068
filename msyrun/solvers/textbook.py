"""Reference points of one stock without space.

With the replacement threshold c and spr = E(F)/E(0), the stock settles where a share c/spr of its
settlers become recruits. A dense grid of F finds every crossing and peak, since dome-shaped
selectivity allows several, and finer grids then settle each.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.per_recruit import Life
from msyrun.models.recruitment import Recruitment

GRID_POINTS = 2000
ZOOMS, ZOOM_CELLS = 7, 128  # From a cell of that grid to the last digit.
LEAST_THRESHOLD = 1e-300  # Stands for 0, at which the recruits would be the same for any eggs.
FINEST_EFFORT = 1e-6  # Of the highest effort: where the logarithmic grid begins.


class Yield(NamedTuple):
    """For each unfished recruit, in the shape of F."""

    catch: Array
    biomass: Array
    eggs: Array
    spr: Array


@dataclass(frozen=True)
class WellMixed:
    """A stock in one well-stirred tank."""

    life: Life
    recruitment: Recruitment
    threshold: float

    def equilibrium(self, effort: Array) -> Yield:
        each = self.life.per_recruit(effort)
        spr = each.eggs / self.life.unfished.eggs[0]
        recruits = ratio(self._occupancy(spr), self._occupancy(np.ones(1)))
        return Yield(recruits * each.catch, recruits * each.biomass, recruits * each.eggs, spr)

    def yield_slope(self, effort: Array) -> Array:
        """It has the sign of the slope of the yield in F, and is negative past the crash."""
        each, slope, _ = self.life.derivatives(effort)
        spr = each.eggs / self.life.unfished.eggs[0]
        # Recruits change by ε/(1 − ε) times as much as eggs per recruit, where ε = x·r′/r.
        x = self._crowding(spr)
        elasticity = ratio(x * self.recruitment.slope(x), self.recruitment.occupancy(x))
        scaled = slope.catch * (1 - elasticity) + each.catch * elasticity * ratio(
            slope.eggs, each.eggs
        )
        return np.where(spr > self.threshold, scaled, -1)

    def _crowding(self, spr: Array) -> Array:
        least = max(self.threshold, LEAST_THRESHOLD)
        survival = least / np.maximum(spr, least)
        return np.where(survival < 1, self.recruitment.crowding_at(survival), 0)

    def _occupancy(self, spr: Array) -> Array:
        return self.recruitment.occupancy(self._crowding(spr))


def reference_rates(stock: WellMixed, spr_target: float, max_effort: float) -> dict[str, float]:
    """F for the MSY and the usual proxies; NaN for a proxy that `max_effort` does not reach."""
    life, threshold = stock.life, stock.threshold
    grid = np.append(0, np.geomspace(FINEST_EFFORT * max_effort, max_effort, GRID_POINTS))
    unfished_eggs, first_slope = life.unfished.eggs[0], life.derivatives(grid[:1])[1].catch[0]

    def falls_through_zero(function: Callable[[Array], Array]) -> list[float]:
        values = function(grid)
        cells = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
        return [_crossing(function, *grid[i : i + 2]) for i in cells]

    def peak(value: Callable[[Array], Array], slope: Callable[[Array], Array]) -> float:
        candidates = np.array([0, *falls_through_zero(slope), max_effort])
        return float(candidates[value(candidates).argmax()])

    def spr(effort: Array) -> Array:
        return life.per_recruit(effort).eggs / unfished_eggs

    def catch_slope(effort: Array) -> Array:
        return life.derivatives(effort)[1].catch

    def first(function: Callable[[Array], Array]) -> float:
        return next(iter(falls_through_zero(function)), np.nan)

    f_max = peak(lambda f: life.per_recruit(f).catch, catch_slope)
    f_crash = first(lambda f: spr(f) - threshold) if threshold else np.nan
    return {
        "msy_rate": peak(lambda f: stock.equilibrium(f).catch, stock.yield_slope),
        "f01": first(lambda f: catch_slope(f) - first_slope / 10),
        "f_max": f_max if f_max < max_effort else np.nan,
        "f_spr": first(lambda f: spr(f) - spr_target),
        "f_crash": 0.0 if threshold >= 1 else f_crash,
    }


def _crossing(function: Callable[[Array], Array], low: float, high: float) -> float:
    """Where it falls through zero. A call on many points costs hardly more than on one."""
    for _ in range(ZOOMS):
        points = np.linspace(low, high, ZOOM_CELLS + 1)
        last = int(np.append(function(points[1:-1]) <= 0, True).argmax())
        low, high = points[last : last + 2]
    return float(high)


def msy_within(stock: WellMixed, max_effort: float) -> tuple[float, float]:
    """The largest yield for each unfished recruit, and the effort that gives it."""
    effort = reference_rates(stock, 0, max_effort)["msy_rate"]
    return float(stock.equilibrium(np.array([effort])).catch[0]), effort
