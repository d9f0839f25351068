"""Running a config from Python."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from msyrun.errors import InputError
from msyrun.experiments.cache import Cache, default_folder
from msyrun.experiments.config import load_config
from msyrun.experiments.runner import Runner
from msyrun.experiments.study import Study
from msyrun.experiments.summary import Summariser
from msyrun.table import Table, stack


def run(
    config: str | Path | Mapping[str, Any],
    *,
    table: Literal["results", "summary", "patches"] = "results",
    jobs: int | None = None,
    cache: bool = True,
) -> Table:
    """Run a config, given as the path of a YAML file or as a dict with the same sections.

    Returns what `msyrun sweep` writes to results.csv, or to the other `table` named, as a dict of
    NumPy arrays that `pandas.DataFrame` accepts. Bad input raises `InputError`. A point that fails
    keeps its row, with the status "failed" and NaN results, and causes a warning.
    """
    if table not in ("results", "summary", "patches"):
        raise InputError(f"table is {table!r}, but must be 'results', 'summary' or 'patches'.")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}, but must be at least 1.")
    study = Study(load_config(config), by_patch=table == "patches")
    study.point_out_unused()
    runner = Runner(Cache(default_folder()) if cache else None, jobs)
    chunks = [chunk for _, chunk in runner.stream([study])]
    if runner.tally.failed:
        reason = next((text for status, text in runner.tally.messages if status == "failed"), "")
        warnings.warn(f"{runner.tally.failed} of {study.rows} rows failed: {reason}", stacklevel=2)
    if table == "summary":
        summariser = Summariser(study.config.varying, list(study.result_names))
        return stack([*(summariser.add(chunk.results) for chunk in chunks), summariser.finish()])
    return stack([chunk.patches if table == "patches" else chunk.results for chunk in chunks])
