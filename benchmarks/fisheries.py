"""The fisheries that the benchmarks of planning use."""

import csv
import os
from pathlib import Path
from typing import Any

import numpy as np

SOUTHERN_STOCKS = ["KelpBass", "Sheephead", "KelpRockfish", "Opaleye"]
LIFE_COLUMNS = {
    "Linf": "max_length",
    "k": "growth_rate",
    "t0": "age_at_zero",
    "M": "natural_mortality",
}
LIFE_COLUMNS |= {"weight_a": "weight_coefficient", "weight_b": "weight_exponent"}
LIFE_COLUMNS |= {"age_max": "max_age", "age_mature": "maturity_age", "age_fished": "legal_age"}

RELEASES_DYING = 0.1, 0.2, 0.1, 0.5  # Invented, by stock.


class NoData(Exception):
    """MSYRUN_DATA does not name the California data."""


def _life_history(name: str) -> dict[str, str]:
    with (data() / "life_history.csv").open(encoding="utf-8") as file:
        [row] = (r for r in csv.DictReader(file) if (r["region"], r["species"]) == ("south", name))
    return row


def southern_stock(name: str) -> dict[str, Any]:
    folder, row = data(), _life_history(name)
    larvae = {
        "file": str(folder / f"california_south/connectivity_{name}.csv"),
        "origin": "columns",
    }
    return {own: float(row[column]) for column, own in LIFE_COLUMNS.items()} | {
        "connectivity": larvae
    }


def southern(**parameters: Any) -> dict[str, Any]:
    table = str(data() / "california_south/patches.csv")
    given = {"table": table, "replacement_threshold": 0.25, "cost": 300}
    return {"model": "coast", "parameters": given | parameters}


def southern_map(stocks: dict[str, dict[str, Any]], **parameters: Any) -> dict[str, Any]:
    """Its 1,557 cells, with cost following habitat. Each stock has the values given for it."""
    maps = data() / "california_south/maps"
    given = {"habitat": str(maps / "habitat_Hard_0_30.asc"), "region": str(maps / "patch_id.asc")}
    own = {name: southern_stock(name) | each for name, each in stocks.items()}
    rest = {"replacement_threshold": 0.25, "fished_area": "habitat", "stocks": own}
    return {"model": "coast", "parameters": given | rest | parameters}


def southern_today(roaming: bool = False) -> dict[str, Any]:
    """The depletions, landings, prices and costs are invented."""
    facts = {"KelpBass": (0.35, 1e5, 6), "Sheephead": (0.35, 6e4, 6)}
    facts |= {"Opaleye": (0.5, 2e4, 3), "KelpRockfish": (0.45, 2e4, 8)}
    names = "depletion", "landings", "price"
    stocks = {name: dict(zip(names, each, strict=True)) for name, each in facts.items()}
    for name in stocks if roaming else ():
        stocks[name]["home_range_km"] = float(_life_history(name)["home_range_km"])
    closed = str(data() / "california_south/maps/mpa_Existing.asc")
    return southern_map(stocks, closed=closed, cost_share=0.6, fishers="mobile")


def southern_reserves() -> dict[str, Any]:
    """Up to 20 new reserves for the long run, and the six real proposals."""
    config, maps = southern_today(roaming=True), data() / "california_south/maps"
    names = "ExtA", "ExtB", "ExtC", "LapA", "OpalA", "TopA"
    config["parameters"] |= {"proposals": {name: str(maps / f"mpa_{name}.asc") for name in names}}
    config["parameters"] |= {"n_reserves": 20, "min_reserve_width": 3, "goal": "long_run"}
    config["parameters"] |= {"min_reserve_size": 23, "max_reserve_size": 150}
    return config


def southern_ports(**parameters: Any) -> dict[str, Any]:
    """Four real ports, with invented landings, reach and release mortality."""
    config, stocks = (
        southern_today(roaming=True),
        ["KelpBass", "Sheephead", "Opaleye", "KelpRockfish"],
    )
    ports = {
        "Santa Barbara": (-119.69, 34.40, [15000, 10000, 3000, 8000]),
        "Ventura": (-119.26, 34.25, [20000, 15000, 4000, 6000]),
        "San Pedro": (-118.27, 33.72, [40000, 20000, 8000, 4000]),
        "San Diego": (-117.23, 32.72, [25000, 15000, 5000, 2000]),
    }
    fleets = {
        name: {
            "port": {"lon": lon, "lat": lat},
            "landings": dict(zip(stocks, landings, strict=True)),
        }
        for name, (lon, lat, landings) in ports.items()
    }
    given = {"fleets": fleets, "fishers": "habitual", "reach_km": 60, "release_mortality": 0.2}
    config["parameters"] |= given | parameters
    return config


def southern_packages() -> dict[str, Any]:
    """The four ports with every lever open, 30% of the reef to close, and the six proposals."""
    reserves = southern_reserves()["parameters"]
    given = {name: value for name, value in reserves.items() if "reserve" in name}
    given |= {"proposals": reserves["proposals"], "min_reserve": 0.3, "phase_in": 5}
    config = southern_ports(**given, fleet_share="best", new_legal_age="best")
    for stock, dying in zip(config["parameters"]["stocks"].values(), RELEASES_DYING, strict=True):
        stock["release_mortality"] = dying
    del config["parameters"]["release_mortality"]
    return config


def largest_assessment() -> Path:
    return data() / "synthesis/southern_hake.sso.gz"


def data() -> Path:
    if not os.environ.get("MSYRUN_DATA"):
        raise NoData
    return Path(os.environ["MSYRUN_DATA"]).resolve()


def forty_ages() -> dict[str, list[float]]:
    """Invented: dome-shaped selectivity, with discards of the young."""
    age = np.arange(1, 41)
    weight = 5.058e-6 * (69.8 * (1 - np.exp(-0.06 * (age + 3.5)))) ** 3.27
    rising = 1 / (1 + np.exp(6 - age))
    columns = {"age": age, "M": 0.25 + 0.2 / age, "wt": weight, "mat": 1 / (1 + np.exp(3 - age))}
    columns |= {"sel": rising * (1 - 0.5 / (1 + np.exp(20 - age))), "discards": 0.2 * (1 - rising)}
    return {name: column.tolist() for name, column in columns.items()}


def archipelago(folder: Path, sea_cells: int) -> dict[str, Any]:
    """Kilometre cells: a tenth of the map is islands, and half of the sea has habitat."""
    import rasterio
    from scipy.ndimage import gaussian_filter

    random, side = np.random.default_rng(0), int(np.ceil(np.sqrt(sea_cells / 0.9)))
    height, quality = (gaussian_filter(random.normal(size=(side, side)), width) for width in (5, 3))
    land = height >= np.sort(height.ravel())[sea_cells]
    habitat = np.maximum(quality - np.median(quality[~land]), 0) * ~land / quality.std()
    grid = {"driver": "GTiff", "width": side, "height": side, "count": 1, "dtype": "float32"}
    grid |= {"crs": "EPSG:32611", "transform": rasterio.Affine(1000, 0, 3e5, 0, -1000, 3.8e6)}
    for name, values in ("habitat", habitat), ("land", land):
        with rasterio.open(folder / f"{name}.tif", "w", **grid) as file:
            file.write(values.astype("float32"), 1)
    given = {"species": "cabezon", "replacement_threshold": 0.25, "dispersal_km": 10}
    layers = {name: {"file": f"{name}.tif"} for name in ("habitat", "land")}
    return {"model": "coast", "parameters": given | layers}


def dense_coast(folder: Path) -> dict[str, Any]:
    """2,000 patches that all exchange larvae."""
    random, size = np.random.default_rng(0), 2000
    place = np.sort(random.uniform(0, 1000, size))
    matrix = np.exp(-np.abs(place[:, None] - place - 15) / 40) * random.lognormal(
        0, 0.5, (size, size)
    )
    np.savetxt(folder / "larvae.csv", 0.6 * matrix / matrix.sum(axis=0).max(), "%.4g", ",")
    habitat = random.lognormal(0, 1, size)
    np.savetxt(folder / "habitat.csv", habitat, "%.4g", header="habitat", comments="")
    given = {"species": "cabezon", "replacement_threshold": 0.2, "table": "habitat.csv"}
    given["connectivity"] = {"file": "larvae.csv", "origin": "columns"}
    return {"model": "coast", "parameters": given}
