"""One step d of the polish: a quadratic programme that is diagonal but for a few constraints.

    maximise  minₛ(leadₛ + gₛ·d) − ½Σbᵢdᵢ²   with   aₖ·d ≥ neededₖ   and   low ≤ d ≤ high

At weights θ for the outcomes and prices ω for the floors, each dᵢ is (θg + ωa)ᵢ/bᵢ, clipped. So
only the dual is searched: it is convex, piecewise quadratic and small.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.community import summed
from msyrun.solvers.roots import rising_root

MAX_NEWTON_STEPS = 30  # One for each change in which efforts are at their limits.
RIDGE = 1e-11  # Similar scenarios have nearly the same gradient, which makes the dual singular.
LINE_SEARCH_HALVINGS = 40  # Of its logarithm.
SETTLED = 1e-13  # In effort: rounding.
REACHABLE = 0.99  # Of what closing everything is expected to add.


@dataclass(frozen=True)
class QuadraticStep:
    """Rows are landscapes. `needed` is −∞ for a term whose floor is 0."""

    lead: Array
    profit_slope: Array
    needed: Array
    kept_slope: Array
    curvature: Array
    low: Array
    high: Array

    def solve(self, weight: Array, price: Array) -> tuple[Array, Array, Array]:
        """The step, the weights and the prices, starting from the last ones."""
        floored = np.flatnonzero((self.needed > -np.inf).any(axis=0))
        is_single = weight.shape[1] == 1
        weight, start, price = weight.copy(), price, np.zeros(price.shape)
        if is_single and len(floored) == 1:
            price[:, floored[0]] = self._only_price(floored[0])
        elif len(floored) or not is_single:
            for row in range(len(weight)):
                weight[row], price[row] = self._all_multipliers(row, weight[row], start[row])
        slope = summed(weight[..., None] * self.profit_slope)
        if len(floored):
            slope = slope + summed(price[..., None] * self.kept_slope)
        return np.clip(slope / self.curvature, self.low, self.high), weight, price

    def _only_price(self, term: int) -> Array:
        """With one multiplier the dual is a root, which all landscapes find together."""
        profit, kept = self.profit_slope[:, 0], self.kept_slope[:, term]

        def surplus(rows: Array, price: Array) -> tuple[Array, Array]:
            free = (profit[rows] + price[:, None] * kept[rows]) / self.curvature[rows]
            step = np.clip(free, self.low[rows], self.high[rows])
            rise = ((step == free) * kept[rows] ** 2 / self.curvature[rows]).sum(axis=1)
            return np.vecdot(kept[rows], step) - self.needed[rows, term], rise

        price = np.zeros(len(profit))
        binding = np.flatnonzero(surplus(np.arange(len(price)), price)[0] < 0)
        if len(binding):
            closes_all = ratio(profit - self.curvature * self.low, -kept).max(axis=1)[binding]
            high, zero = np.maximum(closes_all, 0), price[binding]
            price[binding] = rising_root(
                lambda rows, x: surplus(binding[rows], x),
                zero,
                high,
                np.minimum(high / 2, 0.1),
                zero + 1e-3,
            )
        return price

    def _all_multipliers(self, row: int, weight: Array, price: Array) -> tuple[Array, Array]:
        """Newton's method on the dual, with an exact line search."""
        curvature, low, high = self.curvature[row], self.low[row], self.high[row]
        slopes, constants = self.profit_slope[row], self.lead[row]
        floored = np.flatnonzero(self.needed[row] > -np.inf)
        if len(floored):
            kept = self.kept_slope[row, floored]
            needed = np.minimum(self.needed[row, floored], REACHABLE * kept @ low)
            slopes, constants = np.vstack([slopes, kept]), np.append(constants, -needed)
        y, is_weight = np.append(weight, price[floored]), np.arange(len(slopes)) < len(weight)
        if not np.isfinite(slopes.sum() + y.sum()):
            return weight, price
        ridge = RIDGE * (slopes**2 / curvature).sum(axis=1) + 1e-200
        for _ in range(MAX_NEWTON_STEPS):
            free = y @ slopes / curvature
            step = np.clip(free, low, high)
            root = slopes * np.sqrt((step == free) / curvature)
            move = _on_simplex(root, ridge, constants + slopes @ step, y, is_weight) - y
            push = move @ slopes / curvature
            if not np.isfinite(push @ push):  # Floors that no step can meet have no finite price.
                break
            share = _line_search(float(move @ constants), free, push, curvature, low, high)
            y = np.maximum(y + share * move, 0)
            if np.abs(np.clip(free + share * push, low, high) - step).max() < SETTLED and _is_small(
                share * move, y
            ):
                break
        price = np.zeros(len(price))
        price[floored] = y[~is_weight]
        return y[is_weight] / y[is_weight].sum(), price


def _is_small(move: Array, y: Array) -> bool:
    return bool((np.abs(move) <= 1e-6 * y).all())


def _line_search(
    constant: float, free: Array, push: Array, curvature: Array, low: Array, high: Array
) -> float:
    """The share of a move at which the dual stops falling. It may be tiny."""

    def rise(share: float) -> float:
        return constant + float((push * curvature) @ np.clip(free + share * push, low, high))

    if not (descent := -rise(0)) > 0:
        return 0
    short, long = 0.0, 1.0
    if rise(long) <= 1e-6 * descent:
        return long
    for _ in range(LINE_SEARCH_HALVINGS):
        middle = np.sqrt(short * long) if short else long / 16
        short, long = (middle, long) if rise(middle) < 0 else (short, middle)
        if short > (1 - 1e-6) * long:
            break
    return long


def _on_simplex(root: Array, ridge: Array, slope: Array, start: Array, is_weight: Array) -> Array:
    """The y ≥ 0 that minimises slope·e + ½e·(root·rootᵀ + ridge)e, where e = y − start.

    The weights keep their sum. This is the primal active-set method.
    """
    y, is_free = start.copy(), start > 0
    scale = 1 / np.sqrt((root**2).sum(axis=1) + ridge)
    for _ in range(3 * len(y) + 10):  # Each variable enters or leaves only a few times.
        gradient = slope + root @ ((y - start) @ root) + ridge * (y - start)
        free = np.flatnonzero(is_free)
        size, total = scale[free], scale[free] * is_weight[free]
        scaled = root[free] * size[:, None]
        system = np.zeros((len(free) + 1, len(free) + 1))
        system[:-1, :-1] = scaled @ scaled.T + np.diag(ridge[free] * size**2)
        system[-1, :-1] = system[:-1, -1] = total / total.max()
        *solved, level = np.linalg.solve(system, np.append(-gradient[free] * size, 0))
        move = np.array(solved) * size
        if is_weight[free].sum() == 1:  # Rounding must not move the only weight.
            move[is_weight[free]] = 0
        room = np.where(move < 0, -y[free] / np.minimum(move, -1e-300), np.inf)
        y[free] = np.maximum(y[free] + min(1, room.min()) * move, 0)
        if room.min() < 1:
            y[free[room.argmin()]], is_free[free[room.argmin()]] = 0, False
            continue
        gradient = slope + root @ ((y - start) @ root) + ridge * (y - start)
        pull = np.where(is_free, 0, (gradient + is_weight * level / total.max()) * scale)
        if pull.min() >= -1e-13 * np.abs(gradient * scale)[is_free].max():
            break
        is_free[pull.argmin()] = True
    return y
