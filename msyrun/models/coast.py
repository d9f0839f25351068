"""A stock on a coast, joined by its larvae (Takashina & Baskett 2016).

Write σᵢ = αSᵢ for the settlers that survive at low density. At equilibrium

    Rᵢ = βᵢ·r(σᵢ/βᵢ),      σ = αP(E∘R),

where R is recruits, β capacity, r the recruitment curve, E eggs per recruit and P dispersal. Arrays
are landscapes × patches. A landscape whose iteration does not converge gets NaN.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.dispersal import Dispersal
from msyrun.models.per_recruit import Life
from msyrun.models.recruitment import BEVERTON_HOLT, LEAST_CAPACITY, Recruitment

MAX_NEWTON_STEPS = 400  # Ten is usual; a long one-way chain may need a few for each link.
TOLERANCE = 2e-15  # Of all recruits: about the rounding of their sum.
# On the true residual: of all settlers, and of a patch's own where an error could grow downstream.
RESIDUAL_TOLERANCE, PATCH_TOLERANCE = 1e-7, 1e-10
EXTINCT = 1e-13  # A stock under this share of its capacity is taken to have died out.
LEAST_START = 1e-3  # Of a patch's capacity.
STEEPEST_FALL = 1e-6


class _Tangent(NamedTuple):
    """The recruitment curve at some settlers."""

    settlers: Array
    recruits: Array
    slope: Array


@dataclass(frozen=True)
class Coast(Rows):
    """One stock on a batch of landscapes.

    Args:
        life_history: A `LifeHistory`, or anything else that gives totals per recruit.
        dispersal: P, such as a `Kernel` or a `Connectivity`.
        capacity: β, the most recruits a year, as landscapes × patches.
        survival: α, recruits for each settler at low density, as landscapes × 1.
        recruitment: The curve r, which is Beverton and Holt's by default.
        slack: The relative error that may be left, unchecked, in the settlers from a guess. It is
            for a search, whose result is solved again without.
    """

    life_history: Life
    dispersal: Dispersal
    capacity: Array
    survival: Array
    recruitment: Recruitment = BEVERTON_HOLT
    slack: float = 0.0

    def recruits(self, settlers: Array) -> Array:
        """R, for the settlers σ."""
        return self.recruitment.recruits(settlers, self.capacity)

    def settlers(self, eggs_per_recruit: Array, guess: Array | None = None) -> Array:
        """σ at equilibrium, which is 0 where the stock cannot persist.

        The equations are concave, so Newton's method descends from full habitat to the largest
        root. From a `guess`, a first step that does not run away lands above that root too.
        """
        fertility = self._fertility(eggs_per_recruit)
        if self.slack and guess is not None:
            return self._by_generations(fertility, eggs_per_recruit, guess)
        if self.dispersal.amplifies_rounding:
            fertility = fertility * self.dispersal.populated(fertility)
        if guess is None:
            return self._descend(fertility, self.dispersal.spread(fertility * self.capacity))
        # A patch that starts empty would stay empty, even if it could persist.
        settlers = self._descend(fertility, np.maximum(guess, LEAST_START * self.capacity))
        return self._afresh_where_lost(settlers, eggs_per_recruit)

    def _by_generations(self, fertility: Array, eggs_per_recruit: Array, guess: Array) -> Array:
        """With Anderson's acceleration. Each generation costs one spreading and no solve."""
        settlers = self.dispersal.settle_roughly(
            fertility * self.capacity,
            self.recruitment.occupancy,
            1 / np.maximum(self.capacity, LEAST_CAPACITY),
            np.maximum(guess, LEAST_START * self.capacity),
            self.slack,
        )
        # The acceleration can be drawn to an empty coast, even where the stock would persist.
        settlers[settlers.sum(axis=1) < LEAST_START * self.capacity.sum(axis=1)] = np.nan
        return self._afresh_where_lost(settlers, eggs_per_recruit)

    def _afresh_where_lost(self, settlers: Array, eggs_per_recruit: Array) -> Array:
        if len(lost := np.flatnonzero(np.isnan(settlers[:, 0]))):
            eggs = np.broadcast_to(eggs_per_recruit, settlers.shape)[lost]
            settlers[lost] = self.take(lost).settlers(eggs)
        return settlers

    def newton_step(self, eggs_per_recruit: Array, settlers: Array) -> Array:
        """The equilibrium if recruits followed their tangent at `settlers`; NaN if it runs away."""
        at = self._tangent(settlers, np.maximum(self.capacity, LEAST_CAPACITY))
        return self._step(self._fertility(eggs_per_recruit), at)

    def egg_value(self, settlers: Array, eggs_per_recruit: Array, worth: Array) -> Array:
        """μ: what one more egg spawned in each patch adds to Σ worth·R. This is the adjoint."""
        success = self.survival * self.recruitment.recruits_per_settler(settlers, self.capacity)
        back, source, gain = self.dispersal.reversed(), success * worth, success * eggs_per_recruit
        if self.slack:
            # A slope's error costs a search only its square.
            value = back.solve_roughly(source, gain, self.slack**0.5)
            if not np.isnan(value[:, 0]).any():
                return value
        return back.solve(source, gain)

    def _fertility(self, eggs_per_recruit: Array) -> Array:
        """αE, and 0 in a patch without habitat."""
        return self.survival * eggs_per_recruit * (self.capacity > 0)

    def _tangent(self, settlers: Array, capacity: Array) -> _Tangent:
        """`capacity` must be positive. It is the fertility that leaves out empty patches."""
        crowding, curve = settlers / capacity, self.recruitment
        return _Tangent(settlers, capacity * curve.occupancy(crowding), curve.slope(crowding))

    def _step(self, fertility: Array, at: _Tangent, is_above: bool = False) -> Array:
        """From settlers that lie above the equilibrium, a step cannot run away."""
        # Where the tangent meets the axis, which only rounding could make negative.
        source = at.slope * at.settlers
        np.abs(np.subtract(at.recruits, source, out=source), out=source)
        source *= fertility
        gain = fertility * at.slope
        new = self.dispersal.solve(source, gain, at.settlers)
        # A dying stock falls so fast that the error of starting from `settlers` can swamp it.
        if is_above and (lost := np.isnan(new[:, 0])).any():
            new[lost] = self.dispersal.solve(source[lost], gain[lost])
        return new

    def _descend(self, fertility: Array, start: Array) -> Array:
        """Newton's steps, and then the true residual, whatever those steps assumed."""
        settlers, recruits = self._newton(fertility, start)
        if not self.dispersal.amplifies_rounding:  # That kind is checked at each step.
            residual = self._residual(fertility, settlers, recruits).sum(axis=1)
            settlers[~(residual <= RESIDUAL_TOLERANCE * settlers.sum(axis=1))] = np.nan
        return settlers

    def _newton(self, fertility: Array, start: Array) -> Array:
        """The settlers and the recruits at which the steps end."""
        result, active = np.zeros((2, *start.shape)), np.arange(len(start))
        capacity = np.maximum(self.capacity, LEAST_CAPACITY)
        at, least = self._tangent(start, capacity), EXTINCT * self.capacity.sum(axis=1) + 1e-90
        for count in range(MAX_NEWTON_STEPS):
            new = self._tangent(self._step(fertility, at, is_above=count > 0), capacity)
            total = new.recruits.sum(axis=1)
            # How far the tangent was off, in recruits. If that is rounding, the steps are over.
            error = np.vecdot(at.slope - new.slope, new.settlers - at.settlers) / 2
            is_extinct, is_over = total <= least, ~(error > TOLERANCE * total)
            at, before = new, at.settlers
            if self.dispersal.amplifies_rounding:
                if is_over.any():
                    residual = self._residual(fertility, new.settlers, new.recruits)
                    is_over &= ~(residual > PATCH_TOLERANCE * new.settlers + 1e-150).any(axis=1)
                # A step is only accurate to the size that it started from.
                at = self._tangent(np.maximum(new.settlers, STEEPEST_FALL * before), capacity)
            if not (has_ended := is_over | is_extinct).any():
                continue
            rows = np.flatnonzero(is_over & ~is_extinct)
            result[0, active[rows]] = new.settlers[rows]
            result[1, active[rows]] = new.recruits[rows]
            if not len(rows := np.flatnonzero(~has_ended)):
                return result
            at, active = _Tangent(*(each[rows] for each in at)), active[rows]
            capacity, fertility, least = capacity[rows], fertility[rows], least[rows]
        result[:, active] = np.nan
        return result

    def _residual(self, fertility: Array, settlers: Array, recruits: Array) -> Array:
        """|σ − αP(E∘R)|."""
        return np.abs(self.dispersal.spread(fertility * recruits) - settlers)


@dataclass(frozen=True)
class Evaluation:
    """A plan's yearly result in each patch. Catch and biomass are in kg."""

    recruits: Array
    biomass: Array
    catch: Array
    profit: Array
    egg_value: Array


def evaluate(coast: Coast, effort: Array, price: Array | float, cost: Array | float) -> Evaluation:
    """The equilibrium under a plan.

    Args:
        coast: The stock and its landscapes.
        effort: Fishing mortality per year, as landscapes × patches.
        price: Money for each kg of catch; a number, or landscapes × 1.
        cost: Money for a year of F = 1 in a patch; a number, or landscapes × patches.

    Returns:
        Yearly `recruits`, `biomass` and `catch` (kg), `profit` (price·catch − cost·effort), and
        `egg_value` (profit from one more egg), each as landscapes × patches.
    """
    each = coast.life_history.per_recruit(effort)
    settlers = coast.settlers(each.eggs)
    recruits = coast.recruits(settlers)
    catch = each.catch * recruits
    value = coast.egg_value(settlers, each.eggs, price * each.catch)
    return Evaluation(
        recruits, each.biomass * recruits, catch, price * catch - cost * effort, value
    )


def unfished_biomass(coast: Coast, settlers: Array | None = None) -> Array:
    """The biomass at equilibrium without fishing.

    Args:
        coast: The stock and its landscapes.
        settlers: Its settlers without fishing, if known, which saves time.

    Returns:
        The total in kg, for each landscape.
    """
    unfished = coast.life_history.unfished
    recruits = coast.recruits(coast.settlers(unfished.eggs) if settlers is None else settlers)
    return (unfished.biomass * recruits).sum(axis=1)
