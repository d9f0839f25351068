"""What if the inputs are wrong, and which stock sets the limit?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import first_few, plural, shorten
from msyrun.experiments.coast.choice_names import TODAY
from msyrun.experiments.coast.efforts import WIDE_GAP
from msyrun.experiments.coast.question import fitted_rules
from msyrun.models.fishery import LEAST_THRESHOLD, Fishery, Population
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.choices import Choice, Choices
from msyrun.reports.plan.coast.findings import Finding, Inquiry, Solved, Wanted, gain
from msyrun.reports.plan.coast.planner import LARGE, Planner
from msyrun.solvers.coast.floors import MinBiomass, MinSpawning, StockFloor
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.today import OutOfReach, Today
from msyrun.table import table_of

# The odds c/(1 − c) of the replacement threshold c are multiplied by these.
ODDS = {"weaker": 3, "stronger": 1 / 3}
COUNTED: dict[type[StockFloor], str] = {MinSpawning: "eggs", MinBiomass: "biomass"}
OUT_OF_REACH, UNSETTLED = "today's facts cannot be fitted", "the fit to today did not converge"
LEAST_WEAK_THRESHOLD = 0.05  # Or a steepness near 1 would hardly be doubted at all.


def recruitment(planner: Planner, choices: Choices) -> Inquiry:
    """The winner under weaker and stronger recruitment, for a config without `uncertainty`.

    A fitted today earns the same under any recruitment, so in its place the plan is tried.
    """
    winner = tried = choices.winner
    if winner.plan.effort is None or (winner.kind == TODAY and planner.point.is_fitted):
        tried = choices.plan
    if len(planner.point.scenarios()) > 1 or not tried.plan[planner.aim] > 0:
        return Finding()
    assumed = np.concatenate([each.replacement_threshold for each in planner.fishery.populations])
    can_persist, cases = assumed < 1, {"as assumed": assumed}
    for case, factor in ODDS.items():
        odds = factor * np.minimum(assumed, 1)
        least = LEAST_WEAK_THRESHOLD if factor > 1 else LEAST_THRESHOLD
        cases[case] = np.maximum(odds / (odds + 1 - np.minimum(assumed, 1)), least)
    changed = [_with_thresholds(planner.fishery, cases[case], can_persist) for case in ODDS]
    wanted: dict[tuple[str, str], Wanted] = {}
    for case, today in zip(ODDS, _as_today(planner, changed), strict=True):
        wanted[case, "best"] = Solved.impossible("")
        if isinstance(today, Exception):
            is_unreachable = isinstance(today, OutOfReach)
            wanted[case, "own"] = Solved.impossible(OUT_OF_REACH if is_unreachable else UNSETTLED)
            continue
        following, own = (
            _limited(each, today) for each in (_following(planner, tried), planner.own_rules)
        )
        wanted[case, "own"] = planner.variant(following, today.fishery)
        if planner.work <= LARGE and planner.aim == "profit":
            wanted[case, "best"] = planner.variant(own, today.fishery)
    plans = yield wanted
    plans |= {("as assumed", "own"): tried.plan, ("as assumed", "best"): planner.chosen}
    rows = []
    for case in "weaker", "as assumed", "stronger":
        own_plan, best = plans[case, "own"], plans[case, "best"]
        meets = not planner.broken_floors(own_plan) and bool(np.isfinite(own_plan["profit"]))
        threshold, profit = cases[case][can_persist].mean(), own_plan["profit"]
        rows.append(
            {"recruitment": case, "replacement_threshold": threshold, "profit": profit}
            | {"best_profit": np.maximum(best["profit"], profit if meets else 0)}
            | {name: own_plan[name] for name in ("catch", "biomass_share")}
            | {"meets_floors": meets, "least_spawning_share": own_plan["least_spawning_share"]}
            | {"choice": tried.name}
        )
    weaker, stronger = (plans[case, "own"] for case in ODDS)
    subject = f"{tried.title} {'earns' if planner.aim == 'profit' else 'lands'} "
    again = subject if np.isnan(weaker["profit"]) else ""
    answer = (
        "Recruitment is seldom known well: if it is weaker than assumed, "
        f"{'with the same facts today, ' * planner.point.is_fitted}"
        f"{_under_doubt(planner, weaker, subject)}; if stronger, "
        f"{_under_doubt(planner, stronger, again)}."
    )
    tables = {"recruitment": table_of(rows)}
    return (
        Finding(tables=tables, caveats=[answer])
        if tried is winner
        else Finding([answer], [], tables)
    )


def _following(planner: Planner, choice: Choice) -> Rules:
    """The choice, held fixed: its efforts, or its reserves and the size of its fleet."""
    rules = replace(planner.rules, closed=choice.closed, fishers=choice.fishers)
    if choice.fishers == "managed":
        return replace(rules, effort=choice.plan.efforts)
    return replace(rules, total_effort=np.array([choice.plan["fleet_size"]]))


def _as_today(planner: Planner, fisheries: list[Fishery]) -> Sequence[Today | Exception]:
    """Each fitted to today's facts, if there are any, or else why it cannot be."""
    if not (planner.today and planner.today.facts):
        return [Today(each, np.zeros(0)) for each in fisheries]
    return planner.fitted(fisheries, planner.today.facts)


def _limited(rules: Rules, today: Today) -> Rules:
    """Steps of effort keep the limit that they were checked against."""
    return rules if rules.effort_step else fitted_rules(rules, today)


def _under_doubt(planner: Planner, plan: Solved, verb: str) -> str:
    if np.isnan(plan["profit"]):
        return plan["message"] or "there is no answer"
    amount = readable(plan["profit" if planner.aim == "profit" else "catch"])
    return f"{verb}{amount}{' and breaks a floor' if planner.broken_floors(plan) else ''}"


def _with_thresholds(fishery: Fishery, thresholds: Array, is_changed: Array) -> Fishery:
    def changed(stock: int, population: Population) -> Population:
        return (
            replace(population, threshold=thresholds[[stock]]) if is_changed[stock] else population
        )

    return fishery.with_stocks(changed)


def scenarios(planner: Planner, winner: Choice) -> Inquiry:
    """The plan in each scenario, beside the best plan for that scenario alone."""
    if "scenarios" not in planner.chosen.details:
        return Finding()
    table, count = planner.chosen.details["scenarios"], len(planner.point.scenarios())
    own, chance = table["profit"], table["probability"]
    if count == 1:
        return Finding(tables={"scenarios": table | {"best_profit": own}})
    verb, amount = ("earns", "profit") if planner.aim == "profit" else ("lands", "catch")
    spread = _across(f"the plan {verb}", table[amount])
    caveats = [_across(f"{winner.title} {verb}", winner.plan.details["scenarios"][amount])]
    if planner.aim != "profit":
        return Finding([spread], [], {"scenarios": table}, caveats=caveats)
    wanted = {
        i: planner.variant(fishery=planner.fishery.in_scenario(i), mapped=True, rough=False)
        for i in range(count)
    }
    plans = yield wanted
    best = np.fmax([plan["profit"] for plan in plans.values()], own)
    bound = np.maximum([plan["profit_bound"] for plan in plans.values()], best)
    # With a wide gap, some of the difference may be had without knowing anything.
    at_most, informed = ("at most ", bound) if planner.chosen["gap"] > WIDE_GAP else ("", best)
    if planner.draws_reserves:
        at_most, informed = "about ", best
    if planner.point.objective == "mean":
        worth, what = chance @ gain(informed, own), "on average"
    else:
        worth, what = gain(informed.min(), own.min()), "in the worst case"
    share = f" ({percent(worth / profit)})" if (profit := planner.chosen["profit"]) > 0 else ""
    answer = [
        spread,
        f"Knowing the true scenario would add {at_most}{readable(worth)} a year {what}{share}.",
    ]
    by_patch, mapped = {}, [plan for plan in plans.values() if plan.effort is not None]
    if mapped:
        closing = np.sum([plan.effort == 0 for plan in mapped], axis=0)
        by_patch = {"scenarios_closing": closing, "always_closed": closing == count}
        sure = (closing == count) & ~planner.barred
        names = first_few([shorten(label, 24) for label in planner.patches["patch"][sure]])
        idle = np.sum(sure & np.all([plan.not_worth_fishing for plan in mapped], axis=0))
        answer.append(
            f"Every scenario's own best plan leaves {plural(int(sure.sum()), 'patch', 'patches')} "
            f"now open unfished, with {percent(planner.habitat_share(sure))} of the habitat: "
            f"{names}."
            + f" Of those, {plural(int(idle), 'is', 'are')} never worth fishing."
            * bool(idle)
            if sure.any()
            else "No patch now open is left unfished by every scenario's own best plan."
        )
    columns = {"best_profit": best, "best_profit_bound": bound}
    return Finding(answer, [], {"scenarios": table | columns}, by_patch, caveats=caveats)


def _across(verb: str, values: Array) -> str:
    if readable(values.min()) == readable(values.max()):
        return f"In each of the {len(values)} scenarios {verb} {readable(values[0])}."
    return (
        f"Over the {len(values)} scenarios {verb} from {readable(values.min())} (scenario "
        f"{values.argmin() + 1}) to {readable(values.max())} (scenario {values.argmax() + 1})."
    )


def limiting_stock(planner: Planner) -> Inquiry:
    """What each stock's floors cost: the gain from lifting them alone."""
    if "stocks" not in planner.chosen.details:
        return Finding()
    stocks, profit = planner.point.stock_names(), planner.chosen[planner.aim]
    floors = {kind: planner.floor(kind)[: len(stocks)] for kind in COUNTED}
    wanted: dict[int, Wanted] = dict.fromkeys(range(len(stocks)), planner.chosen)
    for stock in np.flatnonzero(np.any(list(floors.values()), axis=0)).tolist():
        rules = planner.own_rules
        for kind, own in floors.items():
            rules = rules.with_floor(kind(tuple(own * (np.arange(len(stocks)) != stock))))
        wanted[stock] = planner.variant(rules, rough=False)
    lifted = (yield wanted).values()
    cost = np.maximum([gain(plan[planner.aim], profit) for plan in lifted], 0)
    shares = {kind: planner.chosen.shares(kind(())).reshape(-1, len(stocks)) for kind in COUNTED}
    least = {kind: np.fmin.reduce(each) for kind, each in shares.items()}
    weakest = {
        kind: np.nan_to_num(each, nan=np.inf).argmin(axis=0) + 1 for kind, each in shares.items()
    }
    limits = {"stock": np.array(stocks, dtype=object), "min_biomass": floors[MinBiomass]}
    limits |= {"least_share": least[MinBiomass], "scenario": weakest[MinBiomass]}
    limits |= {"floor_cost": cost, "min_spawning": floors[MinSpawning]}
    limits |= {"least_spawning_share": least[MinSpawning]}
    is_limited = cost.max() > 0
    stock = int(
        cost.argmax() if is_limited else np.nan_to_num(least[MinSpawning], nan=np.inf).argmin()
    )
    kind = min(COUNTED, key=lambda kind: least[kind][stock] - (floors[kind][stock] or -np.inf))
    kind = kind if is_limited else MinSpawning
    where = f" in scenario {weakest[kind][stock]}" if len(shares[kind]) > 1 else ""
    name = shorten(stocks[stock])
    kept = f"{percent(least[kind][stock])} of its unfished {COUNTED[kind]}{where}"
    if is_limited:
        line = (
            f"The limiting stock is {name}, which keeps {kept}. Its floor of "
            f"{percent(floors[kind][stock])} costs {readable(cost[stock])} a year"
            f"{planner.mean_or_worst}."
        )
    else:
        cause = "No stock has a floor"
        if any(each.any() for each in floors.values()):
            cause = "Lifting any one floor gains nothing"
        line = f"{cause}. The most depleted is {name}, which keeps {kept}."
    tables = {"stocks": planner.chosen.details["stocks"], "floors": limits}
    return (
        Finding([line], [], tables)
        if len(stocks) > 1 or is_limited
        else Finding([], [line], tables)
    )
