"""What an effort leads to in a year, patch by patch: at equilibrium, or on the way there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.community import Community, by_scenario, summed
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fleets
from msyrun.models.per_recruit import PerRecruit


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
    """The year that repeats itself under one fleet's steady effort, solved by Newton's method."""

    community: Community
    per_recruit: PerRecruit
    settlers: Array

    @classmethod
    def of(cls, fishery: Fishery, effort: Array, settlers: Array | None = None) -> "Equilibrium":
        """`effort` is landscapes × (1 or scenarios) × patches. Known `settlers` save a solve."""
        community = fishery.community()
        each = community.life_histories.per_recruit(fishery.felt(np.nan_to_num(effort)))
        settlers = community.settlers(each.eggs) if settlers is None else settlers
        recruits = community.recruits(settlers)
        fishing = effort[:, None], fishery.landed(each.catch * recruits, effort)[:, None]
        fish = recruits, each.biomass * recruits, each.eggs * recruits
        return cls(fishery, Fleets.of(fishery), *fishing, *fish, community, each, settlers)

    @cached_property
    def egg_value(self) -> Array:
        """What one more egg spawned in a patch adds to the profit, with the effort unchanged."""
        worth = self.fishery.price * self.per_recruit.catch
        return self.community.egg_value(self.settlers, self.per_recruit.eggs, worth)

    def profit_per_effort(self) -> Array:
        """By scenario, for each unit of the fleet. In an unfished patch it is the first boat's.

        It is NaN where there is no ground to fish.
        """
        fishery = self.fishery
        rate = self.community.life_histories.catch_rate(fishery.felt(self.effort)).rate
        revenue = fishery.price * fishery.visiting(self.recruits * rate)
        profit = by_scenario(revenue, len(fishery.scenarios)) - fishery.cost
        return np.where(fishery.area > 0, ratio(profit, fishery.area), np.nan)
