"""An open-access fleet on L sites, in closed form (Bravo de la Parra, Poggiale & Auger 2023).

    dNᵢ/dt = (MN)ᵢ/ε + rᵢNᵢ(1 − Nᵢ/Kᵢ) − qEᵢNᵢ,      dEᵢ/dt = (μE)ᵢ/ε + pqEᵢNᵢ − cEᵢ

N is stock, E effort, p price, q catchability and c the cost of effort, which the manager sets.
As ε → 0 stock and fleet keep the stationary shares u and v, and the sites act as one.
Sites run along the last axis.
"""

from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models import mixing


class Totals(NamedTuple):
    """Totals over all sites. `catch` is per unit time."""

    stock: Array
    effort: Array
    catch: Array


class OneSite(NamedTuple):
    """The aggregated fishery: r̄, K̄ and q̄."""

    growth: Array
    capacity: Array
    catchability: Array

    def best_cost(self, price: Array) -> Array:
        return price * self.catchability * self.capacity / 2

    def equilibrium(self, price: Array, cost: Array) -> Totals:
        """There is no effort where even the unfished stock cannot repay the cost."""
        pays = cost < price * self.catchability * self.capacity
        stock = np.where(pays, ratio(cost, price * self.catchability), self.capacity)
        rate = self.growth * (1 - stock / self.capacity)
        return Totals(stock, ratio(rate, self.catchability), rate * stock)


def aggregated(
    growth: Array, capacity: Array, stock_shares: Array, fleet_shares: Array, catchability: Array
) -> OneSite:
    """The one site that fast movement makes of several.

    Args:
        growth: r by patch, per unit of time. Patches run along the last axis.
        capacity: K by patch, in units of stock.
        stock_shares: u by patch, summing to 1.
        fleet_shares: v by patch, summing to 1.
        catchability: q, per unit of effort and of time, without the last axis.

    Returns:
        r̄, K̄ and q̄, without the last axis.
    """
    overlap = (stock_shares * fleet_shares).sum(axis=-1)
    return OneSite(*mixing.aggregate(growth, capacity, stock_shares), catchability * overlap)


def isolated_catch(growth: Array, capacity: Array, break_even: Array) -> Array:
    """Each unconnected site's catch when fishing pays above the stock `break_even` = c/(pq)."""
    return growth * break_even * np.maximum(0, 1 - break_even / capacity)


def isolated_optimum(growth: Array, capacity: Array) -> tuple[Array, Array]:
    """The best that unconnected sites yield under one cost.

    Only the k richest sites are fished, so this is the best of the published formula over k.

    Args:
        growth: r by patch, per unit of time. Patches run along the last axis.
        capacity: K by patch, in units of stock.

    Returns:
        The total catch per unit of time, and the stock c/(pq) at which fishing then breaks even,
        both without the last axis.
    """
    richest_first = np.argsort(-capacity, axis=-1)
    total, crowding = (
        np.take_along_axis(values, richest_first, -1).cumsum(axis=-1)
        for values in (growth, growth / capacity)
    )
    catch = total**2 / (4 * crowding)
    best = catch.argmax(axis=-1)[..., None]
    return catch.max(axis=-1), np.take_along_axis(total / (2 * crowding), best, -1)[..., 0]


def isolated_yield_published(growth: Array, capacity: Array) -> Array:
    """Eqs. 11 and 21, which count a site too poor to fish as a negative catch.

    Args:
        growth: r by patch, per unit of time. Patches run along the last axis.
        capacity: K by patch, in units of stock.

    Returns:
        Catch per unit of time, without the last axis.
    """
    return growth.sum(axis=-1) ** 2 / (4 * (growth / capacity).sum(axis=-1))
