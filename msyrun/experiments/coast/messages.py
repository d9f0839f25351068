"""What a row of `coast` results should say beside its numbers."""

from collections.abc import Iterator

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import first_few
from msyrun.experiments.base import Group
from msyrun.experiments.coast.efforts import total_effort
from msyrun.experiments.coast.landscapes import MAX_DRAWS
from msyrun.experiments.coast.outcomes import Outcome
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.solvers.coast.levels import effort_levels
from msyrun.table import Table

WIDE_GAP = 0.01
Messages = Iterator[tuple[Array, str]]


def messages(
    group: Group[CoastParameters], outcome: Outcome, unfished: Array, columns: Table
) -> Messages:
    """Each with the rows that it is for. `unfished` is the biomass by population."""
    p, found = group.parameters, outcome.found
    drawn, alive = ~np.isnan(found.redraws), (unfished != 0).any(axis=1)
    none = f"none of {MAX_DRAWS} generated landscapes is profitable with one unit"
    advices = np.array([_survival_advice(each) for each in p.populations()])
    advice = "; or ".join(dict.fromkeys(advices))
    yield ~drawn & alive, f"{none}; lower cost, or raise price or capacity"
    yield ~drawn & ~alive, f"{none}; the stock cannot persist: {advice}"
    is_lost = (unfished > 0) & (outcome.biomass.sum(axis=2) == 0)
    if p.derived.scenarios:
        has_floor = np.array([each.min_biomass > 0 for each in p.populations()])
        for own in dict.fromkeys(advices):
            is_doomed = (unfished == 0) & drawn[:, None] & (advices == own)
            yield from _naming(p, is_doomed, f"{{}} cannot persist, even unfished: {own}")
        yield from _naming(p, (unfished == 0) & has_floor, "min_biomass cannot be met for {}")
        yield from _naming(p, is_lost, "{} cannot persist under this effort")
    else:
        yield drawn & ~alive, f"the stock cannot persist, even unfished: {advice}"
        yield is_lost[:, 0], "the stock cannot persist under this effort"
    is_unsolved = np.isnan(outcome.effort.sum(axis=(1, 2)))
    yield (
        np.isnan(columns["profit"] + unfished.sum(axis=1)) & ~is_unsolved,
        "the equilibrium did not converge",
    )

    if p.is_optimised:
        top = effort_levels(found.community.lives, p.max_effort, p.effort_step).effort[-1]
        widest = max(WIDE_GAP, p.target_gap or 0)
        is_unproven = (columns["gap"] > widest) & (p.solver == "certified")
        plan = "allowed plan" if p.unit_count() == p.size() else "plan with these units"
        yield (
            drawn & alive & (columns["profit_bound"] == 0),
            f"do not fish: no {plan} makes a profit{' within the floors' * p.has_floors}",
        )
        yield (
            outcome.effort.max(axis=(1, 2)) >= top,
            "max_effort binds: a higher one may earn more",
        )
        yield (
            is_unproven,
            f"the gap is over {100 * widest:g}%: a better plan may exist; raise max_nodes "
            "to search on",
        )
        yield (
            drawn & (p.time is not None),
            "the plan is the best equilibrium, to which profit_bound and gap refer",
        )
    elif p.fishers == "managed":
        assert p.effort is not None
        is_ignored = (group.by_patch("effort", p.size()) != outcome.effort[:, 0]).any(axis=1)
        yield is_ignored & bool(p.effort.ndim), "the effort given for closed patches is taken as 0"
    else:
        total = total_effort(group)
        is_too_much = is_unsolved & (total is not None and total > p.most_total_effort())
        yield is_too_much, "the open patches cannot hold the total effort; raise max_effort"
        yield is_unsolved & ~is_too_much, "the fishers' efforts did not converge"
        yield (
            outcome.effort.max(axis=(1, 2)) >= p.max_effort,
            "max_effort binds: fishers would go further",
        )


def _naming(p: CoastParameters, concerned: Array, template: str) -> Messages:
    """`concerned` is rows × populations."""
    names = np.array(p.population_names(), dtype=object)
    for pattern in np.unique(concerned[concerned.any(axis=1)], axis=0):
        yield (
            (concerned == pattern).all(axis=1),
            template.format(first_few(names[pattern].tolist())),
        )


def _survival_advice(p: CoastParameters) -> str:
    if p.settler_survival is not None:
        return "settler_survival is probably too low, or too few larvae reach habitat"
    return "replacement_threshold must be under 1, and some larvae must return to habitat"
