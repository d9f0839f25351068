"""Several populations under one effort: each stock, in each scenario. They do not interact.

Arrays are landscapes × populations × patches. The populations run through the stocks of the first
scenario, then those of the second, and so on. One stock in one scenario is the simplest case.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.errors import ModelError
from msyrun.models.coast import Coast
from msyrun.models.dispersal import Dispersal
from msyrun.models.per_recruit import Life, PerRecruit
from msyrun.models.recruitment import Recruitment

LEAST_EFFORT = 1e-10  # Stands for f → 0 in Y(f)/f.


class CatchRate(NamedTuple):
    """Y(f)/f, which at no effort is the first boat's; its `decay` −∂ln(Y/f)/∂f; and E(f)."""

    rate: Array
    decay: Array
    eggs: Array


@dataclass(frozen=True)
class LifeHistories:
    """The `distinct` life histories, and which of them each population has."""

    distinct: tuple[Life, ...]
    kind: tuple[int, ...]

    @classmethod
    def of(cls, lives: Sequence[Life]) -> Self:
        index: dict[Life, int] = {}
        kind = tuple(index.setdefault(life, len(index)) for life in lives)
        return cls(tuple(index), kind)

    def per_recruit(self, effort: Array) -> PerRecruit:
        """Effort is landscapes × (1 or populations) × patches, and so is the result."""
        return self._each(lambda life, effort: [life.per_recruit(effort)], effort)[0]

    def derivatives(self, effort: Array) -> Sequence[PerRecruit]:
        """`per_recruit`, and its first and second derivatives."""
        return self._each(lambda life, effort: life.derivatives(effort), effort)

    def catch_rate(self, effort: Array) -> CatchRate:
        some = np.maximum(effort, LEAST_EFFORT)
        each, slope, _ = self.derivatives(some)
        rate, eggs = each.catch / some, each.eggs + slope.eggs * (effort - some)
        return CatchRate(rate, ratio(rate - slope.catch, each.catch), eggs)

    def _each(
        self, function: Callable[[Life, Array], Sequence[PerRecruit]], effort: Array
    ) -> Sequence[PerRecruit]:
        if len(self.distinct) == 1:
            return function(self.distinct[0], effort)
        kind, totals = np.array(self.kind), None
        for index, life in enumerate(self.distinct):
            own = effort if effort.shape[1] == 1 else effort[:, kind == index]
            found: Array = np.array(function(life, own))
            if totals is None:
                totals = np.empty((*found.shape[:3], len(kind), effort.shape[2]))
            totals[:, :, :, kind == index] = found
        assert totals is not None
        return [PerRecruit(*order) for order in totals]


class _Alike(NamedTuple):
    """Populations that can be solved together, as so many landscapes."""

    dispersal: Dispersal
    populations: list[int]


@dataclass(frozen=True)
class Community(Rows):
    """The equations of all the populations of a `Fishery`. `survival` has one column."""

    life_histories: LifeHistories
    alike: tuple[_Alike, ...]
    recruitment: Recruitment
    capacity: Array
    survival: Array
    slack: float = 0.0  # As in a `Coast`, for the populations whose dispersal solves slowly.

    @classmethod
    def of(cls, coasts: Sequence[Coast]) -> Self:
        alike: dict[str, _Alike] = {}
        for population, coast in enumerate(coasts):
            if (key := coast.dispersal.digest) not in alike:
                alike[key] = _Alike(coast.dispersal.restarted(), [])
            alike[key].populations.append(population)
        if len({coast.recruitment.digest for coast in coasts}) > 1:
            raise ModelError("every stock of a fishery must follow the same recruitment curve.")
        return cls(
            LifeHistories.of([coast.life_history for coast in coasts]),
            tuple(alike.values()),
            coasts[0].recruitment,
            side_by_side([coast.capacity for coast in coasts]),
            side_by_side([coast.survival for coast in coasts]),
        )

    @property
    def amplifies_rounding(self) -> bool:
        return any(each.dispersal.amplifies_rounding for each in self.alike)

    @property
    def solves_slowly(self) -> bool:
        return any(each.dispersal.solves_slowly for each in self.alike)

    def recruits(self, settlers: Array) -> Array:
        return self.recruitment.recruits(settlers, self.capacity)

    def recruits_per_settler(self, settlers: Array) -> Array:
        return self.recruitment.recruits_per_settler(settlers, self.capacity)

    def settlers(self, eggs_per_recruit: Array, guess: Array | None = None) -> Array:
        return self._solved(Coast.settlers, eggs_per_recruit, *([] if guess is None else [guess]))

    def newton_step(self, eggs_per_recruit: Array, settlers: Array) -> Array:
        return self._solved(Coast.newton_step, eggs_per_recruit, settlers)

    def egg_value(self, settlers: Array, eggs_per_recruit: Array, worth: Array) -> Array:
        return self._solved(Coast.egg_value, settlers, eggs_per_recruit, worth)

    def offspring(self, eggs: Array) -> Array:
        """The recruits that these eggs give, once they have dispersed and settled: β·r(σ/β)."""
        return self.recruits(self.settlers_from(eggs))

    def settlers_from(self, eggs: Array) -> Array:
        """σ = αP·eggs."""
        return self.survival * self._each(lambda alike, x: alike.dispersal.spread(x), eggs)

    def egg_price(self, settler_price: Array) -> Array:
        """αPᵀλ."""
        carried = self._each(lambda alike, x: alike.dispersal.reversed().spread(x), settler_price)
        return self.survival * carried

    def _solved(self, method: Callable[..., Array], *arrays: Array) -> Array:
        """By a method of `Coast`."""

        def among(alike: _Alike, capacity: Array, survival: Array, *own: Array) -> Array:
            life = self.life_histories.distinct[0]
            slack = self.slack * alike.dispersal.solves_slowly
            coast = Coast(life, alike.dispersal, capacity, survival, self.recruitment, slack)
            return method(coast, *own)

        return self._each(among, self.capacity, self.survival, *arrays)

    def _each(self, function: Callable[..., Array], *arrays: Array) -> Array:
        """For each group of alike populations, with their part of the arrays as so many rows."""
        shape = self.capacity.shape
        full = [
            a if a.shape == shape or a is self.survival else np.broadcast_to(a, shape)
            for a in arrays
        ]
        if len(self.alike) == 1:
            return function(*self.alike, *(a.reshape(-1, a.shape[2]) for a in full)).reshape(shape)
        result = np.empty(shape)
        for alike in self.alike:
            first, *others = alike.populations
            chosen = alike.populations if others else slice(first, first + 1)
            found = function(alike, *(a[:, chosen].reshape(-1, a.shape[2]) for a in full))
            result[:, chosen] = found.reshape(shape[0], 1 + len(others), shape[2])
        return result


def side_by_side(arrays: Sequence[Array]) -> Array:
    """Along a new second axis. A single array is not copied, and so cannot be written to."""
    if len(arrays) > 1:
        return np.stack(arrays, axis=1)
    view = arrays[0][:, None]
    view.flags.writeable = False
    return view


def summed(by_population: Array) -> Array:
    """Over the populations, which are the last axis but one."""
    return by_population[..., 0, :] if by_population.shape[-2] == 1 else by_population.sum(axis=-2)


def by_scenario(by_population: Array, scenarios: int) -> Array:
    """Summed over the stocks of each scenario."""
    *front, count, size = by_population.shape
    return summed(by_population.reshape(*front, scenarios, count // scenarios, size))


def by_population(by_each_scenario: Array, populations: int) -> Array:
    """Each scenario's values for each of its stocks. Values for all scenarios stay as they are."""
    scenarios = by_each_scenario.shape[-2]
    if scenarios in (1, populations):
        return by_each_scenario
    return np.repeat(by_each_scenario, populations // scenarios, axis=-2)
