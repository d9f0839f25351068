"""Larvae that drift along a straight coast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from msyrun.arrays import Array
from msyrun.models.dispersal.interface import Dispersal

# Over this distance, rounding swamps the gains on the diagonal, and a solution needs mending.
FAR, MENDING_ROUNDS = 1000, 2


@dataclass(frozen=True)
class Kernel(Dispersal):
    """P(i, j) = ρ^|i−j|·(1 − ρ)/(1 + ρ) along a line (Takashina & Baskett 2016, Eq. 3).

    Its inverse is tridiagonal, so every operation is linear in the number of patches, and a batch
    of landscapes stacks into one LAPACK call.

    Args:
        distance: The mean distance that a larva travels, in patches.
    """

    distance: float

    @cached_property
    def rho(self) -> float:
        return float(self.distance / (1 + np.hypot(1, self.distance)))

    def spread(self, eggs: Array) -> Array:
        if not eggs.size:
            return eggs
        # (1 − ρ)²P⁻¹ has known Cholesky factors: one sweep along the coast and one back.
        pivots = np.ones(eggs.shape)
        pivots[:, -1] = 1 - self.rho**2
        sides = (1 - self.rho) ** 2 * eggs
        # LAPACK would carry one landscape's failure into the next.
        failed = ~np.isfinite(sides.sum(axis=1))
        sides[failed] = 0
        flat, _ = scipy.linalg.lapack.dpttrs(
            pivots.ravel(), self._links(eggs.shape), sides.ravel(), True
        )
        settled: Array = flat.reshape(eggs.shape)
        settled[failed] = np.nan
        return settled

    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        x = self._tridiagonal_solve(source, gain)
        for _ in range(MENDING_ROUNDS if self.distance > FAR else 0):
            residual = self.spread(source + gain * x) - x
            x += residual + self._tridiagonal_solve(gain * residual, gain)
        return x

    def _tridiagonal_solve(self, source: Array, gain: Array) -> Array:
        rho, scale = self.rho, (1 - self.rho) ** 2
        failed = ~np.isfinite(np.vecdot(source, gain))
        while source.size:
            diagonal, sides = (1 + rho**2) - scale * gain, scale * source
            diagonal[:, 0] -= rho**2
            diagonal[:, -1] -= rho**2
            diagonal[failed], sides[failed] = 2, 0
            links = self._links(source.shape)
            *_, flat, info = scipy.linalg.lapack.dptsv(
                diagonal.ravel(), links, sides.ravel(), True, True, True
            )
            if info == 0:
                x: Array = flat.reshape(source.shape)
                x[failed] = np.nan
                return x
            failed[(info - 1) // source.shape[1]] = True
        return source

    def _links(self, shape: tuple[int, ...]) -> Array:
        links = np.full(shape, -self.rho)
        links[:, -1] = 0
        return links.ravel()[: max(1, links.size - 1)]

    def reversed(self) -> "Kernel":
        return self

    def retention(self, habitable: Array) -> float:
        if not habitable.any():
            return 0.0
        # Leaving patches out keeps the inverse tridiagonal, with ρ^gap between neighbours.
        link = self.rho ** np.diff(np.flatnonzero(habitable))
        extra = link**2 / (1 - link**2)
        diagonal = 1 + np.append(extra, 0) + np.append(0, extra)
        smallest = scipy.linalg.eigvalsh_tridiagonal(
            diagonal, -link / (1 - link**2), select="i", select_range=(0, 0)
        )[0]
        return float((1 - self.rho) / (1 + self.rho) / smallest)
