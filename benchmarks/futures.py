"""The comparisons for good and bad years, and for starting from an assessment."""

import json
from pathlib import Path

import numpy as np
import yaml

import msyrun
from benchmarks import fisheries
from benchmarks.measure import ROOT, planner_of, require, show, sweep, timed
from msyrun.api import question
from msyrun.solvers.coast.chances import Noise, futures_of
from msyrun.solvers.coast.future import first_years
from msyrun.solvers.coast.today import Today

YEARS, FUTURES = 50, 200
DEADLINE = {"min_spawning": 0.4, "rebuild_by": 20, "recruitment_sigma": 0.6, "fleet_share": 0.6}


def ports_futures(folder: Path) -> None:
    """200 futures of one choice for the four ports, against single paths."""
    proposal = fisheries.southern_reserves()["parameters"]["proposals"]["OpalA"]
    asked = question(fisheries.southern_ports(newly_closed=proposal, fleet_share=0.6, phase_in=5))
    given = Today.fitted(asked.fishery, asked.facts).start, asked.rules.fishers, asked.rules.package
    calm, noise = (Noise((sigma,) * 4, (0.4,) * 4, 4, FUTURES, 0) for sigma in (0.0, 0.6))
    path, same = first_years(*given, YEARS), futures_of(*given, calm, YEARS, range(3))
    require(np.allclose(same.revenues, path.revenues, rtol=1e-5), "a future without noise")
    times = []
    for _ in range(3):
        single = np.median([timed(first_years, *given, YEARS)[1] for _ in range(30)])
        times.append((timed(futures_of, *given, noise, YEARS, range(FUTURES))[1], single))
    seconds, single = np.min(times, axis=0)
    paths = seconds / single
    show("as long as", f"{paths:.0f} paths; {seconds:.1f} s", "150", paths <= 150)


def futures_growth(folder: Path) -> None:
    """The futures of one of a plan's choices, by one job and by two; and ten times the futures."""
    for jobs in 1, 2:
        planner = planner_of(fisheries.southern_ports(**DEADLINE), jobs)
        planner.futures.under(planner.stated.fishers, planner.no_levers)  # A warm-up.
        _, seconds = timed(planner.futures.under, planner.stated.fishers, planner.stated.package)
        print(f"  with --jobs {jobs}: {seconds:.1f} s")
    few, many = (
        sweep(folder, fisheries.southern_ports(**DEADLINE, futures=count), plot=False)
        for count in (FUTURES, 10 * FUTURES)
    )
    print(f"  a sweep of {FUTURES} futures: {few}; of {10 * FUTURES:,}: {many}")


def forecasts(folder: Path) -> None:
    """How far the eggs end from each assessment's own forecast, under its catches."""
    for case in yaml.safe_load((ROOT / "tests/experiments/deciding.yaml").read_text()):
        if case["name"].endswith("its own forecast") or "unfished from" in case["name"]:
            text = json.dumps(case["config"]).replace('"data/', f'"{fisheries.data()}/')
            [found] = msyrun.run(json.loads(text), cache=False)["least_spawning_share"]
            excess = found / case["expect"]["least_spawning_share"] - 1
            print(f"  {case['name']}: {found:.4f}, or {excess:+.2%}")


FUTURES_AHEAD = [ports_futures, futures_growth, forecasts]
