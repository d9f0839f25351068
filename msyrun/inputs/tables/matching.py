"""Which row of a table is which patch of a matrix. This is the only place that decides it.

A naming is a column that could name the patches. Each is tried against each set of labels in the
matrix, and one that holds them all is a candidate. Then, in this order:

1. The most trusted candidate wins, if both it and the labels are real. Its equals must agree.
2. Labels that nearly match a column of names are a typo, and so an error.
3. A column of numbers that matches, perhaps by chance, must agree with what would hold without it.
4. What is left is a weaker candidate, such as R's row numbers, or else the order of the rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, notice
from msyrun.inputs.tables.cell_numbers import cell_number, is_word
from msyrun.inputs.tables.labels import (
    as_yaml,
    counts_rows,
    counts_up,
    differences,
    positions,
    row_numbers,
)
from msyrun.inputs.tables.namings import Naming, Role, usual_naming

# A column of numbers holds so many of a matrix's labels only by design, unless it is a ranking.
BEYOND_CHANCE = 10


class LabelSet(NamedTuple):
    """A matrix's labels, in the order of its rows. Those `made_up` only count the rows."""

    labels: list[str]
    made_up: bool = False


class Labelled(NamedTuple):
    """A matrix of so many `rows`, as far as matching goes. An edge list may leave patches out."""

    file: str
    sets: Sequence[LabelSet]
    rows: int
    is_edge_list: bool
    noun: str = "the matrix"


@dataclass(frozen=True)
class Match:
    """`patch_of_row` places each row of the matrix among `size` patches, which `naming` names."""

    patch_of_row: Array
    size: int
    naming: Naming | None
    how: str

    def differs_from(self, other: "Match") -> bool:
        return not np.array_equal(self.patch_of_row, other.patch_of_row)


class _Trust(NamedTuple):
    """What speaks for a candidate, most telling first, so that these compare as they should."""

    is_no_row_name: bool
    has_real_labels: bool
    is_no_remark: bool


class _Candidate(NamedTuple):
    """A column that holds all of the matrix's labels."""

    naming: Naming
    own: LabelSet
    match: Match

    @property
    def may_be_chance(self) -> bool:
        labels = self.naming.labels
        is_ranking = counts_rows(sorted(labels, key=cell_number))
        return self.naming.role is Role.NUMBERS and (len(labels) < BEYOND_CHANCE or is_ranking)

    @property
    def trust(self) -> _Trust:
        role = self.naming.role
        return _Trust(role is not Role.ROW_NAMES, not self.own.made_up, role is not Role.REMARKS)


def candidates(matrix: Labelled, namings: Sequence[Naming]) -> Iterator[_Candidate]:
    for naming in namings:
        for own in matrix.sets if naming.role is not Role.BROKEN else ():
            order = positions(own.labels, naming.labels)
            is_whole = matrix.is_edge_list or matrix.rows == len(naming.labels)
            if is_whole and order.min() >= 0 and len(set(order.tolist())) == matrix.rows:
                how = f"matched by its labels to {naming}"
                is_weak = naming.role in (Role.ROW_NAMES, Role.REMARKS)
                names = (usual_naming(namings) if is_weak else None) or naming
                yield _Candidate(naming, own, Match(order, len(naming.labels), names, how))


def match(matrix: Labelled, namings: Sequence[Naming], size: int | None) -> Match:
    """Place a matrix among `size` patches, if other parameters fix that."""
    found = list(candidates(matrix, namings))
    best = _most_trusted(matrix, [each for each in found if not each.may_be_chance])
    real = best if best and best.trust.is_no_row_name and best.trust.has_real_labels else None
    # A column that only counts the rows would match any numbered matrix.
    if real and not counts_rows(real.naming.labels):
        return real.match
    if not (real and real.naming.role in (Role.STATED, Role.NAMES)):
        _refuse_near_match(matrix, namings, best)
    if by_chance := [each for each in found if each.may_be_chance]:
        in_order = _unless_contradicted(matrix, by_chance, best)
        naming, how = usual_naming(namings) or found[0].naming, "taken in the order of the patches"
        return best.match if best else Match(in_order, by_chance[0].match.size, naming, how)
    return best.match if best else _unmatched(matrix, namings, size)


def _most_trusted(matrix: Labelled, found: list[_Candidate]) -> _Candidate | None:
    best = max(found, key=lambda each: each.trust, default=None)
    for other in found:
        if best and other.trust == best.trust and other.match.differs_from(best.match):
            raise _disagreement(matrix.file, best.naming, other.naming)
    return best


def _unless_contradicted(
    matrix: Labelled, by_chance: list[_Candidate], best: _Candidate | None
) -> Array:
    """The order that holds without these candidates. Each of them must give it too."""
    otherwise = best.match.patch_of_row if best else np.arange(matrix.rows)
    for each in by_chance:
        if not np.array_equal(each.match.patch_of_row, otherwise):
            instead = as_yaml(best.naming.header) if best and best.naming.header else "null"
            raise InputError(
                f"{matrix.file}: its labels are the values of {each.naming}, which may name the "
                f"patches or describe them.\nIf it names them, add columns: {{patch: "
                f"{as_yaml(each.naming.header)}}}. If not, add columns: {{patch: {instead}}}."
            )
    return otherwise


def match_tables(
    file: str, own: Sequence[Naming], rows: int, namings: Sequence[Naming], size: int
) -> Array:
    """The patch of each row of a further table, which may leave patches out."""
    naming = usual_naming(own)
    if naming and naming.role is not Role.STATED:
        # Each table may have words of its own, besides those that they share.
        shared = [
            each
            for each in own
            if any(candidates(Labelled(file, [LabelSet(each.labels)], rows, True), namings))
        ]
        naming = usual_naming(shared) or (naming if naming.role is not Role.WORDS else None)
    if naming is None or usual_naming(namings) is None:
        if rows != size:
            raise InputError(
                f"{file}: its {rows:,} rows cannot be matched to the {size:,} patches. Give every "
                "table a column headed patch."
            )
        notice(f"{file} shares no labels with the first table, so their rows are taken in order.")
        return np.arange(rows)
    table = Labelled(file, [LabelSet(naming.labels)], rows, True, "this table")
    return match(table, namings, size).patch_of_row


def is_between_regions(matrix: Labelled, regions: Sequence[str], namings: Sequence[Naming]) -> bool:
    """Whether a table's column `region` refers to the matrix. If not, it only describes."""
    real = next((own.labels for own in matrix.sets if not own.made_up), None)
    distinct = list(set(regions))
    shared = (positions(distinct, real or row_numbers(matrix.rows)) >= 0).sum()
    if shared == matrix.rows == len(distinct) < len(regions):
        return True
    if any(c.trust.is_no_row_name and not c.may_be_chance for c in candidates(matrix, namings)):
        return False
    if matrix.is_edge_list or matrix.rows != len(regions):
        return bool(shared) or not matrix.is_edge_list
    return shared == matrix.rows if real is None else 2 * shared >= matrix.rows


def _refuse_near_match(
    matrix: Labelled, namings: Sequence[Naming], best: _Candidate | None
) -> None:
    """Names that nearly match are a mistake, and no reason to trust row numbers instead."""
    for naming in namings:
        if naming.role in (Role.NUMBERS, Role.ROW_NAMES, Role.REMARKS):
            continue
        for own in matrix.sets if not (best and naming is best.naming) else ():
            if own.made_up:  # Ids with gaps, such as 2, 3, 5, are in R's order too.
                is_harmless = bool(best) or _ascends(naming.labels)
            else:  # One program counts from 0, and another from 1.
                is_harmless = counts_rows(own.labels) and counts_rows(naming.labels)
            shared = (positions(own.labels, naming.labels) >= 0).sum()
            if 2 * shared >= len(own.labels) and (matrix.is_edge_list or not is_harmless):
                raise _mismatch(matrix, own.labels, naming)


def _ascends(labels: Sequence[str]) -> bool:
    return bool((np.diff([cell_number(label) for label in labels]) > 0).all())


def _disagreement(file: str, first: Naming, second: Naming) -> InputError:
    if first is second:
        return InputError(
            f"{file}: its header and its row names put the patches in different orders. Label "
            "the rows and the columns alike."
        )
    one, other = (as_yaml(each.header) for each in (first, second))
    return InputError(
        f"{file}: its labels match both {first} and {second}, in different orders."
        f"\nSay which names the patches: columns: {{patch: {one}}} or columns: {{patch: {other}}}."
    )


def _unmatched(matrix: Labelled, namings: Sequence[Naming], size: int | None) -> Match:
    file, rows, usual = matrix.file, matrix.rows, usual_naming(namings)
    in_order = Match(np.arange(rows), rows, usual, "taken in the order of the patches")
    real = next((own.labels for own in matrix.sets if not own.made_up), None)
    if not real:
        is_numbered = usual and sorted(usual.labels) == sorted(row_numbers(rows))
        if usual and is_numbered and not _ascends(usual.labels):
            notice(
                f"{file} has no labels, so its rows are taken in the order of the table, in which "
                f"{usual} is not in order. If the matrix follows that, sort the table by it."
            )
        return in_order
    meant = usual_naming([each for each in namings if each.role not in (Role.WORDS, Role.IDS)])
    # Labels 1 … n beside a column of names can only be row numbers.
    is_count = counts_up(real) and not matrix.is_edge_list
    if meant and (meant.role is Role.STATED or not (is_count and all(map(is_word, meant.labels)))):
        raise _mismatch(matrix, real, meant)
    if matrix.is_edge_list and size:
        order = positions(real, row_numbers(size))
        if order.min() >= 0 and len(set(order.tolist())) == rows:
            return Match(order, size, None, "with its ids taken as row numbers")
        if usual:
            raise _mismatch(matrix, real, usual)
        raise InputError(
            f"{file}: an edge list names its patches, so the other values need labels too. "
            "Add a patch column to the table, or patch: [...] to the parameters."
        )
    if size not in (None, rows) or (usual and is_count):
        return in_order
    if size and not is_count:
        notice(
            f"{file} has labels, but there is no patch column to match them with, "
            "so all values are taken to be in the order of its rows."
        )
    return Match(np.arange(rows), rows, Naming("patch", real, Role.STATED), "named by its labels")


def _mismatch(matrix: Labelled, own: list[str], naming: Naming) -> InputError:
    is_stated = naming.role is Role.STATED
    column = "the patch column" if is_stated else str(naming)
    may_be_in_order = not (is_stated or matrix.is_edge_list) and matrix.rows == len(naming.labels)
    advice = " If the rows are in the same order in both, add columns: {patch: null}."
    return InputError(
        f"{matrix.file}: its labels must match the patches' labels.\n"
        + differences(own, matrix.noun, naming.labels, column)
        + advice * may_be_in_order
    )
