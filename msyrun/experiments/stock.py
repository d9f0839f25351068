"""The `stock` model: the textbook answer for one age-structured stock without space."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.experiments.base import Group, one_row
from msyrun.experiments.experiment import Column, Experiment, Messages
from msyrun.experiments.life import LifeParameters, threshold_of
from msyrun.inputs.fields import NUMERIC, NonNegative, StrictShare
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.textbook import WellMixed, Yield, msy_within, reference_rates
from msyrun.table import Table

CURVE_POINTS = 301
PROXIES = ("f01", "f_max", "f_spr", "f_crash")
CANNOT_PERSIST = (
    "the stock cannot persist, even unfished: replacement_threshold must be under 1 for a recruit "
    "to replace itself"
)


class StockParameters(LifeParameters):
    vectorised = frozenset({"F", "unfished_recruits"})
    alternatives = (("replacement_threshold", "steepness"),)
    descriptive = frozenset({"species"})

    spr_target: StrictShare = Field(0.4, description="The spawning ratio that f_spr leaves")
    max_effort: Annotated[float, Field(gt=0, le=1000), NUMERIC] = Field(
        3.0, description="The highest fishing mortality searched, per year"
    )
    F: NonNegative | None = Field(None, description="A fishing mortality to evaluate")

    def check(self) -> None:
        self.check_life()
        self.require("steepness", "replacement_threshold", example="steepness: 0.75")

    def unused(self, in_a_plan: bool = False) -> dict[str, str]:
        return self.unused_life()

    def notices(self) -> Iterator[str]:
        yield from self.notices_of_life()
        if self.unfished_recruits is None:
            yield "unfished_recruits is not given, so the amounts are for one unfished recruit."

    def rows_per_batch(self) -> int:
        return 512


class ReferencePoints:
    """Amounts are by row. The rows of a group differ only in F and their unfished recruits."""

    def __init__(self, group: Group[StockParameters]) -> None:
        self.group, p, threshold = group, group.parameters, threshold_of(group)
        assert threshold is not None
        p.recruitment().check()
        self.stock = WellMixed(p.life_history(), p.recruitment(), float(threshold[0]))
        self.rates = reference_rates(self.stock, p.spr_target, p.max_effort)
        self.ones = np.ones(len(group))
        recruits = group.by_row_if_given("unfished_recruits")
        self._recruits = self.ones if recruits is None else recruits
        self.best = self.at(np.array([self.rates["msy_rate"]]))
        # Without bycatch too, which goes on at an F of 0.
        each, persists = self.stock.life.unfished, self.stock.threshold < 1
        self.unfished = PerRecruit(*(persists * self._recruits * total for total in each))

    @cached_property
    def given(self) -> Yield:
        return self.at(self.group.by_row("F"))

    @property
    def dead_msy(self) -> Array:
        p = self.group.parameters
        dead = replace(self.stock, life=p.life_history(discards_landed=True))
        per_recruit, effort = msy_within(dead, p.max_effort)
        return self.group.by_row("unfished_recruits") * per_recruit * (1 + p.bycatch_share(effort))

    @property
    def assessed_msy(self) -> Array:
        assert self.group.parameters.assessment
        return self.group.parameters.assessment.msy * self.ones

    def at(self, effort: Array) -> Yield:
        *amounts, spr = self.stock.equilibrium(effort)
        return Yield._make([*(self._recruits * each for each in amounts), self.ones * spr])


def _rate(name: str, meaning: str) -> Column[ReferencePoints]:
    return Column(
        name, meaning, lambda s: s.rates[name] * s.ones, may_be_blank=lambda _: name in PROXIES
    )


def _has_rate(point: StockParameters) -> bool:
    return point.F is not None


def _is_assessed(point: StockParameters) -> bool:
    return point.assessment is not None


RESULTS: list[Column[ReferencePoints]] = [
    Column("msy", "The maximum sustainable yield", lambda s: s.best.catch),
    _rate("msy_rate", "The F that gives it"),
    Column("msy_biomass", "The biomass at that F", lambda s: s.best.biomass),
    Column("msy_eggs", "The spawning output at that F", lambda s: s.best.eggs),
    Column("msy_spr", "The spawning ratio at that F", lambda s: s.best.spr),
    Column("unfished_biomass", "The biomass without fishing", lambda s: s.unfished.biomass),
    Column("unfished_eggs", "The spawning output without fishing", lambda s: s.unfished.eggs),
    _rate("f01", "The F at which yield per recruit has a tenth of its first slope"),
    _rate("f_max", "The F at which yield per recruit peaks"),
    _rate("f_spr", "The F at which the spawning ratio meets its target"),
    _rate("f_crash", "The F at which recruits vanish"),
    Column("yield", "The yield at F, if that is given", lambda s: s.given.catch, _has_rate),
    Column("biomass", "The biomass at that F", lambda s: s.given.biomass, _has_rate),
    Column("spr", "The spawning ratio at that F", lambda s: s.given.spr, _has_rate),
    Column(
        "dead_msy",
        "With an assessment: the largest catch, discards and bycatch included",
        lambda s: s.dead_msy,
        _is_assessed,
    ),
    Column(
        "assessed_msy",
        "The assessment's own figure for that",
        lambda s: s.assessed_msy,
        _is_assessed,
        may_be_blank=lambda _: True,
    ),
]


class StockExperiment(Experiment[StockParameters, ReferencePoints]):
    parameters = StockParameters
    tables: ClassVar = {"results": RESULTS}
    headline = "yield", "biomass", "spr", "msy", "msy_rate", "msy_biomass", "msy_spr"

    def answer(self, group: Group[StockParameters]) -> ReferencePoints:
        return ReferencePoints(group)

    def messages(self, answer: ReferencePoints) -> Messages:
        p, persists = answer.group.parameters, answer.ones * answer.stock.threshold < 1
        yield ~persists, CANNOT_PERSIST
        is_capped = answer.ones * answer.rates["msy_rate"] >= p.max_effort
        yield is_capped, "max_effort binds: a higher one may yield more"
        if _has_rate(p):
            yield persists & (answer.given.biomass == 0), "the stock cannot persist under this F"


def yield_curve(p: StockParameters) -> tuple[Table, Table]:
    """Yield, biomass and spawning ratio against F, and at each reference point."""
    found = ReferencePoints(one_row(p))
    rates = found.rates
    names = "F MSY", "F 0.1", "F max", f"F {100 * p.spr_target:g}%", "F crash"
    marked = dict(zip(names, (rates[name] for name in ("msy_rate", *PROXIES)), strict=True))
    marked |= {} if p.F is None else {"Your F": p.F}

    def at(effort: Array) -> Table:
        state, blank = found.at(np.nan_to_num(effort)), 0 * effort
        alive = effort != rates["f_crash"]  # There only rounding is left.
        amounts = {"yield": alive * state.catch, "biomass": alive * state.biomass}
        return {"F": effort} | {n: v + blank for n, v in (amounts | {"spr": state.spr}).items()}

    efforts = np.array(list(marked.values()))
    wanted = max(1.1 * np.nanmax(efforts), 2.5 * rates["msy_rate"]) or p.max_effort
    highest = max(min(wanted, p.max_effort), p.F or 0)
    points = {"point": np.array(list(marked), dtype=object)} | at(efforts)
    return at(np.linspace(0, highest, CURVE_POINTS)), points
