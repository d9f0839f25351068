"""The `coast` model: the most profitable way to fish age-structured stocks along a coast."""

from typing import ClassVar

from msyrun.errors import InputError
from msyrun.experiments.base import Group
from msyrun.experiments.coast.columns import DETAILS, RESULTS
from msyrun.experiments.coast.description import question_of
from msyrun.experiments.coast.messages import notes
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.experiments.coast.question import Answer
from msyrun.experiments.experiment import Experiment, Messages


class CoastExperiment(Experiment[CoastParameters, Answer]):
    """A sweep's points. Each becomes a question in its worker, since drawing habitat is slow."""

    parameters = CoastParameters
    tables: ClassVar = {"results": RESULTS, **DETAILS}
    headline = "profit", "biomass", "reserve_fraction", "mean_effort", "catch", "gap"

    def answer(self, group: Group[CoastParameters]) -> Answer:
        answer = Answer(question_of(group))
        if answer.network and answer.network.refusal:
            raise InputError(f"{answer.network.refusal.reason}.")
        return answer

    def messages(self, answer: Answer) -> Messages:
        return ((rows, note.text) for rows, note in notes(answer))
