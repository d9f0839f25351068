"""Whether an assessment, as it was read, gives back its own MSY."""

import math
from typing import NamedTuple

import numpy as np

from msyrun.errors import first_few
from msyrun.inputs.assessments.synthesis import Assessment
from msyrun.inputs.tables.age_columns import AgeColumns, with_discards_landed
from msyrun.models.recruitment import BEVERTON_HOLT
from msyrun.solvers.textbook import WellMixed, reference_rates

CLOSE, ACCEPTABLE = 0.001, 0.02
CLOSE_BY_POPE = 0.005  # Beyond that, its harvest rates are too high to be read as continuous.
CLOSE_LANDINGS = 0.01  # A report gives the share that is landed only for a forecast year.
HIGHEST_RATE = 10.0


class Agreement(NamedTuple):
    """`said` is part of a sentence. `difference` is a share, and ∞ if no figure would do."""

    said: str
    difference: float
    is_close: bool = False


def has_fixed_bycatch(assessment: Assessment) -> bool:
    """A report does not say whether its bycatch keeps its F, but its MSY shows it."""
    if not assessment.bycatch or agreement(assessment, assessment.ages).is_close:
        return False
    return agreement(assessment, assessment.bycatch.ages).difference <= CLOSE


def agreement(assessment: Assessment, ages: AgeColumns) -> Agreement:
    """With one reading of its `ages`, and its own parameters, whatever a config puts for them."""
    if math.isnan(assessment.msy) or assessment.other_curve:
        why = f"its recruitment is {assessment.other_curve}" if assessment.other_curve else ""
        return Agreement(f"it cannot be checked, since {why or 'it stores no MSY'}", math.inf)
    time = assessment.spawning_time
    threshold = BEVERTON_HOLT.threshold(np.array(assessment.steepness))
    dead, landed = (
        WellMixed(ages.life(columns, True, time), BEVERTON_HOLT, float(threshold))
        for columns in (with_discards_landed(ages.values), ages.values)
    )
    rates = reference_rates(dead, assessment.msy_spr, HIGHEST_RATE)
    effort = np.array([rates["msy_rate"], rates["f_spr"]])
    bycatch = [ages.bycatch_share(ages.values, each, spawning_time=time) for each in effort]
    killed = dead.equilibrium(effort).catch * np.add(1, bycatch)
    best, there = assessment.unfished_recruits * killed / assessment.msy - 1
    said = f"on its own parameters, its MSY of {assessment.msy:,.7g}, discards included, is"
    if assessment.is_pope and best > CLOSE_BY_POPE and abs(there) <= CLOSE:
        return Agreement(f"{said} {_off(best)}; {_known_cause(assessment, ages)}", math.inf)
    if abs(best) > CLOSE >= abs(there):
        return Agreement(
            f"{said} matched at its own spawning ratio, but is not the largest dead catch, which "
            f"is {best:.1%} more; {_known_cause(assessment, ages) or 'it may stand for a proxy'}",
            abs(there),
        )
    kept = landed.equilibrium(effort).catch[1] / killed[1]
    landings = kept * assessment.msy / assessment.msy_landings - 1
    if abs(best) <= CLOSE and abs(landings) > CLOSE_LANDINGS:
        return Agreement(f"{said} matched, but what it lands is {_off(landings)}", abs(best))
    if not abs(best) <= CLOSE:
        said = "; ".join(filter(None, [f"{said} {_off(best)}", _known_cause(assessment, ages)]))
        return Agreement(said, float(np.nan_to_num(abs(best), nan=np.inf)))
    within = math.ceil(abs(best) * 1e5 + 1e-9) / 1e3
    return Agreement(f"{said} matched to within {within:g}%", abs(best), is_close=True)


def _known_cause(assessment: Assessment, ages: AgeColumns) -> str:
    if assessment.bycatch and ages is assessment.ages:
        names = first_few(assessment.bycatch.names)
        return f"it may hold the bycatch of {names} at a fixed F, which here rises with the rest"
    if assessment.is_pope:
        return "it uses Pope's approximation, which continuous fishing matches only at one rate"
    return ""


def _off(difference: float) -> str:
    return f"{100 * abs(difference):.2g}% {'higher' if difference > 0 else 'lower'} as read here"
