"""A batch's results as rows of the output tables, in sweep order."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.experiments.base import Group, Results
from msyrun.experiments.batch import patch_count
from msyrun.experiments.study import Part, Study, cell
from msyrun.table import Table, constant, pick, stack, take


@dataclass(frozen=True)
class Chunk:
    """Rows of results.csv and patches.csv. `context` has the same rows' other parameters."""

    results: Table
    patches: Table
    context: Table


def tabulate(study: Study, part: Part, results: Results, with_context: bool) -> Chunk:
    groups, order = part.batch.groups, np.argsort(part.point, kind="stable")
    varying = {
        name: _column(groups, name, name in study.text_columns) for name in study.config.varying
    }
    point = {"point": part.point + 1}
    trial = (
        {"trial": np.concatenate([group.trial for group in groups])} if study.most_trials else {}
    )
    blank = constant(np.nan, len(order))
    table = point | varying | trial
    table |= {name: results.columns.get(name, blank) for name in study.result_names}
    table["status"] = np.array(["ok", "failed"], dtype=object)[
        results.columns["failed"].astype(int)
    ]
    table["message"] = results.message

    patches: Table = {}
    if study.by_patch:
        sizes = np.concatenate([constant(patch_count(group), len(group)) for group in groups])
        described = [
            {name: np.tile(v, len(group)) for name, v in group.parameters.patch_columns().items()}
            for group in groups
        ]
        patches = {name: np.repeat(values, sizes) for name, values in (point | trial).items()}
        places = dict.fromkeys(study.places, constant(np.nan, sizes.sum()))
        patches |= {"patch": blank} | places | stack(described)
        patches |= pick(results.by_patch, study.config.experiment.by_patch)
        if len(groups) > 1:
            patches = take(patches, np.argsort(patches["point"], kind="stable"))

    context = {}
    for name, value in groups[0].parameters if with_context else ():
        if name not in varying and value is not None and not np.ndim(value):
            context[name] = _column(groups, name, isinstance(cell(groups[0].parameters, name), str))
    return Chunk(take(table, order), patches, take(context, order))


def _column(groups: list[Group[Any]], name: str, is_text: bool) -> Array:
    parts = []
    for group in groups:
        value = cell(group.parameters, name)
        if value is None:
            value = "" if is_text else np.nan
        elif is_text and not isinstance(value, str):
            value = repr(value).removesuffix(".0")
        parts.append(group.free[name] if name in group.free else constant(value, len(group)))
    return np.concatenate(parts)
