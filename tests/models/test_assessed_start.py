"""Stocks that start from their numbers at age, against a simulation season by season."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import config_file, one, read_rows, real_data, run, write
from scipy.optimize import brentq
from synthesis import Assessed, report

import msyrun

POOL = {"habitat": [1], "connectivity": "pool", "effort": 1, "cost_share": 0.5}
POOL |= {"fishers": "habitual", "depletion": "assessed"}
REEFS = POOL | {"habitat": [3, 1, 2], "effort": [2, 0, 0.5], "closed": [0, 1, 0]}
SPLIT = {"Nets": {"assessment_fleets": ["gear1", 2]}, "Rods": {"assessment_fleets": "Gear3"}}
AGES = {"age": [3, 4, 5, 6], "M": 0.2, "weight": [1, 2, 3, 4], "maturity": 1, "sel": [0.5, 1, 1, 1]}
TABLE = POOL | {"ages": AGES | {"numbers": [90, 20, 40, 30]}, "depletion": None}
TABLE |= {"steepness": 0.6, "unfished_recruits": 100, "landings": 50}


def assessment(stock, **options):
    return str(write("Report.sso", report(stock, **options)))


@pytest.mark.parametrize("forecast", [True, False])
@pytest.mark.parametrize("version", ["3.24U", "3.30.18"])
@pytest.mark.parametrize("seed", range(2))
def test_the_years_follow_from_the_reports_numbers(seed, version, forecast):
    late = ((0, 0, 0.0, 0.7), (0, 1, 0.0, 0.3))
    options = {"settlements": late} if "3.24" in version else {"spawning": (0, 0.1 * seed)}
    stock = Assessed(seed, **options)
    landed = stock.last_years()[3]["landed"]
    effort = brentq(lambda f: next(stock.onward(f, 1))[0] - landed, 0, 5)
    file = assessment(stock, version=version, forecast=forecast)
    years = run("coast", {"time": "1:8"}, **POOL, assessment=file)
    catch, eggs = np.transpose(list(stock.onward(effort, 8)))
    assert years["catch"] == pytest.approx(catch, rel=2e-4)
    assert years["least_spawning_share"] == pytest.approx(eggs, rel=2e-4)


def test_typed_landings_say_what_part_of_the_stock_lives_here(caplog):
    given = REEFS | {"assessment": assessment(Assessed()), "time": 5}
    whole = one("coast", **given)
    assert "is scaled" not in caplog.text
    part = one("coast", **given, landings=Assessed().last_years()[3]["landed"] / 4)
    assert "its stock is scaled by 0.25" in caplog.text
    assert part["catch"] == pytest.approx(whole["catch"] / 4, rel=1e-5)
    assert part["least_spawning_share"] == pytest.approx(whole["least_spawning_share"], rel=1e-5)


@pytest.mark.parametrize(("seed", "is_said"), [(0, False), (1, True)])
def test_eggs_that_differ_from_the_reports_are_pointed_out(seed, is_said, caplog):
    first = one("coast", **POOL, assessment=assessment(Assessed(seed)), time=1)
    assert (abs(first["least_spawning_share"] / 0.3 - 1) > 0.01) == is_said
    assert ("here than in the report" in caplog.text) == is_said


@pytest.mark.parametrize("fishers", ["habitual", "mobile"])
def test_each_age_is_spread_as_in_the_equilibrium_with_the_same_depletion(fishers):
    given = TABLE | {n: REEFS[n] for n in ("habitat", "closed")} | {"time": 1, "fishers": fishers}
    given["effort"] = REEFS["effort"] if fishers == "habitual" else None
    first, patches = one("coast", **given), run("coast", output="patches", **given)
    assert (first["catch"], first["biomass"]) == pytest.approx((50, 370), rel=1e-5)
    assert first["profit"] == pytest.approx(25, rel=1e-5)
    if fishers == "habitual":
        steady = given | {"ages": AGES, "landings": None}
        steady["depletion"] = first["least_spawning_share"]
        plan = msyrun.plan({"model": "coast", "parameters": steady | {"fleet_share": 1}})
        rate = plan["today"]["catchability"] * np.array(REEFS["effort"])
        survival = np.exp(-0.2 - np.outer(AGES["sel"], rate))
        fish = np.cumprod([plan["plan"]["recruits"], *survival[:-1]], axis=0)
        fish[-1] /= 1 - survival[-1]
        expected = np.array([90, 40, 120, 120]) @ (fish / fish.sum(axis=1, keepdims=True))
        assert patches["biomass"] == pytest.approx(expected, rel=1e-5)


def test_recruits_that_are_on_their_way_come_from_todays_eggs():
    years = run("coast", {"time": "1:5"}, "patches", **TABLE, fleet_share=0)
    eggs = run("coast", {"time": "1:2"}, **TABLE, fleet_share=0)["least_spawning_share"]
    spawned = 100 * 2.4 * eggs / (0.4 + 2 * eggs)
    assert years["recruits"] == pytest.approx([90, *[spawned[0]] * 3, spawned[1]])


def test_an_assessed_stock_and_one_at_equilibrium_both_have_their_facts():
    own = {n: TABLE[n] for n in ("ages", "steepness", "unfished_recruits", "landings")}
    stocks = {"a": own, "b": {"species": "cabezon", "steepness": 0.7, "depletion": 0.5}}
    stocks["b"]["landings"] = 20
    given = REEFS | {"depletion": None, "stocks": stocks}
    years = run("coast", {"time": [1, 2]}, "stocks", **given)
    assert years["catch"][:2] == pytest.approx([50, 20])
    assert years["spawning_share"][1::2] == pytest.approx([0.5, 0.5])


def test_fleets_stand_for_the_assessments_own():
    stock = Assessed(fleets=3)
    given, landed = REEFS | {"assessment": assessment(stock)}, stock.last_years()[3]["by_fleet"]
    first = run("coast", output="fleets", **given, fleets=SPLIT, time=1)
    assert first["catch"] == pytest.approx([landed[:2].sum(), landed[2]], rel=1e-5)
    split, whole = (
        one("coast", **given | POOL | {"closed": None}, time=9, fleets=each)
        for each in (SPLIT, None)
    )
    assert split["least_spawning_share"] == pytest.approx(whole["least_spawning_share"], rel=0.02)


@pytest.mark.parametrize(
    "lever",
    [
        {"fleet_share": 0},
        {"newly_closed": True},
        {"catch_limit": 0},
        {"new_legal_age": 6, "release_mortality": 0, "fleets.Rods.fleet_share": 0},
    ],
)
def test_no_lever_touches_the_fleets_that_none_names(lever, caplog):
    given = REEFS | {"assessment": assessment(Assessed(fleets=3)), "time": 3}
    given["fleets"] = {"Rods": SPLIT["Rods"]}
    found = run("coast", output="fleets", **given, **lever)
    assert "no fleet names Gear1 and Gear2" in caplog.text.replace(", Gear2", " and Gear2")
    assert list(found["fleet"]) == ["Rods", "other fleets"]
    alone = run("coast", output="fleets", **given, **{"fleets.Rods.fleet_share": 0})
    assert found["catch"] == pytest.approx(alone["catch"], abs=1e-6)
    assert alone["catch"][1] > 0


def test_assessment_fleets_of_null_are_as_none():
    given = POOL | {"assessment": assessment(Assessed()), "time": 1, "landings": 100}
    fleets = {"All": {"assessment_fleets": None}}
    assert one("coast", **given, fleets=fleets)["catch"] == pytest.approx(100)


def test_a_fleet_that_only_discards_goes_on_killing():
    stock = Assessed()
    stock.kept = stock.kept * np.array([1, 0])[:, None, None, None]
    stock.kept_by_weight = np.sqrt(stock.kept)
    given = POOL | {"assessment": assessment(stock), "time": 6}
    fleets = {"Nets": {"assessment_fleets": 1}}
    left = one("coast", **given | {"time": None}, fleets=fleets, fleet_share=0)
    stock.rates[0] = 0
    assert left["catch"] < 1e-5
    assert left["least_spawning_share"] == pytest.approx(
        stock.equilibrium(0.4)["eggs"] / stock.equilibrium(0)["eggs"], rel=0.05
    )
    with pytest.raises(msyrun.InputError, match="landed nothing"):
        one("coast", **given, fleets={"Pots": {"assessment_fleets": 2}})


@pytest.mark.slow
def test_a_plan_shows_calendar_years_and_runs_again_from_its_record(cli):
    given = REEFS | {"assessment": assessment(Assessed(fleets=3)), "fleets": SPLIT}
    given |= {"fleet_share": 0.5, "recruitment_sigma": "assessed", "futures": 20}
    said = cli("plan", config_file(**given), "--out", "out").stdout
    assert "year 1 is 2004" in said and "equilibrium" not in said
    [first, *_, last] = read_rows("out/by_year.csv")
    assert (first["calendar_year"], last["calendar_year"]) == ("2004", "2053")
    assert float(last["landings_p05"]) < float(last["landings"]) < float(last["landings_p95"])
    again = write("again.yaml", json.dumps(json.loads(Path("out/run.json").read_text())["config"]))
    cli("plan", again, "--out", "again", "--no-cache")
    assert read_rows("again/by_year.csv") == read_rows("out/by_year.csv")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"depletion": 0.4}, "the numbers at age say the depletion"),
        ({"unfished_recruits": None}, "needs unfished_recruits too"),
        ({"landings": 400}, "too few fish within reach"),
        ({"ages": AGES, "depletion": "assessed"}, "needs an assessment"),
        ({"recruitment_sigma": "assessed"}, "needs an assessment"),
        ({"fleets": SPLIT}, "needs the stock's assessment"),
    ],
)
def test_a_table_that_cannot_start_a_stock_is_refused(changes, said, refused):
    assert said in refused("plan", config_file(**TABLE | changes), "--no-cache")


@pytest.mark.parametrize(
    ("fleets", "said"),
    [
        ({"A": {"assessment_fleets": "Trawl"}}, "some of these: Gear1"),
        ({"A": {"assessment_fleets": 1}, "B": {"assessment_fleets": [2, 1]}}, "two fleets stand"),
    ],
)
def test_fleets_that_the_assessment_lacks_are_refused(fleets, said, refused):
    config = config_file(**POOL, assessment=assessment(Assessed()), fleets=fleets)
    assert said in refused("sweep", config)


def test_a_report_without_numbers_still_serves_a_typed_depletion(refused):
    file = str(write("Report.sso", report(Assessed()).replace("NUMBERS_AT_AGE", "OTHER")))
    assert "NUMBERS_AT_AGE" in refused("sweep", config_file(**POOL, assessment=file))
    assert one("coast", **POOL | {"depletion": 0.4}, assessment=file)["status"] == "ok"


@pytest.mark.slow
def test_lingcod_in_two_sectors_on_the_southern_california_map():
    ports = {"Commercial": (-118.27, 33.72, [1, 2]), "Sport": (-119.69, 34.4, ["3_WA_REC", 4])}
    fleets = {
        name: {"port": {"lon": lon, "lat": lat}, "assessment_fleets": own}
        for name, (lon, lat, own) in ports.items()
    }
    given = {"habitat": real_data("california_south/maps/habitat_Hard_0_30.asc"), "reach_km": 60}
    given |= {"assessment": real_data("synthesis/lingcod_north.sso.gz"), "fleets": fleets}
    given |= {"connectivity": "pool", "depletion": "assessed", "cost_share": 0.6}
    first = run("coast", output="fleets", **given, time=1)
    assert first["catch"] == pytest.approx([318.907, 342.130], rel=1e-5)
