"""A floor on eggs, for every solver, against literal enumeration."""

import numpy as np
import pytest
from drawing import every_closure
from helpers import SHORT_COAST, let_roam, mixed_fishery, one, run, solved
from literal import allowed_profits, every_plan

from msyrun import InputError

STOCK = {"species": "cabezon", "replacement_threshold": 0.2, "cost": 300, "habitat": SHORT_COAST}
STOCK |= {"connectivity": "pool"}


def least_spawning(literal, plans):
    def eggs(stock, plans):
        felt = plans @ stock.time_shares.T
        return (stock.lifetime(felt)[1] * stock.settled(felt)).sum(axis=1)

    stocks = (stock for *_, members in literal for stock, _ in members)
    return np.min([eggs(each, plans) / eggs(each, 0 * plans[:1]) for each in stocks], axis=0)


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_and_its_bound_match_an_enumeration(seed):
    config, literal, random = mixed_fishery(seed, 1 + seed % 2, 1 + seed // 4, size=4)
    if seed % 3 == 0:
        let_roam(config, literal, seed)
    floor, on_biomass = random.uniform(0.5, 0.8), random.choice([0, 0.7])
    plans = every_plan(range(4), [False] * 4, np.arange(5) / 10, uniform=False)
    free = allowed_profits(literal, plans, [on_biomass] * (1 + seed % 2))
    shares = least_spawning(literal, plans)
    profits = np.where(shares >= floor, free, -np.inf)
    rules = {"min_spawning": floor, "min_biomass": on_biomass, "max_effort": 0.4}
    found = solved(config, **rules, effort_step=0.1)
    assert found["profit"] == pytest.approx(profits.max(), rel=1e-6, abs=1e-3)
    assert found["least_spawning_share"] == pytest.approx(shares[profits.argmax()], rel=1e-6)
    smooth = solved(config, **rules)
    assert smooth["profit_bound"] >= smooth["profit"] >= profits.max() * (1 - 1e-6)
    assert smooth["least_spawning_share"] >= floor - 1e-9


@pytest.mark.parametrize("fishers", ["mobile", "open_access"])
def test_drawn_reserves_keep_it_once_the_fishers_have_moved(fishers):
    job = STOCK | {"fishers": fishers, "home_range": 2, "total_effort": 3}
    each = run("coast", {"closed": every_closure((1, 8), 2, 2, 3).tolist()}, **job)
    aim, rules = "profit" if fishers == "mobile" else "catch", {"n_reserves": 2}
    floor = each["least_spawning_share"][each[aim].argmax()] + 0.05
    found = one("coast", **job, **rules, min_reserve_size=2, max_reserve_size=3, min_spawning=floor)
    assert found[aim] == pytest.approx(each[aim][each["least_spawning_share"] >= floor].max())


@pytest.mark.parametrize("fishers", [{}, {"fishers": "mobile", "total_effort": "best"}])
def test_the_best_rate_or_fleet_stops_at_it(fishers):
    found = one("coast", **STOCK, **fishers, n_reserves=0, min_spawning=0.8)
    assert found["least_spawning_share"] == pytest.approx(0.8, abs=1e-6)
    assert found["profit"] <= found["profit_bound"] < one("coast", **STOCK)["profit"]


def test_it_is_the_measure_of_depletion():
    found = run("coast", {"time": [1, 9]}, **STOCK, depletion=0.37, fishers="mobile")
    assert found["least_spawning_share"] == pytest.approx([0.37, 0.37])


def test_the_papers_search_refuses_it():
    with pytest.raises(InputError, match="Remove min_spawning"):
        one("coast", **STOCK, min_spawning=0.4, solver="greedy")
