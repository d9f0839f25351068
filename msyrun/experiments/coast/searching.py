"""The legs of a search for reserves, as questions of their own, so that the cache keeps each."""

from typing import ClassVar

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import RunError
from msyrun.experiments.base import Group
from msyrun.experiments.coast.columns import boxes_of, sides_of
from msyrun.experiments.coast.question import Question
from msyrun.experiments.experiment import Column, Experiment, Results
from msyrun.solvers.coast.reserves.network import finalists


class CoastSearches(Experiment[Question, Array]):
    """Its answer is the best few networks so far. They have only been solved roughly."""

    parameters = Question
    details = ("reserves",)
    tables: ClassVar = {
        "results": [Column("finalists", "How many", lambda networks: np.array([len(networks)]))],
        "reserves": sides_of(lambda networks: networks),
    }

    def answer(self, group: Group[Question]) -> Array:
        return finalists(group.parameters.fishery, group.parameters.rules)

    @staticmethod
    def networks(found: Results) -> Array:
        if (row := found.row())["failed"]:
            raise RunError(f"the search for reserves failed: {row['message']}.")
        return boxes_of(found.details["reserves"]).reshape(int(row["finalists"]), -1, 4)
