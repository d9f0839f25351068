"""Matching patch labels between files."""

import re

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import first_few
from msyrun.inputs.tables import header_key


def _loosely(label: str) -> str:
    """R writes 44 as X44 and "North Bay" as North.Bay; Excel writes 007 as 7."""
    return re.sub(r"^x?_?0*(?=\d)", "", header_key(label.removesuffix(".0")))


def positions(wanted: list[str], available: list[str]) -> Array:
    """Where each wanted label stands among the available ones, or −1."""
    exact = {label: index for index, label in enumerate(available)}
    loose: dict[str, int] = {}
    if not exact.keys() >= set(wanted):
        for index, label in enumerate(available):
            loose[_loosely(label)] = -1 if _loosely(label) in loose else index
    return np.array([exact[w] if w in exact else loose.get(_loosely(w), -1) for w in wanted])


def reordering(wanted: list[str], available: list[str]) -> Array | None:
    """The `positions`, if the two lists hold the same labels."""
    order = positions(wanted, available)
    return order if np.array_equal(np.sort(order), np.arange(len(available))) else None


def differences(first: list[str], first_name: str, second: list[str], second_name: str) -> str:
    # A second spelling of the same label has nothing left to match.
    matches = {index: label for label, index in zip(first, positions(first, second), strict=True)}
    matches.pop(-1, None)
    matched = set(matches.values())
    sides = {
        first_name: [label for label in first if label not in matched],
        second_name: [label for index, label in enumerate(second) if index not in matches],
    }
    return " ".join(f"Only in {name}: {first_few(only) or 'none'}." for name, only in sides.items())


def counts_up(labels: list[str], prefix: str = "", start: int = 1) -> bool:
    """Whether these are the row numbers or column names that R makes up."""
    return all(label == f"{prefix}{number}" for number, label in enumerate(labels, start))
