"""A matrix that is coarser than the patches: sum by region, multiply, and share out.

One region that keeps all its larvae is a common pool. The full matrix is never formed.
"""

from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.dispersal.connectivity import Connectivity
from msyrun.models.dispersal.interface import Dispersal


class Regions(Dispersal):
    """P(i, j) = share_out[i] · between(region[i], region[j]) · gather[j]."""

    def __init__(
        self, between: Connectivity, region: Array, gather: Array, share_out: Array
    ) -> None:
        self._between, self._region = between, region
        self._gather, self._share_out = gather, share_out
        self.amplifies_rounding = len(between.matrix) > 1

    @classmethod
    def by_habitat(cls, between: Connectivity, region: Array, habitat: Array) -> "Regions":
        """`region` is each patch's row of the matrix. Its settlers follow the habitat."""
        share = ratio(habitat, np.bincount(region, habitat)[region])
        return cls(between, region, np.ones(len(region)), share)

    @classmethod
    def pool(cls, habitat: Array) -> "Regions":
        return cls.by_habitat(Connectivity(np.ones((1, 1))), np.zeros(len(habitat), int), habitat)

    @property
    def by_region(self) -> tuple[Array, Array]:
        return self._region, self._share_out

    def merged(self, group: Array) -> "Regions":
        member = np.unique(group, return_index=True)[1]
        share_out = np.bincount(group, self._share_out)
        return Regions(self._between, self._region[member], self._gather[member], share_out)

    @property
    def solves_slowly(self) -> bool:
        return self._between.solves_slowly

    def _totals(self, by_patch: Array) -> Array:
        count, weighted = len(self._between.matrix), by_patch * self._gather
        if count == 1:
            return weighted.sum(axis=1, keepdims=True)
        cell = self._region
        if len(by_patch) != 1:
            cell = cell + count * np.arange(len(by_patch))[:, None]
        return np.bincount(cell.ravel(), weighted.ravel(), count * len(by_patch)).reshape(-1, count)

    def _shared(self, by_region: Array) -> Array:
        return self._share_out * by_region.take(self._region, axis=1)

    def spread(self, eggs: Array) -> Array:
        return self._shared(self._between.spread(self._totals(eggs)))

    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        start = None if guess is None else self._totals(guess)
        gains = self._totals(gain * self._share_out)
        return self._shared(self._between.solve(self._totals(source), gains, start))

    def settle_roughly(
        self, most: Array, curve: Callable[[Array], Array], scale: Array, guess: Array, slack: float
    ) -> Array:
        """Settlers follow the habitat as capacity does, so a region's patches are crowded alike."""
        eggs = self._totals(most)
        scale = ratio(self._totals(most * scale * self._share_out), eggs)
        start = self._totals(guess)
        return self._shared(self._between.settle_roughly(eggs, curve, scale, start, slack))

    def solve_roughly(self, source: Array, gain: Array, slack: float) -> Array:
        gains = self._totals(gain * self._share_out)
        return self._shared(self._between.solve_roughly(self._totals(source), gains, slack))

    def reversed(self) -> "Regions":
        return Regions(self._between.reversed(), self._region, self._share_out, self._gather)

    def retention(self, habitable: Array) -> float:
        return self._between.retention(self._totals(habitable[None])[0] > 0)

    def populated(self, fertility: Array) -> Array:
        alive = self._between.populated(self._totals(fertility * self._share_out))
        return alive.take(self._region, axis=1)
