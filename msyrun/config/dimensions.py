"""The lists of values that a config crosses: its cases, each sweep axis, and its sample."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from msyrun.arrays import Array
from msyrun.config.axes import Range, Span, latin_hypercube, read_axis
from msyrun.config.entry import Entry
from msyrun.config.loading import Config
from msyrun.config.settings import Settings, validated
from msyrun.inputs import limits


@dataclass(frozen=True)
class Dimension:
    """`at(i)` gives the settings at one position, and `stated` what to record of them all.

    If only vectorised numbers vary, they are also in `vectorised`, and position 0 can stand for all
    the others in checks.
    """

    length: int
    at: Callable[[int], Settings]
    stated: Any
    vectorised: dict[str, Array] = field(default_factory=dict)


def dimensions_of(config: Config) -> dict[str, Dimension]:
    """By the name of the axis or section, slowest first."""
    axes = {name: read_axis(entry) for name, entry in config.sweep.items()}
    check_rows(config, math.prod(lengths_of(config)))
    if "stock_table" in config.varying:
        raise config.root.error(
            "stock_table cannot vary. Put it under parameters, and vary a stock's own values, as "
            "in stocks.bass.price."
        )

    found = {}
    if config.cases:
        cases = [{n: validated(config, e) for n, e in case.items()} for case in config.cases]
        stated = [{name: setting.value for name, setting in case.items()} for case in cases]
        found["cases"] = Dimension(len(cases), cases.__getitem__, stated)
    for name, axis in axes.items():
        if isinstance(axis, Range):
            found[name] = _of_numbers(config, config.sweep, {name: axis.values()}, axis)
        else:
            found[name] = _of_entries(config, name, axis)
    if config.sample:
        spans = {name: entry.validated(TypeAdapter(Span)) for name, entry in config.ranges.items()}
        values = latin_hypercube(spans, config.sample.n, config.sample.seed)
        stated_sample = config.sample.model_copy(update={"ranges": spans})
        found["sample"] = _of_numbers(config, config.ranges, values, stated_sample)
    return found


def lengths_of(config: Config) -> list[int]:
    """Those of the dimensions, without building any."""
    axes = map(read_axis, config.sweep.values())
    lengths = [axis.count if isinstance(axis, Range) else len(axis) for axis in axes]
    return [*lengths, len(config.cases) or 1, config.sample.n if config.sample else 1]


def _vectorised(config: Config) -> frozenset[str]:
    """Nothing with stocks or scenarios, where a number may reach only some of them."""
    return (
        frozenset()
        if config.stocks or config.uncertainty
        else config.experiment.parameters.vectorised
    )


def check_rows(config: Config, rows: int) -> None:
    if rows > limits.ROWS:
        count = f"{rows:,}" if rows < 10**15 else f"about 1e{len(str(rows)) - 1}"
        raise config.root.error(
            f"the sweep has {count} rows, over the limit of {limits.ROWS // 10**6} million rows. "
            "Use fewer values or trials, or a sample."
        )


def _of_entries(config: Config, name: str, entries: list[Entry]) -> Dimension:
    settings = [validated(config, entry) for entry in entries]
    values = [setting.value for setting in settings]
    is_vectorised = name in _vectorised(config) and all(map(_is_number, values))
    vectorised = {name: np.array(values, dtype=float)} if is_vectorised else {}
    return Dimension(len(values), lambda index: {name: settings[index]}, values, vectorised)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) or (isinstance(value, np.ndarray) and not value.ndim)


def _of_numbers(
    config: Config, entries: dict[str, Entry], columns: dict[str, Array], stated: Any
) -> Dimension:
    def at(index: int) -> Settings:
        return {
            name: validated(config, replace(entries[name], value=float(values[index])))
            for name, values in columns.items()
        }

    # Every rule on a single number is a range, or asks for whole numbers.
    for values in columns.values():
        for telling in (values.argmin(), values.argmax(), (values % 1).argmax()):
            at(int(telling))
    is_vectorised = columns.keys() <= _vectorised(config)
    return Dimension(
        len(next(iter(columns.values()))), at, stated, columns if is_vectorised else {}
    )
