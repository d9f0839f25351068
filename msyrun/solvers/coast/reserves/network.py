"""The best network of reserves that can be found, solved in full.

Choose at most n rectangles that do not overlap, each within the rules of size. They close the
patches whose centres they hold. The fishers then settle on the rest, and the stocks come to an
equilibrium. Maximise the profit, or under open access the revenue, so that every floor holds there
and the fleet has room. For managed fishers the one rate is chosen too, and for a mobile fleet
without a total, its size.

A few thousand networks are all tried. More are searched. Either way that is done roughly, and then
each network that might be the best is solved in full.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import RunError
from msyrun.models.fishery import Fishery
from msyrun.solvers.coast.certified import best_plan
from msyrun.solvers.coast.reserves import search
from msyrun.solvers.coast.reserves.judge import BROKEN, Judge, Precision, Solved, Trials
from msyrun.solvers.coast.reserves.obstacles import known_obstacle, unmet_rules
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.rules import Rules

EXACT = Precision(1e-8, 480)
FINAL = Precision(1e-7, 120)
DOUBT = 30  # A rough total is taken to be within so many times the error of its equilibrium,
TABLES_ERROR = 1e-6  # and this, of the true one.
MOST_SOLVED_IN_FULL = 8  # After a search. They are its best few, and differ little.


class Network(NamedTuple):
    """If no network keeps the rules, the `refusal` says why, and this is the nearest."""

    boxes: Array
    effort: Array
    is_exact: bool
    refusal: str = ""


def finalists(fishery: Fishery, rules: Rules) -> Array:
    """The best few networks after the drawing's legs, or just its starts if no search is needed."""
    assert (drawing := rules.drawing)
    judge, rectangles = Judge(fishery, rules), Rectangles(drawing, rules.closed)
    found = np.zeros((1, drawing.slots, 4), dtype=int) if drawing.starts is None else drawing.starts
    if rectangles.every_network() is None and not known_obstacle(judge, rectangles):
        for number in drawing.legs:
            found = search.leg(judge, rectangles, number, found)
    return found


def best_network(fishery: Fishery, rules: Rules) -> Network:
    """For one landscape."""
    assert (drawing := rules.drawing)
    judge, rectangles = Judge(fishery, rules), Rectangles(drawing, rules.closed)
    if obstacle := known_obstacle(judge, rectangles):
        return Network(np.zeros((drawing.slots, 4), int), judge.rough.start.effort, True, obstacle)
    every = rectangles.every_network()
    networks = rectangles.distinct(finalists(fishery, rules)) if every is None else every
    trials = judge.roughly(networks, FINAL if every is None else EXACT)
    most = MOST_SOLVED_IN_FULL if every is None else len(every)
    best, solved, unsolved = _best_in_full(judge, trials, most)
    is_exact = every is not None and not unsolved
    is_exact &= drawing.lattice.is_complete or not drawing.count
    is_kept = judge.merit(solved.totals) > BROKEN
    totals = np.vstack([solved.totals, np.delete(trials.totals, best, 0)])
    refusal = "" if is_kept else unmet_rules(judge, totals, is_exact)
    return Network(rectangles.tidied(networks[best]), solved.effort, is_exact, refusal)


def _best_in_full(judge: Judge, trials: Trials, most: int) -> tuple[int, Solved, int]:
    """The best one's index, and how many that might be better did not converge."""
    hope = judge.merit(trials.totals, DOUBT * trials.error + TABLES_ERROR)
    hope = np.nan_to_num(hope, nan=np.inf)
    order = search.order(judge, trials, EXACT)
    best, merit, unsolved = None, -np.inf, []
    for index in order.tolist():
        if (
            hope[index] > merit + 3 * TABLES_ERROR
            and most
            and (best is None or hope[index] > BROKEN)
        ):
            solved, most = judge.in_full(trials.take(np.array([index]))), most - 1
            if np.isnan(own := judge.merit(solved.totals)):
                unsolved.append(hope[index])
            elif own > merit + EXACT.tolerance:
                best, merit = (index, solved), float(own)
    if best is None:
        raise RunError("the equilibrium around the reserves did not converge.")
    return *best, int(np.sum(np.array(unsolved) > merit))


def bounding_questions(fishery: Fishery, rules: Rules) -> list[tuple[Fishery, Rules]]:
    """Those whose best plans, patch by patch, no network can beat.

    Moving fishers take any effort, and another in each scenario. Open access has no bound.
    """
    free = replace(rules.management, count=fishery.patches, uniform=False)
    by_patch = replace(rules, management=free, fishers="managed", total_effort=None, drawing=None)
    if rules.fishers != "mobile":
        return [(fishery, by_patch)] * (rules.fishers == "managed")
    scenarios, by_patch = len(fishery.scenarios), replace(by_patch, effort_step=None)
    return [
        (fishery.in_scenario(i) if scenarios > 1 else fishery, by_patch) for i in range(scenarios)
    ]


def joint_bound(fishery: Fishery, rules: Rules, bounds: list[float]) -> float:
    """From those of the `bounding_questions`."""
    if len(bounds) < 2:
        return bounds[0] if bounds else np.nan
    return float(np.min(bounds) if rules.worst_case else fishery.probability[0] @ bounds)


def bound_on_any_plan(fishery: Fishery, rules: Rules) -> float:
    bounds = [best_plan(*each).bound[0] for each in bounding_questions(fishery, rules)]
    return joint_bound(fishery, rules, bounds)
