"""What if the inputs are wrong, and which stock sets the limit?"""

import numpy as np

from msyrun.engine.study import Study
from msyrun.errors import first_few, plural, shorten
from msyrun.experiments.coast.landscapes import LEAST_THRESHOLD
from msyrun.experiments.coast.messages import WIDE_GAP
from msyrun.experiments.coast.textbook import thresholds
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.basis import LARGE, Basis, Finding, Question, Solved, gain
from msyrun.table import table_of

# The odds c/(1 − c) of the replacement threshold c are multiplied by these.
ODDS = {"weaker": 3, "stronger": 1 / 3}
LEAST_WEAK_THRESHOLD = 0.05  # Or a steepness near 1 would hardly be doubted at all.


def recruitment(basis: Basis) -> Question:
    """The plan under weaker and stronger recruitment, for a config without `uncertainty`."""
    if len(basis.point.scenarios()) > 1 or not basis.chosen["profit"] > 0:
        return Finding()
    assumed = thresholds(basis.point)
    can_persist, cases = assumed < 1, {"as assumed": assumed}
    wanted: dict[tuple[str, str], Study | Solved] = {}
    for case, factor in ODDS.items():
        odds = factor * np.minimum(assumed, 1)
        least = LEAST_WEAK_THRESHOLD if factor > 1 else LEAST_THRESHOLD
        cases[case] = np.maximum(odds / (odds + 1 - np.minimum(assumed, 1)), least)
        named = zip(basis.names("replacement_threshold"), cases[case], can_persist, strict=True)
        changes = {name: float(value) for name, value, lives in named if lives}
        wanted[case, "own"] = basis.variant(changes | {"effort": basis.patches["effort"]})
        is_quick = basis.work <= LARGE
        wanted[case, "best"] = basis.variant(changes) if is_quick else Solved.impossible("")
    plans = yield wanted
    plans |= {("as assumed", kind): basis.chosen for kind in ("own", "best")}
    rows = []
    for case in "weaker", "as assumed", "stronger":
        own, best = plans[case, "own"], plans[case, "best"]
        meets = own.meets(basis.floors, basis.point.min_reserve)
        threshold = cases[case][can_persist].mean()
        rows.append(
            {"recruitment": case, "replacement_threshold": threshold, "profit": own["profit"]}
            | {"best_profit": np.maximum(best["profit"], own["profit"] if meets else 0)}
            | {name: own[name] for name in ("catch", "biomass_share")}
            | {"meets_floors": meets}
        )
    weaker, _, stronger = rows
    answer = (
        "The gap takes the inputs as exact. If recruitment is weaker than assumed, this plan earns "
        f"{readable(weaker['profit'])}{'' if weaker['meets_floors'] else ' and breaks a floor'}; "
        f"if stronger, {readable(stronger['profit'])}."
    )
    return Finding([answer], [], {"recruitment": table_of(rows)})


def scenarios(basis: Basis) -> Question:
    """The plan in each scenario, beside the best plan for that scenario alone."""
    if "scenarios" not in basis.chosen.details:
        return Finding()
    table, count = basis.chosen.details["scenarios"], len(basis.point.scenarios())
    own, chance = table["profit"], table["probability"]
    if count == 1:
        return Finding(tables={"scenarios": table | {"best_profit": own}})
    wanted = {i: basis.variant({}, mapped=True, rough=False, scenario=i) for i in range(count)}
    plans = yield wanted
    best = np.maximum([plan["profit"] for plan in plans.values()], own)
    bound = np.maximum([plan["profit_bound"] for plan in plans.values()], best)
    # With a wide gap, some of the difference may be had without knowing anything.
    at_most, informed = ("at most ", bound) if basis.chosen["gap"] > WIDE_GAP else ("", best)
    if basis.point.objective == "mean":
        worth, what = chance @ gain(informed, own), "on average"
    else:
        worth, what = gain(informed.min(), own.min()), "in the worst case"
    share = f" ({percent(worth / profit)})" if (profit := basis.chosen["profit"]) > 0 else ""
    answer = [
        f"Over the {count} scenarios it earns from {readable(own.min())} (scenario "
        f"{own.argmin() + 1}) to {readable(own.max())} (scenario {own.argmax() + 1}).",
        f"Knowing the true scenario would add {at_most}{readable(worth)} a year {what}{share}.",
    ]
    by_patch, efforts = {}, [plan.effort for plan in plans.values() if plan.effort is not None]
    if efforts:
        closing = np.sum([effort == 0 for effort in efforts], axis=0)
        by_patch = {"scenarios_closing": closing, "always_closed": closing == count}
        sure = (closing == count) & ~basis.point.closed_patches()
        names = first_few([shorten(label, 24) for label in basis.patches["patch"][sure]])
        idle = np.sum(sure & np.all([plan.not_worth_fishing for plan in plans.values()], axis=0))
        answer.append(
            f"Every scenario's own best plan leaves {plural(int(sure.sum()), 'patch', 'patches')} "
            f"now open unfished, with {percent(basis.habitat_share(sure))} of the habitat: {names}."
            + f" Of those, {plural(int(idle), 'is', 'are')} never worth fishing."
            * bool(idle)
            if sure.any()
            else "No patch now open is left unfished by every scenario's own best plan."
        )
    columns = {"best_profit": best, "best_profit_bound": bound}
    return Finding(answer, [], {"scenarios": table | columns}, by_patch)


def limiting_stock(basis: Basis) -> Question:
    """What each stock's floor costs: the gain from lifting it alone."""
    if "stocks" not in basis.chosen.details:
        return Finding()
    stocks, names = basis.point.stock_names(), basis.names("min_biomass")
    floors, profit = basis.floors[: len(stocks)], basis.chosen["profit"]
    wanted = {
        index: basis.variant({name: 0}, rough=False) if floors[index] else basis.chosen
        for index, name in enumerate(names)
    }
    lifted = (yield wanted).values()
    cost = np.maximum([gain(plan["profit"], profit) for plan in lifted], 0)
    shares = np.nan_to_num(basis.chosen.shares, nan=np.inf).reshape(-1, len(stocks))
    least = shares.min(axis=0)
    limits = {"stock": np.array(stocks, dtype=object), "min_biomass": floors}
    limits |= {"least_share": np.where(least < np.inf, least, np.nan)}
    limits |= {"scenario": shares.argmin(axis=0) + 1, "floor_cost": cost}
    is_limited = cost.max() > 0
    stock = int(cost.argmax() if is_limited else least.argmin())
    where = f" in scenario {limits['scenario'][stock]}" * (len(shares) > 1)
    name, left = shorten(stocks[stock]), f"{percent(limits['least_share'][stock])}{where}"
    if is_limited:
        line = (
            f"The limiting stock is {name}, which keeps {left}. Its floor of "
            f"{percent(floors[stock])} costs {readable(cost[stock])} a year{basis.mean_or_worst}."
        )
    else:
        cause = "Lifting any one floor gains nothing" if floors.any() else "No stock has a floor"
        line = f"{cause}. The most depleted is {name}, which keeps {left} of its unfished biomass."
    table = basis.chosen.details["stocks"]
    is_news = len(stocks) > 1 or is_limited
    return Finding(
        [line] * bool(is_news), [line] * (not is_news), {"stocks": table, "floors": limits}
    )
