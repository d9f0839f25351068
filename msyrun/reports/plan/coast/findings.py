"""What comes back from a plan's questions: solved plans, and the findings made of them."""

import re
from collections.abc import Generator, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.experiments.coast.columns import boxes_of
from msyrun.experiments.coast.question import Question
from msyrun.experiments.experiment import Results
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.branch_and_bound import checked_bound
from msyrun.solvers.coast.floors import ROUNDING, Floor, StockFloor
from msyrun.table import Table

TOTALS = [
    *["profit", "profit_bound", "gap", "net_benefit", "catch", "biomass", "biomass_share"],
    *["reserved_habitat", "reserve_fraction", "mean_effort", "message"],
]
FURTHER = ["revenue", "closed_habitat", "reserves_drawn", "fleet_size", "is_exact"]
FURTHER += ["least_spawning_share"]
PLAIN_WORDS = {
    "max_effort binds today, holding the fleet": "the limit on effort holds today's fleet",
    "max_effort binds: a higher one": "in places the effort is at its limit, and a higher limit",
    "max_effort binds: fishers would go further": "the limit on effort holds some fishers back",
}
NEGLIGIBLE = 1e-5  # Of a profit: about what two searches for the same plan can differ by.


def gain(more: Any, less: Any) -> Any:
    """The difference between two profits, or 0 if that is only noise."""
    return (more - less) * (np.abs(more - less) > NEGLIGIBLE * np.abs(less)) + 0.0


def plainly(message: str, start: str = "Note:", without_the_gap: bool = False) -> str:
    """A row's message as a sentence, or nothing."""
    if without_the_gap:
        message = re.sub(r"(; )?(the gap is over .*? search on|do not fish: [^;]*)", "", message)
    for technical, words in PLAIN_WORDS.items():
        message = message.replace(technical, words)
    return message and f"{start} {message.removeprefix('; ')}."


class Asked(NamedTuple):
    """The answer to a `mapped` question is kept patch by patch."""

    question: Question
    mapped: bool


@dataclass(frozen=True)
class Solved:
    """One plan's `TOTALS` and its further tables.

    It `is_refused` if no network of reserves keeps the rules.
    """

    totals: dict[str, Any]
    details: dict[str, Table]
    further: dict[str, Any] = field(default_factory=lambda: dict.fromkeys(FURTHER, np.nan))
    is_refused: bool = False

    @classmethod
    def of(cls, question: Question, found: Results) -> "Solved":
        row, details = found.row(), dict(found.details)
        if row.get("is_refused") == 1:
            return replace(cls.impossible(row["message"]), is_refused=True)
        if "patches" in details:
            unit = question.rules.management.unit_of_patch(question.fishery.patches)
            details["patches"] = {"unit": unit} | details["patches"]
        totals, further = ({n: row.get(n, np.nan) for n in names} for names in (TOTALS, FURTHER))
        return cls(totals, details, further)

    @classmethod
    def impossible(cls, message: str) -> "Solved":
        return cls(dict.fromkeys(TOTALS, np.nan) | {"message": message}, {})

    def __getitem__(self, total: str) -> Any:
        return self.totals[total] if total in self.totals else self.further[total]

    @property
    def boxes(self) -> Array:
        """Its drawn reserves."""
        return boxes_of(self.details["reserves"])

    @property
    def drawn(self) -> Array:
        """By patch, or for all: whether it is in one of those."""
        return np.asarray(self.details.get("patches", {}).get("reserve", np.zeros(1)) > 0)

    @property
    def effort(self) -> Array | None:
        return self.details["patches"]["effort"] if "patches" in self.details else None

    @property
    def efforts(self) -> Array | None:
        """As 1 × (1 or scenarios) × patches."""
        if self.effort is None:
            return None
        table = self.details.get("efforts", self.details["patches"])
        return table["effort"].reshape(1, -1, len(self.effort))

    @property
    def not_worth_fishing(self) -> Array:
        """The patches of units that need no closing, since fishing would lose money in all."""
        patches = self.details["patches"]
        if "reserve" in patches:  # Outside drawn reserves, nothing is closed.
            return np.asarray(patches["reserve"] == 0)
        tempts = (patches["effort"] > 0) | (patches["profit_per_effort"] > 0)
        unit = np.unique(patches["unit"], return_inverse=True)[1]
        has_no_ground = np.isnan(patches["profit_per_effort"])
        is_idle: Array = (np.bincount(unit, tempts)[unit] == 0) | has_no_ground
        return is_idle

    def shares(self, floor: StockFloor) -> Array:
        """By population: what it keeps of what this kind of floor counts. NaN if there is none."""
        if (table := self.details.get("kept")) is None:
            return np.full(1, np.nan)
        kept, whole = (
            floor.per_recruit(PerRecruit(np.zeros(1), table[f"{of}eggs"], table[f"{of}biomass"]))
            for of in ("", "unfished_")
        )
        return np.where(whole > 0, ratio(kept, whole), np.nan)

    def broken(self, floors: Iterable[Floor], protected: str = "reserved_habitat") -> list[Floor]:
        """Those that it does not keep. `protected` names the total that counts as a reserve."""

        def is_broken(floor: Floor) -> bool:
            if not isinstance(floor, StockFloor):
                return bool(self[protected] < floor.share - ROUNDING)
            shares = self.shares(floor)
            return bool((shares < np.resize(floor.shares, len(shares)) - ROUNDING).any())

        return list(filter(is_broken, floors))

    def or_better(self, other: "Solved") -> "Solved":
        """`other`, a plan that is allowed here too, if it earns more. The bound stays."""
        if not other["profit"] > self["profit"]:
            return self
        bound = float(checked_bound(self["profit_bound"], other["profit"], other["revenue"]))
        gain = other["profit"] - self["profit"]
        own = {"profit_bound": bound, "gap": 1 - other["profit"] / bound}
        own |= {"net_benefit": self["net_benefit"] + gain, "message": self["message"]}
        return replace(other, totals=other.totals | own)


@dataclass(frozen=True)
class Finding:
    """The answer to one question.

    The `caveats` stand beside the verdict. `--verbose` prints the `answer`, and the report adds the
    `remarks`. `by_patch` goes into plan.csv, and `plans` are there to be drawn.
    """

    answer: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    by_patch: Table = field(default_factory=dict)
    plans: dict[Any, Solved] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)


Wanted = Asked | Solved
# An inquiry yields the plans that it needs, by any keys, and is sent them solved.
Inquiry = Generator[Mapping[Any, Wanted], dict[Any, Solved], Finding]
