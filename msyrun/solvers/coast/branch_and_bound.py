"""Find a plan, try to prove it at its own prices, and branch and bound only where that fails.

Branches of plans are visited best first, a batch of landscapes at a time. Work is counted in
branches and never timed, so the answer does not depend on the machine's speed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.errors import ModelError
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.proof.alike import alike_patches, bound_as_alike, may_be_alike
from msyrun.solvers.coast.proof.bound import Bound, upper_bound
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.branching import dithered, narrowed, propagated, split
from msyrun.solvers.coast.proof.dual_descent import MANY_SUBPOPULATIONS, tighter_prices
from msyrun.solvers.coast.proof.prices import Prices
from msyrun.solvers.coast.proof.settler_ranges import narrower_settlers
from msyrun.solvers.coast.search.local_search import MANY_UNITS
from msyrun.solvers.coast.search.plans import first_plan, improved, refined

# The share of the remaining gap by which the bound is smoothed while its prices are tightened.
TEMPERATURE = 0.04
COOLING = 0.25  # For further rounds on a large coast, where smoothing hides what is left to gain.
# L-BFGS steps in a descent. A child starts from its parent's prices, and so needs fewer.
BRIEF_STEPS, CHILD_STEPS, ROOT_STEPS = 10, 12, 20
MAX_SUBPOPULATIONS = 2**15  # Over all the branches visited at once, which bounds the memory.
WAVE_SUBPOPULATIONS = 512  # So many cost hardly more to visit together than one branch does.
MOST_PRICE_ROUNDS, WORTHWHILE_ROUND = 6, 0.9  # The share of the gap that a round may leave.
# Narrowing the settlers costs the square of the subpopulations. With few, branching is quicker.
RANGE_SUBPOPULATIONS = 48, 300
RANGE_ROUNDS = 4  # Each cuts the gap about threefold.
BOUND_ROUNDING = 1e-6  # Of the typical revenue.
SMALL_GAP = 1e-5  # A gap too small to matter gets a quarter of the budget.


@dataclass(frozen=True)
class Nodes(Rows):
    """Branches of plans that wait for a visit. `owner` is each one's landscape."""

    owner: Array
    branch: Branch
    prices: Prices
    bound: Array
    indivisible: Array


@dataclass(frozen=True)
class _Visit(Rows):
    """Branches being worked on. `leading` marks each landscape's most promising one."""

    owner: Array
    problem: Problem
    branch: Branch
    bound: Bound
    inherited: Array  # The lowest bound so far, on this branch or on one that holds it.
    leading: Array
    is_last: Array


Stage = Callable[[_Visit, bool], _Visit]  # It is told whether the branches hold every plan.


def checked_bound(bound: Array, profit: Array, revenue: Array) -> Array:
    """The bound, raised to an allowed plan's profit if only rounding left it lower."""
    if np.any(bound < profit - BOUND_ROUNDING * revenue):
        raise ModelError("the bound lies below a plan's profit, so the proof does not hold here.")
    return np.maximum(bound, profit)


def solve(problem: Problem, max_nodes: int, rival: Array | None = None) -> tuple[Plan, Array]:
    """The best plans found, and bounds on all plans.

    A landscape is given up as soon as its bound shows that it cannot beat the `rival` profit.
    """
    best = first_plan(problem)
    branch, goal = Branch.everything(problem), best.profit * (1 + problem.proof_gap)
    if rival is not None:
        goal = np.maximum(goal, rival)
    levels = problem.levels
    centre = None if levels.stepped else levels.nearest(problem.group_effort(best.effort))
    bound = upper_bound(problem, branch, Prices.at(problem, best), goal, centre)
    bound.value[:] = checked_bound(bound.value, best.profit, problem.typical_revenue)
    undecided = np.flatnonzero(bound.value > goal)
    if len(undecided) and max_nodes:
        rest, first = problem.take(undecided), bound.take(undecided)
        owner, indivisible = np.arange(len(rest)), np.zeros(len(rest), dtype=bool)
        roots = Nodes(owner, branch.take(undecided), first.prices, first.value, indivisible)
        tree = BranchAndBound(
            rest, best.take(undecided), None if rival is None else rival[undecided], max_nodes
        )
        bound.value[undecided] = tree.explore(roots)
        best.put(undecided, tree.best)
    return best, np.maximum(bound.value, best.profit)


class BranchAndBound:
    """Improves `best` in place. A landscape is given up once it cannot beat its `rival` profit."""

    def __init__(self, problem: Problem, best: Plan, rival: Array | None, max_nodes: int) -> None:
        self.problem, self.best, self.rival, self.max_nodes = problem, best, rival, max_nodes
        self.settled = np.zeros(len(problem))  # The highest bound among branches set aside.
        self.finished = np.full(len(problem), -np.inf)

    def goal(self, owner: Array) -> Array:
        return self.best.profit[owner] * (1 + self.problem.proof_gap)

    def explore(self, waiting: Nodes) -> Array:
        """Work through the branches with the highest bounds first. Returns the bounds."""
        spent = np.zeros(len(self.problem), dtype=int)
        subpopulations, floors = self.problem.subpopulations, self.problem.floors
        chunk = max(1, MAX_SUBPOPULATIONS // subpopulations)
        # A reserve floor needs most of its branches visited anyway.
        wave = max(2, WAVE_SUBPOPULATIONS // subpopulations) if floors.count_closures else 2
        while True:
            waiting = waiting.take(self._still_open(waiting.owner, waiting.bound))
            waiting = waiting.take(np.lexsort((-waiting.bound, waiting.owner)))
            bound = np.maximum(self.settled, self.best.profit)
            np.maximum.at(bound, waiting.owner, waiting.bound)
            small = bound <= self.best.profit * (1 + SMALL_GAP)
            budget = np.where(small, self.max_nodes // 4, self.max_nodes) - spent
            if self.rival is not None:
                budget[bound <= self.rival] = 0
            place = np.arange(len(waiting)) - np.searchsorted(waiting.owner, waiting.owner)
            due = place < np.minimum(budget, np.maximum(wave, spent // 2))[waiting.owner]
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
        """Bound each branch, look in it for better plans, and split it if it stays undecided."""
        problem = self.problem.take(nodes.owner)
        branch, prices, first_bound, lightest = propagated(problem, nodes.branch, nodes.prices)
        if (is_single := first_bound == lightest.profit).any():
            self.best.improve(nodes.owner[is_single], lightest.take(is_single))
        bound = upper_bound(problem, branch, prices, self.goal(nodes.owner))
        inherited = np.minimum(nodes.bound, first_bound)
        visit = _Visit(nodes.owner, problem, branch, bound, inherited, leading, nodes.indivisible)
        for stage in self._stages(problem, root):
            visit = replace(visit, inherited=np.minimum(visit.inherited, visit.bound.value))
            if not (keep := self._still_open(visit.owner, visit.inherited)).any():
                return []
            visit = stage(visit if keep.all() else visit.take(keep), root)
        return self._children(visit)

    def _stages(self, problem: Problem, root: bool) -> Iterator[Stage]:
        """What to try on a branch, cheapest first, until its bound meets the goal.

        A stage lowers the bound by better prices, raises the goal by a better plan, or narrows the
        branch to the plans that could still beat that.
        """
        yield self._use_adjoint_prices
        if root and may_be_alike(problem):
            yield self._merge_alike_patches
        yield self._narrow
        if root:
            yield self._descend_briefly
        yield self._descend
        if root:
            yield self._descend_while_it_gains
        yield self._search_locally
        if self.max_nodes > 1:
            yield self._narrow
        if root and self._ranges_would_pay():
            yield from [self._narrow_settlers, self._descend, self._narrow] * RANGE_ROUNDS
            yield self._search_locally

    def _use_adjoint_prices(self, visit: _Visit, root: bool) -> _Visit:
        chosen = self._try_choices(visit, visit.bound.level)
        self._try_prices(visit, Prices.at(visit.problem, chosen))
        if visit.problem.roaming and not root:
            # The descent is slow to move a floor's price, since every home's must move with it.
            priced = replace(chosen, multipliers=self.best.multipliers.take(visit.owner))
            self._try_prices(visit, Prices.at(visit.problem, priced))
        if visit.problem.community.amplifies_rounding:
            # Up an empty chain the adjoint prices are vast. Free settlers give a bound too.
            prices = visit.bound.prices
            self._try_prices(visit, replace(prices, settler=0 * prices.settler))
        if root:
            self._finish_local_search()
        return visit

    def _merge_alike_patches(self, visit: _Visit, root: bool) -> _Visit:
        for row in np.arange(len(visit))[:, None]:
            one, profit = visit.take(row), self.best.profit[visit.owner[row[0]]]
            if groups := alike_patches(one.problem):
                bound = bound_as_alike(one.problem, groups, one.bound.prices, profit)
                visit.inherited[row] = np.minimum(one.inherited, bound)
        return visit

    def _narrow(self, visit: _Visit, root: bool) -> _Visit:
        profit = self.best.profit[visit.owner]
        return replace(visit, branch=narrowed(visit.problem, visit.branch, visit.bound, profit))

    def _descend_briefly(self, visit: _Visit, root: bool) -> _Visit:
        return self._tighten(visit, BRIEF_STEPS)

    def _descend(self, visit: _Visit, root: bool) -> _Visit:
        return self._tighten(visit, ROOT_STEPS if root else CHILD_STEPS)

    def _descend_while_it_gains(self, visit: _Visit, root: bool) -> _Visit:
        """Where branching is too dear to help, prices are worth more rounds while they gain."""
        if self.problem.subpopulations <= RANGE_SUBPOPULATIONS[1]:
            return visit
        cooling = COOLING if self.problem.subpopulations > MANY_SUBPOPULATIONS else 1.0
        for _ in range(MOST_PRICE_ROUNDS):
            gap = visit.bound.value - self.goal(visit.owner)
            self._tighten(visit, ROOT_STEPS, cooling)
            left = visit.bound.value - self.goal(visit.owner)
            if not ((left > 0) & (left < WORTHWHILE_ROUND * gap)).any():
                break
        return visit

    def _ranges_would_pay(self) -> bool:
        fewest, most = RANGE_SUBPOPULATIONS
        is_in_range = fewest <= self.problem.subpopulations <= most
        return self.problem.floors.count_closures and is_in_range and self.max_nodes > 1

    def _narrow_settlers(self, visit: _Visit, root: bool) -> _Visit:
        for row in np.arange(len(visit))[:, None]:
            one, profit = visit.take(row), self.best.profit[visit.owner[row[0]]]
            visit.branch.put(row, narrower_settlers(one.problem, one.branch, one.bound, profit))
        return visit

    def _tighten(self, visit: _Visit, steps: int, cooling: float = 1.0) -> _Visit:
        problem, branch, prices = visit.problem, visit.branch, visit.bound.prices
        level = visit.bound.nearby_levels(problem, branch)
        temperature = cooling * self._temperature(visit)
        self._try_prices(visit, tighter_prices(problem, branch, prices, level, temperature, steps))
        return visit

    def _search_locally(self, visit: _Visit, root: bool) -> _Visit:
        found, leading = self._try_choices(visit, self._starting_levels(visit)), visit.leading
        # Among roaming fish it takes many short steps, which in every branch would be too dear.
        if leading.any() and (root or not visit.problem.roaming):
            better = improved(visit.problem.take(leading), found.take(leading))
            self.best.improve(visit.owner[leading], better)
        self._finish_local_search()
        return visit

    def _starting_levels(self, visit: _Visit) -> Array:
        problem = visit.problem
        if problem.units.count <= MANY_UNITS or problem.uniform or problem.roaming:
            return visit.bound.level
        return dithered(problem, visit.branch, visit.bound, self._temperature(visit))

    def _children(self, visit: _Visit) -> list[Nodes]:
        branch, bound = visit.branch, visit.bound
        lighter, heavier, divisible = split(visit.problem, branch, bound, self._temperature(visit))
        # Narrowing may have left a single plan. It gets one more visit, to be valued exactly.
        again, finished = ~divisible & ~visit.is_last, ~divisible & visit.is_last
        np.maximum.at(self.settled, visit.owner[finished], visit.inherited[finished])
        return [
            Nodes(visit.owner, part, bound.prices, visit.inherited, ~divisible).take(keep)
            for part, keep in ((lighter, divisible), (heavier, divisible), (branch, again))
        ]

    def _temperature(self, visit: _Visit) -> Array:
        bound = visit.bound.value
        return TEMPERATURE * np.maximum(bound - self.best.profit[visit.owner], 1e-12 * bound)

    def _try_choices(self, visit: _Visit, level: Array) -> Plan:
        """The plan that the units choose at the bound's prices."""
        problem = visit.problem
        guess = self.best.settlers[visit.owner] if problem.community.solves_slowly else None
        plan = replace(problem.plan_at(level, guess), multipliers=visit.bound.prices.multipliers)
        self.best.improve(visit.owner, plan)
        return plan

    def _try_prices(self, visit: _Visit, prices: Prices) -> None:
        other = upper_bound(visit.problem, visit.branch, prices, self.goal(visit.owner))
        lower = np.flatnonzero(other.value < visit.bound.value)
        visit.bound.put(lower, other.take(lower))

    def _finish_local_search(self) -> None:
        """Finish the local search from every plan that is new since the last time."""
        rows = np.flatnonzero(self.best.profit > self.finished)
        if len(rows):
            plan = refined(self.problem.take(rows), self.best.take(rows))
            self.best.improve(rows, plan)
            self.finished[rows] = self.best.profit[rows]
