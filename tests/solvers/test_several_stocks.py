"""Random tables by age, stocks, scenarios and ranges, against an enumeration of every plan."""

import numpy as np
import pytest
from helpers import let_roam, mixed_fishery, solved
from literal import allowed_profits, every_plan, shares_along_rows

from msyrun.api import question
from msyrun.solvers.coast.certified import _bound_as_if_still, _bound_by_scenarios_alone
from msyrun.solvers.coast.problem import Multipliers, Problem
from msyrun.solvers.coast.proof.bound import upper_bound
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.prices import Prices
from msyrun.solvers.coast.proof.settler_ranges import narrower_settlers
from msyrun.solvers.coast.search.plans import first_plan

SHAPES = [(1, 1), (2, 1), (1, 3), (2, 2), (3, 3)]
ROAMING = 1000  # From this seed on, adults roam.


def problem(seed):
    config, literal, random = mixed_fishery(seed, *SHAPES[seed % 5])
    if seed >= ROAMING:
        let_roam(config, literal, seed)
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


def profits(given, literal, plans):
    floors = [stock["min_biomass"] for stock in given["stocks"].values()]
    return allowed_profits(literal, plans, floors, given["min_reserve"], given["objective"])


def bare_bounds(config, seed):
    """At the first plan's prices, and at others near them.

    A reported bound is never below its plan, which would hide a wrong one if that plan is the best.
    """
    asked, random = question(config), np.random.default_rng(seed)
    problem = Problem.of(asked.fishery, asked.rules, asked.rules.management)
    spread = np.array([0, 0.01, 0.1, 1])

    def shaken(prices):
        return prices * np.exp((spread * random.normal(size=(*prices.T.shape[:-1], 4))).T)

    with np.errstate(all="ignore"):
        prices, many = Prices.at(problem, first_plan(problem)), problem.take(np.zeros(4, int))
        weight = shaken(prices.multipliers.scenario) if problem.worst_case else many.probability
        others = Multipliers(weight / weight.sum(axis=1)[:, None], shaken(prices.multipliers.floor))
        pressure = shaken(prices.pressure) if problem.roaming else None
        prices = Prices(shaken(prices.settler), others, pressure=pressure)
        return many.money * upper_bound(many, Branch.everything(many), prices, np.zeros(4)).value


@pytest.mark.parametrize("seed", [*range(60), *range(ROAMING, ROAMING + 200)])
def test_stepped_plan_is_the_enumerated_optimum(seed):
    config, literal, unit = problem(seed)
    given = config["parameters"]
    given |= {"effort_step": 0.1, "max_effort": 0.5}
    plans = every_plan(unit, given["closed"], np.arange(6) / 10, given["strategy"] == "uniform")
    best, row = profits(given, literal, plans).max(), solved(config)
    assert row["profit"] == pytest.approx(best, rel=1e-8, abs=1e-6)
    assert row["gap"] < 1e-8
    assert bare_bounds(config, seed).min() >= best * (1 - 1e-9) - 1e-6


@pytest.mark.parametrize("seed", [*range(200, 230), *range(ROAMING + 200, ROAMING + 220)])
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
    best = profits(given, literal, plans).max()
    assert solved(config, max_nodes=1)["profit_bound"] >= best * (1 - 1e-9) - 1e-6
    assert solved(config)["profit"] == pytest.approx(best, rel=1e-8, abs=1e-6)


def test_narrowed_settlers_hold_those_of_every_better_plan():
    assert sum(map(narrows_soundly, range(300, 310))) >= 5


def narrows_soundly(seed):
    """Fails if a better plan is lost, and otherwise says whether any range was narrowed."""
    config, literal, _ = mixed_fishery(seed, 1, 1, size=4)
    config["parameters"] |= {"effort_step": 0.1, "max_effort": 0.5, "min_reserve": 0.3}
    asked, [(_, _, [(stock, _)])] = question(config), literal
    plans = every_plan(np.arange(4), [False] * 4, np.arange(6) / 10, uniform=False)
    problem = Problem.of(asked.fishery, asked.rules, asked.rules.management)
    profit = allowed_profits(literal, plans, [0], 0.3) / problem.money
    everything, to_beat = Branch.everything(problem), 0.995 * profit.max() - 1e-6
    with np.errstate(all="ignore"):
        prices = Prices.at(problem, first_plan(problem))
        bound = upper_bound(problem, everything, prices, np.zeros(1))
        narrow = narrower_settlers(problem, everything, bound, to_beat)
    better = plans[profit > to_beat]
    settlers = (
        stock.survival * (stock.lifetime(better)[1] * stock.settled(better)) @ stock.dispersal.T
    )
    assert (settlers >= narrow.fewest_settlers[0] * (1 - 1e-7)).all()
    assert (settlers <= narrow.most_settlers[0] * (1 + 1e-7)).all()
    return narrow.fewest_settlers.any()


@pytest.mark.parametrize("seed", range(400, 406))
def test_the_bound_on_the_worst_case_from_each_scenario_alone(seed):
    config, literal, _ = mixed_fishery(seed, 1, 2, size=4)
    config["parameters"] |= {"effort_step": 0.1, "max_effort": 0.5, "objective": "worst"}
    asked, bound = question(config), np.array([np.inf])
    problem = Problem.of(asked.fishery, asked.rules, asked.rules.management)
    with np.errstate(all="ignore"):
        _bound_by_scenarios_alone(problem, problem.no_fishing(), bound, max_nodes=1000)
    plans = every_plan(np.arange(4), [False] * 4, np.arange(6) / 10, uniform=False)
    alone = [allowed_profits([(1, cost, own)], plans, [0]).max() for _, cost, own in literal]
    assert problem.money * bound == pytest.approx(min(alone), rel=1e-8, abs=1e-6)


@pytest.mark.parametrize("seed", [*range(100, 140), *range(ROAMING + 300, ROAMING + 330)])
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
    best = profits(given, literal, others).max()
    assert profits(given, literal, effort[None]) == pytest.approx(row["profit"], rel=1e-8, abs=1e-6)
    assert best <= row["profit_bound"] * (1 + 1e-9) + 1e-6
    assert best <= row["profit"] * (1 + 1e-6) + 1e-6
    assert row["profit"] <= bare_bounds(config, seed).min() * (1 + 1e-9) + 1e-6


def test_two_floors_on_one_shared_effort_keep_a_bound():
    config, *_ = mixed_fishery(1, 2, 1, size=4)
    assert solved(config, strategy="uniform", min_biomass=0.8)["gap"] < 1e-5


@pytest.mark.parametrize("seed", range(500, 512))
def test_the_bound_for_still_fish_holds_if_cost_follows_habitat(seed):
    config, [(_, _, [(stock, price)])], random = mixed_fishery(seed, 1, 1, size=4)
    habitat, closed = stock.capacity / 1e4, np.arange(4) == seed % 5
    given = config["parameters"] | {"fished_area": "habitat", "cost": 300, "closed": closed}
    given |= {"home_range": 4, "min_biomass": random.choice([0, 0.6]), "max_effort": 0.7}
    stock.time_shares = shares_along_rows(4, habitat)
    config = config | {"parameters": given}
    config["uncertainty"]["cases"][0].pop("cost")
    plans = every_plan(np.arange(4), closed, np.linspace(0, 0.7, 8), uniform=False)
    literal = [(1, 300 * habitat, [(stock, price)])]
    best = allowed_profits(literal, plans, [given["min_biomass"]]).max()
    asked = question(config)
    assert best * (1 - 1e-9) <= _bound_as_if_still(asked.fishery, asked.rules) < np.inf


@pytest.mark.parametrize(
    "change", [{"fished_area": 1}, {"stocks": {"a": {}, "b": {"home_range": 1}}}]
)
def test_the_bound_for_still_fish_is_not_used_elsewhere(change):
    given = {"species": "cabezon", "habitat": [3, 1, 2], "home_range": 3, "fished_area": "habitat"}
    asked = question({"model": "coast", "parameters": given | change})
    assert _bound_as_if_still(asked.fishery, asked.rules) == np.inf
