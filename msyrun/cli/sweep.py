"""`msyrun sweep`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from msyrun.cli.options import Options
from msyrun.cli.running import counts, finish, overrides, running, size_of
from msyrun.experiments.cache import Cache
from msyrun.experiments.config import load_config
from msyrun.experiments.provenance import write_record
from msyrun.experiments.staging import staging
from msyrun.experiments.study import Study
from msyrun.experiments.sweep import Digest, write_tables


def run(options: Options, path: Path, varied: Sequence[str], by_patch: bool, plot: bool) -> None:
    config = load_config(path).changed(
        overrides("--set", options.fixed), overrides("--vary", varied)
    )
    study = Study(config, by_patch)
    study.point_out_unused()
    folder = options.out or Path("results", path.stem)
    with running(options, [study]) as runner, staging(folder, config.store.hashes) as stage:
        digest = write_tables(study, runner, stage)
        if plot:
            stage.path("overview.png").write_bytes(_overview(study, digest, runner.cache))
        write_record(stage, "sweep", study, runner.tally)
    heading = f"{config.model}: {size_of(study.points, study.rows)}; {counts(runner.tally)}."
    finish(options, runner.tally, [heading, *_ranges(digest)], stage.files)


def _overview(study: Study, digest: Digest, cache: Cache | None) -> bytes:
    """Drawing would take most of a cached rerun, so the image is cached too."""
    config = study.config
    results = [name for name in config.experiment.headline if name in study.result_names]
    names = config.varying, results, list(config.ranges)

    def draw() -> bytes:
        from msyrun.plots.overview import overview
        from msyrun.plots.style import house_style, render

        with house_style():
            return render(overview(digest.points, *names), "png", 150)

    if cache is None:
        return draw()
    points = {name: column.tolist() for name, column in digest.points.items()}
    return cache.image(repr((names, points)), draw)


def _ranges(digest: Digest) -> Iterator[str]:
    width = max(map(len, digest.ranges))
    for name, ends in digest.ranges.items():
        if not np.isnan(ends[0]):
            shown = dict.fromkeys(
                f"{end:,.0f}" if 1e5 <= abs(end) < 1e15 else f"{end:,.6g}" for end in ends
            )
            yield f"  {name:{width}}  {' to '.join(shown)}"
