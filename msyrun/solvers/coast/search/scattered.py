"""Closures for fish that roam, made a few at a time.

A lone closed unit costs little, since its neighbours can catch its fish. A forecast does not see
that, and would close whole stretches at once. So only scattered units may close in each stage, and
the others' efforts adapt before the next.
"""

from dataclasses import replace

import numpy as np

from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.search.forecast import Forecast
from msyrun.solvers.coast.search.moves import cheapest_closures
from msyrun.solvers.coast.search.polish import polish

STAGES = 8
TURNS = 3  # One unit in so many may close in a stage.
OUT_OF_TURN = 1e3  # Times its loss, so that it closes only if the floor needs it.


def closed_by_stages(problem: Problem, plan: Plan) -> Plan:
    """From a plan with continuous effort that need not meet the floors on closures."""
    turn = (problem.units.scatter * TURNS).astype(int)
    for stage in range(1, STAGES + 1):
        part = replace(problem, floors=problem.floors.with_closures_times(stage / STAGES))
        forecast, floors = Forecast.at(part, plan), part.floors
        loss = forecast.profit(forecast.level) - forecast.profit(0 * forecast.level)
        loss = np.maximum(summed(loss) / loss.shape[1], 1e-200 * (plan.effort > 0))
        loss *= np.where(turn == stage % TURNS, 1, OUT_OF_TURN)
        effort = plan.effort.copy()
        for term, least in enumerate(floors.least[:, floors.closure_terms].T):
            effort[cheapest_closures(loss, floors.weight[:, term], least[:, None])[0]] = 0
        plan = polish(part, part.plan(effort, part.per_recruit(effort), plan.settlers))
    return plan
