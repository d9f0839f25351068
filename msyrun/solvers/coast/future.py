"""What follows from a package, year by year from today and in the long run."""

from dataclasses import replace
from itertools import islice

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.fishers import Fishers
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import settled_efforts
from msyrun.models.outcome import Equilibrium, Outcome
from msyrun.models.package import Package
from msyrun.models.start import Start
from msyrun.models.year import follows_the_years, path, settled
from msyrun.solvers.coast.accounts import Accounts

SETTLED, ROUGHLY_SETTLED, UNDER_A_LIMIT = 1e-7, 1e-5, 1e-3  # Of the change in a year.
CLOSELY_SETTLED = 1e-4
SHAKE_DOWN = 15  # Years, after which habitual fishers are about where they will stay.
LARGE = 2**7  # Subpopulations, over which a rough path is cut short.
RESPONSES = 2  # In a year of a rough path, by fishers without habits. A large fishery gives them 1.
SPAN, PACE = 4, (0.5, 0.98)  # The years that show how fast a path nears its long run, and limits.


def first_years(start: Start, fishers: Fishers, package: Package, years: int) -> Accounts:
    outcomes = path(start.fishing(fishers, package), start)
    return Accounts.by_year(islice(outcomes, years), package.closed)


def long_run(
    start: Start, fishers: Fishers, package: Package, years: int = 1, tolerance: float = SETTLED
) -> tuple[Equilibrium, Accounts]:
    """Where the years settle, or NaN in a row whose years do not; and so many of the first."""
    outcomes = path(fishing := start.fishing(fishers, package), start)
    first = Accounts.by_year(islice(outcomes, years), package.closed)
    if not follows_the_years(fishers, package):
        return Equilibrium.under(fishing, settled_efforts(fishing)), first
    later = islice(outcomes, max(package.last_change - years, 0), None)
    # The fish are then solved exactly, and the totals hardly depend on just where the fishers are.
    # But they do on how far a catch limit holds them back.
    is_limited = fishers.has_habits and package.catch_limit is not None
    return _exactly(
        fishing, settled(later, tolerance * (UNDER_A_LIMIT if is_limited else 1))
    ), first


def close_run(
    start: Start, fishers: Fishers, package: Package, years: int
) -> tuple[Equilibrium, Accounts]:
    """The same first years, with a long run that is good to about five digits."""
    return long_run(start, fishers, package, years, CLOSELY_SETTLED)


def rough_run(
    start: Start, fishers: Fishers, package: Package, years: int
) -> tuple[Equilibrium, Accounts]:
    """The same, for a search. In a large fishery the money of the later years is only foreseen."""
    fishing, is_hasty = start.fishing(fishers, package), is_large(start.fishery)
    ages = max(len(life.schedules[0].weight) for life in fishing.fleets.gears[0])
    needed = package.last_change + max(SHAKE_DOWN, ages // 2)
    outcomes = path(fishing, start, 1 if is_hasty else RESPONSES)
    run = min(needed, years) if is_hasty else years
    first = Accounts.by_year(islice(outcomes, run), package.closed)
    if not follows_the_years(fishers, package):
        end = Equilibrium.under(
            fishing, settled_efforts(fishing, None, 1e-3 if is_hasty else ROUGHLY_SETTLED)
        )
    else:
        later = islice(outcomes, max(needed - run, 0), None)
        is_limited = package.catch_limit is not None
        end = _exactly(fishing, settled(later, ROUGHLY_SETTLED) if is_limited else next(later))
    return end, first if run == years else _foreseen(first, Accounts.of(end, package.closed), years)


def is_large(fishery: Fishery) -> bool:
    return fishery.unfished.recruits.size > LARGE


def _exactly(fishing: Fishing, last: Outcome) -> Equilibrium:
    return Equilibrium.under(fishing, last.efforts, fishing.community.settlers_from(last.eggs))


def _foreseen(first: Accounts, end: Accounts, years: int) -> Accounts:
    """Each total goes on nearing the `end` at the pace of the last few years' revenue, or eggs."""
    later = np.arange(1, 1 + years - len(first.costs))[:, None, None, None]

    def left(by_year: Array, settled: Array) -> Array:
        earlier, last = (by_year[[-1 - SPAN, -1]] - settled).sum(axis=2, keepdims=True)
        return np.clip(np.abs(ratio(last, earlier)) ** (1 / SPAN), *PACE) ** later

    def onward(by_year: Array, settled: Array, left: Array) -> Array:
        return np.vstack([by_year, settled + left * (by_year[-1] - settled)])

    of_revenue, eggs = left(first.revenues, end.revenues), first.stocks.eggs
    of_eggs = left(eggs[:, :, None], end.stocks.eggs[:, None])[:, :, 0]
    return replace(
        first,
        revenues=onward(first.revenues, end.revenues, of_revenue),
        costs=onward(first.costs, end.costs, of_revenue.mean(axis=3, keepdims=True)),
        stocks=first.stocks._replace(eggs=onward(eggs, end.stocks.eggs, of_eggs)),
    )
