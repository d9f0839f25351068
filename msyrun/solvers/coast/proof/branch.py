"""The sets of plans that a bound holds for."""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.solvers.coast.problem import Problem


@dataclass(frozen=True)
class Branch(Rows):
    """A set of plans: the choices left to each unit, and the settlers these can lead to.

    An open unit takes a level from `low` to `high`, which have one column if the effort is shared.
    """

    may_close: Array
    may_open: Array
    low: Array
    high: Array
    fewest_settlers: Array
    most_settlers: Array

    @classmethod
    def everything(cls, problem: Problem) -> "Branch":
        shape = problem.group_effort(problem.openable).shape
        return cls(
            may_close=np.ones(problem.openable.shape, dtype=bool),
            may_open=problem.openable.copy(),
            low=np.full(shape, problem.levels.lowest_open),
            high=np.full(shape, problem.levels.top),
            fewest_settlers=np.zeros(problem.unfished_settlers.shape),
            most_settlers=problem.unfished_settlers.copy(),
        )
