"""The coasts of a group of rows: from the given habitat, or drawn until they can be fished."""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.experiments.base import Group
from msyrun.experiments.coast_parameters import CoastParameters
from msyrun.models.coast import Coast
from msyrun.models.dispersal import Connectivity, Dispersal, Kernel
from msyrun.models.habitat import autoregressive_habitat, draw_noise

MAX_DRAWS = 100


def habitats(group: Group[CoastParameters]) -> tuple[Array, Array]:
    """Rows × patches, and how often each row was redrawn: NaN if no draw was profitable."""
    p, size = group.parameters, group.parameters.size()
    if p.habitat is not None:
        return group.by_patch("habitat", size), np.zeros(len(group))
    habitat, redraws = np.zeros((len(group), size)), np.full(len(group), np.nan)
    waiting = np.arange(len(group))
    for attempt in range(MAX_DRAWS):
        rest = group.take(waiting)
        noise = draw_noise(size, rest.by_row("seed"), rest.trial, attempt)
        habitat[waiting] = autoregressive_habitat(noise, rest.by_row("phi1"), p.clip)
        pays = _pays_as_one_unit(rest, habitat[waiting])
        redraws[waiting[pays]] = attempt
        waiting = waiting[~pays]
        if not len(waiting):
            break
    return habitat, redraws


def coast_of(group: Group[CoastParameters], habitat: Array) -> Coast:
    p, life = group.parameters, group.parameters.life_history()
    dispersal: Dispersal = (
        Connectivity(p.connectivity.values) if p.connectivity else Kernel(p.dispersal_distance or 0)
    )
    if p.replacement_threshold is None:
        survival = group.by_row("settler_survival")
    else:
        distinct = habitat if p.habitat is None else habitat[:1]
        retention = np.array([dispersal.retention(row > 0) for row in distinct])
        eggs = life.per_recruit(np.zeros(1)).eggs
        survival = ratio(np.ones(1), group.by_row("replacement_threshold") * eggs * retention)
    return Coast(life, dispersal, group.by_patch("capacity", 1) * habitat, survival[:, None])


def _pays_as_one_unit(group: Group[CoastParameters], habitat: Array) -> Array:
    """Profit per unit of effort only falls as effort rises, so the least effort decides."""
    p, coast = group.parameters, coast_of(group, habitat)
    effort = (p.effort_step or 1e-9) * ~p.closed_patches()[None]
    each = coast.life_history.per_recruit(effort)
    catch = (each.catch * coast.recruits(coast.settlers(each.eggs))).sum(axis=1)
    cost = (group.by_patch("cost", p.size()) * effort).sum(axis=1)
    pays: Array = group.by_row("price") * catch > cost
    return pays
