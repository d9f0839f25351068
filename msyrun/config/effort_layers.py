"""Today's effort on a map: from a layer, which may hold intensities or totals, or from a port."""

from collections.abc import Sequence

import numpy as np

from msyrun.arrays import Array
from msyrun.config.patch_inputs import Patches
from msyrun.config.settings import Setting, Settings
from msyrun.errors import notice

MOST_DISAGREEMENT, MOST_LEFT_OUT = 0.02, 0.05  # Shares of the fleet.
MOST_REACHES = 5  # From a port to its nearest ground, where under 1% of its effort is left.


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


def port_effort(
    port: Setting, reach: Setting | None, patches: Patches, ground: Array, whose: str
) -> Array:
    """exp(−distance/reach). Some of the `ground` that is fished must lie within reach."""
    if not (reach and reach.value):
        raise port.entry.error(f"the port of {whose} needs reach_km, as in reach_km: 60.")
    distance = patches.km_from(port.entry, port.value)
    if ground.any() and (nearest := distance[ground > 0].min()) > MOST_REACHES * reach.value:
        raise port.entry.error(
            f"the port of {whose} is {nearest:,.0f} km from the nearest open patch, far beyond its "
            f"reach_km of {reach.value:g}. Check lon and lat: west and south are negative."
        )
    return np.exp(-distance / reach.value)
