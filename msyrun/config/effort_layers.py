"""Today's effort from a layer, which may hold intensities or totals."""

from collections.abc import Sequence

import numpy as np

from msyrun.arrays import Array
from msyrun.config.patch_inputs import Patches
from msyrun.config.settings import Setting, Settings
from msyrun.errors import notice

MOST_DISAGREEMENT, MOST_LEFT_OUT = 0.02, 0.05  # Shares of the fleet.


def fished_ground(settings: Settings, habitats: Sequence[Array], size: int) -> Array:
    """The fished area of each open patch. `habitats` are the stocks', in the first scenario."""
    area = settings["fished_area"].value if "fished_area" in settings else 1.0
    if isinstance(area, str):
        area = np.mean([np.broadcast_to(each, size) for each in habitats or [np.ones(1)]], axis=0)
    is_closed = settings["closed"].value if "closed" in settings else False
    return np.where(is_closed, 0.0, np.broadcast_to(area, size))


def read_effort(setting: Setting, patches: Patches, ground: Array, is_pattern: bool) -> Array:
    """For each unit of fished area. Totals are likely only if it `is_pattern`, in any unit."""
    entry, source = setting.entry, setting.value
    parts = patches.parts(entry, source)
    if source.totals:
        effort = parts.shared(ground)
        if (left_out := parts.whole - effort @ ground) > MOST_LEFT_OUT * parts.whole:
            notice(
                f"{source}: {left_out / parts.whole:.0%} of its {entry.name} lies where no open "
                "patch is fished, and is left out."
            )
        return effort
    moved = parts.disagreement(ground) if is_pattern and source.totals is None else 0
    if moved > MOST_DISAGREEMENT:
        raise entry.error(
            f"{source} is coarser than the patches, and {moved:.0%} of the fleet would lie "
            f"elsewhere if it holds totals. Add totals: true beside file if it does, as with hours "
            "in each cell; or totals: false if it holds intensities, such as hours for each km²."
        )
    return parts.value
