"""A stock year by year, from its equilibrium under one effort to life under another."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.coast import Coast


class State(NamedTuple):
    """Landscapes × patches. Biomass is at the start of the year."""

    recruits: Array
    biomass: Array
    catch: Array
    eggs: Array


def years(coast: Coast, before: Array, after: Array) -> Iterator[State]:
    """Years 1, 2, … under the effort `after`. Only the current one is held in memory."""
    life = coast.life_history
    recruits = coast.recruits(coast.settlers(life.per_recruit(before).eggs))
    past, now = life.year(before), life.year(after)
    ages = past.survival.shape[-1] // past.groups
    youngest, oldest = (..., slice(None, None, ages)), (..., slice(ages - 1, None, ages))
    survival = past.survival.reshape(*before.shape, past.groups, ages)
    alive = np.cumprod(np.insert(survival[..., :-1], 0, 1, -1), axis=-1)
    fish: Array = recruits[..., None] * alive.reshape(past.survival.shape)
    if past.plus_group:
        fish[oldest] /= 1 - past.survival[oldest]
    fish[youngest], first_eggs = 0, now.eggs[youngest].sum(axis=-1)
    # Eggs become recruits after as many years as the first age.
    waiting = deque([recruits] * now.first_age)

    def offspring(eggs: Array) -> Array:
        return coast.recruits(coast.survival * coast.dispersal.spread(eggs))

    while True:
        # At age 0, this year's eggs give this year's recruits. Those cannot be their own
        # parents, so any eggs of theirs count in the next year.
        if now.first_age:
            recruits = waiting.popleft()
        else:
            recruits = offspring(np.vecdot(fish, now.eggs) + recruits * first_eggs)
        fish[youngest] += recruits[..., None]
        eggs = np.vecdot(fish, now.eggs)
        if now.first_age:
            waiting.append(offspring(eggs))
        yield State(recruits, fish @ now.weight, np.vecdot(fish, now.catch), eggs)
        fish *= now.survival
        staying = fish[oldest] * now.plus_group
        fish[..., 1:] = fish[..., :-1]
        fish[youngest] = 0
        fish[oldest] += staying
