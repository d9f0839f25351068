"""Random coasts: zᵢ = φ₁zᵢ₋₁ + N(0, 1) from z₀ = 0, cut off at 0 (Takashina & Baskett 2016)."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Literal

import numpy as np

from msyrun.arrays import Array


def draw_noise(n_patches: int, seed: int, trials: Iterable[int], attempt: int = 0) -> Array:
    """Trials × patches. A row depends only on the seed, its trial and the attempt."""
    streams = (np.random.default_rng([seed, trial, attempt]) for trial in trials)
    return np.array([stream.standard_normal(n_patches) for stream in streams])


def autoregressive_habitat(noise: Array, phi1: float, clip: Literal["after", "inside"]) -> Array:
    """Relative capacity by patch. `inside` clips within the recursion, as the paper prints it."""
    floor = 0.0 if clip == "inside" else -np.inf
    if len(noise) < 16:  # A few long coasts go faster as plain floats.

        def step(last: float, shock: float) -> float:
            return max(phi1 * last + shock, floor)

        series = np.array([list(accumulate(row.tolist(), step, initial=0.0)) for row in noise])
    else:
        series = np.zeros((len(noise), noise.shape[1] + 1))
        for i, shocks in enumerate(noise.T):
            series[:, i + 1] = np.maximum(phi1 * series[:, i] + shocks, floor)
    habitat: Array = np.maximum(series[:, 1:], 0)
    return habitat
