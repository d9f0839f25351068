"""Why no network keeps the rules: which rule is in the way, and whether that is certain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import only_if, plural, shorten
from msyrun.solvers.coast.floors import ROUNDING
from msyrun.solvers.coast.goal import LONGEST_WAIT, Goal, earliest_year
from msyrun.solvers.coast.reserves.judge import Judge
from msyrun.solvers.coast.reserves.rectangles import SLACK, Rectangles

# The rules on one reserve, each with its field of a `Drawing`.
OF_A_RESERVE = {
    "keep_open": "keep_open",
    "min_reserve_width": "min_width",
    "min_reserve_size": "min_size",
    "max_reserve_size": "max_size",
}
ROOM, GROUND = "total_effort", "the rule that every fleet keeps some ground"
RESTING = 1e-3  # A margin under this is used up.


class Refusal(NamedTuple):
    """It `is_certain` if no network exists, and not just none was found."""

    reason: str
    is_certain: bool = True


def known_obstacle(judge: Judge, rectangles: Rectangles) -> Refusal | None:
    """One that can be told without solving any network."""
    return _to_any_reserve(rectangles, judge.rules.closed) or _to_closing_enough(judge, rectangles)


def _to_any_reserve(rectangles: Rectangles, closed: Array) -> Refusal | None:
    drawing = rectangles.drawing

    def has_any(rectangles: Rectangles) -> bool:
        if len(rectangles.at_random(1, np.random.default_rng(0))):
            return True
        return (boxes := rectangles.every_box()) is not None and len(boxes) > 0

    if not drawing.count or closed.all() or has_any(rectangles):
        return None
    lifted = replace(drawing, keep_open=closed & False, min_width=0, min_size=0, max_size=np.inf)
    given = {
        name: field
        for name, field in OF_A_RESERVE.items()
        if np.any(getattr(drawing, field) != getattr(lifted, field))
    }
    in_the_way = [
        name
        for name, field in given.items()
        if has_any(Rectangles(replace(drawing, **{field: getattr(lifted, field)}), closed))
    ]
    is_sure = drawing.lattice.is_complete and rectangles.every_box() is not None
    return Refusal(
        f"{'no reserve exists' if is_sure else 'no reserve was found'} that holds an open patch "
        f"and keeps {' and '.join(given)}. Relax {' or '.join(in_the_way) or 'them'}",
        is_sure,
    )


def _to_closing_enough(judge: Judge, rectangles: Rectangles) -> Refusal | None:
    drawing, lattice, closed = rectangles.drawing, rectangles.lattice, judge.rules.closed
    for floor, worth in zip(judge.on_closures, judge.closure_worth, strict=False):
        [weight] = floor.weight(judge.fishery)
        kept, worth = weight @ closed / weight.sum(), worth * ~drawing.keep_open
        start = f"no network exists that meets min_reserve, {floor.share:g}:"
        if kept + worth.sum() < floor.share - ROUNDING:
            most = _share(kept + worth.sum())
            return Refusal(
                f"{start} keep_open leaves only {most} of the habitat to close. Relax either"
            )
        if not lattice.is_complete:
            continue
        # No reserves close more than the richest cells that their area could hold.
        cells, at = np.unique(lattice.cell, axis=0, return_inverse=True)
        size, worth = lattice.size(np.hstack([cells, cells + 1])), np.bincount(at.ravel(), worth)
        richest = np.argsort(-worth / size)
        room = drawing.count * drawing.max_size * (1 + SLACK) if drawing.count else 0
        most = kept + np.interp(
            room, np.r_[0, size[richest].cumsum()], np.r_[0, worth[richest].cumsum()]
        )
        if most < floor.share - ROUNDING:
            reserves, raised = plural(drawing.count, "new reserve"), "n_reserves"
            if drawing.count and drawing.max_size < np.inf:
                reserves += " of at most max_reserve_size"
                raised += " or max_reserve_size"
            return Refusal(
                f"{start} with {reserves}, no more than {_share(most)} of the habitat can be "
                f"closed. Raise {raised}, or lower min_reserve"
            )
    return None


def unmet_rules(judge: Judge, totals: Array, is_exact: bool) -> Refusal:
    """From the totals of the networks that were tried, of which the first came nearest."""
    margins = totals[:, judge.margins]
    is_unmet, rules = margins < -ROUNDING / 2, _rules(judge)
    never = is_unmet.all(axis=0)
    # A rule that no network meets is in the way alone. Otherwise it takes several together.
    is_alone = never.any()
    named = np.flatnonzero(never if is_alone else is_unmet.any(axis=0))
    if judge.rules.caps and judge.rules.chooses_intensity:
        # The nearest then rests on whichever floor or cap stops it from coming nearer.
        named = np.union1d(named, np.flatnonzero(totals[0, judge.tuned] < RESTING))
    names = list(dict.fromkeys(rules[term][0] for term in named))
    reached = np.nanmax(margins, axis=0) if is_alone else margins[0]
    _, fact, share = rules[worst := int(reached.argmin())]
    fact = fact.replace("{}", _share(share + reached[worst]).lstrip("-"))
    what, verdict = (
        "package" if judge.rules.goal else "network",
        "exists" if is_exact else "was found",
    )
    unmet = f"no {what} {verdict} that meets {' and '.join(names)}"
    said = f"{unmet}: the nearest {fact}. {_advice(judge, names)}"
    if (goal := judge.rules.goal) and goal.deadline:
        earliest = earliest_year(judge.fishery, goal)
        if refusal := too_soon(goal, earliest):
            return refusal
        said += only_if(goal.deadline.name in names, f". {_with_no_fishing(goal, earliest)}")
    return Refusal(said, is_exact)


def too_soon(goal: Goal, earliest: float) -> Refusal | None:
    """If not even an end to fishing would meet the deadline."""
    if not goal.deadline or earliest <= goal.deadline.year:
        return None
    is_chancy = goal.noise.is_any or len(goal.noise.sigma) > goal.noise.stocks
    chance = only_if(is_chancy, f" with a chance of {goal.deadline.confidence:.0%}")
    lowered = "min_spawning" + only_if(is_chancy, " or confidence")
    advice = f"Raise rebuild_by, or lower {lowered}" if earliest > 0 else f"Lower {lowered}"
    unmet = f"rebuild_by is {goal.deadline.year}, but min_spawning cannot be met by then{chance}"
    return Refusal(f"{unmet}. {_with_no_fishing(goal, earliest)}. {advice}")


def _with_no_fishing(goal: Goal, earliest: float) -> str:
    if np.isnan(earliest):
        return f"Even with no fishing it is not met in {LONGEST_WAIT} years"
    date = only_if(goal.first_year, f", or {goal.date(earliest)}")
    return f"With no fishing, the earliest is year {earliest:.0f}{date}"


def _rules(judge: Judge) -> list[tuple[str, str, float]]:
    """For each margin: its rule, what to say of it, and the share at which the margin is 0."""
    fishery, fleets = judge.fishery, judge.fishery.fleet_names or ["the fleet"]
    rules = [
        (floor.name, f"leaves {name} at {{}} of unfished", share)
        for floor in judge.on_stocks
        for name, share in zip(fishery.names, floor.by_population(fishery), strict=True)
    ]
    for cap in judge.rules.caps:
        loss = "in its worst year" if cap.is_yearly else "of its present value"
        rules += [(cap.name, f"costs {shorten(name)} {{}} {loss}", -cap.share) for name in fleets]
    if deadline := judge.rules.deadline:
        rules += [(deadline.name, "then has a stock at {} of its min_spawning", 1.0)]
    rules += [(f.name, "closes {} of the habitat", f.share) for f in judge.on_closures]
    if judge.fleet is not None:
        rules += [(ROOM, "leaves the fleet too little room under max_effort", 0.0)]
    return [*rules, (GROUND, "leaves a fleet nowhere to fish", 0.0)]


def _advice(judge: Judge, names: list[str]) -> str:
    rules, drawing = judge.rules, judge.drawing
    floors = [name for name in names if name not in (ROOM, GROUND)]
    is_sizable = rules.fishers.has_habits or (rules.fishers.is_sized and rules.goal)
    could_resize = not rules.chooses_intensity and names != ["min_reserve"]
    larger = only_if(drawing.max_size < np.inf, " or larger")
    ways = {
        f"relax {' or '.join(floors) or 'min_reserve'}": floors or GROUND in names,
        "give fleet_share: best" if is_sizable else "lower total_effort": could_resize
        and (is_sizable or judge.fleet is not None),
        "give phase_in: best": "max_dip" in names
        and is_sizable
        and not any(drawing.levers.phase_in),
        "shorten phase_in": "rebuild_by" in names and rules.package.last_phased > 1,
        "raise max_effort": ROOM in names,
        f"allow more{larger} reserves": {*names}
        & {"min_reserve", "min_spawning", "min_biomass", "rebuild_by"}
        and ROOM not in names,
    }
    *first, last = (way for way, helps in ways.items() if helps)
    advice = (f"{', '.join(first)}, or {last}" if first else last).capitalize()
    if rules.goal and any(rules.goal.is_guarded) and "min_spawning" in names:
        advice += ". By default min_spawning is 0.4, or what a stock has now if that is less"
    return advice


def _share(value: float) -> str:
    """Rounded down, so that it never seems to meet the floor."""
    return f"{np.floor(1000 * value + 1e-7) / 10:g}%"
