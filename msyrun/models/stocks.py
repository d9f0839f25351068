"""The fish on a path: one year of dying, spawning and growing older, under given efforts."""

from collections import deque
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.cohorts import AgeStructure, ByAge, Cohorts
from msyrun.models.community import by_population
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Outcome


class Fish(NamedTuple):
    """As year 1 begins: the fish of each age, that year's recruits, and those on their way."""

    by_age: list[ByAge]
    recruits: Array
    coming: Array


class Stocks:
    """The fish of every population at the start of a year. They change as the years pass.

    Args:
        fishing: The fleets and the equations.
        fish: Today's.

    Attributes:
        pay: Each fleet's in the last year that has passed, or else today's.
        luck: Batch × populations × 1: the factor on the recruits that are spawned this year.
    """

    def __init__(self, fishing: Fishing, fish: Fish) -> None:
        self._fishing, self._ages = fishing, AgeStructure(fishing.fleets.gears)
        self._recruits = np.broadcast_to(fish.recruits, fishing.unfished.shape)
        self._ages.start(fish.by_age, self._recruits)
        self.luck: Array | None = None
        self.pay = fishing.habits.pay if fishing.habits else np.zeros(1)
        first_ages = [life.schedules[0].first_age for life in fishing.fleets.gears[0]]
        self._enters_at_once = np.equal(first_ages, 0)[:, None]
        self._delays = [max(age, 1) for age in first_ages]
        # The recruits from each past year's eggs, the latest first.
        is_due = np.arange(max(self._delays))[:, None, None, None] + 1 == np.c_[self._delays]
        self._young = deque(np.where(is_due, self._recruits, fish.coming), len(is_due))

    def recruit(self, felt: Array) -> None:
        """Let this year's recruits enter: those spawned as many years ago as the first age.

        Where that is 0 they come from this year's eggs, and so depend on the effort `felt`. They
        cannot be their own parents, so last year's recruits stand in for them among the spawners.
        """
        self._recruits = self._young[0]
        for delay in set(self._delays) - {1}:
            is_due = np.equal(self._delays, delay)[:, None]
            self._recruits = np.where(is_due, self._young[delay - 1], self._recruits)
        self._ages.enter(self._recruits)
        if self._enters_at_once.any():
            young = self._offspring(self._eggs(felt))
            self._recruits = np.where(self._enters_at_once, young, self._recruits)
            self._ages.enter(self._recruits)

    def catch_rate(self, felt: Array) -> Array:
        """By gear and home: this year's catch for each unit of the effort `felt`."""
        self._ages.meet(felt)
        return self._ages.total(Cohorts.catch_rate, len(felt))

    def live(self, efforts: Array) -> Outcome:
        """Take the fish through one year under these efforts, and return what it brought."""
        fishing, felt = self._fishing, self._fishing.felt(efforts)
        self.recruit(felt)
        eggs, young = self._eggs(felt), self._recruits
        if not self._enters_at_once.all():
            young = self._offspring(eggs)
            np.copyto(young, self._recruits, where=self._enters_at_once)
        self._young.appendleft(young)
        catch_per_effort = fishing.catch_per_effort(self.catch_rate(felt))
        catches = by_population(efforts, len(self._delays)) * catch_per_effort
        self.pay = fishing.revenue_per_effort(catch_per_effort) if fishing.habits else self.pay
        [biomass] = self._ages.total(Cohorts.biomass)
        self._ages.age()
        fish = self._recruits, biomass, eggs
        return Outcome(fishing.fishery, fishing.fleets, efforts, catches, *fish)

    def _eggs(self, felt: Array) -> Array:
        self._ages.meet(felt)
        return self._ages.total(Cohorts.eggs)[0]

    def _offspring(self, eggs: Array) -> Array:
        young = self._fishing.community.offspring(eggs)
        return young if self.luck is None else young * self.luck
