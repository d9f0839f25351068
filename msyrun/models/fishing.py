"""Fleets at work on the stocks: from their efforts to what the fish feel, and back to their pay.

With the catchability qᵍ and the efforts fᵍ of the fleets that share a gear, a fish of home i feels

    Σᵍ qᵍ·Σⱼ Hᵢⱼ fᵍⱼ

from that gear, where H has the shares of its time in each patch. If a unit of that lands c from
each home, fleet g lands qᵍ·fᵍⱼ·(Hᵀc)ⱼ in patch j. Both a year and the long run go through here.

Efforts are batch × fleets × scenarios × patches. What is by gear is gears × batch × populations ×
patches.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.cohorts import AgeStructure, Cohorts
from msyrun.models.community import CatchRate, Community, LifeHistories
from msyrun.models.fishers import Fishers, Grounds, Habits, Pay
from msyrun.models.fishery import Fishery
from msyrun.models.package import Package
from msyrun.models.per_recruit import Life
from msyrun.models.roaming import Roaming
from msyrun.models.size_limit import with_dead_releases

USUAL_RATE = 0.2  # An F by which to size steps and errors.
NUDGE = 1e-4  # Of that: the step over which the decay of a catch rate is measured.
NO_LIMIT = 1e100  # On effort. It stays finite, so that none of it is 0.


@dataclass(frozen=True)
class Fleets(Rows):
    """The fleets of a fishery, side by side. Those that select the same ages share a gear.

    Attributes:
        gears: For each gear, each population's life as a function of the effort felt from it.
        gear_of: Each fleet's place among the gears.
        counted_of: Likewise, the gear whose catch is what a catch limit counts of that fleet's.
        catchability: Batch × fleets × populations × 1: the effort felt from a unit of its own.
        price: Of its catch, likewise.
        cost: Batch × fleets × scenarios × patches: of a whole patch, for a year at an effort of 1.
    """

    gears: tuple[tuple[Life, ...], ...]
    gear_of: tuple[int, ...]
    counted_of: tuple[int, ...]
    catchability: Array
    price: Array
    cost: Array

    @classmethod
    def of(cls, fishery: Fishery, counts_releases: bool = False) -> Self:
        """If it `counts_releases`, those that die are the catch of a gear that nobody uses."""
        stocks, price = fishery.populations, fishery.price[:, None]
        lives, catchability = [[each.life for each in stocks]], np.ones(price.shape)
        if fishery.fleet_names:
            by_fleet = zip(*(each.fleets for each in fishery.scenarios), strict=True)
            targets = [[target for fleet in own for target in fleet.targets] for own in by_fleet]
            lives = [[each.life for each in own] for own in targets]
            numbers = [[(each.price, each.catchability) for each in own] for own in targets]
            price, catchability = np.moveaxis(np.array(numbers), 2, 0)[:, None, :, :, None]
        gears: dict[tuple[Life, ...], int] = {}

        def place(own: Iterable[Life]) -> int:
            gear = tuple(each.fished(life) for each, life in zip(stocks, own, strict=True))
            return gears.setdefault(gear, len(gears))

        gear_of = counted_of = tuple(map(place, lives))
        if counts_releases:
            counted_of = tuple(place(map(with_dead_releases, own)) for own in lives)
        cost = np.broadcast_to(fishery.cost[:, None], (*price.shape[:2], *fishery.cost.shape[1:]))
        return cls(tuple(gears), gear_of, counted_of, catchability, price, cost)


@dataclass(frozen=True)
class Fishing(Rows):
    """A fishery's equations under a batch of packages. Rows can be taken from it as they settle.

    `unfished` has the recruits without fishing, and `area` is batch × patches. The `habits` are
    there for habitual fishers, once it is known where the years start from.
    """

    fishery: Fishery
    fishers: Fishers
    package: Package
    fleets: Fleets
    community: Community
    roaming: Roaming | None
    unfished: Array
    area: Array
    habits: Habits | None = None

    @classmethod
    def of(cls, fishery: Fishery, fishers: Fishers, package: Package) -> Self:
        """With one package for each of the fishery's landscapes."""
        area, unfished = np.tile(fishery.area, (len(fishery), 1)), fishery.unfished.recruits
        fleets = Fleets.of(fishery, counts_releases=package.catch_limit is not None)
        parts = fleets, fishery.community(), fishery.roaming
        return cls(fishery, fishers, package, *parts, unfished, area)

    def under(self, packages: Package) -> Self:
        """The first landscape under each of many packages."""
        return replace(self.take(np.zeros(len(packages), dtype=int)), package=packages)

    @property
    def usual_effort(self) -> float:
        return min(USUAL_RATE / (self.fishery.catchability.max() or 1), self.package.max_effort)

    @property
    def nudge(self) -> float:
        return NUDGE * self.usual_effort

    def grounds(self) -> Grounds:
        package, area = self.package, self.area[:, None, None]
        is_open = ~self.fishery.shut_out(package)[:, :, None] & (area > 0)
        room, size, effort = package.max_effort * is_open, np.zeros(1), np.zeros(1)
        if habits := self.habits:
            share = np.ones((1, 1)) if package.fleet_share is None else package.fleet_share
            room, cost = NO_LIMIT * is_open, ratio(self.fleets.cost, habits.days)
            return Grounds(room, habits.days, cost, share[..., None, None], effort, habits)
        if package.size is not None:
            size = np.minimum(package.size[:, None, None], np.vecdot(room, area))[..., None]
        if package.effort is not None:
            effort = package.effort[:, None] * is_open
        return Grounds(room, area, self.fleets.cost * self._per_area, size, effort)

    def felt(self, efforts: Array) -> Array:
        """By gear: the effort that the fish of each home feel."""
        batch, populations, patches = self.unfished.shape
        weights = self._by_gear.reshape(
            *self._by_gear.shape[:2], efforts.shape[2], -1, efforts.shape[1]
        )
        by_gear = (weights @ efforts.swapaxes(1, 2)).reshape(-1, batch, populations, patches)
        return self.roaming.felt(by_gear) if self.roaming else by_gear

    @cached_property
    def _by_gear(self) -> Array:
        """Gears × batch × populations × fleets: the catchability of those that use each."""
        uses = np.arange(len(self.fleets.gears))[:, None] == self.fleets.gear_of
        return uses[:, None, None] * self.fleets.catchability[..., 0].swapaxes(1, 2)

    def per_recruit(self, felt: Array) -> CatchRate:
        """A recruit's lifetime under the efforts `felt`: its catch rate by gear, and its eggs.

        One gear has closed forms. With several, the ages are followed as in a year.
        """
        if len(felt) == 1:
            rate, decay, eggs = LifeHistories.of(self.fleets.gears[0]).catch_rate(felt[0])
            return CatchRate(rate[None], decay[None], eggs)
        ages = [AgeStructure.settled(self.fleets.gears, f) for f in (felt + self.nudge, felt)]
        further, rate = (each.total(Cohorts.catch_rate, len(felt)) for each in ages)
        decay = ratio(rate - further, rate) / self.nudge
        return CatchRate(rate, decay, ages[1].total(Cohorts.eggs)[0])

    def catch_per_effort(self, catch_rate: Array, gears: Sequence[int] = ()) -> Array:
        """Batch × fleets × populations × patches, from each gear's catch per felt effort.

        Each fleet lands that of its own gear, unless other `gears` are given.
        """
        visiting = self.roaming.visiting(catch_rate) if self.roaming else catch_rate
        by_fleet = visiting if len(visiting) == 1 else visiting[list(gears or self.fleets.gear_of)]
        return self.fleets.catchability * by_fleet.swapaxes(0, 1)

    def pay(self, efforts: Array, catch_rate: Array, decay: Array) -> Pay:
        """From each gear's catch rate by home, and the share by which more effort would lower it.

        The fall only guides a step, so visiting fish are taken to thin out as those at home do.
        """
        fleets, landed = self.fleets, self.catch_per_effort(catch_rate)
        fall = landed * fleets.catchability * decay[list(fleets.gear_of)].swapaxes(0, 1)
        return Pay(efforts, self.revenue_per_effort(landed), self.revenue_per_effort(fall))

    def revenue_per_effort(self, catch_per_effort: Array) -> Array:
        """By scenario, for each unit of fished area."""
        shape = *self.fleets.cost.shape[:3], -1
        by_stock = catch_per_effort.reshape(*shape, catch_per_effort.shape[3])
        return (self.fleets.price.reshape(*shape[:3], 1, -1) @ by_stock)[..., 0, :] * self._per_area

    @cached_property
    def _per_area(self) -> Array:
        return ratio(np.ones(1), self.area[:, None, None])
