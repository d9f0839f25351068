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
from msyrun.solvers.coast.reserves.judge import BROKEN, Judge, Precision, Trials
from msyrun.solvers.coast.reserves.obstacles import Refusal, known_obstacle, unmet_rules
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.rules import Rules

FINE = Precision(1e-8, 360)
DOUBT = 30  # A rough total is taken to be within so many times the error of its equilibrium,
SCREENING_ERROR, TABLES_ERROR = 1e-3, 1e-6  # and this, of the true one: at first, and then finely.
MOST_SOLVED_IN_FULL = 8  # After a search. They are its best few, and differ little.
MOST_BRANCHED, BOUNDS_GAP = 32, 0.01


class Network(NamedTuple):
    """If no network keeps the rules, the `refusal` says why, and this is the nearest."""

    boxes: Array
    effort: Array
    is_exact: bool
    refusal: Refusal | None = None


def finalists(fishery: Fishery, rules: Rules) -> Array:
    """The best few networks after the drawing's legs, or just its starts if no search is needed."""
    drawing = rules.drawing
    assert drawing
    judge, rectangles = Judge(fishery, rules), _rectangles(fishery, rules)
    needs_search = rectangles.every_network() is None and not known_obstacle(judge, rectangles)
    return _searched(judge, rectangles) if needs_search else drawing.first_networks


def _rectangles(fishery: Fishery, rules: Rules) -> Rectangles:
    """A reserve adds nothing by holding a patch that has no habitat and is never fished."""
    assert rules.drawing
    is_void = rules.barred(fishery) & (fishery.habitat_shares[0] == 0)
    return Rectangles(rules.drawing, rules.closed | is_void)


def _searched(judge: Judge, rectangles: Rectangles) -> Array:
    found = starts = rectangles.drawing.first_networks
    for number in rectangles.drawing.legs:
        found = search.leg(judge, rectangles, number, starts)
        starts = found[:1]
    return found


def best_network(fishery: Fishery, rules: Rules) -> Network:
    """For one landscape."""
    drawing = rules.drawing
    assert drawing
    judge, rectangles = Judge(fishery, rules), _rectangles(fishery, rules)
    if obstacle := known_obstacle(judge, rectangles):
        return Network(drawing.no_reserves, 0 * fishery.cost, True, obstacle)
    every = rectangles.every_network()
    networks = rectangles.distinct(_searched(judge, rectangles)) if every is None else every
    trials = judge.roughly(networks, search.PRECISION)
    doubt = DOUBT * trials.error + SCREENING_ERROR
    is_beaten = judge.merit(trials.totals, doubt) < np.nanmax(judge.merit(trials.totals, -doubt))
    contenders = trials.take(~is_beaten)
    if every is not None:
        contenders = judge.roughly(contenders.network, FINE)
    limits = (MOST_SOLVED_IN_FULL, SCREENING_ERROR) if every is None else (len(every), 0)
    boxes, totals, effort, is_sure = _best_in_full(judge, contenders, *limits)
    is_exact = every is not None and is_sure and (drawing.lattice.is_complete or not drawing.count)
    refusal = None
    if judge.merit(totals) < BROKEN:
        refusal = unmet_rules(judge, np.vstack([totals, trials.totals]), is_exact)
    return Network(rectangles.tidied(boxes), effort, is_exact, refusal)


def _best_in_full(
    judge: Judge, trials: Trials, most: int, lead: float
) -> tuple[Array, Array, Array, bool]:
    """The best network, its totals and its effort, and whether all that might beat it converged.

    Up to the `most` are solved that might gain over `lead` on the best so far.
    """
    hope = np.nan_to_num(
        judge.merit(trials.totals, DOUBT * trials.error + TABLES_ERROR), nan=np.inf
    )
    best, merit, unsolved = None, -np.inf, -np.inf
    for index in search.order(judge, trials, TABLES_ERROR):
        if most and (best is None or hope[index] > max(BROKEN, merit + lead + 3 * TABLES_ERROR)):
            (totals, effort), most = judge.in_full(trials.take(index[None])), most - 1
            if np.isnan(own := judge.merit(totals)):
                unsolved = max(unsolved, hope[index])
            elif own > merit + FINE.tolerance:
                best, merit = (trials.network[index], totals, effort), float(own)
    if best is None:
        raise RunError("the equilibrium around the reserves did not converge.")
    return *best, unsolved < merit


def without_a_long_proof(fishery: Fishery, rules: Rules) -> Rules:
    """The last digits of a bound cost the most, and drawn reserves lie far below it anyway."""
    if rules.max_nodes is not None or fishery.patches * len(fishery.populations) <= MOST_BRANCHED:
        return rules
    return replace(rules, max_nodes=1, target_gap=rules.target_gap or BOUNDS_GAP)


def bounding_questions(fishery: Fishery, rules: Rules) -> list[tuple[Fishery, Rules]]:
    """Those whose best plans, patch by patch, no network can beat.

    Moving fishers take any effort, and another in each scenario. Open access has no bound.
    """
    free = replace(rules.management, count=fishery.patches, uniform=False)
    by_patch = without_a_long_proof(fishery, replace(rules.by_patch, management=free))
    if rules.fishers.breaks_even:
        return []
    if not rules.fishers.moves:
        return [(fishery, by_patch)]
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
