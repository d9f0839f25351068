"""Real sweeps in their own processes: killed, interrupted, out of disk, and on a cluster."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from helpers import write

from msyrun.config.loading import load_config
from msyrun.engine.cluster import ClusterPool
from msyrun.engine.study import Study

pytestmark = pytest.mark.slow

resource = pytest.importorskip("resource", reason="these tests use POSIX signals and limits")

CONFIG = """
model: coast
parameters: {species: cabezon, trials: 100}
sweep: {phi1: [0, 0.9], strategy: [fine, uniform], units: [1, 2, 4, 8, 16, 32, 64, 128]}
"""
SWEEP = [sys.executable, "-m", "msyrun", "sweep", "config.yaml", "--out", "out", "--no-plot"]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    write(folder / "config.yaml", CONFIG)
    subprocess.run([*SWEEP, "--jobs", "1", "--no-cache", "--quiet"], cwd=folder, check=True)
    return (folder / "out/results.csv").read_bytes()


@pytest.fixture
def start():
    """Starts a process in its own group, and ends whatever is left of it after the test."""
    write("config.yaml", CONFIG)
    started = []

    def launch(command, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | options
        started.append(
            subprocess.Popen(command, start_new_session=True, preexec_fn=allow_ctrl_c, **options)
        )
        return started[-1]

    yield launch
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def allow_ctrl_c():
    """A shell ignores it for jobs in the background, and children would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def wait_for_progress():
    wait_until(lambda: len(list(Path(os.environ["MSYRUN_CACHE"]).rglob("*.npz"))) >= 3)


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def finish(process, status=0):
    errors = process.communicate(timeout=240)[1]
    assert process.returncode == status, errors
    return errors


def assert_resumes(start, clean):
    finish(start([*SWEEP, "--jobs", "1"]))
    record = json.loads(Path("out/run.json").read_text())
    assert Path("out/results.csv").read_bytes() == clean
    assert record["cached"] > 0
    assert record["computed"] > 0
    assert {path.name for path in Path("out").iterdir()} == {
        "results.csv",
        "summary.csv",
        "run.json",
    }


@pytest.mark.parametrize("how", ["kill", "ctrl-c", "terminate"])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(how, start, clean):
    write("out/results.csv", "earlier")
    sweep = start([*SWEEP, "--jobs", "2"])
    wait_for_progress()
    children = psutil.Process(sweep.pid).children(recursive=True)
    if how == "kill":
        sweep.kill()
        finish(sweep, -signal.SIGKILL)
    else:
        os.killpg(sweep.pid, signal.SIGINT) if how == "ctrl-c" else sweep.terminate()
        assert finish(sweep, 130) == "Interrupted. Run the same command again to carry on.\n"
        assert [path.name for path in Path("out").iterdir()] == ["results.csv"]
    assert len(children) >= 2
    wait_until(lambda: all(map(has_ended, children)))
    assert Path("out/results.csv").read_text() == "earlier"
    assert_resumes(start, clean)


def test_two_jobs_give_the_same_bytes_even_if_one_is_killed(start, clean):
    sweep = start([*SWEEP, "--jobs", "2"])
    wait_for_progress()
    next(
        c for c in psutil.Process(sweep.pid).children() if "LokyProcess" in " ".join(c.cmdline())
    ).kill()
    assert "A worker died, with exit status SIGKILL(-9)" in finish(sweep)
    assert Path("out/results.csv").read_bytes() == clean


def test_a_failing_write_keeps_the_earlier_output_and_resumes(start, clean):
    write("out/results.csv", "earlier")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(clean) // 2,) * 2)

    sweep = subprocess.run(
        [*SWEEP, "--jobs", "1"], preexec_fn=small_disk, capture_output=True, text=True
    )
    assert sweep.returncode == 1
    assert sweep.stderr.startswith("Error: cannot write into out")
    assert [path.read_text() for path in Path("out").iterdir()] == ["earlier"]
    assert_resumes(start, clean)


def test_two_runs_share_the_cache_at_once(start, clean):
    sweeps = [start([*SWEEP, "--jobs", "1", "--out", name]) for name in "ab"]
    assert [finish(sweep) for sweep in sweeps] == ["", ""]
    assert Path("a/results.csv").read_bytes() == Path("b/results.csv").read_bytes() == clean


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def test_a_cluster_gives_the_same_bytes_even_if_a_worker_is_killed(start, clean, tmp_path):
    from distributed import Client

    address, elsewhere = f"tcp://127.0.0.1:{free_port()}", tmp_path / "cluster"
    elsewhere.mkdir()
    local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    dask, quiet = [sys.executable, "-m", "dask"], {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    scheduler = start([*dask, "scheduler", "--host", address, *local], **quiet)
    worker = [
        *dask,
        "worker",
        address,
        "--host",
        "127.0.0.1",
        "--nthreads",
        "1",
        "--no-nanny",
        *local,
    ]
    workers = [start(worker, **quiet) for _ in range(2)]
    with Client(address, timeout=120) as client:
        client.wait_for_workers(2, timeout=120)

    finish(start([*SWEEP, "--scheduler", address, "--no-cache", "--out", "whole"]))
    assert Path("whole/results.csv").read_bytes() == clean

    # The workers run in another folder, so they could not open this table.
    write("table.csv", "K\n10\n100\n")
    write("own.yaml", "model: patches\nparameters: {table: table.csv, m: 1}")
    finish(start([*SWEEP[:4], "own.yaml", "--no-plot", "--no-cache", "--scheduler", address]))

    sweep = start([*SWEEP, "--scheduler", address])
    wait_for_progress()
    workers[0].kill()
    assert sweep.poll() is None
    finish(sweep)
    assert Path("out/results.csv").read_bytes() == clean

    # A matrix is sent once, however many batches use it.
    np.savetxt("larvae.csv", np.full((300, 300), 0.002), delimiter=",")
    given = {
        "species": "cabezon",
        "habitat": 1,
        "connectivity": {"file": "larvae.csv", "origin": "rows"},
    }
    study = Study(load_config({"model": "coast", "parameters": given, "sweep": {"cost": "1:60"}}))
    with closing(ClusterPool(address)) as pool:
        assert len(list(pool.solve([part.batch for part in study.tasks()]))) > 1
        assert len(pool._sent) == 1

    shutil.rmtree(os.environ["MSYRUN_CACHE"])
    sweep = start([*SWEEP, "--scheduler", address])
    wait_for_progress()
    scheduler.kill()
    line = finish(sweep, 1)
    assert line.count("\n") == 1, line
    assert "lost the connection to the scheduler" in line


def test_an_unreachable_scheduler(refused, monkeypatch):
    monkeypatch.setattr("msyrun.engine.cluster.CONNECT_SECONDS", 0.2)
    address = f"tcp://127.0.0.1:{free_port()}"
    message = refused("sweep", write("config.yaml", CONFIG), "--scheduler", address)
    assert f"no Dask scheduler answers at {address}" in message


def test_a_missing_cluster_extra(refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    message = refused("sweep", write("config.yaml", CONFIG), "--scheduler", "tcp://127.0.0.1:1")
    assert "cluster extra" in message
