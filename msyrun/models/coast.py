"""A sedentary stock on a coast, joined by its larvae (Takashina & Baskett 2016).

Write σᵢ = αSᵢ for the settlers that survive at low density. At equilibrium

    Rᵢ = σᵢ/(1 + σᵢ/βᵢ),      σ = αP(E∘R),

where R is recruits, β capacity, E eggs per recruit and P dispersal. Arrays are landscapes ×
patches. A landscape whose iteration does not converge gets NaN.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.dispersal import Dispersal
from msyrun.models.life_history import LifeHistory

MAX_NEWTON_STEPS = 120


@dataclass(frozen=True)
class Coast(Rows):
    """`capacity` is β, in recruits; `survival` is α, as landscapes × 1."""

    life_history: LifeHistory
    dispersal: Dispersal
    capacity: Array
    survival: Array

    def vacancy(self, settlers: Array) -> Array:
        """The share of settlers that find room: R/σ, whose square is dR/dσ."""
        vacancy: Array = self.capacity / (self.capacity + settlers + 1e-300)
        return vacancy

    def recruits(self, settlers: Array) -> Array:
        recruits: Array = settlers * self.vacancy(settlers)
        return recruits

    def settlers(self, eggs_per_recruit: Array, guess: Array | None = None) -> Array:
        """σ at equilibrium, which is 0 where the stock cannot persist.

        The equations are concave, so Newton's method descends from full habitat to the largest
        root. From a `guess`, a first step that does not run away lands above that root too.
        """
        fertility = self.survival * eggs_per_recruit
        if guess is None:
            return self._descend(fertility, self.dispersal.spread(fertility * self.capacity))
        # A patch that starts empty would stay empty, even if it could persist.
        settlers = self._descend(fertility, np.maximum(guess, 1e-3 * self.capacity))
        if len(lost := np.flatnonzero(np.isnan(settlers[:, 0]))):
            eggs = np.broadcast_to(eggs_per_recruit, settlers.shape)[lost]
            settlers[lost] = self.take(lost).settlers(eggs)
        return settlers

    def newton_step(self, eggs_per_recruit: Array, settlers: Array) -> Array:
        """The equilibrium if recruits followed their tangent at `settlers`; NaN if it runs away."""
        return self._step(self.survival * eggs_per_recruit, settlers, self.vacancy(settlers))

    def _step(self, fertility: Array, settlers: Array, vacancy: Array) -> Array:
        filled = settlers * vacancy
        intercept = filled * (filled / (self.capacity + 1e-300))
        return self.dispersal.solve(fertility * intercept, fertility * vacancy * vacancy, settlers)

    def _descend(self, fertility: Array, settlers: Array) -> Array:
        result, active = np.full(settlers.shape, np.nan), np.arange(len(settlers))
        coast, vacancy = self, self.vacancy(settlers)
        for _ in range(MAX_NEWTON_STEPS):
            new = coast._step(fertility, settlers, vacancy)
            crowded, surprise = coast.capacity + new + 1e-300, vacancy * (new - settlers)
            settlers, vacancy = new, coast.capacity / crowded
            # How far the tangent was off is the residual of the equations, counted in recruits.
            residual, total = np.vecdot(surprise, surprise / crowded), np.vecdot(new, vacancy)
            extinct = total <= 1e-13 * coast.capacity.sum(axis=1)
            done = extinct | (residual <= 2e-15 * total)
            result[active[done]] = new[done]
            result[active[extinct]] = 0
            going = ~done & ~np.isnan(total)
            if not going.any():
                break
            if not going.all():
                active, coast, fertility = active[going], coast.take(going), fertility[going]
                settlers, vacancy = settlers[going], vacancy[going]
        return result

    def egg_value(self, settlers: Array, eggs_per_recruit: Array, worth: Array) -> Array:
        """μ: what one more egg spawned in each patch adds to Σ worth·R. This is the adjoint."""
        success = self.survival * self.vacancy(settlers) ** 2
        return self.dispersal.reversed().solve(success * worth, success * eggs_per_recruit)


@dataclass(frozen=True)
class Outcome:
    """A plan's yearly result in each patch. Catch and biomass are in kg."""

    recruits: Array
    biomass: Array
    catch: Array
    profit: Array
    egg_value: Array


def evaluate(coast: Coast, effort: Array, price: Array | float, cost: Array | float) -> Outcome:
    """The equilibrium under fishing mortality `effort`. Profit is price·catch − cost·effort."""
    each = coast.life_history.per_recruit(effort)
    settlers = coast.settlers(each.eggs)
    recruits = coast.recruits(settlers)
    catch = each.catch * recruits
    value = coast.egg_value(settlers, each.eggs, price * each.catch)
    return Outcome(recruits, each.biomass * recruits, catch, price * catch - cost * effort, value)


def unfished_settlers(coast: Coast) -> Array:
    return coast.settlers(coast.life_history.unfished.eggs)


def unfished_biomass(coast: Coast, settlers: Array | None = None) -> Array:
    """Total biomass without fishing, for each landscape. The `unfished_settlers` save time."""
    recruits = coast.recruits(unfished_settlers(coast) if settlers is None else settlers)
    biomass: Array = (coast.life_history.unfished.biomass * recruits).sum(axis=1)
    return biomass
