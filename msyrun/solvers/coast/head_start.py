"""A quick first plan for continuous effort by unit, without floors.

Settlers and efforts take one Newton step each in turn, with no safeguard. Where recruitment is
strong that reaches the optimum in a few rounds. Nothing rests on it: the plan is checked later.
"""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.solvers.coast.problem import Plan, Problem

MAX_ROUNDS = 7


def head_start(problem: Problem) -> tuple[Plan, Array]:
    """The plans, and which of them had stopped moving."""
    coast, units, settlers = problem.coast, problem.units, problem.unfished_settlers
    effort = _best_for_fixed_recruits(problem)
    for _ in range(MAX_ROUNDS):
        each, first, second = coast.life_history.derivatives(effort)
        eggs = units.to_patches(each.eggs)
        settlers = coast.newton_step(eggs, settlers)
        recruits = coast.recruits(settlers)
        value = units.total(
            recruits * coast.egg_value(settlers, eggs, units.to_patches(each.catch))
        )
        recruits = units.total(recruits)
        slope = recruits * first.catch + value * first.eggs - problem.cost
        bend = np.maximum(-(recruits * second.catch + value * second.eggs), np.abs(slope) / 0.3)
        moved = np.clip(effort + slope / (bend + 1e-300), 0, problem.levels.effort[-1])
        effort, before = moved * problem.openable, effort
        change = np.abs(effort - before).max(axis=1)
        if not (change > 3e-6).any():
            break
    effort = np.nan_to_num(effort)
    return problem.plan(effort, coast.life_history.per_recruit(effort), settlers), change < 1e-3


def _best_for_fixed_recruits(problem: Problem) -> Array:
    """The effort at which the marginal catch from the unfished recruits meets the cost."""
    effort, catch = problem.levels.effort[::256], problem.levels.table.catch[::256]
    marginal = np.minimum.accumulate(np.gradient(catch, effort))
    recruits = problem.units.total(problem.coast.recruits(problem.unfished_settlers))
    best: Array = np.interp(ratio(-problem.cost, recruits), -marginal, effort) * problem.openable
    return best
