"""Which searches to run, and in what order."""

import numpy as np

from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.search.alternation import alternate
from msyrun.solvers.coast.search.local_search import local_search, try_single_moves
from msyrun.solvers.coast.search.polish import polish

DEPLETED = 0.2  # Of the unfished biomass. The best plan seldom leaves less.
MOST_HALVINGS = 6


def first_plan(problem: Problem) -> Plan:
    best = problem.no_fishing()
    if problem.levels.stepped or problem.uniform or problem.floors.count_closures:
        return improved(problem, best)
    rest = np.arange(len(problem))
    if not (problem.floors.on_stocks or problem.worst_case):
        quick, settled = alternate(problem)
        best.improve(rest[settled], quick.take(settled))
        rest = rest[~settled]
    if len(rest):
        best.put(rest, local_search(problem.take(rest), best.take(rest), steps=1))
    return polish(problem, _backed_off(problem, best))


def _backed_off(problem: Problem, plan: Plan) -> Plan:
    """A first step may go to the brink of collapse, where Newton's method crawls or sticks."""
    rows, trial, unfished = np.arange(len(plan)), plan, problem.unfished_biomass
    for _ in range(MOST_HALVINGS):
        is_depleted = trial.biomass < DEPLETED * unfished[rows]
        if not len(rows := rows[is_depleted]):
            break
        part, effort = problem.take(rows), trial.effort[is_depleted] / 2
        each = part.community.life_histories.per_recruit(effort[:, None])
        trial = part.plan(effort, each, part.unfished_settlers)
        plan.improve(rows, trial)
    return plan


def improved(problem: Problem, plan: Plan) -> Plan:
    plan = local_search(problem, plan)
    return plan if problem.levels.stepped else polish(problem, plan)


def refined(problem: Problem, plan: Plan) -> Plan:
    """`improved`, and then tried against exact changes to single units."""
    plan = improved(problem, plan)
    if not (problem.levels.stepped or problem.uniform):
        return plan
    moved = try_single_moves(problem, plan)
    is_new = (moved.profit > plan.profit).any()
    return polish(problem, moved) if is_new and not problem.levels.stepped else moved
