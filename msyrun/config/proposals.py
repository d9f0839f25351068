"""Closures as masks of the patches, and proposals as their levers."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.config.entry import Entry
from msyrun.config.loading import fleet_of, own_name, stock_of
from msyrun.config.patch_inputs import Patches
from msyrun.config.settings import Setting
from msyrun.errors import first_few, near_name, notice, shorten, suggestion
from msyrun.experiments.coast.choices import is_taken
from msyrun.experiments.coast.levers import Proposed
from msyrun.inputs.fields import FALSE, TRUE
from msyrun.inputs.sources import CLOSURES, Column, LayerSource
from msyrun.inputs.tables.labels import positions, row_numbers


def mask_of(entry: Entry, drawn: Any, patches: Patches, habitats: Sequence[Array]) -> Array:
    """From `Closures`, or from a column that has been read already."""
    if not (size := patches.size):
        raise entry.error(f"{entry.name} needs patches to close. Give habitat or a table.")
    if isinstance(drawn, LayerSource):
        return patches.closure(entry, drawn, habitats)
    if isinstance(drawn, Column):
        return patches.column(entry, drawn, "closed")
    if not isinstance(drawn, list):
        return np.broadcast_to(drawn, size)
    labels = row_numbers(size) if patches.labels is None else patches.labels.tolist()
    found, words = positions(drawn, labels), [each.casefold() for each in drawn]
    are_labels = min(found, default=0) >= 0 and len({*found}) == len(found)
    are_flags = set(words) <= TRUE | FALSE and not are_labels
    if are_flags and len(drawn) == size:
        return np.isin(words, list(TRUE))
    if unknown := [label for label, at in zip(drawn, found, strict=True) if at < 0]:
        if are_flags and len(drawn) > 1:
            raise entry.error(f"{entry.name} has {len(drawn):,} values, for {size:,} patches.")
        near = near_name(unknown[0], labels[:10_000])
        advice = f"Did you mean {near}?" if near else f"The patches are {first_few(labels)}."
        raise entry.error(f"{entry.name} names an unknown patch: {first_few(unknown)}. {advice}")
    return np.isin(np.arange(size), found)


def read_proposals(
    setting: Setting, patches: Patches, habitats: Sequence[Array], fleets: Collection[str]
) -> dict[str, Proposed]:
    proposals: dict[str, Proposed] = {}
    for (name, levers), written in zip(setting.value.items(), setting.entry.value, strict=True):
        entry = replace(setting.entry.part(written), name=f"the proposal {shorten(name)}")
        proposed = {}
        for lever, value in levers.items():
            if (fleet := fleet_of(lever)) and fleet not in fleets:
                advice = suggestion(fleet, fleets) if fleets else "The config has no fleets."
                raise entry.error(
                    f"{entry.name} names an unknown fleet: {shorten(fleet)}. {advice}"
                )
            if own_name(lever) in CLOSURES and value is not None:
                own = entry if len(levers) == 1 else replace(entry, name=f"{lever} in {entry.name}")
                value = mask_of(own, value, patches, habitats)
            proposed[own_name(lever), fleet or stock_of(lever)] = value
        proposals[_renamed(name, setting.value) if is_taken(name) else name] = proposed
    return proposals


def _renamed(name: str, others: Collection[str]) -> str:
    new = f"proposal {name}"
    while new in others:
        new += "'"
    notice(f"The proposal {shorten(name)} is called {shorten(new)}, since a plan uses that name.")
    return new
