"""Good plans, by local search over effort levels.

All units' best changes are tried together, and kept only if the true profit rises. After a
failure, a penalty on change damps the next move, as in the Levenberg–Marquardt method.
"""

from dataclasses import replace

import numpy as np

from msyrun.arrays import Array
from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.search.forecast import Forecast
from msyrun.solvers.coast.search.moves import Moves, best_move

MAX_STEPS = 30  # A safeguard: it usually ends within ten.
FIRST_DAMPING, MOST_DAMPING = 0.05, 1e3  # From barely felt, to forbidding any change.
SLOW_GAIN = 1e-5  # With continuous effort, Newton steps take over from here.
SINGLE_MOVES = 8  # Each costs an equilibrium.
MANY_UNITS, MOVED_TOGETHER = 4000, (4, 16, 64)  # Among so many, one alone gains nothing.
SMALL_MOVES_PER_RANGE = 100  # With continuous effort, a single move is this share of the table.


def local_search(problem: Problem, plan: Plan, steps: int = MAX_STEPS) -> Plan:
    """A plan at least as good as `plan`, which need not meet the floors itself."""
    plan = plan.take(active := np.arange(len(plan)))
    damping, margin = np.zeros(len(plan)), np.zeros(plan.kept.shape)
    enough = 0 if problem.levels.stepped else max(SLOW_GAIN, problem.tolerance / 10)
    forecast, moves = Forecast.at(problem, plan), None
    for _ in range(steps):
        moves = moves or Moves(forecast)
        here, now = forecast.problem, plan.take(active)
        spare = now.kept - here.floors.least - margin[active]
        tried, multipliers = best_move(moves, now.multipliers, damping[active], spare)
        undamped = damping[active] == 0
        plan.multipliers.put(active[undamped], multipliers.take(undamped))
        if not (moved := (tried != forecast.level).any(axis=1)).any():
            break
        active, now, forecast = active[moved], now.take(moved), forecast.take(moved)
        trial = forecast.problem.plan_at(tried[moved], now.settlers)
        trial = replace(trial, multipliers=plan.multipliers.take(active))
        better = trial.beats(now)
        plan.put(active[better], trial.take(better))
        # A forecast that promised to keep too much is asked for more next time.
        missed = np.fmax(0, problem.floors.least[active] - trial.kept)
        margin[active] = np.where(better[:, None], 0, margin[active] + missed / 2)
        harder = np.maximum(4 * damping[active], FIRST_DAMPING)
        damping[active] = np.where(better, damping[active] / 3, harder)
        is_slow = (trial.shortfall == 0) & (trial.profit - now.profit < enough * trial.profit)
        going = ~(better & is_slow & (now.shortfall == 0)) & (damping[active] < MOST_DAMPING)
        if not going.any():
            break
        active, forecast, changed = active[going], forecast.take(going), better[going]
        # After a failure everywhere, only the damping differs.
        moves = moves if moved.all() and going.all() and not changed.any() else None
        if changed.any():
            fresh = Forecast.at(forecast.problem.take(changed), plan.take(active[changed]))
            forecast.put(np.flatnonzero(changed), fresh)
    return plan


def try_single_moves(problem: Problem, plan: Plan) -> Plan:
    """Evaluate the most promising one-unit changes exactly, alone and together, until none pays."""
    plan = plan.take(active := np.arange(len(plan)))
    for _ in range(MAX_STEPS):
        now = plan.take(active)
        moves = _promising_moves(Forecast.at(problem.take(active), now), now)
        owner = np.tile(active, len(moves))
        trial = problem.take(owner).plan_at(moves.reshape(len(owner), -1), plan.settlers[owner])
        trial, before = replace(trial, multipliers=plan.multipliers.take(owner)), plan.profit.copy()
        active = np.sort(owner[plan.improve(owner, trial)])
        # A gain that is lost in the tolerance, or only rounding, is no reason to go on.
        gain = np.abs(plan.profit[active] - before[active])
        active = active[gain > problem.tolerance / 100 * np.abs(before[active])]
        if not len(active):
            break
    return plan


def _promising_moves(forecast: Forecast, plan: Plan) -> Array:
    problem, level = forecast.problem, forecast.level
    levels, shared = problem.levels, []
    weight = plan.multipliers.scenario[..., None] if problem.worst_case else 1

    def profit(level: Array) -> Array:
        return summed(forecast.profit(level) * weight)

    stride = 1 if levels.stepped else levels.top // SMALL_MOVES_PER_RANGE
    up, down = np.minimum(level + stride, levels.top), np.maximum(level - stride, 0)
    if problem.uniform:
        shared = [up * (level > 0), down]
        up = down = np.where(level > 0, 0, np.maximum(problem.group_effort(level), stride))
    target = np.where(profit(up) * (up != level) > profit(down) * (down != level), up, down)
    movable = problem.openable & (target != level)
    loss = np.where(movable, profit(level) - profit(target), np.inf)
    rank = loss.argsort(axis=1, kind="stable").argsort(axis=1)
    if level.shape[1] > MANY_UNITS:
        sets = [rank < k for k in MOVED_TOGETHER]
    else:
        count = min(SINGLE_MOVES, level.shape[1])
        sets = [rank == k for k in range(count)] + [rank < k for k in (2, 4, 8) if k <= count]
    return np.stack([np.where(chosen & movable, target, level) for chosen in sets] + shared)
