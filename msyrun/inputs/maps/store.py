"""The layers that one config names, each read once."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, notice, plural
from msyrun.inputs import limits
from msyrun.inputs.fields import ByPatch, Flag
from msyrun.inputs.files import reading
from msyrun.inputs.maps.coverage import coverage
from msyrun.inputs.maps.features import Features
from msyrun.inputs.maps.formats import RASTER_DRIVERS, hashes_of, name_of
from msyrun.inputs.maps.geodesy import km_from, places_of, sea_of
from msyrun.inputs.maps.geojson import read_geojson
from msyrun.inputs.maps.isolation import isolated
from msyrun.inputs.maps.kml import read_kml
from msyrun.inputs.maps.lattices import lattice_of
from msyrun.inputs.maps.layers import Layer, NoOverlap, at_patches, map_of_rasters
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.inputs.maps.rasters import Raster, read_raster
from msyrun.inputs.maps.totals import Parts
from msyrun.inputs.sources import LayerSource, Port, TableSource
from msyrun.inputs.store import InputFiles, read_once
from msyrun.inputs.tables.columns import Columns
from msyrun.models.dispersal import Sea
from msyrun.models.home_range import Places
from msyrun.models.lattice import Lattice


class Layers:
    """A layer itself is not kept, since it may be large: only what is read from it."""

    def __init__(self, files: InputFiles) -> None:
        self._files, self.once = files, files.once

    def _read(self, source: LayerSource, name: str, is_all_sea: bool = False) -> Layer:
        path = source.file
        with reading(path), TemporaryDirectory(prefix="msyrun-") as folder:
            source, local, driver = isolated(source, Path(folder).absolute())
            layer: Layer
            if driver in RASTER_DRIVERS:
                layer = read_raster(source, local, driver, name, is_all_sea)
            elif source.band:
                raise InputError(f"{path}: it has no bands. Choose a layer or a column instead.")
            elif driver == "GeoJSON":
                layer = read_geojson(source, local)
            elif driver == "KML":
                layer = read_kml(source, local)
            else:
                from msyrun.inputs.maps.feature_files import read_features  # Slow to import.

                layer = read_features(source, local, driver)
            self._files.hashes |= hashes_of(path)
            return layer

    @read_once
    def features(self, source: TableSource) -> Features:
        as_layer = LayerSource.model_construct(
            file=source.file, layer=source.layer, crs=source.crs, encoding=source.encoding
        )
        if not isinstance(layer := self._read(as_layer, "table"), Features):
            raise InputError(f"{source.file}: a raster is no table. Give it as habitat instead.")
        return layer

    @read_once
    def map_of_table(self, source: TableSource) -> PatchMap:
        features = self.features(source)
        lines = [row.line for row in Columns(features, (), (), source.where).rows]
        return features.as_patches(np.array(lines) - 1)

    @read_once
    def map_of_habitat(
        self, habitats: Sequence[LayerSource], land: LayerSource | None, walks: bool
    ) -> PatchMap:
        is_all_sea = walks and land is None
        layers = [
            self._read(each, "habitat", is_all_sea and each is habitats[0]) for each in habitats
        ]
        rasters = [layer for layer in layers if isinstance(layer, Raster)]
        if len(rasters) < len(layers):
            file = next(each.source.file for each in layers if isinstance(each, Features))
            raise InputError(
                f"{file}: to make its polygons the patches, give it as the table, with "
                "habitat: area or columns: {habitat: COLUMN}."
            )
        place = map_of_rasters(rasters, self._read(land, "land") if land else None)
        rows, columns = rasters[0].grid.shape
        self._files.say(
            f"{', '.join(map(str, habitats))}: {plural(len(place.x), 'patch', 'patches')}, the "
            f"cells with habitat among {columns:,} × {rows:,}, in {name_of(rasters[0].crs)}."
        )
        if place.land is not None:
            self._files.say(f"{land}: land in {plural(int(place.land.sum()), 'cell')}.")
        return place

    @read_once
    def values(self, source: LayerSource, name: str, kind: ByPatch, place: PatchMap) -> Array:
        values = at_patches(self._read(source, name), name, kind, place)
        if name != "habitat" or not place.grid:
            self._files.say_of(source, f"{name}, read at each patch's centre.")
        return values

    @read_once
    def parts(self, source: LayerSource, name: str, kind: ByPatch, place: PatchMap) -> Parts:
        """For an effort, whose values may be totals."""
        layer = self._read(source, name)
        how = "totals shared by fished area" if source.totals else "read at each patch's centre"
        self._files.say_of(source, f"{name}, {how}.")
        return Parts(layer, name, place, at_patches(layer, name, kind, place))

    @read_once
    def closure(
        self, source: LayerSource, name: str, place: PatchMap, habitats: Sequence[Array]
    ) -> Array:
        """The patches whose centres are closed. The `habitats` say what share that is."""

        layer = self._read(source, name)
        try:
            is_closed = at_patches(layer, name, ByPatch(Flag, bool), place)
        except NoOverlap as error:
            if name == "closed":
                raise
            notice(f"{error} As it is, {name} closes nothing.")
            return np.zeros(len(place.x), dtype=bool)
        if difference := coverage(layer, name, place, is_closed).difference(habitats):
            notice(
                f"{source}: {name} covers {difference}. The first is used; smaller patches "
                "would bring the two closer."
            )
        elif not is_closed.any():
            notice(f"{source}: {name} covers no patch's centre, so it closes nothing.")
        count, how = f"{is_closed.sum():,}", difference or "read at their centres"
        rest = f"of {len(place.x):,} patches, {how}."
        line = f"{source}: {name}, true in {count} {rest}"
        self._files.say(line, str(source), f"true in that many {rest}", count)
        return is_closed

    @read_once
    def sea(self, place: PatchMap) -> Sea:
        assert place.grid and place.cells is not None
        sea = sea_of(place, place.grid, place.cells)
        if (count := int(sea.is_sea.sum())) > limits.SEA_CELLS:
            raise InputError(
                f"{place.name}: it has {count:,} sea cells, over the limit of 1 million under "
                "dispersal_km. Clip it, or use larger cells."
            )
        return sea

    @read_once
    def places(self, place: PatchMap) -> Places:
        return places_of(place)

    @read_once
    def km_from(self, place: PatchMap, port: Port) -> Array:
        return km_from(place, port.lon, port.lat)

    @read_once
    def lattice(self, place: PatchMap, lengths: Sequence[float]) -> Lattice:
        return lattice_of(place, lengths)
