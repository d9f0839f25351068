"""The parameters of a life history and of recruitment, which `stock` and `coast` share."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.errors import shorten
from msyrun.experiments.base import Conflict, Group, Parameters
from msyrun.inputs import limits
from msyrun.inputs.assessments.synthesis import AssessmentField
from msyrun.inputs.fields import NUMERIC, Count, Flag, NonNegative, Positive, Seed, Words, at_most
from msyrun.inputs.tables.age_columns import AgeColumns, with_discards_landed
from msyrun.inputs.tables.age_tables import PARAMETER_OF, AgesField
from msyrun.inputs.tables.labels import as_yaml
from msyrun.models.life_history import SPECIES, LifeHistory
from msyrun.models.per_recruit import Life
from msyrun.models.recruitment import BEVERTON_HOLT, Recruitment
from msyrun.table import Table

ASSESSED = "assessed"
OF_A_CURVE = tuple(field.name for field in dataclasses.fields(LifeHistory))
OF_GROWTH = OF_A_CURVE[:5]
OF_EGGS = ("egg_intercept", "egg_coefficient", "egg_exponent", "egg_basis")


class LifeParameters(Parameters):
    species: Annotated[str, Words(*SPECIES)] | None = Field(
        None,
        description="cabezon or red_abalone, which gives defaults for the life history and the "
        "dispersal distance",
    )
    ages: AgesField | None = Field(None, description="An assessment's table by age")
    assessment: AssessmentField | None = Field(
        None, description="A Stock Synthesis Report.sso, for the ages and the recruitment"
    )
    trust_assessment: Flag = Field(
        False, description="Use the assessment even if its MSY is not reproduced"
    )
    female_share: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = Field(
        None,
        description="The share of recruits that are female, where there are two sexes: by "
        "default 0.5, or the assessment's",
    )
    max_length: Positive | None = Field(
        None, description="L∞, the length that old fish approach, in cm"
    )
    growth_rate: Positive | None = Field(None, description="Von Bertalanffy's k, per year")
    age_at_zero: Annotated[float, Field(lt=1, allow_inf_nan=False), NUMERIC] | None = Field(
        None, description="The age at length 0, in years"
    )
    weight_coefficient: Positive | None = Field(None, description="b₁ in kg = b₁·cm^b₂")
    weight_exponent: Positive | None = Field(None, description="b₂ in kg = b₁·cm^b₂")
    max_age: Annotated[Count, at_most(limits.AGES, "years")] | None = Field(
        None, description="The oldest age, in years"
    )
    maturity_age: Seed | None = Field(None, description="The first age that spawns")
    legal_age: Seed | None = Field(None, description="The first age that is caught")
    natural_mortality: NonNegative | None = Field(
        None, description="M, the rate of death from all but fishing, per year"
    )
    egg_intercept: NonNegative = Field(0.0, description="Eggs per fish, whatever its size")
    egg_coefficient: NonNegative = Field(1.0, description="Eggs per size^egg_exponent")
    egg_exponent: NonNegative = Field(1.0, description="How eggs grow with size")
    egg_basis: Annotated[Literal["weight", "length"], Words("weight", "length")] = Field(
        "weight", description="The size that sets the number of eggs: weight or length"
    )
    catch_timing: Annotated[Literal["balanced", "printed"], Words("balanced", "printed")] = Field(
        "balanced", description="balanced: deaths match catch; printed: the paper's Eq. 2"
    )
    plus_group: Flag | None = Field(
        None, description="Whether the last age holds all older fish. With ages, it does by default"
    )
    spawning_time: Annotated[float, Field(ge=0, le=1), NUMERIC] = Field(
        0.0, description="The share of the year that passes before spawning"
    )
    replacement_threshold: Positive | None = Field(
        None, description="The share of unfished eggs per recruit at which the stock collapses"
    )
    steepness: Annotated[float, Field(gt=0.2, le=1), NUMERIC] | None = Field(
        None,
        description="h: the share of unfished recruits that a fifth of the unfished eggs give. "
        "It is over 0.2, and at most 1",
    )
    unfished_recruits: Positive | None = Field(
        None,
        description="R₀: all recruits a year, unfished; in thousands beside an assessment. On a "
        "coast it takes the place of capacity",
    )

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        implied = {"plus_group": "ages" in given}
        if "species" in given:
            return implied | dataclasses.asdict(SPECIES[given["species"]].life_history)
        return implied

    @property
    def _is_curve(self) -> bool:
        return self.ages is None and not self.plus_group and not self.spawning_time

    def life_history(self, discards_landed: bool = False) -> Life:
        if self._is_curve:
            return self._curve()
        columns = with_discards_landed(self._columns()) if discards_landed else self._columns()
        return self._ages().life(columns, bool(self.plus_group), self.spawning_time)

    def selected_by(self, selectivity: Sequence[float] | dict[str, Array]) -> Life:
        """With a fleet's own: by age, by row of the table of ages, or as its columns."""
        ages = self._ages()
        gear = selectivity if isinstance(selectivity, dict) else self._by_row(selectivity)
        columns = ages.completed(self._columns() | gear)
        if not columns["selectivity"] @ columns["catch_weight"]:
            raise Conflict("its selectivity is 0 at every age, so nothing is caught.")
        return ages.life(columns, bool(self.plus_group), self.spawning_time)

    def _by_row(self, selectivity: Sequence[float]) -> dict[str, Array]:
        ages = self._ages()
        if len(selectivity) not in (len(ages.age), count := len(set(ages.age))):
            raise Conflict(
                f"its selectivity has {len(selectivity):,} values, but needs {count:,}: one for "
                f"each age from {ages.age[0]} to {ages.age[-1]}."
            )
        rows = ages.age - ages.age[0] if len(selectivity) == count else slice(None)
        return {"selectivity": np.asarray(selectivity)[rows]}

    def numbers(self) -> Array | None:
        """Those that year 1 starts from, if it does not start from an equilibrium."""
        return self._ages().numbers() if self.ages and "numbers" in self.ages.values else None

    @property
    def oldest_age(self) -> int:
        return int(self._ages().age[-1])

    @property
    def first_landed_age(self) -> int:
        return int(self._ages().age[self._columns()["selectivity"] > 0].min())

    def length_at(self, age: float) -> float:
        """In cm, or NaN unless a growth curve gives the weights."""
        has_curve = self.max_length and not (self.ages and "weight" in self.ages.values)
        return float(self._curve().length_at(np.array(age))) if has_curve else np.nan

    @property
    def own_weight_unit(self) -> str:
        """That of its catch, unless landings set another. A table of ages does not say."""
        return "t" if self.assessment else "" if self.ages else "kg"

    @property
    def has_its_assessments_scale(self) -> bool:
        """Then catch and biomass are in tonnes."""
        if not self.assessment:
            return False
        return (
            self.unfished_recruits == self.assessment.unfished_recruits
            or self.numbers() is not None
        )

    @property
    def is_as_assessed(self) -> bool:
        """Whether no parameter overrules its assessment."""
        own, overruling = self.assessment, ("female_share", *PARAMETER_OF.values())
        return bool(
            own
            and self.has_its_assessments_scale
            and (self.steepness, self.spawning_time) == (own.steepness, own.spawning_time)
            and self.plus_group
            and str(self.ages) == own.title
            and not any(map(self.given, overruling))
        )

    def bycatch_share(self, effort: float) -> float:
        """As a share of the other dead catch under this F."""
        life = {"plus_group": bool(self.plus_group), "spawning_time": self.spawning_time}
        return self._ages().bycatch_share(self._columns(), effort, **life)

    def table_of_ages(self) -> Table:
        """All that the model uses, whether it was read or follows from parameters."""
        return self._ages().table(self._columns())

    def recruitment(self) -> Recruitment:
        return BEVERTON_HOLT

    def _curve(self) -> LifeHistory:
        return LifeHistory(**{name: getattr(self, name) for name in OF_A_CURVE})

    def _ages(self) -> AgeColumns:
        ages = self.ages or AgeColumns("", np.arange(1, (self.max_age or 0) + 1), {})
        return dataclasses.replace(ages, female_share=self.female_share or ages.female_share)

    def _columns(self) -> dict[str, Array]:
        ages = self._ages()
        columns = {
            name: self._column(name, ages.age)
            for name in ("natural_mortality", "weight", "eggs", "selectivity")
        }
        usual = {"catch_weight": columns["weight"], "discard_selectivity": 0.0 * ages.age}
        return ages.completed(usual | ages.values | columns)

    def _column(self, name: str, age: Array) -> Array:
        """From the table, or else from the matching parameters."""
        given = self.ages.values if self.ages else {}
        if name in given:
            return given[name]
        if name == "eggs":
            if "fecundity" in given and "maturity" not in given and self.maturity_age is None:
                raise Conflict(
                    f"{self.ages} has fecundity but no maturity. If its fecundity includes "
                    "maturity, add columns: {eggs: HEADER} beside file; if not, add maturity.",
                    "ages",
                )
            return self._column("maturity", age) * self._column("fecundity", age)
        if name == "fecundity" and self.egg_basis == "weight":
            size = self._column("weight", age) ** self.egg_exponent
            return self.egg_intercept + self.egg_coefficient * size
        needed = [PARAMETER_OF[name]] if name in PARAMETER_OF else OF_GROWTH
        if missing := [each for each in needed if getattr(self, each) is None]:
            raise Conflict(
                f"{self.ages} has no column for {name}. Add one, name it with columns: "
                f"{{{name}: HEADER}} beside file, or give {', '.join(missing)}.",
                "ages",
            )
        if name in PARAMETER_OF:
            value = getattr(self, PARAMETER_OF[name])
            return np.full(len(age), value) if name == "natural_mortality" else (age >= value) * 1.0
        curve, grown = self._curve(), np.maximum(age, self.age_at_zero or 0)
        return curve.weight_at(grown) if name == "weight" else curve.fecundity_at(grown)

    def check_life(self) -> None:
        if self.ages is None:
            self._check_curve()
        if not self._is_curve:
            self._check_table()
        with np.errstate(all="ignore"):
            eggs = self.life_history().unfished.eggs[0]
        if not 0 < eggs < np.inf:
            raise Conflict(
                f"this life history gives {eggs:g} eggs per recruit. Check the egg and weight "
                "parameters, and natural_mortality.",
                *reversed(OF_A_CURVE),
            )

    def _check_curve(self) -> None:
        if missing := [name for name in OF_A_CURVE if getattr(self, name) is None]:
            raise Conflict(
                f"give a species ({' or '.join(SPECIES)}), an assessment, a table of ages, or else "
                f"a whole life history, which still lacks {', '.join(missing)}."
            )
        for name in "maturity_age", "legal_age":
            if getattr(self, name) > self.max_age:
                message = f"{name} is {getattr(self, name)}, but no fish lives past max_age"
                raise Conflict(f"{message}, {self.max_age}.", name, "max_age")
            if not getattr(self, name):
                raise Conflict(
                    f"{name} is 0, but must be at least 1 without a table of ages.", name
                )

    def _check_table(self) -> None:
        given, places = (self.ages.values, self.ages.places) if self.ages else ({}, {})
        if self.catch_timing == "printed":
            message = "catch_timing: printed is only for the paper's own life history"
            raise Conflict(f"{message}, without ages, plus_group or spawning_time.", "catch_timing")
        for column, name in [*PARAMETER_OF.items(), ("eggs", "maturity_age")]:
            if column in given and self.given(name):
                raise Conflict(
                    f"{name} and the column {column} of {self.ages} say the same thing. Remove "
                    f"one, or ignore the column with columns: {{{column}: null}} beside file.",
                    name,
                )
        ages, life = self._ages(), self._columns()

        def refuse(columns: str, index: int, problem: str) -> Conflict:
            names = columns.split()
            cell = next((f"{places[name][index]}: " for name in names if name in places), "")
            return Conflict(cell + problem, *(PARAMETER_OF.get(name, "") for name in names), "ages")

        if self.ages and self.ages.ends_in_plus and not self.plus_group:
            raise Conflict(
                f"plus_group is false, but the last age in {self.ages} has a +.", "plus_group"
            )
        oldest = life["natural_mortality"].reshape(len(ages.morphs), -1, len(ages.seasons))[:, -1]
        for morph in np.flatnonzero(~oldest.any(axis=1)) if self.plus_group else ():
            last = int(morph + 1) * len(ages.age) // len(ages.morphs) - 1
            problem = "natural_mortality is 0 in the plus group, whose fish would never die."
            raise refuse(
                "natural_mortality", last, f"{problem} Raise it, or set plus_group: false."
            )
        if not life["selectivity"].any():
            raise refuse("selectivity", 0, "selectivity is 0 at every age, so nothing is caught.")
        if not life["selectivity"] @ life["catch_weight"]:
            raise refuse(
                "catch_weight weight", 0, "every selected age weighs 0, so nothing is caught."
            )
        if not life["eggs"].any():
            raise refuse(
                "eggs maturity fecundity weight", 0, "no age has any eggs, so nothing spawns."
            )

    def understood(self) -> Iterator[str]:
        if self.ages and self.ages.understood:
            given = self.ages.values
            lacking = [name for name in (*PARAMETER_OF, "weight") if name not in given]
            taken = [
                f"; {name} is from {self._stand_in(name)}"
                for name in lacking
                if not (name == "maturity" and "eggs" in given)
            ]
            eggs = "eggs, maturity included" if "eggs" in given else f"maturity × {self._fecundity}"
            yield f"{self.ages.understood}{''.join(taken)}; spawning output is {eggs}."

    def _stand_in(self, column: str) -> str:
        """What supplies a column that the table of ages lacks."""
        names = [PARAMETER_OF[column]] if column in PARAMETER_OF else OF_GROWTH
        whose = "" if any(map(self.given, names)) else f"{self.species}'s "
        return whose + PARAMETER_OF.get(column, "growth curve")

    @property
    def _fecundity(self) -> str:
        if self.ages and "fecundity" in self.ages.values:
            return "fecundity"
        curve = tuple(getattr(self, name) for name in OF_EGGS)
        if curve == (0, 1, 1, "weight"):
            return "weight"
        whose = "the" if any(map(self.given, OF_EGGS)) else f"{self.species}'s"
        return f"{whose} curve of eggs by {self.egg_basis}"

    def notices_of_life(self) -> Iterator[str]:
        given = self.ages.values if self.ages else {}
        for header, name in self.ages.unread.items() if self.ages else ():
            start = f"{self.ages}: the column {shorten(header)} is not used"
            advice = f"If it holds {name}, add columns: {{{name}: {as_yaml(header)}}} beside file."
            if name == "spawning_time":
                if not self.given(name):
                    yield (
                        f"{start}, so fish spawn as the year begins. Give the share of the year "
                        "that passes first as a parameter, as in spawning_time: 0.5."
                    )
            elif name in ("maturity", "fecundity") and "eggs" in given:
                yield f"{start}, since eggs includes it. If not, multiply it into eggs."
            elif re.search("female|ratio", header.casefold()) and name == "eggs":
                yield f"{start}. If the share of females changes with age, multiply it into eggs."
            elif name in (*PARAMETER_OF, "weight") and name not in given:
                yield f"{start}, and {name} is from {self._stand_in(name)}. {advice}"
            else:
                yield f"{start}. {advice}"

    def unused_life(self) -> dict[str, str]:
        others = {} if self.assessment else {"trust_assessment": "there is no assessment"}
        if not (self.ages and self.ages.has_sexes):
            others["female_share"] = "the stock is not split into two sexes"
        if self.ages is None:
            return others
        given, unused = self.ages.values, ["max_age", "catch_timing"]
        unused += [name for column, name in PARAMETER_OF.items() if column in given]
        unused += ["maturity_age"] * ("eggs" in given)
        has_eggs = "eggs" in given or "fecundity" in given
        unused += OF_EGGS if has_eggs else ()
        unused += (
            OF_GROWTH if "weight" in given and (has_eggs or self.egg_basis == "weight") else ()
        )
        return others | dict.fromkeys(unused, "the table of ages says it")


def threshold_of(group: Group[Any]) -> Array | None:
    """The replacement threshold for each row, if it or the steepness is given."""
    if group.parameters.steepness is None:
        return group.by_row_if_given("replacement_threshold")
    return group.parameters.recruitment().threshold(group.by_row("steepness"))
