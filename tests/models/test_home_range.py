"""Adults that roam, against fish placed at random and against stocks followed age by age."""

from dataclasses import replace

import gis
import numpy as np
import pytest
import shapely
from helpers import (
    CALIFORNIA,
    california,
    config_file,
    let_roam,
    mixed_fishery,
    one,
    real_data,
    run,
    solved,
    write,
)
from literal import cell_weights, shares_along_rows, time_shares
from pyproj import Geod

from msyrun.api import question
from msyrun.experiments.coast.question import Answer, Question
from msyrun.models.fishers import MOBILE
from msyrun.models.home_range import NormalRange, Places
from msyrun.solvers.coast.today import Today

FISH = 400_000
CABEZON = {"species": "cabezon", "replacement_threshold": 0.25, "connectivity": "pool"}


def shares_of(**parameters):
    """H, as the effort that each home feels from each patch in turn."""
    fishery = question({"model": "coast", "parameters": CABEZON | parameters}).fishery
    return np.array([fishery.felt(row[None, None])[0, 0] for row in np.eye(fishery.patches)]).T


def assert_counts_agree(counts, shares):
    error = np.sqrt(shares * (1 - shares) / FISH) + 1 / FISH
    assert (np.abs(counts / FISH - shares) < 4.5 * error).all()


@pytest.mark.parametrize("diameter", [0.2, 1, 3, 9])
def test_shares_along_rows_are_those_of_fish_placed_at_random(diameter):
    random = np.random.default_rng(0)
    place = 30 + random.random(FISH) + random.normal(0, diameter / 4.8955, FISH)
    shares = shares_of(habitat=[1] * 61, home_range=diameter)[30]
    assert_counts_agree(np.bincount(place.astype(int), minlength=61), shares)


def test_shares_among_oblong_cells_are_those_of_fish_placed_at_random():
    random, km = np.random.default_rng(1), np.array([2, 0.7])
    trip = random.normal(0, 3 / 4.8955, (FISH, 2))
    assert (np.hypot(*trip.T) < 3 / 2).mean() == pytest.approx(0.95, abs=0.002)
    column, row = ([6, 12] + random.random((FISH, 2)) + trip / km).astype(int).T
    habitat = gis.raster("habitat.tif", np.ones((25, 13)), cell=(2000, -700))
    shares = shares_of(habitat=habitat, home_range_km=3)[12 * 13 + 6]
    assert_counts_agree(np.bincount(row * 13 + column, minlength=25 * 13), shares)


@pytest.mark.parametrize("diameter", [1e-9, 0.05, 2, 40, 4000, 6000, 1e6])
def test_roaming_moves_no_fish_from_thin_habitat_to_rich(diameter):
    habitat = np.array([3, 0, 0.01, 1, 2, 0, 0, 0.5])
    shares = NormalRange(Places.along_rows(8), diameter).time_shares(habitat).toarray()
    flow = habitat[:, None] * shares
    assert flow == pytest.approx(flow.T, abs=1e-14)
    assert habitat @ shares == pytest.approx(habitat)
    expected = shares_along_rows(diameter, habitat)[habitat > 0]
    assert shares[habitat > 0] == pytest.approx(expected, abs=1e-7)


def test_blocks_of_homes_join_up(monkeypatch):
    monkeypatch.setattr("msyrun.models.home_range.BLOCK_HOMES", 4)
    habitat = np.maximum(np.random.default_rng(0).normal(0.5, 1, 30), 0)
    shares = shares_of(habitat=habitat, home_range=5)
    assert shares[habitat > 0] == pytest.approx(
        shares_along_rows(5, habitat)[habitat > 0], abs=1e-7
    )


@pytest.mark.parametrize(
    ("grid", "km"),
    [
        ({"crs": "EPSG:4326", "corner": (179.97, 60.02), "cell": (0.02, -0.01)}, (1.11195,) * 2),
        ({"crs": "EPSG:2229", "corner": (6.4e6, 1.8e6), "cell": (3000, -3000)}, (0.914402,) * 2),
    ],
    ids=["degrees across 180", "feet"],
)
def test_cells_are_measured_in_km(grid, km):
    habitat = np.random.default_rng(2).uniform(0.1, 2, (4, 5))
    weights = np.ones((20, 20))
    for index, side in zip(np.divmod(np.arange(20), 5), km, strict=True):
        weights *= cell_weights(np.subtract.outer(index, index), 4 / 4.8955 / side)
    shares = shares_of(habitat=gis.raster("habitat.tif", habitat, **grid), home_range_km=4)
    assert shares == pytest.approx(time_shares(weights, habitat.ravel()), abs=1e-5)


@pytest.mark.parametrize("crs", [gis.UTM, "EPSG:4326", "EPSG:3857"])
def test_polygons_are_as_far_apart_as_their_centres(crs):
    corners, habitat = [(0, 0), (2, 0), (1, 3), (40, 2)], np.array([1.0, 2, 0.5, 1])
    boxes = [gis.cells(x, y, x + 1, y + 1, crs) for x, y in corners]
    distance = np.linalg.norm(np.array(corners)[:, None] - corners, axis=2)
    table = gis.features("reefs.gpkg", boxes, crs, habitat=habitat)
    expected = time_shares(np.exp(-((distance / (9 / 4.8955)) ** 2) / 2), habitat)
    error = 1e-9 if crs == gis.UTM else 2e-3
    assert shares_of(table=table, home_range_km=9) == pytest.approx(expected, abs=error)


def test_polygons_in_degrees_keep_their_distances_far_from_the_middle():
    places = [(150, -5), (150.05, -5), (150, -60), (150.1, -60)]
    boxes = [shapely.Point(place).buffer(0.01, cap_style="square") for place in places]
    table = gis.features("reefs.gpkg", boxes, "EPSG:4326", habitat=[1.0] * 4)
    shares = shares_of(table=table, home_range_km=20)
    for first in 0, 2:
        km = Geod(a=6371, b=6371).inv(*places[first], *places[first + 1])[2]
        weight = np.exp(-((km / (20 / 4.8955)) ** 2) / 2)
        assert shares[first, first + 1] == pytest.approx(weight / (1 + weight), rel=1e-5)


def roaming_fishery(seed, stocks=2, scenarios=1, size=6):
    config, literal, random = mixed_fishery(seed, stocks, scenarios, size)
    let_roam(config, literal, seed)
    return config, literal, random


@pytest.mark.parametrize("seed", range(12))
def test_fish_are_caught_where_they_are_and_counted_at_home(seed):
    config, [(_, cost, members)], random = roaming_fishery(seed)
    effort = random.uniform(0, 0.5, 6) * (random.random(6) < 0.7)
    patches, stocks = (solved(config, table, effort=effort) for table in ("patches", "stocks"))
    revenue = 0
    for index, (name, (stock, price)) in enumerate(zip("ab", members, strict=True)):
        catch, biomass = (each[0] for each in stock.totals(effort[None]))
        assert patches[f"catch_{name}"] == pytest.approx(catch, rel=1e-7, abs=1e-5)
        assert patches[f"biomass_{name}"] == pytest.approx(biomass, rel=1e-7, abs=1e-5)
        felt = (stock.time_shares @ effort)[None]
        by_home = (stock.lifetime(felt)[0] * stock.settled(felt)).sum()
        assert stocks["catch"][index] == pytest.approx(by_home, rel=1e-7, abs=1e-5)
        revenue += price * catch
    assert patches["profit"] == pytest.approx(revenue - cost * effort, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_year_on_the_way(seed):
    config, [(_, _, [(stock, _)])], random = roaming_fishery(seed, stocks=1)
    before, after = random.uniform(0, 0.2, 6), random.uniform(0, 0.4, 6) * [1, 0, 1, 1, 0, 1]
    patches = solved(config, "patches", initial_effort=before, effort=after, time=7)
    *_, (catch, biomass) = stock.path(before, after, 7)
    assert [patches["catch"].sum(), patches["biomass"].sum()] == pytest.approx([catch, biomass])
    assert not patches["catch"][after == 0].any()


@pytest.mark.parametrize("fishers", ["open_access", "mobile"])
@pytest.mark.parametrize("seed", range(15))
def test_no_fisher_could_earn_more_elsewhere(seed, fishers):
    config, [(_, cost, members)], _ = roaming_fishery(seed, stocks=1 + seed % 2, size=12)
    closed = np.arange(12) % 5 == 2
    fleet = {"total_effort": 2} if fishers == "mobile" else {}
    effort = solved(config, "patches", fishers=fishers, closed=closed, **fleet)["effort"]
    for stock, _ in members:
        stock.generations = 500_000  # Fishers can take a stock to the brink, where it is slow.
    tried = np.maximum(effort, 1e-12)[None]
    revenue = sum(price * stock.totals(tried)[0][0] for stock, price in members) / tried[0]
    margin, scale = (revenue - cost)[~closed], (revenue + cost).max()
    best_spare = margin[effort[~closed] < 3].max(initial=-np.inf)
    worst_fished = margin[effort[~closed] > 0].min(initial=np.inf)
    if fleet:
        assert effort.sum() == pytest.approx(2)
        assert best_spare - worst_fished < 1e-5 * scale
    else:
        assert max(best_spare, -worst_fished) < 1e-5 * scale


@pytest.mark.parametrize("diameter", [1, 8, 60])
def test_today_comes_out_as_given(diameter):
    habitat = np.random.default_rng(3).exponential(1, 60)
    facts = {"depletion": 0.4, "landings": 500, "cost_share": 0.6, "fishers": "mobile"}
    coast = {"habitat": habitat, "fished_area": "habitat", "closed": np.arange(60) // 10 == 2}
    row = one("coast", **CABEZON, **facts, **coast, home_range=diameter, max_effort=20)
    assert [row["catch"], row["profit"]] == pytest.approx([500, 200], rel=1e-5)


def test_a_range_of_nothing_changes_nothing():
    given = {"species": "cabezon", "trials": 3, "units": 16, "min_reserve": 0.2, "max_nodes": 2}
    still, none = run("coast", **given), run("coast", **given, home_range=0)
    assert all(np.array_equal(still[name], none[name]) for name in still)
    assert (
        question(
            {"model": "coast", "parameters": {"species": "cabezon", "home_range": 0}}
        ).fishery.roaming
        is None
    )


def test_landscapes_in_a_batch_keep_their_own_shares():
    given = {"species": "cabezon", "n_patches": 20, "home_range": 5, "effort": 0.2}
    given["closed"] = np.arange(20) < 8
    batch = run("coast", output="patches", trials=3, **given)
    for habitat, catch in zip(
        *(batch[n].reshape(3, 20) for n in ("habitat", "catch")), strict=True
    ):
        assert run("coast", output="patches", habitat=habitat, **given)["catch"] == pytest.approx(
            catch
        )


def test_a_coast_not_worth_fishing_is_proven_so():
    habitat = np.random.default_rng(4).exponential(1, 200)
    row = one("coast", **CABEZON, habitat=habitat, home_range=6, cost=1e7)
    assert (row["profit_bound"], row["gap"]) == (0, 0)
    assert row["message"].startswith("do not fish")


def test_a_roaming_stock_without_habitat_changes_nothing():
    given = CABEZON | {"habitat": [1, 3, 2, 0.5], "min_reserve": 0.3, "min_biomass": 0.7}
    stocks = {"here": {}, "absent": {"habitat": [0] * 4, "home_range": 3}}
    alone, both = one("coast", **given), one("coast", **given, stocks=stocks)
    assert both["profit"] == pytest.approx(alone["profit"], rel=1e-5)


def test_closures_are_scattered_if_neighbours_can_catch_their_fish():
    coast = CABEZON | {"habitat": [1] * 64, "home_range": 8, "max_nodes": 1}
    free, floored = (one("coast", **coast, min_reserve=share) for share in (0, 0.4))
    assert floored["reserved_habitat"] >= 0.4
    assert floored["profit"] > 0.995 * free["profit"]


SHARES = np.array([[0.7, 0.3, 0], [0.1, 0.6, 0.3], [0, 0.5, 0.5]])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0.7,0.3,0\n0.1,0.6,0.3\n0,0.5,0.5\n", {"origin": "rows"}),
        (",c,a,b\nc,50,0,30\na,0,70,10\nb,50,30,60\n", {"origin": "columns", "scale": 0.01}),
        ("from,to,value\na,a,.7\na,b,.3\nb,a,.1\nb,b,.6\nb,c,.3\nc,b,.5\nc,c,.5\n", {}),
    ],
)
def test_a_matrix_is_used_as_given(content, options):
    matrix = {"file": str(write("time.csv", content))} | options
    shares = shares_of(habitat=[1, 5, 2], patch=["a", "b", "c"], home_range=matrix)
    assert shares == pytest.approx(SHARES)


def test_rounded_shares_and_patches_without_fish_are_accepted():
    rounded = [[0.34, 0.34, 0.33], [0.33, 0.33, 0.33], [0, 0, 0]]
    given = {"habitat": [1, 2, 0], "home_range": {"values": rounded, "origin": "rows"}}
    assert shares_of(**given) == pytest.approx(np.array(rounded))
    row = one("coast", **CABEZON, **given, max_effort=0.05, cost=1)
    assert row["mean_effort"] == pytest.approx(0.05)
    assert row["gap"] < 1e-5


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"home_range": {"values": SHARES.tolist(), "origin": "columns"}}, "(origin: rows)"),
        ({"home_range": {"values": (100 * SHARES).tolist(), "origin": "rows"}}, "scale: 0.01"),
        (
            {"home_range": {"values": (1 - np.eye(3)).tolist(), "origin": "rows"}},
            "at home included",
        ),
        ({"home_range": {"values": [[1, 0], [0, 1]], "origin": "rows"}}, "home_range is for 2"),
        ({"home_range": -1}, "at least 0"),
        ({"home_range": "2 km"}, "number"),
        ({"home_range": [1, 2, 3]}, "values: [["),
        ({"home_range_km": 2}, "needs a map"),
        ({"home_range": 2, "home_range_km": 2}, "Keep one"),
        ({"home_range": 5000, "habitat": 1, "n_patches": 20_000}, "100 million"),
    ],
)
def test_mistakes(refused, given, advice):
    config = config_file(**CABEZON | {"habitat": [1, 2, 3]} | given)
    assert advice in refused("plan", config)


def test_rows_mean_nothing_on_a_raster(refused):
    config = config_file(
        **CABEZON, habitat=gis.raster("habitat.tif", np.ones((2, 2))), home_range=2
    )
    assert "Give home_range_km" in refused("plan", config)


def california_within(reserves):
    closed = real_data(f"california_south/maps/mpa_{reserves}.asc")
    given = california(CALIFORNIA, ranges="home_range_km") | {"closed": closed, "cost_share": 0.6}
    return question({"model": "coast", "parameters": given})


@pytest.mark.slow
def test_california_as_computed_without_msyrun():
    asked = california_within("Existing")
    fishery = Today.fitted(asked.fishery, replace(asked.facts, max_effort=3)).fishery
    assert fishery.catchability == pytest.approx([0.21754, 0.12370, 0.053904, 0.055507], rel=1e-4)
    assert fishery.cost.sum() / fishery.area.sum() == pytest.approx(2484.2, rel=1e-4)
    assert Answer(Question(fishery, asked.rules)).gap < 0.02
    profits = {"Existing": 472_000, "ExtA": 470_666, "ExtB": 452_369, "ExtC": 388_829}
    for name, profit in (profits | {"LapA": 462_541, "OpalA": 490_967, "TopA": 417_079}).items():
        closed, fleet = (
            asked.rules.closed | california_within(name).rules.closed,
            fishery.area.sum(),
        )
        rules = replace(asked.rules, fishers=MOBILE).given(closed=closed[None], size=fleet[None])
        assert Answer(Question(fishery, rules)).profit.sum() == pytest.approx(profit, rel=1e-4)
