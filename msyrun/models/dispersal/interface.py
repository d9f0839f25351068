"""All that the equilibrium and the solver know of dispersal. Arrays are landscapes × patches."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.content import Content
from msyrun.errors import ModelError
from msyrun.models.anderson import positive_fixed_point

AGREEMENT = 1e-7


class Dispersal(Content, ABC):
    """A matrix P ≥ 0, which need never be formed. Stocks share one only if all its values agree."""

    # True if larvae may flow one way, so that a tiny error upstream can grow large downstream.
    amplifies_rounding = False

    @property
    def solves_slowly(self) -> bool:
        """Whether `solve` costs many times what `spread` does. A search then avoids it."""
        return False

    @abstractmethod
    def spread(self, eggs: Array) -> Array:
        """P·eggs: the larvae that reach each patch, to at least the precision of `eggs`."""

    @abstractmethod
    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        """The x with x = P(source + gain∘x), or NaN in a row whose gains make it run away.

        `source` and `gain` are at least 0. A `guess` of about the right size saves time.
        """

    def settle_roughly(
        self, most: Array, curve: Callable[[Array], Array], scale: Array, guess: Array, slack: float
    ) -> Array:
        """The x with x = P(most∘curve(scale∘x)) to about that relative `slack`, or NaN."""
        spread = self._spreading()
        return positive_fixed_point(lambda x: spread(most * curve(scale * x)), guess, slack)

    def solve_roughly(self, source: Array, gain: Array, slack: float) -> Array:
        """`solve`, likewise."""
        spread = self._spreading(is_rough=True)
        return positive_fixed_point(lambda x: spread(source + gain * x), spread(source), slack)

    def _spreading(self, is_rough: bool = False) -> Callable[[Array], Array]:
        """`spread`, for eggs that differ less and less. A rough one need keep only six digits."""
        return self.spread

    @abstractmethod
    def reversed(self) -> "Dispersal":
        """Pᵀ, which carries the value of a settler back to where it was spawned."""

    def retention(self, habitable: Array) -> float:
        """The leading eigenvalue of P among the patches in the one-dimensional mask `habitable`."""
        among = self.spread(np.eye(len(habitable))[habitable])[:, habitable]
        return float(np.abs(np.linalg.eigvals(among)).max(initial=0))

    def populated(self, fertility: Array) -> Array:
        """False where a settler that leaves `fertility` eggs surely has no kin at equilibrium.

        Only a kind that `amplifies_rounding` is asked.
        """
        return fertility > 0

    @property
    def by_region(self) -> tuple[Array, Array] | None:
        """Each patch's region and its share of the settlers there, if that is how they settle."""
        return None

    def merged(self, group: Array) -> "Dispersal":
        """Between groups of patches, numbered from 0, of which each lies within one region.

        Only a kind that settles `by_region` is asked.
        """
        raise NotImplementedError

    def restarted(self) -> "Dispersal":
        """The same, with no memory of earlier solves, which could change the last digits."""
        return self

    def check(self, size: int) -> None:
        """Raise `ModelError` unless the methods describe one matrix, on so many patches."""
        forward, name = self.restarted(), type(self).__name__
        eggs, value = 1 + np.arange(1, size + 1) * np.sqrt([[[2]], [[3]]]) % 1
        carried = np.vdot(value, forward.spread(eggs))
        if (
            not abs(np.vdot(eggs, forward.reversed().spread(value)) - carried)
            <= AGREEMENT * carried
        ):
            raise ModelError(f"in {name}, reversed must spread by the transposed matrix.")
        for each in forward, forward.reversed():
            gain = value / (4 * (each.spread(eggs) / eggs).max() + 1)  # Too weak to run away.
            x = each.solve(eggs, gain)
            if not np.abs(each.spread(eggs + gain * x) - x).sum() <= AGREEMENT * x.sum():
                raise ModelError(f"in {name}, solve must give x = spread(source + gain·x).")

    def __getstate__(self) -> dict[str, Any]:
        return self._state()
