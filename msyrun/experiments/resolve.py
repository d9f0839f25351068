"""From entries to one point's checked parameters, with its table and matrices read in."""

from dataclasses import dataclass
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import TypeAdapter

from msyrun.errors import InputError, shorten, suggestion
from msyrun.experiments.base import Conflict, Parameters
from msyrun.experiments.config import Config, canonical_name
from msyrun.inputs.entry import Entry
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.matrices import MatrixSource


@dataclass(frozen=True)
class Setting:
    """A validated value. None leaves the parameter at its default."""

    entry: Entry
    value: Any


Settings = dict[str, Setting]
_ADAPTERS: dict[tuple[type[Parameters], str], TypeAdapter[Any]] = {}


def field_adapter(model: type[Parameters], name: str) -> TypeAdapter[Any]:
    if (model, name) not in _ADAPTERS:
        field = model.model_fields[name]
        annotation: Any = Annotated[field.annotation, *field.metadata, None]
        _ADAPTERS[model, name] = TypeAdapter(annotation)
    return _ADAPTERS[model, name]


def column_kinds(model: type[Parameters]) -> dict[str, ByPatch]:
    """The parameters that a table can supply."""
    return {
        name: mark
        for name, field in model.model_fields.items()
        for marks in (field.metadata, *map(get_args, get_args(field.annotation)))
        for mark in marks
        if isinstance(mark, ByPatch)
    }


def validated(config: Config, entry: Entry) -> Setting:
    return Setting(entry, entry.validated(field_adapter(config.experiment.parameters, entry.name)))


def resolve(config: Config, settings: Settings) -> Parameters:
    model: type[Parameters] = config.experiment.parameters
    settings = {name: setting for name, setting in settings.items() if setting.value is not None}
    if "table" in settings:
        settings |= _from_table(config, settings)
    elif "columns" in settings:
        raise settings["columns"].entry.error("columns needs a table. Add table: PATH.")
    for rivals in model.rivals:
        if len(both := [name for name in rivals if name in settings]) > 1:
            raise settings[both[1]].entry.error(
                f"{both[1]} and {both[0]} ({settings[both[0]].entry.where}) say the same thing "
                "in two ways. Keep one."
            )
    values = {name: setting.value for name, setting in settings.items()}
    for name, setting in settings.items():
        if isinstance(setting.value, MatrixSource):
            lengths = (len(v) for v in values.values() if np.ndim(v) == 1)
            size = next(lengths, values.get("n_patches"))
            values[name], labels = config.store.matrix(
                setting.entry, setting.value, values.get("patch"), size
            )
            values |= {} if labels is None else {"patch": labels}
    parameters = model.model_construct(set(values), **(model.implied(values) | values))
    try:
        parameters.check()
    except Conflict as conflict:
        raise _located(config, conflict, settings) from None
    return parameters


def _located(config: Config, conflict: Conflict, settings: Settings) -> InputError:
    entries = [settings[name].entry for name in conflict.names if name in settings]
    return (entries[0] if entries else config.root).error(str(conflict))


def _from_table(config: Config, settings: Settings) -> Settings:
    source, kinds = settings["table"].value, column_kinds(config.experiment.parameters)
    renamed: dict[str, str | None] = {}
    for written, header in settings["columns"].value.items() if "columns" in settings else ():
        name = canonical_name(config.model, written)
        if name is None or name not in kinds:
            raise settings["columns"].entry.error(
                f"columns maps parameters to headers, but {shorten(written)} is no parameter that "
                f"a table can supply. {suggestion(written, kinds)}"
            )
        renamed[name] = header
    chosen = config.overridden | {name for name in config.varying if name in settings}
    columns = config.store.columns(source, kinds, renamed | dict.fromkeys(chosen & kinds.keys()))
    for name in columns.keys() & settings.keys():
        raise settings[name].entry.error(
            f"{name} is also a column of {source.file}. Remove one, or ignore the column with "
            f"columns: {{{name}: null}}."
        )
    return {name: Setting(Entry(v, name, str(source.file)), v) for name, v in columns.items()}
