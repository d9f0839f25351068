"""The phrases that a coast's sentences share."""

from collections.abc import Iterable

from msyrun.errors import Note, only_if, shorten
from msyrun.experiments.coast.choices import PROPOSAL, TODAY
from msyrun.models.fishers import Fishers
from msyrun.planning.choices import Choice
from msyrun.planning.planner import Planner
from msyrun.reports.pages import rounded
from msyrun.reports.plan.common import WEIGHTY


def plainly(notes: Iterable[Note], start: str = "Note:", on_the_search: bool = True) -> str:
    """A row's notes as a sentence that names no parameter, or nothing."""
    said = [each.plain or each.text for each in notes if on_the_search or not each.is_on_the_search]
    return only_if(said, f"{start} {'; '.join(said)}.")


def title(choice: Choice) -> str:
    """What a sentence calls it."""
    if choice.kind in (TODAY, PROPOSAL):
        return "carrying on" if choice.kind == TODAY else shorten(choice.name)
    return f"the {shorten(choice.name, 49)}"


def kind_of(planner: Planner, fishers: Fishers) -> str:
    """What follows "with"."""
    if planner.stated.drawing and not fishers.moves:
        return "one managed rate"
    is_best = fishers.is_sized and planner.stated.package.size is None
    return fishers.words + only_if(is_best, " of the best size")


def how_managed(planner: Planner) -> str:
    """As in "by zone"."""
    named = {"patches": "by patch", "zones": "by zone"}
    by_units = named.get(str(planner.units), f"in {planner.units} units")
    return "at one rate" if planner.has_one_rate else by_units


def on_average(planner: Planner) -> str:
    """What follows a catch or a biomass."""
    return only_if(len(planner.fishery.scenarios) > 1, " on average")


def mean_or_worst(planner: Planner) -> str:
    """What follows a profit."""
    return " at worst" if on_average(planner) and planner.rules.worst_case else on_average(planner)


def within_the_floors(planner: Planner) -> str:
    return only_if(planner.rules.floors, " within the floors")


def old_ones_included(planner: Planner) -> str:
    return only_if(planner.existing.any(), ", existing reserves included")


def rate_or_effort(planner: Planner, amount: str) -> str:
    """An effort is F only if every catchability is 1."""
    start = "F =" if (planner.fishery.catchability == 1).all() else "an effort of"
    return f"{start} {amount}" + only_if(planner.point.has_todays_fleet, " times today's average")


def weight_unit(planner: Planner) -> str:
    """Blank unless it is known, and the same for all stocks."""
    units = {
        "" if each.ages and not each.has_its_assessments_scale else each.own_weight_unit
        for each in planner.point.populations()
    }
    return shorten(planner.point.weight_unit or (units.pop() if len(units) == 1 else ""), 12)


def currency(planner: Planner) -> str:
    return shorten(planner.point.currency or "", 12)


def date(planner: Planner, year: float) -> str:
    assert planner.goal
    return planner.goal.date(year)


def money(planner: Planner, amount: float) -> str:
    return f"{rounded(amount)} {currency(planner)}".rstrip()


def catch(planner: Planner, amount: float) -> str:
    unit = weight_unit(planner)
    return f"{rounded(amount)} {unit}" if unit else f"a catch of {rounded(amount)}"


def guessed(planner: Planner) -> dict[str, float]:
    """The weighty inputs that were left to their defaults."""
    defaults = planner.study.defaults
    return {name: float(defaults[name]) for name in WEIGHTY if name in defaults}
