"""The `stock` model: the textbook answer for one age-structured stock without space."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.experiments.base import Experiment, Group, Results, one_row
from msyrun.experiments.life import LifeParameters, threshold_of
from msyrun.inputs.fields import NUMERIC, NonNegative, StrictShare
from msyrun.solvers.textbook import equilibrium, reference_rates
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

    def unused(self) -> dict[str, str]:
        return self.unused_life()

    def notices(self) -> Iterator[str]:
        yield from self.notices_of_life()
        if self.unfished_recruits is None:
            yield "unfished_recruits is not given, so the amounts are for one unfished recruit."

    def result_names(self) -> list[str]:
        names = ["msy", "msy_rate", "msy_biomass", "msy_eggs", "msy_spr"]
        names += ["unfished_biomass", "unfished_eggs", *PROXIES]
        return names + ["yield", "biomass", "spr"] * (self.F is not None)

    def rows_per_batch(self) -> int:
        return 512


def solve(group: Group[StockParameters]) -> Results:
    p, life, ones = group.parameters, group.parameters.life_history(), np.ones(len(group))
    thresholds = threshold_of(group)
    assert thresholds is not None
    threshold = float(thresholds[0])
    recruits = ones if p.unfished_recruits is None else group.by_row("unfished_recruits")
    rates = reference_rates(life, threshold, p.spr_target, p.max_effort)
    best, unfished = (equilibrium(life, threshold, np.array([f])) for f in (rates["msy_rate"], 0.0))
    columns = {name: rate * ones for name, rate in rates.items()} | {
        "msy": recruits * best.catch,
        "msy_biomass": recruits * best.biomass,
        "msy_eggs": recruits * best.eggs,
        "msy_spr": ones * best.spr,
        "unfished_biomass": recruits * unfished.biomass,
        "unfished_eggs": recruits * unfished.eggs,
    }
    messages = [
        (ones * threshold >= 1, CANNOT_PERSIST),
        (columns["msy_rate"] >= p.max_effort, "max_effort binds: a higher one may yield more"),
    ]
    if p.F is not None:
        state = equilibrium(life, threshold, group.by_row("F"))
        columns |= {
            "yield": recruits * state.catch,
            "biomass": recruits * state.biomass,
            "spr": state.spr,
        }
        is_lost = (state.biomass == 0) & (threshold < 1)
        messages.append((is_lost, "the stock cannot persist under this F"))
    return Results.of(columns, {}, *messages)


def yield_curve(p: StockParameters) -> tuple[Table, Table]:
    """Yield, biomass and spawning ratio against F, and at each reference point."""
    [threshold] = np.ravel(threshold_of(one_row(p)) or 0)
    life, recruits = p.life_history(), p.unfished_recruits or 1
    rates = reference_rates(life, threshold, p.spr_target, p.max_effort)
    names = "F MSY", "F 0.1", "F max", f"F {100 * p.spr_target:g}%", "F crash"
    marked = dict(zip(names, (rates[name] for name in ("msy_rate", *PROXIES)), strict=True))
    marked |= {} if p.F is None else {"Your F": p.F}

    def at(effort: Array) -> Table:
        state, blank = equilibrium(life, threshold, np.nan_to_num(effort)), 0 * effort
        alive = recruits * (effort != rates["f_crash"])  # There only rounding is left.
        amounts = {"yield": alive * state.catch, "biomass": alive * state.biomass}
        return {"F": effort} | {n: v + blank for n, v in (amounts | {"spr": state.spr}).items()}

    efforts = np.array(list(marked.values()))
    wanted = max(1.1 * np.nanmax(efforts), 2.5 * rates["msy_rate"]) or p.max_effort
    highest = max(min(wanted, p.max_effort), p.F or 0)
    points = {"point": np.array(list(marked), dtype=object)} | at(efforts)
    return at(np.linspace(0, highest, CURVE_POINTS)), points


EXPERIMENT = Experiment(
    StockParameters,
    partial(map, solve),
    headline=("yield", "biomass", "spr", "msy", "msy_rate", "msy_biomass", "msy_spr"),
    may_be_blank=PROXIES,
)
