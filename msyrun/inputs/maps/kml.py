"""The placemarks of a KML file.

GDAL makes a layer of each folder, and may follow links. This reads only what is in the file.
"""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, notice, plural, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import read_bytes
from msyrun.inputs.sources import LayerSource


class _PlainTree(ElementTree.TreeBuilder):
    def doctype(self, name: str, pubid: str, system: str) -> None:
        raise ElementTree.ParseError("it declares a document type")


def read_placemarks(source: LayerSource, local: Path) -> tuple[Array, dict[str, Array]]:
    """Their WKB, in degrees, and their attributes. `layer` chooses a folder."""
    path = source.file
    try:
        data = read_bytes(local, limits.TABLE_BYTES, "a layer").lstrip()
        root = ElementTree.fromstring(data, ElementTree.XMLParser(target=_PlainTree()))
        found = [(_shape(mark), _fields(mark), folders) for mark, folders in _placemarks(root, ())]
    except (SyntaxError, ValueError, RecursionError, shapely.errors.ShapelyError) as error:
        cause = shorten(error, 120)
        raise InputError(f"{path}: the layer is damaged ({cause}). Export it again.") from None
    if root.find(".//{*}NetworkLink") is not None:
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
    return shapely.to_wkb(np.array([shape for shape, *_ in found], object)), attributes


def _placemarks(
    parent: Element, folders: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    for child in parent:
        if (tag := child.tag.rpartition("}")[2]) == "Placemark":
            yield child, folders
        elif tag in ("Document", "Folder"):
            yield from _placemarks(child, (*folders, child.findtext("{*}name", "").strip()))


def _fields(mark: Element) -> dict[str, str]:
    fields = {name: mark.findtext(f"{{*}}{name}") for name in ("name", "description")}
    fields |= {d.get("name", ""): d.findtext("{*}value") for d in mark.iterfind(".//{*}Data")}
    fields |= {d.get("name", ""): d.text for d in mark.iterfind(".//{*}SimpleData")}
    return {name: text.strip() for name, text in fields.items() if name and text}


def _shape(mark: Element) -> shapely.Geometry | None:
    polygons = []
    for polygon in mark.iterfind(".//{*}Polygon"):
        [shell] = _lines(polygon, "{*}outerBoundaryIs")
        polygons.append(shapely.Polygon(shell, _lines(polygon, "{*}innerBoundaryIs")))
    if polygons:
        return shapely.MultiPolygon(polygons)
    points = [point for line in _lines(mark, ".") for point in line]
    return shapely.MultiPoint(points) if points else None


def _lines(parent: Element, within: str) -> list[list[list[float]]]:
    """Points are written as longitude,latitude or longitude,latitude,height."""
    texts = (each.text or "" for each in parent.iterfind(within + "//{*}coordinates"))
    tight = (",".join(part.strip() for part in text.split(",")) for text in texts)
    return [[[*map(float, point.split(",")[:2])] for point in text.split()] for text in tight]
