"""A coast's plan in a few plain lines."""

import math
from collections.abc import Iterator

from msyrun.errors import plural
from msyrun.experiments.coast_parameters import CoastParameters
from msyrun.reports.pages import percent, readable
from msyrun.table import Table, length, rows_of, take, where

USUAL_RESERVE_TARGET = 0.3


def answer_lines(
    point: CoastParameters, plan: Table, options: Table, tradeoffs: Table
) -> Iterator[str]:
    [best] = rows_of(where(options, chosen=True))
    fished = plan["effort"][plan["effort"] > 0]
    if len(fished):
        efforts = " to ".join(dict.fromkeys(f"{end:.2g}" for end in (fished.min(), fished.max())))
        yield (
            f"Best plan ({best['option']}): fish {len(fished):,} of {length(plan):,} patches, at "
            f"F = {efforts}, and leave {percent(best['reserved_habitat'])} of the habitat unfished."
        )
        yield (
            f"It earns {readable(best['profit'])} a year from {readable(best['catch'])} kg, and "
            f"keeps {percent(best['biomass_share'])} of the unfished biomass. No allowed plan "
            f"earns over {readable(_rounded_up(best['profit_bound']))} "
            f"(gap {percent(best['gap'])})."
        )
        yield _other_options(take(options, ~options["chosen"]), best["profit"])
        yield _cost_of_reserves(tradeoffs, point.min_reserve or USUAL_RESERVE_TARGET)
        if point.subdivision_cost:
            yield _best_number_of_units(where(tradeoffs, varied="units"))
    else:
        yield "Do not fish."
    if best["message"]:
        yield f"Note: {best['message']}."


def _rounded_up(bound: float) -> float:
    """So that it is still a bound with the digits that are printed."""
    unit = min(1.0, 10.0 ** (math.floor(math.log10(bound)) - 3))
    return math.ceil(bound / unit) * unit


def _other_options(others: Table, profit: float) -> str:
    described = [
        f"{row['option']} {readable(row['profit'])} ({row['profit'] / profit - 1:+.1%}"
        + (")" if row["meets_floors"] else ", below the floors)")
        for row in rows_of(others)
    ]
    return f"Profit otherwise: {'; '.join(described)}."


def _cost_of_reserves(tradeoffs: Table, target: float) -> str:
    [free], [protected] = (
        rows_of(where(tradeoffs, varied="min_reserve", value=share)) for share in (0, target)
    )

    def loss(kept: str, of: str) -> str:
        return percent(max(0.0, round(1 - protected[kept] / free[of], 3)) if free[of] else 0.0)

    least, most = loss("profit_bound", "profit"), loss("profit", "profit_bound")
    return (
        f"Protecting {target * 100:g}% of the habitat costs {loss('profit', 'profit')} of the "
        f"profit{'' if least == most else f' (proven: {least} to {most})'}."
    )


def _best_number_of_units(by_units: Table) -> str:
    count = plural(int(by_units["value"][by_units["net_benefit"].argmax()]), "unit")
    return f"After the cost of subdividing, the best number of those tried is {count}."
