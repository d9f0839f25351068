"""Fleets and levers: beside the slow twin, and what must hold whatever the numbers."""

from copy import deepcopy
from itertools import islice

import numpy as np
import pytest
from helpers import columns_of, let_roam, mixed_fishery, one, run, solved
from literal import LiteralFleets

from msyrun.api import question
from msyrun.experiments.coast.question import Answer
from msyrun.solvers.coast import today

SIZE, STOCKS = 6, "ab"
TOTALS = "profit", "catch", "biomass", "least_spawning_share", "present_value"
REEFS = {"species": "cabezon", "habitat": [3, 1, 0.5, 2], "connectivity": "pool"}
REEFS |= {"replacement_threshold": 0.25, "depletion": 0.35, "landings": 120, "cost_share": 0.6}
REEFS |= {"effort": [1.5, 0, 0.4, 1], "closed": [0, 1, 0, 0], "fished_area": "habitat"}


def job(seed, scenarios=2):
    """Three fleets on two stocks that roam, with no lever; and the stocks' literal twins."""
    config, literal, random = mixed_fishery(seed, 2, scenarios, SIZE)
    let_roam(config, literal, seed)
    given = config["parameters"]
    for case in config["uncertainty"]["cases"]:
        del case["cost"]
    for stock in given["stocks"].values():
        del stock["catchability"]
        stock |= {"depletion": random.uniform(0.85, 0.95), "release_mortality": random.random()}
    fleets = {
        name: {
            "effort": random.uniform(0.3, 2, SIZE),
            "landings": dict(zip(STOCKS, random.uniform(20, 90, 2), strict=True)),
            "responsiveness": random.choice([0, 0.5, 1, 2]),
        }
        for name in ("Boats", "Nets", "Anglers")
    }
    ages = len(given["stocks"]["a"]["ages"]["age"])
    fleets["Nets"] |= {"selectivity": {"a": random.uniform(0.1, 1, ages)}, "cost_share": 0.9}
    fleets["Nets"]["closed"] = np.arange(SIZE) == (seed + 3) % SIZE
    fleets["Anglers"] |= {"price": 7, "release_mortality": {"a": 0.05}}
    del fleets["Anglers"]["landings"]["b"]
    given |= {"fleets": fleets, "closed": np.arange(SIZE) == seed % SIZE, "cost_share": 0.5}
    given |= {"fished_area": random.uniform(0.5, 2, SIZE), "years": 12}
    return config, literal, random


def with_every_lever(config, seed, random):
    config = deepcopy(config)
    given, fleets = config["parameters"], config["parameters"]["fleets"]
    given |= {"reopened": given["closed"], "newly_closed": np.arange(SIZE) == (seed + 1) % SIZE}
    given |= {"fleet_share": 0.8, "phase_in": 3}
    fleets["Boats"] |= {"fleet_share": 1.4, "newly_closed": np.arange(SIZE) == (seed + 2) % SIZE}
    fleets["Nets"] |= {"phase_in": 6, "reopened": fleets["Nets"]["closed"]}
    for name, stock in given["stocks"].items():
        landings = sum(each["landings"].get(name, 0) for each in fleets.values())
        stock["new_legal_age"] = stock["ages"]["age"][2]
        stock["catch_limit"] = landings * random.uniform(0.3, 1.1, random.integers(1, 6))
    return config


def twin_of(config, fitted, literal, scenario):
    """It takes only the fitted catchabilities and capacities, which today's facts then check."""
    given = config["parameters"]
    world, stocks = fitted.fishery.scenarios[scenario], [each for each, _ in literal[scenario][2]]
    for index, stock in enumerate(stocks):
        stock.capacity = fitted.fishery.unfished.capacity[0, 2 * scenario + index]
    fleets = []
    for own, model, effort in zip(
        given["fleets"].values(), world.fleets, fitted.efforts[0, :, scenario], strict=True
    ):
        closed = given["closed"] | own.get("closed", False)
        unit = effort.sum() / own["effort"][~closed].sum()
        fleet = {"cost_share": given["cost_share"]} | own | {"closed": closed}
        fleet["effort"] = own["effort"] * ~closed
        by_stock = zip(model.targets, world.stocks, strict=True)
        fleet["catchability"] = [unit * t.catchability * p.catchability for t, p in by_stock]
        fleet["price"] = [own.get("price", given["stocks"][name]["price"]) for name in STOCKS]
        usual = {
            "selectivity": lambda s: s["ages"]["sel"],
            "release_mortality": lambda s: s["release_mortality"],
        }
        for key, default in usual.items():
            fleet[key] = [own.get(key, {}).get(n, default(given["stocks"][n])) for n in STOCKS]
        fleets.append(fleet)
    return LiteralFleets(stocks, fleets, given["fished_area"])


@pytest.mark.parametrize("seed", range(6))
def test_the_slow_twin_agrees_with_every_lever_at_once(seed):
    plain, literal, random = job(seed)
    config = with_every_lever(plain, seed, random)
    with np.errstate(all="ignore"):
        given, answer = config["parameters"], Answer(question(config))
    stocks, fleets = given["stocks"].values(), given["fleets"].values()
    shut_out = [given["newly_closed"] | each.get("newly_closed", False) for each in fleets]
    levers = [
        np.array([each.get(name, given[name]) for each in fleets])
        for name in ("fleet_share", "phase_in")
    ]
    levers += [[each[name] for each in stocks] for name in ("new_legal_age", "catch_limit")]
    ours, value = answer.by_year, 0
    for scenario, (chance, _, members) in enumerate(literal):
        twin, own = (
            twin_of(plain, answer.today, literal, scenario),
            slice(2 * scenario, 2 * scenario + 2),
        )
        landings = [[each["landings"].get(name, 0) for name in STOCKS] for each in fleets]
        assert twin.landings == pytest.approx(np.array(landings), rel=1e-7)
        none = np.zeros((1, SIZE))
        unfished = [(stock.lifetime(none)[1] * stock.settled(none)).sum() for stock, _ in members]
        assert np.divide(twin.eggs, unfished) == pytest.approx([s["depletion"] for s in stocks])
        years = map(np.array, zip(*islice(twin.years(shut_out, *levers), 12), strict=True))
        profits, landings, eggs = years
        assert ours.landings[:, 0, :, own] == pytest.approx(landings, rel=1e-7)
        assert ours.stocks.eggs[:, 0, own] == pytest.approx(eggs, rel=1e-7)
        earned = ours.revenues[:, 0, :, own].sum(axis=2) - ours.costs[:, 0, :, scenario]
        assert earned == pytest.approx(profits, rel=1e-6, abs=1e-6)
        value += chance * 1.05 ** -np.arange(12) @ profits
    assert solved(config, "fleets")["present_value"] == pytest.approx(value, rel=1e-6)


def numbers_of(**parameters):
    return {n: v for n, v in one("coast", **parameters).items() if not isinstance(v, str)}


def totals(config):
    results = solved(config)
    assert results["status"] == "ok"
    return np.array([results[name][0] for name in TOTALS])


@pytest.mark.parametrize("seed", range(4))
def test_the_long_run_is_where_the_years_settle(seed):
    plain, _, random = job(seed, 1)
    config = with_every_lever(plain, seed, random)
    config["parameters"]["time"], long_run = 600, totals(config)
    assert totals(config) == pytest.approx(long_run, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_no_lever_changes_nothing(seed):
    config, _, _ = job(seed)
    given, as_today = config["parameters"], totals(config)
    fleets, stocks = given["fleets"].values(), given["stocks"]
    prices = [[f.get("price", stocks[name]["price"]) for name in f["landings"]] for f in fleets]
    revenues = [np.dot([*f["landings"].values()], p) for f, p in zip(fleets, prices, strict=True)]
    profit = np.dot(revenues, [1 - each.get("cost_share", 0.5) for each in fleets])
    assert as_today[[0, -1]] == pytest.approx([profit, profit * (1.05 ** -np.arange(12)).sum()])
    assert as_today[3] == pytest.approx(min(each["depletion"] for each in stocks.values()))
    given |= {"newly_closed": given["closed"], "reopened": given["closed"], "fleet_share": 1}
    given |= {"phase_in": 7, "new_legal_age": 0, "catch_limit": 1e9}
    assert totals(config) == pytest.approx(as_today, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_splitting_a_fleet_in_two_changes_no_total(seed):
    plain, _, random = job(seed)
    config = with_every_lever(plain, seed, random)
    whole, effort, fleets = (
        totals(config),
        solved(config)["mean_effort"],
        config["parameters"]["fleets"],
    )
    nets = fleets.pop("Nets")
    for name, share in ("North", 0.3), ("South", 0.7):
        fleets[name] = nets | {
            "landings": {s: share * each for s, each in nets["landings"].items()}
        }
    assert totals(config) == pytest.approx(whole, rel=1e-7)
    assert solved(config)["mean_effort"] == pytest.approx(effort, rel=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_unit_of_effort_and_the_order_of_fleets_stocks_and_patches_do_not_matter(seed):
    plain, literal, random = job(seed)
    config = with_every_lever(plain, seed, random)
    config["parameters"] |= {"x": np.arange(SIZE) ** 1.5, "y": 0}
    for stock, (twin, _) in zip(
        config["parameters"]["stocks"].values(), literal[0][2], strict=True
    ):
        stock |= {"connectivity": twin.dispersal, "home_range": twin.time_shares.T}

    def reordered(values, order, turn):
        own = {}
        for name, value in [*values.items()][::turn]:
            if name in ("connectivity", "home_range"):
                value = columns_of(value[order][:, order])
            elif isinstance(value, dict) and name not in ("ages", "selectivity"):
                value = reordered(value, order, turn)
            elif np.shape(value) == (SIZE,) and name != "catch_limit":
                value = value[order] * (10.0 ** random.integers(-6, 7) if name == "effort" else 1)
            own[name] = value
        return own

    first, second = (
        totals(config | {"parameters": reordered(config["parameters"], order, turn)})
        for order, turn in ((np.arange(SIZE), 1), (random.permutation(SIZE), -1))
    )
    assert second == pytest.approx(first, rel=1e-7)


def test_one_fleet_under_fleets_gives_what_the_same_facts_give_without_it():
    levers = {"newly_closed": [1], "fleet_share": 0.7, "new_legal_age": 6, "release_mortality": 0.3}
    own = {name: REEFS[name] for name in ("effort", "landings", "cost_share")}
    alone, others = numbers_of(**REEFS | levers), {n: v for n, v in REEFS.items() if n not in own}
    assert numbers_of(**others | levers, fleets={"Boats": own}) == pytest.approx(alone, rel=1e-8)
    assert numbers_of(**REEFS | levers, fleets={"Boats": None}) == pytest.approx(alone, rel=1e-8)


def test_a_sweep_of_levers_fits_today_once(monkeypatch):
    config, fits = job(11)[0], []
    fitter = today.FleetsFitter
    monkeypatch.setattr(today, "FleetsFitter", lambda *given: fits.append(1) or fitter(*given))
    config["sweep"] = {"fleets.Nets.fleet_share": [0.5, 1], "newly_closed": [None, [2]]}
    config["sweep"] |= {"stocks.a.catch_limit": [None, 70], "phase_in": [1, 4]}
    results = solved(config)
    assert len(fits) == 1
    assert list(results["status"]) == ["ok"] * 16
    assert len(set(results["present_value"].round(6))) >= 8


def test_without_todays_effort_habits_start_from_a_mobile_fleet():
    given = REEFS | {"effort": None, "home_range": 2}
    mobile = run("coast", output="patches", **given, fishers="mobile")["effort"]
    levers = {"fleet_share": 0.7, "reopened": [2]}
    assert numbers_of(**given, **levers) == pytest.approx(
        numbers_of(**given | {"effort": mobile}, **levers), rel=1e-6
    )


def test_a_fleet_with_no_ground_stays_in_port_at_no_cost():
    row = one("coast", **REEFS | {"effort": [1, 0, 0, 1]}, fishers="habitual", newly_closed=[1, 4])
    assert [row[name] for name in ("profit", "catch", "present_value")] == [0, 0, 0]
    assert row["least_spawning_share"] == pytest.approx(1)


def test_years_that_swing_for_ever_fail_their_row_and_say_so():
    given = REEFS | {"closed": None, "effort": 1, "legal_age": 8, "depletion": 0.7}
    given |= {"responsiveness": 3, "fleet_share": 6, "newly_closed": [1], "home_range": 1}
    efforts = run("coast", {"time": [900, 901]}, "patches", **given)["effort"].reshape(2, -1)
    assert np.abs(efforts[0] / (efforts[1] + 1e-9) - 1)[1:].max() > 0.5
    with pytest.warns(UserWarning, match="the years do not settle"):
        assert one("coast", **given)["status"] == "failed"


def test_the_long_run_under_a_catch_limit_depends_on_the_way_there():
    """A stock that is fished down first cannot bear the limit that it otherwise could."""
    given = REEFS | {"closed": None, "effort": 1, "depletion": 0.5, "fleet_share": 10}
    steady, spent = (one("coast", **given, catch_limit=each) for each in (110, [1e6] * 30 + [110]))
    assert steady["catch"] == pytest.approx(110, rel=1e-8)
    assert spent["catch"] < 60


@pytest.mark.parametrize("fishers", ["mobile", "open_access"])
def test_a_catch_limit_holds_back_fishers_without_habits_too(fishers):
    given = REEFS | {"fishers": fishers, "catch_limit": [70, 90]}
    assert run("coast", {"time": [1, 2, 3]}, **given)["catch"] == pytest.approx([70, 90, 90])
    assert one("coast", **given)["profit"] > 0.4 * 90


def test_a_mobile_fleet_is_phased_in_from_todays_size():
    given = REEFS | {"fishers": "mobile", "fleet_share": 0.4, "phase_in": 3}
    efforts = run("coast", {"time": "1:4"}, "patches", **given)["effort"].reshape(4, -1)
    size = np.dot(REEFS["effort"], REEFS["habitat"])
    assert efforts @ REEFS["habitat"] == pytest.approx(size * np.array([0.8, 0.6, 0.4, 0.4]))


def test_a_plan_by_patch_takes_closures_reopenings_and_a_size_limit_and_keeps_its_bound():
    given = {name: REEFS[name] for name in ("species", "habitat", "connectivity")} | {"cost": 300}
    levers = {"newly_closed": [1], "reopened": [2], "new_legal_age": 6, "release_mortality": 0}
    changed = one(
        "coast", **given, closed=[0, 1, 0, 0], initial_effort=[0.2, 0, 0.2, 0.2], **levers
    )
    always = one("coast", **given, closed=[1, 0, 0, 0], legal_age=6)
    assert changed["profit"] == pytest.approx(always["profit"], rel=1e-6)
    assert changed["profit"] <= changed["profit_bound"] < 1.0001 * changed["profit"]
