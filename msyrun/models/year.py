"""The year, for all stocks and fleets and for a batch. A path repeats it.

1. The fleets spread their efforts.
2. The fish die by nature and by each gear, as in `cohorts.py`, and spawn on the way.
3. Their eggs disperse and become recruits, which enter at the stock's first age. All grow older.

The long run is the fixed point of this step. `long_run.py` finds it with the ages summed per
recruit, which is quicker, and a test ties the two together.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.anderson import with_momentum
from msyrun.models.cohorts import AgeStructure, Cohorts
from msyrun.models.community import by_population
from msyrun.models.fishers import Grounds
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import first_settled
from msyrun.models.outcome import Outcome

TOLERANCE = 1e-7  # On the fishers' conditions, within a year.
FIRST_RESPONSES, MOST_RESPONSES = 4, 256  # Between two checks of those.


class Stocks:
    """The fish of every population at the start of a year. They change as the years pass.

    Args:
        fishing: The fleets and the equations.
        before: The equilibrium from which they start.
    """

    def __init__(self, fishing: Fishing, before: Outcome) -> None:
        self._fishing, self._ages = fishing, AgeStructure(fishing.fleets.gears)
        self._recruits = np.broadcast_to(before.recruits, fishing.unfished.shape)
        self._ages.meet(fishing.felt(before.efforts))
        self._ages.fill(Cohorts.settle, self._recruits)
        first_ages = [life.schedules[0].first_age for life in fishing.fleets.gears[0]]
        self._enters_at_once = np.equal(first_ages, 0)[:, None]
        self._delays = [max(age, 1) for age in first_ages]
        # The recruits from each past year's eggs, the latest first.
        self._young = deque([self._recruits] * max(self._delays), max(self._delays))

    def recruit(self, felt: Array) -> None:
        """Let this year's recruits enter: those spawned as many years ago as the first age.

        Where that is 0 they come from this year's eggs, and so depend on the effort `felt`. They
        cannot be their own parents, so last year's recruits stand in for them among the spawners.
        """
        due = [self._young[delay - 1][:, index] for index, delay in enumerate(self._delays)]
        self._recruits = np.stack(due, axis=1)
        self._ages.fill(Cohorts.enter, self._recruits)
        if self._enters_at_once.any():
            self._recruits = np.where(self._enters_at_once, self._spawned(felt)[1], self._recruits)
            self._ages.fill(Cohorts.enter, self._recruits)

    def catch_rate(self, felt: Array) -> Array:
        """By gear and home: this year's catch for each unit of the effort `felt`."""
        self._ages.meet(felt)
        return self._ages.total(Cohorts.catch_rate, len(felt))

    def live(self, efforts: Array) -> Outcome:
        """Take the fish through one year under these efforts, and return what it brought."""
        fishing, felt = self._fishing, self._fishing.felt(efforts)
        self.recruit(felt)
        eggs, young = self._spawned(felt)
        self._young.appendleft(np.where(self._enters_at_once, self._recruits, young))
        catch_per_effort = fishing.catch_per_effort(self.catch_rate(felt))
        catches = by_population(efforts, len(self._delays)) * catch_per_effort
        [biomass] = self._ages.total(Cohorts.biomass)
        self._ages.age()
        fish = self._recruits, biomass, eggs
        return Outcome(fishing.fishery, fishing.fleets, efforts, catches, *fish)

    def _spawned(self, felt: Array) -> tuple[Array, Array]:
        """This year's eggs, and the recruits that they will give."""
        self._ages.meet(felt)
        [eggs] = self._ages.total(Cohorts.eggs)
        return eggs, self._fishing.community.offspring(eggs)


def path(fishing: Fishing, before: Outcome) -> Iterator[Outcome]:
    """Years 1, 2, … under the package, from an equilibrium. Only the current one is in memory.

    Fishers who move meet their conditions anew in each year, on that year's fish. A row in which
    they find no such efforts is NaN from then on.
    """
    stocks, grounds = Stocks(fishing, before), fishing.grounds()
    while not fishing.fishers.moves:
        yield stocks.live(grounds.effort)
    efforts = trend = before.efforts + 0 * grounds.cost
    while True:
        attempts = _attempts(fishing, grounds, stocks, np.clip(trend, 0, grounds.room))
        last, efforts = efforts, first_settled(attempts, TOLERANCE, fishing.roaming is not None)
        trend = 2 * efforts - last
        yield stocks.live(efforts)


def in_year(fishing: Fishing, before: Outcome, year: Array) -> Outcome:
    """Each row of the batch in its own `year` of the path."""
    kept: dict[str, Array] = {}
    for number, outcome in enumerate(islice(path(fishing, before), int(year.max())), 1):
        for name in "efforts", "catches", "recruits", "biomass", "eggs":
            values = getattr(outcome, name)
            kept.setdefault(name, values.copy())[year == number] = values[year == number]
    return replace(outcome, **kept)  # type: ignore[arg-type]


def _attempts(
    fishing: Fishing, grounds: Grounds, stocks: Stocks, efforts: Array
) -> Iterator[tuple[Array, Array]]:
    """Efforts that come ever nearer to this year's conditions, each with its violation."""
    fishers, count = fishing.fishers, FIRST_RESPONSES

    def respond(tried: Array) -> Array:
        rate = stocks.catch_rate(fishing.felt(tried))
        return fishers.respond(grounds, fishing.pay(tried, rate, decay))

    while True:
        felt = fishing.felt(efforts)
        stocks.recruit(felt)
        further, rate = stocks.catch_rate(felt + fishing.nudge), stocks.catch_rate(felt)
        # It changes slowly, so once for each attempt will do. An empty home has visitors too.
        decay = ratio(rate - further, rate) / fishing.nudge
        decay = np.where(rate > 0, decay, decay.max(axis=-1, keepdims=True))
        yield efforts, fishers.violation(grounds, pay := fishing.pay(efforts, rate, decay))
        efforts = fishers.respond(grounds, pay)
        efforts = with_momentum(respond, efforts, grounds.area, grounds.room, count)
        count = min(2 * count, MOST_RESPONSES)
