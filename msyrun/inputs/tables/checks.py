"""Ways in which a table reads without an error and still means something else."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from msyrun.errors import InputError, first_few, near_name, notice, shorten
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.tables.cell_numbers import MISSING, is_word
from msyrun.inputs.tables.columns import Columns
from msyrun.inputs.tables.labels import as_yaml, first_repeat, header_key
from msyrun.inputs.tables.namings import Naming, Role, describes, names_patches
from msyrun.inputs.tables.sheets import Merged, cell_fault

# Columns that tell apart several tables stacked in one file.
STACKING_HEADER = re.compile(
    r"(^|_)(species|spp?|taxon|fish|stock|feature|year|time|season|month|scenario|replicate)(_|$)"
)
CLOSURE_CODES = {"closed", "reserve", "no_take", "notake", "protected", "mpa"}
# Merged over several patches, these may be each one's amount or their sum.
AMOUNTS = {"habitat", "area"}


def check_upright(table: Columns, expected: Iterable[str], row: str) -> None:
    """Refuse a table that has its parameters down the side, and not along the top."""
    keys, headers = set(map(header_key, expected)), table.header.names
    top = [each.cells for each in table.rows[:200]]
    first = next((at for at in range(len(headers)) if any(cells[at] for cells in top[:50])), 0)
    cells = dict.fromkeys([headers[first], *(cells[first] for cells in top)])
    side = [cell for cell in cells if header_key(cell) in keys]
    if len(side) > 1 + sum(header_key(each) in keys for each in headers[first + 1 :]):
        raise table.sheet.error(
            f"it looks turned on its side, with {first_few(side)} down its first column. It needs "
            f"a row for each {row}: in Excel, copy it and use Paste Special, Transpose."
        )


def check_units(table: Columns, used: Mapping[str, int], kinds: Mapping[str, ByPatch]) -> None:
    """Refuse a row of units, before one of its blank cells is blamed."""
    if len(table.rows) < 2:
        return
    first, second = (row.cells for row in table.rows[:2])
    for name, column in used.items():
        if kinds[name].dtype is float and _is_unit(first[column]) and not is_word(second[column]):
            raise InputError(
                f"{table.place(0, column)}: {name} is {shorten(first[column])}, but must be a "
                "number. If this is a row of units, delete it."
            )


def _is_unit(cell: str) -> bool:
    is_missing = cell.casefold() in {*MISSING, "inf"} - {"-"} or cell_fault(cell)
    return is_word(cell) and not is_missing and not cell.lstrip("-")[:1].isdigit()


def check_one_row_each(
    table: Columns, stated: int | None, spare: Sequence[int], namings: Sequence[Naming]
) -> None:
    """Refuse a repeated id, and show `where` if the table is several tables in one."""
    headers = table.header.names
    stacking = [c for c in spare if STACKING_HEADER.search(header_key(headers[c]))]
    # Beside a column that tells all rows apart, a site may only be a group of patches.
    is_named = stated is None and any(
        each.role is Role.IDS or (each.role is Role.NAMES and not describes(each.header))
        for each in namings
    )
    for column in spare if stated is None else [stated]:
        is_id = column == stated or names_patches(headers[column])
        if not is_id and (not stacking or describes(headers[column])):
            continue
        cells = table.cells(column)
        if not (repeat := first_repeat(cells)) or not cells[repeat[0]]:
            continue
        must_differ = is_id and not is_named
        groupings = (c for c in spare if must_differ and first_repeat(table.cells(c)))
        splitting = [
            other
            for other in dict.fromkeys([*stacking, *groupings])
            if not first_repeat(list(zip(cells, table.cells(other), strict=True)))
        ]
        if not (must_differ or splitting):
            continue
        message = (
            f"{table.place(repeat[1], column)}: in the column {shorten(headers[column])}, the "
            f"label {shorten(cells[repeat[1]])} is already used on line "
            f"{table.rows[repeat[0]].line}."
        )
        advice, is_stack = "Give each patch its own label.", False
        if splitting:
            values = table.cells(splitting[0])
            choice = f"{{{as_yaml(headers[splitting[0]])}: {as_yaml(values[0])}}}"
            advice = f"Keep one row for each: {{file: {table.sheet.path.name}, where: {choice}}}."
            is_stack = len(set(cells)) * len(set(values)) == len(cells)
        if must_differ or (is_id and is_stack):
            way_out = " If each row is a patch after all, add columns: {patch: null}."
            raise InputError(f"{message}\n{advice}{way_out * (column != stated)}")
        if is_id or is_stack:
            notice(f"{message} Each row is read as a patch. If that is wrong, k{advice[1:]}")


def point_out_traps(
    table: Columns,
    used: Mapping[str, int],
    spare: Sequence[int],
    by_default: Sequence[str],
    where: str = "",
) -> None:
    """`by_default` are the parameters that `columns` says nothing of, and `where` its place."""
    lacking = [name for name in by_default if name not in used and name != "patch"]
    for column in spare:
        header = table.header.names[column]
        words = header_key(header).split("_")
        near = near_name(header, lacking, 0.75)
        near = near or next((name for name in lacking if name.casefold() in words), None)
        mend = f"{near}: {as_yaml(header)}"
        if "closed" in lacking and (code := _closure_code(header, table.cells(column))):
            near, mend = "reserves", f"closed: {{column: {as_yaml(header)}, is: [{as_yaml(code)}]}}"
        if near:
            notice(
                f"{table.sheet.path}: the column {shorten(header)} is not used. "
                f"If it holds {near}, add columns: {{{mend}}}{where}."
            )
    keys = set(map(header_key, table.header.names))
    is_marxan = bool(keys & {"id", "pu", "puid"}) and bool(keys & {"status", "xloc", "locked_in"})
    if "cost" in used and "cost" in by_default and (is_marxan or table.sheet.path.stem == "pu"):
        notice(
            f"{table.sheet.path}: the column cost is taken as the cost of fishing effort. In a "
            "Marxan table it is the cost of protection; if so, add columns: {cost: null}."
        )
    for name, column in used.items():
        _check_merged(table, name, column)


def _closure_code(header: str, cells: Sequence[str]) -> str | None:
    codes = Counter(cells)
    if len(codes) > 10:
        return None
    if header_key(header) == "status" and "2" in codes:
        return "2"  # Marxan's code for a unit that is locked in.
    if header_key(header) == "locked_in":
        return next((code for code in codes if code.casefold() in ("1", "true")), None)
    return next((c for c in codes if is_word(c) and header_key(c) in CLOSURE_CODES), None)


def _check_merged(table: Columns, name: str, column: int) -> None:
    if table.sheet.delimiter:
        return
    merged = [row for row, cell in enumerate(table.cells(column)) if isinstance(cell, Merged)]
    if len(merged) > 1 and name in AMOUNTS:
        raise InputError(
            f"{table.place(merged[0], column)}: this {name} is merged over several patches, so it "
            "may be their sum or that of each. Unmerge it, and give each patch its own."
        )
    if merged:
        notice(f"{table.place(merged[0], column)}: a merged {name} holds for each row it covers.")
