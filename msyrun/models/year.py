"""The year, for all stocks and fleets and for a batch. A path repeats it.

1. The fleets take their sizes, spread their efforts, and scale them down to any catch limit.
2. The fish die by nature and by each gear, as in `stocks.py`, and spawn on the way.
3. Their eggs disperse and become recruits, which enter at the stock's first age. All grow older.

The long run is the fixed point of this step. `long_run.py` finds it with the ages summed per
recruit, which is quicker, and a test ties the two together. Habits can swing for ever, and a catch
limit has several fixed points, so under either the years themselves are followed until they settle.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.anderson import positive_fixed_point, with_momentum
from msyrun.models.community import by_population
from msyrun.models.fishers import Fishers, Grounds, Pay
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import first_settled
from msyrun.models.outcome import Outcome
from msyrun.models.package import Package
from msyrun.models.start import Start
from msyrun.models.stocks import Stocks

TOLERANCE = 1e-7  # On the fishers' conditions, within a year.
FIRST_RESPONSES, MOST_RESPONSES = 4, 256  # Between two checks of those.
LIMIT_TOLERANCE = 1e-11  # On the factor by which a catch limit scales a fleet.
# The change in a year at which the years are taken to have settled after the last of the spells.
NEARLY_SETTLED, SPELLS = 1e-5, range(5, 70)


def path(
    fishing: Fishing, start: Start, responses: int = 0, luck: Array | None = None
) -> Iterator[Outcome]:
    """Years 1, 2, … under the package. Only the current one is in memory.

    Fishers without habits who move meet their conditions anew in each year, on that year's fish. A
    row in which they find no such efforts is NaN from then on. A rough path gives them only so many
    `responses` a year towards those. `luck` is years × batch × populations, and multiplies the
    recruits that are spawned in each year.
    """
    stocks, final, fishers = Stocks(fishing, start.fish), fishing.grounds(), fishing.fishers
    efforts = trend = start.state.efforts + 0 * final.cost
    phase_in, limits = fishing.package.phase_in, fishing.package.catch_limit
    surplus = np.vecdot(final.area, efforts)[..., None] - final.size
    most = np.vecdot(final.area, final.room)[..., None]
    for year in count(1):
        stocks.luck = None if luck is None else luck[year - 1, ..., None]
        left = 0 if phase_in is None else np.maximum(1 - year / phase_in, 0)[..., None, None]
        grounds = final._replace(size=np.minimum(final.size + left * surplus, most))
        if not fishers.moves or fishers.has_habits:
            efforts = fishers.respond(grounds, Pay(efforts, stocks.pay, np.zeros(1)))
        elif responses:
            for _ in range(responses * (1 + 2 * (year == 1))):
                pay, _ = _pay(fishing, stocks, np.minimum(efforts, grounds.room))
                efforts = fishers.respond(grounds, pay)
        else:
            attempts = _attempts(fishing, grounds, stocks, np.clip(trend, 0, grounds.room))
            last, efforts = efforts, first_settled(attempts, TOLERANCE, fishing.roaming is not None)
            trend = 2 * efforts - last
        if limits is None:
            yield stocks.live(efforts)
            continue
        limit = np.tile(limits[:, min(year, limits.shape[1]) - 1], len(start.fishery.scenarios))
        parts = np.where(start.fishery.is_untouched[:, None], np.inf, limit[:, None] * start.quota)
        yield stocks.live(_within(parts, fishing, stocks, efforts))


def follows_the_years(fishers: Fishers, package: Package) -> bool:
    """Whether the long run depends on the way there, and so is found by taking it."""
    return fishers.has_habits or package.catch_limit is not None


def in_year(years: Iterator[Outcome], year: Array) -> Outcome:
    """Each row of the batch in its own `year` of the path."""
    kept: dict[str, Array] = {}
    for number, outcome in enumerate(islice(years, int(year.max())), 1):
        for name in "efforts", "catches", "recruits", "biomass", "eggs":
            values = getattr(outcome, name)
            kept.setdefault(name, values.copy())[year == number] = values[year == number]
    return replace(outcome, **kept)  # type: ignore[arg-type]


def settled(years: Iterator[Outcome], tolerance: float) -> Outcome:
    """The year at which the years settle. Its efforts are NaN in a row whose years do not.

    A year's change in biomass by patch is measured after each of some spells of years. It must be
    within the `tolerance` twice running, since a swing stands still where it turns.
    """
    change = earlier = np.array(np.inf)
    for spell in SPELLS:
        last, now = deque(islice(years, spell), 2)
        grown = now.biomass - last.biomass
        moved = ratio(np.abs(grown).sum(axis=2), now.fishery.unfished.biomass)
        # From next to nothing, a stock can grow for long before that shows.
        moved = np.maximum(moved, ratio(grown.sum(axis=2), now.biomass.sum(axis=2)))
        earlier, change = change, moved.max(axis=1)
        if not (np.maximum(change, earlier) > tolerance).any():
            break
    is_settled = np.maximum(change, earlier) <= max(tolerance, NEARLY_SETTLED)
    return replace(now, efforts=np.where(is_settled[:, None, None, None], now.efforts, np.nan))


def _within(parts: Array, fishing: Fishing, stocks: Stocks, efforts: Array) -> Array:
    """The efforts, with each fleet's scaled down just enough that it exceeds none of its `parts`.

    Those are batch × fleets × populations. One fleet's restraint leaves more for the others, so
    their factors are found together.
    """
    shape = fishing.fleets.cost.shape[:3]

    def following(factors: Array) -> Array:
        stocks.recruit(felt := fishing.felt(efforts * factors.reshape(*shape, 1)))
        counted = fishing.catch_per_effort(stocks.catch_rate(felt), fishing.fleets.counted_of)
        in_full = np.vecdot(by_population(efforts, parts.shape[2]), counted)
        allowed = np.where(in_full > parts, ratio(parts, in_full), 1)
        return allowed.reshape(*shape, -1).min(axis=3).reshape(factors.shape)

    factors = positive_fixed_point(following, np.ones(shape).reshape(shape[0], -1), LIMIT_TOLERANCE)
    return efforts * factors.reshape(*shape, 1)


def _attempts(
    fishing: Fishing, grounds: Grounds, stocks: Stocks, efforts: Array
) -> Iterator[tuple[Array, Array]]:
    """Efforts that come ever nearer to this year's conditions, each with its violation."""
    fishers, count = fishing.fishers, FIRST_RESPONSES

    def respond(tried: Array) -> Array:
        rate = stocks.catch_rate(fishing.felt(tried))
        return fishers.respond(grounds, fishing.pay(tried, rate, decay))

    while True:
        pay, decay = _pay(fishing, stocks, efforts)  # The decay changes slowly, so it is kept.
        yield efforts, fishers.violation(grounds, pay)
        efforts = fishers.respond(grounds, pay)
        efforts = with_momentum(respond, efforts, grounds.area, grounds.room, count)
        count = min(2 * count, MOST_RESPONSES)


def _pay(fishing: Fishing, stocks: Stocks, efforts: Array) -> tuple[Pay, Array]:
    """This year's under these efforts, and the decay of each gear's catch rate."""
    stocks.recruit(felt := fishing.felt(efforts))
    further, rate = stocks.catch_rate(felt + fishing.nudge), stocks.catch_rate(felt)
    decay = ratio(rate - further, rate) / fishing.nudge
    # An empty home has visitors too.
    decay = np.where(rate > 0, decay, decay.max(axis=-1, keepdims=True))
    return fishing.pay(efforts, rate, decay), decay
