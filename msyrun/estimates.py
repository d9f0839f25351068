"""Means over trials with their standard errors, for figures and claims."""

from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.table import Table

Z_95 = 1.959964


class Estimate(NamedTuple):
    """Values along an axis, and each trial's influence on them (trials × values).

    Every value comes from the same landscapes, so keeping the influences lets differences and
    ratios have their paired standard errors.
    """

    value: Array
    influence: Array

    @property
    def error(self) -> Array:
        count = len(self.influence)
        return np.sqrt((self.influence**2).sum(axis=0) / max(1, count * (count - 1)))

    def relative(self) -> "Estimate":
        """The ratio of each mean to the first, with errors by the delta method."""
        with np.errstate(all="ignore"):
            ratio = self.value / self.value[0]
            return Estimate(ratio, (self.influence - ratio * self.influence[:, :1]) / self.value[0])


def by_trial(table: Table, axis: str, result: str) -> tuple[Array, Array]:
    """The axis's rising values, and the result as trials × those values."""
    values, column = np.unique(table[axis], return_inverse=True)
    trials, row = np.unique(table.get("trial", 0 * column), return_inverse=True)
    grid = np.full((len(trials), len(values)), np.nan)
    grid[row, column] = table[result]
    return values, grid


def mean(grid: Array) -> Estimate:
    return Estimate(grid.mean(axis=0), grid - grid.mean(axis=0))
