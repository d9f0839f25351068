"""What a network earns and whether it keeps the rules: roughly for many, or in full for one.

A network's totals are, side by side: what is maximised in each scenario, as a share of `money`; by
how much each population exceeds each floor on the stocks; and by how much the closures exceed
theirs, and the room exceeds the fleet. All these margins are shares.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.community import by_scenario
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.lattice import is_box
from msyrun.models.outcome import Equilibrium
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.floors import ROUNDING, ClosureFloor, StockFloor
from msyrun.solvers.coast.levels import highest_effort
from msyrun.solvers.coast.reserves.level import best_level
from msyrun.solvers.coast.reserves.rough import Copies, Rough, State
from msyrun.solvers.coast.rules import Rules

BROKEN = -10.0  # A merit is under this just if a rule is broken.
FIRST_LEVELS, NEAR_LEVELS, FINAL_LEVELS = 10, np.array([0.88, 1, 1.12]), np.array([0.999, 1, 1.001])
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
    level: Array
    error: Array


class Solved(NamedTuple):
    """`effort` is 1 × (1 or scenarios) × patches."""

    totals: Array
    effort: Array


class Judge:
    def __init__(self, fishery: Fishery, rules: Rules) -> None:
        assert rules.drawing
        self.fishery, self.rules, self.lattice = fishery, rules, rules.drawing.lattice
        self.rough = Rough(fishery, rules.max_effort, rules.fishers)
        self.on_stocks = [each for each in rules.floors if isinstance(each, StockFloor)]
        self.on_closures = [each for each in rules.floors if isinstance(each, ClosureFloor)]
        self.fleet = rules.total_effort if rules.fishers == "mobile" else None
        self.chooses_level, self.step = rules.chooses_level, rules.managed_step
        self.counts_costs = rules.fishers != "open_access"
        scenarios, populations = len(fishery.scenarios), len(fishery.populations)
        self.gains = slice(scenarios)
        self.stock_terms = slice(scenarios, scenarios + populations * len(self.on_stocks))
        self.margins = slice(scenarios, None)

        # How much of the fishery each patch is, for telling how far two networks differ.
        self.weight = (fishery.habitat_shares[0] + fishery.area / fishery.area.sum()) / 2

        recruits = fishery.unfished.recruits
        most = fishery.price[0, :, 0] * self.rough.curves.most_catch * recruits[0].sum(axis=1)
        costs = 0 if self.fleet is None else self.fleet[0] * self.rough.cost.max()
        self.money = float(max(most.reshape(scenarios, -1).sum(axis=1).max() / 2, costs / 5) or 1)
        self._unfished = self.rough.community.life_histories.per_recruit(np.zeros((1, 1, 1)))
        self.wholes = [(f.per_recruit(self._unfished) * recruits).sum(2) for f in self.on_stocks]

        # These margins are simple sums over the newly closed patches.
        weights = [
            each.weight(fishery)[0] / each.weight(fishery).sum() for each in self.on_closures
        ]
        self._closure_base = [
            weight @ rules.closed - floor.share
            for weight, floor in zip(weights, self.on_closures, strict=True)
        ]
        if self.fleet is not None:
            weights.append(-fishery.area / fishery.area.sum())
            room = rules.most_total_effort(fishery) - self.fleet[0]
            self._closure_base.append(room / rules.max_effort / fishery.area.sum())
        self.closure_worth = np.reshape(weights, (-1, fishery.patches)) * ~rules.closed

    def closures(self, networks: Array) -> Array:
        """Networks × patches: those that are newly closed."""
        return np.array([self.lattice.reserve_of_patch(each) > 0 for each in networks]) & (
            ~self.rules.closed
        )

    def left_open(self, closures: Array) -> Array:
        return ~closures & ~self.rules.barred(self.fishery)

    def totals_of(self, closures: Array, state: State) -> Array:
        felt = Copies(self.rough, len(closures)).felt(state.effort)
        return self._totals(closures, *state, self.rough.curves.per_recruit(felt)[0])

    def objective(self, totals: Array) -> Array:
        gains = totals[..., self.gains]
        return gains.min(axis=-1) if self.rules.worst_case else gains @ self.fishery.probability[0]

    def merit(self, totals: Array, doubt: Array | float = 0.0) -> Array:
        """The objective if every rule is kept. With a `doubt`, it is the most that it could be."""
        hoped = totals.copy()
        hoped[..., : self.stock_terms.stop] += np.asarray(doubt)[..., None]
        return ranked(self.objective(hoped), hoped[..., self.margins])

    def roughly(
        self, networks: Array, precision: Precision, near: tuple[State, float] | None = None
    ) -> Trials:
        """`near` is the state and the level of a similar network."""
        size = max(1, BATCH // self.fishery.unfished.recruits.size)
        parts = [
            self._trials(networks[first : first + size], precision, near)
            for first in range(0, len(networks), size)
        ]
        return parts[0].joined(*parts[1:])

    def state(self, trial: Trials, precision: Precision, near: State | None) -> State:
        is_open = self.left_open(self.closures(trial.network))
        return self.rough.settled(is_open, trial.level, near or self.rough.start, *precision)[0]

    def in_full(self, trial: Trials) -> Solved:
        """By the model's own equations, from no start but the level."""
        fishery, closures = self.fishery, self.closures(trial.network)
        [is_open], found = self.left_open(closures), dict[float, Array]()

        def totals_at(_: Array, levels: Array) -> Array:
            totals = []
            for level in levels.tolist():
                effort = found[level] = self._effort(is_open, level)
                state = Equilibrium.of(fishery, effort)
                totals.append(self._totals(closures, effort, state.recruits, state.per_recruit))
            return np.vstack(totals)

        if not self.chooses_level:
            [totals] = totals_at(closures, trial.level)
            return Solved(totals, *found.values())
        first = trial.level[:, None] * FINAL_LEVELS + (self.step or 0) * np.array([-1, 0, 1])
        first = np.maximum(first, 0) + (trial.level == 0) * self._levels(closures)[:, :3] / 100
        [level], [totals] = self._best_level(totals_at, closures, first, FULL_TOLERANCE)
        return Solved(totals, found.get(level, np.zeros((1, 1, fishery.patches))))

    def _effort(self, is_open: Array, level: float) -> Array:
        if self.rules.fishers == "managed":
            return level * is_open[None, None]
        area, room = self.fishery.area, self.rules.max_effort * is_open
        if not room.any():
            return np.zeros(self.fishery.cost.shape)
        total = np.array([level * area.sum()]) if self.fleet is None else self.fleet
        total = np.minimum(total, (room * area).sum())
        return Fishers(self.fishery, room, total if self.counts_costs else None).effort()

    def _trials(
        self, networks: Array, precision: Precision, near: tuple[State, float] | None
    ) -> Trials:
        closures, error = self.closures(networks), np.zeros(len(networks))
        is_open, errors = self.left_open(closures), dict[tuple[int, float], float]()

        def totals_at(rows: Array, levels: Array) -> Array:
            start = near[0] if near else self.rough.start
            state, left = self.rough.settled(is_open[rows], levels, start, *precision)
            errors.update(zip(zip(rows.tolist(), levels.tolist(), strict=True), left, strict=True))
            return self.totals_of(closures[rows], state)

        if self.chooses_level:
            first = self._levels(closures)
            if near and near[1]:
                first = np.tile(near[1] * NEAR_LEVELS, (len(networks), 1))
            level, totals = self._best_level(totals_at, closures, first, precision.tolerance)
        else:
            fleet = 0 if self.fleet is None else self.fleet / self.fishery.area.sum()
            level = np.minimum(fleet, self._top(closures))
            totals = totals_at(np.arange(len(networks)), level)
        error[:] = [errors.get(each, 0) for each in enumerate(level.tolist())]
        return Trials(networks, totals, level, error)

    def _best_level(
        self,
        totals_at: Callable[[Array, Array], Array],
        closures: Array,
        first: Array,
        tolerance: float,
    ) -> tuple[Array, Array]:
        def score(totals: Array) -> Array:
            return ranked(self.objective(totals), totals[..., self.stock_terms])

        unfished = self._totals(closures, *self.rough.start, self._unfished)
        top = self._top(closures)
        return best_level(totals_at, score, unfished, first, top, self.step, tolerance)

    def _top(self, closures: Array) -> Array:
        top, area = highest_effort(self.rules.max_effort, self.step), self.fishery.area
        if self.rules.fishers == "managed":
            return np.where(self.left_open(closures).any(axis=1), top, 0.0)
        return np.asarray(top * (self.left_open(closures) @ area) / area.sum())

    def _levels(self, closures: Array) -> Array:
        """Across the whole range, since several stocks may give the profit several peaks."""
        top = np.maximum(self._top(closures), 1e-12)
        if (
            least_cost := self.rough.cost[..., self.fishery.area > 0].min()
            * self.fishery.area.sum()
        ):
            # A fleet that costs more than all the fish could fetch is not worth a try.
            top = (
                np.minimum(top, 2 * self.money / least_cost)
                if self.rough.fishers == "mobile"
                else top
            )
        lowest = np.minimum(self.rough.usual_effort, top / 2) / 8
        return np.asarray(np.geomspace(lowest, top, FIRST_LEVELS, axis=1))

    def _totals(self, closures: Array, effort: Array, recruits: Array, each: PerRecruit) -> Array:
        fishery = self.fishery
        revenue = fishery.price * (each.catch * recruits).sum(axis=2, keepdims=True)
        gains = by_scenario(revenue, len(fishery.scenarios))[..., 0]
        gains = gains - self.counts_costs * np.vecdot(fishery.cost, effort)
        margins = [
            ratio((f.per_recruit(each) * recruits).sum(2) - f.by_population(fishery) * whole, whole)
            for f, whole in zip(self.on_stocks, self.wholes, strict=True)
        ]
        parts = [gains / self.money, *margins, self._closure_base + closures @ self.closure_worth.T]
        return np.hstack([np.broadcast_to(p, (len(closures), p.shape[1])) for p in parts])


def ranked(objective: Array, margins: Array) -> Array:
    """Whatever breaks a rule ranks under all that keep them, by how far it falls short."""
    shortfall = np.maximum(-ROUNDING / 2 - margins, 0).sum(axis=-1)
    return np.where(shortfall > 0, BROKEN - 1 - shortfall + 1e-3 * objective, objective)


def reserve_count(networks: Array) -> Array:
    return is_box(networks).sum(axis=-1)
