"""The bound from merging alike patches, against an enumeration of the patches as they are."""

import numpy as np
import pytest
from helpers import columns_of, one
from literal import LiteralStock, allowed_profits, every_plan, random_ages

from msyrun.api import question
from msyrun.solvers.coast.problem import Problem
from msyrun.solvers.coast.proof.alike import alike_patches, bound_as_alike
from msyrun.solvers.coast.proof.prices import Prices
from msyrun.solvers.coast.search.plans import first_plan

REGION = np.array([0, 1, 0, 1, 1, 0])


def regional_coast(seed):
    random = np.random.default_rng(seed)
    habitat, cost = random.uniform(0.2, 2, 6), random.choice([200, 800, 2000])
    given = {"habitat": habitat, "region": REGION + 1, "fished_area": "habitat", "cost": cost}
    given |= {"effort_step": 0.15, "max_effort": 0.45, "closed": np.arange(6) == seed % 12}
    given |= {"min_reserve": random.choice([0, 0.3]), "min_biomass": random.choice([0, 0.6])}
    given |= {"strategy": random.choice(["fine", "fine", "uniform"]), "stocks": {}}
    members, share = [], habitat / np.bincount(REGION, habitat)[REGION]
    for name in "ab"[: 1 + seed % 2]:
        ages, between = random_ages(random), random.uniform(0.01, 0.5, (2, 2))
        threshold, matrix = random.uniform(0.2, 0.6), share[:, None] * between[REGION][:, REGION]
        given["stocks"][name] = {"ages": ages, "connectivity": columns_of(between)}
        given["stocks"][name]["replacement_threshold"] = threshold
        members.append((LiteralStock(ages, matrix, habitat, threshold), 1))
    return given, [(1, cost * habitat, members)]


def problem_of(given):
    asked = question({"model": "coast", "parameters": given})
    return Problem.of(asked.fishery, asked.rules, asked.rules.management)


@pytest.mark.parametrize("most_sliced", [0, 32])
@pytest.mark.parametrize("seed", range(24))
def test_no_mixture_of_efforts_in_a_region_exceeds_the_bound(seed, most_sliced, monkeypatch):
    monkeypatch.setattr("msyrun.solvers.coast.proof.alike.MOST_SLICED", most_sliced)
    monkeypatch.setattr("msyrun.solvers.coast.proof.alike.SMALL_GAP", 0)
    given, literal = regional_coast(seed)
    plans = every_plan(
        np.arange(6), given["closed"], np.arange(4) * 0.15, given["strategy"] == "uniform"
    )
    floors = [given["min_biomass"]] * len(given["stocks"])
    best = allowed_profits(literal, plans, floors, given["min_reserve"]).max()
    problem = problem_of(given)
    groups = alike_patches(problem)
    assert groups.count == 2 + given["closed"].any()
    with np.errstate(all="ignore"):
        prices = Prices.at(problem, first_plan(problem))
        # With a poorer plan in hand, the best one has to survive the narrowing.
        bound = bound_as_alike(problem, groups, prices, 0.99 * best)
    assert bound >= best * (1 - 1e-9) - 1e-6


@pytest.mark.parametrize(
    "changes",
    [
        {"fished_area": 1},
        {"cost": [1, 2, 3, 4, 5, 6]},
        {"units": 3},
        {"stocks.b.habitat": [1, 2, 3, 4, 5, 6]},
        {"stocks.c.dispersal_distance": 2, "stocks.c.species": "cabezon"},
    ],
)
def test_patches_that_differ_are_not_merged(changes):
    assert alike_patches(problem_of(regional_coast(7)[0] | changes)) is None


def test_a_pool_under_a_reserve_floor_is_nearly_proven():
    habitat = np.random.default_rng(0).exponential(1, 400)
    pool = {"species": "cabezon", "habitat": habitat, "connectivity": "pool", "steepness": 0.6}
    row = one(
        "coast", **pool, fished_area="habitat", min_reserve=0.3, depletion=0.4, cost_share=0.7
    )
    assert row["gap"] < 0.005
