"""The fish age by age: what they weigh, spawn and yield in a year, and how they grow older.

In each season a fish of age a dies at Z = M + Σ F·killed, over the gears. By Baranov's equation a
gear then lands F·landed·g(Z) from it, where g(Z) = (1 − exp(−Z))/Z.

Neighbouring ages that have the same Z in every season form a class, which needs one exponential.
A growth curve has two or three classes, so most of its year is matrix products.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from msyrun.arrays import Array
from msyrun.models.per_recruit import Life, Schedule

MOST_CLASSES = 6  # With more, it is quicker to take each age on its own.


class Cohorts:
    """`fish` is ages × cells, where a cell is one patch of one population in one row of a batch.

    Call `meet` with the year's fishing before asking for its totals, which are by cell.

    Args:
        schedules: The same fish, as each gear meets them.
    """

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self.schedule = own = schedules[0]
        # Seasons × ages × (nature, then each gear).
        rates = np.stack([own.mortality + 1e-300, *(each.killed for each in schedules)], axis=-1)
        starts_a_class = np.append(True, np.diff(rates, axis=1).any(axis=(0, 2)))
        starts_a_class |= starts_a_class.sum() > MOST_CLASSES
        self._class_of, self._rates = starts_a_class.cumsum() - 1, rates[:, starts_a_class]
        self._is_in_class = self._class_of == np.unique(self._class_of)[:, None]
        self._landed = np.array([each.landed for each in schedules])
        self.fish = self._felt = self._stayed = np.zeros(0)

    def meet(self, felt: Array) -> None:
        """Work out each class's fate under the efforts `felt`, as gears × cells."""
        if np.array_equal(felt, self._felt):
            return
        deaths = self._rates[..., :1] + np.dot(self._rates[..., 1:], felt)
        dying = -np.expm1(-deaths)
        self._felt, self._exposure, self._survival = felt, dying / deaths, 1 - dying[0]
        for season in range(1, len(deaths)):
            self._exposure[season] *= self._survival
            self._survival *= 1 - dying[season]
        self._spawning = None
        if (before := self.schedule.before_spawning).any():
            self._spawning = np.exp(-np.tensordot(before, deaths, 1))[None]

    def settle(self) -> None:
        """Fill the ages as one recruit a year would, if the fishing stayed as it is."""
        survival = self._survival[self._class_of]
        self.fish = np.insert(survival[:-1], 0, 1, axis=0).cumprod(axis=0)
        self.fish[-1] /= 1 - survival[-1] * self.schedule.plus_group

    def start(self, fish: Array, recruits: Array) -> None:
        """From these `fish`, whose first age holds the `recruits`."""
        self.fish, self._stayed = fish, fish[0] - recruits

    def enter(self, recruits: Array) -> None:
        """Fill the first age. Some fish have stayed in it if it is the plus group too."""
        self.fish[0] = recruits + self._stayed

    def biomass(self) -> Array:
        """As the year begins."""
        return self.schedule.weight @ self.fish

    def eggs(self) -> Array:
        if self._spawning is None:
            return self.schedule.eggs @ self.fish
        return self._total(self.schedule.eggs[None, None], self._spawning)[0]

    def catch_rate(self) -> Array:
        """Gears × cells: what each lands for a unit of the effort that the fish feel from it."""
        return self._total(self._landed, self._exposure)

    def age(self) -> None:
        """The survivors grow a year older. The first age is left for the next recruits."""
        older = self._survival[np.roll(self._class_of, 1)]
        older[0] = 0
        older[1:] *= self.fish[:-1]
        older[-1] += self.fish[-1] * self._survival[-1] * self.schedule.plus_group
        self.fish, self._stayed = older, older[0].copy()

    def _total(self, amounts: Array, factor: Array) -> Array:
        """Σ amount·factor·fish, for amounts by season and age, and a factor by season and class."""
        if len(self._is_in_class) > MOST_CLASSES:
            return np.tensordot(amounts, factor * self.fish, 2)
        weights = amounts[:, :, None] * self._is_in_class
        by_class = weights.reshape(-1, len(self.fish)) @ self.fish
        return (by_class.reshape(len(amounts), *factor.shape) * factor).sum(axis=(1, 2))


class AgeStructure:
    """The cohorts of all the populations, with arrays as batch × populations × patches.

    Populations whose lives are the same share their `Cohorts`, and each sex has its own.

    Args:
        gears: For each gear, each population's life as that gear meets it.
    """

    def __init__(self, gears: Sequence[Sequence[Life]]) -> None:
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

    def start(self, other: "AgeStructure", recruits: Array) -> None:
        """From the `settled` ages of the same fish under other gears, with so many recruits."""
        batch, _, patches = other._shape
        by_sex = defaultdict(list)
        for populations, cohorts in other._parts:
            fish = cohorts.fish.reshape(-1, batch, len(populations), patches)
            for index, population in enumerate(populations):
                by_sex[population].append(fish[:, :, index])
        for populations, cohorts in self._parts:
            own = recruits[:, populations]
            fish = own * np.stack([by_sex[each].pop(0) for each in populations], axis=2)
            cohorts.start(fish.reshape(len(fish), -1), own.ravel())

    def meet(self, felt: Array) -> None:
        """`felt` has the gears along a further first axis."""
        self._shape = felt.shape[1:]
        for populations, cohorts in self._parts:
            cohorts.meet(felt[:, :, populations].reshape(len(felt), -1))

    def enter(self, recruits: Array) -> None:
        for populations, cohorts in self._parts:
            cohorts.enter(recruits[:, populations].ravel())

    def total(self, amount: Callable[[Cohorts], Array], count: int = 1) -> Array:
        """Over the ages and sexes, with so many amounts along a further first axis."""
        batch, _, patches = self._shape
        totals = np.zeros((count, *self._shape))
        for populations, cohorts in self._parts:
            totals[:, :, populations] += amount(cohorts).reshape(count, batch, -1, patches)
        return totals

    def age(self) -> None:
        for _, cohorts in self._parts:
            cohorts.age()
