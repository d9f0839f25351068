"""All that the equilibrium and the solver know of a life history.

A recruit's lifetime eggs E(F), biomass B(F) and catch over effort Y(F)/F must each be a positive
mixture of decaying exponentials in the fishing mortality F. Then E and B fall and are convex,
and the curvature of Y has a bound. The proof of a plan rests on just these facts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from msyrun.arrays import Array

SERIES_BELOW = 1e-3  # For a smaller Z the closed forms of g′ and g″ cancel; their series do not.


class PerRecruit(NamedTuple):
    """Lifetime totals of one recruit, or their derivatives in F, in the shape of F."""

    catch: Array
    eggs: Array
    biomass: Array


class Year(NamedTuple):
    """What a year brings for one fish of each age, along a last axis added to the effort's.

    With several `groups`, the ages of each follow those of the last. Every group gets all the
    recruits, so its amounts must be scaled by its share.
    """

    first_age: int
    plus_group: bool
    survival: Array
    catch: Array
    eggs: Array
    weight: Array
    groups: int = 1


class Life(Protocol):
    def __hash__(self) -> int:
        """So that its table of efforts can be kept."""

    @property
    def unfished(self) -> PerRecruit:
        """The totals at F = 0, each of shape (1,)."""

    def per_recruit(self, effort: Array) -> PerRecruit:
        """The totals at each F."""

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        """The totals, and their first and second derivatives in F."""

    def catch_concavity(self, grid: Array) -> Array:
        """At each point of a rising grid, an upper bound on −Y″ from there to the grid's end."""

    def year(self, effort: Array) -> Year:
        """One year of life at each age, which only a path through time needs."""


@dataclass(frozen=True)
class Catchable:
    """A life as a function of effort f, which fishes it at F = `catchability`·f."""

    life: Life
    catchability: float

    @property
    def unfished(self) -> PerRecruit:
        return self.life.unfished

    def per_recruit(self, effort: Array) -> PerRecruit:
        return self.life.per_recruit(self.catchability * effort)

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        q = self.catchability
        value, slope, curvature = self.life.derivatives(q * effort)
        return (
            value,
            PerRecruit(*(q * s for s in slope)),
            PerRecruit(*(q * q * b for b in curvature)),
        )

    def catch_concavity(self, grid: Array) -> Array:
        return self.catchability**2 * self.life.catch_concavity(self.catchability * grid)

    def year(self, effort: Array) -> Year:
        return self.life.year(self.catchability * effort)


def exposure(deaths: Array) -> Array:
    """g(Z): the share of a year that a fish spends alive, on average, under total mortality Z."""
    deaths = np.maximum(deaths, 1e-300)
    share: Array = -np.expm1(-deaths) / deaths
    return share


def exposure_derivatives(deaths: Array, share: Array) -> list[Array]:
    """g′ and g″, given the `exposure`."""
    large = np.maximum(deaths, SERIES_BELOW)
    survival = np.exp(-large)
    slope = (survival - share) / large
    curvature = -(survival + 2 * slope) / large
    if (small := deaths < SERIES_BELOW).any():
        slope = np.where(small, -1 / 2 + deaths / 3 - deaths**2 / 8, slope)
        curvature = np.where(small, 1 / 3 - deaths / 4 + deaths**2 / 10, curvature)
    return [slope, curvature]


def product_rule(f: Sequence[Array], g: Sequence[Array]) -> list[Array]:
    """A product and its two derivatives, from those of its factors."""
    return [f[0] * g[0], f[1] * g[0] + f[0] * g[1], f[2] * g[0] + 2 * f[1] * g[1] + f[0] * g[2]]


def concavity_of_catch(grid: Array, rate_slope: Array, rate_curvature: Array) -> Array:
    """`Life.catch_concavity`, from H′ and H″ on the grid, where H = Y/F.

    −Y″ = −2H′ − F·H″. For a mixture of decaying exponentials, −H′ and H″ are positive and fall. So
    within a cell, −H′ is at most its value at the start, and H″ at least its value at the end.
    """
    by_cell = np.append(-2 * rate_slope[:-1] - grid[:-1] * rate_curvature[1:], 0)
    return np.maximum.accumulate(by_cell[::-1])[::-1]
