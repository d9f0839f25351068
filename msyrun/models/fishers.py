"""How fishers decide where to fish. This is the only place that knows each kind's rule.

An effort f over a fished area a takes a·f of a fleet. The fleet's pay ρ in a patch is the revenue
that it lands there in a year, over a·f; where f = 0 it is the first boat's. Fishers meet the true
state of the world, so each scenario has its own answer.

Arrays are batch × fleets × scenarios × patches, with a length of 1 along any axis that they do not
vary along.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.content import Content

HALVINGS = 60  # Of the range of θ: to the last digit.


class Grounds(NamedTuple):
    """What a fleet faces under a `Package`.

    Attributes:
        room: The most effort that each patch takes, which is 0 if it is closed or has no ground.
        area: How much of the fleet an effort of 1 takes in each patch. It is the fished area, or
            for habitual fishers a share of today's days at sea.
        cost: Of a unit of the fleet, for a year in each patch.
        size: The fleet's size Σ area·effort, as far as the open patches hold it.
        effort: The effort that the manager sets.
        habits: Today's, for habitual fishers.
    """

    room: Array
    area: Array
    cost: Array
    size: Array
    effort: Array
    habits: "Habits | None" = None


@dataclass(frozen=True)
class Habits(Rows):
    """Today's `effort` f⁰ and `pay` ρ⁰, with the `days` that an effort of 1 takes, a·ρ⁰/revenue."""

    effort: Array
    pay: Array
    days: Array
    responsiveness: Array

    @cached_property
    def per_pay(self) -> Array:
        return ratio(np.ones(1), self.pay)

    @cached_property
    def is_barren(self) -> tuple[Array, ...]:
        return np.nonzero(self.pay == 0)


class Pay(NamedTuple):
    """The `revenue` ρ under an `effort`, and about how fast it would `fall` with more, −∂ρ/∂f."""

    effort: Array
    revenue: Array
    fall: Array


class Fishers(Content, ABC):
    """A kind of fishers. It needs a `name`, its `words` and `respond`.

    Attributes:
        name: What configs and tables call it.
        words: What a sentence calls it, as in "with a mobile fleet".
        moves: Whether its effort answers to its pay. If not, it is the package's.
        is_sized: Whether its efforts add up to the package's `size`.
        has_habits: Whether it starts from today's effort, and answers once to last year's pay. If
            not, it answers to the year's own pay until it has settled.
        aim: What a plan for it maximises: "profit", or "revenue" if it leaves no profit.
    """

    name: ClassVar[str]
    words: ClassVar[str]
    moves: ClassVar[bool] = True
    is_sized: ClassVar[bool] = True
    has_habits: ClassVar[bool] = False
    aim: ClassVar[str] = "profit"

    @abstractmethod
    def respond(self, grounds: Grounds, pay: Pay) -> Array:
        """The effort that these fishers turn to, from `pay.effort`. It must fit the `room`.

        It is called again and again, and they have settled once it returns `pay.effort` itself:
        within each year of a path, and together with the fish in the long run.
        """

    def violation(self, grounds: Grounds, pay: Pay) -> Array:
        """Batch × fleets × scenarios: how far they are from settled, as a share."""
        response = self.respond(grounds, pay)
        moved = np.vecdot(grounds.area, np.abs(response - pay.effort))
        return ratio(moved, np.vecdot(grounds.area, response + pay.effort))

    @property
    def breaks_even(self) -> bool:
        return self.aim != "profit"


class Managed(Fishers):
    """They follow the effort that the manager sets."""

    name, words = "managed", "managed effort"
    moves = is_sized = False

    def respond(self, grounds: Grounds, pay: Pay) -> Array:
        return grounds.effort


class OpenAccess(Fishers):
    """Boats enter until none earns, as in Bravo de la Parra, Poggiale & Auger (2023).

    With the margin π = ρ − cost, every fished patch has π = 0, or more at the highest effort, and
    every other open one has π ≤ 0.
    """

    name, words = "open_access", "open access"
    is_sized, aim = False, "revenue"

    def respond(self, grounds: Grounds, pay: Pay) -> Array:
        """Newton's step: the effort at which π would be 0, if it fell along a line."""
        step = (pay.revenue - grounds.cost) / np.maximum(pay.fall, 1e-200)
        return np.clip(pay.effort + step, 0, grounds.room)

    def violation(self, grounds: Grounds, pay: Pay) -> Array:
        best_with_room, worst_fished = _extreme_margins(grounds, pay)
        return np.maximum(np.maximum(best_with_room, -worst_fished), 0)


class Mobile(Fishers):
    """A fleet of a fixed size goes where it pays.

    It meets the conditions of open access with a common margin θ in place of 0. Its size sets θ.
    """

    name, words = "mobile", "a mobile fleet"

    def respond(self, grounds: Grounds, pay: Pay) -> Array:
        """Newton's step at the θ that fills the fleet, which is a bracketed root."""
        (room, area, cost, size, *_), (effort, revenue, fall) = grounds, pay
        margin, highest, used = revenue - cost, room.max() or 1, area * effort
        # Measured from its mean, θ keeps its digits even where the costs dwarf the revenue.
        margin = margin - ratio(np.vecdot(used, margin), used.sum(axis=-1))[..., None]
        # In a patch without fish π is flat. A slight slope there moves no fixed point.
        scale = (revenue + cost).max(axis=-1, keepdims=True)
        fall = np.maximum(fall, 1e-6 * scale / highest) + 1e-200
        low = (margin - fall * highest).min(axis=-1, keepdims=True)
        high = (margin + fall * effort).max(axis=-1, keepdims=True)
        theta = np.zeros_like(low)
        for _ in range(HALVINGS):
            tried = np.clip(effort + (margin - theta) / fall, 0, room)
            excess = (area * tried).sum(axis=-1, keepdims=True) - size
            if (is_met := np.abs(excess) <= 1e-13 * size).all():
                break
            low, high = np.where(excess > 0, theta, low), np.where(excess < 0, theta, high)
            slope = (((tried > 0) & (tried < room)) * area / fall).sum(axis=-1, keepdims=True)
            newton = theta + ratio(excess, slope)
            is_inside = (newton > low) & (newton < high)
            theta = np.where(is_met, theta, np.where(is_inside, newton, (low + high) / 2))
        return tried * (size > 0)  # Rounding must leave no boat of a fleet that has none.

    def violation(self, grounds: Grounds, pay: Pay) -> Array:
        best_with_room, worst_fished = _extreme_margins(grounds, pay)
        size = grounds.size[..., 0]
        misfit = np.abs(np.vecdot(pay.effort, grounds.area) - size) / (size + 1e-300)
        return np.maximum(best_with_room - worst_fished, 0) + misfit


class Habitual(Fishers):
    """They keep to today's grounds, and lean towards those whose pay has risen.

    They are taken to know their business: a day at sea pays the same on each of today's grounds, so
    one that is richer by the hour takes longer to reach or work. With x = (ρ/ρ⁰)^responsiveness in
    the open patches, the effort is in proportion to f⁰·x, and fills the fleet's days.
    """

    name, words = "habitual", "habitual fishers"
    is_sized, has_habits = False, True

    def respond(self, grounds: Grounds, pay: Pay) -> Array:
        habits = grounds.habits
        assert habits
        drawn = pay.revenue * habits.per_pay
        drawn[habits.is_barren] = 1
        if (habits.responsiveness != 1).any():
            drawn **= habits.responsiveness
        drawn *= habits.effort
        drawn *= grounds.room > 0
        return drawn * ratio(grounds.size, np.vecdot(grounds.area, drawn)[..., None])


def _extreme_margins(grounds: Grounds, pay: Pay) -> tuple[Array, Array]:
    """The highest π where there is room, and the lowest that is fished, over revenue plus cost."""
    margin, is_fished = pay.revenue - grounds.cost, pay.effort > 0
    scale = np.where(is_fished, pay.revenue + grounds.cost, 0).max(axis=-1) + 1e-100
    best_with_room = np.where(pay.effort < grounds.room, margin, -np.inf).max(axis=-1)
    return best_with_room / scale, np.where(is_fished, margin, np.inf).min(axis=-1) / scale


MANAGED, OPEN_ACCESS, MOBILE, HABITUAL = Managed(), OpenAccess(), Mobile(), Habitual()
FISHERS = {each.name: each for each in (MANAGED, OPEN_ACCESS, MOBILE, HABITUAL)}
