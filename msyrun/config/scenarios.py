"""The `uncertainty` section as a list of scenarios."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import TypeAdapter

from msyrun.config.dimensions import dimensions_of, lengths_of
from msyrun.config.loading import Config
from msyrun.config.settings import Settings
from msyrun.inputs import limits
from msyrun.inputs.fields import Share

# Thirds may be written 0.33.
PROBABILITY_ROUNDING = 0.011


@dataclass(frozen=True)
class Scenarios:
    """`stated` is what to record of each dimension. Without uncertainty there is one scenario."""

    settings: list[Settings]
    probabilities: list[float]
    stated: dict[str, Any]


def scenarios_of(config: Config) -> Scenarios:
    if (uncertainty := config.uncertainty) is None:
        return Scenarios([{}], [1.0], {})
    count = math.prod(lengths_of(uncertainty)) * max(1, len(config.stocks))
    if count > limits.POPULATIONS:
        raise uncertainty.root.error(
            f"stocks × scenarios is {count:,}, over the limit of {limits.POPULATIONS:,}. Use fewer "
            "values, or a sample."
        )
    return config.store.once(_enumerated, uncertainty)


def _enumerated(uncertainty: Config) -> Scenarios:
    dimensions = dimensions_of(uncertainty)
    choices = [[axis.at(index) for index in range(axis.length)] for axis in dimensions.values()]
    settings = [{k: v for part in parts for k, v in part.items()} for parts in product(*choices)]
    weights = _case_probabilities(uncertainty)
    each = len(settings) // len(weights)
    stated = {name: axis.stated for name, axis in dimensions.items()}
    if any(uncertainty.probabilities):
        stated["cases"] = [
            c | {"probability": p} for c, p in zip(stated["cases"], weights, strict=True)
        ]
    return Scenarios(settings, [weight / each for weight in weights for _ in range(each)], stated)


def _case_probabilities(uncertainty: Config) -> list[float]:
    given = [entry for entry in uncertainty.probabilities if entry]
    if not given:
        return [1 / max(1, len(uncertainty.cases))] * max(1, len(uncertainty.cases))
    if len(given) < len(uncertainty.cases):
        raise given[0].error("only some cases have a probability. Give one for each, or for none.")
    weights: list[float] = [entry.validated(TypeAdapter(Share)) for entry in given]
    if abs(sum(weights) - 1) > PROBABILITY_ROUNDING:
        raise given[0].error(f"the probabilities sum to {sum(weights):.6g}, but must sum to 1.")
    return [weight / sum(weights) for weight in weights]
