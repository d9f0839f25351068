"""What is today's fishery like, in the model's own terms?"""

import numpy as np

from msyrun.models.outcome import Equilibrium
from msyrun.reports.plan.coast.findings import Finding, plainly
from msyrun.reports.plan.coast.planner import Planner


def today(planner: Planner) -> Finding:
    """The depletion and the landings are solved for afresh, and not copied from the facts."""
    if not planner.today:
        return Finding()
    fishery, state = planner.fishery, Equilibrium.of(planner.fishery, planner.today.effort)
    recruits = fishery.unfished.recruits[0].sum(axis=1)
    table = planner.point.detail_labels("stocks") | {
        "catchability": fishery.catchability,
        "unfished_recruits": recruits,
        "depletion": state.spawning_share[0],
        "landings": state.catch[0].sum(axis=1),
        "cost": np.repeat(fishery.cost[0].sum(axis=1) / fishery.area.sum(), fishery.stocks),
        "max_effort": np.full(len(recruits), planner.rules.max_effort),
    }
    caveats = ["Today is taken to be an equilibrium.", *map(plainly, planner.today.cautions())]
    return Finding(tables={"today": table}, caveats=caveats)
