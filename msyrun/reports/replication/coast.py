"""Takashina & Baskett (2016)."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import only_if
from msyrun.estimates import by_trial
from msyrun.reports.replication.claims import Check, Evidence, Found, Paper, Recipe
from msyrun.reports.replication.trends import TRENDS, UNITS, Curves, across_samples
from msyrun.reports.replication.verdicts import (
    APPROXIMATE,
    NOT_JUDGED,
    NOT_REPRODUCED,
    REPRODUCED,
    correction,
    holds,
    listed,
)
from msyrun.table import StudyTables, Table, pick, where

# Other ways to read the paper, and the variations that it says make no difference.
READINGS: dict[str, dict[str, Any]] = {
    "catch as printed": {"catch_timing": "printed"},
    "clip inside": {"clip": "inside"},
    "continuous effort": {"effort_step": None},
    "α = 0.0001": {"settler_survival": 1e-4},
    "α = 0.001": {"settler_survival": 1e-3},
    "α = 0.1": {"settler_survival": 0.1},
}
VARIATIONS: dict[str, dict[str, Any]] = {
    "cost = 1000": {"cost": 1000},
    "cost = 5000": {"cost": 5000},
    "M = 0.15": {"natural_mortality": 0.15},
    "M = 0.35": {"natural_mortality": 0.35},
}
SETTINGS = {
    f"{setting} {figure}": Recipe(figure, {name: [value] for name, value in change.items()})
    for setting, change in (READINGS | VARIATIONS).items()
    for figure in ("scale-fig3", "scale-fig4")
}
# On top of a reader's --set, one of these may leave nothing worth fishing. The rest still stands.
SIDE_STUDIES = {*SETTINGS, "scale-figS1", "scale-figS2", "scale-figS3", "greedy"}
NO_RESULT = "no result"
STUDIES = SETTINGS | {
    "scattered by patch": Recipe("scale-fig4", by_patch=True),
    "greedy": Recipe(
        "scale-fig3",
        {"settler_survival": [0.01, 1e-4], "units": [16], "trials": [3], "effort_step": [0.1]}
        | {"min_biomass": [0], "min_reserve": [0], "solver": ["greedy", "certified"]},
    ),
}


def checks(found: Found) -> Iterator[Check]:
    yield from _on_every_landscape(found)
    curves = Curves.of(*(each.results for each in _habitats(found, "defaults")))
    yield from (trend.outcome(curves) for trend in TRENDS)
    yield from _robustness(found)
    yield from across_samples(found["scale-figS5"].results)
    yield _convex_cost(found["scale-fig4"].results)


def _habitats(found: Found, setting: str) -> tuple[StudyTables, StudyTables]:
    names = {
        "defaults": ("scale-fig3", "scale-fig4"),
        "red abalone": ("scale-figS2", "scale-figS3"),
    }
    clumped, scattered = names.get(setting, (f"{setting} scale-fig3", f"{setting} scale-fig4"))
    return found[clumped], found[scattered]


def verdicts_by_setting(found: Found, settings: Iterable[str]) -> Table:
    """A row for each trend, and a column of verdicts for each setting."""
    claims = [PAPER.statements[f"scale-{trend.id}"]["claim"] for trend in TRENDS]
    table = {"trend": np.array(claims, dtype=object)}
    for setting in settings:
        clumped, scattered = _habitats(found, setting)
        table[setting] = np.full(len(TRENDS), NO_RESULT, dtype=object)
        if not (clumped.failed or scattered.failed):
            curves = Curves.of(clumped.results, scattered.results)
            table[setting][:] = [trend.outcome(curves).verdict for trend in TRENDS]
    return table


def greedy_shortfall(found: Found) -> Table:
    greedy, best = (where(found["greedy"].results, solver=name) for name in ("greedy", "certified"))
    return pick(best, ["strategy", "settler_survival", "units", "trial"]) | {
        "greedy profit": greedy["profit"],
        "best profit": best["profit"],
        "bound": best["profit_bound"],
        "left behind (%)": (100 * (1 - greedy["profit"] / best["profit"])).round(6) + 0,
    }


def _on_every_landscape(found: Found) -> Iterator[Check]:
    clumped = found["scale-fig3"].results
    tables = [where(clumped, strategy=s) for s in ("fine", "uniform")]
    profit, bound = (
        np.stack([by_trial(t, "units", name)[1] for t in (*tables, found["scale-fig4"].results)])
        for name in ("profit", "profit_bound")
    )
    yield _beats_bound("scale-profit-never-falls", profit[..., 1:], bound[..., :-1], "doublings")
    yield _beats_bound("scale-fine-beats-uniform", profit[0], bound[1], "pairs of plans")
    losing = []
    for patches in found["scale-fig2"].patches, found["scattered by patch"].patches:
        keys = np.stack([patches[name] for name in ("point", "trial", "unit")])
        starts = np.flatnonzero(np.diff(keys, prepend=0).any(axis=0))
        losing.append(~(np.add.reduceat(patches["profit"], starts) >= 0))
    yield _never("scale-no-unit-loses", np.concatenate(losing), "units")


def _beats_bound(claim: str, profit: Array, bound: Array, things: str) -> Check:
    """The solver never returns less than its coarser plan, so only the coarser bound can tell."""
    exceptions = ~(profit >= bound * (1 - 1e-4))
    return holds(
        claim,
        f"True by construction of the plans. Against the coarser management's upper bound, "
        f"{exceptions.sum():,} exceptions among {exceptions.size:,} {things}",
        "The finer plan earns at least the coarser one's proven bound, less 0.01%",
        ~exceptions,
    )


def _never(claim: str, exceptions: Array, things: str) -> Check:
    computed = f"{exceptions.sum():,} exceptions among {exceptions.size:,} {things}"
    return holds(claim, computed, "No exception on any landscape", ~exceptions)


def _hold_across(claim: str, found: Found, settings: list[str]) -> Check:
    criterion = "Each has results, with no trend 'not reproduced'; approximate if at most 20% are"
    table = verdicts_by_setting(found, settings)
    if missing := [setting for setting in settings if NO_RESULT in table[setting]]:
        computed = f"No result for {', '.join(missing)}, because some points failed"
        return Check(claim, computed, criterion, NOT_JUDGED)
    failed = np.array([table[setting] == NOT_REPRODUCED for setting in settings])
    names = [trend.id for trend, fails in zip(TRENDS, failed.T, strict=True) if fails.any()]
    return Check(
        claim,
        f"{failed.sum()} of {failed.size} trends fail ({', '.join(settings)})"
        + only_if(names, f": {', '.join(names)}"),
        criterion,
        REPRODUCED if not names else APPROXIMATE if failed.mean() <= 0.2 else NOT_REPRODUCED,
    )


def _robustness(found: Found) -> Iterator[Check]:
    for name, settings in {
        "survival": ["α = 0.0001", "α = 0.001", "α = 0.1"],
        "cost": ["cost = 1000", "cost = 5000"],
        "mortality": ["M = 0.15", "M = 0.35"],
        "abalone": ["red abalone"],
    }.items():
        yield _hold_across(f"scale-holds-{name}", found, settings)


def _convex_cost(scattered: Table) -> Check:
    profit = by_trial(scattered, "units", "profit")[1].mean(axis=0)
    slope, every = (profit[-1] - profit[0]) / (UNITS[-1] - 1), np.arange(1, UNITS[-1] + 1)
    factor, exponent = np.array([30.0, 3.0, 0.1]), np.array([1.5, 2.0, 3.0])
    best = every[(slope * every - factor[:, None] * every ** exponent[:, None]).argmax(axis=1)]
    predicted = np.clip((slope / (factor * exponent)) ** (1 / (exponent - 1)), 1, UNITS[-1])
    return correction(
        "scale-convex-cost",
        f"It peaks at N = {listed(best)} for three such costs: at (slope/(α₁α₂))^(1/(α₂ − 1))",
        "The best N is 1 or 128 for each; corrected if it is within 1 of that formula",
        (best == 1) | (best == UNITS[-1]),
        np.abs(best - predicted) <= 1,
        Evidence(
            f"A profit that rises by {slope:.0f} for each unit, as it does in scattered habitat",
            {"α₁": factor, "α₂": exponent, "best N, by trying all": best, "formula": predicted},
        ),
    )


PAPER = Paper.read("takashina-baskett-2016", checks, STUDIES)
