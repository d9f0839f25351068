"""Plans that judge packages: who loses, and for how long."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import CALIFORNIA, california, config_file, one, read_rows, real_data, run, write

import msyrun
from msyrun.table import rows_of, where

FAULTS = Path(__file__).parent / "faults/advice"
REEFS = {"species": "cabezon", "habitat": [3, 1, 0.5, 2], "connectivity": "pool"}
REEFS |= {"replacement_threshold": 0.25, "depletion": 0.35, "cost_share": 0.6, "price": 2}
REEFS |= {"closed": [0, 1, 0, 0], "fished_area": "habitat", "release_mortality": 0.2}
BOATS = {"effort": [1.5, 0, 0.4, 1], "landings": 90}
ANGLERS = {"effort": [0.2, 0, 1, 2], "landings": 30, "price": 8, "cost_share": 0.1}
TWO = REEFS | {"fleets": {"Boats": BOATS, "Anglers": ANGLERS}}
PORTS = {
    "Santa Barbara": (-119.69, 34.40, [15000, 10000, 3000, 8000]),
    "Ventura": (-119.26, 34.25, [20000, 15000, 4000, 6000]),
    "San Pedro": (-118.27, 33.72, [40000, 20000, 8000, 4000]),
    "San Diego": (-117.23, 32.72, [25000, 15000, 5000, 2000]),
}


def planned(**parameters):
    plan = msyrun.plan({"model": "coast", "parameters": parameters}, jobs=1)
    return {row["choice"]: row for row in rows_of(plan["choices"])}, plan


def fault(name, file="config.yaml"):
    parameters = yaml.safe_load((FAULTS / name / file).read_text())["parameters"]
    return parameters | {"table": str(FAULTS / name / "reefs.csv")}


def test_the_tables_by_fleet_stock_and_year_add_up_to_what_a_sweep_gives():
    levers = {"newly_closed": [1], "new_legal_age": 5, "catch_limit": [60, 100], "phase_in": 3}
    own = {"fleets": {"Boats": {"fleet_share": 0.5}}}
    rows, plan = planned(**TWO, proposals={"All": levers | own, "None": {}})
    swept = TWO | levers | {"fleets.Boats.fleet_share": 0.5}
    row, alone = rows["All"], one("coast", **swept)
    for name in "profit", "catch", "present_value", "least_spawning_share":
        assert row[name] == pytest.approx(alone[name])
    assert (row["phase_in"], row["new_legal_age"], row["catch_limit"]) == (3, "5", "[60, 100]")
    assert row["fleet_share"] == pytest.approx((0.5 * 180 + 240) / 420)
    assert row["newly_closed"] == pytest.approx(3 / 6.5)

    fleets, usual = (where(plan["by_fleet"], choice=name) for name in ("All", "today"))
    assert list(fleets["fleet"]) == ["Boats", "Anglers"]
    for name, values in run("coast", output="fleets", **swept).items():
        assert name in ("point", "fleet") or fleets[name] == pytest.approx(values)
    assert usual["profit"] == pytest.approx([0.4 * 180, 0.9 * 240])
    assert fleets["change"] == pytest.approx(fleets["present_value"] / usual["present_value"] - 1)
    assert row["worst_off"] == fleets["fleet"][fleets["change"].argmin()]
    caught = run("coast", output="patches", **REEFS, **BOATS, fishers="habitual")["catch"]
    _, only = planned(**REEFS, fleets={"Boats": BOATS}, newly_closed=[1])
    assert where(only["by_fleet"], choice="plan")["displaced"] == pytest.approx(caught[0] / 90)

    years, by_time = where(plan["by_year"], choice="All"), run("coast", {"time": "1:4"}, **swept)
    assert years["landings"][:4] == pytest.approx(by_time["catch"])
    assert years["spawning_share"][:4] == pytest.approx(by_time["least_spawning_share"])
    assert years["profit"] @ 1.05 ** (1.0 - years["year"]) == pytest.approx(row["present_value"])
    [stock] = rows_of(where(plan["by_stock"], choice="All"))
    assert stock["legal_length"] == pytest.approx(62.12 * (1 - np.exp(-0.18 * 6.06)))
    assert (stock["legal_age"], stock["catch"]) == (5, pytest.approx(row["catch"]))
    assert not where(plan["by_fleet"], choice="None")["change"].any()
    assert "drifts" not in " ".join(plan.answer)
    assert not plan.keys() & {"options", "tradeoffs", "textbook", "fishers"}


def test_a_proposal_takes_each_of_the_configs_levers_that_it_does_not_name():
    given = TWO | {"fleet_share": 0.8, "new_legal_age": 5, "newly_closed": [4]}
    proposals = {"Moved": [3], "Cut": {"fleet_share": 0.5}, "Small": {"new_legal_age": None}}
    rows, _ = planned(**given, proposals=proposals)
    changes = {"Moved": {"newly_closed": [3]}, "plan": {}} | {
        n: proposals[n] for n in ("Cut", "Small")
    }
    for name, change in changes.items():
        assert rows[name]["present_value"] == pytest.approx(
            one("coast", **given | change)["present_value"]
        )
    assert rows["today"]["profit"] == pytest.approx(288)


def test_the_verdict_names_every_lever_and_who_fares_worst():
    levers = {"fleet_share": 0.6, "phase_in": 4, "new_legal_age": 5, "catch_limit": 500}
    levers["goal"] = "long_run"
    _, plan = planned(**TWO | levers | {"fleets.Boats.newly_closed": [3], "reopened": [2]})
    assert plan.answer[0].startswith(
        "Close nothing more, reopen 15.4% of the habitat, close 7.7% of the habitat to Boats, set "
        "the legal age to 5 (41.3 cm), limit the catch to 500 kg, and cut the fleet by 40% over "
        "4 years"
    )
    assert "Anglers gains least" in plan.answer[0]


def test_a_package_that_breaks_a_floor_loses_to_one_that_keeps_it():
    given = TWO | {"fleet_share": 0.9, "proposals": {"Deep": {"fleet_share": 0.1}}}
    rows, plan = planned(**given, min_spawning=0.6)
    assert rows["plan"]["profit"] > rows["Deep"]["profit"]
    assert plan.answer[0].startswith("Adopt Deep")
    assert "No choice here keeps the floors" in " ".join(
        planned(**given, min_spawning=0.95)[1].answer
    )


@pytest.mark.parametrize("fishers", [None, "habitual", "mobile", "open_access"])
def test_a_proposal_that_changes_nothing_scores_exactly_zero(fishers):
    rows, plan = planned(**REEFS, **BOATS, fishers=fishers, proposals={"Same": [2]})
    assert rows["Same"]["fishers"] == rows["today"]["fishers"] == (fishers or "habitual")
    assert rows["Same"]["present_value"] == pytest.approx(
        rows["today"]["present_value"], 1e-12, 1e-9
    )
    assert rows["Same"]["lean_years"] == 0
    assert ("drifts" in " ".join(plan.answer)) == (fishers in ("mobile", "open_access"))


def test_the_best_habitual_fleet_is_that_of_a_fine_sweep():
    rows, _ = planned(**TWO, min_spawning=0.5)
    swept = run("coast", {"fleet_share": {"from": 0.3, "to": 0.7, "step": 0.01}}, **TWO)
    best = swept["present_value"][swept["least_spawning_share"] >= 0.5].max()
    assert best <= rows["fleet alone"]["present_value"] < 1.005 * best
    assert rows["fleet alone"]["meets_floors"]


@pytest.mark.parametrize("file", ["config.yaml", "fitted.yaml"])
def test_a_new_size_limit_makes_lean_years_and_leaves_today_alone(file):
    axes = {"new_legal_age": [4, 6], "time": [1, 30]}
    years = run("coast", axes, **fault("size-limit", file), release_mortality=0.1)
    same, _, first, late = years["catch"]
    assert same == pytest.approx(20000, rel=1e-6)
    assert years["biomass"][[0, 2]] == pytest.approx(94183, abs=1)
    assert first < 0.5 * same < same < late


def test_a_proposal_can_replace_the_reserves_against_the_same_today():
    given = fault("reopen-ignored")
    networks = {
        n: {"newly_closed": own, "reopened": "closed"} for n, own in given["proposals"].items()
    }
    rows, _ = planned(**given | {"proposals": networks})
    closed = [rows[name]["closed_habitat"] for name in ("today", *networks)]
    assert closed == pytest.approx(np.array([41, 26, 37]) / 106)
    assert rows["today"]["profit"] == pytest.approx(36000)
    for name, levers in networks.items():
        alone = one("coast", **given | {"proposals": None, "n_reserves": None} | levers)
        assert rows[name]["profit"] == pytest.approx(alone["profit"])
        assert abs(alone["profit"] / 36000 - 1) > 0.01


def test_fleets_read_their_grounds_and_gear_from_the_tables(caplog):
    write("reefs.csv", "patch,habitat,hours,zone_b,shut\nA,3,1.5,no,y\nB,1,1,yes,n\nC,2,0.4,no,n\n")
    ages = "".join(f"{a},0.3,{a},{int(a > 2)},{int(a > 3)},{min(a / 4, 1)}\n" for a in range(1, 7))
    write("ages.csv", f"age,M,weight,maturity,sel,sel_rods\n{ages}")
    given = {"ages": "ages.csv", "connectivity": "pool", "steepness": 0.7, "depletion": 0.5}
    given |= {"cost_share": 0.5, "fleets.Nets.effort": 1, "fleets.Nets.landings": 9}
    named = {"columns": {"effort": "hours"}, "closed": "zone_b", "selectivity": "sel_rods"}
    typed = {
        "effort": [1.5, 1, 0.4],
        "closed": [0, 1, 0],
        "selectivity": [0.25, 0.5, 0.75, 1, 1, 1],
    }
    read = one(
        "coast",
        **given,
        table="reefs.csv",
        newly_closed="shut",
        fleets={"Rods": named | {"landings": 4}},
    )
    assert "is not used" not in caplog.text
    by_hand = one(
        "coast",
        **given,
        habitat=[3, 1, 2],
        newly_closed=[True, False, False],
        fleets={"Rods": typed | {"landings": 4}},
    )
    assert read == by_hand


PAIR = {"stocks": {"bass": {}, "perch": {}}}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (PAIR, "must name its stocks"),
        (
            PAIR | {"fleets": {"Boats": BOATS | {"landings": {"bass": 9}}}},
            "no fleet lands the stock perch",
        ),
        (PAIR | {"fleets": {"Boats": BOATS | {"landings": {"bas": 9}}}}, "Did you mean bass?"),
        ({"fleets.Anglers.closed": [1, 3, 4]}, "the fleet Anglers fishes no open patch"),
        ({"fleets.Skiffs": None}, "no parameter"),
        (
            {"fleets.Skiffs.effort": [0, 0, 1, 0], "fleets.Skiffs.landings": 900},
            "However hard Skiffs fished",
        ),
        ({"fleets.Skiffs.landings": 5}, "the fleet Skiffs has no grounds"),
        ({"fleets.Boat.fleet_share": 0.5}, "Did you mean Boats?"),
        ({"fleets.Boats.selectivity": [0, 1]}, "for the fleet Boats, its selectivity has 2 values"),
        ({"fleets.Boats.port": {"lon": 0, "lat": 0}}, "both effort and a port"),
        ({"fleets.Boats.steepness": 0.5}, "Move it out of fleets"),
        ({"depletion": 0.05}, "can only be from"),
        ({"landings": 100}, "the fleets' add up to 120"),
        ({"cost_share": None}, "the fleet Boats has no cost_share"),
        ({"fishers": "mobile"}, "fleets are habitual"),
        ({"new_legal_age": 5, "release_mortality": None}, "needs release_mortality"),
        ({"new_legal_age": 35}, "not a length"),
        ({"newly_closed": [True, False]}, "has 2 values, for 4 patches"),
        ({"proposals": {"A": {"fleet_shar": 0.5}}}, "Did you mean fleet_share?"),
        ({"proposals": {"A": {"fleets": {"Boat": {"phase_in": 2}}}}}, "unknown fleet: Boat"),
        ({"proposals": {"A": {"stocks": {"x": {"price": 2}}}}}, "no stock x"),
        (
            {"uncertainty": {"sweep": {"fleets.Boats.fleet_share": [1, 2]}}},
            "part of the management",
        ),
        ({"fleets": None, "fleet_share": 0.5, "fishers": "open_access"}, "habitual or mobile"),
        ({"fleets": None, "fleet_share": 0.5, "total_effort": 2}, "both size the fleet"),
        ({"fleets": None, "catch_limit": 5, "fishers": "managed"}, "the manager sets its effort"),
        (
            {"fleets": None, "depletion": None, "cost_share": None, "reopened": [2]},
            "starts from today",
        ),
    ],
)
def test_what_makes_no_sense_is_refused(changes, said, refused):
    assert said in refused("plan", config_file(**TWO | changes), "--no-cache")


def test_levers_that_are_unlikely_to_be_meant_are_pointed_out(caplog):
    one("coast", **REEFS, **BOATS, fleet_share=70, reopened=[1], new_legal_age=2)
    for said in "For 70%, write 0.7", "none of its patches is closed", "no fish under the age of 4":
        assert said in caplog.text


def test_the_ports_example_runs_again_from_its_record_and_from_the_cache(cli, refused):
    cli("new", "ports")
    first, again = (cli("plan", "ports.yaml", "--jobs", "1").stdout for _ in range(2))
    record = json.loads(Path("results/ports/run.json").read_text())
    assert (first, record["computed"]) == (again, 0)
    assert "fishers" not in record["config"]["parameters"]
    cli("plan", write("elsewhere/again.yaml", json.dumps(record["config"])), "--jobs", "1")
    assert read_rows("results/again/by_fleet.csv") == read_rows("results/ports/by_fleet.csv")
    assert "lean years" in Path("results/ports/report.html").read_text(encoding="utf-8")
    far = refused("sweep", "ports.yaml", "--set", "fleets.Anglers.port={lon: 146.8, lat: -34.6}")
    assert "the port of the fleet Anglers is 5,916 km from" in far


def test_a_port_alone_is_an_effort_that_falls_with_distance(cli):
    from pyproj import Transformer

    cli("new", "ports")
    given = {"species": "cabezon", "habitat": "ports-habitat.asc", "connectivity": "pool"}
    patches = run("coast", output="patches", **given, port={"lon": -147, "lat": -34.6}, reach_km=9)
    x, y = Transformer.from_crs(4326, 32706, always_xy=True).transform(-147, -34.6)
    distance = np.hypot(patches["x"] - x, patches["y"] - y) / 1000
    assert patches["effort"] == pytest.approx(np.exp(-distance / 9))


@pytest.mark.slow
def test_six_real_proposals_for_four_ports():
    """The changes were computed without msyrun. The economics are invented."""
    changes = {
        "ExtA": -6.20,
        "ExtB": -17.31,
        "ExtC": -49.00,
        "LapA": -11.17,
        "OpalA": -13.80,
        "TopA": -36.95,
    }
    layers = {n: real_data(f"california_south/maps/mpa_{n}.asc") for n in ("Existing", *changes)}
    given = california(CALIFORNIA, "home_range_km") | {"closed": layers.pop("Existing")}
    fleets = {
        name: {
            "port": {"lon": lon, "lat": lat},
            "landings": dict(zip(CALIFORNIA, own, strict=True)),
        }
        for name, (lon, lat, own) in PORTS.items()
    }
    given |= {"fleets": fleets, "reach_km": 60, "cost_share": 0.6, "proposals": layers}
    rows, _ = planned(**given)
    usual = rows["today"]["present_value"]
    assert usual == pytest.approx(9_047_637, abs=1)
    found = {name: 100 * (rows[name]["present_value"] / usual - 1) for name in changes}
    assert found == pytest.approx(changes, abs=0.01)
    with_its_best_fleet = {"fleet alone": 14.74, "ExtA": 9.62, "ExtC": -21.98, "TopA": -13.28}
    rows, _ = planned(**given, fleet_share="best", phase_in=5)
    for name, change in with_its_best_fleet.items():
        assert 100 * (rows[name]["present_value"] / usual - 1) == pytest.approx(change, abs=0.01)
