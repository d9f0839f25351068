"""Fixed points by Anderson's acceleration or by momentum, for a batch of problems at once."""

from collections.abc import Callable

import numpy as np
import scipy

from msyrun.arrays import Array, ratio, solve_each

MEMORY = 12  # Steps, after which the acceleration starts afresh.
RIDGE = 1e-9  # Late residuals are nearly parallel.
RESTARTS = 3  # By then Newton's method would have been as quick.


def fixed_point(
    step: Callable[[Array], Array],
    start: Array,
    weight: Array | float,
    tolerance: float,
    bounded: Callable[[Array, Array], Array] = lambda extrapolated, plain: extrapolated,
) -> tuple[Array, Array]:
    """Up to `MEMORY` steps along the last axis, each mixed with those before (Anderson 1965).

    Returns the last plain step, and how far that moved.
    """
    tried, batch = start, start.shape[:-1]
    images, residuals = np.empty((2, *batch, MEMORY, start.shape[-1]))
    products = np.empty((*batch, MEMORY, MEMORY))
    for count in range(1, MEMORY + 1):
        image = images[..., count - 1, :] = step(tried)
        residual = residuals[..., count - 1, :] = weight * (image - tried)
        row = (residuals[..., :count, :] @ residual[..., None])[..., 0]
        square = row[..., -1]
        if count == MEMORY or not np.count_nonzero(square > tolerance**2):
            break
        products[..., count - 1, :count] = products[..., :count, count - 1] = row
        products[..., count - 1, count - 1] += RIDGE * square + 1e-30
        mix = _mixture(products[..., :count, :count])
        total = np.add.reduce(mix, axis=-1, keepdims=True)
        tried = ((mix / total)[..., None, :] @ images[..., :count, :])[..., 0, :]
        tried = bounded(np.where(np.isfinite(total), tried, image), image)
    return image, np.sqrt(square)


def with_momentum(
    step: Callable[[Array], Array], start: Array, weight: Array, highest: Array | float, count: int
) -> Array:
    """So many steps, with Nesterov's momentum for the unknowns that have a weight.

    Those stay between 0 and the `highest`. The momentum is dropped when it overshoots (O'Donoghue &
    Candès 2015). This is slower than Anderson's acceleration where that works, but the kinks at
    those limits do not stop it.
    """
    x, ahead, run = start, start, np.zeros(1)
    for _ in range(count):
        new = step(ahead)
        is_onward = np.vecdot(weight * (new - ahead), new - x)[..., None] > 0
        further = np.clip(new + is_onward * run / (run + 3) * (new - x), 0, highest)
        x, ahead, run = new, np.where(weight > 0, further, new), (run + 1) * is_onward
    return x


def _mixture(products: Array) -> Array:
    """Weights, yet to be scaled, under which the residuals cancel best. NaN if there are none."""
    shape, count = products.shape[:-1], products.shape[-1]
    if products.size == count * count:  # NumPy's checks would take longer than one small solve.
        _, mix, failed = scipy.linalg.lapack.dposv(products.reshape(count, count), np.ones(count))
        return np.full(shape, np.nan) if failed else mix.reshape(shape)
    systems = products.reshape(-1, count, count)
    return solve_each(systems, np.ones(systems.shape[:2])).reshape(shape)


def positive_fixed_point(step: Callable[[Array], Array], start: Array, tolerance: float) -> Array:
    """NaN in a row that still moves by more than this share of its start."""
    x, weight = start, ratio(np.ones(1), np.sqrt(np.vecdot(start, start)))[:, None]
    for _ in range(RESTARTS):
        x, error = fixed_point(step, x, weight, tolerance, lambda tried, _: np.maximum(tried, 0))
        if not (error > tolerance).any():
            break
    return np.where(error[:, None] <= tolerance, np.maximum(x, 0), np.nan)
