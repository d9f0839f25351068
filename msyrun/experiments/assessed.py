"""Whether an assessment, as it was read, gives back its own MSY."""

import math
from typing import NamedTuple

import numpy as np

from msyrun.inputs.assessments.synthesis import Assessment
from msyrun.inputs.tables.age_columns import with_discards_landed
from msyrun.models.recruitment import BEVERTON_HOLT
from msyrun.solvers.textbook import WellMixed, reference_rates

CLOSE, ACCEPTABLE = 0.001, 0.02
CLOSE_LANDINGS = 0.01  # A report gives the share that is landed only for a forecast year.
HIGHEST_RATE = 10.0


class Agreement(NamedTuple):
    """`said` is part of a sentence. `difference` is a share, and ∞ if there is nothing to check."""

    said: str
    difference: float
    is_close: bool = False


def agreement(assessment: Assessment) -> Agreement:
    """On the file's own parameters, whatever a config puts in their place."""
    if math.isnan(assessment.msy) or assessment.other_curve:
        why = f"its recruitment is {assessment.other_curve}" if assessment.other_curve else ""
        return Agreement(f"it cannot be checked, since {why or 'it stores no MSY'}", math.inf)
    ages, threshold = assessment.ages, BEVERTON_HOLT.threshold(np.array(assessment.steepness))
    dead, landed = (
        WellMixed(
            ages.life(columns, True, assessment.spawning_time), BEVERTON_HOLT, float(threshold)
        )
        for columns in (with_discards_landed(ages.values), ages.values)
    )
    rates = reference_rates(dead, assessment.msy_spr, HIGHEST_RATE)
    effort = np.array([rates["msy_rate"], rates["f_spr"]])
    best, there = assessment.unfished_recruits * dead.equilibrium(effort).catch / assessment.msy - 1
    said = f"on its own parameters, its MSY of {assessment.msy:,.7g}, discards included, is"
    if abs(best) > CLOSE >= abs(there):
        return Agreement(
            f"{said} matched at its own spawning ratio, but is not the largest dead catch, which "
            f"is {best:.1%} more; it may stand for a proxy",
            abs(there),
        )
    kept = landed.equilibrium(effort).catch[1] / dead.equilibrium(effort).catch[1]
    landings = kept * assessment.msy / assessment.msy_landings - 1
    if abs(best) <= CLOSE and abs(landings) > CLOSE_LANDINGS:
        return Agreement(f"{said} matched, but what it lands is {_off(landings)}", abs(best))
    if not abs(best) <= CLOSE:
        return Agreement(f"{said} {_off(best)}", float(np.nan_to_num(abs(best), nan=np.inf)))
    within = math.ceil(abs(best) * 1e5 + 1e-9) / 1e3
    return Agreement(f"{said} matched to within {within:g}%", abs(best), is_close=True)


def _off(difference: float) -> str:
    return f"{100 * abs(difference):.2g}% {'higher' if difference > 0 else 'lower'} as read here"
