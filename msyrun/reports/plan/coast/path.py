"""How bad are the first years, and when has the plan paid for itself?"""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.outcome import stranded_share
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import NEGLIGIBLE, Finding, Solved
from msyrun.reports.plan.coast.planner import Planner
from msyrun.reports.plan.coast.years import Course, Paths

LEAST_FALL = 0.0005  # Of the catch.
STRANDED = (
    "Today's effort wipes out a stock in patches that no larvae can restock, so its path never "
    "reaches the new equilibrium."
)


def path(planner: Planner, paths: Paths | None, winner: Solved) -> Finding:
    point, effort = planner.point, planner.chosen.efforts
    if not paths or effort is None:
        return Finding()
    planned, today, discount = paths.under(effort), paths.as_today, paths.discount
    table = {"year": np.arange(1, point.years + 1)}
    for names in ("catch", "profit", "biomass"), ("spawning_share",):
        table |= {n: planned[n] for n in names} | {f"{n}_today": today[n] for n in names}
    if not np.isfinite(planned["profit"] + today["profit"]).all():
        return Finding(caveats=["There is no path from today, whose equilibrium did not converge."])
    dip, payback = _dip_and_payback(paths.course(effort), point.years)
    mean = " and on average over the scenarios" * bool(planner.on_average)
    how = (
        "managed effort" if planner.own_rules.fishers == "managed" else "the fishers moved at once"
    )
    answer = [
        f"From today, with {how}{mean}, {dip}."
        f"{_fall_in_catch(planned['catch'], today['catch'])}{payback}",
        f"Discounted at {100 * point.discount_rate:g}% over {point.years} years, its present "
        f"value is {readable(discount @ planned['profit'])}{planner.on_average}, against "
        f"{readable(discount @ today['profit'])} as today. The plan is the best equilibrium, not "
        "the best path.",
    ]
    effort = effort if winner.efforts is None else winner.efforts
    is_stranded = stranded_share(planner.fishery, paths.before, effort) > NEGLIGIBLE
    return Finding(answer, [], {"path": table}, caveats=[STRANDED] * is_stranded)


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
    return (
        dip,
        f" Undiscounted, the plan has paid for itself in year {year:.0f}." if year > 1 else "",
    )


def _fall_in_catch(planned: Array, today: Array) -> str:
    """In the first year, and in the worst if that is worse."""
    fall = ratio(today - planned, today)
    years = {percent(fall[y]): y + 1 for y in (fall.argmax(), 0) if fall[y] > LEAST_FALL}
    falls = [f"{share} lower in year {year}" for share, year in reversed(years.items())]
    return f" The catch is {', and '.join(falls)}." * bool(falls)
