"""From checked parameters to a `Question`. Nothing after this step looks at a parameter."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.content import remembered
from msyrun.experiments.base import Derived, Group
from msyrun.experiments.coast.levers import Levers
from msyrun.experiments.coast.management import CAPS, size_before_levers
from msyrun.experiments.coast.messages import MAX_DRAWS
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.population import FITS, PopulationParameters
from msyrun.experiments.coast.question import Question
from msyrun.experiments.life import ASSESSED, threshold_of
from msyrun.models.fishery import Fishery, Fleet, Population, Scenario
from msyrun.models.habitat import autoregressive_habitat, draw_noise
from msyrun.models.outcome import Equilibrium
from msyrun.models.package import Package
from msyrun.solvers.coast.accounts import Accounts
from msyrun.solvers.coast.chances import Deadline, Noise
from msyrun.solvers.coast.course import Horizon
from msyrun.solvers.coast.fit import Assessed, Facts
from msyrun.solvers.coast.floors import MinBiomass, MinReserve, MinSpawning
from msyrun.solvers.coast.goal import Cap, Goal
from msyrun.solvers.coast.rules import Rules, default_max_effort

LEAST_EFFORT = 1e-12  # Stands for F → 0.
MOST_KEPT, KEPT_BATCHES = 2**15, 24  # Subpopulations in a batch, which then takes about 1 MB.


def question_of(group: Group[CoastParameters], in_a_plan: bool = False) -> Question:
    """In a plan, an `effort` is always today's."""
    p, fishery, year = group.parameters, _fishery(group), group.by_row_if_given("time")
    question = Question(fishery, _rules(group, fishery))
    if not (p.has_a_path or (in_a_plan and p.todays_effort)):
        return question
    horizon = Horizon(p.years, p.discount_rate)
    if in_a_plan or p.rebuild_by or (p.chooses and p.compares_paths):
        question = replace(
            question, rules=replace(question.rules, goal=_goal(group, fishery, horizon))
        )
    question = replace(question, fishery=_with_fleets(fishery, p), year=year, horizon=horizon)
    if p.is_fitted:
        return replace(question, facts=_facts(group, fishery))
    # An initial effort may lie in the reserves, which then close in year 1.
    is_fished = True if p.initial_effort is not None else is_open_today(fishery, p)
    before = group.by_patch(p.todays_effort or "", p.size()) * is_fished
    return replace(question, before=before[:, None, None])


def is_open_today(fishery: Fishery, p: CoastParameters) -> Array:
    return ~p.closed_patches() & (fishery.area > 0)


def _goal(group: Group[CoastParameters], fishery: Fishery, horizon: Horizon) -> Goal:
    p, effort, size = group.parameters, None, None
    if not p.is_fitted:
        # With nothing to fit, effort is what carries on, and initial_effort only starts the path.
        if not p.judged_by.has_habits:
            stated = p.initial_effort if p.effort is None else p.effort
            effort = (stated * is_open_today(fishery, p))[None, None]
        size = size_before_levers(group, fishery.area) if p.total_effort is None else None
    shut_out, is_guarded = p.closed_to_fleets()[None], p.aims_at_present_value
    stocks, seed = p.populations()[: fishery.stocks], _seed(group)
    sigma, autocorrelation, targets = (
        tuple(getattr(each, name) or 0.0 for each in p.populations())
        for name in ("recruitment_sigma", "recruitment_autocorrelation", "min_spawning")
    )
    return Goal(
        horizon,
        p.aims_at_present_value,
        tuple(Cap(name, share) for name in CAPS if (share := getattr(p, name)) is not None),
        p.todays_fishers,
        Package(np.all(shut_out, axis=1), effort, size, closed_to=shut_out),
        tuple(is_guarded and s.min_spawning is None and not s.min_biomass for s in stocks),
        keeps_closed=is_guarded and not p.given("min_reserve"),
        noise=Noise(sigma, autocorrelation, fishery.stocks, p.futures, seed),
        deadline=Deadline(p.rebuild_by, p.confidence, targets) if p.rebuild_by else None,
        first_year=p.calendar_start,
    )


def _seed(group: Group[CoastParameters]) -> int:
    return int(group.vectorised.get("seed", [group.parameters.populations()[0].seed])[0])


def _with_fleets(fishery: Fishery, p: CoastParameters) -> Fishery:
    """With all that habitual fishers need: the named fleets or the only one, and the positions."""
    firsts = p.populations()[:: fishery.stocks]
    unnamed = [(Fleet(p.closed_patches(), each.responsiveness),) for each in firsts]
    by_scenario = zip(fishery.scenarios, p.named_fleets() if p.fleets else unnamed, strict=True)
    scenarios = tuple(replace(scenario, fleets=fleets) for scenario, fleets in by_scenario)
    return replace(fishery, scenarios=scenarios, positions=p.positions())


def _facts(group: Group[CoastParameters], fishery: Fishery) -> Facts:
    """A fitted point has a group to itself."""
    p = group.parameters
    given = np.array([[getattr(each, fact) for each in p.populations()] for fact in FITS], object)
    depletion, landings, cost_share = np.where(given == ASSESSED, np.nan, given).astype(float)
    landings, cost_share = landings[None], cost_share[:: fishery.stocks]
    efforts = group.by_patch(p.todays_effort, p.size())[None] if p.todays_effort else None
    if p.fleets:
        by_fleet = list(zip(*(each.values() for each in p.derived.fleets), strict=True))
        efforts = np.array([[each.effort * ~each.closed for each in own] for own in by_fleet])
        if len(by_fleet) > 1:
            landings = np.array([np.ravel([each.landings for each in own]) for own in by_fleet])
    assessed = tuple(
        Assessed(each.assessment.unfished_recruits, each.assessment.recent_landings)
        if each.assessment and each.depletion not in (None, ASSESSED)
        else None
        for each in p.populations()
    )
    numbers = tuple(each.numbers() for each in p.populations())
    grounds = is_open_today(fishery, p), p.effort_limit, efforts
    return Facts(depletion, landings, cost_share, *grounds, assessed, numbers)


def _rules(group: Group[CoastParameters], fishery: Fishery) -> Rules:
    p = group.parameters
    is_greedy = p.solver == "greedy"
    max_effort = p.effort_limit or default_max_effort(fishery, p.todays_highest_effort)
    drawing = p.drawing(_seed(group))
    rules = Rules(
        package=Levers(p).package(group, fishery.area, max_effort),
        management=p.management(),
        effort_step=p.effort_step,
        worst_case=p.objective == "worst",
        fishers=p.behaviour,
        subdivision_cost=group.by_row("subdivision_cost"),
        subdivision_exponent=group.by_row("subdivision_exponent"),
        max_nodes=p.max_nodes,
        target_gap=p.target_gap or 0.0,
        greedy_seeds=np.c_[group.by_row("seed"), group.trial].astype(int) if is_greedy else None,
        drawing=drawing and replace(drawing, levers=Levers(p).open()),
    )
    stocks = p.populations()[: len(p.stock_names())]
    rules = rules.with_floor(MinBiomass(tuple(each.min_biomass for each in stocks)))
    rules = rules.with_floor(MinSpawning(tuple(each.min_spawning or 0.0 for each in stocks)))
    return rules.with_floor(MinReserve(p.min_reserve))


class _Stocks(NamedTuple):
    """All that a fishery depends on. `populations` has the same rows for each.

    Without an `area`, the fished area follows the habitat, and there is one row.
    """

    populations: list[Group[PopulationParameters]]
    names: list[str]
    probabilities: list[float]
    numbers: list[int | None]
    area: Array | None

    def take(self, rows: Array) -> "_Stocks":
        return self._replace(populations=[each.take(rows) for each in self.populations])


def _fishery(group: Group[CoastParameters]) -> Fishery:
    p, scenarios = group.parameters, group.parameters.scenarios()
    own = {n: v for n, v in group.vectorised.items() if n in PopulationParameters.model_fields}
    members = p.populations() if p.lists_stocks else [_without_management(p)]
    stocks = _Stocks(
        [Group(each, own, group.trial) for each in members],
        p.stock_names(),
        [each.probability for each in scenarios],
        [each.shown_number for each in scenarios],
        p.area(),
    )
    if not p.is_generated:
        return _on_habitats(
            stocks, [each.by_patch("habitat", p.size()) for each in stocks.populations]
        )
    # A sweep over the management meets the same generated landscapes again, so those are kept.
    draw = _drawn_before if len(group) * len(members) * p.size() <= MOST_KEPT else _drawn
    return draw(stocks, ~p.closed_patches(), p.effort_step, p.is_fitted)


def _without_management(point: CoastParameters) -> PopulationParameters:
    values = {name: getattr(point, name) for name in PopulationParameters.model_fields}
    population = PopulationParameters.model_construct(None, **values | {"n_patches": point.size()})
    return population.with_derived(Derived(sea=point.derived.sea, places=point.derived.places))


def _on_habitats(stocks: _Stocks, habitats: Sequence[Array]) -> Fishery:
    populations = list(map(_population, stocks.populations, habitats))
    count, size, scenarios = len(stocks.names), habitats[0].shape[1], []
    for index, chance in enumerate(stocks.probabilities):
        own = tuple(populations[index * count : (index + 1) * count])
        cost = stocks.populations[index * count].by_patch("cost", size)
        scenarios.append(Scenario(own, cost, chance, stocks.numbers[index]))
    area = np.mean(habitats[:count], axis=0)[0] if stocks.area is None else stocks.area
    return Fishery(tuple(scenarios), tuple(stocks.names), fished_area=area)


def _population(group: Group[PopulationParameters], habitat: Array) -> Population:
    p = group.parameters
    return Population(
        life=p.life_history(),
        dispersal=p.dispersal(habitat[0]),
        habitat=habitat,
        price=group.by_row("price"),
        capacity=group.by_row("capacity"),
        unfished_recruits=group.by_row_if_given("unfished_recruits"),
        settler_survival=group.by_row_if_given("settler_survival"),
        threshold=threshold_of(group),
        catchability=p.catchability,
        recruitment=p.recruitment(),
        home_range=p.adults_range(),
        release_mortality=p.release_mortality or 0.0,
    )


def _drawn(stocks: _Stocks, is_open: Array, effort_step: float | None, is_fitted: bool) -> Fishery:
    """Each landscape is drawn again until it can be fished at a profit, as in the paper.

    One that is yet to be fitted need only hold fish.
    """
    rows = len(stocks.populations[0])
    habitats = np.empty((len(stocks.populations), rows, len(is_open)))
    redraws, waiting = np.full(rows, np.nan), np.arange(rows)
    for attempt in range(MAX_DRAWS):
        unpaid = stocks.take(waiting)
        fresh = [_generated(each, len(is_open), attempt) for each in unpaid.populations]
        fishery, habitats[:, waiting] = _on_habitats(unpaid, fresh), fresh
        pays = (
            fishery.is_fishable if is_fitted else _pays_as_one_unit(fishery, is_open, effort_step)
        )
        redraws[waiting[pays]], waiting = attempt, waiting[~pays]
        if not len(waiting):
            break
    whole = fishery if len(fishery) == rows else _on_habitats(stocks, list(habitats))
    return whole.drawn(redraws)


_drawn_before = remembered(KEPT_BATCHES)(_drawn)


def _generated(group: Group[PopulationParameters], size: int, attempt: int) -> Array:
    noise = draw_noise(size, group.by_row("seed"), group.trial, attempt)
    return autoregressive_habitat(noise, group.by_row("phi1"), group.parameters.clip)


def _pays_as_one_unit(fishery: Fishery, is_open: Array, effort_step: float | None) -> Array:
    """Profit per unit of effort only falls as effort rises, so the least effort decides."""
    effort = (effort_step or LEAST_EFFORT) * (is_open & (fishery.area > 0))[None, None]
    settlers = None if effort_step else fishery.unfished.settlers
    accounts = Accounts.of(Equilibrium.of(fishery, effort, settlers), ~is_open)
    return accounts.overall(accounts.earned()) > 0
