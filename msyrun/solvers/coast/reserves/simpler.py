"""A package without the reserves and levers that add next to nothing."""

from collections.abc import Iterator

import numpy as np

from msyrun.models.lattice import is_box
from msyrun.solvers.coast.floors import ROUNDING
from msyrun.solvers.coast.reserves.judge import BROKEN, Judge, Trials, Verified
from msyrun.solvers.coast.reserves.paths import PathJudge

ABOUT_THE_SAME = 1e-3  # Of two packages this close, the simpler is taken.
SMALL_CUT = 0.75  # A fleet that is best under this share is never about as good whole.
SLIVER = 1e-3  # Of the habitat.


def simplest(judge: Judge, best: Verified) -> Verified:
    """Without each reserve and lever in turn that adds next to nothing."""
    while (merit := judge.merit(best.trial.totals[0])) > BROKEN:
        least = merit - ABOUT_THE_SAME * abs(merit)
        simpler = [
            (j, t, j.merit(t.totals[0], 4 * t.error[0])) for j, t in _simpler(judge, best.trial)
        ]
        hopeful = sorted((each for each in simpler if each[2] >= least), key=lambda each: -each[2])
        solved = ((other, other.in_full(trial)) for other, trial, _ in hopeful)
        kept = (each for each in solved if each[0].merit(each[1].trial.totals[0]) >= least)
        if not (found := next(kept, None)):
            break
        judge, best = found
    return best


def _simpler(judge: Judge, trial: Trials) -> Iterator[tuple[Judge, Trials]]:
    """For the long run alone, only slivers are dropped: the rest is the best that was found."""
    [network], is_steady = trial.network, not isinstance(judge, PathJudge)
    fewer = [
        np.vstack([np.delete(network, at, 0), 0 * network[:1]])
        for at in np.flatnonzero(is_box(network))
    ]
    if fewer:
        lost = judge.closures(trial.network) & ~judge.closures(np.array(fewer))
        is_spare = ~(is_steady & (lost @ judge.fishery.habitat_shares[0] > SLIVER))
        for index, worth in enumerate(judge.closure_worth):
            is_spare &= lost @ worth <= trial.totals[0, judge.tuned.stop + index] + ROUNDING
        if is_spare.any():
            trials = judge.centre(trial).solved(np.array(fewer)[is_spare])
            yield from ((judge, trials.take(np.array([row]))) for row in range(len(trials)))
    if isinstance(judge, PathJudge):
        for lever in np.flatnonzero(judge.settings).tolist():
            other = judge.resumed(settings=judge.moved(lever, -judge.settings[lever]))
            yield other, other.roughly(trial.network, trial.intensity[0])
        if any((levers := judge.drawing.levers).fleet_share) and trial.intensity[0] > SMALL_CUT:
            other = judge.resumed(levers=levers._replace(fleet_share=()))
            yield other, other.roughly(trial.network)
