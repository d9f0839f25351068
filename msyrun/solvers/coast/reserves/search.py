"""One leg of the search: forecast around a network, solve the likeliest moves, and go on.

A leg is seeded and counted, and depends only on its number and its starts. So legs can be kept in
the cache, and shared among searches.
"""

import numpy as np

from msyrun.arrays import Array
from msyrun.models.long_run import Balance
from msyrun.solvers.coast.reserves.forecast import NetworkForecast
from msyrun.solvers.coast.reserves.judge import Judge, Precision, Trials, reserve_count
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.walks import Walks

PRECISION = Precision(1e-5, 48)
REMEMBERED = 96  # The latest networks, which correct a forecast.
FINALISTS = 6
ROUNDS = 16
WALKERS, WORK = (3, 16), 10_000  # A round solves so many subpopulations, within those limits.
STRAYS = 64  # Where solving is cheap, so many more networks are tried blindly.
SPARE = 3  # Times as many are drawn, since many have been tried before.
PATIENCE, LOST = 5, (0.05, 0.5)  # After so many rounds without a gain, such a share is dropped.


def leg(judge: Judge, rectangles: Rectangles, number: int, starts: Array) -> Array:
    """The best few networks that it met, best first."""
    drawing, fishery = rectangles.drawing, judge.fishery
    random = np.random.default_rng([drawing.seed, number])
    walks = Walks(rectangles, judge.weight, random)
    if drawing.outline is not None and not number:
        starts = np.vstack(
            [starts, _resembling(drawing.outline, judge, walks, drawing.no_reserves)]
        )
    tried = judge.roughly(rectangles.distinct(starts), PRECISION)
    centre, stalled = _Centre(judge, _best(judge, tried), None), 0
    budget: int = WORK // fishery.unfished.recruits.size
    walkers = int(np.clip(budget, *WALKERS))
    strays = min(budget - walkers, STRAYS)
    for _ in range(ROUNDS):
        depths = ((2 * min(drawing.slots, 30) + 2) ** random.random(walkers) + 0.5).astype(int)
        seen, [network] = rectangles.keys(tried.network).sum(axis=1), centre.trial.network
        networks = walks.best_of_each(network, centre.forecast(tried), seen, depths, network.any())
        if strays > 0:
            ranks = (len(tried) ** random.random(SPARE * strays)).astype(int) - 1
            parents = tried.network[order(judge, tried)[ranks]]
            strayed = rectangles.distinct(walks.strayed(parents, int(random.integers(1, 5))))
            strayed = strayed[~np.isin(rectangles.keys(strayed).sum(axis=1), seen)]
            strayed = random.permutation(strayed)[:strays]
            networks = rectangles.distinct(np.vstack([networks, strayed]))
        stalled += 1
        if len(networks):
            tried = tried.joined(new := centre.solved(networks))
            if order(judge, centre.trial.joined(new))[0]:
                centre, stalled = _Centre(judge, _best(judge, new), centre), 0
        if stalled >= PATIENCE:
            # A fresh start, from the best network without some of its reserves.
            [network] = _best(judge, tried).network
            is_lost = random.random(len(network)) < random.uniform(*LOST)
            is_lost[random.integers(int(reserve_count(network)) or 1)] = True
            ruined = np.vstack([network[~is_lost], 0 * network[is_lost]])
            centre, stalled = _Centre(judge, centre.solved(ruined[None]), centre), 0
    return tried.network[order(judge, tried)[:FINALISTS]]


class _Centre:
    """The network that walks start from, with its balance and the forecast made there."""

    def __init__(self, judge: Judge, trial: Trials, last: "_Centre | None") -> None:
        self._judge, self.trial = judge, trial
        closures, near = judge.closures(trial.network), last._near[0] if last else None
        balance = judge.settled(closures, trial.intensity, PRECISION, near)[0]
        self._near: tuple[Balance, float] = balance, trial.intensity[0]
        self._closures = closures[0]
        self._forecast = NetworkForecast.at(judge, self._closures, trial.totals[0], *self._near)

    def solved(self, networks: Array) -> Trials:
        return self._judge.roughly(networks, PRECISION, self._near)

    def forecast(self, tried: Trials) -> NetworkForecast:
        judge, recent = self._judge, tried.take(np.arange(len(tried))[-REMEMBERED:])
        closures = judge.closures(recent.network)
        return self._forecast.corrected(self._closures, closures, recent.totals, judge.weight)


def _best(judge: Judge, trials: Trials) -> Trials:
    return trials.take(order(judge, trials)[:1])


def order(judge: Judge, trials: Trials, least_gain: float = PRECISION.tolerance) -> Array:
    """Best first. A reserve that adds less than the `least_gain` is left out."""
    # A floor must be cleared by more than the error, unless the intensity can still be tuned to it.
    merit = judge.merit(trials.totals, -2 * trials.error * (not judge.rules.chooses_intensity))
    merit -= least_gain * reserve_count(trials.network)
    return np.argsort(-merit, kind="stable")


def _resembling(outline: Array, judge: Judge, walks: Walks, network: Array) -> Array:
    """A network that closes as much of the outline's habitat, and as little else, as it can."""
    worth = np.where(outline, 1, -1) * (judge.fishery.habitat_shares + 1e-9) * ~judge.rules.closed
    likeness = NetworkForecast(np.zeros(1), worth, 1, np.zeros(0))
    for _ in range(8):
        found = walks.best_of_each(
            network, likeness, np.zeros(0), np.array([min(len(network), 30)]), False
        )
        network = max([network, *found], key=lambda each: worth[0] @ judge.closures(each[None])[0])
    return network[None]
