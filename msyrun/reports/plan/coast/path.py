"""How bad are the first years, and when has the plan paid for itself?"""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.outcome import stranded_share, yearly_totals
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.findings import NEGLIGIBLE, Finding
from msyrun.reports.plan.coast.planner import Planner

LEAST_FALL = 0.0005  # Of the catch.


def path(planner: Planner) -> Finding:
    point, fishery = planner.point, planner.fishery
    if not planner.today:
        return Finding()
    before = planner.today.effort
    if point.initial_effort is not None and not planner.today.facts:
        before = np.broadcast_to(point.initial_effort, (1, 1, fishery.patches))
    efforts = planner.effort, planner.today.effort
    planned, today = (yearly_totals(fishery, before, each, point.years) for each in efforts)
    table = {"year": np.arange(1, point.years + 1)} | planned
    table |= {f"{name}_today": column for name, column in today.items()}
    if not np.isfinite(planned["profit"] + today["profit"]).all():
        return Finding(["There is no path from today, whose equilibrium did not converge."])
    dip, payback = _dip_and_payback(planned["profit"], today["profit"])
    discount = (1 + point.discount_rate) ** -np.arange(float(point.years))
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
    if stranded_share(fishery, before, efforts[0]) > NEGLIGIBLE:
        answer.append(
            "Note: today's effort wipes out a stock in patches that no larvae can restock, so its "
            "path never reaches the plan's equilibrium."
        )
    return Finding(answer, [], {"path": table})


def _dip_and_payback(planned: Array, today: Array) -> tuple[str, str]:
    gain = planned - today
    noise = NEGLIGIBLE * max(np.abs(planned).max(), np.abs(today).max())
    dip, worst = "no year earns less than carrying on", gain.argmin()
    if gain[worst] < -noise:
        share = f" ({percent(-gain[worst] / today[worst])})" if today[worst] > 0 else ""
        dip = f"the deepest dip in profit is {readable(-gain[worst])}{share}, in year {worst + 1}"
    behind = np.flatnonzero(gain.cumsum() < -noise * np.arange(1, len(gain) + 1))
    if not len(behind):
        return dip, ""
    if behind[-1] + 1 < len(gain):
        return dip, f" Undiscounted, the plan has paid for itself in year {behind[-1] + 2}."
    return dip, f" Undiscounted, the plan has not paid for itself by year {len(gain)}."


def _fall_in_catch(planned: Array, today: Array) -> str:
    """In the first year, and in the worst if that is worse."""
    fall = ratio(today - planned, today)
    years = {percent(fall[y]): y + 1 for y in (fall.argmax(), 0) if fall[y] > LEAST_FALL}
    falls = [f"{share} lower in year {year}" for share, year in reversed(years.items())]
    return f" The catch is {', and '.join(falls)}." * bool(falls)
