"""What the running commands have in common: overrides, the progress bar and the closing lines."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from msyrun.cli.options import Options
from msyrun.errors import LOG, InputError, first_few, plural, shorten
from msyrun.experiments.cache import Cache, default_folder
from msyrun.experiments.runner import Runner, Tally
from msyrun.experiments.study import Study
from msyrun.inputs.entry import Entry
from msyrun.inputs.yaml_reader import read_option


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


@contextmanager
def running(options: Options, studies: Sequence[Study]) -> Iterator[Runner]:
    """A runner with a progress bar. In a dry run, this reports on the studies and exits."""
    cache = None if options.no_cache else Cache(default_folder())
    runner = Runner(cache, options.jobs, options.scheduler, options.fail_fast)
    rows, points = sum(study.rows for study in studies), sum(study.points for study in studies)
    if options.dry_run:
        cached = sum(map(runner.cached_rows, studies))
        click.echo(f"{size_of(points, rows)}; {cached:,} cached, {rows - cached:,} to compute.")
        raise click.exceptions.Exit
    with (
        tqdm(
            total=rows, unit=" rows", disable=options.quiet or None, leave=False, miniters=1
        ) as bar,
        logging_redirect_tqdm([LOG]),
    ):
        runner.advance = bar.update
        yield runner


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
                f"Wrote into {files[0].parent}: {first_few([path.name for path in files], 9)}"
            )
    if tally.failed:
        raise click.exceptions.Exit(1)


def counts(tally: Tally) -> str:
    return f"{tally.computed:,} computed, {tally.cached:,} cached, {tally.failed:,} failed"
