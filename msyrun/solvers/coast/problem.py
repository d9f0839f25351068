"""A batch of planning problems, and the plans that answer them.

A plan gives each management unit an effort. It should earn the most, on average over the scenarios
or in the worst of them, while it keeps every floor. docs/solver.md states the problem in full.
Arrays start with the landscapes; what is by population has that axis next.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.community import Community, by_scenario, summed
from msyrun.models.fishery import Fishery
from msyrun.models.per_recruit import PerRecruit
from msyrun.models.roaming import Roaming
from msyrun.solvers.coast.floors import Floors
from msyrun.solvers.coast.levels import Levels, effort_levels
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.units import Management, Units

# The gaps at which a plan counts as proven. With steps, only rounding is left; without, the bound
# has the padding between the levels of its table.
STEPPED_GAP, CONTINUOUS_GAP = 1e-10, 2e-6


@dataclass(frozen=True)
class Multipliers(Rows):
    """Each scenario's weight, and the price of each term of the `Floors`.

    The weights sum to 1. For the mean they are the probabilities; for the worst case, any weights
    give a mean that is at least the worst, and so are further prices.
    """

    scenario: Array
    floor: Array


@dataclass(frozen=True)
class Plan(Rows):
    """An effort for each unit, what it leads to, and the last estimates of the multipliers."""

    effort: Array
    settlers: Array
    profit: Array
    scenario_profit: Array
    biomass: Array  # Of all populations together.
    kept: Array  # By term of the floors.
    shortfall: Array  # Below the floors, as a share; 0 for an allowed plan; ∞ if not converged.
    multipliers: Multipliers

    def beats(self, other: Self) -> Array:
        """Coming nearer to the floors counts first, and then profit."""
        is_tied = self.shortfall == other.shortfall
        return np.where(is_tied, self.profit > other.profit, self.shortfall < other.shortfall)

    def improve(self, rows: Array, candidates: Self) -> Array:
        """Adopt the best candidate for each row, if it is better. Returns those adopted."""
        order = np.lexsort((-candidates.profit, candidates.shortfall, rows))
        first = order[np.diff(rows[order], prepend=-1) != 0]
        best = candidates.take(first)
        better = best.beats(self.take(rows[first]))
        self.put(rows[first[better]], best if better.all() else best.take(better))
        return first[better]


@dataclass(frozen=True)
class Problem(Rows):
    """`cost` is by scenario and unit, `habitat` (a share) and `openable` by unit.

    `price` is by population, with one column. Amounts of money are in units of `money`, the price
    of the dearest stock. `tolerance` is the relative gap that the search works to, and
    `proof_gap` that at which the proof stops.

    The fish in one of the `homes` all feel the same effort. Those are the units, unless some fish
    roam, and then the patches. `time_in_own_unit` is by home, if they roam and closures matter.
    """

    community: Community
    units: Units
    levels: Levels
    uniform: bool
    worst_case: bool
    tolerance: float
    proof_gap: float
    floors: Floors
    money: Array
    probability: Array
    price: Array
    cost: Array
    habitat: Array
    openable: Array
    unfished_settlers: Array
    unfished_biomass: Array
    typical_revenue: Array
    homes: Units
    felt_levels: Levels
    roaming: Roaming | None = None
    time_in_own_unit: Array | None = None

    @classmethod
    def of(cls, fishery: Fishery, rules: Rules, management: Management) -> Self:
        """`management` may be coarser than that of the rules."""
        community, scenarios = fishery.community(), len(fishery.scenarios)
        units = Units(management.unit_of_patch(fishery.patches), rules.barred(fishery))
        levels = effort_levels(community.life_histories, rules.max_effort, rules.effort_step)
        extremes = (levels.per_recruit(np.full((1, 1), level)) for level in (0, levels.top))
        floors, must_stay_unfished = Floors.of(rules.floors, fishery, units, *extremes)
        money = fishery.price.max(axis=1, keepdims=True)
        money[money == 0] = 1
        price = fishery.price / money
        recruits = units.total(fishery.visiting(fishery.unfished.recruits))
        revenue = (price * levels.most_catch * recruits).sum(axis=(1, 2))
        tolerance = max(rules.target_gap, STEPPED_GAP if levels.stepped else CONTINUOUS_GAP)
        problem = cls(
            community=community,
            units=units,
            levels=levels,
            uniform=management.uniform and bool(units.fishable.sum() > 1),
            worst_case=rules.worst_case and scenarios > 1,
            tolerance=tolerance,
            proof_gap=max(tolerance, rules.proof_gap),
            floors=floors,
            money=money.ravel(),
            probability=fishery.probability,
            price=price,
            cost=units.total(fishery.cost / money),
            habitat=units.total(fishery.habitat_shares),
            openable=units.fishable & (recruits > 0).any(axis=1) & ~must_stay_unfished,
            unfished_settlers=fishery.unfished.settlers,
            unfished_biomass=fishery.unfished.biomass.sum(axis=1),
            typical_revenue=revenue / scenarios + 1e-300,
            homes=units,
            felt_levels=levels,
        )
        return problem if fishery.roaming is None else problem._with_roaming(fishery.roaming)

    def _with_roaming(self, roaming: Roaming) -> Self:
        patches = len(self.units.of_patch)
        # A given matrix may have shares that sum to a little over 1.
        most = np.ceil(100 * roaming.felt(np.ones(patches)).max() + 1e-6) / 100
        highest = float(max(most, 1) * self.levels.effort[-1])
        closures_matter = self.uniform or self.floors.count_closures
        return replace(
            self,
            homes=Units(np.arange(patches), np.zeros(patches, dtype=bool)),
            felt_levels=effort_levels(self.community.life_histories, highest, None),
            roaming=roaming,
            time_in_own_unit=roaming.within(self.units.of_patch) if closures_matter else None,
        )

    @property
    def subpopulations(self) -> int:
        """Populations × patches, which measures the work for one landscape."""
        return int(self.community.capacity[0].size)

    @property
    def scenarios(self) -> int:
        return int(self.cost.shape[1])

    def by_group(self, by_unit: Array) -> Array:
        """Totals over the units that must share an effort when open."""
        return by_unit.sum(axis=-1, keepdims=True) if self.uniform else by_unit

    def group_effort(self, by_unit: Array) -> Array:
        return by_unit.max(axis=-1, keepdims=True) if self.uniform else by_unit

    def weighted(self, weight: Array) -> tuple[Array, Array]:
        """The price of each population's catch and each unit's cost, under scenario weights."""
        if self.scenarios == 1:
            return self.price, self.cost[:, 0]
        stocks = self.price.shape[1] // self.scenarios
        price = self.price * np.repeat(weight, stocks, axis=1)[..., None]
        return price, summed(self.cost * weight[..., None])

    def outcomes(self, revenue: Array, cost: Array) -> Array:
        """Profit by unit: in each scenario for the worst case, or else in their mean."""
        profit: Array = by_scenario(revenue, self.scenarios) - cost
        if self.worst_case or self.scenarios == 1:
            return profit
        return (profit * self.probability[..., None]).sum(axis=-2, keepdims=True)

    def felt(self, effort: Array) -> Array:
        """From the effort by unit, that by population and home. The first may have length 1."""
        if self.roaming is None:
            return effort[:, None]
        return self.roaming.felt(self.units.to_patches(effort)[:, None])

    def by_unit(self, by_home: Array) -> Array:
        """The adjoint of `felt`: how much of what the homes hold is in each unit at any time."""
        return by_home if self.roaming is None else self.units.total(self.roaming.visiting(by_home))

    def per_recruit(self, effort: Array) -> PerRecruit:
        return self.community.life_histories.per_recruit(self.felt(effort))

    def plan_at(self, level: Array, guess: Array | None = None) -> Plan:
        effort = self.levels.effort.take(level)
        each = self.per_recruit(effort) if self.roaming else self.levels.per_recruit(level)
        return self.plan(effort, each, guess)

    def plan(self, effort: Array, each: PerRecruit, guess: Array | None = None) -> Plan:
        settlers = self.community.settlers(self.homes.to_patches(each.eggs), guess)
        recruits = self.homes.total(self.community.recruits(settlers))
        biomass = np.vecdot(recruits, each.biomass).sum(axis=1)
        catch = np.vecdot(recruits, each.catch)
        revenue = by_scenario(self.price * catch[..., None], self.scenarios)[..., 0]
        earned = revenue - np.vecdot(self.cost, effort[:, None])
        profit = earned.min(axis=1) if self.worst_case else np.vecdot(earned, self.probability)
        kept = self.floors.amounts(lambda f: np.vecdot(recruits, f.per_recruit(each)), effort == 0)
        shortfall = np.where(np.isnan(profit), np.inf, self.floors.shortfall(kept))
        return Plan(effort, settlers, profit, earned, biomass, kept, shortfall, self._no_prices())

    def no_fishing(self) -> Plan:
        """The plan that meets every floor."""
        return Plan(
            effort=np.zeros(self.habitat.shape),
            settlers=self.unfished_settlers.copy(),
            profit=np.zeros(len(self)),
            scenario_profit=np.zeros(self.probability.shape),
            biomass=self.unfished_biomass.copy(),
            kept=self.floors.whole.copy(),
            shortfall=np.zeros(len(self)),
            multipliers=self._no_prices(),
        )

    def _no_prices(self) -> Multipliers:
        return Multipliers(self.probability.copy(), np.zeros(self.floors.least.shape))

    def worth_of_eggs(self, settlers: Array, eggs: Array, worth: Array) -> Array:
        """By population and home: what one more egg from each recruit adds to Σ worth·R."""
        spread = self.homes.to_patches
        value = self.community.egg_value(settlers, spread(eggs), spread(worth))
        return self.homes.total(self.community.recruits(settlers) * value)
