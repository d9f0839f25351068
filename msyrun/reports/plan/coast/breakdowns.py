"""Each choice by fleet, by stock and by year: who loses, and for how long."""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.package import Package
from msyrun.planning.choices import Choice
from msyrun.planning.paths import Paths
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.levers import catch_limits
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import point_of
from msyrun.solvers.coast.floors import EGGS
from msyrun.table import Table, constant, length, stack, table_of

OF_A_COURSE = "present_value", "change", "worst_dip", "worst_year", "lean_years"
RANGE = {"p05": 0.95, "p95": 0.05}  # The chance of at least so much.


def breakdowns(answered: Answers) -> Finding:
    """Of the choices that have an answer and a path."""
    planner, paths, parts = answered.planner, answered.paths, dict[str, list[Table]]()
    for choice in answered.choices.listed:
        accounts, package = choice.plan.accounts, choice.plan.package
        if not (paths and choice.years and accounts and package):
            continue
        for name, table in [
            ("by_fleet", _by_fleet(planner, paths, choice, accounts, package)),
            ("by_stock", _by_stock(planner, accounts, package)),
            ("by_year", _by_year(planner, choice.years, choice.futures or choice.years)),
        ]:
            named = {"choice": constant(choice.name, length(table))}
            parts.setdefault(name, []).append(named | table)
    return Finding(tables={name: stack(each) for name, each in parts.items()})


def _by_fleet(
    planner: Planner, paths: Paths, choice: Choice, long_run: Accounts, package: Package
) -> Table:
    chance = np.repeat(planner.fishery.probability[0], planner.fishery.stocks)
    revenue = chance @ (paths.today.fleets.price * paths.today.catches)[0]
    is_lost = (
        choice.plan.effort == 0 if choice.is_by_patch else planner.fishery.shut_out(package)[0]
    )
    return {
        "fleet": np.array(planner.fishery.fleet_names or ["all"], dtype=object),
        **table_of([{n: getattr(c, n) for n in OF_A_COURSE} for c in paths.by_fleet(choice.years)]),
        "revenue_change": np.array([c.change for c in paths.by_fleet(choice.years, "revenue")]),
        "profit": long_run.by_fleet()[0],
        "catch": long_run.expected(long_run.landings)[0],
        "displaced": ratio(np.sum(revenue * is_lost, axis=1), revenue.sum(axis=1)),
    }


def _by_stock(planner: Planner, long_run: Accounts, package: Package) -> Table:
    names, shares = planner.point.stock_names(), long_run.shares(EGGS)[0]
    limits, stocks = catch_limits(package, len(names))[:, -1], planner.point.populations()
    new_ages = zip(stocks, package.legal_age or [0] * len(names), strict=False)
    ages = [(stock, age or stock.first_landed_age) for stock, age in new_ages]
    return {
        "stock": np.array(names, dtype=object),
        "spawning_share": long_run.by_stock(shares),
        "least_spawning_share": np.fmin.reduce(shares.reshape(-1, len(names))),
        "catch": long_run.by_stock(long_run.stocks.catch[0]),
        "legal_age": np.array([age for _, age in ages]),
        "legal_length": np.array([stock.length_at(age) for stock, age in ages]),
        "catch_limit": np.where(limits < np.inf, limits, np.nan),
    }


def _by_year(planner: Planner, years: Accounts, futures: Accounts) -> Table:
    names, count = np.array(planner.point.stock_names(), dtype=object), planner.point.years
    table: Table = {"year": np.repeat(np.arange(count) + 1, len(names))}
    if first := planner.point.calendar_start:
        table["calendar_year"] = table["year"] + first - 1
    table["stock"] = np.tile(names, count)
    amounts, chance = _amounts(years), years.probability
    table |= {name: (own[..., 0, :] @ chance).ravel() for name, own in amounts.items()}
    for name, own in _amounts(futures).items() if planner.futures else ():
        table |= {f"{name}_{end}": point_of(own, chance, p).ravel() for end, p in RANGE.items()}
    if deadline := planner.stated.deadline:
        table["chance_rebuilt"] = np.repeat(deadline.chances(futures), len(names))
    return table


def _amounts(years: Accounts) -> dict[str, Array]:
    """Each as years × stocks × futures × scenarios."""
    by_population = {"landings": years.stocks.catch, "revenue": years.revenues.sum(axis=2)}
    by_population["spawning_share"] = years.shares(EGGS)
    shape = *years.costs.shape[:2], len(years.probability), -1
    amounts = {n: np.moveaxis(own.reshape(shape), 3, 1) for n, own in by_population.items()}
    return amounts | {"profit": np.broadcast_to(years.earned()[:, None], amounts["revenue"].shape)}
