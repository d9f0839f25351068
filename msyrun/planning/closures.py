"""What follows from given closures, the plan's or a proposal's, under each kind of fishers?"""

from typing import NamedTuple

from msyrun.experiments.coast.choices import PLAN, PROPOSAL
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import MANAGED, Fishers
from msyrun.planning.choices import Choices
from msyrun.planning.managements import Tradeoffs
from msyrun.planning.planner import Inquiry, Planner, Wanted
from msyrun.solvers.coast.floors import MinReserve

EXISTING = "existing"
ByFishers = dict[tuple[str, Fishers], Solved]  # By the name of the closures, and the fishers.


class Proposals(NamedTuple):
    """`best` has the profit and the bound of the best plan that closes as much as each."""

    plans: ByFishers
    best: dict[str, tuple[float, float]]


def around_the_plan(planner: Planner) -> Inquiry[ByFishers]:
    """The plan's closures alone, and the existing ones if those are fewer."""
    closures = {PLAN: planner.closed}
    if (planner.closed & ~planner.barred).any():
        closures[EXISTING] = planner.rules.closed
    wanted = {
        (name, fishers): planner.around(closed, fishers, mapped=name == PLAN)
        for name, closed in closures.items()
        for fishers in planner.kinds_of_fishers
        if fishers.moves or name == PLAN
    }
    return (yield wanted | {(PLAN, planner.own_rules.fishers): planner.chosen})


def proposals(planner: Planner, choices: Choices, curves: Tradeoffs) -> Inquiry[Proposals]:
    """Beside drawn reserves a proposal has its rival, and so no best plan."""
    mapped = planner.compared_fishers, planner.own_rules.fishers
    wanted = {
        (name, fishers): planner.around(closed, fishers, mapped=fishers in mapped)
        for name, closed in planner.proposals.items()
        for fishers in planner.kinds_of_fishers
    }
    judged = (each for each in choices.listed if each.kind == PROPOSAL)
    plans = yield wanted | {(each.proposal, each.fishers): each.plan for each in judged}
    floors = {
        name: MinReserve(min(max(planner.habitat_share(closed), planner.point.min_reserve), 1))
        for name, closed in planner.proposals.items()
        if plans[name, MANAGED].exists and not planner.draws_reserves
    }
    found = yield {floor: _closing_as_much(planner, floor) for floor in floors.values()}
    # Any plan found so far that keeps the same rules counts too.
    known = [*found.values(), *(plans[name, MANAGED] for name in floors)]
    known += [plan for (axis, _), plan in curves.items() if axis == "min_reserve"]
    best = {}
    for name, floor in floors.items():
        profit = max(p["profit"] for p in known if p.exists and not planner.broken(p, [floor]))
        best[name] = profit, max(profit, found[floor]["profit_bound"])
    return Proposals(plans, best)


def _closing_as_much(planner: Planner, floor: MinReserve) -> Wanted:
    """Like a proposal, it may close any patches, whatever the plan's units."""
    if planner.units == "patches" and not planner.broken(planner.chosen, [floor]):
        return planner.chosen
    rules = planner.managed("patches", "uniform" if planner.has_one_rate else "fine")
    return planner.variant(rules.with_floor(floor))
