"""Fitting a fishery to its depletion, landings and share of costs, under a known effort.

Today is taken to be an equilibrium. Depletion falls as catchability rises, so each population's is
a simple root. The catch is in proportion to the capacity, and the costs to their factor, so those
follow at once. Named fleets' catchabilities are then set apart until each lands its share.
"""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.errors import InputError, RunError, shorten
from msyrun.models.anderson import fixed_point
from msyrun.models.cohorts import ByAge
from msyrun.models.community import by_population
from msyrun.models.fishers import MANAGED
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package

HIGHEST_MORTALITY = 100.0  # At the mean effort. It stands for fishing without limit.
FIRST_MORTALITY = 0.2
TOLERANCE, ACCEPTABLE = 1e-9, 1e-6  # Relative. The second is for when rounding stops the fit.
MAX_STEPS, MAX_ROUNDS = 100, 8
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
        landings: Fleets × populations.
        cost_share: By scenario, the costs as a share of revenue.
        is_open: By patch, whether it can be fished.
        max_effort: The most that a patch takes from a mobile fleet, if the config limits that.
        efforts: Fleets × (1 or scenarios) × patches. Without them, a mobile fleet has an effort of
            1 for all the fished area.
        assessed: By population, what its assessment says, to hold the fit against.
        numbers: By population, if it is not at equilibrium: its fish in all the patches together,
            for each of its schedules and by age. It has NaN for those that are yet to settle.
    """

    depletion: Array
    landings: Array
    cost_share: Array
    is_open: Array
    max_effort: float | None
    efforts: Array | None = None
    assessed: tuple[Assessed | None, ...] = ()
    numbers: tuple[Array | None, ...] = ()

    @property
    def has_numbers(self) -> Array:
        return np.array([each is not None for each in self.numbers or [None] * len(self.depletion)])


class Fit(NamedTuple):
    """The catchability and a factor on capacity by population, and one on cost by scenario.

    Named fleets have their `own` catchabilities, as fleets × populations, in multiples of those.
    The populations that start from their numbers have those `fish` by patch.
    """

    catchability: Array
    capacity_factor: Array
    cost_factor: Array
    own: Array | None = None
    fish: tuple[ByAge | None, ...] = ()

    def applied(self, fishery: Fishery) -> Fishery:
        fitted = zip_longest(fishery.populations, *self[:2], self.fish)
        stocks = (
            replace(each.scaled(factor), catchability=float(catchability), fish=fish)
            for each, catchability, factor, fish in fitted
        )
        scenarios = [
            replace(each, stocks=tuple(next(stocks) for _ in each.stocks), cost=factor * each.cost)
            for each, factor in zip(fishery.scenarios, self.cost_factor, strict=True)
        ]
        fishery = replace(fishery, scenarios=tuple(scenarios))
        if (own := self.own) is None:
            return fishery
        return fishery.with_targets(lambda g, p, target: target._replace(catchability=own[g, p]))


class Fitter:
    """Fits the facts under any given effort, which is 1 × scenarios × patches."""

    def __init__(self, fishery: Fishery, facts: Facts) -> None:
        self.fishery, self.facts, self._is_fitted = fishery, facts, ~np.isnan(facts.depletion)
        self._slope = np.ones(len(facts.depletion))  # The last that a secant had.
        # Here effort is F, so that one set of equations serves for every catchability.
        self._plain = fishery.with_stocks(lambda _, each: replace(each, catchability=1.0))
        for population in np.flatnonzero(self._is_fitted & (self._plain.unfished.biomass[0] == 0)):
            raise OutOfReach(
                f"{fishery.names[population]} cannot persist even unfished, so it has no "
                "depletion. Check its recruitment, and that some larvae return to its habitat."
            )

    def _state(self, catchability: Array, effort: Array) -> Equilibrium:
        state = self._solved(catchability[:, None], effort)
        if np.isnan(state.recruits).any():
            raise RunError("the fit to today did not converge, because an equilibrium did not.")
        return state

    def _solved(self, catchability: Array, effort: Array) -> Equilibrium:
        return Equilibrium.of(self._plain, catchability * by_population(effort, len(catchability)))

    def _highest(self, effort: Array) -> Array:
        """By population, the catchability that stands for fishing without limit."""
        mean = mean_effort(effort, self.fishery.area)
        return np.repeat(HIGHEST_MORTALITY / mean[0], self.fishery.stocks)

    def under(self, effort: Array, near: Fit | None = None, slack: float = 0.0) -> Fit:
        """A depletion that is out of reach is left for `check` to find. It may miss by `slack`."""
        highest = self._highest(effort)
        start = highest * FIRST_MORTALITY / HIGHEST_MORTALITY if near is None else near.catchability
        if near is not None:  # The fleet may yet move to a stock that it does not reach now.
            highest = np.minimum(highest, start * math.exp(LONGEST_STEP))
        catchability, state = self._catchability(effort, np.minimum(start, highest), highest, slack)
        catch = state.catch[0].sum(axis=1)
        landings = np.where(self.facts.has_numbers, np.nan, self.facts.landings.sum(axis=0))
        capacity_factor = np.where(np.isnan(landings) | (catch == 0), 1, ratio(landings, catch))
        revenue = self.fishery.price[0, :, 0] * capacity_factor * catch
        revenue = revenue.reshape(len(self.fishery.scenarios), -1).sum(axis=1)
        factor = cost_factor(self.fishery, self.facts, revenue, effort)
        return Fit(catchability, capacity_factor, factor)

    def _catchability(
        self, effort: Array, start: Array, highest: Array, slack: float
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
            is_open = (np.abs(miss) > slack + TOLERANCE / 100) & (high - low > 1e-14) & (low < top)
            if not is_open.any():
                break
            slope = ratio(miss - last_miss, x - last_x)
            usual = self._slope if slack else 1  # A loose fit has too few steps to learn its own.
            slope = self._slope = np.where((slope > 0) & np.isfinite(slope), slope, usual)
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
        is_missed = np.abs(got / facts.depletion - 1) > ACCEPTABLE
        for index in np.flatnonzero(is_missed & ~facts.has_numbers):
            if not is_limitless[index]:
                raise RunError(f"the fit to the depletion of {names[index]} did not converge.")
            raise OutOfReach(
                f"depletion is {facts.depletion[index]:g} for {names[index]}, but can only be from "
                f"{rounded_up(got[index])} to 1. However hard today's fleet fished, that share of "
                "the eggs would be left, in unfished patches and in fish that it cannot catch. "
                "Check depletion, the existing reserves and the age of first capture."
            )
        for index in np.flatnonzero((facts.landings > 0).any(axis=0) & (catch == 0)):
            raise OutOfReach(f"today's effort lands none of {names[index]}, so it has no landings.")
        if ((facts.cost_share > 0) & (fit.cost_factor == 0)).any():
            raise OutOfReach(
                "cost_share can only be 0 here, since today's effort earns nothing, or lies where "
                "cost is 0. Check effort, price and cost."
            )


class FleetsFitter(Fitter):
    """Fits named fleets under their known `efforts`, which are 1 × fleets × scenarios × patches."""

    def __init__(self, fishery: Fishery, facts: Facts, efforts: Array) -> None:
        super().__init__(fishery, facts)
        nowhere = Package(np.zeros((1, fishery.patches), dtype=bool))
        self._fishing, self._efforts = Fishing.of(self._plain, MANAGED, nowhere), efforts
        self._last: Equilibrium | None = None
        self._own = self._wanted = np.nan_to_num(facts.landings / facts.landings.sum(axis=0), nan=1)

    def _solved(self, catchability: Array, effort: Array) -> Equilibrium:
        fleets = replace(
            self._fishing.fleets, catchability=self._own[None, ..., None] * catchability
        )
        near = self._last.settlers if self._last else None
        self._last = Equilibrium.under(replace(self._fishing, fleets=fleets), self._efforts, near)
        return self._last

    def fitted(self) -> Fit:
        """Each fleet's catchability is multiplied by its wanted share over that which it lands."""
        fishery, wanted, effort = self.fishery, self._wanted, self._efforts.sum(axis=1)
        sizes = np.repeat(self._efforts[0] @ fishery.area, fishery.stocks, axis=1)
        sizes, fits, shares = sizes / sizes.sum(axis=0), list[Fit](), wanted

        def following(logarithms: Array) -> Array:
            nonlocal shares
            # While the shares are far out, the depletion need not be met closely.
            slack = np.abs(shares - wanted).max() / 100 if fits else 0.01 * (len(wanted) > 1)
            own = np.exp(logarithms.T) * (wanted > 0)
            self._own = own / (sizes * own).sum(axis=0)
            fits.append(self.under(effort, fits[-1] if fits else None, slack))
            assert self._last
            shares = ratio(landed := self._last.catches[0].sum(axis=2), landed.sum(axis=0))
            step = np.log(np.where(wanted > 0, wanted / np.maximum(shares, 1e-300), 1))
            step = np.clip(step, -LONGEST_STEP, LONGEST_STEP)
            return logarithms + (step - (wanted * step).sum(axis=0)).T

        def bounded(extrapolated: Array, plain: Array) -> Array:
            return np.clip(extrapolated, plain - LONGEST_STEP, plain + LONGEST_STEP)

        tried = np.log(np.where(wanted > 0, wanted / sizes, 1)).T
        for _ in range(MAX_ROUNDS):
            tried, error = fixed_point(following, tried, 1.0, TOLERANCE / 10, bounded)
            if error.max() <= TOLERANCE / 10:
                break
        self._check_shares(fits[-1], shares)
        return fits[-1]._replace(own=self._own)

    def _check_shares(self, fit: Fit, shares: Array) -> None:
        """Where the facts are not met, the fleet that has to fish hardest is in the way."""
        assert self._last
        missed = np.abs(self._last.spawning_share[0] / self.facts.depletion - 1)
        missed = np.maximum(missed, np.abs(ratio(shares - self._wanted, self._wanted)).max(axis=0))
        missed[self.facts.has_numbers] = 0  # The nearest equilibrium will do for those.
        if len(shares) == 1 or not missed.max() > ACCEPTABLE:
            return self.check(fit, self._efforts.sum(axis=1))
        index, own, effort = missed.argmax(), self._own, self._efforts.sum(axis=1)
        self._own = 1.0 * (self._wanted > 0)
        self.check(self.under(effort), effort)  # The depletion may be out of everyone's reach.
        effort = mean_effort(self._efforts[0, :, index // self.fishery.stocks], self.fishery.area)
        fleet = (own[:, index] * effort).argmax()
        raise OutOfReach(
            f"the landings of {self.fishery.names[index]} cannot be fitted. However hard "
            f"{shorten(self.fishery.fleet_names[fleet])} fished its grounds, it could not land "
            f"{self._wanted[fleet, index]:.0%} of them at a depletion of "
            f"{self.facts.depletion[index]:g}. Check its landings, grounds and selectivity, and "
            "that depletion."
        )


def cost_factor(fishery: Fishery, facts: Facts, revenue: Array, effort: Array) -> Array:
    """By scenario, from its revenue."""
    costs = (fishery.cost * effort)[0].sum(axis=1)
    return np.where(np.isnan(facts.cost_share), 1, ratio(facts.cost_share * revenue, costs))


def mean_effort(effort: Array, area: Array) -> Array:
    """Over the ground that is fished."""
    return ratio(effort @ area, (effort > 0) @ area)


def rounded_up(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.ceil(value / unit * (1 - 1e-9)) * unit:.3g}"
