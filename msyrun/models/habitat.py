"""Random coasts: zᵢ = φ₁zᵢ₋₁ + N(0, 1) from z₀ = 0, cut off at 0 (Takashina & Baskett 2016)."""

from itertools import accumulate
from typing import Literal

import numpy as np

from msyrun.arrays import Array


def draw_noise(n_patches: int, seeds: Array, trials: Array, attempt: int) -> Array:
    """Landscapes × patches. A row depends only on its seed, its trial and the attempt."""
    # Philox is counter-based, so switching streams costs far less than seeding a new generator.
    bits = np.random.Philox(0)
    random, state = np.random.Generator(bits), bits.state
    noise = np.empty((len(trials), n_patches))
    for row, seed, trial in zip(noise, seeds, trials, strict=True):
        state["state"]["key"][:], state["state"]["counter"][-1] = (seed, trial), attempt
        bits.state = state
        random.standard_normal(out=row)
    return noise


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
    return np.maximum(series[:, 1:], 0)
