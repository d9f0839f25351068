"""The full stock-and-effort system of `fleet`, with movement at a finite speed.

The state is the logarithm of all stocks followed by all efforts, which keeps both positive and
accurate however far they swing. A result that does not converge is NaN.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import integrate, linalg

from msyrun.arrays import Array, solve_each
from msyrun.models.fleet import Totals

# Beyond this ratio of movement to growth, rounding in the movement swamps the growth.
MAX_STIFFNESS = 1e10
MAX_EVALUATIONS = 400_000


class _TooLong(Exception):
    pass


@dataclass(frozen=True)
class FullModel:
    """One fishery. The two movement matrices are generators, already divided by ε."""

    growth: Array
    capacity: Array
    movement: Array
    fleet_movement: Array
    price: float
    catchability: float
    cost: float

    def trajectory(self, stock: Array, effort: Array, times: Array) -> Totals:
        """Totals at rising `times`, starting from positive stocks and efforts by site."""
        return self._totals(np.exp(self._integrate(np.log(np.append(stock, effort)), times)))

    def equilibrium(self, stock: Array, effort: Array) -> Totals:
        """Totals at a stable equilibrium, sought from a positive first guess by site."""
        size = len(stock)
        unfished = self._settle(np.log(stock))
        if np.isnan(unfished).any():
            return self._totals(np.full(2 * size, np.nan))
        gains = self.price * self.catchability * unfished - self.cost
        if linalg.eigvals(self.fleet_movement + np.diag(gains)).real.max() <= 1e-12 * self.cost:
            return self._totals(np.append(unfished, np.zeros(size)))
        return self._totals(self._settle(np.log(np.append(stock, effort))))

    def _totals(self, amounts: Array) -> Totals:
        stock, effort = np.split(amounts, 2)
        catch = self.catchability * stock * effort
        return Totals(stock.sum(axis=0), effort.sum(axis=0), catch.sum(axis=0))

    def _parts(self, state: Array) -> tuple[Array, Array, Array]:
        """The Jacobian of moving, the per-capita local change, and that one's Jacobian.

        A state that holds only stocks has no fleet.
        """
        size, amounts = len(self.growth), np.exp(state)
        stock, effort = amounts[:size], np.append(amounts, np.zeros(size))[size : 2 * size]
        caught, earned = self.catchability * effort, self.price * self.catchability * stock
        crowded = self.growth * stock / self.capacity
        local = np.append(self.growth - crowded - caught, earned - self.cost)
        moving, slope = np.zeros((2, 2 * size, 2 * size))
        moving[:size, :size], moving[size:, size:] = self.movement, self.fleet_movement
        at = np.arange(size)
        slope[at, at], slope[at, size + at], slope[size + at, at] = -crowded, -caught, earned
        used = slice(len(state))
        relative = np.exp(np.minimum(state - state[:, None], 700))
        return moving[used, used] * relative, local[used], slope[used, used]

    def _rates(self, state: Array) -> Array:
        moving, local, _ = self._parts(state)
        return moving.sum(axis=1) + local

    def _jacobian(self, state: Array) -> Array:
        moving, _, slope = self._parts(state)
        return moving - np.diag(moving.sum(axis=1)) + slope

    def _stiffness(self) -> float:
        fastest = max(np.abs(self.movement).max(), np.abs(self.fleet_movement).max())
        return float(fastest / self.growth.min())

    def _integrate(self, start: Array, times: Array) -> Array:
        """States × times."""
        states, budget = np.full((len(start), len(times)), np.nan), iter(range(MAX_EVALUATIONS))

        def rates(time: float, state: Array) -> Array:
            if next(budget, None) is None:
                raise _TooLong
            return self._rates(state)

        if not times[-1]:
            return start[:, None]
        if self._stiffness() > MAX_STIFFNESS:
            return states
        try:
            with warnings.catch_warnings(action="ignore"):
                solution = integrate.solve_ivp(
                    rates,
                    (0, times[-1]),
                    start,
                    method="LSODA",
                    t_eval=times,
                    jac=lambda time, state: self._jacobian(state),
                    rtol=1e-11,
                    atol=1e-11,
                )
        except _TooLong:
            return states
        states[:, : len(solution.t)] = solution.y
        return states

    def _settle(self, state: Array) -> Array:
        """Newton's method, from ever later points along the trajectory if it must."""
        for duration in np.array([10, 100, 1000, 0]) / self.growth.min():
            root = self._newton(state)
            if np.isfinite(root).all() and self._is_stable(root):
                return np.exp(root)
            state = self._integrate(state, np.array([duration]))[:, 0]
            if np.isnan(state).any():
                break
        return np.full(len(state), np.nan)

    def _newton(self, state: Array) -> Array:
        size = len(self.growth)
        for _ in range(60 if self._stiffness() <= MAX_STIFFNESS else 0):
            _, local, slope = self._parts(state)
            residual, jacobian = self._rates(state), self._jacobian(state)
            # Movement cancels exactly from each total, which keeps the system well scaled.
            for first in range(0, len(state), size):
                part = slice(first, first + size)
                share = np.exp(state[part]) / np.exp(state[part]).sum()
                row = first + share.argmax()
                residual[row], jacobian[row] = share @ local[part], share @ slope[part]
                jacobian[row, part] += share * (local[part] - residual[row])
            scale = np.abs(jacobian).max(axis=1)
            step = solve_each((jacobian / scale[:, None])[None], (-residual / scale)[None])[0]
            longest = np.abs(step).max()
            state = np.asarray(state + step / max(1, longest / 2))
            if not longest > 1e-9:
                return state
        return np.full(len(state), np.nan)

    def _is_stable(self, state: Array) -> bool:
        jacobian = self._jacobian(state)
        return bool(linalg.eigvals(jacobian).real.max() < 1e-14 * np.abs(jacobian).max())
