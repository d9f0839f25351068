"""A quick first plan for continuous effort by unit, for the mean profit without floors.

Settlers and efforts take one Newton step each in turn, with no safeguard. Where recruitment is
strong that reaches the optimum in a few rounds. Nothing rests on it: the plan is checked later.
"""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Plan, Problem

MAX_ROUNDS = 7  # If it has not settled by then, the safeguarded search is quicker.
LONGEST_STEP = 0.3  # In effort: about the distance over which the catch curve bends.
SETTLED = 3e-6  # A change in effort that moves profit by about its square, below any tolerance.
POLISHED = 1e-7  # A change so small gains only rounding.
USABLE = 1e-3  # A plan that still moves by more is a worse start than none.
COARSE_LEVELS = 256  # The stride through the table of efforts, for the first guess.


def alternate(problem: Problem) -> tuple[Plan, Array, bool]:
    """The plans, which of them are usable, and whether all are as good as polished."""
    community, homes, settlers = problem.community, problem.homes, problem.unfished_settlers
    price, cost = problem.weighted(problem.probability)
    effort = _best_for_fixed_recruits(problem, price, cost)
    # A plan that is only wanted roughly may stop sooner.
    settled = max(SETTLED, min(problem.tolerance, USABLE) / 2)
    change = np.zeros(len(problem))
    for _ in range(MAX_ROUNDS):
        each, first, second = community.life_histories.derivatives(problem.felt(effort))
        eggs = homes.to_patches(each.eggs)
        settlers = community.newton_step(eggs, settlers)
        recruits = community.recruits(settlers)
        value = community.egg_value(settlers, eggs, homes.to_patches(price * each.catch))
        value, worth = homes.total(recruits * value), price * homes.total(recruits)
        slope = summed(problem.by_unit(worth * first.catch + value * first.eggs)) - cost
        curvature = -summed(problem.by_unit(worth * second.catch + value * second.eggs))
        curvature = np.maximum(curvature, np.abs(slope) / LONGEST_STEP)
        moved = np.clip(effort + slope / (curvature + 1e-300), 0, problem.levels.effort[-1])
        effort, before = moved * problem.openable, effort
        change, earlier = np.abs(effort - before).max(axis=1), change
        if not (change > settled).any():
            break
    effort = np.nan_to_num(effort)
    plan = problem.plan(effort, problem.per_recruit(effort), settlers)
    # At the present rate, the next change would be change²/earlier.
    is_polished = (change <= SETTLED) & (change * change <= POLISHED * earlier)
    return plan, change < USABLE, bool(is_polished.all())


def _best_for_fixed_recruits(problem: Problem, price: Array, cost: Array) -> Array:
    """The effort at which the marginal revenue from the unfished recruits meets the cost."""
    worth = price * problem.units.total(problem.community.recruits(problem.unfished_settlers))
    level = np.arange(0, problem.levels.top + 1, COARSE_LEVELS)
    # One curve for every unit: that of the stocks in their overall proportions.
    mix = ratio(worth.sum(axis=(0, 2)), worth.sum())[:, None]
    catch = summed(mix * problem.levels.per_recruit(level).catch)
    effort = problem.levels.effort[level]
    marginal = np.minimum.accumulate(np.gradient(catch, effort))
    return np.interp(ratio(-cost, summed(worth)), -marginal, effort) * problem.openable
