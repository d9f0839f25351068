"""A validated config as numbered points, cut into batches.

The cuts depend only on the config, so any number of workers gives the same bytes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, TypeVar

import numpy as np

from msyrun.arrays import Array
from msyrun.config.dimensions import check_rows, dimensions_of
from msyrun.config.loading import Config
from msyrun.config.resolve import resolve
from msyrun.config.scenarios import scenarios_of
from msyrun.config.settings import Settings, validated
from msyrun.engine.batch import Batch
from msyrun.errors import notice
from msyrun.experiments.base import Group, Parameters, PatchParameters

# Later points would mostly repeat the notices of these.
MOST_NOTICED = 20
P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Task:
    """A batch, and the point (from 0) that each of its rows belongs to, group after group."""

    batch: Batch
    point: Array


class Study:
    """Creating one checks every point, so that bad input is refused before any work starts."""

    def __init__(self, config: Config, by_patch: bool = False) -> None:
        self.config, self.by_patch = config, by_patch
        self.fixed = {name: validated(config, entry) for name, entry in config.fixed.items()}
        self.dimensions, self.scenarios = dimensions_of(config), scenarios_of(config)
        self._axes = list(self.dimensions.values())
        self._shape = tuple(axis.length for axis in self._axes)
        self.points = math.prod(self._shape)
        # Points that differ only in vectorised numbers share a position in this smaller grid.
        self._kinds = tuple(1 if axis.vectorised else axis.length for axis in self._axes)
        self._parameters = lru_cache(maxsize=256)(self._resolve)
        check_rows(config, self._most_rows())

        self.rows, self.most_trials, self._batch_rows = 0, 0, 2**20
        self._columns: dict[str, dict[str, None]] = {t: {} for t in config.experiment.tables}
        self.result_names = self._columns["results"]
        self.places: dict[str, None] = {}  # Whichever of x and y any point has.
        self.defaults: dict[str, Any] = {}
        self.text_columns: set[str] = set()
        self._noticed: list[Parameters] = []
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
        return resolve(self.config, self._settings(position), self.scenarios)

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
            for table, names in self._columns.items():
                names |= dict.fromkeys(self.config.experiment.names(point, table))
            self.text_columns |= {n for n in self.config.varying if isinstance(point.cell(n), str)}
            self.places |= dict.fromkeys(name for name in "xy" if point.given(name))
            self._noticed += [point] if count < MOST_NOTICED else []
            unused = point.unused()
            ignored = {n: why for n, why in unused.items() if ignored is None or n in ignored}
            if not count:
                self.defaults = point.defaults()
            elif self.defaults:
                own = point.defaults()
                self.defaults = {
                    n: v for n, v in self.defaults.items() if n in own and np.array_equal(own[n], v)
                }
        self._ignored = ignored or {}

    def give_notices(self, in_a_plan: bool = False) -> None:
        texts = [text for point in self._noticed for text in point.notices()]
        texts += [
            t for point in self._noticed for t in point.notices_on_varying(self.config.varying)
        ]
        for text in dict.fromkeys(texts):
            notice(text)
        for name, reason in (self.first.unused(in_a_plan) if in_a_plan else self._ignored).items():
            if self.first.given(name):
                notice(f"{name} has no effect here, because {reason}.")

    @cached_property
    def details(self) -> dict[str, list[str]]:
        """The further tables to be written, with their results."""
        skipped = {"results"} if self.by_patch else {"results", "patches"}
        return {t: list(names) for t, names in self._columns.items() if names and t not in skipped}

    def tasks(self) -> Iterator[Task]:
        if 4 * self.most_trials <= max(4, self._batch_rows):
            step = self._batch_rows // max(1, self.most_trials)
            for first in range(0, self.points, step):
                yield self._task(np.arange(first, min(first + step, self.points)), slice(None))
            return
        # With many trials, a batch keeps to one point, so that other sweeps can reuse it.
        for point in range(self.points):
            [(parameters, _)] = self._by_kind(np.array([point]))
            count = parameters.trial_count() or 1
            for first in range(0, count, size := parameters.rows_per_batch()):
                yield self._task(np.array([point]), slice(first, first + size))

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

    def _task(self, points: Array, trials: slice) -> Task:
        groups, owners = [], []
        for parameters, alike in self._by_kind(points):
            numbers = np.array(range(1, (parameters.trial_count() or 1) + 1)[trials])
            owners.append(np.repeat(alike, len(numbers)))
            position = np.unravel_index(owners[-1], self._shape) if self._axes else ()
            vectorised = {
                name: values[index]
                for axis, index in zip(self._axes, position, strict=True)
                for name, values in axis.vectorised.items()
            }
            groups.append(Group(parameters, vectorised, np.tile(numbers, len(alike))))
        batch = Batch(self.config.experiment, groups, tuple(self.details), self.rows == 1)
        return Task(batch, np.concatenate(owners))
