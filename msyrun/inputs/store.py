"""The files that one config names, each read once however many points use it."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, plural
from msyrun.inputs import limits
from msyrun.inputs.age_tables import AgeColumns, AgesSource, InlineSheet, read_ages
from msyrun.inputs.entry import Entry
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.files import read_bytes, reading
from msyrun.inputs.labels import positions
from msyrun.inputs.matching import Match, match
from msyrun.inputs.matrices import TOO_LARGE, Matrix, MatrixFile, MatrixSource
from msyrun.inputs.matrix_files import read_matrix
from msyrun.inputs.namings import Naming
from msyrun.inputs.patch_tables import PatchTable, read_patch_table
from msyrun.inputs.sheets import Sheet
from msyrun.inputs.sources import Column, SheetOptions, TableSource
from msyrun.inputs.text_sheets import TextSheet

T = TypeVar("T")


class InputFiles:
    """`hashes` has the SHA-256 of each file, and `understood` says how each was read."""

    def __init__(self) -> None:
        self.hashes: dict[Path, str] = {}
        self.understood: dict[str, str] = {}
        self._kept: dict[object, Any] = {}

    def once(self, key: object, compute: Callable[[], T]) -> T:
        """What `compute` gave the first time for this key."""
        if key not in self._kept:
            self._kept[key] = compute()
        kept: T = self._kept[key]
        return kept

    def say(self, how: str) -> None:
        self.understood[how] = how

    def table(
        self,
        source: TableSource,
        kinds: Mapping[str, ByPatch],
        renamed: Mapping[str, Column | None],
        may_be_bare: bool,
        sheet: Sheet | None = None,
    ) -> PatchTable:
        """Unless it `may_be_bare`, it must supply some parameter."""

        def read() -> PatchTable:
            opened = sheet or self.sheet(source.file, source)
            return read_patch_table(opened, source, kinds, renamed, may_be_bare)

        with reading(source.file):
            return self.once(repr((source, sorted(renamed.items()))), read)

    def ages(self, entry: Entry, source: AgesSource, replaced: Sequence[str]) -> AgeColumns:
        def read() -> AgeColumns:
            if source.file is None:
                return read_ages(InlineSheet(entry.where, source.values or {}), source, replaced)
            with reading(source.file):
                return read_ages(self.sheet(source.file, source), source, replaced)

        return self.once(repr((source, replaced)), read)

    def regional_matrix(
        self, entry: Entry, source: MatrixSource, regions: Array
    ) -> tuple[Matrix, Array]:
        """The matrix in its own order, and each patch's row in it."""
        found = self.matrix_file(source, True)
        labels = found.labels

        def arrange() -> Matrix:
            if source.file:
                self.say(
                    f"{source}: a matrix for {plural(found.size, 'region')}, matched to region "
                    f"by {'its labels' if found.label_sets else 'row number'}."
                )
            return found.arranged(entry, source, Match(np.arange(found.size), found.size, None, ""))

        def place() -> tuple[Array, Array]:
            distinct, index = np.unique(regions, return_inverse=True)
            rows = positions(distinct.tolist(), labels)
            if lacking := [region or "(blank)" for region in distinct[rows < 0]]:
                raise entry.error(
                    f"{source} lacks the region {first_few(lacking)}. Its labels "
                    f"are {first_few(labels)}."
                )
            return regions, rows[index].reshape(regions.shape)

        identity = repr(source) if source.file else id(source)
        return self.once(("regional", identity), arrange), self.once(
            (identity, id(regions)), place
        )[1]

    def matrix(
        self, entry: Entry, source: MatrixSource, namings: Sequence[Naming], size: int | None
    ) -> tuple[Matrix, Naming | None]:
        """The matrix in the order of the patches, and the labels that it was matched by."""
        if size and size > limits.MATRIX_PATCHES:
            raise entry.error(f"{entry.name} for {size:,} patches {TOO_LARGE}")
        # Larvae may stay where they were spawned, but staying is no movement.
        has_diagonal = entry.name.endswith("connectivity")
        identity = repr(source) if source.file else id(source)
        labels = tuple((naming.header, tuple(naming.labels)) for naming in namings)

        def arrange() -> tuple[Matrix, Naming | None]:
            found = self.matrix_file(source, has_diagonal)
            is_edge_list = found.links is not None
            matched = match(found.labelled(str(source.file or entry.where)), namings, size)
            matrix = found.arranged(entry, source, matched)
            if source.file:
                form = f"a matrix with origins in {source.origin}"
                form = plural(len(found.values), "link") if is_edge_list else form
                patches = plural(found.size, "patch", "patches")
                self.say(f"{source}: {form} for {patches}, {matched.how}.")
            return matrix, matched.naming

        with reading(source.file or Path(entry.source)):
            return self.once((identity, has_diagonal, labels, size), arrange)

    def matrix_file(self, source: MatrixSource, has_diagonal: bool) -> MatrixFile:
        if (file := source.file) is None:
            values = np.array(source.values)
            if not has_diagonal:
                np.fill_diagonal(values, 0)
            return MatrixFile(values)
        key = repr(source.model_copy(update={"scale": 1, "origin": None})), has_diagonal
        return self.once(key, lambda: read_matrix(self.sheet(file, source), source, has_diagonal))

    def sheet(self, path: Path, options: SheetOptions) -> Sheet:
        data = read_bytes(path, limits.TABLE_BYTES, "a table")
        self.hashes[path] = hashlib.sha256(data).hexdigest()
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{path}: this is an old or protected Excel file. Save it as plain xlsx or CSV."
            )
        if data.startswith(b"PK\x03\x04"):
            from msyrun.inputs.workbooks import Workbook

            return Workbook(path, data, options.sheet)
        return TextSheet(path, data, options.encoding)
