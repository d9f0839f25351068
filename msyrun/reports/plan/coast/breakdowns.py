"""Each choice by fleet, by stock and by year: who loses, and for how long."""

import numpy as np

from msyrun.arrays import ratio
from msyrun.planning.choices import Choice
from msyrun.planning.paths import Paths, totals
from msyrun.planning.plan import Answers
from msyrun.planning.planner import Planner
from msyrun.reports.plan.coast.findings import Finding
from msyrun.reports.plan.coast.levers import catch_limits
from msyrun.solvers.coast.floors import EGGS
from msyrun.table import Table, constant, length, stack, table_of


def breakdowns(answered: Answers) -> Finding:
    """Of the choices that have an answer, where today is known."""
    planner, paths = answered.planner, answered.paths
    if not paths:
        return Finding()
    parts: dict[str, list[Table]] = {}
    for choice in answered.choices.listed:
        own = {}
        if choice.plan.exists:
            own = {
                "by_fleet": _by_fleet(planner, paths, choice),
                "by_stock": _by_stock(planner, choice),
            }
        for name, table in (own | _by_year(planner, choice)).items():
            named = {"choice": constant(choice.name, length(table))}
            parts.setdefault(name, []).append(named | table)
    return Finding(tables={name: stack(each) for name, each in parts.items()})


def _by_fleet(planner: Planner, paths: Paths, choice: Choice) -> Table:
    accounts, package, today = choice.plan.accounts, choice.plan.package, paths.today
    assert accounts and package
    courses = table_of([each._asdict() | {"change": each.change} for each in choice.by_fleet])
    chance = np.repeat(planner.fishery.probability[0], planner.fishery.stocks)
    revenue = chance @ (today.fleets.price * today.catches)[0]
    is_lost = package.shut_out[0]
    if choice.is_by_patch and choice.plan.effort is not None:
        is_lost = choice.plan.effort == 0
    return {
        "fleet": np.array(planner.fishery.fleet_names or ["all"], dtype=object),
        **{
            name: courses[name]
            for name in ("present_value", "change", "worst_dip", "worst_year", "lean_years")
        },
        "revenue_change": np.array(
            [each.change for each in paths.by_fleet(choice.years, "revenue")]
        ),
        "profit": accounts.by_fleet()[0],
        "catch": accounts.expected(accounts.landings)[0],
        "displaced": ratio(np.sum(revenue * is_lost, axis=1), revenue.sum(axis=1)),
    }


def _by_stock(planner: Planner, choice: Choice) -> Table:
    accounts, package, names = (
        choice.plan.accounts,
        choice.plan.package,
        planner.point.stock_names(),
    )
    assert accounts and package
    stocks, shares = planner.point.populations()[: len(names)], accounts.shares(EGGS)[0]
    today = np.array([each.first_landed_age for each in stocks])
    ages = np.maximum(today, package.legal_age or 0)
    limits = catch_limits(package, len(names))[:, -1]
    return {
        "stock": np.array(names, dtype=object),
        "spawning_share": accounts.by_stock(shares),
        "least_spawning_share": np.fmin.reduce(shares.reshape(-1, len(names))),
        "catch": accounts.by_stock(accounts.stocks.catch[0]),
        "legal_age": ages,
        "legal_length": np.array(
            [each.length_at(age) for each, age in zip(stocks, ages, strict=True)]
        ),
        "catch_limit": np.where(limits < np.inf, limits, np.nan),
    }


def _by_year(planner: Planner, choice: Choice) -> dict[str, Table]:
    if not (years := choice.years):
        return {}
    names, count = np.array(planner.point.stock_names(), dtype=object), planner.point.years
    by_population = {
        "landings": years.stocks.catch,
        "revenue": years.revenues.sum(axis=2),
        "spawning_share": years.shares(EGGS),
    }
    table = {"year": np.repeat(np.arange(count) + 1, len(names)), "stock": np.tile(names, count)}
    table |= {name: years.by_stock(each).ravel() for name, each in by_population.items()}
    return {"by_year": table | {"profit": np.repeat(totals(years)["profit"], len(names))}}
