"""What keeps a layer from reaching the network, or a file that the config does not name.

GDAL opens whatever lies beside a file with any of its drivers, and some of those follow addresses.
So it sees each layer alone in a folder, under a name that fixes the driver, and only after every
part that could point elsewhere has been checked. GeoJSON and KML never reach it.
"""

import html
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from msyrun.errors import InputError
from msyrun.inputs.maps.archives import unpack
from msyrun.inputs.maps.formats import (
    SIGNATURES,
    check_crs_text,
    companion,
    companions,
    driver_of,
    plain_name,
    unknown_format,
)
from msyrun.inputs.sources import LayerSource

SUFFIXES = {"GTiff": [".tif", ".tiff"], "AAIGrid": [".asc"], "GPKG": [".gpkg"]}
SUFFIXES |= {"ESRI Shapefile": [".shp"]}
# A second guard: no address passes this filter on GDAL's /vsicurl/ files, streamed or not.
NO_REMOTE_FILES = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none"}


def isolated(source: LayerSource, folder: Path) -> tuple[LayerSource, Path, str]:
    """The layer in the empty `folder`: what is left to choose in it, its file, and its driver."""
    path = source.file
    if (driver := driver_of(path, path)) == "zip":
        local, is_named = unpack(path, source.layer, folder)
        source = source.model_copy(update={"layer": None}) if is_named else source
        if (driver := driver_of(local, path)) == "zip":
            raise unknown_format(path)
    else:
        local = path
    if driver not in SUFFIXES:
        return source, local, driver
    own, suffixes = local.suffix.lower(), SUFFIXES[driver]
    alone = folder / "alone" / f"layer{own if own in suffixes else suffixes[0]}"
    alone.parent.mkdir()
    _link(local, alone)
    for each in companions(local):
        _link(each, alone.with_name(plain_name(each.name, local, alone.suffix)))
    _check_companions(alone, path)
    if driver == "GPKG":
        _check_database(alone, path)
    return source, alone, driver


def _link(file: Path, link: Path) -> None:
    try:
        link.symlink_to(file.resolve())
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(file, link)


def _check_companions(local: Path, path: Path) -> None:
    for suffix in ".prj", ".xml":
        if file := companion(local, suffix):
            check_crs_text(html.unescape(file.read_text(encoding="latin-1")), path)
    if mask := companion(local, ".msk"):
        with mask.open("rb") as opened:
            if not re.match(SIGNATURES["GTiff"], opened.read(4)):
                raise InputError(
                    f"{path}: the mask beside it, {path.name}.msk, is no TIFF, and could point to "
                    "another file or address. Delete the mask, or export the raster again."
                )


def _check_database(local: Path, path: Path) -> None:
    """GDAL's SQLite has functions and kinds of table that read other files. Python's has none."""
    mode = "mode=ro" if companion(local, ".gpkg-wal") else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{local.as_uri()}?{mode}", uri=True)) as database:
            listed = "SELECT name FROM sqlite_master WHERE lower(type) IN ('table', 'view')"
            for [name] in database.execute(listed).fetchall():
                quoted = name.replace('"', '""')
                database.execute(f'SELECT * FROM "{quoted}" LIMIT 0')
            for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                check_crs_text(" ".join(map(str, row)), path)
    except sqlite3.Error as error:
        raise InputError(
            f"{path}: it is damaged, or holds more than the plain tables of a GeoPackage "
            f"({error}). Export the layer to a new GeoPackage."
        ) from None
