"""From settings to one point's checked parameters, with those of each stock in each scenario."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msyrun.config.loading import Config, own_name, stock_of
from msyrun.config.patch_inputs import Member, Patches
from msyrun.config.proposals import read_proposals
from msyrun.config.scenarios import Scenarios
from msyrun.config.settings import Setting, Settings, column_kinds
from msyrun.experiments.base import Conflict, Derived, Parameters, Scenario
from msyrun.inputs import limits
from msyrun.inputs.sources import LayerSource
from msyrun.inputs.tables.age_tables import PARAMETER_OF


def resolve(config: Config, settings: Settings, scenarios: Scenarios) -> Parameters:
    members = [
        {stock: _member(config, settings, doubts, stock) for stock in config.stocks or [""]}
        for doubts in scenarios.settings
    ]
    patches = Patches(config, [member for stocks in members for member in stocks.values()])
    first, derived = _read(config, patches, next(iter(members[0].values())))
    stated = {
        name: each.value
        for name, each in settings.items()
        if stock_of(name) or isinstance(each.value, LayerSource)
    }
    if not (config.stocks or config.uncertainty):
        finished = _finished(first, patches, [first])
        return _checked(config, finished, replace(derived, stated=stated))

    _check_size(config, len(members) * len(members[0]), patches.size or 1)
    wanted = range(len(members)) if config.only_scenario is None else [config.only_scenario]
    read = [{s: _read(config, patches, member) for s, member in members[i].items()} for i in wanted]
    model: Any = config.experiment.parameters
    common = column_kinds(model).keys() - model.of_one_stock
    everyone = [own for stocks in read for own, _ in stocks.values()]
    shared = _agreed(everyone, common - model.of_one_scenario, "stock and scenario")
    if patches.size:
        shared["n_patches"] = first.get("n_patches") or Setting(config.root, patches.size)
    shared = _finished(shared, patches, everyone)
    built, total = [], sum(scenarios.probabilities[index] for index in wanted)
    for index, stocks in zip(wanted, read, strict=True):
        own = _agreed([each for each, _ in stocks.values()], model.of_one_scenario, "stock")
        points = {
            stock: _checked(
                config,
                {n: s for n, s in values.items() if n in model.of_one_stock} | own | shared,
                replace(facts, is_member=True),
                _named(config, stock, index),
            )
            for stock, (values, facts) in stocks.items()
        }
        varied = {name: each.value for name, each in scenarios.settings[index].items()}
        probability = scenarios.probabilities[index] / total if total else 1.0
        built.append(Scenario(index + 1, probability, varied, points))
    top = {n: s for n, s in settings.items() if s.value is not None and not stock_of(n)}
    stated |= {
        name: top.pop(name).value
        for name in top.keys() & (model.of_one_stock | model.of_one_scenario)
    }
    used = {id(each) for stocks in members for m in stocks.values() for each in m.settings.values()}
    chosen = settings.keys() & {*config.varying, *config.overridden} - {"columns"}
    overruled = [n for n in chosen if settings[n].value is not None and id(settings[n]) not in used]
    derived = replace(derived, scenarios=tuple(built), stated=stated, overruled=overruled)
    return _checked(config, _finished(top | shared, patches, everyone), derived)


def _member(config: Config, settings: Settings, doubts: Settings, stock: str) -> Member:
    """A scenario overrides the point, and a stock what it would inherit, alternatives included."""

    def without(settings: Settings, overriding: Settings) -> Settings:
        given = (name for name, each in overriding.items() if each.value is not None)
        rivals = {other for name in given for other in config.with_alternatives(name) - {name}}
        return {name: each for name, each in settings.items() if name not in rivals}

    doubts = {name: each for name, each in doubts.items() if name not in config.over_the_scenario}
    settings = without(settings, doubts) | doubts
    own = {own_name(name): each for name, each in settings.items() if stock_of(name) == stock != ""}
    shared = without({name: each for name, each in settings.items() if not stock_of(name)}, own)
    varying = {
        name for name in config.varying if name in settings and settings[name].value is not None
    }
    chosen = config.overridden | varying | doubts.keys()
    return Member(shared, own, frozenset(own_name(n) for n in chosen if stock_of(n) in ("", stock)))


def _read(config: Config, patches: Patches, member: Member) -> tuple[Settings, Derived]:
    settings, derived = patches.read(member)
    for alternatives in config.experiment.parameters.alternatives:
        if len(both := [name for name in alternatives if name in settings]) > 1:
            raise settings[both[1]].entry.error(
                f"{both[1]} and {both[0]} ({settings[both[0]].entry.where}) say the same thing "
                "in two ways. Keep one."
            )
    if ages := settings.get("ages"):
        is_set = member.chosen & settings.keys()
        replaced = [column for column, name in PARAMETER_OF.items() if name in is_set]
        columns = config.store.ages(ages.value, replaced, ages.entry.where)
        settings["ages"] = Setting(ages.entry, columns)
        if "ages" in member.own:  # Its own columns beat what a stock would inherit.
            covered = {*columns.values, *["maturity"] * ("eggs" in columns.values)}
            for name in (
                {PARAMETER_OF.get(column, "") for column in covered} - member.own.keys() - is_set
            ):
                settings.pop(name, None)
    return settings, derived


def _finished(settings: Settings, patches: Patches, members: Sequence[Settings]) -> Settings:
    """With the patches' labels, and the closures and proposals as masks."""
    settings = dict(settings)
    habitats = [each["habitat"].value for each in members if "habitat" in each]
    if (closed := settings.get("closed")) and isinstance(closed.value, LayerSource):
        mask = patches.closure(closed.entry, closed.value, habitats)
        settings["closed"] = Setting(closed.entry, mask)
    if patches.labels is not None:
        entry = (
            settings.get("patch") or settings.get("table") or next(iter(settings.values()))
        ).entry
        settings["patch"] = Setting(entry, patches.labels)
    if drawn := settings.get("proposals"):
        if not patches.size:
            raise drawn.entry.error("proposals need patches to close. Give habitat or a table.")
        masks = read_proposals(drawn, patches, patches.size, habitats)
        settings["proposals"] = Setting(drawn.entry, masks)
    return settings


def _agreed(members: Sequence[Settings], names: Any, who: str) -> Settings:
    """What several members must have in common, from whichever of them have it."""
    agreed: Settings = {}
    for settings in members:
        for name in names & settings.keys():
            first, other = agreed.setdefault(name, settings[name]), settings[name]
            if first.value is not other.value and not np.array_equal(first.value, other.value):
                raise other.entry.error(
                    f"{name} differs from that in {first.entry.where}, but must be the same for "
                    f"every {who}. Keep one, and ignore the other with columns: {{{name}: null}}."
                )
    return agreed


def _check_size(config: Config, populations: int, patches: int) -> None:
    if populations * patches > limits.POPULATION_PATCHES:
        raise config.root.error(
            f"stocks × scenarios × patches is {populations * patches:,}, over the limit of "
            f"{limits.POPULATION_PATCHES // 10**6} million. Use fewer scenarios, or larger patches."
        )


def _named(config: Config, stock: str, scenario: int) -> str:
    names = [f"the stock {stock}"] * bool(stock) + [f"scenario {scenario + 1}"] * bool(
        config.uncertainty
    )
    return f"for {' in '.join(names)}, "


def _checked(config: Config, settings: Settings, derived: Derived, whose: str = "") -> Parameters:
    model: type[Parameters] = config.experiment.parameters
    values = {name: setting.value for name, setting in settings.items()}
    implied = {} if derived.scenarios else model.implied(values)
    parameters = model.model_construct(set(values), **(implied | values)).with_derived(derived)
    try:
        parameters.check()
    except Conflict as conflict:
        entries = [settings[name].entry for name in conflict.names if name in settings]
        raise (entries[0] if entries else config.root).error(whose + str(conflict)) from None
    for line in parameters.understood():
        config.store.say(line)
    return parameters
