"""The years that follow today under any effort, beside carrying on."""

from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.models.outcome import yearly_totals
from msyrun.reports.plan.coast.findings import NEGLIGIBLE, gain
from msyrun.reports.plan.coast.planner import Planner
from msyrun.table import Table


class Course(NamedTuple):
    """How a yearly amount, such as profit, compares with carrying on. What is unknown is NaN.

    Attributes:
        present_value: Its sum over the years, discounted.
        worth: By how much that exceeds the present value of carrying on.
        worst_year: The one that falls furthest short, counted from 1.
        shortfall: By how much it does.
        worst_dip: The same as a share. It is NaN if carrying on then gives nothing.
        lean_years: How many years fall short.
        payback_year: From then on its sum, undiscounted, is at least that of carrying on.
    """

    present_value: float = np.nan
    worth: float = np.nan
    worst_year: float = np.nan
    shortfall: float = np.nan
    worst_dip: float = np.nan
    lean_years: float = np.nan
    payback_year: float = np.nan
    first_year_catch: float = np.nan


class Paths:
    def __init__(self, planner: Planner) -> None:
        assert planner.today
        point, self._fishery, self.before = planner.point, planner.fishery, planner.today.effort
        if point.initial_effort is not None and not planner.today.facts:
            self.before = np.broadcast_to(point.initial_effort, (1, 1, self._fishery.patches))
        self.discount = (1 + point.discount_rate) ** -np.arange(float(point.years))
        self._known: dict[bytes, Table] = {}
        self.as_today = self.under(planner.today.effort)

    def under(self, effort: Array) -> Table:
        if (key := effort.tobytes()) not in self._known:
            with np.errstate(all="ignore"):
                years = yearly_totals(self._fishery, self.before, effort, len(self.discount))
            self._known[key] = years
        return self._known[key]

    def course(self, effort: Array | None, amount: str = "profit") -> Course:
        if effort is None or np.isnan(effort).any():
            return Course()
        own, today = self.under(effort)[amount], self.as_today[amount]
        if np.isnan(own + today).any():
            return Course()
        year, noise = np.arange(1, len(own) + 1), NEGLIGIBLE * np.abs([own, today]).max()
        shortfall = np.where(today - own > noise, today - own, 0)
        has_shares = (today > 0).all()
        worst = (shortfall / today if has_shares else shortfall).argmax()
        is_repaid = (own - today).cumsum() >= -noise * year
        dip = shortfall[worst] / today[worst] if has_shares else np.nan
        return Course(
            present_value=float(self.discount @ own),
            worth=gain(self.discount @ own, self.discount @ today),
            worst_year=year[worst] if shortfall.any() else np.nan,
            shortfall=shortfall[worst],
            worst_dip=dip if shortfall.any() else 0.0,
            lean_years=float(np.count_nonzero(shortfall)),
            payback_year=year[~is_repaid].max(initial=0) + 1 if is_repaid[-1] else np.nan,
            first_year_catch=self.under(effort)["catch"][0],
        )
