"""The best network of reserves that can be found, with the best of the open levers, solved in full.

Choose at most n rectangles that do not overlap, each within the rules of size. They close the
patches whose centres they hold. The fishers then have the rest. Maximise the profit, or under open
access the revenue, so that every floor holds and the fleets have room. For managed fishers the one
rate is chosen too, and for a fleet whose size is open, that. Without a `goal` only the long run
counts. With one, paths from today do, and `packages.py` chooses the other levers too.

A few thousand networks are all tried. More are searched. Either way that is done roughly, and then
each network that might be the best is solved in full.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import RunError
from msyrun.models.fishery import Fishery
from msyrun.models.package import Package
from msyrun.solvers.coast.certified import best_plan
from msyrun.solvers.coast.reserves import packages, search
from msyrun.solvers.coast.reserves.judge import BROKEN, Judge, Trials, Verified
from msyrun.solvers.coast.reserves.obstacles import Refusal, known_obstacle, unmet_rules
from msyrun.solvers.coast.reserves.paths import PathJudge
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.simpler import simplest
from msyrun.solvers.coast.reserves.steady import FINE, SteadyJudge
from msyrun.solvers.coast.rules import Drawing, Rules

DOUBT = 30  # A rough total is taken to be within so many times the error of its equilibrium,
SCREENING_ERROR, TABLES_ERROR = 1e-3, 1e-6  # and this, of the true one: at first, and then finely.
MOST_SOLVED_IN_FULL = 8  # After a search. They are its best few, and differ little.
MOST_BRANCHED, BOUNDS_GAP = 32, 0.01


class Network(NamedTuple):
    """If no network keeps the rules, the `refusal` says why, and this is the nearest.

    Its `package` has the closures and every lever; without a goal, the long run's effort too.
    """

    boxes: Array
    package: Package
    is_exact: bool
    refusal: Refusal | None = None


def finalists(fishery: Fishery, rules: Rules) -> Drawing:
    """The drawing, with what its legs found as its starts. It stays if no search is needed."""
    fishery = fishery if rules.goal else fishery.with_size_limits(rules.package)
    judge, rectangles = _judge(fishery, rules), _rectangles(fishery, rules)
    if rectangles.every_network() is not None or known_obstacle(judge, rectangles):
        return judge.drawing
    if isinstance(judge, PathJudge):
        return packages.searched(judge, rectangles).drawing
    return _searched(judge, rectangles)


def _judge(fishery: Fishery, rules: Rules) -> PathJudge | SteadyJudge:
    return PathJudge(fishery, rules) if rules.goal else SteadyJudge(fishery, rules)


def _rectangles(fishery: Fishery, rules: Rules) -> Rectangles:
    """A reserve adds nothing by holding a patch that has no habitat and is never fished."""
    assert rules.drawing
    is_void = rules.barred(fishery) & (fishery.habitat_shares[0] == 0)
    return Rectangles(rules.drawing, rules.closed | is_void)


def _searched(judge: Judge, rectangles: Rectangles) -> Drawing:
    found = starts = judge.drawing.first_networks
    for number in judge.drawing.legs:
        found = search.leg(judge, rectangles, number, starts).network
        starts = found[:1]
    return replace(judge.drawing, starts=found)


def best_network(fishery: Fishery, rules: Rules) -> Network:
    """For one landscape."""
    judge, rectangles = _judge(fishery, rules), _rectangles(fishery, rules)
    if obstacle := known_obstacle(judge, rectangles):
        nothing = replace(rules.package, effort=0 * fishery.cost)
        return Network(judge.drawing.no_reserves, nothing, True, obstacle)
    every, is_exact = rectangles.every_network(), False
    if isinstance(judge, PathJudge):
        judge, best, trials = packages.best_package(judge, rectangles, every)
    else:
        found = _searched(judge, rectangles).first_networks if every is None else every
        trials = judge.roughly(rectangles.distinct(found))
        best, is_sure = _best_in_full(judge, trials, every is not None)
        is_complete = judge.drawing.lattice.is_complete or not judge.drawing.count
        is_exact = every is not None and is_sure and is_complete
    best, refusal = best if is_exact else simplest(judge, best), None
    if judge.merit(best.trial.totals[0]) < BROKEN and judge.drawing.is_strict:
        refusal = unmet_rules(judge, np.vstack([best.trial.totals, trials.totals]), is_exact)
    return Network(rectangles.tidied(best.trial.network[0]), best.package, is_exact, refusal)


def _best_in_full(judge: SteadyJudge, trials: Trials, are_all: bool) -> tuple[Verified, bool]:
    """The best network, and whether all that might beat it converged.

    Unless the trials `are_all` that there are, a few are solved that might gain enough to show.
    """
    doubt = DOUBT * trials.error + SCREENING_ERROR
    is_beaten = judge.merit(trials.totals, doubt) < np.nanmax(judge.merit(trials.totals, -doubt))
    trials = trials.take(~is_beaten)
    trials = judge.roughly(trials.network, FINE) if are_all else trials
    most, lead = (len(trials), 0.0) if are_all else (MOST_SOLVED_IN_FULL, SCREENING_ERROR)
    hope = np.nan_to_num(
        judge.merit(trials.totals, DOUBT * trials.error + TABLES_ERROR), nan=np.inf
    )
    best, merit, unsolved = None, -np.inf, -np.inf
    for index in judge.order(trials, TABLES_ERROR):
        if most and (best is None or hope[index] > max(BROKEN, merit + lead + 3 * TABLES_ERROR)):
            found, most = judge.in_full(trials.take(index[None])), most - 1
            if np.isnan(own := judge.merit(found.trial.totals[0])):
                unsolved = max(unsolved, hope[index])
            elif own > merit + FINE.tolerance:
                best, merit = found, float(own)
    if best is None:
        raise RunError("the equilibrium around the reserves did not converge.")
    return best, unsolved < merit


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
