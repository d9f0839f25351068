"""The coasts of a group of rows: from the given habitat, or drawn until they can be fished."""

from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.experiments.base import Group
from msyrun.experiments.coast_parameters import CoastParameters
from msyrun.models.coast import Coast, unfished_settlers
from msyrun.models.dispersal import Connectivity, Dispersal, Kernel
from msyrun.models.habitat import autoregressive_habitat, draw_noise

MAX_DRAWS = 100


@dataclass(frozen=True)
class Landscapes(Rows):
    """`settlers` are those without fishing. `redraws` is NaN where no draw was profitable."""

    habitat: Array
    coast: Coast
    settlers: Array
    redraws: Array


def landscapes(group: Group[CoastParameters]) -> Landscapes:
    found, waiting = _drawn(group, 0), np.arange(len(group))
    for attempt in range(1, MAX_DRAWS):
        waiting = waiting[np.isnan(found.redraws[waiting])]
        if not len(waiting):
            break
        found.put(waiting, _drawn(group.take(waiting), attempt))
    return found


def _drawn(group: Group[CoastParameters], attempt: int) -> Landscapes:
    p = group.parameters
    if p.habitat is None:
        noise = draw_noise(p.size(), group.by_row("seed"), group.trial, attempt)
        habitat = autoregressive_habitat(noise, group.by_row("phi1"), p.clip)
    else:
        habitat = group.by_patch("habitat", p.size())
    coast = _coast(group, habitat)
    settlers, redraws = unfished_settlers(coast), np.full(len(group), float(attempt))
    if p.habitat is None:
        redraws[~_pays_as_one_unit(group, coast, settlers)] = np.nan
    return Landscapes(habitat, coast, settlers, redraws)


def _coast(group: Group[CoastParameters], habitat: Array) -> Coast:
    p, life = group.parameters, group.parameters.life_history()
    dispersal: Dispersal = (
        Connectivity(p.connectivity.values) if p.connectivity else Kernel(p.dispersal_distance or 0)
    )
    if p.replacement_threshold is None:
        survival = group.by_row("settler_survival")
    else:
        distinct = habitat if p.habitat is None else habitat[:1]
        retention = np.array([dispersal.retention(row > 0) for row in distinct])
        eggs = life.unfished.eggs
        survival = ratio(np.ones(1), group.by_row("replacement_threshold") * eggs * retention)
    return Coast(life, dispersal, group.by_patch("capacity", 1) * habitat, survival[:, None])


def _pays_as_one_unit(group: Group[CoastParameters], coast: Coast, unfished: Array) -> Array:
    """Profit per unit of effort only falls as effort rises, so the least effort decides."""
    p = group.parameters
    effort = (p.effort_step or 1e-12) * ~p.closed_patches()[None]
    each = coast.life_history.per_recruit(effort)
    recruits = coast.recruits(coast.settlers(each.eggs, unfished) if p.effort_step else unfished)
    cost = np.vecdot(group.by_patch("cost", p.size()), effort)
    pays: Array = group.by_row("price") * np.vecdot(recruits, each.catch) > cost
    return pays
