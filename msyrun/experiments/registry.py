"""Every model that a config can name."""

from typing import Any

from msyrun.experiments import coast, fleet, patches, schaefer
from msyrun.experiments.base import Experiment

EXPERIMENTS: dict[str, Experiment[Any]] = {
    "schaefer": schaefer.EXPERIMENT,
    "patches": patches.EXPERIMENT,
    "fleet": fleet.EXPERIMENT,
    "coast": coast.EXPERIMENT,
}
