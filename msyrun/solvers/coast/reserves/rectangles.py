"""The rectangles that the rules allow, and the networks that can be made of them."""

import numpy as np

from msyrun.arrays import Array
from msyrun.models.lattice import is_box, overlap
from msyrun.solvers.coast.rules import Drawing

SLACK = 1e-7  # A size that is met exactly must not fail by rounding.
MOST_LISTED_BOXES, MOST_COMBINATIONS, MOST_NETWORKS = 2**21, 60_000, 6000
DRAWS, MOST_DRAWS = 2**12, 2**20
INWARD = np.diag([1, 1, -1, -1])


class Rectangles:
    """The `key` of a set of patches is the sum of their random numbers, and so tells sets apart.

    Patches that are `closed` already count nothing towards it.
    """

    def __init__(self, drawing: Drawing, closed: Array) -> None:
        self.drawing, self.lattice, patches = drawing, drawing.lattice, len(closed)
        self.key = np.random.default_rng(0).integers(1, 2**52 // patches, patches) * ~closed * 1.0
        self._table = self.lattice.summed(np.array([self.key, drawing.keep_open]))
        self._last = np.tile(self.lattice.shape, 2)
        self._anchors = np.flatnonzero(~closed & ~drawing.keep_open)

    def keys(self, boxes: Array) -> Array:
        return self.lattice.held(self._table, boxes)[..., 0]

    def allowed(self, boxes: Array) -> Array:
        """Whether each keeps the rules, and closes something. It must lie on the lattice."""
        rules, size = self.drawing, self.lattice.size(boxes)
        held = self.lattice.held(self._table, boxes)
        is_allowed: Array = (
            (boxes[..., 0] < boxes[..., 2]) & (held[..., 0] > 0) & (held[..., 1] == 0)
        )
        is_allowed &= (size >= rules.min_size * (1 - SLACK)) & (
            size <= rules.max_size * (1 + SLACK)
        )
        if rules.min_width:
            is_allowed &= self.lattice.width(boxes) >= rules.min_width * (1 - SLACK)
        return is_allowed

    def at_random(self, count: int, random: np.random.Generator) -> Array:
        """Up to so many allowed boxes of all shapes, each around some open patch."""
        found, draws = np.zeros((0, 4), dtype=int), DRAWS
        while len(found) < count and draws <= MOST_DRAWS and len(self._anchors):
            cell = self.lattice.cell[random.choice(self._anchors, draws)]
            reach = np.minimum(2 * self._last[:2], self._last[:2] + 8)
            extent = (reach ** random.random((draws, 2))).astype(int)
            start = cell - (extent * random.random((draws, 2))).astype(int)
            boxes = np.clip(np.hstack([start, start + extent]), 0, self._last)
            found, draws = np.vstack([found, boxes[self.allowed(boxes)]]), 4 * draws
        return found[:count]

    def nudged(self, boxes: Array, random: np.random.Generator) -> Array:
        """Each with some sides moved, or shifted whole, mostly by little. It may not be allowed."""
        extent = boxes[..., 2:] - boxes[..., :2]
        chance, length = random.random((2, *boxes.shape), dtype=np.float32)
        reach = np.log1p(np.concatenate([extent, extent], axis=-1), dtype=np.float32)
        step = np.exp(reach * length * length).astype(int) * ((chance < 0.2) * 1 - (chance > 0.8))
        is_shifted = random.random((*boxes.shape[:-1], 2), dtype=np.float32) < 0.25
        step[..., 2:] = np.where(is_shifted, step[..., :2], step[..., 2:])
        if self._last[0] == 1:
            step[..., ::2] = 0
        return np.clip(boxes + step, 0, self._last)

    def every_box(self) -> Array | None:
        """All but those that could close the same with a side moved in. None if too many."""
        if np.prod([count * (count + 1) / 2 for count in self.lattice.shape]) > MOST_LISTED_BOXES:
            return None
        (top, bottom), (left, right) = (np.triu_indices(n + 1, 1) for n in self.lattice.shape)
        ends = np.broadcast_arrays(top[:, None], left, bottom[:, None], right)
        boxes = np.stack(ends, axis=-1).reshape(-1, 4)
        boxes = boxes[self.allowed(boxes)]
        for step in INWARD:
            smaller = boxes + step
            boxes = boxes[~self.allowed(smaller) | (self.keys(smaller) != self.keys(boxes))]
        return boxes

    def every_network(self) -> Array | None:
        """One for each set of patches that can be closed, with the fewest reserves that do it.

        None if there are too many.
        """
        slots, found = self.drawing.slots, [self.drawing.no_reserves[None]]
        if not self.drawing.count:
            return found[0]
        if self._sampled_networks() > MOST_NETWORKS:
            return None
        if (boxes := self.every_box()) is None or len(boxes) > MOST_NETWORKS:
            return None
        chosen = np.arange(len(boxes))[:, None]
        goes_with = np.triu(~overlap(boxes[:, None], boxes)) if slots > 1 else None
        while len(chosen):
            found.append(np.pad(boxes[chosen], ((0, 0), (0, slots - chosen.shape[1]), (0, 0))))
            if goes_with is None or chosen.shape[1] == slots:
                break
            fits = goes_with[chosen[:, 0]]
            for other in chosen.T[1:]:
                fits &= goes_with[other]
            if sum(map(len, found)) + np.count_nonzero(fits) > MOST_COMBINATIONS:
                return None
            network, added = np.nonzero(fits)
            chosen = np.column_stack([chosen[network], added])
        networks = self.distinct(np.concatenate(found))
        return networks if len(networks) <= MOST_NETWORKS else None

    def _sampled_networks(self) -> int:
        """How many differ among some of one or two boxes. It is far quicker than listing all."""
        boxes = self.at_random(DRAWS, np.random.default_rng(0))
        keys = [self.keys(boxes)]
        for shift in range(1, 5 if self.drawing.count > 1 else 1):
            is_apart = ~overlap(boxes, np.roll(boxes, shift, axis=0))
            keys.append((keys[0] + np.roll(keys[0], shift))[is_apart])
        return len(np.unique(np.concatenate(keys)))

    def distinct(self, networks: Array) -> Array:
        """The first of those that close the same patches."""
        return networks[np.sort(np.unique(self.keys(networks).sum(axis=1), return_index=True)[1])]

    def tidied(self, network: Array) -> Array:
        """The same closures, with each box fitted to its patches, from north-west to south-east."""
        boxes = self._joined(network[is_box(network)])
        number = self.lattice.reserve_of_patch(boxes)
        for index, box in enumerate(boxes):
            own, others = self.lattice.outline[number == index + 1], np.delete(boxes, index, 0)
            wanted, key = np.append(own[:, :2].min(axis=0), own[:, 2:].max(axis=0)), self.keys(box)
            is_moving = True
            while is_moving:
                is_moving = False
                for step in filter(np.any, np.diag(np.sign(wanted - box))):
                    moved = box + step
                    if self._may_stand_for(moved, key, others):
                        box[:], is_moving = moved, True
        return np.pad(boxes[np.lexsort(boxes.T[1::-1])], ((0, len(network) - len(boxes)), (0, 0)))

    def _joined(self, boxes: Array) -> Array:
        """Two reserves become one wherever one allowed box would close the same."""
        for first, second in zip(*np.triu_indices(len(boxes), 1), strict=True):
            pair = boxes[[first, second]]
            both = np.append(pair[:, :2].min(axis=0), pair[:, 2:].max(axis=0))
            others = np.delete(boxes, [first, second], 0)
            if self._may_stand_for(both, self.keys(pair).sum(), others):
                return self._joined(np.vstack([others, both]))
        return boxes

    def _may_stand_for(self, box: Array, key: Array, others: Array) -> bool:
        return bool(self.keys(box) == key and self.allowed(box) and not overlap(box, others).any())
