"""Plans that draw reserves: their files, rivals and errors, and the polygons given back."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from gis import STOCK, cells, features, raster
from helpers import (
    CALIFORNIA,
    SHORT_COAST,
    california,
    config_file,
    mixed_fishery,
    numbers,
    read_rows,
    real_data,
    run,
)

import msyrun
from msyrun.planning.planner import Planner

TODAY = {"species": "cabezon", "replacement_threshold": 0.2, "connectivity": "pool"}
TODAY |= {"depletion": 0.3, "cost_share": 0.4, "fished_area": "habitat", "fishers": "mobile"}
ROWS = TODAY | {"habitat": SHORT_COAST, "home_range": 2, "n_reserves": 2}
WEST = {"West": [1, 2, 3]}
REEFS = np.random.default_rng(1).exponential(1, (2, 9, 12)).min(axis=0).round(1)
RULES = {"n_reserves": 2, "min_reserve_size": 4, "min_reserve_width": 2, "min_reserve": 0.3}


def planned(cli, *flags, **parameters):
    said = cli("plan", config_file(**parameters), "--out", "out", *flags).stdout
    return said, {path.stem: read_rows(path) for path in Path("out").glob("*.csv")}


def chosen(tables):
    return next(row for row in tables["choices"] if row["choice"] == "plan")


def given_back(cli, **parameters):
    """The polygons close the plan's patches and earn its profit. Returns the plan's tables."""
    _, tables = planned(cli, **parameters)
    shutil.copy("out/reserves.geojson", "drawn.geojson")
    fixed = {n: v for n, v in parameters.items() if "reserve" not in n and n != "proposals"}
    _, again = planned(cli, **fixed, n_reserves=0, proposals={"Drawn": "drawn.geojson"})
    [row] = [row for row in again["proposals"] if row["fishers"] == parameters["fishers"]]
    assert float(row["profit"]) == pytest.approx(float(chosen(tables)["profit"]), rel=1e-7)
    as_closed = fixed | {"closed": {"file": "drawn.geojson"}, "fishers": "managed", "effort": 0.1}
    as_closed = {n: v for n, v in as_closed.items() if n not in ("depletion", "cost_share")}
    closed = run("coast", output="patches", **as_closed)["effort"] == 0
    assert closed.tolist() == [row["reserve"] != "0" for row in tables["plan"]]
    assert closed.any()
    return tables


@pytest.mark.slow
def test_polygons_from_a_projected_raster_keep_the_rules(cli):
    land = np.zeros(REEFS.shape, "uint8")
    land[3:5, 4:8] = 1
    layers = {"habitat": raster("reef.tif", REEFS * (1 - land)), "land": raster("land.tif", land)}
    layers["keep_open"] = features("harbour.gpkg", [cells(0, 0, 3, 9)])
    job = {name: value for name, value in TODAY.items() if name != "connectivity"}
    tables = given_back(cli, **job, **layers, **RULES, max_reserve_size=24, dispersal_km=2)
    for row in tables["reserves"]:
        left, right = (round(float(row[side]) / 1000) - 400 for side in ("west", "east"))
        top, bottom = (3800 - round(float(row[side]) / 1000) for side in ("north", "south"))
        assert left >= 3 and min(right - left, bottom - top) >= 2
        assert 4 <= (1 - land)[top:bottom, left:right].sum() == float(row["size"]) <= 24
    assert numbers(tables["reserves"], "habitat_share").sum() >= 0.3


@pytest.mark.parametrize("west", [179.94, -180.06])
def test_polygons_in_degrees_across_the_date_line(cli, west):
    habitat = raster("reef.tif", REEFS, "EPSG:4326", (west, -16), (0.01, -0.01))
    given_back(cli, **TODAY, habitat=habitat, n_reserves=1, min_reserve=0.7, max_effort=9)
    [feature] = json.loads(Path("drawn.geojson").read_text())["features"]
    shape = shapely.geometry.shape(feature["geometry"])
    assert shape.area < 0.011 and np.abs(shape.bounds[::2]).tolist() == [180, 180]


def test_the_report_gives_a_reserves_sides_in_full(cli):
    habitat = raster("reef.tif", np.ones((1, 2)), "EPSG:4326", (146.125, -16.125), (0.001, -0.001))
    planned(cli, **TODAY, habitat=habitat, keep_open=[False, True], n_reserves=1, min_reserve=0.4)
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert all(f">{side}</td>" in page for side in ("146.125", "-16.126", "146.126", "-16.125"))


def test_polygons_around_polygons(cli):
    corners = np.random.default_rng(2).uniform(0, 30, (12, 2))
    table = features("reefs.gpkg", [cells(x, y, x + 0.5, y + 0.7) for x, y in corners])
    given_back(cli, **TODAY, table=table, habitat="area", **RULES)


@pytest.mark.slow
def test_polygons_on_the_great_barrier_reef(cli):
    table = real_data("great_barrier_reef/reefs.shp")
    rules = RULES | {"n_reserves": 4, "max_reserve_size": 20_000, "min_reserve_width": 20}
    given_back(cli, **TODAY, table=table, habitat="area", **rules)


def test_the_polygons_that_were_read_are_never_overwritten(cli, refused):
    job = TODAY | {"habitat": raster("reef.tif", REEFS), "n_reserves": 1, "min_reserve": 0.2}
    planned(cli, **job)
    before = Path("out/reserves.geojson").read_bytes()
    config = config_file(**job, proposals={"Last": "out/reserves.geojson"})
    assert "reserves.geojson" in refused("plan", config, "--out", "out")
    assert Path("out/reserves.geojson").read_bytes() == before


@pytest.mark.parametrize(
    "fishers",
    [
        {"fishers": "mobile", "objective": "worst"},
        {"fishers": "mobile", "total_effort": "best"},
        {"fishers": "managed"},
        {"fishers": "open_access"},
    ],
)
@pytest.mark.slow
def test_a_rival_is_as_protective_as_its_proposal_in_every_scenario(cli, fishers):
    config, _, _ = mixed_fishery(3, 2, 2, size=8)
    config = json.loads(json.dumps(config, default=lambda value: value.tolist()))
    job = config["parameters"] | {"total_effort": 2} | fishers
    doubt, aim = config["uncertainty"], "revenue" if job["fishers"] == "open_access" else "profit"
    _, tables = planned(cli, uncertainty=doubt, **job, n_reserves=2, proposals=WEST)
    [row] = [row for row in tables["proposals"] if row["rival_profit"]]
    assert row["fishers"] == job["fishers"]
    rival = np.zeros(8, dtype=bool)
    for each in tables["reserves"]:
        rival[int(each["first"]) - 1 : int(each["last"])] |= each["plan"] == "West"

    def around(closed, table="results", **more):
        given = job | {"n_reserves": 0, "closed": closed} | more
        return msyrun.run(config | {"parameters": given}, table=table, cache=False)

    proposal = around(np.arange(8) < 3)
    # Under one managed rate, the rival's may be held back by its floors.
    if job["fishers"] != "managed":
        fleet = {"total_effort": proposal["fleet_size"].item()}
        kept = around(rival, "stocks", **fleet)["biomass"]
        assert (kept >= around(np.arange(8) < 3, "stocks")["biomass"] * (1 - 1e-7)).all()
        if aim == "profit":
            assert around(rival, **fleet)[aim] == pytest.approx(float(row["rival_profit"]))
    assert around(rival)["closed_habitat"] >= proposal["closed_habitat"] - 1e-12
    assert float(row["rival_profit"]) >= float(row["profit"]) - 1e-6 * abs(float(row["profit"]))
    assert float(row["rival_revenue"]) > 0


def test_a_rival_that_cannot_be_drawn_is_blank(cli):
    rules = {"n_reserves": 1, "max_reserve_size": 1, "max_effort": 9}
    said, tables = planned(cli, "--verbose", **ROWS | rules, proposals={"Wide": [1, 2, 3, 4]})
    assert "no rival exists" in said.lower()
    assert {row["rival_profit"] for row in tables["proposals"]} == {""}


def test_no_reserve_may_be_the_answer(cli):
    said, tables = planned(cli, **ROWS | {"n_reserves": 0, "total_effort": "best"})
    assert "no reserve" in said
    assert tables["reserves"] == []
    assert {row["reserve"] for row in tables["plan"]} == {"0"}


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"min_reserve_size": 9}, ["no reserve exists", "Relax min_reserve_size"]),
        ({"max_reserve_size": 1, "min_reserve": 0.9}, ["no network exists", "Raise n_reserves"]),
        ({"keep_open": [True] * 6 + [False] * 2, "min_reserve": 0.5}, ["keep_open leaves only"]),
        ({"max_reserve_size": 1, "min_biomass": 0.9}, ["no package was found that meets min_biom"]),
        ({"min_biomass": 0.9, "goal": "long_run"}, ["no network exists that meets min_biomass"]),
        ({"min_reserve": 0.9}, ["min_reserve and total_effort", "raise max_effort"]),
        ({"min_reserve_width": 2}, ["min_reserve_width needs a map"]),
        ({"min_reserve_size": 3, "max_reserve_size": 2}, ["over max_reserve_size"]),
        ({"n_reserves": None, "total_effort": "best"}, ["Add n_reserves"]),
        ({"proposals": {"best": WEST["West"]}}, ["best"]),
    ],
)
def test_a_rule_in_the_way_is_named(cli, rules, words):
    said = cli("plan", config_file(**ROWS | rules), status=2).stderr
    assert all(word in said for word in words), said
    assert not Path("results").exists()


def test_a_sweep_mixes_drawn_reserves_with_other_plans(cli):
    job = STOCK | {"habitat": SHORT_COAST, "connectivity": "pool", "min_reserve": 0.3}
    cli("sweep", config_file(**job), "--vary", "n_reserves=null,1,2", "--patches", "--out", "out")
    rows, patches = read_rows("out/results.csv"), read_rows("out/patches.csv")
    assert [row["reserves_drawn"] for row in rows][:2] == ["", "1"]
    assert numbers(rows, "profit")[1] <= numbers(rows, "profit")[2]
    assert {row["reserve"] for row in patches[8:16]} == {"0", "1"}


@pytest.mark.slow
def test_a_search_is_the_same_with_any_jobs_and_after_an_interruption(cli, monkeypatch):
    job = TODAY | RULES | {"habitat": raster("reef.tif", REEFS), "n_reserves": 3}
    job["proposals"] = {"Corner": features("corner.gpkg", [cells(0, 0, 7, 7)])}
    _, whole = planned(cli, "--jobs", 2, "--no-cache", **job)
    legs, called = [], Planner.called

    def interrupted(planner, what, *call):
        if len(legs) == 3:
            raise KeyboardInterrupt
        legs.append(what)
        return called(planner, what, *call)

    with monkeypatch.context() as patch:
        patch.setattr(Planner, "called", interrupted)
        cli("plan", "config.yaml", "--jobs", 1, status=130)
    assert planned(cli, "--jobs", 1, **job)[1] == whole
    record = json.loads(Path("out/run.json").read_text())
    assert record["cached"] >= 3
    Path("replay.yaml").write_text(json.dumps(record["config"]))
    cli("plan", "replay.yaml", "--out", "replayed")
    assert read_rows("replayed/reserves.csv") == whole["reserves"]


@pytest.mark.slow
def test_californias_rivals_beat_those_of_a_crude_search(cli):
    crude = {"ExtA": 583_070, "ExtB": 583_426, "ExtC": 513_930}
    crude |= {"LapA": 583_191, "OpalA": 582_869, "TopA": 566_145}
    layers = {n: real_data(f"california_south/maps/mpa_{n}.asc") for n in [*crude, "Existing"]}
    ranges = {"KelpBass": 0.065, "Sheephead": 0.139, "Opaleye": 0.5, "KelpRockfish": 8}
    job = california({n: own | {"home_range_km": ranges[n]} for n, own in CALIFORNIA.items()})
    job |= {"closed": {"file": layers.pop("Existing")}, "cost_share": 0.6, "fishers": "mobile"}
    job |= {"n_reserves": 20, "min_reserve_size": 23, "max_reserve_size": 150}
    said, tables = planned(cli, **job, min_reserve_width=3, proposals=layers, goal="long_run")
    assert len(said.splitlines()) <= 26
    assert "than the best proposal, OpalA" in said and "less than carrying on as today" in said
    assert len(tables["choices"]) == 16
    assert "is not advised" in said
    assert round(float(re.search(r"a fleet cut of ([\d.]+)%", said)[1])) == 56
    rivals = {
        row["proposal"]: row["rival_profit"] for row in tables["proposals"] if row["rival_profit"]
    }
    assert all(float(rivals[name]) > profit for name, profit in crude.items()), rivals
    sizes = numbers(tables["reserves"], "size")
    shares = numbers([row for row in tables["reserves"] if row["plan"] == "best"], "habitat_share")
    assert np.sum(shares < 5e-4) <= 1  # That one adds 0.17% to the profit.
    assert sizes.min() >= 23 and sizes.max() <= 150
    assert numbers(tables["reserves"], "reserve").max() <= 20
