"""Where the years settle when fishers move: the fixed point of the year, with ages summed.

At equilibrium a patch's recruits R stand for all its ages, through their totals per recruit. So a
year becomes a generation:

    R ← offspring(E(f)·R)          the fish answer the efforts f
    f ← respond(pay(R·Y(f)/f))     and the fishers answer the fish

Going by generations stays stable near collapse, where the equilibrium is very sensitive to effort.
Anderson's acceleration makes it quick. The same steps serve a search, with tabulated curves and a
loose tolerance, and an answer, with exact curves and the fishers' own conditions as the test.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.anderson import fixed_point, with_momentum
from msyrun.models.community import CatchRate, by_population
from msyrun.models.fishing import Fishing

TOLERANCE = 1e-10  # On the fishers' conditions.
ACCEPTABLE = 1e-7  # If rounding stops it short of that.
# Under a wide range, very different efforts give almost the same pay and the same catch. The last
# digits then come slowly, and are given up once attempts no longer gain this factor.
ACCEPTABLE_IF_ROAMING, PROGRESS_IF_ROAMING = 1e-5, 0.5
PATIENCE, MAX_ATTEMPTS = 3, 60  # After so few without progress, rounding is to blame.
# An error over the first is a swing. So is one over the second, if it has not halved.
WIDE_SWING, SWING = 0.1, 1e-3
SLOW = 0.3  # A round that leaves more of the error is followed by twice the plain generations.
FEW_GENERATIONS, MOST_GENERATIONS, LEAST_PACE = 24, 768, 0.05
EFFORT_WEIGHT = 0.03  # Totals hardly depend on just where the fishers are, which settles slowly.
GONE = 0.05  # From under this share of its recruits, a stock starts again from unfished.
STEEPEST_FALL, LEAST_START = 0.3, 1e-3  # No stock may be extrapolated to nothing: it would stay so.

# The totals per recruit under the efforts that the fish feel from each gear.
Curves = Callable[[Array], CatchRate]


class Balance(NamedTuple):
    """Fishers and fish at or near an equilibrium.

    Attributes:
        efforts: Batch × fleets × scenarios × patches.
        recruits: Batch × populations × patches.
    """

    efforts: Array
    recruits: Array


class Generations:
    """A batch on its way to the long run. `error` is how far each row moved in its last generation.

    An error counts by the share of the ground, or of the fish, that it concerns. The unknowns are
    packed as batch × scenarios × (each fleet's efforts, then each stock's recruits).
    """

    def __init__(self, fishing: Fishing, curves: Curves, near: Balance | None = None) -> None:
        self._fishing, self._curves = fishing, curves
        grounds, unfished = fishing.grounds(), fishing.unfished
        efforts, recruits = near or (np.zeros(1), unfished)
        efforts = np.minimum(efforts, grounds.room) if fishing.fishers.moves else grounds.effort
        # From near nothing, a stock that could recover would seem to have settled there.
        is_gone = ~(recruits.sum(axis=2) > GONE * unfished.sum(axis=2))[..., None]
        recruits = np.fmax(recruits, np.where(is_gone, 1, LEAST_START) * unfished)
        none, ground = np.zeros_like(grounds.cost), grounds.area / grounds.area[0].sum()
        self._fleets = none.shape[1]
        self._packed = self._pack(efforts + none, recruits)
        self._weight = self._pack(
            none + EFFORT_WEIGHT * np.sqrt(ground) / fishing.usual_effort,
            ratio(np.ones(1), np.sqrt(unfished * unfished.sum(axis=2, keepdims=True))),
        )
        self.error, self._pace = np.full(len(none), np.inf), np.ones((len(none), none.shape[2], 1))
        self._swings, self._floor = np.zeros(len(none), dtype=bool), np.zeros_like(self._packed)

    @property
    def balance(self) -> Balance:
        return self._unpack(self._packed)

    def sustain(self, recruits: Array) -> None:
        """Hold on to fish that the current efforts would leave at these `recruits`.

        An empty patch is a fixed point too, and the acceleration can be drawn to it.
        """
        self._floor = self._pack(0 * self.balance.efforts, np.nan_to_num(recruits) / 2)
        np.maximum(self._packed, LEAST_START * self._floor, out=self._packed)

    def advance(self, rows: Array, tolerance: float) -> None:
        """Take these rows through one round of accelerated generations."""
        if len(swinging := rows[self._swings[rows]]):
            # Fish and fishers swing, too widely for the acceleration. Shorter steps calm them.
            self.plod(swinging, FEW_GENERATIONS, np.maximum(self._pace[swinging] / 2, LEAST_PACE))
        bounded = partial(self._bounded, self._floor[rows])
        self._packed[rows], errors = fixed_point(
            self._generation(rows), self._packed[rows], self._weight[rows], tolerance, bounded
        )
        error = (errors / self._pace[rows, :, 0]).max(axis=1)
        self._swings[rows] = error > np.clip(self.error[rows] / 2, SWING, WIDE_SWING)
        self.error[rows] = error

    def plod(self, rows: Array, count: int, pace: Array | float = 0.5) -> None:
        """Take so many generations without the acceleration, each only this share of the way.

        Fish that roam tie the patches' pay together. A response takes the fall in a patch as if all
        its neighbours' efforts rose too, which is safe but short. So the efforts get momentum.
        """
        self._swings[rows], self._pace[rows] = False, pace
        efforts, recruits = self._unpack(self._weight[rows])
        weight, highest = self._pack(efforts**2, 0 * recruits), self._fishing.package.max_effort
        generation = self._generation(rows)
        self._packed[rows] = with_momentum(generation, self._packed[rows], weight, highest, count)

    def _generation(self, rows: Array) -> Callable[[Array], Array]:
        fishing = self._fishing.take(rows)
        fishers, grounds = fishing.fishers, fishing.grounds()
        pace = by_population(self._pace[rows], fishing.unfished.shape[1])
        fixed = None if fishers.moves else self._curves(fishing.felt(grounds.effort))

        def following(packed: Array) -> Array:
            efforts, recruits = self._unpack(packed)
            rate, decay, eggs = fixed or self._curves(fishing.felt(efforts))
            recruits = recruits + pace * (fishing.community.offspring(eggs * recruits) - recruits)
            if fishers.moves:
                efforts = fishers.respond(grounds, fishing.pay(efforts, recruits * rate, decay))
            return self._pack(efforts, recruits)

        return following

    def _bounded(self, floor: Array, extrapolated: Array, plain: Array) -> Array:
        split = self._fleets * self._fishing.area.shape[1]
        efforts, recruits = extrapolated[..., :split], extrapolated[..., split:]
        np.clip(efforts, 0, self._fishing.package.max_effort, out=efforts)
        least = np.clip(floor[..., split:], STEEPEST_FALL * plain[..., split:], plain[..., split:])
        np.maximum(recruits, least, out=recruits)
        return extrapolated

    def _pack(self, efforts: Array, recruits: Array) -> Array:
        shape = len(efforts), efforts.shape[2], -1
        return np.concatenate([efforts.swapaxes(1, 2).reshape(shape), recruits.reshape(shape)], 2)

    def _unpack(self, packed: Array) -> Balance:
        parts = packed.reshape(*packed.shape[:2], -1, self._fishing.area.shape[1])
        recruits = parts[:, :, self._fleets :].reshape(len(parts), -1, parts.shape[3])
        return Balance(parts[:, :, : self._fleets].swapaxes(1, 2), recruits)


def settled_efforts(
    fishing: Fishing, near: Array | None = None, tolerance: float = TOLERANCE
) -> Array:
    """The efforts at which the fishers meet their conditions, on the fish that those efforts leave.

    Args:
        fishing: The fleets, their kind of fishers and the packages.
        near: Efforts near the answer, which save time.
        tolerance: On the fishers' `violation`.

    Returns:
        Batch × fleets × scenarios × patches, with NaN where the conditions could not be met.
    """
    community, grounds, curves = fishing.community, fishing.grounds(), fishing.per_recruit

    def attempts() -> Iterator[tuple[Array, Array]]:
        start, settlers = None, None
        if near is not None:
            settlers = community.settlers(curves(fishing.felt(near)).eggs)
            start = Balance(near, community.recruits(settlers))
        generations, rows = Generations(fishing, curves, start), np.arange(len(fishing.area))
        count = FEW_GENERATIONS
        while True:
            before = np.maximum(SLOW * generations.error, tolerance / 100)
            generations.advance(rows, tolerance / 1000)
            if len(slow := rows[generations.error[rows] > before[rows]]):
                generations.plod(slow, count)
                count = min(2 * count, MOST_GENERATIONS)
            efforts = generations.balance.efforts
            rate, decay, eggs = curves(fishing.felt(efforts))
            recruits = community.recruits(settlers := community.settlers(eggs, settlers))
            pay = fishing.pay(efforts, recruits * rate, decay)
            yield efforts, (error := fishing.fishers.violation(grounds, pay))
            generations.sustain(recruits)
            rows = np.flatnonzero(~(error.max(axis=(1, 2)) <= tolerance))

    if not fishing.fishers.moves:
        return grounds.effort
    return first_settled(attempts(), tolerance, fishing.roaming is not None)


def first_settled(attempts: Iterator[tuple[Array, Array]], tolerance: float, roams: bool) -> Array:
    """The efforts that come nearest to the conditions, or NaN where none is acceptable.

    Attempts, each with its violation, are drawn until all meet the tolerance or cease to gain.
    """
    acceptable = ACCEPTABLE_IF_ROAMING if roams else ACCEPTABLE
    least = mark = np.array(max(acceptable, 2 * tolerance))
    best, stalled = np.array(np.nan), np.array(0)
    for efforts, violation in islice(attempts, MAX_ATTEMPTS):
        error = violation.max(axis=1, keepdims=True)[..., None]
        best, least = np.where(error < least, efforts, best), np.fmin(least, error)
        is_progress = error < (PROGRESS_IF_ROAMING if roams else 1) * mark
        stalled, mark = np.where(is_progress, 0, stalled + 1), np.where(is_progress, error, mark)
        is_over = (least <= tolerance) | ((least < acceptable) & (stalled >= PATIENCE))
        if (is_over | np.isnan(efforts[..., :1])).all():
            break
    return best
