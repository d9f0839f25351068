"""What the plan gives if the inputs are wrong, and which stock sets the limit."""

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import first_few, only_if, plural, shorten
from msyrun.experiments.coast.efforts import WIDE_GAP
from msyrun.experiments.coast.solved import Solved
from msyrun.planning.choices import Choice
from msyrun.planning.doubts import Case
from msyrun.planning.paths import totals
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, rounded
from msyrun.reports.plan.coast.findings import Finding, rows
from msyrun.reports.plan.coast.verdict import worth_beside_today
from msyrun.reports.plan.coast.words import mean_or_worst, title
from msyrun.solvers.coast.course import Course, gain
from msyrun.solvers.coast.floors import MinBiomass, MinSpawning, StockFloor

COUNTED: dict[type[StockFloor], str] = {MinSpawning: "eggs", MinBiomass: "biomass"}
TOTALS = "profit", "catch", "biomass_share", "least_spawning_share"
# Open access leaves no profit to speak of.
VERB_AND_TOTAL = {"profit": ("earns", "profit"), "revenue": ("lands", "catch")}


def recruitment(answered: Answers) -> Finding:
    if not answered.recruitment:
        return Finding()
    planner, (tried, cases), listed = answered.planner, answered.recruitment, []
    for name, case in cases.items():
        meets = case.own.exists and not planner.broken(case.own, planner.rules.floors)
        row = {"recruitment": name, "choice": tried.name, "replacement_threshold": case.value}
        if planner.is_a_package:
            row["change"] = _course(planner, case).change
        else:
            row["best_profit"] = np.maximum(case.best["profit"], case.own["profit"] if meets else 0)
        listed.append((row | {"meets_floors": meets}, case.own))
    weaker, stronger = _under_doubt(planner, tried, cases["weaker"], cases["stronger"])
    facts = only_if(planner.point.is_fitted, "with the same facts today, ")
    line = f"Recruitment is seldom known well: if it is weaker than assumed, {facts}{weaker}"
    line += f"; if stronger, {stronger}."
    answer, caveats = ([], [line]) if tried is answered.choices.winner else ([line], [])
    return Finding(answer, [], {"recruitment": rows(listed, TOTALS)}, caveats=caveats)


def responsiveness(answered: Answers) -> Finding:
    if not (cases := answered.responsiveness):
        return Finding()
    planner, winner = answered.planner, answered.choices.winner
    listed = [
        (
            {"responsiveness": power, "choice": winner.name, "change": _course(planner, c).change},
            c.own,
        )
        for power, c in cases.items()
    ]
    least, most = _under_doubt(planner, winner, *cases.values())
    line = f"If fishers keep to their pattern, {least}; if they chase every gain, {most}."
    caveats = [line] if not least.endswith(most) else []
    return Finding([], [], {"responsiveness": rows(listed, TOTALS)}, caveats=caveats)


def _course(planner: Planner, case: Case) -> Course:
    if not (case.own.years and case.carrying_on.years):
        return Course()
    own, usual = (totals(each)[planner.aim] for each in (case.own.years, case.carrying_on.years))
    return Course.of(own, usual, planner.point.discount_rate)


def _under_doubt(planner: Planner, tried: Choice, *cases: Case) -> list[str]:
    """How it fares in each. Only the first that has an answer names it."""
    verb, total = VERB_AND_TOTAL[planner.aim]
    is_for_value, said = planner.point.aims_at_present_value, []
    start, end = f"{title(tried)} {'is worth' if is_for_value else verb} ", " than carrying on"
    for case in cases:
        if not case.own.exists:
            said.append("; ".join(note.plain or note.text for note in case.own.notes))
            continue
        amount = rounded(case.own[total])
        if is_for_value and not case.carrying_on.exists:
            said.append("carrying on does not settle")
            continue
        if is_for_value:
            worth = worth_beside_today(planner, _course(planner, case))
            amount = worth.removesuffix(" than").removesuffix(" as") + end
        breaks = only_if(planner.broken(case.own, planner.rules.floors), " and breaks a floor")
        in_time = f", and the chance of rebuilding in time is {percent(case.chance)}"
        said.append(start + amount + breaks + only_if(case.chance >= 0, in_time))
        start = end = ""
    return said


def scenarios(answered: Answers) -> Finding:
    """The plan in each scenario, beside the best plan for that scenario alone."""
    planner, plans, winner = answered.planner, answered.scenarios_alone, answered.choices.winner
    if not planner.point.lists_stocks:
        return Finding()
    table = planner.point.detail_labels("scenarios") | planner.chosen.details["scenarios"]
    if len(own := table["profit"]) == 1:
        return Finding(tables={"scenarios": table | {"best_profit": own}})
    verb, total = VERB_AND_TOTAL[planner.aim]
    answer = [_across(f"the plan {verb}", table[total])]
    caveats = [_across(f"{title(winner)} {verb}", winner.plan.details["scenarios"][total])]
    if not plans:
        return Finding(answer, [], {"scenarios": table}, caveats=caveats)
    best = np.fmax([plan["profit"] for plan in plans], own)
    bound = np.maximum([plan["profit_bound"] for plan in plans], best)
    # With a wide gap, some of the difference may be had without knowing anything.
    at_most, informed = ("at most ", bound) if planner.chosen["gap"] > WIDE_GAP else ("", best)
    if planner.draws_reserves:
        at_most, informed = "about ", best
    worth, what = table["probability"] @ gain(informed, own), "on average"
    if planner.rules.worst_case:
        worth, what = gain(informed.min(), own.min()), "in the worst case"
    share = f" ({percent(worth / profit)})" if (profit := planner.chosen["profit"]) > 0 else ""
    answer.append(
        f"Knowing the true scenario would add {at_most}{rounded(worth)} a year {what}{share}."
    )
    by_patch = {}
    if mapped := [plan for plan in plans if plan.effort is not None]:
        closing = np.sum([plan.effort == 0 for plan in mapped], axis=0)
        by_patch = {"scenarios_closing": closing, "always_closed": closing == len(plans)}
        answer.append(_always_closed(planner, mapped, by_patch["always_closed"] & ~planner.barred))
    table |= {"best_profit": best, "best_profit_bound": bound}
    return Finding(answer, [], {"scenarios": table}, by_patch, caveats)


def _always_closed(planner: Planner, plans: list[Solved], patches: Array) -> str:
    if not patches.any():
        return "No patch now open is left unfished by every scenario's own best plan."
    names = first_few(
        [shorten(each, 24) for each in planner.point.patch_columns()["patch"][patches]]
    )
    idle = int(np.sum(patches & np.all([plan.not_worth_fishing for plan in plans], axis=0)))
    return (
        f"Every scenario's own best plan leaves {plural(int(patches.sum()), 'patch', 'patches')} "
        f"now open unfished, with {percent(planner.habitat_share(patches))} of the habitat: "
        f"{names}."
    ) + only_if(idle, f" Of those, {plural(idle, 'is', 'are')} never worth fishing.")


def _across(verb: str, values: Array) -> str:
    if rounded(values.min()) == rounded(values.max()):
        return f"In each of the {len(values)} scenarios {verb} {rounded(values[0])}."
    return (
        f"Over the {len(values)} scenarios {verb} from {rounded(values.min())} (scenario "
        f"{values.argmin() + 1}) to {rounded(values.max())} (scenario {values.argmax() + 1})."
    )


def limiting_stock(answered: Answers) -> Finding:
    """What each stock's floors cost: the gain from lifting them alone."""
    planner, chosen = answered.planner, answered.planner.chosen
    if not planner.point.lists_stocks:
        return Finding()
    by_stock = planner.point.detail_labels("stocks") | chosen.details["stocks"]
    if not answered.floors_lifted:
        return Finding(tables={"stocks": by_stock})
    stocks, aim = planner.point.stock_names(), planner.aim
    floors = {kind: planner.floor(kind)[: len(stocks)] for kind in COUNTED}
    cost = np.maximum([gain(plan[aim], chosen[aim]) for plan in answered.floors_lifted], 0)
    shares = {kind: chosen.shares(kind(())).reshape(-1, len(stocks)) for kind in COUNTED}
    least = {kind: np.fmin.reduce(each) for kind, each in shares.items()}
    weakest = {k: np.nan_to_num(each, nan=np.inf).argmin(axis=0) + 1 for k, each in shares.items()}
    limits = {"stock": np.array(stocks, dtype=object), "min_biomass": floors[MinBiomass]}
    limits |= {"least_share": least[MinBiomass], "scenario": weakest[MinBiomass]}
    limits |= {"floor_cost": cost, "min_spawning": floors[MinSpawning]}
    limits |= {"least_spawning_share": least[MinSpawning]}

    def keeps(stock: int, kind: type[StockFloor]) -> str:
        where = only_if(len(shares[kind]) > 1, f" in scenario {weakest[kind][stock]}")
        kept = f"{percent(least[kind][stock])} of its unfished {COUNTED[kind]}{where}"
        return f"{shorten(stocks[stock])}, which keeps {kept}"

    if is_limited := cost[stock := int(cost.argmax())] > 0:
        kind = min(COUNTED, key=lambda kind: least[kind][stock] - (floors[kind][stock] or -np.inf))
        line = (
            f"The limiting stock is {keeps(stock, kind)}. Its floor of "
            f"{percent(floors[kind][stock])} costs {rounded(cost[stock])} a year"
            f"{mean_or_worst(planner)}."
        )
    else:
        has_floors = np.any(list(floors.values()))
        cause = "Lifting any one floor gains nothing" if has_floors else "No stock has a floor"
        stock = int(np.nan_to_num(least[MinSpawning], nan=np.inf).argmin())
        line = f"{cause}. The most depleted is {keeps(stock, MinSpawning)}."
    answer, remarks = ([line], []) if len(stocks) > 1 or is_limited else ([], [line])
    return Finding(answer, remarks, {"stocks": by_stock, "floors": limits})
