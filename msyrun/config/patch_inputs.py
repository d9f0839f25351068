"""One point's tables, layers and matrices, read into one order of the patches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from msyrun.arrays import Array
from msyrun.config.entry import Entry
from msyrun.config.loading import Config, canonical_name, own_name
from msyrun.config.settings import Setting, Settings, column_kinds
from msyrun.errors import notice, only_if, shorten, suggestion
from msyrun.experiments.base import Derived
from msyrun.inputs.maps.formats import is_layer_path, require_libraries
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.inputs.matrices.matrix import WITH_DIAGONAL, MatrixSource
from msyrun.inputs.sources import CLOSURES, EFFORTS, Column, LayerSource, Port, TableSource
from msyrun.inputs.store import Reading
from msyrun.inputs.tables.labels import header_key
from msyrun.inputs.tables.matching import is_between_regions, match_tables
from msyrun.inputs.tables.namings import Naming, Role, usual_naming
from msyrun.inputs.tables.patch_tables import PatchTable

if TYPE_CHECKING:
    from msyrun.inputs.maps.store import Layers
    from msyrun.inputs.maps.totals import Parts


@dataclass(frozen=True)
class Member:
    """One stock in one scenario: what it inherits, and what it sets itself.

    Those `chosen` vary or were set on the command line, so they replace a column of that name.
    """

    shared: Settings
    own: Settings = field(default_factory=dict)
    chosen: frozenset[str] = frozenset()

    @cached_property
    def settings(self) -> Settings:
        return {n: each for n, each in (self.shared | self.own).items() if each.value is not None}

    def value(self, name: str) -> Any:
        return self.settings[name].value if name in self.settings else None


class Patches:
    """The first table, or else the first labels, fix the order. All else is matched to that."""

    def __init__(self, config: Config, members: Sequence[Member]) -> None:
        self._config, self._files = config, config.store
        model: Any = config.experiment.parameters
        self._kinds = column_kinds(model)
        self._table: PatchTable | None = None
        self._namings: list[Naming] = []
        self.naming: Naming | None = None
        self.map = self._find_map(members)
        listed = (each.value for member in members for each in member.settings.values())
        sizes = (len(value) for value in listed if isinstance(value, np.ndarray) and value.ndim)
        self.size = len(self.map.x) if self.map else next(sizes, members[0].value("n_patches"))

    def layers(self, file: Path) -> "Layers":
        require_libraries(file)
        from msyrun.inputs.maps.store import Layers

        return self._files.once(Layers, self._files)

    def _find_map(self, members: Sequence[Member]) -> PatchMap | None:
        first = members[0]
        table = first.shared["table"].value if "table" in first.shared else first.value("table")
        if table:
            return (
                self.layers(table.file).map_of_table(table) if is_layer_path(table.file) else None
            )
        habitats = [member.value("habitat") for member in members]
        layers = list(
            {repr(each): each for each in habitats if isinstance(each, LayerSource)}.values()
        )
        if not layers:
            return None
        walks = any("dispersal_km" in member.settings for member in members)
        return self.layers(layers[0].file).map_of_habitat(layers, first.value("land"), walks)

    def read(self, member: Member) -> tuple[Settings, Derived]:
        """The member's settings, with arrays and matrices in place of its files."""
        settings, is_reordered = dict(member.settings), False
        if "columns" in settings and "table" not in settings:
            raise settings["columns"].entry.error(
                "columns needs a table. Add table: PATH."
                + only_if(self._config.tabled, " Those of stock_table go beside its file.")
            )
        if "patch" in settings and isinstance(labels := settings["patch"].value, np.ndarray):
            self._namings = [Naming("patch", labels.ravel().tolist(), Role.STATED)]
        tables = list(self._tables(member))
        for table, is_own in tables:
            order = self._order_of(table)
            is_reordered |= order is not None and not np.array_equal(order, np.arange(len(order)))
            for name in table.used.keys() & settings.keys():
                self._check_unclaimed(member, table, name, settings[name], is_own)
            for name, values in table.values.items():
                values = values if order is None else self._placed(table, name, order)
                settings[name] = Setting(Entry(values, name, str(table.source.file)), values)
        settings |= self._from_layers(settings)
        ignored = self._describing(member, settings)
        settings = {name: each for name, each in settings.items() if name not in ignored}
        self._drop_ranges_without_a_map(settings)
        for name, setting in list(settings.items()):
            if isinstance(setting.value, MatrixSource):
                with setting.entry.placing_errors():
                    settings |= self._matrix(name, settings, is_reordered)
        for table, _ in tables:
            naming = self.naming if self.naming in table.namings else usual_naming(table.namings)
            key = repr((table.source, member.value("columns")))
            further = self._further_columns(member) if table is self._table else {}
            line = table.understood(naming, ignored, further)
            self._files.understood.setdefault(key, Reading(line))
        return settings, self._derived(member)

    @staticmethod
    def _further_columns(member: Member) -> dict[str, str]:
        """What each column is used as that a lever, a fleet or a proposal names, by its header."""
        uses = [(name, each.value) for name, each in member.settings.items()]
        for levers in (member.value("proposals") or {}).values():
            uses += [("a proposal", each) for each in levers.values()]
        return {header_key(each.column): use for use, each in uses if isinstance(each, Column)}

    @property
    def labels(self) -> Array | None:
        naming = self.naming or usual_naming(self._namings)
        return None if naming is None else self._files.once(np.array, naming.labels, object)

    def _tables(self, member: Member) -> Iterator[tuple[PatchTable, bool]]:
        """The inherited table, and then the stock's own, each with whether it is the latter."""
        shared, own = (
            each["table"].value if "table" in each else None for each in (member.shared, member.own)
        )
        inherited, renamed = self._renamed(member.shared), self._renamed(member.own)
        skipped: dict[str, Column | None]
        skipped = dict.fromkeys((member.chosen | member.own.keys()) & self._kinds.keys())
        skipped |= {f"for {key}": Column(column=key) for key in self._further_columns(member)}
        if self.map:
            skipped |= {"x": None, "y": None}
        is_described = bool({"habitat", "K"} & member.settings.keys())
        if own:
            columns = ({} if shared else inherited) | renamed | skipped
            own_table = self._read_table(own, columns, is_described)
            of_stock = own_table.values.keys() & self._config.experiment.parameters.of_one_stock
            renamed, is_described = dict.fromkeys(of_stock), True
        if shared:
            yield self._read_table(shared, inherited | renamed | skipped, is_described), False
        if own:
            yield own_table, True

    def _read_table(
        self, source: TableSource, columns: dict[str, Column | None], may_be_bare: bool
    ) -> PatchTable:
        sheet = self.layers(source.file).features(source) if is_layer_path(source.file) else None
        return self._files.table(source, self._kinds, columns, may_be_bare, sheet)

    def _renamed(self, settings: Settings) -> dict[str, Column | None]:
        renamed: dict[str, Column | None] = {}
        for written, header in (
            (settings["columns"].value or {}).items() if "columns" in settings else ()
        ):
            name = canonical_name(self._config.model, written)
            if name is None or name not in self._kinds:
                raise settings["columns"].entry.error(
                    f"columns maps parameters to headers, but {shorten(written)} is no parameter "
                    f"that a table can supply. {suggestion(written, self._kinds)}"
                )
            renamed[name] = header
        return renamed

    def _check_unclaimed(
        self, member: Member, table: PatchTable, name: str, other: Setting, is_own: bool
    ) -> None:
        """A column may replace what its stock inherits, or repeat another table's, but no more."""
        is_of_stock = name in self._config.experiment.parameters.of_one_stock
        if is_of_stock and (is_own or name in self._renamed(member.own)):
            return
        order = self._order_of(table)
        is_further = is_own and order is not None and name in table.values
        if is_further and np.array_equal(self._placed(table, name, order), other.value):  # type: ignore[arg-type]
            return
        raise other.entry.error(
            f"{name} is also a column of {table.source.file}. Remove one, or ignore the column "
            f"with columns: {{{name}: null}}."
        )

    def _order_of(self, table: PatchTable) -> Array | None:
        """Each row's patch, or None for the table that fixes the order."""
        if self._table is None:
            self._table, self.size = table, table.size
            self._namings = self._namings or table.namings
        if table.source == self._table.source:
            return None
        name, patches = str(table.source), self._table.size
        return self._files.once(
            match_tables, name, table.namings, table.size, self._namings, patches
        )

    def _placed(self, table: PatchTable, name: str, order: Array) -> Array:
        assert self.size
        if table.size < self.size:
            if name != "habitat":
                raise self._config.root.error(
                    f"{table.source} has {name} for only {table.size:,} of the {self.size:,} "
                    "patches. Give it a row for each."
                )
            notice(
                f"{table.source} lacks {self.size - table.size:,} of the patches, so they get "
                "no habitat from it."
            )
        values = np.zeros(self.size, table.values[name].dtype)
        values[order] = table.values[name]
        return values

    def _from_layers(self, settings: Settings) -> Settings:
        place, found = self.map, {}
        for name in self._kinds.keys() & settings.keys():
            entry, value = settings[name].entry, settings[name].value
            if name == "habitat" and isinstance(value, str):
                if not (place and place.shapes and place.shapes.area.all()):
                    raise entry.error(
                        "habitat: area needs a table of polygons, as in table: reefs.gpkg."
                    )
                found[name] = Setting(entry, place.shapes.area)
            elif isinstance(value, LayerSource) and name not in ("closed", *CLOSURES, *EFFORTS):
                layers, kind = self.layers(value.file), self._kinds[name]
                found[name] = Setting(entry, layers.values(value, name, kind, self._map_for(entry)))
        if place:
            for name, values in ("x", place.own_x), ("y", place.y):
                found[name] = Setting(Entry(values, name, place.name), values)
        return found

    def closure(self, entry: Entry, source: LayerSource, habitats: Sequence[Array]) -> Array:
        return self.layers(source.file).closure(source, entry.name, self._map_for(entry), habitats)

    def parts(self, entry: Entry, source: LayerSource) -> "Parts":
        kind, place = self._kinds[own_name(entry.name)], self._map_for(entry)
        return self.layers(source.file).parts(source, entry.name, kind, place)

    def km_from(self, entry: Entry, port: Port) -> Array:
        place = self._map_for(entry, "a place")
        return self.layers(Path(place.name)).km_from(place, port)

    def _map_for(self, entry: Entry, what: str = "a layer") -> PatchMap:
        if self.map is None:
            raise entry.error(
                f"{entry.name} is {what}, but the patches are on no map. Give habitat as a raster "
                "with no table, or the table as a GeoPackage, shapefile, GeoJSON or KML."
            )
        return self.map

    def column(self, entry: Entry, column: Column, name: str) -> Array:
        """A further column of the first table, read as that parameter is."""
        if self._table is None:
            raise entry.error(
                f"{entry.name} names the column {shorten(column)}, but there is no table."
            )
        others: dict[str, Column | None] = dict.fromkeys(self._kinds)
        return self._read_table(self._table.source, others | {name: column}, True).values[name]

    def _describing(self, member: Member, settings: Settings) -> list[str]:
        """A table may have a column headed region for reasons of its own."""
        if "region" not in settings or "region" in member.settings:
            return []
        source = settings["connectivity"].value if "connectivity" in settings else None
        if not isinstance(source, MatrixSource):
            return ["region"]
        regions = settings["region"].value
        matrix = self._files.matrix_file(source, True).labelled(str(source))
        is_named = "region" in self._renamed(member.shared) | self._renamed(member.own)
        if is_named or self._files.once(is_between_regions, matrix, regions, self._namings):
            return []
        self._files.say(
            f"{settings['region'].entry.source}: region only describes the patches, since "
            f"{source} is between the patches themselves."
        )
        return ["region"]

    def _drop_ranges_without_a_map(self, settings: Settings) -> None:
        """One table of species may serve configs with a map and without."""
        own = settings.get("home_range_km")
        if own and not self.map and self._config.tabled.get(own.entry.name) is own.entry:
            del settings["home_range_km"]
            notice(
                "The home_range_km in stock_table needs a map, so those adults stay in their "
                "patch. Give home_range instead, or ignore it with columns: {home_range_km: null}."
            )

    def _matrix(self, name: str, settings: Settings, is_reordered: bool) -> Settings:
        entry, source = settings[name].entry, settings[name].value
        if name == "connectivity" and "region" in settings:
            region = settings["region"]
            matrix, index = self._files.regional_matrix(source, region.value)
            return {name: Setting(entry, matrix), "region": Setting(region.entry, index)}
        has_diagonal = name in WITH_DIAGONAL
        if (
            self.map
            and self.map.grid
            and self._files.matrix_file(source, has_diagonal).size != self.size
        ):
            advice = "If it is coarser than the map, add region: a layer of each cell's label in it"
            raise entry.error(
                f"{name} does not have a row for each of the map's {self.size:,} cells. "
                f"{'Give home_range_km instead' if name == 'home_range' else advice}."
            )
        if is_reordered and not self._files.matrix_file(source, has_diagonal).label_sets:
            raise entry.error(
                f"{name} has no labels, and the tables list the patches in different orders. "
                "Label its rows and columns."
            )
        title = str(source.file or entry.where)
        matrix, naming = self._files.matrix(name, source, self._namings, self.size, title)
        if naming and not any(each.labels == naming.labels for each in self._namings):
            self._namings = [naming]
        self.naming, self.size = self.naming or naming, self.size or len(matrix.values)
        return {name: Setting(entry, matrix)}

    def _derived(self, member: Member) -> Derived:
        if (place := self.map) is None:
            return Derived()
        walks = place.grid is not None and "dispersal_km" in member.settings
        layers = self.layers(Path(place.name))
        sea = layers.sea(place) if walks else None
        places = layers.places(place) if member.value("home_range_km") else None
        lattice = None
        if member.value("n_reserves") is not None:
            sides = [(member.value(f"{end}_reserve_size") or 0) ** 0.5 for end in ("min", "max")]
            lengths = tuple(filter(None, [*sides, member.value("min_reserve_width")]))
            lattice = layers.lattice(place, lengths)
        return Derived(
            map=place, positions=place.positions, sea=sea, places=places, lattice=lattice
        )
