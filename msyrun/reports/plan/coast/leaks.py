"""How much of the fishing outside do the fish that live in reserves still feel?"""

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import first_few, only_if, shorten
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.words import on_average
from msyrun.table import constant, stack

MOST_NAMED = 6
OVER_ALL = (
    "A leak over 100% means that they are fished harder than the average fish outside: they roam "
    "into hard-fished ground near the reserves, while many of the others live where few boats go."
)


def leaks(answered: Answers) -> Finding:
    planner = answered.planner
    fishery, stay = planner.fishery, _assumed_to_stay(planner)
    advice = [f"{line} If they roam, give home_range_km." for line in stay]
    if fishery.roaming is None:
        return Finding(advice, caveats=stay)
    plan = planner.chosen.details["leaks"]["leak"]
    found = [("plan", "", plan)]
    if planner.today:
        found.append(("today", "", fishery.leak(planner.today.effort, planner.existing)[0]))
    found += [
        ("proposal", name, solved.details["leaks"]["leak"])
        for (name, kind), solved in answered.proposals.plans.items()
        if kind == planner.stated.fishers and solved.exists
    ]
    labels, count = planner.point.detail_labels("stocks"), len(plan)
    table = stack(
        [
            {"closures": constant(closures, count), "proposal": constant(name, count)}
            | labels
            | {"leak": leak}
            for closures, name, leak in found
        ]
    )
    return Finding(_described(planner, plan) + advice, [], {"leaks": table}, caveats=stay)


def _described(planner: Planner, leak: Array) -> list[str]:
    by_scenario, stocks = leak.reshape(-1, planner.fishery.stocks), planner.point.stock_names()
    mean = planner.fishery.probability[0] @ by_scenario
    known = [stock for stock in np.argsort(-mean, kind="stable") if np.isfinite(mean[stock])]
    if not known:
        return []
    where = "plan's unfished patches" if planner.is_by_patch else "reserves"
    start = f"Fish that live in the {where} still feel"
    why = [OVER_ALL] if round(mean[known[0]], 2) > 1 else []
    if len(stocks) == 1:
        share = percent(mean[0])
        return [f"{start} {share} of the fishing pressure outside{on_average(planner)}.", *why]
    each = [f"{shorten(stocks[stock])} {percent(mean[stock])}" for stock in known]
    shares = ", ".join(each[:MOST_NAMED]) + only_if(len(each) > MOST_NAMED, ", and the rest less")
    return [f"{start} part of the fishing pressure outside{on_average(planner)}: {shares}.", *why]


def _assumed_to_stay(planner: Planner) -> list[str]:
    stocks, members = planner.point.stock_names(), planner.point.populations()
    without = [
        name
        for index, name in enumerate(stocks)
        if all(p.home_range is p.home_range_km is None for p in members[index :: len(stocks)])
    ]
    if not (without and planner.point.derived.map):
        return []
    whose = only_if(len(without) < len(stocks), f" of {first_few(without)}")
    return [f"Adults{whose} are assumed to stay in their patch."]
