"""The parameters of one stock in one scenario."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.errors import only_if
from msyrun.experiments.base import Conflict, PatchParameters
from msyrun.experiments.coast.adults import AdultParameters
from msyrun.experiments.coast.dispersal import OF_DISPERSAL, DispersalParameters
from msyrun.experiments.coast.fleets import Responsiveness
from msyrun.experiments.coast.management import BEST
from msyrun.experiments.life import ASSESSED, LifeParameters
from msyrun.inputs.fields import (
    NUMERIC,
    ByPatch,
    NonNegative,
    OneOr,
    PatchCount,
    Positive,
    Seed,
    Share,
    StrictShare,
    Words,
)
from msyrun.inputs.matrices.matrix import Matrix
from msyrun.models.life_history import SPECIES

Limit = Annotated[float, Field(ge=0), NUMERIC]
Sigma = Annotated[float, Field(ge=0, le=3), NUMERIC]
DEFAULT_PATCHES = 128
OF_RECRUITMENT = ("settler_survival", "replacement_threshold", "steepness")
OF_GENERATED_HABITAT = ("n_patches", "phi1", "clip", "trials", "seed")
# Each fact about today, and the parameters that it takes the place of.
FITS = {"depletion": ("catchability",), "landings": ("capacity", "unfished_recruits")}
FITS |= {"cost_share": ("cost",)}


class PopulationParameters(AdultParameters, DispersalParameters, LifeParameters):
    """A stock may set any of these for itself, but for the costs and what describes the patches."""

    descriptive = PatchParameters.descriptive | {"species"}

    catchability: NonNegative = Field(1.0, description="Fishing mortality for each unit of effort")
    settler_survival: Positive | None = Field(
        None,
        description="Recruits per settler at low density. It is 0.01 unless a steepness or "
        "threshold is given",
    )
    capacity: Positive = Field(
        10000.0, description="The most recruits a year in a patch with a habitat of 1"
    )
    price: Positive = Field(1.0, description="Price per unit of weight caught")
    cost: Annotated[Array, ByPatch(NonNegative)] = Field(
        np.array(3000.0), description="Yearly cost of an effort of 1 on a fished area of 1"
    )
    depletion: Annotated[float | str, Words(ASSESSED, otherwise=StrictShare)] | None = Field(
        None,
        description="Today's eggs as a share of unfished, which fits the catchability. assessed "
        "starts from the assessment's numbers at age",
    )
    landings: Positive | None = Field(
        None, description="Today's yearly catch, which fits the capacity"
    )
    cost_share: Share | None = Field(
        None, description="Today's costs as a share of revenue, which fits the cost"
    )
    recruitment_sigma: Annotated[float, Words(ASSESSED, otherwise=Sigma)] = Field(
        0.0, description="σ of the logarithm of each year's recruits, or assessed"
    )
    recruitment_autocorrelation: Annotated[float, Field(gt=-1, lt=1), NUMERIC] = Field(
        0.0, description="The correlation of that logarithm between one year and the next"
    )
    responsiveness: Responsiveness = Field(
        1.0, description="From 0 to 3: how strongly habitual fishers turn to grounds that pay more"
    )
    new_legal_age: Annotated[int | str, Words(BEST, otherwise=Seed)] | None = Field(
        None, description="A size limit from year 1: fish under this age are released. Or best"
    )
    release_mortality: Share | None = Field(
        None, description="The share of the released fish that die, which a size limit needs"
    )
    catch_limit: Annotated[Any, OneOr(Limit, Annotated[list[Limit], Field(min_length=1)])] = Field(
        None,
        description="The most that may be landed, or killed by releases, in a year. Or a list by "
        "year, whose last value then holds",
    )
    habitat: Annotated[Array, ByPatch(NonNegative, word="area")] | None = Field(
        None,
        description="The amount of habitat, in any unit. Without it, a random coast is generated",
    )
    n_patches: PatchCount | None = Field(
        None, description="The length of a generated coast, by default 128"
    )
    phi1: Annotated[float, Field(ge=-1, le=1), NUMERIC] = Field(
        0.9, description="The autocorrelation of generated habitat: 0.9 is clumped, and 0 scattered"
    )
    clip: Annotated[Literal["after", "inside"], Words("after", "inside")] = Field(
        "after",
        description="When generated habitat is cut off at 0: after the recursion, or inside it",
    )
    seed: Seed = Field(0, description="Seeds the landscapes, the searches and the futures")
    min_spawning: Share | None = Field(
        None,
        description="The least eggs to keep, as a share of unfished. This is the measure of "
        "depletion, and of legal targets. For present value it is by default 0.4, or what the "
        "stock has now if that is less",
    )
    min_biomass: Share = Field(
        0.0, description="The least share to keep of all the unfished biomass, young fish included"
    )

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        implied = super().implied(given)
        if "species" in given and not given.keys() & set(OF_DISPERSAL):
            implied["dispersal_distance"] = SPECIES[given["species"]].dispersal_distance
        if not given.keys() & set(OF_RECRUITMENT):
            implied["settler_survival"] = 0.01
        if not any(isinstance(v, Matrix) or getattr(v, "ndim", 0) for v in given.values()):
            implied["n_patches"] = DEFAULT_PATCHES
        return implied

    def sizes(self) -> dict[str, int]:
        return super().sizes() | ({"n_patches": self.n_patches} if self.n_patches else {})

    def check(self) -> None:
        self.check_life()
        self.check_dispersal()
        self.check_sizes()
        if self.habitat is None and self.table is not None:
            is_polygons = self.derived.map is not None
            raise Conflict(
                "the table has no habitat column. Name the one to use, as in columns: "
                f"{{habitat: Cabezon}}{only_if(is_polygons, ', or add habitat: area')}.",
                "table",
            )
        self.check_shares_of_larvae()
        self.check_adults(self.habitat)
        self._check_facts()

    def _fitted(self) -> dict[str, str]:
        """The parameters that are fitted, each with its fact. A cost by patch is only scaled."""
        facts = (fact for fact in FITS if getattr(self, fact) is not None)
        fitted = {name: fact for fact in facts for name in FITS[fact]}
        if self.depletion == ASSESSED:  # The stock then keeps its size.
            del fitted["unfished_recruits"]
        return {name: fact for name, fact in fitted.items() if not np.ndim(getattr(self, name))}

    def _check_facts(self) -> None:
        for name, fact in self._fitted().items():
            if self.given(name):
                pattern = only_if(name == "cost", ", or give a cost for each patch as the pattern")
                message = f"{name} is fitted to {fact}, so it cannot be given as well."
                raise Conflict(f"{message} Remove one{pattern}.", name)
        if self.landings is not None and self.depletion is None:
            raise Conflict(
                "landings needs depletion, since a small stock fished hard lands as much as a "
                "large one fished lightly. Give it, as in depletion: 0.4.",
                "landings",
            )

    def unused(self, in_a_plan: bool = False) -> dict[str, str]:
        unused = self.unused_life()
        if self.habitat is not None:
            unused |= dict.fromkeys(OF_GENERATED_HABITAT, "habitat is given")
            if not self.habitat.ndim:
                del unused["n_patches"]
        if self.unfished_recruits is not None:
            unused["capacity"] = "unfished_recruits is given"
        unused |= {name: f"it is fitted to {fact}" for name, fact in self._fitted().items()}
        return unused | self.unused_dispersal()
