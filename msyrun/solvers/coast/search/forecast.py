"""First-order forecasts of what changing one unit's effort would do to the whole fishery.

Recruits are held fixed, and the unit's eggs are priced by the adjoint. Then every unit has its own
small problem.
"""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows
from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Plan, Problem


@dataclass(frozen=True)
class Forecast(Rows):
    """Around the plan at `level`, which `earned` so much in each scenario.

    The other arrays are by population, or by stock term of the floors, and by unit. The methods
    take levels with any further axes in front.
    """

    problem: Problem
    level: Array
    earned: Array
    recruits: Array
    egg_revenue: Array
    egg_kept: Array

    @classmethod
    def at(cls, problem: Problem, plan: Plan) -> "Forecast":
        level = problem.levels.nearest(plan.effort)
        each = problem.levels.per_recruit(level)
        recruits = problem.units.total(problem.community.recruits(plan.settlers))
        egg_revenue = problem.worth_of_eggs(plan.settlers, each.eggs, problem.price * each.catch)
        counted = (floor.per_recruit(each) for floor in problem.floors.on_stocks)
        by_floor = (problem.worth_of_eggs(plan.settlers, each.eggs, own) for own in counted)
        egg_kept = np.hstack([recruits[:, :0], *by_floor])
        return cls(problem, level, plan.scenario_profit.copy(), recruits, egg_revenue, egg_kept)

    def profit(self, level: Array) -> Array:
        """By each of the problem's `outcomes`, and by unit."""
        problem, levels = self.problem, self.problem.levels
        revenue = problem.price * self.recruits * levels.at(levels.table.catch, level)
        revenue += self.egg_revenue * levels.at(levels.table.eggs, level)
        return problem.outcomes(revenue, problem.cost * levels.effort.take(level)[..., None, :])

    def kept(self, level: Array) -> Array:
        """By stock term, of which there must be some, and by unit."""
        levels, eggs = self.problem.levels, self.problem.levels.table.eggs
        kept = [
            self.recruits * levels.at(floor.per_recruit(levels.table), level)
            + egg_kept * levels.at(eggs, level)
            for floor, egg_kept in self.problem.floors.by_floor(self.egg_kept)
        ]
        return kept[0] if len(kept) == 1 else np.concatenate(kept, axis=-2)

    def egg_change(self, level: Array) -> Array:
        """By unit, in money: the square of the change in eggs, which the forecast neglects."""
        problem, levels = self.problem, self.problem.levels
        new, old, unfished = (
            levels.at(levels.table.eggs, each) for each in (level, self.level, np.zeros(1, int))
        )
        change = (new - old) / unfished
        price, _ = problem.weighted(problem.probability)
        return summed(price * levels.most_catch * self.recruits * change * change)
