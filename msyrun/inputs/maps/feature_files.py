"""One layer of a GeoPackage or a shapefile, with its attributes unchanged."""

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
from msyrun.inputs.files import read_bytes
from msyrun.inputs.maps.features import Features, features_of, too_many_features
from msyrun.inputs.maps.formats import companion, coordinate_system, damaged
from msyrun.inputs.sources import LayerSource
from msyrun.inputs.tables.labels import as_yaml

SHAPEFILE_NAME_LENGTH = 10
TIME_ZONE = re.compile(r":\d\d(\.\d+)?(Z|[-+]\d\d(:?\d\d)?)$")


def read_features(source: LayerSource, local: Path, driver: str) -> Features:
    """`local` is the file as it was `isolated`."""
    path, is_shapefile = source.file, driver == "ESRI Shapefile"
    encoding = source.encoding or (_unstated_encoding(local) if is_shapefile else None)
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _layer(source, local)
            about = pyogrio.read_info(local, layer=layer, encoding=encoding)
            if about["features"] > limits.PATCHES:
                raise too_many_features(path)
            read = partial(pyogrio.raw.read, local, layer, encoding, return_fids=True)
            fields, keys, wkb, columns = read()
            named = zip(fields["fields"], fields["dtypes"], columns, strict=True)
            attributes = {each[0]: _as_stored(*each, read) for each in named}
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        if shortage(error):
            raise
        raise damaged(path, error) from None
    key, key_column = about["fid_column"] if driver == "GPKG" else "", None
    if key and key.casefold() not in map(str.casefold, attributes):
        key_column, attributes[key] = len(attributes), keys
    crs = coordinate_system(path, about["crs"], source.crs)
    length = SHAPEFILE_NAME_LENGTH if is_shapefile else None
    return features_of(source, crs, wkb, attributes, name_length=length, key_column=key_column)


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
