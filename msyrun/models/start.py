"""Where every path starts: today's fish at each age, and the habits that today's fleets have."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.content import remembered
from msyrun.models.cohorts import AgeStructure
from msyrun.models.fishers import MANAGED, Fishers, Habits
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Equilibrium, Outcome
from msyrun.models.package import Package
from msyrun.models.stocks import Fish, Stocks

SAME_DISTANCE = 1 + 1e-9


class Start:
    """Today, under `efforts`: landscapes × fleets × (1 or scenarios) × patches.

    A population is at its equilibrium under those, unless it has `fish` of its own.

    Attributes:
        fish: Those that every path starts from.
        state: Year 1, if the efforts stay as they are.
    """

    def __init__(self, fishery: Fishery, efforts: Array) -> None:
        nowhere = Package(np.zeros((len(fishery), fishery.patches), dtype=bool))
        self.fishery, self._today = fishery, Fishing.of(fishery, MANAGED, nowhere)
        self.state: Outcome = Equilibrium.under(self._today, efforts)
        ages = AgeStructure.settled(self._today.fleets.gears, self._today.felt(efforts))
        by_age, recruits = ages.fish(), self.state.recruits.copy()
        for index, population in enumerate(fishery.populations):
            settled = tuple(each * recruits[:, index] for each in by_age[index])
            by_age[index] = population.fish or settled
            recruits[:, index] = population.fish[0][0] if population.fish else recruits[:, index]
        self.fish = Fish(by_age, recruits, recruits)
        if fishery.starts_from_numbers:
            self.state = Stocks(self._today, self.fish).live(efforts)
            self.fish = Fish(by_age, recruits, self._today.community.offspring(self.state.eggs))

    def fishing(self, fishers: Fishers, package: Package) -> Fishing:
        """The years to come, under a package for each landscape, or under many for the only one."""
        fishing = Fishing.of(self.fishery.with_size_limits(package), fishers, package)
        if fishers.has_habits:
            habits, cost = self._habits_and_cost
            fishing = replace(fishing, fleets=replace(fishing.fleets, cost=cost), habits=habits)
        return fishing if len(package) == len(self.fishery) else fishing.under(package)

    @cached_property
    def in_single_precision(self) -> "Start":
        """Many paths at once wait on memory, most of which holds the fish by age."""
        by_age = [tuple(each.astype(np.float32) for each in own) for own in self.fish.by_age]
        other = copy(self)
        other.fish = self.fish._replace(by_age=by_age)
        return other

    @cached_property
    def quota(self) -> Array:
        """Landscapes × fleets × populations: each fleet's part of a limit, as of today's catch."""
        landed = self.state.catches.sum(axis=3) + 1e-300 * self._today.fleets.catchability[..., 0]
        return ratio(landed, (landed * ~self.fishery.is_untouched[:, None]).sum(1, keepdims=True))

    @cached_property
    def _habits_and_cost(self) -> tuple[Habits, Array]:
        """A fleet's costs follow its days, so an effort of 1 costs its days times today's costs."""
        fishery, today, stocks = self.fishery, self._today, Stocks(self._today, self.fish)
        stocks.recruit(felt := today.felt(self.state.efforts))
        pay = today.revenue_per_effort(today.catch_per_effort(stocks.catch_rate(felt)))
        effort, area = self.state.efforts * (fishery.area > 0) + 0 * pay, fishery.area
        revenue = np.vecdot(area * effort, pay)[..., None]
        costs = np.vecdot(self._today.fleets.cost, effort)[..., None]
        responsiveness = np.empty(costs.shape)
        for row, index, scenario in np.ndindex(costs.shape[:3]):
            fleet, at = fishery.scenarios[scenario].fleets[index], (row, index, scenario)
            responsiveness[at] = fleet.responsiveness
            costs[at] = costs[at] if np.isnan(fleet.cost_share) else fleet.cost_share * revenue[at]
            is_fished = effort[at] > 0
            _lend(fishery, is_fished, fleet.closed & ~is_fished, effort[at], pay[at])
        days = ratio(area * pay, revenue)
        return Habits(effort, pay, days, responsiveness), costs * days


# A sweep over the levers meets the same today again.
start_of = remembered(1)(Start)


def _lend(fishery: Fishery, is_fished: Array, is_closed: Array, *values: Array) -> None:
    """Give each closed patch the values of the nearest fished one, or their mean on a tie."""
    if not (is_closed.any() and is_fished.any()):
        return
    from scipy.spatial import KDTree

    places = np.arange(fishery.patches)[:, None] if fishery.positions is None else fishery.positions
    tree, borrowers = KDTree(places[is_fished]), places[is_closed]
    nearest = tree.query_ball_point(borrowers, SAME_DISTANCE * tree.query(borrowers)[0])
    counts = np.array(list(map(len, nearest)))
    borrower, lender = np.repeat(np.arange(len(counts)), counts), np.concatenate(nearest)
    for each in values:
        each[is_closed] = np.bincount(borrower, each[is_fished][lender]) / counts
