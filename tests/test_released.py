"""Stored configs and results still open, and the manual's functions still give their numbers."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, numbers, read_rows

import msyrun
from msyrun.models import fleet, mixing, schaefer
from msyrun.models.coast import Coast, evaluate, unfished_biomass
from msyrun.models.dispersal import Connectivity, Kernel
from msyrun.models.life_history import SPECIES, LifeHistory
from msyrun.models.patches import AreaExchange, MatrixExchange
from msyrun.solvers.patches import maximum_yields

STORED = ROOT / "tests/released/format-1"  # As commit 999cb75 wrote them.
RUNS = sorted(path.parent.relative_to(STORED).parts for path in STORED.glob("*/*/run.json"))


def assert_same_table(fresh, stored):
    assert fresh[0].keys() >= stored[0].keys()
    for name in stored[0].keys() - {"gap", "gap_mean", "gap_se"}:
        try:
            expected = numbers(stored, name)
        except ValueError:
            same = bool if name == "message" else str  # A message may be put better.
            assert [same(row[name]) for row in fresh] == [same(row[name]) for row in stored], name
        else:
            # Near its optimum, profit fixes the efforts to about the square root of its own error.
            tolerance = 1e-5 if name == "profit" and "patch" not in stored[0] else 1e-3
            size = np.nanmax(np.abs(expected[np.isfinite(expected)]), initial=0)
            assert numbers(fresh, name) == pytest.approx(
                expected, rel=tolerance, abs=tolerance * size / 10, nan_ok=True
            ), name


@pytest.mark.parametrize(("command", "name"), RUNS)
@pytest.mark.slow
def test_stored_configs_give_the_stored_results(command, name, cli):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    folder = Path(command, name)
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    options = ["--patches"] if "patches.csv" in record["files"] else []
    # Into the stored folder, as a user would.
    cli(command, f"{name}.yaml", "--out", folder, *options)
    fresh = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    assert fresh.keys() >= record.keys()
    assert {*fresh["files"]} >= {*record["files"]}
    for path in (STORED / folder).glob("*.csv"):
        assert_same_table(read_rows(folder / path.name), read_rows(path))
    if command == "sweep":
        again, stored = msyrun.run(record["config"]), read_rows(STORED / folder / "results.csv")
        for column in {"profit", "msy", "gain"} & again.keys():
            assert again[column] == pytest.approx(numbers(stored, column), rel=1e-6)


def test_the_documented_functions_give_their_numbers():
    growth, capacity, shares = np.ones((1, 2)), np.array([[5.0, 50]]), np.full((1, 2), 0.5)
    rates = np.array([[0, 5.0], [5, 0]])
    assert schaefer.msy(growth, capacity).tolist() == [[1.25, 12.5]]
    assert schaefer.equilibrium_stock(growth, capacity, shares).tolist() == [[2.5, 25]]
    assert mixing.stationary_shares(rates).tolist() == [0.5, 0.5]
    assert mixing.mixed_msy(growth, capacity, shares) == pytest.approx(50 / 11)
    assert fleet.isolated_yield_published(growth, capacity) == pytest.approx(50 / 11)
    assert fleet.isolated_optimum(growth, capacity)[0] == pytest.approx(12.5)
    assert fleet.aggregated(growth, capacity, shares, shares, np.ones(1)).capacity == pytest.approx(
        200 / 11
    )
    for patches in (
        AreaExchange(growth, capacity, shares, np.array([[10.0]])),
        MatrixExchange(growth, capacity, mixing.generator(rates)[None]),
    ):
        best = maximum_yields(patches, np.array([20.0]))
        assert [*best.umsy.total, *best.gmsy.total] == pytest.approx([4.874, 5.342], abs=5e-4)
    life, distance = SPECIES["red_abalone"]
    assert isinstance(life, LifeHistory)
    for dispersal in Kernel(distance), Connectivity(Kernel(distance).spread(np.eye(3))):
        coast = Coast(life, dispersal, np.array([[4e3, 2e4, 1e4]]), np.array([[0.01]]))
        outcome = evaluate(coast, np.array([[0, 0.2, 0.1]]), 1, 3000)
        assert outcome.profit.round().tolist() == [[0, 2905, 991]]
        assert unfished_biomass(coast) == pytest.approx(
            evaluate(coast, np.zeros((1, 3)), 1, 0).biomass.sum()
        )
