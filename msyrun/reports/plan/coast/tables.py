"""A coast's tables as the report shows them, with headings in words."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import plural
from msyrun.experiments.coast.management import BEST
from msyrun.outputs.gis import SIDES
from msyrun.plots.maps import Layer
from msyrun.reports.pages import percent
from msyrun.reports.plan.coast.decision import signed
from msyrun.reports.plan.common import MOST_LISTED_ROWS, text_table
from msyrun.solvers.coast.course import gain
from msyrun.table import Table, constant, group_by, pick, stack, take, where

BEST_SPAWNERS = 10
NOT_SHOWN = "plan", "choices", "by_fleet", "by_stock", "by_year"
HEADINGS = {
    "biomass_share": "Biomass kept",
    "reserved_habitat": "Habitat unfished",
    "closed_habitat": "Habitat closed",
    "habitat_share": "Habitat held",
    "least_share": "Least biomass kept",
    "min_biomass": "Floor on biomass",
    "min_spawning": "Floor on eggs",
    "spawning_share": "Eggs kept",
    "least_spawning_share": "Least eggs kept",
    "textbook_msy": "Textbook MSY",
    "best_closing_as_much": "Best plan that closes as much",
    "one_rate": "Largest catch at one rate",
    "by_patch": "Patch by patch",
    "by_patch_bound": "No plan catches more than",
}
SHARES = {*list(HEADINGS)[:9], "gap", "probability", "depletion", "change"}
OUTCOME = ("profit", "catch", "biomass_share")
COLUMNS = {
    "options": ("option", "profit", "gap", *OUTCOME[1:], "reserved_habitat", "mean_effort"),
    "fishers": ("closures", "fishers", "reserved_habitat", *OUTCOME),
    "proposals": (
        *("proposal", "fishers", "closed_habitat", "reserved_habitat"),
        *(*OUTCOME, "best_closing_as_much", "profit_given_up", "rival_profit", "rival_revenue"),
    ),
    "recruitment": (
        "recruitment",
        "choice",
        "replacement_threshold",
        *OUTCOME,
        "best_profit",
        "change",
    ),
}


def for_the_page(tables: dict[str, Table], weight_unit: str, currency: str) -> dict[str, Table]:
    tables = {name: dict(table) for name, table in tables.items() if name not in NOT_SHOWN}
    if options := tables.get("options"):
        options["option"] = options["option"] + np.where(options["chosen"], " (this plan)", "")
    if "reserves" in tables:
        tables["reserves"] = where(tables["reserves"], plan=BEST)
        del tables["reserves"]["plan"]
        tables.get("proposals", {}).pop("best_closing_as_much", None)
    elif drawn := tables.get("proposals"):
        drawn["profit_given_up"] = gain(drawn["best_closing_as_much"], drawn["profit"])
    tables.get("scenarios", {}).pop("best_profit_bound", None)
    headings = HEADINGS | {
        n: f"{n.capitalize()} ({weight_unit})"
        for n in ("catch", "biomass", "landings")
        if weight_unit
    }
    headings |= {n: f"{n.capitalize()} ({currency})" for n in ("profit", "revenue") if currency}
    shown = {}
    for name, table in tables.items():
        rows, columns = take(table, slice(MOST_LISTED_ROWS)), {}
        for column, values in pick(rows, COLUMNS.get(name, list(table))).items():
            if column == "fishers":
                values = np.char.replace(values.astype(str), "_", " ")
            elif column in SIDES:  # Four digits of a longitude would move a side by kilometres.
                values = np.array([f"{value:,.8g}" for value in values])
            words = column if "." in column else column.replace("_", " ").capitalize()
            columns[headings.get(column, words)] = (
                map(percent, values) if column in SHARES else values
            )
        shown[name] = text_table(columns)
    return shown


def by_fleet(table: Table, choices: Sequence[str]) -> Table:
    """A row for each of these choices, with the change in each fleet's present value."""
    rows = take(table, np.isin(table["choice"], choices))
    shown: dict[str, Any] = {"Choice": dict.fromkeys(rows["choice"])}
    for fleet, own in group_by(rows, ["fleet"]):
        shown[f"{fleet['fleet']} "] = [
            signed(change) + (f", {plural(int(lean), 'lean year')}" if lean > 0 else "")
            for change, lean in zip(own["change"], own["lean_years"], strict=True)
        ]
    return text_table(shown)


def leaks_by_stock(leaks: Table, probability: Array, stocks: Sequence[str]) -> Table:
    """A row for each set of closures, on average over the scenarios."""
    mean = probability @ leaks["leak"].reshape(-1, len(probability), len(stocks))
    firsts = take(leaks, slice(None, None, len(probability) * len(stocks)))
    titles = map(" ".join, zip(firsts["closures"], firsts["proposal"], strict=True))
    by_stock = zip(stocks, mean.T, strict=True)
    return text_table({"Closures": titles} | {f"Leak of {s}": map(percent, v) for s, v in by_stock})


def best_spawners(plan: Table, layers: Sequence[Layer]) -> Table:
    inhabited, parts = np.flatnonzero(plan["habitat"] > 0), []
    for layer in layers:
        order = np.argsort(-layer.values[inhabited], kind="stable")
        best = inhabited[order[: max(3, BEST_SPAWNERS // len(layers))]]
        part = {"Patch": plan["patch"][best], "Planned effort": plan["effort"][best]}
        if len(layers) > 1:
            part = {"Value": constant(layer.title, len(best))} | part
        parts.append(
            text_table(part | {layer.title if len(layers) == 1 else "Profit": layer.values[best]})
        )
    return stack(parts)
