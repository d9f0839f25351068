"""`msyrun plan` for a coast: where to fish and to close, and what other choices would cost."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from msyrun.arrays import ratio
from msyrun.experiments.coast_parameters import CoastParameters
from msyrun.experiments.config import Config
from msyrun.experiments.study import Study
from msyrun.plots import plan as plots
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page, percent
from msyrun.reports.plan import WEIGHTY, PlanReport, inputs_shown, listing, text_table
from msyrun.reports.plan_coast_answer import answer_lines
from msyrun.table import Findings, Table, constant, pick, rows_of, stack, take, where

TODAY = "today"
MANAGEMENTS: dict[str, dict[str, Any]] = {
    "one rate everywhere": {"units": 1, "strategy": "fine"},
    "reserves with one rate": {"units": "patches", "strategy": "uniform"},
    "by zone": {"units": "zones", "strategy": "fine"},
    "by patch": {"units": "patches", "strategy": "fine"},
}
FLOORS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
TOTALS = [
    *["profit", "profit_bound", "gap", "net_benefit", "catch", "biomass", "biomass_share"],
    *["reserved_habitat", "reserve_fraction", "mean_effort", "message"],
]


def studies(config: Config) -> dict[str, Study]:
    """A study for each option and each point of a trade-off, so that workers share them evenly."""
    today = Study(config, by_patch=True)
    point = today.first_as(CoastParameters)
    if point.trials > 1 or point.solver != "certified":
        raise config.root.error(
            "plan takes one coast and the certified solver. Remove trials and solver."
        )
    if point.effort is not None:
        config = config.with_values({"effort": None})
    found = {"chosen": Study(config, by_patch=True)}
    found |= {TODAY: today} if point.effort is not None else {}
    changes = {
        name: management
        for name, management in MANAGEMENTS.items()
        if name != _chosen_name(point) and (name != "by zone" or point.zone is not None)
    }
    size = point.size()
    steps = 1 if size <= 500 else 3
    axes = {
        "min_biomass": {*FLOORS[::steps], point.min_biomass},
        "min_reserve": {*FLOORS[::steps], point.min_reserve},
        "units": {*(2**power for power in range(0, size.bit_length(), steps)), size},
    }
    for axis, values in axes.items():
        changes |= {f"{axis} {value}": {axis: value} for value in sorted(values)}
    return found | {name: Study(config.with_values(change)) for name, change in changes.items()}


def _chosen_name(point: CoastParameters) -> str:
    own = {
        "units": "patches" if point.units == point.size() else point.units,
        "strategy": point.strategy,
    }
    if point.units == 1:
        return next(iter(MANAGEMENTS))
    units = "zones" if point.units == "zones" else f"{point.units} units"
    described = f"{units}, open or closed" if point.strategy == "uniform" else f"by {units}"
    return next((name for name, other in MANAGEMENTS.items() if other == own), described)


def report(study: Study, found: Mapping[str, Findings]) -> PlanReport:
    point = study.first_as(CoastParameters)
    totals = {key: _totals(findings.results) for key, findings in found.items()}
    plan, options = _plan(point, found), _options(point, totals)
    tradeoffs = stack([_curve(axis, totals) for axis in plots.TRADEOFFS])
    answer = list(answer_lines(point, plan, options, tradeoffs))
    html = page(
        "plan_coast.html",
        answer=answer,
        chosen=_chosen_name(point),
        point=point,
        options=_options_shown(options),
        notes=list(_notes(options)),
        eggs=_best_spawners(plan),
        images=_images(plan, tradeoffs),
        guessed=[name for name in WEIGHTY if name in study.defaults],
        slope=found["chosen"].results["recruitment_slope"][0],
        **listing(plan),
        **inputs_shown(study),
    )
    return PlanReport(answer, plan, options, tradeoffs, html)


def _options(point: CoastParameters, totals: dict[str, Table]) -> Table:
    chosen = _chosen_name(point)
    totals = totals | {chosen: totals["chosen"]}
    names = [name for name in dict.fromkeys([TODAY, *MANAGEMENTS, chosen]) if name in totals]
    options = {"option": np.array(names, dtype=object), "chosen": np.array(names) == chosen}
    options |= stack([totals[name] for name in names])
    meets = options["biomass_share"] >= point.min_biomass - 1e-12
    meets &= options["reserved_habitat"] >= point.min_reserve - 1e-12
    return options | {"meets_floors": meets | (options["mean_effort"] == 0)}


def _images(plan: Table, tradeoffs: Table) -> dict[str, str]:
    beside = {"effort": ("effort_today", "Today")} if "effort_today" in plan else {}
    with house_style():
        figures = {
            "plan": plots.by_patch(plan, {"habitat": "Habitat", "effort": "Planned F"}, beside),
            "eggs": plots.by_patch(plan, {"egg_value": "Profit from one more egg"}, {}),
        }
        for axis in plots.TRADEOFFS:
            figures[axis] = plots.tradeoff(where(tradeoffs, varied=axis), axis)
        return {name: embedded(figure) for name, figure in figures.items()}


def _best_spawners(plan: Table) -> Table:
    inhabited = take(plan, plan["habitat"] > 0)
    best = take(inhabited, np.argsort(-inhabited["egg_value"], kind="stable")[:10])
    headings = {
        "patch": "Patch",
        "egg_value": "Profit per egg",
        "habitat": "Habitat",
        "effort": "Planned F",
    }
    return text_table({heading: best[name] for name, heading in headings.items()})


def _totals(results: Table) -> Table:
    share = {"biomass_share": ratio(results["biomass"], results["unfished_biomass"])}
    return pick(dict.fromkeys(TOTALS, constant(np.nan, 1)) | results | share, TOTALS)


def _curve(axis: str, totals: dict[str, Table]) -> Table:
    rows = {float(key.split()[1]): row for key, row in totals.items() if key.startswith(f"{axis} ")}
    keys = {"varied": constant(axis, len(rows)), "value": np.array(list(rows))}
    return keys | stack(list(rows.values()))


def _plan(point: CoastParameters, found: Mapping[str, Findings]) -> Table:
    best = found["chosen"].patches
    plan = pick(best, ["patch", "x", "y"])
    if point.zone is not None:
        plan["zone"] = np.broadcast_to(point.zone, point.size())
    plan |= {"unit": best["unit"], "closed": point.closed_patches(), "habitat": best["habitat"]}
    if TODAY in found:
        plan["effort_today"] = found[TODAY].patches["effort"]
    return plan | pick(best, ["effort", "recruits", "biomass", "catch", "profit", "egg_value"])


def _options_shown(options: Table) -> Table:
    return text_table(
        {
            "Option": [
                name + " (this plan)" * int(chosen)
                for name, chosen in zip(options["option"], options["chosen"], strict=True)
            ],
            "Profit": options["profit"],
            "Gap": map(percent, options["gap"]),
            "Catch (kg)": options["catch"],
            "Biomass kept": map(percent, options["biomass_share"]),
            "Habitat unfished": map(percent, options["reserved_habitat"]),
            "Mean F": options["mean_effort"].round(3),
        }
    )


def _notes(options: Table) -> Iterator[str]:
    for row in rows_of(options):
        if row["message"]:
            yield f"{row['option'].capitalize()}: {row['message']}."
        if not row["meets_floors"]:
            yield f"{row['option'].capitalize()}: this is below the floors that the others meet."
