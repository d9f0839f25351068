"""What does the plan earn, and what would other ways to manage earn?"""

from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from msyrun.errors import plural
from msyrun.experiments.coast.choice_names import TODAY
from msyrun.reports.pages import percent, readable, rounded_up
from msyrun.reports.plan.coast.choices import Choices
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted, plainly
from msyrun.reports.plan.coast.planner import Planner
from msyrun.table import table_of

ONE_RATE, BY_PATCH = "one rate everywhere", "by patch"
DRAWN = "drawn reserves"
MANAGEMENTS: dict[str, dict[str, Any]] = {
    ONE_RATE: {"units": 1, "strategy": "fine"},
    "reserves with one rate": {"units": "patches", "strategy": "uniform"},
    "by zone": {"units": "zones", "strategy": "fine"},
    BY_PATCH: {"units": "patches", "strategy": "fine"},
}


def chosen_name(planner: Planner) -> str:
    own = {"units": planner.units, "strategy": planner.strategy}
    if planner.draws_reserves:
        return DRAWN
    if planner.point.units == 1:
        return ONE_RATE
    units = "zones" if planner.units == "zones" else f"{planner.units} units"
    described = f"{units}, open or closed" if own["strategy"] == "uniform" else f"by {units}"
    return next((name for name, other in MANAGEMENTS.items() if other == own), described)


def announcement(planner: Planner) -> str:
    best, effort = planner.chosen, planner.patches["effort"]
    start = f"Best plan ({chosen_name(planner)}): fish {np.count_nonzero(effort):,} of "
    start += plural(len(effort), "patch", "patches")
    if not effort.any():
        return f"{start}."
    return (
        f"{start}, for a profit of {planner.money(best['profit'])} a year"
        f"{planner.mean_or_worst}. {_proof(planner)}"
    )


def _proof(planner: Planner) -> str:
    bound, gap = readable(rounded_up(planner.chosen["profit_bound"])), planner.chosen["gap"]
    return f"No {_bounded_plans(planner)} earns over {bound} (gap {percent(gap)})."


def headline(planner: Planner) -> list[str]:
    best, effort = planner.chosen, planner.patches["effort"]
    note = [plainly(best["message"])] if best["message"] else []
    if not len(fished := effort[effort > 0]):
        return ["Do not fish.", *note]
    efforts = " to ".join(dict.fromkeys(map(_two_digits, (fished.min(), fished.max()))))
    is_f = (planner.fishery.catchability == 1).all()
    efforts += " times today's average" * planner.point.has_todays_fleet
    catch = f"{readable(best['catch'])} {planner.weight_unit}"
    catch = catch if planner.weight_unit else f"a catch of {catch.strip()}"
    source = {
        "": f" from {catch}, and",
        " on average": f" on average, from {catch}, and",
        " at worst": f" at worst. On average it draws {catch}, and",
    }[planner.mean_or_worst]
    return [
        f"Best plan ({chosen_name(planner)}), with managed effort: fish {len(fished):,} of "
        f"{len(effort):,} patches, at {'F =' if is_f else 'an effort of'} {efforts}, and leave "
        f"{percent(best['reserved_habitat'])} of the habitat unfished{_why_unfished(planner)}.",
        f"At equilibrium it earns {readable(best['profit'])} a year{source} keeps "
        f"{percent(best['biomass_share'])} of the unfished biomass. {_proof(planner)}",
        *note,
    ]


def _bounded_plans(planner: Planner) -> str:
    if planner.how == "by patch":
        return "allowed plan"
    if planner.units == 1:
        return "allowed plan at one rate everywhere"
    hides_units = planner.how == "at one rate" and planner.units != "patches"
    return f"allowed plan {planner.how}{' with these units' * hides_units}"


def _why_unfished(planner: Planner) -> str:
    existing = planner.rules.closed
    kinds = {
        "in existing reserves": existing,
        "newly closed": planner.new_closures,
        "not worth fishing": planner.chosen.not_worth_fishing & ~planner.barred,
        "with no ground to fish": (planner.fishery.area == 0) & ~existing,
    }
    shares = {why: share for why, mask in kinds.items() if (share := planner.habitat_share(mask))}
    parts = [f"{percent(s) if len(shares) > 1 else 'all'} {why}" for why, s in shares.items()]
    return f" ({', '.join(parts)})" * bool(parts)


def _two_digits(effort: float) -> str:
    return np.format_float_positional(effort, 2, fractional=False, trim="-")


def _change(share: float) -> str:
    # A signed zero would show a small loss as a gain.
    return f"{share:+.1%}" if round(share, 3) else "about the same"


def compared(planner: Planner, choices: Choices) -> Inquiry:
    """The best by patch may copy any of the `choices` that keeps the floors."""
    point, chosen = planner.point, chosen_name(planner)
    wanted: dict[str, Wanted] = {}
    if (today := choices.of_kind(TODAY)) and planner.effort_today is not None:
        wanted[TODAY] = today.plan
        if not point.is_fitted or point.todays_effort == "effort":
            # As it was stated, so that the row says if any of it lies in closed patches.
            rules = replace(planner.rules, effort=planner.stated.effort)
            wanted[TODAY] = planner.variant(rules, mapped=True, rough=False)
    for name, management in MANAGEMENTS.items():
        if name != "by zone" or point.zone is not None:
            wanted[name] = (
                planner.managed_plan
                if name == (BY_PATCH if planner.draws_reserves else chosen)
                else planner.variant(planner.managed(**management), mapped=True)
            )
    plans = yield wanted | {chosen: planner.chosen}
    within_the_floors = [each.plan for each in choices.listed if each.meets_floors]
    copied = max(within_the_floors, key=lambda each: each["profit"], default=plans[BY_PATCH])
    if chosen != BY_PATCH and copied["profit"] > plans[BY_PATCH]["profit"]:
        plans[BY_PATCH] = yield from _at_least(planner, plans[BY_PATCH], copied)
    managed = [name for name in plans if name not in (TODAY, DRAWN)]
    for name in managed:
        for coarser in managed if name == BY_PATCH else [ONE_RATE]:
            plans[name] = plans[name] if name == chosen else plans[name].or_better(plans[coarser])

    broken = {n: planner.broken_floors(p, n not in (TODAY, DRAWN)) for n, p in plans.items()}
    rows = [
        {"option": name, "chosen": name == chosen}
        | plan.totals
        | {"meets_floors": not broken[name] and bool(np.isfinite(plan["profit"]))}
        for name, plan in plans.items()
    ]
    # Beside drawn reserves these are only a background, whose gaps are not worth closing.
    said = [
        plainly(p["message"], f"{n.capitalize()}:", planner.draws_reserves)
        for n, p in plans.items()
    ]
    remarks = list(filter(None, said))
    remarks += [
        f"{name.capitalize()}: this is below the floors that the others meet."
        for name, plan in plans.items()
        if broken[name]
    ]
    others = "; ".join(
        _beside_the_plan(planner, name, plan)
        for name, plan in plans.items()
        if name != chosen and np.isfinite(plan["profit"])
    )
    is_fished = planner.chosen["profit"] > 0
    managing = ", with managed effort unless it is today's" * planner.draws_reserves
    answer = [f"Profit{planner.mean_or_worst} otherwise{managing}: {others}."] if is_fished else []
    return Finding(answer, remarks, {"options": table_of(rows)}, plans=plans)


def _at_least(planner: Planner, plan: Solved, other: Solved) -> Generator[Any, Any, Solved]:
    """The plan by patch, or the other's effort if a manager could set that and it earns more."""
    rules, effort = planner.managed("patches", "fine"), other.effort
    if effort is None or rules.effort_step or effort.max() > rules.max_effort:
        return plan
    asked = planner.variant(replace(rules, effort=effort[None, None]), mapped=True, rough=False)
    [copy] = (yield {BY_PATCH: asked}).values()
    return plan if copy.broken(rules.floors) else plan.or_better(copy)


def _beside_the_plan(planner: Planner, name: str, plan: Solved) -> str:
    point = planner.point
    if name != TODAY and plan["mean_effort"] == 0:
        if name == ONE_RATE and planner.habitat_share(planner.barred) < point.min_reserve:
            return f"{name} cannot meet the reserve floor"
        return f"{name} makes no profit{' within the floors' * bool(planner.rules.floors)}"
    facts = [_change(plan["profit"] / (planner.chosen["profit"] or 1) - 1)]
    if name != TODAY and planner.units not in (1, "patches"):
        own = "zones" if planner.units == "zones" else "units"
        facts += [f"ignoring the {own}"] * (MANAGEMENTS[name]["units"] not in (1, planner.units))
    facts += ["below the floors"] * bool(planner.broken_floors(plan, name != TODAY))
    return f"{name} {readable(plan['profit'])} ({', '.join(facts)})"
