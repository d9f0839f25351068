"""The Schaefer model, after Mace (2021): dN/dt = rN(1 − N/K) − FN.

r is the growth rate and F the fishing rate, both per unit time; K is the carrying capacity.
"""

import numpy as np

from msyrun.arrays import Array


def equilibrium_stock(growth: Array, capacity: Array, rate: Array) -> Array:
    """The stock that a constant fishing rate leaves.

    Args:
        growth: r, per unit of time.
        capacity: K, in units of stock.
        rate: F, per unit of time.

    Returns:
        The stock, in the arguments' common shape. It is 0 once F reaches r.
    """
    return capacity * np.maximum(0.0, 1 - rate / growth)


def msy(growth: Array, capacity: Array) -> Array:
    """The largest equilibrium catch, taken at F = r/2 and N = K/2.

    Args:
        growth: r, per unit of time.
        capacity: K, in units of stock.

    Returns:
        Catch per unit of time, in the arguments' common shape.
    """
    return growth * capacity / 4
