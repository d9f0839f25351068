"""A Stock Synthesis assessment, with the biology of its benchmarks.

Its fish are morphs: one for each sex and time of settlement. Arrays are morphs × ages × seasons.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import GetPydanticSchema

from msyrun.errors import InputError, plural, shorten
from msyrun.inputs.assessments.fishing import Bycatch, as_fished
from msyrun.inputs.assessments.fleets import Sectors
from msyrun.inputs.assessments.layout import Layout
from msyrun.inputs.assessments.report import Report, number
from msyrun.inputs.assessments.state import State, state_of
from msyrun.inputs.sources import FileSource
from msyrun.inputs.tables.age_columns import AgeColumns

BEVERTON_HOLT, CONSTANT = (3, 6), 4
CURVES = {2: "a Ricker curve", 5: "a hockey stick", 7: "a survivorship curve"}
CURVES |= {8: "a Shepherd curve", 9: "a Ricker power curve", 10: "a curve in α and β"}
UNITS = "a fish weighs kg, recruits are thousands, and catch and biomass are tonnes"
SAME = 5e-5  # Of a figure that is computed from others with six digits.


class AssessmentSource(FileSource):
    """A Stock Synthesis Report.sso, or the folder that holds it. The path alone will do.

    {file: base/Report.sso}
    """

    def __str__(self) -> str:
        return self.file.as_posix()


@dataclass(frozen=True)
class Assessment:
    """A number that the file does not give is NaN.

    Attributes:
        other_curve: What its recruitment is, if that has no steepness that can be used.
        state: Its fish after its `last_year`, or else why they cannot be read.
        sigma: Of the logarithm of its recruits.
        msy: Its own figure for the dead catch, which it has at the spawning ratio `msy_spr`.
        msy_landings: What is landed of that.
        sectors: Its fleets, with their mean landings in its last three years.
        is_pope: Whether it uses Pope's approximation.
        bycatch: Its fleets that only take bycatch. In `ages` their F rises with the others'.
    """

    title: str
    ages: AgeColumns
    spawning_time: float
    unfished_recruits: float
    steepness: float
    other_curve: str
    last_year: int
    state: State | str
    sigma: float
    msy: float
    msy_spr: float
    msy_landings: float
    sectors: Sectors
    is_pope: bool
    bycatch: Bycatch | None
    understood: str
    notices: tuple[str, ...]

    def __str__(self) -> str:
        return self.title

    @property
    def recent_landings(self) -> float:
        return float(self.sectors.landings.sum())


# Users write an AssessmentSource, which is read into an Assessment.
AssessmentField = Annotated[
    Assessment, GetPydanticSchema(lambda _, handler: handler(AssessmentSource))
]


def read_assessment(report: Report, title: str) -> Assessment:
    try:
        return _read(report, title)
    except InputError:
        raise
    except (ValueError, IndexError, OverflowError) as error:
        raise report.error(
            f"its years, seasons or ages do not fit together ({shorten(error, 60)}). Run the "
            "assessment again, and change nothing in its report."
        ) from None


def _read(report: Report, title: str) -> Assessment:
    layout = Layout(report)
    ages, notices = _biology(layout, title), list(layout.notices)
    ages, spawning_time = _as_it_spawns(layout, ages, notices)
    ages, bycatch, sectors = as_fished(layout, ages, spawning_time, notices)
    if not all(np.isfinite(each).all() and each.min() >= 0 for each in ages.values.values()):
        raise report.error(
            "some of its values by age are no numbers. Check that the run converged."
        )
    steepness, recruits, other_curve = _recruitment(report)
    sexes, seasons = ("two sexes" if ages.has_sexes else "one sex"), len(ages.seasons)
    said = (
        f"{title}: Stock Synthesis {shorten(report.version)}, with ages 0 to {ages.age.max()}, "
        f"{sexes}, {plural(seasons, 'season')} and {plural(len(layout.fleets), 'fleet')}; {UNITS}"
    )
    return Assessment(
        title=title,
        ages=ages,
        spawning_time=spawning_time,
        unfished_recruits=recruits,
        steepness=steepness,
        other_curve=other_curve,
        last_year=layout.last_year,
        state=_state(layout, ages, spawning_time, sectors),
        sigma=report.parameter(r"SR_sigmaR"),
        msy=report.stored_msy,
        msy_spr=report.derived("SPR_MSY"),
        msy_landings=report.derived("Ret_Catch_MSY", "RetYield_MSY"),
        sectors=sectors,
        is_pope=layout.is_pope,
        bycatch=bycatch,
        understood=said,
        notices=tuple(notices),
    )


def _state(layout: Layout, ages: AgeColumns, time: float, sectors: Sectors) -> State | str:
    """Only a config that starts from it needs it."""
    try:
        return state_of(layout, ages, time, float(np.nansum(sectors.landings)))
    except InputError as error:
        return str(error)


def _unfished_eggs(report: Report) -> float:
    return report.derived("SSB_unfished", "SSB_Virgin", "SPB_Virgin")


def _unfished_recruits(report: Report) -> float:
    if math.isnan(recruits := report.derived("Recr_unfished", "Recr_Virgin")):
        raise report.error("it has no unfished recruits. Check that the run converged.")
    return recruits


def _biology(layout: Layout, title: str) -> AgeColumns:
    mortality = layout.natural_mortality()
    morphs, female_share = layout.recruits(mortality)
    values = {"natural_mortality": mortality * layout.year_length, "weight": layout.body_weight()}
    values |= {"eggs": layout.eggs(), "catch_weight": values["weight"]}
    values |= dict.fromkeys(("selectivity", "discard_selectivity"), 0 * mortality)
    ages = AgeColumns(
        title,
        np.indices(mortality.shape)[1].ravel(),
        {name: each.ravel() for name, each in values.items()},
        morphs=morphs,
        seasons=tuple((layout.seasons / layout.year_length).tolist()),
        female_share=female_share,
    )
    return replace(ages, values=ages.completed(ages.values))


def _as_it_spawns(layout: Layout, ages: AgeColumns, notices: list[str]) -> tuple[AgeColumns, float]:
    """With the time of spawning. The unfished eggs show what a report leaves unsaid."""
    report, (start, end, time) = layout.report, layout.spawning()
    stated = _unfished_eggs(report) / _unfished_recruits(report)

    def log_excess(ages: AgeColumns, time: float) -> float:
        return float(np.log(ages.life(ages.values, True, time).unfished.eggs[0] / stated))

    if time is None:
        time, times = start, np.linspace(start, end - 1e-4, 49)
        if log_excess(ages, start) > SAME and log_excess(ages, times[-1]) < 0:
            time = float(np.interp(0, [-log_excess(ages, each) for each in times], times))
    readings = [ages]
    if not ages.has_sexes:  # It may count only the females' eggs.
        eggs = ages.female_share * ages.values["eggs"]
        readings.append(replace(ages, values=ages.values | {"eggs": eggs}))
    if len(ages.seasons) > 1:
        stretch = 1 / ((end - start) * layout.year_length)
        stretched = [replace(each, spawning_stretch=stretch) for each in readings]
        readings += [each for each in stretched if abs(log_excess(each, time)) < SAME]
    misses = np.abs([log_excess(each, time) for each in readings])
    ages = readings[np.maximum(misses, SAME).argmin()]
    if ages.spawning_stretch != 1:
        notices.append(
            "it has the old timing of spawning within a season, which takes a share of the season "
            "for a share of the year. That is followed here, but later versions mend it: run it "
            "again in one"
        )
    return ages, time


def _recruitment(report: Report) -> tuple[float, float, str]:
    """The steepness and the unfished recruits, under the benchmarks' biology; or another curve."""
    found = re.search(r"Function: *(\d+)|(\d+) +# SR_Function", report.text("SPAWN_RECRUIT", 3))
    curve, recruits = number(found[1] or found[2]) if found else 0, _unfished_recruits(report)
    if curve == CONSTANT:
        return 1.0, recruits, ""
    if curve not in BEVERTON_HOLT:
        return math.nan, recruits, CURVES.get(int(curve), "a curve that is not known here")
    if not 0.2 < (steepness := report.parameter(r"SR_\w*steep(ness)?")) <= 1:
        return math.nan, recruits, f"a curve with a steepness of {steepness:g}"
    # From version 3.30.24 the curve may be tied to other biology than that of the benchmarks.
    tied = report.derived("SSB_for_SRR_bench") / report.derived("R0_for_SRR_bench")
    if abs((change := tied * recruits / _unfished_eggs(report)) - 1) > SAME:
        steepness = 1 / (1 + change * (1 - steepness) / steepness)
    return steepness, recruits, ""
