"""gMSY under any movement matrix, by a primal-dual interior-point method.

    maximise Σhᵢ   subject to   t = g(x) + Mx − h ≥ 0,   h ≥ 0,   s = x − h/cap ≥ 0

h is the catch and t the discards, which vanish at the optimum. The multipliers of the three
constraints are p = 1 + u − w/cap, u and w.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, add_diagonal, solve_each
from msyrun.models.patches import MatrixExchange

MAX_STEPS = 200


@dataclass(frozen=True)
class _Iterate(Rows):
    h: Array
    s: Array
    u: Array
    w: Array
    t: Array

    def premium(self, cap: Array) -> Array:
        return self.u - self.w / cap

    def stock(self, cap: Array) -> Array:
        return self.s + self.h / cap


def optimal_rates(patches: MatrixExchange, cap: Array, unfished: Array) -> tuple[Array, Array]:
    """The best rates, and by how much a fish in each patch is worth more than one landed.

    Every patch must hold some `unfished` stock. The caller checks the result against a bound.
    """
    pace = np.minimum(patches.growth, cap)
    weight = unfished * pace
    point = _Iterate(
        weight / 4, unfished / 2 - weight / (4 * cap), np.ones(pace.shape), pace / 2, weight / 4
    )
    centring = np.full((len(pace), 1), 0.5)
    active = np.arange(len(pace))
    for _ in range(MAX_STEPS):
        now, limit = point.take(active), cap[active]
        products = now.h * now.u + now.s * now.w + now.t * (1 + now.premium(limit))
        duality = (products / weight[active]).mean(axis=1, keepdims=True) / 3
        target = centring[active] * duality * weight[active]
        move = _newton_step(patches.take(active), limit, now, target, unfished[active])
        pairs = [
            (now.h, move.h),
            (now.s, move.s),
            (now.u, move.u),
            (now.w, move.w),
            (now.t, move.t),
        ]
        price = (1 + now.premium(limit), move.premium(limit))
        steepest = np.max(
            [(-change / value).max(axis=1) for value, change in [*pairs, price]], axis=0
        )
        length = (0.95 / np.maximum(steepest, 0.95))[:, None]
        moved = _Iterate(*(value + length * change for value, change in pairs))
        valid = np.isfinite(length[:, 0])
        point.put(active[valid], moved.take(valid))
        centring[active] = np.clip((1 - length) ** 2, 0.1, 0.8)
        active = active[valid & (duality[:, 0] > 1e-18)]
        if not len(active):
            break
    stock = point.stock(cap)
    rates = np.where(point.h < 1e-9 * pace * stock, 0, point.h / stock)
    emptied = (point.s < 1e-9 * stock) | (stock < 1e-13 * unfished)
    return np.where(emptied, cap, rates), point.premium(cap)


def _newton_step(
    patches: MatrixExchange, cap: Array, now: _Iterate, target: Array, scale: Array
) -> _Iterate:
    stock, premium = now.stock(cap), now.premium(cap)
    price, slope, crowding = 1 + premium, patches.marginal_growth(stock), patches.crowding
    moving = (patches.movement @ stock[..., None])[..., 0]
    imbalance = stock * (patches.growth - crowding * stock) + moving - now.h - target / price
    stationarity = price * slope + patches.gain_from_moving(premium) + now.w

    # Eliminating h, t, u and w leaves a system in x and p. Reducing it further would square m.
    a, b = now.u / now.h, now.w / now.s
    pull_u, pull_w = target / now.h - now.u, target / now.s - now.w
    stiffness = a + b / cap / cap
    pull, link = pull_u - pull_w / cap, b / cap / stiffness
    jacobian = add_diagonal(patches.movement, slope - link)
    count, size = stock.shape
    system = np.zeros((count, 2 * size, 2 * size))
    system[:, :size, :size] = jacobian * scale[:, None, :] / scale[:, :, None]
    system[:, size:, size:] = jacobian.transpose(0, 2, 1)
    index = np.arange(size)
    system[:, index, size + index] = (1 / stiffness + now.t / price) / scale
    system[:, size + index, index] = -(2 * crowding * price + a * b / stiffness) * scale
    sides = np.hstack(
        [(pull / stiffness - imbalance) / scale, -stationarity - pull_w - link * pull]
    )
    largest = np.abs(system).max(axis=2)
    system /= largest[..., None]
    solution = solve_each(system, sides / largest)

    dx, dp = solution[:, :size] * scale, solution[:, size:]
    dh = (pull - dp) / stiffness + link * dx
    ds = (a * dx - (pull - dp) / cap) / stiffness
    return _Iterate(dh, ds, pull_u - a * dh, pull_w - b * ds, (target - now.t * dp) / price - now.t)
