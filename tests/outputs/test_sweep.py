import hashlib
import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from helpers import ROOT, numbers, one, read_rows, run, write
from PIL import Image

import msyrun
from msyrun.experiments import patches
from msyrun.plots.overview import overview

CROSSED = """
model: patches
parameters: {r: 1}
cases:
  - {max_harvest: Inf}
  - {r: 0.5}
sweep:
  m: [1, 10]
  K: [[10, 100], [5, 50, 80]]
"""
TRIALS = """
model: coast
parameters: {species: cabezon, n_patches: 8, trials: 5}
sweep: {units: [1, patches]}
"""
FAILING = "model: coast\nparameters: {species: cabezon, n_patches: 8}\nsweep: {cost: [10, 1e9, 20]}"


@pytest.fixture
def sweep(cli):
    def invoke(text, *options, status=0):
        cli(
            "sweep",
            write("config.yaml", text),
            "--out",
            "out",
            "--no-plot",
            *options,
            status=status,
        )
        return read_rows("out/results.csv")

    return invoke


def record():
    return json.loads(Path("out/run.json").read_text())


def test_rows_come_in_sweep_order_with_what_varies(sweep):
    rows = sweep(CROSSED, "--patches")
    assert list(rows[0])[:6] == ["point", "max_harvest", "r", "m", "K", "msy"]
    assert list(rows[0])[-2:] == ["status", "message"]
    assert [list(row.values())[:5] for row in rows[2:6]] == [
        ["3", "Inf", "1", "10", "[10, 100]"],
        ["4", "Inf", "1", "10", "[5, 50, 80]"],
        ["5", "20", "0.5", "1", "[10, 100]"],
        ["6", "20", "0.5", "1", "[5, 50, 80]"],
    ]
    by_patch = read_rows("out/patches.csv")
    for row in rows:
        alone = one(
            "patches", K=json.loads(row["K"]), **{n: row[n] for n in ("r", "m", "max_harvest")}
        )
        assert float(row["gmsy"]) == pytest.approx(alone["gmsy"], rel=1e-12)
        own = [patch for patch in by_patch if patch["point"] == row["point"]]
        assert numbers(own, "K").tolist() == json.loads(row["K"])
        assert numbers(own, "gmsy_catch").sum() == pytest.approx(alone["gmsy"])


def test_python_gets_the_same_table_at_full_precision(sweep):
    sweep(CROSSED)
    written = read_rows("out/results.csv")
    returned = pandas.DataFrame(msyrun.run("config.yaml", cache=False))
    assert list(returned) == list(written[0])
    for name, column in returned.items():
        kind = str if name in ("K", "status", "message") else float
        assert [kind(row[name]) for row in written] == column.tolist()


def test_set_and_vary(sweep):
    rows = sweep(
        CROSSED, "--set", "K_ratio=4", "--set", "r=2", "--vary", "m=1:3", "--vary", "alpha=0.2,0.6"
    )
    assert list(rows[0])[:5] == ["point", "max_harvest", "m", "alpha", "msy"]
    assert len(rows) == 2 * 3 * 2
    assert float(rows[-1]["umsy"]) == pytest.approx(
        one("patches", K=[25, 100], r=2, m=3, alpha=0.6)["umsy"]
    )


def test_a_result_that_only_some_points_have_is_blank_in_the_others(sweep):
    rows = sweep("model: schaefer\nparameters: {r: 1, K: 8}\ncases: [{}, {F: 0.5}]")
    assert [(row["F"], row["yield"], row["status"]) for row in rows] == [
        ("", "", "ok"),
        ("0.5", "2", "ok"),
    ]


@pytest.mark.parametrize("trials", [5, 300])
def test_summary_has_means_and_standard_errors(sweep, trials):
    rows = sweep(TRIALS, "--set", f"trials={trials}")
    summary, profit = read_rows("out/summary.csv"), numbers(rows, "profit").reshape(2, -1)
    assert list(rows[0])[:4] == ["point", "units", "trial", "profit"]
    assert [(row["units"], row["n_trials"]) for row in summary] == [
        ("1", str(trials)),
        ("patches", str(trials)),
    ]
    assert numbers(summary, "profit_mean") == pytest.approx(profit.mean(axis=1), rel=1e-12)
    assert numbers(summary, "profit_se") == pytest.approx(
        profit.std(axis=1, ddof=1) / trials**0.5, rel=1e-12
    )
    assert msyrun.run("config.yaml", table="summary")["n_trials"].tolist() == [5, 5]


def test_run_json_is_enough_to_repeat_the_run(sweep):
    table = write("table.csv", "habitat,effort\n1,0.1\n2,0.2\n")
    text = "model: coast\nparameters: {species: cabezon, table: table.csv}\nsweep:\n  price: 1:2\n"
    rows = sweep(text + "sample: {n: 2, ranges: {cost: {from: 1, to: 9}}}", "--set", "effort=null")
    stored = record()
    assert (stored["format_version"], stored["computed"], stored["cached"], stored["failed"]) == (
        1,
        4,
        0,
        0,
    )
    assert (
        stored["inputs"][table.resolve().as_posix()]
        == hashlib.sha256(table.read_bytes()).hexdigest()
    )
    assert stored["versions"]["msyrun"] == msyrun.__version__
    assert stored["config"]["parameters"]["settler_survival"] == 0.01
    assert (
        msyrun.run(stored["config"], cache=False)["profit"].tolist()
        == numbers(rows, "profit").tolist()
    )


def test_sample_is_a_seeded_latin_hypercube():
    def sample(seed, **ranges):
        config = {"model": "patches", "parameters": {"K_ratio": 5}}
        return msyrun.run(config | {"sample": {"n": 20, "seed": seed, "ranges": ranges}})

    m, r = {"from": 1, "to": 100, "scale": "log"}, {"from": 1, "to": 3}
    table = sample(1, m=m, r=r)
    for fraction in np.log10(table["m"]) / 2, (table["r"] - 1) / 2:
        assert sorted((20 * fraction).astype(int)) == list(range(20))
    assert (table["umsy"] == sample(1, r=r, m=m)["umsy"]).all()
    assert (table["umsy"] != sample(2, m=m, r=r)["umsy"]).all()


def test_a_failed_point_is_recorded_and_the_others_finish(cli):
    result = cli("sweep", write("config.yaml", FAILING), "--out", "out", "--patches", status=1)
    rows = read_rows("out/results.csv")
    assert [row["status"] for row in rows] == ["ok", "failed", "ok"]
    assert (rows[1]["profit"], rows[1]["catch"]) == ("", "")
    assert rows[1]["message"] in result.stderr
    assert "1 failed" in result.stdout
    assert record()["failed"] == 1
    assert len(read_rows("out/patches.csv")) == 24


def test_fail_fast_stops_and_writes_nothing(cli):
    result = cli("sweep", write("config.yaml", FAILING), "--fail-fast", status=1)
    assert "point 2 failed" in result.stderr
    assert not Path("results").exists()


def test_an_exception_fails_only_its_own_point(monkeypatch):
    solve = patches.maximum_yields

    def fragile(system, cap):
        if (system.exchange == 3).any():
            raise MemoryError("no room")
        return solve(system, cap)

    monkeypatch.setattr(patches, "maximum_yields", fragile)
    with pytest.warns(UserWarning, match="2 of 10 rows failed: ran out of memory"):
        table = run("patches", {"K": [[1, 2], [1, 3]], "m": "1:5"}, "patches")
    assert np.isnan(table["gmsy_rate"]).tolist() == [point in (3, 8) for point in table["point"]]


def test_overflow_is_a_failure_not_a_number():
    with pytest.warns(UserWarning, match="too large"):
        assert one("schaefer", r=1e300, K=1e300)["status"] == "failed"


def test_files_of_an_earlier_run_do_not_linger_but_others_stay(sweep):
    sweep(TRIALS, "--patches")
    write("out/notes.txt", "mine")
    sweep(CROSSED)
    assert {path.name for path in Path("out").iterdir()} == {"results.csv", "run.json", "notes.txt"}


def test_an_input_is_never_overwritten(refused):
    write("patches.csv", "K\n1\n2\n")
    config = write("config.yaml", "model: patches\nparameters: {m: 1, table: patches.csv}")
    assert "is one of the inputs" in refused("sweep", config, "--out", ".", "--patches")


def test_dry_run_counts_and_writes_nothing(cli):
    config = write("config.yaml", TRIALS)
    assert "2 points (10 rows); 0 cached" in cli("sweep", config, "--dry-run").stdout
    assert list(Path().iterdir()) == [config]
    assert not cli("sweep", config, "--quiet", "--no-plot").output
    assert "10 cached" in cli("sweep", config, "--dry-run").stdout


@pytest.mark.parametrize(
    "text",
    [
        CROSSED,
        TRIALS,
        "model: schaefer\nparameters: {r: 1, K: 8}",
        "model: schaefer\nsweep:\n  r: 1:300\n  K: 1:200",
        "model: patches\nparameters: {K_ratio: 2, m: 1}\nsweep: {max_harvest: [1, Inf]}",
        "model: patches\nparameters: {K_ratio: 2}\nsample: {n: 9, ranges: {m: {from: 1, to: 9}}}",
        "model: coast\nparameters: {species: cabezon, habitat: 1}\nsweep: {zone: [$a_$, $^b^$]}",
    ],
)
@pytest.mark.slow
def test_any_sweep_gets_an_overview(text, cli):
    cli("sweep", write("any.yaml", text))
    pixels = np.asarray(Image.open("results/any/overview.png").convert("RGB")).astype(int)
    assert (pixels[..., 2] - pixels[..., 0] > 60).sum() > 20  # Something is drawn in blue.


@pytest.mark.parametrize("name", ["twopatch", "scale", "fleet"])
def test_shipped_sweeps_run(name, cli):
    assert "0 failed" in cli("sweep", ROOT / "configs" / f"{name}.yaml", "--no-plot").stdout


def test_the_overview_shows_first_the_results_that_vary():
    summary = {"c": np.array([1.0, 2.0]), "n_trials": np.ones(2)}
    for name, values in ("flat", [3.0, 3.0]), ("rising", [1.0, 2.0]):
        summary |= {f"{name}_mean": np.array(values), f"{name}_se": np.zeros(2)}
    figure = overview(summary, ["c"], ["flat", "rising"], [])
    assert [ax.get_ylabel() for ax in figure.axes] == ["rising", "flat"]
