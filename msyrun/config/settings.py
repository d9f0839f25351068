"""A parameter's value, validated on its own."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter

from msyrun.config.entry import Entry
from msyrun.config.loading import Config, own_name
from msyrun.errors import notice
from msyrun.experiments.base import Parameters
from msyrun.inputs.fields import ByPatch, NonNegative
from msyrun.inputs.sources import LayerSource, names_a_layer
from msyrun.inputs.tables.cell_numbers import DOTTED_THOUSANDS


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
    model: Any = config.experiment.parameters
    name, value = own_name(entry.name), entry.value
    if name != entry.name and value is None:
        return Setting(entry, None)
    if name in AMOUNTS and isinstance(value, str) and DOTTED_THOUSANDS.fullmatch(value):
        config.store.once(_doubt_the_point, entry.where, entry.name, value)
    if name in column_kinds(model) and names_a_layer(value):
        return Setting(entry, entry.validated(_adapter(LayerSource)))
    if name == "price" and config.stocks:  # One stock among several may be unsold.
        return Setting(entry, entry.validated(_adapter(NonNegative)))
    return Setting(entry, entry.validated(field_adapter(model, name)))


def _doubt_the_point(where: str, name: str, text: str) -> None:
    notice(
        f"{where}: {name} is read as {float(text):g}, with a decimal point. If that point marks "
        f"thousands, write {text.replace('.', '')}."
    )
