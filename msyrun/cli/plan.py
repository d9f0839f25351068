"""`msyrun plan`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import click

from msyrun.cli.options import Options
from msyrun.cli.running import end_dry_run, finish, overrides, progress, runner_for, understood
from msyrun.config.loading import load_config
from msyrun.engine.batch import Work
from msyrun.engine.runner import Runner
from msyrun.engine.study import Study
from msyrun.experiments.coast.choices import RESERVES_ALONE
from msyrun.experiments.coast.management import BEST
from msyrun.outputs.csv_files import write_csv
from msyrun.outputs.gis import write_map, write_reserves
from msyrun.outputs.provenance import write_record
from msyrun.outputs.staging import staging
from msyrun.outputs.workbook import write_workbook
from msyrun.reports.plan.planners import plan_report, study_to_plan
from msyrun.table import take

RESERVES, RIVALS = "reserves.geojson", "rivals.geojson"


def run(options: Options, path: Path) -> None:
    config = load_config(path).changed(overrides("--set", options.fixed))
    study, runner = study_to_plan(config), runner_for(options)
    if options.dry_run:
        _dry_run(options, study, runner)

    def solve(what: str, batches: Sequence[Work]) -> list[Any]:
        with progress(options, runner, sum(map(len, batches)), what.capitalize()):
            return runner.solve(batches)

    announced: list[str] = []

    def announce(line: str) -> None:
        announced.append(line)
        if not options.quiet:
            click.echo(line)

    with staging(options.out or Path("results", path.stem), config.store.hashes) as stage:
        for name in (RESERVES, RIVALS) if study.first.derived.lattice else ():
            stage.checked(name)  # These are often given back, so find out before a long search.
        report = plan_report(study, solve, announce)
        for name, table in report.tables.items():
            write_csv(stage.path(f"{name}.csv"), table)
        write_workbook(stage.path("plan.xlsx"), report.tables, report.cover)
        if report.map:
            write_map(stage, report.tables["plan"], report.map)
        if report.map and (reserves := report.tables.get("reserves")):
            is_best = reserves["plan"] == BEST
            write_reserves(stage.path(RESERVES), take(reserves, is_best), report.map)
            if "proposals" in report.tables:
                write_reserves(
                    stage.path(RIVALS),
                    take(reserves, ~is_best & (reserves["plan"] != RESERVES_ALONE)),
                    report.map,
                )
        stage.path("report.html").write_bytes(report.html)
        write_record(stage, "plan", study, runner.tally)
    lines = [*report.answer[len(announced) :], *(report.findings if options.verbose else ())]
    finish(options, runner.tally, [*lines, *understood(study, options)], stage.files)


def _dry_run(options: Options, study: Study, runner: Runner) -> None:
    """What a plan solves depends on its earlier answers, so this follows it as far as the cache."""
    seen: list[Work] = []

    def end(note: str = "") -> NoReturn:
        rows = sum(map(len, seen))
        end_dry_run(options, runner, study, rows, rows, seen, note)

    def solve(what: str, batches: Sequence[Work]) -> list[Any]:
        seen.extend(batches)
        if runner.cached_rows(batches) < sum(map(len, batches)):
            end(" More may follow from their answers.")
        return runner.solve(batches)

    plan_report(study, solve)
    end()
