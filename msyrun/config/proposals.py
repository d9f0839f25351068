"""Drawn sets of closures, as a mask of the patches for each."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from msyrun.arrays import Array
from msyrun.config.patch_inputs import Patches
from msyrun.config.settings import Setting
from msyrun.errors import first_few, near_name, notice, shorten
from msyrun.experiments.coast.choices import is_taken
from msyrun.inputs.sources import Column, LayerSource
from msyrun.inputs.tables.labels import positions, row_numbers


def read_proposals(
    setting: Setting, patches: Patches, size: int, habitats: Sequence[Array]
) -> dict[str, Array]:
    masks = {}
    for (name, drawn), written in zip(setting.value.items(), setting.entry.value, strict=True):
        entry = replace(setting.entry.part(written), name=f"the proposal {shorten(name)}")
        if is_taken(name):
            name = _renamed(name, setting.value)
        if isinstance(drawn, LayerSource):
            masks[name] = patches.closure(entry, drawn, habitats)
        elif isinstance(drawn, Column):
            masks[name] = patches.flags(entry, drawn)
        else:
            labels = row_numbers(size) if patches.labels is None else patches.labels.tolist()
            found = positions(drawn, labels)
            if unknown := [label for label, at in zip(drawn, found, strict=True) if at < 0]:
                near = near_name(unknown[0], labels[:10_000])
                advice = (
                    f"Did you mean {near}?" if near else f"The patches are {first_few(labels)}."
                )
                raise entry.error(
                    f"{entry.name} names an unknown patch: {first_few(unknown)}. {advice}"
                )
            masks[name] = np.isin(np.arange(size), found)
    return masks


def _renamed(name: str, others: Collection[str]) -> str:
    new = f"proposal {name}"
    while new in others:
        new += "'"
    notice(f"The proposal {shorten(name)} is called {shorten(new)}, since a plan uses that name.")
    return new
