"""`stock_table`, as if each of its cells had been written under `stocks`."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import TypeAdapter

from msyrun.config.entry import Entry
from msyrun.errors import first_few, near_name, notice, shorten, suggestion
from msyrun.inputs.files import reading
from msyrun.inputs.maps.formats import is_layer_path
from msyrun.inputs.store import InputFiles, Reading
from msyrun.inputs.tables.labels import header_key
from msyrun.inputs.tables.stock_tables import StockTable, StockTableSource, read_stock_table
from msyrun.models.life_history import SPECIES

# A table of species often has these headers for words of its own, such as "rocky reef".
ONLY_IF: dict[str, Callable[[str], bool]] = {
    "habitat": is_layer_path,
    "region": is_layer_path,
    "species": lambda cell: header_key(cell) in SPECIES,
}


def tabled_stocks(
    entry: Entry, model: Any, named: Mapping[str, Entry], files: InputFiles
) -> dict[str, dict[str, Entry]]:
    """Each stock's entries by parameter, for those `named` under `stocks`, or else for all."""
    source = entry.validated(TypeAdapter(StockTableSource))
    own = [name for name in model.model_fields if name in model.of_one_stock - {"columns"}]
    for name in sorted((source.columns or {}).keys() - {"stock", *own}):
        raise entry.error(
            f"columns maps parameters to headers, but {shorten(name)} is no parameter of one "
            f"stock. {suggestion(name, ['stock', *own])}"
        )
    parameters = {name: ONLY_IF.get(name, bool) for name in own}
    with reading(source.file):
        table = read_stock_table(files.sheet(source.file, source), source, parameters, named)
    files.understood["stock_table"] = Reading(table.understood)
    for name in (name for name in named if name not in table.stocks):
        lacks = f"{source} has no row for the stock {shorten(name)}"
        if near_name(name, table.others, 0.8) or not named[name].items() or not table.stocks:
            advice = suggestion(name, table.others) if table.others else "Add one."
            raise named[name].error(f"{lacks}. {advice}")
        notice(f"{lacks}, which has only its values in the config.")
    _point_out_blanks(table, source, model, named)
    return {
        stock: {
            name: Entry(value, f"stocks.{stock}.{name}", place, folder=source.file.parent)
            for name, (value, place) in table.stocks.get(stock, {}).items()
        }
        for stock in named or table.stocks
    }


def _point_out_blanks(
    table: StockTable, source: StockTableSource, model: Any, named: Mapping[str, Entry]
) -> None:
    """Unless the stock says the same thing in another column, or in the config."""
    groups = [*model.alternatives, *((fact, *fitted) for fact, fitted in model.fits.items())]
    columns = dict.fromkeys(name for cells in table.stocks.values() for name in cells)
    blanks = []
    for stock, cells in table.stocks.items():
        given = {*cells, *(named[stock].items() if stock in named else ())}
        given |= {name for group in groups if given & set(group) for name in group}
        blanks += [f"{name} of {shorten(stock, 20)}" for name in columns if name not in given]
    if blanks:
        notice(f"{source}: blank, and so inherited or left to defaults: {first_few(blanks)}.")
