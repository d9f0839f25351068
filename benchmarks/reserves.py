"""The comparisons for drawn reserves."""

import json
from pathlib import Path

import msyrun
from benchmarks import fisheries
from benchmarks.annealing_peer import annealed_network
from benchmarks.measure import columns, command, planner_of, require, show, sweep, timed
from msyrun.models.fishers import MOBILE
from msyrun.planning.networks import rivals_rules
from msyrun.solvers.coast.reserves.judge import BROKEN
from msyrun.solvers.coast.reserves.network import best_network
from msyrun.solvers.coast.reserves.steady import FINE, SteadyJudge

PEERS_TIME = 20


def annealing(folder: Path) -> None:
    """California's best network, and the rival to ExtC, against annealing."""
    planner = planner_of(fisheries.southern_reserves())
    fishery, own = planner.fishery, planner.stated.given(effort=None)
    [proposal] = planner.solved("", {"": planner.proposal("ExtC", MOBILE)}).values()
    for name, rules in ("best", own), ("rival", rivals_rules(planner, own, "ExtC", proposal)):
        network, seconds = timed(best_network, fishery, rules)
        theirs, moves = annealed_network(fishery, rules, PEERS_TIME * seconds)
        judge = SteadyJudge(fishery, rules)
        ours = judge.merit(judge.in_full(judge.roughly(network.boxes[None], FINE)).trial.totals[0])
        require(ours > BROKEN, "our network breaks a rule")
        found = f"{theirs * judge.money:,.0f}" if theirs > BROKEN else "none"
        figure = f"{ours * judge.money:,.0f} in {seconds:.1f} s; {found} in {moves:,} moves"
        show(name, figure, "no better", theirs <= ours)


def california(folder: Path) -> None:
    """The whole plan, with its rivals."""
    (folder / "config.yaml").write_text(json.dumps(fisheries.southern_reserves()))
    print(f"  {command(folder, 'plan', 'config.yaml', '--out', '.', '--jobs', '1')}")
    [rivals] = columns(folder / "proposals.csv", "rival_profit")
    print("  rivals:", ", ".join(f"{profit:,.0f}" for profit in rivals[rivals > 0]))


def reserve_map(folder: Path) -> None:
    """Ten reserves for a mobile fleet, on 10,000 sea cells and on 100,000."""
    usages = []
    for cells in 10_000, 100_000:
        config = fisheries.archipelago(folder, cells)
        config["parameters"] |= {"depletion": 0.3, "cost_share": 0.5, "fished_area": "habitat"}
        config["parameters"] |= {"fishers": "mobile", "n_reserves": 10, "min_reserve": 0.2}
        config["parameters"] |= {"max_reserve_size": cells / 25, "min_reserve_width": 3}
        config["parameters"] |= {"goal": "long_run"}
        usages.append(sweep(folder, config))
        show(f"{cells:,} cells", str(usages[-1]), "2 GB", usages[-1].megabytes < 2000)
    growth = usages[1].seconds / usages[0].seconds
    show("time for ten times as many", f"{growth:.1f} times", "15", growth <= 15)


def seeds(folder: Path) -> None:
    """How far the best network's worth varies among eight seeds."""
    (folder / "california.yaml").write_text(json.dumps(fisheries.southern_reserves()))
    bay = Path(msyrun.__file__).parent / "examples/map.yaml"
    for path, is_bay in (bay, True), (folder / "california.yaml", False):
        command(folder, "sweep", str(path), "--vary", "seed=0:7", "--out", ".")
        [value] = columns(folder / "results.csv", "present_value" if is_bay else "profit")
        print(f"  {path.name}: the worst is {1 - value.min() / value.max():.3%} under the best")


RESERVES = [annealing, california, reserve_map, seeds]
