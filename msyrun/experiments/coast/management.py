"""The parameters that say what the manager may do, and how the fishers behave."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.experiments.base import Conflict, Group, PatchParameters, one_row
from msyrun.inputs import limits
from msyrun.inputs.fields import (
    NUMERIC,
    ByPatch,
    Count,
    Flag,
    NonNegative,
    Number,
    Positive,
    Seed,
    Share,
    Text,
    Words,
)
from msyrun.models.fishers import FISHERS, Fishers
from msyrun.models.package import HIGHEST_RATE, Package
from msyrun.solvers.coast.units import Management
from msyrun.table import Table

GREEDY_STEP, BEST, PRESENT_VALUE = 0.1, "best", "present_value"
CAPS = ("max_dip", "max_loss")
FLOORS = ("min_spawning", "min_biomass", "min_reserve")
OF_THE_SEARCH = ("strategy", *FLOORS, *CAPS, "goal", "solver", "max_nodes", "target_gap")


class ManagementParameters(PatchParameters):
    objective: Annotated[str, Words("mean", "worst")] = Field(
        "mean", description="Which profit over the scenarios to maximise: the mean, or the worst"
    )
    units: Annotated[int | str, Words("patches", "zones", otherwise=Count)] = Field(
        "patches", description="What shares one effort: patches, zones, or a number of equal units"
    )
    zone: Annotated[Array, ByPatch(Text, object)] | None = Field(
        None, description="The zone that each patch is managed in"
    )
    closed: Annotated[Array, ByPatch(Flag, bool)] | None = Field(
        None, description="True for an existing reserve"
    )
    fished_area: Annotated[Array, ByPatch(NonNegative, word="habitat")] = Field(
        np.array(1.0), description="The ground to be fished in each patch, or the word habitat"
    )
    strategy: Annotated[str, Words("fine", "uniform", FE="fine", UE="uniform")] = Field(
        "fine", description="fine: an effort for each unit; uniform: one for all open units"
    )
    effort_step: Positive | None = Field(None, description="Allow only multiples of this effort")
    max_effort: Annotated[float, Field(gt=0, le=1e12), NUMERIC] | None = Field(
        None,
        description="The highest effort allowed: by default 3. With depletion, that which gives "
        "the most catchable stock F = 3, or today's highest if that is more",
    )
    partition: Annotated[str, Words("order", "map")] | None = Field(
        None,
        description="How a number of units is cut: in the order of the rows, or on the map. GIS"
        " files default to map",
    )
    effort: Annotated[Array, ByPatch(NonNegative)] | None = Field(
        None, description="Today's effort, or one for a sweep to evaluate"
    )
    min_reserve: Share = Field(
        0.0,
        description="The least share of habitat to leave unfished. For present value it is by "
        "default as much as is closed today",
    )
    goal: Annotated[str, Words(PRESENT_VALUE, "long_run")] | None = Field(
        None,
        description="What a package is chosen for: its present_value, which is the default where "
        "today is known, or the yearly profit in the long_run",
    )
    max_dip: Share | None = Field(
        None, description="The share by which any fleet's profit may fall short in any year"
    )
    max_loss: Share | None = Field(
        None, description="The share of its present value that any fleet may lose"
    )
    rebuild_by: Count | None = Field(
        None, description="The year in which min_spawning must hold too. It counts from 1"
    )
    confidence: Annotated[float, Field(gt=0, le=1), NUMERIC] = Field(
        0.5, description="The chance with which rebuild_by must be met"
    )
    futures: Count = Field(200, description="How many series of good and bad years to draw")
    subdivision_cost: NonNegative = Field(0.0, description="α₁ in the cost α₁·N^α₂ of N units")
    subdivision_exponent: Number = Field(1.0, description="α₂ in the cost α₁·N^α₂ of N units")
    solver: Annotated[str, Words("certified", "greedy")] = Field(
        "certified",
        description="greedy is the paper's own search. It takes no floors, and steps of 0.1 by "
        "default",
    )
    max_nodes: Seed | None = Field(
        None, description="How many branches of plans to search at most. Raise it to narrow a gap"
    )
    target_gap: Annotated[float, Field(ge=0, lt=1), NUMERIC] | None = Field(
        None, description="Stop once the gap is this small, as in 0.01, which saves time"
    )
    fishers: Annotated[str, Words(*FISHERS)] | None = Field(
        None,
        description="managed fishers follow the plan, habitual ones start from today's grounds, a "
        "mobile fleet goes where it pays, and under open_access boats enter until none earns. By "
        "default they are managed, but habitual with fleets, port, fleet_share, catch_limit or a "
        "best",
    )
    total_effort: Annotated[float | str, Words(BEST, otherwise=NonNegative)] | None = Field(
        None,
        description="The size of a mobile fleet, by default today's. With n_reserves, best "
        "chooses it",
    )

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        implied = super().implied(given)
        return implied | ({"effort_step": GREEDY_STEP} if given.get("solver") == "greedy" else {})

    @property
    def behaviour(self) -> Fishers:
        """The `fishers`, whose default depends on the levers."""
        raise NotImplementedError

    @property
    def seeks_a_plan(self) -> bool:
        return self.effort is None and not self.behaviour.moves

    @property
    def has_todays_fleet(self) -> bool:
        """Whether today is a mobile fleet, in whose average an effort is measured."""
        return False

    @property
    def effort_limit(self) -> float | None:
        """`max_effort` or its default. None if that follows from today."""
        return self.max_effort or HIGHEST_RATE

    def check_units(self) -> None:
        if self.partition == "map" and self.positions() is None:
            raise Conflict("partition: map needs positions. Give x and y, or a map.", "partition")
        if self.units == "zones":
            self.require("zone", example="zone: [north, north, south], or as a table column")
        if isinstance(self.units, int) and self.units > self.size():
            message = f"units is {self.units:,}, but there are only {self.size():,} patches."
            raise Conflict(f"{message} Use at most that many.", "units")

    def check_steps(self) -> None:
        if self.effort_limit and (fault := fault_in_steps(self.effort_limit, self.effort_step)):
            raise Conflict(fault, "effort_step", "max_effort")

    def check_fishers(self, area: Array | None) -> None:
        """`area` is the fished area by patch, if that is known yet."""
        if self.behaviour.moves and self.solver == "greedy":
            raise Conflict(
                f"fishers: {self.behaviour.name} seeks no plan. Remove solver: greedy.", "solver"
            )
        if area is not None and not area.any():
            raise Conflict("fished_area is 0 in every patch, so none can be fished.", "fished_area")
        if not self.behaviour.is_sized or (self.has_todays_fleet and self.total_effort is None):
            return
        example = "total_effort: 12, for a mobile fleet"
        self.require("total_effort", "effort", "initial_effort", example=example)
        if area is None or self.effort_limit is None:
            return
        if (fleet := size_before_levers(one_row(self), area)) is not None:
            most = Package(self.closed_patches(), max_effort=self.effort_limit).largest_fleet(area)
            if fleet[0] > most:
                raise Conflict(
                    f"the total effort is {fleet[0]:g}, but the open patches hold at most "
                    f"{most:g}. Lower total_effort, or raise max_effort.",
                    "total_effort",
                    "effort",
                )

    def unused_management(self, is_fitted: bool) -> dict[str, str]:
        """In a sweep. A plan seeks the best effort whatever the fishers do today."""
        unused = {} if self.behaviour.is_sized else {"total_effort": "fishers is not mobile"}
        if self.behaviour.moves:
            reason = "the fishers choose their own effort"
            unused |= dict.fromkeys(("units", "partition", "effort_step", *OF_THE_SEARCH), reason)
            unused |= (
                {"max_effort": "the fishers are habitual"} if self.behaviour.has_habits else {}
            )
        elif self.effort is not None:
            how = "giving it as initial_effort" if is_fitted else "--set effort=null"
            reason = f"effort is given, so no plan is sought ({how} seeks one)"
            unused |= dict.fromkeys(("units", "max_effort", *OF_THE_SEARCH), reason)
        return unused

    def positions(self) -> Array | None:
        """Patches × 2, in the same unit both ways."""
        if self.derived.positions is not None or self.x is None or self.y is None:
            return self.derived.positions
        return np.column_stack([np.broadcast_to(each, self.size()) for each in (self.x, self.y)])

    @property
    def cuts_by_map(self) -> bool:
        return self.partition == "map" if self.partition else self.derived.positions is not None

    def management(self) -> Management:
        zones = None
        if self.zone is not None:
            number: dict[str, int] = {}
            labels = np.broadcast_to(self.zone, self.size())
            zones = tuple(number.setdefault(label, len(number)) for label in labels)
        named = {"patches": self.size(), "zones": None}
        return Management(
            self.units if isinstance(self.units, int) else named[self.units],
            self.strategy == "uniform",
            zones,
            self.positions() if self.cuts_by_map else None,
        )

    def closed_patches(self) -> Array:
        return np.broadcast_to(False if self.closed is None else self.closed, self.size())

    def patch_columns(self) -> Table:
        if self.units == "zones" and self.zone is not None:
            unit = np.broadcast_to(self.zone, self.size())
        else:
            unit = self.management().unit_of_patch(self.size()) + 1
        return super().patch_columns() | {"unit": unit}


def fault_in_steps(max_effort: float, effort_step: float | None) -> str:
    steps = 1 if effort_step is None else max_effort / effort_step
    if steps > limits.EFFORT_LEVELS * (1 + 1e-12):
        return (
            f"max_effort/effort_step gives {steps:,.0f} effort levels, over the limit of "
            f"{limits.EFFORT_LEVELS:,}. Leave effort_step out for continuous effort."
        )
    if steps < 1 - 1e-12:
        return f"effort_step is {effort_step:g}, which is over max_effort, {max_effort:g}."
    return ""


def size_before_levers(group: Group[Any], area: Array) -> Array | None:
    """That of a mobile fleet for each row, if there is one to be had. By default it is today's."""
    p = group.parameters
    if p.total_effort is not None:
        return None if p.total_effort == BEST else group.by_row("total_effort")
    if p.has_todays_fleet:
        return np.full(len(group), area.sum())
    if not (name := "effort" if p.effort is not None else p.todays_effort):
        return None
    # A fit takes no effort to lie in the reserves. Otherwise they displace it.
    is_counted = ~(p.closed_patches() & p.is_fitted)
    return (group.by_patch(name, len(area)) * area * is_counted).sum(axis=1)
