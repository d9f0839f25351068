"""Larval dispersal: a matrix P whose entry (i, j) is the share of eggs from j that reach i.

Arrays are landscapes × patches.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy

from msyrun.arrays import Array, ratio, solve_each


class Dispersal(ABC):
    @abstractmethod
    def spread(self, eggs: Array) -> Array:
        """P·eggs."""

    @abstractmethod
    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        """The x with x = P(source + gain∘x), for gains too weak to run away; otherwise NaN."""

    @abstractmethod
    def reversed(self) -> "Dispersal":
        """Pᵀ, which carries the value of a settler back to where it was spawned."""

    @abstractmethod
    def retention(self, habitable: Array) -> float:
        """The leading eigenvalue of P among the patches in the mask `habitable`."""


@dataclass(frozen=True)
class Kernel(Dispersal):
    """P(i, j) = ρ^|i−j|·(1 − ρ)/(1 + ρ) along a line (Takashina & Baskett 2016, Eq. 3).

    Its inverse is tridiagonal, so every operation is linear in the number of patches, and a batch
    of landscapes stacks into one LAPACK call. `distance` is the mean, in patches.
    """

    distance: float

    @property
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


class Connectivity(Dispersal):
    """Any matrix of settlement probabilities, with origins in columns."""

    LARGEST_DIRECT = 40
    KRYLOV_STEPS = 60

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix

    def spread(self, eggs: Array) -> Array:
        settled: Array = eggs @ self.matrix.T
        return settled

    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        size, direct = len(self.matrix), self.spread(source)
        if size <= self.LARGEST_DIRECT:
            x = solve_each(np.eye(size) - self.matrix * gain[:, None, :], direct)
        else:
            x, converged = self._gmres(direct, gain, direct if guess is None else guess)
            for row in np.flatnonzero(~converged & np.isfinite(direct.sum(axis=1))):
                x[row] = solve_each(
                    (np.eye(size) - self.matrix * gain[row])[None], direct[None, row]
                )
        runaway = x.min(axis=1) < -1e-9 * np.abs(x).max(axis=1)
        # One more pass through P clears the rounding from patches that nothing reaches.
        x = self.spread(source + gain * np.maximum(x, 0))
        x[runaway] = np.nan
        return x

    def _gmres(self, direct: Array, gain: Array, guess: Array) -> tuple[Array, Array]:
        """GMRES on all landscapes at once, so that each step is one matrix product."""
        count, size = direct.shape
        residual = direct + self.spread(gain * guess) - guess
        norm = np.linalg.norm(residual, axis=1)
        goal = 1e-14 * (np.linalg.norm(guess, axis=1) + np.linalg.norm(direct, axis=1))
        basis = np.empty((count, self.KRYLOV_STEPS + 1, size))
        hessenberg = np.zeros((count, self.KRYLOV_STEPS + 1, self.KRYLOV_STEPS))
        # The residual is norm/|v|, for the left null vector v of the Hessenberg matrix.
        null = np.zeros((count, self.KRYLOV_STEPS + 1))
        basis[:, 0], null[:, 0] = ratio(residual, norm[:, None]), 1
        going, steps = norm > goal, np.zeros(count, dtype=int)
        for k in range(self.KRYLOV_STEPS):
            if not going.any():
                break
            known, new = basis[:, : k + 1], basis[:, k] - self.spread(gain * basis[:, k])
            for _ in range(2):
                overlap = (known @ new[..., None])[..., 0]
                new -= (overlap[:, None] @ known)[:, 0]
                hessenberg[:, : k + 1, k] += overlap
            length = np.sqrt((new * new).sum(axis=1)) + 1e-100
            hessenberg[:, k + 1, k], basis[:, k + 1] = length, new * (going / length)[:, None]
            null[:, k + 1] = (
                -going.astype(float) * (null * hessenberg[:, :, k]).sum(axis=1) / length
            )
            steps += going
            going &= norm > goal * np.sqrt((null * null).sum(axis=1))
        k = int(steps.max(initial=0))
        used = np.arange(k) < steps[:, None]
        square = np.where(used[:, None] & used[..., None], hessenberg[:, :k, :k], np.eye(k))
        sides = -null[:, :k] * (norm / (null * null).sum(axis=1))[:, None]
        sides[:, :1] += norm[:, None]
        x = guess + (solve_each(square, sides * used)[:, None] @ basis[:, :k])[:, 0]
        error = np.linalg.norm(direct + self.spread(gain * x) - x, axis=1)
        return x, error <= 100 * goal + 1e-13 * np.linalg.norm(x, axis=1)

    def reversed(self) -> "Connectivity":
        return Connectivity(self.matrix.T)

    def retention(self, habitable: Array) -> float:
        from scipy.sparse.linalg import ArpackError, eigs

        among = self.matrix[np.ix_(habitable, habitable)]
        if len(among) > 500:
            try:
                start = np.ones(len(among))
                value, vector = eigs(among, k=1, which="LR", v0=start, maxiter=30)
                # Collatz–Wielandt: these quotients bracket the true value.
                quotient = among @ np.abs(vector[:, 0]) / (np.abs(vector[:, 0]) + 1e-300)
                if np.ptp(quotient) <= 1e-9 * quotient.max():
                    return float(value[0].real)
            except ArpackError:
                pass
        return float(np.abs(np.linalg.eigvals(among)).max(initial=0))
