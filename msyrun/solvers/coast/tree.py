"""Branch and bound over a batch of landscapes, within a fixed number of regions for each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.solvers.coast.bound import Bound, upper_bound
from msyrun.solvers.coast.branching import narrowed, split, with_consequences
from msyrun.solvers.coast.climb import climb, try_single_moves
from msyrun.solvers.coast.lagrangian import Prices, Region
from msyrun.solvers.coast.polish import polish
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.tighten import tighter_prices

# The share of the remaining gap by which the bound is smoothed while its prices are tightened.
BLUR = 0.04
PRICE_STEPS = (12,)
ROOT_PRICE_STEPS = (10, 20)
MAX_VALUES = 2**15


@dataclass(frozen=True)
class Nodes(Rows):
    """Regions of plans that wait for a visit. `owner` is each one's landscape."""

    owner: Array
    region: Region
    prices: Prices
    bound: Array
    indivisible: Array


@dataclass(frozen=True)
class _Visit(Rows):
    """Regions being worked on. `leading` marks each landscape's most promising one."""

    owner: Array
    problem: Problem
    region: Region
    bound: Bound
    inherited: Array  # The lowest bound so far, on this region or on one that holds it.
    leading: Array
    is_last: Array


def improved(problem: Problem, plan: Plan) -> Plan:
    plan = climb(problem, plan)
    return plan if problem.levels.stepped else polish(problem, plan)


class Tree:
    """Improves `best` in place. A landscape is given up once it cannot beat its `rival` profit."""

    def __init__(self, problem: Problem, best: Plan, rival: Array | None) -> None:
        self.problem, self.best, self.rival = problem, best, rival
        self.settled = np.zeros(len(problem))  # The highest bound among regions set aside.
        self.swept = np.full(len(problem), -np.inf)

    def goal(self, owner: Array) -> Array:
        goal: Array = self.best.profit[owner] * (1 + self.problem.tolerance)
        return goal

    def explore(self, waiting: Nodes, max_nodes: int) -> Array:
        """Work through the regions with the highest bounds first. Returns the bounds."""
        spent = np.zeros(len(self.problem), dtype=int)
        chunk = max(1, MAX_VALUES // self.problem.coast.capacity.shape[1])
        while True:
            waiting = waiting.take(self._still_open(waiting.owner, waiting.bound))
            waiting = waiting.take(np.lexsort((-waiting.bound, waiting.owner)))
            bound = np.maximum(self.settled, self.best.profit)
            np.maximum.at(bound, waiting.owner, waiting.bound)
            # A gap too small to matter does not get the whole budget.
            small = bound <= self.best.profit * (1 + 1e-5)
            budget = np.where(small, max_nodes // 4, max_nodes) - spent
            if self.rival is not None:
                budget[bound <= self.rival] = 0
            place = np.arange(len(waiting)) - np.searchsorted(waiting.owner, waiting.owner)
            due = place < np.minimum(budget, np.maximum(2, spent // 2))[waiting.owner]
            if not due.any():
                return bound
            nodes, rows = waiting, np.flatnonzero(due)
            waiting = waiting.take(~due)
            for first in range(0, len(rows), chunk):
                part = rows[first : first + chunk]
                children = self._expand(nodes.take(part), place[part] == 0, root=not spent.any())
                waiting = waiting.joined(*children)
            spent += np.bincount(nodes.owner[rows], minlength=len(spent))

    def _still_open(self, owner: Array, bound: Array) -> Array:
        still_open: Array = bound > self.goal(owner)
        np.maximum.at(self.settled, owner[~still_open], bound[~still_open])
        return still_open

    def _expand(self, nodes: Nodes, leading: Array, root: bool) -> list[Nodes]:
        """Bound each region, look in it for better plans, and split it if it stays undecided."""
        problem = self.problem.take(nodes.owner)
        region, prices, feasible = with_consequences(problem, nodes.region, nodes.prices)
        bound = upper_bound(problem, region, prices, self.goal(nodes.owner))
        inherited = np.where(feasible, nodes.bound, 0)
        visit = _Visit(nodes.owner, problem, region, bound, inherited, leading, nodes.indivisible)
        # Each stage costs more than the last, so what one settles is spared the rest.
        stages: list[Callable[[_Visit], _Visit]] = [
            partial(self._use_adjoint_prices, root=root),
            self._narrow,
            *(partial(self._tighten, steps=n) for n in (ROOT_PRICE_STEPS if root else PRICE_STEPS)),
            self._search_locally,
            self._narrow,
        ]
        for stage in stages:
            visit = replace(visit, inherited=np.minimum(visit.inherited, visit.bound.value))
            if not (keep := self._still_open(visit.owner, visit.inherited)).any():
                return []
            visit = stage(visit if keep.all() else visit.take(keep))
        return self._children(visit)

    def _use_adjoint_prices(self, visit: _Visit, root: bool) -> _Visit:
        self._lower_bound(visit, Prices.at(visit.problem, self._try_choices(visit)))
        if root:
            self._sweep()
        return visit

    def _narrow(self, visit: _Visit) -> _Visit:
        profit = self.best.profit[visit.owner]
        return replace(visit, region=narrowed(visit.problem, visit.region, visit.bound, profit))

    def _tighten(self, visit: _Visit, steps: int) -> _Visit:
        problem, region, prices = visit.problem, visit.region, visit.bound.prices
        centre = problem.group_effort(visit.bound.level)
        level = problem.levels.around(centre, region.low, region.high)
        start = replace(prices, settler=np.maximum(prices.settler, 1e-8))
        self._lower_bound(
            visit, tighter_prices(problem, region, start, level, self._blur(visit), steps)
        )
        return visit

    def _search_locally(self, visit: _Visit) -> _Visit:
        found, leading = self._try_choices(visit), visit.leading
        if leading.any():
            better = improved(visit.problem.take(leading), found.take(leading))
            self.best.improve(visit.owner[leading], better)
        self._sweep()
        return visit

    def _children(self, visit: _Visit) -> list[Nodes]:
        region, bound = visit.region, visit.bound
        lighter, heavier, divisible = split(visit.problem, region, bound, self._blur(visit))
        # Narrowing may have left a single plan. It gets one more visit, to be valued exactly.
        again, finished = ~divisible & ~visit.is_last, ~divisible & visit.is_last
        np.maximum.at(self.settled, visit.owner[finished], visit.inherited[finished])
        return [
            Nodes(visit.owner, part, bound.prices, visit.inherited, ~divisible).take(keep)
            for part, keep in ((lighter, divisible), (heavier, divisible), (region, again))
        ]

    def _blur(self, visit: _Visit) -> Array:
        bound = visit.bound.value
        blur: Array = BLUR * np.maximum(bound - self.best.profit[visit.owner], 1e-12 * bound)
        return blur

    def _try_choices(self, visit: _Visit) -> Plan:
        """The plan that the units choose at the bound's prices."""
        prices, plan = visit.bound.prices, visit.problem.plan_at(visit.bound.level)
        plan = replace(plan, biomass_price=prices.biomass, reserve_price=prices.reserve)
        self.best.improve(visit.owner, plan)
        return plan

    def _lower_bound(self, visit: _Visit, prices: Prices) -> None:
        other = upper_bound(visit.problem, visit.region, prices, self.goal(visit.owner))
        lower = np.flatnonzero(other.value < visit.bound.value)
        visit.bound.put(lower, other.take(lower))

    def _sweep(self) -> None:
        """Finish the local search from every plan that is new since the last sweep."""
        rows = np.flatnonzero(self.best.profit > self.swept)
        if len(rows):
            problem = self.problem.take(rows)
            plan = improved(problem, self.best.take(rows))
            if problem.levels.stepped or problem.uniform:
                plan = try_single_moves(problem, plan)
            if not problem.levels.stepped:
                plan = polish(problem, plan)
            self.best.improve(rows, plan)
            self.swept[rows] = self.best.profit[rows]
