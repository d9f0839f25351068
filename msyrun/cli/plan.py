"""`msyrun plan`."""

from pathlib import Path

from msyrun.cli.options import Options
from msyrun.cli.running import finish, overrides, running
from msyrun.experiments.config import load_config
from msyrun.experiments.csv_files import write_csv
from msyrun.experiments.provenance import write_record
from msyrun.experiments.staging import staging
from msyrun.reports import plan_coast, plan_patches

PLANNERS = {
    "coast": (plan_coast.studies, plan_coast.report),
    "patches": (plan_patches.studies, plan_patches.report),
}


def run(options: Options, path: Path) -> None:
    config = load_config(path).changed(overrides("--set", options.fixed))
    if config.model not in PLANNERS:
        raise config.root.error(
            f"plan is for {' and '.join(PLANNERS)}. For {config.model}, use msyrun sweep."
        )
    if config.varying:
        raise config.root.error(
            "plan needs one value for each parameter, but this varies "
            f"{', '.join(config.varying)}. "
            f"Fix each, as in --set {config.varying[0]}=VALUE, or use msyrun sweep."
        )
    make_studies, make_report = PLANNERS[config.model]
    studies = make_studies(config)
    studies["chosen"].point_out_unused()
    folder = options.out or Path("results", path.stem)
    with (
        running(options, list(studies.values())) as runner,
        staging(folder, config.store.hashes) as stage,
    ):
        found = dict(zip(studies, runner.collect(list(studies.values())), strict=True))
        runner.tally.forget_warnings()
        if found["chosen"].failed:
            finish(options, runner.tally, ["No plan was found."], [])
        report = make_report(studies["chosen"], found)
        write_csv(stage.path("plan.csv"), report.plan)
        write_csv(stage.path("options.csv"), report.options)
        write_csv(stage.path("tradeoffs.csv"), report.tradeoffs)
        stage.path("report.html").write_bytes(report.html)
        write_record(stage, "plan", studies.get(plan_coast.TODAY, studies["chosen"]), runner.tally)
    finish(options, runner.tally, report.answer, stage.files)
