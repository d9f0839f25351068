"""Small seeded fisheries with open levers, and the best package of each by trying them all.

It shares only the paths with msyrun's search, and has its own reading of the floors and caps.
"""

from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from msyrun import api
from msyrun.experiments.coast.question import fitted_rules
from msyrun.solvers.coast.future import long_run
from msyrun.solvers.coast.today import Today

KINDS = "habitual", "fleets", "mobile", "habitual", "managed", "fleets", "open_access"
OLDEST, YEARS, RATE = 9, 30, 0.05


def seeded_job(seed: int) -> dict[str, Any]:
    """Kinds of fishers take turns, and the rest is drawn."""
    random, kind = np.random.default_rng([seed, 37]), KINDS[seed % len(KINDS)]
    size, count = int(random.integers(7, 11)), int(random.choice([1, 1, 2]))

    def pick(*values: Any) -> Any:
        return values[random.integers(len(values))]

    stocks = {
        name: {
            "habitat": random.lognormal(0, 0.7, size).tolist(),
            "dispersal_distance": random.uniform(0.5, 4),
            "home_range": pick(None, 1, 2),
            "natural_mortality": random.uniform(0.2, 0.4),
            "growth_rate": random.uniform(0.12, 0.35),
            "maturity_age": pick(2, 3, 4),
            "legal_age": pick(2, 3),
            "replacement_threshold": random.uniform(0.1, 0.35),
            "depletion": random.uniform(0.2, 0.55),
            "landings": random.uniform(50, 150),
            "price": random.uniform(1, 4),
        }
        for name in "AB"[:count]
    }
    given = {"stocks": stocks, "max_length": 60, "age_at_zero": -0.5, "max_age": OLDEST}
    given |= {"weight_coefficient": 1e-5, "weight_exponent": 3, "fished_area": "habitat"}
    given |= {"cost_share": random.uniform(0.2, 0.75), "years": YEARS, "discount_rate": RATE}
    given |= {"n_reserves": 2, "min_reserve_size": pick(1, 2), "max_reserve_size": 3}
    given |= {"min_reserve": pick(0, 0.2, 0.3), "min_spawning": pick(None, None, 0.05, 0.45)}
    given |= {"fishers": "habitual" if kind == "fleets" else kind}
    if kind == "fleets":
        fall = np.exp(-np.arange(size) / random.uniform(2, 8))
        halves = {name: each.pop("landings") / 2 for name, each in stocks.items()}
        ends = {"north": fall, "south": fall[::-1]}
        given["fleets"] = {n: {"effort": f.tolist(), "landings": halves} for n, f in ends.items()}
    elif kind in ("habitual", "managed"):
        given["effort"] = random.uniform(0.3, 1.5, size).tolist()
    if kind not in ("managed", "open_access"):
        given |= {"fleet_share": pick("best", "best", "best", 0.7), "phase_in": pick(1, 5)}
        given |= pick({}, {}, {"max_dip": random.uniform(0.2, 0.5)}, {"max_loss": 0.1})
    if given["fishers"] == "habitual" and random.random() < 0.4:
        given["phase_in"] = "best"
    elif random.random() < 0.5:
        stocks["A"] |= {"new_legal_age": "best", "release_mortality": random.uniform(0, 0.4)}
    return {"model": "coast", "parameters": given}


def enumerated_best(config: dict[str, Any]) -> float:
    """Its present value, or NaN if no package keeps the rules.

    An open intensity is tried on a grid, and then on ever finer grids around the best packages.
    """
    given, question = config["parameters"], api.question(config)
    today = Today.fitted(question.fishery, question.facts)
    rules, habitat = fitted_rules(question.rules, today), today.fishery.habitat_shares[0]
    fishers, aim = rules.fishers, rules.fishers.aim
    settled, usual = long_run(today.start, rules.goal.fishers, rules.goal.no_levers, YEARS)
    now = np.maximum(today.start.state.spawning_share, settled.spawning_share)
    floor = given["min_spawning"] or np.minimum(0.4, now - 1e-6)
    weights = (1 + RATE) ** -np.arange(YEARS)

    def values(
        closed: np.ndarray, intensity: np.ndarray, phase: int, age: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The present values, and by how much each misses its tightest rule."""
        package = replace(rules.package.take(np.zeros(len(closed), int)), closed=closed)
        package = replace(
            package,
            phase_in=0 * package.phase_in + phase,
            legal_age=(age, 0)[: len(given["stocks"])],
        )
        if not fishers.moves:
            package = replace(package, effort=intensity[:, None, None])
        elif given.get("fleet_share") == "best":
            size = package.size * intensity if fishers.is_sized else None
            package = replace(package, fleet_share=intensity[:, None], size=size)
        end, years = long_run(today.start, fishers, package, YEARS)
        own, before = years.by_fleet(), usual.by_fleet()
        misses = [floor - end.spawning_share]
        if "max_dip" in given:
            misses.append(1 - given["max_dip"] - (own / before).min(axis=0))
        if "max_loss" in given:
            own, before = (np.tensordot(weights, each, 1) for each in (own, before))
            misses.append(1 - given["max_loss"] - own / before)
        return weights @ years.earned(aim)[..., 0], np.hstack(misses).max(axis=1)

    closures = _every_closure(len(habitat), given["min_reserve_size"], given["max_reserve_size"])
    closures = closures[closures @ habitat >= given["min_reserve"]]
    phases = range(1, 21) if given.get("phase_in") == "best" else [given.get("phase_in", 1)]
    ages = range(2, OLDEST) if "new_legal_age" in given["stocks"]["A"] else [0]
    is_open = not fishers.moves or given.get("fleet_share") == "best"
    top, best = 1 if fishers.moves else 3, -np.inf
    for phase, age in product(phases, ages):
        rows, middle, reach = np.arange(len(closures)), np.full(len(closures), top / 2), top / 2
        for steps in (21, 11, 11, 11) if is_open else (1,):
            grid = np.clip(middle[:, None] + reach * np.linspace(-1, 1, steps), 0, top)
            tried = values(closures[rows].repeat(steps, 0), grid.ravel(), phase, age)
            value, miss = (each.reshape(grid.shape) for each in tried)
            best, reach = value.max(where=miss <= 0, initial=best), 2 * reach / max(steps - 1, 1)
            at = np.arange(len(grid)), np.where(miss > 0, -1e12 * (1 + miss), value).argmax(axis=1)
            # A finer grid changes either by less than the widest step of this one.
            gain, relief = (np.abs(np.diff(x)).max(axis=1, initial=0) for x in (value, miss))
            is_hopeful = (value[at] + gain >= best) & (miss[at] <= relief)
            rows, middle = rows[is_hopeful], grid[at][is_hopeful]
            if not len(rows):
                break
    return best if np.isfinite(best) else np.nan


def _every_closure(size: int, least: int, most: int) -> np.ndarray:
    """By up to two stretches."""
    place = np.arange(size)
    ends = [(a, b) for a, b in combinations(range(size + 1), 2) if least <= b - a <= most]
    masks = [(a <= place) & (place < b) for a, b in ends]
    pairs = [a | b for a, b in combinations(masks, 2) if not (a & b).any()]
    return np.unique([place < 0, *masks, *pairs], axis=0)
