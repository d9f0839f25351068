"""One layer of a GeoPackage, a shapefile or a GeoJSON file, with its attributes unchanged."""

import json
import re
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, shortage, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import find_encoding, read_bytes
from msyrun.inputs.maps.features import Features, features_of
from msyrun.inputs.maps.formats import companion, coordinate_system, unknown_format
from msyrun.inputs.maps.kml import read_placemarks
from msyrun.inputs.sources import LayerSource
from msyrun.inputs.tables.labels import as_yaml

SHAPEFILE_NAME_LENGTH = 10
TIME_ZONE = re.compile(r":\d\d(\.\d+)?(Z|[-+]\d\d(:?\d\d)?)$")


def read_features(source: LayerSource, local: Path, driver: str) -> Features:
    """`local` is the file itself, or a copy that GDAL can open."""
    path, is_shapefile = source.file, driver == "ESRI Shapefile"
    if source.band:
        raise InputError(f"{path}: it has no bands. Choose a layer or a column instead.")
    if driver == "KML":
        crs = coordinate_system(path, "EPSG:4326", source.crs)
        return features_of(source, crs, *read_placemarks(source, local))
    ids = _ids_in_geojson(local, path) if driver == "GeoJSON" else []
    encoding = source.encoding or (_unstated_encoding(local) if is_shapefile else None)
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _layer(source, local)
            about = pyogrio.read_info(local, layer=layer, encoding=encoding)
            if about["features"] > limits.PATCHES:
                raise _too_many(path)
            read = partial(pyogrio.raw.read, local, layer, encoding, return_fids=True)
            fields, keys, wkb, columns = read()
            named = zip(fields["fields"], fields["dtypes"], columns, strict=True)
            attributes = {each[0]: _as_stored(*each, read) for each in named}
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        if shortage(error):
            raise
        cause = shorten(error, 120)
        raise InputError(f"{path}: the layer is damaged ({cause}). Export it again.") from None
    if len(ids) > len(wkb):
        raise InputError(
            f"{path}: only {len(wkb):,} of its {len(ids):,} members are features; another may be "
            "a collection of them. Put all the features into one list."
        )
    key, key_column = about["fid_column"] if driver == "GPKG" else "", None
    if ids and all(type(each) is int and abs(each) < 2**63 for each in ids):
        key, keys = "id", np.array(ids)
    if key and key.casefold() not in map(str.casefold, attributes):
        key_column, attributes[key] = len(attributes), keys
    # GeoJSON without a coordinate system is in degrees only by convention.
    is_assumed = driver == "GeoJSON" and source.crs and about["crs"] in ("EPSG:4326", "EPSG:4979")
    crs = coordinate_system(path, None if is_assumed else about["crs"], source.crs)
    length = SHAPEFILE_NAME_LENGTH if is_shapefile else None
    return features_of(source, crs, wkb, attributes, name_length=length, key_column=key_column)


def _too_many(path: Path) -> InputError:
    return InputError(f"{path}: it is over the limit of {limits.PATCHES:,} features.")


def _ids_in_geojson(local: Path, path: Path) -> list[Any]:
    """That of each member, or None. This also refuses JSON that GDAL would follow elsewhere."""
    data = read_bytes(local, limits.TABLE_BYTES, "a layer")
    # Parsing a million features takes a minute; counting them does not.
    if (
        data.count(b'"Feature"')
        > limits.PATCHES
        < len(re.findall(rb'"type"\s*:\s*"Feature()"', data))
    ):
        raise _too_many(path)
    try:
        top = json.loads(data.decode(find_encoding(data, path)))
        crs_kind = (top.get("crs") or {}).get("type", "name")
        ids = [member.get("id") for member in top.get("features") or () if member]
    except (ValueError, AttributeError, TypeError, RecursionError):
        raise unknown_format(path) from None
    kinds = ("FeatureCollection", "Feature", "Polygon", "MultiPolygon")
    if top.get("type") not in kinds or crs_kind not in ("name", "EPSG"):
        raise unknown_format(path)
    return ids


def _unstated_encoding(shapefile: Path) -> str | None:
    """Without a .cpg, GDAL assumes Latin-1. Text in that is hardly ever valid UTF-8 too."""
    table = companion(shapefile, ".dbf")
    if table is None or companion(shapefile, ".cpg"):
        return None
    data = read_bytes(table, 2**32, "a layer")
    header_length = int.from_bytes(data[8:10], "little")
    names = (data[at : at + 11].partition(b"\0")[0] for at in range(32, header_length - 1, 32))
    text = b" ".join([*names, data[header_length:]])
    return None if text.isascii() or "\ufffd" in text.decode(errors="replace") else "utf-8"


def _as_stored(name: str, dtype: str, values: Array, read: Any) -> Array:
    """pyogrio makes floats of whole numbers that have nulls, and drops time zones."""
    if dtype.startswith(("int", "bool")) and values.dtype.kind == "f":
        is_null = np.isnan(values)
        whole = np.zeros(len(values), dtype)
        if np.abs(values[~is_null]).max(initial=0) < 2**53:
            whole[~is_null] = values[~is_null]
        else:
            _, keys, *_ = read(columns=[], read_geometry=False)
            whole[~is_null] = read(columns=[name], fids=keys[~is_null])[3][0]
        return np.ma.array(whole, mask=is_null)
    if dtype.startswith("datetime") and dtype != "datetime64[D]":
        texts: Array = read(columns=[name], read_geometry=False, datetime_as_string=True)[3][0]
        return texts if any(TIME_ZONE.search(text or "") for text in texts) else values
    if dtype.startswith("list"):
        lists = (
            None if each is None else json.dumps(each.tolist(), ensure_ascii=False)
            for each in values
        )
        return np.array(list(lists), dtype=object)
    return values


def _layer(source: LayerSource, local: Path) -> str:
    names = [name for name, kind in pyogrio.list_layers(local) if kind]
    wanted = (source.layer or "").casefold()
    if names == [local.stem] and wanted == source.file.stem.casefold():  # Named after its copy.
        return local.stem
    chosen = [name for name in names if wanted in ("", name.casefold())]
    if len(chosen) == 1:
        return str(chosen[0])
    if not names:
        raise InputError(f"{source.file}: it has no layer of features. Export rasters as GeoTIFF.")
    problem = f"there is no layer {shorten(source.layer)}" if wanted else "it has several layers"
    raise InputError(
        f"{source.file}: {problem}. Choose from {first_few(names, 8)}, as in "
        f"{{file: {source.file.name}, layer: {as_yaml(names[0])}}}."
    )
