"""GIS files as they come: each gives the clean result, or a message that names the cause."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from gis import HABITAT, LAND, NORTH, STOCK, UTM, WEST, cells, features, raster
from helpers import config_file, one, run, write
from pyproj import CRS, Geod

from msyrun import InputError

GIVEN = STOCK | {"effort": 0.2}
FOOT = 1200 / 3937


def walked(habitat, **others):
    return run("coast", output="patches", **GIVEN, habitat=habitat, dispersal_km=2, **others)


def pooled(**others):
    return run("coast", output="patches", **GIVEN, connectivity="pool", **others)


def blanked(value, dtype):
    return np.where(HABITAT > 0, HABITAT, value).astype(dtype)


RASTERS = {
    "NaN": lambda: raster("h.tif", blanked(np.nan, "float32")),
    "0 as no-data": lambda: raster("h.tif", HABITAT, nodata=0),
    "-9999": lambda: raster("h.tif", blanked(-9999, "int16"), nodata=-9999),
    "-9999 undeclared": lambda: raster("h.tif", blanked(-9999, "int16")),
    "-3.4e38 undeclared": lambda: raster("h.tif", blanked(-3.4e38, "float32")),
    "255": lambda: raster("h.tif", blanked(255, "uint8"), nodata=255, compress="lzw"),
    "ASCII": lambda: raster("h.asc", HABITAT, driver="AAIGrid"),
    "south-up": lambda: raster("h.tif", HABITAT[::-1], UTM, (WEST, NORTH - 4000), (1000, 1000)),
    "feet": lambda: raster("h.tif", HABITAT, "EPSG:2229", (6e6, 2e6), (1e3 / FOOT, -1e3 / FOOT)),
    "second band": lambda: raster("h.tif", [1 + HABITAT, HABITAT]) | {"band": 2},
    "crs in the config": lambda: raster("h.tif", HABITAT, None) | {"crs": UTM},
}


@pytest.mark.parametrize("form", RASTERS)
def test_rasters_in_every_form(form):
    clean, found = walked(raster("clean.tif", HABITAT)), walked(RASTERS[form]())
    assert found["habitat"].tolist() == HABITAT[HABITAT > 0].tolist()
    assert found["catch"] == pytest.approx(clean["catch"], rel=1e-9)


@pytest.mark.parametrize("longitude", [10, 179.98])
def test_degrees_at_the_equator_and_across_180(longitude):
    side = 1 / np.radians(6371)
    layer = raster("h.tif", HABITAT, "EPSG:4326", (longitude, 2 * side), (side, -side))
    east = (longitude + 3 * side + 180) % 360 - 180
    reserve = features("r.geojson", [shapely.box(east, -1, east + 1, 1)], "EPSG:4326")
    clean = walked(raster("clean.tif", HABITAT), closed=features("r.gpkg", [cells(3, 0, 5, 4)]))
    assert walked(layer, closed=reserve)["catch"] == pytest.approx(clean["catch"], rel=1e-6)


def bow_tie():
    """Invalid, with its two lobes over the same cells as the other reserves."""
    corners = [(0.1, 0.9), (0.1, 3.1), (0.9, 0.9), (0.9, 3.1)]
    return shapely.Polygon(
        [(WEST + 1e3 * corners[i][0], NORTH - 1e3 * corners[i][1]) for i in (0, 2, 1, 3)]
    )


IN_RESERVE = np.zeros(HABITAT.shape, "uint8")
IN_RESERVE[1:3, 0] = 1
RESERVES = {
    "shapefile": lambda: features("r.shp", [cells(0, 1, 1, 3)], name=["a"]),
    "degrees": lambda: features("r.geojson", [cells(0, 1, 1, 3, "EPSG:4326")], "EPSG:4326"),
    "two parts": lambda: features("r.gpkg", [cells(0, 1, 1, 1.9).union(cells(0, 2.1, 1, 3))]),
    "invalid": lambda: features("r.gpkg", [bow_tie()]),
    "attribute": lambda: (
        features("r.gpkg", [cells(0, 1, 1, 3), cells(1, 0, 5, 4)], mpa=["yes", "no"])
        | {"column": "mpa"}
    ),
    "one of two layers": lambda: (
        features("r.gpkg", [cells(1, 0, 5, 4)], layer="other")
        | features("r.gpkg", [cells(0, 1, 1, 3)], layer="mpa")
        | {"layer": "mpa"}
    ),
    "finer raster": lambda: raster(
        "r.tif", np.kron(IN_RESERVE, np.ones((3, 3))), cell=(1e3 / 3, -1e3 / 3)
    ),
}


@pytest.mark.parametrize("form", RESERVES)
def test_reserves_in_every_form(form):
    found = walked(raster("h.tif", HABITAT), closed=RESERVES[form]())
    assert (found["effort"] == 0).tolist() == IN_RESERVE[HABITAT > 0].astype(bool).tolist()


@pytest.mark.filterwarnings("ignore:Normalized/laundered field name")
@pytest.mark.parametrize("name", ["reefs.gpkg", "reefs.shp", "reefs.geojson"])
def test_polygons_are_patches_with_their_true_areas(name):
    boxes = [shapely.box(10, 60, 10.1, 60.1), shapely.box(10, 1, 10.1, 1.1)]
    features(name, boxes, "EPSG:4326", name=["Nord", "Süd"], habitat_quality=[2.0, 5.0])
    areas = [abs(Geod(ellps="WGS84").geometry_area_perimeter(box)[0]) / 1e6 for box in boxes]
    found = pooled(table=name, habitat="area")
    assert found["patch"].tolist() == ["Nord", "Süd"]
    assert found["habitat"] == pytest.approx(areas, rel=1e-4)
    assert found["y"] == pytest.approx([60.05, 1.05])
    assert pooled(table=name, columns={"habitat": "habitat_quality"})["habitat"].tolist() == [2, 5]


def test_a_polygon_split_at_180_degrees():
    halves = shapely.box(179.9, 0, 180, 0.1).union(shapely.box(-180, 0, -179.9, 0.1))
    features("reefs.gpkg", [halves, shapely.box(179, 0, 179.2, 0.1)], "EPSG:4326", name=["a", "b"])
    found = pooled(table="reefs.gpkg", habitat="area")
    assert found["habitat"][0] == pytest.approx(found["habitat"][1], rel=1e-4)
    assert abs(found["x"][0]) == pytest.approx(180)


def test_a_coarse_matrix_equals_the_fine_one_that_it_implies():
    region, between = 1 + (np.arange(5) > 1) + 0 * HABITAT, np.array([[0.3, 0.1], [0.2, 0.4]])
    write("m.csv", ",2,1\n2,0.4,0.2\n1,0.1,0.3\n")
    given = {"habitat": raster("h.tif", HABITAT), "region": raster("region.tif", region)}
    found = one("coast", **STOCK, **given, connectivity={"file": "m.csv", "origin": "columns"})
    habitat, own = HABITAT[HABITAT > 0], region[HABITAT > 0].astype(int) - 1
    fine = (habitat / np.bincount(own, habitat)[own])[:, None] * between[np.ix_(own, own)]
    matrix = {"values": fine.tolist(), "origin": "columns"}
    expected = one("coast", **STOCK, habitat=habitat, connectivity=matrix)
    assert found["profit"] == pytest.approx(expected["profit"], rel=1e-8)


def without(suffix):
    layer = features("r.shp", [cells(0, 1, 1, 3)], name=["a"])
    Path("r" + suffix).unlink()
    return {"closed": layer}


def pointing_elsewhere():
    write("far.tif", '<VRTDataset rasterXSize="5" rasterYSize="4"></VRTDataset>')
    return {"habitat": {"file": "far.tif"}}


def two_layers():
    features("r.gpkg", [cells(0, 0, 1, 1)], layer="one")
    return {"closed": features("r.gpkg", [cells(0, 0, 1, 1)], layer="two")}


def unknown_region():
    matrix = {"file": str(write("m.csv", ",1,2\n1,0.4,0.2\n2,0.1,0.3\n")), "origin": "columns"}
    region = raster("region.tif", np.where(HABITAT == 5, 7, 1).astype("int16"))
    return {"region": region, "connectivity": matrix, "dispersal_km": None}


def too_large():
    header = "ncols 6000\nnrows 6000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 1 1\n"
    return {"habitat": {"file": str(write("big.asc", header)), "crs": UTM}}


FAULTS = {
    "r.shx is missing": lambda: without(".shx"),
    "no coordinate system": lambda: without(".prj"),
    "does not overlap": lambda: {"closed": features("r.gpkg", [cells(50, 50, 60, 60)])},
    "habitat on land": lambda: {"land": raster("land.tif", np.roll(LAND, 1, axis=1))},
    "dispersal_km or connectivity": lambda: {"dispersal_km": None, "dispersal_distance": 2},
    "not a GeoTIFF": pointing_elsewhere,
    "several layers": two_layers,
    r"region.*\b7\b": unknown_region,
    "limit of 25 million": too_large,
    "2 bands": lambda: {"habitat": raster("two.tif", [HABITAT, HABITAT])},
    "must be at least 0": lambda: {"habitat": raster("low.tif", HABITAT - 1)},
    "has no cost for 4 patches": lambda: {
        "cost": features("c.gpkg", [cells(0, 0, 3, 4)], cost=[5.0]) | {"column": "cost"}
    },
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(message):
    given = {"habitat": raster("h.tif", HABITAT), "dispersal_km": 2} | FAULTS[message]()
    with pytest.raises(InputError, match=message):
        one("coast", **GIVEN | given)


def test_a_null_attribute_is_named():
    features("reefs.gpkg", [cells(0, 0, 1, 1), cells(1, 0, 2, 1)], habitat=[1, np.nan])
    with pytest.raises(InputError, match="feature 2"):
        pooled(table="reefs.gpkg")


def test_without_the_extra(monkeypatch, refused):
    config = config_file(**GIVEN, habitat=raster("h.tif", HABITAT), dispersal_km=2)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert 'pip install ".[maps]"' in refused("plan", config)


def test_a_companion_counts_in_the_cache_and_the_record(cli):
    config = config_file(**GIVEN, habitat=RASTERS["ASCII"](), dispersal_km=2)
    cli("sweep", config, "--no-plot")
    assert "1 cached" in cli("sweep", config, "--no-plot").stdout
    write("h.prj", CRS("EPSG:32612").to_wkt("WKT1_ESRI"))
    assert "0 cached" in cli("sweep", config, "--no-plot").stdout
    inputs = json.loads(Path("results/config/run.json").read_text(encoding="utf-8"))["inputs"]
    assert {"h.asc", "h.prj"} <= {Path(name).name for name in inputs}
