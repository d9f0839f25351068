"""The files that one config names, each read once however many points use it."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, TypeVarTuple, cast

import numpy as np
from pydantic import BaseModel

from msyrun.arrays import Array
from msyrun.errors import InputError, OptionError, first_few, plural
from msyrun.inputs import limits
from msyrun.inputs.assessments.formats import locate, mistaken_for_ages
from msyrun.inputs.assessments.report import Report
from msyrun.inputs.assessments.synthesis import Assessment, AssessmentSource, read_assessment
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.files import read_bytes, reading
from msyrun.inputs.matrices.matrix import TOO_LARGE, WITH_DIAGONAL, Matrix, MatrixFile, MatrixSource
from msyrun.inputs.matrices.squares import read_matrix
from msyrun.inputs.sources import Column, SheetOptions, TableSource
from msyrun.inputs.tables.age_columns import AgeColumns
from msyrun.inputs.tables.age_tables import AgesSource, InlineSheet, read_ages
from msyrun.inputs.tables.labels import positions
from msyrun.inputs.tables.matching import Match, match
from msyrun.inputs.tables.namings import Naming
from msyrun.inputs.tables.patch_tables import PatchTable, read_patch_table
from msyrun.inputs.tables.sheets import Sheet
from msyrun.inputs.tables.text_sheets import TextSheet

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")
Method = TypeVar("Method", bound=Callable[..., Any])


def read_once(method: Method) -> Method:
    """Passes a method, with its positional arguments, through its object's `once`."""
    return cast(Method, lambda self, *arguments: self.once(method, self, *arguments))


class Reading(NamedTuple):
    """How a file was read, in a `line`. Files that are read `alike` may share one instead.

    That names each one's `source`, with any count of the patches that it has `marked`.
    """

    line: str
    source: str = ""
    alike: str = ""
    marked: str = ""


class InputFiles:
    """`hashes` has the SHA-256 of each file, and `understood` says how each was read."""

    def __init__(self) -> None:
        self.hashes: dict[Path, str] = {}
        self.understood: dict[str, Reading] = {}
        self._kept: dict[Hashable, tuple[Any, Any]] = {}

    def once(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """What the function gave the first time for such arguments."""
        if (key := _identity((function, *arguments))) not in self._kept:
            # The arguments are kept too, so that no other object takes over one's id.
            self._kept[key] = function(*arguments), arguments
        return self._kept[key][0]

    def say(self, line: str, *sharing: str) -> None:
        self.understood[line] = Reading(line, *sharing)

    def say_of(self, source: object, how: str) -> None:
        self.say(f"{source}: {how}", str(source), f"each {how}")

    @property
    def lines(self) -> list[str]:
        return [each.line for each in self.understood.values()]

    @read_once
    def table(
        self,
        source: TableSource,
        kinds: Mapping[str, ByPatch],
        renamed: Mapping[str, Column | None],
        may_be_bare: bool,
        sheet: Sheet | None = None,
    ) -> PatchTable:
        """Unless it `may_be_bare`, it must supply some parameter."""
        with reading(source.file):
            opened = sheet or self.sheet(source.file, source)
            return read_patch_table(opened, source, kinds, renamed, may_be_bare)

    @read_once
    def ages(self, source: AgesSource, replaced: Sequence[str], title: str) -> AgeColumns:
        """`title` is the file, or else the place where the table is written out."""
        if source.file is None:
            return read_ages(InlineSheet(title, source.values or {}), source, replaced)
        with reading(source.file):
            try:
                return read_ages(self.sheet(source.file, source), source, replaced)
            except InputError as error:
                raise mistaken_for_ages(source.file) or error from None

    @read_once
    def assessment(self, source: AssessmentSource) -> Assessment:
        path = locate(source.file)
        with reading(path), np.errstate(all="ignore"):
            data = read_bytes(path, limits.ASSESSMENT_BYTES, "an assessment")
            self.hashes[path] = hashlib.sha256(data).hexdigest()
            return read_assessment(Report(path, data), str(source))

    def regional_matrix(self, source: MatrixSource, regions: Array) -> tuple[Matrix, Array]:
        """The connectivity in its own order, and each patch's row in it."""
        return self._between_regions(source), self._rows(source, regions)

    @read_once
    def _between_regions(self, source: MatrixSource) -> Matrix:
        found = self.matrix_file(source, True)
        if source.file:
            regions = plural(found.size, "region")
            by = "its labels" if found.label_sets else "row number"
            self.say_of(source, f"a matrix for {regions}, matched to region by {by}.")
        as_it_is = Match(np.arange(found.size), found.size, None, "")
        return found.arranged("connectivity", source, as_it_is)

    @read_once
    def _rows(self, source: MatrixSource, regions: Array) -> Array:
        labels = self.matrix_file(source, True).labels
        distinct, index = np.unique(regions, return_inverse=True)
        rows = positions(distinct.tolist(), labels)
        if lacking := [region or "(blank)" for region in distinct[rows < 0]]:
            raise OptionError(
                f"{source} lacks the region {first_few(lacking)}. Its labels "
                f"are {first_few(labels)}."
            )
        return rows[index].reshape(regions.shape)

    @read_once
    def matrix(
        self,
        name: str,
        source: MatrixSource,
        namings: Sequence[Naming],
        size: int | None,
        title: str,
    ) -> tuple[Matrix, Naming | None]:
        """The matrix in the order of the patches, and the labels that it was matched by."""
        if size and size > limits.MATRIX_PATCHES:
            raise OptionError(f"{name} for {size:,} patches {TOO_LARGE}")
        with reading(Path(title)):
            found = self.matrix_file(source, has_diagonal=name in WITH_DIAGONAL)
            matched = match(found.labelled(title), namings, size)
            matrix = found.arranged(name, source, matched)
        if source.file:
            form = f"a matrix with origins in {source.origin}"
            form = form if found.links is None else plural(len(found.values), "link")
            patches = plural(found.size, "patch", "patches")
            self.say_of(source, f"{form} for {patches}, {matched.how}.")
        return matrix, matched.naming

    def matrix_file(self, source: MatrixSource, has_diagonal: bool) -> MatrixFile:
        as_stored = source.model_copy(update={"scale": 1, "origin": None})
        return self._matrix_file(as_stored, has_diagonal)

    @read_once
    def _matrix_file(self, source: MatrixSource, has_diagonal: bool) -> MatrixFile:
        if source.file:
            return read_matrix(self.sheet(source.file, source), source, has_diagonal)
        values = np.array(source.values)
        if not has_diagonal:
            np.fill_diagonal(values, 0)
        return MatrixFile(values)

    def sheet(self, path: Path, options: SheetOptions) -> Sheet:
        data = read_bytes(path, limits.TABLE_BYTES, "a table")
        self.hashes[path] = hashlib.sha256(data).hexdigest()
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{path}: this is an old or protected Excel file. Save it as plain xlsx or CSV."
            )
        if data.startswith(b"PK\x03\x04"):
            from msyrun.inputs.tables.workbooks import Workbook

            return Workbook(path, data, options.sheet)
        return TextSheet(path, data, options.encoding)


def _identity(value: Any) -> Hashable:
    """Options, lists and arrays count by their values, and any other object as itself."""
    if value is None or isinstance(value, str | int | float | Path) or callable(value):
        return value
    if isinstance(value, BaseModel):
        return type(value), _identity(vars(value))
    if isinstance(value, Mapping):
        return frozenset((name, _identity(item)) for name, item in value.items())
    if isinstance(value, np.ndarray):
        return value.shape, tuple(value.flat) if value.dtype == object else value.tobytes()
    if isinstance(value, list) and value and isinstance(value[0], str | float):
        return tuple(value)
    return tuple(map(_identity, value)) if isinstance(value, Sequence) else id(value)
