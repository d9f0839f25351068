"""A stock with two sexes and seasons on a coast, against a simulation and an enumeration."""

from functools import cache

import numpy as np
import pytest
from helpers import columns_of, one, real_data, run, write
from literal import allowed_profits, every_plan
from synthesis import Assessed, AssessedOnACoast, report

from msyrun.api import question

DIGITS = 3e-5  # A report has six.


@cache
def assessed(seed):
    stock = Assessed(seed, spawning=(0, 0.1 * (seed % 3)), steepness=[0.7, 0.4][seed % 2])
    return stock, report(stock)


def coast(seed):
    (stock, text), random = assessed(seed), np.random.default_rng(seed)
    habitat, matrix = random.uniform(0.2, 3, 4), random.uniform(0, 0.5, (4, 4)) ** 2
    given = {"assessment": str(write("Report.sso", text)), "habitat": habitat}
    given |= {"connectivity": columns_of(matrix), "cost": random.uniform(20, 300, 4)}
    return given, AssessedOnACoast(stock, matrix, habitat), random


@pytest.mark.parametrize("seed", range(3))
def test_the_equilibrium_and_the_path_are_those_simulated(seed):
    given, literal, random = coast(seed)
    before, after = random.uniform(0, 0.25, (2, 4))
    patches = run("coast", output="patches", **given, effort=after)
    [catch], [biomass] = literal.totals(after[None])
    assert patches["catch"] == pytest.approx(catch, rel=DIGITS)
    assert patches["biomass"] == pytest.approx(biomass, rel=DIGITS)
    years = run(
        "coast", {"time": [*range(1, 13), 600]}, **given, initial_effort=before, effort=after
    )
    found = np.array([years["catch"], years["biomass"]]).T
    assert found[:-1] == pytest.approx(np.array([*literal.path(before, after, 12)]), rel=DIGITS)
    assert found[-1] == pytest.approx([patches["catch"].sum(), patches["biomass"].sum()], rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_the_enumerated_best(seed):
    given, literal, random = coast(seed)
    given |= {
        "max_effort": 0.5,
        "min_biomass": random.choice([0, 0.6]),
        "min_reserve": seed % 3 / 10,
    }
    plans = every_plan(np.arange(4), [False] * 4, np.arange(6) / 10, uniform=False)
    scenarios = [(1, given["cost"], [(literal, 1)])]
    best = allowed_profits(scenarios, plans, [given["min_biomass"]], given["min_reserve"]).max()
    stepped, free = one("coast", **given, effort_step=0.1), one("coast", **given)
    assert stepped["profit"] == pytest.approx(best, rel=DIGITS)
    assert stepped["gap"] < 1e-8
    assert free["profit"] > best > 0
    assert free["gap"] < 1e-4


def test_the_derivatives_and_the_bound_on_curvature_hold():
    life = question({"model": "coast", "parameters": coast(1)[0]}).fishery.populations[0].life
    effort, step = np.linspace(0.01, 3, 200), 1e-4
    value, slope, curvature = map(np.array, life.derivatives(effort))
    above, below = (np.array(life.per_recruit(effort + each)) for each in (step, -step))
    assert value == pytest.approx(np.array(life.per_recruit(effort)))
    assert slope == pytest.approx((above - below) / (2 * step), rel=1e-5, abs=1e-8)
    assert curvature == pytest.approx((above - 2 * value + below) / step**2, rel=1e-4, abs=1e-6)
    bound = life.catch_concavity(effort[::20])
    assert (np.repeat(bound, 20)[:-20] >= -curvature[0, :-20]).all()


@pytest.mark.parametrize("name", ["", "lingcod_north", "vendace", "southern_hake"])
def test_a_pool_without_costs_has_the_stocks_own_msy_and_settles_there(name):
    path = real_data(f"synthesis/{name}.sso.gz") if name else coast(2)[0]["assessment"]
    pool = {"assessment": path, "habitat": [3, 1, 2], "connectivity": "pool", "cost": 0, "units": 1}
    stock, row = one("stock", assessment=path), one("coast", **pool)
    assert row["catch"] == pytest.approx(stock["msy"], rel=1e-8)
    assert row["mean_effort"] == pytest.approx(stock["msy_rate"], rel=1e-3)
    late = one("coast", **pool, initial_effort=0.02, time=500)
    assert (late["catch"], late["biomass"]) == pytest.approx(
        (row["catch"], row["biomass"]), rel=1e-7
    )
