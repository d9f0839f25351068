"""The best plan for each landscape, with a bound that no allowed plan can exceed."""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.branch_and_bound import solve
from msyrun.solvers.coast.problem import Fishery, Plan, Problem
from msyrun.solvers.coast.units import Management

NODE_BUDGET, MOST_NODES = 2**20, 4096  # Either takes a few seconds.
FEW_NODES = 48  # On a large coast with few units, most of the gain comes within these.
MOST_BORROWING_PATCHES = 5000  # On more, it would double the time and seldom gain.
# Over this gap, so many scenarios are bounded alone. Each takes as long as the plan did.
LOOSE_WORST_CASE, MOST_SCENARIOS_ALONE = 0.05, 2
NEARLY_PROVEN = 8e-6  # A coarser plan could add no more than this share.


@dataclass(frozen=True)
class Solution:
    """Effort by patch. Profit and its bound are in the fishery's money."""

    effort: Array
    settlers: Array
    profit: Array
    bound: Array


def default_max_nodes(fishery: Fishery, units: int) -> int:
    """Small coasts are searched to the end. On large ones, branching helps only with few units."""
    nodes = NODE_BUDGET / (fishery.patches * np.sqrt(fishery.price.shape[1]))
    return int(np.clip(max(nodes / fishery.patches, min(nodes / units, FEW_NODES)), 1, MOST_NODES))


def best_plan(fishery: Fishery, management: Management, max_nodes: int | None = None) -> Solution:
    """Search at most `max_nodes` regions of plans for each landscape."""
    n_patches = fishery.patches
    if max_nodes is None:
        max_nodes = default_max_nodes(fishery, management.count or len(set(management.zones or ())))
    with np.errstate(all="ignore"):
        problem = fishery.divided(management.unit_of_patch(n_patches), management.uniform)
        plan, bound = solve(problem, max_nodes)
        if problem.worst_case and max_nodes:
            _bound_by_scenarios_alone(problem, plan, bound, max_nodes)
        solution = Solution(
            np.array(problem.units.to_patches(plan.effort)), plan.settlers, plan.profit, bound
        )
        margin = 0 if problem.levels.stepped else NEARLY_PROVEN
        unproven = bound > plan.profit * (1 + problem.tolerance + margin)
        if unproven.any() and n_patches <= MOST_BORROWING_PATCHES and not fishery.target_gap:
            _borrow_from_coarser(fishery, management, max_nodes, solution, unproven)
    return replace(solution, bound=np.maximum(bound, solution.profit))


def _bound_by_scenarios_alone(problem: Problem, plan: Plan, bound: Array, max_nodes: int) -> None:
    """No plan's worst case can beat the best that one scenario allows. Lowers `bound` in place."""
    for scenario in plan.scenario_profit.argsort(axis=1).T[:MOST_SCENARIOS_ALONE]:
        rows = np.flatnonzero(bound * (1 - max(LOOSE_WORST_CASE, problem.tolerance)) > plan.profit)
        if len(rows):
            only = np.equal.outer(scenario[rows], np.arange(problem.scenarios)) * 1.0
            alone = replace(problem.take(rows), worst_case=False, probability=only)
            bound[rows] = np.fmin(bound[rows], solve(alone, max_nodes, plan.profit[rows])[1])


def _borrow_from_coarser(
    fishery: Fishery, management: Management, max_nodes: int, solution: Solution, unproven: Array
) -> None:
    """Adopt any better plan from a coarser management, so that finer never earns less."""
    doubts = {management: unproven}
    for coarser in management.all_coarser(fishery.patches):
        # A plan that meets the bound of a finer management beats this one too.
        finer = [doubt for other, doubt in doubts.items() if other.includes(coarser)]
        rows = np.flatnonzero(np.all(finer, axis=0))
        doubts[coarser] = np.zeros(len(unproven), dtype=bool)
        if not len(rows):
            continue
        unit = coarser.unit_of_patch(fishery.patches)
        problem = fishery.take(rows).divided(unit, coarser.uniform)
        plan, bound = solve(problem, max_nodes, rival=solution.profit[rows])
        better = plan.profit > solution.profit[rows]
        solution.effort[rows[better]] = problem.units.to_patches(plan.effort)[better]
        solution.settlers[rows[better]] = plan.settlers[better]
        solution.profit[rows[better]] = plan.profit[better]
        doubts[coarser][rows] = bound > solution.profit[rows] * (1 + problem.tolerance)
