"""What a manager reads first: the advice, with every lever that it assumes, and its cost.

Nothing here names a parameter.
"""

import numpy as np

from msyrun.errors import plural
from msyrun.experiments.coast.choice_names import PLAN, TODAY
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.choices import PROPOSAL, Choice, Choices
from msyrun.reports.plan.coast.findings import gain
from msyrun.reports.plan.coast.fishers import words
from msyrun.reports.plan.coast.planner import Planner, aim_under
from msyrun.reports.plan.coast.years import Course, Paths

SAME_FLEET = 5e-4  # A smaller change in its size is not worth a word.


class Verdict:
    """It is about the `winner`. That `is_advised`, unless carrying on is allowed and worth more.

    `course` is the winner's in what it maximises, which under open access is the revenue.
    """

    def __init__(self, planner: Planner, choices: Choices, paths: Paths | None) -> None:
        self._planner, self._choices, self.winner = planner, choices, choices.winner
        self.today = choices.of_kind(TODAY)
        self.course = paths.course(self.winner.plan.efforts, planner.aim) if paths else Course()
        self.is_advised = not (self.course.worth < 0 and self.today and self.today.meets_floors)

    @property
    def sentence(self) -> str:
        planner, winner = self._planner, self.winner
        if winner.kind == PLAN and not winner.plan["mean_effort"] > 0 and self.is_advised:
            within = " within the floors" * bool(planner.rules.floors)
            return f"Do not fish: no allowed plan was found that makes a profit{within}."
        levers = self._levers()
        if self.is_advised:
            start = f"{levers[0].upper()}{levers[1:]}"
        else:
            subject = (
                "The best plan found" if winner.kind == PLAN else f"The proposal {winner.title}"
            )
            start = (
                f"{subject} is not advised: {self.discounted}, it is {self.loss}. It would {levers}"
            )
        sentences = [f"{start}: {self._long_run()}.", self._lean_years(), self._unlike_proposal()]
        return " ".join(filter(None, sentences))

    @property
    def discounted(self) -> str:
        point = self._planner.point
        return f"discounted at {100 * point.discount_rate:g}% over {plural(point.years, 'year')}"

    @property
    def loss(self) -> str:
        return f"worth {worth_beside_today(self._planner, self.course)} carrying on as today"

    def _levers(self) -> str:
        planner, winner = self._planner, self.winner
        if winner.kind == TODAY:
            return "carry on as today"
        if winner.kind == PLAN:
            closures = self._closures()
        elif self.is_advised:
            closures = [f"adopt {winner.title}"]
        else:
            closures = [f"close {percent(planner.habitat_share(winner.closed))} of the habitat"]
            closures[0] += " in all" * bool(planner.rules.closed.any())
        return f"{', '.join(closures)}, and {_fishing(planner, winner)}"

    def _closures(self) -> list[str]:
        planner, best = self._planner, self.winner.plan
        has_old = bool(planner.rules.closed.any())
        nothing = f"close nothing{' more' * has_old}"
        if planner.draws_reserves:
            count = int(best["reserves_drawn"])
            closure = (
                f"to close {percent(best['closed_habitat'])} of the habitat{' in all' * has_old}"
            )
            return [f"draw {plural(count, 'reserve')}, {closure}" if count else nothing]
        share, idle = planner.habitat_share(planner.new_closures), planner.idle_share(best)
        closure = f"close {'another ' * has_old}{percent(share)} of the habitat"
        left = [f"leave unfished the {percent(idle)} that does not pay"] if idle else []
        return [closure if share else nothing, *left]

    def _long_run(self) -> str:
        planner, winner, proposal = self._planner, self.winner, self._choices.proposal
        others = [(self.today, "today")]
        others += [(self._choices.plan, "the best plan found within the rules")]
        if proposal and proposal.fishers == planner.own_rules.fishers:
            others += [(proposal, self._title(proposal))]
        compared = " and ".join(
            f"{beside(planner, winner, other, planner.aim)} {title}"
            for other, title in others
            if other and other is not winner and np.isfinite(other.plan[planner.aim])
        )
        earns = "earns" if planner.aim == "profit" else "brings a revenue of"
        amount = f"{planner.money(winner.plan[planner.aim])} a year{planner.mean_or_worst}"
        return ", ".join(filter(None, [f"in the long run that {earns} {amount}", compared]))

    def _lean_years(self) -> str:
        planner, course = self._planner, self.course
        if self.winner.kind == TODAY or np.isnan(course.lean_years):
            return ""
        if not course.lean_years:
            return f"No year's {planner.aim} is lower than by carrying on{planner.on_average}."
        amount = f"average {planner.aim}" if planner.on_average else planner.aim
        has_share = np.isfinite(course.worst_dip)
        dip = percent(course.worst_dip) if has_share else planner.money(course.shortfall)
        return (
            f"{amount.capitalize()} is lower than by carrying on in {course.lean_years:.0f} "
            f"of {plural(planner.point.years, 'year')}, at worst by {dip} in year "
            f"{course.worst_year:.0f}."
        )

    def _unlike_proposal(self) -> str:
        """One whose fishers are not the plan's is compared only with today."""
        planner, proposal = self._planner, self._choices.proposal
        if not proposal or proposal.fishers == planner.own_rules.fishers:
            return ""
        aim, fishers = aim_under(proposal.fishers), words(planner, proposal.fishers)
        amount = planner.money(proposal.plan[aim])
        if self.today:
            amount = f"{beside(planner, proposal, self.today, aim)} today in the long run"
        if proposal.fishers == "mobile" and abs(proposal.fleet_share - 1) >= SAME_FLEET:
            fishers += f" at {percent(proposal.fleet_share)} of today's"
        if proposal.course and proposal.course.worth < 0 < gain_on(proposal, self.today, aim):
            amount += f", but is worth {worth_beside_today(planner, proposal.course)} carrying on"
        title = self._title(proposal)
        title += "," if "," in title else ""
        earns = "earns" if aim == "profit" else "has a revenue of"
        return f"With {fishers}, {title} {earns} {amount}."

    def _title(self, proposal: Choice) -> str:
        proposals = [each for each in self._choices.listed if each.kind == PROPOSAL]
        if len(proposals) == 1:
            return f"the proposal {proposal.title}"
        aim = aim_under(proposal.fishers)
        is_outdone = any(gain_on(each, proposal, aim) > 0 for each in proposals)
        return f"the best proposal{' that keeps the floors' * is_outdone}, {proposal.title}"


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
    amount = percent(abs(more) / base) if base > 0 else planner.money(abs(more))
    return f"{amount} {'more' if more > 0 else 'less'} than"


def _fishing(planner: Planner, choice: Choice) -> str:
    """What the choice takes for the size of the fleet, and for where it fishes."""
    effort, change = choice.plan.effort, choice.fleet_share - 1
    if choice.fishers == "open_access":
        return "leave access open"
    what, how = "fleet", ""
    if choice.fishers == "managed":
        fished = np.zeros(0) if effort is None else effort[effort > 0]
        is_even = planner.draws_reserves or (len(fished) > 0 and not np.ptp(fished))
        what, how = "effort", ", spreading it evenly" if is_even else f", setting it {planner.how}"
        if np.isnan(change):
            rate = "a yearly rate" if (planner.fishery.catchability == 1).all() else "an effort"
            even = f"fish at {rate} of {choice.plan['mean_effort']:.2g}"
            return even if is_even else f"set the effort {planner.how}"
    if np.isnan(change):
        return f"keep a fleet of {readable(choice.plan['fleet_size'])}"
    if abs(change) < SAME_FLEET:
        return f"keep today's {what}{how}"
    return f"{'raise' if change > 0 else 'cut'} the {what} by {percent(abs(change))}{how}"
