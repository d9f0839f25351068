"""`msyrun plan` for patches: how much the textbook MSY overstates the catch."""

from collections.abc import Mapping

import numpy as np

from msyrun.errors import plural
from msyrun.experiments.config import Config
from msyrun.experiments.patches import PatchesParameters
from msyrun.experiments.study import Study
from msyrun.plots import plan as plots
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page, percent, readable
from msyrun.reports.plan import PlanReport, inputs_shown, listing, text_table
from msyrun.table import Findings, constant, length, pick, rows_of

OPTIONS = {
    "msy": "textbook MSY",
    "umsy": "one rate everywhere (uMSY)",
    "gmsy": "a rate for each patch (gMSY)",
}


def studies(config: Config) -> dict[str, Study]:
    chosen = Study(config, by_patch=True)
    rates = _exchange_rates(chosen.first_as(PatchesParameters))
    return {"chosen": chosen, "by m": Study(config.with_values(varied={"m": rates}))}


def _exchange_rates(point: PatchesParameters) -> list[float]:
    """From far slower than growth to far faster, and the user's own."""
    growth, own = float(point.r.mean()), point.m or 0.0
    fastest = (point.movement.values.sum(axis=0).max() if point.movement else 1) or 1
    is_large = point.size() > (200 if point.movement else 10_000)
    rates = np.logspace(-2, 3, 6 if is_large else 41) * growth / fastest
    return sorted({float(f"{rate:.3g}") for rate in rates} | ({own} - {0.0}))


def report(study: Study, found: Mapping[str, Findings]) -> PlanReport:
    point, by_m = study.first_as(PatchesParameters), found["by m"].results
    [totals] = rows_of(found["chosen"].results)
    plan = {name: column for name, column in found["chosen"].patches.items() if name != "point"}
    plan["umsy_rate"] = constant(totals["umsy_rate"], length(plan))
    catch = np.array([totals[name] for name in OPTIONS])
    options = {
        "option": np.array(list(OPTIONS.values()), dtype=object),
        "catch": catch,
        "share_of_msy": catch / totals["msy"],
        "overestimate": totals["msy"] / catch,
    }
    closed = int((plan["gmsy_rate"] == 0).sum())
    uniform, by_patch = (
        f"yields at most {readable(total)}; the textbook overstates that by "
        f"{percent(totals['msy'] / total - 1)}."
        for total in catch[1:]
    )
    answer = [
        f"The textbook MSY is {readable(totals['msy'])}.",
        f"One rate everywhere ({readable(totals['umsy_rate'])}) {uniform}",
        f"A rate for each patch, with {plural(closed, 'patch', 'patches')} closed, {by_patch}",
    ]
    if capped := int((plan["gmsy_rate"] >= point.max_harvest).sum()):
        answer.append(f"The rate is at max_harvest in {plural(capped, 'patch', 'patches')}.")
    with house_style():
        rates = {"gmsy_rate": "Best harvest rate"}
        images = {
            "rates": embedded(
                plots.by_patch(
                    plan,
                    {"K": "Habitat quality, K"} | rates,
                    {"gmsy_rate": ("umsy_rate", "Best single rate")},
                )
            ),
            "by_m": embedded(plots.overestimate(by_m, point.m or 0.0, point.movement is not None)),
        }
    shown = {
        "Option": options["option"],
        "Catch": catch,
        "Share of MSY": map(percent, options["share_of_msy"]),
        "MSY overstates it by": map(percent, options["overestimate"] - 1),
    }
    html = page(
        "plan_patches.html",
        answer=answer,
        options=text_table(shown),
        images=images,
        mixed=totals["msy"] / totals["mixed_msy"],
        **listing(plan),
        **inputs_shown(study),
    )
    tradeoffs = pick(by_m, ["m", "msy", "umsy", "gmsy", "umsy_ratio", "gmsy_ratio"])
    return PlanReport(answer, plan, options, tradeoffs, html)
