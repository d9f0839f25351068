"""Two commands in one folder, locked files, and a machine that runs short."""

import errno
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import write

from msyrun.outputs.staging import staging

CONFIG = "model: patches\nparameters: {K: [10, 100], m: 1, patch: [A, B]}"


@pytest.fixture(autouse=True)
def config(own_folder):
    write("c.yaml", CONFIG)


def contents():
    return {path.name: path.read_bytes() for path in Path("results/c").iterdir()}


def test_a_plan_and_a_sweep_keep_each_others_files_and_records(cli):
    cli("sweep", "c.yaml", "--patches")
    swept = contents()
    cli("plan", "c.yaml")
    planned = contents()
    assert planned["run.sweep.json"] == swept.pop("run.json")
    assert planned.items() >= swept.items()
    cli("sweep", "c.yaml", "--no-plot")
    again = contents()
    assert again["run.plan.json"] == planned["run.json"]
    assert again["plan.csv"] == planned["plan.csv"]
    assert json.loads(again["run.json"])["files"] == ["results.csv"]
    assert not again.keys() & {"patches.csv", "overview.png", "run.sweep.json"}


@pytest.mark.parametrize("locked", ["results.csv", "patches.csv", "overview.png", "run.json"])
def test_a_locked_file_changes_nothing(locked, cli, monkeypatch):
    cli("sweep", "c.yaml", "--patches")
    before, replace = contents(), Path.replace

    def as_on_windows(path, target):
        if locked in (path.name, target.name):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    message = cli("sweep", "c.yaml", "--set", "m=2", status=1).stderr
    assert locked in message
    assert "Excel" in message
    assert contents() == before


def test_runs_that_share_a_folder_never_mix_their_files():
    def commit(number):
        with staging(Path("results/c")) as stage:
            for name in [*"abcdefgh", "run.json"]:
                stage.path(name).write_text(str(number))

    Path("results/c").mkdir(parents=True)
    with ThreadPoolExecutor(4) as pool:
        for _ in range(25):
            list(pool.map(commit, range(4)))
            assert len(contents()) == 9
            assert len(set(contents().values())) == 1


def test_an_unwritable_folder_is_found_before_solving(refused, monkeypatch):
    def deny(path):
        raise PermissionError(errno.EACCES, "Permission denied")

    Path("out").mkdir()
    monkeypatch.setattr(Path, "touch", deny)
    monkeypatch.delattr("msyrun.engine.runner.done")
    assert "cannot write into out" in refused("plan", "c.yaml", "--out", "out")


@pytest.mark.parametrize(
    ("target", "error", "expected"),
    [
        (
            "msyrun.inputs.store.read_patch_table",
            MemoryError(),
            "out of memory while reading t.csv",
        ),
        ("pathlib.Path.open", OSError(errno.EMFILE, "Too many open files"), "too many files"),
        ("numpy.savez", OSError(errno.EMFILE, "Too many open files"), "too many files"),
    ],
)
def test_shortages_get_their_true_cause(target, error, expected, cli, monkeypatch):
    def fail(*arguments, **keywords):
        raise error

    write("t.csv", "area\n1\n2\n")
    with monkeypatch.context() as patch:
        patch.setattr(target, fail)
        assert expected in cli("sweep", "c.yaml", "--set", "table=t.csv", status=1).stderr


@pytest.mark.slow
def test_drawing_survives_a_foreign_backend_and_an_unknown_script():
    write("c.yaml", CONFIG.replace("[A,", "[𐀀𐀁,"))
    finished = subprocess.run(
        [sys.executable, "-m", "msyrun", "plan", "c.yaml"],
        env=os.environ | {"MPLBACKEND": "inline"},
        capture_output=True,
        text=True,
        check=True,
    )
    [line] = finished.stderr.splitlines()
    assert line.startswith("Note: No installed font")
