"""Logistic patches joined by movement (Takashina & Mougi 2015, Eqs. 2 and 5).

    dxᵢ/dt = gᵢ(xᵢ) − eᵢxᵢ + (Mx)ᵢ,      gᵢ(x) = rᵢx − cᵢx²,      cᵢ = rᵢ/(aᵢKᵢ)

x is stock, e the harvest rate, r the growth rate and aK the carrying capacity (area times
habitat quality). In the paper (Mx)ᵢ = m(αᵢΣx − xᵢ), α being area shares.

Arrays are points × patches. An equilibrium is the one that a stock present in every patch
settles at. A point whose iteration does not converge gets NaN.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, add_diagonal, solve_each, take_rows

MAX_NEWTON_STEPS = 200
# Extra harvest, as a share of r: clear of rounding, and far below any tolerance.
PAST_THE_BRINK = 1e-12


@dataclass(frozen=True)
class Patches(Rows, ABC):
    """A batch of patch systems."""

    growth: Array
    capacity: Array

    @property
    def crowding(self) -> Array:
        return self.growth / self.capacity

    def marginal_growth(self, stock: Array) -> Array:
        return self.growth * (1 - 2 * stock / self.capacity)

    @abstractmethod
    def equilibrium(self, rates: Array, ceiling: Array | None = None) -> Array:
        """Stocks under harvest `rates`. A known `ceiling` on their total may speed this up."""

    @abstractmethod
    def stock_response(self, stock: Array, rates: Array) -> Array:
        """The rise in total equilibrium stock for each unit of steady inflow to a patch."""

    @abstractmethod
    def gain_from_moving(self, prices: Array) -> Array:
        """Mᵀp: the rate at which a fish in each patch gains value by moving."""


@dataclass(frozen=True)
class AreaExchange(Patches):
    """The paper's exchange: fish leave at one rate, and resettle by area.

    Args:
        growth: r, points × patches, per unit of time.
        capacity: Area times quality, points × patches, in units of stock.
        shares: Each patch's share of the area, points × patches.
        exchange: m, points × 1, per unit of time.
    """

    shares: Array
    exchange: Array

    def local_balance(self, rates: Array | float, total: Array) -> tuple[Array, Array, Array]:
        """Each patch's equilibrium while the total stock is held at `total` (points × 1).

        Returns the stock x, its excess x − αΣx, and the rate at which it recovers from a
        disturbance. Each has its own formula, since subtracting loses all digits at large m.
        """
        crowding, even = self.crowding, self.shares * total
        net = self.growth - rates
        local = net - self.exchange
        inflow = self.exchange * even
        recovery = np.sqrt(local * local + 4 * crowding * inflow) + 1e-300
        stock = _larger_root(crowding, -local, inflow, recovery)
        crowded = crowding * even
        excess = _larger_root(crowding, 2 * crowded - local, even * (net - crowded), recovery)
        return stock, excess, recovery

    def persists(self, rates: Array) -> Array:
        """Whether a small stock grows."""
        net = self.growth - rates
        drain = self.exchange - net
        self_sustaining = (drain <= 0) & (net > 0)
        returns = self.shares * net / np.where(drain > 0, drain, np.inf)
        return self_sustaining.any(axis=1) | (returns.sum(axis=1) > 0)

    def largest_total(self) -> Array:
        """No equilibrium is denser than the best habitat."""
        return (self.capacity / self.shares).max(axis=1)

    def equilibrium(self, rates: Array, ceiling: Array | None = None) -> Array:
        # The summed excess is concave in the total, so Newton's method from above cannot miss.
        total = np.where(
            self.persists(rates), self.largest_total() if ceiling is None else ceiling, 0
        )
        active = np.flatnonzero(total > 0)
        system, harvest = self.take(active), take_rows(rates, active)
        for _ in range(MAX_NEWTON_STEPS):
            stock, excess, recovery = system.local_balance(harvest, total[active, None])
            residual = excess.sum(axis=1)
            step = residual / system.feedback(stock, harvest, recovery)
            total[active] += step
            settled = (np.abs(step) <= 1e-10 * total[active]) | (
                np.abs(residual) <= 1e-15 * np.abs(excess).sum(axis=1)
            )
            if settled.all():
                break
            if settled.any():
                going = np.flatnonzero(~settled)
                active = active[going]
                system = system.take(going)
                harvest = take_rows(harvest, going)
        else:
            total[active] = np.nan
        return self.local_balance(rates, total[:, None])[0]

    def feedback(self, stock: Array, rates: Array, recovery: Array) -> Array:
        """1 − d(Σx)/d(total): how strongly the total returns to its equilibrium."""
        restoring = np.where(self.exchange > 0, (rates - self.marginal_growth(stock)) / recovery, 1)
        return (self.shares * restoring).sum(axis=1)

    def stock_response(self, stock: Array, rates: Array) -> Array:
        recovery = np.maximum(self.exchange + rates - self.marginal_growth(stock), 1e-300)
        return 1 / (recovery * self.feedback(stock, rates, recovery)[:, None])

    def gain_from_moving(self, prices: Array) -> Array:
        return self.exchange * ((self.shares * prices).sum(axis=1, keepdims=True) - prices)


def _larger_root(a: Array, b: Array, c: Array, root: Array) -> Array:
    """The larger solution of ax² + bx = c, given root = √(b² + 4ac), without cancellation."""
    both = np.abs(b) + root
    return np.where(b > 0, 2 * c / both, both / (2 * a))


@dataclass(frozen=True)
class MatrixExchange(Patches):
    """Any exchange between patches.

    Args:
        growth: r, points × patches, per unit of time.
        capacity: Area times quality, points × patches, in units of stock.
        movement: Points × patches × patches: a `mixing.generator` for each point.
    """

    movement: Array

    def _restoring(self, stock: Array, rates: Array) -> Array:
        return add_diagonal(-self.movement, rates - self.marginal_growth(stock))

    def equilibrium(self, rates: Array, ceiling: Array | None = None) -> Array:
        stock = self._descend(rates)
        # Round numbers can put patches exactly on the brink of dying out, where Newton's matrix is
        # singular. They are empty there, as they are just past it.
        stuck = np.flatnonzero(np.isnan(stock).any(axis=1))
        if len(stuck):
            system = self.take(stuck)
            stock[stuck] = system._descend(rates[stuck] + PAST_THE_BRINK * system.growth)
        return stock

    def _descend(self, rates: Array) -> Array:
        # The first Newton step lands above the equilibrium and the others descend to it.
        stock = np.array(self.capacity, dtype=float)
        active, system = np.arange(len(stock)), self
        for count in range(MAX_NEWTON_STEPS):
            old = stock[active]
            new = solve_each(system._restoring(old, rates[active]), system.crowding * old**2)
            stock[active] = new = np.where(new < 1e-30 * system.capacity, 0, new)
            fall, noise = old - new, 1e-14 * system.capacity
            converged = (np.abs(fall) <= 1e-10 * new + noise).all(axis=1)
            # Under stiff movement, rounding ends the descent before the tolerance does.
            at_rounding = (count > 0) & (fall.sum(axis=1) <= 0)
            at_rounding &= (np.abs(fall) <= 1e-7 * (new + system.capacity)).all(axis=1)
            going = ~(converged | at_rounding | np.isnan(new).any(axis=1))
            if not going.any():
                return stock
            if not going.all():
                active, system = active[going], system.take(going)
        stock[active] = np.nan
        return stock

    def stock_response(self, stock: Array, rates: Array) -> Array:
        return solve_each(self._restoring(stock, rates).transpose(0, 2, 1), np.ones(stock.shape))

    def gain_from_moving(self, prices: Array) -> Array:
        return (prices[:, None, :] @ self.movement)[:, 0]
