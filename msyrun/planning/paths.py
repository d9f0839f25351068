"""The years that follow today under each choice, beside carrying on."""

from collections.abc import Sequence

import numpy as np

from msyrun.arrays import ratio
from msyrun.content import digest_of
from msyrun.engine.batch import Failure
from msyrun.errors import RunError
from msyrun.experiments.coast.solved import Solved
from msyrun.models.fishers import Fishers
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.models.start import start_of
from msyrun.planning.planner import Planner
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.course import NEGLIGIBLE, Course
from msyrun.solvers.coast.floors import EGGS
from msyrun.solvers.coast.future import first_years
from msyrun.table import Table


class Paths:
    """Has each path run once.

    Attributes:
        today: The equilibrium from which they start.
        carrying_on: The path with no lever pulled.
    """

    def __init__(self, planner: Planner) -> None:
        assert planner.before is not None
        self._planner, self._known = planner, dict[str, Accounts]()
        with np.errstate(all="ignore"):
            self.today = start_of(planner.fishery, planner.before).state
        self.carrying_on = self._under([(planner.todays_fishers, planner.no_levers)])[0]

    def _under(self, choices: Sequence[tuple[Fishers, Package]]) -> list[Accounts]:
        planner, keys = self._planner, list(map(digest_of, choices))
        new = {key: each for key, each in zip(keys, choices, strict=True) if key not in self._known}
        given = [
            (planner.fishery, planner.before, *each, planner.point.years) for each in new.values()
        ]
        for key, years in zip(new, planner.called("the years", first_years, given), strict=True):
            if isinstance(years, Failure):
                raise RunError(f"the years from today could not be followed: {years.message}.")
            self._known[key] = years
        return [self._known[key] for key in keys]

    def of(self, plans: Sequence[tuple[Fishers, Solved]]) -> list[Accounts | None]:
        """None for one that has no answer, or whose managed effort was too large to be kept."""
        kept = {
            index: (fishers, plan.package)
            for index, (fishers, plan) in enumerate(plans)
            if plan.package and (fishers.moves or plan.package.effort is not None)
        }
        found = dict(zip(kept, self._under(list(kept.values())), strict=True))
        return [found.get(index) for index in range(len(plans))]

    def course(self, years: Accounts | None, amount: str = "profit") -> Course:
        if years is None:
            return Course()
        own, usual = (totals(each)[amount] for each in (years, self.carrying_on))
        return Course.of(own, usual, self._planner.point.discount_rate)

    def by_fleet(self, years: Accounts | None, amount: str = "profit") -> list[Course]:
        usual = self.carrying_on.by_fleet(amount)[:, 0].T
        own = np.nan * usual if years is None else years.by_fleet(amount)[:, 0].T
        rate = self._planner.point.discount_rate
        return [Course.of(*each, rate) for each in zip(own, usual, strict=True)]

    @property
    def drift(self) -> float:
        """The most by which carrying on strays from today's revenue or profit, as a share."""
        today, years = Accounts.of(self.today, self._planner.existing), self.carrying_on
        amounts = [
            [each.overall(each.earned(aim)) for aim in ("revenue", "profit")]
            for each in (today, years)
        ]
        return max(
            float(np.abs(ratio(later - now, now)).max())
            for now, later in zip(*amounts, strict=True)
        )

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
