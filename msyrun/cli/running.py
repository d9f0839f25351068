"""What the running commands have in common: overrides, the progress bar and the closing lines."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click

from msyrun.cli.options import Options
from msyrun.config.entry import Entry
from msyrun.config.yaml_reader import read_option
from msyrun.engine.batch import Work
from msyrun.engine.cache import Cache, default_folder
from msyrun.engine.runner import Runner, Tally
from msyrun.engine.study import Study
from msyrun.errors import LOG, InputError, first_few, only_if, plural, shorten
from msyrun.inputs.store import Reading

MOST_LINES_ON_FILES = 12


def overrides(option: str, texts: Iterable[str]) -> list[Entry]:
    entries = []
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"{option} {shorten(text)}: write NAME=VALUE, as in {option} m=10.")
        if option == "--vary" and "," in value and not re.match(r"\[.*\]$|\{", value):
            value = f"[{value}]"
        entries.append(read_option(value, name, f"{option} {shorten(name)}"))
    return entries


def runner_for(options: Options) -> Runner:
    cache = None if options.no_cache else Cache(default_folder())
    return Runner(cache, options.jobs, options.scheduler, options.fail_fast)


@contextmanager
def running(options: Options, studies: Sequence[Study]) -> Iterator[Runner]:
    """A runner with a progress bar. In a dry run, this reports on the studies and exits."""
    runner, rows = runner_for(options), sum(study.rows for study in studies)
    if options.dry_run:
        batches = (task.batch for study in studies for task in study.tasks())
        end_dry_run(
            options, runner, studies[0], sum(study.points for study in studies), rows, batches
        )
    with progress(options, runner, rows):
        yield runner


@contextmanager
def progress(
    options: Options, runner: Runner, rows: int, what: str | None = None
) -> Iterator[None]:
    if options.quiet or not sys.stderr.isatty():
        yield
        return
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    with (
        tqdm(desc=what, total=rows, unit=" rows", leave=False, miniters=1) as bar,
        logging_redirect_tqdm([LOG]),
    ):
        runner.advance = bar.update
        yield


def end_dry_run(
    options: Options,
    runner: Runner,
    first: Study,
    points: int,
    rows: int,
    batches: Iterable[Work],
    note: str = "",
) -> NoReturn:
    cached = runner.cached_rows(batches)
    click.echo(f"{size_of(points, rows)}; {cached:,} cached, {rows - cached:,} to compute.{note}")
    for line in understood(first, options):
        click.echo(line)
    raise click.exceptions.Exit


def understood(study: Study, options: Options) -> list[str]:
    """How the files were read. Those read alike share a line, unless all are asked for."""
    if options.verbose:
        return [f"Read {line}" for line in study.config.store.lines]
    alike: dict[str, list[Reading]] = {}
    for reading in study.config.store.understood.values():
        alike.setdefault(reading.alike or reading.line, []).append(reading)
    lines = [
        f"Read {_together(each) if len(each) > 1 else each[0].line}" for each in alike.values()
    ]
    more = sum(map(len, list(alike.values())[MOST_LINES_ON_FILES:]))
    return lines[:MOST_LINES_ON_FILES] + ([f"Read {more} more; add --verbose."] if more else [])


def _together(readings: list[Reading]) -> str:
    """A folder is named only where it changes."""
    names, last_folder = [], None
    for each in readings:
        folder, name = os.path.split(each.source)
        name = name if folder == last_folder else each.source
        names.append(f"{name} ({each.marked})" if each.marked else name)
        last_folder = folder
    return f"{', '.join(dict.fromkeys(names))}: {readings[0].alike}"


def size_of(points: int, rows: int) -> str:
    return plural(points, "point") + only_if(rows != points, f" ({rows:,} rows)")


def finish(options: Options, tally: Tally, summary: Iterable[str], files: Iterable[Path]) -> None:
    """Report, and exit with 1 if any point failed."""
    for (status, message), count in tally.messages.items():
        kind = "Failed" if status == "failed" else "Warning"
        click.echo(f"{kind} ({plural(count, 'row')}): {message}.", err=True)
    if not options.quiet:
        for line in summary:
            click.echo(line)
        files = list(files)
        if files:
            click.echo(
                f"Wrote into {files[0].parent}: {first_few([path.name for path in files], 24)}"
            )
    if tally.failed:
        raise click.exceptions.Exit(1)


def counts(tally: Tally) -> str:
    return f"{tally.computed:,} computed, {tally.cached:,} cached, {tally.failed:,} failed"
