"""Ordinary GIS files that could give a wrong number, each with its right one."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import rasterio
from gis import HABITAT, STOCK, cells, features, raster
from helpers import ROOT, config_file, numbers, read_rows, run, write

from msyrun import InputError
from msyrun.inputs import limits


@pytest.fixture
def swept(cli):
    """Runs a case, and gives what was printed and the patches."""

    def sweep(name, command=("sweep", "--no-plot", "--patches"), *changes):
        shutil.copytree(ROOT / "tests/inputs/faults/maps" / name, ".", dirs_exist_ok=True)
        printed = cli(*command, "config.yaml", "--out", "out", *changes).output
        return printed, read_rows("out/plan.csv" if "plan" in command else "out/patches.csv")

    return sweep


@pytest.mark.parametrize(
    ("name", "habitat", "said"),
    [
        ("alpha-on-float", [1, 1], ""),
        ("class-raster", [1, 1], ""),
        ("packed-minus-9999", [0.4, 0.40001, 0.5], ""),
        ("undeclared-fill", [1, 1], "255 is taken to mean no data"),
        ("land-is-nodata", [1, 1], "land in 1 cell"),
        ("rotation-noise", [1, 2, 3, 4], ""),
        ("tif-with-prj", [1, 2, 3, 4], "UTM zone 10N"),
    ],
)
def test_habitat(name, habitat, said, swept):
    printed, patches = swept(name)
    assert said in printed
    assert numbers(patches, "habitat") == pytest.approx(habitat, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "closed", "said"),
    [
        ("bang-in-name", 3, ""),
        ("dateline-unsplit-reserve", 2, "the short way round"),
        ("edge-through-centres", 4, ""),
        ("geojson-list-property", 2, ""),
        ("kml-by-name", 2, ""),
        ("nested-collection", 6, ""),
        ("points-among-reserves", 2, ""),
        ("shapefile-no-cpg", 6, ""),
        ("layer-code-matches-nothing", 0, "Its codes are No-take"),
        ("small-reserves", 0, "but 84% by area (7 polygons cover no centre)"),
    ],
)
def test_closures(name, closed, said, swept):
    printed, patches = swept(name)
    assert said in printed
    assert ("by area" in printed) == ("by area" in said)
    assert np.sum(numbers(patches, "effort") == 0) == closed


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("ascii-wrong-width", "it has 8 values"),
        ("cost-nodata-zero", "has no cost for 2 patches"),
        ("shapefile-long-column", "closure_op or closure__1"),
    ],
)
def test_refusals(name, said, refused):
    assert said in refused("sweep", ROOT / "tests/inputs/faults/maps" / name / "config.yaml")


@pytest.mark.parametrize(
    ("name", "profit"),
    [("dateline-global-raster", 5558.36), ("dateline-unsplit-reserve", 15586.4)],
)
def test_profit_across_the_dateline(name, profit, swept):
    swept(name)
    assert numbers(read_rows("out/results.csv"), "profit") == pytest.approx([profit], abs=0.05)


def test_units_are_compact_across_the_dateline(swept):
    _, patches = swept("dateline-global-units")
    east, unit = numbers(patches, "x") % 360, numbers(patches, "unit")
    spans = {(east[unit == each].min(), east[unit == each].max()) for each in (1, 2)}
    assert spans == {(179.5, 182.5), (183.5, 186.5)}


def test_features_are_named_by_their_own_ids(swept):
    _, patches = swept("feature-ids")
    western = patches[numbers(patches, "x").argmin()]
    assert western["patch"] == "3"
    assert float(western["recruits"]) == pytest.approx(4308.67, abs=0.005)


def test_a_geopackage_key_names_patches(swept):
    assert [row["patch"] for row in swept("gpkg-key-column")[1]] == ["11", "12", "15"]


def test_zones_that_share_an_edge(swept):
    assert len({row["unit"] for row in swept("zones-share-an-edge")[1]}) == 2


def test_a_world_file_is_recorded(swept):
    swept("world-file-not-recorded")
    assert len(json.loads(Path("out/run.json").read_text())["inputs"]) == 3


@pytest.mark.slow
def test_attributes_come_back_unchanged(swept):
    swept("gpkg-attributes-changed", ["plan"])
    *_, (seen,) = pyogrio.raw.read("out/plan.gpkg", columns=["seen"], datetime_as_string=True)
    *_, (cell,) = pyogrio.raw.read("out/plan.gpkg", columns=["cell"], max_features=1)
    assert cell.tolist() == [617700169958293503]
    assert seen[0].endswith("10:00:00+10:00")


@pytest.mark.slow
def test_a_plan_keeps_a_projection_that_geotiff_has_no_code_for(swept):
    assert "unknown" not in swept("plan-tif-loses-crs", ["plan"])[0]
    with rasterio.open("out/plan.tif") as plan, rasterio.open("reef.tif") as reef:
        assert plan.crs == reef.crs


@pytest.mark.slow
def test_a_new_plan_drops_the_old_band_names(swept):
    swept("stale-band-names", ["plan"])
    with rasterio.open("out/plan.tif") as file:
        file.stats()
    assert Path("out/plan.tif.aux.xml").exists()
    _, patches = swept("stale-band-names", ["plan"], "--set", "effort=0.3")
    with rasterio.open("out/plan.tif") as file:
        corner = dict(zip(file.descriptions, file.read()[:, 0, 0], strict=True))
    assert corner["profit"] == pytest.approx(float(patches[0]["profit"]))
    assert corner["recruits"] == pytest.approx(9984.66, abs=0.005)


def closed_by(layer):
    given = STOCK | {"effort": 0.2, "connectivity": "pool", "habitat": raster("h.tif", HABITAT)}
    return (run("coast", output="patches", **given, closed=layer)["effort"] == 0).tolist()


def zipped(name, *files):
    with zipfile.ZipFile(name, "w") as archive:
        for file in files:
            archive.write(file, f"download/{file}")
    return name


def kml(name, shape, more=""):
    ring = " ".join(f"{x},{y},0" for x, y in shape.exterior.coords)
    polygon = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    mark = f"<Placemark><name>A</name><Polygon>{polygon}</outerBoundaryIs></Polygon></Placemark>"
    body = f"<Document><Folder><name>Reserves</name>{mark}</Folder>{more}</Document>"
    return str(write(name, f'<kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>'))


WESTERN = [True, False, True, False, True, True, False, False, False]


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_zipped_layers(suffix):
    features(f"r.{suffix}", [cells(0, 0, 2, 3)], name=["a"])
    write("metadata.json", "{}")
    assert closed_by(zipped("portal.zip", *Path().glob("r.*"), "metadata.json")) == WESTERN


def test_a_zip_of_several_layers_asks_which():
    features("west.shp", [cells(0, 0, 2, 3)], name=["a"])
    features("east.shp", [cells(2, 0, 5, 4)], name=["a"])
    archive = zipped("portal.zip", *Path().glob("*st.*"))
    with pytest.raises(InputError, match="several layers"):
        closed_by(archive)
    assert closed_by({"file": archive, "layer": "west"}) == WESTERN


def test_kml_and_kmz():
    layer = kml("doc.kml", cells(0, 0, 2, 3, "EPSG:4326"))
    assert closed_by(layer) == closed_by(zipped("r.kmz", layer)) == WESTERN


def test_kml_opens_no_other_file(caplog):
    kml("east.kml", cells(2, 0, 5, 4, "EPSG:4326"))
    link = "<NetworkLink><Link><href>east.kml</href></Link></NetworkLink>"
    assert closed_by(kml("west.kml", cells(0, 0, 2, 3, "EPSG:4326"), link)) == WESTERN
    assert "links to other files are not followed" in caplog.text


def test_a_zip_holds_no_pointer_to_another_file():
    features("r.gpkg", [cells(0, 0, 2, 3)])
    pointer = f"<OGRVRTLayer name='r'><SrcDataSource>{Path('r.gpkg').resolve()}</SrcDataSource>"
    write("far.geojson", f"<OGRVRTDataSource>{pointer}</OGRVRTLayer></OGRVRTDataSource>")
    with pytest.raises(InputError, match="not a GeoTIFF"):
        closed_by(zipped("r.zip", "far.geojson"))


def test_another_format_is_named_as_such():
    with pytest.raises(InputError, match=r"not a GeoTIFF.*Export it"):
        closed_by(str(write("r.nc", b"CDF\x01")))


def test_too_many_features_are_refused_before_they_are_parsed():
    write("r.geojson", "{" + '"type": "Feature"' * (limits.PATCHES + 1))
    with pytest.raises(InputError, match="limit of 1,000,000 features"):
        closed_by("r.geojson")


@pytest.mark.parametrize("shape", [cells(0, 0, 0.01, 3), cells(50, 50, 60, 60)])
@pytest.mark.slow
def test_a_proposal_that_touches_no_habitat(shape, cli):
    given = {"habitat": raster("h.tif", HABITAT), "proposals": {"A": features("p.gpkg", [shape])}}
    config = config_file(**STOCK, **given, connectivity="pool")
    assert "closes nothing" in cli("plan", config, "--out", "out").stderr
    [row] = [row for row in read_rows("out/proposals.csv") if row["fishers"] == "managed"]
    assert float(row["reserved_habitat"]) == 0
