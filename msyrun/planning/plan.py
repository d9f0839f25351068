"""All of a coast's questions, in the order in which their answers are needed."""

from collections.abc import Callable
from dataclasses import dataclass

from msyrun.experiments.coast.choices import YARDSTICK
from msyrun.experiments.coast.solved import Solved
from msyrun.planning import closures, doubts, managements
from msyrun.planning.choices import Choice, Choices, choices
from msyrun.planning.networks import Networks, first_draft, with_rivals
from msyrun.planning.paths import Paths
from msyrun.planning.planner import Planner


@dataclass(frozen=True)
class Answers:
    """All that a plan found. The function that gives each field says what it holds.

    `networks` is None unless reserves or levers are chosen, and `paths` unless today is known. If
    the plan is a package, what would be worked out by patch is empty.
    """

    planner: Planner
    networks: Networks | None
    paths: Paths | None
    choices: Choices
    options: dict[str, Solved]
    curves: managements.Tradeoffs
    textbook: list[managements.Yields]
    recruitment: doubts.OtherRecruitment | None
    responsiveness: dict[int, doubts.Case]
    scenarios_alone: list[Solved]
    floors_lifted: list[Solved]
    around_the_plan: closures.ByFishers
    proposals: closures.Proposals


def answers(planner: Planner, announce: Callable[[Solved], object]) -> Answers:
    """`announce` hears of the plan as soon as it is found, since the comparisons take longer."""
    networks = None
    if planner.stated.drawing:
        draft, proposals = first_draft(planner)
        if planner.draws_reserves:
            announce(draft.plan)
        networks = with_rivals(planner, draft, proposals)
    elif planner.is_a_package:
        planner.choose(planner.stated_package, planner.stated)
    else:
        planner.choose(planner.managed_plan, planner.rules)
        announce(planner.chosen)
    paths = Paths(planner) if planner.today else None
    ranked = choices(planner, networks, paths)
    options, curves, *others = planner.answered(
        "comparisons",
        managements.options(planner, ranked),
        managements.curves(planner),
        managements.textbook(planner),
        doubts.recruitment(planner, ranked),
        doubts.responsiveness(planner, ranked),
        doubts.scenarios_alone(planner),
        doubts.floors_lifted(planner),
        closures.around_the_plan(planner),
    )
    others += planner.answered("proposals", closures.proposals(planner, ranked, curves))
    if options and managements.chosen_option(planner) != managements.BY_PATCH:
        yardstick = options[managements.BY_PATCH]
        ranked.listed.append(Choice.of(planner, paths, YARDSTICK, "", yardstick))
    return Answers(planner, networks, paths, ranked, options, curves, *others)
