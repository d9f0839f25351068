"""The fitted fishery and its rules, and the variants of them that a plan asks about."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from msyrun.arrays import Array
from msyrun.engine.batch import Call, Failure, Solve
from msyrun.engine.study import Study
from msyrun.errors import InputError, RunError
from msyrun.experiments.base import one_row
from msyrun.experiments.coast.description import question_of
from msyrun.experiments.coast.efforts import WIDE_GAP
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.question import Question, fitted_rules
from msyrun.experiments.coast.solved import Solved, solve
from msyrun.models.fishers import FISHERS, MANAGED, MOBILE, Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.lattice import Lattice
from msyrun.solvers.coast.floors import ClosureFloor, Floor, StockFloor
from msyrun.solvers.coast.reserves.network import without_a_long_proof
from msyrun.solvers.coast.rules import Drawing, Rules
from msyrun.solvers.coast.today import Facts, OutOfReach, Today, fit_or_refusal

# Over so many stocks × scenarios × patches, a plan made only for comparison stops at this gap.
LARGE, COMPARISON_GAP = 500, 1e-3
BACKGROUND_GAP = 0.02  # Or at this one beside drawn reserves, which lie much further from it.
LARGE_UNDER_A_FLOOR = 64  # The last digits of a proof under a reserve floor cost the most.
MOST_MAPPED_PATCHES = 200_000  # With more, only the chosen plan is kept patch by patch.
Key = TypeVar("Key")
Found = TypeVar("Found")


class Asked(NamedTuple):
    """The answer to a question that `is_mapped` is kept patch by patch."""

    question: Question
    is_mapped: bool


Wanted = Asked | Solved
# An inquiry yields the plans that it needs, by any keys, and is sent them solved.
Inquiry = Generator[Mapping[Any, Wanted], dict[Any, Solved], Found]


class Planner:
    """Fits a config's fishery once, and has variants of its question solved by the engine.

    Attributes:
        point: The config's parameters.
        fishery: As fitted to today.
        today: None unless it is known.
        stated: The rules, with the config's own fishers, effort and reserves to draw.
        rules: The same for a manager who sets the effort. The `managed_plan` is their best.
        chosen: The plan, once `choose` has been called. It is the managed one, or drawn reserves.
        own_rules: Those of the chosen plan.
    """

    def __init__(self, study: Study, solve: Solve) -> None:
        self.study, self.point, self._solve = study, study.first_as(CoastParameters), solve
        if self.point.trials > 1 or self.point.solver != "certified":
            raise study.config.root.error(
                "plan takes one coast and the certified solver. Remove trials and solver."
            )
        with np.errstate(all="ignore"):  # What overflows here fails the plan below.
            described = question_of(one_row(self.point))
        self.stated, self.today = described.rules, self._today(described)
        self.fishery = self.today.fishery if self.today else described.fishery
        if self.today:
            with study.config.root.placing_errors():
                self.stated = fitted_rules(self.stated, self.today)
        self.rules = self.stated.by_patch
        if self.draws_reserves:
            self.rules = without_a_long_proof(self.fishery, self.rules)
        # Once worked out, it goes to the workers with each variant.
        with np.errstate(all="ignore"):
            _ = self.fishery.unfished

    @cached_property
    def managed_plan(self) -> Solved:
        asked = Asked(Question(self.fishery, self.rules), is_mapped=True)
        what = "the bound" if self.draws_reserves else "the plan"
        [best] = self.solved(what, {what: asked}).values()
        if not best.exists:
            raise RunError(f"no plan was found: {best.message}.")
        return best

    def choose(self, plan: Solved, rules: Rules) -> None:
        self.chosen, self.own_rules, self.patches = plan, rules, plan.details["patches"]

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

        def today(fishery: Fishery, found: Any) -> Today | Exception:
            if isinstance(found, Failure):
                return RunError(f"{found.message}.")
            if isinstance(found, str):
                return OutOfReach(found)
            return Today(found[0].applied(fishery), found[1], facts)

        found = self.called("today", fit_or_refusal, [(each, facts) for each in fisheries])
        return list(map(today, fisheries, found))

    def called(
        self, what: str, function: Callable[..., Found], arguments: Sequence[tuple[Any, ...]]
    ) -> list[Found | Failure]:
        """The function's result for each of the arguments, from the cache or from the workers."""
        calls = [Call(function, each, self.point.waits_on_memory()) for each in arguments]
        return self._solve(what, calls) if calls else []

    def solved(self, what: str, wanted: Mapping[Key, Wanted]) -> dict[Key, Solved]:
        asked = {key: each for key, each in wanted.items() if isinstance(each, Asked)}
        found: dict[Key, Any] = dict(wanted)
        for key, each in zip(asked, self.called(what, solve, list(asked.values())), strict=True):
            found[key] = Solved.impossible(each.message) if isinstance(each, Failure) else each
        return found

    def answered(self, what: str, *inquiries: Inquiry[Any]) -> list[Any]:
        """Solve what all the inquiries ask for at once, so that the workers share it evenly."""
        found: dict[Inquiry[Any], Any] = {}
        replies: dict[Inquiry[Any], Any] = dict.fromkeys(inquiries)
        while replies:
            wanted = {}
            for inquiry, reply in replies.items():
                try:
                    wanted[inquiry] = inquiry.send(reply)
                except StopIteration as end:
                    found[inquiry] = end.value
            flat = {(each, key): a for each, own in wanted.items() for key, a in own.items()}
            solved = self.solved(what, flat)
            replies = {each: {key: solved[each, key] for key in wanted[each]} for each in wanted}
        return [found[each] for each in inquiries]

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

    def around(self, closed: Array, fishers: Fishers, mapped: bool = False) -> Wanted:
        """These fishers around fixed closures. Where reserves are drawn, a manager has one rate."""
        rules, size = replace(self.rules, fishers=fishers), self.stated.package.size
        rules = rules.given(closed=closed[None], size=size if fishers.is_sized else None)
        if fishers.is_sized and size is not None:
            if size > (most := rules.package.largest_fleet(self.fishery.area)):
                return Solved.impossible(
                    f"the open patches hold an effort of at most {most[0]:g}, not the fleet's "
                    f"{size[0]:g}; raise max_effort or lower total_effort"
                )
        elif rules.chooses_intensity and self.stated.drawing:
            drawing = replace(self.stated.drawing, count=0, is_bounded=False)
            rules = replace(rules, drawing=drawing).on_stocks_only
        elif not fishers.moves and self.work > LARGE and self._is_smooth:
            rules = replace(rules, proof_gap=WIDE_GAP)  # Its bound is shown only if wider.
        return self.variant(rules, mapped=mapped, rough=False)

    def best_fleet(self) -> Asked:
        """A mobile fleet of the best size that keeps the stocks' floors, with no new reserve."""
        nowhere = np.zeros(self.fishery.patches, dtype=bool)
        drawing = Drawing(Lattice.along_rows(len(nowhere)), 0, nowhere, is_bounded=False)
        rules = replace(self.rules, fishers=MOBILE, drawing=drawing).on_stocks_only
        return self.variant(rules, mapped=True, rough=False)

    def floor(self, kind: type[StockFloor]) -> Array:
        """By population: the share that it must keep under this kind of floor, or 0."""
        own = next((each for each in self.rules.floors if isinstance(each, kind)), kind((0.0,)))
        return own.by_population(self.fishery)

    def broken(
        self, plan: Solved, floors: Sequence[Floor] | None = None, is_by_patch: bool = False
    ) -> list[Floor]:
        """Those of the floors, by default the config's, that a plan does not keep.

        Beside drawn reserves only closed habitat is protected, and otherwise all that is unfished.
        """
        if not (plan.accounts and plan.package):
            return []
        accounts = plan.accounts
        if self.draws_reserves and not is_by_patch:
            accounts = replace(accounts, protected=plan.package.closed)
        return accounts.broken(self.rules.floors if floors is None else floors, self.fishery)

    def meets_floors(self, plan: Solved, is_by_patch: bool = False) -> bool:
        return plan.exists and not self.broken(plan, None, is_by_patch)

    @property
    def _is_smooth(self) -> bool:
        """Whether efforts can change by any amount, so that the first plan is seldom bettered."""
        rules = self.rules
        return not (rules.floors or rules.effort_step or rules.management.uniform)

    @property
    def kinds_of_fishers(self) -> list[Fishers]:
        """Those that can be asked about. A sized fleet needs a size."""
        has_size = self.stated.package.size is not None or self.point.total_effort == BEST
        return [each for each in FISHERS.values() if has_size or not each.is_sized]

    @property
    def compared_fishers(self) -> Fishers:
        """Those by whom proposals are judged. A rival can only be compared under its own."""
        is_left_open = not (self.point.given("fishers") or self.draws_reserves)
        moves = is_left_open and self.today and MOBILE in self.kinds_of_fishers
        return MOBILE if moves else self.stated.fishers

    @property
    def todays_fishers(self) -> Fishers:
        return MOBILE if self.point.has_todays_fleet else MANAGED

    @property
    def proposals(self) -> dict[str, Array]:
        """By name, the patches that each leaves closed: its own and the existing reserves."""
        drawn = (self.point.proposals or {}).items()
        return {name: self.rules.closed | np.asarray(mask) for name, mask in drawn}

    @property
    def draws_reserves(self) -> bool:
        return self.stated.drawing is not None

    @property
    def aim(self) -> str:
        """What the chosen plan maximises."""
        return self.stated.fishers.aim if self.draws_reserves else "profit"

    @property
    def closed(self) -> Array:
        """The patches that the chosen plan keeps fishers out of."""
        if self.draws_reserves:
            return self.rules.closed | (self.patches["reserve"] > 0)
        return self.patches["effort"] == 0

    @property
    def barred(self) -> Array:
        return self.rules.barred(self.fishery)

    @property
    def new_closures(self) -> Array:
        """The open patches that the plan leaves unfished, though fishing would pay."""
        if self.draws_reserves:
            return self.closed & ~self.rules.closed
        return self.closed & ~self.barred & ~self.chosen.not_worth_fishing

    @property
    def work(self) -> int:
        return self.fishery.patches * len(self.fishery.populations)

    @property
    def effort_today(self) -> Array | None:
        """By patch, on average over the scenarios, if the plan is compared with it."""
        if not self.today or not (self.today.facts or self.stated.package.effort is not None):
            return None
        return self.fishery.expected(self.today.effort)[0]

    @property
    def fleet_today(self) -> float:
        """Its size, or 0 if today is unknown."""
        effort = (
            self.fishery.expected(self.today.effort)[0] if self.today else 0 * self.fishery.area
        )
        return float(effort @ self.fishery.area)

    @property
    def units(self) -> int | str:
        """The plan's, as "patches" however that was written."""
        is_by_patch = self.rules.management.count == self.fishery.patches
        return "patches" if is_by_patch else self.point.units

    @property
    def strategy(self) -> str:
        return "uniform" if self.rules.management.uniform else "fine"

    @property
    def has_one_rate(self) -> bool:
        return self.units == 1 or self.rules.management.uniform

    def habitat_share(self, patches: Array) -> float:
        """As `min_reserve` counts it."""
        return float(self.fishery.habitat_shares[0, patches].sum())

    def idle_share(self, plan: Solved) -> float:
        """Of the habitat: what a plan by patch leaves unfished, though it needs no closing."""
        if plan.effort is None:
            return 0.0
        return self.habitat_share((plan.effort == 0) & plan.not_worth_fishing & ~self.rules.closed)
