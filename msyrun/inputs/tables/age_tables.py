"""An assessment's table by age, with its ages down or across."""

import re
from collections.abc import Collection, Iterator, Mapping
from copy import copy
from itertools import islice, pairwise, zip_longest
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import GetPydanticSchema, model_validator

from msyrun.arrays import Array
from msyrun.errors import InputError, first_few, notice, only_if, shorten, suggestion
from msyrun.inputs import limits
from msyrun.inputs.fields import ByPatch, File, NonNegative, Share, Text, complaint
from msyrun.inputs.sources import OneOrMore, SheetOptions
from msyrun.inputs.tables.age_columns import AgeColumns, Morph
from msyrun.inputs.tables.cell_numbers import is_word
from msyrun.inputs.tables.columns import Columns
from msyrun.inputs.tables.labels import as_yaml, first_repeat, header_key
from msyrun.inputs.tables.sheets import SAMPLE_LINES, Row, Sheet

HEADERS = {
    "age": "ages a age_class",
    "natural_mortality": "m mortality natmort nat_mort nat_m m_age maa",
    "weight": "wt w wgt waa mass mean_weight stock_weight stock_wt",
    "selectivity": "sel selex selectivity_landings landings_selectivity vulnerability",
    "eggs": "egg spawning_output reprod reproductive_output",
    "maturity": "mat mature p_mature prop_mature proportion_mature",
    "fecundity": "fec fecund",
    "catch_weight": "catch_wt cwt cw wt_catch weight_catch landings_weight landed_weight",
    "discard_selectivity": "discard_sel sel_discard sel_discards sel_d dsel discards discard",
}
SPELLINGS = {key: name for name, others in HEADERS.items() for key in (name, *others.split())}
SUFFIX = re.compile(r"(_at_age)?(_(kg|g|t|mt|tonnes?|k?lbs?|(per_|1_)?(yr|years?)(_1)?))?$")
COUNTED_IN = re.compile(
    r"(_in)?(_(millions?|thousands?|billions?|x?10_?\d|1e\d|1?_?000s?|of|eggs|per_female))+$"
)
# What an unused column may hold, by a part of its header. The first that fits counts.
HINTS = {
    "spawning_time": r"spwn|spa?wn\w*_(time|month|frac)|(time|month)\w*_spawn|prop_?[mf]$",
    "discard_selectivity": r"disc",
    "selectivity": r"(^|_)sel|vuln|retention|partial_?f",
    "catch_weight": r"catch|land",
    "fecundity": r"(^|_)fec|batch",
    "eggs": r"egg|reprod|spawn|female|sex_?ratio",
    "maturity": r"(^|_)p?mat(_|$|ur)|ogive",
    "natural_mortality": r"mort|^m(_|\d)",
    "weight": r"weight|(^|_)(wt|wgt|mass)",
}
FOOTNOTE = re.compile(r"[*†#]|[^\W\d][\w ]{0,20}:")
AGE = re.compile(r"(?:age[\s_.]*|[xa])?(\d+)(?:[.,]0+)?\s*(\+|\.?plus|\.)?", re.IGNORECASE)
MOST_SELECTIVITY = 2
SEXES = {"female": r"f|fem|females?", "male": r"m|mal|males?"}
OF_SPAWNING = "eggs", "maturity", "fecundity"
# A parameter that can stand in for a column.
PARAMETER_OF = {"natural_mortality": "natural_mortality", "selectivity": "legal_age"}
PARAMETER_OF |= {"maturity": "maturity_age"}


class AgesSource(SheetOptions):
    """A path, or the columns inline, as in {age: [1, 2], M: [0.3, 0.2], …}, or else this form.

    {file: ages.xlsx, sheet: Base, columns: {weight: wt_kg}}
    """

    file: File | None = None
    columns: dict[str, Text | None] | None = None
    values: dict[str, OneOrMore] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_short_forms(cls, value: Any) -> Any:
        if isinstance(value, str | Path):
            return {"file": value}
        is_inline = isinstance(value, Mapping) and not value.keys() & cls.model_fields.keys()
        if is_inline and "numbers" in value:  # In a file, that column must be asked for.
            return {"values": value, "columns": {"numbers": "numbers"}}
        return {"values": value} if is_inline else value

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if (self.file is None) == (not self.values):
            raise complaint(f"needs a file, as in {self.example()}, or else its columns.")
        for name in (self.columns or {}).keys() - {*HEADERS, "sex", "numbers"}:
            raise complaint(f"has no column {shorten(name)}. {suggestion(name, HEADERS)}")
        if len({len(cells) for cells in (self.values or {}).values()} - {1}) > 1:
            raise complaint("has columns of different lengths. Give each a value for each age.")
        return self

    def __str__(self) -> str:
        return self.named(self.file) if self.file else "the inline table"


# Users write an AgesSource, which is read into AgeColumns.
AgesField = Annotated[AgeColumns, GetPydanticSchema(lambda _, handler: handler(AgesSource))]


class InlineSheet(Sheet):
    def __init__(self, where: str, columns: Mapping[str, list[str]]) -> None:
        self.path, self._columns = Path(where), columns

    def rows(self) -> Iterator[Row]:
        count = max(map(len, self._columns.values()))
        cells = [each * count if len(each) == 1 else each for each in self._columns.values()]
        for line, row in enumerate([self._columns, *zip(*cells, strict=True)]):
            yield Row(line, list(row))

    def place(self, line: int, column: int | None = None) -> str:
        return f"{self.path} (item {line} of {list(self._columns)[column or 0]})"


class _Transposed(Sheet):
    """A table that has a row for each quantity."""

    def __init__(self, sheet: Sheet, rows: list[Row], left: int) -> None:
        self.path, self.delimiter, self._sheet = sheet.path, sheet.delimiter, sheet
        self._rows, self._left = rows, left

    def rows(self) -> Iterator[Row]:
        columns = zip_longest(*(row.cells for row in self._rows), fillvalue="")
        for line, cells in islice(enumerate(columns), self._left, None):
            if any(cells[1:]) or line == self._left:
                yield Row(line, list(cells))

    def place(self, line: int, column: int | None = None) -> str:
        return self._sheet.place(self._rows[column or 0].line, line)


def _meaning(header: str) -> str | None:
    key = header_key(header[:100])
    return SPELLINGS.get(key) or SPELLINGS.get(SUFFIX.sub("", COUNTED_IN.sub("", key), count=1))


def _is_footnote(row: Row) -> bool:
    first, *others = filter(None, row.cells)
    if AGE.fullmatch(first) or not is_word(first):
        return False
    return not others or bool(FOOTNOTE.match(first) and sum(not is_word(c) for c in others) < 3)


def _oriented(sheet: Sheet, renamed: Collection[str]) -> Sheet:
    rows = list(islice(sheet.rows(), SAMPLE_LINES + limits.AGES))

    def known(cells: list[str]) -> list[int]:
        """Each name counts once, since M may also stand for male."""
        names = [header_key(c) if _meaning(c) or header_key(c) in renamed else "" for c in cells]
        return [names.index(name) for name in dict.fromkeys(names) if name]

    # The names may follow an empty margin or R's row numbers.
    down = [known([[*row.cells, "", ""][left] for row in rows]) for left in range(3)]
    left = max(range(3), key=lambda left: len(down[left]))
    if len(down[left]) <= max([1, *(len(known(row.cells)) for row in rows)]):
        return sheet
    first = down[left][0]
    if first and not any(_meaning(rows[i].cells[left]) == "age" for i in down[left]):
        first -= 1
        if len(rows[first].cells) == len(rows[first + 1].cells) - 1:  # As from write.table.
            rows[first].cells.insert(0, "")
    return _Transposed(sheet, rows[first:], left)


def read_ages(sheet: Sheet, source: AgesSource, replaced: Collection[str]) -> AgeColumns:
    """The columns in `replaced` are left to their parameters."""
    renamed = source.columns or {}
    stated = {header_key(header) for header in renamed.values() if header}
    oriented = _oriented(sheet, stated)
    top = islice(oriented.rows(), SAMPLE_LINES)
    expected = {cell for row in top for cell in row.cells if _meaning(cell)} | stated | {"age"}
    table = Columns(oriented, expected, expected, source.where, _is_footnote)
    if len(table.rows) > len(SEXES) * (limits.AGES + 1):
        raise sheet.error(f"the table is over the limit of {limits.AGES} ages.")
    used = _find_columns(table, {name: own for name, own in renamed.items() if name != "sex"})
    settled = {used["age"], *(used[name] for name in replaced if name in used)}
    settled |= {table.header.require(name, "where") for name in source.where or ()}
    sex, parts = _by_sex(table, used["age"], renamed)
    age, ends_in_plus = _sorted_by_age(parts, used.pop("age"))
    for name in [*replaced, *(("maturity", "fecundity") if "eggs" in used else ())]:
        used.pop(name, None)
    values, places = {}, {}
    for name, column in used.items():
        kind = ByPatch(Share if name == "maturity" else NonNegative)
        # What a table says of the males' spawning is never used, so it may be blank.
        read = [
            np.zeros(len(age))
            if own == "male" and name in OF_SPAWNING
            else part.read(column, name, kind)
            for own, part in parts.items()
        ]
        values[name] = np.concatenate(read)
        places[name] = [
            part.place(row, column) for part in parts.values() for row in range(len(age))
        ]
    table.numbers.check_marks()

    headers = table.header.names
    shown = [name if headers[c] == name else f"{headers[c]} as {name}" for name, c in used.items()]
    spare = [c for c, header in enumerate(headers) if header and c not in {*used.values(), sex}]
    ignored = [headers[c] for c in spare if _meaning(headers[c]) != "age"]
    unread = {headers[c]: _may_hold(headers[c]) for c in spare if c not in settled}
    # Whoever names a column has seen the others.
    seen = {*renamed, *("maturity", "fecundity") * bool(renamed.get("eggs"))}
    unread = {header: name for header, name in unread.items() if name and name not in seen}
    for name in {"selectivity", "discard_selectivity"} & used.keys() - renamed.keys():
        _check_selectivity(table, name, used[name], values[name].max())
    said = f"{source}: ages {age.min()} to {age.max()}{only_if(sex is not None, ' of two sexes')}"
    said += f"; used {first_few(shown, 9)}" + only_if(ignored, f"; ignored {first_few(ignored, 6)}")
    return AgeColumns(
        str(source),
        np.tile(age, len(parts)),
        values,
        places,
        ends_in_plus,
        said if source.file else "",
        unread,
        tuple(map(Morph, parts)),
    )


def _by_sex(
    table: Columns, age_column: int, renamed: Mapping[str, str | None]
) -> tuple[int | None, dict[str, Columns]]:
    """The column of sexes and the rows of each, if that is why the ages repeat."""
    if stated := renamed.get("sex"):
        columns = [table.header.require(stated, "sex")]
    else:
        names = [] if "sex" in renamed else table.header.names
        columns = [c for c, name in enumerate(names) if header_key(name) in ("sex", "gender")]
    cells = [cell.casefold() for cell in table.cells(columns[0])] if columns else []
    if len(set(cells)) < 2 or not first_repeat(table.cells(age_column)):
        return None, {"": table}
    sexes = [next((s for s, way in SEXES.items() if re.fullmatch(way, c)), "") for c in cells]
    if "" in sexes:
        row = sexes.index("")
        raise InputError(
            f"{table.place(row, columns[0])}: sex is {shorten(cells[row]) or 'blank'}, but must be "
            "female or male, or F or M. Programs number the sexes in different ways."
        )
    parts = {sex: copy(table) for sex in SEXES if sex in sexes}
    for sex, part in parts.items():
        part.rows = [row for row, own in zip(table.rows, sexes, strict=True) if own == sex]
    return (columns[0], parts) if len(parts) > 1 else (None, {"": table})


def _sorted_by_age(parts: Mapping[str, Columns], column: int) -> tuple[Array, bool]:
    """Sorts each sex's rows. Returns their ages, and whether the last is marked as a plus group."""
    found = [_ages(part, column) for part in parts.values()]
    for part, (age, _) in zip(parts.values(), found, strict=True):
        part.rows = [part.rows[row] for row in np.argsort(age)]
    if len(ranges := {f"{age.min()} to {age.max()}": None for age, _ in found}) > 1:
        females, males = ranges
        raise parts["male"].sheet.error(
            f"the females have the ages {females}, but the males {males}. Give both the same ages."
        )
    return np.sort(found[0][0]), any(ends_in_plus for _, ends_in_plus in found)


def _may_hold(header: str) -> str:
    hinted = (name for name, hint in HINTS.items() if re.search(hint, header_key(header)))
    return _meaning(header) or next(hinted, "")


def _check_selectivity(table: Columns, name: str, column: int, most: float) -> None:
    """It is never rescaled, so counts or percentages would multiply F."""
    header = table.header.names[column]
    problem = f"the column {shorten(header)} reaches {most:,.6g}"
    keep = f"columns: {{{name}: {as_yaml(header)}}}"
    if header_key(header).startswith("discard") and "sel" not in header.casefold():
        advice = f"If it holds amounts, add columns: {{{name}: null}} beside file; if not, {keep}."
        if most > MOST_SELECTIVITY:
            raise table.sheet.error(f"{problem}, which is too much for a selectivity.\n{advice}")
        notice(f"{table.sheet.path}: {problem}, and is taken as a selectivity. {advice}")
    elif most > MOST_SELECTIVITY:
        notice(
            f"{table.sheet.path}: {problem}, so those fish die at {most:,.6g} times F. A "
            f"selectivity usually peaks at 1. If this one is meant, add {keep} beside file."
        )


def _find_columns(table: Columns, renamed: Mapping[str, str | None]) -> dict[str, int]:
    header = table.header
    used = {name: header.require(own, name) for name, own in renamed.items() if own}
    for name in HEADERS:
        found = [c for c, own in enumerate(header.names) if _meaning(own) == name]
        found = [column for column in found if column not in used.values()]
        found = [c for c in found if not COUNTED_IN.search(header_key(header.names[c]))] or found
        if name in renamed or not found:
            continue
        if len(found) > 1:
            one, other = (header.names[column] for column in found[:2])
            raise table.sheet.error(
                f"both {shorten(one)} and {shorten(other)} could be {name}. Say which, as in "
                f"{{file: {table.sheet.path.name}, columns: {{{name}: {as_yaml(one)}}}}}."
            )
        used[name] = found[0]
    if "age" not in used:
        unnamed = [c for c, own in enumerate(header.names) if not own and all(table.cells(c))]
        if not (unnamed and all(map(AGE.fullmatch, table.cells(unnamed[0])))):
            raise table.sheet.error(
                f"there is no column for age. The columns are {header}. Add one, or name it, as "
                f"in {{file: {table.sheet.path.name}, columns: {{age: HEADER}}}}."
            )
        used["age"] = unnamed[0]
        notice(f"{table.sheet.path}: nothing is headed age, so the labels are taken as the ages.")
    return used


def _ages(table: Columns, column: int) -> tuple[Array, bool]:
    cells, ages, pluses = table.text(column, "age"), [], []
    for row, cell in enumerate(cells):
        if not (found := AGE.fullmatch(cell)):
            raise InputError(
                f"{table.place(row, column)}: age is {shorten(cell) or 'blank'}, but must be a "
                "whole number, or for the last one as in 12+. Delete any row of units or totals."
            )
        ages.append(int(found[1][:9]))
        pluses += [row] if found[2] not in (None, ".") else []
    order = np.argsort(ages, kind="stable")
    faults = [
        (row, "but only the last age can be a plus group") for row in pluses if row != order[-1]
    ]
    if repeat := first_repeat(ages):
        faults.append(
            (repeat[1], "which is repeated. Keep one row for each age, if need be with where")
        )
    for before, row in pairwise(order):
        if ages[row] > ages[before] + 1:
            faults.append((row, f"but age {ages[before] + 1} is missing. Ages must be consecutive"))
    if max(ages) > limits.AGES:
        faults.append((order[-1], f"over the limit of {limits.AGES} years"))
    for row, fault in faults:
        raise InputError(f"{table.place(row, column)}: age is {cells[row]}, {fault}.")
    return np.array(ages), bool(pluses)
