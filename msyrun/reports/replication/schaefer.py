"""Mace (2021)."""

from collections.abc import Iterator

import numpy as np

from msyrun.reports.replication.claims import Check, Found, Paper
from msyrun.reports.replication.verdicts import agrees


def checks(found: Found) -> Iterator[Check]:
    scan, settled = found["scan"].results, found["settled"].results
    peak, r, capacity = scan["yield"].argmax(), scan["r"][0], scan["K"][0]
    predicted = np.interp(settled["q"] * settled["effort"], scan["F"], scan["stock"])
    yield agrees("schaefer-equilibrium", settled["stock"], predicted)
    yield agrees("schaefer-rate", np.array([scan["F"][peak], scan["msy_rate"][0]]), r / 2)
    yield agrees("schaefer-msy", np.array([scan["yield"][peak], scan["msy"][0]]), r * capacity / 4)


PAPER = Paper.read("mace-2021", checks)
