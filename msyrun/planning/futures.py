"""Each choice in good and bad years. Its futures are shared among the workers, and run once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from msyrun.content import digest_of
from msyrun.engine.batch import Failure
from msyrun.errors import RunError
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.package import Package
from msyrun.models.start import start_of
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import futures_of, joined
from msyrun.solvers.coast.goal import Goal

PARTS, LEAST_PART = 8, 2**13  # The second counts futures × subpopulations.


class Futures:
    """`called` is the planner's."""

    def __init__(self, fishery: Fishery, goal: Goal, called: Callable[..., list[Any]]) -> None:
        self._fishery, self._goal, self._called = fishery, goal, called
        self._known: dict[str, Accounts] = {}

    def under(self, fishers: Fishers, package: Package) -> Accounts:
        package = replace(package, effort=None) if fishers.moves else package
        if (key := digest_of(fishers, package)) not in self._known:
            count, given = self._goal.noise.drawn, (self._fishery, self._goal, fishers, package)
            size = max(-(-count // PARTS), LEAST_PART // self._fishery.unfished.recruits.size)
            parts = [(*given, first, first + size) for first in range(0, count, size)]
            for failure in (found := self._called("good and bad years", some_futures, parts)):
                if isinstance(failure, Failure):
                    raise RunError(f"the futures failed: {failure.message}.")
            self._known[key] = joined(found)
        return self._known[key]


def some_futures(
    fishery: Fishery, goal: Goal, fishers: Fishers, package: Package, first: int, last: int
) -> Accounts:
    assert goal.before is not None
    start, which = start_of(fishery, goal.before), goal.noise.futures[first:last]
    return futures_of(start, fishers, package, goal.noise, goal.horizon.years, which)
