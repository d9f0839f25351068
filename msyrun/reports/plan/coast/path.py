"""Today in the model's own terms, and the years from there."""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.errors import only_if
from msyrun.planning.paths import totals
from msyrun.planning.plan import Answers
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.words import on_average, plainly
from msyrun.solvers.coast.course import Course

LEAST_FALL = 0.0005  # Of the catch.
LEAST_DRIFT = 0.01
OF_SOME = ", but for the stocks that start from their numbers at age"
STRANDED = (
    "Today's effort wipes out a stock in patches that no larvae can restock, so its path never "
    "reaches the new equilibrium."
)


def today(answered: Answers) -> Finding:
    """The depletion and the landings are solved for afresh, and not copied from the facts."""
    planner, fishery = answered.planner, answered.planner.fishery
    if not planner.today:
        return Finding()
    state = planner.today.start.state
    table = planner.point.detail_labels("stocks") | {
        "catchability": fishery.catchability,
        "unfished_recruits": fishery.unfished.recruits[0].sum(axis=1),
        "depletion": state.spawning_share[0],
        "landings": state.catch[0].sum(axis=1),
        "cost": np.repeat(fishery.cost[0].sum(axis=1) / fishery.area.sum(), fishery.stocks),
        "max_effort": np.full(len(fishery.populations), planner.rules.max_effort),
    }
    if fishery.fleet_names:  # Each has its own costs, and no limit.
        del table["cost"], table["max_effort"]
    is_steady = [not each.fish for each in fishery.populations]
    said = [f"Today is taken to be an equilibrium{only_if(not all(is_steady), OF_SOME)}."]
    said = said if any(is_steady) else [""]
    if answered.paths and drifts(answered):
        said.append(
            f"Carrying on with {planner.point.todays_fishers.words} drifts from today's revenue or "
            f"profit by up to {percent(answered.paths.drift)}, and changes are measured from that."
        )
    said += [plainly([each]) for each in planner.today.cautions()]
    return Finding(tables={"today": table}, caveats=said)


def drifts(answered: Answers) -> bool:
    return bool(answered.paths and answered.paths.drift > LEAST_DRIFT)


def path(answered: Answers) -> Finding:
    """How bad are the first years, and when has the plan paid for itself?"""
    planner, paths, plan = answered.planner, answered.paths, answered.choices.plan
    if not (paths and plan.years and plan.course):
        return Finding()
    point, course = planner.point, plan.course
    planned, today = totals(plan.years), totals(paths.carrying_on)
    table = {"year": np.arange(1, point.years + 1)}
    names = "catch", "profit", "biomass", "spawning_share"
    table |= {n: planned[n] for n in names} | {f"{n}_today": today[n] for n in names}
    if np.isnan(course.present_value):
        return Finding(caveats=["There is no path from today, whose equilibrium did not converge."])
    dip, payback = _dip_and_payback(course, point.years)
    mean = only_if(on_average(planner), " and on average over the scenarios")
    how = plan.fishers.words
    if plan.fishers.moves and not plan.fishers.has_habits:
        how = "fishers who choose anew each year"
    answer = [
        f"From today, with {how}{mean}, {dip}."
        f"{_fall_in_catch(planned['catch'], today['catch'])}{payback}",
        f"Discounted at {100 * point.discount_rate:g}% over {point.years} years, its present "
        f"value is {readable(course.present_value)}{on_average(planner)}, against "
        f"{readable(paths.course(paths.carrying_on).present_value)} by carrying on."
        + only_if(
            not planner.is_a_package, " The plan is the best equilibrium, not the best path."
        ),
    ]
    is_stranded = paths.strands(answered.choices.winner.plan)
    return Finding(answer, [], {"path": table}, caveats=[STRANDED] if is_stranded else [])


def _dip_and_payback(course: Course, years: int) -> tuple[str, str]:
    dip, year = "no year earns less than carrying on", course.payback_year
    if course.lean_years:
        share = f" ({percent(course.worst_dip)})" if np.isfinite(course.worst_dip) else ""
        dip = (
            f"the deepest dip in profit is {readable(course.shortfall)}{share}, in year "
            f"{course.worst_year:.0f}"
        )
    if np.isnan(year):
        return dip, f" Undiscounted, the plan has not paid for itself by year {years}."
    repaid = f" Undiscounted, the plan has paid for itself in year {year:.0f}."
    return dip, only_if(year > 1, repaid)


def _fall_in_catch(planned: Array, today: Array) -> str:
    """In the first year, and in the worst if that is worse."""
    fall = ratio(today - planned, today)
    years = {percent(fall[y]): y + 1 for y in (fall.argmax(), 0) if fall[y] > LEAST_FALL}
    falls = [f"{share} lower in year {year}" for share, year in reversed(years.items())]
    return only_if(falls, f" The catch is {', and '.join(falls)}.")
