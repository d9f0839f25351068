"""Configs with several stocks, and with uncertainty."""

import json
from pathlib import Path

import pytest
from helpers import config_file, numbers, one, read_rows, run, write

import msyrun
from msyrun.config.loading import load_config
from msyrun.engine.study import Study

SHARED = {"habitat": [1, 3, 2], "connectivity": "pool", "steepness": 0.6, "cost": 900}
STOCKS = {"cab": {"species": "cabezon", "price": 2}, "ab": {"species": "red_abalone"}}


def test_under_a_given_effort_each_stock_is_as_it_would_be_alone():
    stocks = STOCKS | {"ab": STOCKS["ab"] | {"catchability": 0.5, "habitat": [0, 1, 1], "price": 0}}
    found = run("coast", output="stocks", **SHARED, stocks=stocks, effort=0.2)
    cab = one("coast", **SHARED, species="cabezon", effort=0.2)
    ab = one("coast", **SHARED | {"habitat": [0, 1, 1]}, species="red_abalone", effort=0.1)
    assert found["catch"] == pytest.approx([cab["catch"], ab["catch"]], rel=1e-10)
    assert found["revenue"] == pytest.approx([2 * cab["catch"], 0])


def test_files_of_different_stocks_are_matched_by_label():
    write("a.csv", "patch,habitat\nN,1\nM,3\nS,2\n")
    write("b.csv", "patch,habitat\nS,5\nN,1\nM,0\n")
    given = SHARED | {"habitat": None}
    tables = {"cab": {"table": "a.csv"}, "ab": {"table": "b.csv"}}
    inline = {"cab": {"habitat": [1, 3, 2]}, "ab": {"habitat": [1, 0, 5]}}
    found, expected = (
        one("coast", **given, stocks={name: STOCKS[name] | each[name] for name in STOCKS})
        for each in (tables, inline)
    )
    assert found["profit"] == pytest.approx(expected["profit"], rel=1e-10)


def test_stocks_with_one_matrix_keep_their_own_regions():
    given = SHARED | {"connectivity": {"values": [[0.5, 0.1], [0, 0.2]], "origin": "columns"}}
    stocks = {"cab": {"region": [1, 1, 2]}, "ab": {"region": [2, 1, 1]}}
    stocks = {name: STOCKS[name] | own for name, own in stocks.items()}
    together = run("coast", output="stocks", **given, stocks=stocks, effort=0.1)["catch"]
    alone = [one("coast", **given | own, effort=0.1)["catch"] for own in stocks.values()]
    assert together == pytest.approx(alone, rel=1e-9)


def test_dotted_names_and_a_record_that_runs_as_it_is(cli):
    uncertain = {
        "sample": {"n": 3, "seed": 1, "ranges": {"stocks.cab.steepness": {"from": 0.4, "to": 0.8}}}
    }
    config = config_file(**SHARED, stocks=STOCKS, uncertainty=uncertain)
    cli("sweep", config, "--set", "stocks.ab.price=3", "--vary", "stocks.cab.price=1,2")
    rows, stocks = (read_rows(f"results/config/{name}.csv") for name in ("results", "stocks"))
    assert numbers(rows, "stocks.cab.price").tolist() == [1, 2]
    prices = numbers(stocks, "revenue") / numbers(stocks, "catch")
    assert prices == pytest.approx([1, 3] * 3 + [2, 3] * 3)
    record = json.loads(Path("results/config/run.json").read_text(encoding="utf-8"))
    assert (
        msyrun.run(record["config"], cache=False)["profit"].tolist()
        == numbers(rows, "profit").tolist()
    )


def test_a_floor_that_cannot_be_met_names_the_stock_and_the_scenario():
    uncertain = {"sweep": {"stocks.ab.replacement_threshold": [0.2, 1.5]}}
    config = config_file(**SHARED, stocks=STOCKS, min_biomass=0.3, uncertainty=uncertain)
    assert "min_biomass cannot be met for ab in scenario 2" in msyrun.run(config)["message"][0]


def test_scenarios_share_a_matrix():
    write("m.csv", "0.2,0.1,0\n0.1,0.2,0.1\n0,0.1,0.3\n")
    given = SHARED | {"connectivity": {"file": "m.csv", "origin": "columns"}}
    config = config_file(**given, stocks=STOCKS, uncertainty={"sweep": {"price": [1, 2, 3]}})
    populations = Study(load_config(config)).first.populations()
    assert len(populations) == 6
    assert len({id(each.connectivity.values) for each in populations}) == 1


@pytest.mark.parametrize(
    ("changes", "uncertain", "message"),
    [
        ({"solver": "greedy"}, None, "one stock without uncertainty"),
        ({}, {"sweep": {"min_reserve": [0, 0.2]}}, "part of the management"),
        ({}, {"sweep": {"stocks.cod.price": [1, 2]}}, "no stock cod"),
        (
            {},
            {"cases": [{"cost": 1, "probability": 0.5}, {"cost": 2, "probability": 0.2}]},
            "sum to 0.7",
        ),
        ({}, {"sweep": {"cost": "1:200", "capacity": "1:200"}}, "over the limit"),
        ({"habitat": 1, "n_patches": 100_000}, {"sweep": {"cost": "1:100"}}, "limit of 5 million"),
        ({"proposals": {"A": [1, 9]}}, None, "unknown patch: 9"),
        ({"proposals": {"A": [1, 2, 3]}}, None, "closes everything"),
        ({"years": 10**6}, None, "10,000"),
    ],
)
def test_what_makes_no_sense_is_refused(changes, uncertain, message, refused):
    config = config_file(**SHARED | changes, stocks=STOCKS, uncertainty=uncertain)
    assert message in refused("plan", config)
