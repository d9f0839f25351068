"""A table with a row for each stock."""

import json
from pathlib import Path

import pytest
from helpers import CALIFORNIA, california, config_file, numbers, read_rows, real_data, run, write

import msyrun

COAST = {"species": "cabezon", "habitat": [3, 1, 2], "steepness": 0.7, "effort": 0.2}
TABLE = "stock,price,natural_mortality,depletion\nbass,3,0.2,0.4\nperch,1.5,,NA\n"
TYPED = {"bass": {"price": 3, "natural_mortality": 0.2, "depletion": 0.4}, "perch": {"price": 1.5}}


def revenues(**parameters):
    table = run("coast", output="stocks", **COAST | parameters)
    return dict(zip(table["stock"], table["revenue"], strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (TABLE, {}),
        (TABLE.replace(",", ";").replace(".", ","), {}),
        (TABLE.replace("stock,price", "Stock, Price").replace("_m", ".m"), {}),
        (TABLE.replace("natural_mortality", "M"), {"columns": {"natural_mortality": "M"}}),
        (TABLE.replace("stock", "species"), {"columns": {"stock": "species"}}),
        (
            "region,stock,price,natural_mortality,depletion\nnorth,bass,9,0.9,0.9\n"
            "south,bass,3,0.2,0.4\nsouth,perch,1.5,,\n",
            {"where": {"region": "south"}},
        ),
        (
            "stock,species,habitat,region,price,natural_mortality,depletion\n"
            "bass,Paralabrax clathratus,2,south,3,0.2,0.4\nperch,Cabezon,1,north,1.5,,\n",
            {},
        ),
    ],
)
def test_a_table_says_what_stocks_would(text, options):
    write("fish.csv", text)
    assert revenues(stock_table={"file": "fish.csv"} | options) == revenues(stocks=TYPED)


def test_only_the_named_stocks_are_used_and_their_values_win():
    write("fish.csv", TABLE + "perch,x,x,x\nTotal,4.5,,\n")
    own = {"bass": {"price": 5, "catchability": 2}}
    typed = {"bass": own["bass"] | {"natural_mortality": 0.2}}
    assert revenues(stock_table="fish.csv", stocks=own) == revenues(stocks=typed)
    assert revenues(stock_table="fish.csv", stocks=["bass"]) == {
        "bass": revenues(stocks=TYPED)["bass"]
    }


def test_a_stock_may_be_described_in_the_config_alone(caplog):
    write("fish.csv", TABLE)
    stocks = {"bass": None, "wrasse": TYPED["perch"]}
    assert (
        revenues(stock_table="fish.csv", stocks=stocks)["wrasse"] == revenues(stocks=TYPED)["perch"]
    )
    assert "has no row for the stock wrasse" in caplog.text


def test_a_blank_is_pointed_out_unless_the_value_is_given_in_another_way(caplog):
    write("fish.csv", "stock,price,depletion,catchability\nbass,,0.4,\nperch,2,,1\nwrasse,,0.5,\n")
    revenues(stock_table="fish.csv", stocks={"bass": {"price": 3}, "perch": None, "wrasse": None})
    assert caplog.messages == [
        "fish.csv: blank, and so inherited or left to defaults: price of wrasse."
    ]


def test_a_cell_may_name_a_file_beside_the_table():
    write("data/ages.csv", "age,M,wt,sel,mat\n1,0.3,1,0,0\n2,0.3,2,1,1\n")
    write("data/fish.csv", "stock,ages,connectivity\nbass,ages.csv,pool\n")
    typed = {"bass": {"ages": "data/ages.csv", "connectivity": "pool"}}
    assert revenues(stock_table="data/fish.csv") == revenues(stocks=typed)


def test_its_stocks_can_be_set_and_varied_and_the_run_replays(cli):
    write("fish.csv", TABLE)
    write("other.csv", TABLE.replace("bass,3", "bass,4"))
    config = config_file(**COAST, stock_table="fish.csv")
    changes = ["--set", "stocks.perch.price=2", "--vary", "stocks.bass.depletion=0.3,0.5"]
    said = cli("sweep", config, *changes, "--set", "stock_table=other.csv", "--out", "out").stdout
    assert "other.csv: 2 stocks; used" in said
    assert "fish.csv" not in said
    typed = {"bass": TYPED["bass"] | {"price": 4}, "perch": {"price": 2}}
    expected = run("coast", {"stocks.bass.depletion": [0.3, 0.5]}, **COAST, stocks=typed)["profit"]
    assert (numbers(read_rows("out/results.csv"), "profit") == expected).all()
    Path("other.csv").unlink()
    again = msyrun.run(json.loads(Path("out/run.json").read_text())["config"])
    assert (again["profit"] == expected).all()


@pytest.mark.parametrize(
    ("text", "changes", "said"),
    [
        (TABLE.replace("stock", "name"), {}, "columns: {stock: HEADER}"),
        (TABLE + "Bass,1,,\n", {}, "(cell A4): the stock Bass is already on line 2"),
        (TABLE + "Total,4.5,,\n", {}, "Delete any row of units or totals"),
        (TABLE + "Source: FishBase\n", {}, "Source: FishBase has no values"),
        (TABLE + ",4.5,,\n", {}, "stock is blank"),
        (TABLE.replace("0.4", "40%"), {}, "(cell D2): stocks.bass.depletion is 40%"),
        (TABLE.replace("bass,3", 'bass,"3,000"'), {}, "a decimal mark or a thousands mark"),
        (TABLE.replace("bass,3", "bass,#REF!"), {}, "#REF!"),
        (TABLE, {"stocks": {"perh": {"price": 2}}}, "Did you mean perch?"),
        (
            TABLE,
            {"stock_table": {"file": "fish.csv", "columns": {"cost": "price"}}},
            "of one stock",
        ),
        (TABLE, {"stock_table": {"file": "fish.csv", "columns": {"price": "p"}}}, "no column p"),
        (TABLE, {"columns": {"price": "price"}}, "go beside its file"),
        (TABLE, {"stock_table": "lost.csv"}, "lost.csv"),
    ],
)
def test_faults_are_refused_with_their_place(text, changes, said, refused):
    write("fish.csv", text)
    assert said in refused("sweep", config_file(**COAST | {"stock_table": "fish.csv"} | changes))


def test_the_table_itself_cannot_vary(refused):
    write("fish.csv", TABLE)
    assert "cannot vary" in refused("sweep", config_file(**COAST), "--vary", "stock_table=fish.csv")


def test_ranges_in_km_are_left_out_without_a_map(cli):
    write("fish.csv", "stock,price,home_range_km\nbass,3,8\nperch,1.5,2\n")
    said = cli("sweep", config_file(**COAST, stock_table="fish.csv"), "--no-plot").output
    assert said.count("home_range_km in stock_table needs a map") == 1
    uneven = {"effort": [0.3, 0, 0.1]}
    typed = {"bass": {"price": 3}, "perch": {"price": 1.5}}
    assert revenues(stock_table="fish.csv", **uneven) == revenues(stocks=typed, **uneven)


@pytest.mark.slow
def test_california_needs_no_capacity_catchability_or_cost():
    closed = real_data("california_south/maps/mpa_Existing.asc")
    given = california(CALIFORNIA) | {"closed": closed, "cost_share": 0.6}
    assert run("coast", **given, fishers="mobile")["profit"] == pytest.approx(472_000)
    assert run("coast", **given)["gap"] < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 4])
def test_california_is_nearly_proven_with_cost_following_habitat(count):
    given = california({name: {} for name in list(CALIFORNIA)[:count]})
    assert run("coast", **given, cost=1291, max_effort=1)["gap"] < 0.01


@pytest.mark.slow
def test_one_roaming_stock_is_as_nearly_proven():
    given = california({"KelpBass": {}}, ranges="home_range_km")
    assert run("coast", **given, cost=1291, max_effort=1)["gap"] < 0.01
