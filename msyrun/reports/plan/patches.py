"""`msyrun plan` for patches: how much the textbook MSY overstates the catch."""

import numpy as np

from msyrun.engine.batch import Batch, Solve
from msyrun.engine.study import Study
from msyrun.errors import RunError, plural
from msyrun.experiments.base import Group, one_row
from msyrun.experiments.experiment import joined
from msyrun.experiments.patches import PatchesParameters
from msyrun.plots import plan as plots
from msyrun.plots.frame import frame_of
from msyrun.plots.maps import Layer, by_patch
from msyrun.plots.style import house_style
from msyrun.reports.pages import embedded, page, percent, readable
from msyrun.reports.plan.common import PlanReport, inputs_shown, listing, text_table
from msyrun.reports.plan.viewer import Viewer
from msyrun.table import constant, length, pick

OPTIONS = {
    "msy": "textbook MSY",
    "umsy": "one rate everywhere (uMSY)",
    "gmsy": "a rate for each patch (gMSY)",
}


def _exchange_rates(point: PatchesParameters) -> list[float]:
    """From far slower than growth to far faster, and the user's own."""
    growth, own = float(point.r.mean()), point.m or 0.0
    fastest = (point.movement.values.sum(axis=0).max() if point.movement else 1) or 1
    is_large = point.size() > (200 if point.movement else 10_000)
    rates = np.logspace(-2, 3, 6 if is_large else 41) * growth / fastest
    return sorted({float(f"{rate:.3g}") for rate in rates} | ({own} - {0.0}))


def report(study: Study, solve: Solve) -> PlanReport:
    point, experiment = study.first_as(PatchesParameters), study.config.experiment
    rates, step = np.array(_exchange_rates(point)), point.rows_per_batch()
    curve = Group(point, {"m": rates}, np.ones(len(rates), dtype=int))
    parts = [
        Batch(experiment, [curve.take(slice(i, i + step))]) for i in range(0, len(rates), step)
    ]
    chosen, *varied = solve("the plan", [Batch(experiment, [one_row(point)], ("patches",)), *parts])
    if (totals := chosen.row())["failed"]:
        raise RunError(f"no plan was found: {totals['message']}.")
    by_m = {"m": rates} | joined(varied).columns
    plan = point.patch_columns() | chosen.details["patches"]
    plan["umsy_rate"] = constant(totals["umsy_rate"], length(plan))
    catch = np.array([totals[name] for name in OPTIONS])
    options = {
        "option": np.array(list(OPTIONS.values()), dtype=object),
        "catch": catch,
        "share_of_msy": catch / totals["msy"],
        "overestimate": totals["msy"] / catch,
    }
    closed = int((plan["gmsy_rate"] == 0).sum())
    uniform, each = (
        f"yields at most {readable(total)}; the textbook overstates that by "
        f"{percent(totals['msy'] / total - 1)}."
        for total in catch[1:]
    )
    answer = [
        f"The textbook MSY is {readable(totals['msy'])}.",
        f"One rate everywhere ({readable(totals['umsy_rate'])}) {uniform}",
        f"A rate for each patch, with {plural(closed, 'patch', 'patches')} closed, {each}",
    ]
    if capped := int((plan["gmsy_rate"] >= point.max_harvest).sum()):
        answer.append(f"The rate is at max_harvest in {plural(capped, 'patch', 'patches')}.")
    frame, rate, beside = frame_of(plan), plan["gmsy_rate"], ("Best single rate", plan["umsy_rate"])
    layers = [
        # Fishing costs nothing in this model, so a patch is left only for the others' sake.
        Layer("Best harvest rate", rate, "Blues", np.zeros(len(rate), bool), beside=beside),
        Layer("Habitat quality, K", plan["K"], "Greens"),
        Layer("Stock", plan["gmsy_stock"], "Greens"),
    ]
    viewer = Viewer(frame, {"This plan": layers}, pointed=[layer.title for layer in layers])
    with house_style():
        images = {
            "plan": embedded(by_patch(frame, layers[1::-1])),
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
        viewer=viewer.shown(),
        mixed=totals["msy"] / totals["mixed_msy"],
        **listing(plan),
        **inputs_shown(study),
    )
    tradeoffs = pick(by_m, ["m", "msy", "umsy", "gmsy", "umsy_ratio", "gmsy_ratio"])
    return PlanReport(answer, {"plan": plan, "options": options, "tradeoffs": tradeoffs}, html)
