"""The trends of Takashina & Baskett (2016) as tests on mean curves, judged by resampling.

A curve is resamples × units, and its first row is the sample itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.estimates import by_trial
from msyrun.reports.replication.claims import Check
from msyrun.reports.replication.verdicts import APPROXIMATE, NOT_REPRODUCED, REPRODUCED, listed
from msyrun.table import Table, group_by, where

UNITS = np.array([1, 2, 4, 8, 16, 32, 64, 128])
AT_16, AT_32 = 4, 5
RESAMPLES = 2000


@lru_cache(maxsize=1)
def _resamples(count: int) -> Array:
    """How often each landscape is drawn, in the sample itself and in each resample."""
    drawn = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    return np.array([np.ones(count), *(np.bincount(row, minlength=count) for row in drawn)])


class Means(NamedTuple):
    profit: Array
    biomass: Array
    reserves: Array
    effort: Array
    unprofitable: Array

    @classmethod
    def of(cls, table: Table) -> "Means":
        """Profit, biomass and unprofitable patches are relative to one unit."""
        names = "profit", "biomass", "reserve_fraction", "mean_effort", "unprofitable_patches"
        grids = [by_trial(table, "units", name)[1] for name in names]
        count = len(grids[0])
        weights = _resamples(count)
        profit, biomass, reserves, effort, losing = (weights @ grid / count for grid in grids)
        return cls(
            profit / profit[:, :1],
            biomass / biomass[:, :1],
            reserves,
            effort,
            losing / losing[:, :1],
        )


class Curves(NamedTuple):
    """Clumped habitat (φ₁ = 0.9) under each strategy, and scattered habitat (φ₁ = 0) under fine."""

    fine: Means
    uniform: Means
    scattered: Means

    @classmethod
    def of(cls, clumped: Table, scattered: Table) -> "Curves":
        tables = where(clumped, strategy="fine"), where(clumped, strategy="uniform"), scattered
        return cls(*map(Means.of, tables))


def judged(claim: str, computed: str, criterion: str, met: Array) -> Check:
    """Reproduced in 95% of resamples of the landscapes; approximate in half of them."""
    share = met[1:].mean()
    verdict = REPRODUCED if share >= 0.95 else APPROXIMATE if share >= 0.5 else NOT_REPRODUCED
    return Check(
        claim,
        f"{computed}. Met in {share:.0%} of resamples",
        f"{criterion}, in 95% of resamples of the landscapes; approximate in 50%",
        verdict,
    )


@dataclass(frozen=True)
class Trend:
    """`shown` picks the values to print, under the heading `showing`."""

    id: str
    criterion: str
    met: Callable[[Curves], Any]
    showing: str
    shown: Callable[[Curves], Array]

    def outcome(self, curves: Curves) -> Check:
        computed = f"{self.showing}: {listed(self.shown(curves)[0])}"
        return judged(f"scale-{self.id}", computed, self.criterion, self.met(curves))


def slowing(curve: Array) -> Array:
    """The slope from N = 32 to 128, as a share of that from 1 to 32. Infinite unless both rise."""
    early, late = (curve[:, AT_32] - curve[:, 0]) / 31, (curve[:, -1] - curve[:, AT_32]) / 96
    return np.where((early > 0) & (late > 0), late / early, np.inf)


def saturates(curve: Array) -> Array:
    return np.abs(curve[:, -1] - curve[:, AT_16]) < (curve[:, AT_16] - curve[:, 0]) / 2


def _straightness(curve: Array) -> Array:
    """R² of a straight line in N."""
    x, y = UNITS - UNITS.mean(), curve - curve.mean(axis=1, keepdims=True)
    return (y @ x) ** 2 / (x @ x * (y * y).sum(axis=1))


def _falls(curve: Array) -> Array:
    return (curve[:, 0] > curve[:, AT_32]) & (curve[:, AT_32] > curve[:, -1])


def _above(upper: Array, lower: Array) -> Array:
    return (upper >= lower - 1e-9).all(axis=1) & (upper[:, -1] > lower[:, -1])


def _peak(curve: Array) -> Array:
    """The N of the highest value."""
    return UNITS[curve.argmax(axis=1)]


def _peaks_inside(curve: Array) -> Array:
    return (_peak(curve) > 1) & (_peak(curve) < 128)


def _cost_window(profit: Array) -> Array:
    """The highest cost per unit at which net benefit peaks inside the range, over the lowest."""
    steepest = ((profit[:, 1:] - profit[:, :1]) / (UNITS[1:] - 1)).max(axis=1)
    flattest = ((profit[:, -1:] - profit[:, :-1]) / (128 - UNITS[:-1])).min(axis=1)
    return steepest / flattest


def _both(*values: Array) -> Array:
    return np.column_stack(values)


TRENDS = [
    Trend(
        "diminishing-returns",
        "Under both strategies, a unit added after N = 32 earns under half of one added before",
        lambda c: (slowing(c.fine.profit) < 0.5) & (slowing(c.uniform.profit) < 0.5),
        "Late gain per unit over early gain, fine and uniform",
        lambda c: _both(slowing(c.fine.profit), slowing(c.uniform.profit)),
    ),
    Trend(
        "biomass-falls",
        "Under both strategies it falls from N = 1 to 32, and again to 128",
        lambda c: _falls(c.fine.biomass) & _falls(c.uniform.biomass),
        "Relative biomass at N = 128, fine and uniform",
        lambda c: _both(c.fine.biomass[:, -1], c.uniform.biomass[:, -1]),
    ),
    Trend(
        "biomass-falls-faster",
        "It is lower under fine at N = 32, 64 and 128",
        lambda c: (c.fine.biomass < c.uniform.biomass)[:, AT_32:].all(axis=1),
        "Uniform minus fine at those N",
        lambda c: (c.uniform.biomass - c.fine.biomass)[:, AT_32:],
    ),
    Trend(
        "reserves-saturate",
        "Under both strategies, it changes after N = 16 by under half of its rise until then",
        lambda c: saturates(c.fine.reserves) & saturates(c.uniform.reserves),
        "Fine at N = 1, 16 and 128",
        lambda c: c.fine.reserves[:, [0, AT_16, -1]],
    ),
    Trend(
        "uniform-more-reserves",
        "At least as many at every N, and more at 128",
        lambda c: _above(c.uniform.reserves, c.fine.reserves),
        "Reserve fraction at N = 128, uniform and fine",
        lambda c: _both(c.uniform.reserves[:, -1], c.fine.reserves[:, -1]),
    ),
    Trend(
        "effort-rises",
        "Under both strategies it rises until N = 32, and more slowly after",
        lambda c: (slowing(c.fine.effort) < 1) & (slowing(c.uniform.effort) < 1),
        "Fine at N = 1, 32 and 128",
        lambda c: c.fine.effort[:, [0, AT_32, -1]],
    ),
    Trend(
        "uniform-higher-effort",
        "At least as high at every N, and higher at 128",
        lambda c: _above(c.uniform.effort, c.fine.effort),
        "F at N = 128, uniform and fine",
        lambda c: _both(c.uniform.effort[:, -1], c.fine.effort[:, -1]),
    ),
    Trend(
        "profit-linear",
        "A straight line has R² of at least 0.95",
        lambda c: _straightness(c.scattered.profit) >= 0.95,
        "R² in scattered and in clumped habitat",
        lambda c: _both(_straightness(c.scattered.profit), _straightness(c.fine.profit)),
    ),
    Trend(
        "biomass-peaks",
        "It peaks between N = 2 and 64",
        lambda c: _peaks_inside(c.scattered.biomass),
        "N at the peak, and relative biomass there",
        lambda c: _both(_peak(c.scattered.biomass), c.scattered.biomass.max(axis=1)),
    ),
    Trend(
        "reserves-peak-later",
        "It peaks between N = 2 and 64, and after biomass does",
        lambda c: (
            _peaks_inside(c.scattered.reserves)
            & (_peak(c.scattered.reserves) > _peak(c.scattered.biomass))
        ),
        "N at the peaks of reserves and of biomass",
        lambda c: _both(_peak(c.scattered.reserves), _peak(c.scattered.biomass)),
    ),
    Trend(
        "effort-dips",
        "Its lowest value is between N = 2 and 64, and below that at N = 1",
        lambda c: _peaks_inside(-c.scattered.effort.round(9)),
        "F at N = 1, at its lowest, and at 128",
        lambda c: _both(
            c.scattered.effort[:, 0], c.scattered.effort.min(axis=1), c.scattered.effort[:, -1]
        ),
    ),
    Trend(
        "unprofitable-decline",
        "Both fall from N = 1 to 32 to 128, and clumped is lower from N = 2 to 64",
        lambda c: (
            _falls(c.fine.unprofitable)
            & _falls(c.scattered.unprofitable)
            & (c.fine.unprofitable < c.scattered.unprofitable)[:, 1:-1].all(axis=1)
        ),
        "Relative number at N = 32, clumped and scattered",
        lambda c: _both(c.fine.unprofitable[:, AT_32], c.scattered.unprofitable[:, AT_32]),
    ),
    Trend(
        "unprofitable-linear",
        "A straight line has R² of at least 0.95",
        lambda c: _straightness(c.scattered.unprofitable) >= 0.95,
        "R²",
        lambda c: _straightness(c.scattered.unprofitable),
    ),
    Trend(
        "net-benefit-peaks",
        "The costs per unit that make it so span over a factor of 10 in the first, and under 10 "
        "in the second",
        lambda c: (_cost_window(c.fine.profit) > 10) & (_cost_window(c.scattered.profit) < 10),
        "That factor, clumped and scattered",
        lambda c: _both(_cost_window(c.fine.profit), _cost_window(c.scattered.profit)),
    ),
]


def across_samples(sampling: Table) -> Iterator[Check]:
    """Whether two of the trends hold with more landscapes, and with other ones."""
    by_count = np.array(
        [
            slowing(Means.of(rows).profit)
            for _, rows in group_by(where(sampling, seed=sampling["seed"][0]), ["trials"])
        ]
    )
    yield judged(
        "scale-holds-trials",
        f"Late gain per unit over early gain: {by_count[:, 0].min():.3f} to "
        f"{by_count[:, 0].max():.3f}",
        "Under 0.5 for each of 25, 50, 75, 100 and 150 trials",
        by_count.max(axis=0) < 0.5,
    )
    batches = [
        Means.of(rows).reserves
        for _, rows in group_by(where(sampling, trials=sampling["trials"][0]), ["seed"])
    ]
    yield judged(
        "scale-holds-batches",
        f"At N = 128 in five batches: {listed(np.array([batch[0, -1] for batch in batches]))}",
        "In each, it changes after N = 16 by under half of its rise until then",
        np.all([saturates(batch) for batch in batches], axis=0),
    )
