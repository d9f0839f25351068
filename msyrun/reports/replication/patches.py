"""Takashina & Mougi (2015)."""

from collections.abc import Iterator

import numpy as np

from msyrun.arrays import Array
from msyrun.reports.replication.claims import Check, Evidence, Found, Paper, Recipe
from msyrun.reports.replication.verdicts import (
    agrees,
    close,
    correction,
    grid,
    holds,
    listed,
    matches,
    relative_error,
)
from msyrun.table import group_by, pick, where

WELL_MIXED = [1e8]
_random = np.random.default_rng(2015)
COASTS = [
    {"K": _random.integers(1, 200, size), "area": _random.dirichlet(np.full(size, 2.0))}
    for size in (2, 3, 5, 10, 50)
]
STUDIES = {
    "many": Recipe("patches", {"m": WELL_MIXED, "r": [1]}, cases=COASTS),
    "many equal": Recipe("patches", {"m": WELL_MIXED, "K": [coast["K"] for coast in COASTS]}),
}


def checks(found: Found) -> Iterator[Check]:
    yield from _losses(found)
    yield from _rates(found)
    yield from _two_mixed(found)
    yield from _many_mixed(found)


def _losses(found: Found) -> Iterator[Check]:
    isolated, table = found["isolated"].results, found["fig2"].results
    yield agrees(
        "patches-isolated", np.array([isolated["umsy"], isolated["gmsy"]]), isolated["msy"]
    )
    yield agrees("patches-equal-quality", found["equal quality"].results["umsy_ratio"], 1)
    umsy, gmsy, odds = (
        grid(table, name, "K_ratio", "m", "area_ratio")
        for name in ("umsy_ratio", "gmsy_ratio", "area_ratio")
    )
    alpha = (odds / (1 + odds))[0, 0]
    yield holds(
        "patches-umsy-lower",
        f"uMSY/MSY is at most {umsy.max():.5f}",
        "Below 1 at every point of Fig. 2",
        umsy < 1,
    )
    yield holds(
        "patches-umsy-trend",
        "Lowest uMSY/MSY for (K₂/K₁, m) = (2, 1), (2, 10), (10, 1), (10, 10): "
        f"{listed(umsy.min(axis=2))}",
        "At every α, uMSY/MSY falls when either one rises",
        [umsy[1] < umsy[0], umsy[:, 1] < umsy[:, 0]],
    )
    worst = alpha[umsy.argmin(axis=2)]
    yield holds(
        "patches-umsy-intermediate",
        f"Worst α in the four cases: {listed(worst, '.2f')}",
        "Each lies between 0.1 and 0.9",
        (worst > 0.1) & (worst < 0.9),
    )
    scan = found["worst"].results
    for name in "umsy", "gmsy":
        claim = f"patches-{name}-overestimate"
        published = PAPER.statements[claim]["published"]
        ratios = scan[f"{name}_ratio"]
        yield matches(
            claim, 1 / ratios.min(), published, f", at α = {scan['alpha'][ratios.argmin()]:.3f}"
        )
    yield holds(
        "patches-gmsy-mild",
        f"Lowest gMSY/MSY: {gmsy[0, 0].min():.6f}",
        "At least 0.99",
        gmsy[0, 0] >= 0.99,
    )
    growth = found["growth"].results
    base, faster, both = growth["umsy_ratio"]
    yield correction(
        "patches-growth-rate",
        f"uMSY/MSY goes from {base:.3f} to {faster:.3f} when r goes from 1 to 4. The ratios "
        "depend on m/r",
        "Unchanged by r, to 1e-6; corrected if unchanged once m scales with r",
        close(faster, base),
        close(both, base),
        Evidence("K₂/K₁ = 10, α = 0.5", pick(growth, ["r", "m", "umsy_ratio", "gmsy_ratio"])),
    )


def _rates(found: Found) -> Iterator[Check]:
    limits = found["limits"]
    # By case, by the end of α's range, and by patch.
    rates = limits.patches["gmsy_rate"].reshape(4, 2, 2)
    yield holds(
        "patches-rates-large",
        f"e₁: {listed(rates[:, 1, 0])}; e₂: {listed(rates[:, 1, 1].round(6))}",
        "Within 0.001 in all four cases, at α = 1 − 1e-9",
        np.abs(rates[:, 1] - [0.5, 0]) < 1e-3,
    )
    yield holds(
        "patches-rates-small",
        f"e₂: {listed(rates[:, 0, 1])}",
        "Within 0.001 in all four cases, at α = 1e-9",
        np.abs(rates[:, 0, 1] - 0.5) < 1e-3,
    )
    cases = pick(where(limits.results, alpha=1e-9), ["K_ratio", "m"])
    limit = 0.5 + cases["m"] * (cases["K_ratio"] - 1)
    yield correction(
        "patches-rate-diverges",
        f"Uncapped e₁: {listed(rates[:, 0, 0])}. Its limit is r/2 + m(K₂/K₁ − 1)",
        "Over 1,000 in some case at α = 1e-9; corrected if all meet that limit to 0.1%",
        rates[:, 0, 0].max() > 1000,
        close(rates[:, 0, 0], limit, 1e-3),
        Evidence(
            "No cap, α = 1e-9", cases | {"solved e₁": rates[:, 0, 0], "r/2 + m(K₂/K₁ − 1)": limit}
        ),
    )


def _two_mixed(found: Found) -> Iterator[Check]:
    errors = [
        relative_error(rows["umsy_ratio"], 1 / (1 + _overlap(rows["area_ratio"]) * 90**2 / 1000))
        for _, rows in group_by(where(found["figA1"].results, K="[10, 100]"), ["m"])
    ]
    yield holds(
        "patches-eq4-fits",
        f"Largest error at m = 10, 100, 1000: {listed(np.array(errors), '.2%')}",
        "For K = (10, 100), falling with m, to under 1%",
        [*(np.diff(errors) < 0), errors[-1] < 0.01],
    )
    mixed = found["mixed"].results
    ratio, alpha = mixed["umsy_ratio"], mixed["alpha"]
    yield holds(
        "patches-richer-expands",
        f"uMSY/MSY with the richer patch at 5%, 50%, 95% of the area: "
        f"{listed(ratio[[-1, len(ratio) // 2, 0]])}. It is worst at α = "
        f"{alpha[ratio.argmin()]:g}",
        "uMSY/MSY falls at every step as the richer patch's share goes from 5% to 95%",
        np.diff(ratio) > 0,
    )


def _overlap(odds: Array) -> Array:
    """α(1 − α)."""
    return odds / (1 + odds) ** 2


def _many_mixed(found: Found) -> Iterator[Check]:
    many = found["many"].results
    inverse = np.array([(coast["area"] / coast["K"]).sum() for coast in COASTS])
    solved, sizes = 4 * many["umsy"], np.array([len(coast["K"]) for coast in COASTS])
    yield correction(
        "patches-k-hat",
        f"The solved capacities, 4·uMSY/r, are {listed(solved)}. The formula is upside down: "
        f"1/Σ(αᵢ/Kᵢ) gives {listed(1 / inverse)}",
        "Equals the solved capacity to 1e-5; corrected if its reciprocal does",
        close(solved, inverse, 1e-5),
        close(solved, 1 / inverse, 1e-5),
        Evidence(
            "Random coasts, m = 1e8",
            {"patches": sizes, "solved": solved, "as printed": inverse, "reciprocal": 1 / inverse},
        ),
    )
    ratios = np.concatenate([many["gmsy_ratio"], found["npatch"].results["mixed_ratio"]])
    yield holds(
        "patches-eq7",
        f"Largest ratio: {ratios.max():.3f}",
        "Below 1 for 2 to 50 unequal patches",
        ratios < 1,
    )
    formula = np.array([c["K"].size ** 2 / (c["K"].sum() * (1 / c["K"]).sum()) for c in COASTS])
    yield agrees("patches-equal-areas", found["many equal"].results["umsy_ratio"], formula, 1e-5)


PAPER = Paper.read("takashina-mougi-2015", checks, STUDIES)
