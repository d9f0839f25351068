"""What a plan must keep. This is the only place that knows what each floor counts.

A floor is a share of what there would be without fishing. The search and the bound give each a
price, and know only two kinds: a floor on the fish, and a floor on the unfished patches.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.fishery import Fishery
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.units import Units

SLACK = 1e-14  # A floor that is met exactly must not fail by rounding.
ROUNDING = 1e-12  # Of a share that was computed apart from the plan.


@dataclass(frozen=True)
class StockFloor(ABC):
    """Each stock keeps its share of a total over its recruits, in every scenario.

    The `shares` are by stock, or by population.
    """

    name: ClassVar[str] = "the floor"  # In messages.
    shares: tuple[float, ...]

    def __bool__(self) -> bool:
        return any(self.shares)

    @abstractmethod
    def per_recruit(self, each: PerRecruit) -> Array:
        """What one recruit counts: its eggs, its biomass, or a fixed positive mixture of them."""

    def by_population(self, fishery: Fishery) -> Array:
        return np.resize(self.shares, len(fishery.populations))


@dataclass(frozen=True)
class ClosureFloor(ABC):
    """The unfished patches hold this share of a total over all patches."""

    name: ClassVar[str] = "the floor"
    share: float

    def __bool__(self) -> bool:
        return bool(self.share)

    @abstractmethod
    def weight(self, fishery: Fishery) -> Array:
        """What each patch counts, as landscapes × patches."""


Floor = StockFloor | ClosureFloor


class MinBiomass(StockFloor):
    name = "min_biomass"

    def per_recruit(self, each: PerRecruit) -> Array:
        return each.biomass


class MinSpawning(StockFloor):
    name = "min_spawning"

    def per_recruit(self, each: PerRecruit) -> Array:
        return each.eggs


# What each kind counts, with no share to keep.
BIOMASS, EGGS = MinBiomass(()), MinSpawning(())


class MinReserve(ClosureFloor):
    name = "min_reserve"

    def weight(self, fishery: Fishery) -> Array:
        return fishery.habitat_shares


@dataclass(frozen=True)
class Floors(Rows):
    """All of a problem's floors, as terms side by side. What is by term has landscapes × terms.

    First come the `stock_terms`: one for each population under each of the floors `on_stocks`. Then
    come the `closure_terms`, whose `weight` is landscapes × those terms × units. `whole` and
    `least` are amounts: without fishing, and at the floor.
    """

    on_stocks: tuple[StockFloor, ...]
    stock_terms: slice
    closure_terms: slice
    weight: Array
    whole: Array
    least: Array

    @classmethod
    def of(
        cls,
        floors: Sequence[Floor],
        fishery: Fishery,
        units: Units,
        unfished: PerRecruit,
        heaviest: PerRecruit,
    ) -> tuple[Self, Array]:
        """Also which units must stay unfished, since a floor keeps all that they count."""
        on_stocks = tuple(each for each in floors if isinstance(each, StockFloor))
        on_closures = [each for each in floors if isinstance(each, ClosureFloor)]
        recruits = units.total(fishery.unfished.recruits)
        counts = [recruits * each.per_recruit(unfished) for each in on_stocks]
        weights = [units.total(each.weight(fishery))[:, None] for each in on_closures]
        visitors = units.total(fishery.visiting(fishery.unfished.recruits))
        at_risk = [
            visitors * (f.per_recruit(heaviest) < f.per_recruit(unfished)) for f in on_stocks
        ]
        shares = np.array(
            [share for each in on_stocks for share in each.by_population(fishery)]
            + [each.share for each in on_closures]
        )
        none, count = [recruits[:, :0]], len(shares) - len(on_closures)
        whole = np.hstack(none + counts + weights).sum(axis=2)
        weight, least = np.hstack(none + weights), shares * whole * (1 - SLACK)
        must_stay_unfished = (np.hstack(none + at_risk + weights)[:, shares >= 1] > 0).any(axis=1)
        terms = slice(count), slice(count, None)
        return cls(on_stocks, *terms, weight, whole, least), np.asarray(must_stay_unfished)

    @property
    def count_closures(self) -> bool:
        """If so, closing a unit is a choice of its own, and not just the limit of little effort."""
        return bool(self.weight.shape[1])

    def with_closures_times(self, share: float) -> Self:
        least = self.least.copy()
        least[:, self.closure_terms] *= share
        return replace(self, least=least)

    def by_floor(self, by_term: Array) -> Iterator[tuple[StockFloor, Array]]:
        """Each floor on the stocks, with its own part of the terms: one for each population."""
        populations = self.stock_terms.stop // max(1, len(self.on_stocks))
        for index, floor in enumerate(self.on_stocks):
            yield floor, by_term[:, index * populations : (index + 1) * populations]

    def amounts(self, total: Callable[[StockFloor], Array], closed: Array) -> Array:
        """By term, from each floor's `total` by population, and how far each unit is `closed`."""
        if not self.least.shape[1]:
            return self.least.copy()
        return np.hstack([*map(total, self.on_stocks), self.closing(closed)])

    def closing(self, closed: Array) -> Array:
        """By closure term."""
        return np.vecdot(self.weight, closed[:, None])

    def shortfall(self, amounts: Array) -> Array | float:
        """By landscape, as a sum of shares."""
        if not self.least.shape[1]:
            return 0.0
        return np.fmax(0, ratio(self.least - amounts, self.least)).sum(axis=1)

    def reward_for_closing(self, price: Array) -> Array:
        """By unit."""
        return (price[:, self.closure_terms, None] * self.weight).sum(axis=1)
