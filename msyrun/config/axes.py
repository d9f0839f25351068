"""The values along a sweep axis, and Latin hypercube samples."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, TypeAdapter, model_validator

from msyrun.arrays import Array
from msyrun.config.entry import Entry
from msyrun.inputs.fields import Count, FixedKeys, Number, Seed, Words, complaint, is_list

COLON_RANGE = re.compile(r"\s*(-?\d+\.?\d*)\s*:\s*(-?\d+\.?\d*)\s*")


class Span(FixedKeys):
    """The values between two ends.

    {from: 1, to: 100, scale: log}
    """

    start: Number = Field(alias="from")
    to: Number
    scale: Annotated[Literal["linear", "log"], Words("linear", "log")] = "linear"

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        if self.scale == "log" and min(self.start, self.to) <= 0:
            raise complaint("has scale: log, so from and to must both be more than 0.")
        return self

    def at(self, fraction: Array) -> Array:
        ends = np.array([self.start, self.to])
        if self.scale == "linear":
            return np.asarray(np.interp(fraction, [0, 1], ends))
        values: Array = 10 ** np.interp(fraction, [0, 1], np.log10(ends))
        return values.clip(ends.min(), ends.max())


class Range(Span):
    """Evenly spaced values, both ends included, given their number or their step.

    {from: 1, to: 50, step: 1}
    """

    num: Count | None = None
    step: Number | None = None

    @model_validator(mode="after")
    def _check_spacing(self) -> Self:
        if (self.num is None) == (self.step is None):
            raise complaint(f"needs either num or step, as in {self.example()}.")
        if self.step == 0:
            raise complaint("has step: 0, which never reaches its end. Give a larger step.")
        if self.step is not None and self.scale == "log":
            raise complaint("has scale: log, which needs num in place of step.")
        if self.step is not None and (self.to - self.start) * self.step < 0:
            raise complaint(f"has step: {self.step:g}, which leads away from to. Change its sign.")
        if self.num == 1 and self.start != self.to:
            raise complaint("has num: 1, which cannot include both ends. Give at least 2.")
        return self

    @property
    def count(self) -> int:
        if self.step is None:
            return self.num or 1
        steps = (_exact(self.to) - _exact(self.start)) / _exact(self.step)
        return math.floor(steps + Fraction(1, 10**10)) + 1

    def values(self) -> Array:
        """Each is the float nearest its decimal value: 0.15, not 0.15000000000000002."""
        index, gaps = np.arange(self.count), max(1, self.count - 1)
        if self.scale == "log":
            values = self.at(index / gaps)
            unit = 10 ** np.clip(13 - np.floor(np.log10(values)), 0, 22)
            rounded = np.round(values * unit) / unit
            values = np.where(np.abs(rounded - values) < 1e-13 * values, rounded, values)
            values[0], values[-1] = self.start, self.to
            return values
        start = _exact(self.start)
        step = (_exact(self.to) - start) / gaps if self.step is None else _exact(self.step)
        whole = math.lcm(start.denominator, step.denominator)
        if (1 + abs(start) + gaps * abs(step)) * whole < 2**53:
            return (int(start * whole) + index * int(step * whole)) / whole
        return np.linspace(self.start, float(start + step * (self.count - 1)), self.count)


class Sample(FixedKeys):
    """A Latin hypercube of n points.

    {n: 256, seed: 1, ranges: {m: {from: 1, to: 100, scale: log}}}
    """

    n: Count
    seed: Seed = 0
    ranges: dict[str, Any]


def _exact(number: float) -> Fraction:
    return Fraction(repr(number))


def read_axis(entry: Entry) -> Range | list[Entry]:
    """A range, or the entries that the axis lists. One value alone is a list of one."""
    value = entry.value
    if isinstance(value, str) and (ends := COLON_RANGE.fullmatch(value)):
        value = {"from": ends[1], "to": ends[2], "step": 1 - 2 * (float(ends[1]) > float(ends[2]))}
    if isinstance(value, Mapping) and value.keys() & {"from", "to", "num", "step"}:
        return replace(entry, value=value).validated(_RANGE)
    entries = entry.elements() if entry.is_blank or is_list(value) else [entry]
    if not entries:
        raise entry.error(f"the axis {entry.name} is empty. List its values, as in [1, 2].")
    return entries


def latin_hypercube(spans: dict[str, Span], count: int, seed: int) -> dict[str, Array]:
    """`count` values for each name, the same in whatever order the names come."""
    from scipy.stats import qmc

    fractions = qmc.LatinHypercube(len(spans), rng=seed).random(count)
    columns = dict(zip(sorted(spans), fractions.T, strict=True))
    return {name: span.at(columns[name]) for name, span in spans.items()}


_RANGE = TypeAdapter(Range)
