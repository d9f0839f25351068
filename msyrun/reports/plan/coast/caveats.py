"""What to doubt about the verdict. Each is about the winner, and none names a parameter."""

from collections.abc import Mapping

import numpy as np

from msyrun.errors import all_of, first_few, only_if, shorten
from msyrun.experiments.coast.choices import FLEET_ALONE, PLAN, PROPOSAL, RIVAL, TODAY
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import Fishers
from msyrun.planning.choices import Choices, beats, best_of
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, rounded
from msyrun.reports.plan.coast.decision import Decision
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.levers import SAME_FLEET
from msyrun.reports.plan.coast.verdict import Verdict, beside, gain_on, worth_beside_today
from msyrun.reports.plan.coast.words import guessed, kind_of, money, plainly, title
from msyrun.solvers.coast.course import gain
from msyrun.solvers.coast.floors import EGGS, MinBiomass
from msyrun.solvers.coast.goal import USUAL_TARGET

LATER_WEIGHT = 0.15  # Of the discounted future, which may lie beyond the horizon unremarked.
ABOUT_EQUAL = 0.01  # Of a present value.
GUESSES = {
    "settler_survival": "the survival of larvae",
    "cost": "the cost of fishing",
    "price": "the price of fish",
    "capacity": "how many young the habitat holds",
}


def caveats(
    answered: Answers, verdict: Verdict, decision: Decision, found: Mapping[str, Finding]
) -> list[str]:
    """A line each: what could change the advice, what is least sure, warnings, rivals."""
    planner, choices = answered.planner, answered.choices
    of, winner = {name: finding.caveats for name, finding in found.items()}, choices.winner
    under = "Today," if winner.kind == TODAY else f"Under {title(winner)},"
    note = plainly(winner.plan.notes, under, on_the_search=False)
    lines = [
        [
            only_if(winner.broken, "No choice here keeps the floors."),
            _about_equal(planner, choices),
            _fleet_alone(planner, choices, verdict.now),
            _worth_more(planner, choices),
            _few_spawners(planner, choices),
            _hard_hit(answered),
            *(of["fishers"] if winner.kind == PLAN else ()),
            _other_fishers(answered),
            _costs(planner, choices),
            _horizon(planner),
        ],
        [
            *of["scenarios"],
            *of["recruitment"],
            *of["responsiveness"],
            _guesses(planner),
            *of["leaks"],
            *of["today"][:1],
        ],
        [*of["today"][1:], *of["path"], note, *of["proposals"]],
        [_rivals(planner, choices, decision)],
    ]
    return [line for sentences in lines if (line := " ".join(filter(None, sentences)))]


def _about_equal(planner: Planner, choices: Choices) -> str:
    winner = choices.winner
    simpler = [
        each
        for each in choices.listed
        if each.meets_floors and each.is_allowed and each.levers < winner.levers
        if each.fishers == winner.fishers or each.kind == TODAY
        if each.value > winner.value - ABOUT_EQUAL * abs(winner.value)
    ]
    if not (simpler and choices.is_advised):
        return ""
    other = title(min(simpler, key=lambda each: (each.levers, -each.value)))
    return f"It is about equal to {other}, which is simpler: it gains under {ABOUT_EQUAL:.0%}."


def _fleet_alone(planner: Planner, choices: Choices, now: str) -> str:
    """A lever that the config does not pull, if it would do better than the winner."""
    alone, winner, today = choices.of_kind(FLEET_ALONE), choices.winner, choices.of_kind(TODAY)
    if not alone or alone.is_allowed or not alone.plan["fleet_size"] > 0:
        return ""
    is_worth_more = (
        alone.course and winner.course and alone.course.worth > max(winner.course.worth, 0)
    )
    is_for_value = planner.point.aims_at_present_value
    if not (is_worth_more or (gain_on(alone, winner, "profit") > 0 and not is_for_value)):
        return ""
    other, name = (today, now) if today else (winner, title(winner))
    change, fleet = alone.fleet_share - 1, f"a fleet of {rounded(alone.plan['fleet_size'])}"
    if np.isfinite(change):
        share = percent(abs(change))
        fleet = f"a fleet cut of {share}" if change < 0 else f"a fleet {share} larger"
    gains = (
        []
        if is_for_value
        else [f"earn {beside(planner, alone, other, 'profit')} {name} in the long run"]
    )
    if alone.course and np.isfinite(alone.course.worth):
        gains.append(f"be worth {worth_beside_today(planner, alone.course)} carrying on")
    text = f"With no other change, {fleet}, which these rules do not allow, would "
    text += ", and ".join(gains)
    return text + (", but break a floor." if alone.broken else ".")


def _worth_more(planner: Planner, choices: Choices) -> str:
    """The winner is the best in the long run, and another may get there with fewer lean years."""
    if (
        planner.aim != "profit"
        or planner.point.aims_at_present_value
        or not (own := choices.winner.course)
    ):
        return ""
    courses = {
        each: each.course
        for each in choices.listed
        if each.is_allowed and each.meets_floors and each.course and each.course.worth > 0
    }
    if not (best := max(courses, key=lambda each: courses[each].worth, default=None)):
        return ""
    if not gain(courses[best].worth, own.worth) > ABOUT_EQUAL * abs(own.present_value):
        return ""
    worth = worth_beside_today(planner, courses[best])
    return f"Discounted, {title(best)} is worth most: {worth} carrying on."


def _few_spawners(planner: Planner, choices: Choices) -> str:
    """Unless the config sets that stock a target of its own."""
    on_biomass, winner = planner.floor(MinBiomass), choices.winner
    shares = np.nan_to_num(winner.plan.shares(EGGS), nan=np.inf)
    target = np.maximum(on_biomass, USUAL_TARGET if planner.today else 0)
    has_its_own = [bool(each.min_spawning) for each in planner.point.populations()]
    shares[has_its_own | (np.round(shares, 3) >= np.round(target, 3))] = np.inf
    if shares[weakest := shares.argmin()] == np.inf:
        return ""
    who, names = title(winner), planner.fishery.names
    who = who if winner.kind == PROPOSAL else f"{who[0].upper()}{who[1:]}"
    text = f"{who} leaves {names[weakest]} at {percent(shares[weakest])} of its unfished eggs"
    if shares[weakest] < on_biomass[weakest]:
        return f"{text}, since its floor of {percent(on_biomass[weakest])} counts all the biomass."
    is_short = shares.reshape(-1, planner.fishery.stocks).min(axis=0) < USUAL_TARGET
    is_short[weakest % len(is_short)] = False
    others = first_few(np.array(planner.point.stock_names())[is_short].tolist())
    text += f", under the usual target of {USUAL_TARGET:.0%}"
    return text + only_if(others, f", and {others} too") + "."


def _hard_hit(answered: Answers) -> str:
    """Fleets that lose money or most of their revenue, and those that are measured by revenue."""
    planner, paths, winner = answered.planner, answered.paths, answered.choices.winner
    if not (paths and winner.years and winner.levers and winner.plan.accounts):
        return ""
    names = np.array(planner.fishery.fleet_names or ["the fleet"])
    revenue = [each.change for each in paths.by_fleet(winner.years, "revenue")]
    at_last = (
        winner.plan.accounts.by_fleet("revenue")[0],
        paths.carrying_on.by_fleet("revenue")[-1, 0],
    )
    is_measured = len(names) > 1 or bool(planner.stated.caps)
    facts = {
        "{} would lose money in some years.": (winner.years.by_fleet() < 0).any(axis=(0, 1))
        & (not winner.fishers.breaks_even),
        "{} would lose over half of the revenue.": np.less(revenue, -0.5)
        | (at_last[0] < at_last[1] / 2),
        "Losses are of revenue for {}, which carrying on pays nothing.": ~paths.is_paid
        & is_measured,
    }
    said = (t.format(first_few(names[who].tolist())) for t, who in facts.items() if who.any())
    return " ".join(each.replace("the fleet would", "The fleet would") for each in said)


def _horizon(planner: Planner) -> str:
    point = planner.point
    if not planner.today or (later := (1 + point.discount_rate) ** -point.years) <= LATER_WEIGHT:
        return ""
    share = f"{percent(later)} of the discounted future" if point.discount_rate else "the future"
    return f"The horizon favours fishing now, since it leaves out {share} after year {point.years}."


def _other_fishers(answered: Answers) -> str:
    planner, choices, own = answered.planner, answered.choices, answered.planner.compared_fishers
    is_comparable = own == planner.own_rules.fishers

    def winner(fishers: Fishers) -> str | None:
        plans = {"the plan": answered.around_the_plan[PLAN, fishers]} if is_comparable else {}
        for name in planner.proposals:
            plans[f"the proposal {name}"] = answered.proposals.plans.get((name, fishers), Solved())
        best, usual = best_of(planner, plans, fishers), fishers != own and winner(own)
        if (
            usual
            and best
            and not (plans[usual].exists and beats(planner, plans[best], plans[usual], fishers))
        ):
            return usual
        return best

    usual = winner(own)
    others = [
        f"with {kind_of(planner, fishers)}, {shorten(best, 53)}"
        for fishers in planner.kinds_of_fishers
        if usual and (best := winner(fishers)) not in (None, usual)
    ]
    which = "proposal"
    if is_comparable:
        which = "change" if choices.winner.kind == TODAY else "choice"
    return f"The best {which} depends on the fishers: {'; '.join(others)}." if others else ""


def _costs(planner: Planner, choices: Choices) -> str:
    winner, said = choices.winner, []
    if not winner.fishers.breaks_even and 0 < winner.fleet_share < 1 - SAME_FLEET:
        said.append("The cut is taken to save all its costs, and no buyout is counted.")
    cost = winner.plan["profit"] - winner.plan["net_benefit"]
    if (
        winner.fishers.moves
        and planner.today
        and winner.plan.package
        and (winner.plan.package.shut_out > planner.no_levers.shut_out).any()
    ):
        said.append("Moving is taken to cost displaced fishers nothing but crowding.")
    alone = choices.of_kind(FLEET_ALONE)
    if alone and alone.is_allowed and winner.plan.reserves_drawn and alone.value > winner.value:
        said.append(
            "The fleet alone is worth more, but reserves serve aims that the model does not count."
        )
    if cost > 0 and winner.kind != TODAY and planner.is_by_patch:
        said.append(f"Managing {title(winner)} costs a further {money(planner, cost)} a year.")
    return " ".join(said)


def _guesses(planner: Planner) -> str:
    guesses = all_of([GUESSES[name] for name in guessed(planner)])
    return guesses and f"Defaults, which can change the whole plan, stand in for {guesses}."


def _rivals(planner: Planner, choices: Choices, decision: Decision) -> str:
    if not choices.of_kind(RIVAL):
        return ""
    same = all_of([shorten(each.proposal) for each in decision.same_as_the_plan if each.proposal])
    kept = (
        "habitat and as many spawners"
        if planner.point.aims_at_present_value
        else "habitat and biomass"
    )
    return (
        f"A rival keeps as much {kept} as its proposal, but is better only by what the model "
        "counts." + (same and f" The plan is itself the rival to {same}.")
    )
