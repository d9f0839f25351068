"""An upper bound on every plan in a branch, efforts between grid points included.

A patch's value rises with v and is convex in it; E and B are convex in F; and padding puts Y under
straight lines. So within a cell of the grid, the value is at most that at one of its padded ends.
Cells that might hold a unit's maximum are subdivided until the padding no longer matters.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Problem
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.lagrangian import Lagrangian
from msyrun.solvers.coast.proof.prices import Prices

MAX_ZOOMS = 10  # Each narrows a range about fourfold, so this reaches single levels.
ZOOM_POINTS = 10
WORTH_ZOOMING = 0.05  # The share of the gap that the padding must account for.
NARROWER = 0.9  # A range that shrinks less holds two separate peaks.


@dataclass(frozen=True)
class Bound(Rows):
    value: Array
    by_group: Array  # Before the payments for the floors.
    level: Array  # What each unit would choose at these prices.
    prices: Prices

    def nearby_levels(self, problem: Problem, branch: Branch) -> Array:
        """Options for each unit within the branch, around the one that it would choose."""
        return problem.levels.around(problem.group_effort(self.level), branch.low, branch.high)


def upper_bound(
    problem: Problem, branch: Branch, prices: Prices, goal: Array, centre: Array | None = None
) -> Bound:
    """The bound at `prices`, refined until it is below `goal` or refining cannot get it there.

    If the branch holds every effort, a `centre` of levels, where the maxima should be, saves time.
    """
    low, high, active = branch.low, branch.high, np.arange(len(problem))
    result = Bound(
        np.full(len(problem), np.inf),
        np.full(low.shape, np.inf),
        np.zeros(problem.habitat.shape, dtype=int),
        prices.take(active),
    )
    lagrangian = None
    for _ in range(MAX_ZOOMS):
        if lagrangian is None:
            lagrangian = Lagrangian(problem, branch).priced(prices)
            closed = lagrangian.closed()
            most = problem.units.total(problem.community.recruits(branch.most_settlers))
            worth = lagrangian.catch_price * most
            if problem.roaming:  # Their homes need no padding from the units.
                worth *= ~problem.roaming.roams
        levels = problem.levels
        level = (
            levels.between(low, high, ZOOM_POINTS) if centre is None else levels.closing_in(centre)
        )
        padding = levels.catch_padding(level, centre)
        opened = lagrangian.open(level, padding)
        surely = opened - summed(padding * worth)
        upper, lower = (group_values(problem, values, closed) for values in (opened, surely))
        choice = lower.argmax(axis=0)[None]
        at_least, at_most = np.take_along_axis(lower, choice, 0)[0], upper.max(axis=0)
        if not problem.uniform:
            at_least, at_most = np.maximum(at_least, closed), np.maximum(at_most, closed)

        at_most = result.by_group[active] = np.fmin(result.by_group[active], at_most)
        value = result.value[active] = at_most.sum(axis=1) - lagrangian.floor_payments
        opens = np.take_along_axis(surely, choice, 0)[0] > closed
        result.level[active] = opens * np.take_along_axis(level, choice, 0)[0]
        if lagrangian.homes:
            result.level[active] = _as_homes_would_have_it(lagrangian, result.level[active])

        excess = value - goal[active]
        going = (excess > 0) & ((at_most - at_least).sum(axis=1) > WORTH_ZOOMING * excess)
        if going.any():
            width = (high - low).sum(axis=1)
            low, high = span(level, upper >= at_least)
            going &= ((high - low).sum(axis=1) < NARROWER * width) | (centre is not None)
        centre = None
        if not going.any():
            break
        if not going.all():
            problem, branch, prices = problem.take(going), branch.take(going), prices.take(going)
            active, low, high, lagrangian = active[going], low[going], high[going], None
    result.value[np.isnan(result.value)] = np.inf
    return result


def _as_homes_would_have_it(lagrangian: Lagrangian, level: Array) -> Array:
    """A unit is paid by the effort, and so wants all or none. Its visitors know how much."""
    problem, branch = lagrangian.problem, lagrangian.branch
    assert lagrangian.homes
    is_open = branch.may_open
    if problem.time_in_own_unit is not None:
        is_open = level > 0
    wanted, weight = lagrangian.homes.wanted_effort(), problem.habitat * is_open
    if problem.uniform:
        wanted = ratio(problem.by_group(wanted * weight), problem.by_group(weight))
    is_open = is_open & ~(branch.may_close & (wanted < problem.levels.effort[1] / 2))
    level = is_open * np.clip(problem.levels.nearest(wanted), branch.low, branch.high)
    return level


def group_values(problem: Problem, opened: Array, closed: Array) -> Array:
    """The value of each effort to each group. Under one shared effort, units may opt out."""
    return problem.by_group(np.maximum(opened, closed)) if problem.uniform else opened


def span(level: Array, wanted: Array) -> tuple[Array, Array]:
    """The range of the cells that touch a `wanted` grid point; a single level if there are none."""
    index = np.arange(len(level), dtype=np.int8)[:, None, None]
    last = (wanted * index).max(axis=0)
    first = np.minimum(len(level) - 1 - (wanted * index[::-1]).max(axis=0), last)
    reach = wanted.any(axis=0)
    ends = np.stack([np.maximum(first - reach, 0), np.minimum(last + reach, len(level) - 1)])
    low, high = np.take_along_axis(level, ends.astype(np.intp), 0)
    return low, high
