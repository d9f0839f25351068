"""What a manager reads first: the advice, with every lever that it assumes, and its cost.

Nothing here names a parameter.
"""

import numpy as np

from msyrun.errors import only_if, plural, shorten
from msyrun.experiments.coast.choices import PLAN, PROPOSAL, TODAY
from msyrun.experiments.coast.solved import Solved
from msyrun.planning.choices import Choice, Choices
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, rounded
from msyrun.reports.plan.coast import words
from msyrun.reports.plan.coast.levers import SAME_FLEET, other_levers, resizing, sizes_by_fleet
from msyrun.solvers.coast.course import Course, gain


class Verdict:
    """It is about the `winner`. It calls carrying on `now`: today, unless that drifts."""

    def __init__(self, planner: Planner, choices: Choices, drifts: bool) -> None:
        self.now = "carrying on" if drifts else "today"
        self._planner, self._choices, self.winner = planner, choices, choices.winner
        self.today, self.course = choices.of_kind(TODAY), choices.course

    @property
    def sentence(self) -> str:
        planner, winner = self._planner, self.winner
        is_idle = not (winner.plan["mean_effort"] > 0 or planner.is_a_package)
        if winner.kind == PLAN and is_idle and self._choices.is_advised:
            within = words.within_the_floors(planner)
            return f"Do not fish: no allowed plan was found that makes a profit{within}."
        levers = self._levers(winner)
        start, worth = f"{levers[0].upper()}{levers[1:]}", self._worth()
        if planner.point.aims_at_present_value:
            said = [f"{start}.", self._instead() if winner.kind == TODAY else worth]
        elif self._choices.is_advised:
            said = [f"{start}: {self._long_run()}.", worth]
        else:
            subject = self._plans_title.capitalize() if winner.kind == PLAN else self._subject()
            loss = f"{self._discounted}, it is worth {self._beside_today(self.course)}"
            loss += " carrying on as today"
            said = [f"{subject} is not advised: {loss}. It would {levers}: {self._long_run()}."]
        said += [self._rebuilding(), self._lean_years(), self._worst_off(), self._unlike_proposal()]
        return " ".join(filter(None, said))

    @property
    def _discounted(self) -> str:
        point = self._planner.point
        return f"discounted at {100 * point.discount_rate:g}% over {plural(point.years, 'year')}"

    @property
    def _plans_title(self) -> str:
        is_given = self._planner.is_a_package and not self._planner.stated.drawing
        return "the config's own package" if is_given else "the best plan found"

    def _subject(self) -> str:
        title = words.title(self.winner)
        return f"The proposal {title}" if self.winner.kind == PROPOSAL else f"T{title[1:]}"

    def _beside_today(self, course: Course) -> str:
        return worth_beside_today(self._planner, course)

    def _worth(self) -> str:
        planner, course = self._planner, self.course
        if self.winner.kind == TODAY or np.isnan(course.worth):
            return ""
        text = f"{self._discounted.capitalize()}, that is worth {self._beside_today(course)}"
        text += f" carrying on{words.on_average(planner)}"
        if planner.aim != "profit":
            text += ", in revenue"
        elif self._choices.revenue.worth:
            text += (
                f", with {self._beside_today(self._choices.revenue).removesuffix(' than')} revenue"
            )
        is_needed = course.worth < 0 and self.today and self.today.broken
        return text + only_if(is_needed, ". But carrying on breaks a floor") + "."

    def _instead(self) -> str:
        """Where carrying on wins: what the plan would do, and why it loses."""
        plan, planner = self._choices.plan, self._planner
        if planner.changes_nothing:
            others = [each for each in self._choices.listed if each.is_allowed and each.levers]
            return only_if(others or planner.stated.drawing, "No allowed change was found to pay.")
        usual = self.winner.value
        worth = _difference(planner, float(gain(plan.value, usual)), usual)
        return (
            f"{self._plans_title.capitalize()} would {self._levers(plan)}: {self._discounted}, it "
            f"is worth {worth} carrying on{only_if(plan.broken, ', and breaks a floor')}."
        )

    def _levers(self, winner: Choice) -> str:
        planner = self._planner
        if winner.kind == TODAY:
            return "carry on as today"
        if winner.kind != PROPOSAL:
            closures = self._closures(winner.plan)
        else:
            closures = [
                f"adopt {words.title(winner)}"
                if self._choices.is_advised
                else self._closing(winner.plan)
            ]
        package = winner.plan.package
        assert package
        fishing = sizes_by_fleet(planner, package) or [_fishing(planner, winner)]
        *first, last = *closures, *other_levers(planner, package), *fishing
        return f"{', '.join(first)}, and {last}"

    def _closing(self, plan: Solved) -> str:
        in_all = only_if(self._planner.existing.any(), " in all")
        return f"close {percent(plan['closed_habitat'])} of the habitat{in_all}"

    def _closures(self, best: Solved) -> list[str]:
        planner = self._planner
        has_old = bool(planner.existing.any())
        nothing = f"close nothing{only_if(has_old, ' more')}"
        if count := best.reserves_drawn:
            return [f"draw {plural(count, 'reserve')}, to {self._closing(best)}"]
        assert best.package
        new = (
            planner.new_closures
            if planner.is_by_patch
            else best.package.closed[0] & ~planner.existing
        )
        share = planner.habitat_share(new)
        idle = planner.is_by_patch and planner.idle_share(best)
        closure = f"close {only_if(has_old, 'another ')}{percent(share)} of the habitat"
        left = [f"leave unfished the {percent(idle)} that does not pay"] if idle else []
        return [closure if share else nothing, *left]

    def _long_run(self) -> str:
        planner, winner, proposal = self._planner, self.winner, self._choices.proposal
        others = [(self.today, self.now)]
        if not planner.changes_nothing and self._choices.plan.value != winner.value:
            title = self._plans_title
            others += [(self._choices.plan, title + only_if("found" in title, " within the rules"))]
        if proposal and proposal.fishers == planner.own_rules.fishers:
            others += [(proposal, self._title(proposal))]
        compared = " and ".join(
            f"{beside(planner, winner, other, planner.aim)} {name}"
            for other, name in others
            if other and other is not winner and other.plan.exists
        )
        earns = "earns" if planner.aim == "profit" else "brings a revenue of"
        amount = (
            f"{words.money(planner, winner.plan[planner.aim])} a year{words.mean_or_worst(planner)}"
        )
        return ", ".join(filter(None, [f"in the long run that {earns} {amount}", compared]))

    def _rebuilding(self) -> str:
        planner, chances = self._planner, self.winner.chances
        if not (chances and (deadline := planner.stated.deadline)):
            return ""
        who = "the stock is" if planner.fishery.stocks == 1 else "the stocks are"
        by, year = words.date(planner, deadline.year), chances["rebuilt_year"]
        if planner.futures or len(planner.fishery.scenarios) > 1:
            return f"The chance that {who} rebuilt by {by} is {percent(chances['chance_rebuilt'])}."
        when = "not rebuilt" if np.isnan(year) else f"rebuilt in {words.date(planner, year)}"
        return f"{who.capitalize()} {when}, against a deadline of {by}."

    def _lean_years(self) -> str:
        planner, course = self._planner, self.course
        if self.winner.kind == TODAY or np.isnan(course.lean_years):
            return ""
        if not course.lean_years:
            return (
                f"No year's {planner.aim} is lower than by carrying on{words.on_average(planner)}."
            )
        amount = f"average {planner.aim}" if words.on_average(planner) else planner.aim
        has_share = np.isfinite(course.worst_dip)
        dip = percent(course.worst_dip) if has_share else words.money(planner, course.shortfall)
        return (
            f"{amount.capitalize()} is lower than by carrying on in {course.lean_years:.0f} "
            f"of {plural(planner.point.years, 'year')}, at worst by {dip} in "
            f"{words.date(planner, course.worst_year)}."
        )

    def _worst_off(self) -> str:
        if not (self.winner.kind != TODAY and (worst := worst_off(self._planner, self.winner))):
            return ""
        name, course = worst
        worth = worth_beside_today(self._planner, course)
        fares = "gains least" if course.worth > 0 else "fares worst"
        return f"{shorten(name)} {fares}: its present value is {worth} by carrying on."

    def _unlike_proposal(self) -> str:
        """One whose fishers are not the plan's is compared only with today."""
        planner, proposal = self._planner, self._choices.proposal
        if not proposal or proposal.fishers == planner.own_rules.fishers:
            return ""
        aim, fishers = proposal.fishers.aim, words.kind_of(planner, proposal.fishers)
        amount = words.money(planner, proposal.plan[aim])
        if self.today:
            amount = f"{beside(planner, proposal, self.today, aim)} {self.now} in the long run"
        if (
            proposal.fishers.moves
            and aim == "profit"
            and abs(proposal.fleet_share - 1) >= SAME_FLEET
        ):
            fishers += f" at {percent(proposal.fleet_share)} of today's"
        if proposal.course and proposal.course.worth < 0 < gain_on(proposal, self.today, aim):
            amount += f", but is worth {worth_beside_today(planner, proposal.course)} carrying on"
        name = self._title(proposal) + only_if(len(planner.proposals) > 1, ",")
        earns = "earns" if aim == "profit" else "has a revenue of"
        return f"With {fishers}, {name} {earns} {amount}."

    def _title(self, proposal: Choice) -> str:
        proposals = [each for each in self._choices.listed if each.kind == PROPOSAL]
        if len(proposals) == 1:
            return f"the proposal {words.title(proposal)}"
        aim = proposal.fishers.aim
        is_outdone = any(gain_on(each, proposal, aim) > 0 for each in proposals)
        which = only_if(is_outdone, " that keeps the floors")
        return f"the best proposal{which}, {words.title(proposal)}"


def worst_off(planner: Planner, choice: Choice) -> tuple[str, Course] | None:
    """Of several fleets, the one whose present value changes for the worst, as a share."""
    courses = dict(zip(planner.fishery.fleet_names, choice.by_fleet, strict=False))
    known = [name for name, course in courses.items() if np.isfinite(course.change)]
    if len(courses) < 2 or not known:
        return None
    return (name := min(known, key=lambda each: courses[each].change)), courses[name]


def gain_on(choice: Choice, other: Choice | None, aim: str) -> float:
    return float(gain(choice.plan[aim], other.plan[aim])) if other else np.nan


def beside(planner: Planner, choice: Choice, other: Choice, aim: str) -> str:
    """As in "12% more than"."""
    return _difference(planner, gain_on(choice, other, aim), other.plan[aim])


def worth_beside_today(planner: Planner, course: Course) -> str:
    return _difference(planner, course.worth, course.present_value - course.worth)


def _difference(planner: Planner, more: float, base: float) -> str:
    if not more:
        return "as much as"
    amount = percent(abs(more) / base) if base > 0 else words.money(planner, abs(more))
    return f"{amount} {'more' if more > 0 else 'less'} than"


def _fishing(planner: Planner, choice: Choice) -> str:
    """What the choice takes for the size of the fleet, and for where it fishes."""
    effort, change = choice.plan.effort, choice.fleet_share - 1
    if choice.fishers.breaks_even:
        return "leave access open"
    what, how = "fleet", ""
    if not choice.fishers.moves:
        fished = np.zeros(0) if effort is None else effort[effort > 0]
        is_even = bool(planner.stated.drawing) or (len(fished) > 0 and not np.ptp(fished))
        what = "effort"
        how = ", spreading it evenly" if is_even else f", setting it {words.how_managed(planner)}"
        if np.isnan(change):
            rate = "a yearly rate" if (planner.fishery.catchability == 1).all() else "an effort"
            even = f"fish at {rate} of {choice.plan['mean_effort']:.2g}"
            return even if is_even else f"set the effort {words.how_managed(planner)}"
    if np.isnan(change):
        return f"keep a fleet of {rounded(choice.plan['fleet_size'])}"
    if abs(change) < SAME_FLEET:
        return f"keep today's {what}{how}"
    package = choice.plan.package
    years = package.last_phased if package and choice.fishers.moves else 1
    return resizing(f"the {what}", choice.fleet_share, years) + how
