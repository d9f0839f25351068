"""The year, fish by fish beside its slow twin; and the long run as the end of a path."""

from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pytest
from helpers import let_roam, mixed_fishery
from literal import LiteralYears, random_ages

from msyrun.api import question
from msyrun.models.age_table import AgeTable, AgeTables
from msyrun.models.fishers import MANAGED, MOBILE, OPEN_ACCESS
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import settled_efforts
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.models.size_limit import size_limited
from msyrun.models.start import Start
from msyrun.models.year import path

SIZE, MOST = 5, 1.5
KINDS = pytest.mark.parametrize("fishers", [MANAGED, MOBILE, OPEN_ACCESS], ids=lambda f: f.name)


def seeded(seed, scenarios=1):
    """Two stocks that roam, a package for them, and the effort before it."""
    config, literal, random = mixed_fishery(seed, 2, scenarios, SIZE)
    let_roam(config, literal, seed)
    closed, effort = np.arange(SIZE) == seed % SIZE, random.uniform(0, 0.3, (2, 1, 1, SIZE))
    package = Package(closed[None], effort[0], np.array([0.15 * SIZE]), MOST)
    return question(config).fishery, literal, package, effort[1] / 3


def with_seasons_and_sexes(ages, random):
    def table(share, spawns):
        names = "M", "wt", "catch_weight", "eggs", "sel", "discard_selectivity"
        by_season = {name: np.outer(ages[name], random.uniform(0.8, 1.2, 3)) for name in names}
        by_season["catch_weight"] = np.outer(ages["catch_weight"], [1, 1.1, 1.2])
        by_season["eggs"] *= spawns
        columns = (tuple(values.ravel()) for values in by_season.values())
        return AgeTable(int(ages["age"][0]), *columns, True, 0.4, (0.25, 0.5, 0.25), share)

    return AgeTables((table(0.6, True), table(0.4, False)))


def ordinary_ages(random, first_age):
    """Fish that are caught from about the age at which they mature, and never discarded."""
    age = np.arange(first_age, 15)
    weight, ogive = 4 * (1 - np.exp(-0.3 * (age + 1))) ** 3, 1 / (1 + np.exp(2 * (3 - age)))
    mortality = np.full(len(age), random.uniform(0.25, 0.4))
    ages = {"age": age, "M": mortality, "wt": weight, "catch_weight": weight}
    return ages | {"eggs": weight * ogive, "sel": ogive, "discard_selectivity": 0 * ogive}


def year(number, fishing, before):
    return next(islice(path(fishing, Start(fishing.fishery, before[:, None])), number - 1, None))


def seasonal(seed, ages):
    fishery, _, package, before = seeded(seed, scenarios=2)
    random = np.random.default_rng(seed)
    lives = [with_seasons_and_sexes(ages(random, (seed + s) % 3), random) for s in range(2)]
    fishery = fishery.with_stocks(lambda stock, each: replace(each, life=lives[stock]))
    return fishery, package, before


def assert_same_totals(reached, wanted, tolerance):
    for name in "catch", "recruits", "biomass", "eggs":
        got, right = (getattr(each, name).sum(axis=2) for each in (reached, wanted))
        assert got == pytest.approx(right, rel=tolerance, abs=1e-6 * right.max()), name


@KINDS
@pytest.mark.parametrize("seed", range(6))
def test_the_long_run_is_a_fixed_point_of_the_year(fishers, seed):
    fishery, package, _ = seasonal(seed, random_ages)
    efforts = settled_efforts(fishing := Fishing.of(fishery, fishers, package))[:, 0]
    assert_same_totals(year(4, fishing, efforts), Equilibrium.of(fishery, efforts), 1e-10)


@KINDS
@pytest.mark.parametrize("seed", range(6))
def test_a_long_path_ends_at_the_long_run_with_seasons_sexes_and_ranges(fishers, seed):
    """Under very hard fishing, or with discards or a dome, movers can swing about it for ever."""
    fishery, package, before = seasonal(seed, ordinary_ages)
    fishing = Fishing.of(fishery, fishers, replace(package, max_effort=0.3))
    settled = Equilibrium.of(fishery, settled_efforts(fishing)[:, 0])
    assert fishery.roaming and settled.catch.sum() > 0
    assert year(1, fishing, before).biomass != pytest.approx(settled.biomass, rel=0.01)
    centuries = islice(path(fishing, Start(fishery, before[:, None])), 0, 6000, 100)
    last = next(
        new for old, new in pairwise(centuries) if np.allclose(new.eggs, old.eggs, 1e-6, 1e-3)
    )
    assert_same_totals(last, settled, 1e-4)


@pytest.mark.parametrize("fishers", [MOBILE, OPEN_ACCESS], ids=lambda f: f.name)
@pytest.mark.parametrize("seed", range(8))
def test_moving_fishers_meet_their_conditions_on_each_years_fish(fishers, seed):
    fishery, [(_, cost, members)], package, before = seeded(seed)
    twins = [(LiteralYears(stock, before.ravel()), price) for stock, price in members]
    years = path(Fishing.of(fishery, fishers, package), Start(fishery, before[:, None]))
    for outcome in islice(years, 12):
        effort = outcome.effort.ravel()
        rates = [twin.year(effort) for twin, _ in twins]
        assert outcome.catch[0] == pytest.approx(effort * np.array(rates), rel=1e-9, abs=1e-9)
        revenue = sum(price * rate for (_, price), rate in zip(twins, rates, strict=True))
        margin, has_room = revenue - cost, ~package.closed[0] & (effort < MOST)
        common = margin[effort > 0].min() if fishers.is_sized else 0
        slack = 1e-5 * (revenue + cost).max()
        assert (margin[has_room] <= common + slack).all()
        assert (margin[effort > 0] >= common - slack).all()
        assert not effort[package.closed[0]].any()
        assert not fishers.is_sized or effort.sum() == pytest.approx(package.size[0])


@KINDS
def test_a_batch_of_packages_gives_what_each_gives_alone(fishers):
    fishery, _, package, before = seeded(3, scenarios=2)
    other = replace(
        package, closed=~package.closed, effort=2 * package.effort, size=package.size / 2
    )
    both = Fishing.of(fishery, fishers, package).under(package.joined(other))
    alone = [year(9, Fishing.of(fishery, fishers, each), before).catch for each in (package, other)]
    assert year(9, both, before).catch.sum(2) == pytest.approx(np.vstack(alone).sum(2), rel=1e-5)


def test_fishers_settle_where_a_stock_nearly_dies_out():
    """Accelerated generations are drawn to the empty coast here, on which the fish would return."""
    config, _, _ = mixed_fishery(9, 2, 2, 8)
    config["parameters"] |= {"fishers": "open_access"}
    asked = question(config)
    fishing = Fishing.of(asked.fishery, OPEN_ACCESS, asked.rules.package)
    efforts = settled_efforts(fishing)[:, 0]
    settled = Equilibrium.of(asked.fishery, efforts)
    assert 0 < settled.catch[0, 1].sum() < 1e-5 * settled.catch.sum()
    assert_same_totals(year(4, fishing, efforts), settled, 1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_size_limit_with_seasons_and_sexes_is_a_table_that_discards_the_young(seed):
    random = np.random.default_rng(seed)
    life = with_seasons_and_sexes(ages := random_ages(random), random)
    age, dying, effort = ages["age"][2], random.random(), np.array([0, 0.2, 1.5])
    is_young = np.repeat(ages["age"] < age, 3)
    by_hand = [
        replace(
            each,
            selectivity=tuple(each.selectivity * ~is_young),
            discard_selectivity=tuple(
                each.discard_selectivity + dying * is_young * each.selectivity
            ),
        )
        for each in life.tables
    ]
    wanted = AgeTables(tuple(by_hand)).per_recruit(effort)
    assert np.array(size_limited(life, age, dying).per_recruit(effort)) == pytest.approx(
        np.array(wanted), rel=1e-12
    )
    assert size_limited(life, ages["age"][0], dying) is life
