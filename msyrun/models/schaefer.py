"""The Schaefer model, after Mace (2021): dN/dt = rN(1 − N/K) − FN.

r is the growth rate and F the fishing rate, both per unit time; K is the carrying capacity.
"""

import numpy as np

from msyrun.arrays import Array


def equilibrium_stock(growth: Array, capacity: Array, rate: Array) -> Array:
    """The stock that a constant fishing rate leaves: 0 once the rate reaches the growth rate."""
    stock: Array = capacity * np.maximum(0.0, 1 - rate / growth)
    return stock


def msy(growth: Array, capacity: Array) -> Array:
    """The largest equilibrium catch per unit time, taken at F = r/2 and N = K/2."""
    catch: Array = growth * capacity / 4
    return catch
