"""Choosing the package that is worth most, and the ways in which a search might cheat."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import config_file, one, read_rows, run, write

import msyrun
from benchmarks.enumeration import enumerated_best, seeded_job
from benchmarks.packages import shortfall
from msyrun.table import rows_of, where

REEFS = {"species": "cabezon", "habitat": [3, 1, 0.5, 2, 1, 2], "dispersal_distance": 2}
REEFS |= {"replacement_threshold": 0.25, "depletion": 0.25, "cost_share": 0.5, "price": 2}
REEFS |= {"fished_area": "habitat", "release_mortality": 0.2}
BOATS = {"effort": [2, 1.5, 1, 0.5, 0.3, 0.2], "landings": 90}
ANGLERS = {"effort": [0, 0, 0, 0, 1, 2], "landings": 20, "price": 8, "cost_share": 0.1}
ONE, TWO = REEFS | BOATS, REEFS | {"fleets": {"Boats": BOATS, "Anglers": ANGLERS}}
LOSING = TWO | {"fleets": {"Boats": BOATS, "Anglers": ANGLERS | {"cost_share": 1, "landings": 40}}}
DRAWN = {"n_reserves": 2, "max_reserve_size": 2, "fishers": "habitual"}
SHARES = {"fleet_share": {"from": 0.2, "to": 1, "step": 0.01}}


def planned(jobs=1, **parameters):
    plan = msyrun.plan({"model": "coast", "parameters": parameters}, jobs=jobs)
    return {row["choice"]: row for row in rows_of(plan["choices"])}, plan


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 7, 10])
def test_the_search_finds_what_trying_every_package_does(seed):
    assert abs(shortfall(seed)) < 2e-3


@pytest.mark.slow
def test_so_does_the_plan_where_it_tries_every_network():
    config = seeded_job(8)
    [found] = msyrun.run(config, jobs=1, cache=False)["present_value"]
    assert found == pytest.approx(enumerated_best(config), rel=1e-3)


@pytest.mark.parametrize("fishers", ["habitual", "mobile"])
def test_the_goal_decides_which_fleet_is_best(fishers):
    given = ONE | {"fishers": fishers, "min_spawning": 0}
    swept = run("coast", SHARES, **given)
    for goal, column in ("present_value", "present_value"), ("long_run", "profit"):
        best = one("coast", **given, fleet_share="best", goal=goal)
        share = swept["fleet_share"][swept[column].argmax()]
        assert best["chosen_fleet_share"] == pytest.approx(share, abs=0.01)
        assert swept[column].max() <= best[column] * (1 + 1e-7)
    assert swept["profit"].argmax() < swept["present_value"].argmax()


@pytest.mark.parametrize(("depletion", "kept"), [(0.25, 0.25), (0.6, 0.4)])
def test_a_short_horizon_cannot_spend_the_stock(depletion, kept):
    given = ONE | {"depletion": depletion, "years": 3, "n_reserves": 0, "cost_share": 0.1}
    assert one("coast", **given)["least_spawning_share"] == pytest.approx(kept, abs=1e-4)
    assert one("coast", **given, min_spawning=0)["least_spawning_share"] < 0.1
    assert "The horizon favours fishing now" in " ".join(planned(**given)[1].answer)


def test_a_cut_cannot_be_put_off_beyond_the_horizon():
    best = one("coast", **ONE, fleet_share="best", phase_in="best", years=4, min_spawning=0.5)
    assert best["chosen_phase_in"] == 4
    assert best["least_spawning_share"] == pytest.approx(0.5, abs=1e-4)


def test_reopened_reserves_must_be_made_up_for_and_the_record_says_so(cli):
    given = ONE | DRAWN | {"closed": [0, 0, 0, 1, 0, 0], "reopened": True, "depletion": 0.7}
    assert one("coast", **given, min_reserve=0)["closed_habitat"] == 0
    cli("sweep", config_file(**given), "--out", "first")
    record = json.loads(Path("first/run.json").read_text())
    cli("sweep", write("again.yaml", json.dumps(record["config"])), "--out", "again")
    for folder in "first", "again":
        [row] = read_rows(f"{folder}/results.csv")
        assert float(row["closed_habitat"]) >= 2 / 9.5 - 1e-9


def test_a_fleet_that_earns_nothing_is_not_closed_out_to_save_its_costs():
    given = LOSING
    in_port = one("coast", **given, newly_closed=[5, 6])
    assert in_port["present_value"] > one("coast", **given | DRAWN)["present_value"]
    fleets = run("coast", output="fleets", **given | DRAWN)
    assert fleets["catch"].all()


def test_steering_boats_to_richer_ground_gains_nothing():
    """The boats crowd the poorest reefs, and the stock is too lightly fished for a rest to pay."""
    given = ONE | DRAWN | {"effort": [0.1, 3, 5, 0.1, 3, 0.1], "depletion": 0.995}
    given |= {"fished_area": 1, "years": 1}
    assert one("coast", **given)["closed_habitat"] == 0


@pytest.mark.parametrize(("cap", "share"), [("max_dip", 0.2), ("max_loss", 0.0)])
def test_a_cap_holds_for_the_fleet_that_fares_worst(cap, share):
    given = TWO | {"fleet_share": "best", "fleets.Boats.cost_share": 0.9}

    def worst(**caps):
        fleets = where(planned(**given, **caps)[1]["by_fleet"], choice="plan")
        return fleets["worst_dip"].max() if cap == "max_dip" else -fleets["change"].min()

    assert worst() > share + 0.01
    assert worst(**{cap: share}) == pytest.approx(share, abs=1e-4)


def test_each_open_lever_alone_is_a_row_and_the_plan_beats_them():
    given = TWO | DRAWN | {"fleet_share": "best", "new_legal_age": "best", "phase_in": 3}
    rows, plan = planned(**given)
    alone = [rows[f"{lever} alone"] for lever in ("fleet", "size limit", "reserves")]
    assert all(row["present_value"] <= 1.001 * rows["plan"]["present_value"] for row in alone)
    assert alone[0]["phase_in"] == 3
    ages = run("coast", {"new_legal_age": "4:9"}, **TWO)
    assert alone[1]["present_value"] == pytest.approx(ages["present_value"].max())
    assert not plan.keys() & {"options", "tradeoffs", "textbook"}


def test_the_plans_figures_are_those_of_its_levers_typed_in():
    rows, plan = planned(**TWO | DRAWN, fleet_share="best", new_legal_age="best", min_reserve=0.2)
    row, closed = rows["plan"], (plan["plan"]["reserve"] > 0).tolist()
    age = int(row["new_legal_age"]) if row["new_legal_age"] else None
    levers = {"newly_closed": closed, "fleet_share": row["fleet_share"], "new_legal_age": age}
    typed = one("coast", **TWO, **levers)
    for name in "present_value", "profit", "catch", "least_spawning_share":
        assert row[name] == pytest.approx(typed[name], rel=1e-7)


def test_a_rival_keeps_its_proposals_levers_and_a_proposal_under_a_floor_gets_none():
    proposals = {"Fair": {"newly_closed": [1, 2], "fleet_share": 0.7}, "Small": [3]}
    rows, _ = planned(**TWO | DRAWN, fleet_share="best", min_reserve=0.2, proposals=proposals)
    own, rival = rows["Fair"], rows["rival to Fair"]
    assert "rival to Small" not in rows
    assert rival["fleet_share"] == pytest.approx(0.7)
    for name in "closed_habitat", "least_spawning_share", "present_value":
        assert rival[name] >= own[name] * (1 - 1e-6)


@pytest.mark.slow
def test_a_search_gives_one_package_with_any_jobs_and_no_idle_reserve(monkeypatch, tmp_path):
    habitat = np.random.default_rng(1).lognormal(0, 1, 40).round(2)
    habitat[::7] = 1e-4
    given = REEFS | {"habitat": habitat.tolist(), "landings": 90, "fleet_share": "best"}
    given |= {"n_reserves": 8, "max_reserve_size": 4, "min_reserve": 0.25}
    rows, plan = planned(**given)
    monkeypatch.setenv("MSYRUN_CACHE", str(tmp_path / "other"))
    assert plan["plan"]["reserve"].tolist() == planned(2, **given)[1]["plan"]["reserve"].tolist()
    typed = given | {"n_reserves": None, "max_reserve_size": None, "min_reserve": 0}
    for number in range(1, (reserve := plan["plan"]["reserve"]).max() + 1):
        closed = (reserve > 0) & (reserve != number)
        fewer = one("coast", **typed, newly_closed=closed.tolist())
        is_needed = habitat @ closed < 0.25 * habitat.sum()
        assert is_needed or fewer["present_value"] < 0.999 * rows["plan"]["present_value"]


def test_a_mobile_fleet_of_no_size_lands_nothing():
    assert one("coast", **ONE, fishers="mobile", fleet_share=0)["catch"] == 0


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"min_spawning": 0.9, **DRAWN}, "give fleet_share: best"),
        ({"fleet_share": "best", "min_spawning": 0.6, "max_dip": 0.01}, "max_dip"),
        ({"fleets.Boats.fleet_share": "best"}, "cannot have its own fleet_share: best"),
        ({"fleets": None, **BOATS, "max_loss": 0.1}, "a plan by patch is for the long run alone"),
        ({"goal": "profit"}, "present_value"),
        (
            {"fleets": None, "depletion": None, "cost_share": None, "goal": "present_value"},
            "starts from today",
        ),
    ],
)
def test_rules_that_cannot_be_met_are_named(changes, said, refused):
    assert said in refused("plan", config_file(**TWO | changes), "--no-cache")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"fleet_share": "best"}, "no buyout is counted"),
        (DRAWN, "which these rules do not allow"),
        (DRAWN | {"min_reserve": 0.2}, "nothing but crowding"),
        (LOSING | {"fleet_share": "best"}, "Losses are of revenue for Anglers"),
        ({"fleet_share": "best", "min_spawning": 0.85}, "would lose over half of the revenue"),
        ({"fleet_share": "best", "depletion": 0.5, "cost_share": 0.75}, "about equal to carrying"),
    ],
)
def test_the_caveats_are_about_the_package(changes, said):
    assert said in " ".join(planned(**TWO | changes)[1].answer)
