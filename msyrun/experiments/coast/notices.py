"""What a coast's config allows, but may not be what its user meant; and what has no effect."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from msyrun.errors import first_few, shorten
from msyrun.experiments.coast.cautions import follows_a_coast, near_duplicate_zones
from msyrun.experiments.coast.levers import Levers
from msyrun.experiments.coast.population import PopulationParameters

if TYPE_CHECKING:
    from msyrun.experiments.coast.parameters import CoastParameters

Point: TypeAlias = "CoastParameters"
OF_THE_GEAR = ("legal_age", "ages", "catchability")
OF_A_PLAN_BY_PATCH = ("units", "strategy", "effort_step", "max_nodes", "target_gap")
OF_A_PATH = ("years", "discount_rate")
OF_THE_FUTURES = "futures", "recruitment_autocorrelation"


def notices(p: Point) -> Iterator[str]:
    is_described = any(map(p.given, ("patch", "zone", "closed", "x", "y")))
    for each in p.populations():
        yield from each.notices_of_life()
        if each.habitat is None and (is_described or each.given("connectivity")):
            yield (
                "No habitat is given, so it is generated at random. For equal patches, "
                "add habitat: 1."
            )
        yield from each.notices_of_dispersal()
    if p.is_fitted and p.todays_effort:
        yield from _on_todays_effort(p, p.todays_effort)
    yield from Levers(p).notices()
    for proposed in (p.proposals or {}).values():
        yield from Levers(p, proposed).notices()
    if len(starts := sorted(p.assessed_starts)) > 1:
        years = first_few(list(map(str, starts)))
        yield f"The assessments lead up to different years, {years}, but all start in year 1."
    yield from _on_weights(p)
    yield from _on_proposals(p)
    if p.zone is not None:
        yield from near_duplicate_zones(p.zone)
    places = p.positions() if p.follows_the_rows else None
    if places is not None and len(places) > 2 and not follows_a_coast(*places.T):
        fault = "along the rows, but by x and y the rows do not follow a coast. Sort them"
        if any(each.dispersal_distance for each in p.populations()):
            yield f"dispersal_distance moves larvae {fault} along it, or give connectivity."
        if any(each.roams_along_the_rows for each in p.populations()):
            other = "home_range_km" if p.derived.map else "it as a matrix"
            yield f"home_range moves adults {fault} along it, or give {other}."
        if p.draws_along_the_rows:
            yield f"n_reserves draws stretches {fault} along it, or give the patches as a map."


def _on_weights(p: Point) -> Iterator[str]:
    stocks = p.populations()[: len(p.stock_names())]
    if p.weight_unit and all(each.landings for each in stocks):
        return
    units = {
        name: "its landings' unit" if each.landings else each.own_weight_unit or "its table's unit"
        for name, each in zip(p.stock_names(), stocks, strict=True)
    }
    if len({each.own_weight_unit for each in stocks}) > 1:
        listed = first_few([f"{shorten(name, 16)} in {unit}" for name, unit in units.items()])
        yield (
            f"The stocks may be weighed in different units: {listed}. Summed catch and biomass "
            "then mean nothing. Give every stock's landings in one unit, its price for that "
            "unit, and weight_unit."
        )


def _on_proposals(p: Point) -> Iterator[str]:
    closed = p.closed_patches()
    masks = {
        name: own["newly_closed", ""]
        for name, own in (p.proposals or {}).items()
        if own.keys() == {("newly_closed", "")} and p.reopened is None
    }
    if partial := [n for n, mask in masks.items() if 0 < np.sum(mask & closed) < closed.sum()]:
        yield (
            "A proposal only adds to the existing reserves, so those that it leaves out stay "
            f"closed. These hold some of them, but not all: {first_few(partial, 8)}. To "
            "replace the reserves, write {newly_closed: THE_NETWORK, reopened: true}."
        )


def _on_todays_effort(p: Point, name: str) -> Iterator[str]:
    effort = getattr(p, name)
    if effort.max() > (p.max_effort or np.inf):
        yield (
            f"Today's {name} reaches {effort.max():,.6g}, but max_effort lets no plan exceed "
            f"{p.max_effort:g}. Raise max_effort, or leave it out."
        )
    if effort.ndim and effort[p.closed_patches()].any():
        yield (
            f"Today's {name} in closed patches is fitted as 0. If they are still fished, give "
            "them as a proposal."
        )


def on_varying(p: Point, names: Collection[str]) -> Iterator[str]:
    for name in ("closed", p.todays_effort or "effort") if p.is_fitted else ():
        if name in names:
            yield (
                f"Varying {name} fits today anew at each point, as if it had always been so. "
                "To judge a change from today, vary newly_closed, reopened or fleet_share."
            )
    of_the_gear = {name.rpartition(".")[2] for name in names} & set(OF_THE_GEAR)
    for name in sorted(of_the_gear) if p.is_fitted or p.time is not None else ():
        yield (
            f"Varying {name} changes today as well, as if it had always been so. These rows "
            "do not show what a new rule would do, nor the lean years that it would bring. "
            "For a new size limit, vary new_legal_age."
        )


def unused(p: Point, in_a_plan: bool = False) -> dict[str, str]:
    first, *others = map(PopulationParameters.unused, p.populations())
    unused = {name: why for name, why in first.items() if all(name in o for o in others)}
    if p.lists_stocks:
        unused.pop("n_patches", None)  # It is set to the size of whatever was read.
        unused |= dict.fromkeys(p.derived.overruled, "every stock or scenario sets its own")
    unused |= p.unused_by_reserves()
    if p.solver == "greedy" or p.chooses or p.has_noise:
        unused.pop("seed", None)
    if not p.has_noise:
        unused |= dict.fromkeys(OF_THE_FUTURES, "recruitment_sigma is 0")
    if not p.rebuild_by:
        unused["confidence"] = "rebuild_by is not given"
    if not (p.rebuild_by or (in_a_plan and p.knows_today)):
        why = "only a deadline uses it, or a plan from a known today"
        unused |= dict.fromkeys(("recruitment_sigma", *OF_THE_FUTURES), why)
    if len(p.scenarios()) == 1:
        unused["objective"] = "there is no uncertainty"
    if not (p.derived.map and p.derived.map.grid):
        unused["land"] = "habitat is not a raster"
    if not (p.judged_by if in_a_plan else p.behaviour).has_habits:
        unused["responsiveness"] = "the fishers are not habitual"
    if p.fleets:
        unused["initial_effort"] = "the fleets start from their own effort"
    if not (p.port or p.fleets):
        unused["reach_km"] = "there is no port"
    if not (p.pulls("fleet_share") or p.total_effort or (in_a_plan and p.judged_by.moves)):
        unused["phase_in"] = "fleet_share is not given"
    return unused | (_unused_in_a_plan(p) if in_a_plan else _unused_in_a_sweep(p))


def _unused_in_a_plan(p: Point) -> dict[str, str]:
    unused = {"time": "a plan's path.csv has every year"}
    if p.compares_paths:
        unused |= dict.fromkeys(OF_A_PLAN_BY_PATCH, "the plan is a package")
    if not p.knows_today:
        unused |= dict.fromkeys(OF_A_PATH, "a path needs today's effort")
    return unused


def _unused_in_a_sweep(p: Point) -> dict[str, str]:
    unused = {"proposals": "only msyrun plan uses it"}
    unused |= {} if p.has_a_path else dict.fromkeys(OF_A_PATH, "today is not known")
    unused = p.unused_management(p.is_fitted) | unused
    return {
        name: why for name, why in unused.items() if not (p.rebuild_by and name == "min_spawning")
    }
