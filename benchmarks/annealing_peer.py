"""Simulated annealing as in Marxan (Ball, Possingham & Watts 2009), over the same rectangles.

Each move adds, drops, replaces or nudges one reserve, or changes another open lever. The result is
then solved by msyrun's quickest method. A floor that is missed costs a penalty.
"""

import time
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from msyrun.models.fishery import Fishery
from msyrun.models.lattice import is_box, overlap
from msyrun.solvers.coast.reserves.judge import Judge
from msyrun.solvers.coast.reserves.paths import PathJudge
from msyrun.solvers.coast.reserves.rectangles import Rectangles
from msyrun.solvers.coast.reserves.steady import FINE, ROUGH, SteadyJudge
from msyrun.solvers.coast.rules import Rules

HOT, COLD, PENALTY = 3e-3, 3e-6, 3.0  # As shares of the judge's money.
SHARE_MOVES, SETTING_MOVES = 0.06, 0.02


class State(NamedTuple):
    network: np.ndarray
    intensity: float
    settings: tuple[int, ...] = ()
    balance: Any = None


def annealed_network(fishery: Fishery, rules: Rules, seconds: float) -> tuple[float, int]:
    """The merit of the best network that it met, and the number of moves."""
    judge = SteadyJudge(fishery, rules)

    def solved(state: State) -> tuple[State, np.ndarray]:
        closures = judge.closures(state.network[None])
        balance, [totals], _ = judge.settled(closures, state.intensity, ROUGH, state.balance)
        return state._replace(balance=balance), totals

    first = State(rules.drawing.no_reserves, judge.fleet / fishery.area.sum())
    best, moves = _annealed(judge, first, solved, lambda state, random: None, seconds)
    return judge.merit(
        judge.in_full(judge.roughly(best.network[None], FINE)).trial.totals[0]
    ), moves


def annealed_package(fishery: Fishery, rules: Rules, seconds: float) -> tuple[float, int]:
    """The same along paths, with an open fleet. The best one's fleet is then tuned exactly."""
    judge = PathJudge(fishery, rules)

    @cache
    def under(settings: tuple[int, ...]) -> PathJudge:
        other = judge.resumed(settings=settings)
        other.bias = judge.bias
        return other

    def solved(state: State) -> tuple[State, np.ndarray]:
        trial = under(state.settings).at(state.network[None], np.array([state.intensity]))
        return state, trial.totals[0]

    def other_lever(state: State, random: np.random.Generator) -> State | None:
        if (kind := random.random()) < SETTING_MOVES:
            lever, step = random.integers(len(state.settings)), random.choice([-1, 1])
            return state._replace(settings=under(state.settings).moved(lever, step))
        share = float(np.clip(state.intensity + random.normal(0, 0.04), 0, 1))
        return state._replace(intensity=share) if kind < SETTING_MOVES + SHARE_MOVES else None

    alone = judge.roughly(rules.drawing.no_reserves[None])
    first = State(alone.network[0], alone.intensity[0], judge.settings)
    best, moves = _annealed(judge, first, solved, other_lever, seconds)
    last = judge.resumed(settings=best.settings, starts=best.network[None], near=best.intensity)
    return judge.merit(last.in_full(last.roughly(best.network[None])).trial.totals[0]), moves


def _annealed(
    judge: Judge,
    state: State,
    solved: Callable[[State], tuple[State, np.ndarray]],
    other_lever: Callable[[State, np.random.Generator], State | None],
    seconds: float,
) -> tuple[State, int]:
    rectangles = Rectangles(judge.drawing, judge.rules.closed)
    random, started = np.random.default_rng(0), time.perf_counter()
    boxes = rectangles.at_random(100_000, random)
    best, best_merit, worth, moves = state, -np.inf, -np.inf, 0
    while (spent := (time.perf_counter() - started) / seconds) < 1:
        if not (moved := other_lever(state, random)):
            network = _moved(state.network, rectangles, boxes, random)
            if (network == state.network).all():
                continue
            moved = state._replace(network=network)
        (moved, totals), moves = solved(moved), moves + 1
        own = judge.objective(totals) + PENALTY * np.minimum(totals[judge.margins], 0).sum()
        if own > worth + HOT * (COLD / HOT) ** spent * np.log(random.random()):
            state, worth = moved, own
        if (merit := judge.merit(totals, -2 * ROUGH.tolerance)) > best_merit:
            best, best_merit = moved, merit
    return best, moves


def _moved(
    network: np.ndarray, rectangles: Rectangles, boxes: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Unchanged if the move is not allowed."""
    moved, slot, kind = network.copy(), random.integers(len(network)), random.random()
    is_nudged = kind < 0.7 and is_box(network[slot])
    box = rectangles.nudged(network[slot], random) if is_nudged else random.choice(boxes)
    moved[slot] = 0
    if kind < 0.95:
        if not rectangles.allowed(box) or overlap(box, moved).any():
            return network
        moved[slot] = box
    return moved
