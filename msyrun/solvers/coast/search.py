"""Branch and bound over a batch of landscapes, within a fixed number of regions for each."""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.solvers.coast.bound import Bound, upper_bound
from msyrun.solvers.coast.branching import narrowed, split, with_consequences
from msyrun.solvers.coast.climb import climb, try_single_moves
from msyrun.solvers.coast.head_start import head_start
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
class _Nodes(Rows):
    owner: Array
    region: Region
    prices: Prices
    bound: Array
    indivisible: Array


def tolerance(problem: Problem) -> float:
    """The relative gap at which a plan counts as proven."""
    return 1e-10 if problem.levels.stepped else 2e-6


def search(problem: Problem, max_nodes: int, rival: Array | None = None) -> tuple[Plan, Array]:
    """The best plans found, and bounds on all plans.

    A landscape is given up as soon as its bound shows that it cannot beat the `rival` profit.
    """
    best = _first_plan(problem)
    region, goal = Region.everything(problem), best.profit * (1 + tolerance(problem))
    if rival is not None:
        goal = np.maximum(goal, rival)
    levels = problem.levels
    centre = None if levels.stepped else levels.nearest(problem.group_effort(best.effort))
    bound = upper_bound(problem, region, Prices.at(problem, best), goal, centre)
    undecided = np.flatnonzero(bound.value > goal)
    if len(undecided) and max_nodes:
        rest, first, owner = (
            problem.take(undecided),
            bound.take(undecided),
            np.arange(len(undecided)),
        )
        roots = _Nodes(owner, region.take(undecided), first.prices, first.value, owner < 0)
        tree = _Tree(rest, best.take(undecided), None if rival is None else rival[undecided])
        bound.value[undecided] = tree.explore(roots, max_nodes)
        best.put(undecided, tree.best)
    return best, np.maximum(bound.value, best.profit)


def _first_plan(problem: Problem) -> Plan:
    best = problem.no_fishing()
    if problem.levels.stepped or problem.uniform or problem.min_reserve.any():
        return _improved(problem, best)
    rest = np.arange(len(problem))
    if not problem.min_biomass.any():
        quick, settled = head_start(problem)
        best.improve(rest[settled], quick.take(settled))
        rest = rest[~settled]
    if len(rest):
        best.put(rest, climb(problem.take(rest), best.take(rest), steps=1))
    return polish(problem, best)


def _improved(problem: Problem, plan: Plan) -> Plan:
    plan = climb(problem, plan)
    return plan if problem.levels.stepped else polish(problem, plan)


class _Tree:
    def __init__(self, problem: Problem, best: Plan, rival: Array | None) -> None:
        self.problem, self.best, self.rival = problem, best, rival
        self.settled = np.zeros(len(problem))  # The highest bound among regions set aside.
        self.swept = np.full(len(problem), -np.inf)

    def goal(self, owner: Array) -> Array:
        goal: Array = self.best.profit[owner] * (1 + tolerance(self.problem))
        return goal

    def explore(self, waiting: _Nodes, max_nodes: int) -> Array:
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

    def _expand(self, nodes: _Nodes, leading: Array, root: bool) -> list[_Nodes]:
        """Bound each region, look in it for better plans, and split it if it stays undecided."""
        owner, problem = nodes.owner, self.problem.take(nodes.owner)
        region, prices, feasible = with_consequences(problem, nodes.region, nodes.prices)
        bound = upper_bound(problem, region, prices, self.goal(owner))
        inherited, last_visit = np.where(feasible, nodes.bound, 0), nodes.indivisible

        def drop_settled() -> bool:
            nonlocal owner, problem, region, bound, inherited, leading, last_visit
            inherited = np.minimum(inherited, bound.value)
            keep = self._still_open(owner, inherited)
            owner, inherited, leading = owner[keep], inherited[keep], leading[keep]
            last_visit = last_visit[keep]
            problem, region, bound = problem.take(keep), region.take(keep), bound.take(keep)
            return not keep.any()

        if drop_settled():
            return []
        adjoint = Prices.at(problem, self._try(owner, problem, bound))
        bound = self._lower(problem, region, bound, adjoint, owner)
        if root:
            self._sweep()
        if drop_settled():
            return []
        region = narrowed(problem, region, bound, self.best.profit[owner])
        for steps in ROOT_PRICE_STEPS if root else PRICE_STEPS:
            level = problem.levels.around(
                problem.group_effort(bound.level), region.low, region.high
            )
            start = replace(bound.prices, settler=np.maximum(bound.prices.settler, 1e-8))
            prices = tighter_prices(problem, region, start, level, self._blur(owner, bound), steps)
            bound = self._lower(problem, region, bound, prices, owner)
            if drop_settled():
                return []
        found = self._try(owner, problem, bound)
        if leading.any():
            self.best.improve(owner[leading], _improved(problem.take(leading), found.take(leading)))
        self._sweep()
        if drop_settled():
            return []
        region = narrowed(problem, region, bound, self.best.profit[owner])
        lighter, heavier, divisible = split(problem, region, bound, self._blur(owner, bound))
        # Narrowing may have left a single plan. It gets one more visit, to be valued exactly.
        again = ~divisible & ~last_visit
        np.maximum.at(self.settled, owner[~divisible & ~again], inherited[~divisible & ~again])
        return [
            _Nodes(owner, half, bound.prices, inherited, ~divisible).take(keep)
            for half, keep in ((lighter, divisible), (heavier, divisible), (region, again))
        ]

    def _blur(self, owner: Array, bound: Bound) -> Array:
        blur: Array = BLUR * np.maximum(bound.value - self.best.profit[owner], 1e-12 * bound.value)
        return blur

    def _try(self, owner: Array, problem: Problem, bound: Bound) -> Plan:
        """The plan that the units choose at the bound's prices."""
        prices = bound.prices
        plan = problem.plan_at(bound.level)
        plan = replace(plan, biomass_price=prices.biomass, reserve_price=prices.reserve)
        self.best.improve(owner, plan)
        return plan

    def _lower(
        self, problem: Problem, region: Region, bound: Bound, prices: Prices, owner: Array
    ) -> Bound:
        other = upper_bound(problem, region, prices, self.goal(owner))
        lower = np.flatnonzero(other.value < bound.value)
        bound.put(lower, other.take(lower))
        return bound

    def _sweep(self) -> None:
        """Finish the local search from every plan that is new since the last sweep."""
        rows = np.flatnonzero(self.best.profit > self.swept)
        if len(rows):
            problem = self.problem.take(rows)
            plan = _improved(problem, self.best.take(rows))
            if problem.levels.stepped or problem.uniform:
                plan = try_single_moves(problem, plan)
            if not problem.levels.stepped:
                plan = polish(problem, plan)
            self.best.improve(rows, plan)
            self.swept[rows] = self.best.profit[rows]
