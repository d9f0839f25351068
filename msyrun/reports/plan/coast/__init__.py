"""`msyrun plan` for a coast. Each module asks the solver one question, and words the answer."""

from msyrun.engine.study import Study
from msyrun.reports.plan.coast import networks, options, proposals, reserves, textbook, uncertainty
from msyrun.reports.plan.coast.caveats import caveats
from msyrun.reports.plan.coast.choices import PROPOSAL, Choices, choices, yardstick
from msyrun.reports.plan.coast.curves import curves
from msyrun.reports.plan.coast.decision import Decision
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.fishers import fishers
from msyrun.reports.plan.coast.leaks import leaks
from msyrun.reports.plan.coast.page import coast_page
from msyrun.reports.plan.coast.path import path
from msyrun.reports.plan.coast.planner import Planner
from msyrun.reports.plan.coast.today import today
from msyrun.reports.plan.coast.verdict import Verdict
from msyrun.reports.plan.coast.years import Paths
from msyrun.reports.plan.common import Announce, PlanReport, Solve
from msyrun.table import Table


def report(study: Study, solve: Solve, announce: Announce) -> PlanReport:
    planner, drawn = Planner(study, solve), None
    if planner.draws_reserves:
        best, plans = networks.first_draft(planner)
        announce(first_line := reserves.announcement(planner, best.plan))
        drawn = networks.with_rivals(planner, best, plans)
    else:
        planner.choose(planner.managed_plan, planner.rules)
        announce(first_line := options.announcement(planner))
    paths = Paths(planner) if planner.today else None
    ranked = choices(planner, drawn, paths)
    found, listed = _findings(planner, ranked, drawn, paths), ranked.listed
    if options.chosen_name(planner) != options.BY_PATCH:
        listed = [*listed, yardstick(planner, paths, found["options"].plans[options.BY_PATCH])]
    decision = Decision(planner, listed)
    tables, by_patch = {"plan": Table()}, Table()
    for finding in found.values():
        tables |= finding.tables
        by_patch |= finding.by_patch
    tables |= {"plan": planner.plan_table(by_patch), "choices": decision.table}
    verdict = Verdict(planner, ranked, paths)
    sentence, doubts = verdict.sentence, caveats(planner, ranked, verdict, decision, found)
    return PlanReport(
        [first_line, sentence, *decision.printed(), *doubts],
        tables,
        coast_page(planner, decision, verdict, doubts, found, tables),
        planner.point.derived.map,
        [line for finding in found.values() for line in finding.answer],
        decision.cover([sentence, *doubts]),
    )


def _findings(
    planner: Planner, ranked: Choices, drawn: networks.Networks | None, paths: Paths | None
) -> dict[str, Finding]:
    inquiries = {
        "options": options.compared(planner, ranked),
        "curves": curves(planner),
        "textbook": textbook.overstatement(planner),
        "recruitment": uncertainty.recruitment(planner, ranked),
        "scenarios": uncertainty.scenarios(planner, ranked.winner),
        "stocks": uncertainty.limiting_stock(planner),
        "fishers": fishers(planner),
    }
    headline = (reserves if drawn else options).headline(planner)
    if guessed := ", ".join(f"{name} = {value:g}" for name, value in planner.guessed.items()):
        headline.append(f"Left to defaults: {guessed}.")
    found = {"plan": Finding(headline)}
    found |= planner.answered("comparisons", inquiries) | {
        "path": path(planner, paths, ranked.winner.plan)
    }
    known = {each.proposal: each.plan for each in ranked.listed if each.kind == PROPOSAL}
    judging = proposals.judged(planner, found["curves"].tables["tradeoffs"], drawn, known)
    found |= planner.answered("proposals", {"proposals": judging})
    found |= {"leaks": leaks(planner, found["proposals"].plans), "today": today(planner)}
    return found | ({"reserves": reserves.reserves(planner, drawn)} if drawn else {})
