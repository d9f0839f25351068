"""Every model that a config can name."""

from typing import Any

from msyrun.experiments.coast.experiment import CoastExperiment
from msyrun.experiments.experiment import Experiment
from msyrun.experiments.fleet import FleetExperiment
from msyrun.experiments.patches import PatchesExperiment
from msyrun.experiments.schaefer import SchaeferExperiment
from msyrun.experiments.stock import StockExperiment

EXPERIMENTS: dict[str, Experiment[Any, Any]] = {
    "schaefer": SchaeferExperiment(),
    "patches": PatchesExperiment(),
    "fleet": FleetExperiment(),
    "stock": StockExperiment(),
    "coast": CoastExperiment(),
}
