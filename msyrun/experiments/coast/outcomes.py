"""What an effort leads to: at equilibrium, or in a given year on the way there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.experiments.base import one_row
from msyrun.experiments.coast.landscapes import Landscapes, landscapes
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.models import path
from msyrun.models.community import by_scenario
from msyrun.models.fishers import LEAST_EFFORT
from msyrun.table import Table


@dataclass(frozen=True)
class Outcome:
    """`effort` is by scenario or for all, and the rest by population. All are by patch."""

    found: Landscapes
    effort: Array
    recruits: Array
    biomass: Array
    catch: Array
    egg_value: Array | None = None

    def profit(self) -> Array:
        """By scenario and patch."""
        revenue = by_scenario(self.found.price * self.catch, self.found.cost.shape[1])
        profit: Array = revenue - self.found.cost * self.effort
        return profit

    def profit_per_effort(self) -> Array:
        """By scenario and patch. In one that is not fished, it is that of the first boat there."""
        effort = np.maximum(_by_population(self.found, self.effort), LEAST_EFFORT)
        catch = self.recruits * self.found.community.lives.per_recruit(effort).catch / effort
        revenue = by_scenario(self.found.price * catch, self.found.cost.shape[1])
        profit: Array = revenue - self.found.cost
        return profit


def _by_population(found: Landscapes, effort: Array) -> Array:
    return effort if effort.shape[1] == 1 else np.repeat(effort, found.stocks, axis=1)


def at_equilibrium(
    found: Landscapes, effort: Array, known_settlers: Array | None, with_eggs: bool
) -> Outcome:
    community = found.community
    each = community.lives.per_recruit(_by_population(found, np.nan_to_num(effort)))
    settlers = community.settlers(each.eggs) if known_settlers is None else known_settlers
    recruits = community.recruits(settlers)
    value = (
        community.egg_value(settlers, each.eggs, found.price * each.catch) if with_eggs else None
    )
    return Outcome(found, effort, recruits, each.biomass * recruits, each.catch * recruits, value)


def in_year(settled: Outcome, before: Array, year: Array) -> Outcome:
    """Each row in its own `year`, on the way from the equilibrium under the effort `before`."""
    found, states = settled.found, np.full((3, *settled.catch.shape), np.nan)
    after = np.broadcast_to(_by_population(found, settled.effort), settled.catch.shape)
    for population in range(after.shape[1]):
        years = path.years(found.community.coast(population), before, after[:, population])
        for number, state in enumerate(islice(years, int(year.max())), 1):
            if (due := year == number).any():
                states[:, due, population] = np.array(state)[:, due]
    return replace(settled, recruits=states[0], biomass=states[1], catch=states[2])


def yearly_totals(
    point: CoastParameters, before: Array, efforts: Sequence[Array], count: int
) -> Iterator[Table]:
    """Catch, profit and biomass for so many years of each effort, averaged over the scenarios."""
    found = landscapes(one_row(point))
    for after in efforts:
        totals = np.zeros((2, 1, found.price.shape[1], count))
        for population in range(found.price.shape[1]):
            years = path.years(found.community.coast(population), before[None], after[None])
            for index, state in enumerate(islice(years, count)):
                totals[:, 0, population, index] = state.catch.sum(), state.biomass.sum()
        catch, biomass = totals
        profit = found.mean(found.price * catch) - found.expected(found.cost) @ after
        columns = {"catch": found.mean(catch), "profit": profit, "biomass": found.mean(biomass)}
        yield {"year": np.arange(1, count + 1)} | {name: each[0] for name, each in columns.items()}


def stranded_share(point: CoastParameters, before: Array, after: Array) -> float:
    """The most of any population's recruits under `after` in patches that `before` empties.

    No larvae reach an empty patch from a living one, so it stays empty under any effort.
    """
    found = landscapes(one_row(point))
    old, new = (at_equilibrium(found, f[None, None], None, False).recruits for f in (before, after))
    return float(ratio((new * (old == 0)).sum(axis=2), new.sum(axis=2)).max())
