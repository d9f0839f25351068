"""How settlers become recruits. This is the only place that knows a curve's algebra.

A patch with capacity β and σ settlers has the crowding x = σ/β, and gets β·r(x) recruits a year.
The occupancy r starts at 0 with a slope of 1, rises towards 1, and is concave. The equilibrium and
the proof of a plan rest on just these facts.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array
from msyrun.content import Content
from msyrun.errors import ModelError

LEAST_CAPACITY = 1e-100  # Keeps the crowding finite in a patch without habitat.
LOG_RANGE, HALVINGS = 70, 60  # Bisection finds ln x within ±70, to the last digit.
PROBES = np.geomspace(1e-3, 10, 13)


class Recruitment(Content, ABC):
    """A curve needs `occupancy` and `slope`. Closed forms of the other methods only save time."""

    @abstractmethod
    def occupancy(self, crowding: Array) -> Array:
        """r(x): recruits, as a share of the capacity."""

    @abstractmethod
    def slope(self, crowding: Array) -> Array:
        """r′(x): the recruits that one more settler adds."""

    def best_crowding(self, worth: Array) -> Array:
        """The x that maximises worth·r(x) − x. It may be negative where 0 is best."""
        return _last_crowding(lambda x: worth * self.slope(x) > 1, worth.shape)

    def crowding_at(self, survival: Array) -> Array:
        """The x at which this share of the settlers, between 0 and 1, become recruits."""
        return _last_crowding(lambda x: self.occupancy(x) > survival * x, survival.shape)

    def threshold(self, steepness: Array) -> Array:
        """The replacement threshold of a well-mixed stock that has this steepness."""
        unfished = _last_crowding(
            lambda x: self.occupancy(x / 5) < steepness * self.occupancy(x), steepness.shape
        )
        return np.where(steepness < 1, self.occupancy(unfished) / unfished, 0)

    def recruits(self, settlers: Array, capacity: Array) -> Array:
        return capacity * self.occupancy(crowding_of(settlers, capacity))

    def recruits_per_settler(self, settlers: Array, capacity: Array) -> Array:
        """dR/dσ, which is 0 without habitat."""
        return self.slope(crowding_of(settlers, capacity)) * (capacity > 0)

    def check(self) -> None:
        """Raise `ModelError` unless the curve has the shape above, and its methods agree."""
        x, step = PROBES, 1e-6 * PROBES
        r, slope = self.occupancy(x), self.slope(x)
        rise = (self.occupancy(x + step) - self.occupancy(x - step)) / (2 * step)
        ends, curved = np.array([1e-9, 1e9]), (slope > 1e-6) & (slope < 1 - 1e-6)
        fifth = self.occupancy(x / 5) / r
        facts = {
            "occupancy must start with a slope of 1, and rise towards 1": _agree(
                self.occupancy(ends), np.minimum(ends, 1), 1e-3
            ),
            "slope must be the derivative of occupancy": np.allclose(slope, rise, 1e-6, 1e-8),
            "slope must never rise, nor fall below 0": (np.diff(slope, append=0) <= 0).all(),
            "best_crowding must invert slope": _agree(
                self.best_crowding(1 / slope[curved]), x[curved]
            ),
            "crowding_at must invert occupancy/crowding": _agree(
                self.crowding_at((r / x)[curved]), x[curved]
            ),
            "threshold must follow from occupancy": _agree(
                self.threshold(fifth[curved]), (r / x)[curved]
            ),
        }
        for fact, holds in facts.items():
            if not holds:
                raise ModelError(f"in {type(self).__name__}, {fact}.")


class BevertonHolt(Recruitment):
    """R = σ/(1 + σ/β), as in Takashina & Baskett (2016)."""

    def occupancy(self, crowding: Array) -> Array:
        return crowding / (1 + crowding)

    def slope(self, crowding: Array) -> Array:
        survival: Array = 1 / (1 + crowding)
        return np.multiply(survival, survival, out=survival)

    def best_crowding(self, worth: Array) -> Array:
        crowding: Array = np.sqrt(worth)
        return np.subtract(crowding, 1, out=crowding)

    def crowding_at(self, survival: Array) -> Array:
        return 1 / survival - 1

    def threshold(self, steepness: Array) -> Array:
        return (1 - steepness) / (4 * steepness)


BEVERTON_HOLT = BevertonHolt()


def crowding_of(settlers: Array, capacity: Array) -> Array:
    return settlers / np.maximum(capacity, LEAST_CAPACITY)


def _last_crowding(holds: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    """Where a condition that holds for a small crowding stops holding."""
    logarithm = np.zeros(shape)
    for halving in range(1, HALVINGS + 1):
        logarithm += np.where(holds(np.exp(logarithm)), LOG_RANGE, -LOG_RANGE) / 2**halving
    return np.exp(logarithm)


def _agree(first: Array, second: Array, tolerance: float = 1e-7) -> bool:
    return bool((np.abs(first - second) <= tolerance * second).all())
