"""What a network earns and whether it keeps the rules: roughly for many, or in full for one.

A network and an intensity make a `Package`, and that has its `Accounts` in the long run. The
intensity is the managed rate, or a fleet's size for each unit of the fished area.

The search sees those accounts as one row of totals, with side by side:

- the `gains`: what is maximised in each scenario, as a share of `money`;
- the `stock_terms`: each population's margin to each floor on the stocks;
- the margin to each floor on closures, and last by how much the room exceeds a given fleet.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.anderson import MEMORY
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.lattice import is_box
from msyrun.models.long_run import Balance, Generations, settled_efforts
from msyrun.models.outcome import Equilibrium, Outcome
from msyrun.models.package import Package
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.floors import ROUNDING, ClosureFloor, StockFloor
from msyrun.solvers.coast.levels import highest_effort
from msyrun.solvers.coast.reserves.curves import TabulatedCurves
from msyrun.solvers.coast.reserves.intensity import best_intensity
from msyrun.solvers.coast.rules import Rules

BROKEN = -10.0  # A merit is under this just if a rule is broken.
# The intensities to begin with: so many across the range, or these shares of a known one.
SPREAD, NEAR, FINAL = 10, np.array([0.88, 1, 1.12]), np.array([0.999, 1, 1.001])
FULL_TOLERANCE = 1e-9
BATCH = 2**16  # Subpopulations solved at once.


class Precision(NamedTuple):
    tolerance: float
    generations: int


@dataclass(frozen=True)
class Trials(Rows):
    """Networks, as roughly solved. `error` is how far each was left from its equilibrium."""

    network: Array
    totals: Array
    intensity: Array
    error: Array


class Judge:
    """Solves the networks that a search tries, on one landscape.

    A network is slots × 4 sides. Its `closures` are the patches that it newly closes.
    """

    def __init__(self, fishery: Fishery, rules: Rules) -> None:
        assert rules.drawing
        self.fishery, self.rules, self.lattice = fishery, rules, rules.drawing.lattice
        self.fishing = Fishing.of(fishery, rules.fishers, rules.package)
        self.curves, area = TabulatedCurves(fishery, rules.max_effort), fishery.area
        self.on_stocks = [each for each in rules.floors if isinstance(each, StockFloor)]
        self.on_closures = [each for each in rules.floors if isinstance(each, ClosureFloor)]
        self.fleet = rules.package.size if rules.fishers.is_sized else None
        scenarios, populations = len(fishery.scenarios), len(fishery.populations)
        self.gains, self.margins = slice(scenarios), slice(scenarios, None)
        self.stock_terms = slice(scenarios, scenarios + populations * len(self.on_stocks))

        # How much of the fishery each patch is, for telling how far two networks differ.
        self.weight = (fishery.habitat_shares[0] + area / area.sum()) / 2

        recruits, self._cost = fishery.unfished.recruits[0], ratio(fishery.cost, area)
        most = fishery.price[0, :, 0] * self.curves.most_catch * recruits.sum(axis=1)
        costs = 0 if self.fleet is None else self.fleet[0] * self._cost.max()
        self.money = float(max(most.reshape(scenarios, -1).sum(axis=1).max() / 2, costs / 5) or 1)

        # What closing each patch adds to the last margins, which are simple sums.
        weights = [f.weight(fishery)[0] / f.weight(fishery).sum() for f in self.on_closures]
        weights += [] if self.fleet is None else [-area / area.sum()]
        self.closure_worth = np.reshape(weights, (-1, fishery.patches)) * ~rules.closed

    def closures(self, networks: Array) -> Array:
        held = np.array([self.lattice.reserve_of_patch(each) > 0 for each in networks])
        return held & ~self.rules.closed

    def left_open(self, closures: Array) -> Array:
        return ~closures & ~self.rules.barred(self.fishery)

    def under(self, closures: Array, intensity: Array) -> Fishing:
        """The fishery under these packages. Each kind of fishers takes the rate or the size."""
        levers = intensity[:, None, None], intensity * self.fishery.area.sum()
        packages = Package(~self.left_open(closures), *levers, self.rules.max_effort)
        return self.fishing.under(packages)

    def objective(self, totals: Array) -> Array:
        gains = totals[..., self.gains]
        return gains.min(axis=-1) if self.rules.worst_case else gains @ self.fishery.probability[0]

    def merit(self, totals: Array, doubt: Array | float = 0.0) -> Array:
        """The objective if every rule is kept. With a `doubt`, it is the most that it could be."""
        hoped = totals.copy()
        hoped[..., : self.stock_terms.stop] += np.asarray(doubt)[..., None]
        return ranked(self.objective(hoped), hoped[..., self.margins])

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
        self, networks: Array, precision: Precision, near: tuple[Balance, float] | None = None
    ) -> Trials:
        """`near` is the balance and the intensity of a similar network."""
        size = max(1, BATCH // self.fishery.unfished.recruits.size)
        parts = [
            self._trials(networks[first : first + size], precision, *near or (None, 0))
            for first in range(0, len(networks), size)
        ]
        return parts[0].joined(*parts[1:])

    def in_full(self, trial: Trials) -> tuple[Array, Array]:
        """One network's totals and effort, by the exact curves, from no start but the intensity."""
        closures, found = self.closures(trial.network), dict[float, Array]()

        def totals_at(_: Array, intensities: Array) -> Array:
            totals = []
            for each in intensities[:, None]:
                found[each.item()] = effort = settled_efforts(self.under(closures, each))[:, 0]
                totals.append(self._totals(closures, Equilibrium.of(self.fishery, effort)))
            return np.vstack(totals)

        if not self.rules.chooses_intensity:
            return totals_at(closures, trial.intensity)[0], found[trial.intensity.item()]
        step = self.rules.managed_step or 0
        first = np.maximum(trial.intensity[:, None] * FINAL + step * np.array([-1, 0, 1]), 0)
        first += (trial.intensity == 0) * self._spread(closures)[:, :3] / 100
        [intensity], [totals] = self._best_intensity(totals_at, closures, first, FULL_TOLERANCE)
        return totals, found.get(intensity, np.zeros((1, 1, self.fishery.patches)))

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
            intensity = np.minimum(fleet, self._highest(closures))
            totals = totals_at(np.arange(len(networks)), intensity)
        error = np.array([errors.get(each, 0.0) for each in enumerate(intensity.tolist())])
        return Trials(networks, totals, intensity, error)

    def _best_intensity(
        self,
        totals_at: Callable[[Array, Array], Array],
        closures: Array,
        first: Array,
        tolerance: float,
    ) -> tuple[Array, Array]:
        def score(totals: Array) -> Array:
            return ranked(self.objective(totals), totals[..., self.stock_terms])

        unfished = Equilibrium.of(self.fishery, 0 * self._cost, self.fishery.unfished.settlers)
        idle, step = self._totals(closures, unfished), self.rules.managed_step
        return best_intensity(
            totals_at, score, idle, first, self._highest(closures), step, tolerance
        )

    def _highest(self, closures: Array) -> Array:
        """The intensity at which every open patch has the highest effort."""
        top = highest_effort(self.rules.max_effort, self.rules.managed_step)
        area = self.fishery.area
        if self.rules.fishers.moves:
            return top * (self.left_open(closures) @ area) / area.sum()
        return np.where(self.left_open(closures).any(axis=1), top, 0.0)

    def _spread(self, closures: Array) -> Array:
        """Intensities across the whole range, since several stocks may give several peaks."""
        top, area = np.maximum(self._highest(closures), 1e-12), self.fishery.area
        if self.rules.fishers.moves and (
            least_cost := self._cost[..., area > 0].min() * area.sum()
        ):
            # A fleet that costs more than all the fish could fetch is not worth a try.
            top = np.minimum(top, 2 * self.money / least_cost)
        return np.geomspace(np.minimum(self.fishing.usual_effort, top / 2) / 8, top, SPREAD, axis=1)

    def _totals(self, closures: Array, outcome: Outcome) -> Array:
        accounts, area = Accounts.of(outcome, closures | self.rules.closed), self.fishery.area
        parts = [accounts.earned(self.rules.fishers.aim) / self.money]
        parts += [accounts.margins(f, self.fishery) for f in self.on_stocks]
        parts += [accounts.margins(f, self.fishery) for f in self.on_closures]
        if self.fleet is not None:
            room = Package(accounts.protected, max_effort=self.rules.max_effort).largest_fleet(area)
            parts.append((room - self.fleet)[:, None] / self.rules.max_effort / area.sum())
        return np.hstack([np.broadcast_to(p, (len(closures), p.shape[1])) for p in parts])


def ranked(objective: Array, margins: Array) -> Array:
    """Whatever breaks a rule ranks under all that keep them, by how far it falls short."""
    shortfall = np.maximum(-ROUNDING / 2 - margins, 0).sum(axis=-1)
    return np.where(shortfall > 0, BROKEN - 1 - shortfall + 1e-3 * objective, objective)


def reserve_count(networks: Array) -> Array:
    return is_box(networks).sum(axis=-1)
