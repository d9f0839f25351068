"""Find a plan, try to prove it at its own prices, and branch only where that fails."""

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.bound import upper_bound
from msyrun.solvers.coast.climb import climb
from msyrun.solvers.coast.head_start import head_start
from msyrun.solvers.coast.lagrangian import Prices, Region
from msyrun.solvers.coast.polish import polish
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.tree import Nodes, Tree, improved


def search(problem: Problem, max_nodes: int, rival: Array | None = None) -> tuple[Plan, Array]:
    """The best plans found, and bounds on all plans.

    A landscape is given up as soon as its bound shows that it cannot beat the `rival` profit.
    """
    best = _first_plan(problem)
    region, goal = Region.everything(problem), best.profit * (1 + problem.tolerance)
    if rival is not None:
        goal = np.maximum(goal, rival)
    levels = problem.levels
    centre = None if levels.stepped else levels.nearest(problem.group_effort(best.effort))
    bound = upper_bound(problem, region, Prices.at(problem, best), goal, centre)
    undecided = np.flatnonzero(bound.value > goal)
    if len(undecided) and max_nodes:
        rest, first = problem.take(undecided), bound.take(undecided)
        owner, indivisible = np.arange(len(rest)), np.zeros(len(rest), dtype=bool)
        roots = Nodes(owner, region.take(undecided), first.prices, first.value, indivisible)
        tree = Tree(rest, best.take(undecided), None if rival is None else rival[undecided])
        bound.value[undecided] = tree.explore(roots, max_nodes)
        best.put(undecided, tree.best)
    return best, np.maximum(bound.value, best.profit)


def _first_plan(problem: Problem) -> Plan:
    best = problem.no_fishing()
    if problem.levels.stepped or problem.uniform or problem.min_reserve.any():
        return improved(problem, best)
    rest = np.arange(len(problem))
    if not problem.min_biomass.any():
        quick, settled = head_start(problem)
        best.improve(rest[settled], quick.take(settled))
        rest = rest[~settled]
    if len(rest):
        best.put(rest, climb(problem.take(rest), best.take(rest), steps=1))
    return polish(problem, best)
