"""The chosen plan, and the variants of its config from which the rest of a report is made."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.config.loading import Config, own_name
from msyrun.engine.study import Study
from msyrun.errors import RunError, notice
from msyrun.experiments.coast.landscapes import habitats_of
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.reports.plan.common import WEIGHTY, Solve
from msyrun.table import StudyTables, Table, pick, rows_of

TOTALS = [
    *["profit", "profit_bound", "gap", "net_benefit", "catch", "biomass", "biomass_share"],
    *["reserved_habitat", "reserve_fraction", "mean_effort", "message"],
]
# These ask about something other than the best managed equilibrium.
SET_ASIDE = ("effort", "total_effort", "initial_effort", "time", "proposals")
# Over so many stocks × scenarios × patches, a plan made only for comparison stops at this gap.
LARGE, COMPARISON_GAP = 500, 1e-3
LARGE_UNDER_A_FLOOR = 64  # The last digits of a proof under a reserve floor cost the most.
MOST_MAPPED_PATCHES = 200_000  # With more, only the chosen plan is kept patch by patch.
ROUNDING = 1e-12
NEGLIGIBLE = 1e-5  # Of a profit: about what two searches for the same plan can differ by.


def gain(more: Any, less: Any) -> Any:
    """The difference between two profits, or 0 if that is only noise."""
    return (more - less) * (np.abs(more - less) > NEGLIGIBLE * np.abs(less)) + 0.0


@dataclass(frozen=True)
class Solved:
    """One plan's `TOTALS`, and its further tables."""

    totals: dict[str, Any]
    details: dict[str, Table]

    @classmethod
    def of(cls, found: StudyTables) -> "Solved":
        results = found.results
        share = ratio(results["biomass"], results["unfished_biomass"]) + 0 * results["biomass"]
        [row] = rows_of(results | {"biomass_share": share})
        details = {
            name: {n: column for n, column in table.items() if n not in ("point", "trial")}
            for name, table in found.details.items()
        }
        return cls({name: row.get(name, np.nan) for name in TOTALS}, details)

    @classmethod
    def impossible(cls, message: str) -> "Solved":
        return cls(dict.fromkeys(TOTALS, np.nan) | {"message": message}, {})

    def __getitem__(self, total: str) -> Any:
        return self.totals[total]

    @property
    def effort(self) -> Array | None:
        return self.details["patches"]["effort"] if "patches" in self.details else None

    @property
    def not_worth_fishing(self) -> Array:
        """The patches of units that need no closing, since fishing would lose money in all."""
        patches = self.details["patches"]
        tempts = (patches["effort"] > 0) | (patches["profit_per_effort"] > 0)
        unit = np.unique(patches["unit"], return_inverse=True)[1]
        return np.bincount(unit, tempts)[unit] == 0

    @property
    def shares(self) -> Array:
        """Each population's share of its unfished biomass."""
        if "stocks" in self.details:
            return self.details["stocks"]["biomass_share"]
        return np.array([self["biomass_share"]])

    def meets(self, min_biomass: Array | float, min_reserve: float) -> bool:
        is_kept = not (self.shares < np.asarray(min_biomass) - ROUNDING).any()
        is_met = is_kept and self["reserved_habitat"] >= min_reserve - ROUNDING
        return bool(is_met or self["mean_effort"] == 0)

    def or_better(self, other: "Solved") -> "Solved":
        """`other`, a plan that is allowed here too, if it earns more. The bound stays."""
        if not other["profit"] > self["profit"]:
            return self
        bound, gain = max(self["profit_bound"], other["profit"]), other["profit"] - self["profit"]
        own = {"profit_bound": bound, "gap": 1 - other["profit"] / bound}
        own |= {"net_benefit": self["net_benefit"] + gain, "message": self["message"]}
        return replace(other, totals=other.totals | own)


@dataclass(frozen=True)
class Finding:
    """The answer to one question.

    The `answer` is printed, and the report adds the `remarks`. `by_patch` goes into plan.csv, and
    `plans` are there to be drawn.
    """

    answer: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    by_patch: Table = field(default_factory=dict)
    plans: dict[Any, Solved] = field(default_factory=dict)


# A question yields the plans that it needs, by any keys, and is sent them solved.
Question = Generator[Mapping[Any, Study | Solved], dict[Any, Solved], Finding]


class Basis:
    """`stated` is the user's own point, and `point` is that of the `chosen` plan."""

    def __init__(self, stated: Study, solve: Solve) -> None:
        self.study, self.stated, self._solve = stated, stated.first_as(CoastParameters), solve
        _check(stated.config, self.stated)
        cleared = {name: None for name in SET_ASIDE if self.stated.given(name)}
        managed = {"fishers": "managed"} if self.stated.given("fishers") else {}
        self._config = stated.config.with_values(cleared | managed)
        self.managed = Study(self._config, by_patch=True)
        self.point = self.managed.first_as(CoastParameters)
        self.managed.give_notices(in_a_plan=True)
        if self.stated.time is not None:
            notice("time has no effect in a plan, whose path.csv has every year.")
        [found] = solve("the plan", [self.managed])
        if found.failed:
            raise RunError(f"no plan was found: {found.results['message'][0]}.")
        self.chosen = Solved.of(found)
        self.slope = found.results.get("recruitment_slope", [None])[0]
        self.patches = self.chosen.details["patches"]
        self.habitats = habitats_of(self.point, int(found.results.get("redraws", [0])[0]))
        if self.point.is_generated:  # Or a variant in which it did not pay would draw another.
            drawn = dict(zip(self.names("habitat"), self.habitats, strict=False))
            self._config = self._config.with_values({n: v.tolist() for n, v in drawn.items()})
        self.floors = np.array([each.min_biomass for each in self.point.populations()])

    @property
    def work(self) -> int:
        return self.point.size() * len(self.point.populations())

    @property
    def today(self) -> Array | None:
        """Today's effort by patch, if it is given."""
        if self.stated.effort is None:
            return None
        effort: Array = self.stated.effort * ~self.point.closed_patches()
        return effort

    @property
    def units(self) -> int | str:
        """The plan's, as "patches" however that was written."""
        is_by_patch = self.point.units != "zones" and self.point.unit_count() == self.point.size()
        return "patches" if is_by_patch else self.point.units

    @property
    def how(self) -> str:
        """How effort is managed, as in "by zone"."""
        if self.units == 1 or self.point.strategy == "uniform":
            return "at one rate"
        named = {"patches": "by patch", "zones": "by zone"}
        return named.get(str(self.units), f"in {self.units} units")

    @property
    def on_average(self) -> str:
        """What follows a catch or a biomass in a sentence."""
        return " on average" * (len(self.point.scenarios()) > 1)

    @property
    def mean_or_worst(self) -> str:
        """What follows a profit in a sentence."""
        is_worst = self.on_average and self.point.objective == "worst"
        return " at worst" if is_worst else self.on_average

    @property
    def new_closures(self) -> Array:
        """The open patches that the plan leaves unfished, though fishing would pay."""
        unfished = (self.patches["effort"] == 0) & ~self.point.closed_patches()
        closures: Array = unfished & ~self.chosen.not_worth_fishing
        return closures

    @property
    def guessed(self) -> dict[str, float]:
        """The weighty inputs that were left to their defaults."""
        return {n: float(self.managed.defaults[n]) for n in WEIGHTY if n in self.managed.defaults}

    @property
    def weight_unit(self) -> str:
        """An assessment's table keeps its own."""
        return "" if any(each.ages for each in self.point.populations()) else "kg"

    def names(self, parameter: str) -> list[str]:
        """What sets the parameter for each stock."""
        return [f"stocks.{stock}.{parameter}" for stock in self._config.stocks] or [parameter]

    def variant(
        self,
        changes: Mapping[str, Any],
        *,
        mapped: bool = False,
        rough: bool = True,
        scenario: int | None = None,
    ) -> Study:
        """The chosen plan's config with these changes, for one `scenario` if given.

        A `mapped` plan is kept by patch. A `rough` one stops at `COMPARISON_GAP` if it is large.
        """
        values = {n: v.tolist() if isinstance(v, np.ndarray) else v for n, v in changes.items()}
        has_floor = values.get("min_reserve", self.point.min_reserve) > 0
        if rough and self.work > (LARGE_UNDER_A_FLOOR if has_floor else LARGE):
            values["target_gap"] = max(COMPARISON_GAP, self.point.target_gap or 0)
        config = self._config
        if scenario is not None:
            config = config.in_scenario(scenario)
        return Study(
            config.with_values(values), mapped and self.point.size() <= MOST_MAPPED_PATCHES
        )

    def answered(self, what: str, questions: Mapping[str, Question]) -> dict[str, Finding]:
        """Solve what all the questions ask for at once, so that the workers share it evenly."""
        found: dict[str, Finding] = {}
        replies: dict[str, Any] = dict.fromkeys(questions)
        while replies:
            asked = {}
            for name, reply in replies.items():
                try:
                    asked[name] = questions[name].send(reply)
                except StopIteration as end:
                    found[name] = end.value
            studies = [s for each in asked.values() for s in each.values() if isinstance(s, Study)]
            solved = map(Solved.of, self._solve(what, studies) if studies else ())
            replies = {
                name: {key: next(solved) if isinstance(s, Study) else s for key, s in each.items()}
                for name, each in asked.items()
            }
        return {name: found[name] for name in questions}

    def habitat_share(self, patches: Array) -> float:
        """As `min_reserve` counts it."""
        totals = np.array([each.sum() for each in self.habitats])
        inside = np.array([each[patches].sum() for each in self.habitats])
        chances = [s.probability for s in self.point.scenarios() for _ in s.stocks] * (totals > 0)
        return float(chances @ ratio(inside, totals) / (chances.sum() or 1))

    def plan_table(self) -> Table:
        plan = pick(self.patches, ["patch", "x", "y"])
        if self.point.zone is not None:
            plan["zone"] = np.broadcast_to(self.point.zone, self.point.size())
        plan |= {"unit": self.patches["unit"], "closed": self.point.closed_patches()}
        plan["habitat"] = self.patches["habitat"]
        plan |= {} if self.today is None else {"effort_today": self.today}
        return plan | {name: column for name, column in self.patches.items() if name not in plan}


def _check(config: Config, point: CoastParameters) -> None:
    if point.trials > 1 or point.solver != "certified":
        raise config.root.error(
            "plan takes one coast and the certified solver. Remove trials and solver."
        )
    doubts = set(map(own_name, config.uncertainty.varying)) if config.uncertainty else set()
    if point.is_generated and (drawn := sorted(doubts & {"seed", "phi1", "clip"})):
        raise config.root.error(
            f"plan takes one generated coast, but {drawn[0]} is uncertain. Give each scenario its "
            "habitat, or use msyrun sweep."
        )
