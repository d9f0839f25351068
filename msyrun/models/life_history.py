"""An age-structured life history, collapsed to totals per recruit (Takashina & Baskett 2016).

    length Lₐ = L∞(1 − exp(−k(a − a₀))),   weight Wₐ = b₁Lₐ^b₂,   ages a = 1 … a_max

A recruit reaches age a with probability exp(−M(a − 1) − F·nₐ), nₐ being the years of fishing it
has been through. Its lifetime eggs E(F) and biomass B(F) are therefore polynomials in exp(−F). Its
catch is Y(F) = F·H(F), where H is legal biomass times (1 − exp(−F − M))/(F + M) (Eq. 7).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.baranov import concavity_of_catch, exposure, exposure_derivatives, product_rule
from msyrun.models.per_recruit import PerRecruit, Schedule


@dataclass(frozen=True)
class LifeHistory:
    """A stock that follows a growth curve, and matures and is caught from fixed ages.

    Args:
        max_length: L∞, in cm.
        growth_rate: Von Bertalanffy's k, per year.
        age_at_zero: a₀, the age at length 0, in years.
        weight_coefficient: b₁ in kg = b₁·cm^b₂.
        weight_exponent: b₂.
        max_age: The oldest age, in years.
        maturity_age: The first age that spawns.
        legal_age: The first age that is caught.
        natural_mortality: M, per year.
        egg_intercept: Eggs per fish and year, whatever its size.
        egg_coefficient: Further eggs per size^egg_exponent.
        egg_exponent: How eggs grow with size.
        egg_basis: Whether that size is the weight or the length.
        catch_timing: "printed" also applies F on the step into the legal age, as Eq. 2 does.
    """

    max_length: float
    growth_rate: float
    age_at_zero: float
    weight_coefficient: float
    weight_exponent: float
    max_age: int
    maturity_age: int
    legal_age: int
    natural_mortality: float
    egg_intercept: float = 0.0
    egg_coefficient: float = 1.0
    egg_exponent: float = 1.0
    egg_basis: Literal["weight", "length"] = "weight"
    catch_timing: Literal["balanced", "printed"] = "balanced"

    def weight_at(self, age: Array) -> Array:
        """In kg, for ages in years."""
        return self.weight_coefficient * self.length_at(age) ** self.weight_exponent

    def length_at(self, age: Array) -> Array:
        return self.max_length * -np.expm1(-self.growth_rate * (age - self.age_at_zero))

    def fecundity_at(self, age: Array) -> Array:
        """The eggs of a mature fish."""
        size = self.weight_at(age) if self.egg_basis == "weight" else self.length_at(age)
        return self.egg_intercept + self.egg_coefficient * size**self.egg_exponent

    @property
    def _last_safe_age(self) -> int:
        # Eq. 2 as printed also applies F on the step into the legal age.
        return max(1, self.legal_age - (self.catch_timing == "printed"))

    @cached_property
    def _coefficients(self) -> Array:
        """Legal biomass, eggs and biomass (columns), by years of fishing survived (rows)."""
        age = np.arange(1, self.max_age + 1)
        weight, eggs = self.weight_at(age), self.fecundity_at(age)
        alive = np.exp(-self.natural_mortality * (age - 1))
        years_fished = np.maximum(0, age - self._last_safe_age)
        columns = [weight * (age >= self.legal_age), eggs * (age >= self.maturity_age), weight]
        return np.stack([np.bincount(years_fished, alive * column) for column in columns], axis=1)

    @cached_property
    def unfished(self) -> PerRecruit:
        return self.per_recruit(np.zeros(1))

    @cached_property
    def _terms(self) -> Array:
        years = np.arange(len(self._coefficients))
        return np.vstack([self._coefficients.T * (-years) ** order for order in range(3)])

    def _polynomials(self, effort: Array) -> Array:
        """The three polynomials, then their two derivatives in F: 3 × 3 × the effort's shape."""
        years, escape = len(self._coefficients), np.exp(-effort).ravel()
        totals = np.empty((9, escape.size))
        for first in range(0, escape.size, 4096):
            block = escape[first : first + 4096]
            powers, known = np.empty((years, len(block))), 1
            powers[0] = 1
            while known < years:  # Each round doubles the powers known.
                more = powers[known : 2 * known]
                np.multiply(powers[: len(more)], powers[known - 1] * block, out=more)
                known *= 2
            totals[:, first : first + 4096] = self._terms @ powers
        return totals.reshape(3, 3, *effort.shape)

    def per_recruit(self, effort: Array) -> PerRecruit:
        """Totals under fishing mortality `effort`, of any shape."""
        # Unlike a matrix product, Horner's rule rounds an effort alike wherever it stands.
        escape, totals = np.exp(-effort), np.zeros((3, *effort.shape))
        for coefficients in self._coefficients[::-1]:
            totals *= escape
            totals += coefficients.reshape(3, *(1,) * effort.ndim)
        legal, eggs, biomass = totals
        return PerRecruit(effort * legal * exposure(effort + self.natural_mortality), eggs, biomass)

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        """The totals, and their first and second derivatives in F."""
        value, slope, curvature = self._polynomials(effort)
        h, h1, h2 = self._catch_rate(effort, value[0], slope[0], curvature[0])
        return (
            PerRecruit(effort * h, value[1], value[2]),
            PerRecruit(h + effort * h1, slope[1], slope[2]),
            PerRecruit(2 * h1 + effort * h2, curvature[1], curvature[2]),
        )

    def catch_concavity(self, grid: Array) -> Array:
        """At each point of a rising grid, an upper bound on −Y″ from there to the grid's end."""
        _, slope, curvature = self._catch_rate(grid, *self._polynomials(grid)[:, 0])
        return concavity_of_catch(grid, slope, curvature)

    @property
    def schedules(self) -> list[Schedule]:
        age = np.arange(1, self.max_age + 1)
        weight, eggs = self.weight_at(age), self.fecundity_at(age) * (age >= self.maturity_age)
        mortality, killed = np.full(len(age), self.natural_mortality), age >= self._last_safe_age
        is_legal = age >= self.legal_age
        rates = mortality[None], 1.0 * killed[None], 1.0 * (killed & ~is_legal)[None]
        return [Schedule(1, False, *rates, (weight * is_legal)[None], np.zeros(1), eggs, weight)]

    def _catch_rate(self, effort: Array, *legal: Array) -> list[Array]:
        deaths = effort + self.natural_mortality
        alive = exposure(deaths)
        return product_rule(legal, [alive, *exposure_derivatives(deaths, alive)])


class Species(NamedTuple):
    life_history: LifeHistory
    dispersal_distance: float  # km, which is patches in the paper


# Takashina & Baskett (2016), Tables 1 and S1, which follow White et al. (2010).
SPECIES = {
    "cabezon": Species(
        LifeHistory(
            max_length=62.12,
            growth_rate=0.18,
            age_at_zero=-1.06,
            weight_coefficient=9.2e-6,
            weight_exponent=3.187,
            max_age=15,
            maturity_age=3,
            legal_age=4,
            natural_mortality=0.25,
            egg_intercept=27.3e3,
            egg_coefficient=15.3e3,
        ),
        dispersal_distance=100.0,
    ),
    "red_abalone": Species(
        LifeHistory(
            max_length=19.24,
            growth_rate=0.2174,
            age_at_zero=0.0,
            weight_coefficient=1.69e-4,
            weight_exponent=3.02,
            max_age=30,
            maturity_age=3,
            legal_age=8,
            natural_mortality=0.15,
            egg_coefficient=15.32,
            egg_exponent=4.518,
            egg_basis="length",
        ),
        dispersal_distance=5.0,
    ),
}
