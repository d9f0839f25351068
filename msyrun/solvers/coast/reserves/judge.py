"""What a search needs to know of a network: what it earns, and whether it keeps the rules.

A network and an intensity make a `Package`, and that has its `Accounts`. The intensity is the
managed rate, or the size of the fleet. The search sees those accounts as one row of totals, with
side by side:

- the `gains`: what is maximised in each scenario, as a share of `money`;
- the `tuned` margins, which the intensity can mend: each population's to each floor on the stocks,
  then each fleet's to each cap on its losses, and that to any deadline;
- the margin to each floor on closures, and last those of the room that the fleets are left.

`steady.py` has a judge for the long run alone, and `paths.py` one that follows the years.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.lattice import is_box
from msyrun.models.package import Package
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.floors import ROUNDING, ClosureFloor, StockFloor
from msyrun.solvers.coast.levels import highest_effort
from msyrun.solvers.coast.reserves.forecast import NetworkForecast
from msyrun.solvers.coast.rules import Rules

BROKEN = -10.0  # A merit is under this just if a rule is broken.
ROUGH_TOLERANCE = 1e-5  # Of the money.
# The intensities to begin with: so many across the range, or these shares of a known one.
SPREAD, NEAR, FINAL = 10, np.array([0.88, 1, 1.12]), np.array([0.999, 1, 1.001])
TotalsAt = Callable[[Array, Array], Array]  # From rows of a batch, and an intensity for each.


@dataclass(frozen=True)
class Trials(Rows):
    """Networks, as roughly solved. `error` is how far off each one's totals may be."""

    network: Array
    totals: Array
    intensity: Array
    error: Array


class Verified(NamedTuple):
    """One network as solved in full, and its package."""

    trial: Trials
    package: Package


class Centre(Protocol):
    """The network that walks start from, and what is known of those near it."""

    trial: Trials

    def solved(self, networks: Array) -> Trials:
        """Roughly, and more quickly than from nothing."""

    def forecast(self, tried: Trials) -> NetworkForecast:
        """As far as the networks that were `tried` bear it out."""


class Judge(ABC):
    """Solves the networks that a search tries, on one landscape.

    A network is slots × 4 sides. Its `closures` are the patches that it newly closes.
    """

    money: float

    def __init__(self, fishery: Fishery, rules: Rules) -> None:
        assert rules.drawing
        self.fishery, self.rules, self.drawing = fishery, rules, rules.drawing
        self.fishing, area = Fishing.of(fishery, rules.fishers, rules.package), fishery.area
        self.on_stocks = [each for each in rules.floors if isinstance(each, StockFloor)]
        self.on_closures = [each for each in rules.floors if isinstance(each, ClosureFloor)]
        is_fixed = rules.fishers.is_sized and not rules.chooses_intensity
        self.fleet = rules.package.size if is_fixed else None
        scenarios, count = len(fishery.scenarios), len(fishery.populations) * len(self.on_stocks)
        count += len(rules.caps) * len(self.fishing.fleets.gear_of) + bool(rules.deadline)
        self.gains, self.margins = slice(scenarios), slice(scenarios, None)
        self.tuned = slice(scenarios, scenarios + count)

        # How much of the fishery each patch is, for telling how far two networks differ.
        self.weight = (fishery.habitat_shares[0] + area / area.sum()) / 2

        # What closing each patch adds to the last margins, which are simple sums.
        weights = [f.weight(fishery)[0] / f.weight(fishery).sum() for f in self.on_closures]
        weights += [] if self.fleet is None else [-area / area.sum()]
        self.closure_worth = np.reshape(weights, (-1, fishery.patches)) * ~rules.closed

    @abstractmethod
    def roughly(self, networks: Array) -> Trials:
        """Each at its best intensity, if that is open."""

    @abstractmethod
    def in_full(self, trial: Trials) -> Verified:
        """One network, as it will be reported."""

    @abstractmethod
    def centre(self, trial: Trials, last: Centre | None = None) -> Centre:
        """What the `last` one knew may save time."""

    def resumed(self, **progress: Any) -> Self:
        """A fresh one, with these fields of the drawing changed."""
        drawing = replace(self.drawing, **progress)
        return type(self)(self.fishery, replace(self.rules, drawing=drawing))

    def closures(self, networks: Array) -> Array:
        held = np.array([self.drawing.lattice.reserve_of_patch(each) > 0 for each in networks])
        return held & ~self.rules.closed

    def left_open(self, closures: Array) -> Array:
        return ~closures & ~self.rules.barred(self.fishery)

    def objective(self, totals: Array) -> Array:
        gains = totals[..., self.gains]
        return gains.min(axis=-1) if self.rules.worst_case else gains @ self.fishery.probability[0]

    def score(self, totals: Array) -> Array:
        """What the intensity is chosen by."""
        return ranked(self.objective(totals), totals[..., self.tuned])

    def merit(self, totals: Array, doubt: Array | float = 0.0) -> Array:
        """The objective if every rule is kept. With a `doubt`, it is the most that it could be."""
        hoped = totals.copy()
        hoped[..., : self.tuned.stop] += np.asarray(doubt)[..., None]
        return ranked(self.objective(hoped), hoped[..., self.margins])

    def order(self, trials: Trials, least_gain: float = ROUGH_TOLERANCE) -> Array:
        """Best first. A reserve that adds less than the `least_gain` is left out."""
        # A floor must be cleared by more than the error, unless the intensity can be tuned to it.
        merit = self.merit(trials.totals, -2 * trials.error * (not self.rules.chooses_intensity))
        return np.argsort(least_gain * reserve_count(trials.network) - merit, kind="stable")

    def best(self, trials: Trials, count: int = 1) -> Trials:
        return trials.take(self.order(trials)[:count])

    def highest(self, closures: Array) -> Array:
        """The intensity at which every open patch has the highest effort."""
        top = highest_effort(self.rules.max_effort, self.rules.managed_step)
        area = self.fishery.area
        if self.rules.fishers.moves:
            return top * (self.left_open(closures) @ area) / area.sum()
        return np.where(self.left_open(closures).any(axis=1), top, 0.0)

    def spread(self, top: Array) -> Array:
        """Intensities across the whole range, since several stocks may give several peaks."""
        top = np.maximum(top, 1e-12)
        return np.geomspace(np.minimum(self.fishing.usual_effort, top / 2) / 8, top, SPREAD, axis=1)

    def totals(self, gains: Array, accounts: Accounts, *of_the_fleets: Array) -> Array:
        """From the long run's accounts, and the margins to the caps."""
        area, parts = self.fishery.area, [gains / self.money]
        parts += [*(accounts.margins(f, self.fishery) for f in self.on_stocks), *of_the_fleets]
        parts += [accounts.margins(f, self.fishery) for f in self.on_closures]
        if self.fleet is not None:
            room = Package(accounts.protected, max_effort=self.rules.max_effort).largest_fleet(area)
            parts.append((room - self.fleet)[:, None] / self.rules.max_effort / area.sum())
        rows = len(accounts.protected)
        return np.hstack([np.broadcast_to(p, (rows, p.shape[1])) for p in parts])


def ranked(objective: Array, margins: Array) -> Array:
    """Whatever breaks a rule ranks under all that keep them, by how far it falls short."""
    shortfall = np.maximum(-ROUNDING / 2 - margins, 0).sum(axis=-1)
    return np.where(shortfall > 0, BROKEN - 1 - shortfall + 1e-3 * objective, objective)


def reserve_count(networks: Array) -> Array:
    return is_box(networks).sum(axis=-1)
