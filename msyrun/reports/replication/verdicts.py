"""The rules that turn computed values into verdicts."""

from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.reports.replication.claims import Check, Evidence
from msyrun.table import Table

REPRODUCED, APPROXIMATE = "reproduced", "approximate"
NOT_REPRODUCED, CORRECTED = "not reproduced", "corrected"
NOT_JUDGED = "not judged"
VERDICTS = (REPRODUCED, APPROXIMATE, CORRECTED, NOT_REPRODUCED, NOT_JUDGED)


def holds(
    claim: str, computed: str, criterion: str, met: Any, evidence: Evidence | None = None
) -> Check:
    verdict = REPRODUCED if np.all(met) else NOT_REPRODUCED
    return Check(claim, computed, criterion, verdict, evidence)


def agrees(claim: str, computed: Array, expected: Array | float, tolerance: float = 1e-6) -> Check:
    error = relative_error(computed, expected)
    criterion = f"Every relative error is under {tolerance:g}"
    return holds(claim, f"Largest relative error {small(error)}", criterion, error < tolerance)


def matches(claim: str, computed: float, published: str, detail: str = "") -> Check:
    decimals = len(published.partition(".")[2])
    criterion = "Rounds to the published value; approximate if within 2% of it"
    verdict = APPROXIMATE if abs(computed / float(published) - 1) <= 0.02 else NOT_REPRODUCED
    verdict = REPRODUCED if f"{computed:.{decimals}f}" == published else verdict
    return Check(claim, f"{computed:.{decimals + 2}f}{detail}", criterion, verdict)


def correction(
    claim: str, computed: str, criterion: str, as_published: Any, as_mended: Any, evidence: Evidence
) -> Check:
    """Corrected if the statement fails as published, but its mended form holds."""
    check = holds(claim, computed, criterion, as_published, evidence)
    is_corrected = check.verdict != REPRODUCED and np.all(as_mended)
    return check._replace(verdict=CORRECTED) if is_corrected else check


def relative_error(computed: Array, expected: Array | float) -> float:
    return float(np.abs(computed / expected - 1).max())


def close(computed: Array, expected: Array | float, tolerance: float = 1e-6) -> bool:
    return relative_error(computed, expected) < tolerance


def small(error: float) -> str:
    """Rounding noise differs between machines, so it is not spelled out."""
    return "under 1e-09" if error < 1e-9 else f"{error:.2g}"


def listed(values: Array, form: str = ".3g") -> str:
    return ", ".join(format(value, form) for value in np.ravel(values))


def grid(table: Table, result: str, *axes: str) -> Array:
    """A result with one dimension for each of these axes, which are in sweep order."""
    return table[result].reshape([len(set(table[name].tolist())) for name in axes])
