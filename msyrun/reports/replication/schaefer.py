"""Mace (2021)."""

from collections.abc import Iterator

import numpy as np

from msyrun.reports.replication.verdicts import Check, Found, Paper, Recipe, agrees

GROWTH, CAPACITY = 0.4, 1000.0
STUDIES = {
    "scan": Recipe(
        "schaefer",
        {"r": [GROWTH], "K": [CAPACITY], "F": {"from": 0, "to": GROWTH, "num": 2001}},
    ),
    # One site with a fleet is the same stock, so following it through time is a separate check.
    "settled": Recipe(
        "fleet",
        {"r": [[GROWTH]], "K": [[CAPACITY]], "p": [1], "q": [0.001], "c": [0.3, 0.5, 0.8]},
        {"u": "ifd", "time": 1000, "initial_stock": CAPACITY, "initial_effort": 10},
    ),
}


def checks(found: Found) -> Iterator[Check]:
    scan, settled = found["scan"].results, found["settled"].results
    peak = scan["yield"].argmax()
    predicted = np.interp(settled["q"] * settled["effort"], scan["F"], scan["stock"])
    yield agrees("schaefer-equilibrium", settled["stock"], predicted)
    yield agrees("schaefer-rate", np.array([scan["F"][peak], scan["msy_rate"][0]]), GROWTH / 2)
    yield agrees(
        "schaefer-msy", np.array([scan["yield"][peak], scan["msy"][0]]), GROWTH * CAPACITY / 4
    )


PAPER = Paper.read("mace-2021", STUDIES, checks)
