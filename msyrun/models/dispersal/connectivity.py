"""Dispersal by any matrix, one-way flows included.

A patch that larvae leave and never return to is upstream of the rest. Along a chain of empty
patches each link can multiply an error by the eggs that a recruit lays, so rounding must never
stand in for a larva. Hence the patches are solved group by group from upstream down, groups that
cannot be populated are held at exactly zero, and each unknown is measured against its own size.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from msyrun.arrays import Array, solve_each
from msyrun.models.dispersal.interface import Dispersal
from msyrun.models.dispersal.refinement import Refinement

LARGEST_DIRECT = 40  # Beyond this many patches, GMRES beats a factorisation.
LARGEST_DIRECT_ALONE = 160  # Or this many, with no other landscapes to share its products.
LONGEST_RUN = 16  # Small groups are solved together, but too long a chain would overflow.
LARGEST_VALUE = 1e100  # The value of an egg far up an empty chain is cut off here.
LARGEST_EXACT_EIGENVALUE = 500  # Beyond this, Arnoldi's method is quicker than all eigenvalues.
LARGEST_IN_CACHE = 500
SMALLEST_ROUGH = 1e-20  # Products of smaller numbers underflow in single precision, slowly.
QUICK_LINKS = 12  # Most matrices link every patch to every other within so many steps.
POWER_STEPS = 60  # Enough to tell growth from decline, unless they are close.
MOST_KEPT_MASKS = 64


@dataclass(frozen=True)
class _Flow:
    """The groups of patches that can all reach one another, upstream first."""

    groups: list[Array]

    @cached_property
    def runs(self) -> list[Array]:
        """Small groups joined, downstream first within a run, so that pivots stay in a group."""
        runs: list[Array] = []
        for group in self.groups:
            if runs and len(runs[-1]) + len(group) <= LONGEST_RUN:
                runs[-1] = np.concatenate([group, runs[-1]])
            else:
                runs.append(group)
        return runs


class Connectivity(Dispersal):
    """Settlement probabilities between any patches.

    Args:
        matrix: Patches × patches. Entry (i, j) is the share of the eggs from j that reach i.
    """

    amplifies_rounding = True

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix

    @cached_property
    def _flows(self) -> dict[bytes, _Flow]:
        return {}

    @cached_property
    def _retentions(self) -> dict[bytes, float]:
        return {}

    @cached_property
    def _reversed(self) -> "Connectivity":
        vars(other := Connectivity(self.matrix.T)).update(_reversed=self)
        return other

    def spread(self, eggs: Array) -> Array:
        return eggs @ (self._rough if eggs.dtype == np.float32 else self.matrix).T

    @property
    def solves_slowly(self) -> bool:
        return len(self.matrix) > LARGEST_DIRECT

    def _spreading(self, is_rough: bool = False) -> Callable[[Array], Array]:
        """Only the change is spread, so single precision loses next to nothing."""
        last: list[Array] = [np.zeros(1), np.zeros(1)] if is_rough else []

        def spread(eggs: Array) -> Array:
            if last:
                last[:] = eggs, last[1] + self.spread((eggs - last[0]).astype(np.float32))
            else:
                last[:] = eggs, self.spread(eggs)
            return last[1]

        return spread if self._rough.dtype == np.float32 else self.spread

    def reversed(self) -> "Connectivity":
        return self._reversed

    def solve(self, source: Array, gain: Array, guess: Array | None = None) -> Array:
        settled = np.empty(source.shape)
        for rows, flow in self._by_flow(gain > 0):
            eggs, own, arrivals = source[rows], gain[rows], None
            for run in flow.runs:
                start = None if guess is None else guess[rows][:, run]
                if len(run) <= (LARGEST_DIRECT if len(rows) > 1 else LARGEST_DIRECT_ALONE):
                    x, arrivals = self._directly(run, eggs, own[:, run], start), None
                else:
                    x, arrivals = self._iteratively(run, eggs, own, start)
                eggs[:, run] += own[:, run] * x
            # One more pass fills in the patches without gain.
            settled[rows] = self.spread(eggs) if arrivals is None else arrivals
        return np.clip(settled, 0, LARGEST_VALUE, out=settled)

    def _into(self, patches: Array, eggs: Array) -> Array:
        if 4 * len(patches) > len(self.matrix):
            return self.spread(eggs)[:, patches]
        return eggs @ self.matrix[patches].T

    def _directly(self, patches: Array, eggs: Array, gain: Array, guess: Array | None) -> Array:
        """x = P(eggs + gain∘x) among some patches; NaN if it runs away."""
        inflow = self._into(patches, eggs)
        size = np.ones(gain.shape) if guess is None else np.maximum(guess, inflow) + 1e-200
        block = self.matrix[patches].take(patches, axis=1) * (gain * size)[:, None, :]
        system = np.eye(len(patches)) - block / size[:, :, None]
        return _unless_runaway(solve_each(system, inflow / size), size)

    def _iteratively(
        self, patches: Array, eggs: Array, gain: Array, guess: Array | None
    ) -> tuple[Array, Array | None]:
        """`_directly`, by GMRES; and what then arrives everywhere, if that is known."""
        system = Refinement(self.spread, self._rough, patches, eggs, gain, guess)
        is_unsolved = ~system.solve()
        x = _unless_runaway(system.scaled[:, patches], system.size[:, patches])
        for row in np.flatnonzero(is_unsolved & np.isfinite(system.scale))[:, None]:
            start = None if guess is None else guess[row]
            x[row] = self._directly(patches, eggs[row], gain[row][:, patches], start)
        return x, None if is_unsolved.any() or np.isnan(x).any() else system.arrivals

    @cached_property
    def _rough(self) -> Array:
        """A product with a large matrix waits on memory, so single precision halves its time."""
        if len(self.matrix) <= LARGEST_IN_CACHE:
            return self.matrix
        if "_rough" in vars(self._reversed):
            return self._reversed._rough.T
        rough = self.matrix.astype(np.float32)
        rough[rough < SMALLEST_ROUGH] = 0
        return rough

    def populated(self, fertility: Array) -> Array:
        alive = fertility > 0
        for rows, flow in self._by_flow(fertility > 0):
            if len(flow.groups) < 2:
                continue
            own, reached = fertility[rows], np.zeros((len(rows), len(self.matrix)))
            for group in flow.groups:
                lives = self._into(group, reached).sum(axis=1) > 0
                if not lives.all():
                    lives[~lives] = _multiplies(self._among(group), own[np.ix_(~lives, group)])
                reached[:, group] = lives[:, None]
            alive[rows] = reached
        return alive

    def retention(self, habitable: Array) -> float:
        if (key := habitable.tobytes()) not in self._retentions:
            blocks = map(self._among, self._flow(habitable).groups)
            self._retentions[key] = max(map(_leading_eigenvalue, blocks), default=0.0)
        return self._retentions[key]

    def _among(self, group: Array) -> Array:
        """A group's patches are in order, so one of them all needs no copy."""
        return self.matrix if len(group) == len(self.matrix) else self.matrix[np.ix_(group, group)]

    def _by_flow(self, masks: Array) -> Iterator[tuple[Array, _Flow]]:
        alike: dict[bytes, list[int]] = {}
        if (masks == masks[:1]).all() and len(masks):
            yield np.arange(len(masks)), self._flow(masks[0])
            return
        for row, mask in enumerate(masks):
            alike.setdefault(mask.tobytes(), []).append(row)
        for rows in alike.values():
            yield np.array(rows), self._flow(masks[rows[0]])

    def _flow(self, mask: Array) -> _Flow:
        """Among the patches in the mask, since larvae die in the others."""
        # Another thread may empty the store at any moment.
        if (flow := self._flows.get(key := mask.tobytes())) is None:
            if len(self._flows) >= MOST_KEPT_MASKS:
                self._flows.clear()
            flow = self._flows[key] = _Flow(self._groups(mask) if mask.any() else [])
        return flow

    def _groups(self, mask: Array) -> list[Array]:
        patches = np.flatnonzero(mask)
        if all(_reaches_all(matrix, mask) for matrix in (self.matrix, self.matrix.T)):
            return [patches]
        from scipy.sparse import csgraph, csr_array

        links = csr_array((self.matrix > 0)[np.ix_(mask, mask)])
        count, group = csgraph.connected_components(links, connection="strong")
        feeds = np.zeros((count, count), dtype=bool)
        to, origin = links.nonzero()
        feeds[group[to], group[origin]] = True
        np.fill_diagonal(feeds, False)
        sorter = TopologicalSorter({g: np.flatnonzero(row).tolist() for g, row in enumerate(feeds)})
        return [patches[group == each] for each in sorter.static_order()]


def _unless_runaway(scaled: Array, size: Array) -> Array:
    """Gains that run away give a solution with negative entries."""
    x = np.clip(scaled * size, 0, LARGEST_VALUE)
    x[scaled.min(axis=1) < -1e-9 * np.abs(scaled).max(axis=1)] = np.nan
    return x


def _multiplies(matrix: Array, fertility: Array) -> Array:
    """For each row of `fertility`, whether a few fish would multiply in one connected group."""
    fish, grows = np.ones(fertility.shape), np.zeros(len(fertility), dtype=bool)
    undecided = ~grows
    for _ in range(POWER_STEPS):
        # Collatz–Wielandt: the least and the greatest growth enclose the leading eigenvalue.
        offspring = (fertility * fish) @ matrix.T
        grows |= (offspring > fish).all(axis=1)
        undecided &= ~grows & (offspring > fish).any(axis=1)
        if not undecided.any():
            break
        fish = (fish + offspring) / (fish + offspring).max(axis=1, keepdims=True) + 1e-200
    for row in np.flatnonzero(undecided):
        # Fold in one patch at a time, until one more than replaces itself. No scale upsets this.
        returns = matrix * fertility[row]
        while len(returns) and returns[0, 0] < 1:
            through = np.outer(returns[1:, 0], returns[0, 1:] / (1 - returns[0, 0]))
            returns = np.minimum(returns[1:, 1:] + through, LARGEST_VALUE)
        grows[row] = len(returns) > 0
    return grows


def _reaches_all(matrix: Array, mask: Array) -> bool:
    reached = np.arange(len(mask)) == mask.argmax()
    for _ in range(QUICK_LINKS):
        reached |= mask & (matrix @ reached.astype(float) > 0)
        if np.array_equal(reached, mask):
            return True
    return False


def _leading_eigenvalue(matrix: Array) -> float:
    if len(matrix) > LARGEST_EXACT_EIGENVALUE:
        from scipy.sparse.linalg import ArpackError, eigs

        try:
            value, vector = eigs(matrix, k=1, which="LR", v0=np.ones(len(matrix)), maxiter=30)
            # Collatz–Wielandt: these quotients enclose the true value.
            quotient = matrix @ np.abs(vector[:, 0]) / (np.abs(vector[:, 0]) + 1e-300)
            if np.ptp(quotient) <= 1e-9 * quotient.max():
                return float(value[0].real)
        except ArpackError:
            pass
    return float(np.abs(np.linalg.eigvals(matrix)).max())
