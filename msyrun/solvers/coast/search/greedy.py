"""The greedy search of Takashina & Baskett (2016, Appendix S1), as a baseline.

From a random plan, units are scanned from the first. The first change that raises the profit is
made and the scan starts again, until no change helps. As in the paper, the search is repeated
while it earns less than it does with half as many units, or with uniform effort.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from msyrun.arrays import Array
from msyrun.models.fishery import Fishery
from msyrun.solvers.coast.problem import Problem
from msyrun.solvers.coast.rules import Rules
from msyrun.solvers.coast.units import Management

MAX_RESTARTS = 10
# Candidates are evaluated this many at a time, which changes only the speed.
BLOCK = 32


class GreedySearch:
    """Searches the landscape in one `row`. The rules must have stepped effort and no floors."""

    def __init__(self, fishery: Fishery, rules: Rules, row: int) -> None:
        assert rules.greedy_seeds is not None
        self._fishery, self._rules, self._row = fishery, rules, np.array([row])
        self._seed = rules.greedy_seeds[row].tolist()
        self._found: dict[Management, tuple[Array, float]] = {}

    def plan(self, management: Management) -> tuple[Array, float]:
        """Effort by patch, and its profit in the `money` of a `Problem`."""
        if management not in self._found:
            self._found[management] = self._search(management)
        return self._found[management]

    def _search(self, management: Management) -> tuple[Array, float]:
        n_patches, count = self._fishery.patches, management.count
        rivals = [(np.zeros(n_patches), 0.0)]
        if count and count % 2 == 0:
            rivals.append(self.plan(replace(management, count=count // 2)))
        if not management.uniform:
            rivals.append(self.plan(replace(management, uniform=True)))
        rival = max(rivals, key=lambda found: found[1])

        problem = Problem.of(self._fishery, self._rules, management).take(self._row)
        random = np.random.default_rng([*self._seed, count or 0, management.uniform, 1])
        for _ in range(MAX_RESTARTS):
            level, profit = (_uniform_run if management.uniform else _fine_run)(problem, random)
            if profit >= rival[1] * (1 - 1e-12):
                return problem.units.to_patches(problem.levels.effort[level]), profit
        return rival


def _uniform_run(problem: Problem, random: np.random.Generator) -> tuple[Array, float]:
    units = np.flatnonzero(problem.units.fishable)
    best = np.zeros(problem.units.count, dtype=int), 0.0
    for shared in range(1, problem.levels.top + 1):

        def switches(level: Array, shared: int = shared) -> tuple[Array, Array]:
            return units, shared - level[units]

        start = shared * random.integers(2, size=problem.units.count) * problem.units.fishable
        found = _first_improvements(problem, start, switches)
        if found[1] <= 0:
            break
        best = max(best, found, key=lambda plan: plan[1])
    return best


def _fine_run(problem: Problem, random: np.random.Generator) -> tuple[Array, float]:
    units = np.repeat(np.flatnonzero(problem.units.fishable), 2)
    change = np.tile([1, -1], len(units) // 2)

    def steps(level: Array) -> tuple[Array, Array]:
        new = level[units] + change
        allowed = (new >= 0) & (new <= problem.levels.top)
        return units[allowed], new[allowed]

    up_to_one = np.count_nonzero(problem.levels.effort <= 1)
    start = random.integers(up_to_one, size=problem.units.count) * problem.units.fishable
    return _first_improvements(problem, start, steps)


def _first_improvements(
    problem: Problem, level: Array, moves: Callable[[Array], tuple[Array, Array]]
) -> tuple[Array, float]:
    copies = problem.take(np.zeros(min(BLOCK, len(moves(level)[0]) + 1), dtype=int))
    plan, first = problem.plan_at(level[None]), 0
    while True:
        units, new = (part[first : first + len(copies)] for part in moves(level))
        if not len(units):
            return level, float(plan.profit[0])
        candidates = np.tile(level, (len(copies), 1))
        candidates[np.arange(len(units)), units] = new
        trials = copies.plan_at(candidates, plan.settlers)
        better = np.flatnonzero(trials.profit > plan.profit + 1e-12 * np.abs(plan.profit))
        first += len(copies)
        if len(better):
            level, plan, first = candidates[better[0]], trials.take(better[:1]), 0
