"""Checks on a coast's matrix, zones and positions that look at their values."""

from collections.abc import Iterator

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import shorten
from msyrun.experiments.base import Conflict
from msyrun.inputs.matrices.matrix import Matrix

MOST_ROUNDING = 0.02  # A sum of shares further over 1 is a mistake, however they were rounded.
DETOUR = 1.4  # A winding coast in order stays under this; a grid read row by row is near 2.
MOST_WALKED = 5000


def check_probabilities(matrix: Matrix, labels: Array) -> None:
    most = matrix.leaving.max()
    if most <= 1 + 1e-6 or most <= 1 + _rounding(matrix.values[:, matrix.leaving.argmax()]):
        return
    turn = _turned(matrix)
    advice = f"Divide by the larvae released, as in scale: 1e-{len(f'{most:.0f}')}, or try {turn}."
    if matrix.values.sum(axis=1).max() <= 1 + MOST_ROUNDING:
        advice = f"They would not with {turn}."
    elif most < 2:
        advice = f"Each must be a share of the larvae released there. Mend them, or try {turn}."
    elif most <= 100 * (1 + MOST_ROUNDING):
        advice = f"If these are percentages, add scale: 0.01. If not, try {turn}."
    raise Conflict(
        f"in connectivity, the shares of larvae from patch {labels[matrix.leaving.argmax()]} sum "
        f"to {most:.7g}, which exceeds 1. {advice}",
        "connectivity",
    )


def check_time_shares(matrix: Matrix, is_home: Array, labels: Array) -> None:
    error = np.abs(matrix.leaving - 1) * is_home
    home, total = error.argmax(), matrix.leaving[error.argmax()]
    if error[home] <= 1e-6 or (total and error[home] <= _rounding(matrix.values[:, home])):
        return
    advice = "Each must be a share of the time of that patch's fish, their time at home included."
    if (np.abs(matrix.values.sum(axis=1) - 1) * is_home).max() < min(error[home], MOST_ROUNDING):
        advice = f"They would with {_turned(matrix)}."
    elif abs(total / 100 - 1) <= MOST_ROUNDING:
        advice = "If these are percentages, add scale: 0.01."
    raise Conflict(
        f"in home_range, the shares of time of the fish from patch {labels[home]} sum to "
        f"{total:.7g}, but must sum to 1. {advice}",
        "home_range",
    )


def _turned(matrix: Matrix) -> str:
    other = "rows" if matrix.source.origin == "columns" else "columns"
    return f"the other origin (origin: {other})" if matrix.source.origin else "from and to swapped"


def _rounding(shares: Array) -> float:
    """How much rounding each share to its last digit could have changed their sum."""
    shares = shares[shares > 0]
    digits = [np.format_float_positional(share, 12).rstrip("0") for share in shares]
    decimals = max(len(text.partition(".")[2]) for text in digits)
    significant = max(len(text.replace(".", "").lstrip("0")) for text in digits)
    return min(max(len(shares) * 10.0**-decimals / 2, 5 * 10.0**-significant), MOST_ROUNDING)


def follows_a_coast(x: Array, y: Array) -> bool:
    """Whether a walk along the rows is not much longer than the shortest net between them."""
    from scipy import sparse, spatial

    places, size = np.column_stack([x, y])[:MOST_WALKED], min(len(x), MOST_WALKED)
    steps = np.hypot(*np.diff(places, axis=0).T)
    distance, neighbour = spatial.KDTree(places).query(places, min(8, size))
    # Older SciPy's spanning tree takes only 32-bit indices.
    ends = np.array([np.repeat(range(size), distance.shape[1]), neighbour.ravel()], np.int32)
    near = sparse.coo_array((distance.ravel(), tuple(ends)), shape=(size, size))
    net = near.tocsr().maximum(sparse.diags_array(steps, offsets=1, shape=(size, size)))
    return bool(steps.sum() <= DETOUR * sparse.csgraph.minimum_spanning_tree(net).sum())


def near_duplicate_zones(zones: Array) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for zone in dict.fromkeys(zones.flat):
        if (first := spellings.setdefault("".join(zone.casefold().split()), zone)) != zone:
            yield (
                f"The zones {shorten(first)} and {shorten(zone)} differ only in case or spaces, "
                "but count as two. If they are one, spell them alike."
            )
