"""A stock as an assessment gives it: a table by age, with selectivity, discards and a plus group.

    Zₐ = Mₐ + F(sₐ + dₐ)      Nₐ₊₁ = Nₐ·exp(−Zₐ)      plus group: N/(1 − exp(−Z))
    E = ΣNₐ·eggsₐ·exp(−tZₐ)   B = ΣNₐ·weightₐ         Y = F·H,  H = ΣNₐ·catch_weightₐ·sₐ·g(Zₐ)

Here g(Z) = (1 − exp(−Z))/Z = ∫₀¹exp(−Zu)du, and 1/(1 − exp(−Z)) = Σₖexp(−kZ). Both are positive
mixtures of decaying exponentials in F, and products and sums of such mixtures are too. So E, B
and H have the form that the proof needs, whatever the selectivity.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.per_recruit import (
    PerRecruit,
    Year,
    concavity_of_catch,
    exposure,
    exposure_derivatives,
    product_rule,
)

BLOCK_VALUES = 2**14  # Efforts × ages at a time, which stays in the processor's cache.


class _Terms(NamedTuple):
    """By age. The sums are weighted by survival without fishing."""

    mortality: Array
    fished: Array  # s + d
    fished_before: Array  # Summed over the younger ages.
    catch: Array
    eggs: Array
    biomass: Array


@dataclass(frozen=True)
class AgeTable:
    """Each tuple has a value for each age from `first_age`, at which recruits enter.

    Weights are in any unit, mortality is per year, and `eggs` includes maturity. `spawning_time`
    is the share of the year that passes before spawning.
    """

    first_age: int
    natural_mortality: tuple[float, ...]
    weight: tuple[float, ...]
    catch_weight: tuple[float, ...]
    eggs: tuple[float, ...]
    selectivity: tuple[float, ...]
    discard_selectivity: tuple[float, ...]
    plus_group: bool = True
    spawning_time: float = 0.0

    @cached_property
    def _terms(self) -> _Terms:
        mortality = np.array(self.natural_mortality)
        fished = np.add(self.selectivity, self.discard_selectivity)
        alive = np.exp(-np.append(0, mortality[:-1].cumsum()))
        return _Terms(
            mortality,
            fished,
            np.append(0, fished[:-1].cumsum()),
            alive * self.catch_weight * self.selectivity,
            alive * self.eggs * np.exp(-self.spawning_time * mortality),
            alive * self.weight,
        )

    @cached_property
    def unfished(self) -> PerRecruit:
        return self.per_recruit(np.zeros(1))

    def per_recruit(self, effort: Array) -> PerRecruit:
        [(rate, eggs, biomass)] = self._totals(effort, 1)
        return PerRecruit(effort * rate, eggs, biomass)

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        value, slope, curvature = self._totals(effort, 3)
        return (
            PerRecruit(effort * value[0], *value[1:]),
            PerRecruit(value[0] + effort * slope[0], *slope[1:]),
            PerRecruit(2 * slope[0] + effort * curvature[0], *curvature[1:]),
        )

    def catch_concavity(self, grid: Array) -> Array:
        _, slope, curvature = self._totals(grid, 3)
        return concavity_of_catch(grid, slope[0], curvature[0])

    def year(self, effort: Array) -> Year:
        deaths = self._terms.mortality + effort[..., None] * self._terms.fished
        caught = effort[..., None] * np.multiply(self.selectivity, self.catch_weight)
        eggs = np.exp(-self.spawning_time * deaths) * self.eggs
        return Year(
            self.first_age,
            self.plus_group,
            np.exp(-deaths),
            caught * exposure(deaths),
            eggs,
            np.array(self.weight),
        )

    def _totals(self, effort: Array, orders: int) -> Array:
        """H, E and B, and their derivatives: orders × 3 × the effort's shape."""
        flat, block = effort.ravel(), max(1, BLOCK_VALUES // len(self.weight))
        totals = np.empty((orders, 3, flat.size))
        for first in range(0, flat.size, block):
            totals[..., first : first + block] = self._sums(flat[first : first + block], orders)
        return totals.reshape(orders, 3, *effort.shape)

    def _sums(self, effort: Array, orders: int) -> Array:
        terms, effort = self._terms, effort[:, None]
        deaths, escape = (
            terms.mortality + effort * terms.fished,
            np.exp(-effort * terms.fished_before),
        )
        alive = [exposure(deaths)]
        if orders > 1:
            alive += exposure_derivatives(deaths, alive[0])
        older = [np.ones(len(effort)), *np.zeros((2, len(effort)))]
        if self.plus_group:
            last = deaths[:, -1]
            for by_age, in_plus_group in zip(
                alive, (1 / last, -1 / last**2, 2 / last**3), strict=False
            ):
                by_age[:, -1] = in_plus_group
            extra, rate = 1 / np.expm1(np.minimum(last, 700)), terms.fished[-1]
            slope = -rate * extra * (1 + extra)
            older = [1 + extra, slope, -rate * slope * (1 + 2 * extra)]

        def summed(decay: Array, rate: Array, weight: Array) -> list[Array]:
            """Σ weight·decay, where decay = exp(−rate·F), with the last age times `older`."""
            weights = [weight * (-rate) ** order for order in range(3)]
            last_age = product_rule([decay[:, -1] * each[-1] for each in weights], older)
            # Unlike a matrix product, this rounds an effort alike wherever it stands.
            return [
                np.einsum("ea,a->e", decay[:, :-1], weights[order][:-1]) + last_age[order]
                for order in range(orders)
            ]

        before, fished = -terms.fished_before, terms.fished
        exposed = [escape * each for each in alive]
        rate = [np.einsum("ea,a->e", exposed[0], terms.catch)]
        if orders > 1:
            catch = terms.catch
            rate.append(exposed[0] @ (catch * before) + exposed[1] @ (catch * fished))
            rate.append(
                exposed[0] @ (catch * before**2)
                + exposed[1] @ (2 * catch * before * fished)
                + exposed[2] @ (catch * fished**2)
            )
        by_spawning = terms.fished_before + self.spawning_time * fished
        spawning = np.exp(-effort * by_spawning) if self.spawning_time else escape
        eggs = summed(spawning, by_spawning, terms.eggs)
        return np.array([rate, eggs, summed(escape, terms.fished_before, terms.biomass)]).swapaxes(
            0, 1
        )
