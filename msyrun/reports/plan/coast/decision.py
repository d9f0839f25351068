"""The table of choices for people: on the console, on the page and in the workbook."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import all_of, only_if, shorten
from msyrun.experiments.coast.choices import (
    ALONE,
    FLEET_ALONE,
    PLAN,
    PROPOSAL,
    RIVAL,
    TODAY,
    YARDSTICK,
)
from msyrun.outputs.workbook import Cover
from msyrun.planning.choices import Choice
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, rounded
from msyrun.reports.plan.coast.measures import FIRST_CATCHES, MEASURES, row_of
from msyrun.reports.plan.coast.verdict import worst_off
from msyrun.reports.plan.coast.words import currency, date, weight_unit
from msyrun.solvers.coast.course import gain
from msyrun.table import Table, table_of

MOST_PRINTED = 8  # Proposals.
SHORT = {"Habitat closed": "Closed", "Spawners left": "Spawners", "Worst dip": "Dip"}
SHORT |= {"Worst year": "In year", "Lean years": "Lean", "Chance in time": "Chance"}
FLOORS = {"min_biomass": "biomass", "min_reserve": "reserve", "min_spawning": "spawning"}
CAPS = {"max_dip": "dip", "max_loss": "loss"}
BESIDE_A_DEADLINE = "revenue", "profit", "catch", "least_spawning_share", "worst_year"  # Hidden.
WIDE_YARDSTICK = 0.015  # Beside drawn reserves its search stops at 1%.


class Shown(NamedTuple):
    """`label` is a unit in the user's words. `change` is from today, if that is known."""

    heading: str
    unit: str
    label: str
    values: Array
    change: Array | None

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.label})" if self.label else self.heading


class Decision:
    def __init__(self, planner: Planner, listed: list[Choice]) -> None:
        self.choices, self.table = listed, table_of([row_of(planner, each) for each in listed])
        self._planner = planner
        self.remarks = [_remark(planner, each) for each in listed]
        self.columns = list(self._columns(planner))

    def _columns(self, planner: Planner) -> Iterator[Shown]:
        labels = {"money": currency(planner), "weight": weight_unit(planner)}
        hidden = {"fleet_size" if planner.fleet_today else "fleet_share"}
        # Open access leaves no profit to compare.
        hidden |= set() if any(each.fishers.breaks_even for each in self.choices) else {"revenue"}
        hidden |= {"fishers"} if planner.is_a_package else set()
        hidden |= set(BESIDE_A_DEADLINE if planner.stated.deadline else FIRST_CATCHES)
        for name, (heading, unit, _) in MEASURES.items():
            if not heading or name in hidden or name not in self.table:
                continue
            values, change = self.table[name], None
            if unit == "date" and planner.point.calendar_start:
                values = values + planner.point.calendar_start - 1
            if name in FIRST_CATCHES:
                heading += f" {date(planner, FIRST_CATCHES.index(name) + 1).removeprefix('year ')}"
            if name == "fishers":
                values = np.array([_behaviour(each) for each in self.choices], dtype=object)
            if name == "worst_off":
                worst = (
                    own and worst_off(planner, each)
                    for own, each in zip(values, self.choices, strict=True)
                )
                change = np.array([each[1].change if each else np.nan for each in worst])
            if unit in labels and planner.today and values[0] > 0:
                change = np.append(np.nan, gain(values[1:], values[0]) / values[0])
            yield Shown(heading, unit, labels.get(unit, ""), values, change)

    def cells(self, row: int) -> list[tuple[str, str]]:
        """Each value and its change, in words."""
        return [
            (self._written(each, row), "" if each.change is None else signed(each.change[row]))
            for each in self.columns
        ]

    def _written(self, column: Shown, row: int) -> str:
        value = column.values[row]
        if column.unit == "date" and np.isfinite(value):
            return f"{value:.0f}"
        return percent(value) if column.unit == "share" else rounded(value)

    def printed(self) -> list[str]:
        proposals = [each for each in self.choices if each.kind == PROPOSAL]
        ranked = sorted(proposals, key=lambda each: -each.value)
        left_out = {each.proposal for each in ranked[MOST_PRINTED:]}
        shown = [row for row in self.distinct_rows if self.choices[row].proposal not in left_out]
        lines = [""] * (len(shown) + 1)
        for column, cells in zip(
            self.columns, zip(*map(self.cells, shown), strict=True), strict=True
        ):
            width = max(len(change) for _, change in cells)
            texts = [f"{shorten(value, 32)} {change:>{width}}" for value, change in cells]
            texts = [text if width else text[:-1] for text in texts]
            texts.insert(
                0, column._replace(heading=SHORT.get(column.heading, column.heading)).title
            )
            align = f"{'<' if column.unit == 'text' else '>'}{max(map(len, texts))}"
            lines = [f"{line}  {text:{align}}" for line, text in zip(lines, texts, strict=True)]
        remarks = ["", *(self.remarks[row] for row in shown)]
        lines = [f"{line}  {remark}".rstrip() for line, remark in zip(lines, remarks, strict=True)]
        return lines + ["The proposals that earn less are in choices.csv."] * bool(left_out)

    @property
    def distinct_rows(self) -> list[int]:
        """Without the choices that are the plan itself, or a plan that pulls no lever."""
        planner, same = self._planner, self.same_as_the_plan
        if planner.changes_nothing:
            same = [*same, *(each for each in self.choices if each.kind == PLAN)]
        return [row for row, each in enumerate(self.choices) if each not in same]

    @property
    def same_as_the_plan(self) -> list[Choice]:
        [plan] = (each.plan for each in self.choices if each.kind == PLAN)
        return [
            each
            for each in self.choices
            if (each.kind == RIVAL or (each.kind in ALONE and self._planner.is_a_package))
            and each.plan.exists
            and all(each.plan[name] == plan[name] for name in ("catch", "closed_habitat"))
        ]

    def cover(self, sentences: list[str]) -> Cover:
        shown: Table = {}
        formats: dict[str, str] = {}
        for column in self.columns:
            shown[column.title], formats[column.title] = column.values, _excel_format(column)
            if column.change is not None:
                title = f"{column.heading} against today"
                shown[title], formats[title] = column.change, "+0.0%;-0.0%;0%"
        shown |= {"Remark": np.array(self.remarks, dtype=object)} if any(self.remarks) else {}
        return Cover("choices", shown, formats, sentences)


def _remark(planner: Planner, choice: Choice) -> str:
    plan = choice.plan
    if not plan.exists:
        if choice.kind != RIVAL:
            return "no answer"
        return "none exists" if plan.is_proven_impossible else "none found"
    said = ["not allowed"] if choice.kind == FLEET_ALONE and not choice.is_allowed else []
    if package := plan.package:
        said += ["size limit"] if any(package.legal_age) else []
        said += [] if package.catch_limit is None else ["catch limit"]
    if choice.broken:
        names = [each.name for each in choice.broken]
        for text, kinds in ("below the {} floor", FLOORS), ("over the {} cap", CAPS):
            own = [word for name, word in kinds.items() if name in names]
            said += [text.format(all_of(own)) + only_if(len(own) > 1, "s")] if own else []
        said += ["too late"] if "rebuild_by" in names else []
    if choice.kind == YARDSTICK:
        gap = f", gap {percent(plan['gap'])}" if plan["gap"] > WIDE_YARDSTICK else ""
        said.append(f"a yardstick{gap}")
    if choice.is_by_patch and (idle := planner.idle_share(plan)):
        said.append(f"{percent(idle)} needs no closing")
    return "; ".join(said)


def _behaviour(choice: Choice) -> str:
    """Nobody manages today's effort just because it is given."""
    is_given = choice.kind == TODAY and not choice.fishers.moves
    return "as given" if is_given else choice.fishers.name.replace("_", " ")


def signed(change: Any) -> str:
    if math.isnan(change):
        return ""
    return f"{change:+,.0%}" if abs(change) >= 0.9995 else f"{change:+.1%}" if change else "0%"


def _excel_format(column: Shown) -> str:
    if column.unit not in ("money", "weight", "number"):
        return {"share": "0.0%", "year": "0", "date": "0"}.get(column.unit, "General")
    largest = np.abs(np.nan_to_num(column.values)).max() or 1000
    decimals = max(0, 3 - math.floor(math.log10(largest)))
    return "#,##0" + only_if(decimals, f".{'0' * decimals}")
