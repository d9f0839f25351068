"""One leg of the search: forecast around a network, solve the likeliest moves, and go on.

A leg is seeded and counted, and depends only on its number and its starts. So legs can be kept in
the cache, and shared among searches.
"""

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.reserves.forecast import NetworkForecast
from msyrun.solvers.coast.reserves.judge import Judge, Trials, reserve_count
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.walks import Walks

FINALISTS = 6
ROUNDS = 16
DEEP = 0.6  # Paths cost more than walks, so for them twice the walks go this far or further.
WALKERS, WORK = (3, 16), 10_000  # A round solves so many subpopulations, within those limits.
STRAYS = 64  # Where solving is cheap, so many more networks are tried blindly.
SPARE = 3  # Times as many are drawn, since many have been tried before.
PATIENCE, LOST = 5, (0.05, 0.5)  # After so many rounds without a gain, such a share is dropped.


def leg(judge: Judge, rectangles: Rectangles, number: int, starts: Array) -> Trials:
    """The best few networks that it met, best first."""
    drawing, fishery = rectangles.drawing, judge.fishery
    random = np.random.default_rng([drawing.seed, number])
    walks = Walks(rectangles, judge.weight, random)
    if drawing.outline is not None and not number:
        starts = np.vstack([starts, resembling(judge, walks)])
    tried = judge.roughly(rectangles.distinct(starts))
    centre, stalled = judge.centre(judge.best(tried)), 0
    budget: int = WORK // fishery.unfished.recruits.size
    walkers = int(np.clip(budget, *WALKERS))
    strays = min(budget - walkers, STRAYS)
    for _ in range(ROUNDS):
        reach = random.uniform(DEEP, 1, 2 * walkers) if judge.rules.goal else random.random(walkers)
        depths = ((2 * min(drawing.slots, 30) + 2) ** reach + 0.5).astype(int)
        seen, [network] = rectangles.keys(tried.network).sum(axis=1), centre.trial.network
        forecast = centre.forecast(tried)
        networks = walks.best_of_each(network, forecast, seen, depths, network.any())[:walkers]
        if strays > 0:
            ranks = (len(tried) ** random.random(SPARE * strays)).astype(int) - 1
            parents = tried.network[judge.order(tried)[ranks]]
            strayed = rectangles.distinct(walks.strayed(parents, int(random.integers(1, 5))))
            strayed = strayed[~np.isin(rectangles.keys(strayed).sum(axis=1), seen)]
            strayed = random.permutation(strayed)[:strays]
            networks = rectangles.distinct(np.vstack([networks, strayed]))
        stalled += 1
        if len(networks):
            tried = tried.joined(new := centre.solved(networks))
            if judge.order(centre.trial.joined(new))[0]:
                centre, stalled = judge.centre(judge.best(new), centre), 0
        if stalled >= PATIENCE:
            # A fresh start, from the best network without some of its reserves.
            [network] = judge.best(tried).network
            is_lost = random.random(len(network)) < random.uniform(*LOST)
            is_lost[random.integers(int(reserve_count(network)) or 1)] = True
            ruined = np.vstack([network[~is_lost], 0 * network[is_lost]])
            centre, stalled = judge.centre(centre.solved(ruined[None]), centre), 0
    return judge.best(tried, FINALISTS)


def resembling(judge: Judge, walks: Walks) -> Array:
    """A network that closes as much of the outline's habitat, and as little else, as it can."""
    outline, network = judge.drawing.outline, judge.drawing.no_reserves
    assert outline is not None
    worth = np.where(outline, 1, -1) * (judge.fishery.habitat_shares + 1e-9) * ~judge.rules.closed
    likeness = NetworkForecast(np.zeros(1), worth, 1, np.zeros(0))
    for _ in range(8):
        found = walks.best_of_each(
            network, likeness, np.zeros(0), np.array([min(len(network), 30)]), False
        )
        network = max([network, *found], key=lambda each: worth[0] @ judge.closures(each[None])[0])
    return network[None]
