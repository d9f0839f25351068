"""Which GIS files are read: local ones in a few formats, told by their content."""

import hashlib
import re
from importlib.util import find_spec
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from msyrun.errors import InputError, shorten
from msyrun.inputs.files import unreadable

if TYPE_CHECKING:
    from pyproj import CRS

READABLE = "GeoTIFF, ESRI ASCII grid, GeoPackage, shapefile, GeoJSON or KML"
RASTER_DRIVERS = {"GTiff", "AAIGrid"}
SUFFIXES = {".tif", ".tiff", ".asc", ".gpkg", ".shp", ".geojson", ".geojsonl", ".geojsons"}
SUFFIXES |= {".json", ".kml"}
# These are archives, or else get the advice to export them.
OTHER_SUFFIXES = {".zip", ".kmz", ".nc", ".img", ".grd", ".vrt", ".gdb", ".gml", ".fgb", ".hdf"}
COMPANIONS = (".prj", ".dbf", ".shx", ".cpg", ".tfw", ".tifw", ".tiffw", ".wld")
ENDINGS = (".aux.xml", ".msk", "-wal")
SIGNATURES = {
    "GTiff": rb"II[*+]\x00|MM\x00[*+]",
    "AAIGrid": rb"(?i)\s*(ncols|nrows|xllc|yllc|cellsize)",
    "GPKG": rb"SQLite format 3\x00",
    "ESRI Shapefile": rb"\x00\x00\x27\x0a",
    # Text may start with a byte-order mark, and in UTF-16 every other byte is 0.
    "GeoJSON": rb"[\s\0\x1e\xbb\xbf\xef\xfe\xff]*\{",
    "KML": rb"[\s\0\xbb\xbf\xef\xfe\xff]*<",
    "zip": rb"PK\x03\x04",
}
# How a coordinate system tells PROJ to open a file by its path or address.
PATH_IN_A_CRS = re.compile(
    r"""(?i)(\binit|grids|\+file|\+model)\s*=\s*"*[^\s"<]*[/\\]"""
    r"""|(PARAMETERFILE|"PROJ4_GRIDS")[^\]]*[/\\]"""
)


def is_layer_path(path: object) -> bool:
    return isinstance(path, str | Path) and Path(path).suffix.lower() in SUFFIXES | OTHER_SUFFIXES


def require_libraries(path: Path) -> None:
    """Each is imported only where it is used, since together they take half a second."""
    if not all(map(find_spec, ("rasterio", "pyogrio", "shapely", "pyproj"))):
        raise InputError(
            f'{path}: maps need msyrun\'s extra "maps". In its source folder, run '
            'pip install ".[maps]", or anywhere, pip install rasterio pyogrio shapely pyproj'
        )


def driver_of(local: Path, shown: Path) -> str:
    """GDAL's name for a file's format. Messages call the file `shown`."""
    try:
        with local.open("rb") as file:
            start = file.read(4000)
    except OSError as error:
        raise (
            unknown_format(shown) if local.is_dir() else unreadable(shown, error, "a layer")
        ) from None
    driver = next((name for name, mark in SIGNATURES.items() if re.match(mark, start)), None)
    if driver is None:
        raise unknown_format(shown)
    for suffix in (".shx", ".dbf") if driver == "ESRI Shapefile" else ():
        if not companion(local, suffix):
            raise InputError(
                f"{shown}: its companion {shown.stem}{suffix} is missing. Copy all of the "
                "shapefile's files, or export it as a GeoPackage."
            )
    return driver


def name_of(crs: "CRS") -> str:
    """One that a user defined has no name but that of its projection."""
    projection = crs.coordinate_operation
    return projection.method_name if projection and crs.name == "unknown" else crs.name


def unknown_format(path: Path) -> InputError:
    return InputError(f"{path}: this is not a {READABLE}. Export it as one of those.")


def damaged(path: Path, cause: object, kind: str = "layer") -> InputError:
    return InputError(f"{path}: the {kind} is damaged ({shorten(cause, 120)}). Export it again.")


def points_elsewhere(path: Path, part: str) -> InputError:
    return InputError(
        f"{path}: {part} points to another file or address, and msyrun opens only the files that "
        "you name. Export the layer as a file that stands alone."
    )


def check_crs_text(text: str, path: Path) -> None:
    if PATH_IN_A_CRS.search(text):
        raise points_elsewhere(path, "its coordinate system")


def companion_names(path: PurePath) -> set[str]:
    names = [*(path.stem + each for each in COMPANIONS), *(path.name + each for each in ENDINGS)]
    return {name.casefold() for name in names}


def companions(path: Path) -> list[Path]:
    """The files beside this one that change how it is read."""
    if path.suffix.lower() in (".zip", ".kmz", ".kml"):
        return []
    wanted = companion_names(path)
    return sorted(other for other in path.parent.iterdir() if other.name.casefold() in wanted)


def companion(path: Path, suffix: str) -> Path | None:
    return next((other for other in companions(path) if other.suffix.lower() == suffix), None)


def plain_name(name: str, layer: PurePath, suffix: str) -> str:
    """For a layer's file or companion, once the layer has this `suffix`. Nothing misreads it."""
    if name.casefold() in {(layer.name + ending).casefold() for ending in ("", *ENDINGS)}:
        return "layer" + suffix + name[len(layer.name) :].lower()
    return "layer" + name[len(layer.stem) :].lower()


def hashes_of(path: Path) -> dict[Path, str]:
    hashes = {}
    for each in path, *companions(path):
        try:
            with each.open("rb") as file:
                hashes[each] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise unreadable(each, error, "a layer") from None
    return hashes


def coordinate_system(path: Path, own: str | None, stated: str | None) -> "CRS":
    """The file's `own`, or else the one `stated` in the config."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    check_crs_text(own or "", path)

    def parsed(text: str) -> CRS | None:
        crs = CRS.from_user_input(int(text) if text.isdecimal() else text).to_2d()
        is_known = crs.is_geographic or crs.is_projected
        return crs if is_known and not crs.name.startswith("Undefined") else None

    try:
        found, given = (parsed(text) if text else None for text in (own, stated))
    except CRSError:
        raise InputError(
            f"{path}: {shorten(stated or own)} is no known coordinate system. Write it as in "
            "crs: EPSG:4326."
        ) from None
    is_same = not (found and given) or found.equals(given, ignore_axis_order=True)
    if found and given and not is_same and (found.to_epsg(25) or -1) != given.to_epsg(25):
        raise InputError(
            f"{path}: its own coordinate system is {found.name}, not {given.name}. Remove crs, "
            "which is for a file that has none."
        )
    if not (crs := found or given):
        raise InputError(
            f"{path}: it has no coordinate system. Put its .prj file beside it, or name one, as in "
            f"{{file: {path.name}, crs: EPSG:4326}}."
        )
    return crs


def check_range(path: Path, crs: "CRS", bounds: tuple[float, ...]) -> None:
    """Metres that are labelled as degrees would put the layer nowhere."""
    left, bottom, right, top = bounds
    if crs.is_geographic and (max(-left, right) > 361 or max(-bottom, top) > 91):
        raise InputError(
            f"{path}: its coordinate system is in degrees, but its coordinates reach {right:,.0f}, "
            f"{top:,.0f}. Give it the right one, or for GeoJSON name that with crs."
        )
