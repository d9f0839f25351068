"""Good and bad years, and the chance that the stocks are rebuilt in time.

Futures are `Accounts` by year whose batch runs over the futures. Only those totals are kept.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.fishers import Fishers
from msyrun.models.package import Package
from msyrun.models.per_recruit import PerRecruit
from msyrun.models.start import Start
from msyrun.models.year import path
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.floors import EGGS, ROUNDING

BATCH = 2**17  # About so many subpopulations are followed at once.


class Noise(NamedTuple):
    """The first two are by population. A stock has the same draws in every scenario."""

    sigma: tuple[float, ...]
    autocorrelation: tuple[float, ...]
    stocks: int
    drawn: int
    seed: int

    @property
    def is_any(self) -> bool:
        return any(self.sigma)

    @property
    def futures(self) -> range:
        return range(self.drawn if self.is_any else 1)

    def luck(self, futures: Sequence[int], years: int) -> Array:
        """Years × futures × populations: exp(ε − σ²/2).

        Each future depends on its number alone. Mirrored pairs of them steady a chance.
        """
        pairs = (np.random.default_rng([self.seed, each // 2]) for each in futures)
        draws = np.stack([each.standard_normal((years, self.stocks)) for each in pairs], axis=1)
        draws = np.tile(
            draws * np.c_[1 - 2 * (np.array(futures) % 2)], len(self.sigma) // self.stocks
        )
        sigma, carried = np.array(self.sigma), np.array(self.autocorrelation)
        for year in range(1, years):
            draws[year] = carried * draws[year - 1] + np.sqrt(1 - carried**2) * draws[year]
        return np.exp(sigma * draws - sigma**2 / 2)


def futures_of(
    start: Start, fishers: Fishers, package: Package, noise: Noise, years: int, which: Sequence[int]
) -> Accounts:
    """Of one package, on one landscape."""
    fishing, parts = start.fishing(fishers, package), []
    # Efforts that are solved for within a year need all the digits.
    if noise.is_any and package.catch_limit is None and (fishers.has_habits or not fishers.moves):
        start = start.in_single_precision
    batches = np.clip(round(len(which) * fishing.unfished.size / BATCH), 1, len(which))
    for batch in np.array_split(which, batches):
        luck = noise.luck(batch.tolist(), years)
        each = fishing.take(np.zeros(luck.shape[1], dtype=int))
        parts.append(Accounts.by_year(islice(path(each, start, luck=luck), years), package.closed))
    return joined(parts)


def joined(parts: Sequence[Accounts]) -> Accounts:
    revenues, landings = np.concatenate([(each.revenues, each.landings) for each in parts], axis=2)
    costs = np.concatenate([each.costs for each in parts], axis=1)
    stocks = PerRecruit(*np.concatenate([each.stocks for each in parts], axis=2))
    return replace(parts[0], revenues=revenues, landings=landings, costs=costs, stocks=stocks)


def chance_of(happens: Array, probability: Array) -> Array:
    """Over the futures and the scenarios, which are the last two axes."""
    return happens.mean(axis=-2) @ probability


def point_of(values: Array, probability: Array, chance: float) -> Array:
    """Likewise, the highest value that is reached with at least this chance."""
    flat = values.reshape(*values.shape[:-2], -1)
    weights = np.resize(probability, flat.shape[-1]) / values.shape[-2]
    return -np.quantile(-flat, chance * (1 - 1e-9), axis=-1, weights=weights, method="inverted_cdf")


class Deadline(NamedTuple):
    """In its `year`, the populations must have their `targets` of eggs, with a chance."""

    year: int
    confidence: float
    targets: tuple[float, ...]
    name: str = "rebuild_by"

    def _margins(self, years: Accounts) -> Array:
        """Years × batch × scenarios: by how much of its target the weakest stock exceeds that."""
        shares, targets = np.nan_to_num(years.shares(EGGS)), np.array(self.targets)
        margins = np.where(targets > 0, ratio(shares, targets) - 1, np.inf)
        return margins.reshape(*shares.shape[:2], len(years.probability), -1).min(axis=3)

    def margin(self, futures: Accounts) -> float:
        """It is 0 where the chance is just enough."""
        margins = self._margins(futures)[self.year - 1]
        return float(point_of(margins, futures.probability, self.confidence))

    def margins_without_noise(self, years: Accounts) -> Array:
        """The same for each of a batch of packages."""
        margins = self._margins(years)[self.year - 1, :, None]
        return point_of(margins, years.probability, self.confidence)

    def chances(self, futures: Accounts) -> Array:
        """By year."""
        return chance_of(self._margins(futures) >= -ROUNDING, futures.probability)

    def chance_in_time(self, futures: Accounts) -> float:
        return float(self.chances(futures)[self.year - 1])

    def rebuilt_year(self, futures: Accounts) -> float:
        """NaN if it is not among their years."""
        is_rebuilt = self.chances(futures) >= self.confidence * (1 - 1e-9)
        return float(is_rebuilt.argmax() + 1) if is_rebuilt.any() else np.nan
