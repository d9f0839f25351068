"""Continuous effort, taken to a local optimum by sequential quadratic programming.

Gradients come from the adjoint. Each unit's curvature is exact for fixed recruits, if fish that
roam meet the same change throughout their range. How the units affect one another is learnt from
the steps, by limited-memory BFGS.
"""

from dataclasses import dataclass, replace

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.models.community import summed
from msyrun.solvers.coast.problem import Plan, Problem
from msyrun.solvers.coast.quasi_newton import History
from msyrun.solvers.coast.search.quadratic import QuadraticStep

MAX_STEPS = 80  # A safeguard: it usually ends within fifteen.
LEAST_GAIN = 1e-14  # Of the typical revenue: rounding.
# Among so many roaming homes the last digits come slowly, and the bound could not confirm them.
MANY_HOMES, CRAWLING_GAIN = 1000, 2e-7
LONGEST_STEP = 0.2  # Plus the effort itself. Beyond that, the curvature says little.
LEAST_DAMPING, USUAL_MOST_DAMPING, HOPELESS_DAMPING = 0.2, 1e3, 1e6
# Steps aim this far inside a floor, so that the last iterates are allowed plans.
INSIDE_FLOOR = 1e-11


@dataclass(frozen=True)
class _Point(Rows):
    """A plan, with derivatives for each group of units that share an effort.

    Those of profit are by each of the problem's `outcomes`, and the others by stock term.
    """

    plan: Plan
    profit_slope: Array
    profit_curvature: Array
    kept_slope: Array
    kept_curvature: Array

    def slope(self, weight: Array, price: Array) -> Array:
        return _mixed(weight, self.profit_slope) + _mixed(price, self.kept_slope)

    def curvature(self, weight: Array, price: Array) -> Array:
        return _mixed(weight, self.profit_curvature) + _mixed(price, self.kept_curvature)


def _mixed(weight: Array, values: Array) -> Array:
    return summed(weight[..., None] * values)


@dataclass(frozen=True)
class _Search(Rows):
    """The landscapes that are still being polished. `row` is each one's place among them all.

    `weight` is by outcome, and `price` by stock term.
    """

    row: Array
    problem: Problem
    movable: Array
    point: _Point
    weight: Array
    price: Array
    damping: Array
    has_failed: Array

    @property
    def effort(self) -> Array:
        return self.problem.group_effort(self.point.plan.effort)

    @property
    def least_gain(self) -> float:
        """A plan that is only wanted roughly need not be polished to the last digit."""
        tolerance = self.problem.tolerance
        crawls = self.problem.roaming and self.problem.subpopulations > MANY_HOMES
        return max(
            CRAWLING_GAIN if crawls else LEAST_GAIN,
            tolerance / 200 if tolerance > 1e-5 else 0,
            self.problem.community.slack / 10,
        )

    def missing(self, plan: Plan, margin: float = 0.0) -> Array:
        """How far the plan is below each stock term's floor."""
        floors = self.problem.floors
        return (floors.least * (1 + margin) - plan.kept)[:, floors.stock_terms]

    def merit(self, plan: Plan) -> Array:
        """An exact penalty: twice its price outweighs what breaking a floor could gain."""
        return plan.profit - 2 * np.vecdot(self.price, np.maximum(self.missing(plan), 0))


def polish(problem: Problem, start: Plan) -> Plan:
    """A plan at least as good as `start`. Closures stay where they are a choice of their own."""
    search, history = _begin(problem, start), History()
    best = start.take(search.row)
    for _ in range(MAX_STEPS):
        curvature = _curvature(search)
        programme = _programme(search, curvature)
        step, weight, price = programme.solve(search.weight, search.price)
        search = replace(search, weight=weight, price=price)
        best.multipliers.floor[search.row, problem.floors.stock_terms] = price
        if problem.worst_case:
            best.multipliers.scenario[search.row] = weight
        if not (going := _is_worth_taking(search, programme, step)).any():
            break
        if history.pairs:
            step = _corrected(search, programme, history, step)
        if not going.all():
            history.keep(going)
            search, step, curvature = search.take(going), step[going], curvature[going]
        search, trial = _after_trying(search, step, curvature, history)
        best.improve(search.row, replace(trial, multipliers=best.multipliers.take(search.row)))
    return best


def _begin(problem: Problem, start: Plan) -> _Search:
    keep_closed = problem.uniform or problem.floors.count_closures
    movable, rows = problem.openable & ~(keep_closed & (start.effort == 0)), len(start)
    return _Search(
        row=np.arange(rows),
        problem=problem,
        movable=movable,
        point=_measure(problem, start.effort.copy(), movable, start.settlers),
        weight=start.multipliers.scenario.copy() if problem.worst_case else np.ones((rows, 1)),
        price=start.multipliers.floor[:, problem.floors.stock_terms].copy(),
        damping=np.ones(rows),
        has_failed=np.zeros(rows, dtype=bool),
    )


def _curvature(search: _Search) -> Array:
    """Positive, and large enough to keep a step within `LONGEST_STEP`."""
    point, multipliers = search.point, (search.weight, search.price)
    flattest = np.abs(point.slope(*multipliers)) / (LONGEST_STEP + search.effort)
    return np.maximum(-point.curvature(*multipliers), flattest) + 1e-300


def _programme(search: _Search, curvature: Array) -> QuadraticStep:
    problem, point, plan = search.problem, search.point, search.point.plan
    needed = search.missing(plan, margin=max(INSIDE_FLOOR, search.least_gain))
    is_floored = problem.floors.least[:, problem.floors.stock_terms] > 0
    return QuadraticStep(
        lead=plan.scenario_profit - plan.profit[:, None]
        if problem.worst_case
        else 0 * search.weight,
        profit_slope=point.profit_slope,
        needed=np.where(is_floored, needed, -np.inf),
        kept_slope=point.kept_slope,
        curvature=curvature * search.damping[:, None],
        low=-search.effort,
        high=problem.levels.effort[-1] - search.effort,
    )


def _is_worth_taking(search: _Search, programme: QuadraticStep, step: Array) -> Array:
    gain = (programme.lead + np.vecdot(programme.profit_slope, step[:, None])).min(axis=1)
    gain += 2 * np.vecdot(search.price, np.maximum(programme.needed, 0))
    is_short = (search.missing(search.point.plan) > 0).any(axis=1)
    is_useful: Array = (gain > search.least_gain * search.problem.typical_revenue) | is_short
    return is_useful & (search.damping < HOPELESS_DAMPING)


def _after_trying(
    search: _Search, step: Array, curvature: Array, history: History
) -> tuple[_Search, Plan]:
    """Moves where the step pays, and damps the next where it does not. Returns the trial too."""
    problem, point, damping = search.problem, search.point, search.damping
    moved = np.clip(search.effort + step, 0, problem.levels.effort[-1]) * search.movable
    trial = _measure(problem, moved, search.movable, point.plan.settlers)
    step = problem.group_effort(moved) - search.effort
    change = point.slope(search.weight, search.price) - trial.slope(search.weight, search.price)
    history.add(step, change)
    # How much more sharply the profit really curves than was assumed.
    factor = ratio(np.vecdot(change, step), np.vecdot(curvature * step, step))
    usual = np.clip(
        np.minimum(factor, np.maximum(1, damping / 2)), LEAST_DAMPING, USUAL_MOST_DAMPING
    )
    better = search.merit(trial.plan) >= search.merit(point.plan)
    # After a second failure, what was learnt is more likely to mislead.
    history.forget(~better & search.has_failed)
    if better.all():
        point = trial
    else:
        point.put(np.flatnonzero(better), trial.take(better))
    damping = np.where(better, usual, np.fmax(factor, 4 * damping))
    return replace(search, point=point, damping=damping, has_failed=~better), trial.plan


def _corrected(search: _Search, programme: QuadraticStep, history: History, step: Array) -> Array:
    """The quasi-Newton step, brought back to the constraints."""
    slope = search.point.slope(search.weight, search.price)
    free = (step > programme.low) & (step < programme.high) & (slope != 0)
    direction = history.direction(slope * free, free / programme.curvature, free)
    # With this added to every slope, the diagonal programme would take that step if it could.
    pull = np.where(free, programme.curvature * direction - slope, 0)[:, None]
    pulled = replace(programme, profit_slope=programme.profit_slope + pull)
    return pulled.solve(search.weight, search.price)[0]


def _measure(problem: Problem, effort: Array, movable: Array, guess: Array) -> _Point:
    each, first, second = problem.community.life_histories.derivatives(problem.felt(effort))
    plan = problem.plan(effort, each, guess)
    recruits = problem.homes.total(problem.community.recruits(plan.settlers))
    worth, by_unit = problem.price * recruits, problem.by_unit
    eggs = problem.worth_of_eggs(plan.settlers, each.eggs, problem.price * each.catch)
    slopes = [
        problem.outcomes(by_unit(worth * first.catch + eggs * first.eggs), problem.cost),
        problem.outcomes(by_unit(worth * second.catch + eggs * second.eggs), np.zeros(1)),
    ]
    kept: tuple[list[Array], ...] = [problem.cost[:, :0]], [problem.cost[:, :0]]
    for floor in problem.floors.on_stocks:
        eggs = problem.worth_of_eggs(plan.settlers, each.eggs, floor.per_recruit(each))
        for terms, order in zip(kept, (first, second), strict=True):
            terms.append(by_unit(recruits * floor.per_recruit(order) + eggs * order.eggs))
    slopes += map(np.hstack, kept)
    return _Point(plan, *(problem.by_group(slope * movable[:, None]) for slope in slopes))
