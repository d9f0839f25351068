"""Which column of a table supplies which parameter."""

from collections.abc import Mapping

from msyrun.arrays import Array
from msyrun.errors import near_name, notice, shorten
from msyrun.inputs.cell_numbers import is_word
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.labels import counts_up
from msyrun.inputs.sheets import Sheet
from msyrun.inputs.tables import PatchTable, header_key

LABEL_HEADERS = {"site", "name", "id", "label", "patch_id", "patch_name", "site_id", "site_name"}


def read_columns(
    sheet: Sheet, kinds: Mapping[str, ByPatch], renamed: Mapping[str, str | None]
) -> dict[str, Array]:
    """The values of those parameters in `kinds` that have a column. A header of None skips one."""
    table = PatchTable(sheet, [renamed.get(name) or name for name in kinds])
    headers = {name: header for name in kinds if (header := renamed.get(name, name))}
    used = {}
    for name, header in headers.items():
        if (column := table.find(header)) is not None:
            used[name] = column
        elif name in renamed:
            raise sheet.error(
                f"there is no column {shorten(header)} for {name}. The columns are "
                f"{table.listing()}."
            )
    # X is R's name for the row numbers that it has written and read back.
    if used.get("x") == 0 and table.headers[0] == "X" and "y" not in used:
        del used["x"]
    unlabelled = "patch" in headers.keys() - used.keys()
    if unlabelled and (candidates := _label_columns(table, set(used.values()))):
        used["patch"] = candidates[0]
    if not used.keys() - {"patch"} and not renamed:
        example = next(name for name in kinds if name not in ("patch", "x", "y"))
        raise sheet.error(
            f"no column is named after a parameter ({', '.join(kinds)}). The columns are "
            f"{table.listing()}. Rename them, or map them, as in columns: {{{example}: HEADER}}."
        )
    _point_out_near_misses(table, [name for name in headers if name not in used], used)
    values = {name: table.read(column, name, kinds[name]) for name, column in used.items()}
    table.check_decimal_marks()
    if "patch" in used:
        table.check_unique(used["patch"], values["patch"])
    return values


def _label_columns(table: PatchTable, taken: set[int]) -> list[int]:
    """The columns that might name the patches, likeliest first."""
    named, unnamed = [], []
    for column, header in enumerate(table.headers[:2]):
        cells = table.cells(column)
        if column in taken or not all(cells):
            continue
        worded = all(map(is_word, cells))
        if header_key(header) in LABEL_HEADERS or (worded and len(set(cells)) == len(cells)):
            named.append(column)
        elif not header and not counts_up(cells) and not counts_up(cells, start=0):
            unnamed.append(column)
    return named + unnamed


def _point_out_near_misses(table: PatchTable, lacking: list[str], used: dict[str, int]) -> None:
    for column, header in enumerate(table.headers):
        words = header_key(header).split("_")
        near = near_name(header, lacking, 0.75)
        near = near or next((name for name in lacking if name.casefold() in words), None)
        if near and column not in used.values():
            notice(
                f"{table.sheet.path}: the column {shorten(header)} is not used. "
                f"If it holds {near}, add columns: {{{near}: {shorten(header)}}}."
            )
