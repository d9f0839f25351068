"""The years that follow today under each choice, beside carrying on."""

from itertools import islice

import numpy as np

from msyrun.arrays import ratio
from msyrun.content import digest_of
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import MANAGED, Fishers
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.models.year import path
from msyrun.planning.planner import Planner
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.course import NEGLIGIBLE, Course
from msyrun.solvers.coast.floors import EGGS
from msyrun.table import Table


class Paths:
    """Runs each path once. `carrying_on` is that of today's effort."""

    def __init__(self, planner: Planner) -> None:
        assert planner.today
        self._planner, point, before = planner, planner.point, planner.today.effort
        if point.initial_effort is not None and not planner.today.facts:
            before = np.broadcast_to(point.initial_effort, (1, 1, planner.fishery.patches))
        with np.errstate(all="ignore"):
            self._before = Equilibrium.of(planner.fishery, before)
        self._known: dict[str, Table] = {}
        self.carrying_on = self.under(planner.rules.given(effort=planner.today.effort).package)

    def under(self, package: Package, fishers: Fishers = MANAGED) -> Table:
        """The totals by year, on average over the scenarios, and the weakest population's eggs."""
        if (key := digest_of(fishers, package)) not in self._known:
            with np.errstate(all="ignore"):
                years = path(Fishing.of(self._planner.fishery, fishers, package), self._before)
                self._known[key] = _totals(
                    Accounts.by_year(islice(years, self._planner.point.years), package.closed)
                )
        return self._known[key]

    def of(self, plan: Solved, fishers: Fishers) -> Table | None:
        """None if it has no answer, or was too large to be kept by patch."""
        is_kept = plan.package and plan.package.effort is not None
        return self.under(plan.package, fishers) if plan.package and is_kept else None

    def course(self, by_year: Table | None, amount: str = "profit") -> Course:
        if by_year is None:
            return Course()
        rate = self._planner.point.discount_rate
        return Course.of(by_year[amount], self.carrying_on[amount], rate)

    def strands(self, plan: Solved) -> bool:
        """Whether a plan's long run has fish in patches that today's leaves empty.

        No larvae reach an empty patch from a living one, so it stays empty under any effort.
        """
        if self._before.recruits.all() or not plan.package or plan.package.effort is None:
            return False
        recruits = Equilibrium.of(self._planner.fishery, plan.package.effort).recruits
        stranded = (recruits * (self._before.recruits == 0)).sum(axis=2)
        return bool(ratio(stranded, recruits.sum(axis=2)).max() > NEGLIGIBLE)


def _totals(years: Accounts) -> Table:
    totals = {
        "catch": years.expected(years.stocks.catch),
        "profit": years.overall(years.earned()),
        "biomass": years.expected(years.stocks.biomass),
        "revenue": years.overall(years.earned("revenue")),
        "spawning_share": np.fmin.reduce(years.shares(EGGS), axis=-1),
    }
    return {name: by_year[:, 0] for name, by_year in totals.items()}
