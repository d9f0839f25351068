"""The fishery and its rules, their best plan, and the variants from which a report is made."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from msyrun.arrays import Array
from msyrun.config.loading import Config
from msyrun.engine.batch import Batch
from msyrun.engine.study import Study
from msyrun.errors import InputError, RunError, shorten
from msyrun.experiments.base import one_row
from msyrun.experiments.coast.description import question_of
from msyrun.experiments.coast.efforts import WIDE_GAP
from msyrun.experiments.coast.experiment import CoastQuestions
from msyrun.experiments.coast.fitting import CoastFits, Fitting
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.question import Question, fitted_rules
from msyrun.experiments.coast.searching import CoastSearches
from msyrun.models.fishery import Fishery
from msyrun.models.lattice import Lattice
from msyrun.reports.pages import readable
from msyrun.reports.plan.coast.findings import Asked, Finding, Inquiry, Solved, Wanted
from msyrun.reports.plan.common import WEIGHTY, Solve
from msyrun.solvers.coast.floors import ClosureFloor, Floor, MinReserve, StockFloor
from msyrun.solvers.coast.reserves.network import without_a_long_proof
from msyrun.solvers.coast.rules import Drawing, Rules
from msyrun.solvers.coast.today import Facts, Today
from msyrun.table import Table, pick

# Over so many stocks × scenarios × patches, a plan made only for comparison stops at this gap.
LARGE, COMPARISON_GAP = 500, 1e-3
BACKGROUND_GAP = 0.02  # Or at this one beside drawn reserves, which lie much further from it.
LARGE_UNDER_A_FLOOR = 64  # The last digits of a proof under a reserve floor cost the most.
MOST_MAPPED_PATCHES = 200_000  # With more, only the chosen plan is kept patch by patch.
Key = TypeVar("Key")


class Planner:
    """The `managed_plan` is the best for the `fishery` under the `rules`, with managed fishers.

    It is also the `chosen` plan, unless reserves are drawn: that plan has its `own_rules`. `stated`
    are the rules with the config's own fishers and effort. `today` is None unless it is known. The
    `point` is for wording.
    """

    def __init__(self, study: Study, solve: Solve) -> None:
        self.study, self.point, self._solve = study, study.first_as(CoastParameters), solve
        _check(study.config, self.point)
        with np.errstate(all="ignore"):  # What overflows here fails the plan below.
            described = question_of(one_row(self.point))
        self.stated, self.today = described.rules, self._today(described)
        self.fishery = self.today.fishery if self.today else described.fishery
        if self.today:
            with study.config.root.placing_errors():
                self.stated = fitted_rules(self.stated, self.today)
        self.rules = replace(
            self.stated, fishers="managed", effort=None, total_effort=None, drawing=None
        )
        if self.draws_reserves:
            self.rules = without_a_long_proof(self.fishery, self.rules)
        # Once worked out, it goes to the workers with each variant.
        with np.errstate(all="ignore"):
            _ = self.fishery.unfished

    @cached_property
    def managed_plan(self) -> Solved:
        asked = Asked(Question(self.fishery, self.rules), mapped=True)
        what = "the bound" if self.draws_reserves else "the plan"
        [best] = self.solved(what, {what: asked}).values()
        if np.isnan(best["profit"]):
            raise RunError(f"no plan was found: {best['message']}.")
        return best

    def choose(self, plan: Solved, rules: Rules) -> None:
        details = dict(plan.details)
        for name in details.keys() - {"reserves", "efforts", "kept"}:
            own = {column: values for column, values in details[name].items() if column != "unit"}
            details[name] = self.point.detail_labels(name) | own
        self.chosen, self.own_rules = replace(plan, details=details), rules
        self.patches = details["patches"]

    def _today(self, described: Question) -> Today | None:
        if described.facts:
            [found] = self.fitted([described.fishery], described.facts)
            if isinstance(found, Exception):
                is_input = isinstance(found, InputError)
                raise self.study.config.root.error(str(found)) if is_input else found
            return found
        # With nothing to fit, effort is what carries on, and initial_effort only starts the path.
        effort = self.point.initial_effort if self.point.effort is None else self.point.effort
        is_open = ~described.rules.barred(described.fishery)
        return None if effort is None else Today(described.fishery, (effort * is_open)[None, None])

    def fitted(self, fisheries: Sequence[Fishery], facts: Facts) -> list[Today | Exception]:
        """Each fishery fitted to the facts, or else why it cannot be."""
        questions = [Fitting(each, facts) for each in fisheries]
        batches = [Batch(CoastFits(), [one_row(each)], CoastFits.details) for each in questions]
        return list(map(CoastFits.today, questions, self._solve("today", batches)))

    def variant(
        self,
        rules: Rules | None = None,
        fishery: Fishery | None = None,
        *,
        mapped: bool = False,
        rough: bool = True,
    ) -> Asked:
        """The chosen plan's question, with other rules or for another fishery.

        A `mapped` plan is kept by patch. A `rough` one stops at `COMPARISON_GAP` if it is large.
        """
        rules = rules or self.own_rules
        counts_closures = any(isinstance(floor, ClosureFloor) for floor in rules.floors)
        if rough and self.work > (LARGE_UNDER_A_FLOOR if counts_closures else LARGE):
            gap = BACKGROUND_GAP if self.draws_reserves else COMPARISON_GAP
            rules = replace(rules, target_gap=max(gap, rules.target_gap))
        question = Question(self.fishery if fishery is None else fishery, rules)
        return Asked(question, mapped and self.fishery.patches <= MOST_MAPPED_PATCHES)

    def managed(self, units: int | str, strategy: str) -> Rules:
        """The rules, with a number of units, or with "patches" or "zones" as the units."""
        count = {"patches": self.fishery.patches, "zones": None}.get(str(units), units)
        assert not isinstance(count, str)
        management = replace(self.rules.management, count=count, uniform=strategy == "uniform")
        return replace(self.rules, management=management)

    def answered(self, what: str, inquiries: Mapping[str, Inquiry]) -> dict[str, Finding]:
        """Solve what all the inquiries ask for at once, so that the workers share it evenly."""
        found: dict[str, Finding] = {}
        replies: dict[str, Any] = dict.fromkeys(inquiries)
        while replies:
            wanted = {}
            for name, reply in replies.items():
                try:
                    wanted[name] = inquiries[name].send(reply)
                except StopIteration as end:
                    found[name] = end.value
            flat = {(name, key): a for name, each in wanted.items() for key, a in each.items()}
            solved = self.solved(what, flat)
            replies = {name: {key: solved[name, key] for key in wanted[name]} for name in wanted}
        return {name: found[name] for name in inquiries}

    def solved(self, what: str, wanted: Mapping[Key, Wanted]) -> dict[Key, Solved]:
        asked = [each for each in wanted.values() if isinstance(each, Asked)]
        batches = [Batch(CoastQuestions(), [one_row(a.question)], self._details(a)) for a in asked]
        results = iter(self._solve(what, batches) if asked else ())
        return {
            key: Solved.of(each.question, next(results)) if isinstance(each, Asked) else each
            for key, each in wanted.items()
        }

    def _details(self, asked: Asked) -> tuple[str, ...]:
        is_drawn = asked.question.draws_reserves
        wanted = {
            "kept": True,
            "patches": asked.mapped,
            "stocks": self.point.lists_stocks,
            "scenarios": self.point.lists_stocks,
            "leaks": self.fishery.roaming is not None,
            "reserves": is_drawn,
            "efforts": asked.mapped and len(asked.question.fishery.scenarios) > 1,
        }
        return tuple(name for name, is_wanted in wanted.items() if is_wanted)

    def finalists(self, what: str, searches: Sequence[Rules]) -> list[Array]:
        """The best few networks after the legs of each search."""
        questions = [one_row(Question(self.fishery, each)) for each in searches]
        batches = [Batch(CoastSearches(), [each], CoastSearches.details) for each in questions]
        return list(map(CoastSearches.networks, self._solve(what, batches)))

    def around(self, closed: Array, fishers: str, mapped: bool = False) -> Wanted:
        """These fishers around fixed closures. Where reserves are drawn, a manager has one rate."""
        stated, rules = self.stated, replace(self.rules, closed=closed, fishers=fishers)
        if fishers == "mobile" and stated.total_effort is not None:
            total, most = stated.total_effort[0], rules.most_total_effort(self.fishery)
            if total > most:
                return Solved.impossible(
                    f"the open patches hold an effort of at most {most:g}, not the fleet's "
                    f"{total:g}; raise max_effort or lower total_effort"
                )
            rules = replace(rules, total_effort=stated.total_effort)
        elif fishers != "open_access" and stated.drawing:
            drawing = replace(stated.drawing, count=0, is_bounded=False)
            rules = replace(rules, drawing=drawing).with_floor(MinReserve(0))
        elif fishers == "managed" and self.work > LARGE and self._is_smooth:
            rules = replace(rules, proof_gap=WIDE_GAP)  # Its bound is shown only if wider.
        return self.variant(rules, mapped=mapped, rough=False)

    def best_fleet(self) -> Asked:
        """A mobile fleet of the best size that keeps the stocks' floors, with no new reserve."""
        nowhere = np.zeros(self.fishery.patches, dtype=bool)
        drawing = Drawing(Lattice.along_rows(len(nowhere)), 0, nowhere, is_bounded=False)
        rules = replace(self.rules, fishers="mobile", drawing=drawing).with_floor(MinReserve(0))
        return self.variant(rules, mapped=True, rough=False)

    def floor(self, kind: type[StockFloor]) -> Array:
        """By population: the share that it must keep under this kind of floor, or 0."""
        own = next((each for each in self.rules.floors if isinstance(each, kind)), kind((0.0,)))
        return own.by_population(self.fishery)

    def broken_floors(self, plan: Solved, is_by_patch: bool = False) -> list[Floor]:
        """Beside drawn reserves only closed habitat counts, and otherwise all that is unfished."""
        is_closed = self.draws_reserves and not is_by_patch
        return plan.broken(self.rules.floors, "closed_habitat" if is_closed else "reserved_habitat")

    @property
    def _is_smooth(self) -> bool:
        """Whether efforts can change by any amount, so that the first plan is seldom bettered."""
        rules = self.rules
        return not (rules.floors or rules.effort_step or rules.management.uniform)

    @property
    def kinds_of_fishers(self) -> list[str]:
        """A mobile fleet needs a size."""
        has_fleet = self.stated.total_effort is not None or self.point.total_effort == BEST
        return ["managed", "open_access", *["mobile"] * has_fleet]

    @property
    def compared_fishers(self) -> str:
        """Those by whom proposals are judged. A rival can only be compared under its own."""
        is_left_open = not (self.point.given("fishers") or self.draws_reserves)
        moves = is_left_open and self.today and "mobile" in self.kinds_of_fishers
        return "mobile" if moves else self.point.fishers

    def closed_by(self, proposal: str) -> Array:
        return self.rules.closed | np.asarray((self.point.proposals or {})[proposal])

    @property
    def draws_reserves(self) -> bool:
        return self.stated.drawing is not None

    @property
    def aim(self) -> str:
        """What the chosen plan maximises."""
        return aim_under(self.stated.fishers) if self.draws_reserves else "profit"

    @property
    def closed(self) -> Array:
        """The patches that the chosen plan keeps fishers out of."""
        if self.draws_reserves:
            return np.asarray(self.rules.closed | (self.patches["reserve"] > 0))
        return np.asarray(self.patches["effort"] == 0)

    @property
    def work(self) -> int:
        return self.fishery.patches * len(self.fishery.populations)

    @property
    def effort_today(self) -> Array | None:
        """By patch, on average over the scenarios, if the plan is compared with it."""
        if not self.today or not (self.today.facts or self.stated.effort is not None):
            return None
        effort: Array = self.fishery.expected(self.today.effort)[0]
        return effort

    @property
    def fleet_today(self) -> float:
        """Its size, or 0 if today is unknown."""
        if not self.today:
            return 0.0
        return float(self.fishery.expected(self.today.effort)[0] @ self.fishery.area)

    def idle_share(self, plan: Solved) -> float:
        """Of the habitat: what a plan by patch leaves unfished, though it needs no closing."""
        if plan.effort is None:
            return 0.0
        return self.habitat_share((plan.effort == 0) & plan.not_worth_fishing & ~self.rules.closed)

    @property
    def units(self) -> int | str:
        """The plan's, as "patches" however that was written."""
        is_by_patch = self.rules.management.count == self.fishery.patches
        return "patches" if is_by_patch else self.point.units

    @property
    def strategy(self) -> str:
        return "uniform" if self.rules.management.uniform else "fine"

    @property
    def how(self) -> str:
        """How effort is managed, as in "by zone"."""
        if self.units == 1 or self.strategy == "uniform":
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
    def barred(self) -> Array:
        return self.rules.barred(self.fishery)

    @property
    def new_closures(self) -> Array:
        """The open patches that the plan leaves unfished, though fishing would pay."""
        if self.draws_reserves:
            return self.closed & ~self.rules.closed
        unfished = (self.patches["effort"] == 0) & ~self.barred
        closures: Array = unfished & ~self.chosen.not_worth_fishing
        return closures

    @property
    def guessed(self) -> dict[str, float]:
        """The weighty inputs that were left to their defaults."""
        return {n: float(self.study.defaults[n]) for n in WEIGHTY if n in self.study.defaults}

    @property
    def weight_unit(self) -> str:
        """Blank unless it is known, and the same for all stocks."""
        units = {
            "" if each.ages and not each.has_its_assessments_scale else each.own_weight_unit
            for each in self.point.populations()
        }
        return shorten(self.point.weight_unit or (units.pop() if len(units) == 1 else ""), 12)

    @property
    def currency(self) -> str:
        return shorten(self.point.currency or "", 12)

    def money(self, amount: float) -> str:
        return f"{readable(amount)} {self.currency}".rstrip()

    def habitat_share(self, patches: Array) -> float:
        """As `min_reserve` counts it."""
        return float(self.fishery.habitat_shares[0, patches].sum())

    def plan_table(self, findings: Table) -> Table:
        """Columns that came later come last, so that the bands of plan.tif keep their numbers."""
        plan = pick(self.patches, ["patch", "x", "y"])
        if self.point.zone is not None:
            plan["zone"] = np.broadcast_to(self.point.zone, self.point.size())
        plan |= {"unit": self.patches["unit"], "closed": self.rules.closed}
        plan["habitat"] = self.patches["habitat"]
        plan |= {} if self.effort_today is None else {"effort_today": self.effort_today}
        names = [name for name in self.patches if name not in plan]
        first_later = names.index("profit_per_effort")
        plan |= (
            pick(self.patches, names[:first_later]) | findings | {"new_closure": self.new_closures}
        )
        plan |= pick(self.patches, names[first_later:])
        return plan | {name: plan[name].astype(int) for name in plan.keys() & {"reserve"}}


def aim_under(fishers: str) -> str:
    """Open access leaves no profit to compare."""
    return "revenue" if fishers == "open_access" else "profit"


def _check(config: Config, point: CoastParameters) -> None:
    if point.trials > 1 or point.solver != "certified":
        raise config.root.error(
            "plan takes one coast and the certified solver. Remove trials and solver."
        )
