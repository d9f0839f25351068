"""The efforts that a unit may take, as a table indexed by level. Level 0 is no fishing.

Stepped effort lists every allowed value. Continuous effort uses a dense table, and bounds what
lies between its entries.
"""

from functools import cached_property, lru_cache

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.community import LifeHistories
from msyrun.models.per_recruit import PerRecruit

CONTINUOUS_LEVELS = 2**14  # The padding between neighbours is then far below the tolerance.
DENSE_BELOW = 0.05  # Levels are evenly spaced under this effort, and geometrically above it.
FEW_LEVELS = 32  # So few steps are all tried, which needs no padding.
COARSE_POINTS = 12  # Across a range, besides those near its centre.
NEAR_CENTRE = 3.0 ** -np.arange(2.5, 6)  # Shares of the range: a 16th, and then by thirds.
# Cells may widen about threefold at each step from a maximum before their padding could top it.
_BELOW = (10, 34, 115, 390, 1200, 2700, 5000, CONTINUOUS_LEVELS)
_ABOVE = (10, 34, 115, 390, 1250, 3200, 6500, 11000, CONTINUOUS_LEVELS)
OFFSETS = np.r_[-np.array(_BELOW[::-1]), 0, _ABOVE]


class Levels:
    """`table` has a row for each distinct life history, and a column for each level."""

    def __init__(
        self, life_histories: LifeHistories, max_effort: float, step: float | None
    ) -> None:
        self.stepped = step is not None
        if step is None:
            stretch = np.linspace(0, np.log1p(max_effort / DENSE_BELOW), CONTINUOUS_LEVELS + 1)
            self.effort: Array = np.append(DENSE_BELOW * np.expm1(stretch[:-1]), max_effort)
        else:
            count = round(highest_effort(max_effort, step) / step)
            self.effort = np.array([_rounded(k * step) for k in range(count + 1)])
        self.top = len(self.effort) - 1
        self.lowest_open = int(self.stepped)
        self.table = PerRecruit(
            *np.stack([life.per_recruit(self.effort) for life in life_histories.distinct], 1)
        )
        self._bulge = (
            np.stack([life.catch_concavity(self.effort) for life in life_histories.distinct]) / 8
        )
        kind = np.array(life_histories.kind if len(life_histories.distinct) > 1 else [0])[:, None]
        self._kind = None if len(kind) == len(life_histories.distinct) else kind[:, 0]
        self._offset = kind * len(self.effort)
        self.most_catch: Array = self.table.catch.max(axis=1)[kind]

    @cached_property
    def impact(self) -> Array:
        """For each level, a rough measure of how far it is from no fishing."""
        catch, _, biomass = self.table
        share = ratio(catch, catch.max(axis=1, keepdims=True)) - ratio(biomass, biomass[:, :1])
        return 1 + share.mean(axis=0)

    def at(self, column: Array, level: Array) -> Array:
        """A column's values, with an axis for the populations before the last one.

        It has length 1 if all have the same life history.
        """
        if len(self._offset) == 1:
            return column.take(level[..., None, :])
        values = column.take(level, axis=1)
        values = values if self._kind is None else values[self._kind]
        return values.transpose(*range(1, level.ndim), 0, -1)

    def offset(self, population: Array | int) -> Array:
        """Where each population's row starts in a flattened column."""
        return self._offset.take(population, mode="clip")

    def bulge(self, level: Array, offset: Array) -> Array:
        """The most that Y rises over a straight line, in each cell between rising levels."""
        width = np.diff(self.effort.take(level), axis=0)
        return self._bulge.take(level[:-1] + offset) * width * width

    def per_recruit(self, level: Array) -> PerRecruit:
        return PerRecruit(*(self.at(column, level) for column in self.table))

    def nearest(self, effort: Array) -> Array:
        """The closest level, which is 0 only for no effort at all."""
        level = np.searchsorted((self.effort[1:] + self.effort[:-1]) / 2, effort)
        return np.where(effort > 0, np.maximum(level, 1), 0)

    def between(self, low: Array, high: Array, count: int) -> Array:
        """Evenly spread levels along a new first axis: all of them, if they are few."""
        width = high - low
        if not width.size or ((low == low.flat[0]).all() and (width == width.flat[0]).all()):
            low, width = low[:1, :1], width[:1, :1]
        widest = int(width.max(initial=0))
        cells = max(1, widest if self.stepped and widest < FEW_LEVELS else min(widest, count - 1))
        return low + (np.arange(cells + 1)[:, None, None] / cells * width + 0.5).astype(int)

    def around(self, centre: Array, low: Array, high: Array) -> Array:
        """Levels across the whole range, and more of them near `centre`."""
        coarse = self.between(low, high, COARSE_POINTS)
        if (high - low).max(initial=0) < len(coarse):
            return coarse
        reach = np.maximum(1, (high - low) * NEAR_CENTRE[:, None, None]).astype(int)
        near = np.clip(centre + np.concatenate([reach, -reach, 0 * reach[:1]]), low, high)
        return np.concatenate([np.broadcast_to(coarse, (len(coarse), *near.shape[1:])), near])

    def closing_in(self, centre: Array) -> Array:
        """Rising levels from 0 to the top, ever closer together towards `centre`."""
        level: Array = np.clip(centre + OFFSETS[:, None, None], 0, self.top)
        # Levels that every unit has at an end of the range need to stand only once.
        return level[np.append(True, (level[1:] != level[:-1]).any(axis=(1, 2)))]

    def catch_padding(self, level: Array, centre: Array | None = None) -> Array:
        """What to add to Y at rising levels so that straight lines between them lie above Y.

        If Y bulges by at most s within a cell, ends raised by a·s and b·s will do whenever
        √a + √b = 2. Less goes to the end nearer `centre`, where the maximum is expected.
        """
        width = np.diff(self.effort.take(level), axis=0)
        if self.stepped:
            width *= np.diff(level, axis=0) > 1
        bulge = self.at(self._bulge, level[:-1]) * (width * width)[..., None, :]
        # An end at F = 0 gets none, so that "do not fish" can be proven exactly.
        root = (level[:-1] > 0) * 1.0
        if centre is not None:
            root = np.where(level[:-1] < centre, 1.5, root / 2)
        root = root[..., None, :]
        padding = np.zeros((len(level), *bulge.shape[1:]))
        padding[1:] = bulge * (2 - root) ** 2
        np.maximum(padding[:-1], bulge * root**2, out=padding[:-1])
        return padding


@lru_cache(maxsize=4)
def effort_levels(life_histories: LifeHistories, max_effort: float, step: float | None) -> Levels:
    return Levels(life_histories, max_effort, step)


def highest_effort(max_effort: float, step: float | None) -> float:
    return max_effort if step is None else _rounded(int(max_effort / step + 1e-9) * step)


def _rounded(effort: float) -> float:
    """So that three steps of 0.1 are 0.3."""
    return float(f"{effort:.14g}")
