"""What a path is worth, and how lean its years are beside those of carrying on."""

from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array

NEGLIGIBLE = 1e-5  # Of a profit: about what two searches for the same plan can differ by.


class Horizon(NamedTuple):
    """How a path is summed to its present value."""

    years: int
    discount_rate: float


def gain(more: Any, less: Any) -> Any:
    """The difference between two profits, or 0 if that is only noise."""
    return (more - less) * (np.abs(more - less) > NEGLIGIBLE * np.abs(less)) + 0.0


def present_value(by_year: Array, discount_rate: float) -> Array:
    """The sum along the first axis, with year t divided by (1 + rate)^(t − 1)."""
    return np.tensordot((1 + discount_rate) ** -np.arange(float(len(by_year))), by_year, 1)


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

    @property
    def change(self) -> float:
        """Its `worth` as a share of the present value of carrying on. NaN if that has none."""
        return self.worth / usual if (usual := self.present_value - self.worth) > 0 else np.nan

    @classmethod
    def of(cls, own: Array, carrying_on: Array, discount_rate: float) -> "Course":
        """From the two amounts by year."""
        if np.isnan(change := own - carrying_on).any():
            return cls()
        year, noise = np.arange(1, len(own) + 1), NEGLIGIBLE * np.abs([own, carrying_on]).max()
        shortfall, has_shares = np.where(change < -noise, -change, 0), (carrying_on > 0).all()
        worst = (shortfall / carrying_on if has_shares else shortfall).argmax()
        is_repaid = change.cumsum() >= -noise * year
        dip = shortfall[worst] / carrying_on[worst] if has_shares else np.nan
        value = float(present_value(own, discount_rate))
        return cls(
            present_value=value,
            worth=float(gain(value, present_value(carrying_on, discount_rate))),
            worst_year=year[worst] if shortfall.any() else np.nan,
            shortfall=shortfall[worst],
            worst_dip=dip if shortfall.any() else 0.0,
            lean_years=float(np.count_nonzero(shortfall)),
            payback_year=year[~is_repaid].max(initial=0) + 1 if is_repaid[-1] else np.nan,
        )
