"""`msyrun plan` for a coast. Each module asks the solver one question, and words the answer."""

from msyrun.engine.study import Study
from msyrun.reports.plan.coast import doubts, options, proposals, textbook
from msyrun.reports.plan.coast.basis import Basis
from msyrun.reports.plan.coast.curves import curves
from msyrun.reports.plan.coast.fishers import fishers
from msyrun.reports.plan.coast.page import coast_page
from msyrun.reports.plan.coast.path import path
from msyrun.reports.plan.common import PlanReport, Solve


def report(stated: Study, solve: Solve) -> PlanReport:
    basis = Basis(stated, solve)
    questions = {
        "options": options.compared(basis),
        "curves": curves(basis),
        "textbook": textbook.overstatement(basis),
        "recruitment": doubts.recruitment(basis),
        "scenarios": doubts.scenarios(basis),
        "stocks": doubts.limiting_stock(basis),
        "fishers": fishers(basis),
    }
    found = basis.answered("comparisons", questions) | {"path": path(basis)}
    judging = proposals.judged(basis, found["curves"].tables["tradeoffs"])
    found |= basis.answered("proposals", {"proposals": judging})
    headline = options.headline(basis)
    tables = {"plan": basis.plan_table()}
    for finding in found.values():
        tables["plan"] |= finding.by_patch
        tables |= finding.tables
    # Later columns come last, so that the bands of plan.tif keep their numbers.
    tables["plan"]["profit_per_effort"] = tables["plan"].pop("profit_per_effort")
    tables["plan"]["new_closure"] = basis.new_closures
    answer = [*headline, *(line for finding in found.values() for line in finding.answer)]
    if guessed := ", ".join(f"{name} = {value:g}" for name, value in basis.guessed.items()):
        answer.append(f"Left to defaults, which can change the whole plan: {guessed}.")
    html = coast_page(basis, headline, found, tables)
    return PlanReport(answer, tables, html, basis.point.derived.map)
