"""Pope's approximation, turned into the continuous rates that have the same effect.

Pope (1972) takes a share U·s of each age at once, in the middle of the season. That leaves as many
fish as the rate −ln(1 − U·s) does, and the weights are adjusted so that the catch is the same too.
This is exact at one harvest rate U, for which that of the assessment's MSY is taken.
"""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.baranov import exposure


def as_continuous(columns: dict[str, Array], seasons: Array, most: float) -> dict[str, Array]:
    """An F of 1 then takes the share `most` of the most fished row. `seasons` are by row."""
    dead = seasons * (columns["selectivity"] + columns["discard_selectivity"])
    natural, taken = seasons * columns["natural_mortality"], most * dead / dead.max()
    fishing = -np.log1p(-taken)
    heavier = ratio(taken * np.exp(-natural / 2), fishing * exposure(natural + fishing))
    factors = dict.fromkeys(("selectivity", "discard_selectivity"), ratio(fishing, dead))
    factors |= dict.fromkeys(("catch_weight", "discard_weight"), np.where(dead > 0, heavier, 1))
    return columns | {name: columns[name] * factor for name, factor in factors.items()}
