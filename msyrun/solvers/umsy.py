"""uMSY: the best single harvest rate, by branch and bound.

The catch e·T(e), T being the total stock, can have several peaks. With x the equilibrium at rate
e and w its `stock_response`, Lagrangian duality gives, for every δ,

    T(e + δ) ≤ T(e) − δ·Σwᵢxᵢ + δ²·Σwᵢ/(4cᵢ).

Intervals of e are halved until this shows that none holds a better peak.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.patches import MatrixExchange, Patches

TOLERANCE = 1e-8
MAX_HALVINGS = 200
CACHED_VALUES = 16_384


@dataclass(frozen=True)
class _Probe(Rows):
    """The total stock at one rate, and the two coefficients of its bound."""

    rate: Array
    total: Array
    decline: Array
    curvature: Array

    @property
    def catch(self) -> Array:
        return self.rate * self.total

    def total_at_most(self, rate: Array) -> Array:
        shift = rate - self.rate
        return self.total - shift * self.decline + shift**2 * self.curvature


def best_uniform_rate(patches: Patches, max_harvest: Array) -> Array:
    """The rate that gives each point its largest catch, or NaN where the search failed."""
    everyone = np.arange(len(patches))
    top = np.minimum(max_harvest, patches.growth.max(axis=1))
    left = _probe(patches, everyone, np.zeros(len(top)), None)
    # No stock survives a rate equal to the highest growth rate.
    right = _Probe(top, np.zeros(len(top)), np.zeros(len(top)), np.full(len(top), np.inf))
    capped = np.flatnonzero(top < patches.growth.max(axis=1))
    right.put(capped, _probe(patches, capped, top[capped], left.total[capped]))
    best, failed = right.take(everyone), np.isnan(left.total + right.total)

    owner = everyone
    for _ in range(MAX_HALVINGS):
        promising = _catch_at_most(left, right) > best.catch[owner] * (1 + TOLERANCE)
        keep = np.flatnonzero(promising & ~failed[owner])
        owner, left, right = owner[keep], left.take(keep), right.take(keep)
        if not len(owner):
            break
        middle = _probe(patches, owner, (left.rate + right.rate) / 2, left.total)
        failed[owner[np.isnan(middle.total)]] = True
        record = best.catch
        np.fmax.at(record, owner, middle.catch)
        winners = np.flatnonzero(middle.catch == record[owner])
        best.put(owner[winners], middle.take(winners))
        owner, left, right = np.tile(owner, 2), left.joined(middle), middle.joined(right)
    failed[owner] = True
    return np.where(failed, np.nan, _polish(patches, best, top))


def _probe(patches: Patches, owner: Array, rate: Array, ceiling: Array | None) -> _Probe:
    size = patches.growth.shape[1]
    chunk = max(1, CACHED_VALUES // size)
    if isinstance(patches, MatrixExchange):
        chunk = max(1, 64 * CACHED_VALUES // size**2)
    sums = np.empty((3, len(owner)))
    for first in range(0, len(owner), chunk):
        part = slice(first, first + chunk)
        system, rates = patches.take(owner[part]), rate[part, None]
        stock = system.equilibrium(rates, None if ceiling is None else ceiling[part])
        response = system.stock_response(stock, rates)
        sums[0, part] = stock.sum(axis=1)
        sums[1, part] = (response * stock).sum(axis=1)
        curvature = (response / (4 * system.crowding)).sum(axis=1)
        sums[2, part] = np.where((response > 0).all(axis=1), curvature, np.inf)
    return _Probe(rate, *sums)


def _catch_at_most(left: _Probe, right: _Probe) -> Array:
    def peak_under_line(start: Array, end: Array) -> Array:
        fall = np.maximum((start - end) / (right.rate - left.rate), 1e-300)
        rate = np.clip((start / fall + left.rate) / 2, left.rate, right.rate)
        return rate * (start - fall * (rate - left.rate))

    # Each end's bound is convex, so it lies under its chord; and the stock never rises with e.
    from_left = peak_under_line(left.total, np.fmin(left.total_at_most(right.rate), left.total))
    from_right = peak_under_line(right.total_at_most(left.rate), right.total)
    return np.fmin(from_left, from_right)


def _polish(patches: Patches, best: _Probe, top: Array) -> Array:
    """Secant steps on the catch's slope, as a flat peak fixes the catch better than the rate."""
    everyone = np.arange(len(top))

    def slope(probe: _Probe) -> Array:
        return probe.total - probe.rate * probe.decline

    earlier, latest = _probe(patches, everyone, best.rate * (1 - 1e-4), None), best
    for _ in range(2):
        step = slope(latest) * (latest.rate - earlier.rate) / (slope(earlier) - slope(latest))
        step = np.where(np.abs(step) < 1e-2 * best.rate, step, 0)
        rate = np.minimum(latest.rate + step, top)
        earlier, latest = latest, _probe(patches, everyone, rate, None)
    return np.where(latest.catch >= best.catch * (1 - 1e-10), latest.rate, best.rate)
