import os
from pathlib import Path

import pytest
import yaml
from helpers import numbers, one, read_rows, write

CASES = {
    case["name"]: case
    for case in yaml.safe_load(Path(__file__).with_name("reference.yaml").read_text())
}
DATA = os.environ.get("MSYRUN_DATA") and Path(os.environ["MSYRUN_DATA"]).resolve()


def parameters_of(name):
    parameters = dict(CASES[name]["parameters"])
    if "table" in parameters:
        if not DATA:
            pytest.skip("MSYRUN_DATA does not name the California data")
        matrix = parameters["connectivity"]
        parameters["table"] = str(DATA / parameters["table"])
        parameters["connectivity"] = matrix | {"file": str(DATA / matrix["file"])}
    return parameters


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    case = CASES[name]
    row = one(case["model"], **parameters_of(name))
    assert row["status"] == "ok"
    for column, expected in case.get("expect", {}).items():
        assert row[column] == pytest.approx(expected, rel=float(case["rtol"])), column
    for column, least in case.get("at_least", {}).items():
        assert row[column] >= least * (1 - float(case["rtol"])), column


@pytest.mark.parametrize(("stock", "slope"), [("cabezon", 73.812859), ("red abalone", 6.636060)])
def test_northern_recruitment_slopes_match_the_authors(stock, slope):
    row = one("coast", **parameters_of(f"northern California {stock}, one unit"))
    assert row["recruitment_slope"] == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize("name", [name for name in CASES if name.endswith("patch by patch")])
def test_plan_for_a_california_stock(name, cli):
    write("stock.yaml", yaml.safe_dump({"model": "coast", "parameters": parameters_of(name)}))
    cli("plan", "stock.yaml")
    options = read_rows("results/stock/options.csv")
    assert numbers(options, "profit")[-1] >= CASES[name]["at_least"]["profit"] * (1 - 1e-9)
    assert numbers(options, "gap").max() < 0.01
