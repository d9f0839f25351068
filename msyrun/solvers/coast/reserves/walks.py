"""Networks worth solving, found by walks on the forecast alone.

A walk is a short local search. At each step it weighs many moves, and takes the best. A move nudges
a reserve, drops it, or puts a candidate box in its place. Whatever the new box overlaps goes too.
Walks put different penalties on the rules, and so may cross a floor and come back. Each has its own
trust region, since the forecast is truest near its start and most alluring far from it.

All that a walk needs of a box is a sum over its patches, from one summed-area table. Its columns
are the forecast's terms; the distance that the box adds from the first network; and a key.
"""

import numpy as np

from msyrun.arrays import Array
from msyrun.models.lattice import is_box, overlap
from msyrun.solvers.coast.reserves.forecast import NetworkForecast
from msyrun.solvers.coast.reserves.judge import ranked
from msyrun.solvers.coast.reserves.rectangles import Rectangles

MOVES = 2048  # At each step, among all the walkers.
CANDIDATES, CLIMBING_STEPS, CANDIDATE_LIFE = 1024, 4, 12
NUDGED, DROPPED = 0.6, 0.03  # Shares of the moves.
TRUST_RADIUS = 0.02, 10.0  # The share of the fishery that a walker may open or close.
DISTANCE, KEY = -2, -1  # Columns of the table.
TABOO_STEPS = 4  # A walk does not return to so many of its last networks.
PRICES = 0.03, 10.0  # Of a share of any margin, in the judge's money.


class Walks:
    """Keeps a pool of candidate boxes, which climb the forecast alone to offer sites anywhere."""

    def __init__(self, rectangles: Rectangles, weight: Array, random: np.random.Generator) -> None:
        self._rectangles, self._weight, self._random = rectangles, weight, random
        self._unseen_boxes = random.permutation(
            np.unique(rectangles.at_random(4 * CANDIDATES, random), axis=0)
        )
        self._candidates = self._unseen_boxes[:CANDIDATES].copy()
        self._draws = random.random((len(self._candidates), 16))

    def best_of_each(
        self,
        network: Array,
        forecast: NetworkForecast,
        seen: Array,
        depths: Array,
        stays_near: bool,
    ) -> Array:
        """The best network that each walk meets, among those whose keys are not yet `seen`.

        They come best first.

        Args:
            network: Slots × 4 sides, from which all walks start.
            forecast: What they climb.
            seen: The keys of the networks that have been solved.
            depths: The number of steps in each walk.
            stays_near: Whether walks keep to their trust regions.
        """
        if not len(self._candidates):
            return network[None][:0]
        rectangles, lattice = self._rectangles, self._rectangles.lattice
        is_held = lattice.reserve_of_patch(network) > 0
        distance = np.where(is_held, -1, 1) * self._weight
        table = lattice.summed(np.vstack([forecast.worth, distance, rectangles.key]))
        self._improve_candidates(table, forecast.objectives, network)
        base = np.append(forecast.base, [self._weight @ is_held, 0])
        radius = _between(*TRUST_RADIUS, self._random.random((len(depths), 1))) + (not stays_near)
        penalty = _between(*PRICES, self._random.random((len(depths), 1, 1)))
        # The longest walks come first, so that those still going are always the first rows.
        depths, seen = np.sort(depths)[::-1], np.append(np.sort(seen), np.inf)
        moves = np.clip(MOVES // len(depths), 16, 16 + len(self._unseen_boxes))
        networks, taboo = np.tile(network, (len(depths), 1, 1)), np.zeros((len(depths), 1, 0))
        best, best_merit = networks.copy(), np.full(len(depths), -np.inf)
        for step in range(depths[0]):
            own = networks[: np.count_nonzero(depths > step)]
            rows, by_reserve = np.arange(len(own)), lattice.held(table, own)
            new, removed, is_allowed = self._moves(own, moves)
            now = by_reserve.sum(axis=1)[:, None] + base
            taboo = np.concatenate([taboo[rows], now[..., KEY:]], axis=2)[..., -TABOO_STEPS:]
            totals = now + lattice.held(table, new) - removed @ by_reserve
            if forecast.retuning:
                terms = totals[..., :DISTANCE]
                terms[:] = forecast.retuning.applied(terms, forecast.objectives)
            objective, key = totals[..., : forecast.objectives].min(axis=2), totals[..., KEY]
            margins = totals[..., forecast.objectives : DISTANCE]
            is_allowed &= totals[..., DISTANCE] <= radius[rows]

            # Remember the best new network that keeps the rules,
            is_new = is_allowed & (seen[np.searchsorted(seen, key)] != key)
            merit = np.where(is_new, ranked(objective, margins), -np.inf)
            at = rows, merit.argmax(axis=1)
            better = np.flatnonzero(merit[at] > best_merit[rows])
            best[better] = _moved(own, new[at], removed[at])[better]
            best_merit[better] = merit[at][better]

            # but go on to the one that is best after penalties.
            worth = objective + (penalty[rows] * np.minimum(margins, 0)).sum(axis=2)
            worth[~is_allowed | (key[..., None] == taboo).any(axis=2)] = -np.inf
            at = rows, worth.argmax(axis=1)
            can_move = np.flatnonzero(worth[at] > -np.inf)
            own[can_move] = _moved(own, new[at], removed[at])[can_move]
        order = np.argsort(-best_merit, kind="stable")
        return rectangles.distinct(best[order[best_merit[order] > -np.inf]])

    def strayed(self, networks: Array, steps: int) -> Array:
        """Each after so many moves at random, which owe nothing to the forecast."""
        for _ in range(steps if len(self._candidates) else 0):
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
        kind = random.random(shape)
        new = self._candidates[random.integers(0, len(self._candidates), shape)]
        is_nudged, is_dropped = (kind < NUDGED) & (slot < used), kind > 1 - DROPPED
        new[is_nudged] = self._rectangles.nudged(
            networks[np.nonzero(is_nudged)[0], slot[is_nudged]], random
        )
        new[is_dropped] = 0
        removed = overlap(new.astype(np.int32)[:, :, None], networks.astype(np.int32)[:, None])
        takes_slot = (kind < NUDGED + 0.05) | ~removed.any(axis=2)
        removed[(*np.nonzero(takes_slot), slot[takes_slot])] = True
        return new, removed, is_dropped | self._rectangles.allowed(new)

    def _improve_candidates(self, table: Array, objectives: int, network: Array) -> None:
        """By hill climbing, each with its own prices for the margins. Half avoid the reserves."""
        random, rectangles, candidates = self._random, self._rectangles, self._candidates
        old = np.flatnonzero(random.random(len(candidates)) < 1 / CANDIDATE_LIFE)
        candidates[old] = self._unseen_boxes[random.integers(0, len(self._unseen_boxes), len(old))]
        draw = self._draws[:, : table.shape[-1] + DISTANCE]
        price = np.where(draw < 0.4, 0, _between(*PRICES, (draw - 0.4) / 0.6))
        price[:, :objectives] = 1 / objectives
        avoids_reserves, reserves = self._draws[:, -1] < 0.5, network[is_box(network)]

        def worth(boxes: Array) -> Array:
            held = np.vecdot(price, rectangles.lattice.held(table, boxes)[:, :DISTANCE])
            return held - avoids_reserves * overlap(boxes[:, None], reserves).any(axis=1)

        own = worth(candidates)
        for _ in range(CLIMBING_STEPS):
            tried = rectangles.nudged(candidates, random)
            found = np.where(rectangles.allowed(tried), worth(tried), -np.inf)
            is_better = found >= own
            candidates[is_better], own[is_better] = tried[is_better], found[is_better]


def _between(low: float, high: float, share: Array) -> Array:
    return low * (high / low) ** share


def _moved(networks: Array, new: Array, removed: Array) -> Array:
    """The boxes that are left stand first."""
    moved = networks * ~removed[..., None]
    moved[np.arange(len(moved)), removed.argmax(axis=1)] = new
    order = np.argsort(~is_box(moved), axis=1, kind="stable")
    return np.take_along_axis(moved, order[..., None], axis=1)
