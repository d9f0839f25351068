"""`msyrun plan` for a coast: where to fish and to close, and what other choices would cost."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from msyrun.arrays import ratio
from msyrun.experiments.coast_parameters import CoastParameters
from msyrun.experiments.config import Config
from msyrun.experiments.study import Study
from msyrun.plots import plan as plots
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page, percent, readable
from msyrun.reports.plan import WEIGHTY, PlanReport, inputs_shown, listing, plural, text_table
from msyrun.table import Findings, Table, constant, length, pick, stack, take, where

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
    name = _chosen_name(point)
    totals = {key: _totals(findings.results) for key, findings in found.items()}
    totals[name] = totals["chosen"]
    names = [option for option in dict.fromkeys([TODAY, *MANAGEMENTS, name]) if option in totals]
    options = {"option": np.array(names, dtype=object), "chosen": np.array(names) == name}
    options |= stack([totals[option] for option in names])
    options["meets_floors"] = (options["biomass_share"] >= point.min_biomass - 1e-12) & (
        options["reserved_habitat"] >= point.min_reserve - 1e-12
    ) | (options["mean_effort"] == 0)
    tradeoffs = stack([_curve(axis, totals) for axis in ("min_biomass", "min_reserve", "units")])
    plan = _plan(point, found)
    answer = list(_answer(point, plan, options, tradeoffs))

    worth = take(plan, plan["habitat"] > 0)
    worth = take(worth, np.argsort(-worth["egg_value"], kind="stable")[:10])
    with house_style():
        panels = {"habitat": "Habitat", "effort": "Planned effort, F"}
        beside = {"effort": ("effort_today", "Today")} if TODAY in found else {}
        images = {
            "plan": embedded(plots.by_patch(plan, panels, beside)),
            "eggs": embedded(plots.by_patch(plan, {"egg_value": "Profit from one more egg"}, {})),
        } | {
            axis: embedded(plots.tradeoff(where(tradeoffs, varied=axis), axis))
            for axis in ("min_biomass", "min_reserve", "units")
        }
    html = page(
        "plan_coast.html",
        answer=answer,
        chosen=name,
        point=point,
        options=_options_shown(options),
        notes=list(_notes(options)),
        eggs=text_table(
            {
                "Patch": worth["patch"],
                "Profit per egg": worth["egg_value"],
                "Habitat": worth["habitat"],
                "Planned F": worth["effort"],
            }
        ),
        images=images,
        guessed=[name for name in WEIGHTY if name in study.defaults],
        slope=found["chosen"].results["recruitment_slope"][0],
        **listing(plan),
        **inputs_shown(study),
    )
    return PlanReport(
        answer, {"plan.csv": plan, "options.csv": options, "tradeoffs.csv": tradeoffs}, html
    )


def _totals(results: Table) -> Table:
    share = {"biomass_share": ratio(results["biomass"], results["unfished_biomass"])}
    return pick(dict.fromkeys(TOTALS, constant(np.nan, 1)) | results | share, TOTALS)


def _curve(axis: str, totals: dict[str, Table]) -> Table:
    rows = {float(key.split()[1]): row for key, row in totals.items() if key.startswith(f"{axis} ")}
    return {"varied": constant(axis, len(rows)), "value": np.array(list(rows))} | stack(
        list(rows.values())
    )


def _plan(point: CoastParameters, found: Mapping[str, Findings]) -> Table:
    best = found["chosen"].patches
    plan = pick(best, ["patch", "x", "y"])
    if point.zone is not None:
        plan["zone"] = np.broadcast_to(point.zone, point.size())
    plan |= {"unit": best["unit"], "closed": point.closed_patches(), "habitat": best["habitat"]}
    if TODAY in found:
        plan["effort_today"] = found[TODAY].patches["effort"]
    return plan | pick(best, ["effort", "recruits", "biomass", "catch", "profit", "egg_value"])


def _answer(point: CoastParameters, plan: Table, options: Table, tradeoffs: Table) -> Iterator[str]:
    best = {name: column[0] for name, column in where(options, chosen=True).items()}
    fished = plan["effort"][plan["effort"] > 0]
    if len(fished):
        efforts = " to ".join(dict.fromkeys(f"{end:.2g}" for end in (fished.min(), fished.max())))
        yield (
            f"Best plan ({best['option']}): fish {len(fished):,} of {length(plan):,} patches, at "
            f"F = {efforts}, and leave {percent(best['reserved_habitat'])} of the habitat unfished."
        )
        yield (
            f"It earns {readable(best['profit'])} a year from {readable(best['catch'])} "
            "kg, and keeps "
            f"{percent(best['biomass_share'])} of the unfished biomass. No allowed plan earns over "
            f"{readable(_rounded_up(best['profit_bound']))} (gap {percent(best['gap'])})."
        )
        yield from _comparisons(point, best["profit"], options, tradeoffs)
    else:
        yield "Do not fish."
    if best["message"]:
        yield f"Note: {best['message']}."


def _rounded_up(bound: float) -> float:
    """So that it is still a bound with the digits that are printed."""
    unit = min(1.0, 10.0 ** (math.floor(math.log10(bound)) - 3))
    return math.ceil(bound / unit) * unit


def _comparisons(
    point: CoastParameters, profit: float, options: Table, tradeoffs: Table
) -> Iterator[str]:
    others = take(options, ~options["chosen"])
    if length(others):
        yield (
            "Profit otherwise: "
            + "; ".join(
                f"{name} {readable(other)} "
                f"({other / profit - 1:+.1%}{'' if meets else ', below the floors'})"
                for name, other, meets in zip(
                    others["option"], others["profit"], others["meets_floors"], strict=True
                )
            )
            + "."
        )
    target = point.min_reserve or 0.3
    free, protected = (where(tradeoffs, varied="min_reserve", value=share) for share in (0, target))
    if free["profit"][0] > 0:
        least, cost, most = (
            percent(max(0.0, round(1 - protected[kept][0] / free[lost][0], 3)))
            for kept, lost in (
                ("profit_bound", "profit"),
                ("profit", "profit"),
                ("profit", "profit_bound"),
            )
        )
        proven = "" if least == most else f" (proven: {least} to {most})"
        yield f"Protecting {target * 100:g}% of the habitat costs {cost} of the profit{proven}."
    if point.subdivision_cost:
        by_units = where(tradeoffs, varied="units")
        count = int(by_units["value"][by_units["net_benefit"].argmax()])
        yield (
            "After the cost of subdividing, the best number of those tried is "
            f"{plural(count, 'unit', 'units')}."
        )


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
    for name, message, meets in zip(
        options["option"], options["message"], options["meets_floors"], strict=True
    ):
        if message:
            yield f"{name.capitalize()}: {message}."
        if not meets:
            yield f"{name.capitalize()}: this is below the floors that the other options must meet."
