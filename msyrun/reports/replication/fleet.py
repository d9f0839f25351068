"""Bravo de la Parra, Poggiale & Auger (2023)."""

from collections.abc import Iterator

import numpy as np

from msyrun.arrays import Array
from msyrun.reports.replication.claims import Check, Evidence, Found, Paper, Recipe
from msyrun.reports.replication.verdicts import agrees, close, correction, grid, holds, listed
from msyrun.table import Table, pick, take, where

SPLITS = np.arange(1, 300) / 300
SPLIT = Recipe("fleet", {"r": [[1, 4]], "K": [[s, 1 - s] for s in SPLITS], "u": ["ifd"]})


def checks(found: Found) -> Iterator[Check]:
    yield from _connected(found)
    yield from _isolated(found)
    yield from _gain_by_share(found["fleet-fig2"].results)
    yield from _gain_elsewhere(found)


def _connected(found: Found) -> Iterator[Check]:
    settled = found["fleet equilibria"].results
    full, at_best_cost, aggregated, _ = settled["yield"]
    yield holds(
        "fleet-aggregation",
        f"Equilibrium yield {aggregated:.5f} aggregated, {full:.5f} in full",
        "Within 1%",
        close(aggregated, full, 0.01),
    )
    yield holds(
        "fleet-best-cost",
        f"{at_best_cost:.5f} against {settled['connected_yield'][0]:.5f}",
        "Within 1%",
        close(at_best_cost, settled["connected_yield"][0], 0.01),
    )
    scan, [sites] = found["cost scan"].results, PAPER.studies["cost scan"].cases
    best, capacity = scan["c"][scan["yield"].argmax()], np.array(sites["K"])
    printed, mended = capacity @ sites["r"] / 2, capacity @ sites["v"] / 2
    yield correction(
        "fleet-cost-misprint",
        f"A scan over cost peaks at {best:.2f}. The formula is a misprint for ½pq·ΣvᵢKᵢ",
        "Within 0.01 of the scan's peak; corrected if ½pq·ΣvᵢKᵢ is",
        abs(best - printed) < 0.01,
        abs(best - mended) < 0.01,
        Evidence(
            "; ".join(f"{name} = {values}" for name, values in sites.items()),
            {"formula": np.array(["as printed", "mended"], dtype=object)}
            | pick(take(scan, np.searchsorted(scan["c"], [printed, mended])), ["c", "yield"]),
        ),
    )


def _isolated(found: Found) -> Iterator[Check]:
    catches = grid(found["integrated sites"].results, "yield", "K", "c").round(6)
    total, sites = catches.sum(axis=0), found["unequal sites"].results
    true = sites["isolated_yield"][0]
    published = sites["isolated_yield_published"][0]
    costs = np.array(PAPER.studies["integrated sites"].axes["c"])
    evidence = Evidence(
        "Isolated sites with K = 10 and 1, each integrated through time at each cost",
        {"cost": costs, "rich site": catches[0], "poor site": catches[1], "total": total}
        | {"the paper's sum": 2 * costs - 1.1 * costs**2},
    )
    yield correction(
        "fleet-isolated-yield",
        f"Integration gives {total.max():.3f}. The formula counts an unfished site as a "
        "negative catch",
        "Within 0.1% of the best integrated yield; corrected if the formula over only the "
        "richest sites is",
        close(published, total.max(), 1e-3),
        close(true, total.max(), 1e-3),
        evidence,
    )
    gain = sites["connected_yield"][0] / total.max()
    yield correction(
        "fleet-threefold-gain",
        f"{gain:.3f}, against the integrated sites; {sites['gain_published'][0]:.3f} "
        "by the formula. Mended: the gain is 1 + 1/ρ_K, since only the richer site is "
        "fished in isolation",
        "Within 0.1% of 3.025; corrected if within 0.1% of 1 + 1/ρ_K",
        close(gain, 3.025, 1e-3),
        close(gain, 1 + 1 / 10, 1e-3),
        Evidence(
            "K = (10, 1)",
            pick(sites, ["connected_yield", "isolated_yield", "isolated_yield_published"]),
        ),
    )
    split = found["split capacity"].results
    true, published = split["isolated_yield"], split["isolated_yield_published"]
    shown = [0, 49, 99, 149, 199, 249, 298]
    evidence = Evidence(
        "r = (1, 4), K₁ + K₂ = 1",
        {"K₁": SPLITS[shown], "true": true[shown], "published": published[shown]},
    )
    yield correction(
        "fleet-square-root",
        f"The true yield is {true[99]:.3f} there, and highest, {true.max():.3f}, at "
        f"K₁ = {SPLITS[true.argmax()]:.3f}. Mended: it peaks with all the capacity at the "
        "site that grows fastest",
        "The best of 299 splits is K₁ = 1/3; corrected if it is the smallest K₁",
        close(SPLITS[true.argmax()], 1 / 3),
        true.argmax() == 0,
        evidence,
    )
    yield correction(
        "fleet-vanishing-yield",
        f"{listed(true[[0, -1]])} at the two ends. Mended: it tends to the large site's own MSY",
        "Under 10% of the peak at K₁ = 1/300 and 299/300; corrected if within 0.1% of "
        "that site's rK/4",
        true[[0, -1]] < 0.1 * true.max(),
        close(true[[0, -1]], np.array([4, 1]) * SPLITS[-1] / 4, 1e-3),
        evidence,
    )


def _gain_by_share(table: Table) -> Iterator[Check]:
    rho_k, rho_r, u1, connected, true, published = (
        grid(table, name, "rho_K", "rho_r", "u1")
        for name in ("rho_K", "rho_r", "u1", "connected_yield", "gain", "gain_published")
    )
    ideal, best = (rho_k / (1 + rho_k))[..., 0], u1[0, 0][connected.argmax(axis=2)]
    ceiling = ((rho_r * rho_k + 1) / 4)[..., 0]
    yield holds(
        "fleet-ideal-free",
        f"The best u₁ is at most {np.abs(best - ideal).max():.3f} from it, in 20 cases",
        "The best u₁ is within one step (0.005) of it, and its yield within 0.1%",
        [(np.abs(best - ideal) <= 0.005).all(), close(connected.max(axis=2), ceiling, 1e-3)],
    )
    yield agrees(
        "fleet-one-site",
        connected[..., [0, -1]],
        np.stack([1 + 0 * ideal, (rho_r * rho_k)[..., 0]], -1) / 4,
    )
    upper = ((rho_r + 2) * rho_k - 1) / (2 * (rho_k + rho_r))
    inside, clear = (u1 > 0.5) & (u1 < upper), np.minimum(abs(u1 - 0.5), abs(u1 - upper)) > 1e-9

    def misses(gain: Array) -> Array:
        return ((gain > 1 + 1e-12) != inside) & clear

    def start(gain: Array) -> Array:
        return u1[0, 0][(gain[-1] > 1 + 1e-12).argmax(axis=1)]

    yield holds(
        "fleet-intervals",
        f"The true gain disagrees at {misses(true).mean():.0%} of the points of Fig. 2, the "
        f"published one at {misses(published).mean():.0%}",
        "The gain exceeds 1 at just those points",
        ~misses(true),
        Evidence(
            "The lowest u₁, in steps of 0.005, at which connecting pays; ρ_K = 10",
            {"ρ_r": rho_r[0, :, 0], "true": start(true), "published": start(published)},
        ),
    )
    yield holds(
        "fleet-poorer-site",
        f"Largest true gain there: {true[u1 < 0.5].max():.5f}",
        "Below 1",
        true[u1 < 0.5] < 1,
    )
    yield holds(
        "fleet-equal-capacity",
        f"Largest true gain: {true[0].max():.6f}",
        "At most 1",
        true[0] <= 1 + 1e-12,
    )


def _gain_elsewhere(found: Found) -> Iterator[Check]:
    ideal = found["ideal"].results
    rho_r, true, published = (
        grid(ideal, name, "rho_K", "rho_r") for name in ("rho_r", "gain", "gain_published")
    )
    yield holds(
        "fleet-ideal-pays",
        f"True gain from {true.min():.3f} to {true.max():.3f}",
        "Over 1 in all 15 cases",
        true > 1,
    )
    yield holds(
        "fleet-equal-growth",
        f"The true gain is largest at ρ_r = {listed(rho_r[0][true.argmax(axis=1)])} "
        "for ρ_K = 2, 5, 10; the published one at "
        f"{listed(rho_r[0][published.argmax(axis=1)])}",
        "Of Fig. 2's five ρ_r, 1 gives the highest peak at each ρ_K",
        rho_r[0][true.argmax(axis=1)] == 1,
        Evidence(
            "Peak gains at ρ_K = 10",
            pick(where(ideal, rho_K=10), ["rho_r", "gain", "gain_published"]),
        ),
    )
    yield agrees("fleet-one-in-l", found["one of five"].results["gain"], np.array([1, 1 / 5]))
    shares = found["fleet shares"].results
    gains = shares["yield"] / shares["isolated_yield"]
    yield holds(
        "fleet-shares",
        f"In the full model at ε = 0.001, the gain is {listed(gains, '.4f')} with 50%, 10% "
        "and 90% of the fleet at the richer site",
        "Each is within 0.1% of the aggregated gain",
        close(gains, shares["gain"][0], 1e-3),
    )


PAPER = Paper.read("bravo-de-la-parra-2023", checks, {"split capacity": SPLIT})
