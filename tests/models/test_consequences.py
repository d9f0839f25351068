"""Moving fishers and paths through time, against the literal stock."""

import numpy as np
import pytest
from helpers import columns_of, mixed_fishery, one, run, solved
from literal import LiteralStock, kernel, random_ages

from msyrun import InputError


@pytest.mark.parametrize("fishers", ["open_access", "mobile"])
@pytest.mark.parametrize("seed", range(30))
def test_the_fishers_conditions(seed, fishers):
    config, [(_, cost, members)], random = mixed_fishery(seed, 1 + seed % 3, 1, size=8)
    closed, total, top = np.arange(8) == seed % 9, random.uniform(0.1, 4), random.choice([0.6, 3])
    given = {"fishers": fishers, "closed": closed, "total_effort": total, "max_effort": top}
    effort = solved(config, "patches", **given)["effort"]
    tiny, margin = np.maximum(effort, 1e-9), -cost
    for stock, price in members:
        margin = margin + price * stock.settled(effort[None])[0] * stock.lifetime(tiny)[0] / tiny
    slack = 1e-5 * cost.max()
    best_spare = margin[~closed & (effort < top)].max(initial=-np.inf)
    worst_fished = margin[effort > 0].min(initial=np.inf)
    assert not effort[closed].any()
    assert best_spare <= worst_fished + slack
    if fishers == "mobile":
        assert effort.sum() == pytest.approx(total, rel=1e-9)
    else:
        assert best_spare <= slack >= -worst_fished


@pytest.mark.parametrize("fishers", ["open_access", "mobile"])
def test_fishers_meet_each_scenario_as_it_is(fishers):
    config, *_ = mixed_fishery(3, 2, 3)
    given = {"fishers": fishers, "effort": 0.2}
    together = solved(config, "scenarios", **given)["catch"]
    for case, catch in zip(config["uncertainty"]["cases"], together, strict=True):
        alone = config | {"uncertainty": {"cases": [case | {"probability": 1}]}}
        assert solved(alone, **given)["catch"] == pytest.approx(catch, rel=1e-7)


def test_fishers_who_do_not_settle_fail_their_row(monkeypatch):
    monkeypatch.setattr("msyrun.models.long_run.MAX_ATTEMPTS", 1)
    monkeypatch.setattr("msyrun.models.long_run.Generations.advance", lambda *_: None)
    with pytest.warns(UserWarning, match="efforts did not converge"):
        row = one("coast", species="cabezon", habitat=[1, 2], steepness=0.5, fishers="open_access")
    assert row["status"] == "failed"


def test_a_fleet_that_the_open_patches_cannot_hold():
    given = {"species": "cabezon", "habitat": [1, 2], "closed": [0, 1], "fishers": "mobile"}
    with pytest.raises(InputError, match="open patches hold at most 3"):
        one("coast", **given, total_effort=3.5)
    with pytest.warns(UserWarning, match="cannot hold"):
        assert list(run("coast", {"effort": [1, 2]}, **given)["status"]) == ["ok", "failed"]


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_paths(first_age, plus_group):
    random = np.random.default_rng(first_age)
    ages, habitat, matrix = random_ages(random, first_age), [1, 3, 0, 2], kernel(4, 2)
    before, after = random.uniform(0, 0.1, (2, 4))
    life = {"spawning_time": 0.3, "plus_group": plus_group, "catchability": 1.2}
    given = life | {"ages": ages, "habitat": habitat, "connectivity": columns_of(matrix)}
    given |= {"replacement_threshold": 0.2, "effort": after}
    settled = one("coast", **given)
    found = run("coast", {"time": [*range(1, 31), 600]}, **given, initial_effort=before)
    literal = LiteralStock(ages, matrix, habitat, 0.2, **life).path(before, after, 30)
    flat = run("coast", {"time": "1:12"}, **given, initial_effort=after)
    for name, expected in zip(("catch", "biomass"), np.transpose(list(literal)), strict=True):
        assert expected.min() > 1
        assert found[name][:-1] == pytest.approx(expected, rel=1e-9)
        assert found[name][-1] == pytest.approx(settled[name], rel=1e-9)
        assert flat[name] == pytest.approx(settled[name], rel=1e-10)


@pytest.mark.parametrize("timing", ["balanced", "printed"])
def test_a_growth_curve_stays_flat_and_ends_at_its_equilibrium(timing):
    given = {"species": "cabezon", "habitat": [1, 2], "catch_timing": timing, "effort": [0.3, 0.1]}
    path = run("coast", {"initial_effort": [[0.3, 0.1], 0.8], "time": [2, 300]}, **given)["catch"]
    assert path[[0, 1, 3]] == pytest.approx(one("coast", **given)["catch"], rel=1e-10)
    assert path[2] < 0.9 * path[3]
