"""The comparisons for fleets and levers: a path, a sweep, and how the time grows."""

import json
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import msyrun
from benchmarks import fisheries
from benchmarks.measure import command, require, show, sweep, timed
from benchmarks.numpy_peer import Peer
from msyrun.api import question
from msyrun.solvers.coast import today as fitting
from msyrun.solvers.coast.future import first_years
from msyrun.solvers.coast.today import Today

YEARS, SHARE = 50, 0.6


def _against_numpy(what: str, config: dict[str, Any]) -> float:
    """How many times faster the path is than the plain peer's, by the least of some turns each."""
    asked = question(config)
    today, package = Today.fitted(asked.fishery, asked.facts), asked.rules.package
    peer, times = Peer(today), []
    for _ in range(15):
        years, seconds = timed(first_years, today.start, asked.rules.fishers, package, YEARS)
        peers = [timed(peer.path, ~package.closed[0], SHARE, YEARS, each) for each in (False, True)]
        totals = years.by_fleet(), years.landings, years.stocks.eggs, years.stocks.biomass
        for own, _ in peers:
            agreed = [np.allclose(a[:, 0], b, rtol=1e-9) for a, b in zip(totals, own, strict=True)]
            require(agreed, "the accounts by year")
        times.append([seconds, *(theirs for _, theirs in peers)])
    ours, plain, factored = np.min(times, axis=0)
    print(
        f"  {what}: {1000 * ours:.0f} ms; plain NumPy takes {plain / ours:.1f} times as long, and "
        f"{factored / ours:.1f} times once it is factored by hand"
    )
    return plain / ours


def ports_path(folder: Path) -> None:
    """50 years of four ports under a closure and a fleet cut, against plain NumPy age by age."""
    proposal = fisheries.southern_reserves()["parameters"]["proposals"]["OpalA"]
    config = fisheries.southern_ports(newly_closed=proposal, fleet_share=SHARE)
    times = _against_numpy("one gear", config)
    show("faster", f"{times:.1f} times", "5", times >= 5)
    stocks = config["parameters"]["stocks"]
    for later, fleet in enumerate(config["parameters"]["fleets"].values()):
        ages = {
            name: np.arange(own["max_age"]) + 1 - own["legal_age"] for name, own in stocks.items()
        }
        fleet["selectivity"] = {n: (1 / (1 + np.exp(later - a))).tolist() for n, a in ages.items()}
    _against_numpy("four gears, each rising smoothly with age", config)


def lever_sweep(folder: Path) -> None:
    """30 packages of a fleet cut and a size limit for the four ports, each to its long run."""
    axes = {
        "fleet_share": np.linspace(0.1, 1, 10).tolist(),
        "stocks.KelpBass.new_legal_age": [6, 7, 8],
    }
    config = fisheries.southern_ports(cost_share=0.55) | {"sweep": axes}
    with mock.patch.object(fitting, "FleetsFitter", wraps=fitting.FleetsFitter) as fitter:
        results, seconds = timed(msyrun.run, config, jobs=1, cache=False)
    require(results["status"] == "ok", "a row failed")
    print(f"  {seconds:.1f} s")
    show("fits of today", str(fitter.call_count), "1", fitter.call_count == 1)


def ports_plan(folder: Path) -> None:
    """The whole plan for the four ports and six proposals."""
    proposals = fisheries.southern_reserves()["parameters"]["proposals"]
    (folder / "config.yaml").write_text(json.dumps(fisheries.southern_ports(proposals=proposals)))
    print(f"  {command(folder, 'plan', 'config.yaml', '--out', '.', '--jobs', '1')}")


def invented_ports(folder: Path, cells: int, fleets: int, years: int = YEARS) -> dict[str, Any]:
    """Fleets from ports along the middle of an archipelago, which are cut over five years."""
    from pyproj import Transformer

    config = fisheries.archipelago(folder, 2 * cells)
    side = 1000 * np.sqrt(2 * cells / 0.9)
    east, north = 3e5 + side * (np.arange(fleets) + 0.5) / fleets, np.full(fleets, 3.8e6 - side / 2)
    ports = zip(
        *Transformer.from_crs(32611, 4326, always_xy=True).transform(east, north), strict=True
    )
    named = {
        f"port {index}": {"port": {"lon": lon, "lat": lat}, "landings": 1000 * (3 + index % 3)}
        for index, (lon, lat) in enumerate(ports)
    }
    layers = {name: str(folder / f"{name}.tif") for name in ("habitat", "land")}
    today = {"depletion": 0.35, "cost_share": 0.6, "fished_area": "habitat", "home_range_km": 2}
    levers = {"fleet_share": SHARE, "phase_in": 5, "years": years}
    config["parameters"] |= layers | today | levers | {"fleets": named, "reach_km": side / 4000}
    return config


def fleets_growth(folder: Path) -> None:
    """A whole run, from the files to the long run, with ten times as much of each."""
    sizes = {"cells": 10_000, "fleets": 4, "years": YEARS}
    usual = sweep(folder, invented_ports(folder, **sizes), plot=False)
    print(f"  10,000 cells, 4 fleets and {YEARS} years: {usual}")
    for name, size in sizes.items():
        usage = sweep(folder, invented_ports(folder, **sizes | {name: 10 * size}), plot=False)
        times = usage.seconds / usual.seconds
        show(f"ten times the {name}", f"{usage}; {times:.1f} times as long", "12", times <= 12)
        if name == "cells":
            show("its memory", f"{usage.megabytes:.0f} MB", "2,000", usage.megabytes <= 2000)


LEVERS = [ports_path, lever_sweep, ports_plan, fleets_growth]
