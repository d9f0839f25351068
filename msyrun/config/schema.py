"""The JSON Schema of configs, for editors."""

import json
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from msyrun.config.axes import COLON_RANGE, Range, Sample, Span
from msyrun.config.settings import column_kinds, field_adapter
from msyrun.experiments.base import Parameters
from msyrun.experiments.coast.fleets import FleetParameters
from msyrun.experiments.registry import EXPERIMENTS
from msyrun.inputs.sources import CLOSURES, Closures, LayerSource

Schema = dict[str, Any]
OWN_NAME = r"^(stocks|fleets)\."


def schema_text() -> str:
    return json.dumps(_config_schema(), indent=1) + "\n"


def _config_schema() -> Schema:
    definitions: Schema = {
        form.__name__: _of(TypeAdapter(form), {}) for form in (Range, Span, LayerSource)
    }
    sample = _of(TypeAdapter(Sample), definitions)
    sample["properties"]["ranges"]["additionalProperties"] = {"$ref": "#/$defs/Span"}
    rules = []
    for model, experiment in EXPERIMENTS.items():
        definitions[model] = _parameters(experiment.parameters, definitions)
        values = {"$ref": f"#/$defs/{model}"}
        axes = {
            name: _axis(f"#/$defs/{model}/properties/{name}")
            for name in experiment.parameters.model_fields
        }
        sections = {"parameters": values, "sweep": _mapping(axes), "cases": {"items": values}}
        rules.append(
            {"if": {"properties": {"model": {"const": model}}}, "then": {"properties": sections}}
        )
    top = {
        "model": {"enum": list(EXPERIMENTS)},
        "parameters": {"type": "object", "description": "Fixed values"},
        "sweep": {"type": "object", "description": "Every combination, the first axis slowest"},
        "cases": {
            "type": "array",
            "description": "Values that go together, crossed with the sweep",
        },
        "sample": sample,
        "uncertainty": _mapping(
            {"sweep": {"type": "object"}, "cases": {"type": "array"}, "sample": sample}
        )
        | {"description": "Scenarios that one plan must serve"},
    }
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "msyrun config"}
    return head | _mapping(top) | {"required": ["model"], "allOf": rules, "$defs": definitions}


def _of(adapter: TypeAdapter[Any], definitions: Schema) -> Schema:
    schema = adapter.json_schema()
    definitions.update(schema.pop("$defs", {}))
    return schema


def _parameters(model: type[Parameters], definitions: Schema) -> Schema:
    properties = {}
    for name, field in model.model_fields.items():
        schema: Schema = _of(field_adapter(model, name), definitions) | {
            "description": field.description
        }
        if name in ("table", "ages", "land", "stock_table", "assessment"):
            schema["anyOf"].insert(
                0, {"type": ["string", "object"] if name == "ages" else "string"}
            )
        if name == "connectivity":
            schema["anyOf"].insert(0, {"const": "pool"})
        if name == "home_range":
            schema["anyOf"].insert(0, {"type": "number", "minimum": 0})
        if name in CLOSURES:
            schema["anyOf"] = [TypeAdapter(Closures).json_schema()]
        if name in column_kinds(model):
            schema["anyOf"] += [
                {"$ref": "#/$defs/LayerSource"},
                {"type": "string", "pattern": r"\.\w+$"},
            ]
        if field.default is not None:
            schema["default"] = np.asarray(field.default).item()
        properties[name] = schema
    if model.of_one_stock:
        own = {
            name: {"$ref": f"#/$defs/coast/properties/{name}"}
            for name in sorted(model.of_one_stock)
        }
        own["price"] = {"type": "number", "minimum": 0}  # type: ignore[dict-item]
        each = {"anyOf": [_mapping(own), {"type": "null"}]}
        properties["stocks"] = {"type": ["object", "array"], "additionalProperties": each}
        fleet = _parameters(FleetParameters, definitions)
        fleet["properties"] |= {"columns": {"type": "object"}, "effort": {}, "closed": {}}
        each = {"anyOf": [fleet, {"type": "null"}]}
        properties["fleets"]["anyOf"][0]["additionalProperties"] = each
    return _mapping(properties)


def _axis(reference: str) -> Schema:
    value = {"$ref": reference}
    ranges = [{"$ref": "#/$defs/Range"}, {"type": "string", "pattern": f"^{COLON_RANGE.pattern}$"}]
    return {"anyOf": [{"type": "array", "items": value, "minItems": 1}, *ranges, value]}


def _mapping(properties: Schema) -> Schema:
    dotted: Schema = {"patternProperties": {OWN_NAME: {}}} if "stocks" in properties else {}
    return {"type": "object", "properties": properties, "additionalProperties": False} | dotted
