"""The `patches` model: how much the textbook MSY overstates the catch from patchy habitat."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.experiments.base import Conflict, Group, PatchParameters
from msyrun.experiments.experiment import Column, Experiment, Results
from msyrun.inputs.fields import (
    ByPatch,
    NonNegative,
    PatchCount,
    Positive,
    PositiveOrInfinite,
    StrictShare,
)
from msyrun.inputs.matrices.matrix import MatrixField
from msyrun.models import mixing
from msyrun.models.patches import AreaExchange, MatrixExchange
from msyrun.solvers.patches import Yields, maximum_yields
from msyrun.table import Table, stack, take

BEST_QUALITY = 100.0
UNCONFIRMED = (
    "the optimum could not be confirmed; with a movement matrix, rates must be under 1e9 times r, "
    "and if a patch loses fish exactly as fast as it grows them, change its r slightly"
)


class PatchesParameters(PatchParameters):
    vectorised = frozenset({"K", "K_ratio", "area", "alpha", "area_ratio", "r", "m", "max_harvest"})
    alternatives = (("K", "K_ratio"), ("area", "alpha", "area_ratio"))
    aliases: ClassVar[dict[str, str]] = {"α": "alpha"}

    K: Annotated[Array, ByPatch(Positive)] | None = Field(
        None, description="Habitat quality: carrying capacity per unit of area"
    )
    K_ratio: Positive | None = Field(
        None, description="In place of K: qualities rising geometrically from 100/K_ratio to 100"
    )
    n_patches: PatchCount | None = Field(
        None, description="The number of patches under K_ratio, by default 2"
    )
    area: Annotated[Array, ByPatch(Positive)] | None = Field(
        None, description="Patch areas in any unit; by default equal and summing to 1"
    )
    alpha: StrictShare | None = Field(
        None, description="In place of area, for two patches: the first one's share α"
    )
    area_ratio: Positive | None = Field(
        None, description="In place of area, for two patches: α/(1 − α)"
    )
    r: Annotated[Array, ByPatch(Positive)] = Field(np.array(1.0), description="Growth rate")
    m: NonNegative | None = Field(
        None,
        description="The rate at which fish are exchanged. With movement it is a factor on "
        "that, by default 1",
    )
    movement: MatrixField | None = Field(
        None, description="A matrix of per-capita rates between patches. Its diagonal is ignored"
    )
    max_harvest: PositiveOrInfinite = Field(
        20.0, description="The highest harvest rate allowed. It may be Inf"
    )

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {"m": 1.0} if "movement" in given else {}

    def sizes(self) -> dict[str, int]:
        sizes = super().sizes()
        sizes |= {name: 2 for name in ("alpha", "area_ratio") if self.given(name)}
        if self.n_patches is not None:
            sizes["n_patches"] = self.n_patches
        return sizes or ({"K_ratio": 2} if self.given("K_ratio") else {})

    def check(self) -> None:
        self.require("K", "K_ratio", example="K: [10, 100]")
        self.require("m", "movement", example="m: 1")
        if not self.size():
            raise Conflict(
                "K needs one value for each patch, as in K: [10, 100]. "
                "To sweep it, list such lists: [[10, 100], [50, 100]].",
                "K",
            )
        super().check()

    def rows_per_batch(self) -> int:
        size = self.size()
        return max(1, 2**14 // size if self.movement is None else min(512, 2**18 // size**2))


def _inputs(group: Group[PatchesParameters]) -> Table:
    """Arrays of points × patches."""
    p, size = group.parameters, group.parameters.size()
    if p.K is None:
        quality = BEST_QUALITY / group.by_patch("K_ratio", 1) ** np.linspace(0, 1, size)[::-1]
    else:
        quality = group.by_patch("K", size)
    if p.alpha is not None:
        area = np.column_stack([group.by_row("alpha"), 1 - group.by_row("alpha")])
    elif p.area_ratio is not None:
        odds = group.by_patch("area_ratio", 1)
        area = np.hstack([odds, np.ones(odds.shape)]) / (1 + odds)
    else:
        area = np.full(quality.shape, 1 / size) if p.area is None else group.by_patch("area", size)
    return {
        "K": quality,
        "area": area,
        "r": group.by_patch("r", size),
        "m": group.by_patch("m", 1),
        "max_harvest": group.by_row("max_harvest"),
    }


class Optima(NamedTuple):
    inputs: Table
    best: Yields
    mixed: Array


def _solve(inputs: Table, movement: Array | None) -> Optima:
    growth, capacity = inputs["r"], inputs["K"] * inputs["area"]
    patches: AreaExchange | MatrixExchange
    if movement is None:
        shares = inputs["area"] / inputs["area"].sum(axis=1, keepdims=True)
        patches = AreaExchange(growth, capacity, shares, inputs["m"])
        mixed = mixing.mixed_msy(growth, capacity, shares)
    else:
        scaled = inputs["m"][..., None] * mixing.generator(movement)
        patches = MatrixExchange(growth, capacity, scaled)
        mixed = mixing.mixed_msy_of_matrix(growth, capacity, movement)
    best = maximum_yields(patches, inputs["max_harvest"])
    return Optima(inputs, best, np.minimum(mixed, best.msy))


RESULTS: list[Column[Optima]] = [
    Column("msy", "The textbook MSY, summed over the patches", lambda y: y.best.msy),
    Column("umsy", "The largest yield at one rate everywhere", lambda y: y.best.umsy.total),
    Column("gmsy", "The largest yield with a rate for each patch", lambda y: y.best.gmsy.total),
    Column("mixed_msy", "The largest yield if fish move infinitely fast", lambda y: y.mixed),
    Column("umsy_ratio", "umsy over msy", lambda y: y.best.umsy.total / y.best.msy),
    Column("gmsy_ratio", "gmsy over msy", lambda y: y.best.gmsy.total / y.best.msy),
    Column("mixed_ratio", "mixed_msy over msy", lambda y: y.mixed / y.best.msy),
    Column("umsy_rate", "The rate that gives umsy", lambda y: y.best.umsy.rate[:, 0]),
]
BY_PATCH: list[Column[Optima]] = [
    Column("K", "Habitat quality", lambda y: y.inputs["K"]),
    Column("area", "Area", lambda y: y.inputs["area"]),
    Column("r", "Growth rate", lambda y: y.inputs["r"]),
    Column("umsy_stock", "The stock under umsy", lambda y: y.best.umsy.stock),
    Column("gmsy_stock", "The stock under gmsy", lambda y: y.best.gmsy.stock),
    Column("gmsy_rate", "The harvest rate under gmsy", lambda y: y.best.gmsy.rate),
    Column("gmsy_catch", "The catch under gmsy", lambda y: y.best.gmsy.catch),
]


class PatchesExperiment(Experiment[PatchesParameters, Optima]):
    parameters = PatchesParameters
    tables: ClassVar = {"results": RESULTS, "patches": BY_PATCH}
    headline = "umsy_ratio", "gmsy_ratio", "msy", "umsy", "gmsy"

    def solve(
        self, groups: Sequence[Group[PatchesParameters]], details: Sequence[str]
    ) -> list[Results]:
        """Groups with the same number of patches and the same matrix share one call."""
        alike: dict[tuple[int, str | None], list[int]] = {}
        for index, group in enumerate(groups):
            p = group.parameters
            alike.setdefault((p.size(), p.movement.digest if p.movement else None), []).append(
                index
            )
        results = {}
        for indices in alike.values():
            first = groups[indices[0]].parameters
            inputs = stack([_inputs(groups[index]) for index in indices])
            yields = _solve(inputs, None if first.movement is None else first.movement.values)
            tables, stop = self.values(first, yields, details), 0
            for index in indices:
                rows = slice(stop, stop := stop + len(groups[index]))
                own = {name: take(table, rows) for name, table in tables.items()}
                results[index] = Results.of(own, [(np.isnan(own["results"]["gmsy"]), UNCONFIRMED)])
        return [results[index] for index in range(len(groups))]
