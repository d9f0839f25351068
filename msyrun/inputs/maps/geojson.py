"""The features of a GeoJSON file (RFC 7946, or its draft of 2008), or of a sequence of them.

GDAL follows the links that such a file may hold. This reads only what is in the file.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from msyrun.arrays import Array
from msyrun.errors import InputError, notice, plural, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import read_text
from msyrun.inputs.maps.features import Features, features_of, too_many_features
from msyrun.inputs.maps.formats import coordinate_system, damaged, points_elsewhere, unknown_format
from msyrun.inputs.sources import LayerSource

# How deeply each kind of geometry nests its positions.
DEPTH = {"point": 0, "multipoint": 1, "linestring": 1, "multilinestring": 2, "polygon": 2}
DEPTH |= {"multipolygon": 3}
KINDS = {*DEPTH, "geometrycollection", "feature", "featurecollection"}
BETWEEN_TEXTS = re.compile(r"[\s\x1e\ufeff]*")
DAMAGE = ValueError, LookupError, TypeError, AttributeError, RecursionError, ShapelyError
Json = dict[str, Any]


def read_geojson(source: LayerSource, local: Path) -> Features:
    path, text = source.file, read_text(local, limits.TABLE_BYTES, "a layer")
    # Parsing a million features takes a minute; counting them does not.
    if text.count('"Feature"') > limits.PATCHES < len(re.findall(r'"type"\s*:\s*"Feature"', text)):
        raise too_many_features(path)
    try:
        tops = list(_texts(text))
        if not all(_kind(top) in KINDS for top in tops):
            raise unknown_format(path)
        members = [member for top in tops for member in _features(top)]
        located = [member for member in members if member.get("geometry")] or members
        wkb = shapely.to_wkb(np.array([_shape(each.get("geometry")) for each in located], object))
        attributes, key_column = _attributes(located)
        own_crs = _crs(source, [*tops, *members, *(each.get("geometry") for each in located)])
    except InputError:
        raise
    except DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise damaged(path, cause) from None
    if unlocated := len(members) - len(located):
        notice(f"{path}: {plural(unlocated, 'feature')} without a geometry left out.")
    crs = coordinate_system(path, own_crs, source.crs)
    return features_of(source, crs, wkb, attributes, key_column=key_column)


def _texts(text: str) -> Iterator[Any]:
    decoder, at = json.JSONDecoder(strict=False), 0
    while (gap := BETWEEN_TEXTS.match(text, at)) and gap.end() < len(text):
        value, at = decoder.raw_decode(text, gap.end())
        yield value


def _kind(member: Any) -> str:
    return str(member.get("type")).casefold() if isinstance(member, dict) else ""


def _features(member: Json) -> Iterator[Json]:
    if _kind(member) == "featurecollection":
        for each in filter(None, member["features"]):
            yield from _features(each)
    else:
        yield member if _kind(member) == "feature" else {"geometry": member}


def _shape(geometry: Json | None) -> shapely.Geometry | None:
    if not geometry:
        return None
    if (kind := _kind(geometry)) == "geometrycollection":
        return shapely.GeometryCollection([_shape(each) for each in geometry["geometries"]])
    if kind not in DEPTH:
        raise ValueError(f"{shorten(geometry.get('type'))} is no type of geometry")
    return shape({"type": kind, "coordinates": _flat(geometry["coordinates"], DEPTH[kind])})


def _flat(positions: list[Any], depth: int) -> list[Any]:
    """Without heights and measures, which only some positions may have."""
    if depth == 1:
        return [position[:2] for position in positions]
    return [_flat(each, depth - 1) for each in positions] if depth else positions[:2]


def _attributes(members: list[Json]) -> tuple[dict[str, Array], int | None]:
    """Also the position of the column that holds the features' own numbers, if they have any."""
    rows = [member.get("properties") or {} for member in members]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: _column([row.get(name) for row in rows]) for name in names}
    ids = [member.get("id") for member in members]
    if "id" in map(str.casefold, names) or all(each is None for each in ids):
        return columns, None
    if all(type(each) is int for each in ids):
        return columns | {"id": _column(ids)}, len(columns)
    return {"id": _column(ids)} | columns, None


def _column(values: list[Any]) -> Array:
    """Of one type if the values are, and else as text. A null is masked, NaN or None."""
    kinds, is_null = {type(each) for each in values} - {type(None)}, [v is None for v in values]
    if kinds == {bool} or (kinds == {int} and all(abs(each or 0) < 2**63 for each in values)):
        return np.ma.array([each or 0 for each in values], kinds.pop(), mask=is_null)
    if kinds and kinds <= {int, float}:
        return np.array(values, float)
    texts = (
        each if each is None or isinstance(each, str) else json.dumps(each, ensure_ascii=False)
        for each in values
    )
    return np.array(list(texts), object)


def _crs(source: LayerSource, members: list[Json | None]) -> str | None:
    """The draft let any member name one. Without it, degrees are only a convention."""
    names = set()
    for crs in (member["crs"] for member in members if member and member.get("crs")):
        about = crs["properties"] if isinstance(crs, dict) else {"name": crs}
        if name := about.get("name") or about.get("urn") or about.get("code"):
            names.add(str(name))
        elif not source.crs:
            error = points_elsewhere(source.file, "its coordinate system")
            raise InputError(f"{error} Or name that, as in crs: EPSG:4326 beside file.")
    if len(names) > 1:
        raise InputError(
            f"{source.file}: its features name different coordinate systems. Export it in one."
        )
    own = names.pop() if names else "EPSG:4326"
    return None if source.crs and own.upper().endswith((":4326", "CRS84")) else own
