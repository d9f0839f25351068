"""A Stock Synthesis Report.sso as text: whether it is whole, and where its tables are."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path

import numpy as np

from msyrun.arrays import Array
from msyrun.errors import InputError, shorten
from msyrun.inputs import limits
from msyrun.inputs.assessments.formats import OTHER_PROGRAM, VERSION, unpacked

OLDEST = 3, 24
MOST_TITLE_LINES = 30


def number(cell: str) -> float:
    """NaN for what is none, such as _ or 1.#QNAN."""
    try:
        return float(cell)
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Section:
    """A table of the report. Its `title` has the lines above the header."""

    report: "Report"
    name: str
    title: str
    header: list[str]
    rows: list[list[str]]

    def has(self, column: str) -> bool:
        return column.casefold() in map(str.casefold, self.header)

    def text(self, *names: str) -> Array:
        """The first of these columns that it has. Their names vary by version."""
        folded = [name.casefold() for name in self.header]
        index = next((folded.index(n.casefold()) for n in names if self.has(n)), None)
        if index is None or any(len(row) <= index for row in self.rows):
            raise self.error(f"lacks {names[0]}")
        return np.array([row[index] for row in self.rows], dtype=object)

    def numbers(self, *names: str) -> Array:
        return np.array(list(map(number, self.text(*names))))

    def where(self, keep: Array) -> "Section":
        rows = [row for row, is_kept in zip(self.rows, keep, strict=True) if is_kept]
        return Section(self.report, self.name, self.title, self.header, rows)

    def by_age(self) -> Array:
        """Rows × ages."""
        first = self.header.index("0") if "0" in self.header else len(self.header)
        ages = len(self.header) - first
        if not 1 < ages <= limits.AGES + 1 or any(len(r) != len(self.header) for r in self.rows):
            raise self.error(f"does not have one value for each of up to {limits.AGES} ages")
        return np.array([list(map(number, row[first:])) for row in self.rows]).reshape(-1, ages)

    def error(self, problem: str) -> InputError:
        return self.report.error(
            f"its table {self.name} {problem}. Run the assessment again, and change nothing in it."
        )


class Report:
    """Creating one checks that it is a whole report, of a version that can be read."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self._data = path, unpacked(path, data)
        if not (found := VERSION.search(self._data[:500])):
            hint = (
                "Unzip it first" if data[:2] == b"PK" else f"For another program, {OTHER_PROGRAM}"
            )
            raise self.error(f"this is no Report.sso from Stock Synthesis. {hint.rstrip('.')}.")
        self.version = "{}.{}{}".format(*map(bytes.decode, found.groups(b""))) if found[1] else "2"
        if not found[1] or (int(found[1]), int(found[2])) < OLDEST:
            raise self.error(
                f"it is from Stock Synthesis {shorten(self.version)}, and only 3.24 and later can "
                "be read. Run it in a later version, or give a table of ages."
            )
        self._check_whole()

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {problem}")

    def lacks(self, part: str) -> InputError:
        return self.error(
            f"it lacks {part}. Run the assessment again, with the detailed output set to 1 in "
            "starter.ss."
        )

    def _check_whole(self) -> None:
        """A report has no last line of its own, so this looks for the tables that come last."""
        data, start = self._data, self._start("DEFINITIONS")
        if start is None:
            raise self.error("it is cut short, or is not the run's Report.sso. Give that file.")
        listed = {key: use for use, key in re.findall(rb"\n([YN]) +(\S+) report:", data[:start])}
        last_note = data.find(b"Z calculat", self._start("Z_AT_AGE_Annual_1") or len(data))
        is_whole = last_note > 0 or listed.get(b"Dynamic_Bzero") == b"N"
        is_whole &= data[data.rfind(b"\n") + 1 :].strip()[:1] in (b"", b"#", b"N")  # A note.
        if is_whole and listed.get(b"SPR/YPR_Profile") == b"Y" and self.stored_msy > 0:
            profile = self._start("SPR/YPR_Profile") or len(data)
            is_whole = last_note > profile or data.find(b"Finish SPR", profile) > 0
        if not is_whole:
            raise self.error(
                "it is cut short, or was written in brief. Copy it again, or run the assessment "
                "to its end with the detailed output set to 1 in starter.ss."
            )

    def _start(self, keyword: str) -> int | None:
        """Some versions indent their keywords. One that ends in * may go on."""
        word, ending = keyword.rstrip("*").encode(), b"" if keyword.endswith("*") else rb"\s"
        found = re.compile(re.escape(word) + ending).finditer(self._data)
        starts = (each.start() for each in found)
        return next((i for i in starts if self._data[i - 4 : i].rstrip(b" ")[-1:] == b"\n"), None)

    def has(self, keyword: str) -> bool:
        return self._start(keyword) is not None

    def _lines(self, keyword: str) -> Iterator[str]:
        if (start := self._start(keyword)) is None:
            raise self.lacks(f"the table {keyword.rstrip('(*')}")
        stream = io.BytesIO(self._data)
        stream.seek(start)
        return (line.decode("latin-1").strip() for line in stream)

    def text(self, keyword: str, lines: int) -> str:
        """The first lines of a part that is no table."""
        return "\n".join(islice(self._lines(keyword), lines))

    def table(self, keyword: str, *in_header: str) -> Section:
        """The table under a keyword whose header has any of these names."""
        lines, title, wanted = self._lines(keyword), list[str](), set(map(str.casefold, in_header))
        for line in islice(lines, MOST_TITLE_LINES):
            if title and not line.startswith("#") and wanted & set(line.casefold().split()):
                rows = [each.split() for each in takewhile(lambda x: x.strip("#"), lines)]
                return Section(self, keyword.rstrip("(*"), "\n".join(title), line.split(), rows)
            title.append(line)
        raise Section(self, keyword.rstrip("(*"), "", [], []).error("has no header")

    @cached_property
    def _derived(self) -> dict[str, float]:
        rows = self.table("DERIVED_QUANTITIES", "Label").rows
        return {row[0].casefold(): number(row[1]) for row in rows if len(row) > 1}

    def derived(self, *labels: str) -> float:
        """The first of these derived quantities that is positive, or else NaN."""
        values = (self._derived.get(label.casefold(), math.nan) for label in labels)
        return next((value for value in values if 0 < value < math.inf), math.nan)

    @property
    def stored_msy(self) -> float:
        """Of the dead catch."""
        return self.derived("Dead_Catch_MSY", "TotYield_MSY")

    @cached_property
    def _parameters(self) -> list[list[str]]:
        return [row for row in self.table("PARAMETERS", "Label").rows if len(row) > 2]

    def parameter(self, pattern: str) -> float:
        """The value of the first parameter whose whole label matches, or else NaN."""
        found = (row[2] for row in self._parameters if re.fullmatch(pattern, row[1]))
        return number(next(found, ""))
