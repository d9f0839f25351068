"""`msyrun plan` for a coast. Each module asks the solver one question, and words the answer."""

from msyrun.engine.study import Study
from msyrun.reports.plan.coast import networks, options, proposals, reserves, textbook, uncertainty
from msyrun.reports.plan.coast.curves import curves
from msyrun.reports.plan.coast.fishers import fishers
from msyrun.reports.plan.coast.leaks import leaks
from msyrun.reports.plan.coast.page import coast_page
from msyrun.reports.plan.coast.path import path
from msyrun.reports.plan.coast.planner import Planner
from msyrun.reports.plan.coast.today import today
from msyrun.reports.plan.common import PlanReport, Solve
from msyrun.table import Table


def report(study: Study, solve: Solve) -> PlanReport:
    planner = Planner(study, solve)
    drawn = networks.draw(planner) if planner.draws_reserves else None
    if not drawn:
        planner.choose(planner.managed_plan, planner.rules)
    inquiries = {
        "options": options.compared(planner),
        "curves": curves(planner),
        "textbook": textbook.overstatement(planner),
        "recruitment": uncertainty.recruitment(planner),
        "scenarios": uncertainty.scenarios(planner),
        "stocks": uncertainty.limiting_stock(planner),
        "fishers": fishers(planner),
    }
    found = planner.answered("comparisons", inquiries) | {"path": path(planner)}
    judging = proposals.judged(planner, found["curves"].tables["tradeoffs"], drawn)
    found |= planner.answered("proposals", {"proposals": judging})
    found |= {"leaks": leaks(planner, found["proposals"].plans), "today": today(planner)}
    found |= {"reserves": reserves.reserves(planner, drawn)} if drawn else {}
    headline = (reserves if drawn else options).headline(planner)
    tables, by_patch = {"plan": Table()}, Table()
    for finding in found.values():
        tables |= finding.tables
        by_patch |= finding.by_patch
    tables["plan"] = planner.plan_table(by_patch)
    answer = [*headline, *(line for finding in found.values() for line in finding.answer)]
    if guessed := ", ".join(f"{name} = {value:g}" for name, value in planner.guessed.items()):
        answer.append(f"Left to defaults, which can change the whole plan: {guessed}.")
    html = coast_page(planner, headline, found, tables)
    return PlanReport(answer, tables, html, planner.point.derived.map)
