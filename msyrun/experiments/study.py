"""A validated config as numbered points, cut into batches.

The cuts depend only on the config, so any number of workers gives the same bytes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import notice
from msyrun.experiments.base import Group, P, Parameters, PatchParameters
from msyrun.experiments.batch import Batch
from msyrun.experiments.config import Config
from msyrun.experiments.dimensions import check_rows, dimensions_of
from msyrun.experiments.resolve import Settings, resolve, validated


@dataclass(frozen=True)
class Part:
    """A batch, and the point (from 0) that each of its rows belongs to, group after group."""

    batch: Batch
    point: Array


class Study:
    """Creating one checks every point, so that bad input is refused before any work starts."""

    def __init__(self, config: Config, by_patch: bool = False) -> None:
        self.config, self.by_patch = config, by_patch
        self.fixed = {name: validated(config, entry) for name, entry in config.parameters.items()}
        self.dimensions = dimensions_of(config)
        self._axes = list(self.dimensions.values())
        self._shape = tuple(axis.length for axis in self._axes)
        self.points = math.prod(self._shape)
        # Points that differ only in free numbers share a position in this smaller grid.
        self._kinds = tuple(1 if axis.free else axis.length for axis in self._axes)
        self._parameters = lru_cache(maxsize=256)(self._resolve)
        check_rows(config, self._most_rows())

        self.rows, self.most_trials, self._batch_rows = 0, 0, 2**20
        self.result_names: dict[str, None] = {}
        self.places: dict[str, None] = {}  # Whichever of x and y any point has.
        self.defaults: dict[str, Any] = {}
        self.text_columns: set[str] = set()
        self._survey()
        if by_patch and not issubclass(config.experiment.parameters, PatchParameters):
            raise config.root.error(f"the {config.model} model has no patches to list.")

    @property
    def first(self) -> Parameters:
        """The parameters of the first point."""
        return self._parameters((0,) * len(self._axes))

    def first_as(self, model: type[P]) -> P:
        """`first`, for code that knows the model."""
        assert isinstance(self.first, model)
        return self.first

    def _settings(self, position: tuple[int, ...]) -> Settings:
        settings = dict(self.fixed)
        for axis, index in zip(self._axes, position, strict=True):
            settings |= axis.at(index)
        return settings

    def _resolve(self, position: tuple[int, ...]) -> Parameters:
        return resolve(self.config, self._settings(position))

    def _most_rows(self) -> int:
        """The count of rows from the settings alone, which is quick."""
        trials = self.fixed["trials"].value if "trials" in self.fixed else 1
        for name, axis in self.dimensions.items():
            if name == "trials" or (name == "cases" and "trials" in self.config.varying):
                total = 0
                for index in range(axis.length):
                    setting = axis.at(index).get("trials")
                    total += setting.value if setting else trials
                    check_rows(self.config, total)
                if name == "trials" or "trials" not in self.config.sweep:
                    return self.points // axis.length * total
        return int(self.points * trials)

    def _survey(self) -> None:
        ignored: dict[str, str] | None = None
        for count, position in enumerate(product(*map(range, self._kinds))):
            point = self._parameters(position)
            self.rows += (point.trial_count() or 1) * self.points // math.prod(self._kinds)
            self.most_trials = max(self.most_trials, point.trial_count() or 0)
            self._batch_rows = min(self._batch_rows, point.rows_per_batch())
            self.result_names |= dict.fromkeys(point.result_names())
            self.text_columns |= {n for n in self.config.varying if isinstance(cell(point, n), str)}
            self.places |= dict.fromkeys(name for name in "xy" if point.given(name))
            unused = point.unused()
            ignored = {n: why for n, why in unused.items() if ignored is None or n in ignored}
            if not count:
                self.defaults = {n: v for n, v in point if v is not None}
            self.defaults = {
                name: value
                for name, value in self.defaults.items()
                if not (point.given(name) or name in unused)
                and np.array_equal(getattr(point, name), value)
            }
        self._ignored = ignored or {}

    def point_out_unused(self) -> None:
        for name, reason in self._ignored.items():
            if self.first.given(name):
                notice(f"{name} has no effect here, because {reason}.")

    def parts(self) -> Iterator[Part]:
        if 4 * self.most_trials <= max(4, self._batch_rows):
            step = self._batch_rows // max(1, self.most_trials)
            for first in range(0, self.points, step):
                yield self._part(np.arange(first, min(first + step, self.points)), slice(None))
            return
        # With many trials, a batch keeps to one point, so that other sweeps can reuse it.
        for point in range(self.points):
            [(parameters, _)] = self._by_kind(np.array([point]))
            count = parameters.trial_count() or 1
            for first in range(0, count, size := parameters.rows_per_batch()):
                yield self._part(np.array([point]), slice(first, first + size))

    def _by_kind(self, points: Array) -> Iterator[tuple[Parameters, Array]]:
        if not self._axes:
            yield self.first, points
            return
        position = np.unravel_index(points, self._shape)
        kind = np.ravel_multi_index(position, self._kinds, mode="clip")
        order = np.argsort(kind, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1):
            shared = tuple(map(int, np.unravel_index(kind[rows[0]], self._kinds)))
            yield self._parameters(shared), points[rows]

    def _part(self, points: Array, trials: slice) -> Part:
        groups, owners = [], []
        for parameters, alike in self._by_kind(points):
            numbers = np.array(range(1, (parameters.trial_count() or 1) + 1)[trials])
            owners.append(np.repeat(alike, len(numbers)))
            position = np.unravel_index(owners[-1], self._shape) if self._axes else ()
            free = {
                name: values[index]
                for axis, index in zip(self._axes, position, strict=True)
                for name, values in axis.free.items()
            }
            groups.append(Group(parameters, free, np.tile(numbers, len(alike))))
        return Part(Batch(self.config.model, groups, self.by_patch), np.concatenate(owners))


def cell(parameters: Parameters, name: str) -> float | str | None:
    """A parameter's value as one cell of a table."""
    value = getattr(parameters, name)
    if isinstance(value, np.ndarray):
        value = value.tolist() if value.size <= 200 else f"{value.size:,} values"
    if isinstance(value, list):
        items = (
            str(item).removesuffix(".0") if isinstance(item, float) else item for item in value
        )
        return f"[{', '.join(map(str, items))}]"
    if isinstance(value, int | float):
        return value
    return None if value is None else str(value)
