"""Fishing by area, and fitting a fishery to what is known of it today."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import config_file, mixed_fishery, numbers, one, read_rows, run, solved, write

import msyrun
from msyrun.api import question
from msyrun.solvers.coast.today import Today

COAST = {"species": "cabezon", "habitat": [3, 1, 0.5, 2], "dispersal_distance": 1}
COAST |= {"replacement_threshold": 0.25}
FACTS = {"depletion": 0.4, "landings": 120, "cost_share": 0.6}
FITTED = COAST | FACTS | {"fished_area": "habitat"}
PAIR = {"a": {"landings": 120, "price": 3}, "b": {"landings": 40, "habitat": [1, 1, 2, 0]}}


def planned(uncertainty=None, **parameters):
    config = {"model": "coast", "parameters": parameters, "uncertainty": uncertainty}
    return msyrun.plan(config, jobs=1)


def fishery_with_facts(seed):
    config, literal, random = mixed_fishery(seed, 1 + seed % 3, 1 + seed // 3 % 3, size=6)
    given = config["parameters"]
    for stock in given["stocks"].values():
        del stock["catchability"]
        stock |= {"depletion": random.uniform(0.5, 0.9), "landings": 10 ** random.uniform(1, 4)}
    given |= {"cost_share": random.uniform(0, 1), "max_effort": 50}
    given["fished_area"] = random.uniform(0.2, 2, 6)
    given |= {"effort": random.uniform(0.5, 2, 6)} if seed % 2 else {"fishers": "mobile"}
    return config, literal


@pytest.mark.parametrize("seed", range(18))
def test_a_fitted_fishery_gives_back_its_facts(seed):
    """The fitted values are put into a literal simulation, which knows nothing of the fit."""
    config, literal = fishery_with_facts(seed)
    given, asked = config["parameters"], question(config)
    with np.errstate(all="ignore"):
        today = Today.fitted(asked.fishery, asked.facts)
    area = given["fished_area"]
    for scenario, effort, (_, pattern, members) in zip(
        today.fishery.scenarios, today.effort[0], literal, strict=True
    ):
        revenue, trial = 0, np.maximum(effort, 1e-9)
        for fitted, (stock, price), facts in zip(
            scenario.stocks, members, given["stocks"].values(), strict=True
        ):
            stock.catchability = fitted.catchability
            stock.capacity = fitted.capacity * facts["habitat"]
            both = np.array([effort, 0 * effort])
            eggs = (stock.lifetime(both)[1] * stock.settled(both)).sum(axis=1)
            assert eggs[0] / eggs[1] == pytest.approx(facts["depletion"], rel=1e-6)
            assert stock.totals(both)[0][0].sum() == pytest.approx(facts["landings"], rel=1e-6)
            revenue += price * stock.lifetime(trial)[0] / trial * stock.settled(both)[0]
        cost = scenario.cost[0]
        assert np.ptp(cost / pattern) <= 1e-12 * (cost / pattern).max()
        assert (cost * area) @ effort == pytest.approx(given["cost_share"] * revenue @ effort)
        if "effort" in given:
            assert effort == pytest.approx(given["effort"])
        else:
            assert effort @ area == pytest.approx(area.sum())
            margin = revenue / area - cost
            assert margin.max() - margin[effort > 0].min() < 1e-6 * (revenue / area).max()
    landings = [stock["landings"] for stock in given["stocks"].values()] * len(literal)
    assert solved(config, "stocks")["catch"] == pytest.approx(landings, rel=1e-7)


def test_each_fact_fits_only_its_own_parameter():
    plain = COAST | {"effort": 0.2, "capacity": 500}
    row, share = one("coast", **plain), one("coast", **plain, cost_share=0.25)
    assert (share["catch"], share["profit"]) == pytest.approx((row["catch"], 0.75 * row["catch"]))
    depleted = one("coast", **plain, cost=70, depletion=0.3)
    assert depleted["unfished_biomass"] == pytest.approx(row["unfished_biomass"])
    assert depleted["profit"] == pytest.approx(depleted["catch"] - 70 * 0.2 * 4)


def test_the_unit_of_effort_changes_no_plan():
    effort = np.array([1.5, 0.2, 0.4, 1.0])
    days, hours = (
        one("coast", **FITTED, initial_effort=k * effort, max_effort=3 * k) for k in (1, 300)
    )
    assert hours["profit"] == pytest.approx(days["profit"], rel=1e-5)
    assert hours["gap"] < 1e-4


def test_initial_effort_is_today_and_effort_the_change():
    today = {"initial_effort": [1.5, 0.2, 0.4, 1.0]}
    assert one("coast", **FITTED, **today, effort=today["initial_effort"])[
        "catch"
    ] == pytest.approx(120)
    years = run("coast", {"time": [1, 400]}, **FITTED, **today, effort=0.5)
    settled = one("coast", **FITTED, **today, effort=0.5)
    assert years["biomass"][0] == pytest.approx(
        one("coast", **FITTED, effort=today["initial_effort"])["biomass"]
    )
    assert years["biomass"][1] == pytest.approx(settled["biomass"], rel=1e-6)


def test_a_year_starts_from_todays_fleet():
    years = run("coast", {"time": [1, 30]}, **FITTED, fishers="mobile")
    assert years["catch"] == pytest.approx([120, 120])


def test_each_generated_landscape_and_each_swept_number_is_fitted():
    generated = FITTED | {"habitat": None, "n_patches": 12, "trials": 3, "fishers": "mobile"}
    rows = run("coast", {"price": [1, 2]}, **generated | {"max_effort": 20})
    assert rows["profit"] == pytest.approx([48] * 3 + [96] * 3)
    assert len(set(rows["biomass"].round(3))) == 3


@pytest.mark.parametrize("fishers", [{}, {"units": 1}, {"effort": 0.2}, {"fishers": "open_access"}])
def test_a_patch_with_no_ground_is_as_good_as_closed(fishers):
    coast = COAST | fishers | {"cost": 500}
    bare = run("coast", output="patches", **coast, fished_area=[2, 0, 1, 0.5])
    closed = coast | {"closed": [0, 1, 0, 0], "cost": [1000, 500, 500, 250]}
    assert bare["effort"][1] == 0
    assert np.isnan(bare["profit_per_effort"][1])
    assert bare["catch"] == pytest.approx(run("coast", output="patches", **closed)["catch"])


def test_splitting_a_patch_moves_no_fleet_that_is_counted_by_area():
    coast = FITTED | {"dispersal_distance": None, "connectivity": "pool", "fishers": "mobile"}
    whole, split = (
        one("coast", **coast | {"habitat": habitat, "closed": closed, "total_effort": 2})
        for habitat, closed in [([3, 1], [0, 1]), ([0.1, 2.9, 1], [0, 0, 1])]
    )
    assert split["profit"] == pytest.approx(whole["profit"])


def test_the_fished_area_of_several_stocks_is_their_mean_habitat():
    given = COAST | {"stocks": {"a": {}, "b": {"habitat": [1, 1, 2, 0]}}, "effort": 0.2}
    uncertainty = {"cases": [{}, {"stocks.b.habitat": [9, 9, 9, 9]}]}
    word, values = (
        solved(
            {"model": "coast", "parameters": given, "uncertainty": uncertainty}, fished_area=area
        )
        for area in ("habitat", [2, 1, 1.25, 1])
    )
    assert word["profit"] == pytest.approx(values["profit"])


def test_a_column_of_fished_area_is_read_unless_it_is_left_out():
    write("reefs.csv", "habitat,fished_area\n3,2\n1,4\n")
    coast = COAST | {"habitat": None, "table": "reefs.csv", "effort": 0.1, "cost": 10}
    read, left_out = one("coast", **coast), one("coast", **coast, columns={"fished_area": None})
    assert read["catch"] - read["profit"] == pytest.approx(6)
    assert left_out["catch"] - left_out["profit"] == pytest.approx(2)


def test_a_depletion_out_of_reach_gives_the_range(refused):
    """With constant recruits, and no spawning before capture, only the reserve has eggs left."""
    coast = COAST | {"dispersal_distance": None, "connectivity": "pool", "closed": [0, 0, 0, 1]}
    coast |= {"replacement_threshold": None, "steepness": 1, "legal_age": 1, "fishers": "mobile"}
    for command in "sweep", "plan":
        message = refused(command, config_file(**coast, depletion=0.2), "--no-cache")
        assert "can only be from 0.308 to 1" in message  # 2/6.5
    rows = run_with_failures({"depletion": [0.3, 0.308]}, **coast)
    assert rows["status"].tolist() == ["failed", "ok"]
    assert rows["message"][0].startswith("depletion is 0.3 for the stock, but can only be")


def run_with_failures(sweep, **parameters):
    with pytest.warns(UserWarning, match="rows failed"):
        return run("coast", sweep, **parameters)


def test_a_stock_that_the_fleet_ignores_cannot_be_depleted(refused):
    stocks = {"a": {"habitat": [1, 0], "landings": 100}}
    stocks["b"] = {"habitat": [1, 1], "price": 0, "depletion": 0.2}
    coast = COAST | {"dispersal_distance": 0, "habitat": None, "depletion": 0.5, "stocks": stocks}
    message = refused("plan", config_file(**coast, legal_age=1), "--no-cache")
    least = re.search(r"for b, but can only be from (\S+)", message)
    assert float(least[1]) == pytest.approx(0.5, abs=0.002)


def test_a_fit_that_does_not_converge_is_no_number(monkeypatch, cli):
    monkeypatch.setattr("msyrun.solvers.coast.today.MAX_SETTLINGS", 1)
    coast = FITTED | {"depletion": 0.41234}
    rows = run_with_failures(None, **coast)
    assert np.isnan(rows["profit"])
    assert "did not converge" in rows["message"][0]
    assert "did not converge" in cli("plan", config_file(**coast), status=1).stderr
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"catchability": 1}, "catchability is fitted to depletion"),
        ({"capacity": 10}, "capacity is fitted to landings"),
        ({"unfished_recruits": 10}, "unfished_recruits is fitted to landings"),
        ({"cost": 3000}, "cost is fitted to cost_share"),
        ({"depletion": None}, "landings needs depletion"),
        ({"depletion": None, "landings": None}, "Add depletion, or today's effort"),
        ({"depletion": 35}, "must be less than 1"),
        ({"cost_share": 60}, "must be at most 1"),
        ({"max_effort": 0.5}, "today's fleet needs at least 1 "),
        ({"effort": 0}, "no open patch is fished today"),
        ({"fished_area": 0}, "fished_area is 0 in every patch"),
        ({"fished_area": "habitats"}, "Did you mean habitat?"),
        ({"cost": [0, 0, 0, 0]}, "cost_share can only be 0"),
        ({"replacement_threshold": 1.5}, "cannot persist even unfished"),
        ({"stocks": {"a": {}, "b": {}}}, "landings is never shared"),
        ({"landings": None, "stocks": PAIR, "capacity": 5}, "each has its own landings"),
        ({"uncertainty": {"sweep": {"catchability": [1, 2]}}}, "fitted to depletion"),
    ],
)
def test_facts_that_make_no_sense_are_refused(changes, said, refused):
    assert said in refused("plan", config_file(**FITTED | changes), "--no-cache")


def test_what_a_user_may_not_have_meant_is_said(caplog):
    run("coast", {"closed": [[0, 0, 0, 0], [0, 1, 0, 0]]}, **FITTED)
    assert "Varying closed fits today anew" in caplog.text
    assert "newly_closed" in caplog.text
    caplog.clear()
    run("coast", {"effort": [0.5, 1]}, **FITTED, initial_effort=1)
    assert not caplog.text
    run("coast", **FITTED, effort=[900, 100, 50, 0], max_effort=3)
    assert "effort reaches 900, but max_effort" in caplog.text
    run("coast", **FITTED, initial_effort=[1, 1, 1, 1], closed=[0, 0, 1, 0])
    assert "initial_effort in closed patches is fitted as 0" in caplog.text
    assert "max_effort binds today" in one("coast", **FITTED, max_effort=1.01)["message"]
    hard = FITTED | {"closed": [1, 0, 0, 0], "depletion": 0.495}
    assert "hard to believe" in one("coast", **hard)["message"]
    assert not one("coast", **FITTED)["message"]


@pytest.mark.slow
def test_a_plan_starts_from_today_in_every_scenario():
    coast = FITTED | {"landings": None, "stocks": PAIR, "proposals": {"North": [1]}}
    plan = planned({"sweep": {"replacement_threshold": [0.1, 0.3]}}, **coast)
    today, profit = plan["today"], 0.4 * (3 * 120 + 40)
    assert list(today) == [
        *["scenario", "stock", "catchability", "unfished_recruits", "depletion", "landings"],
        *["cost", "max_effort"],
    ]
    assert today["depletion"] == pytest.approx([0.4] * 4)
    assert today["landings"] == pytest.approx([120, 40] * 2)
    assert today["cost"] == pytest.approx([0.6 * 400 / 5.25] * 4)
    assert (today["catchability"][:2] > today["catchability"][2:]).all()
    assert plan["options"]["option"][0] == "today"
    assert plan["options"]["profit"][0] == pytest.approx(profit)
    assert plan["path"]["profit_today"] == pytest.approx([profit] * 50)
    assert plan["path"]["biomass"][0] == pytest.approx(plan["options"]["biomass"][0])
    assert plan["plan"]["effort_today"] @ [2, 1, 1.25, 1] == pytest.approx(5.25)
    assert "mobile" in plan["proposals"]["fishers"]
    assert sum("taken to be an equilibrium" in line for line in plan.answer) == 1
    assert not any("Left to defaults" in line for line in plan.answer)


@pytest.mark.slow
def test_a_proposal_is_judged_on_the_fishery_as_it_was_fitted():
    plan = planned(**FITTED, price=1, proposals={"North": [1]})
    [today] = msyrun.table.rows_of(plan["today"])
    typed = COAST | {n: today[n] for n in ("catchability", "unfished_recruits", "cost")}
    typed |= {"fished_area": "habitat", "fishers": "mobile", "total_effort": 6.5}
    assert one("coast", **typed)["profit"] == pytest.approx(48)
    moved = plan["proposals"]["profit"][plan["proposals"]["fishers"] == "mobile"]
    assert moved == pytest.approx(one("coast", **typed, closed=[1, 0, 0, 0])["profit"])
    # A doubt about recruitment is a doubt about why today looks as it does.
    weaker = FITTED | {"replacement_threshold": plan["recruitment"]["replacement_threshold"][0]}
    assert plan["recruitment"]["best_profit"][0] == pytest.approx(
        one("coast", **weaker)["profit"], rel=1e-5
    )


@pytest.mark.parametrize(
    ("changes", "uncertainty"),
    [
        ({}, None),
        ({"cost": [1, 2, 3, 4], "effort": [1, 2, 1, 0]}, None),
        ({"landings": None, "stocks": {"a": PAIR["a"], "b": {"depletion": None}}}, None),
        ({"cost_share": None}, {"cases": [{"cost_share": 0.5}, {"steepness": 0.7}]}),
    ],
)
def test_a_fitted_run_replays(changes, uncertainty, cli):
    cli("sweep", config_file(uncertainty=uncertainty, **FITTED | changes), "--out", "out")
    again = msyrun.run(json.loads(Path("out/run.json").read_text())["config"], cache=False)
    assert again["profit"] == numbers(read_rows("out/results.csv"), "profit")
