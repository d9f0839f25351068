from functools import cache

import numpy as np
import pytest
from helpers import SCALES, SHORT_COAST, columns_of, one, run
from literal import LiteralCoast, every_plan, kernel
from scipy import optimize

from msyrun.estimates import mean
from msyrun.models.community import LifeHistories
from msyrun.models.life_history import SPECIES
from msyrun.solvers.coast.levels import effort_levels


def small_coast(seed):
    """A kernel or an asymmetric matrix; zones, closures and floors; often weak recruitment."""
    random, size = np.random.default_rng(seed), 7
    species = random.choice(list(SPECIES))
    habitat = random.exponential(1, size) * (random.random(size) < 0.85) + 0.1 * (
        np.arange(size) == 0
    )
    given = {
        "species": species,
        "habitat": habitat,
        "cost": random.choice([100, 1000, 3000]) * random.uniform(0.5, 1.5, size),
    }
    if seed % 2:
        matrix = random.exponential(1, (size, size)) * (
            random.random((size, size)) < 0.5
        ) + 0.1 * np.eye(size)
        matrix *= 0.8 / matrix.sum(axis=0).max()
        given["connectivity"] = columns_of(matrix)
    else:
        given["dispersal_distance"] = random.choice([0.5, 3, 100])
        matrix = kernel(size, given["dispersal_distance"])
    given["replacement_threshold"] = threshold = random.choice([0.01, 0.25, 0.5, 0.7])
    life = SPECIES[species].life_history
    retention = np.abs(np.linalg.eigvals(matrix[habitat > 0][:, habitat > 0])).max()
    literal = LiteralCoast(
        life, matrix, habitat, 1 / (threshold * life.unfished.eggs * retention), given["cost"]
    )
    unit = random.permutation(np.r_[0:4, random.integers(4, size=size - 4)])
    given |= {
        "zone": [f"z{each}" for each in unit],
        "units": "zones",
        "closed": random.random(size) < 0.12,
    }
    given["strategy"] = random.choice(["fine", "fine", "uniform"])
    floors = {
        name: random.choice([0, random.uniform(0.2, 0.8)])
        for name in ("min_biomass", "min_reserve")
    }
    return given | floors, literal, unit, floors


@pytest.mark.parametrize("seed", range(48))
def test_stepped_plan_is_the_enumerated_optimum(seed):
    given, literal, unit, floors = small_coast(seed)
    plans = every_plan(unit, given["closed"], np.arange(6) / 10, given["strategy"] == "uniform")
    best = literal.allowed_profits(plans, **floors).max()
    given |= {"effort_step": 0.1, "max_effort": 0.5}
    row, effort = one("coast", **given), run("coast", output="patches", **given)["effort"]
    assert row["profit"] == pytest.approx(best, rel=1e-8, abs=1e-6)
    assert literal.allowed_profits(effort[None], **floors)[0] == pytest.approx(
        best, rel=1e-8, abs=1e-6
    )
    assert row["gap"] < 1e-8
    # The bound must also hold when the search is cut short.
    assert one("coast", **given, max_nodes=0)["profit_bound"] >= best * (1 - 1e-9) - 1e-6


@pytest.mark.parametrize("seed", range(100, 124))
def test_no_continuous_plan_exceeds_the_bound(seed):
    given, literal, unit, floors = small_coast(seed)
    given |= {"max_effort": 1, "max_nodes": 100}
    row, effort = one("coast", **given), run("coast", output="patches", **given)["effort"]
    random, uniform = np.random.default_rng(seed), given["strategy"] == "uniform"
    nudges = 1 + 10 ** random.uniform(-5, -1, (300, 1)) * random.normal(
        size=(300, 1 if uniform else 4)
    )
    nearby = np.minimum(effort * (nudges if uniform else nudges[:, unit]), 1)
    levels = np.linspace(0, 1, 60) if uniform else np.array([0, 0.03, 0.08, 0.17, 0.33, 0.6])
    rivals = np.vstack([nearby, every_plan(unit, given["closed"], levels, uniform)])
    best = literal.allowed_profits(rivals, **floors).max()
    assert literal.allowed_profits(effort[None], **floors)[0] == pytest.approx(
        row["profit"], rel=1e-8, abs=1e-6
    )
    assert best <= row["profit_bound"] * (1 + 1e-9) + 1e-6
    assert best <= row["profit"] * (1 + 1e-6) + 1e-6


def test_continuous_optimum_matches_a_general_optimiser():
    life, distance = SPECIES["red_abalone"]
    literal = LiteralCoast(life, kernel(8, distance), SHORT_COAST, 0.01, 3000)
    found = optimize.minimize(
        lambda effort: -literal.settle(effort[None])[0][0] / 1e4,
        np.full(8, 0.2),
        bounds=[(0, 3)] * 8,
        tol=1e-13,
    )
    row = one("coast", species="red_abalone", habitat=SHORT_COAST)
    assert row["profit"] == pytest.approx(-1e4 * found.fun, rel=1e-9)


@pytest.mark.parametrize("species", SPECIES)
def test_padded_lines_lie_above_the_catch_between_grid_points(species):
    life = SPECIES[species].life_history
    levels, random = effort_levels(LifeHistories.of([life]), 3.0, None), np.random.default_rng(0)
    centre = np.r_[0, 3, levels.top, random.integers(levels.top, size=20)][None]
    spread = np.sort(
        random.integers(levels.top, size=(6, 1, 23)) * (random.random((6, 1, 23)) < 0.8), axis=0
    )
    for level, towards in (levels.closing_in(centre), centre), (spread, None):
        effort, top = (
            levels.effort[level],
            levels.table.catch[0, level] + levels.catch_padding(level, towards)[:, :, 0],
        )
        for t in np.linspace(0, 1, 41):
            between = life.per_recruit((1 - t) * effort[:-1] + t * effort[1:]).catch
            assert (between <= (1 - t) * top[:-1] + t * top[1:] + 1e-14).all()


@cache
def full_size(species, phi1, step):
    """Each result as strategy × units × trials."""
    sweep = {"strategy": ["fine", "uniform"], "units": SCALES}
    table = run("coast", sweep, species=species, phi1=phi1, effort_step=step, trials=100)
    return {name: column.reshape(2, 8, 100) for name, column in table.items()}


@pytest.mark.parametrize("step", [None, 0.1])
@pytest.mark.parametrize("phi1", [0, 0.9])
@pytest.mark.parametrize("species", SPECIES)
def test_gaps_and_orderings_at_full_size(species, phi1, step):
    found = full_size(species, phi1, step)
    profit, gap = found["profit"], found["gap"]
    assert (profit[:, 1:] >= profit[:, :-1] * (1 - 1e-12)).all()
    assert (profit[0] >= profit[1] * (1 - 1e-12)).all()
    assert gap.max() <= 1e-3
    assert (gap <= 1e-4).mean() >= 0.99
    assert step or gap[0].max() <= 1e-5


@pytest.mark.parametrize("step", [None, 0.1])
@pytest.mark.slow
def test_orderings_hold_near_collapse(step):
    sweep = {"strategy": ["fine", "uniform"], "units": [1, 2, 4, 8, 16, 32]}
    given = {"n_patches": 32, "trials": 12, "settler_survival": 2.5e-4, "max_nodes": 2}
    profit = run("coast", sweep, species="cabezon", effort_step=step, **given)["profit"].reshape(
        2, 6, -1
    )
    assert (profit[:, 1:] >= profit[:, :-1] * (1 - 1e-9)).all()
    assert (profit[0] >= profit[1] * (1 - 1e-9)).all()


@pytest.mark.parametrize(
    ("phi1", "strategy", "result", "expected"),
    [
        (0.9, 0, "profit", [1, 1.02, 1.06, 1.11, 1.15, 1.18, 1.20, 1.22]),
        (0.9, 1, "profit", [1, 1.01, 1.04, 1.08, 1.12, 1.15, 1.18, 1.20]),
        (0, 0, "profit", [1, 1.00, 1.02, 1.04, 1.09, 1.19, 1.36, 1.60]),
        (0, 0, "biomass", [1, 1.01, 1.03, 1.03, 1.02, 0.98, 0.93, 0.85]),
    ],
)
def test_means_agree_with_an_independent_run(phi1, strategy, result, expected):
    estimate = mean(full_size("cabezon", phi1, 0.1)[result][strategy].T).relative()
    # Two samples of 100 landscapes, one of them rounded to two decimals.
    assert (np.abs(estimate.value - expected) <= 3 * np.sqrt(2) * estimate.error + 0.005).all()


@pytest.mark.parametrize("survival", [0.01, 5e-4])
@pytest.mark.slow
def test_greedy_is_seeded_locally_optimal_and_never_beats_the_certified_plan(survival):
    given = {
        "species": "cabezon",
        "n_patches": 16,
        "effort_step": 0.1,
        "settler_survival": survival,
    }
    sweep = {
        "solver": ["greedy", "certified"],
        "strategy": ["fine", "uniform"],
        "units": [1, 4, 16],
    }
    greedy, certified = run("coast", sweep, **given, trials=2)["profit"].reshape(2, -1)
    assert (greedy > 0).all()
    assert (greedy <= certified * (1 + 1e-12)).all()

    plan = run("coast", output="patches", **given, solver="greedy")
    assert (
        plan["effort"] == run("coast", output="patches", **given, solver="greedy")["effort"]
    ).all()
    life, distance = SPECIES["cabezon"]
    literal = LiteralCoast(life, kernel(16, distance), plan["habitat"], survival, 3000)
    neighbours = np.maximum(plan["effort"] + 0.1 * np.vstack([np.eye(16), -np.eye(16)]), 0)
    assert literal.settle(neighbours)[0].max() <= plan["profit"].sum() * (1 + 1e-9)
