"""Keys made from all that a value holds, for the cache and for sharing work.

Nothing lists what matters to a key, so nothing can be left out of one.
"""

import dataclasses
import hashlib
import uuid
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel

Function = TypeVar("Function", bound=Callable[..., Any])
_THIS_PROCESS = uuid.uuid4().hex
_NAMED_BY_ID: dict[int, object] = {}  # Kept alive, so that no other object takes over an id.


class Content:
    """An object that never changes. What it works out goes in cached properties."""

    @cached_property
    def digest(self) -> str:
        return digest_of(type(self), self._state())

    def _state(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }


def digest_of(*values: Any) -> str:
    """The same for equal values, whether a number is whole or not and however a dict is ordered."""
    digest = hashlib.sha256()
    for part in _parts(values):
        digest.update(part.encode(errors="backslashreplace") if isinstance(part, str) else part)
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[str | memoryview]:
    if isinstance(value, (np.generic, np.ndarray)) and not value.ndim:
        value = value.item()
    if value is None or isinstance(value, (str, Path)):
        yield f"{value!r},"
    elif isinstance(value, (int, float)):
        yield f"{float(value)!r},"
    elif isinstance(value, np.ndarray):
        yield f"{value.shape}"
        is_text = value.dtype.kind in "OU"
        yield repr(value.tolist()) if is_text else np.ascontiguousarray(value, float).ravel().data
    elif isinstance(value, Mapping):
        names = sorted(value)
        yield f"{{{names!r}"
        for name in names:
            yield from _parts(value[name])
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}:"
        if {*map(type, value)} <= {int, float}:
            yield np.array(value, float).data
        else:
            for item in value:
                yield from _parts(item)
    elif isinstance(value, type) and value.__module__.startswith("msyrun."):
        yield f"{value.__module__}.{value.__qualname__},"
    elif hasattr(type(value), "digest"):
        yield value.digest
    elif isinstance(value, BaseModel):
        yield from _parts((type(value), vars(value)))
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
        yield from _parts((type(value), fields))
    else:
        # Such as a class from outside the package, whose code may have changed by the next run.
        _NAMED_BY_ID[id(value)] = value
        yield f"{_THIS_PROCESS} {id(value)},"


def remembered(count: int) -> Callable[[Function], Function]:
    """Keeps a function's results for its last `count` arguments, by their content."""

    def decorate(function: Function) -> Function:
        kept: dict[str, tuple[Any]] = {}

        @wraps(function)
        def remembering(*arguments: Any) -> Any:
            if (found := kept.get(key := digest_of(*arguments))) is None:
                found = kept[key] = (function(*arguments),)
                for oldest in list(kept)[:-count]:
                    kept.pop(oldest, None)
            return found[0]

        return cast(Function, remembering)

    return decorate
