"""The next plan of a local search: that which a forecast likes best, within the floors.

Each unit picks its best level at given multipliers. A multiplier rises while its floor is missed,
or its scenario is below the others, and falls otherwise. A floor on closures is a knapsack.
"""

from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Multipliers, Problem
from msyrun.solvers.coast.search.forecast import Forecast

# The range of a floor's price, in typical revenue over what it would count without fishing.
LEAST_PRICE, MOST_PRICE = 1e-5, 1e4
BISECTIONS = 14  # For one price: to about 0.1%.
ROUNDS = 30  # For several multipliers, which disturb one another.
KNAPSACK_PREFIXES = 3  # Going further back seldom finds a cheaper way to fill it.
SHUT = np.zeros((1, 1), dtype=int)


class Moves:
    """The levels that each unit may take next, and what a forecast says of them beside closing."""

    def __init__(self, forecast: Forecast) -> None:
        problem, self.forecast = forecast.problem, forecast
        centre, top = problem.group_effort(forecast.level), problem.levels.top
        self.level = problem.levels.around(centre, SHUT + 1, SHUT + top)
        self.gain = forecast.profit(self.level) - forecast.profit(SHUT)

    @cached_property
    def egg_change(self) -> Array:
        return self.forecast.egg_change(self.level) - self.forecast.egg_change(SHUT)

    @cached_property
    def loss(self) -> Array:
        """Of each stock term."""
        return self.forecast.kept(SHUT) - self.forecast.kept(self.level)


def best_move(
    moves: Moves, start: Multipliers, damping: Array, spare: Array
) -> tuple[Array, Multipliers]:
    """The levels that the forecast likes best, and the multipliers that gave them.

    Args:
        moves: What each unit may do next.
        start: The multipliers of the plan that the forecast was made at.
        damping: By landscape: a penalty on change.
        spare: Landscapes × terms: how much of each floor's amount may be used up.

    Returns:
        Levels as landscapes × units. They are all 0 if no others seem to keep the floors.
    """
    problem, gain = moves.forecast.problem, moves.gain
    if damping.any():
        gain = gain - (damping[:, None] * moves.egg_change)[..., None, :]
    floors, terms, weight = problem.floors, problem.floors.stock_terms, start.scenario
    is_floored = floors.least[:, terms] > 0

    def chosen(weight: Array, price: Array) -> tuple[Array, Array]:
        """Each unit's best level at these multipliers, and the prices of all the terms."""
        value = summed(gain * weight[..., None]) if problem.worst_case else gain[..., 0, :]
        if price.any():
            value = value - np.einsum("lt,oltu->olu", price, moves.loss)
        level, closure_price = _choose(problem, moves.level, value)
        return level, np.hstack([price, closure_price])

    level, prices = chosen(weight, 0.0 * is_floored)
    best = Multipliers(weight.copy(), prices)
    if not (is_floored.any() or problem.worst_case):
        return level, best
    expect = _Expectation(moves.forecast, is_floored, spare[:, terms], damping)
    record, missed, _ = expect(level)
    if not (is_open := missed.any(axis=1) | problem.worst_case).any():
        return level, best
    level[missed.any(axis=1)] = 0

    # One price is bisected. Several multipliers take steps up or down, each by its own miss.
    unit = is_floored * ratio(problem.typical_revenue[:, None], floors.whole[:, terms])
    log_price = np.full(unit.shape, np.log(LEAST_PRICE * MOST_PRICE) / 2)
    reach = np.log(MOST_PRICE / LEAST_PRICE) / 4
    is_bisection = not problem.worst_case and is_floored.any(axis=0).sum() == 1
    price_steps, weight_steps = _Steps(unit.shape, reach / 2), _Steps(weight.shape, 0.5)
    for index in range(BISECTIONS if is_bisection else ROUNDS):
        tried, prices = chosen(weight, unit * np.exp(log_price) * (log_price > np.log(LEAST_PRICE)))
        score, missed, profit = expect(tried)
        better = is_open & (score >= record) & (score > -np.inf)
        level[better], record[better] = tried[better], score[better]
        best.put(better, Multipliers(weight[better], prices[better]))
        if is_bisection:
            log_price += np.where(missed, reach, -reach) / 2**index
            continue
        log_price = np.clip(log_price + price_steps(missed), *np.log([LEAST_PRICE, MOST_PRICE]))
        if problem.worst_case:
            is_low = profit < np.vecdot(weight, profit)[:, None]
            weight = np.maximum(weight, 1e-3 * is_low) * np.exp(weight_steps(is_low))
            weight /= weight.sum(axis=1, keepdims=True)
    return level, best


class _Expectation:
    """What a forecast expects of whole plans. Its errors cancel in a change from its own."""

    def __init__(self, forecast: Forecast, is_floored: Array, spare: Array, damping: Array) -> None:
        self._forecast, self._is_floored, self._damping = forecast, is_floored, damping
        self._least = self._kept(forecast.level) - spare
        self._profit_now = forecast.profit(forecast.level).sum(axis=2)

    def __call__(self, level: Array) -> tuple[Array, Array, Array]:
        """A score, which is −∞ if a floor is missed; the floors missed; and profit by outcome."""
        forecast, missed = self._forecast, self._is_floored & (self._kept(level) < self._least)
        profit = forecast.profit(level).sum(axis=2) - self._profit_now
        profit += forecast.earned if forecast.problem.worst_case else 0
        lost = self._damping * forecast.egg_change(level).sum(axis=1) if self._damping.any() else 0
        return np.where(missed.any(axis=1), -np.inf, profit.min(axis=1) - lost), missed, profit

    def _kept(self, level: Array) -> Array:
        has_terms = self._is_floored.size
        return self._forecast.kept(level).sum(axis=2) if has_terms else 0.0 * self._is_floored


class _Steps:
    """Steps up or down that halve when they turn, and grow while they do not."""

    def __init__(self, shape: tuple[int, ...], longest: float) -> None:
        self._last, self._longest = np.zeros(shape), longest

    def __call__(self, is_up: Array) -> Array:
        sign = np.where(is_up, 1.0, -1.0)
        factor = np.where(sign * self._last < 0, 0.5, 1.2)
        size = np.where(self._last == 0, self._longest, factor * np.abs(self._last))
        self._last = sign * np.minimum(size, self._longest)
        return self._last


def _choose(problem: Problem, options: Array, gain: Array) -> tuple[Array, Array]:
    """The units' levels and the closure terms' prices.

    `gain` is what each option gains over closing, as options × rows × units.
    """
    options = np.broadcast_to(options, gain.shape)
    if not problem.uniform:
        best = gain.argmax(axis=0)[None]
        options, gain = np.take_along_axis(options, best, 0), np.take_along_axis(gain, best, 0)
    gain = np.where(problem.openable & (gain > 0), gain, 0)
    floors = problem.floors
    price = np.zeros((*gain.shape[:2], floors.weight.shape[1]))
    for term, least in enumerate(floors.least[:, floors.closure_terms].T):
        closing, price[..., term] = cheapest_closures(gain, floors.weight[:, term], least[:, None])
        gain = np.where(closing, 0, gain)
    best, rows = gain.sum(axis=2).argmax(axis=0), np.arange(gain.shape[1])
    return options[best, rows] * (gain[best, rows] > 0), price[best, rows]


def cheapest_closures(loss: Array, weight: Array, needed: Array) -> tuple[Array, Array]:
    """Units to close, and the price of weight: a knapsack, filled by loss per weight.

    Each prefix of that order is tried with the cheapest single unit that would complete it.
    """
    weight = np.broadcast_to(weight, loss.shape)
    rate = ratio(loss, weight)
    order = np.argsort(rate, axis=-1, kind="stable")
    loss, weight, rate = (np.take_along_axis(a, order, -1) for a in (loss, weight, rate))
    missing, spent = needed - (weight.cumsum(axis=-1) - weight), loss.cumsum(axis=-1) - loss
    critical = np.maximum((missing > 0).sum(axis=-1, keepdims=True) - 1, 0)
    position = np.arange(loss.shape[-1])
    closing, least = position <= critical, np.full(critical.shape, np.inf)
    for back in range(KNAPSACK_PREFIXES):
        prefix = np.maximum(critical - back, 0)
        completes = (position >= prefix) & (weight >= np.take_along_axis(missing, prefix, -1))
        extra = np.where(completes, loss, np.inf)
        total = np.take_along_axis(spent, prefix, -1) + extra.min(axis=-1, keepdims=True)
        chosen = (position < prefix) | (position == extra.argmin(axis=-1, keepdims=True))
        closing, least = np.where(total < least, chosen, closing), np.minimum(total, least)
    unsorted = np.empty_like(closing)
    np.put_along_axis(unsorted, order, closing & (needed > 0), -1)
    return unsorted, (np.take_along_axis(rate, critical, -1) * (needed > 0))[..., 0]
