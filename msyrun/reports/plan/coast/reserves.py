"""The drawn reserves, as a table and in words."""

import numpy as np

from msyrun.errors import plural
from msyrun.experiments.coast.choices import RESERVES_ALONE
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.solved import Solved
from msyrun.models.lattice import is_box, sides
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, readable, rounded_up
from msyrun.reports.plan.coast import words
from msyrun.reports.plan.coast.findings import Finding
from msyrun.table import Table, constant, stack


def reserves(answered: Answers) -> Finding:
    if not (answered.networks and answered.planner.draws_reserves):
        return Finding()
    plans = {BEST: answered.planner.chosen} | answered.networks.rivals
    plans |= {RESERVES_ALONE: alone} if (alone := answered.networks.alone) else {}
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
    drawn = plural(count, "new reserve") if (count := best.reserves_drawn) else "no reserve"
    title = f"Best network {'so far' if planner.proposals else 'found'}"
    if best.network and best.network.is_exact:
        title = "Best of all the allowed networks"
    amount = words.money(planner, planner.value(best))
    worth = (
        f"present value of {amount}"
        if planner.point.aims_at_present_value
        else f"{planner.aim} of {amount} a year"
    )
    return f"{title}: {drawn}, for a {worth}{words.mean_or_worst(planner)}."


def headline(planner: Planner) -> list[str]:
    """What the verdict leaves out."""
    best = planner.chosen
    line = (
        f"At equilibrium the plan lands {words.catch(planner, best['catch'])} and keeps "
        f"{percent(best['biomass_share'])} of the unfished biomass{words.on_average(planner)}."
    )
    if best["profit_bound"] > 0:
        others = "fishers who go where it pays" if planner.stated.fishers.moves else "one rate"
        line += (
            f" No plan of any shape earns over {readable(rounded_up(best['profit_bound']))}. That "
            f"gap of {percent(best['gap'])} is mostly the price of straight lines and {others}."
        )
    return [line] + ([words.plainly(best.notes)] if best.notes else [])
