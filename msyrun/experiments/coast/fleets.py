"""The parameters of a fleet: its grounds, gear and prices, and the levers that may be its own."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.errors import only_if, shorten
from msyrun.experiments.base import Conflict, Parameters
from msyrun.experiments.coast.management import BEST
from msyrun.inputs import limits
from msyrun.inputs.fields import (
    NUMERIC,
    ByPatch,
    Count,
    Flag,
    NonNegative,
    OneOr,
    Positive,
    Share,
    Text,
    Words,
    at_most,
)
from msyrun.inputs.sources import CLOSURES, Port
from msyrun.models.fishery import Fleet, Target

Years = Annotated[Count, at_most(limits.YEARS, "years")]
Responsiveness = Annotated[float, Field(ge=0, le=3), NUMERIC]
FleetShare = Annotated[float, Field(ge=0, le=100), NUMERIC]
FLEET_LEVERS = (*CLOSURES, "fleet_share", "phase_in")
STOCK_LEVERS = ("new_legal_age", "catch_limit")
BY_STOCK = "landings", "price", "release_mortality", "selectivity"
Selectivity = Annotated[Any, OneOr(Text, list[Share])]
Sectors = Annotated[Any, OneOr(Text, Annotated[list[Text], Field(min_length=1)])]


class AnyFleetParameters(Parameters):
    """Those that hold for all the fleets, or under `fleets` for one."""

    port: Port | None = Field(
        None, description="Where the boats sail from, on a map. It stands for today's effort"
    )
    reach_km: Positive | None = Field(
        None, description="The distance from the port over which today's effort falls by a factor e"
    )
    newly_closed: Annotated[Array, ByPatch(Flag, bool)] | None = Field(
        None, description="Patches to close from year 1: a layer, a column or a list"
    )
    reopened: Annotated[Array, ByPatch(Flag, bool)] | None = Field(
        None, description="Closures to lift from year 1, likewise. Closing wins where both apply"
    )
    fleet_share: Annotated[float | str, Words(BEST, otherwise=FleetShare)] | None = Field(
        None, description="A habitual or mobile fleet's final size, as a share of today's, or best"
    )
    phase_in: Annotated[int | str, Words(BEST, otherwise=Years)] | None = Field(
        None, description="The years over which the fleet gets to that size: by default 1, or best"
    )


class FleetParameters(AnyFleetParameters):
    """One named fleet in one scenario. Once read, those `BY_STOCK` are lists with None for gaps."""

    landings: Annotated[Any, OneOr(NonNegative, dict[Text, NonNegative])] = Field(
        None, description="Today's yearly catch. It does not catch a stock that is left out"
    )
    price: Annotated[Any, OneOr(NonNegative, dict[Text, NonNegative])] = Field(
        None, description="Price per unit of weight caught: by default the stock's"
    )
    release_mortality: Annotated[Any, OneOr(Share, dict[Text, Share])] = Field(
        None, description="The share of its released fish that die: by default the stock's"
    )
    selectivity: Annotated[Any, OneOr(Selectivity, dict[Text, Selectivity])] = Field(
        None, description="The share that it lands at each age: a list, or a column of the ages"
    )
    assessment_fleets: Annotated[Any, OneOr(Sectors, dict[Text, Sectors])] = Field(
        None, description="The names or numbers of the assessment's fleets that it stands for"
    )
    effort: Annotated[Array, ByPatch(NonNegative)] | None = Field(
        None, description="Today's pattern of effort, in any unit"
    )
    closed: Annotated[Array, ByPatch(Flag, bool)] = Field(
        np.array(False), description="What is closed to this fleet alone today"
    )
    cost_share: Share | None = Field(None, description="Today's costs as a share of its revenue")
    responsiveness: Responsiveness | None = Field(
        None, description="How strongly it turns to grounds whose pay has risen"
    )

    @property
    def is_untouched(self) -> bool:
        """Whether it is made of the assessment's fleets that no other names."""
        return bool(self.assessment_fleets == ())

    def fleet(self, name: str, stocks: Mapping[str, Any], reserves: Array) -> Fleet:
        """`stocks` has the parameters of its scenario's, whose values it inherits."""
        targets = []
        for index, (stock, own) in enumerate(stocks.items()):
            _, price, dying, selectivity = (getattr(self, each)[index] for each in BY_STOCK)
            try:
                life = own.life_history() if selectivity is None else own.selected_by(selectivity)
            except Conflict as conflict:
                whose = f"for the fleet {shorten(name)}{only_if(stock, f' and {shorten(stock)}')}"
                raise Conflict(f"{whose}, {conflict}", f"fleets.{name}.selectivity") from None
            targets.append(Target(life, _first(price, own.price), _first(dying)))
        responsiveness = _first(self.responsiveness, own.responsiveness)
        cost_share = _first(self.cost_share, own.cost_share)
        closed = reserves | self.closed
        return Fleet(closed, responsiveness, cost_share, name, tuple(targets), self.is_untouched)


def _first(*values: float | None) -> float:
    return next((each for each in values if each is not None), np.nan)
