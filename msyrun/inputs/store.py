"""The files that one config names, each read once however many points use it."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from msyrun.arrays import Array
from msyrun.inputs import limits
from msyrun.inputs.columns import read_columns
from msyrun.inputs.entry import Entry
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.matrices import TOO_LARGE, Matrix, MatrixSource
from msyrun.inputs.matrix_files import Grid, read_grid
from msyrun.inputs.matrix_order import arranged
from msyrun.inputs.sheets import Sheet
from msyrun.inputs.tables import TableSource


class Store:
    def __init__(self) -> None:
        self.hashes: dict[Path, str] = {}
        self._columns: dict[object, dict[str, Array]] = {}
        self._grids: dict[object, Grid] = {}
        self._matrices: dict[object, tuple[Matrix, Array | None]] = {}

    def columns(
        self, source: TableSource, kinds: Mapping[str, ByPatch], renamed: Mapping[str, str | None]
    ) -> dict[str, Array]:
        key = source, frozenset(renamed.items())
        if key not in self._columns:
            self._columns[key] = read_columns(
                self._sheet(source.file, source.sheet), kinds, renamed
            )
        return self._columns[key]

    def matrix(
        self, entry: Entry, source: MatrixSource, labels: Array | None, size: int | None
    ) -> tuple[Matrix, Array | None]:
        """See `matrix_order.arranged`."""
        if size and size > limits.MATRIX_PATCHES:
            raise entry.error(f"{entry.name} for {size:,} patches {TOO_LARGE}")
        # Larvae may stay where they were spawned, but staying is no movement.
        has_diagonal = entry.name == "connectivity"
        if source.file is None:
            return arranged(
                Grid(np.array(source.values), has_diagonal), entry, source, labels, size
            )
        file = source.file, source.sheet, has_diagonal
        if file not in self._grids:
            self._grids[file] = read_grid(self._sheet(source.file, source.sheet), has_diagonal)
        key = (
            file,
            source.origin,
            source.scale,
            None if labels is None else tuple(labels.flat),
            size,
        )
        if key not in self._matrices:
            self._matrices[key] = arranged(self._grids[file], entry, source, labels, size)
        return self._matrices[key]

    def _sheet(self, path: Path, tab: str | None) -> Sheet:
        sheet = Sheet(path, tab)
        self.hashes[path] = sheet.sha256()
        return sheet
