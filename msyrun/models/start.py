"""Where every path starts: today's fish at each age, and the habits that today's fleets have."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.content import remembered
from msyrun.models.cohorts import AgeStructure
from msyrun.models.fishers import MANAGED, Fishers, Habits
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package

SAME_DISTANCE = 1 + 1e-9


class Start:
    """Today, as the equilibrium under `efforts`: landscapes × fleets × (1 or scenarios) × patches.

    Attributes:
        state: That equilibrium.
        ages: Its fish for each recruit.
    """

    def __init__(self, fishery: Fishery, efforts: Array) -> None:
        nowhere = Package(np.zeros((len(fishery), fishery.patches), dtype=bool))
        self.fishery, self._today = fishery, Fishing.of(fishery, MANAGED, nowhere)
        self.state = Equilibrium.under(self._today, efforts)
        self.ages = AgeStructure.settled(self._today.fleets.gears, self._today.felt(efforts))

    def fishing(self, fishers: Fishers, package: Package) -> Fishing:
        """The years to come, under a package for each landscape, or under many for the only one."""
        fishing = Fishing.of(self.fishery.with_size_limits(package), fishers, package)
        if fishers.has_habits:
            habits, cost = self._habits_and_cost
            fishing = replace(fishing, fleets=replace(fishing.fleets, cost=cost), habits=habits)
        return fishing if len(package) == len(self.fishery) else fishing.under(package)

    @cached_property
    def landings_share(self) -> Array:
        """Landscapes × fleets × populations: each fleet's part of what is landed today."""
        landed = self.state.catches.sum(axis=3) + 1e-300 * self._today.fleets.catchability[..., 0]
        return ratio(landed, landed.sum(axis=1, keepdims=True))

    @cached_property
    def _habits_and_cost(self) -> tuple[Habits, Array]:
        """A fleet's costs follow its days, so an effort of 1 costs its days times today's costs."""
        fishery, pay = self.fishery, self.state.pay(self._today).revenue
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
