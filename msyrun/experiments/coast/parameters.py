"""All the parameters of the `coast` model, and how its stocks and management must fit together."""

from typing import Annotated, Any, ClassVar, cast

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.errors import only_if, shorten
from msyrun.experiments.base import Conflict, PatchParameters, ScenarioParameters, as_cell
from msyrun.experiments.coast.adults import OF_A_HOME_RANGE
from msyrun.experiments.coast.dispersal import OF_DISPERSAL
from msyrun.experiments.coast.fleets import FLEET_LEVERS, STOCK_LEVERS, AnyFleetParameters, Years
from msyrun.experiments.coast.levers import Levers
from msyrun.experiments.coast.management import BEST, CAPS, FLOORS, PRESENT_VALUE
from msyrun.experiments.coast.notices import notices, on_varying, unused
from msyrun.experiments.coast.population import FITS, OF_RECRUITMENT, PopulationParameters
from msyrun.experiments.coast.reserves import ReserveParameters
from msyrun.experiments.life import ASSESSED
from msyrun.inputs import limits
from msyrun.inputs.fields import ByPatch, Count, NonNegative, Share, Text, at_most
from msyrun.inputs.matrices.matrix import Matrix
from msyrun.inputs.sources import LayerSource
from msyrun.inputs.tables.stock_tables import StockTableSource
from msyrun.models.fishers import FISHERS, HABITUAL, MANAGED, MOBILE, Fishers
from msyrun.models.fishery import Fleet, population_name
from msyrun.models.package import HIGHEST_RATE
from msyrun.table import Table, column_of

OF_THE_PATCHES = {"n_patches", "patch", "x", "y"}
MOST_RATE = 1000
LARGE_MATRIX = 1500  # Patches. It then takes 18 MB.
FROM_TODAY = "starts from today's fishery, which is not known. Add depletion, or today's effort."
OPEN_LEVERS = ("fleet_share", "phase_in", "new_legal_age")
ON_A_PATH = (*CAPS, "rebuild_by")
LABELS = ("currency", "weight_unit")


class CoastParameters(ReserveParameters, AnyFleetParameters, PopulationParameters):
    """With `stocks` or `uncertainty`, only the `populations` hold the values of each stock."""

    vectorised = frozenset(
        {*OF_RECRUITMENT, "capacity", "unfished_recruits", "price", "cost", "phi1", "seed"}
        | {"subdivision_cost", "subdivision_exponent", "effort", "time"}
    )
    alternatives = (
        OF_DISPERSAL,
        OF_A_HOME_RANGE,
        OF_RECRUITMENT,
        ("capacity", "unfished_recruits"),
        ("effort", "port"),
    )
    aliases: ClassVar = {"φ1": "phi1", "α": "settler_survival"}
    aliases |= {"α1": "subdivision_cost", "α2": "subdivision_exponent"}
    descriptive = PopulationParameters.descriptive | {"trials", "land", "proposals", *LABELS}
    population_class = PopulationParameters
    of_one_scenario = frozenset({"cost", "cost_share", "responsiveness"})
    of_one_stock = frozenset(PopulationParameters.model_fields) - of_one_scenario - OF_THE_PATCHES
    always_certain = frozenset({"min_spawning", "min_biomass", *STOCK_LEVERS})
    never_inherited = frozenset({"landings"})
    fits = FITS
    notices, notices_on_varying, unused = notices, on_varying, unused

    stocks: dict[str, Any] | None = Field(
        None, description="Each stock's own parameters, by its name"
    )
    stock_table: StockTableSource | None = Field(
        None, description="A file with a row of parameters for each stock"
    )
    fleets: dict[str, Any] | None = Field(
        None, description="Each fleet's own parameters, by its name"
    )
    land: LayerSource | None = Field(None, description="A layer of cells that larvae cannot enter")
    trials: Annotated[Count, at_most(limits.ROWS, "rows")] = Field(
        1, description="How many landscapes to generate for each point"
    )
    initial_effort: Annotated[Array, ByPatch(NonNegative)] | None = Field(
        None, description="The effort before year 1"
    )
    time: Years | None = Field(None, description="Report this year, not the equilibrium")
    years: Years = Field(50, description="The length of the path from today, in years")
    discount_rate: Share = Field(0.05, description="Per year, for the present value of the path")
    proposals: dict[Text, Any] | None = Field(
        None,
        description="Packages to judge, by name: each its levers, or just the closures as a layer, "
        "a column or a list of patches",
    )
    first_year: Count | None = Field(
        None, description="A label for year 1, such as 2027. An assessed start has its own"
    )
    currency: Text | None = Field(None, description="A label for a plan's money, such as USD")
    weight_unit: Text | None = Field(
        None, description="A label for a plan's weights, such as t. It converts nothing"
    )

    @property
    def lists_stocks(self) -> bool:
        return bool(self.derived.scenarios)

    def scenarios(self) -> tuple[ScenarioParameters, ...]:
        return self.derived.scenarios or (ScenarioParameters(1, 1.0, {}, {"": self}),)

    def populations(self) -> list[PopulationParameters]:
        """Each stock in the first scenario, then in the second, and so on."""
        members = [each for scenario in self.scenarios() for each in scenario.stocks.values()]
        return cast(list[PopulationParameters], members)

    @property
    def population_count(self) -> int:
        return len(self.populations())

    def stock_names(self) -> list[str]:
        names = zip(self.scenarios()[0].stocks, self.populations(), strict=False)
        return [name or each.species or "the stock" for name, each in names]

    @property
    def is_generated(self) -> bool:
        return self.populations()[0].habitat is None

    @property
    def follows_the_rows(self) -> bool:
        members = self.populations()
        is_along = (each.dispersal_distance or each.roams_along_the_rows for each in members)
        return any(is_along) or self.draws_along_the_rows

    @property
    def is_fitted(self) -> bool:
        """Whether any fact about today is given."""
        facts = (getattr(each, fact) for each in self.populations() for fact in FITS)
        return bool(self.fleets) or any(each is not None for each in facts)

    def _values_of(self, lever: str) -> list[Any]:
        owners = (
            self.populations() if lever in STOCK_LEVERS else [self, *(self.fleets or {}).values()]
        )
        return [getattr(each, lever) for each in owners]

    def pulls(self, lever: str) -> bool:
        """Whether the config gives it, for all or for any fleet or stock."""
        return any(each is not None for each in self._values_of(lever))

    def leaves_open(self, *levers: str) -> bool:
        """Whether any of these is best. By default they are all that can be."""
        return any(BEST in self._values_of(each) for each in levers or OPEN_LEVERS)

    @property
    def chooses(self) -> bool:
        return self.draws_reserves or self.leaves_open()

    @property
    def aims_at_present_value(self) -> bool:
        is_usual = self.knows_today and (self.chooses or self.sets_the_fleet)
        return self.goal == PRESENT_VALUE if self.goal else is_usual

    @property
    def compares_paths(self) -> bool:
        """Whether its plan is a package, judged from today. Nothing is then worked out by patch."""
        is_capped = any(getattr(self, name) is not None for name in ON_A_PATH)
        if self.aims_at_present_value or is_capped or self.leaves_open():
            return True
        if self.draws_reserves:
            return self.behaviour.has_habits or self.pulls("catch_limit")
        return self.sets_the_fleet

    @property
    def has_noise(self) -> bool:
        return any(each.recruitment_sigma for each in self.populations())

    @property
    def assessed_starts(self) -> set[int]:
        """The calendar years in which the stocks that start from an assessment do so."""
        own = (each for each in self.populations() if each.depletion == ASSESSED)
        return {each.assessment.last_year + 1 for each in own if each.assessment}

    @property
    def calendar_start(self) -> int:
        """That of year 1, or 0 if it is not known."""
        return self.first_year or (min(starts) if len(starts := self.assessed_starts) == 1 else 0)

    @property
    def knows_today(self) -> bool:
        return bool(self.todays_effort or self.fits_catchability or self.fleets)

    @property
    def sets_the_fleet(self) -> bool:
        """Whether it has fleets or levers that a plan by patch has no place for."""
        return bool(self.fleets) or self.pulls("fleet_share") or self.pulls("catch_limit")

    @property
    def behaviour(self) -> Fishers:
        usual = HABITUAL if self.sets_the_fleet or self.port or self.leaves_open() else MANAGED
        return FISHERS[self.fishers] if self.fishers else usual

    @property
    def judged_by(self) -> Fishers:
        """The fishers of the proposals. A rival can only be compared under the plan's own."""
        if self.fishers or self.chooses or self.behaviour.moves or not self.knows_today:
            return self.behaviour
        # Habits need one today. Unless it is fitted, effort carries on from an initial_effort.
        has_two = not (self.is_fitted or self.effort is None or self.initial_effort is None)
        return MOBILE if has_two else HABITUAL

    @property
    def needs_today(self) -> bool:
        return self.behaviour.has_habits or any(map(self.pulls, FLEET_LEVERS + STOCK_LEVERS))

    @property
    def has_a_path(self) -> bool:
        """In a sweep, where an `effort` alone is only one to evaluate."""
        is_chosen = bool(self.rebuild_by) or (self.chooses and self.compares_paths)
        return self.is_fitted or self.initial_effort is not None or self.needs_today or is_chosen

    def closed_to_fleets(self) -> Array:
        """Fleets × patches, as today."""
        own = [each.closed for each in (self.fleets or {}).values()] or [False]
        return np.array([self.closed_patches() | each for each in own])

    @property
    def todays_effort(self) -> str | None:
        """The parameter that holds it for a fit, if any does."""
        return next((n for n in ("initial_effort", "effort") if getattr(self, n) is not None), None)

    @property
    def todays_fishers(self) -> Fishers:
        """Those who carry on."""
        if self.behaviour.moves or self.judged_by.has_habits:
            return self.judged_by
        return MOBILE if self.has_todays_fleet else MANAGED

    @property
    def has_todays_fleet(self) -> bool:
        return self.fits_catchability and not (self.todays_effort or self.fleets)

    @property
    def fits_catchability(self) -> bool:
        return any(each.depletion is not None for each in self.populations())

    @property
    def todays_highest_effort(self) -> float:
        """Of one that is given by patch, or else 0."""
        given = (self.initial_effort, self.effort)
        return max(float(each.max()) if each is not None and each.ndim else 0.0 for each in given)

    @property
    def effort_limit(self) -> float | None:
        follows_today = self.fits_catchability or self.todays_highest_effort > HIGHEST_RATE
        return self.max_effort or (None if follows_today else HIGHEST_RATE)

    def defaults(self, in_a_plan: bool = False) -> dict[str, Any]:
        is_default = self.effort_limit and not self.max_effort
        is_shown = is_default and "max_effort" not in self.unused(in_a_plan)
        defaults = super().defaults(in_a_plan) | ({"max_effort": HIGHEST_RATE} if is_shown else {})
        if self.aims_at_present_value:
            defaults.pop("min_reserve", None)  # The floor is then today's share, and not 0.
        return defaults

    def area(self) -> Array | None:
        """The fished area by patch, or None if it follows habitat that is yet to be generated."""
        if not isinstance(self.fished_area, str):
            return np.broadcast_to(self.fished_area, self.size())
        if self.is_generated:
            return None
        stocks = self.populations()[: len(self.stock_names())]
        habitats = [np.broadcast_to(np.asarray(each.habitat), self.size()) for each in stocks]
        return np.mean(habitats, axis=0)

    def sizes(self) -> dict[str, int]:
        return (self.populations()[0].sizes() if self.lists_stocks else {}) | super().sizes()

    def check(self) -> None:
        if self.lists_stocks:
            self._check_populations()
        else:
            PopulationParameters.check(self)
        PatchParameters.check(self)
        if not self.is_generated and self.trials > 1:
            raise Conflict("trials needs generated habitat. Remove trials or habitat.", "trials")
        self.check_units()
        self.check_steps()
        self.check_reserves()
        for floor in FLOORS:
            if self.solver == "greedy" and getattr(self, floor):
                message = f"the greedy solver knows no floors. Remove {floor}, or solver: greedy."
                raise Conflict(message, floor)
        self._check_today()
        self._check_deadline()
        self._check_fleets()
        Levers(self).check(self.behaviour)
        self.check_fishers(self.area())
        self._check_proposals()

    def _check_populations(self) -> None:
        lacking = [each.habitat is None for each in self.populations()]
        if any(lacking) and not all(lacking):
            index, stock = divmod(lacking.index(True), len(self.stock_names()))
            name = population_name(self.stock_names()[stock], self.scenarios()[index].shown_number)
            raise Conflict(f"{name} has no habitat. Give it one.")
        if self.solver == "greedy":
            message = "solver: greedy is the paper's search, for one stock without uncertainty."
            raise Conflict(f"{message} Remove solver.", "solver")
        if len(lacking) * self.size() > limits.POPULATION_PATCHES:
            raise Conflict(
                "stocks × scenarios × patches is over the limit of "
                f"{limits.POPULATION_PATCHES // 10**6} million."
            )

    def _check_today(self) -> None:
        catchability = max(each.catchability for each in self.populations())
        if not self.fits_catchability and (self.max_effort or 0) * min(catchability, 1) > MOST_RATE:
            message = f"max_effort is {self.max_effort:g}, but must allow an F of at most"
            raise Conflict(f"{message} {MOST_RATE:,}.", "max_effort")
        if self.needs_today and not self.knows_today:
            name = next(filter(self.pulls, FLEET_LEVERS + STOCK_LEVERS), "fishers")
            raise Conflict(f"{name}{only_if(name == 'fishers', ': habitual')} {FROM_TODAY}", name)
        name = next((each for each in ON_A_PATH if getattr(self, each) is not None), "goal")
        said = name + only_if(name == "goal", f": {PRESENT_VALUE}")
        if self.compares_paths and not self.knows_today:
            raise Conflict(f"{said} {FROM_TODAY}", name)
        if self.compares_paths and not (
            self.chooses or self.behaviour.moves or self.sets_the_fleet
        ):
            raise Conflict(
                f"{said} compares packages, but a plan by patch is for the long run alone. Add "
                "fleet_share: best or n_reserves, or remove it.",
                name,
            )
        if self.time is not None and not self.has_a_path:
            self.require("initial_effort", example="initial_effort: 0.3, the effort before year 1")
        if self.is_fitted and not self.knows_today:
            raise Conflict(
                "cost_share is that of today's fishery, which is not known. Add depletion, or "
                "today's effort.",
                "cost_share",
            )

    def _check_deadline(self) -> None:
        if (year := self.rebuild_by or 0) > self.years:
            start, advice = self.calendar_start, "Raise years"
            advice = f"For {year}, write {year - start + 1}" if year >= start > 0 else advice
            message = f"rebuild_by is {year}, but counts from 1 and must be at most years"
            raise Conflict(f"{message}, {self.years}. {advice}.", "rebuild_by")
        if year and not any(each.min_spawning for each in self.populations()):
            message = "rebuild_by needs a target to rebuild to. Add one, as in min_spawning: 0.4."
            raise Conflict(message, "rebuild_by")
        totals = self.futures * self.years * self.population_count * len(self.fleets or [1])
        if self.has_noise and totals > limits.FUTURE_TOTALS:
            raise Conflict(
                "futures × years × stocks × scenarios × fleets is over the limit of "
                f"{limits.FUTURE_TOTALS // 10**6} million. Lower futures.",
                "futures",
            )

    def _check_fleets(self) -> None:
        if not self.fleets:
            return
        if not self.behaviour.has_habits:
            message = f"fleets are habitual, so fishers cannot be {self.fishers}. Remove one."
            raise Conflict(message, "fishers")
        if len(self.fleets) * self.population_count * self.size() > limits.FLEET_PATCHES:
            raise Conflict(
                "fleets × stocks × scenarios × patches is over the limit of "
                f"{limits.FLEET_PATCHES // 10**6} million."
            )
        self.named_fleets()

    def named_fleets(self) -> list[tuple[Fleet, ...]]:
        """For each scenario. The field `fleets` has the parameters of the first."""
        closed = self.closed_patches()
        by_scenario = zip(self.derived.fleets, self.scenarios(), strict=True)
        return [
            tuple(own.fleet(name, scenario.stocks, closed) for name, own in fleets.items())
            for fleets, scenario in by_scenario
        ]

    def _check_proposals(self) -> None:
        if self.draws_reserves and BEST in (self.proposals or {}):
            message = "a proposal cannot be named best, which is the drawn plan in reserves.csv."
            raise Conflict(f"{message} Give it another name.", "proposals")
        for name, proposed in (self.proposals or {}).items():
            levers, whose = Levers(self, proposed), f"the proposal {shorten(name)}"
            if proposed.keys() != {("newly_closed", "")} and not self.knows_today:
                raise Conflict(f"{whose} is a package, which {FROM_TODAY}", "proposals")
            try:
                levers.check(self.judged_by)
                if levers.open().are_any and not self.compares_paths:
                    raise Conflict("best needs goal: present_value, or a best in the config too.")
            except Conflict as conflict:
                raise Conflict(f"in {whose}, {conflict}", "proposals") from None
            is_open = ~levers.shut_out().all(axis=0)
            habitats = (each.habitat for each in self.populations())
            if not any(each is None or (each * is_open).any() for each in habitats):
                raise Conflict(
                    f"{whose} closes everything: no habitat is left to fish. Check that it marks "
                    "the closures, not the rest.",
                    "proposals",
                )

    def detail_labels(self, table: str) -> Table:
        if table == "patches":
            return super().detail_labels(table)
        if table == "fleets":
            return {"fleet": np.array(list(self.fleets or [""]), object)}
        scenarios, stocks = self.scenarios(), np.array(self.stock_names(), dtype=object)
        number = np.array([each.number for each in scenarios])
        if table in ("stocks", "leaks"):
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
        if self.solver == "greedy" or is_drawn_apart or self.is_fitted or self.area() is None:
            return 1
        if self.draws_reserves or self.needs_today or self.rebuild_by:
            return 1
        if self.derived.scenarios or self.derived.sea:
            return max(1, 2**12 // (self.size() * len(members))) if self.is_generated else 1
        if self.habitat is not None and any(getattr(self, floor) for floor in FLOORS):
            return 4 if self.size() < 1000 else 1
        return int(np.clip((2**12 if self.connectivity else 2**15) // self.size(), 1, 256))

    def waits_on_memory(self) -> bool:
        matrices = (each.connectivity for each in self.populations())
        return all(isinstance(m, Matrix) and len(m.values) >= LARGE_MATRIX for m in matrices)

    def trial_count(self) -> int | None:
        return self.trials if self.is_generated else None
