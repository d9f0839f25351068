"""First-order forecasts of what changing one unit's effort would do to the whole fishery.

Recruits are held fixed, and the unit's eggs are priced by the adjoint. Then every unit has its own
small problem. Roaming fish count as still ones of the unit that they visit, and a `tilt` in the
effort makes the slope exact.
"""

from dataclasses import dataclass
from itertools import chain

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
    revenue_tilt: Array | None = None
    kept_tilt: Array | None = None

    @classmethod
    def at(cls, problem: Problem, plan: Plan) -> "Forecast":
        level = problem.levels.nearest(plan.effort)
        recruits = problem.homes.total(problem.community.recruits(plan.settlers))
        lives, floors = problem.community.life_histories, problem.floors.on_stocks
        if problem.roaming:
            each, slope, _ = lives.derivatives(problem.felt(plan.effort))
        else:
            each = problem.levels.per_recruit(level)
        counts = [lambda totals: problem.price * totals.catch, *(f.per_recruit for f in floors)]
        eggs = [problem.worth_of_eggs(plan.settlers, each.eggs, count(each)) for count in counts]
        visitors, *egg_worth = map(problem.by_unit, [recruits, *eggs])
        terms = [_revenue_and_kept(egg_worth)]
        if problem.roaming:
            own = lives.derivatives(plan.effort[:, None])[1]
            tilts = [
                problem.by_unit(recruits * count(slope) + by_home * slope.eggs)
                - (visitors * count(own) + by_unit * own.eggs)
                for count, by_home, by_unit in zip(counts, eggs, egg_worth, strict=True)
            ]
            terms.append(_revenue_and_kept(tilts))
        return cls(problem, level, plan.scenario_profit.copy(), visitors, *chain(*terms))

    def profit(self, level: Array) -> Array:
        """By each of the problem's `outcomes`, and by unit."""
        problem, levels = self.problem, self.problem.levels
        effort = levels.effort.take(level)[..., None, :]
        revenue = problem.price * self.recruits * levels.at(levels.table.catch, level)
        revenue += self.egg_revenue * levels.at(levels.table.eggs, level)
        if self.revenue_tilt is not None:
            revenue += self.revenue_tilt * effort
        return problem.outcomes(revenue, problem.cost * effort)

    def kept(self, level: Array) -> Array:
        """By stock term, of which there must be some, and by unit."""
        levels, eggs = self.problem.levels, self.problem.levels.table.eggs
        kept = [
            self.recruits * levels.at(floor.per_recruit(levels.table), level)
            + egg_kept * levels.at(eggs, level)
            for floor, egg_kept in self.problem.floors.by_floor(self.egg_kept)
        ]
        by_term: Array = kept[0] if len(kept) == 1 else np.concatenate(kept, axis=-2)
        if self.kept_tilt is not None:
            by_term += self.kept_tilt * levels.effort.take(level)[..., None, :]
        return by_term

    def egg_change(self, level: Array) -> Array:
        """By unit, in money: the square of the change in eggs, which the forecast neglects."""
        problem, levels = self.problem, self.problem.levels
        new, old, unfished = (
            levels.at(levels.table.eggs, each) for each in (level, self.level, np.zeros(1, int))
        )
        change = (new - old) / unfished
        price, _ = problem.weighted(problem.probability)
        return summed(price * levels.most_catch * self.recruits * change * change)


def _revenue_and_kept(by_count: list[Array]) -> tuple[Array, Array]:
    """The first, and the others side by side."""
    return by_count[0], np.hstack([by_count[0][:, :0], *by_count[1:]])
