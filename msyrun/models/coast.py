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

    def settlers(self, eggs_per_recruit: Array) -> Array:
        """σ at equilibrium, which is 0 where the stock cannot persist.

        The equations are concave, so Newton's method descends from full habitat to the largest root.
        """
        coast, fertility = self, self.survival * eggs_per_recruit
        settlers = self.dispersal.spread(fertility * self.capacity)
        result = np.full(settlers.shape, np.nan)
        active = np.arange(len(settlers))
        vacancy = self.vacancy(settlers)
        for _ in range(MAX_NEWTON_STEPS):
            filled = settlers * vacancy
            slope = vacancy * vacancy
            source = fertility * filled * (filled / (coast.capacity + 1e-300))
            new = coast.dispersal.solve(source, fertility * slope, settlers)
            vacancy = coast.vacancy(new)
            recruits = new * vacancy
            # What the linear step got wrong is the residual of the equations, counted in recruits.
            residual = np.abs(filled + slope * (new - settlers) - recruits).sum(axis=1)
            total = recruits.sum(axis=1)
            extinct = total <= 1e-13 * coast.capacity.sum(axis=1)
            done = extinct | (residual <= 2e-15 * total)
            result[active[done]] = np.where(extinct[done, None], 0, new[done])
            going = ~done & ~np.isnan(total)
            if not going.any():
                break
            settlers = new
            if not going.all():
                active, coast, fertility = active[going], coast.take(going), fertility[going]
                settlers, vacancy = new[going], vacancy[going]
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


def unfished_biomass(coast: Coast) -> Array:
    """Total biomass without fishing, for each landscape."""
    each = coast.life_history.per_recruit(np.zeros((1, 1)))
    biomass: Array = (each.biomass * coast.recruits(coast.settlers(each.eggs))).sum(axis=1)
    return biomass
