"""Smooth maxima, which have a slope in the prices and show where a bound is undecided."""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.solvers.coast.problem import Problem

MOST_SMOOTHING = 12  # In temperatures, over all units: about what 150 equal ones have.
NEGLIGIBLE_EXPONENT = -50  # Lower ones would only slow the softmax down with underflow.


def unit_temperatures(problem: Problem, temperature: Array) -> Array:
    share = ratio(problem.habitat, problem.habitat.sum(axis=1, keepdims=True))
    root = np.sqrt(share + 1e-12)
    # With many units their smoothing would add up to more than the gap that it is to close.
    excess = np.maximum(1, root.sum(axis=1, keepdims=True) / MOST_SMOOTHING)
    return temperature[:, None] * root / excess


def soft_choice(
    problem: Problem, closed: Array, opened: Array, temperature: Array
) -> tuple[Array, Array]:
    """A smooth maximum over the units' options, and the weight it gives each (closing first).

    Options within about `temperature` of the best, for a whole landscape, share the weight.
    """
    unit_temperature = unit_temperatures(problem, temperature)
    if not problem.uniform:
        value, weight = softmax(np.concatenate([closed[None], opened]), unit_temperature)
        return value.sum(axis=1, dtype=float), weight
    value, choice = softmax(np.stack(np.broadcast_arrays(closed, opened)), unit_temperature)
    total, weight = softmax(value.sum(axis=2, dtype=float), temperature)
    closing, opening = choice * weight[..., None]
    return total, np.concatenate([closing.sum(axis=0)[None], opening])


def softmax(values: Array, temperature: Array) -> tuple[Array, Array]:
    top = values.max(axis=0)
    scale = np.maximum(temperature, np.finfo(top.dtype).tiny).astype(top.dtype)
    weight = np.exp(np.maximum((values - top) / scale, NEGLIGIBLE_EXPONENT))
    total = weight.sum(axis=0)
    return top + temperature * np.log(total), weight / total
