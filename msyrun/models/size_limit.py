"""A size limit: the young fish that a gear meets are released, and a share of them die."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.age_table import AgeTable, AgeTables
from msyrun.models.per_recruit import Life, Schedule

HARDLY_LANDED = 0.02  # Of what a gear lands at its best age.


@dataclass(frozen=True)
class SizeLimited(AgeTables):
    """`counted` has the same deaths, and as its catch all that counts towards a catch limit."""

    counted: AgeTables


def size_limited(life: Life, legal_age: int, release_mortality: float) -> Life:
    """The same life if nothing younger than the `legal_age` is landed of it."""
    limited, counted, is_changed = [], [], False
    for own in life.schedules:
        is_young = own.first_age + np.arange(len(own.weight)) < legal_age
        is_changed |= bool((own.landed * is_young).any())
        spared = is_young * (1 - release_mortality)
        killed = own.killed - spared * (own.killed - own.discarded)
        limited.append(_table(own, killed, own.landed * ~is_young))
        counted.append(_table(own, killed, own.landed * (1 - spared)))
    return SizeLimited(tuple(limited), AgeTables(tuple(counted))) if is_changed else life


def with_dead_releases(life: Life) -> Life:
    return life.counted if isinstance(life, SizeLimited) else life


def _table(own: Schedule, killed: Array, landed: Array) -> AgeTable:
    """The schedule with these deaths and landings. Its rates are by season, whatever its length."""
    seasons = len(killed)
    spawning = int(np.flatnonzero(own.before_spawning).max(initial=0))

    def by_step(values: Array) -> tuple[float, ...]:
        return tuple(np.broadcast_to(values, killed.shape).T.ravel().tolist())

    return AgeTable(
        first_age=own.first_age,
        natural_mortality=by_step(seasons * own.mortality),
        weight=by_step(own.weight),
        catch_weight=by_step(ratio(landed, killed)),
        eggs=by_step(own.eggs),
        selectivity=by_step(seasons * killed),
        discard_selectivity=by_step(np.zeros(1)),
        plus_group=own.plus_group,
        spawning_time=(spawning + 0.5) / seasons,
        seasons=(1 / seasons,) * seasons,
        spawning_stretch=2 * float(own.before_spawning[spawning]),
    )


def legal_ages(lives: Iterable[Life]) -> list[int]:
    """Of one stock under some gears: the youngest age landed, then each limit that spares more."""
    shares: dict[int, float] = {}
    for own in (schedule for life in lives for schedule in life.schedules):
        landed = ((own.killed - own.discarded) * (own.landed > 0)).sum(axis=0)
        for age, share in enumerate(ratio(landed, landed.max()), own.first_age):
            shares[age] = max(share, shares.get(age, 0))
    youngest = min((age for age in shares if shares[age] > 0), default=0)
    return [youngest, *(age for age in sorted(shares) if shares.get(age - 1, 0) > HARDLY_LANDED)]
