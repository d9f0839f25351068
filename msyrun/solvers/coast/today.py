"""Fitting a fishery to what is known of it today: its depletion, landings and share of costs.

Today is taken to be an equilibrium. Under a known effort, depletion falls as catchability rises, so
each population's is a simple root. The catch is in proportion to the capacity, and the costs to
their factor, so those follow at once. Where the effort is not known, a mobile fleet settles on the
fitted fishery, which is fitted again to that effort, until nothing changes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.content import remembered
from msyrun.errors import InputError, Note, RunError
from msyrun.models.community import by_population
from msyrun.models.fishers import MOBILE
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import settled_efforts
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.solvers.coast.rules import default_max_effort

HIGHEST_MORTALITY = 100.0  # At the mean effort. It stands for fishing without limit.
FIRST_MORTALITY, DOUBTFUL_MORTALITY = 0.2, 3.0
TOLERANCE, ACCEPTABLE = 1e-9, 1e-6  # Relative. The second is for when rounding stops the fit.
MAX_STEPS, MAX_SETTLINGS, PATIENCE = 100, 80, 5
CROWDING = 1e3  # Times an even spread. It stands for no limit on a fleet's effort.
SAME_STOCK = 1.25  # The factor within which a fitted stock is like the assessed one.
LONGEST_STEP = 1.5  # In the logarithm of a fitted value.


class OutOfReach(InputError):
    """No fishery of this kind has the facts that were given."""


class Assessed(NamedTuple):
    """An assessment's unfished `recruits` and recent `landings`."""

    recruits: float
    landings: float


@dataclass(frozen=True, eq=False)
class Facts:
    """What is known of one landscape, with NaN for what is not.

    Attributes:
        depletion: By population, its eggs as a share of unfished.
        landings: By population.
        cost_share: By scenario, the costs as a share of revenue.
        is_open: By patch, whether it can be fished.
        max_effort: The most that a patch takes from a mobile fleet, if the config limits that.
        effort: By patch. Without it, a mobile fleet has an effort of 1 for all the fished area.
        assessed: By population, what its assessment says, to hold the fit against.
    """

    depletion: Array
    landings: Array
    cost_share: Array
    is_open: Array
    max_effort: float | None
    effort: Array | None = None
    assessed: tuple[Assessed | None, ...] = ()


class Fit(NamedTuple):
    """The catchability and a factor on capacity by population, and one on cost by scenario."""

    catchability: Array
    capacity_factor: Array
    cost_factor: Array

    def applied(self, fishery: Fishery) -> Fishery:
        stocks = (
            replace(each.scaled(factor), catchability=float(catchability))
            for each, catchability, factor in zip(fishery.populations, *self[:2], strict=True)
        )
        scenarios = [
            replace(each, stocks=tuple(next(stocks) for _ in each.stocks), cost=factor * each.cost)
            for each, factor in zip(fishery.scenarios, self.cost_factor, strict=True)
        ]
        return replace(fishery, scenarios=tuple(scenarios))


@dataclass(frozen=True, eq=False)
class Today:
    """A fishery as it is now. `effort` is 1 × (1 or scenarios) × patches."""

    fishery: Fishery
    effort: Array
    facts: Facts | None = None

    @classmethod
    def fitted(cls, fishery: Fishery, facts: Facts) -> "Today":
        fit, effort = fit_today(fishery, facts)
        return cls(fit.applied(fishery), effort, facts)

    @property
    def default_max_effort(self) -> float:
        """The limit that follows the fit. A fleet that settles anew must not meet it."""
        is_settled = self.facts is not None and self.facts.effort is None
        highest = float(self.effort.max()) * (1 + ACCEPTABLE * is_settled)
        return default_max_effort(self.fishery, highest)

    def cautions(self) -> Iterator[Note]:
        """What a fit took that the user may not have meant."""
        if not (facts := self.facts):
            return
        if facts.effort is None and self.effort.max() >= (facts.max_effort or np.inf):
            held = f"to {facts.max_effort:g} times its average effort"
            held += "; raise it if fishers can crowd more"
            yield Note(
                f"max_effort binds today, holding the fleet {held}",
                f"the limit on effort holds today's fleet {held}",
            )
        fishery, mean = self.fishery, mean_effort(self.effort, self.fishery.area)[0]
        mortality = fishery.catchability * np.repeat(mean, fishery.stocks)
        mortality[np.isnan(facts.depletion)] = 0
        if mortality.max() > DOUBTFUL_MORTALITY:
            yield Note(
                f"the depletion of {fishery.names[mortality.argmax()]} takes a fishing mortality "
                f"of {mortality.max():.2g} a year, which is hard to believe; check it"
            )
        if any(facts.assessed):
            yield from map(Note, self._unlike_the_assessments(facts))

    def _unlike_the_assessments(self, facts: Facts) -> Iterator[str]:
        """An assessed stock is seldom at equilibrium, so its size or its catch has to give."""
        recruits = self.fishery.unfished.recruits[0].sum(axis=1)
        catch = Equilibrium.of(self.fishery, self.effort).catch[0].sum(axis=1)
        for index, own in enumerate(facts.assessed[: self.fishery.stocks]):
            if own is None:
                continue
            start = f"as an equilibrium, {self.fishery.names[index]}"
            size = recruits[index] / own.recruits
            times = ratio(catch[index], np.array(own.landings))
            if abs(math.log(size)) > math.log(SAME_STOCK) and facts.landings[index] > 0:
                yield (
                    f"{start} is fitted at {size:,.0%} of its assessment's size, with "
                    f"{recruits[index]:,.0f} thousand unfished recruits against "
                    f"{own.recruits:,.0f}; trust the advice only if landings are in tonnes and "
                    "that share of it lives here"
                )
            elif (
                math.isclose(size, 1, rel_tol=ACCEPTABLE)
                and times > 0
                and abs(math.log(times)) > math.log(SAME_STOCK)
            ):
                yield (
                    f"{start} lands {catch[index]:,.0f} t today, which is {times:.2g} times the "
                    f"{own.landings:,.0f} t of its assessment's last years; so today's figures "
                    "are not the real ones"
                )


@remembered(4)  # A sweep over the management meets the same facts again.
def fit_today(fishery: Fishery, facts: Facts) -> tuple[Fit, Array]:
    """The fit, and today's effort as 1 × scenarios × patches.

    Raises:
        OutOfReach: A fact cannot be met.
        RunError: The fit did not converge.
    """
    fitter = _Fitter(fishery, facts)
    effort = np.broadcast_to(_first_effort(fishery, facts), fishery.cost.shape)
    fit = fitter.under(effort)
    fitter.check(fit, effort)
    if facts.effort is None:
        fit, effort = _with_the_fleet_settled(fitter, fit, effort)
        fitter.check(fit, effort)
    return fit, effort


def fit_or_refusal(fishery: Fishery, facts: Facts) -> tuple[Fit, Array] | str:
    """Facts that are out of reach are an answer too, which the cache can keep."""
    try:
        return fit_today(fishery, facts)
    except OutOfReach as error:
        return str(error)


def _first_effort(fishery: Fishery, facts: Facts) -> Array:
    """A fleet starts spread evenly, which is also how it can deplete a stock the most."""
    effort = facts.is_open * (1.0 if facts.effort is None else facts.effort)
    if not (fleet := effort @ fishery.area):
        raise OutOfReach("no open patch is fished today, so there is nothing to fit to.")
    if facts.effort is not None:
        return effort
    even: Array = effort * fishery.area.sum() / fleet
    if even.max() > (facts.max_effort or np.inf) * (1 + 1e-13):
        raise OutOfReach(
            f"max_effort is {facts.max_effort:g}, but today's fleet needs at least "
            f"{_rounded_up(even.max())} to fit into the open patches. With depletion, an effort of "
            "1 is today's average. Raise max_effort, or give today's effort."
        )
    return even


def _with_the_fleet_settled(fitter: "_Fitter", fit: Fit, effort: Array) -> tuple[Fit, Array]:
    """Each scenario's steps are lengthened or shortened by Aitken's rule."""
    fishery, facts = fitter.fishery, fitter.facts
    most = facts.max_effort or CROWDING * effort.max()
    package = Package(~facts.is_open[None], None, fishery.area.sum()[None], most)
    tried, stride, last = _logarithms(fit), np.ones(1), None
    least_change, stalled, change = np.inf, 0, 1.0
    for _ in range(MAX_SETTLINGS):
        tolerance = max(TOLERANCE / 10, 1e-3 * change)
        fit = _from_logarithms(tried)
        fishing = Fishing.of(fit.applied(fishery), MOBILE, package)
        effort = settled_efforts(fishing, effort[:, None], tolerance)[:, 0]
        if np.isnan(effort).any():
            break
        fit = fitter.under(effort, near=fit)
        step = _logarithms(fit) - tried
        change = float(np.abs(step).max())
        stalled, least_change = (stalled + 1) * (change >= least_change), min(change, least_change)
        is_steady = change <= (ACCEPTABLE if stalled >= PATIENCE else TOLERANCE)
        if is_steady and tolerance <= TOLERANCE:
            return fit, effort
        if last is not None:
            turn = step - last
            stride = stride * ratio(-np.vecdot(last, turn), np.vecdot(turn, turn))[:, None]
            stride = np.clip(np.where(stride > 0, stride, 1), 0.05, 10)
        tried, last = tried + np.clip(stride * step, -LONGEST_STEP, LONGEST_STEP), step
    raise RunError(
        "the fit to today did not converge, because the fleet found no steady pattern. Give "
        "today's effort by patch, or check each stock's depletion and landings."
    )


def _logarithms(fit: Fit) -> Array:
    """With a row for each scenario."""
    rows = np.hstack([values.reshape(len(fit.cost_factor), -1) for values in fit])
    return np.log(np.maximum(rows, 1e-300))


def _from_logarithms(rows: Array) -> Fit:
    stocks = rows.shape[1] // 2
    return Fit(*(part.ravel() for part in np.split(np.exp(rows), [stocks, 2 * stocks], axis=1)))


class _Fitter:
    """Fits the facts under any given effort."""

    def __init__(self, fishery: Fishery, facts: Facts) -> None:
        self.fishery, self.facts, self._is_fitted = fishery, facts, ~np.isnan(facts.depletion)
        # Here effort is F, so that one set of equations serves for every catchability.
        self._plain = fishery.with_stocks(lambda _, each: replace(each, catchability=1.0))
        for population in np.flatnonzero(self._is_fitted & (self._plain.unfished.biomass[0] == 0)):
            raise OutOfReach(
                f"{fishery.names[population]} cannot persist even unfished, so it has no "
                "depletion. Check its recruitment, and that some larvae return to its habitat."
            )

    def _state(self, catchability: Array, effort: Array) -> Equilibrium:
        state = Equilibrium.of(
            self._plain, catchability[:, None] * by_population(effort, len(catchability))
        )
        if np.isnan(state.recruits).any():
            raise RunError("the fit to today did not converge, because an equilibrium did not.")
        return state

    def _highest(self, effort: Array) -> Array:
        """By population, the catchability that stands for fishing without limit."""
        mean = mean_effort(effort, self.fishery.area)
        return np.repeat(HIGHEST_MORTALITY / mean[0], self.fishery.stocks)

    def under(self, effort: Array, near: Fit | None = None) -> Fit:
        """A depletion that is out of reach is left for `check` to find."""
        highest = self._highest(effort)
        start = highest * FIRST_MORTALITY / HIGHEST_MORTALITY if near is None else near.catchability
        if near is not None:  # The fleet may yet move to a stock that it does not reach now.
            highest = np.minimum(highest, start * math.exp(LONGEST_STEP))
        catchability, state = self._catchability(effort, np.minimum(start, highest), highest)
        catch = state.catch[0].sum(axis=1)
        landings, share = self.facts.landings, self.facts.cost_share
        capacity_factor = np.where(np.isnan(landings) | (catch == 0), 1, ratio(landings, catch))
        revenue = self.fishery.price[0, :, 0] * capacity_factor * catch
        revenue = revenue.reshape(len(share), -1).sum(axis=1)
        costs = (self.fishery.cost * effort)[0].sum(axis=1)
        cost_factor = np.where(np.isnan(share), 1, ratio(share * revenue, costs))
        return Fit(catchability, capacity_factor, cost_factor)

    def _catchability(
        self, effort: Array, start: Array, highest: Array
    ) -> tuple[Array, Equilibrium]:
        """Secant steps within a bracket. Against ln q, ln(−ln depletion) is nearly straight."""
        x, top, wanted = np.log(np.maximum(start, 1e-300)), np.log(highest), self.facts.depletion
        low, high = np.full((2, len(x)), [[-np.inf], [np.inf]])
        last_x = last_miss = np.full(len(x), np.nan)
        for _ in range(MAX_STEPS):
            catchability = np.where(self._is_fitted, np.exp(x), self.fishery.catchability)
            state = self._state(catchability, effort)
            miss = np.log(np.log(np.minimum(state.spawning_share[0], 1)) / np.log(wanted))
            low, high = np.where(miss < 0, x, low), np.where(miss > 0, x, high)
            is_open = (np.abs(miss) > TOLERANCE / 100) & (high - low > 1e-14) & (low < top)
            if not is_open.any():
                break
            slope = ratio(miss - last_miss, x - last_x)
            slope = np.where((slope > 0) & np.isfinite(slope), slope, 1)
            secant = np.minimum(x - np.clip(miss / slope, -3, 3), top)
            is_slow = (np.abs(miss) > np.abs(last_miss) / 2) & np.isfinite(high - low)
            is_useful = (secant > low) & (secant < high) & ~is_slow
            last_x, last_miss = x, miss
            x = np.where(is_open, np.where(is_useful, secant, (low + high) / 2), x)
        return catchability, state

    def check(self, fit: Fit, effort: Array) -> None:
        """Raise unless the fitted fishery has the facts."""
        facts, names = self.facts, self.fishery.names
        state = self._state(fit.catchability, effort)
        got, catch = state.spawning_share[0], state.catch[0].sum(axis=1)
        is_limitless = fit.catchability >= self._highest(effort) * (1 - ACCEPTABLE)
        for index in np.flatnonzero(np.abs(got / facts.depletion - 1) > ACCEPTABLE):
            if not is_limitless[index]:
                raise RunError(f"the fit to the depletion of {names[index]} did not converge.")
            raise OutOfReach(
                f"depletion is {facts.depletion[index]:g} for {names[index]}, but can only be from "
                f"{_rounded_up(got[index])} to 1. However hard today's fleet fished, that share of "
                "the eggs would be left, in unfished patches and in fish that it cannot catch. "
                "Check depletion, the existing reserves and the age of first capture."
            )
        for index in np.flatnonzero((facts.landings > 0) & (catch == 0)):
            raise OutOfReach(f"today's effort lands none of {names[index]}, so it has no landings.")
        if ((facts.cost_share > 0) & (fit.cost_factor == 0)).any():
            raise OutOfReach(
                "cost_share can only be 0 here, since today's effort earns nothing, or lies where "
                "cost is 0. Check effort, price and cost."
            )


def mean_effort(effort: Array, area: Array) -> Array:
    """Over the ground that is fished."""
    return ratio(effort @ area, (effort > 0) @ area)


def _rounded_up(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.ceil(value / unit * (1 - 1e-9)) * unit:.3g}"
