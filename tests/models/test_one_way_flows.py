"""Sparse, reducible and one-way matrices, against the literal simulation."""

import numpy as np
import pytest
from helpers import columns_of, one, run
from literal import LiteralCoast, every_plan

from msyrun.models.life_history import SPECIES


def flow(seed, size):
    random = np.random.default_rng(seed)
    links = random.uniform(0.1, 0.9, (size, size))
    chain = np.eye(size, k=-1)
    pattern = [
        chain,
        chain + np.tril(random.random((size, size)) < 2 / size, -1),
        random.random((size, size)) < 1.5 / size,
        chain + 1e-9 * np.eye(size, k=1) * (random.random((size, 1)) < 0.7),
    ][seed % 4]
    kept = random.choice([0, 0, 0, 1e-7, 3e-5, 0.1], size)
    matrix = links * pattern * (1 - np.eye(size)) + np.diag(kept)
    order = random.permutation(size)
    habitat = random.uniform(0.5, 4, size) * (random.random(size) < 0.9)
    return (matrix / max(1, matrix.sum(axis=0).max()))[np.ix_(order, order)], habitat, random


@pytest.mark.parametrize("seed", range(80))
def test_equilibria_match_the_simulation(seed):
    size = [5, 9, 20, 70, 12][seed % 5]
    matrix, habitat, random = flow(seed, size)
    species, effort = random.choice(list(SPECIES)), random.uniform(0, 0.5, size)
    literal = LiteralCoast(SPECIES[species].life_history, matrix, habitat, 0.01, 3000)
    given = {"habitat": habitat, "effort": effort, "connectivity": columns_of(matrix)}
    found = run("coast", output="patches", species=species, **given)
    expected = literal.recruits_after(effort, generations=4000)
    assert found["recruits"] == pytest.approx(expected, rel=1e-7, abs=1e-7)
    assert not found["recruits"][expected == 0].any()
    assert np.isfinite(found["egg_value"]).all()


@pytest.mark.parametrize("seed", range(100, 140))
def test_plans_are_the_enumerated_optimum_in_any_order(seed):
    matrix, habitat, random = flow(seed, 6)
    unit = np.arange(6) % (1 + seed % 3)
    literal = LiteralCoast(SPECIES["red_abalone"].life_history, matrix, habitat, 0.01, 3000)
    best = literal.allowed_profits(every_plan(unit, [False] * 6, np.arange(6) / 5, False)).max()
    for order in np.arange(6), random.permutation(6):
        given = {
            "habitat": habitat[order],
            "connectivity": columns_of(matrix[np.ix_(order, order)]),
        }
        given |= {"zone": unit[order], "units": "zones", "effort_step": 0.2, "max_effort": 1}
        row = one("coast", species="red_abalone", **given)
        assert row["profit"] == pytest.approx(best, rel=1e-7, abs=1e-6)
        assert row["gap"] < 1e-8


@pytest.mark.parametrize("seed", range(40))
def test_a_threshold_of_exactly_1_leaves_no_fish(seed):
    """A trace that rounding kept alive once multiplied down the chain into a whole fishery."""
    matrix, habitat, _ = flow(seed, 20)
    given = {"habitat": habitat, "connectivity": columns_of(matrix), "replacement_threshold": 1}
    row = one("coast", species="red_abalone", **given, max_nodes=0)
    assert (row["status"], row["unfished_biomass"], row["profit_bound"]) == ("ok", 0, 0)
