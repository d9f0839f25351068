"""Where adults spend their time. This is the only place that knows the shape of a home range.

A fish of patch i spends a share Hᵢⱼ of its time in patch j. For a range with the weights w, on the
habitat h, and with n = w·h,

    Hᵢⱼ = wᵢⱼ·hⱼ/max(nᵢ, nⱼ)  for j ≠ i,      Hᵢᵢ = the rest.

Then hᵢHᵢⱼ = hⱼHⱼᵢ: roaming moves no fish from thin habitat to rich, which a plan would exploit.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.content import Content

SIGMAS_ACROSS = 4.8955  # The diameter of the circle that holds 95% of a normal distribution.
LEAST_WEIGHT = 1e-9  # Of that at home.
SIGMAS_OF_REACH = np.sqrt(-2 * np.log(LEAST_WEIGHT))
POINTLIKE_CELL = 1e-3  # Of σ. For a smaller one, the cell's formula would lose its digits.
BLOCK_HOMES = 1024  # Neighbours are listed for so many at a time, which bounds the memory.


class HomeRange(Content, ABC):
    @abstractmethod
    def time_shares(self, habitat: Array) -> Any:
        """H for one landscape, as a sparse array. A patch without habitat may have an empty row."""


@dataclass(frozen=True, eq=False)
class GivenRange(HomeRange):
    """`shares` has a column for each home."""

    shares: Array

    def time_shares(self, habitat: Array) -> Any:
        return self._sparse

    @cached_property
    def _sparse(self) -> Any:
        from scipy import sparse

        return sparse.csr_array(self.shares.T)


@dataclass(frozen=True, eq=False)
class Places(Content):
    """The patches' `centres`, with a column for each axis.

    With the sides of a `cell`, a home lies anywhere in its cell. Without, it is at the centre.
    """

    centres: Array
    cell: tuple[float, ...] | None = None

    @classmethod
    def along_rows(cls, patches: int) -> "Places":
        return cls(np.arange(float(patches))[:, None], (1.0,))


@dataclass(frozen=True, eq=False)
class NormalRange(HomeRange):
    """An adult spends 95% of its time in a circle of this `diameter`, in the places' unit."""

    places: Places
    diameter: float

    def time_shares(self, habitat: Array) -> Any:
        from scipy import sparse

        homes = np.flatnonzero(habitat > 0)
        tree, size = self._tree(homes), len(habitat)
        firsts = range(0, len(homes), BLOCK_HOMES)
        blocks = [self._weights(homes[at : at + BLOCK_HOMES], homes, tree, size) for at in firsts]
        if not blocks:
            return sparse.csr_array((size, size))
        within_reach = np.zeros(size)
        within_reach[homes] = np.concatenate([block @ habitat for block in blocks])
        for first, block in zip(firsts, blocks, strict=True):
            own, there = homes[first : first + BLOCK_HOMES], block.indices
            home = np.repeat(own, np.diff(block.indptr))
            block.data *= habitat[there] / np.maximum(within_reach[home], within_reach[there])
            block.data[home == there] += np.maximum(1 - block.sum(axis=1), 0)
        shares, starts = sparse.vstack(blocks, format="csr"), np.zeros(size + 1, np.int32)
        starts[homes + 1] = np.diff(shares.indptr)
        np.cumsum(starts, out=starts)
        return sparse.csr_array((shares.data, shares.indices, starts), shape=(size, size))

    def weight_count(self, habitat: Array) -> int:
        """The pairs of patches within reach, counted without listing them."""
        tree = self._tree(np.flatnonzero(habitat > 0))
        return int(tree.count_neighbors(tree, 1))

    @property
    def _sigma(self) -> float:
        return max(self.diameter / SIGMAS_ACROSS, 1e-30)

    def _tree(self, patches: Array) -> Any:
        """Their centres, scaled so that no weight reaches further than 1."""
        from scipy import spatial

        # Two points, each anywhere in its cell, add a sixth of its square to the variance.
        variance = self._sigma**2 + np.square(self.places.cell or 0) / 6
        return spatial.KDTree(self.places.centres[patches] / (SIGMAS_OF_REACH * np.sqrt(variance)))

    def _weights(self, own: Array, homes: Array, tree: Any, size: int) -> Any:
        """Rows of w for the patches `own`, as shares of the weight at home."""
        from scipy import sparse

        pairs = self._tree(own).sparse_distance_matrix(tree, 1, output_type="ndarray")
        row, there = pairs["i"], homes[pairs["j"]]
        if self.places.cell is None:
            weight = np.exp(-((SIGMAS_OF_REACH * pairs["v"]) ** 2) / 2)
        else:
            weight = np.ones(len(pairs))
            for along, side in zip(self.places.centres.T, self.places.cell, strict=True):
                steps = np.rint(np.abs(along[own][row] - along[there]) / side).astype(int)
                weight *= _along_an_axis(self._sigma / side, steps.max() + 1)[steps]
        kept = weight >= LEAST_WEIGHT
        ends = row[kept].astype(np.int32), there[kept].astype(np.int32)
        return sparse.csr_array((weight[kept], ends), shape=(len(own), size))


def _along_an_axis(sigma: float, count: int) -> Array:
    """W(k)/W(0) for k = 0, 1, …, with σ in cells.

    W(k) = σ·[g((k + 1)/σ) − 2g(k/σ) + g((k − 1)/σ)], where g(x) = x·Φ(x) + φ(x). Since g(x) is
    g(−|x|) + max(x, 0), only its small tail is differenced.
    """
    from scipy.special import ndtr

    if 1 / sigma < POINTLIKE_CELL:
        return np.exp(-(np.arange(count) ** 2) / (2 * sigma**2 + 1 / 3))
    x = -np.abs(np.arange(-1, count + 1)) / sigma
    weight: Array = sigma * np.diff(x * ndtr(x) + np.exp(-x * x / 2) / np.sqrt(2 * np.pi), 2)
    weight[0] += 1
    return np.divide(weight, weight[0])
