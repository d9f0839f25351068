"""What is so, whatever the manager does: each stock in each scenario, on a batch of landscapes.

A `Fishery` never changes. To ask what would follow if something were otherwise, `replace` it. All
that follows from its fields is worked out anew for the copy.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.content import Content, remembered
from msyrun.errors import only_if, shorten
from msyrun.models.coast import Coast
from msyrun.models.cohorts import ByAge
from msyrun.models.community import Community, by_population, by_scenario, side_by_side
from msyrun.models.dispersal import Dispersal
from msyrun.models.home_range import HomeRange
from msyrun.models.package import Package
from msyrun.models.per_recruit import Catchable, Life, PerRecruit
from msyrun.models.recruitment import BEVERTON_HOLT, Recruitment
from msyrun.models.roaming import Roaming
from msyrun.models.size_limit import size_limited

LEAST_THRESHOLD = 1e-10  # For a steepness of 1, at which settler survival would be infinite.
PAST_THE_BRINK = 1 + 1e-7  # At a threshold of exactly 1, rounding could keep a stock alive.


@dataclass(frozen=True, eq=False)
class Population(Content):
    """One stock in one scenario. `habitat` is landscapes × patches, and other arrays by landscape.

    `capacity` is the most recruits a year at a habitat of 1, but `unfished_recruits` overrules it.
    Likewise a replacement `threshold` overrules `settler_survival`. Without a `home_range`, adults
    stay in their patch. `release_mortality` is the share that die of those under a size limit.
    Paths start from its `fish`, if it has any, and otherwise from an equilibrium.
    """

    life: Life
    dispersal: Dispersal
    habitat: Array
    price: Array
    capacity: Array
    unfished_recruits: Array | None = None
    settler_survival: Array | None = None
    threshold: Array | None = None
    catchability: float = 1.0
    recruitment: Recruitment = BEVERTON_HOLT
    home_range: HomeRange | None = None
    release_mortality: float = 0.0
    fish: ByAge | None = None

    @property
    def fished_life(self) -> Life:
        """The life as a function of effort."""
        return self.fished(self.life)

    def fished(self, life: Life) -> Life:
        return life if self.catchability == 1 else Catchable(life, self.catchability)

    @cached_property
    def survival(self) -> Array:
        """α: recruits for each settler at low density."""
        if self.threshold is None:
            assert self.settler_survival is not None
            return self.settler_survival
        least = np.where(self.threshold < 1, LEAST_THRESHOLD, PAST_THE_BRINK)
        return ratio(np.ones(1), np.maximum(self.threshold, least) * self._returning_eggs)

    @property
    def recruitment_slope(self) -> Array:
        """The recruits from one unfished recruit's eggs, if they all settled in empty habitat."""
        return self.survival * self.life.unfished.eggs

    @property
    def replacement_threshold(self) -> Array:
        """The share of the unfished eggs per recruit at which the stock collapses."""
        if self.threshold is not None:
            return self.threshold
        growth = self.survival * self._returning_eggs
        return np.where(growth > 0, ratio(np.ones(1), growth), np.inf)

    @cached_property
    def _returning_eggs(self) -> Array:
        """An unfished recruit's eggs that reach habitat, in the long run."""
        habitable = self.habitat > 0
        distinct = habitable[:1] if (habitable == habitable[:1]).all() else habitable
        return self.life.unfished.eggs * [self.dispersal.retention(row) for row in distinct]

    def scaled(self, factor: float) -> "Population":
        """With so many times the fish, under any effort."""
        if self.unfished_recruits is None:
            return replace(self, capacity=factor * self.capacity)
        return replace(self, unfished_recruits=factor * self.unfished_recruits)

    def coast(self, capacity: Array) -> Coast:
        survival = self.survival[:, None]
        return Coast(self.fished_life, self.dispersal, capacity, survival, self.recruitment)


class Target(NamedTuple):
    """How a fleet fishes one stock.

    Attributes:
        life: The stock's, with the fleet's selectivity.
        price: Of its catch.
        release_mortality: NaN if it is the stock's.
        catchability: As a multiple of the stock's.
    """

    life: Life
    price: float
    release_mortality: float
    catchability: float = 1.0


@dataclass(frozen=True, eq=False)
class Fleet:
    """A group of boats in one scenario.

    Attributes:
        closed: By patch, what is closed to it today.
        responsiveness: The power of a patch's pay by which habitual fishers are drawn to it.
        cost_share: Today's costs as a share of its revenue. If NaN, they are the scenario's.
        name: Empty for the only fleet of a config that names none.
        targets: By stock. An unnamed fleet has none, and fishes each as the stock has it.
        is_untouched: Whether it is beyond the reach of closures and limits.
    """

    closed: Array | bool = False
    responsiveness: float = 1.0
    cost_share: float = np.nan
    name: str = ""
    targets: tuple[Target, ...] = ()
    is_untouched: bool = False


@dataclass(frozen=True, eq=False)
class Scenario:
    """A state of the world. Messages give its `number`, if any.

    `cost` is landscapes × patches: a year at an effort of 1, for each unit of fished area.
    """

    stocks: tuple[Population, ...]
    cost: Array
    probability: float = 1.0
    number: int | None = None
    fleets: tuple[Fleet, ...] = (Fleet(),)


class Unfished(NamedTuple):
    """Landscapes × populations × patches, but `biomass` and `eggs` are totals over the patches."""

    capacity: Array
    settlers: Array
    recruits: Array
    biomass: Array
    eggs: Array

    @property
    def totals(self) -> PerRecruit:
        """Of all the recruits together, in the form that a floor counts."""
        return PerRecruit(0 * self.eggs, self.eggs, self.biomass)


@dataclass(frozen=True, eq=False)
class Fishery(Content):
    """Arrays start with the landscapes, and then have an axis for the populations or scenarios.

    If the habitat was generated, `redraws` counts the unprofitable draws before each landscape. It
    is NaN where none was profitable. `fished_area` is by patch or for all, in every landscape.
    `positions` are patches × 2, in any one unit. Without them, the patches lie along their rows.
    """

    scenarios: tuple[Scenario, ...]
    stock_names: tuple[str, ...]
    redraws: Array | None = None
    fished_area: Array | float = 1.0
    positions: Array | None = None

    def __len__(self) -> int:
        return len(self.scenarios[0].cost)

    @property
    def patches(self) -> int:
        return int(self.scenarios[0].cost.shape[1])

    @property
    def stocks(self) -> int:
        return len(self.stock_names)

    @property
    def populations(self) -> list[Population]:
        """Each stock in the first scenario, then in the second, and so on."""
        return [stock for scenario in self.scenarios for stock in scenario.stocks]

    @property
    def names(self) -> list[str]:
        """What a message calls each population."""
        names = [population_name(n, s.number) for s in self.scenarios for n in self.stock_names]
        return names if len(names) > 1 or self.scenarios[0].number else ["the stock"]

    @property
    def fleet_names(self) -> list[str]:
        """Empty unless the fleets are named."""
        return [each.name for each in self.scenarios[0].fleets if each.name]

    @cached_property
    def is_untouched(self) -> Array:
        """By fleet."""
        return np.array([each.is_untouched for each in self.scenarios[0].fleets])

    @property
    def starts_from_numbers(self) -> bool:
        return any(each.fish for each in self.populations)

    def shut_out(self, package: Package) -> Array:
        """Batch × (1 or fleets) × patches: where each fleet may not fish under the package."""
        if not self.is_untouched.any():
            return package.shut_out
        today = np.array([each.closed for each in self.scenarios[0].fleets])
        return np.where(self.is_untouched[:, None], today, package.shut_out)

    def with_targets(self, change: Callable[[int, int, Target], Target]) -> "Fishery":
        """`change` gets the index of each named fleet and of each population, and its target."""

        def changed(index: int, fleet: Fleet, first: int) -> Fleet:
            targets = (change(index, *each) for each in enumerate(fleet.targets, first))
            return replace(fleet, targets=tuple(targets))

        scenarios = (
            replace(s, fleets=tuple(changed(*f, n * self.stocks) for f in enumerate(s.fleets)))
            for n, s in enumerate(self.scenarios)
        )
        return self._unfished_alike(replace(self, scenarios=tuple(scenarios)))

    def with_size_limits(self, package: Package) -> "Fishery":
        """As its gears meet it under the package's legal ages."""
        if not any(ages := package.legal_age):
            return self
        populations, given = self.populations, package.release_mortality or (np.nan,) * len(ages)

        def limited(index: int, own: Population | Target, mortality: float = np.nan) -> Life:
            stock = index % self.stocks
            choices = mortality, given[stock], populations[index].release_mortality
            dying = next(each for each in choices if not np.isnan(each))
            return size_limited(own.life, ages[stock], dying)

        lives = (limited(*each) for each in enumerate(populations))
        fishery = self._unfished_alike(self.with_stocks(lambda _, p: replace(p, life=next(lives))))

        def targeted(fleet: int, index: int, own: Target) -> Target:
            life = limited(index, own, own.release_mortality)
            return own if self.is_untouched[fleet] else own._replace(life=life)

        return fishery.with_targets(targeted)

    def _unfished_alike(self, other: "Fishery") -> "Fishery":
        """`other`, which differs only in its fishing, with what has been worked out without any."""
        vars(other)["unfished"] = self.unfished
        return other

    def with_stocks(self, change: Callable[[int, Population], Population]) -> "Fishery":
        """`change` gets each stock's index and population, in every scenario."""
        scenarios = (
            replace(each, stocks=tuple(change(*stock) for stock in enumerate(each.stocks)))
            for each in self.scenarios
        )
        return replace(self, scenarios=tuple(scenarios))

    def drawn(self, redraws: Array) -> "Fishery":
        """With its `redraws`, which change nothing that has been worked out."""
        return self._unfished_alike(replace(self, redraws=redraws))

    def with_effort_unit(self, unit: float) -> "Fishery":
        """The same fishery, in which an effort of 1 is `unit` of this one's."""
        deadlier = self.with_stocks(lambda _, p: replace(p, catchability=unit * p.catchability))
        scenarios = tuple(replace(each, cost=unit * each.cost) for each in deadlier.scenarios)
        return self._unfished_alike(replace(self, scenarios=scenarios))

    def in_scenario(self, index: int) -> "Fishery":
        """As if that one were known to be true."""
        return replace(self, scenarios=(replace(self.scenarios[index], probability=1.0),))

    @cached_property
    def price(self) -> Array:
        return side_by_side([each.price[:, None] for each in self.populations])

    @property
    def catchability(self) -> Array:
        """By population, in every landscape."""
        return np.array([each.catchability for each in self.populations])

    @property
    def area(self) -> Array:
        """The ground to be fished in each patch."""
        return np.broadcast_to(self.fished_area, self.patches)

    @cached_property
    def cost(self) -> Array:
        """Of each whole patch at an effort of 1."""
        return side_by_side([each.cost * self.fished_area for each in self.scenarios])

    @cached_property
    def probability(self) -> Array:
        return np.tile([each.probability for each in self.scenarios], (len(self), 1))

    @property
    def habitat(self) -> Array:
        return side_by_side([each.habitat for each in self.populations])

    @cached_property
    def habitat_shares(self) -> Array:
        """Landscapes × patches: each patch's share of each population's habitat, on average."""
        habitat = self.habitat
        shares = self.mean(ratio(habitat, habitat.sum(axis=2, keepdims=True)))
        return ratio(shares, shares.sum(axis=1, keepdims=True))

    @cached_property
    def roaming(self) -> Roaming | None:
        """None if all adults stay in their patch."""
        if not any(ranges := [each.home_range for each in self.populations]):
            return None
        return Roaming.of(ranges, [each.habitat for each in self.populations])

    def felt(self, effort: Array) -> Array:
        """The effort on each home's fish, from that on each patch in all scenarios or in each."""
        effort = by_population(effort, self.price.shape[1])
        return effort if self.roaming is None else self.roaming.felt(effort)

    def visiting(self, by_home: Array) -> Array:
        """How much of what the homes hold is in each patch at any time."""
        return by_home if self.roaming is None else self.roaming.visiting(by_home)

    def landed(self, by_home: Array, effort: Array) -> Array:
        """The catch by the patch where it is taken."""
        if self.roaming is None:
            return by_home
        effort = by_population(np.nan_to_num(effort), self.price.shape[1])
        return effort * self.visiting(ratio(by_home, self.felt(effort)))

    def leak(self, effort: Array, reserves: Array) -> Array:
        """By population: the effort felt by fish that live in `reserves`, over that of the rest.

        Each is a mean over habitat. `reserves` are like `effort`, or by patch. It is NaN if they
        hold none of the habitat, or if the rest is not fished.
        """
        felt, habitat = self.felt(effort), self.habitat
        is_inside = by_population(np.broadcast_to(reserves, effort.shape), habitat.shape[1])
        with np.errstate(invalid="ignore", divide="ignore"):
            inside, outside = (
                np.vecdot(part, felt) / part.sum(axis=2)
                for part in (habitat * is_inside, habitat * ~is_inside)
            )
            return np.where(outside > 0, inside / outside, np.nan)

    @cached_property
    def unfished(self) -> Unfished:
        """Every solve starts here, so this is also where the parts of the model are checked."""
        populations = self.populations
        for population in populations:
            _check(population.recruitment, population.dispersal, self.patches)
        community = Community.of([p.coast(p.capacity[:, None] * p.habitat) for p in populations])
        each = community.life_histories.per_recruit(np.zeros((1, 1, 1)))
        capacity, settlers = community.capacity, community.settlers(each.eggs)
        recruits = community.recruits(settlers)
        if any(p.unfished_recruits is not None for p in populations):
            # Scaling every capacity scales the equilibrium alike.
            totals = recruits.sum(axis=2)
            wanted = [
                total if p.unfished_recruits is None else p.unfished_recruits
                for p, total in zip(populations, totals.T, strict=True)
            ]
            factor = np.where(totals > 0, ratio(np.transpose(wanted), totals), 1)[..., None]
            capacity, settlers, recruits = factor * capacity, factor * settlers, factor * recruits
        biomass, eggs = ((total * recruits).sum(axis=2) for total in (each.biomass, each.eggs))
        unfished = Unfished(capacity, settlers, recruits, biomass, eggs)
        for shared in unfished:
            shared.flags.writeable = False
        return unfished

    @property
    def is_drawn(self) -> Array:
        """By landscape: False where no generated one was profitable."""
        return np.ones(len(self), bool) if self.redraws is None else ~np.isnan(self.redraws)

    @property
    def is_fishable(self) -> Array:
        return self.is_drawn & (self.unfished.biomass.sum(axis=1) > 0)

    def community(self) -> Community:
        """The equations of them all. Take a new one for each solve: it may learn as it goes."""
        capacity = self.unfished.capacity
        return Community.of([p.coast(capacity[:, i]) for i, p in enumerate(self.populations)])

    def mean(self, by_population: Array) -> Array:
        """Summed over the stocks and averaged over the scenarios."""
        return self.expected(by_scenario(by_population, len(self.scenarios)))

    def expected(self, by_each_scenario: Array) -> Array:
        if by_each_scenario.shape[1] == 1:
            return by_each_scenario[:, 0]
        return (self.probability[..., None] * by_each_scenario).sum(axis=1)


def population_name(stock: str, scenario: int | None) -> str:
    return shorten(stock, 22) + only_if(scenario, f" in scenario {scenario}")


@remembered(64)
def _check(recruitment: Recruitment, dispersal: Dispersal, patches: int) -> None:
    recruitment.check()
    dispersal.check(patches)
