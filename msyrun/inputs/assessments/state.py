"""The fish that an assessment leaves, as the year after its last begins."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.inputs.assessments.layout import Layout
from msyrun.inputs.tables.age_columns import AgeColumns
from msyrun.models.cohorts import AgeStructure, Cohorts
from msyrun.models.per_recruit import Life

HIGHEST_RATE = 50.0


class State(NamedTuple):
    """`numbers` are a column by age. They give `eggs`, where the report has `stated_eggs`, or 0."""

    numbers: Array
    eggs: float
    stated_eggs: float


def state_of(layout: Layout, ages: AgeColumns, time: float, landings: float) -> State:
    """`time` is that of spawning, before which the fish may have to bear some of the `landings`."""
    life, year = ages.life(ages.values, True, time), layout.last_year + 1
    if (numbers := layout.numbers(year)) is None:
        if (last := layout.numbers(year - 1)) is None:
            raise layout.report.lacks(f"the rows for {year - 1} in NUMBERS_AT_AGE")
        fish = np.nan_to_num(_fish(ages, last), nan=layout.in_year(year - 1, "Recruit_0"))
        fished = _fished(life, fish, layout.in_year(year - 1, "retain(B)"))
        fished.age()
        numbers = np.zeros(last.shape)
        numbers[:, 1:, 0] = np.c_[ages.shares] * np.array(fished.fish()[0])[:, 1:, 0, 0]
    if not (np.isfinite(numbers).all() and numbers.min() >= 0):
        raise layout.report.error(
            "its NUMBERS_AT_AGE are no numbers. Check that the run converged."
        )
    eggs = _fished(life, np.nan_to_num(_fish(ages, numbers)), landings).total(Cohorts.eggs)
    return State(numbers.ravel(), eggs.item(), layout.in_year(year, "SpawnBio"))


def _fish(ages: AgeColumns, numbers: Array) -> Array:
    return replace(ages, values={"numbers": numbers.ravel()}).numbers()


def _fished(life: Life, fish: Array, landings: float) -> AgeStructure:
    """In a year in which they give these landings, or as much of them as they can."""
    from scipy.optimize import brentq

    ages, recruits = AgeStructure([[life]]), fish[:1, :1, None]
    ages.start([tuple(fish[..., None, None])], recruits)
    ages.enter(recruits)

    def excess(rate: float) -> float:
        ages.meet(np.full((1, 1, 1, 1), rate))
        return float(rate * ages.total(Cohorts.catch_rate).item() - landings)

    if excess(HIGHEST_RATE) > 0:
        excess(brentq(excess, 0, HIGHEST_RATE))
    return ages
