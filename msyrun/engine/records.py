"""Results as plain JSON and raw numbers. Unlike a pickle, reading that back can run no code."""

import dataclasses
import sys
from typing import Any, BinaryIO

import numpy as np


def encoded(value: Any, numbers: BinaryIO) -> Any:
    """An outline of the value for JSON. Its arrays are written to `numbers`, in order."""
    kind = type(value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return {"texts": value.tolist()}
    if isinstance(value, np.ndarray):
        numbers.write(value.tobytes())
        return {"array": [value.dtype.str, value.shape, value.nbytes]}
    if isinstance(value, dict):
        return {"dict": {name: encoded(each, numbers) for name, each in value.items()}}
    if names := _fields(kind):
        fields = [encoded(getattr(value, name), numbers) for name in names]
        return {"record": [kind.__module__, kind.__name__, fields]}
    if isinstance(value, tuple):
        return [encoded(each, numbers) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def decoded(outline: Any, numbers: BinaryIO) -> Any:
    match outline:
        case {"texts": texts}:
            return np.array(texts, dtype=object)
        case {"array": [dtype, shape, size]}:
            return np.frombuffer(bytearray(numbers.read(size)), dtype).reshape(shape)
        case {"dict": items}:
            return {name: decoded(each, numbers) for name, each in items.items()}
        case {"record": [module, name, fields]} if _fields(vars(sys.modules[module])[name]):
            return vars(sys.modules[module])[name](*decoded(fields, numbers))
        case list():
            return tuple(decoded(each, numbers) for each in outline)
        case dict():
            raise ValueError("this is no record of msyrun's")
    return outline


def _fields(kind: Any) -> list[str]:
    """Those of the package's own dataclasses and named tuples, and of nothing else."""
    if not kind.__module__.startswith("msyrun."):
        return []
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(getattr(kind, "_fields", ()))
