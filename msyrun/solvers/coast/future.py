"""What follows from a package, year by year from today and in the long run."""

from dataclasses import replace
from itertools import islice

import numpy as np

from msyrun.arrays import Array
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.models.start import Start, start_of
from msyrun.models.year import path, settled
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.floors import StockFloor
from msyrun.solvers.coast.reserves.intensity import best_intensity
from msyrun.solvers.coast.reserves.judge import BATCH, ranked
from msyrun.solvers.coast.rules import Rules

FIRST_SHARES, TOLERANCE = np.array([[0.1, 0.25, 0.5, 0.75, 1]]), 1e-6
SETTLED, ROUGHLY_SETTLED, UNDER_A_LIMIT = 1e-7, 1e-5, 1e-3  # Of the change in a year.


def first_years(start: Start, fishers: Fishers, package: Package, years: int) -> Accounts:
    outcomes = path(start.fishing(fishers, package), start)
    return Accounts.by_year(islice(outcomes, years), package.closed)


def long_run(
    start: Start, fishers: Fishers, package: Package, years: int = 1, tolerance: float = SETTLED
) -> tuple[Equilibrium, Accounts]:
    """Where the years settle, or NaN in a row whose years do not; and so many of the first."""
    outcomes = path(fishing := start.fishing(fishers, package), start)
    first = Accounts.by_year(islice(outcomes, years), package.closed)
    later = islice(outcomes, max(package.last_change - years, 0), None)
    # The fish are then solved exactly, and the totals hardly depend on just where the fishers are.
    # But they do on how far a catch limit holds them back.
    tolerance *= UNDER_A_LIMIT if fishers.has_habits and package.catch_limit is not None else 1
    last = settled(later, tolerance)
    near = fishing.community.settlers_from(last.eggs)
    return Equilibrium.under(fishing, last.efforts, near), first


def best_fleet_share(fishery: Fishery, before: Array, rules: Rules) -> float:
    """The share of every habitual fleet that earns most in the long run, within the floors."""
    start = start_of(fishery, before)
    floors = [each for each in rules.floors if isinstance(each, StockFloor)]
    money = np.abs(start.state.revenue).sum() or 1

    def totals_at(rows: Array, shares: Array) -> Array:
        if len(rows) > 1 and len(rows) * fishery.unfished.recruits.size > BATCH:
            return np.vstack(list(map(totals_at, rows[:, None], shares[:, None])))
        packages = replace(rules.package.take(rows), fleet_share=shares[:, None])
        outcome, _ = long_run(start, rules.fishers, packages, tolerance=ROUGHLY_SETTLED)
        accounts = Accounts.of(outcome, packages.closed)
        profit = accounts.overall(accounts.earned(), rules.worst_case)[:, None] / money
        return np.hstack([profit, *(accounts.margins(each, fishery) for each in floors)])

    def score(totals: Array) -> Array:
        return ranked(totals[..., 0], totals[..., 1:])

    idle = totals_at(np.zeros(1, int), np.zeros(1))
    shares, _ = best_intensity(totals_at, score, idle, FIRST_SHARES, np.ones(1), None, TOLERANCE)
    return float(shares[0])
