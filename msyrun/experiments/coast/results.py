"""The `coast` model: the most profitable way to fish age-structured stocks along a coast."""

from functools import partial

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.experiments.base import Experiment, Group, Results
from msyrun.experiments.coast.efforts import effort_of
from msyrun.experiments.coast.landscapes import landscapes
from msyrun.experiments.coast.messages import messages
from msyrun.experiments.coast.outcomes import Outcome, at_equilibrium, in_year
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.models.community import by_scenario
from msyrun.table import Table


def solve(group: Group[CoastParameters]) -> Results:
    p, found = group.parameters, landscapes(group)
    community = found.community
    per_recruit = community.lives.per_recruit(np.zeros((1, 1, 1)))
    unfished = (per_recruit.biomass * community.recruits(found.settlers)).sum(axis=2)
    is_fishable = (unfished.sum(axis=1) > 0) & ~np.isnan(found.redraws)
    effort = effort_of(group, found, is_fishable)
    outcome = at_equilibrium(found, effort.by_scenario, effort.settlers, group.lists_patches)
    profit, columns = _objective(p, outcome), {}
    if effort.bound is not None:
        bound = np.maximum(effort.bound, profit.sum(axis=1))
        columns = {"profit_bound": bound, "gap": ratio(bound - profit.sum(axis=1), bound)}
    settled = outcome
    if p.time is not None:
        outcome = in_year(outcome, group.by_patch("initial_effort", p.size()), group.by_row("time"))
        profit = _objective(p, outcome)

    shares, fished = found.habitat_shares(), outcome.effort > 0
    overhead = group.by_row("subdivision_cost") * p.unit_count() ** group.by_row(
        "subdivision_exponent"
    )

    def share(weight: Array, value: Array) -> Array:
        by_each = ratio(
            (weight * value).sum(axis=2, keepdims=True), weight.sum(axis=2, keepdims=True)
        )
        return found.expected(by_each)[:, 0]

    columns |= {
        "profit": profit.sum(axis=1),
        "catch": found.mean(outcome.catch).sum(axis=1),
        "biomass": found.mean(outcome.biomass).sum(axis=1),
        "unfished_biomass": found.mean(unfished[..., None])[:, 0],
        "reserve_fraction": share(shares[:, None] > 0, ~fished),
        "reserved_habitat": share(shares[:, None], ~fished),
        "mean_effort": share(fished, outcome.effort),
        "unprofitable_patches": (profit < 0).sum(axis=1) * (p.fishers != "open_access") * 1.0,
        "net_benefit": profit.sum(axis=1) - overhead,
        "recruitment_slope": (community.survival * per_recruit.eggs)[:, 0, 0],
        "redraws": found.redraws,
    }
    details = _by_stock_and_scenario(outcome, unfished) if p.derived.scenarios else {}
    by_patch = _by_patch(p, outcome, settled, profit) if group.lists_patches else {}
    said = messages(group, outcome, unfished, columns)
    return Results.of(
        {name: columns[name] for name in p.result_names()}, by_patch, *said, **details
    )


def _objective(p: CoastParameters, outcome: Outcome) -> Array:
    """Profit by patch: the mean, or that of the worst scenario."""
    profit = outcome.profit()
    if p.objective == "mean":
        return outcome.found.expected(profit)
    worst: Array = profit[np.arange(len(profit)), profit.sum(axis=2).argmin(axis=1)]
    return worst


def _by_patch(p: CoastParameters, outcome: Outcome, settled: Outcome, profit: Array) -> Table:
    found = outcome.found
    assert outcome.egg_value is not None
    by_population = {
        name: getattr(outcome, name) for name in ("recruits", "biomass", "catch", "egg_value")
    }
    by_population["habitat"] = found.habitat
    table = {name: found.mean(values) for name, values in by_population.items()}
    table["habitat"] = table["habitat"] / found.stocks
    for index, stock in enumerate(p.stock_names() if found.stocks > 1 else ()):
        for name in p.BY_STOCK_AND_PATCH:
            table[f"{name}_{stock}"] = found.expected(by_population[name][:, index :: found.stocks])
    table["profit_per_effort"] = found.expected(settled.profit_per_effort())
    return table | {"effort": found.expected(outcome.effort), "profit": profit}


def _by_stock_and_scenario(outcome: Outcome, unfished: Array) -> dict[str, Table]:
    catch, biomass = outcome.catch.sum(axis=2), outcome.biomass.sum(axis=2)
    stocks = {
        "catch": catch,
        "revenue": outcome.found.price[..., 0] * catch,
        "biomass": biomass,
        "biomass_share": np.where(unfished > 0, ratio(biomass, unfished), np.nan),
    }
    scenarios = {"profit": outcome.profit().sum(axis=2)}
    for name in "catch", "biomass":
        scenarios[name] = by_scenario(stocks[name][..., None], outcome.found.cost.shape[1])[..., 0]
    return {"stocks": stocks, "scenarios": scenarios}


EXPERIMENT = Experiment(
    CoastParameters,
    partial(map, solve),
    headline=("profit", "biomass", "reserve_fraction", "mean_effort", "catch", "gap"),
)
