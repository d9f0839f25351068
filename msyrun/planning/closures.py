"""What follows from given closures, the plan's or a proposal's, under each kind of fishers?"""

from dataclasses import replace
from typing import NamedTuple

from msyrun.experiments.coast.choices import PLAN, PROPOSAL
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import MANAGED, Fishers
from msyrun.models.package import Package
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
    if planner.is_a_package:
        return {(PLAN, planner.stated.fishers): planner.chosen}
    closures = {PLAN: replace(planner.stated.package, closed=planner.closed[None])}
    if (planner.closed & ~planner.barred).any():
        closures[EXISTING] = planner.stated.package
    wanted = {
        (name, fishers): planner.under(package, fishers, mapped=name == PLAN)
        for name, package in closures.items()
        for fishers in planner.kinds_of_fishers
        if fishers.moves or name == PLAN
    }
    return (yield wanted | {(PLAN, planner.own_rules.fishers): planner.chosen})


def proposals(planner: Planner, choices: Choices, curves: Tradeoffs) -> Inquiry[Proposals]:
    """Beside drawn reserves a proposal has its rival, and so no best plan."""
    mapped = planner.compared_fishers, planner.own_rules.fishers
    wanted = {
        (name, fishers): planner.proposal(name, fishers, mapped=fishers in mapped)
        for name, package in planner.proposals.items()
        for fishers in planner.kinds_of_fishers
        if _can_follow(fishers, package)
    }
    judged = (each for each in choices.listed if each.kind == PROPOSAL)
    plans = yield wanted | {(each.proposal, each.fishers): each.plan for each in judged}
    least = planner.point.min_reserve
    floors = {
        name: MinReserve(min(max(planner.habitat_share(own.closed[0]), least), 1))
        for name, own in planner.proposals.items()
        if planner.is_by_patch and plans.get((name, MANAGED), Solved()).exists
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


def _can_follow(fishers: Fishers, package: Package) -> bool:
    is_sizable = fishers.is_sized or fishers.has_habits
    return (is_sizable or not package.resizes) and (fishers.moves or package.catch_limit is None)


def _closing_as_much(planner: Planner, floor: MinReserve) -> Wanted:
    """Like a proposal, it may close any patches, whatever the plan's units."""
    if planner.units == "patches" and not planner.broken(planner.chosen, [floor]):
        return planner.chosen
    rules = planner.managed("patches", "uniform" if planner.has_one_rate else "fine")
    return planner.variant(rules.with_floor(floor))
