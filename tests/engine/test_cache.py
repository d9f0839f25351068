import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, write

from msyrun.engine import cache
from msyrun.errors import Note
from msyrun.experiments.experiment import Results

CONFIG = """model: patches
parameters:
  table: table.csv
  r: 1
  max_harvest: 5
sweep:
  m: [1, 2]
"""


@pytest.fixture
def sweep(cli):
    """Returns the rows computed, the bytes of the results, and the notices."""
    write("table.csv", "K\n10\n100\n")

    def invoke(text=CONFIG, *options):
        result = cli("sweep", write("config.yaml", text), "--out", "out", "--no-plot", *options)
        computed = json.loads(Path("out/run.json").read_text())["computed"]
        return computed, Path("out/results.csv").read_bytes(), result.stderr

    return invoke


def entries():
    return sorted(Path(os.environ["MSYRUN_CACHE"]).rglob("*.npz"))


@pytest.mark.parametrize(
    "same",
    [
        "# A comment\n" + CONFIG,
        CONFIG.replace("r: 1", "r: 1.0").replace("[1, 2]", "1:2"),
        CONFIG.replace("  r: 1\n  max_harvest: 5\n", "  max_harvest: 5\n  r: 1\n"),
        CONFIG.replace("  r: 1\n", ""),
    ],
)
def test_the_same_values_recompute_nothing(same, sweep):
    _, first, _ = sweep()
    assert sweep(same) == (0, first, "")


def test_a_changed_value_or_table_is_recomputed(sweep):
    _, first, _ = sweep()
    assert sweep(CONFIG.replace("r: 1", "r: 1.0000001"))[0] == 2
    write("table.csv", "K\n10\n101\n")
    computed, second, _ = sweep()
    assert (computed, second != first) == (2, True)


def test_a_change_to_any_value_of_a_sweep_is_recomputed(sweep):
    _, first, _ = sweep()
    computed, second, _ = sweep(CONFIG.replace("[1, 2]", "[1, 3]"))
    assert (computed, second != first) == (2, True)


def test_a_changed_matrix_is_recomputed(sweep):
    text = CONFIG.replace("  r: 1", "  movement: {file: moves.csv, origin: rows}")
    for rates in "0,1\n2,0\n", "0,2\n1,0\n":
        write("moves.csv", rates)
        assert sweep(text)[0] == 2


@pytest.mark.slow
def test_a_changed_solver_is_recomputed(sweep):
    sweep()
    shutil.copytree(ROOT / "msyrun", "msyrun")
    command = [sys.executable, "-m", "msyrun", "sweep", "config.yaml", "--dry-run"]
    assert b"2 cached" in subprocess.check_output(command)
    with Path("msyrun/solvers/umsy.py").open("a") as solver:
        solver.write("TOLERANCE = 1e-3\n")
    assert b"0 cached" in subprocess.check_output(command)


@pytest.mark.slow
def test_an_edit_to_any_numerical_code_changes_the_key(monkeypatch):
    package = Path(shutil.copytree(ROOT / "msyrun", "edited"))
    monkeypatch.setattr(cache, "PACKAGE", package)
    fingerprint = cache.code_fingerprint.__wrapped__
    # Whatever solving imports, wherever it lives, and a file in a folder that is new.
    imported = (
        "import sys, msyrun.engine.runner; print(*(m.__file__ for n, m in sys.modules.items() "
        "if n.startswith('msyrun')), sep='\\n')"
    )
    files = subprocess.check_output([sys.executable, "-c", imported], text=True).splitlines()
    paths = {package / Path(file).relative_to(ROOT / "msyrun") for file in files}
    paths |= {*package.glob("models/**/*.py"), *package.glob("solvers/**/*.py")}
    seen = {fingerprint()}
    for path in [*paths, write(package / "new/code.py", "")]:
        path.write_bytes(path.read_bytes() + b"# An edit\n")
        seen.add(fingerprint())
    assert len(seen) == len(paths) + 2 > 40


def test_figures_and_sweeps_share_the_cache(cli):
    cli("sweep", ROOT / "configs/scale-fig4.yaml", "--no-plot", "--set", "units=1")
    assert "100 cached" in cli("figure", "scale-fig4", "--dry-run").stdout


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: data.replace(np.float64(13.75).tobytes(), np.float64(14).tobytes()),
    ],
)
def test_a_damaged_entry_costs_only_time_and_a_notice(damage, sweep):
    _, first, _ = sweep()
    [entry] = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    computed, again, notices = sweep()
    assert (computed, again) == (2, first)
    assert "damaged" in notices
    assert sweep() == (0, first, "")


def test_an_unwritable_cache_costs_only_a_notice(sweep, monkeypatch):
    _, first, _ = sweep()
    monkeypatch.setenv("MSYRUN_CACHE", "table.csv/cache")
    computed, again, notices = sweep()
    assert (computed, again) == (2, first)
    assert notices.count("Cannot write to the cache") == 1


@pytest.mark.slow
def test_a_rerun_reuses_the_overview_unless_it_would_differ(monkeypatch, cli):
    def overview(*options):
        cli("sweep", ROOT / "configs/schaefer.yaml", "--out", "out", *options)
        return Path("out/overview.png").read_bytes()

    first = overview()
    assert overview("--set", "K=7") == overview("--set", "K=7", "--no-cache") != first
    with monkeypatch.context() as patch:
        patch.delattr("msyrun.plots.overview.overview")
        assert overview() == first
    for entry in entries():
        entry.write_bytes(entry.read_bytes().replace(first[-200:], bytes(200)))
    assert overview() == first


def test_no_cache_neither_reads_nor_writes(sweep):
    sweep(CONFIG, "--no-cache")
    assert not entries()
    sweep()
    assert sweep(CONFIG, "--no-cache")[0] == 2


def test_entries_hold_no_pickles(sweep):
    sweep(CONFIG, "--patches")
    with np.load(entries()[0], allow_pickle=False) as archive:
        assert {archive[name].dtype.kind for name in archive} == set("Su")


def test_size_and_clearing_leave_other_files_alone(sweep, cli):
    sweep()
    mine = write(entries()[0].with_name("mine.npz"), "keep")
    assert "holds 1 file" in cli("cache").stdout
    assert "Removed 1 file" in cli("cache", "clear").stdout
    assert entries() == [mine]


def test_an_entry_that_another_run_has_open_does_not_stop_the_cache(tmp_path, monkeypatch, caplog):
    """As on Windows, where a file that is open cannot be replaced."""
    shared, replace = cache.Cache(tmp_path), Path.replace
    results = Results({"profit": np.ones(1)}, np.array([""], dtype=object))

    def unless_open(file, target):
        if target.exists():
            raise PermissionError(13, "Access is denied")
        return replace(file, target)

    monkeypatch.setattr(Path, "replace", unless_open)
    for name in "aab":
        shared.save(shared.path(name), results)
    assert shared.load(shared.path("b")).columns["profit"] == 1
    assert (shared.size()[0], caplog.text) == (2, "")


def test_an_entry_can_name_only_the_packages_own_records(tmp_path, caplog):
    shared = cache.Cache(tmp_path)
    shared.save(path := shared.path("a"), (Note("text"), {"ones": np.ones((2, 1), bool)}, None))
    note, arrays, nothing = shared.load(path)
    assert (note, arrays["ones"].tolist(), nothing) == (Note("text"), [[True], [True]], None)
    for module, name in ("os", "mkdir"), ("msyrun.engine.cache", "Path"):
        outline = json.dumps([path.stem, {"record": [module, name, [str(tmp_path / "made")]]}])
        np.savez(path, outline=outline.encode(), numbers=np.zeros(0, "B"))
        assert shared.load(path) is None
    assert "damaged" in caplog.text and not (tmp_path / "made").exists()
