"""The search along paths: the network and the other levers, each bettered in turn.

The best levers hardly move with the network, unless a floor can be kept by either. So at the end,
each setting that a floor stands in the way of gets a search for a network of its own.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import RunError
from msyrun.solvers.coast.floors import ROUNDING
from msyrun.solvers.coast.reserves import search
from msyrun.solvers.coast.reserves.judge import BROKEN, ROUGH_TOLERANCE, Trials, Verified
from msyrun.solvers.coast.reserves.paths import PathJudge
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.walks import Walks
from msyrun.solvers.coast.rules import LEGS

STEPS = 1, -1, 4, -4  # Of a setting. The longer ones cross a dip.
HOPE = 0.004  # Of the money: by so much a first estimate may understate a setting.
# So many subpopulations' worth of the best networks are tried under each setting, and have their
# best intensity found and not estimated.
WORK, MOST_TUNED = 2**9, 2**11
TIGHT, MOST_DETOURS = 0.03, 8  # A margin that reserves may be there for; and searches to spare.


def best_package(
    judge: PathJudge, rectangles: Rectangles, every: Array | None
) -> tuple[PathJudge, Verified, Trials]:
    """The judge with the best settings, the best network under those, and the runners-up.

    If `every` network is known, a leg tries them all.
    """
    if every is not None:
        judge = judge.resumed(legs=(0, LEGS - 1) if len(every) > 1 else ())
    for further in (LEGS + 1,), ():
        judge = searched(judge, rectangles, every)
        networks = judge.drawing.first_networks
        if len(networks) > 1:
            networks = _screened(judge, rectangles.distinct(networks)).network
        judge, trials = _best_settings(judge, networks)
        best = _first_that_holds(judge, trials)
        [totals] = best.trial.totals
        if judge.merit(totals) > BROKEN or _is_far_short(judge, totals) or every is not None:
            break
        # Its rough totals may have flattered it. A leg from there knows by how much.
        judge = judge.resumed(starts=best.trial.network, legs=further)
    if (outline := judge.drawing.outline) is not None:
        # A proposal that can be drawn keeps its rival's floors too narrowly for a rough trial.
        copy = search.resembling(judge, Walks(rectangles, judge.weight, np.random.default_rng(0)))
        if (judge.closures(copy) == outline & ~judge.rules.closed).all():
            both = best, judge.in_full(judge.roughly(copy))
            best = max(both, key=lambda each: judge.merit(each.trial.totals[0]))
    return judge, best, trials


def searched(judge: PathJudge, rectangles: Rectangles, every: Array | None = None) -> PathJudge:
    """After its legs. Its drawing starts from the finalists."""

    def leg(judge: PathJudge, number: int) -> tuple[PathJudge, Trials]:
        if every is None:
            found = search.leg(judge, rectangles, number, judge.drawing.first_networks)
        else:
            found = judge.best(judge.roughly(_screened(judge, every).network), search.FINALISTS)
        return judge.resumed(starts=found.network, near=found.intensity[0]), found

    for count, number in enumerate(judge.drawing.legs):
        judge = judge.resumed(starts=judge.drawing.first_networks[:1]) if count else judge
        if number < 2 or every is not None:
            judge, _ = _best_settings(judge, judge.drawing.first_networks[:1])
        judge, found = leg(judge, number)
        tried, detours = {judge.settings}, MOST_DETOURS * (number == LEGS - 1)
        while len(tried) <= detours and (other := next(_blocked(judge, found, tried), None)):
            tried.add(other.settings)
            other, its = leg(other.resumed(starts=found.network[:1]), number)
            if judge.merit(its.totals[0]) > judge.merit(found.totals[0]) + ROUGH_TOLERANCE:
                judge, found = other, its
    return judge


def _screened(judge: PathJudge, networks: Array) -> Trials:
    """The likeliest few, from one path each."""
    centre = judge.centre(judge.roughly(judge.drawing.first_networks[:1]))
    least = 2 if judge.rules.chooses_intensity else search.FINALISTS
    count = max(least, MOST_TUNED // judge.fishery.unfished.recruits.size)
    return judge.best(centre.solved(networks), count)


def _blocked(judge: PathJudge, found: Trials, tried: set[tuple[int, ...]]) -> Iterator[PathJudge]:
    """The next settings that would be better but for a floor, or that would ease a tight one."""
    best, least = judge.best(found), found.totals[0, judge.tuned].min(initial=np.inf)
    for step, lever in product((-1, 1), range(len(judge.choices))):
        if (settings := judge.moved(lever, step)) not in tried:
            other = judge.resumed(settings=settings)
            other.bias = judge.bias
            [totals] = other.at(best.network, best.intensity).totals
            is_richer = judge.objective(totals) > judge.objective(best.totals[0]) + ROUGH_TOLERANCE
            eases = least < TIGHT and totals[judge.tuned].min() > least + ROUGH_TOLERANCE
            if is_richer or (eases and best.network.any()):
                yield other


def _best_settings(judge: PathJudge, networks: Array) -> tuple[PathJudge, Trials]:
    """Moves one lever at a time for as long as that gains. Also the networks then, best first."""
    count = max(1, WORK // judge.fishery.unfished.recruits.size)
    if judge.rules.chooses_intensity and not judge.drawing.near:
        judge.bias = np.zeros(1)  # It depends on the intensity, of which nothing is known yet.
        judge = judge.resumed(near=judge.roughly(networks[:1]).intensity[0])
    trials, tried = judge.best(judge.roughly(networks), len(networks)), {judge.settings}
    moves = deque(product(STEPS, range(len(judge.choices))))
    centre, failures = None, 0
    while failures < len(moves):
        (step, lever), failures = moves[0], failures + 1
        if (settings := judge.moved(lever, step)) not in tried:
            tried.add(settings)
            other, merit = judge.resumed(settings=settings), judge.merit(trials.totals[0])
            centre = centre or judge.centre(judge.best(trials))
            other.bias = judge.bias  # That will do for a first look.
            hoped = other.best(centre.solved(trials.network[:count], other), count)
            if judge.merit(hoped.totals[0], HOPE) > merit:
                other = other.resumed(starts=hoped.network, near=hoped.intensity[0])
                found = other.best(other.roughly(hoped.network), count)
                if judge.merit(found.totals[0]) > merit + ROUGH_TOLERANCE:
                    judge, trials, centre, failures = other, found, None, 0
        moves.rotate(-1 if failures else 0)
    return judge, trials


def _first_that_holds(judge: PathJudge, trials: Trials) -> Verified:
    """Or else the nearest. Carrying on may keep a floor too narrowly for a rough trial to tell."""
    solved = []
    for row in np.arange(len(trials))[: search.FINALISTS]:
        solved.append(judge.in_full(trials.take(row[None])))
        totals = solved[-1].trial.totals[0]
        if judge.merit(totals) > BROKEN or _is_far_short(judge, totals):
            break
    last = solved[-1].trial
    lost = judge.closure_worth @ judge.closures(last.network)[0]
    if last.network.any() and (last.totals[0, judge.tuned.stop : -1] - lost >= -ROUNDING).all():
        solved.append(judge.in_full(replace(last, network=judge.drawing.no_reserves[None])))
    merits = np.array([judge.merit(each.trial.totals[0]) for each in solved])
    if np.isnan(merits).all():
        raise RunError("the years do not settle under any package; lower responsiveness.")
    return solved[np.nanargmax(merits)]


def _is_far_short(judge: PathJudge, totals: Array) -> bool:
    """Of a rule, by more than a rough trial could have been wrong."""
    return bool(judge.merit(totals, TIGHT) < BROKEN)
