"""`msyrun plan` for a coast. Each module words what `planning` found about one question."""

import numpy as np

from msyrun.engine.batch import Solve
from msyrun.engine.study import Study
from msyrun.experiments.coast.solved import Solved
from msyrun.planning.plan import Answers, answers
from msyrun.planning.planner import Planner
from msyrun.reports.plan.coast import closures, options, reserves, uncertainty
from msyrun.reports.plan.coast.breakdowns import breakdowns
from msyrun.reports.plan.coast.caveats import caveats
from msyrun.reports.plan.coast.decision import Decision
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.leaks import leaks
from msyrun.reports.plan.coast.page import coast_page
from msyrun.reports.plan.coast.path import drifts, path, today
from msyrun.reports.plan.coast.verdict import Verdict
from msyrun.reports.plan.coast.words import guessed
from msyrun.reports.plan.common import Announce, PlanReport
from msyrun.table import Table


def report(study: Study, solve: Solve, announce: Announce) -> PlanReport:
    planner, first_line = Planner(study, solve), list[str]()

    def announce_the_plan(plan: Solved) -> None:
        first_line.append(
            (reserves if planner.draws_reserves else options).announcement(planner, plan)
        )
        announce(*first_line)

    answered = answers(planner, announce_the_plan)
    found, decision = _findings(answered), Decision(planner, answered.choices.listed)
    tables = {"plan": _plan_table(planner, found["scenarios"].by_patch)}
    tables |= {name: table for each in found.values() for name, table in each.tables.items()}
    tables["choices"] = decision.table
    verdict = Verdict(planner, answered.choices, drifts(answered))
    sentence, doubts = verdict.sentence, caveats(answered, verdict, decision, found)
    return PlanReport(
        [*first_line, sentence, *decision.printed(), *doubts],
        tables,
        coast_page(answered, decision, sentence, doubts, found, tables),
        planner.point.derived.map,
        [line for finding in found.values() for line in finding.answer],
        decision.cover([sentence, *doubts]),
    )


def _findings(answered: Answers) -> dict[str, Finding]:
    planner = answered.planner
    headline = (options if planner.is_by_patch else reserves).headline(planner)
    if defaults := ", ".join(f"{name} = {value:g}" for name, value in guessed(planner).items()):
        headline.append(f"Left to defaults: {defaults}.")
    by_patch = {"options": options.compared, "curves": options.curves, "textbook": options.textbook}
    worded = ({} if planner.is_a_package else by_patch) | {
        "recruitment": uncertainty.recruitment,
        "responsiveness": uncertainty.responsiveness,
        "scenarios": uncertainty.scenarios,
        "stocks": uncertainty.limiting_stock,
        "fishers": closures.fishers,
        "path": path,
        "proposals": closures.proposals,
        "leaks": leaks,
        "today": today,
        "reserves": reserves.reserves,
        "breakdowns": breakdowns,
    }
    return {"plan": Finding(headline)} | {name: word(answered) for name, word in worded.items()}


def _plan_table(planner: Planner, findings: Table) -> Table:
    point, plan = planner.point, planner.point.patch_columns()
    plan |= {} if point.zone is None else {"zone": np.broadcast_to(point.zone, point.size())}
    plan["closed"] = planner.existing
    plan |= {} if planner.effort_today is None else {"effort_today": planner.effort_today}
    results = {name: values for name, values in planner.patches.items() if name != "unit"}
    if (reopened := planner.existing & ~planner.rules.closed).any():
        plan["reopened"] = reopened
    return plan | results | findings | {"new_closure": planner.new_closures}
