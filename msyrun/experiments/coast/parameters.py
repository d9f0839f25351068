"""How the parameters of the `coast` model must fit together, and what follows from them."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self, cast

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import shorten
from msyrun.experiments.base import Conflict, Scenario, as_cell
from msyrun.experiments.coast.cautions import (
    check_probabilities,
    follows_a_coast,
    near_duplicate_zones,
)
from msyrun.experiments.coast.fields import OF_DISPERSAL, OF_RECRUITMENT, OF_THE_REPORT, CoastFields
from msyrun.inputs import limits
from msyrun.inputs.matrices.matrix import Matrix
from msyrun.models.life_history import SPECIES
from msyrun.solvers.coast.units import Management
from msyrun.table import Table, column_of

DEFAULT_PATCHES = 128
GREEDY_STEP = 0.1
LARGE_MATRIX = 1500  # Patches. It then takes 18 MB.
OF_GENERATED_HABITAT = ("n_patches", "phi1", "clip", "trials", "seed")
OF_THE_SEARCH = ("strategy", "min_biomass", "min_reserve", "solver", "max_nodes", "target_gap")


class CoastParameters(CoastFields):
    """With several stocks or scenarios, this holds the management, and `populations` the rest."""

    BY_STOCK_AND_PATCH: ClassVar = ("biomass", "catch", "egg_value")

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        implied = super().implied(given)
        if "species" in given and not given.keys() & set(OF_DISPERSAL):
            implied["dispersal_distance"] = SPECIES[given["species"]].dispersal_distance
        if not given.keys() & set(OF_RECRUITMENT):
            implied["settler_survival"] = 0.01
        if given.get("solver") == "greedy":
            implied["effort_step"] = GREEDY_STEP
        if not any(isinstance(v, Matrix) or getattr(v, "ndim", 0) for v in given.values()):
            implied["n_patches"] = DEFAULT_PATCHES
        return implied

    def scenarios(self) -> tuple[Scenario, ...]:
        return self.derived.scenarios or (Scenario(1, 1.0, {}, {"": self}),)

    def populations(self) -> list[Self]:
        """Each stock in the first scenario, then in the second, and so on."""
        return [
            cast(Self, each) for scenario in self.scenarios() for each in scenario.stocks.values()
        ]

    def stock_names(self) -> list[str]:
        stocks = self.scenarios()[0].stocks
        return [name or cast(Self, each).species or "the stock" for name, each in stocks.items()]

    def population_names(self) -> list[str]:
        scenarios = self.scenarios()
        where = [
            f" in scenario {each.number}" if each.varied or each.number > 1 else ""
            for each in scenarios
        ]
        return [shorten(stock, 22) + each for each in where for stock in self.stock_names()]

    @property
    def is_generated(self) -> bool:
        return self.populations()[0].habitat is None

    @property
    def is_optimised(self) -> bool:
        return self.effort is None and self.fishers == "managed"

    @property
    def has_floors(self) -> bool:
        return self.min_reserve > 0 or any(each.min_biomass for each in self.populations())

    @property
    def settles_by_habitat(self) -> bool:
        return self.connectivity == "pool" or (self.region is not None and bool(self.connectivity))

    def sizes(self) -> dict[str, int]:
        if self.derived.scenarios:
            return {"the stocks": self.populations()[0].size()} | super().sizes()
        sizes = super().sizes() | ({"n_patches": self.n_patches} if self.n_patches else {})
        if self.region is not None:
            sizes.pop("connectivity", None)
        return sizes

    def check(self) -> None:
        if not self.derived.scenarios:
            self.check_life()
            self._check_dispersal()
        super().check()
        if self.derived.scenarios:
            self._check_populations()
        elif self.habitat is None and self.table is not None:
            is_polygons = self.derived.map is not None
            raise Conflict(
                "the table has no habitat column. Name the one to use, as in columns: "
                f"{{habitat: Cabezon}}{', or add habitat: area' * is_polygons}.",
                "table",
            )
        elif isinstance(self.connectivity, Matrix):
            size = len(self.connectivity.values)
            is_own = self.patch is not None and self.region is None
            labels = self.patch if is_own else np.arange(1, size + 1)
            check_probabilities(self.connectivity, np.asarray(labels).ravel())
        if not self.derived.is_member:
            self._check_management()
            self._check_consequences()

    def _check_dispersal(self) -> None:
        place = self.derived.map
        if (
            place
            and place.grid
            and (self.dispersal_distance is not None or not any(map(self.given, OF_DISPERSAL)))
        ):
            raise Conflict(
                "dispersal_distance counts rows, which means nothing on a raster. Give "
                "dispersal_km or connectivity instead.",
                "dispersal_distance",
            )
        if self.dispersal_km is not None and self.derived.sea is None:
            raise Conflict(
                "dispersal_km needs habitat as a raster, through which larvae can walk. Otherwise "
                "give connectivity: a matrix, or pool.",
                "dispersal_km",
            )
        self.require(
            *OF_DISPERSAL[:2],
            *OF_DISPERSAL[2:] * bool(self.dispersal_km is not None),
            example="dispersal_distance: 10, or connectivity: pool",
        )
        if self.region is not None and not self.size():
            raise Conflict("region needs a label for each patch.", "region")

    def _check_populations(self) -> None:
        lacking = [each.habitat is None for each in self.populations()]
        if any(lacking) and not all(lacking):
            raise Conflict(
                f"{self.population_names()[lacking.index(True)]} has no habitat. Give it one."
            )
        if self.solver == "greedy":
            message = "solver: greedy is the paper's search, for one stock without uncertainty."
            raise Conflict(f"{message} Remove solver.", "solver")
        if len(lacking) * self.size() > limits.POPULATION_PATCHES:
            raise Conflict(
                "stocks × scenarios × patches is over the limit of "
                f"{limits.POPULATION_PATCHES // 10**6} million."
            )

    def _check_management(self) -> None:
        if not self.is_generated and self.trials > 1:
            raise Conflict("trials needs generated habitat. Remove trials or habitat.", "trials")
        if self.partition == "map" and self.positions() is None:
            raise Conflict("partition: map needs positions. Give x and y, or a map.", "partition")
        if self.units == "zones":
            self.require("zone", example="zone: [north, north, south], or as a table column")
        if isinstance(self.units, int) and self.units > self.size():
            message = f"units is {self.units:,}, but there are only {self.size():,} patches."
            raise Conflict(f"{message} Use at most that many.", "units")
        if self.effort_step is not None:
            steps = self.max_effort / self.effort_step
            if steps > limits.EFFORT_LEVELS * (1 + 1e-12):
                raise Conflict(
                    f"max_effort/effort_step gives {steps:,.0f} effort levels, over the limit of "
                    f"{limits.EFFORT_LEVELS:,}. Leave effort_step out for continuous effort.",
                    "effort_step",
                    "max_effort",
                )
            if steps < 1 - 1e-12:
                message = f"effort_step is {self.effort_step:g}, which is over max_effort"
                raise Conflict(f"{message}, {self.max_effort:g}.", "effort_step", "max_effort")
        for floor in ("min_biomass", "min_reserve"):
            if self.solver == "greedy" and getattr(self, floor):
                message = f"the greedy solver knows no floors. Remove {floor}, or solver: greedy."
                raise Conflict(message, floor)

    def _check_consequences(self) -> None:
        if self.time is not None:
            self.require("initial_effort", example="initial_effort: 0.3, the effort before year 1")
        if self.fishers != "managed" and self.solver == "greedy":
            raise Conflict(
                f"fishers: {self.fishers} seeks no plan. Remove solver: greedy.", "solver"
            )
        if self.fishers == "mobile":
            self.require("total_effort", "effort", example="total_effort: 12, for a mobile fleet")
            if (total := self.fleet() or 0) > self.most_total_effort():
                raise Conflict(
                    f"the total effort is {total:g}, but the open patches hold at most "
                    f"{self.most_total_effort():g}. Lower total_effort, or raise max_effort.",
                    "total_effort",
                    "effort",
                )
        for name, mask in (self.proposals or {}).items():
            is_closed = self.closed_patches() | np.asarray(mask)
            if all(
                each.habitat is not None and not (each.habitat * ~is_closed).any()
                for each in self.populations()
            ):
                message = (
                    f"the proposal {shorten(name)} closes everything: no habitat is left to fish."
                )
                raise Conflict(
                    f"{message} Check that it marks the closures, not the rest.", "proposals"
                )

    def fleet(self) -> float | None:
        """The total effort of a mobile fleet, if there is one to be had."""
        if self.total_effort is not None or self.effort is None:
            return self.total_effort
        return float(np.broadcast_to(self.effort, self.size()).sum())

    def most_total_effort(self, closed: Array | None = None) -> float:
        is_open = ~(self.closed_patches() if closed is None else closed)
        return float(self.max_effort * is_open.sum() * (1 + 1e-13))

    def notices(self) -> Iterator[str]:
        described = ("connectivity", "patch", "zone", "closed", "x", "y")
        for each in self.populations():
            yield from each.notices_of_life()
            if each.habitat is None and any(map(each.given, described)):
                yield (
                    "No habitat is given, so it is generated at random. For equal patches, "
                    "add habitat: 1."
                )
            if (
                isinstance(each.connectivity, Matrix)
                and (most := each.connectivity.leaving.max()) > 1 + 1e-6
            ):
                yield (
                    f"In connectivity, shares sum to as much as {most:.7g}. That is taken "
                    "as rounding."
                )
        if self.zone is not None:
            yield from near_duplicate_zones(self.zone)
        places = self.positions() if self.follows_the_rows else None
        if places is not None and len(places) > 2 and not follows_a_coast(*places.T):
            yield (
                "dispersal_distance moves larvae along the rows, but by x and y the rows do "
                "not follow a coast. Sort them along it, or give connectivity."
            )

    @property
    def follows_the_rows(self) -> bool:
        return any(each.dispersal_distance for each in self.populations())

    def unused(self) -> dict[str, str]:
        if self.derived.scenarios:
            first, *others = (each._unused_by_stock() for each in self.populations())
            unused = {name: why for name, why in first.items() if all(name in o for o in others)}
            unused |= dict.fromkeys(self.derived.overruled, "every stock or scenario sets its own")
        else:
            unused = self._unused_by_stock()
        if self.fishers != "managed":
            reason = "the fishers choose their own effort"
            unused |= dict.fromkeys(("units", "partition", "effort_step", *OF_THE_SEARCH), reason)
        elif self.effort is not None:
            reason = "effort is given, so no plan is sought (--set effort=null seeks one)"
            unused |= dict.fromkeys(("units", "max_effort", *OF_THE_SEARCH), reason)
        if self.solver == "greedy":
            unused.pop("seed", None)
        if len(self.scenarios()) == 1:
            unused["objective"] = "there is no uncertainty"
        if not (self.derived.map and self.derived.map.grid):
            unused["land"] = "habitat is not a raster"
        return unused

    def _unused_by_stock(self) -> dict[str, str]:
        unused = self.unused_life()
        if self.habitat is not None:
            unused |= dict.fromkeys(OF_GENERATED_HABITAT, "habitat is given")
            if not self.habitat.ndim or self.derived.is_member:
                del unused["n_patches"]
        if self.unfished_recruits is not None:
            unused["capacity"] = "unfished_recruits is given"
        if not isinstance(self.connectivity, Matrix):
            unused["region"] = "connectivity is not a matrix"
        return unused

    def unused_in_a_sweep(self) -> dict[str, str]:
        unused = dict.fromkeys(OF_THE_REPORT, "only msyrun plan uses it")
        if self.time is None:
            unused["initial_effort"] = "time is not given"
        if self.fishers != "mobile":
            unused["total_effort"] = "fishers is not mobile"
        return unused

    def result_names(self) -> list[str]:
        return [
            "profit",
            *["profit_bound", "gap"] * self.is_optimised,
            *["catch", "biomass", "unfished_biomass", "reserve_fraction", "reserved_habitat"],
            *["mean_effort", "unprofitable_patches", "net_benefit"],
            *["recruitment_slope"] * (len(self.populations()) == 1),
            *["redraws"] * self.is_generated,
        ]

    def detail_names(self) -> dict[str, list[str]]:
        by_patch = ["habitat", "effort", "recruits", "biomass", "catch", "profit", "egg_value"]
        if len(stocks := self.stock_names()) > 1:
            by_patch += [f"{name}_{stock}" for name in self.BY_STOCK_AND_PATCH for stock in stocks]
        by_patch.append("profit_per_effort")
        if not self.derived.scenarios:
            return {"patches": by_patch}
        by_stock = ["catch", "revenue", "biomass", "biomass_share"]
        return {
            "patches": by_patch,
            "stocks": by_stock,
            "scenarios": ["profit", "catch", "biomass"],
        }

    def detail_labels(self, table: str) -> Table:
        if table == "patches":
            return super().detail_labels(table)
        scenarios, stocks = self.scenarios(), np.array(self.stock_names(), dtype=object)
        number = np.array([each.number for each in scenarios])
        if table == "stocks":
            return {
                "scenario": np.repeat(number, len(stocks)),
                "stock": np.tile(stocks, len(number)),
            }
        names = dict.fromkeys(name for each in scenarios for name in each.varied)
        varied = {n: column_of([as_cell(each.varied.get(n)) for each in scenarios]) for n in names}
        return (
            {"scenario": number}
            | varied
            | {"probability": np.array([s.probability for s in scenarios])}
        )

    def rows_per_batch(self) -> int:
        members = self.populations()
        is_drawn_apart = self.is_generated and any(each.settles_by_habitat for each in members)
        if self.solver == "greedy" or is_drawn_apart:
            return 1
        if self.derived.scenarios or self.derived.sea:
            return max(1, 2**12 // (self.size() * len(members))) if self.is_generated else 1
        if self.habitat is not None and (self.min_biomass or self.min_reserve):
            return 4 if self.size() < 1000 else 1
        return int(np.clip((2**12 if self.connectivity else 2**15) // self.size(), 1, 256))

    def waits_on_memory(self) -> bool:
        matrices = (each.connectivity for each in self.populations())
        return all(isinstance(m, Matrix) and len(m.values) >= LARGE_MATRIX for m in matrices)

    def trial_count(self) -> int | None:
        return self.trials if self.is_generated else None

    def positions(self) -> Array | None:
        """Patches × 2, in the same unit both ways."""
        if self.derived.positions is not None or self.x is None or self.y is None:
            return self.derived.positions
        return np.column_stack([np.broadcast_to(each, self.size()) for each in (self.x, self.y)])

    @property
    def cuts_by_map(self) -> bool:
        return self.partition == "map" if self.partition else self.derived.positions is not None

    def numerical_values(self) -> dict[str, Any]:
        values = super().numerical_values()
        if self.derived.is_member:
            return values
        return values | {"positions": self.positions() if self.cuts_by_map else None}

    def unit_count(self) -> int:
        if self.units == "zones" and self.zone is not None:
            return len(set(self.zone.flat))
        return self.units if isinstance(self.units, int) else self.size()

    def management(self) -> Management:
        zones = None
        if self.zone is not None:
            number: dict[str, int] = {}
            labels = np.broadcast_to(self.zone, self.size())
            zones = tuple(number.setdefault(label, len(number)) for label in labels)
        return Management(
            None if self.units == "zones" else self.unit_count(),
            self.strategy == "uniform",
            zones,
            self.positions() if self.cuts_by_map else None,
        )

    def closed_patches(self) -> Array:
        return np.broadcast_to(False if self.closed is None else self.closed, self.size())

    def patch_columns(self) -> Table:
        if self.units == "zones" and self.zone is not None:
            unit = np.broadcast_to(self.zone, self.size())
        else:
            unit = self.management().unit_of_patch(self.size()) + 1
        return super().patch_columns() | {"unit": unit}
