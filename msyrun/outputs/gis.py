"""A plan on the grid or the features that its patches came from, and its reserves, for QGIS."""

import io
import json
import warnings
from html import escape
from pathlib import Path

import numpy as np

from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.outputs.staging import Staging
from msyrun.table import Table, rows_of

LEFT_BY_A_GIS = {
    "plan.tif": ("plan.tif.aux.xml", "plan.tif.ovr", "plan.tif.msk"),
    "plan.gpkg": ("plan.gpkg-wal", "plan.gpkg-shm"),
}
NOT_BANDS = ("patch", "x", "y")
SIDES = "west", "south", "east", "north"
# Across the map, so that a straight side stays on its line in degrees; which have so many digits.
SEGMENTS, DECIMALS = 256, 9
LONGEST_EDGE = 170  # Degrees. Readers may take a longer one to go the other way round.


def write_map(stage: Staging, plan: Table, place: PatchMap) -> None:
    # GDAL writes to memory, so that a full disk gives Python's own error.
    if place.grid:
        image = _geotiff(plan, place)
        stage.path("plan.tif").write_bytes(image)
        if not _holds_its_crs(image):
            about = f"<PAMDataset><SRS>{escape(place.crs)}</SRS></PAMDataset>\n"
            stage.path("plan.tif.aux.xml").write_text(about, encoding="utf-8")
    else:
        stage.path("plan.gpkg").write_bytes(_geopackage(plan, place))
    # A GIS leaves these beside a file, and would apply them to the new one.
    for name in LEFT_BY_A_GIS["plan.tif" if place.grid else "plan.gpkg"]:
        if stage.folder / name not in stage.files:
            stage.discard(name)


def write_reserves(path: Path, reserves: Table, place: PatchMap) -> None:
    """As GeoJSON asks (RFC 7946): in degrees, anticlockwise, and cut in two at 180°."""
    import shapely
    from pyproj import CRS

    from msyrun.inputs.maps.geodesy import moved

    crs, globe, features = CRS(place.crs), CRS("EPSG:4326"), []
    for row in rows_of(reserves):
        west, south, east, north = (row[side] for side in SIDES)
        box = shapely.box(west, south, east + 360 * (east < west), north)
        box = shapely.segmentize(box, max(np.ptp(place.x), np.ptp(place.y), box.length) / SEGMENTS)
        x, y = shapely.get_coordinates(box).T
        x, y = moved(x, y, crs, globe)
        x = np.unwrap(x, period=360)
        if abs(x[-1] - x[0]) > 180:  # It circles a pole, which is a whole edge in degrees.
            x, y = np.append(x, x[[-1, 0]]), np.append(y, np.full(2, np.copysign(90, y[0])))
        shape = shapely.Polygon(np.column_stack([x - 360 * ((x.min() + 180) // 360), y]))
        shape = shapely.simplify(shape, 10.0**-DECIMALS)
        parts = [
            shapely.transform(
                shapely.clip_by_rect(shape, turn - 180, -90, turn + 180, 90),
                lambda points, turn=turn: np.round(points - [turn, 0], DECIMALS),
            )
            for turn in (0, 360)
        ]
        whole = shapely.union_all([part for part in parts if part.area])
        whole = shapely.segmentize(whole, LONGEST_EDGE)
        geometry = json.loads(shapely.to_geojson(shapely.orient_polygons(whole)))
        features.append({"type": "Feature", "properties": row, "geometry": geometry})
    text = json.dumps({"type": "FeatureCollection", "features": features}, default=int)
    path.write_text(text + "\n", encoding="utf-8")


def _holds_its_crs(image: bytes) -> bool:
    """GeoTIFF has no codes for some projections, such as Equal Earth."""
    import rasterio

    with rasterio.MemoryFile(image) as memory, memory.open() as file:
        return bool(file.crs and (file.crs.is_geographic or file.crs.is_projected))


def _geotiff(plan: Table, place: PatchMap) -> bytes:
    import rasterio

    grid = place.grid
    assert grid and place.cells is not None
    numeric = [n for n, column in plan.items() if column.dtype != object and n not in NOT_BANDS]
    names = sorted(numeric, key=lambda name: name != "effort")
    layout = {"driver": "GTiff", "height": grid.shape[0], "width": grid.shape[1]}
    layout |= {"count": len(names), "dtype": "float64", "nodata": np.nan, "interleave": "band"}
    layout |= {"crs": place.crs, "transform": rasterio.Affine(*grid.transform[:6])}
    with rasterio.MemoryFile() as memory:
        with memory.open(compress="deflate", photometric="minisblack", **layout) as file:
            for number, name in enumerate(names, 1):
                band = np.full(grid.shape, np.nan)
                band.flat[place.cells] = plan[name]
                file.write(np.flip(band, grid.flips), number)
                file.set_band_description(number, name)
        return bytes(memory.read())


def _geopackage(plan: Table, place: PatchMap) -> bytes:
    import pyogrio
    import shapely

    assert place.shapes
    columns = {name: np.ascontiguousarray(column) for name, column in plan.items()}
    taken = {"fid", "geom"}
    fields: Table = {}
    # Names in a GeoPackage ignore case. The plan's own keep theirs.
    for name, column in [*columns.items(), *place.shapes.attributes.items()]:
        while name.casefold() in taken:
            name += "_input"
        taken.add(name.casefold())
        fields[name] = column
    shapes = shapely.from_wkb(place.shapes.geometry, on_invalid="fix")
    kinds = {shape.geom_type.removeprefix("Multi") for shape in shapes}
    is_polygons, buffer = kinds == {"Polygon"}, io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            buffer,
            place.shapes.geometry,
            [np.ma.getdata(column) for column in fields.values()],
            list(fields),
            [np.ma.getmaskarray(c) if np.ma.is_masked(c) else None for c in fields.values()],
            layer="plan",
            driver="GPKG",
            crs=place.crs,
            geometry_type="MultiPolygon" if is_polygons else "Unknown",
            promote_to_multi=is_polygons,
            dataset_options={"VERSION": "1.2"},  # Older QGIS warns about newer versions.
        )
    return buffer.getvalue()
