"""Seeded jobs of drawing reserves, and every network that they allow, listed literally."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
from helpers import let_roam, mixed_fishery

from msyrun import api
from msyrun.models.lattice import Lattice

KINDS = "mobile", "managed", "open_access", "best"


def seeded_job(seed, size, count):
    """A config, and its literal scenarios. Kinds of fishers take turns."""
    random = np.random.default_rng([seed, 2])
    stocks, scenarios = random.integers(1, 4), random.choice([1, 1, 2])
    config, literal, _ = mixed_fishery(seed, stocks, scenarios, size)
    if random.random() < 0.6:
        let_roam(config, literal, seed)
    given, kind = config["parameters"], KINDS[seed % len(KINDS)]
    given |= {"n_reserves": count, "fishers": "mobile" if kind == "best" else kind}
    if kind in ("mobile", "best"):
        given["total_effort"] = size * random.uniform(0.15, 0.6) if kind == "mobile" else "best"
    given["min_reserve_size"] = random.choice([1, 2])
    given["max_reserve_size"] = random.choice([4, 6])
    given["closed"], given["keep_open"] = random.random((2, size)) < 0.07
    given["min_reserve"] = random.choice([0, 0.2, 0.35])
    given["min_biomass"] = random.choice([0, 0, 0.3, 0.5])
    given["objective"] = random.choice(["mean", "worst"]).item()
    if kind == "managed" and random.random() < 0.4:
        given |= {"effort_step": 0.05, "max_effort": 1}
    return config, literal


def asked(config, rows=1):
    """Its fishery and rules, with the patches laid out in so many rows of 1 km cells."""
    question = api.question(config)
    size, one = question.fishery.patches, np.ones((1, 1))
    cell = np.column_stack(np.divmod(np.arange(size), size // rows))
    lines = np.arange(size // rows + 1.0), np.arange(rows + 1.0)
    lattice = Lattice(*lines, cell, np.hstack([cell, cell + 1]), one, one, one)
    drawing = replace(question.rules.drawing, lattice=lattice, is_bounded=False)
    return question.fishery, replace(question.rules, drawing=drawing)


def every_closure(shape, count, least=0, most=np.inf, width=0, keep_open=False):
    """The distinct sets of cells that up to so many rectangles can close."""
    masks = []
    for (top, bottom), (left, right) in product(*(combinations(range(n + 1), 2) for n in shape)):
        mask = np.zeros(shape, dtype=bool)
        mask[top:bottom, left:right] = True
        is_wide = min(bottom - top, right - left) >= width
        if least <= mask.sum() <= most and is_wide and not (mask.ravel() & keep_open).any():
            masks.append(mask.ravel() * 1)
    sums = [sum(each) for k in range(1, count + 1) for each in combinations(masks, k)]
    return np.unique([np.zeros(np.prod(shape)), *(s for s in sums if s.max() == 1)], axis=0) > 0
