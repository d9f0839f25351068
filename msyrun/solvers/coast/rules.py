"""What the manager may do and must keep, and how hard to search."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.fishers import MANAGED, Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.lattice import Lattice
from msyrun.models.package import HIGHEST_RATE, Package
from msyrun.models.year import follows_the_years
from msyrun.solvers.coast.chances import Deadline
from msyrun.solvers.coast.floors import Floor, StockFloor
from msyrun.solvers.coast.goal import Cap, Goal
from msyrun.solvers.coast.units import Management

LEGS = 4


class OpenLevers(NamedTuple):
    """Which levers a search may choose, besides the reserves.

    Attributes:
        fleet_share: By fleet. Those that are open all get the same.
        phase_in: Likewise.
        legal_age: By stock.
        rate: Whether managed fishers get the best single rate, and not the package's effort.
    """

    fleet_share: tuple[bool, ...] = ()
    phase_in: tuple[bool, ...] = ()
    legal_age: tuple[bool, ...] = ()
    rate: bool = True

    @property
    def are_any(self) -> bool:
        return any(self.fleet_share + self.phase_in + self.legal_age)


NO_LEVERS = OpenLevers()


@dataclass(frozen=True, eq=False)
class Drawing:
    """The reserves that may be drawn, the levers to choose with them, and how to search.

    Attributes:
        count: The most new reserves.
        keep_open: True for each patch that none may hold.
        legs: Which legs of the search are yet to run. With none, the best of the `starts` wins.
        starts: Networks × boxes × 4, from earlier legs or from other searches.
        outline: By patch, closures that a first network should resemble.
        is_bounded: Whether to bound the profit of any plan too.
        near: The intensity that an earlier leg ended with, or 0.
        settings: Likewise those of the other open levers, as a `PathJudge` takes them.
        is_strict: Whether to refuse where the rules cannot be met, and not give the nearest.
    """

    lattice: Lattice
    count: int
    keep_open: Array
    min_size: float = 0.0
    max_size: float = np.inf
    min_width: float = 0.0
    seed: int = 0
    legs: tuple[int, ...] = tuple(range(LEGS))
    starts: Array | None = None
    outline: Array | None = None
    is_bounded: bool = True
    levers: OpenLevers = NO_LEVERS
    near: float = 0.0
    settings: tuple[int, ...] = ()
    is_strict: bool = True

    @classmethod
    def of_levers(cls, patches: int, levers: OpenLevers) -> "Drawing":
        """No reserves, and the best of these levers even if that breaks a rule."""
        lattice, nowhere = Lattice.along_rows(patches), np.zeros(patches, dtype=bool)
        return cls(lattice, 0, nowhere, is_bounded=False, levers=levers, is_strict=False)

    @property
    def slots(self) -> int:
        """The boxes in a network's array, some of which may be none."""
        return max(1, min(self.count, len(self.keep_open)))

    @property
    def no_reserves(self) -> Array:
        return np.zeros((self.slots, 4), dtype=int)

    @property
    def first_networks(self) -> Array:
        return self.no_reserves[None] if self.starts is None else self.starts


@dataclass(frozen=True, eq=False)
class Rules:
    """What is given, what is open to a search, and what must be kept. Vary them with `replace`.

    Attributes:
        package: What is given, for each landscape: the existing reserves, which all share, and any
            effort or size of fleet. If managed fishers have an effort, no plan is sought.
        management: Which patches share an effort.
        effort_step: If given, a plan's efforts are multiples of it.
        floors: What a plan must keep.
        worst_case: Whether to maximise the worst scenario's profit, and not the mean.
        fishers: How they behave.
        subdivision_cost: α₁ in the cost α₁·N^α₂ of N units, by landscape or for all.
        subdivision_exponent: α₂, likewise.
        max_nodes: The most branches to search. By default that depends on the size.
        target_gap: The gap at which to stop.
        proof_gap: The same for the proof alone, which leaves the search for a plan as fine.
        greedy_seeds: Landscapes × 2. With these, the paper's own search finds the plan.
        drawing: With this the plan is a few reserves, and the `fishers` have the rest. Managed
            ones take the best single rate, and a sized fleet without a size the best one.
        goal: With this, packages are compared along their paths from today.
    """

    package: Package
    management: Management
    effort_step: float | None = None
    floors: tuple[Floor, ...] = ()
    worst_case: bool = False
    fishers: Fishers = MANAGED
    subdivision_cost: Array | float = 0.0
    subdivision_exponent: Array | float = 1.0
    max_nodes: int | None = None
    target_gap: float = 0.0
    greedy_seeds: Array | None = None
    drawing: Drawing | None = None
    proof_gap: float = 0.0
    goal: Goal | None = None

    @property
    def closed(self) -> Array:
        return self.package.closed[0]

    @property
    def max_effort(self) -> float:
        return self.package.max_effort

    @property
    def seek_a_plan(self) -> bool:
        return bool(self.drawing) or (not self.fishers.moves and self.package.effort is None)

    @property
    def chooses_intensity(self) -> bool:
        """Whether drawn reserves come with the best single rate, or the best size of fleet."""
        levers = self.drawing.levers if self.drawing else NO_LEVERS
        if not self.fishers.moves:
            return levers.rate
        return any(levers.fleet_share) or (self.fishers.is_sized and self.package.size is None)

    @property
    def caps(self) -> tuple[Cap, ...]:
        return self.goal.caps if self.goal else ()

    @property
    def deadline(self) -> Deadline | None:
        return self.goal.deadline if self.goal else None

    @property
    def managed_step(self) -> float | None:
        """Moving fishers take no steps."""
        return None if self.fishers.moves else self.effort_step

    @property
    def by_patch(self) -> "Rules":
        """The same rules, for a manager who seeks the best effort of each unit."""
        managed = replace(self, fishers=MANAGED, drawing=None, goal=None)
        return managed.given(effort=None, size=None, catch_limit=None)

    @property
    def follows_the_years(self) -> bool:
        return follows_the_years(self.fishers, self.package)

    @property
    def on_stocks_only(self) -> "Rules":
        """Without the floors on closures."""
        return replace(self, floors=tuple(f for f in self.floors if isinstance(f, StockFloor)))

    def given(self, **levers: Any) -> "Rules":
        """With these fields of the package changed."""
        return replace(self, package=replace(self.package, **levers))

    def barred(self, fishery: Fishery) -> Array:
        """The patches that are closed, or have no ground to fish.

        The one rate around drawn reserves also spares those that no fish visits. Otherwise a
        reserve there would pay, by saving the cost of fishing them.
        """
        barred: Array = self.closed | (fishery.area == 0)
        if self.drawing and not self.fishers.moves:
            barred |= ~fishery.visiting(fishery.habitat).any(axis=(0, 1))
        return barred

    def floor(self, kind: type[StockFloor], fishery: Fishery) -> Array:
        """By population: the share that it must keep under this kind of floor, or 0."""
        own = next((each for each in self.floors if isinstance(each, kind)), kind((0.0,)))
        return own.by_population(fishery)

    def with_floor(self, floor: Floor) -> "Rules":
        """In place of any other of its class. A floor of 0 only removes that."""
        floors = [each for each in self.floors if type(each) is not type(floor)] + [floor]
        kept = sorted(filter(None, floors), key=lambda each: type(each).__name__)
        return replace(self, floors=tuple(kept))


def default_max_effort(fishery: Fishery, todays_highest: float) -> float:
    """Where today sets the unit of effort, the limit follows it, and never holds today back."""
    return max(HIGHEST_RATE / float(fishery.catchability.max() or 1), todays_highest)
