"""Optimality-based bound tightening: how many settlers a patch can get in a plan worth having.

Under a reserve floor the Lagrangian is loose because it lets a patch be closed with many settlers
and open with few. But only plans that beat the best one known matter. Pay a bonus τ for each of
patch i's settlers, by repricing the eggs that supply them, and let L be the bound then. Every such
plan has best + τσᵢ ≤ L, which limits σᵢ from above if τ > 0 and from below if τ < 0. Narrower
ranges lower the bound, and that narrows them again.
"""

from dataclasses import replace

import numpy as np

from msyrun.arrays import Array
from msyrun.solvers.coast.problem import Problem
from msyrun.solvers.coast.proof.bound import Bound, upper_bound
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.branching import mixed_options
from msyrun.solvers.coast.proof.dual_descent import tighter_prices
from msyrun.solvers.coast.proof.prices import Prices

# The best bonus moves about this many gaps' worth of money across the range.
BONUS = 10.0
PRICE_STEPS = 8
TEMPERATURE, DOUBT_TEMPERATURE = 0.05, 0.3  # Of the gap.
SLICES, SLICE_STEPS, COOLING = 12, 20, (0.3, 0.03)  # The last are temperatures too.
SLACK = 1e-9  # For the rounding in a difference of bounds.


def narrower_settlers(
    problem: Problem, branch: Branch, bound: Bound, profit: float, count: int | None = None
) -> Branch:
    """For one landscape, the branch with the ranges of the plans that earn over `profit`.

    Only so many subpopulations are narrowed: those in which the bound is most undecided.
    """
    fewest, most = branch.fewest_settlers.copy(), branch.most_settlers.copy()
    patches = np.flatnonzero((most > fewest * (1 + 1e-6)) & (problem.community.capacity > 0))
    if not len(patches):
        return branch
    level = bound.nearby_levels(problem, branch)
    if count is not None and count < len(patches):
        at_stake = _at_stake(problem, branch, bound, profit).take(patches)
        patches = patches[np.argsort(-at_stake, kind="stable")[:count]]
    gap, patch = bound.value[0] - profit, np.tile(patches, 2)
    sign = np.repeat([1, -1], len(patches))
    bonus = sign * BONUS * gap / (most - fewest).take(patch)
    copies = np.zeros(len(patch), dtype=int)
    problem, many = problem.take(copies), branch.take(copies)
    paid = np.zeros(many.most_settlers.shape)
    paid.reshape(len(patch), -1)[np.arange(len(patch)), patch] = bonus
    prices: Prices = replace(bound.prices.take(copies), bonus=paid)
    temperature = np.full(len(patch), TEMPERATURE * gap)
    prices = tighter_prices(problem, many, prices, level, temperature, PRICE_STEPS)
    middle = (most + fewest).take(patch) / 2
    value: Array = upper_bound(problem, many, prices, profit + bonus * middle).value
    limit = (value * (1 + SLACK * np.sign(value)) - profit) / bonus
    np.fmin.at(most.reshape(-1), patches, limit[: len(patches)])
    np.fmax.at(fewest.reshape(-1), patches, limit[len(patches) :])
    return replace(branch, fewest_settlers=fewest, most_settlers=np.maximum(most, fewest))


def sliced_settlers(
    problem: Problem, branch: Branch, bound: Bound, profit: float
) -> tuple[Branch, float]:
    """`narrower_settlers` for a few subpopulations, and a bound on the plans in that branch.

    Each range is cut into slices that are bounded alone. Those that cannot beat `profit` go.
    """
    ends = np.linspace(branch.fewest_settlers.ravel(), branch.most_settlers.ravel(), SLICES + 1).T
    starts, stops = ends[:, :-1], ends[:, 1:]
    copies = np.zeros(starts.size, dtype=int)
    problem, many = problem.take(copies), branch.take(copies)
    own = np.arange(starts.size), np.repeat(np.arange(len(ends)), SLICES)
    many.fewest_settlers.reshape(starts.size, -1)[own] = starts.ravel()
    many.most_settlers.reshape(starts.size, -1)[own] = stops.ravel()
    level = bound.nearby_levels(problem, branch)
    prices, value = bound.prices.take(copies), np.full(starts.size, bound.value[0])
    for share in COOLING:
        temperature = np.full(starts.size, share * (bound.value[0] - profit))
        prices = tighter_prices(problem, many, prices, level, temperature, SLICE_STEPS)
        value = np.fmin(value, upper_bound(problem, many, prices, copies + profit).value)
    by_slice, shape = value.reshape(starts.shape), branch.most_settlers.shape
    if (lowest := float(by_slice.max(axis=1).min())) <= profit:
        return branch, profit
    fewest = np.where(by_slice > profit, starts, np.inf).min(axis=1).reshape(shape)
    most = np.where(by_slice > profit, stops, 0).max(axis=1).reshape(shape)
    return replace(branch, fewest_settlers=fewest, most_settlers=most), lowest


def _at_stake(problem: Problem, branch: Branch, bound: Bound, profit: float) -> Array:
    """By subpopulation: what its range of settlers is worth, times its unit's doubt over effort."""
    temperature = DOUBT_TEMPERATURE * (bound.value - profit)
    level, weight = mixed_options(problem, branch, bound, temperature)
    impact = problem.levels.impact[np.concatenate([0 * level[:1], level])]
    variance = (weight * (impact - (weight * impact).sum(axis=0)) ** 2).sum(axis=0)
    worth = bound.prices.settler * (branch.most_settlers - branch.fewest_settlers)
    return worth * problem.units.to_patches(np.sqrt(variance))[:, None]
