"""Where the effort comes from: the rules, the fishers themselves, or a search for the best plan."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.experiments.experiment import Messages
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.solvers.coast.certified import best_plan
from msyrun.solvers.coast.levels import highest_effort
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.search.greedy import GreedySearch

if TYPE_CHECKING:
    from msyrun.experiments.coast.question import Answer

WIDE_GAP = 0.01


class Effort(NamedTuple):
    """Landscapes × (1 or scenarios) × patches. A plan has a `bound`, and maybe its `settlers`."""

    by_scenario: Array
    bound: Array | None = None
    settlers: Array | None = None


class Solver(ABC):
    @abstractmethod
    def accepts(self, rules: Rules) -> bool: ...

    @abstractmethod
    def effort(self, fishery: Fishery, rules: Rules) -> Effort: ...

    @abstractmethod
    def messages(self, answer: "Answer") -> Messages: ...


class GivenEffort(Solver):
    def accepts(self, rules: Rules) -> bool:
        return rules.fishers == "managed" and rules.effort is not None

    def effort(self, fishery: Fishery, rules: Rules) -> Effort:
        assert rules.effort is not None
        return Effort(
            np.broadcast_to(rules.effort * ~rules.closed, fishery.cost[:, 0].shape)[:, None]
        )

    def messages(self, answer: "Answer") -> Messages:
        given = answer.rules.effort
        if given is not None and given.shape[1] > 1:
            is_ignored = (given != answer.outcome.effort[:, 0]).any(axis=1)
            yield is_ignored, "the effort given for closed patches is taken as 0"


class MovingFishers(Solver):
    def accepts(self, rules: Rules) -> bool:
        return rules.fishers == "open_access" or (
            rules.fishers == "mobile" and rules.total_effort is not None
        )

    def effort(self, fishery: Fishery, rules: Rules) -> Effort:
        total = None
        if rules.fishers == "mobile" and rules.total_effort is not None:
            total = np.minimum(rules.total_effort, rules.room.sum())
        effort = Fishers(fishery, rules.room, total).effort()
        effort[self._is_too_large(rules, len(fishery))] = np.nan
        return Effort(effort)

    def messages(self, answer: "Answer") -> Messages:
        highest = answer.outcome.effort.max(axis=(1, 2))
        is_too_large = self._is_too_large(answer.rules, len(highest))
        yield is_too_large, "the open patches cannot hold the total effort; raise max_effort"
        yield np.isnan(highest) & ~is_too_large, "the fishers' efforts did not converge"
        yield highest >= answer.rules.max_effort, "max_effort binds: fishers would go further"

    def _is_too_large(self, rules: Rules, landscapes: int) -> Array:
        if rules.fishers != "mobile" or rules.total_effort is None:
            return np.zeros(landscapes, dtype=bool)
        return rules.total_effort > rules.most_total_effort


class CertifiedPlan(Solver):
    def accepts(self, rules: Rules) -> bool:
        return rules.seek_a_plan and rules.greedy_seeds is None

    def effort(self, fishery: Fishery, rules: Rules) -> Effort:
        best = best_plan(fishery, rules)
        return Effort(best.effort[:, None], best.bound, best.settlers)

    def messages(self, answer: "Answer") -> Messages:
        fishery, rules = answer.fishery, answer.rules
        is_by_patch = rules.management.unit_count == fishery.patches
        plan = "allowed plan" if is_by_patch else "plan with these units"
        yield (
            fishery.is_fishable & (answer.bound == 0),
            f"do not fish: no {plan} makes a profit{' within the floors' * bool(rules.floors)}",
        )
        yield (
            answer.outcome.effort.max(axis=(1, 2))
            >= highest_effort(rules.max_effort, rules.effort_step),
            "max_effort binds: a higher one may earn more",
        )
        yield from self._on_the_gap(answer)
        yield (
            fishery.is_drawn & (answer.year is not None),
            "the plan is the best equilibrium, to which profit_bound and gap refer",
        )

    def _on_the_gap(self, answer: "Answer") -> Messages:
        widest = max(WIDE_GAP, answer.rules.target_gap)
        advice = "a better plan may exist; raise max_nodes to search on"
        yield answer.gap > widest, f"the gap is over {100 * widest:g}%: {advice}"


class GreedyPlan(CertifiedPlan):
    """The paper's own search. The certified solver still gives the bound."""

    def accepts(self, rules: Rules) -> bool:
        is_plain = bool(rules.effort_step) and not rules.floors
        return rules.seek_a_plan and rules.greedy_seeds is not None and is_plain

    def effort(self, fishery: Fishery, rules: Rules) -> Effort:
        effort, bound, _ = super().effort(fishery, rules)
        for row in np.flatnonzero(fishery.is_fishable):
            effort[row], _ = GreedySearch(fishery, rules, int(row)).plan(rules.management)
        return Effort(effort, bound)

    def _on_the_gap(self, answer: "Answer") -> Messages:
        return ()  # A gap is what this search is run to show.


SOLVERS = GivenEffort(), MovingFishers(), CertifiedPlan(), GreedyPlan()


def solver_for(rules: Rules) -> Solver:
    for solver in SOLVERS:
        if solver.accepts(rules):
            return solver
    raise ValueError("no solver accepts these rules")
