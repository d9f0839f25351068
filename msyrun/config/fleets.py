"""The named fleets of one scenario: what each lands, where it fishes, and with what gear."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.config.effort_layers import port_effort, read_effort
from msyrun.config.entry import Entry
from msyrun.config.loading import Config, fleet_of, own_name
from msyrun.config.patch_inputs import Member, Patches
from msyrun.config.proposals import mask_of
from msyrun.config.settings import Setting, Settings
from msyrun.errors import near_name, only_if, shorten, suggestion
from msyrun.experiments.coast.fleets import BY_STOCK, FleetParameters
from msyrun.inputs.sources import CLOSURES, Column, LayerSource
from msyrun.inputs.tables.age_tables import AgesSource


def by_fleet(settings: Settings) -> dict[str, Settings]:
    """Each fleet's own settings, by their plain names."""
    fleets: dict[str, Settings] = {}
    for name, each in settings.items():
        if fleet := fleet_of(name):
            fleets.setdefault(fleet, {})[own_name(name)] = each
    return fleets


def selected_columns(settings: Settings) -> list[Any]:
    """The headers, among other values, that the fleets give as their selectivity."""
    given = [each.value for name, each in settings.items() if own_name(name) == "selectivity"]
    return [one for each in given for one in (each.values() if isinstance(each, dict) else [each])]


def by_stock(config: Config, own: Settings, name: str) -> list[Any]:
    """With None for a stock that is left out."""
    stocks, value = config.stocks or ("",), own[name].value if name in own else None
    if not isinstance(value, dict):
        if value is not None and name not in ("price", "release_mortality") and len(stocks) > 1:
            raise own[name].entry.refusal(f"must name its stocks, as in {{{stocks[0]}: …}}")
        return [value] * len(stocks)
    for stock in value.keys() - set(stocks):
        advice = suggestion(stock, stocks) if config.stocks else "Without stocks, give one value."
        raise own[name].entry.error(f"there is no stock {shorten(stock)}. {advice}")
    return [value.get(stock) for stock in stocks]


def summed_landings(config: Config, settings: Settings) -> Settings:
    """Each stock's landings, as the sum of the fleets'. The only fleet may take the stocks'."""
    fleets, summed = by_fleet(settings), {}
    landings = {name: by_stock(config, own, "landings") for name, own in fleets.items()}
    if not fleets or [*landings.values()] == [[None] * (len(config.stocks) or 1)]:
        return {}
    for name in (name for name, own in landings.items() if not any(own)):
        near = near_name(name, fleets.keys() - {name}, 0.8)
        advice = f"Did you mean {near}?" if near else "Give them, as in landings: 40000."
        entry = next(iter(fleets[name].values())).entry
        raise entry.error(f"the fleet {shorten(name)} has no landings. {advice}")
    entry = next(iter(fleets.values()))["landings"].entry
    for stock, *parts in zip(config.stocks or [""], *landings.values(), strict=True):
        name, total = only_if(stock, f"stocks.{stock}.") + "landings", sum(filter(None, parts))
        if not total:
            message = f"no fleet lands the stock {shorten(stock)}."
            raise entry.error(f"{message} Add it to a fleet's landings, or remove the stock.")
        if (given := settings.get(name)) and not math.isclose(given.value or total, total):
            raise given.entry.error(
                f"{name} is {given.value:,g}, but the fleets' add up to {total:,g}. Remove it."
            )
        summed[name] = Setting(entry, total)
    return summed


def read_fleets(
    config: Config,
    settings: Settings,
    stocks: Sequence[Member],
    patches: Patches,
    habitats: Sequence[Array],
    ground: Array,
) -> dict[str, FleetParameters]:
    """`settings` are the scenario's, with the effort for all as read. `ground` is fished today."""
    fleets, read = by_fleet(settings), {}
    for name, written in fleets.items():
        own = {n: each for n, each in written.items() if each.value is not None}
        values = {n: each.value for n, each in own.items()}
        values |= {n: by_stock(config, own, n) for n in BY_STOCK}
        if "landings" in own:
            values["landings"] = [each or 0.0 for each in values["landings"]]
        for lever in own.keys() & {"closed", *CLOSURES}:
            values[lever] = mask_of(own[lever].entry, own[lever].value, patches, habitats)
        for index, header in enumerate(values["selectivity"]):
            if isinstance(header, str):
                values["selectivity"][index] = _column(config, stocks[index], header, own)
        entry, whose = next(iter(written.values())).entry, f"the fleet {shorten(name)}"
        open_ground = ground * ~values.get("closed", np.array(False))
        values["effort"] = _effort(whose, own, settings, entry, patches, open_ground)
        if len(fleets) > 1 and "cost_share" not in own | stocks[0].settings:
            raise entry.error(f"{whose} has no cost_share. Give it one, as in cost_share: 0.6.")
        read[name] = FleetParameters.model_construct(None, **values)
    return read


def _effort(
    whose: str, own: Settings, shared: Settings, entry: Entry, patches: Patches, ground: Array
) -> Array:
    given = own if own.keys() & {"effort", "port"} else shared
    if "effort" in own and "port" in own:
        raise own["port"].entry.error(f"{whose} has both effort and a port. Keep one.")
    if "port" in given:
        return port_effort(given["port"], (shared | own).get("reach_km"), patches, ground, whose)
    if not (effort := given.get("effort")):
        raise entry.error(f"{whose} has no grounds. Give its effort, or a port and reach_km.")
    if isinstance(effort.value, LayerSource):
        return read_effort(effort, patches, ground, is_pattern=True)
    if isinstance(effort.value, Column):
        return patches.column(effort.entry, effort.value, "effort")
    if effort.value.size not in (1, len(ground)):
        raise effort.entry.error(
            f"the effort of {whose} has {effort.value.size:,} values, for {len(ground):,} patches."
        )
    return np.broadcast_to(effort.value, len(ground))


def _column(config: Config, stock: Member, header: str, own: Settings) -> Array:
    entry = own["selectivity"].entry
    if not isinstance(source := stock.value("ages"), AgesSource):
        raise entry.refusal("must be a list by age, since the stock has no table of ages")
    source = source.model_copy(update={"columns": (source.columns or {}) | {"selectivity": header}})
    return config.store.ages(source, [], str(source.file or entry.where)).values["selectivity"]
