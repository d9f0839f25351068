"""The drawn reserves, as a table and in words."""

import numpy as np

from msyrun.errors import plural
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.solved import Solved
from msyrun.models.lattice import is_box, sides
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, readable, rounded_up
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.words import (
    catch,
    mean_or_worst,
    money,
    old_ones_included,
    on_average,
    plainly,
    rate_or_effort,
)
from msyrun.table import Table, constant, stack


def reserves(answered: Answers) -> Finding:
    if not answered.networks:
        return Finding()
    plans = {BEST: answered.planner.chosen} | answered.networks.rivals
    parts = [_listed(answered.planner, name, plan) for name, plan in plans.items() if plan.exists]
    return Finding(tables={"reserves": stack(parts)})


def _listed(planner: Planner, name: str, plan: Solved) -> Table:
    assert planner.stated.drawing
    lattice, boxes = planner.stated.drawing.lattice, plan.boxes[is_box(plan.boxes)]
    shares = np.bincount(lattice.reserve_of_patch(boxes), planner.fishery.habitat_shares[0])
    table = {"plan": constant(name, len(boxes)), "reserve": np.arange(len(boxes)) + 1}
    table |= {"size": lattice.size(boxes), "habitat_share": shares[1:]}
    top, left, bottom, right = sides(boxes)
    if not (place := planner.point.derived.map):
        labels = planner.point.patch_columns()["patch"]
        return table | {"first": labels[left], "last": labels[right - 1]}
    west, east = lattice.x[left], lattice.x[right]
    edges = {
        "west": np.where(west >= place.seam, west - 360, west),
        "south": lattice.y[bottom],
        "east": np.where(east > place.seam, east - 360, east),
        "north": lattice.y[top],
    }
    return table | {side: values.round(10) for side, values in edges.items()}


def announcement(planner: Planner, best: Solved) -> str:
    """The rivals' searches may yet come across a better one."""
    drawn = plural(count, "new reserve") if (count := int(best["reserves_drawn"])) else "no reserve"
    return (
        f"{_title(best, 'so far' if planner.proposals else 'found')}: {drawn}, for a "
        f"{planner.aim} of {money(planner, best[planner.aim])} a year{mean_or_worst(planner)}."
    )


def _title(best: Solved, found: str = "found") -> str:
    is_exact = best.network and best.network.is_exact
    return "Best of all the allowed networks" if is_exact else f"Best network {found}"


def headline(planner: Planner) -> list[str]:
    best, count = planner.chosen, int(planner.chosen["reserves_drawn"])
    closed = f"{percent(best['closed_habitat'])} of the habitat"
    old = old_ones_included(planner)
    action = (
        f"draw {plural(count, 'reserve')}, to close {closed}{old}" if count else "draw no reserve"
    )
    landed = catch(planner, best["catch"])
    verb = "it earns" if planner.aim == "profit" else "its revenue is"
    lines = [
        f"{_title(best)}: {action}. {_fishers(planner)}.",
        f"At equilibrium {verb} {readable(best[planner.aim])} a year{mean_or_worst(planner)}. It "
        f"lands {landed} and keeps {percent(best['biomass_share'])} of the unfished biomass"
        f"{on_average(planner)}.",
    ]
    if best["profit_bound"] > 0:
        others = "fishers who go where it pays" if planner.stated.fishers.moves else "one rate"
        lines[1] += (
            f" No plan of any shape earns over {readable(rounded_up(best['profit_bound']))}. That "
            f"gap of {percent(best['gap'])} is mostly the price of straight lines and {others}."
        )
    return lines + ([plainly(best.notes)] if best.notes else [])


def _fishers(planner: Planner) -> str:
    best, rules = planner.chosen, planner.stated
    if rules.fishers.breaks_even:
        return "Elsewhere access is open"
    if not best["fleet_size"]:
        return "Do not fish"
    if not rules.fishers.moves:
        return f"Fish the rest at {rate_or_effort(planner, format(best['mean_effort'], '.3g'))}"
    size = f"a fleet of {readable(best['fleet_size'])}"
    if planner.effort_today is not None and planner.fleet_today:
        share = best["fleet_size"] / planner.fleet_today
        size = "today's fleet" if abs(share - 1) < 1e-6 else f"{size}, {percent(share)} of today's,"
    start = "Elsewhere" if rules.package.size is not None else "The fleet is sized too:"
    return f"{start} {size} goes where it pays"
