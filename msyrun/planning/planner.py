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
from msyrun.experiments.coast.levers import Levers, Proposed
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.question import Question, fitted_rules
from msyrun.experiments.coast.solved import Solved, solve
from msyrun.models.fishers import FISHERS, HABITUAL, MOBILE, Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.package import Package
from msyrun.planning.futures import Futures
from msyrun.solvers.coast.chances import Deadline
from msyrun.solvers.coast.course import Horizon
from msyrun.solvers.coast.fit import Facts, OutOfReach
from msyrun.solvers.coast.floors import ROUNDING, ClosureFloor, Floor, StockFloor
from msyrun.solvers.coast.goal import Cap, earliest_year
from msyrun.solvers.coast.reserves.network import without_a_long_proof
from msyrun.solvers.coast.reserves.obstacles import too_soon
from msyrun.solvers.coast.rules import NO_LEVERS, Drawing, OpenLevers, Rules
from msyrun.solvers.coast.today import Today, fit_or_refusal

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
    may_swing: bool = False


Wanted = Asked | Solved
# An inquiry yields the plans that it needs, by any keys, and is sent them solved.
Inquiry = Generator[Mapping[Any, Wanted], dict[Any, Solved], Found]


class Planner:
    """Fits a config's fishery once, and has variants of its question solved by the engine.

    Attributes:
        point: The config's parameters.
        fishery: As fitted to today.
        today: None unless it is known.
        before: The efforts before year 1, if today is known.
        existing: Today's reserves.
        goal: How paths are compared, if today is known.
        futures: None without good and bad years.
        stated: The rules, with the config's own fishers, effort, levers and reserves to draw. They
            have the goal only if the plan is a package.
        rules: The same for a manager who sets the effort. The `managed_plan` is their best.
        chosen: The plan, once `choose` has been called. It is the managed one, drawn reserves, or
            the config's own package.
        own_rules: Those of the chosen plan.
    """

    def __init__(self, study: Study, solve: Solve) -> None:
        self.study, self.point, self._solve = study, study.first_as(CoastParameters), solve
        if self.point.trials > 1 or self.point.solver != "certified":
            raise study.config.root.error(
                "plan takes one coast and the certified solver. Remove trials and solver."
            )
        with np.errstate(all="ignore"):  # What overflows here fails the plan below.
            described = question_of(one_row(self.point), in_a_plan=True)
        self.stated, self.today = described.rules, self._today(described)
        self.fishery = self.today.fishery if self.today else described.fishery
        self.before = self.today.efforts if self.today and self.today.facts else described.before
        self.existing: Array = np.logical_and.reduce(self.point.closed_to_fleets())
        if self.today:
            with study.config.root.placing_errors():
                self.stated = fitted_rules(self.stated, self.today, self.before)
        self.goal = self.stated.goal
        self.stated = self.stated if self.is_a_package else replace(self.stated, goal=None)
        self.rules = self.stated.by_patch
        if self.draws_reserves:
            self.rules = without_a_long_proof(self.fishery, self.rules)
        # Once worked out, it goes to the workers with each variant.
        with np.errstate(all="ignore"):
            _ = self.fishery.unfished
        is_noisy = self.goal and self.goal.noise.is_any
        self.futures = (
            Futures(self.fishery, self.goal, self.called) if self.goal and is_noisy else None
        )
        if self.goal and self.goal.deadline:
            [year] = self.called("the deadline", earliest_year, [(self.fishery, self.goal)])
            if not isinstance(year, Failure) and (refusal := too_soon(self.goal, year)):
                raise study.config.root.error(f"{refusal.reason}.")

    @cached_property
    def managed_plan(self) -> Solved:
        asked = Asked(Question(self.fishery, self.rules), is_mapped=True)
        what = "the bound" if self.draws_reserves else "the plan"
        return self._required(what, asked, "no plan was found")

    @property
    def stated_package(self) -> Solved:
        asked = self.variant(self.stated, mapped=True, rough=False)
        return self._required("the plan", asked, "the config's own levers have no answer")

    def _required(self, what: str, wanted: Wanted, otherwise: str) -> Solved:
        [found] = self.solved(what, {what: wanted}).values()
        if not found.exists:
            raise RunError(f"{otherwise}: {found.message}.")
        return found

    def choose(self, plan: Solved, rules: Rules) -> None:
        self.chosen, self.own_rules, self.patches = plan, rules, plan.details["patches"]

    def _today(self, described: Question) -> Today | None:
        if described.facts:
            [found] = self.fitted([described.fishery], described.facts)
            if isinstance(found, Exception):
                is_input = isinstance(found, InputError)
                raise self.study.config.root.error(str(found)) if is_input else found
            return found
        if not (goal := described.rules.goal) or described.before is None:
            return None
        effort = goal.no_levers.effort
        return Today(described.fishery, described.before if effort is None else effort[:, None])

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
        before: Array | None = None,
        *,
        mapped: bool = False,
        rough: bool = True,
    ) -> Asked:
        """The chosen plan's question, with other rules or for another fishery and its today.

        A `mapped` plan is kept by patch. A `rough` one stops at `COMPARISON_GAP` if it is large.
        """
        rules = rules or self.own_rules
        counts_closures = any(isinstance(floor, ClosureFloor) for floor in rules.floors)
        if rough and self.work > (LARGE_UNDER_A_FLOOR if counts_closures else LARGE):
            gap = BACKGROUND_GAP if self.draws_reserves else COMPARISON_GAP
            rules = replace(rules, target_gap=max(gap, rules.target_gap))
        question = Question(self.fishery if fishery is None else fishery, rules)
        if self.goal and (rules.goal or rules.follows_the_years):
            before = self.before if before is None else before
            horizon = self.goal.horizon if rules.goal and self.is_a_package else None
            question = replace(question, before=before, horizon=horizon)
        return Asked(question, mapped and self.fishery.patches <= MOST_MAPPED_PATCHES)

    def managed(self, units: int | str, strategy: str) -> Rules:
        """The rules, with a number of units, or with "patches" or "zones" as the units."""
        count = {"patches": self.fishery.patches, "zones": None}.get(str(units), units)
        assert not isinstance(count, str)
        management = replace(self.rules.management, count=count, uniform=strategy == "uniform")
        return replace(self.rules, management=management)

    def under(
        self,
        package: Package,
        fishers: Fishers,
        mapped: bool = False,
        levers: OpenLevers = NO_LEVERS,
    ) -> Wanted:
        """These fishers under a package, with the best of its open `levers`.

        Where the plan is chosen, so is a manager's one rate, or the size of a fleet that has none.
        """
        size, goal = package.size if fishers.is_sized else None, self.stated.goal
        rules = replace(self.rules, package=package, fishers=fishers, goal=goal)
        rules = rules.given(effort=None, size=size)
        most = package.largest_fleet(self.fishery.area)
        if size is not None and size > most and not any(levers.fleet_share):
            return Solved.impossible(
                f"the open patches hold an effort of at most {most[0]:g}, not the fleet's "
                f"{size[0]:g}; raise max_effort or lower total_effort"
            )
        if levers.are_any or (rules.chooses_intensity and (self.stated.drawing or fishers.moves)):
            drawing = Drawing.of_levers(self.fishery.patches, levers)
            if levers.are_any and self.goal and not goal:
                # The long run alone needs no horizon, and so stays in the cache when that changes.
                goal = replace(self.goal, horizon=Horizon(1, 0.0))
            rules = replace(rules, drawing=drawing, goal=goal).on_stocks_only
        elif not fishers.moves and self.work > LARGE and self._is_smooth:
            rules = replace(rules, proof_gap=WIDE_GAP)  # Its bound is shown only if wider.
        return self.variant(rules, mapped=mapped, rough=False)

    def proposal(self, name: str, fishers: Fishers, mapped: bool = False) -> Wanted:
        assert self.point.proposals
        levers = Levers(self.point, self.point.proposals[name]).open()
        return self.under(self.proposals[name], fishers, mapped, levers)

    def package_of(self, proposed: Proposed) -> Package:
        given = one_row(self.point), self.fishery.area, self.stated.max_effort
        return Levers(self.point, proposed).package(*given)

    @cached_property
    def no_levers(self) -> Package:
        """Today's closures, and its effort and size of fleet if it is known."""
        usual = self.goal.no_levers if self.goal else Package(self.existing[None])
        fleets = np.ones((1, len(self.fishery.fleet_names) or 1))
        return replace(
            usual, max_effort=self.stated.max_effort, fleet_share=fleets, phase_in=fleets
        )

    @property
    def changes_nothing(self) -> bool:
        """Whether the plan is a package that pulls no lever."""
        return self.is_a_package and not self.lever_count(self.chosen, self.stated.fishers)

    def lever_count(self, plan: Solved, fishers: Fishers) -> int:
        """How much there is to enact: each new reserve counts, and each other lever."""
        package, usual = plan.package or self.no_levers, self.no_levers
        is_resized = package.resizes or not fishers.moves
        if fishers.is_sized and package.size is not None and usual.size is not None:
            is_resized = not np.allclose(package.size, usual.size)
        closures = plan.reserves_drawn or (package.shut_out != usual.shut_out).any()
        limits = np.count_nonzero(package.legal_age) + (package.catch_limit is not None)
        return int(closures + limits + is_resized * (1 + (package.last_phased > 1)))

    def floor(self, kind: type[StockFloor]) -> Array:
        return self.rules.floor(kind, self.fishery)

    def value(self, plan: Solved) -> float:
        """What the plan maximises, or −∞ without an answer."""
        if not (self.stated.goal and plan.years and plan.accounts):
            return np.nan_to_num(plan[self.aim], nan=-np.inf)
        gains = self.stated.goal.by_scenario(plan.years, plan.accounts, self.aim)
        return plan.accounts.overall(gains, self.rules.worst_case).item()

    def broken(
        self, plan: Solved, floors: Sequence[Floor] | None = None, is_by_patch: bool = False
    ) -> list[Floor | Cap | Deadline]:
        """Those of the floors that a plan does not keep: by default, all the config's rules.

        Beside a plan by patch all that is unfished is protected, and otherwise what is closed.
        """
        if not (plan.accounts and plan.package):
            return []
        accounts, goal = plan.accounts, self.stated.goal
        if not (self.is_by_patch or is_by_patch):
            accounts = replace(accounts, protected=plan.package.closed)
        kept = self.rules.floors if floors is None else floors
        broken: list[Floor | Cap | Deadline] = [*accounts.broken(kept, self.fishery)]
        if not (goal and plan.years and floors is None):
            return broken
        if deadline := goal.deadline:
            futures = self.futures and self.futures.under(FISHERS[plan.fishers], plan.package)
            broken += [deadline] if deadline.margin(futures or plan.years) < -ROUNDING else []
        return [*broken, *goal.broken(plan.years)]

    def meets_floors(self, plan: Solved, is_by_patch: bool = False) -> bool:
        return plan.exists and not self.broken(plan, None, is_by_patch)

    @property
    def _is_smooth(self) -> bool:
        """Whether efforts can change by any amount, so that the first plan is seldom bettered."""
        rules = self.rules
        return not (rules.floors or rules.effort_step or rules.management.uniform)

    @property
    def kinds_of_fishers(self) -> list[Fishers]:
        """Those that can be asked about. A sized fleet needs a size, and habits need a today."""
        if self.is_a_package:
            return [self.stated.fishers]
        has_size = self.stated.package.size is not None or self.point.total_effort == BEST
        has_habits = self.compared_fishers.has_habits
        kinds = (each for each in FISHERS.values() if has_size or not each.is_sized)
        return [each for each in kinds if has_habits or not each.has_habits]

    @property
    def compared_fishers(self) -> Fishers:
        return self.point.judged_by

    @property
    def sized_fishers(self) -> Fishers:
        """Those whose best size of fleet is compared."""
        return HABITUAL if self.compared_fishers.has_habits else MOBILE

    @cached_property
    def proposals(self) -> dict[str, Package]:
        return {name: self.package_of(own) for name, own in (self.point.proposals or {}).items()}

    @property
    def draws_reserves(self) -> bool:
        return self.point.draws_reserves

    @property
    def is_a_package(self) -> bool:
        """Whether the plan is judged along its path. Nothing is then worked out by patch."""
        return self.point.compares_paths

    @property
    def is_by_patch(self) -> bool:
        return not (self.draws_reserves or self.is_a_package)

    @property
    def aim(self) -> str:
        """What the chosen plan maximises."""
        return "profit" if self.is_by_patch else self.stated.fishers.aim

    @property
    def closed(self) -> Array:
        """The patches that the chosen plan keeps fishers out of."""
        assert self.chosen.package
        return self.patches["effort"] == 0 if self.is_by_patch else self.chosen.package.closed[0]

    @property
    def barred(self) -> Array:
        return self.rules.barred(self.fishery)

    @property
    def new_closures(self) -> Array:
        """The open patches that the plan leaves unfished, though fishing would pay."""
        closed = self.closed
        if self.is_by_patch:
            closed = self.rules.closed | (closed & ~self.barred & ~self.chosen.not_worth_fishing)
        return closed & ~self.existing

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
        fishery = self.fishery
        return float(fishery.expected(self.today.effort)[0] @ fishery.area) if self.today else 0.0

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
