"""The comparisons for choosing a package by its present value."""

import json
from pathlib import Path
from unittest import mock

import numpy as np

import msyrun
from benchmarks import fisheries
from benchmarks.annealing_peer import annealed_package
from benchmarks.enumeration import enumerated_best, seeded_job
from benchmarks.levers import invented_ports
from benchmarks.measure import columns, command, planner_of, released, show, sweep, timed
from msyrun.solvers.coast.future import first_years
from msyrun.solvers.coast.reserves import rectangles
from msyrun.solvers.coast.reserves.judge import BROKEN
from msyrun.solvers.coast.reserves.network import best_network
from msyrun.solvers.coast.reserves.paths import PathJudge
from msyrun.solvers.coast.today import Today

PEERS_TIME, FRESH_SEEDS = 10, range(1000, 1100)
PLAN = "plan", "config.yaml", "--out", "plan", "--jobs", "1"


def package_plan(folder: Path) -> None:
    """The whole plan for the four ports, against California's reserves in the last release."""
    old, california = released(folder), fisheries.southern_reserves()
    del california["parameters"]["goal"]
    (old / "config.yaml").write_text(json.dumps(california))
    (folder / "config.yaml").write_text(json.dumps(fisheries.southern_packages()))
    before, now = command(old, *PLAN), command(folder, *PLAN)
    [values] = columns(folder / "plan/choices.csv", "present_value")
    print(f"  {now}, against {before}. The plan is worth {values[-1] / values[0] - 1:+.2%}")
    times = now.seconds / before.seconds
    show("as long", f"{times:.2f} times", "2", times <= 2)


def package_annealing(folder: Path) -> None:
    """The four ports' best package, against annealing."""
    planner = planner_of(fisheries.southern_packages())
    fishery, rules = planner.fishery, planner.stated.given(effort=None)
    network, seconds = timed(best_network, fishery, rules)
    merit, moves = annealed_package(fishery, rules, PEERS_TIME * seconds)
    start, goal = Today(fishery, planner.before).start, rules.goal

    def worth(package: object) -> float:
        years = first_years(start, rules.fishers, package, goal.horizon.years)
        return goal.by_scenario(years, years, "profit").item()

    ours, usual = worth(network.package), worth(goal.no_levers)
    theirs = merit * PathJudge(fishery, rules).money
    found = f"{theirs / usual - 1:+.2%}" if merit > BROKEN else "none"
    figure = f"{ours / usual - 1:+.2%} in {seconds:.1f} s; {found} in {moves:,} moves"
    show("best", figure, "no better", theirs <= ours)


def package_seeds(folder: Path) -> None:
    """How far the four ports' best package varies among eight seeds."""
    config = fisheries.southern_packages() | {"sweep": {"seed": list(range(8))}}
    [usual] = msyrun.run(fisheries.southern_ports(), cache=False)["present_value"]
    gains = 100 * (np.array(msyrun.run(config, cache=False)["present_value"]) / usual - 1)
    figure = f"{gains.min():+.2f}% to {gains.max():+.2f}%"
    show("gain on carrying on", figure, "within 0.5 points", np.ptp(gains) < 0.5)


def package_map(folder: Path) -> None:
    """Ten reserves and the size of four fleets, on 2,000 cells and on 20,000."""
    usages = []
    for cells in 2_000, 20_000:
        config = invented_ports(folder, cells, fleets=4)
        config["parameters"] |= {"fleet_share": "best", "n_reserves": 10, "min_reserve": 0.2}
        config["parameters"] |= {"max_reserve_size": cells / 12, "min_reserve_width": 3}
        usages.append(sweep(folder, config, plot=False))
        print(f"  {cells:,} cells: {usages[-1]}")
    growth = usages[1].seconds / usages[0].seconds
    show("time for ten times as many", f"{growth:.1f} times", "15", growth <= 15)


def shortfall(seed: int) -> float:
    """Of the search on a small coast, as a share of the best. It may not try every network."""
    best = enumerated_best(config := seeded_job(seed))
    with mock.patch.object(rectangles, "MOST_NETWORKS", 0):
        try:
            [found] = msyrun.run(config, jobs=1, cache=False)["present_value"]
        except msyrun.InputError:  # No package keeps the rules.
            found = np.nan
    if np.isnan([best, found]).any():
        return 1.0 * (np.isnan(best) != np.isnan(found))
    return (best - found) / (abs(best) or 1)


def small_coasts(folder: Path) -> None:
    """The search against trying every package, on 100 seeded coasts that it was not tuned on."""
    short = np.array([shortfall(seed) for seed in FRESH_SEEDS])
    show("within 0.2%", str((short <= 2e-3).sum()), "95", (short <= 2e-3).sum() >= 95)
    show("shortfall", f"{short.min():.3%} to {short.max():.3%}", "1%", short.max() <= 0.01)


PACKAGES = [package_plan, package_annealing, package_seeds, package_map, small_coasts]
