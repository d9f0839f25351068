"""Fitting stocks that start from their numbers at age, and so from no equilibrium.

The numbers say nothing of space. So each age is spread over the patches as it is in the equilibrium
that has the same depletion. Each catchability is then set so that year 1 lands today's landings.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.errors import only_if, shorten
from msyrun.models.anderson import fixed_point
from msyrun.models.cohorts import ByAge
from msyrun.models.fishers import MANAGED, MOBILE
from msyrun.models.fishery import Fishery
from msyrun.models.outcome import Outcome
from msyrun.models.package import Package
from msyrun.models.start import Start
from msyrun.models.stocks import Stocks
from msyrun.models.year import path
from msyrun.solvers.coast.fit import (
    LONGEST_STEP,
    MAX_ROUNDS,
    TOLERANCE,
    Facts,
    Fit,
    OutOfReach,
    cost_factor,
)

DEPLETIONS = 1e-3, 0.99  # Beyond these, an equilibrium's pattern hardly changes.
SAME_DEPLETION, SAME_LANDINGS = 1e-4, 1e-4
CROWDING = 1e3  # Times an even spread. It stands for no limit on a fleet's effort.
AtEquilibrium = Callable[[Fishery, Facts], tuple[Fit, Array]]


def fit_numbers(fishery: Fishery, facts: Facts, at_equilibrium: AtEquilibrium) -> tuple[Fit, Array]:
    """The fit and today's efforts, from the function that gives those of an equilibrium."""
    depletion = ratio(_eggs(fishery, facts), fishery.unfished.eggs[0])
    # Fish that spawn late in the year are fished first, so their eggs take a second round.
    for _ in range(2):
        like = np.where(facts.has_numbers, np.clip(depletion, *DEPLETIONS), facts.depletion)
        fit, efforts = at_equilibrium(fishery, replace(facts, depletion=like))
        settled = Start(fit.applied(fishery), efforts).fish.by_age
        fit = fit._replace(fish=tuple(map(_spread, facts.numbers, settled)))
        fit, year = _landing(fishery, facts, fit, efforts)
        error, depletion = year.spawning_share[0] - depletion, year.spawning_share[0]
        if fishery.patches == 1 or np.abs(error[facts.has_numbers]).max() < SAME_DEPLETION:
            break
    return fit, year.efforts


def _eggs(fishery: Fishery, facts: Facts) -> Array:
    """By population, in year 1 without fishing."""
    eggs = np.zeros(len(facts.numbers))
    for index, (own, numbers) in enumerate(zip(fishery.populations, facts.numbers, strict=True)):
        for life, fish in zip(own.life.schedules, () if numbers is None else numbers, strict=False):
            eggs[index] += np.nansum(
                fish * life.eggs * np.exp(-life.before_spawning @ life.mortality)
            )
    return eggs


def _spread(numbers: Array | None, settled: ByAge) -> ByAge | None:
    """An age yet to settle is as in the equilibrium. One that dies out is like the first."""
    if numbers is None:
        return None
    patterns = (each + 1e-200 * each[0] for each in settled)
    return tuple(
        np.where(np.isnan(own), each, own * ratio(each, each.sum(axis=2, keepdims=True)))
        for own, each in zip(numbers[..., None, None], patterns, strict=True)
    )


def _landing(fishery: Fishery, facts: Facts, fit: Fit, efforts: Array) -> tuple[Fit, Outcome]:
    """With the catchabilities and the costs of year 1, and that year.

    Where today's effort is not known, the mobile fleet settles on that year's fish. It cannot
    beside a stock that is at equilibrium, which would then no longer be.
    """
    start, moves = Start(fit.applied(fishery), efforts), facts.efforts is None
    moves &= bool(facts.has_numbers.all())
    most = facts.max_effort or CROWDING * efforts.max()
    package = Package(~facts.is_open[None], None, fishery.area.sum()[None], most)
    fishing = start.fishing(MOBILE if moves else MANAGED, package)
    is_fitted, year = facts.has_numbers & (facts.landings > 0), start.state

    def following(logarithms: Array) -> Array:
        nonlocal year
        catchability = fishing.fleets.catchability * np.exp(logarithms.T)[..., None]
        own = replace(fishing, fleets=replace(fishing.fleets, catchability=catchability))
        year = next(path(own, start)) if moves else Stocks(own, start.fish).live(efforts)
        step = np.log(np.where(is_fitted, facts.landings / (year.catches[0].sum(2) + 1e-300), 1))
        return logarithms + np.clip(step, -LONGEST_STEP, LONGEST_STEP).T

    def bounded(extrapolated: Array, plain: Array) -> Array:
        return np.clip(extrapolated, plain - LONGEST_STEP / 2, plain + LONGEST_STEP / 2)

    tried = np.zeros(is_fitted.T.shape)
    for _ in range(MAX_ROUNDS):
        tried, error = fixed_point(following, tried, 1.0, TOLERANCE, bounded)
        if error.max() <= (SAME_LANDINGS / 100 if moves else TOLERANCE):
            break
    if not error.max() <= SAME_LANDINGS:
        raise _too_few_fish(fishery, facts, tried.T)
    factors, shares = np.exp(tried.T), np.nan_to_num(facts.landings / facts.landings.sum(axis=0))
    mean = np.where(facts.has_numbers, (shares * factors).sum(axis=0), 1)
    costs = cost_factor(fishery, facts, year.revenue[0].sum(axis=1), year.effort)
    own = None if fit.own is None else fit.own * factors / mean
    return fit._replace(catchability=fit.catchability * mean, cost_factor=costs, own=own), year


def _too_few_fish(fishery: Fishery, facts: Facts, logarithms: Array) -> OutOfReach:
    fleet, index = np.unravel_index(np.nan_to_num(logarithms).argmax(), logarithms.shape)
    who = only_if(len(logarithms) > 1, f" for {shorten((fishery.fleet_names or [''])[fleet])}")
    return OutOfReach(
        f"the landings of {fishery.names[index]} are {facts.landings[fleet, index]:,.6g}{who}, but "
        "its numbers at age hold too few fish within reach to land that in a year. Check the units "
        "of the landings, the numbers and the weights, and where the fishers go."
    )
