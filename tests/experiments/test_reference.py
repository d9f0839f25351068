from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import numbers, one, read_rows, real_data, solved, write

from msyrun.table import rows_of

CASES = {
    case["name"]: case
    for case in yaml.safe_load(Path(__file__).with_name("reference.yaml").read_text())
}
HERE = Path(__file__).parent
PLANNING = {
    case["name"]: case
    for file in ("planning.yaml", "managing.yaml", "deciding.yaml")
    for case in yaml.safe_load((HERE / file).read_text())
}


def parameters_of(name):
    parameters = dict(CASES[name]["parameters"])
    if "table" in parameters:
        matrix = parameters["connectivity"]
        parameters["table"] = real_data(parameters["table"])
        parameters["connectivity"] = matrix | {"file": real_data(matrix["file"])}
    return parameters


def with_paths(value):
    if isinstance(value, dict):
        return {name: with_paths(each) for name, each in value.items()}
    if isinstance(value, str) and value.startswith("data/"):
        return real_data(value.removeprefix("data/"))
    return str(HERE / value) if isinstance(value, str) and "headland/" in value else value


def assert_meets(case, row):
    assert row["status"] == "ok"
    for column, expected in case.get("expect", {}).items():
        expected = np.nan if expected is None else expected
        assert row[column] == pytest.approx(expected, rel=float(case["rtol"]), nan_ok=True), column
    for column, least in case.get("at_least", {}).items():
        assert row[column] >= least * (1 - float(case["rtol"])), column


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    assert_meets(CASES[name], one(CASES[name]["model"], **parameters_of(name)))


@pytest.mark.parametrize("name", PLANNING)
def test_planning_case(name):
    [row] = rows_of(solved(with_paths(PLANNING[name]["config"])))
    assert_meets(PLANNING[name], row)


@pytest.mark.parametrize(("floor", "most_gap"), [(0.3, 0.003), (0.7, 0.02)])
@pytest.mark.slow
def test_kelp_bass_under_a_reserve_floor_is_nearly_proven(floor, most_gap):
    config = with_paths(PLANNING["open access on kelp bass"]["config"])
    assert solved(config, fishers="managed", min_reserve=floor)["gap"] < most_gap


def test_open_access_that_drives_one_of_four_stocks_out():
    """The dying stock's equilibrium once failed to converge."""
    config = with_paths(PLANNING["four southern California stocks"]["config"])
    del config["parameters"]["table"]
    files = {"habitat": "habitat_Hard_0_30", "region": "patch_id", "closed": "mpa_Existing"}
    layers = {n: {"file": real_data(f"california_south/maps/{f}.asc")} for n, f in files.items()}
    stocks = solved(config, "stocks", **layers, cost=30, fishers="open_access")
    assert (stocks["biomass"] > 0).tolist() == [True, True, True, False]


@pytest.mark.parametrize(("stock", "slope"), [("cabezon", 73.812859), ("red abalone", 6.636060)])
def test_northern_recruitment_slopes_match_the_authors(stock, slope):
    row = one("coast", **parameters_of(f"northern California {stock}, one unit"))
    assert row["recruitment_slope"] == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize("name", [name for name in CASES if name.endswith("patch by patch")])
@pytest.mark.slow
def test_plan_for_a_california_stock(name, cli):
    write("stock.yaml", yaml.safe_dump({"model": "coast", "parameters": parameters_of(name)}))
    cli("plan", "stock.yaml")
    options = read_rows("results/stock/options.csv")
    assert numbers(options, "profit")[-1] >= CASES[name]["at_least"]["profit"] * (1 - 1e-9)
    assert numbers(options, "gap").max() < 0.01
