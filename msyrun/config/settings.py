"""A parameter's value, validated on its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter

from msyrun.config.entry import Entry
from msyrun.config.loading import Config, by_name, fleet_of, own_name
from msyrun.errors import notice, shorten, suggestion
from msyrun.experiments.base import Parameters
from msyrun.experiments.coast.fleets import FLEET_LEVERS, STOCK_LEVERS, FleetParameters
from msyrun.inputs.fields import ByPatch, NonNegative, Text
from msyrun.inputs.sources import CLOSURES, Closures, Column, LayerSource, names_a_layer
from msyrun.inputs.tables.cell_numbers import DOTTED_THOUSANDS, is_word


@dataclass(frozen=True)
class Setting:
    """A validated value. None leaves the parameter at its default."""

    entry: Entry
    value: Any


Settings = dict[str, Setting]
# These often run into thousands, and are seldom known to three decimals.
AMOUNTS = {
    *("landings", "price", "cost", "capacity", "unfished_recruits", "subdivision_cost", "K"),
    *("total_effort", "min_reserve_size", "max_reserve_size", "trials", "n_patches", "max_nodes"),
    "catch_limit",
}
_adapter = cache(TypeAdapter[Any])


@cache
def field_adapter(model: type[Parameters], name: str) -> TypeAdapter[Any]:
    field = model.model_fields[name]
    annotation: Any = Annotated[field.annotation, *field.metadata, None]
    return TypeAdapter(annotation)


@cache
def column_kinds(model: type[Parameters]) -> dict[str, ByPatch]:
    """The parameters that a table or a layer can supply."""
    return {
        name: mark
        for name, field in model.model_fields.items()
        for marks in (field.metadata, *map(get_args, get_args(field.annotation)))
        for mark in marks
        if isinstance(mark, ByPatch)
    }


def validated(config: Config, entry: Entry) -> Setting:
    fleet, name, value = fleet_of(entry.name), own_name(entry.name), entry.value
    model: Any = FleetParameters if fleet else config.experiment.parameters
    if name != entry.name and value is None:
        return Setting(entry, None)
    if name in AMOUNTS and isinstance(value, str) and DOTTED_THOUSANDS.fullmatch(value):
        config.store.once(_doubt_the_point, entry.where, entry.name, value)
    if name == "proposals" and value is not None:
        return Setting(entry, {n: _proposal(config, each) for n, each in _named(entry).items()})
    if value is not None and (name in CLOSURES or (name == "closed" and fleet)):
        return Setting(entry, entry.validated(_adapter(Closures)))
    if name in column_kinds(model) and names_a_layer(value):
        return Setting(entry, entry.validated(_adapter(LayerSource)))
    if name == "effort" and fleet and _names_a_column(value):
        return Setting(entry, entry.validated(_adapter(Column)))
    if name == "price" and config.stocks and not fleet:  # One stock among several may be unsold.
        return Setting(entry, entry.validated(_adapter(NonNegative)))
    return Setting(entry, entry.validated(field_adapter(model, name)))


def _names_a_column(value: Any) -> bool:
    return isinstance(value, Mapping) or (isinstance(value, str) and is_word(value))


def _named(proposals: Entry) -> dict[str, Entry]:
    names = proposals.validated(_adapter(dict[Text, Any]))
    return dict(zip(names, proposals.items().values(), strict=True))


def _levers(config: Config, proposal: Entry) -> dict[str, Entry]:
    """By their dotted names. A layer, a column or a list alone is what it newly closes."""
    if not isinstance(proposal.value, Mapping) or proposal.value.keys() & {"file", "column"}:
        return {"newly_closed": replace(proposal, name="newly_closed")}
    levers = (*FLEET_LEVERS, *STOCK_LEVERS, "release_mortality")
    for name, entry in proposal.items().items():
        if own_name(name) not in (*levers, "fleets", "stocks"):
            advice = suggestion(name, [*levers, "fleets", "stocks", "file", "column"])
            raise entry.error(f"a proposal has no lever {shorten(name)}. {advice}")
    named = by_name(config.model, proposal.items().values(), config.stocks)
    for name, entry in named.items():
        if own_name(name) not in (FLEET_LEVERS if fleet_of(name) else levers):
            raise entry.error(f"{name} is no lever, so a proposal cannot change it.")
    return named


def _proposal(config: Config, entry: Entry) -> dict[str, Any]:
    if entry.is_blank:
        raise entry.refusal("a proposal needs its closures, or its levers")
    return {name: validated(config, each).value for name, each in _levers(config, entry).items()}


def _doubt_the_point(where: str, name: str, text: str) -> None:
    notice(
        f"{where}: {name} is read as {float(text):g}, with a decimal point. If that point marks "
        f"thousands, write {text.replace('.', '')}."
    )
