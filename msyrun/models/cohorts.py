"""The fish age by age: what they weigh, spawn and yield in a year, and how they grow older.

In each season a fish of age a dies at Z = M + Σ F·killed, over the gears. By Baranov's equation a
gear then lands F·landed·g(Z) from it, where g(Z) = (1 − exp(−Z))/Z.

Neighbouring ages that have the same Z in every season form a class, which needs one exponential.
A growth curve has two or three classes, so most of its year is matrix products.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from msyrun.arrays import Array
from msyrun.models.per_recruit import Life, Schedule

MOST_CLASSES = 6  # With more, it is quicker to take each age on its own.
LEAST_SURVIVAL = 1e-16  # Less is rounding, and a scale must stay above 0.
LEAST_SCALE = 1e-6  # The fish that are divided by it must fit in single precision.
SLIDE = 16  # Years, after which the fish are moved back to the end of their buffer.
ByAge = tuple[Array, ...]  # A population's fish for each of its schedules: ages × batch × patches.


class Cohorts:
    """`fish` is ages × cells, where a cell is one patch of one population in one row of a batch.

    Call `meet` with the year's fishing before asking for its totals, which are by cell. On a path,
    a year is `enter`, `meet`, the totals and `age`, and `fish` are divided by each cell's scale.

    Args:
        schedules: The same fish, as each gear meets them.
    """

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self.schedule = own = schedules[0]
        # Seasons × ages × (nature, then each gear).
        rates = np.stack([own.mortality + 1e-300, *(each.killed for each in schedules)], axis=-1)
        starts_a_class = np.append(True, np.diff(rates, axis=1).any(axis=(0, 2)))
        self._is_by_age = starts_a_class.sum() > MOST_CLASSES
        starts_a_class |= self._is_by_age
        self._class_of, self._growth = starts_a_class.cumsum() - 1, -rates[:, starts_a_class]
        self._classes = list(pairwise([*np.flatnonzero(starts_a_class), len(own.weight)]))
        self._landed = np.array([each.landed for each in schedules])
        self._spawns_at_once = not own.before_spawning.any()
        # The youngest classes may land nothing, and so need no place among the sums.
        first_landed = self._landed.any(axis=(0, 1)).argmax() if self._spawns_at_once else 0
        self._landing = slice(self._class_of[first_landed], None)
        # What one product with the fish gives: biomass and eggs, and then each class's amounts.
        amounts = np.vstack([*self._landed, *[own.eggs] * (not self._spawns_at_once)])
        is_in_class = self._class_of == np.unique(self._class_of)[self._landing, None]
        by_class = [] if self._is_by_age else amounts[:, None] * is_in_class
        self._weights = np.vstack([own.weight, own.eggs, *by_class])

    def meet(self, felt: Array) -> None:
        """Work out each class's fate. `felt` is a row of 1 for nature, and then gears × cells."""
        growth = self._growth @ felt
        change = np.expm1(growth)
        if not self._spawns_at_once:
            self._spawning = np.exp(np.tensordot(self.schedule.before_spawning, growth, 1))
        self._exposure = np.divide(change, growth, out=growth)
        self._survival = np.add(change, 1, out=change)[0]
        for season in range(1, len(growth)):
            self._exposure[season] *= self._survival
            self._survival *= change[season]

    def settle(self) -> None:
        """Fill the ages as one recruit a year would, if the fishing stayed as it is."""
        survival = self._survival[self._class_of]
        self.fish = np.insert(survival[:-1], 0, 1, axis=0).cumprod(axis=0)
        self.fish[-1] /= 1 - survival[-1] * self.schedule.plus_group
        self._sums, self._scale = self._weights @ self.fish, np.ones(1)

    def unscaled(self) -> Array:
        return self.fish * self._scale

    def start(self, fish: Array, recruits: Array) -> None:
        """From these `fish`, in their precision. Their first age holds the `recruits`.

        They lie in a longer buffer, and grow older by a window that slides along it. The oldest
        class has most ages, so its survival goes into the `_scale` of all, and it is left as it is.
        """
        self._buffer, self._first = np.concatenate([fish[:SLIDE], fish]), len(fish[:SLIDE])
        self.fish, self._stayed = self._buffer[self._first :], fish[0] - recruits
        self._scale, self._weights = np.ones(len(recruits)), self._weights.astype(fish.dtype)

    def enter(self, recruits: Array) -> None:
        """Fill the first age. Some fish have stayed in it if it is the plus group too."""
        np.add(recruits / self._scale, self._stayed, out=self.fish[0])
        self._sums = (self._weights[:, None] @ self.fish)[:, 0] * self._scale

    def biomass(self) -> Array:
        """As the year begins."""
        return self._sums[0]

    def eggs(self) -> Array:
        if self._spawns_at_once:
            return self._sums[1]
        if self._is_by_age:
            return self.schedule.eggs @ (self._spawning * self.fish)
        return np.einsum("kc,kc->c", self._sums[-len(self._classes) :], self._spawning)

    def catch_rate(self) -> Array:
        """Gears × cells: what each lands for a unit of the effort that the fish feel from it."""
        if self._is_by_age:
            exposed = (self._exposure * self.fish).reshape(self._landed[0].size, -1)
            return self._landed.reshape(len(self._landed), -1) @ exposed
        gears, exposure = len(self._landed), self._exposure[:, self._landing]
        by_class = self._sums[2 : 2 + gears * exposure[..., 0].size].reshape(gears, *exposure.shape)
        return np.einsum("gskc,skc->gc", by_class, exposure)

    def age(self) -> None:
        """The survivors grow a year older. The first age is left for the next recruits."""
        if self._is_by_age:
            self.fish *= self._survival
        else:
            self._scale *= (common := np.maximum(self._survival[-1], LEAST_SURVIVAL))
            for (first, last), survival in zip(self._classes[:-1], self._survival, strict=False):
                self.fish[first:last] *= np.divide(survival, common, dtype=self.fish.dtype)
        ages = len(self.fish)
        if not self._first or self._scale.min() < LEAST_SCALE:
            self._first, scale = len(self._buffer) - ages, self._scale.astype(self.fish.dtype)
            self._buffer[self._first :], self._scale[:] = self.fish * scale, 1
        oldest = self._buffer[self._first + ages - 1]
        self._first -= 1
        self.fish = self._buffer[self._first :][:ages]
        self._stayed = oldest.copy() if ages == 1 and self.schedule.plus_group else 0.0
        if self.schedule.plus_group:
            self.fish[-1] += oldest


class AgeStructure:
    """The cohorts of all the populations, with arrays as batch × populations × patches.

    Populations whose lives are the same share their `Cohorts`, and each sex has its own.

    Args:
        gears: For each gear, each population's life as that gear meets it.
    """

    def __init__(self, gears: Sequence[Sequence[Life]]) -> None:
        self._felt: Array = np.zeros(0)
        alike: dict[tuple[Life, ...], list[int]] = {}
        for population, lives in enumerate(zip(*gears, strict=True)):
            alike.setdefault(lives, []).append(population)
        self._parts = [
            (populations, Cohorts(schedules))
            for lives, populations in alike.items()
            for schedules in zip(*(life.schedules for life in lives), strict=True)
        ]

    @classmethod
    def settled(cls, gears: Sequence[Sequence[Life]], felt: Array) -> "AgeStructure":
        """As one recruit a year would leave it, if the fishing stayed as it is."""
        ages = cls(gears)
        ages.meet(felt)
        for _, cohorts in ages._parts:
            cohorts.settle()
        return ages

    def fish(self) -> list[ByAge]:
        """Of each population, once they have `settled` or aged."""
        *_, populations, patches = self._felt.shape
        found: list[ByAge] = [()] * populations
        for own, cohorts in self._parts:
            fish = cohorts.unscaled().reshape(len(cohorts.fish), -1, len(own), patches)
            for index, population in enumerate(own):
                found[population] += (fish[:, :, index],)
        return found

    def start(self, fish: Sequence[ByAge], recruits: Array) -> None:
        """From these fish, whose first age holds the `recruits`. One landscape serves a batch."""
        schedules = list(map(iter, fish))
        for populations, cohorts in self._parts:
            own = recruits[:, populations]
            by_age = np.stack([next(schedules[each]) for each in populations], axis=2)
            by_age = np.broadcast_to(by_age, (len(by_age), *own.shape))
            cohorts.start(by_age.reshape(len(by_age), -1), own.ravel())

    def meet(self, felt: Array) -> None:
        """`felt` has the gears along a further first axis."""
        if felt is not self._felt:
            self._felt, causes = felt, np.concatenate([np.ones(felt[:1].shape), felt])
            for populations, cohorts in self._parts:
                cohorts.meet(causes[:, :, _run(populations)].reshape(len(causes), -1))

    def enter(self, recruits: Array) -> None:
        for populations, cohorts in self._parts:
            cohorts.enter(recruits[:, _run(populations)].ravel())

    def total(self, amount: Callable[[Cohorts], Array], count: int = 1) -> Array:
        """Over the ages and sexes, with so many amounts along a further first axis."""
        _, batch, _, patches = self._felt.shape
        totals = np.zeros((count, *self._felt.shape[1:]))
        for populations, cohorts in self._parts:
            totals[:, :, _run(populations)] += amount(cohorts).reshape(count, batch, -1, patches)
        return totals

    def age(self) -> None:
        for _, cohorts in self._parts:
            cohorts.age()


def _run(populations: list[int]) -> slice | list[int]:
    """A slice is quicker, where one will do."""
    return slice(populations[0], populations[0] + 1) if len(populations) == 1 else populations
