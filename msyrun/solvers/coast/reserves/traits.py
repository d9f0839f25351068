"""What closing each patch would do, in a few traits that a forecast can be fitted to.

A closure displaces each fleet's revenue and costs, and lets each stock spawn more, where eggs are
worth more or less. What those traits are worth along a path is learnt from the networks that were
tried. So is what they leave out, as effects that the patches of a block share, for blocks of every
size.
"""

import numpy as np
import scipy

from msyrun.arrays import Array, ratio
from msyrun.models.lattice import Lattice
from msyrun.models.outcome import Equilibrium

BY_BLOCK, NOISE = 0.15, 0.01  # Beside an effect of 1 for a trait.


class Traits:
    """From the long run `around` some network, and the `unprotected` one without new reserves."""

    def __init__(
        self, around: Equilibrium, unprotected: Equilibrium, weight: Array, lattice: Lattice
    ) -> None:
        fishery, patches = unprotected.fishery, np.arange(len(weight))
        revenue = (unprotected.fleets.price * unprotected.catches)[0].sum(axis=1)
        unfished = unprotected.community.life_histories.per_recruit(np.zeros((1, 1, 1))).eggs
        spared = (unfished - unprotected.eggs_per_recruit) * unprotected.recruits
        eggs = [
            fishery.landed(spared * worth, unprotected.effort) for worth in (1, around.egg_value)
        ]
        by_stock = np.reshape(eggs, (2, -1, fishery.stocks, len(patches))).sum(axis=1)
        self._traits = _shares(
            np.vstack([revenue, unprotected.costs.sum(axis=1), weight, *by_stock])
        )
        stake = 0.8 * _shares(revenue.sum(axis=0)) + 0.2 * weight
        blocks = (
            np.unique((lattice.cell >> doubling) @ [lattice.shape[1], 1], return_inverse=True)[1]
            for doubling in range(max(lattice.shape).bit_length())
        )
        by_block = [scipy.sparse.csr_array((stake, (each, patches))) for each in blocks]
        self._blocks, self.noise = BY_BLOCK * scipy.sparse.vstack(by_block), NOISE * stake

    def covariance(self, change: Array) -> Array:
        """Each row times the covariance of the patches' worth."""
        return change @ self._traits.T @ self._traits + change @ self._blocks.T @ self._blocks


def _shares(by_patch: Array) -> Array:
    known = np.nan_to_num(by_patch)
    return ratio(known, np.abs(known).sum(axis=-1, keepdims=True))
