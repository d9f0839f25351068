"""The best plan for each landscape, with a bound that no allowed plan can exceed."""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.community import by_population
from msyrun.models.fishery import Fishery
from msyrun.solvers.coast.branch_and_bound import checked_bound, solve
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.rules import Rules

NODE_BUDGET, MOST_NODES = 2**20, 4096  # Either takes a few seconds.
FEW_NODES = 48  # On a large coast with few units, most of the gain comes within these.
MOST_BORROWING_PATCHES = 5000  # On more, it would double the time and seldom gain.
# Over this gap, so many scenarios are bounded alone. Each takes as long as the plan did.
LOOSE_WORST_CASE, MOST_SCENARIOS_ALONE = 0.05, 2
LOOSE_ROAMING = 0.01  # Over this gap, the bound for still fish is tried too.
USUAL_UNITS = 16  # The factor between effort and F that the search takes as it is.
NEARLY_PROVEN = 8e-6  # A coarser plan could add no more than this share.


@dataclass(frozen=True)
class Solution(Rows):
    """By landscape: the effort by patch, its settlers, its profit, and a bound on every plan's."""

    effort: Array
    settlers: Array
    profit: Array
    bound: Array


def default_max_nodes(fishery: Fishery, units: int) -> int:
    """Small coasts are searched to the end. On large ones, branching helps only with few units."""
    nodes = NODE_BUDGET / (fishery.patches * np.sqrt(fishery.price.shape[1]))
    return int(np.clip(max(nodes / fishery.patches, min(nodes / units, FEW_NODES)), 1, MOST_NODES))


def best_plan(fishery: Fishery, rules: Rules) -> Solution:
    """A landscape that cannot be fished gets no effort, and a bound of 0."""
    catchability = float(fishery.catchability.max() or 1)
    if rules.effort_step or 1 / USUAL_UNITS <= catchability <= USUAL_UNITS:
        return _best_plan(fishery, rules)
    # The search's steps are sized for an effort that is about F. A power of 2 rounds nothing.
    unit = 2.0 ** -round(np.log2(catchability))
    best = _best_plan(
        fishery.with_effort_unit(unit), rules.given(max_effort=rules.max_effort / unit)
    )
    return replace(best, effort=unit * best.effort)


def _best_plan(fishery: Fishery, rules: Rules) -> Solution:
    unfished, none = fishery.unfished.settlers.copy(), np.zeros((2, len(fishery)))
    best = Solution(np.zeros((len(fishery), fishery.patches)), unfished, *none)
    if not len(rows := np.flatnonzero(fishery.is_fishable)):
        return best
    max_nodes = rules.max_nodes
    if max_nodes is None:
        max_nodes = default_max_nodes(fishery, rules.management.unit_count)
    with np.errstate(all="ignore"):
        whole = Problem.of(fishery, rules, rules.management)
        problem = whole if len(rows) == len(whole) else whole.take(rows)
        plan, bound = solve(problem, max_nodes)
        if problem.worst_case and max_nodes:
            _bound_by_scenarios_alone(problem, plan, bound, max_nodes)
        effort = problem.units.to_patches(plan.effort)
        best.put(rows, Solution(effort, plan.settlers, plan.profit, bound))
        margin = 0 if problem.levels.stepped else NEARLY_PROVEN
        unproven = best.bound > best.profit * (1 + problem.proof_gap + margin)
        if unproven.any() and fishery.patches <= MOST_BORROWING_PATCHES and not rules.target_gap:
            _borrow_from_coarser(fishery, rules, max_nodes, best, unproven)
        is_loose = best.bound * (1 - max(LOOSE_ROAMING, rules.target_gap)) > best.profit
        if is_loose.any():
            still = _bound_as_if_still(fishery, rules) / whole.money
            np.fmin(best.bound, still, out=best.bound, where=is_loose)
    bound = checked_bound(best.bound, best.profit, whole.typical_revenue)
    return replace(best, profit=whole.money * best.profit, bound=whole.money * bound)


def _bound_by_scenarios_alone(problem: Problem, plan: Plan, bound: Array, max_nodes: int) -> None:
    """No plan's worst case can beat the best that one scenario allows. Lowers `bound` in place."""
    for scenario in plan.scenario_profit.argsort(axis=1).T[:MOST_SCENARIOS_ALONE]:
        rows = np.flatnonzero(bound * (1 - max(LOOSE_WORST_CASE, problem.tolerance)) > plan.profit)
        if len(rows):
            only = np.equal.outer(scenario[rows], np.arange(problem.scenarios)) * 1.0
            alone = replace(problem.take(rows), worst_case=False, probability=only)
            bound[rows] = np.fmin(bound[rows], solve(alone, max_nodes, plan.profit[rows])[1])


def _bound_as_if_still(fishery: Fishery, rules: Rules) -> Array | float:
    """If all fish roam alike, still ones would yield as much under the effort that they feel.

    That effort costs no more, if cost follows habitat. It reaches into the reserves, though.
    """
    roaming, management = fishery.roaming, rules.management
    is_by_patch = management.unit_count == fishery.patches and not management.uniform
    if not (roaming and roaming.is_common and is_by_patch):
        return np.inf
    cost = by_population(fishery.cost, len(fishery.populations))
    if (roaming.visiting(cost) > cost * (1 + 1e-13)).any():
        return np.inf
    still = fishery.with_stocks(lambda _, each: replace(each, home_range=None))
    scenarios = tuple(replace(each, cost=each.cost * still.fished_area) for each in still.scenarios)
    highest = rules.max_effort * float(roaming.felt(np.ones(fishery.patches)).max())
    free = rules.given(closed=np.zeros_like(rules.package.closed), max_effort=highest)
    free = replace(free.on_stocks_only, effort_step=None)
    return best_plan(replace(still, scenarios=scenarios, fished_area=1.0), free).bound


def _borrow_from_coarser(
    fishery: Fishery, rules: Rules, max_nodes: int, solution: Solution, unproven: Array
) -> None:
    """Adopt any better plan from a coarser management, so that finer never earns less."""
    may_gain = {rules.management: unproven}
    for coarser in rules.management.all_coarser(fishery.patches):
        # A plan that meets the bound of a finer management beats this one too.
        finer = [mask for other, mask in may_gain.items() if other.includes(coarser)]
        rows = np.flatnonzero(np.all(finer, axis=0))
        may_gain[coarser] = np.zeros(len(unproven), dtype=bool)
        if not len(rows):
            continue
        problem = Problem.of(fishery, rules, coarser).take(rows)
        plan, bound = solve(problem, max_nodes, rival=solution.profit[rows])
        better = plan.profit > solution.profit[rows]
        solution.effort[rows[better]] = problem.units.to_patches(plan.effort)[better]
        solution.settlers[rows[better]] = plan.settlers[better]
        solution.profit[rows[better]] = plan.profit[better]
        may_gain[coarser][rows] = bound > solution.profit[rows] * (1 + problem.tolerance)
