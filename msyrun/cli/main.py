"""The commands and their exit statuses. Each imports what it needs only when it runs."""

import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

import msyrun
from msyrun.cli.options import VARY, VERBOSE, Options, run_options
from msyrun.errors import LOG, InputError, RunError, plural, shortage, shorten, suggestion
from msyrun.plots.catalogue import FIGURES, figure_name

FORMATS = ("png", "pdf", "svg")
TEMPLATES = ("coast", "stock", "mixed", "map", "ports", "rebuild", "patches", "fleet")
CONFIG = click.argument("config", type=click.Path(path_type=Path))


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _printed_notices():
                return super().invoke(ctx)
        except (InputError, RunError) as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)
        except KeyboardInterrupt:
            click.echo("Interrupted. Run the same command again to carry on.", err=True)
            ctx.exit(130)
        except Exception as error:
            if not (cause := shortage(error)):
                raise
            click.echo(f"Error: {cause}", err=True)
            ctx.exit(1)


@contextmanager
def _printed_notices() -> Iterator[None]:
    """Sends each notice to standard error, once."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        count = len(seen)
        seen.add(record.getMessage())
        return len(seen) > count

    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("Note: %(message)s"))
    LOG.addHandler(handler)
    LOG.addFilter(is_new)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.removeFilter(is_new)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(msyrun.__version__, prog_name="msyrun")
def cli() -> None:
    """Spatial harvest models: rebuild published figures, and plan a fishery of your own.

    \b
    Examples:
      msyrun figure fig2
      msyrun new coast
      msyrun plan coast.yaml
    """


def _complete_figure(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [name for name in FIGURES if name.startswith(typed)]


@cli.command()
@click.argument("names", nargs=-1, metavar="NAME...", shell_complete=_complete_figure)
@click.option("--all", "everything", is_flag=True, help="Build every figure.")
@click.option("--list", "listing", is_flag=True, help="List the figures.")
@click.option(
    "--format", "formats", default="png,pdf", show_default=True, help="Any of png,pdf,svg."
)
@VARY
@run_options
def figure(
    options: Options,
    names: tuple[str, ...],
    everything: bool,
    listing: bool,
    formats: str,
    varied: tuple[str, ...],
) -> None:
    """Rebuild figures into figures/, each with a CSV of its numbers.

    \b
    Examples:
      msyrun figure fig2
      msyrun figure fig2 --vary m=1,5,50 --format svg --out mine
    """
    if listing:
        for name, spec in FIGURES.items():
            click.echo(f"{name:17}{spec.shows}")
        return
    chosen = dict.fromkeys([*map(figure_name, names), *(FIGURES if everything else ())])
    if not chosen:
        raise InputError("name a figure, as in `msyrun figure fig2`, or use --all or --list.")
    extensions = dict.fromkeys(name.strip(" .").lower() for name in formats.split(","))
    for unknown in extensions.keys() - set(FORMATS):
        raise InputError(
            f"--format: {shorten(unknown)} is no format. {suggestion(unknown, FORMATS)}"
        )

    from msyrun.cli.figure import run

    run(options, list(chosen), varied, list(extensions))


@cli.command()
@CONFIG
@click.option("--patches", is_flag=True, help="Also write patches.csv, with a row for each patch.")
@click.option("--no-plot", is_flag=True, help="Do not draw overview.png.")
@VARY
@VERBOSE
@run_options
def sweep(
    options: Options, config: Path, patches: bool, no_plot: bool, varied: tuple[str, ...]
) -> None:
    """Run every point of CONFIG into results/<its name>/.

    \b
    Examples:
      msyrun sweep configs/twopatch.yaml
      msyrun sweep configs/twopatch.yaml --set K_ratio=5 --vary m=1:10
    """
    from msyrun.cli.sweep import run

    run(options, config, varied, patches, not no_plot)


@cli.command()
@CONFIG
@VERBOSE
@run_options
def plan(options: Options, config: Path) -> None:
    """Find the best way to fish the coast, patches or stock in CONFIG, and write a report.

    \b
    Examples:
      msyrun plan coast.yaml
      msyrun plan coast.yaml --set min_reserve=0.3
    """
    from msyrun.cli.plan import run

    run(options, config)


@cli.command()
@click.option(
    "--markdown",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Also rewrite the table of verdicts in FILE, between its <!-- claims --> marks.",
)
@run_options
def verify(options: Options, markdown: Path | None) -> None:
    """Check the papers' claims, and write a report into results/verify/.

    --set changes a parameter in every model that has it, or with MODEL.NAME in one model. A claim
    that compares several values of that parameter keeps them.

    \b
    Examples:
      msyrun verify
      msyrun verify --set cost=1000 --set patches.r=2
    """
    from msyrun.cli.verify import run

    run(options, markdown)


@cli.command()
@click.argument("template", type=click.Choice(TEMPLATES, case_sensitive=False))
@click.argument("folder", type=click.Path(path_type=Path), default=".", metavar="[DIR]")
def new(template: str, folder: Path) -> None:
    """Write a commented config and its example tables into DIR, by default here.

    \b
    Example:
      msyrun new coast my-bay
    """
    from msyrun.cli.new import run

    run(template, folder)


@cli.command()
def schema() -> None:
    """Print the JSON Schema of configs, with which an editor completes and checks them.

    \b
    Example:
      msyrun schema > msyrun.schema.json
    """
    from msyrun.config.schema import schema_text

    click.echo(schema_text(), nl=False)


@cli.command()
@click.argument("action", type=click.Choice(["info", "clear"]), default="info")
def cache(action: str) -> None:
    """Show the cache's folder and size, or clear it. MSYRUN_CACHE names another folder.

    \b
    Examples:
      msyrun cache
      msyrun cache clear
    """
    from msyrun.engine.cache import Cache, default_folder

    store = Cache(default_folder())
    count, size = store.clear() if action == "clear" else store.size()
    verb = "Removed" if action == "clear" else "The cache holds"
    click.echo(f"{verb} {plural(count, 'file')}, {size / 1e6:,.1f} MB, in {store.folder}")


def main() -> None:
    gc.set_threshold(100_000)  # Imports and long tables make many objects, and hardly any garbage.
    # Jupyter hands down a backend that may not be installed here, and no window is ever opened.
    os.environ["MPLBACKEND"] = "agg"
    # A batch system ends a job with SIGTERM, which should clean up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="msyrun")
    finally:
        gc.freeze()  # Or Python would search every library for garbage on its way out.
