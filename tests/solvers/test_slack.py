"""The shortcuts of a large search, against the same search without them."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import columns_of, one

from msyrun.api import question
from msyrun.experiments.coast.question import Answer
from msyrun.models.coast import Coast
from msyrun.models.dispersal import Connectivity
from msyrun.models.life_history import SPECIES
from msyrun.solvers.coast import branch_and_bound
from msyrun.solvers.coast.proof import dual_descent
from msyrun.solvers.coast.search import local_search, slack

SIZE = 60


def larvae(random, size=SIZE, one_way=False):
    matrix = random.lognormal(0, 1, (size, size))
    matrix *= np.exp(-np.abs(np.subtract.outer(range(size), range(size))) / (size / 10))
    matrix = np.tril(matrix) if one_way else matrix
    return 0.5 * matrix / matrix.sum(axis=0).max()


@pytest.mark.parametrize("size", [SIZE, 600])
def test_rough_settlers_and_egg_values_are_within_their_slack(size):
    random, life = np.random.default_rng(0), SPECIES["cabezon"].life_history
    capacity, survival = random.exponential(1e4, (3, size)), np.full((3, 1), 1e-4)
    exact = Coast(life, Connectivity(larvae(random, size)), capacity, survival)
    each = life.per_recruit(random.uniform(0, 0.3, (3, size)))
    rough, settlers = replace(exact, slack=1e-7), exact.settlers(each.eggs)
    found = rough.settlers(each.eggs, exact.settlers(life.unfished.eggs))
    assert 0 < np.abs(found - settlers).max() < 1e-5 * settlers.max()
    value, found = (c.egg_value(settlers, each.eggs, each.catch) for c in (exact, rough))
    assert 0 < np.abs(found - value).max() < 5e-3 * value.max()


@pytest.mark.parametrize("rules", [{}, {"min_biomass": 0.7}, {"units": 6, "effort_step": 0.1}])
@pytest.mark.parametrize("seed", range(4))
def test_slack_costs_no_profit_and_what_is_reported_is_exact(seed, rules, monkeypatch):
    random = np.random.default_rng(seed)
    given = {"species": "cabezon", "replacement_threshold": random.uniform(0.1, 0.6), "cost": 300}
    given |= {"connectivity": columns_of(larvae(random, one_way=seed % 2)), "max_nodes": 4}
    given |= {"habitat": random.exponential(1, SIZE).tolist()} | rules
    found = one("coast", **given)
    assert found["biomass"] >= rules.get("min_biomass", 0) * found["unfished_biomass"] * (1 - 1e-12)
    monkeypatch.setattr(slack, "_loosened", lambda problem: None)
    exact = one("coast", **given)
    assert found["profit"] == pytest.approx(exact["profit"], rel=1e-6)
    assert exact["profit"] <= found["profit_bound"] * (1 + 1e-12)


def test_a_search_that_was_misled_is_redone(monkeypatch):
    random = np.random.default_rng(0)
    given = {"species": "cabezon", "replacement_threshold": 0.3, "max_nodes": 1}
    given |= {"connectivity": columns_of(larvae(random)), "habitat": [1] * SIZE, "cost": 300}
    right = one("coast", **given)
    monkeypatch.setattr(Coast, "_by_generations", lambda coast, *_: 1e3 * coast.capacity)
    assert one("coast", **given)["profit"] == pytest.approx(right["profit"], rel=1e-8)


def test_a_short_proof_leaves_the_plan_as_good():
    given = {"species": "cabezon", "replacement_threshold": 0.25, "dispersal_distance": 3}
    asked = question({"model": "coast", "parameters": given | {"n_patches": 600}})
    full, short = (
        Answer(replace(asked, rules=replace(asked.rules, proof_gap=gap))) for gap in (0, 0.2)
    )
    assert full.gap < short.gap < 0.2
    assert short.profit.sum() == pytest.approx(full.profit.sum(), rel=1e-8)


def test_rough_settlers_come_back_from_a_collapse():
    random, life = np.random.default_rng(0), SPECIES["cabezon"].life_history
    capacity, eggs = random.exponential(1e4, (4, SIZE)), life.unfished.eggs
    survival = np.array([[4], [5], [6], [10]]) / eggs
    exact = Coast(life, Connectivity(larvae(random)), capacity, survival)
    settlers = exact.settlers(eggs)
    assert (settlers.sum(axis=1) > 0.05 * capacity.sum(axis=1)).all()
    found = replace(exact, slack=1e-7).settlers(eggs, 0 * settlers)
    assert found == pytest.approx(settlers, rel=1e-3)


@pytest.mark.parametrize("rules", [{}, {"min_biomass": 0.5}, {"home_range": 3}])
@pytest.mark.parametrize("money", [1e-6, 1e9])
def test_prices_found_in_single_precision_bound_as_tightly(rules, money, monkeypatch):
    given = {"species": "cabezon", "replacement_threshold": 0.4, "dispersal_distance": 3}
    given |= {"habitat": np.random.default_rng(0).exponential(1, SIZE).tolist(), "max_nodes": 1}
    given |= {"min_reserve": 0.4, "capacity": 1e4 * money, "cost": 300 * money} | rules
    double = one("coast", **given)
    monkeypatch.setattr(dual_descent, "MANY_SUBPOPULATIONS", 0)
    single = one("coast", **given)
    assert single["profit_bound"] != double["profit_bound"] > double["profit"] * 1.001
    assert single["profit_bound"] == pytest.approx(double["profit_bound"], rel=double["gap"] / 10)


@pytest.mark.parametrize("strategy", ["fine", "uniform"])
def test_units_moved_in_groups_keep_the_floor_and_earn_as_much(strategy, monkeypatch):
    given = {"species": "cabezon", "replacement_threshold": 0.3, "dispersal_distance": 10}
    given |= {"n_patches": 400, "min_reserve": 0.5, "strategy": strategy, "target_gap": 1e-3}
    singly = one("coast", **given)
    for module in local_search, branch_and_bound:
        monkeypatch.setattr(module, "MANY_UNITS", 100)
    grouped = one("coast", **given)
    assert grouped["reserved_habitat"] >= 0.5 - 1e-12
    assert grouped["profit"] == pytest.approx(singly["profit"], rel=singly["gap"] / 5)
