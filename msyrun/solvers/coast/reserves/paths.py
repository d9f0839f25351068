"""Packages judged along their paths from today, for any fleets and fishers.

The intensity is a share of today's fleet if that is open, and otherwise as in `steady.py`. The
other open levers have whole `settings`: the years of phasing, and then each stock's place among its
`legal_ages`. A setting of 0 leaves its lever alone. One judge has one set of them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fleets
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.models.size_limit import legal_ages
from msyrun.models.start import Start, start_of
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import futures_of
from msyrun.solvers.coast.course import present_value
from msyrun.solvers.coast.future import close_run, is_large, long_run, rough_run
from msyrun.solvers.coast.reserves.forecast import NetworkForecast, Retuning, followed, overshoot
from msyrun.solvers.coast.reserves.intensity import best_intensity, on_parabolas
from msyrun.solvers.coast.reserves.judge import (
    FINAL,
    NEAR,
    ROUGH_TOLERANCE,
    Centre,
    Judge,
    Trials,
    Verified,
)
from msyrun.solvers.coast.reserves.traits import Traits
from msyrun.solvers.coast.rules import Rules

LONGEST_PHASE_IN = 20
FIRST_SHARES = np.array([0.1, 0.3, 0.55, 0.8, 1])
FULL_TOLERANCE = 1e-7
ROUGH_ERROR, HASTY_ERROR = 1e-5, 5e-5
BATCH = 2**13  # Subpopulations followed at once.
USUAL_YIELD = 0.01  # Of the unfished biomass in a year, by which a new fishery is measured.
REACH, DRIFT = 0.3, 0.06  # Shares of an intensity: how far its parabolas are trusted, and kept.
REMEMBERED = 256  # The latest networks, which a forecast is fitted to.
FREE = 2e-3  # A margin over this does not bind.
FEW_FUTURES, FUTURES_ERROR = 24, 1e-5
Run = Callable[[Start, Fishers, Package, int], tuple[Equilibrium, Accounts]]


class PathJudge(Judge):
    """Its rough totals are those of a `rough_run`, put right by a close run of one network."""

    def __init__(self, fishery: Fishery, rules: Rules) -> None:
        super().__init__(fishery, rules)
        assert rules.goal and rules.goal.before is not None
        self.goal, self._start = rules.goal, start_of(fishery, rules.goal.before)
        self.settings = self.drawing.settings or (0,) * (1 + fishery.stocks)
        levers, (years, rate) = self.drawing.levers, self.goal.horizon
        self._error = HASTY_ERROR if is_large(fishery) else ROUGH_ERROR
        self._sizes_by_share = any(levers.fleet_share)
        self._years = years if self.goal.is_present_value or rules.caps or rules.deadline else 1
        self._package, self.choices = self._with_the_settings(rules.package)
        usual = USUAL_YIELD * fishery.mean(fishery.price * fishery.unfished.biomass[..., None])
        yearly = max(usual.item(), self._start.state.revenue.sum(axis=2).max()) / 2 or 1
        self.money = float(
            yearly * present_value(np.ones(years if self.goal.is_present_value else 1), rate)
        )

    def _with_the_settings(self, given: Package) -> tuple[Package, list[int]]:
        """Also how many settings each lever has."""
        levers, choices = self.drawing.levers, [1] * len(self.settings)
        if any(levers.phase_in) and given.phase_in is not None:
            # A longer phasing would only put the cost of a cut beyond the horizon.
            choices[0] = min(LONGEST_PHASE_IN, self.goal.horizon.years)
            given = replace(
                given, phase_in=np.where(levers.phase_in, 1 + self.settings[0], given.phase_in)
            )
        ages = list(given.legal_age or [0] * self.fishery.stocks)
        for stock in np.flatnonzero(levers.legal_age):
            own = legal_ages(gear[stock] for gear in Fleets.of(self.fishery).gears)
            choices[1 + stock], setting = len(own), self.settings[1 + stock]
            ages[stock] = own[setting] if setting else 0
        return replace(given, legal_age=tuple(ages)), choices

    def moved(self, lever: int, step: int) -> tuple[int, ...]:
        """The settings, with one moved as far as it can be."""
        setting = min(max(self.settings[lever] + step, 0), self.choices[lever] - 1)
        return (*self.settings[:lever], setting, *self.settings[lever + 1 :])

    def under(self, closures: Array, intensity: Array) -> Package:
        """Each kind of fishers takes the rate, the size or the share."""
        package = self._package.take(np.zeros(len(closures), dtype=int))
        package = replace(package, closed=package.closed | closures)
        if self._sizes_by_share:
            assert package.fleet_share is not None
            is_open = self.drawing.levers.fleet_share
            shares = np.where(is_open, intensity[:, None], package.fleet_share)
            size = None if package.size is None else package.size * intensity
            return replace(package, fleet_share=shares, size=size)
        if not self.rules.fishers.moves:
            rate = intensity[:, None, None] if self.rules.chooses_intensity else package.effort
            return replace(package, effort=rate * self.left_open(closures)[:, None])
        size = intensity * self.fishery.area.sum()
        return replace(package, size=size) if self.rules.chooses_intensity else package

    def highest(self, closures: Array) -> Array:
        top, size = super().highest(closures), self._package.size
        if not self._sizes_by_share:
            return top
        if not self.rules.fishers.is_sized or size is None:
            return np.ones(len(closures))
        return np.minimum(ratio(top * self.fishery.area.sum(), size), 1)

    def settled(
        self, closures: Array, intensity: Array, run: Run = rough_run
    ) -> tuple[Equilibrium, Array]:
        """The long run of each package, and its totals."""
        rules, package = self.rules, self.under(closures, intensity)
        outcome, years = run(self._start, rules.fishers, package, self._years)
        accounts = Accounts.of(outcome, package.closed)
        gains = self.goal.by_scenario(years, accounts, rules.fishers.aim)
        margins = [self.goal.margins(each, years) for each in rules.caps]
        totals = self.totals(gains, accounts, *margins, *self._in_time(package, years, run))
        is_stranded = (self._grounds.any(axis=1) & (~closures @ self._grounds.T == 0)).any(axis=1)
        return outcome, np.column_stack([totals, 1 - 2 * is_stranded])

    def _in_time(self, packages: Package, years: Accounts, run: Run) -> list[Array]:
        """The margin to any deadline. A rough run has no noise, which the `bias` makes up for."""
        deadline, noise, fishers = self.rules.deadline, self.goal.noise, self.rules.fishers
        if not deadline or run is rough_run or not noise.is_any:
            return [deadline.margins_without_noise(years)[:, None]] if deadline else []
        is_tuned_later = run is close_run and self.rules.chooses_intensity
        which = noise.futures[: FEW_FUTURES if is_tuned_later else None]
        futures = (
            futures_of(self._start, fishers, packages.take(row), noise, deadline.year, which)
            for row in np.c_[: len(packages)]
        )
        return [np.c_[list(map(deadline.margin, futures))] - FUTURES_ERROR]

    @cached_property
    def _grounds(self) -> Array:
        """Fleets × patches: where each would fish without new reserves."""
        fishing = self._start.fishing(self.rules.fishers, self.rules.package)
        is_used = (fishing.habits.effort > 0).any(axis=2) if fishing.habits else True
        return (
            is_used
            & ~fishing.package.shut_out
            & ~self.fishery.is_untouched[:, None]
            & ~self.rules.barred(self.fishery)
        )[0]

    def at(self, networks: Array, intensity: Array, run: Run = rough_run) -> Trials:
        """Each at a given intensity."""
        closures = self.closures(networks)
        size = max(1, BATCH // self.fishery.unfished.recruits.size)
        intensity = np.minimum(intensity, self.highest(closures))
        parts = (slice(first, first + size) for first in range(0, len(networks), size))
        totals = np.vstack([self.settled(closures[p], intensity[p], run)[1] for p in parts])
        if is_rough := run is rough_run:
            totals += self.bias
            totals[:, self.tuned] -= 2 * self._error  # Two rules can leave the intensity no room.
        return Trials(networks, totals, intensity, np.full(len(networks), self._error * is_rough))

    @cached_property
    def _usual(self) -> Array:
        return np.array(
            [self.drawing.near or (1 if self._sizes_by_share else self.fishing.usual_effort)]
        )

    @cached_property
    def bias(self) -> Array:
        """What a close run adds to a rough one."""
        closures = self.closures(self.drawing.first_networks[:1])
        usual = np.minimum(self._usual, self.highest(closures))
        close, rough = (self.settled(closures, usual, run)[1] for run in (close_run, rough_run))
        return np.nan_to_num(close - rough)

    def roughly(self, networks: Array, near: float = 0.0) -> Trials:
        """`near` is the best intensity of a similar package."""
        return self._tuned(networks, near or self.drawing.near, rough_run)

    def in_full(self, trial: Trials) -> Verified:
        """The intensity is tuned on close runs, unless it rests on a margin."""
        found = trial
        if is_free := self.rules.chooses_intensity and (trial.totals[0, self.tuned] > FREE).all():
            found = self._tuned(trial.network, trial.intensity[0], close_run)
            found = self.at(trial.network, found.intensity, long_run)
        if not (is_free and (found.totals[0, self.tuned] >= 0).all()):
            found = self._tuned(trial.network, found.intensity[0], long_run)
        return Verified(found, self.under(self.closures(trial.network), found.intensity))

    def _tuned(self, networks: Array, near: float, run: Run) -> Trials:
        if not self.rules.chooses_intensity:
            return self.at(networks, np.zeros(1), run)
        top, count, is_rough = (
            self.highest(self.closures(networks)),
            len(networks),
            run is rough_run,
        )

        def totals_at(rows: Array, intensities: Array) -> Array:
            return self.at(networks[rows], intensities, run).totals

        if near:
            shares = NEAR if is_rough else FINAL
            first = np.minimum(near, top / shares[-1])[:, None] * shares
            idle = np.full((count, self.tuned.stop + len(self.closure_worth) + 1), np.nan)
        else:
            first = top[:, None] * FIRST_SHARES if self._sizes_by_share else self.spread(top)
            idle = totals_at(np.arange(count), np.zeros(count))
        tolerance = ROUGH_TOLERANCE if is_rough else FULL_TOLERANCE
        step = self.rules.managed_step
        intensity, totals = best_intensity(totals_at, self.score, idle, first, top, step, tolerance)
        return Trials(networks, totals, intensity, np.full(count, self._error * is_rough))

    def centre(self, trial: Trials, last: Centre | None = None) -> "PathCentre":
        return PathCentre(self, trial, last if isinstance(last, PathCentre) else None)

    @cached_property
    def traits(self) -> Traits:
        """Around the network that the search starts from."""
        closures = self.closures(self.drawing.first_networks[:1])
        around, unprotected = (
            self.settled(c, self._usual)[0] for c in (closures, closures & False)
        )
        return Traits(around, unprotected, self.weight, self.drawing.lattice)


class PathCentre:
    """A network near it takes one path, whatever its best intensity.

    That is run at the centre's `usual` intensity. The totals are then taken to change with the
    intensity as the centre's do, along parabolas, and the best is read from those.
    """

    _usual: float
    _known: Array  # Three intensities,
    _changes: Array  # and what each adds to the totals at the usual one.

    def __init__(self, judge: PathJudge, trial: Trials, last: "PathCentre | None") -> None:
        self._judge, self.trial, [intensity] = judge, trial, trial.intensity
        self._closures = judge.closures(trial.network)
        if last and abs(intensity - last._usual) <= DRIFT * last._usual:
            self._usual, self._known, self._changes = last._usual, last._known, last._changes
        else:
            self._usual, [top] = intensity, judge.highest(self._closures)
            self._known = intensity * (NEAR if intensity * NEAR[-1] <= top else NEAR / NEAR[-1])
            self._changes = np.zeros((len(NEAR), trial.totals.shape[1]))
            if self._is_open:
                self._changes = judge.at(trial.network.repeat(len(NEAR), 0), self._known).totals
                self._changes -= self._changes[np.abs(self._known - intensity).argmin()]

    @property
    def _is_open(self) -> bool:
        return self._judge.rules.chooses_intensity and self._usual > 0

    def solved(self, networks: Array, judge: PathJudge | None = None) -> Trials:
        """Or as another `judge` would solve them, whose settings differ a little."""
        judge = judge or self._judge
        if not self._is_open:
            return judge.roughly(networks)
        run = judge.at(networks, np.array([self._usual]))
        totals = run.totals[:, None] - self._change(run.intensity)[:, None] + self._changes
        high = np.minimum(self._usual * (1 + REACH), judge.highest(judge.closures(networks)))
        low, known = np.minimum(self._usual * (1 - REACH), high), self._known + 0 * totals[..., 0]
        best = on_parabolas(known, totals, known[:, :1], low, high, judge.score, ROUGH_TOLERANCE)
        return replace(run, intensity=best[0], totals=best[1])

    @cached_property
    def _parabolas(self) -> Array:
        """By total: its bend and its slope, with the intensity as a share of the usual one."""
        if not self._is_open:
            return 0 * self._changes[:2]
        return np.polyfit(self._known / self._usual - 1, np.nan_to_num(self._changes), 2)[:2]

    def _change(self, intensity: Array) -> Array:
        """What each intensity adds to the totals at the usual one."""
        return np.vander(intensity / (self._usual or 1) - 1, 3)[:, :2] @ self._parabolas

    def forecast(self, tried: Trials) -> NetworkForecast:
        judge, [own], intensity = self._judge, self._closures, self.trial.intensity
        recent = self.trial.joined(tried.take(np.arange(len(tried))[-REMEMBERED:]))
        totals = recent.totals - self._change(recent.intensity) + self._change(intensity)
        chance = None if judge.rules.worst_case else judge.fishery.probability
        gains, tightest, others = followed(totals[0], judge.gains, judge.tuned, chance)
        terms = np.vstack([gains, tightest, others[:-1]])
        worth = np.pad(judge.closure_worth, ((len(gains) + len(tightest), 0), (0, 0)))
        spare = overshoot(len(gains), tightest @ totals[0], len(terms))
        flat = NetworkForecast(terms @ totals[0] - worth @ own, worth, len(gains), terms, spare)
        if self._is_open:
            (bend, slope), [top] = self._parabolas @ terms.T, judge.highest(self._closures)
            slope += 2 * bend * (intensity / self._usual - 1)
            high = min(REACH, (top - intensity[0]) / self._usual)
            flat.retuning = Retuning(slope, bend, -REACH / 2, high)
        others = judge.closures(recent.network)
        return flat.corrected(own, others, totals, judge.traits.covariance, judge.traits.noise)
