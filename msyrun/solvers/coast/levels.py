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
        self._concavity = life_history.catch_concavity(self.effort)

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

    def catch_padding(self, level: Array) -> Array:
        """What to add to Y at rising levels so that straight lines between them lie above Y."""
        width = np.diff(self.effort.take(level), axis=0)
        sag = self._concavity.take(level[:-1]) * width * width / 8
        if self.stepped:
            sag *= np.diff(level, axis=0) > 1
        # A cell from F = 0 takes it all at its far end, so that "do not fish" can be proven exactly.
        from_zero = level[:-1] == 0
        padding = np.zeros(level.shape)
        padding[1:] = np.where(from_zero, 4 * sag, sag)
        np.maximum(padding[:-1], np.where(from_zero, 0, sag), out=padding[:-1])
        return padding


@lru_cache(maxsize=8)
def effort_levels(life_history: LifeHistory, max_effort: float, step: float | None) -> Levels:
    return Levels(life_history, max_effort, step)
