"""What the manager may do and must keep, and how hard to search."""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array
from msyrun.models.fishery import Fishery
from msyrun.models.lattice import Lattice
from msyrun.solvers.coast.floors import Floor
from msyrun.solvers.coast.units import Management

LEGS = 4
HIGHEST_RATE = 3.0  # The F that the default max_effort allows.


@dataclass(frozen=True, eq=False)
class Drawing:
    """The reserves that may be drawn, and how to search for them.

    Attributes:
        count: The most new reserves.
        keep_open: True for each patch that none may hold.
        legs: Which legs of the search are yet to run. With none, the best of the `starts` wins.
        starts: Networks × boxes × 4, from earlier legs or from other searches.
        outline: By patch, closures that a first network should resemble.
        is_bounded: Whether to bound the profit of any plan too.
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
    """Vary them with `replace`.

    Attributes:
        closed: True for each patch that is an existing reserve.
        management: Which patches share an effort.
        effort_step: If given, a plan's efforts are multiples of it.
        floors: What a plan must keep.
        worst_case: Whether to maximise the worst scenario's profit, and not the mean.
        fishers: "managed", "open_access" or "mobile".
        effort: Landscapes × (1 or scenarios) × (1 or patches). Managed fishers follow it, and no
            plan is sought.
        total_effort: The size of a mobile fleet, Σ area·effort, by landscape.
        subdivision_cost: α₁ in the cost α₁·N^α₂ of N units, by landscape or for all.
        subdivision_exponent: α₂, likewise.
        max_nodes: The most branches to search. By default that depends on the size.
        target_gap: The gap at which to stop.
        proof_gap: The same for the proof alone, which leaves the search for a plan as fine.
        greedy_seeds: Landscapes × 2. With these, the paper's own search finds the plan.
        drawing: With this the plan is a few reserves, and the `fishers` have the rest. Managed
            ones take the best single rate, and a mobile fleet without a total the best size.
    """

    closed: Array
    management: Management
    max_effort: float = HIGHEST_RATE
    effort_step: float | None = None
    floors: tuple[Floor, ...] = ()
    worst_case: bool = False
    fishers: str = "managed"
    effort: Array | None = None
    total_effort: Array | None = None
    subdivision_cost: Array | float = 0.0
    subdivision_exponent: Array | float = 1.0
    max_nodes: int | None = None
    target_gap: float = 0.0
    greedy_seeds: Array | None = None
    drawing: Drawing | None = None
    proof_gap: float = 0.0

    @property
    def seek_a_plan(self) -> bool:
        return bool(self.drawing) or (self.fishers == "managed" and self.effort is None)

    @property
    def chooses_level(self) -> bool:
        """Whether drawn reserves come with the best single rate, or the best size of fleet."""
        return self.fishers == "managed" or (self.fishers == "mobile" and self.total_effort is None)

    @property
    def managed_step(self) -> float | None:
        """Moving fishers take no steps."""
        return self.effort_step if self.fishers == "managed" else None

    def barred(self, fishery: Fishery) -> Array:
        """The patches that are closed, or have no ground to fish.

        The one rate around drawn reserves also spares those that no fish visits. Otherwise a
        reserve there would pay, by saving the cost of fishing them.
        """
        barred: Array = self.closed | (fishery.area == 0)
        if self.drawing and self.fishers == "managed":
            barred |= ~fishery.visiting(fishery.habitat).any(axis=(0, 1))
        return barred

    def room(self, fishery: Fishery) -> Array:
        """The most effort that each patch takes."""
        return np.where(self.barred(fishery), 0, self.max_effort)

    def most_total_effort(self, fishery: Fishery) -> float:
        return most_total_effort(self.max_effort, fishery.area, self.closed)

    def with_floor(self, floor: Floor) -> "Rules":
        """In place of any other of its class. A floor of 0 only removes that."""
        floors = [each for each in self.floors if type(each) is not type(floor)] + [floor]
        kept = sorted(filter(None, floors), key=lambda each: type(each).__name__)
        return replace(self, floors=tuple(kept))


def default_max_effort(fishery: Fishery, todays_highest: float) -> float:
    """Where today sets the unit of effort, the limit follows it, and never holds today back."""
    return max(HIGHEST_RATE / float(fishery.catchability.max() or 1), todays_highest)


def most_total_effort(max_effort: float, area: Array, closed: Array) -> float:
    """The largest fleet that the open patches hold, with room for rounding."""
    return float(max_effort * area[~closed].sum() * (1 + 1e-13))
