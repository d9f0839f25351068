"""A table with a row for each patch: which column supplies which parameter."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, notice, plural, shorten
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.sources import Column, TableSource
from msyrun.inputs.tables import checks
from msyrun.inputs.tables.columns import Columns
from msyrun.inputs.tables.labels import code_key, counts_rows, header_key, point_out_codes
from msyrun.inputs.tables.namings import Naming, Role, names_patches, naming_of, role_of
from msyrun.inputs.tables.sheets import Sheet
from msyrun.inputs.tables.totals import check_totals


@dataclass(frozen=True)
class PatchTable:
    """`values` are by parameter, and `used` their headers. `namings` could name the patches."""

    source: TableSource
    values: dict[str, Array]
    used: dict[str, str]
    namings: list[Naming]
    headers: list[str]
    size: int

    def understood(
        self, naming: Naming | None, unneeded: Collection[str], further: Mapping[str, str]
    ) -> str:
        """How the table was read, in a sentence. `further` says what other columns hold."""
        needed = {name: header for name, header in self.used.items() if name not in unneeded}
        used = [
            name if name == header.casefold() or name == header else f"{header} as {name}"
            for name, header in needed.items()
            if name != "patch"
        ]
        taken = {h.partition(" is ")[0] for h in needed.values()} | set(self.source.where or ())
        taken |= {naming.header} if naming else set()
        others = [header for header in self.headers if header_key(header) in further]
        used += [f"{header} as {further[header_key(header)]}" for header in others]
        taken |= set(others)
        ignored = [header for header in self.headers if header and header not in taken]
        named = f"named by {naming}" if naming else "in the order of its rows"
        return (
            f"{self.source}: {plural(self.size, 'patch', 'patches')}, {named}; "
            f"used {first_few(used, 12) or 'no other column'}"
            + (f"; ignored {first_few(ignored, 8)}." if ignored else ".")
        )


def read_patch_table(
    sheet: Sheet,
    source: TableSource,
    kinds: Mapping[str, ByPatch],
    renamed: Mapping[str, Column | None],
    may_be_bare: bool,
) -> PatchTable:
    """Reads those parameters in `kinds` that have a column. None in `renamed` skips one.

    What else `renamed` names is read elsewhere, and so is not pointed out as unused.
    """
    wanted = {name: renamed.get(name, Column(column=name)) for name in kinds}
    headers = {name: column.column for name, column in wanted.items() if column}
    numeric = [header for name, header in headers.items() if kinds[name].dtype is float]
    table = Columns(sheet, headers.values(), numeric, source.where)
    if not sheet.is_layer:
        checks.check_upright(table, headers.values(), "patch")
    used = {}
    for name, header in headers.items():
        column = table.header.require(header, name) if name in renamed else table.header.find(name)
        if column is not None:
            used[name] = column
    # X is R's name for the row numbers that it has written and read back.
    is_x_first = used.get("x") == 0 and table.header.names[0] == "X" and "x" not in renamed
    if is_x_first and "y" not in used:
        del used["x"]
    if not used.keys() - {"patch"} and not (renamed or may_be_bare):
        example = next(name for name in ("habitat", "K") if name in kinds)
        raise sheet.error(
            f"there is no column for {example}, nor for any other parameter. The columns are "
            f"{table.header}. Name the one to use, as in columns: {{{example}: HEADER}}."
        )
    filters = {table.header.find(name) for name in source.where or ()}
    spare = [i for i in range(len(table.header.names)) if i not in {*used.values(), *filters}]
    roles = {used["patch"]: Role.STATED} if "patch" in used else _roles(table, spare)

    if not sheet.is_layer:
        checks.check_units(table, used, kinds)
        labelling = [c for c, role in roles.items() if role in (Role.STATED, Role.NAMES)]
        row_names = [c for c, role in roles.items() if role is Role.ROW_NAMES]
        check_totals(table, used, labelling + row_names, kinds)
    values = {
        name: _read(table, column, name, kinds[name], wanted[name]) for name, column in used.items()
    }
    table.numbers.check_marks()
    namings = _namings(table, roles, values) if "patch" in headers else []
    if "patch" in used or ("patch" in headers and not sheet.is_layer):
        checks.check_one_row_each(table, used.get("patch"), spare, namings)
    named = {header_key(each.column) for each in renamed.values() if each}
    unnamed = [column for column in spare if header_key(table.header.names[column]) not in named]
    checks.point_out_traps(table, used, unnamed, [n for n in headers if n not in renamed])
    values.pop("patch", None)
    shown = {n: str(renamed.get(n) or table.header.names[column]) for n, column in used.items()}
    listed = [name for column, name in enumerate(table.header.names) if column != sheet.key_column]
    return PatchTable(source, values, shown, namings, listed, len(table.rows))


def _read(table: Columns, column: int, name: str, kind: ByPatch, asked: Column | None) -> Array:
    if name == "region":  # It may only describe the patches, and then can have blanks.
        return np.array(table.cells(column), dtype=object)
    if not (asked and asked.codes):
        return table.read(column, name, kind)
    if kind.dtype is not bool:
        raise table.sheet.error(f"is: picks codes that mean true, so it cannot supply {name}.")
    cells, codes = table.text(column, name), set(map(code_key, asked.codes))
    for row, cell in enumerate(cells):
        if cell == "NA" and "na" not in codes:
            raise InputError(
                f"{table.place(row, column)}: {name} is NA. Fill it in, or leave it blank."
            )
    flags = np.array([code_key(cell) in codes for cell in cells])
    if flags.any():
        point_out_codes(table.sheet.path, asked.codes, cells)
    else:
        notice(
            f"{table.sheet.path}: no patch is {name}, because in no row {asked}. "
            f"That column holds {first_few(list(dict.fromkeys(cells)), 6)}."
        )
    return flags


def _roles(table: Columns, spare: list[int]) -> dict[int, Role]:
    roles, headers = {}, table.header.names
    first = next((column for column in range(len(headers)) if any(table.cells(column))), 0)
    for column in spare:
        if role := role_of(headers[column], column == first, table.cells(column)):
            roles[column] = role
            first += role is Role.ROW_NAMES
    if (key := table.sheet.key_column) in spare and key is not None:
        # A GIS numbers its features unasked, so such numbers are the last resort.
        is_unasked = headers[key].casefold() == "fid" or counts_rows(table.cells(key))
        roles[key] = Role.REMARKS if is_unasked else Role.IDS
    return roles


def _namings(table: Columns, roles: dict[int, Role], values: dict[str, Array]) -> list[Naming]:
    namings = []
    for column, role in roles.items():
        header = table.header.names[column]
        cells = values["patch"].tolist() if role is Role.STATED else table.cells(column)
        if role is Role.NAMES and names_patches(header) and column < 2:
            cells = table.text(column, shorten(header))
        if naming := naming_of(header, cells, role):
            namings.append(naming)
    return namings
