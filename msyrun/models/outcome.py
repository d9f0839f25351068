"""What an effort leads to in a year, patch by patch: at equilibrium, or on the way there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.cohorts import AgeStructure, Cohorts
from msyrun.models.community import Community, by_population, by_scenario, summed
from msyrun.models.fishers import Pay
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing, Fleets


@dataclass(frozen=True, eq=False)
class Outcome:
    """A year's result by patch. `Accounts` has its totals.

    Attributes:
        efforts: Batch × fleets × (1 or scenarios) × patches.
        catches: Batch × fleets × populations × patches, by the patch where they are taken.
        recruits: Batch × populations × patches, by home.
        biomass: Likewise, as the year begins.
        eggs: Likewise.
    """

    fishery: Fishery
    fleets: Fleets
    efforts: Array
    catches: Array
    recruits: Array
    biomass: Array
    eggs: Array

    @property
    def effort(self) -> Array:
        """Of all the fleets together."""
        return summed(self.efforts.swapaxes(1, 2))

    @property
    def catch(self) -> Array:
        """Of all the fleets together."""
        return summed(self.catches.swapaxes(1, 2))

    @property
    def revenue(self) -> Array:
        """Batch × scenarios × patches."""
        revenues = by_scenario(self.fleets.price * self.catches, len(self.fishery.scenarios))
        return summed(revenues.swapaxes(1, 2))

    @property
    def costs(self) -> Array:
        """Batch × scenarios × patches."""
        return summed((self.fleets.cost * self.efforts).swapaxes(1, 2))

    @property
    def spawning_share(self) -> Array:
        """By population: its eggs as a share of unfished. NaN if it cannot persist even so."""
        unfished = self.fishery.unfished.eggs
        return np.where(unfished > 0, ratio(self.eggs.sum(axis=2), unfished), np.nan)


@dataclass(frozen=True, eq=False)
class Equilibrium(Outcome):
    """The year that repeats itself under steady efforts, solved by Newton's method.

    `worth` is the revenue that a recruit brings in its lifetime, by home.
    """

    community: Community
    eggs_per_recruit: Array
    worth: Array
    settlers: Array

    @classmethod
    def of(cls, fishery: Fishery, effort: Array, settlers: Array | None = None) -> "Equilibrium":
        """For an unnamed fleet, whose totals per recruit have closed forms.

        `effort` is landscapes × (1 or scenarios) × patches. Known `settlers` save a solve.
        """
        community = fishery.community()
        each = community.life_histories.per_recruit(fishery.felt(np.nan_to_num(effort)))
        settlers = community.settlers(each.eggs) if settlers is None else settlers
        recruits = community.recruits(settlers)
        fishing = effort[:, None], fishery.landed(each.catch * recruits, effort)[:, None]
        fish = recruits, each.biomass * recruits, each.eggs * recruits
        fleets, worth = Fleets.of(fishery), fishery.price * each.catch
        return cls(fishery, fleets, *fishing, *fish, community, each.eggs, worth, settlers)

    @classmethod
    def under(cls, fishing: Fishing, efforts: Array, near: Array | None = None) -> "Equilibrium":
        """For any fleets, age by age. Settlers that are `near` the answer save time."""
        fleets, community, known = fishing.fleets, fishing.community, np.nan_to_num(efforts)
        ages = AgeStructure.settled(fleets.gears, fishing.felt(known))
        [eggs], [biomass] = ages.total(Cohorts.eggs), ages.total(Cohorts.biomass)
        rate = ages.total(Cohorts.catch_rate, len(fleets.gears))
        settlers = community.settlers(eggs, near)
        recruits, populations = community.recruits(settlers), eggs.shape[1]
        catches = by_population(efforts, populations) * fishing.catch_per_effort(rate * recruits)
        worth = (rate * fishing.felt(fleets.price * by_population(known, populations))).sum(axis=0)
        fish = recruits, biomass * recruits, eggs * recruits
        return cls(
            fishing.fishery, fleets, efforts, catches, *fish, community, eggs, worth, settlers
        )

    @cached_property
    def egg_value(self) -> Array:
        """What one more egg spawned in a patch adds to the profit, with the effort unchanged."""
        return self.community.egg_value(self.settlers, self.eggs_per_recruit, self.worth)

    def pay(self, fishing: Fishing) -> Pay:
        """In an unfished patch it is the first boat's."""
        rate, decay, _ = fishing.per_recruit(fishing.felt(self.efforts))
        return fishing.pay(self.efforts, self.recruits * rate, decay)
