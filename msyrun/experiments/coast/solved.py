"""One of a plan's questions, solved: what a worker sends back, and the cache keeps."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import OUT_OF_RANGE, Note, RunError
from msyrun.experiments.coast.columns import BY_PATCH, BY_SCENARIO, BY_STOCK, RESULTS
from msyrun.experiments.coast.messages import notes
from msyrun.experiments.coast.question import Answer, Question
from msyrun.models.lattice import is_box
from msyrun.models.package import Package
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.branch_and_bound import checked_bound
from msyrun.solvers.coast.floors import StockFloor
from msyrun.solvers.coast.reserves.network import Network
from msyrun.table import Table

OF_THE_PROOF = "profit_bound", "gap"
UNUSED: tuple[str, ...] = "unprofitable_patches", "recruitment_slope", "redraws", "present_value"
UNUSED += (
    "chosen_fleet_share",
    "chosen_phase_in",
    "chosen_legal_age",
    "chance_rebuilt",
    "rebuilt_year",
)


@dataclass(frozen=True)
class Solved:
    """A choice in the long run. Index it by the name of a total, which is NaN if it has none.

    Attributes:
        totals: The columns of results.csv, with `revenue` and `biomass_share`.
        notes: The conditions that it comes with, or why there is no answer.
        details: The tables "stocks", "scenarios" and "leaks", and "patches" if it is mapped.
        accounts: What floors are checked against.
        package: What its path follows. Only if it is mapped does that hold the effort.
        network: Its drawn reserves, or why there are none.
        years: The accounts along its path, if the question had a horizon.
        fishers: The name of their kind.
    """

    totals: dict[str, Any] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    details: dict[str, Table] = field(default_factory=dict)
    accounts: Accounts | None = None
    package: Package | None = None
    network: Network | None = None
    years: Accounts | None = None
    fishers: str = ""

    @classmethod
    def impossible(cls, reason: str) -> "Solved":
        return cls(notes=(Note(reason),))

    def __getitem__(self, total: str) -> Any:
        return self.message if total == "message" else self.totals.get(total, np.nan)

    @property
    def exists(self) -> bool:
        return self.accounts is not None

    @property
    def message(self) -> str:
        return "; ".join(note.text for note in self.notes)

    @property
    def reserves_drawn(self) -> int:
        return int(is_box(self.network.boxes).sum()) if self.network else 0

    @property
    def boxes(self) -> Array:
        """Its drawn reserves."""
        assert self.network
        return self.network.boxes

    @property
    def is_proven_impossible(self) -> bool:
        return bool(self.network and self.network.refusal and self.network.refusal.is_certain)

    @property
    def effort(self) -> Array | None:
        """By patch, on average over the scenarios, if it is mapped."""
        return self.details["patches"]["effort"] if "patches" in self.details else None

    @property
    def not_worth_fishing(self) -> Array:
        """The patches of units that need no closing, since fishing would lose money in all."""
        patches = self.details["patches"]
        if "reserve" in patches:  # Outside drawn reserves, nothing is closed.
            return patches["reserve"] == 0
        tempts = (patches["effort"] > 0) | (patches["profit_per_effort"] > 0)
        unit = np.unique(patches["unit"], return_inverse=True)[1]
        has_no_ground = np.isnan(patches["profit_per_effort"])
        return (np.bincount(unit, tempts)[unit] == 0) | has_no_ground

    def shares(self, floor: StockFloor) -> Array:
        """By population: what it keeps of what this kind of floor counts. NaN if there is none."""
        return self.accounts.shares(floor)[0] if self.accounts else np.full(1, np.nan)

    def with_bound(self, bound: float) -> "Solved":
        bound = checked_bound(np.array(bound), self["profit"], self["revenue"]).item()
        proof = {"profit_bound": bound, "gap": 1 - self["profit"] / bound if bound else 0.0}
        return replace(self, totals=self.totals | proof)

    def or_better(self, other: "Solved") -> "Solved":
        """`other`, a plan that is allowed here too, if it earns more. The bound stays."""
        if not (more := other["profit"] - self["profit"]) > 0:
            return self
        totals = other.totals | {"net_benefit": self["net_benefit"] + more}
        return replace(other, totals=totals, notes=self.notes).with_bound(self["profit_bound"])


def solve(question: Question, is_mapped: bool, may_swing: bool = False) -> Solved:
    """For one landscape. The answer to a question that `is_mapped` is kept patch by patch.

    Where they `may_swing`, years that never settle are an answer too.

    Raises:
        RunError: It did not converge.
    """
    answer, (fishery, rules) = Answer(question), (question.fishery, question.rules)
    network = answer.network and answer.network._replace(package=question.rules.package)
    if network and network.refusal:
        return Solved(notes=(Note(network.refusal.reason),), network=network)
    skipped = UNUSED if rules.seek_a_plan else UNUSED + OF_THE_PROOF
    totals = {c.name: float(c.value(answer)[0]) for c in RESULTS if c.name not in skipped}
    said, accounts = tuple(note for rows, note in notes(answer) if rows[0]), answer.accounts
    if may_swing and rules.follows_the_years and np.isnan(answer.settled.efforts).any():
        return Solved(notes=said)
    if not np.isfinite([totals[name] for name in ("net_benefit", "catch", "biomass")]).all():
        raise RunError("; ".join(note.text for note in said) or OUT_OF_RANGE)
    totals["revenue"] = accounts.overall(accounts.earned("revenue"), rules.worst_case).item()
    totals["biomass_share"] = totals["biomass"] / (totals["unfished_biomass"] or np.inf)
    tables = {"stocks": BY_STOCK, "scenarios": BY_SCENARIO}
    details = {
        name: {c.name: c.value(answer)[0] for c in own if c.name not in UNUSED}
        for name, own in tables.items()
    }
    package, effort = answer.package, answer.outcome.effort
    reserves = effort == 0 if rules.seek_a_plan and not network else package.closed
    details["leaks"] = {"leak": fishery.leak(effort, reserves)[0]} if fishery.roaming else {}
    if is_mapped:
        patches = {"unit": rules.management.unit_of_patch(fishery.patches)}
        for column in BY_PATCH:
            patches |= {n: values.ravel() for n, values in column.table(question, answer).items()}
        details["patches"] = patches
    package = package if is_mapped or rules.goal else replace(package, effort=None)
    years = answer.by_year if question.horizon else None
    return Solved(totals, said, details, accounts, package, network, years, rules.fishers.name)
