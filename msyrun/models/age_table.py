"""A stock as an assessment gives it: a table by age, with selectivity, discards and a plus group.

    Zₐ = Mₐ + F(sₐ + dₐ)      Nₐ₊₁ = Nₐ·exp(−Zₐ)      plus group: N/(1 − exp(−Z))
    E = ΣNₐ·eggsₐ·exp(−tZₐ)   B = ΣNₐ·weightₐ         Y = F·H,  H = ΣNₐ·catch_weightₐ·sₐ·g(Zₐ)

Here g(Z) = (1 − exp(−Z))/Z = ∫₀¹exp(−Zu)du, and 1/(1 − exp(−Z)) = Σₖexp(−kZ). Both are positive
mixtures of decaying exponentials in F, and products and sums of such mixtures are too. So E, B
and H have the form that the proof needs, whatever the selectivity.

Seasons are shorter steps of the same kind, and the plus group then repeats the last year's steps.
Sexes, and fish that settle at different times, have a table each, and their totals add up.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.baranov import concavity_of_catch, exposure, exposure_derivatives, product_rule
from msyrun.models.per_recruit import PerRecruit, Schedule

BLOCK_VALUES = 2**14  # Efforts × ages at a time, which stays in the processor's cache.
SAME_MOMENT = 1e-5  # Of a year. Files give the seasons to six digits.


class _Terms(NamedTuple):
    """By step, which is one season of one age. Rates are for the whole step.

    The amounts are for each recruit, and `alive` is the share that gets there without fishing.
    """

    mortality: Array
    fished: Array  # s + d
    fished_before: Array  # Summed over the earlier steps.
    until_spawning: Array  # The share of the step that passes first.
    alive: Array
    catch: Array
    eggs: Array
    biomass: Array


@dataclass(frozen=True)
class AgeTable:
    """Each tuple has a value for each age from `first_age`, and within that for each season.

    Weights are in any unit, mortality is per year, and `eggs` includes maturity. `spawning_time`
    is the share of the year that passes before spawning, and `seasons` are shares of the year too.
    Biomass is counted as the year begins. The table is for a `share` of the recruits.

    `bycatch` is a further mortality that F does not change, and that `unfished` leaves out. Only a
    stock without space may have it. `spawning_stretch` multiplies the deaths within the season that
    come before spawning, as older versions of Stock Synthesis do.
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
    seasons: tuple[float, ...] = (1.0,)
    share: float = 1.0
    bycatch: tuple[float, ...] = ()
    spawning_stretch: float = 1.0

    @property
    def _spawning_season(self) -> int:
        return int((np.cumsum(self.seasons[:-1]) <= self.spawning_time + SAME_MOMENT).sum())

    @cached_property
    def _terms(self) -> _Terms:
        season, spawning = np.arange(len(self.weight)) % len(self.seasons), self._spawning_season
        length, start = np.take(self.seasons, season), sum(self.seasons[:spawning])
        wait = max(self.spawning_time - start, 0) / self.seasons[spawning]
        mortality = length * np.add(self.natural_mortality, self.bycatch or 0)
        fished = length * np.add(self.selectivity, self.discard_selectivity)
        return _Terms(
            mortality,
            fished,
            np.append(0, fished[:-1].cumsum()),
            self.spawning_stretch * wait * (season == spawning),
            np.exp(-np.append(0, mortality[:-1].cumsum())),
            self.share * length * self.catch_weight * self.selectivity,
            self.share * (season == spawning) * self.eggs,
            self.share * (season == 0) * self.weight,
        )

    @cached_property
    def unfished(self) -> PerRecruit:
        return (replace(self, bycatch=()) if self.bycatch else self).per_recruit(np.zeros(1))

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

    @property
    def schedules(self) -> list[Schedule]:
        terms = _Terms(*(each.reshape(-1, len(self.seasons)).T for each in self._terms))
        before = np.where(np.arange(len(self.seasons)) < self._spawning_season, 1.0, 0.0)
        discarded = (np.reshape(self.discard_selectivity, (-1, len(self.seasons))) * self.seasons).T
        rates = terms.mortality, terms.fished, discarded, terms.catch
        amounts = before + terms.until_spawning[:, 0], terms.eggs.sum(axis=0), terms.biomass[0]
        return [Schedule(self.first_age, self.plus_group, *rates, *amounts)]

    def _totals(self, effort: Array, orders: int) -> Array:
        """H, E and B, and their derivatives: orders × 3 × the effort's shape."""
        flat, block = effort.ravel(), max(1, BLOCK_VALUES // len(self.weight))
        totals = np.empty((orders, 3, flat.size))
        for first in range(0, flat.size, block):
            totals[..., first : first + block] = self._sums(flat[first : first + block], orders)
        return totals.reshape(orders, 3, *effort.shape)

    def _sums(self, effort: Array, orders: int) -> Array:
        terms, effort = self._terms, effort[:, None]
        deaths = terms.mortality + effort * terms.fished
        escape = np.exp(-effort * terms.fished_before)
        young, oldest = slice(-len(self.seasons)), slice(-len(self.seasons), None)
        older = self._all_older(deaths[:, oldest].sum(axis=1), terms.fished[oldest].sum())

        def summed(decay: Array, rate: Array, weight: Array) -> list[Array]:
            """Σ weight·decay, where decay = exp(−rate·F), with the last age times `older`."""
            weights = [weight * (-rate) ** order for order in range(3)]
            # Unlike a matrix product, this rounds an effort alike wherever it stands.
            last = [np.einsum("ea,a->e", decay[:, oldest], each[oldest]) for each in weights]
            last = product_rule(last, older)
            return [
                np.einsum("ea,a->e", decay[:, young], weights[order][young]) + last[order]
                for order in range(orders)
            ]

        by_spawning = terms.fished_before + terms.until_spawning * terms.fished
        spawning = np.exp(-effort * by_spawning) if terms.until_spawning.any() else escape
        spawners = terms.alive * np.exp(-terms.until_spawning * terms.mortality)
        totals = [
            self._catch_rate(deaths, escape, older, orders),
            summed(spawning, by_spawning, spawners * terms.eggs),
            summed(escape, terms.fished_before, terms.alive * terms.biomass),
        ]
        return np.array(totals).swapaxes(0, 1)

    def _all_older(self, deaths: Array, fished: float) -> list[Array]:
        """The fish in the plus group for each that enters it, and two derivatives in F."""
        if not self.plus_group:
            return [np.ones(len(deaths)), *np.zeros((2, len(deaths)))]
        extra = 1 / np.expm1(np.minimum(deaths, 700))
        slope = -fished * extra * (1 + extra)
        return [1 + extra, slope, -fished * slope * (1 + 2 * extra)]

    def _catch_rate(
        self, deaths: Array, escape: Array, older: list[Array], orders: int
    ) -> list[Array]:
        """H, and its derivatives."""
        terms, oldest = self._terms, slice(-len(self.seasons), None)
        catch, exposed = terms.alive * terms.catch, [exposure(deaths)]
        if orders == 1:
            exposed[0][:, oldest] *= older[0][:, None]
            return [np.einsum("ea,a->e", escape * exposed[0], catch)]
        # These derivatives are in Z, and `fished` turns them into those in F.
        exposed += exposure_derivatives(deaths, exposed[0])
        before, fished = -terms.fished_before, terms.fished.copy()
        last = [each[:, oldest] * fished[oldest] ** order for order, each in enumerate(exposed)]
        last, fished[oldest] = product_rule(last, [each[:, None] for each in older]), 1
        for each, in_plus_group in zip(exposed, last, strict=True):
            each[:, oldest] = in_plus_group
            each *= escape
        return [
            np.einsum("ea,a->e", exposed[0], catch),
            exposed[0] @ (catch * before) + exposed[1] @ (catch * fished),
            exposed[0] @ (catch * before**2)
            + exposed[1] @ (2 * catch * before * fished)
            + exposed[2] @ (catch * fished**2),
        ]


@dataclass(frozen=True)
class AgeTables:
    """A stock whose recruits are shared among tables with the same ages, such as its sexes."""

    tables: tuple[AgeTable, ...]

    @cached_property
    def unfished(self) -> PerRecruit:
        return PerRecruit(*np.sum([each.unfished for each in self.tables], axis=0))

    def per_recruit(self, effort: Array) -> PerRecruit:
        return PerRecruit(*np.sum([each.per_recruit(effort) for each in self.tables], axis=0))

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        value, slope, curvature = np.sum([each.derivatives(effort) for each in self.tables], axis=0)
        return PerRecruit(*value), PerRecruit(*slope), PerRecruit(*curvature)

    def catch_concavity(self, grid: Array) -> Array:
        return np.sum([each.catch_concavity(grid) for each in self.tables], axis=0)

    @property
    def schedules(self) -> list[Schedule]:
        return [schedule for each in self.tables for schedule in each.schedules]
