"""The columns of a table that could name its patches, and how far each can be trusted."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from msyrun.inputs.tables.cell_numbers import cell_number, is_word
from msyrun.inputs.tables.labels import counts_rows, first_repeat, header_key

PATCH_HEADER = re.compile(
    r"(id|name|label)|(patch|site|reef|pu|planning_?unit|cell|node|station)"
    r"(_?(id|name|code|no|nr|num|number))?"
)
ID_HEADER = re.compile(
    r"(.*_)?([fogu]?id|object_?id|uuid|no|nr|num|number|code|key)(_\d+)?|id_.*"
    r"|(unit|grid|hex|poly|polygon|area|zone)(id|no|code)"
)
# A header with one of these words says something about a patch, and does not name it.
DESCRIPTION = re.compile(
    r"(^|_)(priority|priorities|rank|ranking|rating|score|order|grade|class|category|type|kind"
    r"|status|condition|quality|year|yr|month|day|date|time|season|depth|elevation|temp"
    r"|temperature|sst|salinity|slope|rugosity|exposure|substrate|substratum|bottom|seabed|cover"
    r"|distance|dist|length|width|size|km|km2|m2|ha|lat|latitude|lon|long|longitude|count|n"
    r"|abundance|density|richness|biomass|catch|landings|boat|vessel|visit|survey|surveyed"
    r"|surveyor|observer|diver|sample|photo|species|gear|method|source|reference|owner|note|comment"
    r"|remark|description|desc|descr|info|wkt|geometry|neighbou?r|nearest)s?\d*(_|$)"
)
# What R, readr and pandas call the row names that they wrote and read back.
ROW_NAMES_HEADER = re.compile(r"|X|X\.1|\.\.\.1|Unnamed: 0|rownames?|row\.names")


class Role(Enum):
    STATED = auto()  # Headed `patch`, or named so in `columns`.
    NAMES = auto()  # Headed like a patch's name, or else words in the first column.
    BROKEN = auto()  # Like NAMES or WORDS, but with blanks or repeats.
    WORDS = auto()  # Words in a later column.
    IDS = auto()  # Whole numbers that are headed like some other id.
    NUMBERS = auto()  # Whole numbers whose header says nothing.
    ROW_NAMES = auto()
    REMARKS = auto()  # These name the patches only if they are a matrix's labels.


class Naming(NamedTuple):
    """A column that could name the patches."""

    header: str
    labels: list[str]
    role: Role

    def __str__(self) -> str:
        is_unnamed = ROW_NAMES_HEADER.fullmatch(self.header)
        return "its row names" if is_unnamed else f"the column {self.header}"


def _words(header: str) -> str:
    return header_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


def describes(header: str) -> bool:
    return bool(DESCRIPTION.search(_words(header)))


def names_patches(header: str) -> bool:
    return bool(PATCH_HEADER.fullmatch(header_key(header)))


def role_of(header: str, is_first: bool, cells: Sequence[str]) -> Role | None:
    """By its header and its first cells. None for a column that cannot name patches."""
    if is_first and ROW_NAMES_HEADER.fullmatch(header) and any(cells):
        return Role.ROW_NAMES
    if names_patches(header):
        return Role.NAMES
    sample = [cell for cell in cells[:200] if cell]
    if not sample or max(map(len, sample)) > 200 or 2 * len(set(sample)) <= len(sample):
        return None
    if 2 * sum(map(is_word, sample)) >= len(sample):
        return Role.REMARKS if describes(header) else Role.NAMES if is_first else Role.WORDS
    if describes(header) or not all(is_word(c) or cell_number(c).is_integer() for c in sample):
        return None
    return Role.IDS if ID_HEADER.fullmatch(_words(header)) else Role.NUMBERS


def naming_of(header: str, cells: list[str], role: Role) -> Naming | None:
    """Names with blanks or repeats are kept, to tell a typo from a table without labels."""
    if all(cells) and not first_repeat(cells):
        return Naming(header, cells, role)
    return Naming(header, cells, Role.BROKEN) if role in (Role.NAMES, Role.WORDS) else None


def usual_naming(namings: Sequence[Naming]) -> Naming | None:
    """The column that names the patches when no matrix decides it."""
    ranks = {Role.STATED: 4, Role.NAMES: 3, Role.WORDS: 3, Role.ROW_NAMES: 2, Role.IDS: 1}

    def rank(naming: Naming) -> int:
        says_nothing = naming.role in (Role.ROW_NAMES, Role.IDS) and counts_rows(naming.labels)
        return 0 if says_nothing else ranks.get(naming.role, 0)

    return max((naming for naming in namings if rank(naming)), key=rank, default=None)
