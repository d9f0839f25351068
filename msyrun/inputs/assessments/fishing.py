"""How an assessment's stock is fished at its benchmarks, as columns of a table by age."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.inputs.assessments.fleets import Fleets, Sectors, rates_from_profile
from msyrun.inputs.assessments.layout import Layout
from msyrun.inputs.assessments.pope import as_continuous
from msyrun.inputs.assessments.report import Report
from msyrun.inputs.tables.age_columns import AgeColumns, with_discards_landed
from msyrun.models.per_recruit import Life

HIGHEST_FACTOR = 100.0
BYCATCH = "2"  # Its code among the types of fleet.


class Bycatch(NamedTuple):
    """The fleets' `names`, and the values by age if those keep their F whatever the others do."""

    names: list[str]
    ages: AgeColumns


def as_fished(
    layout: Layout, ages: AgeColumns, time: float, notices: list[str]
) -> tuple[AgeColumns, Bycatch | None, Sectors]:
    """The unfished `ages` under all the fleets together. `time` is that of spawning."""
    fleets = _fleets(layout)
    rates = _benchmark_rates(layout, fleets, ages, time, notices)
    fished = _fished(layout, ages, time, fleets.columns(rates, ages.values["weight"]))
    names = [name for _, name in layout.fleet_kinds().values()]
    sectors = Sectors(names, fleets, rates, layout.recent("retain(B)"), layout.recent("dead(B)"))
    return fished, _bycatch(layout, fleets, rates, ages, time), sectors


def _benchmark_rates(
    layout: Layout, fleets: Fleets, ages: AgeColumns, time: float, notices: list[str]
) -> Array:
    """Fleets × seasons: F at the MSY, or in the same proportions."""
    report, caught = layout.report, layout.selex("Asel2").sum(axis=(1, 2))
    rates = ratio(layout.selex("F", may_lack=True).sum(axis=(1, 2)), caught) * layout.per_year
    if rates.any():
        return rates
    if (rates := layout.last_rates()).size == 1:
        return np.ones((1, 1))
    if report.stored_msy > 0 and report.has("SPR/YPR_Profile"):
        return rates_from_profile(
            report,
            fleets,
            rates,
            lambda fishing: ages.life(ages.completed(ages.values | fishing), True, time),
        )
    if layout.has_benchmarks:
        notices.append("it does not say how its fleets share the MSY, so the last year's F is used")
    return rates


def _fished(layout: Layout, ages: AgeColumns, time: float, fishing: dict[str, Array]) -> AgeColumns:
    """With these columns, scaled so that F is the highest yearly rate at any age."""
    report, values = layout.report, ages.completed(ages.values | fishing)
    if not (values["selectivity"] + values["discard_selectivity"]).max() > 0:
        raise report.error("none of its fleets fishes, so it has no selectivity to use.")
    if layout.is_pope:
        converted = partial(as_continuous, values, np.resize(ages.seasons, len(ages.age)))
        harvest_rate = _at_the_msy(
            lambda rate: _spawning_ratio(ages.life(converted(rate), True, time), 1), report, 0.999
        )
        values = converted(harvest_rate) if harvest_rate else values
    dead = values["selectivity"] + values["discard_selectivity"]
    highest = (dead.reshape(-1, len(ages.seasons)) @ ages.seasons).max()
    scaled = {name: values[name] / highest for name in ("selectivity", "discard_selectivity")}
    return replace(ages, values=values | scaled)


def _spawning_ratio(life: Life, effort: float) -> float:
    return float(life.per_recruit(np.array([effort])).eggs[0] / life.unfished.eggs[0])


def _at_the_msy(ratio_at: Callable[[float], float], report: Report, top: float) -> float | None:
    """Where, between 0 and `top`, a falling spawning ratio is that of the report's MSY."""
    from scipy.optimize import brentq

    wanted = report.derived("SPR_MSY")
    is_inside = ratio_at(1e-9) > wanted > ratio_at(top)
    return brentq(lambda x: ratio_at(x) - wanted, 1e-9, top) if is_inside else None


def _bycatch(
    layout: Layout, fleets: Fleets, rates: Array, ages: AgeColumns, time: float
) -> Bycatch | None:
    names = {n: name for n, (kind, name) in layout.fleet_kinds().items() if kind == BYCATCH}
    fixed = rates * np.isin(fleets.numbers, list(names))[:, None]
    if not (fixed.any() and (rates - fixed).any()):
        return None
    whole, directed, killed = (
        ages.completed(ages.values | fleets.columns(each, ages.values["weight"]))
        for each in (rates, rates - fixed, fixed)
    )
    # The rates may be only in proportion to those at the MSY.
    life, killed = ages.life(whole, True, time), with_discards_landed(killed)
    factor = _at_the_msy(lambda f: _spawning_ratio(life, f), layout.report, HIGHEST_FACTOR)
    directed["bycatch_mortality"] = killed["selectivity"] * (factor or layout.year_length)
    directed["bycatch_weight"] = killed["catch_weight"]
    return Bycatch(list(names.values()), _fished(layout, ages, time, directed))


def _fleets(layout: Layout) -> Fleets:
    """The rows for deaths and landings are for a forecast year, so only their shares are used."""
    caught, weight = layout.selex("Asel2"), layout.selex("bodywt", may_lack=True)
    later = ratio(*(layout.selex(name, any_year=True) for name in ("sel*wt", "sel_nums")))
    weight = np.where(weight > 0, weight, later)

    def share(part: str, whole: str) -> Array:
        below = layout.selex(whole, any_year=True)
        return np.where(below > 0, ratio(layout.selex(part, any_year=True), below), 1)

    return Fleets(
        layout.fleets,
        caught * share("dead_nums", "sel_nums"),
        caught * share("sel*ret_nums", "sel_nums"),
        caught * weight * share("dead*wt", "sel*wt"),
        caught * weight * share("sel*ret*wt", "sel*wt"),
    )
