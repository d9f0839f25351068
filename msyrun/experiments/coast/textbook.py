"""What each stock would yield in one well-stirred tank, for the same R₀ and threshold."""

from collections.abc import Sequence

import numpy as np

from msyrun.arrays import Array
from msyrun.experiments.base import one_row
from msyrun.experiments.coast.landscapes import Landscapes, landscapes, populations
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.life import threshold_of
from msyrun.solvers.textbook import equilibrium, reference_rates

ANY_TARGET = 0.4  # The proxy that it sets is not used.


def textbook_msy(point: CoastParameters, max_efforts: Sequence[float]) -> list[tuple[float, float]]:
    """Each population's MSY within its highest effort, and the effort that gives it."""
    found = landscapes(one_row(point))
    recruits = found.community.recruits(found.settlers)[0].sum(axis=1)
    peaks = []
    for index, threshold in enumerate(np.minimum(thresholds(point, found), 1)):
        life = found.community.coast(index).life_history
        rate = reference_rates(life, threshold, ANY_TARGET, max_efforts[index])["msy_rate"]
        catch = equilibrium(life, threshold, np.array([rate])).catch[0]
        peaks.append((recruits[index] * catch, rate))
    return peaks


def thresholds(point: CoastParameters, found: Landscapes | None = None) -> Array:
    """Each population's replacement threshold, as given or as its settler survival implies."""
    given = [threshold_of(member) for member in populations(one_row(point))]
    if found is None and any(each is None for each in given):
        found = landscapes(one_row(point))
    return np.array(
        [
            _threshold(found, i) if found and each is None else np.ravel(each or 0)[0]
            for i, each in enumerate(given)
        ]
    )


def _threshold(found: Landscapes, population: int) -> float:
    coast = found.community.coast(population)
    retention = coast.dispersal.retention(coast.capacity[0] > 0)
    growth = float(coast.survival[0, 0] * coast.life_history.unfished.eggs[0] * retention)
    return 1 / growth if growth else np.inf
