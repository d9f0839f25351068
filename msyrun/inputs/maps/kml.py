"""The placemarks of a KML file.

GDAL makes a layer of each folder, and may follow links. This reads only what is in the file.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import shapely
from shapely.errors import ShapelyError

from msyrun.errors import InputError, first_few, notice, plural, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import read_bytes
from msyrun.inputs.maps.features import Features, features_of
from msyrun.inputs.maps.formats import coordinate_system, damaged, unknown_format
from msyrun.inputs.sources import LayerSource

ROOTS = {"kml", "Document", "Folder", "Placemark"}
DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)")
# ArcGIS writes a placemark's attributes only as a table of names and values in its description.
CELL = r"<t[dh]\b[^>]*>((?:(?!</?t[dhr]\b).)*)</t[dh]>\s*"
TABLE_ROW = re.compile(rf"<tr\b[^>]*>\s*{CELL}{CELL}</tr>", re.IGNORECASE | re.DOTALL)


def read_kml(source: LayerSource, local: Path) -> Features:
    """Its placemarks, in degrees. `layer` chooses a folder."""
    path = source.file
    try:
        root = _parsed(read_bytes(local, limits.TABLE_BYTES, "a layer").lstrip())
        found = [(_shape(mark), _fields(mark), folders) for mark, folders in _placemarks(root, ())]
    except (expat.ExpatError, ValueError, LookupError, RecursionError, ShapelyError) as error:
        raise damaged(path, error) from None
    if root[0].tag not in ROOTS:
        raise unknown_format(path)
    if root.find(".//NetworkLink") is not None:
        notice(f"{path}: its links to other files are not followed. Save their contents into it.")
    if source.layer:
        folders = list(dict.fromkeys(name for *_, own in found for name in own if name))
        found = [each for each in found if source.layer.casefold() in map(str.casefold, each[2])]
        if not found:
            raise InputError(
                f"{path}: there is no folder {shorten(source.layer)}. Choose from "
                f"{first_few(folders, 8) or 'none'}, or leave layer out."
            )
    polygons = [each for each in found if shapely.get_dimensions(each[0]) == 2]
    if 0 < len(polygons) < len(found):
        others = plural(len(found) - len(polygons), "pin or path", "pins or paths")
        notice(f"{path}: its polygons are read, and {others} left out.")
    found = polygons or found
    names = dict.fromkeys(name for _, fields, _ in found for name in fields)
    attributes = {n: np.array([fields.get(n) for _, fields, _ in found], object) for n in names}
    wkb = shapely.to_wkb(np.array([shape for shape, *_ in found], object))
    return features_of(source, coordinate_system(path, "EPSG:4326", source.crs), wkb, attributes)


def _parsed(data: bytes) -> Element:
    """The document's parent. Prefixes are dropped, since many exports leave some undeclared."""

    def refuse_entity(*_: object) -> None:
        raise ValueError("it declares entities of its own")

    tree, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, about: tree.start(tag.rpartition(":")[2], about)
    parser.EndElementHandler = lambda tag: tree.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler, parser.EntityDeclHandler = tree.data, refuse_entity
    declared = DECLARED_ENCODING.match(data)
    is_foreign = declared and not declared[1].lower().startswith(b"utf")  # Expat knows few.
    parser.Parse(data.decode(declared[1].decode()) if declared and is_foreign else data, True)
    parent = Element("file")
    parent.append(tree.close())
    return parent


def _placemarks(
    parent: Element, folders: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    for child in parent:
        if child.tag == "Placemark":
            yield child, folders
        elif child.tag in ROOTS:
            yield from _placemarks(child, (*folders, child.findtext("name", "").strip()))


def _fields(mark: Element) -> dict[str, str]:
    fields = {name: mark.findtext(name) for name in ("name", "description")}
    rows = TABLE_ROW.findall(fields["description"] or "")
    fields = {_plain(name).rstrip(": "): _plain(value) for name, value in rows} | fields
    fields |= {d.get("name", ""): d.findtext("value") for d in mark.iterfind(".//Data")}
    fields |= {d.get("name", ""): d.text for d in mark.iterfind(".//SimpleData")}
    return {name: text.strip() for name, text in fields.items() if name and text}


def _plain(markup: str) -> str:
    text = html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()
    return "" if text == "<Null>" else text


def _shape(mark: Element) -> shapely.Geometry | None:
    polygons = []
    for polygon in mark.iterfind(".//Polygon"):
        holes = list(filter(None, _lines(polygon, "innerBoundaryIs")))
        shells = filter(None, _lines(polygon, "outerBoundaryIs"))
        polygons += [shapely.Polygon(shell, holes) for shell in shells]
    if polygons:
        return shapely.MultiPolygon(polygons)
    points = [point for line in _lines(mark, ".") for point in line]
    return shapely.MultiPoint(points) if points else None


def _lines(parent: Element, within: str) -> list[list[list[float]]]:
    """Points are written as longitude,latitude or longitude,latitude,height."""
    texts = (each.text or "" for each in parent.iterfind(within + "//coordinates"))
    tight = (",".join(part.strip() for part in text.split(",")) for text in texts)
    return [[[*map(float, point.split(",")[:2])] for point in text.split()] for text in tight]
