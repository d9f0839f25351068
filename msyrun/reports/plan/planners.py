"""Which configs can be planned, and by what."""

from msyrun.config.loading import Config
from msyrun.engine.batch import Solve
from msyrun.engine.study import Study
from msyrun.engine.workers import prepare_to_solve
from msyrun.reports.plan import coast, patches, stock
from msyrun.reports.plan.common import Announce, PlanReport

AT_ONCE = {"patches": patches.report, "stock": stock.report}


def study_to_plan(config: Config) -> Study:
    if config.model not in ("coast", *AT_ONCE):
        raise config.root.error(
            f"plan is for coast, patches and stock. For {config.model}, use msyrun sweep."
        )
    if config.varying:
        raise config.root.error(
            "plan needs one value for each parameter, but this varies "
            f"{', '.join(config.varying)}. "
            f"Fix each, as in --set {config.varying[0]}=VALUE, or use msyrun sweep."
        )
    return Study(config)


def plan_report(study: Study, solve: Solve, announce: Announce = lambda line: None) -> PlanReport:
    # A report does some sums of its own, whose last digits must not depend on the threads either.
    with prepare_to_solve():
        study.give_notices(in_a_plan=True)
        if study.config.model in AT_ONCE:
            return AT_ONCE[study.config.model](study, solve)
        return coast.report(study, solve, announce)
