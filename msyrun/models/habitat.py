"""Random coasts: zᵢ = φ₁zᵢ₋₁ + N(0, 1) from z₀ = 0, cut off at 0 (Takashina & Baskett 2016)."""

from itertools import accumulate
from typing import Literal

import numpy as np

from msyrun.arrays import Array


def draw_noise(n_patches: int, seeds: Array, trials: Array, attempt: int) -> Array:
    """Landscapes × patches. A row depends only on its seed, its trial and the attempt."""
    pairs = zip(seeds, trials, strict=True)
    streams = (np.random.default_rng([int(seed), int(trial), attempt]) for seed, trial in pairs)
    return np.array([stream.standard_normal(n_patches) for stream in streams])


def autoregressive_habitat(noise: Array, phi1: Array, clip: Literal["after", "inside"]) -> Array:
    """Relative capacity by patch. `inside` clips within the recursion, as the paper prints it."""
    floor = 0.0 if clip == "inside" else -np.inf
    if len(noise) < 16:  # A few long coasts go faster as plain floats.

        def walk(shocks: list[float], phi: float) -> list[float]:
            return list(
                accumulate(shocks, lambda z, shock: max(phi * z + shock, floor), initial=0.0)
            )

        series = np.array(list(map(walk, noise.tolist(), phi1.tolist())))
    else:
        series = np.zeros((len(noise), noise.shape[1] + 1))
        for i, shocks in enumerate(noise.T):
            series[:, i + 1] = np.maximum(phi1 * series[:, i] + shocks, floor)
    habitat: Array = np.maximum(series[:, 1:], 0)
    return habitat
