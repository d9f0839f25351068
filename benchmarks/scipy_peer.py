"""Two patches the plain way: a root finder inside an optimiser, one point at a time."""

import numpy as np
from scipy import optimize

MAX_HARVEST = 20


def maximum_yields(quality_ratio: float, exchange: float, alpha: float) -> tuple[float, float]:
    """uMSY and gMSY, with r = 1."""
    share = np.array([alpha, 1 - alpha])
    capacity = share * [100 / quality_ratio, 100]

    def catch(rates: np.ndarray) -> float:
        def change(stock: np.ndarray) -> np.ndarray:
            moving = exchange * (share * stock.sum() - stock)
            return stock * (1 - stock / capacity - rates) + moving

        return float(rates @ optimize.root(change, 100 * share, tol=1e-12).x)

    uniform = optimize.minimize_scalar(lambda rate: -catch(np.full(2, rate)), bounds=(0, 1))
    by_patch = optimize.minimize(
        lambda rates: -catch(rates),
        np.full(2, uniform.x),
        method="SLSQP",
        bounds=[(0, MAX_HARVEST)] * 2,
        options={"ftol": 1e-10},
    )
    return -uniform.fun, -by_patch.fun
