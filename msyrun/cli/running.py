"""What the running commands have in common: overrides, the progress bar and the closing lines."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click
from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from msyrun.cli.options import Options
from msyrun.config.entry import Entry
from msyrun.config.yaml_reader import read_option
from msyrun.engine.batch import Batch
from msyrun.engine.cache import Cache, default_folder
from msyrun.engine.runner import Runner, Tally
from msyrun.engine.study import Study
from msyrun.errors import LOG, InputError, first_few, plural, shorten

MOST_FILES_SHOWN = 12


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
        end_dry_run(runner, studies[0], sum(study.points for study in studies), rows, batches)
    with progress(options, runner, rows):
        yield runner


@contextmanager
def progress(
    options: Options, runner: Runner, rows: int, what: str | None = None
) -> Iterator[None]:
    hidden = options.quiet or None
    with (
        tqdm(desc=what, total=rows, unit=" rows", disable=hidden, leave=False, miniters=1) as bar,
        logging_redirect_tqdm([LOG]),
    ):
        runner.advance = bar.update
        yield


def end_dry_run(
    runner: Runner, first: Study, points: int, rows: int, batches: Iterable[Batch], note: str = ""
) -> NoReturn:
    cached = runner.cached_rows(batches)
    click.echo(f"{size_of(points, rows)}; {cached:,} cached, {rows - cached:,} to compute.{note}")
    for line in understood(first):
        click.echo(line)
    raise click.exceptions.Exit


def understood(study: Study) -> list[str]:
    """How the files were read, in a few lines."""
    lines = [f"Read {line}" for line in study.config.store.understood.values()]
    more = len(lines) - MOST_FILES_SHOWN
    return lines[:MOST_FILES_SHOWN] + ([f"Read {more} more; see run.json."] if more > 0 else [])


def size_of(points: int, rows: int) -> str:
    return plural(points, "point") + f" ({rows:,} rows)" * (rows != points)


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
                f"Wrote into {files[0].parent}: {first_few([path.name for path in files], 20)}"
            )
    if tally.failed:
        raise click.exceptions.Exit(1)


def counts(tally: Tally) -> str:
    return f"{tally.computed:,} computed, {tally.cached:,} cached, {tally.failed:,} failed"
