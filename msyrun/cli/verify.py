"""`msyrun verify`."""

from pathlib import Path

from msyrun.cli.drawing import draw_all
from msyrun.cli.options import Options
from msyrun.cli.running import finish, overrides, running
from msyrun.errors import InputError
from msyrun.inputs import limits
from msyrun.inputs.files import read_text
from msyrun.outputs.csv_files import write_csv
from msyrun.outputs.staging import check_writable, staging
from msyrun.plots.catalogue import FIGURES
from msyrun.reports.pages import PAGE_DPI
from msyrun.reports.replication import report as verify


def run(options: Options, markdown: Path | None) -> None:
    changes = overrides("--set", options.fixed)
    studies = verify.studies_for(verify.PAPERS, changes)
    text = _marked_text(markdown) if markdown else ""
    if markdown:
        check_writable(markdown.parent)
    folder = options.out or Path("results", "verify")
    with running(options, list(studies.values())) as runner, staging(folder) as stage:
        found = dict(zip(studies, runner.collect(list(studies.values())), strict=True))
        runner.tally.forget_warnings()
        if not verify.can_be_checked(found):
            finish(options, runner.tally, ["No verdicts, because some points failed."], [])
        # What is left failed only in variations, whose claims are marked as not judged.
        runner.tally.failed = 0
        checked = verify.check(verify.PAPERS, found)
        write_csv(stage.path("claims.csv"), verify.claims_table(checked))
        drawable = {name: found[name] for name in FIGURES if not found[name].failed}
        drawn = draw_all(drawable, ["png"], options.jobs, PAGE_DPI)
        pngs = {name: images[0] for name, (images, _) in drawn.items()}
        stage.path("report.html").write_bytes(verify.report(checked, found, pngs, changes))
    if markdown:
        with staging(markdown.parent) as docs:
            docs.path(markdown.name).write_bytes(verify.with_table(text, checked).encode())
    lines = [
        f"{paper.name}: "
        + ", ".join(f"{n} {verdict}" for verdict, n in verify.tally(claims).items() if n)
        for paper, claims in checked
    ]
    finish(options, runner.tally, lines, stage.files)


def _marked_text(path: Path) -> str:
    text = read_text(path, limits.CONFIG_BYTES, "a page")
    if text.count(verify.MARK) != 2:
        raise InputError(f"{path}: put the line {verify.MARK} above and below the table's place.")
    return text
