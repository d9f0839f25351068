"""One leg of the search: forecast around a network, solve the likeliest moves, and go on.

A leg is seeded and counted, and depends only on its number and its starts. So legs can be kept in
the cache, and shared among searches.
"""

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.reserves.forecast import Forecast
from msyrun.solvers.coast.reserves.judge import Judge, Precision, Trials, reserve_count
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.walks import Walks

PRECISION = Precision(1e-5, 48)
FINALISTS = 6
ROUNDS = 16
WALKERS, WORK = (2, 48), 2**14  # So many subpopulations are solved in a round, within those limits.
PATIENCE = 4  # Rounds without a gain, after which a worse network is taken.


def leg(judge: Judge, rectangles: Rectangles, number: int, starts: Array | None) -> Array:
    """The best few networks that it met, best first."""
    drawing, fishery = rectangles.drawing, judge.fishery
    random = np.random.default_rng([drawing.seed, number])
    walks, none = Walks(rectangles, random), np.zeros((1, drawing.slots, 4), dtype=int)
    starts = none if starts is None else starts
    if drawing.outline is not None and not number:
        starts = np.vstack([starts, _resembling(drawing.outline, judge, walks, none[0])])
    tried = judge.roughly(rectangles.distinct(starts), PRECISION)
    centre, state, forecast = tried.take(order(judge, tried, PRECISION)[:1]), None, None
    walkers = int(np.clip(WORK / fishery.unfished.recruits.size, *WALKERS))
    weight = fishery.habitat_shares[0] + fishery.area / fishery.area.sum() + 1e-12
    stalled = 0
    for _ in range(ROUNDS):
        if forecast is None:
            [closures], [level] = judge.closures(centre.network), centre.level
            state = judge.state(centre, PRECISION, state)
            forecast = Forecast.at(judge, closures, centre.totals[0], state, level)
        depths = (2 * min(drawing.slots, 30) + 2) ** random.random(walkers) + 0.5
        seen = rectangles.keys(tried.network).sum(axis=1)
        networks = walks.proposed(centre.network[0], forecast, seen, depths.astype(int))
        if not len(networks):
            continue
        assert state
        new = judge.roughly(networks, PRECISION, (state, level))
        tried, new = tried.joined(new), new.take(order(judge, new, PRECISION))
        best = new.take(np.arange(1))
        is_gain = order(judge, centre.joined(best), PRECISION)[0]
        stalled = 0 if is_gain else stalled + 1
        if is_gain or stalled >= PATIENCE:
            centre, forecast, stalled = best, None, 0
            continue
        for after, totals in zip(judge.closures(new.network)[::-1], new.totals[::-1], strict=True):
            forecast.learn(closures, after, totals, weight)
    return tried.network[order(judge, tried, PRECISION)[:FINALISTS]]


def order(judge: Judge, trials: Trials, precision: Precision) -> Array:
    """Best first. A reserve that adds less than can be told is left out."""
    merit = judge.merit(trials.totals) - precision.tolerance * reserve_count(trials.network)
    return np.argsort(-merit, kind="stable")


def _resembling(outline: Array, judge: Judge, walks: Walks, network: Array) -> Array:
    """A network that closes as much of the outline's habitat, and as little else, as it can."""
    worth = np.where(outline, 1, -1) * (judge.fishery.habitat_shares + 1e-9) * ~judge.rules.closed
    likeness = Forecast(np.zeros(1), worth, 1, np.zeros(0))
    for _ in range(8):
        found = walks.proposed(network, likeness, np.zeros(0), np.array([min(len(network), 30)]))
        network = max([network, *found], key=lambda each: worth[0] @ judge.closures(each[None])[0])
    return network[None]
