"""The results of the `coast` model.

Unless a column says otherwise, it is summed over the stocks and averaged over the scenarios.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.experiments.coast.question import Answer
from msyrun.experiments.experiment import Column
from msyrun.models.lattice import is_box
from msyrun.solvers.coast.floors import BIOMASS, EGGS


def _mean(answer: Answer, value: Array, weight: Array) -> Array:
    """Over the patches, and then the scenarios."""
    by_each = ratio((weight * value).sum(axis=2), weight.sum(axis=2))
    return answer.fishery.expected(by_each[..., None])[:, 0]


def _unfished_share(answer: Answer, weight: Array) -> Array:
    return _mean(answer, ~(answer.outcome.effort > 0), weight[:, None])


def _profit(answer: Answer) -> Array:
    return answer.accounts.overall(answer.scenario_profit, answer.rules.worst_case)


def _net_benefit(answer: Answer) -> Array:
    rules = answer.rules
    overhead = rules.subdivision_cost * rules.management.unit_count**rules.subdivision_exponent
    return _profit(answer) - overhead


def _is_planned(point: Any) -> bool:
    return bool(point.draws_reserves or (point.seeks_a_plan and not point.chooses))


def _is_drawn(point: Any) -> bool:
    return bool(point.draws_reserves)


def _chosen(answer: Answer, lever: str) -> Array:
    """That of the first fleet for which it was open."""
    assert answer.rules.drawing
    return getattr(answer.package, lever)[:, np.argmax(getattr(answer.rules.drawing.levers, lever))]


def _of_the_proof(name: str, meaning: str, value: Callable[[Answer], Array]) -> Column[Answer]:
    return Column(name, meaning, value, _is_planned, may_be_blank=lambda p: p.chooses)


RESULTS: list[Column[Answer]] = [
    Column("profit", "A year's revenue less its costs", _profit),
    _of_the_proof(
        "profit_bound",
        "The profit that no allowed plan can exceed. Only an optimised plan has one",
        lambda a: a.bound,
    ),
    _of_the_proof("gap", "(bound − profit)/bound, or 0 if the bound is 0", lambda a: a.gap),
    Column("catch", "A year's catch", lambda a: a.accounts.expected(a.accounts.stocks.catch)),
    Column(
        "biomass",
        "The weight of all fish",
        lambda a: a.accounts.expected(a.accounts.stocks.biomass),
    ),
    Column(
        "unfished_biomass",
        "The weight of all fish without fishing",
        lambda a: a.accounts.expected(a.accounts.unfished.biomass),
    ),
    Column(
        "reserve_fraction",
        "The share of the patches with habitat that are unfished",
        lambda a: _unfished_share(a, a.fishery.habitat_shares > 0),
    ),
    Column(
        "reserved_habitat",
        "The share of the habitat that is unfished",
        lambda a: _unfished_share(a, a.fishery.habitat_shares),
    ),
    Column(
        "mean_effort",
        "The mean effort of the fished patches, or 0 if there are none",
        lambda a: _mean(a, a.outcome.effort, a.outcome.effort > 0),
    ),
    Column(
        "unprofitable_patches",
        "How many patches lose money. Under open access that is only rounding, so it is 0",
        lambda a: (a.profit < 0).sum(axis=1) * (not a.rules.fishers.breaks_even),
    ),
    Column("net_benefit", "Profit less the cost of subdividing", _net_benefit),
    Column(
        "recruitment_slope",
        "Settler survival × unfished eggs per recruit, for one stock without uncertainty",
        lambda a: a.fishery.populations[0].recruitment_slope,
        when=lambda point: point.population_count == 1,
    ),
    Column(
        "redraws",
        "How many unprofitable landscapes were drawn before this one",
        lambda a: a.fishery.redraws,
        when=lambda point: point.is_generated,
    ),
    Column(
        "closed_habitat",
        "With n_reserves: the share of the habitat in reserves, old and new",
        lambda a: np.vecdot(a.fishery.habitat_shares, a.package.closed),
        _is_drawn,
    ),
    Column(
        "reserves_drawn",
        "With n_reserves: how many new reserves there are",
        lambda a: np.array([is_box(a.network.boxes).sum() if a.network else np.nan]),
        _is_drawn,
    ),
    Column(
        "fleet_size",
        "With n_reserves: the sum of fished area × effort",
        lambda a: a.fishery.expected(a.outcome.effort) @ a.fishery.area,
        _is_drawn,
    ),
    Column(
        "least_spawning_share",
        "The least share of its unfished eggs that any stock keeps, in any scenario",
        lambda a: np.fmin.reduce(a.accounts.shares(EGGS), axis=1),
        may_be_blank=lambda _: True,
    ),
    Column(
        "present_value",
        "Where today is known: the profit of `years` years from today, discounted and on average. "
        "Under open access it is the revenue",
        lambda a: a.present_value(a.by_year.overall(a.by_year.earned(a.rules.fishers.aim))),
        when=lambda point: point.has_a_path,
        may_be_blank=lambda _: True,
    ),
    Column(
        "chance_rebuilt",
        "With rebuild_by: the chance that every stock with a min_spawning has it in that year",
        lambda a: a.rebuilding[0],
        when=lambda point: point.rebuild_by,
    ),
    Column(
        "rebuilt_year",
        "The first year in which that chance reaches confidence. Blank if none of the `years` does",
        lambda a: a.rebuilding[1],
        when=lambda point: point.rebuild_by,
        may_be_blank=lambda _: True,
    ),
    Column(
        "chosen_fleet_share",
        "With fleet_share: best, the share that was chosen",
        lambda a: _chosen(a, "fleet_share"),
        when=lambda point: point.leaves_open("fleet_share"),
    ),
    Column(
        "chosen_phase_in",
        "With phase_in: best, the years that were chosen",
        lambda a: _chosen(a, "phase_in"),
        when=lambda point: point.leaves_open("phase_in"),
    ),
    Column(
        "chosen_legal_age",
        "With new_legal_age: best, the age that was chosen, which may be today's. Several stocks "
        "have theirs in stocks.csv",
        lambda a: a.legal_ages[:, 0],
        when=lambda point: point.leaves_open("new_legal_age") and len(point.stock_names()) == 1,
    ),
]


def _for_each_stock(name: str, value: Callable[[Answer], Array]) -> Column[Answer]:
    def by_stock(answer: Answer) -> list[Array]:
        values, stocks = value(answer), answer.fishery.stocks
        return [answer.fishery.expected(values[:, stock::stocks]) for stock in range(stocks)]

    return Column(
        name,
        f"Each stock's {name}, if there are several",
        by_stock,
        when=lambda point: len(point.stock_names()) > 1,
        for_each=lambda point: point.stock_names(),
    )


BY_PATCH: list[Column[Answer]] = [
    Column(
        "habitat",
        "The amount of habitat, as a mean over the stocks",
        lambda a: a.fishery.mean(a.fishery.habitat) / a.fishery.stocks,
    ),
    Column(
        "effort",
        "How hard it is fished. Times a stock's catchability, this is F",
        lambda a: a.fishery.expected(a.outcome.effort),
    ),
    Column("recruits", "A year's recruits", lambda a: a.fishery.mean(a.outcome.recruits)),
    Column("biomass", "The weight of all fish", lambda a: a.fishery.mean(a.outcome.biomass)),
    Column("catch", "A year's catch", lambda a: a.fishery.mean(a.outcome.catch)),
    Column("profit", "A year's revenue less its costs", lambda a: a.profit),
    Column(
        "egg_value",
        "The profit that one more egg spawned here adds to the whole fishery, with "
        "the effort unchanged",
        lambda a: a.fishery.mean(a.settled.egg_value),
    ),
    _for_each_stock("biomass", lambda a: a.outcome.biomass),
    _for_each_stock("catch", lambda a: a.outcome.catch),
    _for_each_stock("egg_value", lambda a: a.settled.egg_value),
    Column(
        "profit_per_effort",
        "What a unit of the fleet earns here at equilibrium; if unfished, what the "
        "first boat would. Blank without a fished area",
        lambda a: a.fishery.expected(a.profit_per_effort),
    ),
    Column(
        "reserve",
        "With n_reserves: the number of the new reserve that holds it, or 0",
        lambda a: a.reserve,
        _is_drawn,
    ),
]


def _if_listed(name: str, meaning: str, value: Callable[[Answer], Array]) -> Column[Answer]:
    return Column(name, meaning, value, when=lambda point: point.lists_stocks)


BY_STOCK = [
    _if_listed("catch", "A year's catch", lambda a: a.accounts.stocks.catch),
    _if_listed("revenue", "What the catch sells for", lambda a: a.accounts.revenues.sum(axis=1)),
    _if_listed("biomass", "The weight of all fish", lambda a: a.accounts.stocks.biomass),
    _if_listed(
        "biomass_share", "Its biomass as a share of unfished", lambda a: a.accounts.shares(BIOMASS)
    ),
    _if_listed(
        "spawning_share", "Its eggs as a share of unfished", lambda a: a.accounts.shares(EGGS)
    ),
    Column(
        "chosen_legal_age",
        "With new_legal_age: best, the age that was chosen, which may be today's",
        lambda a: a.legal_ages,
        when=lambda point: point.lists_stocks and point.leaves_open("new_legal_age"),
    ),
]
BY_SCENARIO = [
    _if_listed("profit", "A year's revenue less its costs", lambda a: a.scenario_profit),
    _if_listed(
        "catch", "A year's catch", lambda a: a.accounts.in_each_scenario(a.accounts.stocks.catch)
    ),
    _if_listed(
        "biomass",
        "The weight of all fish",
        lambda a: a.accounts.in_each_scenario(a.accounts.stocks.biomass),
    ),
]
BY_FLEET = [
    Column(name, meaning, value, when=lambda point: point.fleets)
    for name, meaning, value in [
        ("profit", "A year's revenue less its costs", lambda a: a.accounts.by_fleet()),
        ("catch", "A year's catch", lambda a: a.accounts.expected(a.accounts.landings)),
        ("present_value", "Of its profit", lambda a: a.present_value(a.by_year.by_fleet())),
    ]
]
DETAILS = {"patches": BY_PATCH, "stocks": BY_STOCK, "scenarios": BY_SCENARIO, "fleets": BY_FLEET}
