"""The efforts that a unit may take, as a table indexed by level. Level 0 is no fishing.

Stepped effort lists every allowed value. Continuous effort uses a dense table, and bounds what
lies between its entries.
"""

from functools import lru_cache

import numpy as np

from msyrun.arrays import Array
from msyrun.models.life_history import LifeHistory, PerRecruit

CONTINUOUS_LEVELS = 2**14
FEW_LEVELS = 32
# Cells may widen about threefold at each step from a maximum before their padding could top it.
_BELOW = (10, 34, 115, 390, 1200, 2700, 5000, CONTINUOUS_LEVELS)
_ABOVE = (10, 34, 115, 390, 1250, 3200, 6500, 11000, CONTINUOUS_LEVELS)
OFFSETS = np.r_[-np.array(_BELOW[::-1]), 0, _ABOVE]


class Levels:
    def __init__(self, life_history: LifeHistory, max_effort: float, step: float | None) -> None:
        self.stepped = step is not None
        if step is None:
            # Denser at low effort, where the curves bend most.
            stretch = np.linspace(0, np.log1p(max_effort / 0.05), CONTINUOUS_LEVELS + 1)
            self.effort: Array = np.append(0.05 * np.expm1(stretch[:-1]), max_effort)
        else:
            count = int(max_effort / step + 1e-9)
            self.effort = np.array([float(f"{k * step:.14g}") for k in range(count + 1)])
        self.top = len(self.effort) - 1
        self.lowest_open = int(self.stepped)
        self.table = life_history.per_recruit(self.effort)
        self._bulge = life_history.catch_concavity(self.effort) / 8

    def per_recruit(self, level: Array) -> PerRecruit:
        return PerRecruit(*(column.take(level) for column in self.table))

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
        level: Array = low + (np.arange(cells + 1)[:, None, None] / cells * width + 0.5).astype(int)
        return level

    def around(self, centre: Array, low: Array, high: Array) -> Array:
        """Levels across the whole range, and more of them near `centre`."""
        coarse = self.between(low, high, 12)
        if (high - low).max(initial=0) < len(coarse):
            return coarse
        reach = np.maximum(1, (high - low) * 3.0 ** -np.arange(2.5, 6)[:, None, None]).astype(int)
        near = np.clip(centre + np.concatenate([reach, -reach, 0 * reach[:1]]), low, high)
        return np.concatenate([np.broadcast_to(coarse, (len(coarse), *near.shape[1:])), near])

    def closing_in(self, centre: Array) -> Array:
        """Rising levels from 0 to the top, ever closer together towards `centre`."""
        level: Array = np.clip(centre + OFFSETS[:, None, None], 0, self.top)
        # Levels that every unit has at an end of the range need to stand only once.
        distinct: Array = level[np.append(True, (level[1:] != level[:-1]).any(axis=(1, 2)))]
        return distinct

    def catch_padding(self, level: Array, centre: Array | None = None) -> Array:
        """What to add to Y at rising levels so that straight lines between them lie above Y.

        If Y bulges by at most s within a cell, ends raised by a·s and b·s will do whenever
        √a + √b = 2. Less goes to the end nearer `centre`, where the maximum is expected.
        """
        width = np.diff(self.effort.take(level), axis=0)
        bulge = self._bulge.take(level[:-1]) * width * width
        if self.stepped:
            bulge *= np.diff(level, axis=0) > 1
        # An end at F = 0 gets none, so that "do not fish" can be proven exactly.
        root = (level[:-1] > 0) * 1.0
        if centre is not None:
            root = np.where(level[:-1] < centre, 1.5, root / 2)
        padding = np.zeros(level.shape)
        padding[1:] = bulge * (2 - root) ** 2
        np.maximum(padding[:-1], bulge * root**2, out=padding[:-1])
        return padding


@lru_cache(maxsize=8)
def effort_levels(life_history: LifeHistory, max_effort: float, step: float | None) -> Levels:
    return Levels(life_history, max_effort, step)
