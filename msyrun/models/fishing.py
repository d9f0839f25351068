"""Fleets at work on the stocks: from their efforts to what the fish feel, and back to their pay.

With the catchability qᵍ and the efforts fᵍ of the fleets that share a gear, a fish of home i feels

    Σᵍ qᵍ·Σⱼ Hᵢⱼ fᵍⱼ

from that gear, where H has the shares of its time in each patch. If a unit of that lands c from
each home, fleet g lands qᵍ·fᵍⱼ·(Hᵀc)ⱼ in patch j. Both a year and the long run go through here.

Efforts are batch × fleets × scenarios × patches. What is by gear is gears × batch × populations ×
patches.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.cohorts import AgeStructure, Cohorts
from msyrun.models.community import CatchRate, Community, LifeHistories, by_population, by_scenario
from msyrun.models.fishers import Fishers, Grounds, Pay
from msyrun.models.fishery import Fishery
from msyrun.models.package import Package
from msyrun.models.per_recruit import Life
from msyrun.models.roaming import Roaming

USUAL_RATE = 0.2  # An F by which to size steps and errors.
NUDGE = 1e-4  # Of that: the step over which the decay of a catch rate is measured.


@dataclass(frozen=True)
class Fleets(Rows):
    """The fleets of a fishery, side by side. Those that select the same ages share a gear.

    Attributes:
        gears: For each gear, each population's life as a function of the effort felt from it.
        gear_of: Each fleet's place among the gears.
        catchability: Batch × fleets × populations × 1: the effort felt from a unit of its own.
        price: Of its catch, likewise.
        cost: Batch × fleets × scenarios × patches: of a whole patch, for a year at an effort of 1.
    """

    gears: tuple[tuple[Life, ...], ...]
    gear_of: tuple[int, ...]
    catchability: Array
    price: Array
    cost: Array

    @classmethod
    def of(cls, fishery: Fishery) -> Self:
        gear = tuple(each.fished_life for each in fishery.populations)
        price = fishery.price[:, None]
        return cls((gear,), (0,), np.ones(price.shape), price, fishery.cost[:, None])


@dataclass(frozen=True)
class Fishing(Rows):
    """A fishery's equations under a batch of packages. Rows can be taken from it as they settle.

    `unfished` has the recruits without fishing, and `area` is batch × patches.
    """

    fishery: Fishery
    fishers: Fishers
    package: Package
    fleets: Fleets
    community: Community
    roaming: Roaming | None
    unfished: Array
    area: Array

    @classmethod
    def of(cls, fishery: Fishery, fishers: Fishers, package: Package) -> Self:
        """With one package for each of the fishery's landscapes."""
        area, unfished = np.tile(fishery.area, (len(fishery), 1)), fishery.unfished.recruits
        parts = Fleets.of(fishery), fishery.community(), fishery.roaming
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
        is_open = ~package.closed[:, None, None] & (area > 0)
        room, size, effort = package.max_effort * is_open, np.zeros(1), np.zeros(1)
        if package.size is not None:
            size = np.minimum(package.size[:, None, None], np.vecdot(room, area))[..., None]
        if package.effort is not None:
            effort = package.effort[:, None] * is_open
        return Grounds(room, area, self.fleets.cost * self._per_area, size, effort)

    def felt(self, efforts: Array) -> Array:
        """By gear: the effort that the fish of each home feel."""
        each = self.fleets.catchability * by_population(efforts, self.unfished.shape[1])
        by_gear = np.zeros((len(self.fleets.gears), *self.unfished.shape))
        for fleet, gear in enumerate(self.fleets.gear_of):
            by_gear[gear] += each[:, fleet]
        return np.array([self.roaming.felt(f) for f in by_gear]) if self.roaming else by_gear

    def per_recruit(self, felt: Array) -> CatchRate:
        """A recruit's lifetime under the efforts `felt`: its catch rate by gear, and its eggs.

        One gear has closed forms. With several, the ages are followed as in a year.
        """
        if len(felt) == 1:
            rate, decay, eggs = LifeHistories.of(self.fleets.gears[0]).catch_rate(felt[0])
            return CatchRate(rate[None], decay[None], eggs)
        ages, rates = AgeStructure(self.fleets.gears), []
        for effort in felt + self.nudge, felt:
            ages.meet(effort)
            ages.fill(Cohorts.settle, np.ones(felt.shape[1:]))
            rates.append(ages.total(Cohorts.catch_rate, len(felt)))
        decay = ratio(rates[1] - rates[0], rates[1]) / self.nudge
        return CatchRate(rates[1], decay, ages.total(Cohorts.eggs)[0])

    def catch_per_effort(self, catch_rate: Array) -> Array:
        """Batch × fleets × populations × patches, from each gear's catch per felt effort."""
        visiting = [self.roaming.visiting(c) for c in catch_rate] if self.roaming else catch_rate
        by_fleet = [visiting[gear] for gear in self.fleets.gear_of]
        return self.fleets.catchability * np.stack(by_fleet, axis=1)

    def pay(self, efforts: Array, catch_rate: Array, decay: Array) -> Pay:
        """From each gear's catch rate by home, and the share by which more effort would lower it.

        The fall only guides a step, so visiting fish are taken to thin out as those at home do.
        """
        fleets, scenarios = self.fleets, self.fleets.cost.shape[2]
        revenue = fleets.price * self.catch_per_effort(catch_rate)
        fall = revenue * fleets.catchability * decay[list(fleets.gear_of)].swapaxes(0, 1)
        return Pay(
            efforts, *(by_scenario(each, scenarios) * self._per_area for each in (revenue, fall))
        )

    @cached_property
    def _per_area(self) -> Array:
        return ratio(np.ones(1), self.area[:, None, None])
