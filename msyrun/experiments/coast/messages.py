"""What a row of `coast` results should say beside its numbers."""

from collections.abc import Iterator

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import Note, first_few
from msyrun.experiments.coast.question import Answer
from msyrun.experiments.experiment import Messages
from msyrun.models.fishery import Fishery, Population
from msyrun.solvers.coast.floors import StockFloor

MAX_DRAWS = 100


def notes(answer: Answer) -> Iterator[tuple[Array, Note]]:
    """Each with a mask of the rows that it is for."""
    yield from ((rows, Note(text)) for rows, text in _on_the_stocks(answer))
    yield from answer.solver_notes
    if answer.today:
        yield from ((answer.fishery.is_drawn, said) for said in answer.today.cautions())
    if answer.year is not None and answer.rules.seek_a_plan:
        said = "the plan is the best equilibrium, to which profit_bound and gap refer"
        yield answer.fishery.is_drawn, Note(said)


def _on_the_stocks(answer: Answer) -> Messages:
    fishery, outcome = answer.fishery, answer.outcome
    unfished, is_drawn = fishery.unfished.biomass, fishery.is_drawn
    advices = np.array([_survival_advice(each) for each in fishery.populations])
    is_alive, advice = (unfished != 0).any(axis=1), "; or ".join(dict.fromkeys(advices))
    none = f"none of {MAX_DRAWS} generated landscapes is profitable with one unit"
    yield ~is_drawn & is_alive, f"{none}; lower cost, or raise price or capacity"
    yield ~is_drawn & ~is_alive, f"{none}; the stock cannot persist: {advice}"

    is_doomed = (unfished == 0) & is_drawn[:, None]
    for own in dict.fromkeys(advices):
        template = f"{{}} cannot persist, even unfished: {own}"
        yield from _naming(fishery, is_doomed & (advices == own), template)
    for floor in answer.rules.floors:
        if isinstance(floor, StockFloor):
            is_unmet = is_doomed & (floor.by_population(fishery) > 0)
            yield from _naming(fishery, is_unmet, f"{floor.name} cannot be met for {{}}")
    is_lost = (unfished > 0) & (outcome.biomass.sum(axis=2) == 0)
    yield from _naming(fishery, is_lost, "{} cannot persist under this effort")

    has_effort = ~np.isnan(outcome.effort.sum(axis=(1, 2)))
    is_unsolved = np.isnan(answer.scenario_profit.sum(axis=1) + unfished.sum(axis=1))
    yield is_unsolved & has_effort, "the equilibrium did not converge"


def _naming(fishery: Fishery, concerned: Array, template: str) -> Messages:
    """`concerned` is rows × populations."""
    if not concerned.any():
        return
    names = fishery.names
    for pattern in np.unique(concerned[concerned.any(axis=1)], axis=0):
        listed = first_few(
            [name for name, is_meant in zip(names, pattern, strict=True) if is_meant]
        )
        yield (concerned == pattern).all(axis=1), template.format(listed)


def _survival_advice(population: Population) -> str:
    if population.threshold is None:
        return "settler_survival is probably too low, or too few larvae reach habitat"
    return "replacement_threshold must be under 1, and some larvae must return to habitat"
