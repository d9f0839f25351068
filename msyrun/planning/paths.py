"""The years that follow today under each choice, beside carrying on."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.content import digest_of
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import Fishers
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.models.start import start_of
from msyrun.planning.planner import Planner
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import chance_of
from msyrun.solvers.coast.course import NEGLIGIBLE, Course, gain, present_value
from msyrun.solvers.coast.floors import EGGS
from msyrun.solvers.coast.future import first_years
from msyrun.solvers.coast.goal import earnings, pays
from msyrun.table import Table


class Paths:
    """Runs each path once.

    Attributes:
        today: Year 1, if every fleet fishes as it does now.
        carrying_on: The path with no lever pulled.
    """

    def __init__(self, planner: Planner) -> None:
        assert planner.before is not None
        self._planner, self._known = planner, dict[str, Accounts]()
        with np.errstate(all="ignore"):
            self._start = start_of(planner.fishery, planner.before)
        self.today = self._start.state
        self.carrying_on = self._under(planner.point.todays_fishers, planner.no_levers)

    def _under(self, fishers: Fishers, package: Package) -> Accounts:
        if (key := digest_of(fishers, package)) not in self._known:
            with np.errstate(all="ignore"):
                years = self._planner.point.years
                self._known[key] = first_years(self._start, fishers, package, years)
        return self._known[key]

    def of(self, plan: Solved, fishers: Fishers) -> Accounts | None:
        """None if it has no answer, or if its managed effort was too large to be kept."""
        if plan.years:
            return plan.years
        is_kept = plan.package and (fishers.moves or plan.package.effort is not None)
        return self._under(fishers, plan.package) if plan.package and is_kept else None

    def futures(self, fishers: Fishers, package: Package, years: Accounts) -> Accounts:
        """Without good and bad years, the path is the only future."""
        return futures.under(fishers, package) if (futures := self._planner.futures) else years

    def chance_better(self, futures: Accounts) -> float:
        """That a choice is worth more than carrying on, in the same scenario and future."""
        planner = self._planner
        usual = self.futures(planner.point.todays_fishers, planner.no_levers, self.carrying_on)
        own, usual_worth = (
            present_value(each.earned(planner.aim), planner.point.discount_rate)
            for each in (futures, usual)
        )
        return float(chance_of(gain(own, usual_worth) > 0, futures.probability))

    def course(self, years: Accounts | None, amount: str = "profit") -> Course:
        if years is None:
            return Course()
        own, usual = (totals(each)[amount] for each in (years, self.carrying_on))
        return Course.of(own, usual, self._planner.point.discount_rate)

    @cached_property
    def is_paid(self) -> Array:
        return pays(self.carrying_on, self._planner.point.todays_fishers)

    def by_fleet(self, years: Accounts | None, amount: str | None = "profit") -> list[Course]:
        """Without an `amount`, it is the profit of those that carrying on pays, or else revenue."""
        counts_profit = self.is_paid if amount is None else np.array(amount == "profit")
        usual = earnings(self.carrying_on, counts_profit)[:, 0].T
        own = np.nan * usual if years is None else earnings(years, counts_profit)[:, 0].T
        rate = self._planner.point.discount_rate
        return [Course.of(*each, rate) for each in zip(own, usual, strict=True)]

    @cached_property
    def drift(self) -> float:
        """The most by which carrying on strays from today's revenue or profit, as a share."""
        planner, drifts = self._planner, []
        fleets = self._start.fishing(planner.point.todays_fishers, planner.no_levers).fleets
        today = Accounts.of(replace(self.today, fleets=fleets), planner.existing)
        for aim in "revenue", "profit":
            now, later = (each.overall(each.earned(aim)) for each in (today, self.carrying_on))
            drifts.append(np.abs(ratio(later - now, now)).max())
        return float(max(drifts))

    def strands(self, plan: Solved) -> bool:
        """Whether a plan's long run has fish in patches that today's leaves empty.

        No larvae reach an empty patch from a living one, so it stays empty under any effort.
        """
        if self.today.recruits.all() or not plan.package or plan.package.effort is None:
            return False
        fishery = self._planner.fishery.with_size_limits(plan.package)
        recruits = Equilibrium.of(fishery, plan.package.effort).recruits
        stranded = (recruits * (self.today.recruits == 0)).sum(axis=2)
        return bool(ratio(stranded, recruits.sum(axis=2)).max() > NEGLIGIBLE)


def totals(years: Accounts) -> Table:
    """By year, on average over the scenarios, and the weakest population's eggs."""
    amounts = {
        "catch": years.expected(years.stocks.catch),
        "profit": years.overall(years.earned()),
        "biomass": years.expected(years.stocks.biomass),
        "revenue": years.overall(years.earned("revenue")),
        "spawning_share": np.fmin.reduce(years.shares(EGGS), axis=-1),
    }
    return {name: by_year[:, 0] for name, by_year in amounts.items()}
