"""A network's totals as a straight line in the patches that it closes, for a search to climb.

The slopes come from the adjoint. Fishers who crowd a reserve's edge are not foreseen, nor are
diminishing returns. So the forecast is corrected by the networks that have been solved.
"""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array
from msyrun.models.long_run import Balance
from msyrun.solvers.coast.reserves.adjoint import Adjoint
from msyrun.solvers.coast.reserves.judge import Judge

MOST_SCENARIOS, MOST_MARGINS = 4, 6  # The worst and the tightest, which a forecast follows.
BIAS, BY_PATCH, NOISE = 1.0, 0.15, 0.2
OVERSHOOT = 3e-4


@dataclass
class NetworkForecast:
    """Totals as `base` + `worth`·(newly closed patches). The least of the first few is maximised.

    `terms` turns a judge's totals into these. A corrected forecast keeps `spare` in hand.
    """

    base: Array
    worth: Array
    objectives: int
    terms: Array
    spare: Array | float = 0.0

    @classmethod
    def at(
        cls, judge: Judge, closures: Array, totals: Array, balance: Balance, intensity: float
    ) -> "NetworkForecast":
        """Around the network with these closures, which has these totals."""
        adjoint = Adjoint(judge, judge.left_open(closures), balance)
        worth, by_intensity = adjoint.of_closing(intensity), adjoint.of_intensity()
        every = np.eye(len(totals))
        gains, on_stocks = every[judge.gains], every[judge.stock_terms]
        if judge.rules.worst_case:
            gains = gains[totals[judge.gains].argsort(kind="stable")[:MOST_SCENARIOS]]
        else:
            gains = judge.fishery.probability @ gains
        on_stocks = on_stocks[(on_stocks @ totals).argsort(kind="stable")[:MOST_MARGINS]]
        priced = gains
        if judge.rules.chooses_intensity:
            # The intensity keeps these floors, so they cost what it would gain by rising.
            for limit in on_stocks[:1]:
                loss, rise = -limit @ by_intensity, np.maximum(gains @ by_intensity, 0)
                if limit @ totals < loss * max(judge.rules.managed_step or 0, 0.02 * intensity):
                    priced = gains + rise[:, None] / loss * limit
            on_stocks = on_stocks[:0]
        margins = np.vstack([on_stocks, every[judge.stock_terms.stop :]])
        terms, worth = np.vstack([gains, margins]), np.vstack([priced, margins]) @ worth
        # A floor is overshot, or diminishing returns would keep it just out of reach.
        spare = np.zeros(len(terms))
        shortfall = -on_stocks @ totals
        spare[len(gains) :][: len(shortfall)] = (shortfall > 0) * (shortfall / 4 + OVERSHOOT)
        return cls(terms @ totals - worth @ closures, worth, len(gains), terms, spare)

    def corrected(
        self, own: Array, others: Array, totals: Array, weight: Array
    ) -> "NetworkForecast":
        """Fitted by ridge regression to the `totals` of `others`, and exact at its `own` closures.

        An error is put down to a bias on all that is opened, another on all that is closed, the
        patches that differ, and noise that grows with how far the network is.
        """
        is_solved = np.isfinite(totals).all(axis=1)
        change = others[is_solved] * 1.0 - own
        errors = totals[is_solved] @ self.terms.T - self.base - others[is_solved] @ self.worth.T
        moved = np.column_stack([(change * own) @ weight, (change * ~own) @ weight])
        causes = weight * (BIAS * np.where(own, moved[:, :1], moved[:, 1:]) + BY_PATCH * change)
        noise = np.diag((NOISE * np.abs(moved).sum(axis=1)) ** 2 + 1e-9)
        correction = np.linalg.solve(causes @ change.T + noise, errors).T @ causes
        base = self.base - correction @ own - self.spare
        return replace(self, base=base, worth=self.worth + correction)
