"""gMSY under the paper's exchange by area share.

At the optimum every patch is fished down to the stock at which its marginal growth gᵢ′ equals one
common value ν, as far as 0 ≤ eᵢ ≤ cap allows. Each ν gives one equilibrium, and the best ν solves

    Σ αᵢ (m·gᵢ′ + ν(eᵢ − gᵢ′)) / (m + eᵢ − gᵢ′) = 0,

whose left side rises with ν. Both equations are scalar, so the work is linear in the patches.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, take_rows
from msyrun.models.patches import AreaExchange
from msyrun.solvers.roots import rising_root


@dataclass(frozen=True)
class _Policy:
    """The patches at a given total stock, each fished towards its target."""

    stock: Array
    excess: Array
    recovery: Array
    closed: Array
    on_target: Array
    restoring: Array  # (e − g′)/recovery, and 1 on target


def optimal_rates(patches: AreaExchange, cap: Array) -> tuple[Array, Array]:
    """The best rates, and by how much a fish in each patch is worth more than one landed."""
    largest = patches.largest_total()
    total = patches.capacity.sum(axis=1) / 2

    def optimality(rows: Array, marginal: Array) -> tuple[Array, Array]:
        system, limit, nu = patches.take(rows), take_rows(cap, rows), marginal[:, None]
        target = _target(system, nu)
        settled = _settle(system, limit, target, total[rows])
        total[rows] = np.where(settled > 0, settled, total[rows])
        state = _follow(system, limit, target, settled[:, None])
        m, shares, crowding = system.exchange, system.shares, system.crowding
        carried = np.where(state.on_target | (m == 0), 0, m / state.recovery)
        value = shares * (carried * system.marginal_growth(state.stock) + nu * state.restoring)
        feedback = (shares * state.restoring).sum(axis=1)
        price = (m + np.where(state.closed, 0, limit) - nu) / state.recovery
        curvature = (2 * crowding * (shares * carried) ** 2 * price).sum(axis=1)
        slack = (state.on_target / (2 * crowding)).sum(axis=1)
        return np.where(
            settled == 0, np.inf, value.sum(axis=1)
        ), feedback + curvature * slack / feedback

    marginal = rising_root(
        optimality,
        low=patches.marginal_growth(patches.shares * largest[:, None]).min(axis=1),
        high=patches.exchange[:, 0],
        start=np.zeros(len(total)),
        scale=patches.growth.min(axis=1),
    )[:, None]
    target = _target(patches, marginal)
    state = _follow(patches, cap, target, _settle(patches, cap, target, total)[:, None])
    holding = patches.growth - patches.crowding * target - patches.exchange * state.excess / target
    rates = np.where(state.on_target, np.clip(holding, 0, cap), np.where(state.closed, 0, cap))
    premium = (patches.marginal_growth(state.stock) - marginal) / state.recovery
    return rates, np.where(state.on_target, 0, premium)


def _target(patches: AreaExchange, marginal: Array) -> Array:
    return patches.capacity / 2 * (1 - marginal / patches.growth)


def _follow(patches: AreaExchange, cap: Array, target: Array, total: Array) -> _Policy:
    gap = target - patches.shares * total
    surplus = target * (patches.growth - patches.crowding * target) - patches.exchange * gap
    closed = (surplus < 0) & (target > 0)
    on_target = ~closed & (surplus <= cap * target) & (target > 0)
    rates = np.where(closed, 0, cap)
    stock, excess, recovery = patches.local_balance(rates, total)
    restoring = (rates - patches.marginal_growth(stock)) / recovery
    return _Policy(
        stock=np.where(on_target, target, stock),
        excess=np.where(on_target, gap, excess),
        recovery=recovery,
        closed=closed,
        on_target=on_target,
        restoring=np.where(on_target, 1, restoring),
    )


def _settle(patches: AreaExchange, cap: Array, target: Array, guess: Array) -> Array:
    """The total stock at equilibrium when every patch is fished towards its target."""
    alive = np.flatnonzero(patches.persists(np.where(target > 0, 0, cap)))

    def shortfall(rows: Array, total: Array) -> tuple[Array, Array]:
        rows = alive[rows]
        system = patches.take(rows)
        state = _follow(system, take_rows(cap, rows), take_rows(target, rows), total[:, None])
        return -state.excess.sum(axis=1), (system.shares * state.restoring).sum(axis=1)

    zero, total = np.zeros(len(alive)), np.zeros(len(guess))
    total[alive] = rising_root(shortfall, zero, patches.largest_total()[alive], guess[alive], zero)
    return total
