"""Running a config from Python."""

import html
import os
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from msyrun.config.loading import load_config
from msyrun.engine.cache import Cache, default_folder
from msyrun.engine.runner import Runner
from msyrun.engine.study import Study
from msyrun.errors import InputError
from msyrun.experiments.base import one_row
from msyrun.experiments.coast.description import question_of
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.question import Question
from msyrun.outputs.summary import Summariser
from msyrun.table import Table, stack

TABLES = ("results", "summary", "patches", "stocks", "scenarios", "fleets")


def run(
    config: str | Path | Mapping[str, Any],
    *,
    table: Literal["results", "summary", "patches", "stocks", "scenarios", "fleets"] = "results",
    jobs: int | None = None,
    cache: bool = True,
) -> Table:
    """Run a config, and return a table that `msyrun sweep` would write.

    Args:
        config: The path of a YAML file, or a dict with the same sections.
        table: Which file's table to return.
        jobs: Worker processes. By default, all cores if the work repays starting them.
        cache: Whether to read and write the cache.

    Returns:
        A NumPy array for each column, which `pandas.DataFrame` accepts. A point that fails keeps
        its row, with the status "failed" and NaN results, and causes a warning.

    Raises:
        InputError: The config or one of its files is wrong.
    """
    if table not in TABLES:
        raise InputError(f"table is {table!r}, but must be one of {', '.join(map(repr, TABLES))}.")
    runner = _runner(jobs, cache)
    study = Study(load_config(config), by_patch=table == "patches")
    if table not in ("results", "summary", *study.details):
        raise InputError(
            f"there is no table of {table}, since the config has no "
            f"{'fleets' if table == 'fleets' else 'stocks or uncertainty'}."
        )
    study.give_notices()
    chunks = [chunk for _, chunk in runner.stream([study])]
    _warn_of_failures(runner)
    if table == "summary":
        summariser = Summariser(study.config.varying, list(study.result_names))
        return stack([*(summariser.add(chunk.results) for chunk in chunks), summariser.finish()])
    return stack([chunk.details.get(table, chunk.results) for chunk in chunks])


class Plan(dict[str, Table]):
    """A plan's tables, named as their files: "plan", "options", "tradeoffs" and so on.

    A notebook shows it as its report.

    Attributes:
        answer: The lines that `msyrun plan` prints.
        findings: The further lines that it prints with `--verbose`.
        html: The whole of report.html.
    """

    def __init__(
        self, tables: Mapping[str, Table], answer: list[str], html: str, findings: list[str]
    ) -> None:
        super().__init__(tables)
        self.answer, self.html, self.findings = answer, html, findings

    def __repr__(self) -> str:
        return "\n".join([*self.answer, f"Tables: {', '.join(self)}."])

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and script apart from the notebook's.
        return (
            f'<iframe title="Plan" sandbox="allow-scripts" srcdoc="{html.escape(self.html)}" '
            'style="width: 100%; height: 760px; border: 0"></iframe>'
        )


def plan(
    config: str | Path | Mapping[str, Any], *, jobs: int | None = None, cache: bool = True
) -> Plan:
    """Find the best plan, and return the tables that `msyrun plan` would write.

    Args:
        config: The path of a YAML file, or a dict with the same sections.
        jobs: Worker processes. By default, all cores if the work repays starting them.
        cache: Whether to read and write the cache.

    Returns:
        The tables by name, each as `run` gives it. No file is written, apart from the cache.

    Raises:
        InputError: The config or one of its files is wrong.
        RuntimeError: No plan was found.
    """
    _import_matplotlib()
    from msyrun.reports.plan.planners import plan_report, study_to_plan

    runner = _runner(jobs, cache)
    report = plan_report(study_to_plan(load_config(config)), lambda _, each: runner.solve(each))
    _warn_of_failures(runner)
    return Plan(report.tables, report.answer, report.html.decode(), list(report.findings))


def question(config: str | Path | Mapping[str, Any]) -> Question:
    """The fishery and the rules of a `coast` config's first point. See docs/architecture.md."""
    return question_of(one_row(Study(load_config(config)).first_as(CoastParameters)))


def _import_matplotlib() -> None:
    """Jupyter hands down a backend that may not be installed here, which would fail the import."""
    if "matplotlib" in sys.modules or "MPLBACKEND" not in os.environ:
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib

        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
    finally:
        os.environ["MPLBACKEND"] = backend


def _runner(jobs: int | None, cache: bool) -> Runner:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}, but must be at least 1.")
    return Runner(Cache(default_folder()) if cache else None, jobs)


def _warn_of_failures(runner: Runner) -> None:
    if (tally := runner.tally).failed:
        reason = next((text for status, text in tally.messages if status == "failed"), "")
        rows = tally.computed + tally.cached
        warnings.warn(f"{tally.failed} of {rows} rows failed: {reason}", stacklevel=3)
