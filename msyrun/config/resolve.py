"""From settings to one point's checked parameters, with those of each stock in each scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.config.assessed_fleets import assessed_fleets
from msyrun.config.assessment import with_assessment, with_numbers
from msyrun.config.effort_layers import fished_ground, port_effort, read_effort
from msyrun.config.fleets import by_fleet, read_fleets, selected_columns, summed_landings
from msyrun.config.loading import Config, fleet_of, own_name, stock_of
from msyrun.config.patch_inputs import Member, Patches
from msyrun.config.proposals import mask_of, read_proposals
from msyrun.config.scenarios import Scenarios
from msyrun.config.settings import Setting, Settings, column_kinds
from msyrun.experiments.base import Conflict, Derived, Parameters, ScenarioParameters
from msyrun.inputs import limits
from msyrun.inputs.sources import CLOSURES, EFFORTS, LayerSource
from msyrun.inputs.tables.age_tables import PARAMETER_OF, AgesSource


class _Read(NamedTuple):
    """A member's settings, with arrays and matrices in place of its files."""

    settings: Settings
    derived: Derived


def resolve(config: Config, settings: Settings, scenarios: Scenarios) -> Parameters:
    stocks, model = config.stocks or ("",), config.experiment.parameters
    landed = [_with_landings(config, settings, each) for each in scenarios.settings]
    by_scenario = [[_member(config, settings, each, stock) for stock in stocks] for each in landed]
    members = [member for own in by_scenario for member in own]
    _check_inheritance(config, settings, scenarios, members)
    patches = Patches(config, members)
    read = [_read(config, patches, members[0])]
    _check_size(config, len(members), patches.size or 1)
    read += [_read(config, patches, member) for member in members[1:]]
    is_listed = config.stocks or config.uncertainty
    shared = _shared(config, settings, patches, read) if is_listed else read[0].settings
    habitats = [each["habitat"].value for each, _ in read if "habitat" in each]
    shared = _finished(shared, patches, read, habitats, len(stocks))
    derived = replace(read[0].derived, stated=_stated(settings))
    if by_fleet(settings):
        ground = fished_ground(shared, habitats[: len(stocks)], patches.size or 1)
        fleets_own = {name: each for name, each in settings.items() if fleet_of(name)}
        fleets = tuple(
            read_fleets(config, fleets_own | shared | each, own, patches, habitats, ground)
            for each, own in zip(landed, by_scenario, strict=True)
        )
        derived, shared["fleets"] = replace(derived, fleets=fleets), Setting(config.root, fleets[0])
    if not is_listed:
        return _checked(config, model, shared, derived)

    built = tuple(
        _scenario(config, scenarios, index, read[start : start + len(stocks)], shared)
        for index, start in enumerate(range(0, len(read), len(stocks)))
    )
    inherited = {n: s.value for n, s in settings.items() if n not in shared and s.value is not None}
    overruled, stated = _overruled(config, settings, members), derived.stated | inherited
    derived = replace(derived, scenarios=built, stated=stated, overruled=overruled)
    return _checked(config, model, shared, derived, places=settings)


def _with_landings(config: Config, settings: Settings, scenario: Settings) -> Settings:
    """A scenario's settings, with what its assessments say of the fleets, and the fleets' sums."""
    given = (name for name, each in (settings | scenario).items() if each.value is not None)
    if "assessment_fleets" in map(own_name, given):
        stocks = {each: _member(config, settings, scenario, each) for each in config.stocks or [""]}
        scenario = scenario | assessed_fleets(config, settings | scenario, stocks)
    return scenario | summed_landings(config, settings | scenario)


def _stated(settings: Settings) -> dict[str, Any]:
    """The values that no field will hold as they were written."""
    return {
        name: each.value
        for name, each in settings.items()
        if "." in name or isinstance(each.value, LayerSource) or name in CLOSURES
    }


def _shared(config: Config, settings: Settings, patches: Patches, read: list[_Read]) -> Settings:
    """What holds for every stock and scenario, whether it was written or is a table's column."""
    model: Any = config.experiment.parameters
    own = model.of_one_stock | model.of_one_scenario
    shared = {
        name: each
        for name, each in settings.items()
        if each.value is not None and not stock_of(name) and name not in own
    }
    shared |= _agreed(read, column_kinds(model).keys() - own, "stock and scenario")
    if patches.size:
        shared.setdefault("n_patches", Setting(config.root, patches.size))
    return shared


def _scenario(
    config: Config, scenarios: Scenarios, index: int, stocks: list[_Read], shared: Settings
) -> ScenarioParameters:
    model: Any = config.experiment.parameters
    common = _agreed(stocks, model.of_one_scenario, "stock")
    common |= {n: s for n, s in shared.items() if n in model.population_class.model_fields}
    points = {}
    for stock, (settings, derived) in zip(config.stocks or [""], stocks, strict=True):
        own = {name: each for name, each in settings.items() if name in model.of_one_stock}
        whose = _named(config, stock, index)
        points[stock] = _checked(config, model.population_class, own | common, derived, whose)
    varied = {name: each.value for name, each in scenarios.settings[index].items()}
    probability = scenarios.probabilities[index] / sum(scenarios.probabilities)
    return ScenarioParameters(index + 1, probability, varied, points)


def _overruled(config: Config, settings: Settings, members: list[Member]) -> list[str]:
    """What was swept, or set on the command line, but reaches no stock."""
    used = {id(each) for member in members for each in member.settings.values()}
    chosen = settings.keys() & {*config.varying, *config.overridden} - {"columns"}
    return [n for n in chosen if settings[n].value is not None and id(settings[n]) not in used]


def _member(config: Config, settings: Settings, scenario: Settings, stock: str) -> Member:
    """A scenario overrides the point, and a stock what it would inherit, alternatives included."""

    def without(settings: Settings, overriding: Settings) -> Settings:
        given = (name for name, each in overriding.items() if each.value is not None)
        rivals = {other for name in given for other in config.with_alternatives(name) - {name}}
        return {name: each for name, each in settings.items() if name not in rivals}

    settings = without(settings, scenario) | scenario
    own = {own_name(name): each for name, each in settings.items() if stock_of(name) == stock != ""}
    shared = without({name: each for name, each in settings.items() if not stock_of(name)}, own)
    fitting = {name for name, each in own.items() if each.value is not None}
    shared = {n: each for n, each in shared.items() if not config.with_fits(n) & fitting - {n}}
    varying = {
        name for name in config.varying if name in settings and settings[name].value is not None
    }
    chosen = config.overridden | varying | scenario.keys()
    reaching = (name for name in chosen if stock_of(name) in ("", stock) and not fleet_of(name))
    return Member(shared, own, frozenset(map(own_name, reaching)))


def _check_inheritance(
    config: Config, settings: Settings, scenarios: Scenarios, members: list[Member]
) -> None:
    """Of a fact and what it fits, a stock's own wins. But the other must then be for some stock."""
    used = {id(each) for member in members for each in member.settings.values()}
    for name, each in (item for part in (settings, *scenarios.settings) for item in part.items()):
        if each.value is None or stock_of(name) or not config.stocks:
            continue
        if name in config.experiment.parameters.never_inherited:
            raise each.entry.error(
                f"{name} is never shared. Give each stock its own, under stocks."
            )
        rivals = config.with_fits(name) - {name}
        if id(each) not in used and all(rivals & member.settings.keys() for member in members):
            other = min(rivals & members[0].settings.keys())
            raise each.entry.error(
                f"{name} is given for all stocks, but each has its own {other}, and the one is "
                "fitted to the other. Remove one."
            )


def _read(config: Config, patches: Patches, member: Member) -> _Read:
    settings, derived = patches.read(member)
    for alternatives in config.experiment.parameters.alternatives:
        if len(both := [name for name in alternatives if name in settings]) > 1:
            raise settings[both[1]].entry.error(
                f"{both[1]} and {both[0]} ({settings[both[0]].entry.where}) say the same thing "
                "in two ways. Keep one."
            )
    settings = with_assessment(config, member, settings)
    if (ages := settings.get("ages")) and isinstance(ages.value, AgesSource):
        is_set = member.chosen & settings.keys()
        replaced = [column for column, name in PARAMETER_OF.items() if name in is_set]
        columns = config.store.ages(ages.value, replaced, str(ages.value.file or ages.entry.where))
        selected = selected_columns(settings)
        unread = {name: hint for name, hint in columns.unread.items() if name not in selected}
        settings["ages"] = Setting(ages.entry, replace(columns, unread=unread))
        if "ages" in member.own:  # Its own columns beat what a stock would inherit.
            covered = {*columns.values, *["maturity"] * ("eggs" in columns.values)}
            for name in (
                {PARAMETER_OF.get(column, "") for column in covered} - member.own.keys() - is_set
            ):
                settings.pop(name, None)
        settings = with_numbers(settings) if config.model == "coast" else settings
    return _Read(settings, derived)


def _finished(
    settings: Settings,
    patches: Patches,
    members: Sequence[_Read],
    habitats: list[Array],
    stocks: int,
) -> Settings:
    """With the patches' labels, the closures and proposals as masks, and efforts by patch."""
    settings = dict(settings)
    for name in "closed", *CLOSURES:
        if (own := settings.get(name)) and not isinstance(own.value, np.ndarray):
            settings[name] = Setting(own.entry, mask_of(own.entry, own.value, patches, habitats))
    ground = partial(fished_ground, settings, habitats[:stocks], patches.size or 1)
    for name in EFFORTS:
        if (effort := settings.get(name)) and isinstance(effort.value, LayerSource):
            is_pattern = any("depletion" in each for each, _ in members)
            values = read_effort(effort, patches, ground(), is_pattern)
            settings[name] = Setting(effort.entry, values)
    if (port := settings.get("port")) and not by_fleet(settings):
        pattern = port_effort(port, settings.get("reach_km"), patches, ground(), "the fleet")
        settings["effort"] = Setting(port.entry, pattern)
    if patches.labels is not None:
        source = settings.get("patch") or settings.get("table") or next(iter(settings.values()))
        settings["patch"] = Setting(source.entry, patches.labels)
    if drawn := settings.get("proposals"):
        proposals = read_proposals(drawn, patches, habitats, by_fleet(settings))
        settings["proposals"] = Setting(drawn.entry, proposals)
    return settings


def _agreed(members: Sequence[_Read], names: Any, who: str) -> Settings:
    """What several members must have in common, from whichever of them have it."""
    agreed: Settings = {}
    for settings, _ in members:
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
    names = [f"the stock {stock}"] if stock else []
    names += [f"scenario {scenario + 1}"] if config.uncertainty else []
    return f"for {' in '.join(names)}, "


def _checked(
    config: Config,
    model: type[Parameters],
    settings: Settings,
    derived: Derived,
    whose: str = "",
    places: Mapping[str, Setting] = {},
) -> Parameters:
    """An error names the line of one of the `settings`, or else of one of the further `places`."""
    values = {name: setting.value for name, setting in settings.items() if not fleet_of(name)}
    implied = {} if derived.scenarios else model.implied(values)
    parameters = model.model_construct(set(values), **(implied | values)).with_derived(derived)
    try:
        parameters.check()
    except Conflict as conflict:
        written = {**places, **settings}
        entries = [written[name].entry for name in conflict.names if name in written]
        raise (entries[0] if entries else config.root).error(whose + str(conflict)) from None
    for line in parameters.understood():
        config.store.say(line)
    return parameters
