"""The parts of Baranov's catch equation, Y = F·N·g(Z), and of its derivatives in F."""

from collections.abc import Sequence

import numpy as np

from msyrun.arrays import Array

SERIES_BELOW = 1e-3  # For a smaller Z the closed forms of g′ and g″ cancel; their series do not.


def exposure(deaths: Array) -> Array:
    """g(Z): the share of a year that a fish spends alive, on average, under total mortality Z."""
    deaths = np.maximum(deaths, 1e-300)
    return -np.expm1(-deaths) / deaths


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
