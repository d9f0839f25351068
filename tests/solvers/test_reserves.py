"""Drawn reserves: the exact method against literal enumeration, and the search against that."""

import numpy as np
import pytest
from drawing import asked, every_closure, seeded_job
from helpers import SHORT_COAST, one, run, solved
from literal import allowed_profits

import msyrun
from msyrun.errors import ModelError
from msyrun.models.outcome import Equilibrium
from msyrun.solvers.coast.reserves import network, rectangles
from msyrun.solvers.coast.reserves.network import best_network

STOCK = {"species": "cabezon", "replacement_threshold": 0.2, "cost": 500, "habitat": SHORT_COAST}
STOCK |= {"connectivity": "pool"}


def earned(fishery, rules):
    """What the best network maximises, from its efforts alone. NaN if there is none."""
    found = best_network(fishery, rules)
    state = Equilibrium.of(fishery, effort := found.package.effort)
    revenue = fishery.price[0, :, 0] * state.catch[0].sum(axis=1)
    gains = revenue.reshape(len(fishery.scenarios), -1).sum(axis=1)
    gains -= (not rules.fishers.breaks_even) * (fishery.cost * effort)[0].sum(axis=1)
    value = gains.min() if rules.worst_case else gains @ fishery.probability[0]
    return np.nan if found.refusal else value, found.is_exact


@pytest.mark.parametrize("seed", range(12))
def test_every_network_is_listed_once(seed):
    random = np.random.default_rng(seed)
    rows, count = random.choice([1, 2, 3]), random.integers(1, 4)
    config, _ = seeded_job(seed, 12, count)
    given = config["parameters"] | {"closed": False}
    rules = asked(config | {"parameters": given}, rows)[1]
    networks = rectangles.Rectangles(rules.drawing, rules.closed).every_network()
    listed = [rules.drawing.lattice.reserve_of_patch(each) > 0 for each in networks]
    sizes = given["min_reserve_size"], given["max_reserve_size"]
    expected = every_closure((rows, 12 // rows), count, *sizes, keep_open=given["keep_open"])
    assert sorted(map(tuple, listed)) == sorted(map(tuple, expected))


@pytest.mark.parametrize("seed", range(1, 33, 4))
def test_one_rate_in_steps_matches_a_literal_simulation_of_every_network(seed):
    config, literal = seeded_job(seed, 6, 2)
    given = config["parameters"] | {"effort_step": 0.1, "max_effort": 0.8}
    sizes = given["min_reserve_size"], given["max_reserve_size"]
    closed = every_closure((1, 6), 2, *sizes, keep_open=given["keep_open"]) | given["closed"]
    floors = [given["min_biomass"]] * len(given["stocks"])
    # Only closures count towards min_reserve, so it is checked where all else is fished.
    is_enough = allowed_profits(literal, 0.1 * ~closed, 0 * np.array(floors), given["min_reserve"])
    stocks = [stock for *_, members in literal for stock, _ in members]
    is_fished = ~closed & np.any([each.capacity @ each.time_shares for each in stocks], axis=0)
    plans = np.vstack([rate * is_fished[is_enough > -np.inf] for rate in np.arange(9) / 10])
    best = allowed_profits(literal, plans, floors, 0, given["objective"]).max()
    found = solved(config | {"parameters": given})
    assert found["profit"] == pytest.approx(best, rel=1e-6, abs=1e-3)
    assert found["profit_bound"] >= best * (1 - 1e-9)


@pytest.mark.parametrize("fishers", ["mobile", "open_access"])
def test_moving_fishers_match_every_network_solved_as_a_closure(fishers):
    job = STOCK | {"fishers": fishers, "home_range": 2, "total_effort": 3}
    closures = every_closure((1, 8), 2, 2, 3)
    each = run("coast", {"closed": closures.tolist()}, **job)
    is_enough = closures @ SHORT_COAST >= 0.3 * sum(SHORT_COAST)
    aim = "profit" if fishers == "mobile" else "catch"
    rules = {"n_reserves": 2, "min_reserve_size": 2, "max_reserve_size": 3, "min_reserve": 0.3}
    assert one("coast", **job, **rules)[aim] == pytest.approx(each[aim][is_enough].max(), rel=1e-8)


def test_the_best_fleet_beats_every_other_size():
    job = STOCK | {"fishers": "mobile", "n_reserves": 1, "min_reserve": 0.3, "home_range": 2}
    best = one("coast", **job, total_effort="best")
    sizes = [best["fleet_size"] * factor for factor in (0.3, 0.7, 0.99, 1, 1.01, 1.5, 3)]
    profits = run("coast", {"total_effort": sizes}, **job)["profit"]
    assert profits.argmax() == 3
    assert profits[3] == pytest.approx(best["profit"], rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 100, 20))
def test_the_search_finds_the_enumerated_best(first, monkeypatch):
    """At most one miss in each twenty, so at least 95 of the 100 are found."""
    shortfalls = []
    for seed in range(first, first + 20):
        rows, size, count = [(1, 16, 2), (3, 12, 2), (1, 12, 3), (4, 16, 2)][seed // 4 % 4]
        question = asked(seeded_job(seed, size, count)[0], rows)
        best, is_exact = earned(*question)
        with monkeypatch.context() as patch:
            patch.setattr(rectangles, "MOST_NETWORKS", 0)
            found, claims_exact = earned(*question)
        assert (is_exact or np.isnan(best)) and not (claims_exact and np.isfinite(found))
        assert np.isnan(found) == np.isnan(best), seed
        shortfalls.append(np.nan_to_num((best - found) / (abs(best) or 1)))
    assert np.count_nonzero(np.abs(shortfalls) > 1e-6) <= 1
    assert max(shortfalls) < 0.01


@pytest.mark.parametrize("seed", range(16))
def test_the_bare_bound_lies_above_the_best_network(seed):
    fishery, rules = asked(seeded_job(seed, 6, 1)[0])
    profit, bound = earned(fishery, rules)[0], network.bound_on_any_plan(fishery, rules)
    if rules.fishers.breaks_even:
        assert np.isnan(bound)
    else:
        assert bound >= 0 and not bound < profit * (1 - 1e-9)


def test_a_bound_below_its_plan_is_an_error(monkeypatch):
    monkeypatch.setattr(network, "joint_bound", lambda *_: 0.0)
    monkeypatch.setattr("msyrun.planning.networks.joint_bound", lambda *_: 0.0)
    config = {"model": "coast", "parameters": STOCK | {"n_reserves": 1}}
    with pytest.warns(UserWarning, match="ModelError: the bound lies below"):
        assert msyrun.run(config, jobs=1, cache=False)["status"] == "failed"
    with pytest.raises(ModelError, match="the bound lies below"):
        msyrun.plan(config, jobs=1, cache=False)
