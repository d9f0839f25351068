"""All that the year, the equilibrium and the solver know of a life history.

A recruit's lifetime eggs E(F), biomass B(F) and catch over effort Y(F)/F must each be a positive
mixture of decaying exponentials in the fishing mortality F. Then E and B fall and are convex,
and the curvature of Y has a bound. The proof of a plan rests on just these facts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from msyrun.arrays import Array


class PerRecruit(NamedTuple):
    """Lifetime totals of one recruit, or their derivatives in F, in the shape of F."""

    catch: Array
    eggs: Array
    biomass: Array


class Schedule(NamedTuple):
    """A year of life at each age, for one fish. Each sex has its own, and gets all the recruits.

    So the amounts are scaled by the share of the recruits that it stands for.

    Attributes:
        first_age: The age at which recruits enter, and so the years since they were spawned.
        plus_group: Whether the oldest fish stay in the last age.
        mortality: Seasons × ages: natural deaths, as a rate over the whole season.
        killed: Likewise, the deaths for each unit of effort.
        discarded: Likewise, those of them that are not landed.
        landed: Likewise, the weight that is landed.
        before_spawning: By season, the share of its deaths that come before the spawning.
        eggs: By age, for a fish that lives to spawn.
        weight: By age, as the year begins.
    """

    first_age: int
    plus_group: bool
    mortality: Array
    killed: Array
    discarded: Array
    landed: Array
    before_spawning: Array
    eggs: Array
    weight: Array


class Life(Protocol):
    def __hash__(self) -> int:
        """So that its table of efforts can be kept."""

    @property
    def unfished(self) -> PerRecruit:
        """The totals at F = 0, each of shape (1,)."""

    def per_recruit(self, effort: Array) -> PerRecruit:
        """The totals at each F."""

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        """The totals, and their first and second derivatives in F."""

    def catch_concavity(self, grid: Array) -> Array:
        """At each point of a rising grid, an upper bound on −Y″ from there to the grid's end."""

    @property
    def schedules(self) -> Sequence[Schedule]:
        """The same life age by age, which a path through time needs."""


@dataclass(frozen=True)
class Catchable:
    """A life as a function of effort f, which fishes it at F = `catchability`·f."""

    life: Life
    catchability: float

    @property
    def unfished(self) -> PerRecruit:
        return self.life.unfished

    def per_recruit(self, effort: Array) -> PerRecruit:
        return self.life.per_recruit(self.catchability * effort)

    def derivatives(self, effort: Array) -> tuple[PerRecruit, PerRecruit, PerRecruit]:
        q = self.catchability
        value, slope, curvature = self.life.derivatives(q * effort)
        return (
            value,
            PerRecruit(*(q * s for s in slope)),
            PerRecruit(*(q * q * b for b in curvature)),
        )

    def catch_concavity(self, grid: Array) -> Array:
        return self.catchability**2 * self.life.catch_concavity(self.catchability * grid)

    @property
    def schedules(self) -> Sequence[Schedule]:
        q = self.catchability
        return [
            own._replace(killed=q * own.killed, discarded=q * own.discarded, landed=q * own.landed)
            for own in self.life.schedules
        ]
