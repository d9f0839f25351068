"""When two headers, labels or codes are the same."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import first_few, notice
from msyrun.inputs.tables.cell_numbers import cell_number, is_word


def header_key(header: str) -> str:
    """Headers match in any case, and with the dots that R puts for spaces."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header).casefold()).strip("_")


def code_key(cell: str) -> str | float:
    """Codes match in any case, and 2 matches 2.0."""
    return unicodedata.normalize("NFKC", cell).casefold() if is_word(cell) else cell_number(cell)


def point_out_codes(path: object, codes: Sequence[str], cells: Iterable[str]) -> None:
    """A notice for those of the codes after `is` that are not among the cells."""
    distinct = list(dict.fromkeys(cells))
    present = set(map(code_key, distinct))
    if absent := [code for code in codes if code_key(code) not in present]:
        notice(
            f"{path}: nothing has the code {first_few(absent)}, given after is. Its codes are "
            f"{first_few([cell or 'blanks' for cell in distinct], 6) or 'no data'}."
        )


def advice_on_codes(cells: Iterable[str]) -> str:
    """For values that should be true or false. A guess at one code would drop the others."""
    codes = [cell for cell in dict.fromkeys(cells) if cell and code_key(cell) != 0]
    start = f"Its codes are {first_few(codes, 12)}."
    if any(map(is_word, codes)):
        return f"{start} List those that mean true, as in is: [{as_yaml(codes[0])}] beside file."
    return f"{start} Beside file, add is_not: [0] if all but 0 mean true, or list those after is."


def _loosely(label: str) -> str:
    """R writes 44 as X44, "North Bay" as North.Bay and 100000 as 1e+05; Excel writes 007 as 7."""
    if re.fullmatch(r"\d(\.\d+)?e\+\d\d|\d+\.0+", label):
        label = f"{float(label):.0f}"
    return re.sub(r"^x?_?0*(?=\d)", "", header_key(label))


def positions(wanted: Sequence[str], available: Sequence[str]) -> Array:
    """Where each wanted label stands among the available ones, or −1."""
    exact = {label: index for index, label in enumerate(available)}
    loose: dict[str, int] = {}
    if not exact.keys() >= set(wanted):
        for index, label in enumerate(available):
            key = _loosely(label)
            loose[key] = -1 if key in loose else index
    return np.array([exact[w] if w in exact else loose.get(_loosely(w), -1) for w in wanted], int)


def reordering(wanted: Sequence[str], available: Sequence[str]) -> Array | None:
    """The `positions`, if the two lists hold the same labels."""
    order = positions(wanted, available)
    return order if np.array_equal(np.sort(order), np.arange(len(available))) else None


def differences(
    first: Sequence[str], first_name: str, second: Sequence[str], second_name: str
) -> str:
    # A second spelling of the same label has nothing left to match.
    matches = {index: label for label, index in zip(first, positions(first, second), strict=True)}
    matches.pop(-1, None)
    matched = set(matches.values())
    sides = {
        first_name: [label for label in first if label not in matched],
        second_name: [label for index, label in enumerate(second) if index not in matches],
    }
    return " ".join(f"Only in {name}: {first_few(only) or 'none'}." for name, only in sides.items())


def counts_up(labels: Sequence[str], prefix: str = "", start: int = 1) -> bool:
    """Whether these are the row numbers or column names that R makes up."""
    return all(label == f"{prefix}{number}" for number, label in enumerate(labels, start))


def counts_rows(labels: Sequence[str]) -> bool:
    return counts_up(labels) or counts_up(labels, start=0)


def row_numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def first_repeat(labels: Sequence[Any]) -> tuple[int, int] | None:
    """The two positions of the first label that comes twice."""
    seen: dict[Any, int] = {}
    for index, label in enumerate(labels):
        if seen.setdefault(label, index) != index:
            return seen[label], index
    return None


def as_yaml(text: str) -> str:
    """A header or value, ready to be pasted between braces."""
    return text if re.fullmatch(r"\w[\w .()/-]*", text) else "'" + text.replace("'", "''") + "'"
