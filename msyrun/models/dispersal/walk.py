"""Larvae that walk between neighbouring sea cells until they settle, and that land turns back.

With u the density of settlers, a the cells' areas and w = ℓ²·(shared edge)/(distance of centres),

    aᵢuᵢ + Σⱼ wᵢⱼ(uᵢ − uⱼ) = eggsᵢ,      ℓ = 2d/π for a mean distance d,

over the four neighbours that are not land, with u = 0 off the map. Call this Mu = eggs. M is sparse
and symmetric, and so is the matrix of a Newton step, M − diag(a∘gain). Factorising that costs as
much as dozens of solves, so each factorisation is kept to precondition conjugate gradients.
"""

from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.content import Content, remembered
from msyrun.models.dispersal.connectivity import Connectivity
from msyrun.models.dispersal.interface import Dispersal

TOLERANCE = 1e-11
REDUCTION = 1e-4  # Enough from a guess of Newton's method, whose next step mends the rest.
SLOW_STEPS = 10  # After so many, a new factorisation repays itself on the solves that follow.
# With so many sea cells to a patch, a product with P is far quicker than a solve with M.
THIN_HABITAT, MOST_IN_A_MATRIX = 8, 3000
QUICK_CELLS = 5000  # Among so few, a factorisation costs little.
KEPT_CELLS = 400_000  # Summed over the factorisations kept, at about 1 kB a cell.


@dataclass(frozen=True, eq=False)
class Sea(Content):
    """A grid. `patches` are flat positions in it, and `is_sea` is rows × columns.

    `area` (km²) and `along`, the edge over the distance to the next cell in the row, have a value
    for each row. `across` is the same between rows, from the top edge to the bottom edge. In a
    ring, as around the globe, the last column joins the first.
    """

    is_sea: Array
    patches: Array
    area: Array
    along: Array
    across: Array
    is_ring: bool = False


class _Water:
    """M for one sea and distance, with what is worth computing only once."""

    def __init__(self, sea: Sea, mean_km: float) -> None:
        from scipy import sparse

        rows, columns = np.nonzero(sea.is_sea)
        own, reach = np.arange(len(rows)), (2 * mean_km / np.pi) ** 2
        land, off_map = -1, -2
        number = np.full(sea.is_sea.shape, land, dtype=np.int32)
        number[rows, columns] = own
        self.cell = number.ravel()[sea.patches].astype(np.intp)
        self.area = sea.area[rows[self.cell]]
        number = np.pad(number, 1, constant_values=off_map)
        if sea.is_ring:
            number[:, [0, -1]] = number[:, [-2, 1]]
        self.matrix = sparse.diags_array(sea.area[rows], format="csc")
        sides = (0, -1, sea.along), (0, 1, sea.along), (-1, 0, sea.across), (1, 0, sea.across[1:])
        for down, right, opening in sides:
            other, weight = number[rows + 1 + down, columns + 1 + right], reach * opening[rows]
            wet = other >= 0
            self.matrix += sparse.diags_array(weight * (other != land))
            self.matrix -= sparse.coo_array(
                (weight[wet], (own[wet], other[wet])), self.matrix.shape
            )
        self.retentions: dict[bytes, float] = {}

    def factorised(self, gain: Array | float) -> Any:
        from scipy import sparse

        gains = sparse.diags_array(self.in_cells(gain * self.area))
        return _factors(self.matrix - gains, "MMD_AT_PLUS_A")

    @cached_property
    def without_gain(self) -> Any:
        return self.factorised(0.0)

    def in_cells(self, by_patch: Array) -> Array:
        values = np.zeros(self.matrix.shape[0])
        values[self.cell] = by_patch
        return values

    def through(self, factors: Any, by_patch: Array) -> Array:
        # The matrix is symmetric, and SuperLU solves with a transpose a quarter faster.
        return factors.solve(self.in_cells(by_patch), "T")[self.cell]

    @cached_property
    def among_patches(self) -> Connectivity:
        """With the patches eliminated last, their corner of the factors is the inverse of P."""
        order = np.argsort(self.without_gain.perm_c)
        order = np.append(order[~np.isin(order, self.cell)], self.cell)
        factors = _factors(self.matrix.tocsr()[order][:, order], "NATURAL")
        at = factors.perm_c[-len(self.cell) :]
        lower, upper = (each[:, at][at].toarray() for each in (factors.L, factors.U))
        return Connectivity(np.maximum(self.area[:, None] * np.linalg.inv(lower @ upper), 0))


def _factors(matrix: Any, ordering: str) -> Any:
    from scipy.sparse.linalg import splu

    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), ordering, diag_pivot_thresh=0, panel_size=1, options=options)


@remembered(2)
def _water(sea: Sea, mean_km: float) -> _Water:
    return _Water(sea, mean_km)


def walking(sea: Sea, mean_km: float) -> Dispersal:
    """`Walk`, or the same as a matrix if that is quicker: for thin habitat in a wide sea."""
    patches = len(sea.patches)
    if patches <= MOST_IN_A_MATRIX and sea.is_sea.sum() >= THIN_HABITAT * patches:
        return _water(sea, mean_km).among_patches
    return Walk(sea, mean_km)


@dataclass(frozen=True, eq=False)
class Walk(Dispersal):
    """P = diag(a)·M⁻¹ among the patches. `mean_km` is the mean distance in open water."""

    sea: Sea
    mean_km: float
    is_reversed: bool = False

    @cached_property
    def _water(self) -> _Water:
        return _water(self.sea, self.mean_km)

    @cached_property
    def _kept(self) -> deque[tuple[Array, Any]]:
        """Gains, with their factorisations."""
        return deque(maxlen=int(np.clip(KEPT_CELLS // self._water.matrix.shape[0], 2, 32)))

    @property
    def _before(self) -> Array | float:
        return self._water.area if self.is_reversed else 1.0

    @property
    def _after(self) -> Array | float:
        return 1.0 if self.is_reversed else self._water.area

    @property
    def solves_slowly(self) -> bool:
        return bool(self._water.matrix.shape[0] > QUICK_CELLS)

    def reversed(self) -> "Walk":
        other = replace(self, is_reversed=not self.is_reversed)
        vars(other).update(_water=self._water, _kept=self._kept)
        return other

    def restarted(self) -> "Walk":
        vars(other := replace(self)).update(_water=self._water)
        return other

    def spread(self, eggs: Array) -> Array:
        water = self._water
        solved = [water.through(water.without_gain, self._before * row) for row in eggs]
        return self._after * np.reshape(solved, eggs.shape)

    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        x = np.full(source.shape, np.nan)
        for row in np.flatnonzero(np.isfinite(np.vecdot(source, gain))):
            density = self._density(
                self._before * source[row],
                gain[row],
                None if guess is None else guess[row] / self._after,
            )
            if density.min() >= -1e-4 * np.abs(density).max():
                x[row] = self._after * np.maximum(density, 0)
        return x

    def _density(self, sides: Array, gain: Array, guess: Array | None) -> Array:
        if self._kept:
            nearest = min(self._kept, key=lambda kept: np.abs(kept[0] - gain).sum())
            density, steps = self._conjugate_gradients(sides, gain, guess, *nearest)
            if steps <= SLOW_STEPS:
                return density
        try:
            factors = self._water.factorised(gain)
        except RuntimeError:  # Exactly singular.
            return np.full(len(sides), np.nan)
        # Only gains too weak to run away give a positive answer, and a usable preconditioner.
        if self._water.through(factors, np.ones(len(sides))).min() <= 0:
            return np.full(len(sides), np.nan)
        self._kept.append((gain.copy(), factors))
        return self._water.through(factors, sides)

    def _conjugate_gradients(
        self, sides: Array, gain: Array, guess: Array | None, kept_gain: Array, factors: Any
    ) -> tuple[Array, int]:
        """The matrix differs from the kept one only at the patches, so residuals lie there."""
        change = (kept_gain - gain) * self._water.area
        guess = np.zeros(len(sides)) if guess is None else guess
        start = sides - change * guess
        x = self._water.through(factors, start)
        residual, size, goal = change * (guess - x), np.inf, TOLERANCE**2 * abs(float(start @ x))
        direction, pushed = np.zeros((2, len(sides)))
        for step in range(SLOW_STEPS + 1):
            improved = self._water.through(factors, residual)
            size, last = float(residual @ improved), size
            if not step and guess.any():
                goal = max(goal, REDUCTION**2 * size)
            if size <= goal:
                return x + improved, step
            # `pushed` is the kept matrix times the direction.
            direction, pushed = improved + size / last * direction, residual + size / last * pushed
            product = pushed + change * direction
            if not (curvature := direction @ product) > 0:
                break
            x += size / curvature * direction
            residual -= size / curvature * product
        return x, SLOW_STEPS + 1

    def retention(self, habitable: Array) -> float:
        from scipy.sparse.linalg import LinearOperator, eigsh

        water, key = self._water, habitable.tobytes()
        if key not in water.retentions and habitable.any():
            root, size = np.sqrt(water.area) * habitable, len(habitable)

            def symmetric(vector: Array) -> Array:
                return root * water.through(water.without_gain, root * vector.ravel())

            if size < 3:  # Too few for Lanczos.
                values = np.linalg.eigvalsh([symmetric(each) for each in np.eye(size)])
            else:
                operator = LinearOperator((size, size), symmetric, dtype=float)
                values = eigsh(operator, 1, which="LA", v0=root, tol=1e-8, ncv=min(size, 40))[0]
            water.retentions[key] = float(values[-1])
        return water.retentions.get(key, 0.0)
