"""Every form that GeoJSON and KML allow, and layers of codes and of totals."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from gis import HABITAT, NORTH, STOCK, WEST, cells, features, raster
from helpers import ROOT, one, run, write

import msyrun
from msyrun import InputError
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.outputs.gis import write_reserves

WESTERN = [True, False, True, False, True, True, False, False, False]
RING = [list(point) for point in cells(0, 0, 2, 4, "EPSG:4326").exterior.coords]
POLYGON = {"type": "Polygon", "coordinates": [RING]}
FEATURE = {"type": "Feature", "properties": None, "geometry": POLYGON}
LINE = " ".join(f"{x},{y}" for x, y in RING)
AREA = f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{LINE}</coordinates></LinearRing>"
MARK = f"<Placemark><name>岩礁</name>{AREA}</outerBoundaryIs></Polygon></Placemark>"


def patches(**given):
    given = STOCK | {"connectivity": "pool", "habitat": raster("h.tif", HABITAT)} | given
    return run("coast", output="patches", **{"effort": 0.2} | given)


def closed_by(layer):
    return (patches(closed=layer)["effort"] == 0).tolist()


def collection(*members, **more):
    return {"type": "FeatureCollection", "features": list(members)} | more


GEOJSON = {
    "a bare polygon": POLYGON,
    "a bare collection of geometries": {"type": "GeometryCollection", "geometries": [POLYGON]},
    "a bare feature": FEATURE,
    "heights and measures": POLYGON | {"coordinates": [[[*RING[0], 1, 2], *RING[1:]]]},
    "a ring that is not closed": POLYGON | {"coordinates": [RING[:-1]]},
    "a feature with no place": collection(FEATURE, FEATURE | {"geometry": None}),
    "collections within one": collection(collection(FEATURE)),
    "a null system": collection(FEATURE, crs=None),
    "an old kind of system": collection(
        FEATURE, crs={"type": "OGC", "properties": {"urn": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    ),
    "lists and objects": FEATURE
    | {"id": "a", "properties": {"open": [True, False], "by": {"a": [1, None]}, "n": 10**30}},
    "a sequence": f"\x1e{json.dumps(FEATURE)}\n\x1e{json.dumps(FEATURE)}\n",
}
KML = {
    "no root": f"<Document>{MARK}</Document>".encode(),
    "one placemark": MARK.encode(),
    "a long comment": f"<!--{'licence ' * 900}--><kml>{MARK}</kml>".encode(),
    "prefixes": f"<kml>{MARK}</kml>".replace("<", "<k:").replace("<k:/", "</k:").encode(),
    "UTF-16": f'<?xml version="1.0" encoding="UTF-16"?><kml>{MARK}</kml>'.encode("utf-16"),
    "Shift JIS": f'<?xml version="1.0" encoding="Shift_JIS"?><kml>{MARK}</kml>'.encode("sjis"),
    "an empty polygon": f"<kml>{MARK}<Placemark><Polygon/></Placemark></kml>".encode(),
}


@pytest.mark.parametrize("form", GEOJSON)
def test_geojson(form):
    text = GEOJSON[form] if isinstance(GEOJSON[form], str) else json.dumps(GEOJSON[form])
    assert closed_by(str(write("r.geojson", text))) == WESTERN


@pytest.mark.parametrize("form", KML)
def test_kml(form):
    assert (
        closed_by({"file": str(write("r.kml", KML[form])), "column": "name", "is": "岩礁"})
        == WESTERN
    )


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ({"coordinates": [[[np.nan, 0], *RING[1:]]]}, "damaged"),
        ({"coordinates": [[RING[0], [np.nan, 0], *RING[1:]]]}, "coordinates is no number"),
        ({"type": "Poligon"}, "Poligon is no type of geometry"),
    ],
)
def test_a_damaged_geometry_is_named(damage, said):
    write("r.geojson", json.dumps(FEATURE | {"geometry": POLYGON | damage}))
    with pytest.raises(InputError, match=said):
        closed_by("r.geojson")


def test_points_are_not_called_another_format():
    write("r.geojson", json.dumps({"type": "MultiPoint", "coordinates": RING}))
    with pytest.raises(InputError, match="points or lines"):
        closed_by("r.geojson")


@pytest.fixture
def case():
    def copied(name, **changes):
        shutil.copytree(ROOT / "tests/inputs/faults/maps" / name, ".", dirs_exist_ok=True)
        config = Path("config.yaml")
        for layer, option in changes.items():
            write(config, config.read_text().replace(f"{layer}.asc}}", f"{layer}.asc, {option}}}"))
        return "config.yaml"

    return copied


@pytest.mark.parametrize(
    ("name", "closed"), [("kml-unbound-xsi", 4), ("kmz-from-gdal", 4), ("kmz-fields-in-balloon", 3)]
)
def test_real_exports(name, closed, case, cli):
    assert f"true in {closed} of" in cli("sweep", case(name), "--no-plot").stdout


def test_reserves_by_their_ids(case, cli, refused):
    advice = refused("sweep", case("reserves-by-id"))
    assert "1, 2, 3, 7" in advice
    assert "is_not: [0]" in advice
    config = case("reserves-by-id", reserves="is_not: [0]")
    assert "true in 8 of 20" in cli("sweep", config, "--no-plot", "--set", "depletion=0.7").stdout


def test_polygons_of_any_code_but_one():
    zones = features("z.gpkg", [cells(0, 0, 2, 4), cells(2, 0, 5, 4)], rule=["No take", "Open"])
    assert closed_by(zones | {"column": "rule", "is_not": "open"}) == WESTERN


def test_no_data_can_mean_no_effort(case, refused):
    assert "no_data: 0" in refused("sweep", case("effort-blank-where-unfished"))
    found = msyrun.run(case("effort-blank-where-unfished", hours="no_data: 0"), table="patches")
    assert np.sum(found["effort"] == 0) == 1


def test_a_coarse_effort_asks_whether_it_holds_totals(case, refused):
    assert "totals: true" in refused("plan", case("effort-coarser-than-map"))
    shared = msyrun.run(case("effort-coarser-than-map", hours="totals: true"), table="patches")
    right = msyrun.run("right.yaml", table="patches")
    assert shared["effort"] == pytest.approx(right["effort"], rel=1e-5)
    as_is = msyrun.run(case("effort-coarser-than-map", hours="totals: false"), table="patches")
    assert set(as_is["effort"]) == {2}


def test_it_does_not_ask_where_both_readings_agree():
    even = raster("e.tif", np.array([[7.0]]), cell=(5000, -4000))
    assert set(patches(effort=even, depletion=0.5, fished_area="habitat")["effort"]) == {7}


@pytest.mark.parametrize("kind", ["coarse", "fine", "polygons"])
def test_totals_are_conserved_on_the_open_ground(kind):
    hours = np.arange(1.0, 81).reshape(8, 10) * np.kron(HABITAT > 0, np.ones((2, 2)))
    layer, west, east = {
        "coarse": lambda: (raster("e.tif", np.array([[30.0, 8]]), cell=(3000, -4000)), 30, 8),
        "fine": lambda: (
            raster("e.tif", hours, cell=(500, -500)),
            hours[:, :6].sum(),
            hours[:6, 6:].sum(),
        ),
        "polygons": lambda: (
            features("e.gpkg", [cells(0, 0, 3, 4), cells(3, 0, 5, 4)], h=[30.0, 8.0])
            | {"column": "h"},
            30,
            8,
        ),
    }[kind]()
    closed = features("r.gpkg", [cells(3, 3, 5, 4)])
    found = patches(effort=layer | {"totals": True}, fished_area="habitat", closed=closed)
    fleet, is_west = found["effort"] * found["habitat"], found["x"] < WEST + 3000
    assert [fleet[is_west].sum(), fleet[~is_west].sum()] == pytest.approx([west, east])


def test_effort_off_the_habitat_is_pointed_out(caplog):
    hours = raster("e.tif", np.ones(HABITAT.shape), corner=(WEST, NORTH)) | {"totals": True}
    one("coast", **STOCK, connectivity="pool", habitat=raster("h.tif", HABITAT), effort=hours)
    assert "55% of its effort lies where no open patch is fished" in caplog.text


@pytest.mark.parametrize(("crs", "pole"), [("EPSG:3413", 90), ("EPSG:3031", -90)])
def test_a_reserve_around_a_pole(crs, pole, tmp_path):
    habitat = raster("polar.tif", np.ones((6, 6)), crs, (-3e4, 3e4), (1e4, -1e4))
    sides = {"west": [-1e4], "south": [-2e4], "east": [2e4], "north": [1e4]}
    place = PatchMap("h.tif", crs, np.array([-3e4, 3e4]), np.array([-3e4, 3e4]), (1e-3, 1e-3))
    write_reserves(
        file := tmp_path / "r.geojson", {n: np.array(v) for n, v in sides.items()}, place
    )
    shape = shapely.from_geojson(file.read_text())
    assert all(shape.intersects(shapely.Point(x, pole * 0.9999)) for x in range(-180, 181, 30))
    found = patches(habitat=habitat, closed=str(file))
    expected = (np.abs(found["x"] - 5e3) < 1.5e4) & (np.abs(found["y"] + 5e3) < 1.5e4)
    assert (found["effort"] == 0).tolist() == expected.tolist()


def test_a_ring_around_a_pole_in_degrees_is_refused():
    ring = [[x, 80] for x in (-170, -90, 0, 90, 170, -170)]
    with pytest.raises(InputError, match="circles a pole"):
        closed_by(str(write("r.geojson", json.dumps(POLYGON | {"coordinates": [ring]}))))
