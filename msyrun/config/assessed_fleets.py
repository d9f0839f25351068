"""Fleets that stand for some of an assessment's own, as the settings that they supply."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.config.entry import Entry
from msyrun.config.fleets import by_fleet, by_stock
from msyrun.config.loading import Config
from msyrun.config.patch_inputs import Member
from msyrun.config.settings import Setting, Settings
from msyrun.errors import first_few, notice, shorten
from msyrun.inputs.assessments.synthesis import Assessment
from msyrun.inputs.tables.age_columns import with_discards_landed

OTHERS = "other fleets"
# A fleet is fitted to its landings. One that only discards is taken to land this share of its kill.
TRACE = 1e-9


def assessed_fleets(config: Config, settings: Settings, stocks: Mapping[str, Member]) -> Settings:
    """Each one's gear and landings, and one more fleet for those that none names."""
    fleets, supplied = by_fleet(settings), dict[str, dict[str, Any]]()
    for index, (stock, member) in enumerate(stocks.items()):
        names, typed, selectivity = (
            {fleet: by_stock(config, own, name)[index] for fleet, own in fleets.items()}
            for name in ("assessment_fleets", "landings", "selectivity")
        )
        entries = {f: fleets[f]["assessment_fleets"].entry for f, own in names.items() if own}
        for fleet, entry in entries.items():
            if not member.value("assessment") or member.value("ages") or selectivity[fleet]:
                raise entry.error(
                    "assessment_fleets needs the stock's assessment, and takes the place of ages "
                    "and of the fleet's selectivity."
                )
        landings, gears = dict(typed), dict(selectivity)
        if entries:
            assessment = config.store.assessment(member.value("assessment"))
            chosen = _chosen(assessment, names, entries)
            reported = {fleet: _landed(assessment, own) for fleet, own in chosen.items()}
            # Typed landings say what part of the stock lives here, and so of the other fleets'.
            given = [(typed[fleet], reported[fleet]) for fleet in entries if typed[fleet]]
            whole = sum(reported.values())
            part = np.divide(*np.sum(given or [(member.value("landings") or whole, whole)], axis=0))
            landings |= {fleet: typed.get(fleet) or part * own for fleet, own in reported.items()}
            gears |= {fleet: _gear(assessment, own) for fleet, own in chosen.items()}
        for fleet, landed in landings.items():
            supplied.setdefault(f"fleets.{fleet}.landings", {})[stock] = landed
            supplied.setdefault(f"fleets.{fleet}.selectivity", {})[stock] = gears[fleet]
    entry = next(
        own["assessment_fleets"] for own in fleets.values() if "assessment_fleets" in own
    ).entry
    has_others = OTHERS not in fleets and f"fleets.{OTHERS}.landings" in supplied
    values = supplied | (_of_the_others(settings, fleets) if has_others else {})
    return {name: Setting(entry, value) for name, value in values.items()}


def _chosen(
    assessment: Assessment, names: Mapping[str, Any], entries: Mapping[str, Entry]
) -> dict[str, Array]:
    """For each fleet, which of the assessment's it stands for."""
    sectors, chosen = assessment.sectors, dict[str, Array]()
    known = {str(number): at for at, number in enumerate(sectors.fleets.numbers)}
    known |= {name.casefold(): at for at, name in enumerate(sectors.names)}
    is_left = np.ones(len(sectors.names), dtype=bool)
    for fleet, entry in entries.items():
        own = [str(each) for each in np.atleast_1d(names[fleet])]
        for name in (name for name in own if name.casefold() not in known):
            raise entry.error(
                f"{assessment} has no fishing fleet {shorten(name)}. Give the names or the numbers "
                f"of some of these: {first_few(sectors.names, 20)}."
            )
        chosen[fleet] = np.isin(np.arange(len(is_left)), [known[name.casefold()] for name in own])
        for at in np.flatnonzero(chosen[fleet] & ~is_left):
            raise entry.error(f"two fleets stand for {sectors.names[at]}. Leave it to one.")
        if not sectors.landings[chosen[fleet]].sum() > 0:
            raise entry.error(
                f"the assessment_fleets of {shorten(fleet)} landed nothing in the last three years "
                f"of {assessment}. Leave them out, and they go on as they are."
            )
        is_left &= ~chosen[fleet]
    if not (is_left := is_left & (np.fmax(sectors.killed, sectors.landings) > 0)).any():
        return chosen
    if OTHERS in names:
        raise entry.error(f"{OTHERS} is the name of those that no fleet names. Rename yours.")
    notice(
        f"{assessment}: no fleet names {first_few(np.compress(is_left, sectors.names).tolist())}, "
        f"which go on as {OTHERS}. No lever touches those."
    )
    return chosen | {OTHERS: is_left}


def _landed(assessment: Assessment, is_chosen: Array) -> float:
    sectors = assessment.sectors
    return float(sectors.landings[is_chosen].sum() or TRACE * sectors.killed[is_chosen].sum())


def _gear(assessment: Assessment, is_chosen: Array) -> dict[str, Array]:
    gear = assessment.sectors.gear(is_chosen, assessment.ages.values["weight"])
    if assessment.sectors.landings[is_chosen].any():
        return gear
    dead = with_discards_landed(gear)
    return dead | {"catch_weight": TRACE * dead["catch_weight"]}


def _of_the_others(settings: Settings, fleets: Mapping[str, Settings]) -> dict[str, Any]:
    """Unless those are given for all, their effort is even and their cost_share the mean."""
    shares = [own["cost_share"].value for own in fleets.values() if "cost_share" in own]
    given = {name for name, each in settings.items() if each.value is not None}
    values: dict[str, Any] = {"assessment_fleets": ()}
    values |= {} if given & {"effort", "port"} else {"effort": np.ones(1)}
    values |= {"cost_share": float(np.mean(shares))} if shares and "cost_share" not in given else {}
    return {f"fleets.{OTHERS}.{name}": value for name, value in values.items()}
