"""The best plan for each landscape, with a bound that no allowed plan can exceed."""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.problem import Fishery
from msyrun.solvers.coast.search import search
from msyrun.solvers.coast.units import Management


@dataclass(frozen=True)
class Solution:
    """Effort by patch. Profit and its bound are in kg of catch."""

    effort: Array
    profit: Array
    bound: Array


def default_max_nodes(n_patches: int) -> int:
    """Small coasts are searched to the end; on large ones, branching hardly narrows the gap."""
    return int(np.clip(2**20 // n_patches**2, 1, 4096))


def best_plan(fishery: Fishery, management: Management, max_nodes: int | None = None) -> Solution:
    """Search at most `max_nodes` regions of plans for each landscape."""
    n_patches = fishery.cost.shape[1]
    if max_nodes is None:
        max_nodes = default_max_nodes(n_patches)
    with np.errstate(all="ignore"):
        problem = fishery.divided(management.unit_of_patch(n_patches), management.uniform)
        plan, bound = search(problem, max_nodes)
        solution = Solution(np.array(problem.units.to_patches(plan.effort)), plan.profit, bound)
        unproven = bound > plan.profit * (1 + 5 * problem.tolerance)
        _borrow_from_coarser(fishery, management, max_nodes, solution, unproven)
    return replace(solution, bound=np.maximum(bound, solution.profit))


def _borrow_from_coarser(
    fishery: Fishery, management: Management, max_nodes: int, solution: Solution, unproven: Array
) -> None:
    """Adopt any better plan from a coarser management, so that finer never earns less."""
    doubts = {management: unproven}
    for coarser in management.all_coarser(fishery.cost.shape[1]):
        # A plan that meets the bound of a finer management beats this one too.
        finer = [doubt for other, doubt in doubts.items() if other.includes(coarser)]
        rows = np.flatnonzero(np.all(finer, axis=0))
        doubts[coarser] = np.zeros(len(unproven), dtype=bool)
        if not len(rows):
            continue
        unit = coarser.unit_of_patch(fishery.cost.shape[1])
        problem = fishery.take(rows).divided(unit, coarser.uniform)
        plan, bound = search(problem, max_nodes, rival=solution.profit[rows])
        better = plan.profit > solution.profit[rows]
        solution.effort[rows[better]] = problem.units.to_patches(plan.effort)[better]
        solution.profit[rows[better]] = plan.profit[better]
        doubts[coarser][rows] = bound > solution.profit[rows] * (1 + problem.tolerance)
