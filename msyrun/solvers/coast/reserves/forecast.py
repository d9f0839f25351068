"""A network's totals as a straight line in the patches that it closes, for a search to climb."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio

MOST_SCENARIOS, MOST_MARGINS = 4, 6  # The worst and the tightest, which a forecast follows.
OVERSHOOT = 3e-4
FLAT, NUDGE = 0.02, 1e-9


@dataclass
class NetworkForecast:
    """Totals as `base` + `worth`·(newly closed patches). The least of the first few is maximised.

    `terms` turns a judge's totals into these. A corrected forecast keeps `spare` in hand. With a
    `retuning`, the totals are those at one intensity, which that may then change.
    """

    base: Array
    worth: Array
    objectives: int
    terms: Array
    spare: Array | float = 0.0
    retuning: "Retuning | None" = None

    def corrected(
        self,
        own: Array,
        others: Array,
        totals: Array,
        covariance: Callable[[Array], Array],
        noise: Array,
    ) -> "NetworkForecast":
        """Fitted by ridge regression to the `totals` of `others`, and exact at its `own` closures.

        Args:
            own: The closures that the forecast was made at.
            others: Networks × patches: those of networks that have been solved.
            totals: Theirs, as the judge gives them.
            covariance: Multiplies each row by the covariance of the errors in the patches' worth.
            noise: By patch: what a difference there adds to the error that no line can follow.
        """
        is_solved = np.isfinite(totals).all(axis=1)
        change = others[is_solved] * 1.0 - own
        errors = totals[is_solved] @ self.terms.T - self.base - others[is_solved] @ self.worth.T
        causes, variance = covariance(change), np.diag((np.abs(change) @ noise) ** 2 + 1e-9)
        correction = np.linalg.solve(causes @ change.T + variance, errors).T @ causes
        base = self.base - correction @ own - self.spare
        return replace(self, base=base, worth=self.worth + correction)


class Retuning(NamedTuple):
    """A change δ in the intensity, from `low` to `high`, adds `slope`·δ + `bend`·δ² to each."""

    slope: Array
    bend: Array
    low: float
    high: float

    def applied(self, terms: Array, objectives: int) -> Array:
        """At the best δ that keeps the margins, as far as their slopes tell."""
        slope, bend = self.slope, np.minimum(self.bend[0], -1e-12)
        at_zero = -terms[..., objectives:] * ratio(np.ones(1), rising := slope[objectives:])
        low = at_zero.max(axis=-1, where=rising > FLAT, initial=self.low)
        high = at_zero.min(axis=-1, where=rising < -FLAT, initial=self.high)
        change = np.clip(
            np.clip(-slope[0] / bend / 2, low + NUDGE, high - NUDGE), self.low, self.high
        )[..., None]
        return terms + change * (slope + change * self.bend * (np.arange(len(slope)) < objectives))


def followed(totals: Array, gains: slice, tuned: slice, probability: Array | None) -> list[Array]:
    """Rows that pick from the totals: the objectives, the tightest tuned margins, and the rest.

    Without a `probability`, the objectives are the worst scenarios.
    """
    every = np.eye(len(totals))
    worst = every[gains][totals[gains].argsort(kind="stable")[:MOST_SCENARIOS]]
    tightest = every[tuned][totals[tuned].argsort(kind="stable")[:MOST_MARGINS]]
    return [
        worst if probability is None else probability @ every[gains],
        tightest,
        every[tuned.stop :],
    ]


def overshoot(objectives: int, margins: Array, terms: int) -> Array:
    """What to keep spare, or diminishing returns would keep a floor just out of reach."""
    spare = (margins < 0) * (OVERSHOOT - margins / 4)
    return np.pad(spare, (objectives, terms - objectives - len(margins)))
