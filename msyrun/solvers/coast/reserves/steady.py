"""Networks judged by their long run alone, for one fleet without habits.

Each is solved by generations, on tabulated curves, from the balance of a network like it. The
intensity is the managed rate, or a fleet's size for each unit of the fished area.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.anderson import MEMORY
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import Balance, Generations, settled_efforts
from msyrun.models.outcome import Equilibrium, Outcome
from msyrun.models.package import Package
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.reserves.adjoint import Adjoint
from msyrun.solvers.coast.reserves.curves import TabulatedCurves
from msyrun.solvers.coast.reserves.forecast import NetworkForecast, followed, overshoot
from msyrun.solvers.coast.reserves.intensity import best_intensity
from msyrun.solvers.coast.reserves.judge import (
    FINAL,
    NEAR,
    ROUGH_TOLERANCE,
    Centre,
    Judge,
    TotalsAt,
    Trials,
    Verified,
)
from msyrun.solvers.coast.rules import Rules

FULL_TOLERANCE = 1e-9
BATCH = 2**16  # Subpopulations solved at once.
REMEMBERED = 96  # The latest networks, which correct a forecast.
BIAS, BY_PATCH, NOISE = 1.0, 0.15, 0.2


class Precision(NamedTuple):
    tolerance: float
    generations: int


ROUGH, FINE = Precision(ROUGH_TOLERANCE, 48), Precision(1e-8, 360)


class SteadyJudge(Judge):
    def __init__(self, fishery: Fishery, rules: Rules) -> None:
        super().__init__(fishery, rules)
        self.curves = TabulatedCurves(fishery, rules.max_effort)
        recruits, self._cost = fishery.unfished.recruits[0], ratio(fishery.cost, fishery.area)
        most = fishery.price[0, :, 0] * self.curves.most_catch * recruits.sum(axis=1)
        revenue = most.reshape(len(fishery.scenarios), -1).sum(axis=1).max()
        costs = 0 if self.fleet is None else self.fleet[0] * self._cost.max()
        self.money = float(max(revenue / 2, costs / 5) or 1)

    def centre(self, trial: Trials, last: Centre | None = None) -> Centre:
        return _Centre(self, trial, last.near[0] if isinstance(last, _Centre) else None)

    def under(self, closures: Array, intensity: Array) -> Fishing:
        """The fishery under these packages. Each kind of fishers takes the rate or the size."""
        levers = intensity[:, None, None], intensity * self.fishery.area.sum()
        packages = Package(~self.left_open(closures), *levers, self.rules.max_effort)
        return self.fishing.under(packages)

    def settled(
        self, closures: Array, intensity: Array, precision: Precision, near: Balance | None
    ) -> tuple[Balance, Array, Array]:
        """The rough long run of each package, its totals, and its error."""
        fishing = self.under(closures, intensity)
        generations = Generations(fishing, self.curves.catch_rate, near)
        for _ in range(0, precision.generations, MEMORY):
            if len(rows := np.flatnonzero(generations.error > precision.tolerance)):
                generations.advance(rows, precision.tolerance)
        efforts, recruits = balance = generations.balance
        each, _ = self.curves.per_recruit(fishing.felt(efforts)[0])
        catch, eggs, biomass = (recruits * total for total in each)
        # Only totals are read, so the catch may stay by home.
        fish = catch[:, None], recruits, biomass, eggs
        outcome = Outcome(self.fishery, fishing.fleets, efforts, *fish)
        return balance, self._totals(closures, outcome), generations.error

    def roughly(
        self,
        networks: Array,
        precision: Precision = ROUGH,
        near: tuple[Balance, float] | None = None,
    ) -> Trials:
        """`near` is the balance and the intensity of a similar network."""
        size = max(1, BATCH // self.fishery.unfished.recruits.size)
        parts = [
            self._trials(networks[first : first + size], precision, *near or (None, 0))
            for first in range(0, len(networks), size)
        ]
        return parts[0].joined(*parts[1:])

    def in_full(self, trial: Trials) -> Verified:
        """By the exact curves, from no start but the intensity."""
        closures, found = self.closures(trial.network), dict[float, Array]()

        def totals_at(_: Array, intensities: Array) -> Array:
            totals = []
            for each in intensities[:, None]:
                found[each.item()] = effort = settled_efforts(self.under(closures, each))[:, 0]
                totals.append(self._totals(closures, Equilibrium.of(self.fishery, effort)))
            return np.vstack(totals)

        if self.rules.chooses_intensity:
            step = self.rules.managed_step or 0
            first = np.maximum(trial.intensity[:, None] * FINAL + step * np.array([-1, 0, 1]), 0)
            first += (trial.intensity == 0) * self._spread(closures)[:, :3] / 100
            intensity, totals = self._best_intensity(totals_at, closures, first, FULL_TOLERANCE)
        else:
            intensity, totals = trial.intensity, totals_at(closures, trial.intensity)
        effort = found.get(intensity.item(), np.zeros((1, 1, self.fishery.patches)))
        package = replace(self.rules.package, closed=closures | self.rules.closed, effort=effort)
        return Verified(Trials(trial.network, totals, intensity, np.zeros(1)), package)

    def _trials(
        self, networks: Array, precision: Precision, near: Balance | None, usual: float
    ) -> Trials:
        closures, errors = self.closures(networks), dict[tuple[int, float], float]()

        def totals_at(rows: Array, intensities: Array) -> Array:
            _, totals, error = self.settled(closures[rows], intensities, precision, near)
            tried = zip(rows.tolist(), intensities.tolist(), strict=True)
            errors.update(zip(tried, error, strict=True))
            return totals

        if self.rules.chooses_intensity:
            first = np.tile(usual * NEAR, (len(networks), 1)) if usual else self._spread(closures)
            intensity, totals = self._best_intensity(
                totals_at, closures, first, precision.tolerance
            )
        else:
            fleet = 0 if self.fleet is None else self.fleet / self.fishery.area.sum()
            intensity = np.minimum(fleet, self.highest(closures))
            totals = totals_at(np.arange(len(networks)), intensity)
        error = np.array([errors.get(each, 0.0) for each in enumerate(intensity.tolist())])
        return Trials(networks, totals, intensity, error)

    def _best_intensity(
        self, totals_at: TotalsAt, closures: Array, first: Array, tolerance: float
    ) -> tuple[Array, Array]:
        unfished = Equilibrium.of(self.fishery, 0 * self._cost, self.fishery.unfished.settlers)
        idle, step = self._totals(closures, unfished), self.rules.managed_step
        top = self.highest(closures)
        return best_intensity(totals_at, self.score, idle, first, top, step, tolerance)

    def _spread(self, closures: Array) -> Array:
        top, area = self.highest(closures), self.fishery.area
        if self.rules.fishers.moves and (least := self._cost[..., area > 0].min() * area.sum()):
            # A fleet that costs more than all the fish could fetch is not worth a try.
            top = np.minimum(top, 2 * self.money / least)
        return self.spread(top)

    def _totals(self, closures: Array, outcome: Outcome) -> Array:
        accounts = Accounts.of(outcome, closures | self.rules.closed)
        return self.totals(accounts.earned(self.rules.fishers.aim), accounts)


class _Centre:
    """Its forecast's slopes come from the adjoint, around its balance of fish and fishers.

    Fishers who crowd a reserve's edge are not foreseen, nor are diminishing returns. So an error is
    put down to a bias on all that is opened, another on all that is closed, and to single patches.
    """

    def __init__(self, judge: SteadyJudge, trial: Trials, near: Balance | None) -> None:
        self._judge, self.trial, closures = judge, trial, judge.closures(trial.network)
        self.near = judge.settled(closures, trial.intensity, ROUGH, near)[0], trial.intensity[0]
        self._closures = closures[0]
        self._forecast = self._by_the_adjoint(trial.totals[0], *self.near)

    def solved(self, networks: Array) -> Trials:
        return self._judge.roughly(networks, ROUGH, self.near)

    def forecast(self, tried: Trials) -> NetworkForecast:
        own, weight = self._closures, self._judge.weight
        recent = tried.take(np.arange(len(tried))[-REMEMBERED:])

        def covariance(change: Array) -> Array:
            opened, closed = (((change * each) @ weight)[:, None] for each in (own, ~own))
            return weight * (BIAS * np.where(own, opened, closed) + BY_PATCH * change)

        others = self._judge.closures(recent.network)
        return self._forecast.corrected(own, others, recent.totals, covariance, NOISE * weight)

    def _by_the_adjoint(self, totals: Array, balance: Balance, intensity: float) -> NetworkForecast:
        judge, rules = self._judge, self._judge.rules
        adjoint = Adjoint(judge, judge.curves, judge.left_open(self._closures), balance)
        worth, by_intensity = adjoint.of_closing(intensity), adjoint.of_intensity()
        chance = None if rules.worst_case else judge.fishery.probability
        gains, on_stocks, others = followed(totals, judge.gains, judge.tuned, chance)
        priced = gains
        if rules.chooses_intensity:
            # The intensity keeps these floors, so they cost what it would gain by rising.
            for limit in on_stocks[:1]:
                loss, rise = -limit @ by_intensity, np.maximum(gains @ by_intensity, 0)
                if limit @ totals < loss * max(rules.managed_step or 0, 0.02 * intensity):
                    priced = gains + rise[:, None] / loss * limit
            on_stocks = on_stocks[:0]
        terms, worth = (
            np.vstack([gains, on_stocks, others]),
            np.vstack([priced, on_stocks, others]) @ worth,
        )
        spare = overshoot(len(gains), on_stocks @ totals, len(terms))
        return NetworkForecast(
            terms @ totals - worth @ self._closures, worth, len(gains), terms, spare
        )
