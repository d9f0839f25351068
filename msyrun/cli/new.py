"""`msyrun new`."""

import os
import re
import sys
from pathlib import Path

import click

from msyrun.errors import InputError
from msyrun.outputs.staging import staging
from msyrun.plots.catalogue import config_folder

EXAMPLES = Path(__file__).parent.parent / "examples"
SCHEMA = "msyrun.schema.json"


def run(template: str, folder: Path) -> None:
    sources = sorted(EXAMPLES.glob(f"{template}*"), reverse=True)
    for source in sources:
        if os.path.lexists(folder / source.name):
            raise InputError(
                f"{folder / source.name} already exists. "
                f"Name another folder: msyrun new {template} DIR"
            )
    with staging(folder) as stage:
        for source in [*sources, config_folder() / SCHEMA]:
            stage.path(source.name).write_bytes(source.read_bytes())
    command = "sweep" if template == "fleet" else "plan"
    is_printable = _is_printable(str(folder))
    shown = folder if is_printable else Path()
    click.echo(f"Wrote {', '.join(str(shown / file.name) for file in stage.files)}")
    where = "" if is_printable else ", in their folder,"
    click.echo(f"The data are invented: put your own in their place, and{where} run")
    config = (shown / f"{template}.yaml").as_posix()
    # Double quotes suit cmd.exe, PowerShell and POSIX shells alike.
    click.echo(
        f"  msyrun {command} " + (config if re.fullmatch(r"[\w./:-]+", config) else f'"{config}"')
    )


def _is_printable(text: str) -> bool:
    """A pipe on Windows may know only the letters of one code page."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding) == text
