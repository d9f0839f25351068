"""Parts of the model that are written outside the package, as docs/architecture.md says."""

from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pytest
from drawing import every_closure
from helpers import columns_of, let_roam, mixed_fishery, one, run
from literal import LiteralStock, LiteralYears, allowed_profits, every_plan, random_ages
from scipy import optimize

import msyrun
from msyrun.api import question
from msyrun.errors import ModelError
from msyrun.experiments.coast import columns
from msyrun.experiments.coast.question import Answer
from msyrun.experiments.experiment import Column
from msyrun.experiments.life import LifeParameters
from msyrun.models.coast import Coast
from msyrun.models.dispersal import Dispersal
from msyrun.models.fishers import MOBILE, Fishers
from msyrun.models.fishing import Fishing
from msyrun.models.life_history import SPECIES
from msyrun.models.recruitment import BevertonHolt, Recruitment
from msyrun.models.start import Start
from msyrun.models.year import path
from msyrun.solvers.coast.floors import ClosureFloor, StockFloor
from msyrun.solvers.coast.problem import Problem
from msyrun.solvers.coast.proof.bound import upper_bound
from msyrun.solvers.coast.proof.branch import Branch
from msyrun.solvers.coast.proof.prices import Prices
from msyrun.solvers.coast.reserves import rectangles
from msyrun.solvers.coast.search.plans import first_plan

STEPS = {"effort_step": 0.1, "max_effort": 0.5}
PLANS = every_plan(np.arange(4), [False] * 4, np.arange(6) / 10, uniform=False)
SIMPLE = {"species": "cabezon", "habitat": [1, 3, 0, 2], "steepness": 0.5, "cost": 500}


class Exponential(Recruitment):
    """R = β(1 − exp(−σ/β))."""

    def occupancy(self, crowding):
        return -np.expm1(-crowding)

    def slope(self, crowding):
        return np.exp(-crowding)


def exponential(settlers, capacity):
    return capacity * (1 - np.exp(-settlers / np.maximum(capacity, 1e-200)))


@dataclass(frozen=True)
class Eddy(Dispersal):
    """Around an island, a share of the larvae is carried to the next patch, and the rest stay."""

    carried: float
    direction: int = 1

    def spread(self, eggs):
        return (1 - self.carried) * eggs + self.carried * np.roll(eggs, self.direction, axis=1)

    def reversed(self):
        return replace(self, direction=-self.direction)

    def solve(self, source, gain, guess=None):
        matrix = self.spread(np.eye(source.shape[1])).T
        system = np.eye(len(matrix)) - matrix * gain[:, None, :]
        x = np.linalg.solve(system, self.spread(source)[..., None])[..., 0]
        return np.where((x < -1e-9 * x.max()).any(axis=1, keepdims=True), np.nan, x.clip(0))


def fishery_of(seed, stocks=2, scenarios=1, **given):
    config, literal, random = mixed_fishery(seed, stocks, scenarios, size=4)
    config["parameters"] |= given
    return question(config), literal, random


def changed(asked, **parts):
    """Each of the `parts` has a value for each stock."""
    fishery = asked.fishery.with_stocks(
        lambda stock, each: replace(each, **{name: own[stock] for name, own in parts.items()})
    )
    return replace(asked, fishery=fishery)


def assert_best_of_all(asked, profit_of):
    """`profit_of` values any plans literally, with −∞ for those that are not allowed."""
    best, answer = profit_of(PLANS).max(), Answer(asked)
    exactly = pytest.approx(best, rel=1e-8, abs=1e-6)
    assert answer.profit.sum() == exactly
    assert profit_of(answer.outcome.effort[0]) == exactly
    assert answer.gap < 1e-8
    # A reported bound is never below the plan in hand, so test it bare, before any branching.
    problem = Problem.of(asked.fishery, asked.rules, asked.rules.management)
    with np.errstate(all="ignore"):
        prices = Prices.at(problem, first_plan(problem))
        bound = upper_bound(problem, Branch.everything(problem), prices, np.zeros(1))
    assert problem.money * bound.value >= best * (1 - 1e-9) - 1e-6

    continuous = Answer(replace(asked, rules=replace(asked.rules, effort_step=None, max_nodes=20)))
    effort = continuous.outcome.effort[0]
    nearby = np.minimum(effort * np.random.default_rng(0).lognormal(0, 0.03, (100, 4)), 0.5)
    assert profit_of(effort) == pytest.approx(continuous.profit.sum(), rel=1e-8, abs=1e-6)
    assert max(best, profit_of(nearby).max()) <= continuous.bound * (1 + 1e-9) + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_another_recruitment_curve(seed):
    floors = {"min_biomass": 0.5 * (seed % 3 == 1), "min_reserve": 0.3 * (seed % 3 == 2)}
    asked, literal, _ = fishery_of(seed, 2, 1 + seed % 2, **STEPS, **floors)
    for *_, members in literal:
        for stock, _ in members:
            stock.curve = exponential
    with pytest.raises(ModelError, match="the same recruitment curve"):
        Answer(changed(asked, recruitment=[Exponential(), BevertonHolt()]))
    assert_best_of_all(
        changed(asked, recruitment=[Exponential()] * 2),
        lambda plans: allowed_profits(
            literal, plans, [floors["min_biomass"]] * 2, floors["min_reserve"]
        ),
    )


@pytest.mark.slow
def test_changing_the_curve_in_its_one_place_changes_every_answer(monkeypatch):
    monkeypatch.setattr(LifeParameters, "recruitment", lambda _: Exponential())
    ages = random_ages(np.random.default_rng(3), first_age=1)
    # Steepness is the recruits at a fifth of the unfished eggs, as a share of the unfished.
    crowding = optimize.brentq(lambda x: np.expm1(-x / 5) / np.expm1(-x) - 0.6, 1e-3, 100)
    tank = LiteralStock(ages, np.ones((1, 1)), [1], -np.expm1(-crowding) / crowding)
    tank.curve = exponential
    peak = optimize.minimize_scalar(
        lambda f: -tank.totals(np.array([[f]]))[0].item(), bounds=(0, 1), options={"xatol": 1e-7}
    )
    given = {
        "ages": ages,
        "steepness": 0.6,
        "unfished_recruits": tank.settled(np.zeros((1, 1))).item(),
    }
    assert one("stock", **given)["msy"] == pytest.approx(-peak.fun, rel=1e-8)

    given |= {"habitat": [1, 3], "connectivity": "pool", "cost": 0, "effort": peak.x, "years": 5}
    plan = msyrun.plan({"model": "coast", "parameters": given}, jobs=1)
    for name in "textbook_msy", "one_rate":
        assert plan["textbook"][name] == pytest.approx(-peak.fun, rel=1e-8)
    assert plan["path"]["catch_today"] == pytest.approx(-peak.fun, rel=1e-8)


@pytest.mark.parametrize(
    ("method", "wrong", "complaint"),
    [
        ("occupancy", Exponential.occupancy, "slope must be the derivative"),
        ("slope", Exponential.slope, "slope must be the derivative"),
        ("occupancy", lambda _, x: x * np.exp(-x), "rise towards 1"),
        ("best_crowding", lambda _, worth: np.log(worth), "best_crowding must invert"),
        ("crowding_at", lambda _, survival: -np.log(survival), "crowding_at must invert"),
        ("threshold", lambda _, steepness: 1 - steepness, "threshold must follow"),
    ],
)
def test_half_a_change_of_curve_is_refused(method, wrong, complaint, monkeypatch):
    half_changed = type("HalfChanged", (BevertonHolt,), {method: wrong})
    monkeypatch.setattr(LifeParameters, "recruitment", lambda _: half_changed())
    for model, given in ("coast", SIMPLE), ("stock", {"species": "cabezon", "steepness": 0.5}):
        with pytest.warns(UserWarning, match=complaint):
            assert one(model, **given)["status"] == "failed"


@pytest.mark.parametrize("seed", range(8))
def test_another_dispersal_in_which_two_stocks_differ(seed):
    asked, literal, random = fishery_of(seed, **STEPS, min_biomass=0.4 * (seed % 2))
    eddies = Eddy(random.uniform(0.1, 0.4)), Eddy(random.uniform(0.6, 0.9))
    for (stock, _), eddy in zip(literal[0][2], eddies, strict=True):
        stock.disperse_by((1 - eddy.carried) * np.eye(4) + eddy.carried * np.eye(4)[[3, 0, 1, 2]])
    assert_best_of_all(
        changed(asked, dispersal=eddies),
        lambda plans: allowed_profits(literal, plans, [0.4 * (seed % 2)] * 2),
    )


class Unreversed(Eddy):
    def reversed(self):
        return self


class OneGeneration(Eddy):
    def solve(self, source, gain, guess=None):
        return self.spread(source + gain * self.spread(source))


@pytest.mark.parametrize(("kind", "method"), [(Unreversed, "reversed"), (OneGeneration, "solve")])
def test_a_dispersal_that_contradicts_itself_is_refused(kind, method):
    asked, *_ = fishery_of(0)
    with pytest.raises(ModelError, match=f"in {kind.__name__}, {method} must"):
        Answer(changed(asked, dispersal=[Eddy(0.3), kind(0.3)]))


def test_an_equilibrium_ends_on_its_true_residual():
    """Newton's steps settle with this dispersal too, but on the wrong numbers."""
    life = SPECIES["cabezon"].life_history
    right, wrong = (
        Coast(life, kind(0.3), np.array([[1e4, 2e4, 3e4]]), 3 / life.unfished.eggs[None])
        for kind in (Eddy, OneGeneration)
    )
    assert (right.settlers(life.unfished.eggs) > 0).all()
    assert np.isnan(wrong.settlers(life.unfished.eggs)).all()


def test_a_bound_below_its_own_plan_is_an_error(monkeypatch):
    class WrongWhenCrowded(BevertonHolt):
        def best_crowding(self, worth):
            return np.minimum(super().best_crowding(worth), 11)

    monkeypatch.setattr(LifeParameters, "recruitment", lambda _: WrongWhenCrowded())
    with pytest.warns(UserWarning, match="bound lies below"):
        assert one("coast", **SIMPLE | {"steepness": 0.95})["status"] == "failed"


class Gravity(Fishers):
    """A fleet of a fixed size whose effort is in proportion to its pay."""

    name, words = "gravity", "a fleet that spreads as its pay does"

    def respond(self, grounds, pay):
        pull = pay.revenue * (grounds.room > 0)
        total = np.vecdot(grounds.area, pull)[..., None]
        return np.minimum(grounds.size * pull / (total + 1e-300), grounds.room)


def gravity_job(seed, **given):
    """Its question, and a function from closures to its literal years: the effort and profit."""
    config, literal, _ = mixed_fishery(seed, 2, 1, size=5)
    let_roam(config, literal, seed)
    config["parameters"] |= {"fishers": "mobile", "total_effort": 1.2} | given
    asked, [(_, cost, members)] = question(config), literal

    def years(closed):
        twins = [(LiteralYears(stock, np.zeros(5)), price) for stock, price in members]
        effort = np.zeros(5)
        while True:
            for _ in range(200):
                pull = ~closed * sum(p * deepcopy(twin).year(effort) for twin, p in twins)
                effort, last = 1.2 * pull / (pull.sum() + 1e-300), effort
                if np.abs(effort - last).max() < 1e-10:
                    break
            yield effort, (sum(p * twin.year(effort) for twin, p in twins) - cost) @ effort

    return replace(asked, rules=replace(asked.rules, fishers=Gravity())), years


@pytest.mark.parametrize("seed", range(4))
def test_another_kind_of_fishers_gets_its_path_and_its_long_run(seed):
    asked, years = gravity_job(seed, closed=(closed := np.arange(5) == seed))
    literal = list(islice(years(closed), 400))
    fishing = Fishing.of(asked.fishery, Gravity(), asked.rules.package)
    ours = path(fishing, Start(asked.fishery, np.zeros((1, 1, 1, 5))))
    for (effort, _), outcome in zip(literal[:10], ours, strict=False):
        assert outcome.effort.ravel() == pytest.approx(effort, abs=1e-6)
    third = Answer(replace(asked, year=np.array([3]), before=np.zeros((1, 1, 1, 5))))
    assert third.profit.sum() == pytest.approx(literal[2][1], rel=1e-5)
    settled = Answer(asked)
    assert settled.outcome.effort.ravel() == pytest.approx(literal[-1][0], abs=1e-5)
    assert settled.profit.sum() == pytest.approx(literal[-1][1], rel=1e-4)
    mobile = Answer(replace(asked, rules=replace(asked.rules, fishers=MOBILE)))
    assert not np.allclose(mobile.outcome.effort, settled.outcome.effort, atol=0.01)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_another_kind_of_fishers_gets_its_reserves_drawn(seed, monkeypatch):
    asked, years = gravity_job(seed, n_reserves=1, max_reserve_size=2, min_reserve=0.1)
    closures = every_closure((1, 5), 1, most=2)
    allowed = closures[closures @ asked.fishery.habitat_shares[0] >= 0.1]
    profits = [next(islice(years(closed), 300, None))[1] for closed in allowed]
    for most_listed in rectangles.MOST_NETWORKS, 0:  # By trying all, and by the search.
        monkeypatch.setattr(rectangles, "MOST_NETWORKS", most_listed)
        answer = Answer(asked)
        assert answer.network.is_exact == bool(most_listed)
        assert answer.profit.sum() == pytest.approx(max(profits), rel=1e-4)
        assert answer.package.closed[0].tolist() == allowed[np.argmax(profits)].tolist()
        assert answer.bound >= answer.profit.sum()


class MinEggs(StockFloor):
    def per_recruit(self, each):
        return each.eggs


class MinPatchesClosed(ClosureFloor):
    def weight(self, fishery):
        return np.ones((len(fishery), fishery.patches))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_other_floors_beside_the_usual_ones(seed):
    asked, literal, _ = fishery_of(seed, **STEPS, min_biomass=0.4, min_reserve=0.2)
    rules = asked.rules.with_floor(MinEggs((0.75, 0.5))).with_floor(MinPatchesClosed(seed % 2 / 2))

    def profit_of(plans):
        is_allowed = (plans == 0).mean(axis=1) >= seed % 2 / 2
        for (stock, _), share in zip(literal[0][2], (0.75, 0.5), strict=True):
            eggs, unfished = (
                (stock.lifetime(f)[1] * stock.settled(f)).sum(1) for f in (plans, 0 * plans[:1])
            )
            is_allowed &= eggs >= share * unfished * (1 - 1e-9)
        return np.where(is_allowed, allowed_profits(literal, plans, [0.4] * 2, 0.2), -np.inf)

    assert_best_of_all(replace(asked, rules=rules), profit_of)


@pytest.mark.slow
def test_a_column_that_is_declared_is_written(request):
    def declare(table, column):
        table.append(column)
        request.addfinalizer(table.pop)

    declare(columns.RESULTS, Column("top", "", lambda a: a.outcome.effort.max(axis=(1, 2))))
    declare(columns.BY_PATCH, Column("eggs", "", lambda a: a.settled.eggs_per_recruit[:, 0]))
    given = SIMPLE | {"connectivity": columns_of(np.full((4, 4), 0.2)), "effort": [0.1, 0, 0.3, 0]}
    eggs = SPECIES["cabezon"].life_history.per_recruit(np.array(given["effort"])).eggs
    assert one("coast", **given)["top"] == 0.3
    assert run("coast", output="patches", **given)["eggs"] == pytest.approx(eggs)
    planned = msyrun.plan({"model": "coast", "parameters": given}, jobs=1)
    eggs = SPECIES["cabezon"].life_history.per_recruit(planned["plan"]["effort"]).eggs
    assert planned["plan"]["eggs"] == pytest.approx(eggs)
