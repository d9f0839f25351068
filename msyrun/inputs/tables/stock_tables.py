"""A table with a row for each stock: which column supplies which of its parameters."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from msyrun.errors import InputError, first_few, plural, shorten
from msyrun.inputs.fields import Text
from msyrun.inputs.sources import FileSource, SheetOptions
from msyrun.inputs.tables import checks
from msyrun.inputs.tables.cell_numbers import DOTTED_THOUSANDS, MISSING, is_word
from msyrun.inputs.tables.columns import Columns
from msyrun.inputs.tables.labels import first_repeat
from msyrun.inputs.tables.sheets import Sheet
from msyrun.inputs.tables.totals import is_total


class StockTableSource(SheetOptions, FileSource):
    """A CSV, TSV or xlsx file. The path alone will do if the headers are the parameters' names.

    {file: fish.csv, columns: {stock: species, max_length: Linf}}
    """

    columns: dict[str, Text | None] | None = None

    def __str__(self) -> str:
        return self.named(self.file)


class Cell(NamedTuple):
    value: float | str
    place: str


@dataclass(frozen=True)
class StockTable:
    """The filled cells of each stock that is used, by parameter. `others` are not used."""

    stocks: dict[str, dict[str, Cell]]
    others: list[str]
    understood: str


def read_stock_table(
    sheet: Sheet,
    source: StockTableSource,
    parameters: Mapping[str, Callable[[str], bool]],
    wanted: Collection[str],
) -> StockTable:
    """The rows of the `wanted` stocks, or else all.

    Each of the `parameters` tests a cell. Unless all pass, a column of that name only describes.
    """
    renamed = source.columns or {}
    expected = {"stock", *parameters, *filter(None, renamed.values())}
    table = Columns(sheet, expected, expected, source.where)
    checks.check_upright(table, expected, "stock")
    header, naming = table.header, _naming_column(table, renamed.get("stock"))
    names = table.text(naming, "stock")
    rows = [row for row, name in enumerate(names) if name in wanted or not wanted]
    _check_names(table, naming, rows, is_chosen=bool(wanted))

    def filled(column: int) -> list[int]:
        return [row for row in rows if table.rows[row].cells[column].casefold() not in MISSING]

    used = {n: header.require(own, n) for n, own in renamed.items() if own and n != "stock"}
    taken = {naming, *used.values(), *(header.find(name) for name in source.where or ())}
    for name, accepts in parameters.items():
        if name not in renamed and (column := header.find(name)) not in {None, *taken}:
            assert column is not None
            if all(accepts(table.rows[row].cells[column]) for row in filled(column)):
                used[name] = column
    stocks: dict[str, dict[str, Cell]] = {names[row]: {} for row in rows}
    for name, column in used.items():
        for row in filled(column):
            stocks[names[row]][name] = _cell(table, row, column, name)
    table.numbers.check_marks()
    for row in (row for row in rows if used and not wanted and not stocks[names[row]]):
        raise InputError(
            f"{table.place(row)}: {shorten(names[row])} has no values. Delete it if it is a note, "
            "or else list the stocks under stocks."
        )

    spare = [c for c, own in enumerate(header.names) if own and c not in {*taken, *used.values()}]
    unheard_of = [n for n in parameters if n not in renamed and header.find(n) is None]
    checks.point_out_traps(table, used, spare, unheard_of, " beside file")
    shown = [n if header.names[c] == n else f"{header.names[c]} as {n}" for n, c in used.items()]
    said = (
        f"{source}: {plural(len(rows), 'stock')}; used {first_few(shown, 14) or 'no other column'}"
    )
    said += f"; ignored {first_few([header.names[c] for c in spare], 8)}." if spare else "."
    return StockTable(stocks, [name for name in names if name not in stocks], said)


def _naming_column(table: Columns, stated: str | None) -> int:
    column = table.header.require(stated, "stock") if stated else table.header.find("stock")
    if column is None:
        raise table.sheet.error(
            f"there is no column stock, to name each row. The columns are {table.header}. Say "
            f"which to use, as in {{file: {table.sheet.path.name}, columns: {{stock: HEADER}}}}."
        )
    return column


def _check_names(table: Columns, column: int, rows: list[int], is_chosen: bool) -> None:
    names = [table.rows[row].cells[column] for row in rows]
    for row, name in zip(rows, names, strict=True):
        if not name or (is_total(name) and not is_chosen):
            raise InputError(
                f"{table.place(row, column)}: stock is {shorten(name) or 'blank'}, but each row "
                "must name one stock. Delete any row of units or totals."
            )
    if repeat := first_repeat([name.casefold() for name in names]):
        raise InputError(
            f"{table.place(rows[repeat[1]], column)}: the stock {shorten(names[repeat[1]])} is "
            f"already on line {table.rows[rows[repeat[0]]].line}. Keep one row for each, if need "
            "be with where: {COLUMN: VALUE} beside file."
        )


def _cell(table: Columns, row: int, column: int, name: str) -> Cell:
    text, place = table.rows[row].cells[column], table.place(row, column)
    table.sheet.check_cell(text, name, table.rows[row].line, column)
    if is_word(text):
        return Cell(text, place)
    number = float(table.numbers.read([text], name, lambda _: place)[0])
    # As text, 40.000 gets the same doubt as in a config.
    return Cell(text if DOTTED_THOUSANDS.fullmatch(text) else number, place)
