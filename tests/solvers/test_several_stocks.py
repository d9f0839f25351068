"""Random tables by age, stocks and scenarios, against an enumeration of every plan."""

import numpy as np
import pytest
from helpers import mixed_fishery, solved
from literal import every_plan

SHAPES = [(1, 1), (2, 1), (1, 3), (2, 2), (3, 3)]


def problem(seed):
    config, literal, random = mixed_fishery(seed, *SHAPES[seed % 5])
    unit = random.permutation([0, 1, 2, 3, random.integers(4)])
    for stock in config["parameters"]["stocks"].values():
        stock["min_biomass"] = random.choice([0, random.uniform(0.3, 0.8)])
    config["parameters"] |= {
        "zone": unit,
        "units": "zones",
        "closed": random.random(5) < 0.1,
        "strategy": random.choice(["fine", "fine", "uniform"]),
        "objective": ["mean", "worst"][seed % 2],
        "min_reserve": random.choice([0, 0, random.uniform(0.2, 0.7)]),
    }
    return config, literal, unit


def allowed_profits(given, literal, plans):
    profits, is_allowed, shares = [], np.ones(len(plans), dtype=bool), 0
    for chance, cost, members in literal:
        profits.append(-plans @ cost)
        for (stock, price), own in zip(members, given["stocks"].values(), strict=True):
            catch, biomass = stock.totals(plans)
            profits[-1] += price * catch.sum(axis=1)
            least = own["min_biomass"] * stock.totals(0 * plans[:1])[1].sum()
            is_allowed &= biomass.sum(axis=1) >= least * (1 - 1e-9)
            shares += chance * stock.capacity / stock.capacity.sum() / len(members)
    is_allowed &= (plans == 0) @ shares >= given["min_reserve"] - 1e-12
    mean = np.array([chance for chance, *_ in literal]) @ profits
    return np.where(
        is_allowed, mean if given["objective"] == "mean" else np.min(profits, 0), -np.inf
    )


@pytest.mark.parametrize("seed", range(60))
def test_stepped_plan_is_the_enumerated_optimum(seed):
    config, literal, unit = problem(seed)
    given = config["parameters"]
    given |= {"effort_step": 0.1, "max_effort": 0.5}
    plans = every_plan(unit, given["closed"], np.arange(6) / 10, given["strategy"] == "uniform")
    best, row = allowed_profits(given, literal, plans).max(), solved(config)
    assert row["profit"] == pytest.approx(best, rel=1e-8, abs=1e-6)
    assert row["gap"] < 1e-8
    assert solved(config, max_nodes=0)["profit_bound"] >= best * (1 - 1e-9) - 1e-6


@pytest.mark.parametrize("seed", range(200, 230))
def test_narrowing_the_settlers_loses_no_plan(seed, monkeypatch):
    """It is meant for larger coasts than can be enumerated."""
    monkeypatch.setattr("msyrun.solvers.coast.branch_and_bound.RANGE_SUBPOPULATIONS", (0, 300))
    # With a poor plan in hand, the best one has to survive the narrowing.
    for search in "improved", "refined":
        monkeypatch.setattr(f"msyrun.solvers.coast.branch_and_bound.{search}", lambda _, plan: plan)
    config, literal, unit = problem(seed)
    given = config["parameters"]
    given |= {"effort_step": 0.1, "max_effort": 0.5, "min_reserve": 0.2 + seed % 5 / 10}
    plans = every_plan(unit, given["closed"], np.arange(6) / 10, given["strategy"] == "uniform")
    best = allowed_profits(given, literal, plans).max()
    assert solved(config, max_nodes=1)["profit_bound"] >= best * (1 - 1e-9) - 1e-6
    assert solved(config)["profit"] == pytest.approx(best, rel=1e-8, abs=1e-6)


@pytest.mark.parametrize("seed", range(100, 140))
def test_no_continuous_plan_exceeds_the_bound(seed):
    config, literal, unit = problem(seed)
    given, random = config["parameters"], np.random.default_rng(seed)
    given |= {"max_effort": 1.5, "max_nodes": 40}
    row, effort = solved(config), solved(config, "patches")["effort"]
    uniform = given["strategy"] == "uniform"
    nudges = 1 + 10 ** random.uniform(-5, -1, (300, 1)) * random.normal(size=(300, 4))
    nearby = np.minimum(effort * nudges[:, 0 * unit if uniform else unit], 1.5)
    levels = np.linspace(0, 1.5, 60) if uniform else np.array([0, 0.04, 0.12, 0.3, 0.7, 1.5])
    others = np.vstack([nearby, every_plan(unit, given["closed"], levels, uniform)])
    best = allowed_profits(given, literal, others).max()
    assert allowed_profits(given, literal, effort[None]) == pytest.approx(
        row["profit"], rel=1e-8, abs=1e-6
    )
    assert best <= row["profit_bound"] * (1 + 1e-9) + 1e-6
    assert best <= row["profit"] * (1 + 1e-6) + 1e-6


def test_two_floors_on_one_shared_effort_keep_a_bound():
    config, *_ = mixed_fishery(1, 2, 1, size=4)
    assert solved(config, strategy="uniform", min_biomass=0.8)["gap"] < 1e-5
