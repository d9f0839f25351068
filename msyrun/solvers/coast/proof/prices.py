"""The prices that cut a coast into independent parts. Any prices give a true bound."""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.community import summed
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.problem import Multipliers, Plan, Problem


@dataclass(frozen=True)
class Prices(Rows):
    """A `bonus` is paid for settlers on top of the profit.

    `pressure` is what a roaming home pays for the effort that it feels, and 0 for still fish.
    """

    settler: Array
    multipliers: Multipliers
    bonus: Array | None = None
    pressure: Array | None = None

    @classmethod
    def at(cls, problem: Problem, plan: Plan) -> "Prices":
        """The adjoint prices. If the plan is the optimum, they usually prove it."""
        community, spread = problem.community, problem.homes.to_patches
        price, cost = problem.weighted(plan.multipliers.scenario)

        def worth_of(each: PerRecruit) -> Array:
            worth = price * each.catch
            for floor, floor_price in problem.floors.by_floor(plan.multipliers.floor):
                worth = worth + floor_price[..., None] * floor.per_recruit(each)
            return spread(worth)

        if problem.roaming:
            each, slope, _ = community.life_histories.derivatives(problem.felt(plan.effort))
        elif problem.levels.stepped:
            each = problem.levels.per_recruit(problem.levels.nearest(plan.effort))
        else:
            each = problem.per_recruit(plan.effort)
        worth, eggs = worth_of(each), spread(each.eggs)
        egg_value = community.egg_value(plan.settlers, eggs, worth)
        settler = community.recruits_per_settler(plan.settlers) * (worth + egg_value * eggs)
        pressure = None
        if problem.roaming:
            recruits = community.recruits(plan.settlers)
            pressure = np.nan_to_num(recruits * (worth_of(slope) + egg_value * slope.eggs))
            pressure += _to_spare(problem, cost, pressure, price * recruits)
            pressure *= problem.roaming.roams
        multipliers = plan.multipliers.take(np.arange(len(plan)))
        return cls(np.nan_to_num(settler), multipliers, pressure=pressure)


def _to_spare(problem: Problem, cost: Array, pressure: Array, worth: Array) -> Array:
    """If no unit is worth fishing, the homes can pay so much more, in proportion to `worth`.

    That leaves each of them surely best unfished, which proves "do not fish" exactly.
    """
    spare = ratio(cost - summed(problem.by_unit(pressure)), summed(problem.by_unit(worth)))
    least = np.where(problem.openable, spare, spare.max()).min(axis=1)
    return worth * np.maximum(least[:, None, None] / 2, 0)
