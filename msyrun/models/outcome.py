"""What an effort leads to in a fishery: at equilibrium, or in a given year on the way there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models import path
from msyrun.models.community import Community, by_scenario
from msyrun.models.fishery import Fishery
from msyrun.models.per_recruit import PerRecruit

BREAK_EVEN = 1e-6  # Of the revenue: about what a fit or a fleet's equilibrium is known to.


def without_rounding(profit: Array, revenue: Array) -> Array:
    """A profit that is only rounding beside its revenue is 0."""
    return np.where(np.abs(profit) <= BREAK_EVEN * revenue, 0.0, profit)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A year's result by patch. `effort` is by scenario or for all, and the rest by population.

    Fish count at their home, but the `catch` where it is taken.
    """

    fishery: Fishery
    effort: Array
    recruits: Array
    biomass: Array
    catch: Array
    eggs: Array

    @cached_property
    def revenue(self) -> Array:
        """By scenario."""
        return self._revenue(self.catch)

    @cached_property
    def profit(self) -> Array:
        """By scenario."""
        profit: Array = self.revenue - self.fishery.cost * self.effort
        return profit

    @property
    def spawning_share(self) -> Array:
        """By population: its eggs as a share of unfished. NaN if it cannot persist even so."""
        return self.fishery.spawning_share(self.eggs.sum(axis=2))

    def _revenue(self, catch: Array) -> Array:
        return by_scenario(self.fishery.price * catch, len(self.fishery.scenarios))


@dataclass(frozen=True, eq=False)
class Equilibrium(Outcome):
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
        biomass, catch = each.biomass * recruits, fishery.landed(each.catch * recruits, effort)
        return cls(
            fishery,
            effort,
            recruits,
            biomass,
            catch,
            each.eggs * recruits,
            community,
            each,
            settlers,
        )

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
        profit = self._revenue(fishery.visiting(self.recruits * rate)) - fishery.cost
        return np.where(fishery.area > 0, ratio(profit, fishery.area), np.nan)


def years_after(fishery: Fishery, before: Array, effort: Array) -> Iterator[Iterator[path.State]]:
    """Each population's years under `effort`, from its equilibrium under the effort `before`.

    Both efforts are as in an `Outcome`, but the catch is by home.
    """
    shape = fishery.unfished.capacity.shape
    old, new = (np.broadcast_to(fishery.felt(each), shape) for each in (before, effort))
    for population, coast in enumerate(fishery.coasts()):
        afresh = replace(coast, dispersal=coast.dispersal.restarted())
        yield path.years(afresh, old[:, population], new[:, population])


def in_year(fishery: Fishery, before: Array, effort: Array, year: Array) -> Outcome:
    """Each landscape in its own `year` of `years_after`."""
    states = np.full((4, *fishery.unfished.capacity.shape), np.nan)
    for population, years in enumerate(years_after(fishery, before, effort)):
        for number, state in enumerate(islice(years, int(year.max())), 1):
            if (due := year == number).any():
                states[:, due, population] = np.array(state)[:, due]
    recruits, biomass, catch, eggs = states
    return Outcome(fishery, effort, recruits, biomass, fishery.landed(catch, effort), eggs)


def yearly_totals(fishery: Fishery, before: Array, after: Array, count: int) -> dict[str, Array]:
    """One landscape's totals for so many years, averaged over the scenarios.

    The `spawning_share` is that of the weakest population.
    """
    catch, biomass, eggs = totals = np.zeros((3, 1, len(fishery.populations), count))
    for population, years in enumerate(years_after(fishery, before, after)):
        for index, state in enumerate(islice(years, count)):
            totals[:, 0, population, index] = (
                state.catch.sum(),
                state.biomass.sum(),
                state.eggs.sum(),
            )
    [revenue], costs = fishery.mean(fishery.price * catch), fishery.expected(fishery.cost * after)
    return {
        "catch": fishery.mean(catch)[0],
        "profit": without_rounding(revenue - costs.sum(), revenue),
        "biomass": fishery.mean(biomass)[0],
        "revenue": revenue,
        "spawning_share": np.fmin.reduce(fishery.spawning_share(eggs[0].T), axis=1),
    }


def stranded_share(fishery: Fishery, before: Array, after: Array) -> float:
    """The most of any population's recruits under `after` in patches that `before` empties.

    No larvae reach an empty patch from a living one, so it stays empty under any effort.
    """
    old, new = (Equilibrium.of(fishery, effort).recruits for effort in (before, after))
    return float(ratio((new * (old == 0)).sum(axis=2), new.sum(axis=2)).max())
