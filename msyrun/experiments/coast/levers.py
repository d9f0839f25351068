"""The levers that a config or one of its proposals pulls, checked, and gathered into a `Package`.

A lever changes the future, and never today. A proposal takes each of the config's that it does not
name.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import only_if, shorten
from msyrun.experiments.base import Conflict, Group
from msyrun.experiments.coast.management import BEST, size_before_levers
from msyrun.inputs.sources import CLOSURES
from msyrun.models.fishers import Fishers
from msyrun.models.package import Package
from msyrun.solvers.coast.rules import OpenLevers

if TYPE_CHECKING:
    from msyrun.experiments.coast.parameters import CoastParameters

# A proposal's values, by the lever and by the fleet or stock that it is for, which is "" for all.
Proposed = Mapping[tuple[str, str], Any]
LIKELY_A_PERCENTAGE = 9


class Levers:
    """Those of the config, with any that are `proposed` in their place."""

    def __init__(self, point: "CoastParameters", proposed: Proposed | None = None) -> None:
        self._point, self._proposed = point, proposed or {}
        self._fleets = point.fleets or {"": point}
        self._stocks = dict(zip(point.scenarios()[0].stocks, point.populations(), strict=False))

    def _each(self, lever: str, owners: Mapping[str, Any], default: Any) -> list[Any]:
        """For each fleet or stock. A proposal's value for all beats the config's for one."""
        proposed, values = self._proposed, []
        for name, owner in owners.items():
            own = getattr(self._point if getattr(owner, lever) is None else owner, lever)
            own = proposed.get((lever, name), proposed.get((lever, ""), own))
            values.append(None if getattr(owner, "is_untouched", False) else own)
        return [default if each is None else each for each in values]

    def _given(self, lever: str, owners: Mapping[str, Any], default: Any) -> list[Any]:
        """The same, with one that is yet to be chosen left alone."""
        return [default if each == BEST else each for each in self._each(lever, owners, default)]

    def open(self) -> OpenLevers:
        owners = {
            "fleet_share": self._fleets,
            "phase_in": self._fleets,
            "new_legal_age": self._stocks,
        }
        given = (self._each(lever, own, None) for lever, own in owners.items())
        shares, phases, ages = (tuple(value == BEST for value in each) for each in given)
        return OpenLevers(shares, phases, ages)

    def _marked(self, lever: str) -> Array:
        """Fleets × patches: those that it marks for all the fleets, or for each."""
        masks = [
            self._proposed.get((lever, name), getattr(owner, lever))
            for name, owner in [("", self._point), *self._fleets.items()]
        ]
        size = self._point.size()
        for_all, *for_each = (np.broadcast_to(False if m is None else m, size) for m in masks)
        return for_all | np.array(for_each)

    def _proposed_mortality(self, stock: str) -> float:
        """NaN if there is none. The config's belongs to the fishery, since it may be uncertain."""
        given = (self._proposed.get(("release_mortality", whose)) for whose in (stock, ""))
        return next((each for each in given if each is not None), np.nan)

    def shut_out(self) -> Array:
        """Fleets × patches: where each may not fish from year 1."""
        newly_closed, reopened = map(self._marked, CLOSURES)
        return (self._point.closed_to_fleets() & ~reopened) | newly_closed

    def package(self, group: Group[Any], area: Array, max_effort: float) -> Package:
        shut_out, rows = self.shut_out(), len(group)
        shares = self._given("fleet_share", self._fleets, 1.0)
        size = size_before_levers(group, area)
        limits = list(map(np.atleast_1d, self._each("catch_limit", self._stocks, np.inf)))
        years = np.arange(max(map(len, limits)))
        limit = np.transpose([each.take(years, mode="clip") for each in limits])
        effort = self._point.effort
        return Package(
            closed=np.broadcast_to(shut_out.all(axis=0), (rows, len(area))),
            effort=None if effort is None else group.by_patch("effort", effort.size)[:, None],
            size=None if size is None else shares[0] * size,
            max_effort=max_effort,
            closed_to=shut_out[None] if len(shut_out) > 1 else None,
            fleet_share=np.tile(shares, (rows, 1)),
            phase_in=np.tile(self._given("phase_in", self._fleets, 1), (rows, 1)),
            catch_limit=limit[None] if np.isfinite(limit).any() else None,
            legal_age=tuple(self._given("new_legal_age", self._stocks, 0)),
            release_mortality=tuple(map(self._proposed_mortality, self._stocks)),
        )

    def notices(self) -> Iterator[str]:
        """Levers that do nothing, or far more than is likely to be meant."""
        if (share := max(self._given("fleet_share", self._fleets, 1))) > LIKELY_A_PERCENTAGE:
            yield f"fleet_share is {share:g} times today's. For {share:g}%, write {share / 100:g}."
        reopened = self._marked("reopened")
        if reopened.any() and not (reopened & self._point.closed_to_fleets()).any():
            yield "reopened has no effect, because none of its patches is closed today."
        ages = self._given("new_legal_age", self._stocks, 0)
        for (name, stock), age in zip(self._stocks.items(), ages, strict=True):
            if 0 < age < stock.first_landed_age and not self._point.fleets:
                yield (
                    f"new_legal_age{only_if(name, f' of {shorten(name)}')} has no effect, because "
                    f"the gear meets no fish under the age of {stock.first_landed_age}."
                )

    def check(self, fishers: Fishers) -> None:
        """Raise a `Conflict` unless these fishers can be given them."""
        point = self._point
        for lever, (name, fleet) in product(
            ("fleet_share", "phase_in"), (point.fleets or {}).items()
        ):
            if BEST in (getattr(fleet, lever), self._proposed.get((lever, name))):
                raise Conflict(
                    f"the fleet {shorten(name)} cannot have its own {lever}: best. Give that "
                    "outside fleets, for all that have no number of their own.",
                    f"fleets.{name}.{lever}",
                )
        if any(each is not None for each in self._each("fleet_share", self._fleets, None)):
            if not (fishers.is_sized or fishers.has_habits):
                raise Conflict(
                    f"fleet_share sizes a habitual or mobile fleet, but this is {fishers.words}. "
                    "Give fishers: habitual, or remove it.",
                    "fleet_share",
                )
            if point.total_effort is not None:
                message = "fleet_share and total_effort both size the fleet. Keep one."
                raise Conflict(message, "fleet_share")
        is_limited = any(each is not None for each in self._each("catch_limit", self._stocks, None))
        if is_limited and (not fishers.moves or point.total_effort == BEST):
            raise Conflict(
                "catch_limit holds back a fleet, but here the manager sets its effort. Give "
                "fishers: habitual, or remove it.",
                "catch_limit",
            )
        for index, age in enumerate(self._each("new_legal_age", self._stocks, 0)):
            if age:
                self._check_size_limit(index, 0 if age == BEST else age)

    def _check_size_limit(self, index: int, age: int) -> None:
        point, name = self._point, list(self._stocks)[index]
        start = f"new_legal_age{only_if(name, f' of {shorten(name)}')}"
        places = f"stocks.{name}.new_legal_age", "new_legal_age"
        is_proposed = not np.isnan(self._proposed_mortality(name))
        for scenario, stock in enumerate(point.populations()[index :: len(self._stocks)]):
            if age > stock.oldest_age:
                message = f"{start} is {age}, but the oldest age is {stock.oldest_age}."
                raise Conflict(f"{message} Give an age in years, and not a length.", *places)
            fleets = point.derived.fleets[scenario].values() if point.fleets else ()
            own = [f.release_mortality[index] for f in fleets if f.landings[index] != 0] or [None]
            if None in own and stock.release_mortality is None and not is_proposed:
                raise Conflict(
                    f"{start} needs release_mortality, the share of the released fish that die. "
                    "Give it, as in release_mortality: 0.2.",
                    *places,
                )
