"""The `coast` model: the most profitable way to fish age-structured stocks along a coast."""

from typing import ClassVar

from msyrun.errors import InputError
from msyrun.experiments.base import Group, P
from msyrun.experiments.coast.columns import (
    BY_PATCH,
    BY_SCENARIO,
    BY_STOCK,
    EFFORT,
    FOR_A_PLAN,
    KEPT,
    LEAK,
    RESULTS,
    sides_of,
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
        answer = Answer(question_of(group))
        if answer.network and answer.network.refusal:
            raise InputError(f"{answer.network.refusal}.")
        return answer


class CoastQuestions(_Coast[Question]):
    """The questions that a plan asks of its fishery."""

    parameters = Question
    tables: ClassVar = {
        "results": RESULTS + FOR_A_PLAN,
        **DETAILS,
        "kept": KEPT,
        "leaks": [LEAK],
        "efforts": [EFFORT],
        "reserves": sides_of(lambda answer: answer.network.boxes),
    }

    def answer(self, group: Group[Question]) -> Answer:
        return Answer(group.parameters)
