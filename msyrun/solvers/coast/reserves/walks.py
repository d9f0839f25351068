"""Networks worth solving, found by walks on the forecast alone.

At each step a walker weighs many moves, and takes the best. A move nudges a reserve, drops it, or
puts one of the scouts' boxes in its place. Whatever the new box overlaps goes too. Walkers put
different prices on the rules, and so may cross a floor and come back. Each has its own reach, since
the forecast is truest near its start and most alluring far from it.
"""

import numpy as np

from msyrun.arrays import Array
from msyrun.models.lattice import is_box, overlap
from msyrun.solvers.coast.reserves.forecast import Forecast
from msyrun.solvers.coast.reserves.judge import ranked
from msyrun.solvers.coast.reserves.rectangles import Rectangles

MOVES = 2048  # At each step, among all the walkers.
SCOUTS, SCOUT_STEPS, SCOUT_LIFE = 1024, 4, 12
NUDGED, DROPPED = 0.6, 0.03  # Shares of the moves.
REACH = 0.02, 10.0  # The share of the fishery that a walker may open or close.
PRICES = 0.03, 10.0  # Of a share of any margin, in the judge's money.


class Walks:
    """Scouts are boxes that climb the forecast on their own, to offer good sites anywhere."""

    def __init__(self, rectangles: Rectangles, weight: Array, random: np.random.Generator) -> None:
        self._rectangles, self._weight, self._random = rectangles, weight, random
        self._fresh = random.permutation(
            np.unique(rectangles.at_random(4 * SCOUTS, random), axis=0)
        )
        self._scouts = self._fresh[:SCOUTS].copy()
        self._tastes = random.random((len(self._scouts), 16))

    def proposed(
        self, network: Array, forecast: Forecast, seen: Array, depths: Array, is_wary: bool
    ) -> Array:
        """The best network of each walk from this one, unless its key is among the `seen`."""
        if not len(self._scouts):
            return network[None][:0]
        rectangles = self._rectangles
        is_held = rectangles.lattice.reserve_of_patch(network) > 0
        change = np.where(is_held, -1, 1) * self._weight
        table = rectangles.lattice.summed(np.vstack([forecast.worth, change, rectangles.key]))
        self._scout(table, forecast.objectives, network)
        base = np.append(forecast.base, [self._weight @ is_held, 0])
        reach = _between(*REACH, self._random.random((len(depths), 1))) + (not is_wary)
        depths, seen = np.sort(depths)[::-1], np.append(np.sort(seen), np.inf)
        boxes = np.tile(network, (len(depths), 1, 1))
        best, best_merit = boxes.copy(), np.full(len(depths), -np.inf)
        price = _between(*PRICES, self._random.random((len(depths), 1, 1)))
        visited = np.zeros((len(depths), 1, 0))
        for step in range(depths[0]):
            own = boxes[: np.count_nonzero(depths > step)]
            rows, held = np.arange(len(own)), rectangles.lattice.held(table, own)
            new, removed, is_allowed = self._moves(
                own, np.clip(MOVES // len(depths), 16, 16 + len(self._fresh))
            )
            totals = held.sum(axis=1)[:, None] + base
            visited = np.concatenate([visited[rows], totals[..., -1:]], axis=2)
            totals = totals + rectangles.lattice.held(table, new) - removed @ held
            objective, key = totals[..., : forecast.objectives].min(axis=2), totals[..., -1]
            margins = totals[..., forecast.objectives : -2]
            is_allowed &= totals[..., -2] <= reach[rows]

            is_new = is_allowed & (seen[np.searchsorted(seen, key)] != key)
            merit = np.where(is_new, ranked(objective, margins), -np.inf)
            at = rows, merit.argmax(axis=1)
            better = np.flatnonzero(merit[at] > best_merit[rows])
            best[better] = _moved(own, new[at], removed[at])[better]
            best_merit[better] = merit[at][better]

            worth = objective + (price[rows] * np.minimum(margins, 0)).sum(axis=2)
            worth[~is_allowed | (key[..., None] == visited[..., -4:]).any(axis=2)] = -np.inf
            at = rows, worth.argmax(axis=1)
            can_move = np.flatnonzero(worth[at] > -np.inf)
            own[can_move] = _moved(own, new[at], removed[at])[can_move]
        return rectangles.distinct(best[best_merit > -np.inf])

    def strayed(self, networks: Array, steps: int) -> Array:
        """Each after so many moves at random, which owe nothing to the forecast."""
        for _ in range(steps if len(self._scouts) else 0):
            new, removed, is_allowed = self._moves(networks, 4)
            at = np.arange(len(networks)), is_allowed.argmax(axis=1)
            moved = _moved(networks, new[at], removed[at])
            networks = np.where(is_allowed[at][:, None, None], moved, networks)
        return networks

    def _moves(self, networks: Array, count: int) -> tuple[Array, Array, Array]:
        """Walkers × moves: the new box, the boxes that it removes, and whether it is allowed."""
        random, shape = self._random, (len(networks), count)
        used, slots = is_box(networks).sum(axis=1, keepdims=True), networks.shape[1]
        slot = (random.random(shape) * np.minimum(used + 1 + used // 2, slots)).astype(int)
        kind, new = random.random(shape), self._scouts[random.integers(0, len(self._scouts), shape)]
        is_nudged, is_dropped = (kind < NUDGED) & (slot < used), kind > 1 - DROPPED
        new[is_nudged] = self._rectangles.nudged(
            networks[np.nonzero(is_nudged)[0], slot[is_nudged]], random
        )
        new[is_dropped] = 0
        removed = overlap(new.astype(np.int32)[:, :, None], networks.astype(np.int32)[:, None])
        takes_slot = (kind < NUDGED + 0.05) | ~removed.any(axis=2)
        removed[(*np.nonzero(takes_slot), slot[takes_slot])] = True
        return new, removed, is_dropped | self._rectangles.allowed(new)

    def _scout(self, table: Array, objectives: int, network: Array) -> None:
        """Each has its own prices for the margins, and half of them keep clear of the reserves."""
        random, rectangles, scouts = self._random, self._rectangles, self._scouts
        old = np.flatnonzero(random.random(len(scouts)) < 1 / SCOUT_LIFE)
        scouts[old] = self._fresh[random.integers(0, len(self._fresh), len(old))]
        taste = self._tastes[:, : table.shape[-1] - 2]
        price = np.where(taste < 0.4, 0, _between(*PRICES, (taste - 0.4) / 0.6))
        price[:, :objectives] = 1 / objectives
        is_shy, reserves = self._tastes[:, -1] < 0.5, network[is_box(network)]

        def worth(boxes: Array) -> Array:
            held = np.vecdot(price, rectangles.lattice.held(table, boxes)[:, :-2])
            return held - is_shy * overlap(boxes[:, None], reserves).any(axis=1)

        own = worth(scouts)
        for _ in range(SCOUT_STEPS):
            tried = rectangles.nudged(scouts, random)
            found = np.where(rectangles.allowed(tried), worth(tried), -np.inf)
            is_better = found >= own
            scouts[is_better], own[is_better] = tried[is_better], found[is_better]


def _between(low: float, high: float, share: Array) -> Array:
    return low * (high / low) ** share


def _moved(networks: Array, new: Array, removed: Array) -> Array:
    """The boxes that are left stand first."""
    moved = networks * ~removed[..., None]
    moved[np.arange(len(moved)), removed.argmax(axis=1)] = new
    order = np.argsort(~is_box(moved), axis=1, kind="stable")
    return np.take_along_axis(moved, order[..., None], axis=1)
