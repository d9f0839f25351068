"""A layer inside a zip or KMZ file, unpacked for GDAL, which is never given the archive itself."""

import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from msyrun.errors import InputError, first_few, shorten
from msyrun.inputs import limits
from msyrun.inputs.maps.formats import READABLE, SUFFIXES, companion_names, plain_name
from msyrun.inputs.tables.labels import as_yaml

MOST_INDEX_BYTES = 10**6
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


def unpack(path: Path, wanted: str | None, folder: Path) -> tuple[Path, bool]:
    """The layer's file in `folder`, and whether the name `wanted` was that file's."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist()}
            kml = [name for name in members if name.suffix.lower() == ".kml"]
            indices = {name for name in kml if len(kml) > 1 and _is_index(archive, members[name])}
            chosen, is_named = _chosen(path, [n for n in members if n not in indices], wanted)
            suffix = chosen.suffix.lower()
            names = {chosen.name.casefold(), *companion_names(chosen)}
            kept = {
                name: member
                for name, member in members.items()
                if name.parent == chosen.parent and name.name.casefold() in names
            }
            if sum(member.file_size for member in kept.values()) > limits.TABLE_BYTES:
                raise InputError(
                    f"{path}: unpacked, it is over the limit of {limits.TABLE_BYTES // 10**6:,} MB."
                )
            for name, member in kept.items():
                local = folder / plain_name(name.name, chosen, suffix)
                with archive.open(member) as packed, local.open("wb") as file:
                    shutil.copyfileobj(packed, file)
    except DAMAGE as error:
        cause = shorten(error, 120)
        raise InputError(f"{path}: it cannot be unpacked ({cause}). Unzip it first.") from None
    return folder / plain_name(chosen.name, chosen, suffix), is_named


def _is_index(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Whether it is a KML that only links to the others, or styles them, as GDAL writes a KMZ."""
    return member.file_size < MOST_INDEX_BYTES and b"Placemark" not in archive.read(member)


def _chosen(
    path: Path, names: list[PurePosixPath], wanted: str | None
) -> tuple[PurePosixPath, bool]:
    layers = [n for n in names if n.suffix.lower() in SUFFIXES and not n.name.startswith("._")]
    # Portals add their metadata as JSON.
    layers = [name for name in layers if name.suffix.lower() != ".json"] or layers
    if not layers:
        raise InputError(f"{path}: it holds no {READABLE}. Unzip it, and name the file to read.")
    named = [n for n in layers if wanted and wanted.casefold() in map(str.casefold, _names(n))]
    if len(named or layers) > 1:
        choices = [str(name) for name in named or layers]
        raise InputError(
            f"{path}: it holds several layers. Choose from {first_few(choices, 8)}, as in "
            f"{{file: {path.name}, layer: {as_yaml(choices[0])}}}."
        )
    # A GeoPackage may be named after one of its own layers.
    return (named or layers)[0], bool(named) and wanted != _stem_of_a_geopackage(named[0])


def _names(name: PurePosixPath) -> tuple[str, ...]:
    return name.stem, name.name, str(name)


def _stem_of_a_geopackage(name: PurePosixPath) -> str | None:
    return name.stem if name.suffix.lower() == ".gpkg" else None
