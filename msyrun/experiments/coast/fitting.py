"""A plan's fits to today, as questions of their own, which the cache keeps like any other."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import RunError
from msyrun.experiments.base import Group
from msyrun.experiments.experiment import Column, Experiment, Messages, Results
from msyrun.models.fishery import Fishery
from msyrun.solvers.coast.today import Facts, Fit, OutOfReach, Today, fit_today
from msyrun.table import Table


@dataclass(frozen=True, eq=False)
class Fitting:
    """Its methods tell the engine what `Parameters` would."""

    fishery: Fishery
    facts: Facts

    def numerical_values(self) -> dict[str, Any]:
        return {"fitting": self}

    def detail_labels(self, table: str) -> Table:
        each = {"stocks": self.fishery.stocks, "scenarios": 1, "patches": self.fishery.patches}
        return {"row": np.arange(len(self.fishery.scenarios) * each[table])}

    def waits_on_memory(self) -> bool:
        return False


class _Fitted(NamedTuple):
    """If there is a `refusal`, the numbers mean nothing."""

    fit: Fit
    effort: Array
    refusal: str = ""


class CoastFits(Experiment[Fitting, _Fitted]):
    """Facts that are out of reach are an answer too, and no failure."""

    parameters = Fitting
    details = "stocks", "scenarios", "patches"
    tables: ClassVar = {
        "results": [Column("in_reach", "Whether it has one", lambda a: np.array([not a.refusal]))],
        "stocks": [
            Column("catchability", "Fitted, or as given", lambda a: a.fit.catchability),
            Column("capacity_factor", "On what was given", lambda a: a.fit.capacity_factor),
        ],
        "scenarios": [Column("cost_factor", "On what was given", lambda a: a.fit.cost_factor)],
        "patches": [Column("effort", "Today's, in each scenario", lambda a: a.effort)],
    }

    def answer(self, group: Group[Fitting]) -> _Fitted:
        fishery, facts = group.parameters.fishery, group.parameters.facts
        try:
            return _Fitted(*fit_today(fishery, facts))
        except OutOfReach as error:
            fit = Fit(facts.depletion, facts.landings, facts.cost_share)
            return _Fitted(fit, np.zeros(fishery.cost.shape), str(error))

    def messages(self, answer: _Fitted) -> Messages:
        return [(np.array([bool(answer.refusal)]), answer.refusal)]

    @staticmethod
    def today(asked: Fitting, found: Results) -> Today | Exception:
        """What the results mean: the fitted fishery, or why there is none."""
        if (row := found.row())["in_reach"] != 1:
            return RunError(f"{row['message']}.") if row["failed"] else OutOfReach(row["message"])
        fit = Fit(**found.details["stocks"], **found.details["scenarios"])
        effort = found.details["patches"]["effort"].reshape(asked.fishery.cost.shape)
        return Today(fit.applied(asked.fishery), effort, asked.facts)
