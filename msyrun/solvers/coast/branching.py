"""Shrinking and splitting regions of plans."""

from dataclasses import replace

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.bound import Bound, group_values, span
from msyrun.solvers.coast.lagrangian import Lagrangian, Prices, Region, soft_choice
from msyrun.solvers.coast.problem import Problem


def with_consequences(
    problem: Problem, region: Region, prices: Prices
) -> tuple[Region, Prices, Array]:
    """The region with its range of settlers, its prices, and whether it can meet the floors.

    Fishing harder anywhere never adds settlers or biomass, so its extreme plans bracket the rest.
    A floor that even the heaviest plan meets has no price.
    """
    spare = (problem.habitat * region.may_close).sum(axis=1) - problem.min_reserve
    may_open = region.may_open & ~(region.may_close & (problem.habitat > spare[:, None]))
    lightest = problem.plan_at(region.low * ~region.may_close)
    heaviest = problem.plan_at(region.high * may_open)
    region = replace(
        region,
        may_open=may_open,
        fewest_settlers=np.fmax(region.fewest_settlers, heaviest.settlers * (1 - 1e-7)),
        most_settlers=np.fmin(region.most_settlers, lightest.settlers),
    )
    prices = replace(
        prices,
        biomass=prices.biomass * (heaviest.biomass < problem.min_biomass),
        reserve=prices.reserve * ((problem.habitat * ~may_open).sum(axis=1) < problem.min_reserve),
    )
    return region, prices, (spare >= 0) & ~(lightest.biomass < problem.min_biomass * (1 - 1e-12))


def narrowed(problem: Problem, region: Region, bound: Bound, profit: Array) -> Region:
    """The region without the choices that the bound shows cannot beat `profit`."""
    lagrangian = Lagrangian(problem, region).priced(bound.prices)
    level = problem.levels.between(region.low, region.high, 24)
    closed = lagrangian.closed()
    opened = lagrangian.open(level, problem.levels.catch_padding(level))
    # The least that a group must earn, even if all the others do their best.
    required = bound.by_group - (bound.value - profit)[:, None]
    margin = group_values(problem, opened, closed) - required
    if problem.uniform:
        better = np.maximum(opened, closed)
        may_close, may_open = ((margin >= better - v).any(axis=0) for v in (closed, opened))
    else:
        may_close, may_open = closed >= required, (margin >= 0).any(axis=0)
    low, high = span(level, margin >= 0)
    if problem.levels.stepped:
        # An end that was itself ruled out goes too.
        kept = np.where(margin >= 0, level, -1)
        low = np.minimum(low + ~(kept == low).any(axis=0), high)
        high = np.maximum(high - ~(kept == high).any(axis=0), low)
    narrow = replace(
        region,
        may_close=region.may_close & may_close,
        may_open=region.may_open & may_open,
        low=low,
        high=high,
    )
    unsound = np.flatnonzero(~np.isfinite(bound.value) | ~(may_close | may_open).all(axis=1))
    narrow.put(unsound, region.take(unsound))
    return narrow


def split(
    problem: Problem, region: Region, bound: Bound, blur: Array
) -> tuple[Region, Region, Array]:
    """Two halves of each region, cut where the bound is most undecided, and whether it could be."""
    levels, rows = problem.levels, np.arange(len(problem))
    lagrangian = Lagrangian(problem, region).priced(bound.prices)
    level = levels.around(problem.group_effort(bound.level), region.low, region.high)
    _, weight = soft_choice(problem, lagrangian.closed(), lagrangian.open(level), blur)
    # A little weight everywhere, so that a bound that is sure of itself still gets split.
    closing, opening = weight[0] + 1e-6, weight[1:] + 1e-6 / len(level)
    open_share = opening.sum(axis=0)
    curve = levels.table
    impact = 1 - curve.biomass / curve.biomass[0] + curve.catch / curve.catch.max()
    mean = (opening * impact[level]).sum(axis=0) / open_share
    variance = (opening * (impact[level] - mean) ** 2).sum(axis=0) / open_share

    jump = mean + (problem.min_reserve[:, None] > 0)
    whether = problem.habitat * np.sqrt(closing * open_share) * jump
    how_much = problem.by_group(problem.habitat * np.sqrt(open_share * variance) * region.may_open)
    divisible = region.high - region.low > (0 if levels.stepped else 1)
    doubt = np.hstack(
        [
            np.where(region.may_close & region.may_open, whether, -1),
            np.where(divisible & problem.group_effort(region.may_open), how_much, -1),
        ]
    )
    choice = np.nan_to_num(doubt).argmax(axis=1)
    lighter, heavier = region.take(rows), region.take(rows)

    by_closure = choice < problem.units.count
    at = rows[by_closure], choice[by_closure]
    lighter.may_open[at] = heavier.may_close[at] = False

    at = rows[~by_closure], choice[~by_closure] - problem.units.count
    centre = problem.by_group((opening * level).sum(axis=0)) / problem.by_group(open_share)
    low, high = region.low[at], region.high[at]
    edge = (high - low) // 5
    cut = np.clip(np.nan_to_num(centre[at]).astype(int), low + edge, high - edge)
    lighter.high[at] = cut = np.clip(cut, low + (not levels.stepped), high - 1)
    heavier.low[at] = cut + levels.stepped
    if not problem.uniform:
        heavier.may_close[at] = False
    return lighter, heavier, doubt[rows, choice] != -1
