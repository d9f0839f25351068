"""Management units: the groups of patches that share one effort."""

from dataclasses import dataclass, field, replace

import numpy as np

from msyrun.arrays import Array

GOLDEN = (np.sqrt(5) - 1) / 2


def equal_units(n_patches: int, count: int) -> Array:
    """Each patch's unit, with unit j starting at patch ⌊j·n_patches/count⌋."""
    return ((np.arange(n_patches) + 1) * count - 1) // n_patches


def compact_units(positions: Array, count: int) -> Array:
    """Each patch's unit, from halving the patches along their longer extent again and again.

    `positions` is patches × 2. The largest units are halved first, so those of any `count` nest in
    those of every smaller one.
    """
    size = len(positions)
    if count == size:
        return np.arange(size)
    order, starts = np.arange(size), np.zeros(1, dtype=int)
    while len(starts) < count:
        sizes, places = np.diff(starts, append=size), positions[order]
        extent = np.maximum.reduceat(places, starts) - np.minimum.reduceat(places, starts)
        unit = np.repeat(np.arange(len(starts)), sizes)
        is_tall = (extent[:, 1] > extent[:, 0] * (1 + 1e-9))[unit]
        along, across = np.where(is_tall, places.T[::-1], places.T)
        order = order[np.lexsort((across, along, unit))]
        halved = np.argsort(-sizes, kind="stable")[: count - len(starts)]
        starts = np.sort(np.append(starts, (starts + sizes // 2)[halved]))
    unit = np.empty(size, dtype=int)
    unit[order] = np.repeat(np.arange(count), np.diff(starts, append=size))
    return unit


@dataclass(frozen=True)
class Management:
    """`count` equal units, or else the `zones`, which number each patch's zone.

    Under `uniform` management every open unit has the same effort. Given with a unit for every
    patch, `zones` is a coarser management to compare against. With `positions`, the units are
    compact; without, they follow the order of the patches.
    """

    count: int | None
    uniform: bool = False
    zones: tuple[int, ...] | None = None
    positions: Array | None = field(default=None, compare=False)

    def unit_of_patch(self, n_patches: int) -> Array:
        if self.count is None:
            return np.array(self.zones)
        if self.positions is None:
            return equal_units(n_patches, self.count)
        return compact_units(self.positions, self.count)

    @property
    def unit_count(self) -> int:
        return self.count or len(set(self.zones or ()))

    def all_coarser(self, n_patches: int) -> list["Management"]:
        """Managements that allow only some of this one's plans, finest first."""
        counts = [self.count]
        if self.zones is not None and self.count == n_patches:
            counts.append(None)
        count = self.count
        while count and count % 2 == 0:
            count //= 2
            counts.append(count)
        if count != 1:
            counts.append(1)
        strategies = (True,) if self.uniform else (False, True)
        return [
            replace(self, count=count, uniform=uniform)
            for count in counts
            for uniform in strategies
        ][1:]

    def includes(self, other: "Management") -> bool:
        """Whether every plan of `other`, one of `all_coarser`, is allowed here too."""
        if other.count is None:
            nested = self.count is None or self.count == len(self.zones or ())
        else:
            nested = (self.count or 1) % other.count == 0
        return nested and (other.uniform or not self.uniform)


class Units:
    """A partition of the patches. The `closed` ones form one more unit, which is never fished."""

    def __init__(self, unit: Array, closed: Array) -> None:
        reserve = unit.max() + 1
        names, self.of_patch = np.unique(np.where(closed, reserve, unit), return_inverse=True)
        self.count = len(names)
        self.fishable: Array = names != reserve
        self.order = np.argsort(self.of_patch, kind="stable")
        self._starts = np.searchsorted(self.of_patch[self.order], np.arange(self.count))
        self._in_order = bool((np.diff(self.of_patch) >= 0).all())
        self._one_each = self._in_order and self.count == len(unit)

    @property
    def scatter(self) -> Array:
        """A number in 0–1 for each unit. Any range of them is spread evenly, by row and across."""
        return np.arange(self.count) * GOLDEN % 1

    def total(self, by_patch: Array) -> Array:
        if self._one_each:
            return by_patch
        return np.add.reduceat(self.sort(by_patch), self._starts, axis=-1)

    def sort(self, by_patch: Array) -> Array:
        """The patches, unit by unit."""
        return by_patch if self._in_order else by_patch.take(self.order, axis=-1)

    def to_patches(self, by_unit: Array) -> Array:
        return by_unit if self._one_each else by_unit.take(self.of_patch, axis=-1)
