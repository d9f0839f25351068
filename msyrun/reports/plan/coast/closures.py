"""What the plan's closures and each proposal give, under each kind of fishers."""

import numpy as np

from msyrun.errors import only_if, shorten
from msyrun.experiments.coast.choices import PLAN
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import Fishers
from msyrun.planning.closures import EXISTING
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast import words
from msyrun.reports.plan.coast.findings import OUTCOME, Finding, rows
from msyrun.reports.plan.coast.words import kind_of, mean_or_worst, on_average, plainly
from msyrun.solvers.coast.course import gain

ONLY_BY_THE_MODEL = (
    "A rival closes as much habitat as its proposal, and leaves every stock as much biomass. It is "
    "better only by what the model counts, and a proposal may have other aims."
)


def fishers(answered: Answers) -> Finding:
    """What if the fishers choose their own effort, within the patches that the plan fishes?"""
    planner, plans = answered.planner, answered.around_the_plan
    if planner.is_a_package:
        return Finding()
    listed = [({"closures": name, "fishers": kind.name}, p) for (name, kind), p in plans.items()]
    lines = {
        kind: _around_the_plan(planner, kind, plan, plans.get((EXISTING, kind)))
        for (name, kind), plan in plans.items()
        if name == PLAN and (kind.moves or planner.draws_reserves)
    }
    stated = planner.stated.fishers
    asked = [lines.pop(stated)] if stated != planner.own_rules.fishers else []
    caveats = _if_unmanaged(planner, plans[PLAN, planner.compared_fishers])
    return Finding(asked, list(lines.values()), {"fishers": rows(listed, OUTCOME)}, {}, caveats)


def _if_unmanaged(planner: Planner, plan: Solved) -> list[str]:
    """A plan that sets the effort needs more than its closures."""
    closes_some = planner.chosen["profit"] > 0 and planner.new_closures.any()
    if planner.compared_fishers == planner.own_rules.fishers or not closes_some:
        return []
    start = f"With its closures alone and {kind_of(planner, planner.compared_fishers)}, the plan"
    if not plan.exists:
        return [f"{start} has no answer."]
    breaks = only_if(planner.broken(plan), " and breaks a floor")
    return [
        f"{start} earns {words.money(planner, plan['profit'])}{mean_or_worst(planner)}{breaks}."
    ]


def _result(planner: Planner, plan: Solved) -> str:
    return (
        f"the profit is {readable(plan['profit'])}{mean_or_worst(planner)}, the "
        f"catch {readable(plan['catch'])}{on_average(planner)} and the biomass "
        f"{percent(plan['biomass_share'])} of unfished{on_average(planner)}"
    )


def _around_the_plan(planner: Planner, kind: Fishers, plan: Solved, without: Solved | None) -> str:
    where = "in only the patches that the plan fishes"
    where = "around these reserves" if planner.draws_reserves else where
    start = f"With {kind_of(planner, kind)} {where},"
    if not plan.exists:
        return f"{start} there is no answer: {plan.message}."
    line = f"{start} {_result(planner, plan)}."
    if without is not None:
        line += f" In all that are open today, {_result(planner, without)}."
    return line + plainly(plan.notes, " Note:")


def proposals(answered: Answers) -> Finding:
    """How good is each, beside the best plan that closes as much, or beside its rival?"""
    planner, networks, (plans, bests) = answered.planner, answered.networks, answered.proposals
    listed, answer, remarks, failures = [], [], [], []
    noted: dict[str, list[str]] = {}
    for (name, kind), plan in plans.items():
        share = planner.habitat_share(planner.proposals[name].closed[0])
        best, bound = (not kind.moves and bests.get(name)) or (np.nan, np.nan)
        row = {"proposal": name, "fishers": kind.name, "closed_habitat": share}
        row |= {"best_closing_as_much": best, "best_closing_as_much_bound": bound}
        line = _proposal(planner, shorten(name), share, kind, plan, best)
        failures += [line] if kind == planner.compared_fishers and not plan.exists else []
        if networks:
            rival = networks.rivals.get(name) if kind == planner.stated.fishers else None
            row |= {f"rival_{n}": (rival or Solved())[n] for n in ("profit", "revenue")}
            line += _beside_its_rival(planner.aim, plan, rival) if rival else ""
        listed.append((row, plan))
        if kind == planner.stated.fishers or not plan.exists:
            answer.append(line)
        elif not (kind.moves or networks):
            remarks.append(line)
        elif plan.notes:
            said = plainly(plan.notes, f"with {kind_of(planner, kind)}:")
            noted.setdefault(said, []).append(shorten(name))
    remarks += [f"{', '.join(names)}, {said}" for said, names in noted.items()]
    answer += [ONLY_BY_THE_MODEL] if networks and networks.rivals else []
    tables = {"proposals": rows(listed, OUTCOME)} if listed else {}
    return Finding(answer, remarks, tables, caveats=failures)


def _proposal(
    planner: Planner, name: str, share: float, kind: Fishers, plan: Solved, best: float
) -> str:
    if not plan.exists:
        return f"{name} has no answer for {kind_of(planner, kind)}: {plan.message}."
    start = f"{name} closes {percent(share)} of the habitat{words.old_ones_included(planner)}."
    if kind.moves or planner.draws_reserves:
        note = plainly(plan.notes, " Note:")
        return f"{start} With {kind_of(planner, kind)}, {_result(planner, plan)}.{note}"
    loss = gain(best, plan["profit"]) / (best or 1)
    finer = only_if(planner.units != "patches" and not planner.has_one_rate, " by patch")
    return (
        f"{start} With effort managed {words.how_managed(planner)} it earns "
        f"{readable(plan['profit'])}{mean_or_worst(planner)}: "
        f"{f'{percent(loss)} less than' if loss else 'as much as'} the best plan found{finer} "
        f"that closes as much{words.within_the_floors(planner)}."
    )


def _beside_its_rival(aim: str, plan: Solved, rival: Solved) -> str:
    if not rival.exists:
        return f" No rival {'exists' if rival.is_proven_impossible else 'was found'}."
    more = gain(rival[aim], plan[aim])
    change = f"{percent(abs(more) / plan[aim])} " if plan[aim] > 0 else ""
    change = f"{change}{'more' if more > 0 else 'less'}" if more else "as much"
    change += only_if(more < 0, ", since it must keep the rules on reserves and the floors")
    return f" Its rival's {aim} is {readable(rival[aim])}: {change}."
