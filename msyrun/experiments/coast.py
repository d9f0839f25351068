"""The `coast` model: the most profitable way to fish an age-structured stock along a coast."""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.experiments.base import Experiment, Group, Results
from msyrun.experiments.coast_parameters import CoastParameters
from msyrun.experiments.landscapes import MAX_DRAWS, Landscapes, landscapes
from msyrun.models.coast import evaluate, unfished_biomass
from msyrun.solvers.coast.certified import best_plan
from msyrun.solvers.coast.greedy import GreedySearch
from msyrun.solvers.coast.levels import effort_levels
from msyrun.solvers.coast.problem import Fishery

WIDE_GAP = 0.01


def solve(group: Group[CoastParameters]) -> Results:
    p, size = group.parameters, group.parameters.size()
    found = landscapes(group)
    habitat, coast, redraws = found.habitat, found.coast, found.redraws
    price, cost = group.by_patch("price", 1), group.by_patch("cost", size)
    unfished = unfished_biomass(coast, found.settlers)
    if p.effort is None:
        effort, bound = _plan(group, found, cost / price, (unfished > 0) & ~np.isnan(redraws))
    else:
        effort = group.by_patch("effort", size) * ~p.closed_patches()
    outcome = evaluate(coast, effort, price, cost)

    profit, fished = outcome.profit.sum(axis=1), effort > 0
    n_units = p.management().unit_of_patch(size).max() + 1
    overhead = group.by_row("subdivision_cost") * n_units ** group.by_row("subdivision_exponent")
    columns = {
        "profit": profit,
        "catch": outcome.catch.sum(axis=1),
        "biomass": outcome.biomass.sum(axis=1),
        "unfished_biomass": unfished,
        "reserve_fraction": _share(habitat > 0, ~fished),
        "reserved_habitat": _share(habitat, ~fished),
        "mean_effort": _share(fished, effort),
        "unprofitable_patches": (outcome.profit < 0).sum(axis=1).astype(float),
        "net_benefit": profit - overhead,
        "recruitment_slope": coast.survival[:, 0] * coast.life_history.unfished.eggs,
        "redraws": redraws,
    }
    drawn, alive = ~np.isnan(redraws), unfished != 0
    messages = [
        (~drawn & alive, _none_profitable("lower cost, or raise price or capacity")),
        (~drawn & ~alive, _none_profitable(f"the stock cannot persist: {_survival_advice(p)}")),
        (drawn & ~alive, f"the stock cannot persist, even unfished: {_survival_advice(p)}"),
        (np.isnan(profit + unfished), "the equilibrium did not converge"),
    ]
    if p.effort is None:
        bound = np.maximum(price[:, 0] * bound, profit)
        columns |= {"profit_bound": bound, "gap": ratio(bound - profit, bound)}
        top = effort_levels(coast.life_history, p.max_effort, p.effort_step).effort[-1]
        unproven = (columns["gap"] > WIDE_GAP) & (p.solver == "certified")
        messages += [
            (drawn & alive & (bound == 0), "do not fish: no allowed plan makes a profit"),
            ((effort >= top).any(axis=1), "max_effort binds: a higher one may earn more"),
            (unproven, "the gap is over 1%: a better plan may exist; raise max_nodes to search on"),
        ]
    else:
        ignored = (group.by_patch("effort", size) != effort).any(axis=1) & bool(p.effort.ndim)
        messages += [
            (alive & (columns["biomass"] == 0), "the stock cannot persist under this effort"),
            (ignored, "the effort given for closed patches is taken as 0"),
        ]
    by_patch = {"habitat": habitat, "effort": effort} | vars(outcome)
    return Results.of({name: columns[name] for name in p.result_names()}, by_patch, *messages)


def _plan(
    group: Group[CoastParameters], found: Landscapes, cost: Array, fishable: Array
) -> tuple[Array, Array]:
    """Effort by patch, and the bound on profit. Money is in kg of catch."""
    p, rows = group.parameters, np.flatnonzero(fishable)
    effort, bound = np.zeros(cost.shape), np.zeros(len(group))
    if not len(rows):
        return effort, bound
    fishery = Fishery(
        coast=found.coast,
        unfished_settlers=found.settlers,
        levels=effort_levels(found.coast.life_history, p.max_effort, p.effort_step),
        closed=tuple(np.flatnonzero(p.closed_patches()).tolist()),
        cost=cost,
        min_biomass=group.by_row("min_biomass"),
        min_reserve=group.by_row("min_reserve"),
    )
    best = best_plan(fishery if fishable.all() else fishery.take(rows), p.management(), p.max_nodes)
    effort[rows], bound[rows] = best.effort, best.bound
    for row in rows if p.solver == "greedy" else ():
        seed = int(group.by_row("seed")[row]), int(group.trial[row])
        effort[row] = GreedySearch(fishery.take(np.array([row])), seed).plan(p.management())[0]
    return effort, bound


def _share(weight: Array, value: Array) -> Array:
    return ratio((weight * value).sum(axis=1), weight.sum(axis=1))


def _none_profitable(advice: str) -> str:
    return f"none of {MAX_DRAWS} generated landscapes is profitable with one unit; {advice}"


def _survival_advice(p: CoastParameters) -> str:
    if p.replacement_threshold is None:
        return "settler_survival is probably too low, or too few larvae reach habitat"
    return "replacement_threshold must be under 1, and some larvae must return to habitat"


EXPERIMENT = Experiment(
    CoastParameters,
    solve,
    headline=("profit", "biomass", "reserve_fraction", "mean_effort", "catch", "gap"),
    by_patch=("habitat", "effort", "recruits", "biomass", "catch", "profit", "egg_value"),
)
