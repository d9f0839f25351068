"""Running the command as a user would, and measuring it."""

import csv
import io
import json
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from msyrun.config.loading import load_config
from msyrun.engine.runner import Runner
from msyrun.planning.planner import Planner
from msyrun.reports.plan.planners import study_to_plan

ROOT, RELEASE = Path(__file__).parent.parent, "2bc7f3f"
# A child's peak memory starts at its parent's, so a small process stands in between.
LAUNCHER = """
import os, resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call([sys.executable, "-m", "msyrun", *sys.argv[1:]])
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def command(folder: Path, *arguments: str) -> Usage:
    """Wall time, start-up included, and the peak memory of the largest process."""
    own = {"MSYRUN_CACHE": str(folder / "cache")}
    finished = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *arguments, "--quiet"],
        cwd=folder,
        env=os.environ | own | {"PYTHONDONTWRITEBYTECODE": ""},
        stdout=subprocess.PIPE,
        check=True,
    )
    seconds, peak = map(float, finished.stdout.split())
    return Usage(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def sweep(
    folder: Path,
    config: dict[str, Any],
    cache: bool = False,
    plot: bool = True,
) -> Usage:
    """One job. The results land in `folder`."""
    (folder / "config.yaml").write_text(json.dumps(config))
    options = (
        "--out",
        ".",
        "--jobs",
        "1",
        *["--no-cache"] * (not cache),
        *["--no-plot"] * (not plot),
    )
    return command(folder, "sweep", "config.yaml", *options)


def planner_of(config: dict[str, Any], jobs: int = 1) -> Planner:
    runner = Runner(None, jobs)
    return Planner(study_to_plan(load_config(config)), lambda what, batches: runner.solve(batches))


def released(folder: Path) -> Path:
    """A folder in which a `command` runs the last release, taken from this repository."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "msyrun", "configs"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "released", filter="data")
    return folder / "released"


def columns(path: Path, *names: str) -> list[np.ndarray]:
    with path.open(encoding="utf-8") as file:
        rows = [[row[name] or "nan" for name in names] for row in csv.DictReader(file)]
    return list(np.array(rows, dtype=float).T)


def timed(function: Any, *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - started


def require(agreed: Any, what: str) -> None:
    if not np.all(agreed):
        raise SystemExit(f"The answers disagree: {what}")


def show(what: str, figure: str, target: str, met: Any) -> None:
    print(f"  {what}: {figure}  [target {target}: {'met' if met else 'MISSED'}]", flush=True)
