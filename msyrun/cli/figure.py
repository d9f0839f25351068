"""`msyrun figure`."""

from collections.abc import Sequence
from pathlib import Path

from msyrun.cli.drawing import draw_all
from msyrun.cli.options import Options
from msyrun.cli.running import counts, finish, overrides, running
from msyrun.config.entry import Entry
from msyrun.config.loading import Config, canonical_name, load_config
from msyrun.engine.study import Study
from msyrun.errors import notice, plural
from msyrun.outputs.csv_files import write_csv
from msyrun.outputs.staging import staging
from msyrun.plots.catalogue import FIGURES, config_path

# The last digits of a solver's answer differ between machines; these do not.
CSV_DIGITS = 7


def run(options: Options, names: list[str], varied: Sequence[str], formats: list[str]) -> None:
    configs = [load_config(config_path(name)) for name in names]
    changes = overrides("--set", options.fixed), overrides("--vary", varied)
    studies = [
        Study(
            config.changed(*(_meant_for(config, configs, c) for c in changes)),
            FIGURES[name].by_patch,
        )
        for name, config in zip(names, configs, strict=True)
    ]
    for study in studies:
        study.give_notices()
    inputs = [path for config in configs for path in config.store.hashes]
    with (
        running(options, studies) as runner,
        staging(options.out or Path("figures"), inputs) as stage,
    ):
        drawable = {}
        for name, tables in zip(names, runner.collect(studies), strict=True):
            if tables.failed:
                notice(f"{name} is not drawn, because some of its points failed.")
            else:
                drawable[name] = tables
        for name, (images, data) in draw_all(drawable, formats, options.jobs).items():
            for extension, image in zip(formats, images, strict=True):
                stage.path(f"{name}.{extension}").write_bytes(image)
            write_csv(stage.path(f"{name}.csv"), data, CSV_DIGITS)
    if not (options.fixed or varied):
        runner.tally.forget_warnings()  # Nobody could act on them, and the captions have them.
    heading = f"{plural(len(names), 'figure')}; rows: {counts(runner.tally)}."
    finish(options, runner.tally, [heading], stage.files)


def _meant_for(config: Config, everyone: list[Config], entries: list[Entry]) -> list[Entry]:
    """A parameter that only some of the figures have leaves the others alone."""
    return [
        entry
        for entry in entries
        if canonical_name(config.model, entry.name)
        or not any(canonical_name(other.model, entry.name) for other in everyone)
    ]
