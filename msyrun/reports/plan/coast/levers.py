"""A package's levers in words, but for the closures that hold for everyone."""

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import all_of, only_if, plural, shorten
from msyrun.models.package import Package
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, readable
from msyrun.reports.plan.coast.words import weight_unit

SAME_FLEET = 5e-4  # A smaller change in its size is not worth a word.


def resizing(what: str, share: float, phase_in: int = 1) -> str:
    """As in "cut the fleet by 20% over 5 years"."""
    over = only_if(phase_in > 1, f" over {plural(phase_in, 'year')}")
    return f"{'raise' if share > 1 else 'cut'} {what} by {percent(abs(share - 1))}{over}"


def sizes_by_fleet(planner: Planner, package: Package) -> list[str]:
    """Empty unless the fleets differ in their levers of size."""
    if package.fleet_share is None or package.phase_in is None:
        return []
    levers = np.broadcast_arrays(package.fleet_share[0], package.phase_in[0])
    if not any(map(np.ptp, levers)):
        return []
    alike: dict[tuple[float, int], list[str]] = {}
    for name, share, years in zip(planner.fishery.fleet_names, *levers, strict=True):
        alike.setdefault((share, years), []).append(shorten(name))
    return [resizing(all_of(names), *own) for own, names in alike.items() if own[0] != 1]


def other_levers(planner: Planner, package: Package) -> list[str]:
    """Reopenings, each fleet's own closures, and the limits on size and catch."""
    reopened = planner.habitat_share(planner.existing & ~package.closed[0])
    said = [f"reopen {percent(reopened)} of the habitat"] if reopened else []
    fleets: dict[str, list[str]] = {}
    before, after = planner.no_levers.shut_out[0], package.shut_out[0]
    for name, was, now in zip(planner.fishery.fleet_names, before, after, strict=False):
        changes = {"close": now & ~was & ~package.closed[0], "open": was & ~now & ~planner.existing}
        for verb, patches in changes.items():
            if share := planner.habitat_share(patches):
                fleets.setdefault(f"{verb} {percent(share)}", []).append(shorten(name))
    said += [f"{change} of the habitat to {all_of(names)}" for change, names in fleets.items()]
    stocks, members = planner.point.stock_names(), planner.point.populations()
    whose = [only_if(len(stocks) > 1, f" of {shorten(name)}") for name in stocks]
    for name, stock, age in zip(whose, members, package.legal_age, strict=False):
        length = only_if(np.isfinite(cm := stock.length_at(age)), f" ({cm:.3g} cm)")
        said += [f"set the legal age{name} to {age}{length}"] if age else []
    for name, limit in zip(whose, catch_limits(package, len(stocks)), strict=True):
        if len(limit := limit[limit < np.inf]):
            amounts = " and in the end ".join(dict.fromkeys(map(readable, limit[[0, -1]])))
            said.append(f"limit the catch{name} to {amounts} {weight_unit(planner)}".rstrip())
    return said


def catch_limits(package: Package, stocks: int) -> Array:
    """Stocks × years."""
    return np.full((stocks, 1), np.inf) if package.catch_limit is None else package.catch_limit[0].T
