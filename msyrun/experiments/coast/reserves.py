"""The parameters that say which reserves may be drawn."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.experiments.base import Conflict
from msyrun.experiments.coast.management import BEST, ManagementParameters
from msyrun.inputs import limits
from msyrun.inputs.fields import NUMERIC, ByPatch, Flag, NonNegative, Positive, at_most
from msyrun.models.lattice import Lattice
from msyrun.solvers.coast.rules import Drawing
from msyrun.solvers.coast.units import Management

OF_A_RESERVE = ("min_reserve_size", "max_reserve_size", "min_reserve_width", "keep_open")
ReserveCount = Annotated[int, Field(ge=0), NUMERIC, at_most(limits.RESERVES, "reserves")]


class ReserveParameters(ManagementParameters):
    n_reserves: ReserveCount | None = Field(
        None, description="Draw up to so many new reserves, in place of a plan by patch"
    )
    min_reserve_size: NonNegative | None = Field(
        None, description="The smallest reserve: in km² on a map, or else in patches"
    )
    max_reserve_size: Positive | None = Field(
        None, description="The largest reserve: in km² on a map, or else in patches"
    )
    min_reserve_width: NonNegative | None = Field(
        None, description="The least that a reserve's shorter side may be, in km"
    )
    keep_open: Annotated[Array, ByPatch(Flag, bool)] | None = Field(
        None, description="True for a patch that no new reserve may hold"
    )

    @property
    def draws_reserves(self) -> bool:
        return self.n_reserves is not None

    @property
    def chooses(self) -> bool:
        """Whether it leaves reserves or other levers to a search."""
        return self.draws_reserves

    @property
    def seeks_a_plan(self) -> bool:
        return self.chooses or super().seeks_a_plan

    @property
    def draws_along_the_rows(self) -> bool:
        return self.draws_reserves and self.derived.lattice is None

    def management(self) -> Management:
        """With drawn reserves, that of the plan which bounds them."""
        own = super().management()
        return replace(own, count=self.size(), uniform=False) if self.chooses else own

    def drawing(self, seed: int) -> Drawing | None:
        if not self.chooses:
            return None
        return Drawing(
            self.derived.lattice or Lattice.along_rows(self.size()),
            self.n_reserves or 0,
            np.broadcast_to(False if self.keep_open is None else self.keep_open, self.size()),
            self.min_reserve_size or 0.0,
            self.max_reserve_size or np.inf,
            self.min_reserve_width or 0.0,
            seed,
        )

    def check_reserves(self) -> None:
        if not self.chooses:
            if self.total_effort == BEST:
                raise Conflict(
                    "total_effort: best sizes the fleet for drawn reserves. Add n_reserves, which "
                    "may be 0, or give the fleet's size.",
                    "total_effort",
                )
            return
        if self.solver == "greedy":
            raise Conflict("the greedy solver draws no reserves. Remove solver.", "solver")
        least, most = self.min_reserve_size or 0, self.max_reserve_size or np.inf
        if least > most:
            message = f"min_reserve_size is {least:g}, which is over max_reserve_size, {most:g}."
            raise Conflict(message, "min_reserve_size")
        if self.min_reserve_width and self.draws_along_the_rows:
            raise Conflict(
                "min_reserve_width needs a map: habitat as a raster, or a table of polygons. "
                "Without one, a reserve is a stretch of rows, so give min_reserve_size in patches.",
                "min_reserve_width",
            )

    def unused_by_reserves(self) -> dict[str, str]:
        if not self.draws_reserves:
            return dict.fromkeys(OF_A_RESERVE, "n_reserves is not given")
        return dict.fromkeys(("units", "zone", "strategy"), "n_reserves draws reserves instead")

    def unused_management(self, is_fitted: bool) -> dict[str, str]:
        if not self.chooses:
            return super().unused_management(is_fitted)
        unused = {"partition": "n_reserves draws reserves instead"}
        unused |= {} if self.behaviour.is_sized else {"total_effort": "fishers is not mobile"}
        if self.behaviour.moves:
            unused["effort_step"] = "the fishers choose their own effort"
        return unused
