"""The `coast` model: the most profitable way to fish age-structured stocks along a coast."""

from typing import ClassVar

from msyrun.experiments.base import Group, P
from msyrun.experiments.coast.columns import (
    BY_PATCH,
    BY_SCENARIO,
    BY_STOCK,
    FOR_A_PLAN,
    LEAK,
    RESULTS,
)
from msyrun.experiments.coast.description import question_of
from msyrun.experiments.coast.messages import messages
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.question import Answer, Question
from msyrun.experiments.experiment import Experiment, Messages

DETAILS = {"patches": BY_PATCH, "stocks": BY_STOCK, "scenarios": BY_SCENARIO}


class _Coast(Experiment[P, Answer]):
    def messages(self, answer: Answer) -> Messages:
        return messages(answer)


class CoastExperiment(_Coast[CoastParameters]):
    """A sweep's points. Each becomes a question in its worker, since drawing habitat is slow."""

    parameters = CoastParameters
    tables: ClassVar = {"results": RESULTS, **DETAILS}
    headline = "profit", "biomass", "reserve_fraction", "mean_effort", "catch", "gap"

    def answer(self, group: Group[CoastParameters]) -> Answer:
        return Answer(question_of(group))


class CoastQuestions(_Coast[Question]):
    """The questions that a plan asks of its fishery."""

    parameters = Question
    tables: ClassVar = {"results": RESULTS + FOR_A_PLAN, **DETAILS, "leaks": [LEAK]}

    def answer(self, group: Group[Question]) -> Answer:
        return Answer(group.parameters)
