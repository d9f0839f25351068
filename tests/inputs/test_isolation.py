"""No layer makes msyrun request an address, or open a file that the config does not name."""

import contextlib
import json
import os
import select
import socket
import sqlite3
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from gis import HABITAT, STOCK, UTM, cells, features, raster
from helpers import run, write

from msyrun import InputError

WEST = np.tile([1, 1, 0, 0, 0], (4, 1)).astype("uint8")
WESTERN = [True, False, True, False, True, True, False, False, False]
WATCHER = """
import sys
while True:
    with open(sys.argv[1], "w"):
        open(sys.argv[2], "w").close()
"""


class Server:
    """It only listens, on loopback, so a request stays in its queue to be seen."""

    def __init__(self):
        self.socket = socket.create_server(("127.0.0.1", 0))
        self.target = f"http://127.0.0.1:{self.socket.getsockname()[1]}/far.tif"
        self.for_gdal = f"/vsicurl/{self.target}"

    def was_reached(self):
        return bool(select.select([self.socket], [], [], 0)[0])

    def close(self):
        self.socket.close()


class Pipe:
    """A named pipe, whose other end notes that it was opened."""

    def __init__(self, folder):
        self.target = self.for_gdal = str(folder / "far.tif")
        self.note = folder / "opened"
        os.mkfifo(self.target)
        self.watcher = subprocess.Popen([sys.executable, "-c", WATCHER, self.target, self.note])

    def was_reached(self):
        return self.note.exists()

    def close(self):
        self.watcher.kill()
        self.watcher.wait()


@pytest.fixture(params=["address", "file"])
def far(request, tmp_path, monkeypatch):
    if request.param == "file" and not hasattr(os, "mkfifo"):
        pytest.skip("there are no named pipes")
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with contextlib.closing(Server() if request.param == "address" else Pipe(tmp_path)) as target:
        yield target


def virtual_raster(far):
    source = f"<SimpleSource><SourceFilename>{far.for_gdal}</SourceFilename></SimpleSource>"
    flags = '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
    band = f'<VRTRasterBand dataType="Byte" band="1">{source}</VRTRasterBand>'
    return f'<VRTDataset rasterXSize="5" rasterYSize="4">{flags}{band}</VRTDataset>'


def virtual_layer(far):
    layer = f"<OGRVRTLayer name='r'><SrcDataSource>{far.for_gdal}</SrcDataSource></OGRVRTLayer>"
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def beside(name, ending, content):
    raster(name, WEST, **({"driver": "AAIGrid"} if name.endswith("asc") else {}))
    write(name + ending, content)
    return name


def overviews_in_metadata(far, name="r.tif"):
    raster("r.tif", WEST)
    raster(name, WEST, driver="GTiff")
    with rasterio.open(name, "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=far.target)
    return "r.tif"


def overviews_in_a_sidecar(far, name):
    item = f'<MDI key="OVERVIEW_FILE">{far.target}</MDI>'
    about = f'<PAMDataset><Metadata domain="OVERVIEWS">{item}</Metadata></PAMDataset>'
    return beside(name, ".aux.xml", about)


def with_a_grid(far):
    return f"+proj=utm +zone=11 +ellps=clrk66 +nadgrids={far.target} +type=crs"


def grid_in_a_projection(far):
    features("r.shp", [cells(0, 0, 2, 4)], name=["a"])
    write("r.prj", pyproj.CRS(with_a_grid(far)).to_wkt("WKT1_GDAL"))
    return "r.shp"


def geojson(top=None, geometry=None, name="r.geojson"):
    shape = json.loads(shapely.to_geojson(cells(0, 0, 2, 4, "EPSG:4326"))) | (geometry or {})
    feature = {"type": "Feature", "properties": {}, "geometry": shape}
    whole = (top or {}) | {"type": "FeatureCollection", "features": [feature]}
    return str(write(name, json.dumps(whole)))


def link(far):
    return {"crs": {"type": "link", "properties": {"href": far.target, "type": "proj4"}}}


def named(crs):
    return {"crs": {"type": "name", "properties": {"name": crs}}}


def geopackage(*statements):
    features("r.gpkg", [cells(0, 0, 2, 4)])
    with contextlib.closing(sqlite3.connect("r.gpkg", isolation_level=None)) as database:
        for statement in statements:
            database.execute(statement)
    return "r.gpkg"


def virtual_table(module, target):
    sql = f"CREATE VIRTUAL TABLE far USING {module}(''{target}'', ''UTF-8'')"
    row = f"INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, '{sql}')"
    listed = "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('far', 'attributes')"
    return geopackage(listed, "PRAGMA writable_schema = ON", row)


def kml(start, more):
    ring = " ".join(f"{x},{y}" for x, y in cells(0, 0, 2, 4, "EPSG:4326").exterior.coords)
    line = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    mark = f"<Placemark><Polygon>{line}</outerBoundaryIs></Polygon></Placemark>"
    return str(write("r.kml", f"{start}<kml><Document>{mark}{more}</Document></kml>"))


READ = {
    "overviews beside a GeoTIFF": lambda far: beside("r.tif", ".ovr", virtual_raster(far)),
    "overviews beside a grid": lambda far: beside("r.asc", ".ovr", virtual_raster(far)),
    "an .aux file": lambda far: beside("r.tif", ".aux", virtual_raster(far)),
    "a virtual layer in a GeoJSON's text": lambda far: geojson({"note": virtual_layer(far)}),
    "a next page of a GeoJSON": lambda far: geojson(
        {"links": [{"rel": "next", "href": far.target}], "exceededTransferLimit": True}
    ),
    "a KML's link": lambda far: kml(
        "", f"<NetworkLink><Link><href>{far.target}</href></Link></NetworkLink>"
    ),
    "a KML's style": lambda far: kml("", f"<styleUrl>{far.target}#a</styleUrl>"),
    "a KML's document type": lambda far: kml(f'<!DOCTYPE kml SYSTEM "{far.target}">', ""),
}
REFUSED = {
    "a GeoTIFF's mask": lambda far: beside("r.tif", ".msk", virtual_raster(far)),
    "a grid's mask": lambda far: beside("r.asc", ".MSK", virtual_raster(far)),
    "a GeoTIFF's metadata": overviews_in_metadata,
    "a mask's metadata": lambda far: overviews_in_metadata(far, "r.tif.msk"),
    "a GeoTIFF's sidecar": lambda far: overviews_in_a_sidecar(far, "r.tif"),
    "a grid's sidecar": lambda far: overviews_in_a_sidecar(far, "r.asc"),
    "a sidecar's projection": lambda far: beside(
        "r.tif", ".aux.xml", f"<PAMDataset><SRS>+init={far.target}:1</SRS></PAMDataset>"
    ),
    "a virtual raster": lambda far: str(write("r.tif", virtual_raster(far))),
    "a virtual layer": lambda far: str(write("r.shp", virtual_layer(far))),
    "a shapefile's projection": grid_in_a_projection,
    "a GeoJSON's link": lambda far: geojson(link(far)),
    "a geometry's link": lambda far: geojson(geometry=link(far)),
    "a GeoJSON's grid": lambda far: geojson(named(with_a_grid(far))),
    "a GeoJSON's named address": lambda far: geojson(named(far.target)),
    "a GeoPackage's virtual layer": lambda far: virtual_table("VirtualOGR", far.for_gdal),
    "a GeoPackage's virtual text": lambda far: virtual_table("VirtualText", far.target),
    "a GeoPackage's projection": lambda far: geopackage(
        f"UPDATE gpkg_spatial_ref_sys SET organization = 'x', definition = '+init={far.target}:1'"
    ),
    "a KML's entity": lambda far: kml(
        f'<!DOCTYPE kml [<!ENTITY far SYSTEM "{far.target}">]>', "<name>&far;</name>"
    ),
}


def closed_by(layer):
    given = STOCK | {"effort": 0.2, "connectivity": "pool", "habitat": raster("h.tif", HABITAT)}
    return (run("coast", output="patches", **given, closed=layer)["effort"] == 0).tolist()


@pytest.mark.parametrize("is_zipped", [False, True], ids=["plain", "zipped"])
@pytest.mark.parametrize("case", [*READ, *REFUSED])
def test_nothing_is_reached(case, is_zipped, far):
    layer = (READ | REFUSED)[case](far)
    if is_zipped:
        with zipfile.ZipFile(layer := "packed.zip", "w") as archive:
            for file in Path().glob("r.*"):
                archive.write(file)
    try:
        outcome = closed_by(layer)
    except InputError:
        outcome = "refused"
    assert not far.was_reached()
    assert outcome == (WESTERN if case in READ else "refused")


def test_the_traps_spring_without_the_guard(far):
    with (
        contextlib.suppress(rasterio.errors.RasterioError),
        rasterio.open(beside("r.tif", ".msk", virtual_raster(far))) as file,
    ):
        file.read(masked=True)
    assert far.was_reached()


def test_a_real_mask_still_counts():
    raster("r.tif", np.ones(WEST.shape, "uint8"))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open("r.tif", "r+") as file:
        file.write_mask(255 * WEST)
    assert Path("r.tif.msk").exists()
    assert closed_by("r.tif") == WESTERN


def test_a_linked_coordinate_system_can_be_stated(far):
    assert closed_by({"file": geojson(link(far)), "crs": "EPSG:4326"}) == WESTERN
    assert not far.was_reached()


def test_no_grid_of_a_datum_is_downloaded(tmp_path):
    features("r.gpkg", [cells(0, 0, 2, 4, "EPSG:4267")], "EPSG:4267")
    raster("h.tif", HABITAT, UTM)
    config = {"model": "coast", "parameters": STOCK | {"effort": 0.2, "connectivity": "pool"}}
    config["parameters"] |= {"habitat": "h.tif", "closed": "r.gpkg"}
    script = f"import msyrun, pyproj; msyrun.run({config})"
    script += "; print(pyproj.network.is_network_enabled())"
    with contextlib.closing(Server()) as server:
        settings = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": server.target}
        settings["PROJ_USER_WRITABLE_DIRECTORY"] = str(tmp_path)
        environment = {n: v for n, v in os.environ.items() if not n.lower().endswith("_proxy")}
        printed = subprocess.check_output(
            [sys.executable, "-c", script], env=environment | settings, text=True, timeout=60
        )
        assert not server.was_reached()
    assert printed == "True\n"


def test_layers_are_copied_where_links_cannot_be_made(monkeypatch):
    def deny(*_):
        raise OSError("a required privilege is not held")

    monkeypatch.setattr(Path, "symlink_to", deny)
    assert closed_by(features("r.shp", [cells(0, 0, 2, 4)], name=["a"])) == WESTERN


def test_edits_that_a_gis_has_not_merged_yet_are_read():
    features("r.gpkg", [cells(0, 0, 2, 4), cells(2, 0, 5, 4)])
    with contextlib.closing(sqlite3.connect("r.gpkg", isolation_level=None)) as editing:
        editing.execute("PRAGMA journal_mode = WAL")
        editing.execute("DELETE FROM r WHERE fid = 2")
        assert Path("r.gpkg-wal").stat().st_size
        assert closed_by("r.gpkg") == WESTERN


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize("names", [("R.TIFF", "R.TIFFW"), ("r.v2.tif", "r.v2.tfw")])
def test_a_world_file_follows_its_raster(names):
    layout = {"driver": "GTiff", "count": 1, "height": 4, "width": 5, "dtype": "uint8"}
    with rasterio.open(names[0], "w", **layout) as file:
        file.write(WEST, 1)
    write(names[1], "1000\n0\n0\n-1000\n400500\n3799500\n")
    assert closed_by({"file": names[0], "crs": UTM}) == WESTERN
