"""What the plan earns, and what other ways to manage would."""

import numpy as np

from msyrun.errors import only_if, plural, shorten
from msyrun.experiments.coast.choices import TODAY
from msyrun.experiments.coast.solved import Solved
from msyrun.planning.managements import DRAWN, MANAGEMENTS, ONE_RATE, Tradeoffs, chosen_option
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, readable, rounded_up
from msyrun.reports.plan.coast import words
from msyrun.reports.plan.coast.findings import TOTALS, Finding, rows
from msyrun.solvers.coast.course import gain
from msyrun.table import table_of

USUAL_RESERVE_TARGET = 0.3


def announcement(planner: Planner, best: Solved) -> str:
    effort = planner.patches["effort"]
    start = f"Best plan ({chosen_option(planner)}): fish {np.count_nonzero(effort):,} of "
    start += plural(len(effort), "patch", "patches")
    if not effort.any():
        return f"{start}."
    # It has the digits of its bound, or it could seem to exceed that.
    profit = f"{readable(best['profit'])} {words.currency(planner)}".rstrip()
    profit += f" a year{words.mean_or_worst(planner)}"
    return f"{start}, for a profit of {profit}. {_proof(planner)}"


def _proof(planner: Planner) -> str:
    plans = f" {words.how_managed(planner)}"
    if planner.has_one_rate and planner.units != "patches":
        plans += " everywhere" if planner.units == 1 else " with these units"
    plans = only_if(planner.has_one_rate or planner.units != "patches", plans)
    bound, gap = readable(rounded_up(planner.chosen["profit_bound"])), planner.chosen["gap"]
    return f"No allowed plan{plans} earns over {bound} (gap {percent(gap)})."


def headline(planner: Planner) -> list[str]:
    best, effort = planner.chosen, planner.patches["effort"]
    note = [words.plainly(best.notes)] if best.notes else []
    if not len(fished := effort[effort > 0]):
        return ["Do not fish.", *note]
    efforts = " to ".join(dict.fromkeys(map(_two_digits, (fished.min(), fished.max()))))
    catch = words.catch(planner, best["catch"])
    source = {
        "": f" from {catch}, and",
        " on average": f" on average, from {catch}, and",
        " at worst": f" at worst. On average it draws {catch}, and",
    }[words.mean_or_worst(planner)]
    return [
        f"Best plan ({chosen_option(planner)}), with managed effort: fish {len(fished):,} of "
        f"{len(effort):,} patches, at {words.rate_or_effort(planner, efforts)}, and leave "
        f"{percent(best['reserved_habitat'])} of the habitat unfished{_why_unfished(planner)}.",
        f"At equilibrium it earns {readable(best['profit'])} a year{source} keeps "
        f"{percent(best['biomass_share'])} of the unfished biomass. {_proof(planner)}",
        *note,
    ]


def _why_unfished(planner: Planner) -> str:
    existing = planner.existing & planner.rules.closed
    kinds = {
        "in existing reserves": existing,
        "newly closed": planner.new_closures,
        "not worth fishing": planner.chosen.not_worth_fishing & ~planner.barred,
        "with no ground to fish": (planner.fishery.area == 0) & ~existing,
    }
    shares = {why: share for why, mask in kinds.items() if (share := planner.habitat_share(mask))}
    parts = [f"{percent(s) if len(shares) > 1 else 'all'} {why}" for why, s in shares.items()]
    return only_if(parts, f" ({', '.join(parts)})")


def _two_digits(effort: float) -> str:
    return np.format_float_positional(effort, 2, fractional=False, trim="-")


def compared(answered: Answers) -> Finding:
    planner, plans, chosen = answered.planner, answered.options, chosen_option(answered.planner)
    meets = {name: planner.meets_floors(p, name not in (TODAY, DRAWN)) for name, p in plans.items()}
    listed = [
        ({"option": name, "chosen": name == chosen, "meets_floors": meets[name]}, plan)
        for name, plan in plans.items()
    ]
    # Beside drawn reserves these are only a background, whose gaps are not worth closing.
    said = (
        words.plainly(p.notes, f"{n.capitalize()}:", not planner.draws_reserves)
        for n, p in plans.items()
    )
    below = [name for name, plan in plans.items() if plan.exists and not meets[name]]
    remarks = list(filter(None, said))
    remarks += [
        f"{name.capitalize()}: this is below the floors that the others meet." for name in below
    ]
    others = "; ".join(
        _beside_the_plan(planner, name, plan, name in below)
        for name, plan in plans.items()
        if name != chosen and plan.exists
    )
    managing = only_if(planner.draws_reserves, ", with managed effort unless it is today's")
    line = f"Profit{words.mean_or_worst(planner)} otherwise{managing}: {others}."
    answer = [line] if planner.chosen["profit"] > 0 else []
    return Finding(answer, remarks, {"options": rows(listed, TOTALS)})


def _beside_the_plan(planner: Planner, name: str, plan: Solved, is_below: bool) -> str:
    if name != TODAY and plan["mean_effort"] == 0:
        if name == ONE_RATE and planner.habitat_share(planner.barred) < planner.point.min_reserve:
            return f"{name} cannot meet the reserve floor"
        return f"{name} makes no profit{words.within_the_floors(planner)}"
    change = plan["profit"] / (planner.chosen["profit"] or 1) - 1
    # A signed zero would show a small loss as a gain.
    facts = f"{change:+.1%}" if round(change, 3) else "about the same"
    if name != TODAY and planner.units not in (1, "patches"):
        own = "zones" if planner.units == "zones" else "units"
        facts += only_if(MANAGEMENTS[name][0] not in (1, planner.units), f", ignoring the {own}")
    return f"{name} {readable(plan['profit'])} ({facts}{only_if(is_below, ', below the floors')})"


def curves(answered: Answers) -> Finding:
    """What does protection cost, and how finely should the coast be managed?"""
    planner, plans = answered.planner, answered.curves
    listed = [({"varied": axis, "value": float(v)}, plan) for (axis, v), plan in plans.items()]
    lines = [_cost_of_reserves(planner, plans, planner.point.min_reserve or USUAL_RESERVE_TARGET)]
    if planner.point.subdivision_cost:
        benefit = {v: p["net_benefit"] for (a, v), p in plans.items() if a == "units" and p.exists}
        count = plural(int(max(benefit, key=benefit.__getitem__, default=1)), "unit")
        lines.append(f"After the cost of subdividing, the best number of those tried is {count}.")
    lines = lines if planner.managed_plan["profit"] > 0 else []
    answer, remarks = ([], lines) if planner.draws_reserves else (lines, [])
    return Finding(answer, remarks, {"tradeoffs": rows(listed, TOTALS)})


def _cost_of_reserves(planner: Planner, plans: Tradeoffs, target: float) -> str:
    free, protected = plans["min_reserve", 0], plans["min_reserve", target]

    def loss(kept: str, of: str) -> str:
        share = -gain(protected[kept], free[of]) / free[of] if free[of] else 0.0
        return "under 0.1%" if 0 < share < 0.001 else percent(max(round(share, 3), 0))

    least, most = loss("profit_bound", "profit"), loss("profit", "profit_bound")
    return (
        f"With effort managed {words.how_managed(planner)}, leaving {target * 100:g}% of the "
        f"habitat unfished costs {loss('profit', 'profit')} of the profit"
        f"{words.mean_or_worst(planner)}{only_if(least != most, f' (proven: {least} to {most})')}."
    )


def textbook(answered: Answers) -> Finding:
    """How far is the textbook MSY from what this coast can yield?"""
    point, listed, lines = answered.planner.point, [], []
    stocks, is_uncertain = point.stock_names(), len(point.scenarios()) > 1
    likeliest = answered.planner.fishery.probability.argmax() + 1
    for stock, (msy, capped, one_rate, by_patch) in zip(stocks, answered.textbook, strict=True):
        listed.append(
            {"stock": stock, "textbook_msy": msy, "one_rate": one_rate["profit"]}
            | {"by_patch": by_patch["profit"], "by_patch_bound": by_patch["profit_bound"]}
        )
        if one_rate["profit"] > 0 and msy > 0:
            whose = only_if(len(stocks) > 1, f" of {shorten(stock)}")
            whose += only_if(is_uncertain, f" in scenario {likeliest}")
            cap = only_if(capped, f", at F = {capped:.2g}, the highest tried")
            lines.append(
                f"The textbook MSY{whose} is {readable(msy)}{cap}. It "
                f"{_beside(msy, one_rate['profit'], 'the largest catch at one rate')}, and "
                f"{_beside(msy, by_patch['profit'], 'the largest catch patch by patch')}."
            )
    first, tables = point.populations()[0], {"textbook": table_of(listed)}
    is_assessed = len(stocks) == 1 and (first.ages or first.steepness or first.unfished_recruits)
    remarks = [f"Scenario {likeliest} is the likeliest."] if is_uncertain else []
    return Finding(lines, remarks, tables) if is_assessed else Finding([], lines + remarks, tables)


def _beside(msy: float, catch: float, what: str) -> str:
    if not (excess := round(msy / catch - 1, 4)):
        return f"matches {what}"
    verb = "overstates" if excess > 0 else "understates"
    return f"{verb} {what} ({readable(catch)}) by {percent(abs(excess))}"
