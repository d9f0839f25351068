"""The effort that roaming fish feel, and where they are caught.

A fish keeps its home for life, where its eggs and biomass are counted. With the time shares H it
feels the effort Hf. Arrays are landscapes × populations × patches.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self
from weakref import WeakValueDictionary

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.content import digest_of
from msyrun.models.home_range import HomeRange

STILL = -1


class _TimeShares:
    """H for one range on one habitat. Fisheries share it, and a worker builds its own."""

    def __init__(self, home_range: HomeRange, habitat: Array) -> None:
        self._source = home_range, habitat

    @classmethod
    def of(cls, home_range: HomeRange, habitat: Array) -> "_TimeShares":
        return _IN_USE.setdefault(digest_of(home_range, habitat), cls(home_range, habitat))

    def __reduce__(self) -> tuple[Any, ...]:
        return _TimeShares.of, self._source

    @cached_property
    def by_home(self) -> Any:
        return self._source[0].time_shares(self._source[1])

    @cached_property
    def by_ground(self) -> Any:
        return self.by_home.T


_IN_USE = WeakValueDictionary[str, _TimeShares]()


@dataclass(frozen=True)
class Roaming(Rows):
    """`kind` is each population's place among the `distinct` time shares, or `STILL`."""

    distinct: tuple[_TimeShares, ...]
    kind: Array

    @classmethod
    def of(cls, ranges: Sequence[HomeRange | None], habitats: Sequence[Array]) -> Self:
        """Both are by population, and each habitat is landscapes × patches."""
        index: dict[_TimeShares, int] = {}
        kind = np.full((len(habitats[0]), len(ranges)), STILL)
        for population, (own, habitat) in enumerate(zip(ranges, habitats, strict=True)):
            if own is not None:
                shares = (_TimeShares.of(own, row) for row in habitat)
                kind[:, population] = [index.setdefault(each, len(index)) for each in shares]
        return cls(tuple(index), kind)

    @property
    def roams(self) -> Array:
        """By population, with one column."""
        return self.kind[..., None] != STILL

    @property
    def is_common(self) -> bool:
        """Whether all the populations of a landscape have the same time shares."""
        return bool((self.kind == self.kind[:, :1]).all())

    def felt(self, effort: Array) -> Array:
        """Hf, by home. There may be one effort for all the populations."""
        return self._each(lambda shares, columns: shares.by_home @ columns, effort)

    def visiting(self, by_home: Array) -> Array:
        """Hᵀx: how much of what the homes hold is in each patch at any time."""
        return self._each(lambda shares, columns: shares.by_ground @ columns, by_home)

    def within(self, group: Array) -> Array:
        """By home: the share of time spent in the patches of its own `group`."""

        def inside(shares: _TimeShares, columns: Array) -> Array:
            own = shares.by_home.copy()
            own.data *= np.repeat(group, np.diff(own.indptr)) == group[own.indices]
            return own @ columns

        return self._each(inside, np.ones((1, 1, len(group))))

    @cached_property
    def _lines(self) -> list[tuple[_TimeShares, Array | slice | int]]:
        """Each of the time shares in use, with its places among the landscapes × populations."""
        kind = self.kind.ravel()
        order = np.argsort(kind, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(kind[order], prepend=STILL)))[1:]
        return [(self.distinct[kind[g[0]]], _as_index(g)) for g in groups]

    def _each(self, product: Callable[[_TimeShares, Array], Array], values: Array) -> Array:
        """The `values` may have a further first axis, such as one for the gears."""
        result = np.empty((*values.shape[:-3], *self.kind.shape, values.shape[-1]))
        result[:] = values
        lines = result.reshape(-1, self.kind.size, values.shape[-1])
        for shares, alike in self._lines:
            for own in lines:
                own[alike] = product(shares, own[alike].T).T
        return result


def _as_index(places: Array) -> Array | slice | int:
    """One that copies nothing, if they are evenly spaced."""
    if len(steps := np.diff(places)) and not np.ptp(steps):
        return slice(places[0], places[-1] + 1, steps[0])
    return places if len(steps) else int(places[0])
