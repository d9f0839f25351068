"""What a package is worth along its path from today, and what each fleet may lose on the way."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.fishers import MANAGED, Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.package import Package
from msyrun.models.start import start_of
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import Deadline, Noise, futures_of
from msyrun.solvers.coast.course import NEGLIGIBLE, Horizon, present_value
from msyrun.solvers.coast.floors import EGGS, ROUNDING, Floor, MinReserve, MinSpawning
from msyrun.solvers.coast.future import first_years, long_run

USUAL_TARGET = 0.4  # Of the unfished eggs.
FIT_ERROR = 1e-6  # Carrying on must not miss a floor that was taken from it.
LONGEST_WAIT = 300  # Years, in which the earliest year of rebuilding is sought.


class Cap(NamedTuple):
    """The `share` by which any fleet may fall short of carrying on: in each year, or in all."""

    name: str
    share: float

    @property
    def is_yearly(self) -> bool:
        return self.name == "max_dip"


@dataclass(frozen=True, eq=False)
class Goal:
    """How packages are compared with carrying on. It is whole once `from_today` has been called.

    Attributes:
        is_present_value: Whether that is maximised, and not the long run's yearly amount.
        fishers: Those who carry on.
        no_levers: The package that they carry on under.
        is_guarded: By stock, whether it gets the default floor.
        keeps_closed: Whether as much habitat must stay closed as today.
        noise: Good and bad years, which only the chances use.
        first_year: In the calendar, or 0 if that is not known.
        before: The efforts before year 1.
        carrying_on: The accounts by year, if there are `caps`.
    """

    horizon: Horizon
    is_present_value: bool
    caps: tuple[Cap, ...]
    fishers: Fishers
    no_levers: Package
    is_guarded: tuple[bool, ...]
    keeps_closed: bool
    noise: Noise
    deadline: Deadline | None
    first_year: int
    before: Array | None = None
    carrying_on: Accounts | None = None

    def from_today(self, fishery: Fishery, before: Array, max_effort: float) -> "Goal":
        """Today's effort and size of fleet carry on, unless others are stated."""
        given = self.no_levers
        effort = before.sum(axis=1) if given.effort is None else given.effort
        size = fishery.expected(effort) @ fishery.area if given.size is None else given.size
        package = replace(given, effort=effort, size=size, max_effort=max_effort)
        goal = replace(self, no_levers=package, before=before)
        if not self.caps:
            return goal
        years = first_years(start_of(fishery, before), self.fishers, package, self.horizon.years)
        return replace(goal, carrying_on=years)

    def default_floors(self, fishery: Fishery, own: Array) -> list[Floor]:
        """Spending a stock can raise present value, so it has floors where the user gave none.

        A stock keeps the usual target; or, if it has less both today and by carrying on, the
        greater of those two. `own` has the user's floors on eggs, by population.
        """
        closed, floors = self.no_levers.closed, list[Floor]()
        if self.keeps_closed:
            floors.append(MinReserve(float(fishery.habitat_shares[0] @ closed[0])))
        if any(self.is_guarded):
            assert self.before is not None
            start = start_of(fishery, self.before)
            settled, _ = long_run(start, self.fishers, self.no_levers)
            now, later = (
                Accounts.of(each, closed).shares(EGGS)[0] for each in (start.state, settled)
            )
            kept = np.minimum(np.nan_to_num(np.fmax(now, later)) * (1 - FIT_ERROR), USUAL_TARGET)
            shares = np.where(np.resize(self.is_guarded, len(own)), kept, own)
            floors.append(MinSpawning(tuple(shares.tolist())))
        return floors

    def by_scenario(self, years: Accounts, settled: Accounts, aim: str) -> Array:
        """Batch × scenarios: what is maximised, of the profit or the revenue."""
        if self.is_present_value:
            return present_value(years.earned(aim), self.horizon.discount_rate)
        return settled.earned(aim)

    def margins(self, cap: Cap, years: Accounts) -> Array:
        """Batch × fleets: how much more each could lose, as a share of carrying on."""
        assert self.carrying_on
        is_paid = pays(self.carrying_on, self.fishers)
        own, usual = (earnings(each, is_paid) for each in (years, self.carrying_on))
        if not cap.is_yearly:
            own, usual = (present_value(x, self.horizon.discount_rate)[None] for x in (own, usual))
        return ratio(own - usual, usual).min(axis=0) + max(cap.share, NEGLIGIBLE)

    @property
    def no_fishing(self) -> tuple[Fishers, Package]:
        if self.fishers.has_habits:
            return self.fishers, replace(self.no_levers, fleet_share=np.zeros((1, 1)))
        return MANAGED, replace(self.no_levers, effort=np.zeros((1, 1, 1)), size=None)

    def date(self, year: float) -> str:
        """As in "year 3", or "2019"."""
        return f"{self.first_year + year - 1:.0f}" if self.first_year else f"year {year:.0f}"

    def broken(self, years: Accounts) -> list[Cap]:
        return [cap for cap in self.caps if (self.margins(cap, years) < -ROUNDING).any()]


def earliest_year(fishery: Fishery, goal: Goal) -> float:
    """Of rebuilding, with no fishing. NaN if there is none."""
    assert goal.deadline and goal.before is not None
    start, noise = start_of(fishery, goal.before), goal.noise
    for years in goal.deadline.year, max(LONGEST_WAIT, goal.deadline.year):
        futures = futures_of(start, *goal.no_fishing, noise, years, noise.futures)
        if np.isfinite(year := goal.deadline.rebuilt_year(futures)):
            break
    return year


def pays(carrying_on: Accounts, fishers: Fishers) -> Array:
    """By fleet: whether it makes a profit in every year, of which a loss could be a share."""
    return np.all((carrying_on.by_fleet() > 0) & (not fishers.breaks_even), axis=(0, 1))


def earnings(years: Accounts, is_paid: Array) -> Array:
    """Years × batch × fleets: the profit, or the revenue of those that carrying on does not pay."""
    return np.where(is_paid, years.by_fleet(), years.by_fleet("revenue"))
