"""x = P(eggs + gain∘x) among many patches, by rough corrections to the true residual."""

from collections.abc import Callable

import numpy as np

from msyrun.arrays import Array
from msyrun.models.dispersal.krylov import gmres

# By how much to cut a residual. A guess that is near comes from Newton's method, whose next step
# will mend a small share of this one. Single precision can cut it by the last factor at a time.
NEAR, NEAR_REDUCTION, FAR_REDUCTION, ROUGH_REDUCTION = 0.3, 1e-4, 1e-10, 2e-6
ROUNDING = 1e-14
MAX_RESTARTS = 4  # By then a factorisation would have been as quick.


class Refinement:
    """Each unknown is measured against its own `size`, so that the smallest keep their digits.

    `spread` multiplies by P, and `rough` is P, perhaps in single precision. Arrays are landscapes ×
    all patches, but `guess` has only the `patches` that are solved for.
    """

    def __init__(
        self,
        spread: Callable[[Array], Array],
        rough: Array,
        patches: Array,
        eggs: Array,
        gain: Array,
        guess: Array | None,
    ) -> None:
        self._spread, self._rough, self._eggs, self._gain = spread, rough, eggs, gain
        self._x, is_solved_for = np.zeros((2, *eggs.shape))
        is_solved_for[:, patches] = 1
        self._x[:, patches] = 0 if guess is None else guess
        self.arrivals = spread(eggs + gain * self._x)
        larger = np.maximum(self._x, self.arrivals)
        self.size = np.ones(eggs.shape) if guess is None else larger + 1e-200
        self._per_size = is_solved_for / self.size
        self.scale = _norm(larger * self._per_size)
        # Single precision has a short range, so the largest factor stays out of the product.
        offspring = gain * self.size
        largest = offspring.max(axis=1, keepdims=True)
        self._offspring, self._brought = offspring / largest, self._per_size * largest

    @property
    def scaled(self) -> Array:
        """x, in units of its size."""
        return self._x * self._per_size

    def solve(self) -> Array:
        """Returns which landscapes reached their goal."""
        residual = self._residual()
        error = _norm(residual)
        reduction = np.where(error < NEAR * self.scale, NEAR_REDUCTION, FAR_REDUCTION)
        goal = np.maximum(ROUNDING * self.scale, reduction * error)
        reach = ROUGH_REDUCTION if self._rough.dtype == np.float32 else 0
        for _ in range(MAX_RESTARTS):
            correction = gmres(self._apply, residual, np.maximum(goal / 2, reach * error))
            self._x += self.size * correction
            self.arrivals = self._spread(self._eggs + self._gain * self._x)
            error = _norm(residual := self._residual())
            if (is_solved := error <= goal + ROUNDING * _norm(self.scaled)).all():
                break
        return is_solved

    def _residual(self) -> Array:
        return (self.arrivals - self._x) * self._per_size

    def _apply(self, scaled: Array) -> Array:
        """(I − P·gain) times a scaled correction, roughly."""
        offspring = (self._offspring * scaled).astype(self._rough.dtype, copy=False)
        return scaled - self._brought * (offspring @ self._rough.T)


def _norm(rows: Array) -> Array:
    return np.sqrt(np.vecdot(rows, rows))
