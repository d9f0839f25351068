"""Totals per recruit from a table, which a search reads far faster than it could sum them."""

import numpy as np

from msyrun.arrays import Array
from msyrun.models.community import CatchRate, LifeHistories
from msyrun.models.fishery import Fishery
from msyrun.models.per_recruit import PerRecruit

KNOTS, EVEN_BELOW = 2**13, 0.05  # They are evenly spaced under this F, and geometrically above.
RATE, EGGS, BIOMASS = range(3)


class TabulatedCurves:
    """Each population's catch over effort, eggs and biomass per recruit, as lines between knots.

    The methods take the effort that is felt, with the populations on its last axis but one.
    """

    def __init__(self, fishery: Fishery, max_effort: float) -> None:
        self._unit = min(EVEN_BELOW / (fishery.catchability.max() or 1), max_effort)
        self._spacing = np.log1p(max_effort / self._unit) / KNOTS
        knots = self._unit * np.expm1(self._spacing * np.arange(KNOTS + 1))
        lives = LifeHistories.of([each.fished_life for each in fishery.populations])
        distinct = LifeHistories.of(lives.distinct)
        each = distinct.per_recruit(knots[None, None])
        table = np.vstack([distinct.catch_rate(knots[None, None])[0], each.eggs, each.biomass])
        slope = np.diff(table) / np.diff(knots)
        self._slope = slope.reshape(3, -1)
        self._intercept = (table[..., :-1] - slope * knots[:-1]).reshape(3, -1)
        self._offset = KNOTS * np.array(lives.kind)[:, None]
        self.most_catch: Array = each.catch[0].max(axis=1)[list(lives.kind)]

    def catch_rate(self, felt: Array) -> CatchRate:
        """As `Fishing.per_recruit` gives it, for one gear."""
        (rate, tilt), (eggs, _) = self._at(felt, RATE, EGGS)
        return CatchRate(rate, -tilt / (rate + 1e-300), eggs[0])

    def per_recruit(self, felt: Array) -> tuple[PerRecruit, PerRecruit]:
        """The totals, and their slopes."""
        (rate, tilt), eggs, biomass = self._at(felt, RATE, EGGS, BIOMASS)
        value, slope = zip((felt * rate, rate + felt * tilt), eggs, biomass, strict=True)
        return PerRecruit(*value), PerRecruit(*slope)

    def _at(self, felt: Array, *curves: int) -> list[tuple[Array, Array]]:
        """The value and the slope of each."""
        knot = (np.log1p(felt / self._unit) / self._spacing).astype(int)
        index = np.clip(knot, 0, KNOTS - 1) + self._offset
        slopes = [self._slope[curve].take(index) for curve in curves]
        return [
            (self._intercept[curve].take(index) + slope * felt, slope)
            for curve, slope in zip(curves, slopes, strict=True)
        ]
