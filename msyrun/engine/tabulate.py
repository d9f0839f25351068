"""A batch's results as rows of the output tables, in sweep order."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.engine.study import Study, Task
from msyrun.experiments.base import Group
from msyrun.experiments.experiment import Results
from msyrun.table import Table, constant, length, stack, take


@dataclass(frozen=True)
class ResultRows:
    """Rows of results.csv and further tables. `context` has the same rows' other parameters."""

    results: Table
    details: dict[str, Table]
    context: Table


def tabulate(study: Study, task: Task, results: Results, with_context: bool) -> ResultRows:
    groups, order = task.batch.groups, np.argsort(task.point, kind="stable")
    varying = {
        name: _column(groups, name, name in study.text_columns) for name in study.config.varying
    }
    point = {"point": task.point + 1}
    trial = (
        {"trial": np.concatenate([group.trial for group in groups])} if study.most_trials else {}
    )
    table = _with_results(point | varying | trial, results.columns, study.result_names)
    table["status"] = results.status
    table["message"] = results.message

    details = {
        name: _with_results(
            _detail(study, groups, name, point | trial), results.details[name], wanted
        )
        for name, wanted in study.details.items()
    }
    if len(groups) > 1:
        details = {n: take(t, np.argsort(t["point"], kind="stable")) for n, t in details.items()}

    context = {}
    for name, value in groups[0].parameters if with_context else ():
        is_one_value = value is not None and not isinstance(value, dict) and not np.ndim(value)
        if is_one_value and name not in varying:
            context[name] = _column(groups, name, isinstance(groups[0].parameters.cell(name), str))
    return ResultRows(take(table, order), details, take(context, order))


def _with_results(keys: Table, found: Table, names: Iterable[str]) -> Table:
    """A result that only other points have is blank."""
    blank = constant(np.nan, length(keys))
    return keys | {name: found.get(name, blank) for name in names}


def _detail(study: Study, groups: list[Group[Any]], table: str, keys: Table) -> Table:
    """What names the rows of a further table."""
    labels = [group.parameters.detail_labels(table) for group in groups]
    sizes = np.repeat([length(each) for each in labels], [len(group) for group in groups])
    tiled = [
        {name: np.tile(values, len(group)) for name, values in each.items()}
        for each, group in zip(labels, groups, strict=True)
    ]
    first = ("patch", *study.places) if table == "patches" else ()
    blanks = dict.fromkeys(first, constant(np.nan, sizes.sum()))
    return {name: np.repeat(values, sizes) for name, values in keys.items()} | blanks | stack(tiled)


def _column(groups: list[Group[Any]], name: str, is_text: bool) -> Array:
    parts = []
    for group in groups:
        value = group.parameters.cell(name)
        if value is None:
            value = "" if is_text else np.nan
        elif is_text and not isinstance(value, str):
            value = repr(value).removesuffix(".0")
        parts.append(
            group.vectorised[name] if name in group.vectorised else constant(value, len(group))
        )
    return np.concatenate(parts)
