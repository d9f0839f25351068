"""The limit on effort follows the fit, so the unit of today's effort changes no advice."""

import numpy as np
import pytest
from helpers import one

import msyrun
from msyrun import InputError

COAST = {"habitat": [3, 1, 2, 4, 0.5], "dispersal_distance": 1, "species": "cabezon"}
COAST |= {"steepness": 0.6, "depletion": 0.3, "landings": 100, "cost_share": 0.4}
PATTERN = np.array([1.4, 0.2, 0.9, 1.1, 0.3])
JOBS = {
    "by patch": {},
    "roaming, with a floor": {"home_range": 2, "min_spawning": 0.6},
    "one rate": {"strategy": "uniform", "min_reserve": 0.2},
    "drawn": {"n_reserves": 1, "fishers": "mobile", "total_effort": "best", "min_reserve": 0.2},
}


def planned(**given):
    return msyrun.plan({"model": "coast", "parameters": COAST | given}, jobs=1, cache=False)


@pytest.mark.slow
@pytest.mark.parametrize("job", JOBS)
def test_the_unit_of_todays_effort_changes_nothing(job):
    usual, *others = (planned(**JOBS[job], effort=unit * PATTERN) for unit in (1, 1e-4, 3e5))
    for other in others:
        assert other.answer[1] == usual.answer[1]
        for name in "profit", "fleet_share", "present_value":
            assert other["choices"][name] == pytest.approx(usual["choices"][name], rel=1e-3)
        if job != "drawn":
            most, expected = (each["textbook"]["by_patch"] for each in (other, usual))
            assert most == pytest.approx(expected, 1e-4)


@pytest.mark.slow
def test_it_gives_an_f_of_3_or_lets_today_be():
    today = planned()["today"]
    assert today["max_effort"] * today["catchability"] == pytest.approx(3)
    crowded = planned(effort=[1000, 1, 1, 1, 1])["today"]
    assert crowded["max_effort"] * crowded["catchability"] > 3
    assert crowded["max_effort"] == 1000


def test_todays_fleet_is_not_held_back():
    crowding = COAST | {"habitat": [30, 1, 1, 1, 1, 1, 1, 1], "depletion": 0.6, "fishers": "mobile"}
    free = msyrun.run({"model": "coast", "parameters": crowding}, table="patches")
    assert free["effort"].max() > 3
    assert np.ptp(free["profit_per_effort"][free["effort"] > 0]) < 1e-6
    assert not one("coast", **crowding)["message"]
    assert "max_effort binds today" in one("coast", **crowding, max_effort=3)["message"]


def test_a_given_catchability_with_effort_in_hours():
    given = COAST | {"depletion": None, "landings": None, "cost_share": 0.4}
    usual = one("coast", **given, initial_effort=PATTERN / 4)
    in_hours = one("coast", **given, initial_effort=250 * PATTERN, catchability=1e-3)
    assert in_hours["profit"] == pytest.approx(usual["profit"], rel=1e-5)


def test_steps_are_checked_against_the_limit_that_follows():
    assert one("coast", **COAST, initial_effort=1000 * PATTERN, effort_step=50)["profit"] > 0
    with pytest.raises(InputError, match="effort levels, over the limit"):
        one("coast", **COAST, initial_effort=1e5 * PATTERN, effort_step=0.1)
