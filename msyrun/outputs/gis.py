"""A plan on the grid or the features that its patches came from, for QGIS."""

import io
import warnings
from html import escape

import numpy as np

from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.outputs.staging import Staging
from msyrun.table import Table

LEFT_BY_A_GIS = {
    "plan.tif": ("plan.tif.aux.xml", "plan.tif.ovr", "plan.tif.msk"),
    "plan.gpkg": ("plan.gpkg-wal", "plan.gpkg-shm"),
}
NOT_BANDS = ("patch", "x", "y")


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
