"""A row of totals has two signs: it is the sum of the others, and its label says so or is blank."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from msyrun.errors import InputError, notice, shorten
from msyrun.inputs.fields import ByPatch
from msyrun.inputs.tables.cell_numbers import cell_number
from msyrun.inputs.tables.columns import Columns
from msyrun.inputs.tables.labels import header_key

WORD = r"(sub_?|grand_?)?(totals?|totale|totaal|totalt|sums?|summe|somme|suma|gesamt)"
ALONE = re.compile(rf"{WORD}|mean|average|all|overall|(col|row)_?sums?(_.*)?|итого|всего|合計|合计")
WITHIN = re.compile(rf"(^|_){WORD}(_|$)")
# A row of totals adds up in one of these, if only roughly, as when its parts were rounded.
SIZES = {"habitat", "area", "K"}
ROUGHLY = 0.05
# A sum means nothing in positions, or in shares, where a half always equals the rest.
NEVER_TOTALS = {"x", "y", "u", "v"}
ROWS_THAT_EXCUSE_ROUNDING = 9


def is_total(label: str) -> bool:
    """Whether a label is nothing but a word for a total."""
    return bool(ALONE.fullmatch(header_key(label[:60])))


def mentions_total(label: str) -> bool:
    """As "Total (ha)" does, but also "Baie de Somme"."""
    return is_total(label) or bool(WITHIN.search(header_key(label[:60])))


def check_totals(
    table: Columns, used: Mapping[str, int], labelling: Sequence[int], kinds: Mapping[str, ByPatch]
) -> None:
    """Both signs are an error, and one is a notice. The columns in `labelling` name the rows."""
    amounts = [c for n, c in used.items() if kinds[n].dtype is float and n not in NEVER_TOTALS]
    sizes = [column for name, column in used.items() if name in SIZES]
    last = len(table.rows) - 1
    for index in (last, 0) if last else ():
        cells, place = table.rows[index].cells, table.place(index)
        labels = [cells[column] for column in labelling]
        is_sum = any(_is_sum(table.cells(column), index) for column in amounts) and not (
            sizes and all(_is_far_from_sum(table.cells(column), index) for column in sizes)
        )
        is_blank = any(not cells[c] and table.cells(c).count("") == 1 for c in labelling[:1])
        is_marked = is_blank or any(map(mentions_total, labels or filter(is_total, cells[:1])))
        if any(map(is_total, labels)) or (is_sum and is_marked):
            raise InputError(
                f"{place}: this looks like a row of totals. Delete it, or if it is a patch, give "
                "it another name."
            )
        if is_sum or is_marked:
            sign = "has no label" if is_blank else f"is called {shorten([*labels, cells[0]][0])}"
            notice(
                f"{place}: this row {'is the sum of the others' if is_sum else sign}. It is read "
                "as a patch; if it is a row of totals, delete it."
            )
    for index, row in enumerate(table.rows[1:-1], 1):
        for label in (row.cells[c] for c in labelling[:1] if row.cells[c][:1].isalpha()):
            if is_total(label):
                notice(
                    f"{table.place(index)}: this row is called {label}. It is read as a patch; "
                    "if it is a row of totals, delete it."
                )
                return


def _is_sum(cells: Sequence[str], index: int) -> bool:
    total = cell_number(cells[index])
    if not total > 0 or any(cell_number(cell) >= total for cell in cells[1:-1][:20]):
        return False
    numbers = np.array([cell_number(cell) for cell in cells])
    # Excel saves a sum of rounded numbers as it shows it.
    decimals = len(re.split("[.,]", cells[index] + ".")[1])
    rounding = min(10.0**-decimals * len(cells) / 2, 1e-3 * total) if decimals else 0
    rounding = rounding if len(cells) >= ROWS_THAT_EXCUSE_ROUNDING else 0
    adds_up = abs(numbers.sum() - 2 * total) <= rounding + 1e-12 * total
    return bool(adds_up and np.count_nonzero(numbers) > 2)


def _is_far_from_sum(cells: Sequence[str], index: int) -> bool:
    numbers = np.array([cell_number(cell) for cell in cells])
    return bool(abs(numbers.sum() - 2 * numbers[index]) > ROUGHLY * numbers[index])
