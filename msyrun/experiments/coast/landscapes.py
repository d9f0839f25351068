"""The stocks of a group of rows, on the given habitat or on one drawn until it can be fished."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from msyrun.arrays import Array, Rows, ratio
from msyrun.experiments.base import Group, one_row
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.life import threshold_of
from msyrun.inputs.matrices.matrix import Matrix
from msyrun.models.coast import Coast
from msyrun.models.community import Community, by_scenario
from msyrun.models.dispersal import Connectivity, Dispersal, Kernel, Regions, walking
from msyrun.models.habitat import autoregressive_habitat, draw_noise
from msyrun.models.per_recruit import Catchable

MAX_DRAWS = 100
LEAST_THRESHOLD = 1e-10  # For a steepness of 1, at which settler survival would be infinite.
LEAST_EFFORT = 1e-12  # Stands for F → 0.
OF_A_LANDSCAPE = sorted(
    CoastParameters.of_one_stock - {"min_biomass"} | {"cost", "closed", "effort_step", "n_patches"}
)
MOST_KEPT, KEPT_BATCHES = 2**15, 24  # Patches in a batch, which then takes about 1 MB.
_KEPT: dict[bytes, "Landscapes"] = {}
_UNFISHED: dict[object, Array] = {}
# So that what is worked out about a matrix lasts as long as it does.
_CONNECTIVITIES: WeakKeyDictionary[Matrix, Connectivity] = WeakKeyDictionary()


@dataclass(frozen=True)
class Landscapes(Rows):
    """`habitat`, `settlers` (unfished) and `price` are by population, as in a `Community`.

    `cost` and `probability` are by scenario. `redraws` is NaN where no draw was profitable.
    """

    habitat: Array
    community: Community
    settlers: Array
    price: Array
    cost: Array
    probability: Array
    redraws: Array

    @property
    def stocks(self) -> int:
        return int(self.price.shape[1] // self.cost.shape[1])

    def mean(self, by_population: Array) -> Array:
        """Summed over the stocks and averaged over the scenarios."""
        totals = by_scenario(by_population, self.cost.shape[1])
        return self.expected(totals)

    def expected(self, by_each_scenario: Array) -> Array:
        if by_each_scenario.shape[1] == 1:
            return by_each_scenario[:, 0]
        expected: Array = (self.probability[..., None] * by_each_scenario).sum(axis=1)
        return expected

    def habitat_shares(self) -> Array:
        """Each patch's share of each population's habitat, averaged over them."""
        shares = self.mean(ratio(self.habitat, self.habitat.sum(axis=2, keepdims=True)))
        return ratio(shares, shares.sum(axis=1, keepdims=True))


def habitats_of(point: CoastParameters, redraws: int) -> list[Array]:
    """Each population's habitat by patch, whether it is given or generated."""
    return [_habitat(member, redraws)[0] for member in populations(one_row(point))]


def populations(group: Group[CoastParameters]) -> Iterator[Group[CoastParameters]]:
    """The same rows for each stock in each scenario."""
    return (replace(group, parameters=each) for each in group.parameters.populations())


def landscapes(group: Group[CoastParameters]) -> Landscapes:
    """A sweep over the management meets the same generated landscapes again, so those are kept."""
    p = group.parameters
    if (
        not p.is_generated
        or p.derived.scenarios
        or p.connectivity
        or p.size() * len(group) > MOST_KEPT
    ):
        return _redrawn(group)
    values = {name: getattr(p, name) for name in OF_A_LANDSCAPE} | group.vectorised
    key = pickle.dumps([values, p.size(), group.trial])
    if key not in _KEPT:
        if len(_KEPT) >= KEPT_BATCHES:
            _KEPT.clear()
        found = _KEPT[key] = _redrawn(group)
        for shared in found.habitat, found.settlers, found.community.capacity, found.cost:
            shared.flags.writeable = False
    return _KEPT[key]


def _redrawn(group: Group[CoastParameters]) -> Landscapes:
    found, waiting = _drawn(group, 0), np.arange(len(group))
    for attempt in range(1, MAX_DRAWS):
        waiting = waiting[np.isnan(found.redraws[waiting])]
        if not len(waiting):
            break
        fresh = _drawn(group.take(waiting), attempt)
        # Dispersal may follow the habitat, and then a group has one row.
        if len(waiting) == len(group):
            found = fresh
        else:
            found.put(waiting, fresh)
    return found


def _drawn(group: Group[CoastParameters], attempt: int) -> Landscapes:
    p, members = group.parameters, list(populations(group))
    habitats = [_habitat(member, attempt) for member in members]
    dispersals: dict[object, Dispersal] = {}
    community = Community.of(
        [_coast(*each, dispersals) for each in zip(members, habitats, strict=True)]
    )
    settlers = _unfished_settlers(p, community)
    for index, member in enumerate(members):
        if member.parameters.unfished_recruits is not None:
            # Scaling every capacity scales the equilibrium alike.
            total = community.coast(index).recruits(settlers[:, index]).sum(axis=1)
            factor = np.where(total > 0, ratio(member.by_row("unfished_recruits"), total), 1)
            community.capacity[:, index] *= factor[:, None]
            settlers[:, index] *= factor[:, None]
    scenarios = p.scenarios()
    firsts = members[:: len(members) // len(scenarios)]
    found = Landscapes(
        habitat=np.stack(habitats, axis=1),
        community=community,
        settlers=settlers,
        price=np.stack([member.by_patch("price", 1) for member in members], axis=1),
        cost=np.stack([member.by_patch("cost", p.size()) for member in firsts], axis=1),
        probability=np.tile([scenario.probability for scenario in scenarios], (len(group), 1)),
        redraws=np.full(len(group), float(attempt)),
    )
    if p.is_generated:
        found.redraws[~_pays_as_one_unit(p, found)] = np.nan
    return found


def _unfished_settlers(p: CoastParameters, community: Community) -> Array:
    """Under a large matrix they are dear, and all of a plan's comparisons have the same."""
    if not p.waits_on_memory() or p.region is not None or p.derived.scenarios:
        return community.unfished_settlers()
    assert isinstance(p.connectivity, Matrix)
    eggs = community.coast(0).life_history.unfished.eggs
    key = (
        p.connectivity.digest,
        *(a.tobytes() for a in (eggs, community.survival, community.capacity)),
    )
    if (settlers := _UNFISHED.get(key)) is None:
        _UNFISHED.clear()
        settlers = _UNFISHED[key] = community.unfished_settlers()
    return settlers.copy()


def _habitat(group: Group[CoastParameters], attempt: int) -> Array:
    p = group.parameters
    if p.habitat is not None:
        return group.by_patch("habitat", p.size())
    noise = draw_noise(p.size(), group.by_row("seed"), group.trial, attempt)
    return autoregressive_habitat(noise, group.by_row("phi1"), p.clip)


def _coast(group: Group[CoastParameters], habitat: Array, known: dict[object, Dispersal]) -> Coast:
    p, life = group.parameters, group.parameters.life_history()
    follows = (id(p.region), habitat[0].tobytes()) if p.settles_by_habitat else None
    key = p.connectivity, p.dispersal_distance, p.dispersal_km, follows
    if key not in known:
        known[key] = _dispersal(p, habitat[0])
    if (threshold := threshold_of(group)) is None:
        survival = group.by_row("settler_survival")
    else:
        distinct = habitat if p.habitat is None else habitat[:1]
        retention = np.array([known[key].retention(row > 0) for row in distinct])
        needed = np.maximum(threshold, LEAST_THRESHOLD) * life.unfished.eggs * retention
        survival = ratio(np.ones(1), needed)
    fished = life if p.catchability == 1 else Catchable(life, p.catchability)
    return Coast(fished, known[key], group.by_patch("capacity", 1) * habitat, survival[:, None])


def _dispersal(p: CoastParameters, habitat: Array) -> Dispersal:
    if p.dispersal_km is not None and p.derived.sea:
        return walking(p.derived.sea, p.dispersal_km)
    if not isinstance(matrix := p.connectivity, Matrix):
        return Regions.pool(habitat) if matrix else Kernel(p.dispersal_distance or 0)
    between = _CONNECTIVITIES.setdefault(matrix, Connectivity(matrix.values))
    if p.region is None:
        return between
    return Regions.by_habitat(between, np.broadcast_to(p.region, len(habitat)), habitat)


def _pays_as_one_unit(p: CoastParameters, found: Landscapes) -> Array:
    """Profit per unit of effort only falls as effort rises, so the least effort decides."""
    community, is_open = found.community, ~p.closed_patches()
    each = community.lives.per_recruit((p.effort_step or LEAST_EFFORT) * is_open[None, None])
    settlers = community.settlers(each.eggs, found.settlers) if p.effort_step else found.settlers
    revenue = found.price * np.vecdot(community.recruits(settlers), each.catch)[..., None]
    cost = (found.cost @ is_open)[..., None] * (p.effort_step or LEAST_EFFORT)
    pays: Array = (found.mean(revenue) > found.expected(cost))[:, 0]
    return pays
