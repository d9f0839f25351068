"""Simulated annealing as in Marxan (Ball, Possingham & Watts 2009), over the same rectangles.

Each move adds, drops, replaces or nudges one reserve. The equilibrium is then solved to convergence
from the last one, with msyrun's quickest method. A floor that is missed costs a penalty.
"""

import time

import numpy as np

from msyrun.models.fishery import Fishery
from msyrun.models.lattice import is_box, overlap
from msyrun.solvers.coast.reserves.judge import Judge
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.search import PRECISION
from msyrun.solvers.coast.rules import Rules

HOT, COLD, PENALTY = 3e-3, 3e-6, 3.0  # As shares of the judge's money.


def annealed(fishery: Fishery, rules: Rules, seconds: float) -> tuple[np.ndarray, int]:
    """The best network that it met, and the number of moves."""
    judge, rectangles = Judge(fishery, rules), Rectangles(rules.drawing, rules.closed)
    random, started = np.random.default_rng(0), time.perf_counter()
    boxes, network = rectangles.at_random(100_000, random), np.zeros((rules.drawing.slots, 4), int)
    best, best_merit, worth, state, moves = network, -np.inf, -np.inf, None, 0
    intensity = judge.fleet / fishery.area.sum()
    while (spent := (time.perf_counter() - started) / seconds) < 1:
        moved, slot, kind = network.copy(), random.integers(len(network)), random.random()
        is_nudged = kind < 0.7 and is_box(network[slot])
        box = rectangles.nudged(network[slot], random) if is_nudged else random.choice(boxes)
        moved[slot] = 0
        if kind < 0.95:
            if not rectangles.allowed(box) or overlap(box, moved).any():
                continue
            moved[slot] = box
        if (moved == network).all():
            continue
        closures = judge.closures(moved[None])
        found, [totals], _ = judge.settled(closures, intensity, PRECISION, state)
        moves += 1
        own = judge.objective(totals) + PENALTY * np.minimum(totals[judge.margins], 0).sum()
        if own > worth + HOT * (COLD / HOT) ** spent * np.log(random.random()):
            network, worth, state = moved, own, found
        if (merit := judge.merit(totals, -2 * PRECISION.tolerance)) > best_merit:
            best, best_merit = moved, merit
    return best, moves
