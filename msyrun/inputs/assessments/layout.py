"""Where each version of Stock Synthesis reports its seasons, its morphs and their values by age."""

import math
import re
from itertools import zip_longest

import numpy as np

from msyrun.arrays import Array
from msyrun.inputs.assessments.report import Report, Section, number
from msyrun.inputs.tables.age_columns import Morph

BENCHMARK_YEARS_BEFORE = 3  # The rows for the benchmarks carry the first year less this.
DEFINITION_LINES, FLEET_LINES = 12, 400
RECENT_YEARS = 3
SEX = "Sex", "Gender"


class Layout:
    """Creating one refuses a stock that has more structure than sexes and seasons.

    Values by age come as morphs × ages × seasons. They are those of the benchmarks, or of the last
    year if the run computed none.
    """

    def __init__(self, report: Report) -> None:
        self.report, self.notices = report, list[str]()
        self._series = report.table("TIME_SERIES", "Era")
        index = report.table("MORPH_INDEXING", "Index")
        self._refuse_further_structure(index)
        self.seasons = np.array(self._defined("Season_Durations"))
        if not (self.seasons > 0).all() or not len(self.seasons):
            raise report.error("it does not give the lengths of its seasons.")
        self.year_length = float(self.seasons.sum())
        past = self._series.where(self._series.text("Era") == "TIME")
        if not past.rows:
            raise past.error("has no years")
        years = past.numbers("Yr", "Year")
        self.last_year, self._last = int(years.max()), past.where(years == years.max())
        self._recent = past.where(years > years.max() - RECENT_YEARS)
        self._selex = report.table("AGE_SELEX", "Factor")
        self._factor, self._row_year = self._selex.text("Factor"), self._selex.numbers("Yr", "Year")
        self.year = years.min() - BENCHMARK_YEARS_BEFORE
        self.has_benchmarks = bool((self._rows("Asel2").by_age() > 0).any())
        self.year = self.year if self.has_benchmarks else self.last_year
        self.fleets = sorted(map(int, set(self._rows("sel*wt", any_year=True).numbers("Fleet"))))
        self._morphs = sorted(set(self._rows("Asel2").numbers("Morph")))
        if not (self.fleets and self._morphs):
            raise report.lacks("the fleets' rows in AGE_SELEX, as a brief report does")
        # With one growth pattern and platoon, a sex's morphs are its settlements in turn.
        sexes, numbers = index.numbers(*SEX).tolist(), index.numbers("Index").tolist()
        kinds = {n: (sexes[i], sexes[: i + 1].count(sexes[i])) for i, n in enumerate(numbers)}
        if not kinds.keys() >= set(self._morphs):
            raise index.error("lacks a morph")
        self._kinds = [kinds[morph] for morph in self._morphs]
        self._note_approximations()

    def _refuse_further_structure(self, index: Section) -> None:
        kinds = {
            "areas": self._series.text("Area"),
            "growth patterns": index.text("GP", "Gpattern"),
            "platoons": index.text("Platoon", "Sub_Morph"),
        }
        found = [f"{len(set(each))} {name}" for name, each in kinds.items() if len(set(each)) > 1]
        found += ["fish that change sex"] * (not math.isnan(self.report.parameter(r"Herm\w*")))
        if found:
            raise self.report.error(
                f"it has {' and '.join(found)}, but msyrun takes only sexes and seasons. Use a run "
                "without them, or give a table of ages."
            )

    def recent(self, amount: str) -> Array:
        """By fleet, in a mean one of the last years. NaN if the report does not give it."""
        rows, columns = self._recent, [f"{amount}:_{fleet}" for fleet in self.fleets]
        totals = [np.nansum(rows.numbers(name)) if rows.has(name) else np.nan for name in columns]
        return np.array(totals) / len(set(rows.numbers("Yr", "Year")))

    def in_year(self, year: int, amount: str) -> float:
        """Summed over the seasons, and over any fleets."""
        rows = self._series.where(self._series.numbers("Yr", "Year") == year)
        return float(np.nansum([rows.numbers(n) for n in rows.header if n.split(":")[0] == amount]))

    def numbers(self, year: int) -> Array | None:
        """As that year begins, with 0 in the later seasons. None if it has no rows for it."""
        rows = self.report.table("NUMBERS_AT_AGE", "Beg/Mid")
        rows = rows.where(rows.text("Yr", "Year") == str(year))
        rows = rows.where((rows.numbers("Seas") == 1) & (rows.text("Beg/Mid") == "B"))
        if not (rows.rows and rows.by_age()[:, 1:].sum() > 0):
            return None
        return self._arranged(rows, rows.numbers("Morph"), may_lack=True)

    def fleet_kinds(self) -> dict[int, tuple[str, str]]:
        """Their types and names by number. Versions use lines, a table or comments."""
        text = self.report.text("DEFINITIONS", FLEET_LINES)
        types, names = (
            re.search(rf"^Fleet_{n}s?:(.*)", text, re.M | re.I) for n in ("type", "name")
        )
        if table := re.search(r"^Fleet +fleet_type.*((\n\d.*)+)", text, re.M):
            listed = re.findall(r"^(\d+) +(\d) .* (\S+)$", table[1], re.M)
        elif found := re.findall(r"^(\d) .*# Fleet:_(\d+)_ (\S+)", text, re.M):
            listed = [(fleet, kind, name) for kind, fleet, name in found]
        else:
            pairs = zip_longest(*(own[1].split() if own else () for own in (types, names)))
            listed = [(fleet, *pair) for fleet, pair in enumerate(pairs, 1)]
        known = {int(n): (kind or "", name or str(n)) for n, kind, name in listed}
        return {n: known.get(n, ("", str(n))) for n in self.fleets}

    def _note_approximations(self) -> None:
        self.is_pope = "Pope" in self._series.title
        # Pope's rates are for a whole season, and the others for a year.
        self.per_year = 1 / self.seasons if self.is_pope else np.ones(len(self.seasons))
        if not self.has_benchmarks:
            self.notices.append(
                f"it has no benchmarks, so the fish and fleets are those of {self.year}"
            )
        if abs(self.year_length - 1) > 1e-3:
            self.notices.append(
                f"its year lasts {12 * self.year_length:.3g} months, and so does every year here"
            )

    def _defined(self, label: str) -> list[float]:
        found = re.search(
            rf"^(?:{label}):? +(.*)", self.report.text("DEFINITIONS", DEFINITION_LINES), re.M
        )
        return list(map(number, found[1].split())) if found else []

    def _rows(self, factor: str, any_year: bool = False) -> Section:
        return self._selex.where(
            (self._factor == factor) & (any_year | (self._row_year == self.year))
        )

    def _arranged(self, rows: Section, morph: Array, may_lack: bool = False) -> Array:
        """`morph` numbers each row. Of two rows for a morph and season, the later counts."""
        values, place = rows.by_age(), zip(morph, rows.numbers("Seas"), strict=True)
        row = {key: index for index, key in enumerate(place)}
        keys = [(each, season + 1) for each in self._morphs for season in range(len(self.seasons))]
        if not may_lack and not row.keys() >= set(keys):
            raise rows.error("lacks some rows")
        padded = np.vstack([values, np.zeros(values.shape[1])])[[row.get(key, -1) for key in keys]]
        return padded.reshape(len(self._morphs), len(self.seasons), -1).swapaxes(1, 2)

    def selex(self, factor: str, any_year: bool = False, may_lack: bool = False) -> Array:
        """One kind of row under AGE_SELEX, with the fleets along a first axis."""
        rows = self._rows(factor, any_year)
        parts = [rows.where(rows.numbers("Fleet") == fleet) for fleet in self.fleets]
        return np.array([self._arranged(each, each.numbers("Morph"), may_lack) for each in parts])

    def eggs(self) -> Array:
        """They are given only for the season of spawning, which stands for all."""
        rows = self._rows("Fecund")
        if not rows.rows:
            raise rows.error("lacks the rows Fecund")
        eggs = self._arranged(rows, rows.numbers("Morph"), may_lack=True)
        return np.broadcast_to(eggs.sum(axis=2, keepdims=True), eggs.shape)

    def spawning(self) -> tuple[float, float, float | None]:
        """When its season starts and ends, and the time itself if known, as shares of the year."""
        season = int(self._rows("Fecund").numbers("Seas")[0])
        start, end = np.cumsum([0, *self.seasons])[season - 1 : season + 1] / self.year_length
        wait = self._defined("Spawn_timing_in_season|spawntiming as frac. of year")
        if not wait:
            return start, end, start if self.report.version.startswith("3.24") else None
        # Versions differ on whether that is a share of the season or of the year.
        month = self._defined("Spawn_month")[0] if len(self.seasons) > 1 else 1 + 12 * wait[0]
        time = (month - 1) / 12 / self.year_length if wait[0] else start
        return start, end, float(np.clip(time, start, end))

    def body_weight(self) -> Array:
        """As each season starts. A row is left out, or is 0, while the weights do not change."""
        rows = self.report.table("MEAN_BODY_WT(*", "Morph")
        rows = self._up_to_the_year(rows.where(rows.by_age().sum(axis=1) != 0))
        return self._arranged(rows, rows.numbers("Morph"))

    def _up_to_the_year(self, rows: Section) -> Section:
        years = rows.numbers("Yr", "Year")
        last = float(self.year if self.year in years else self.last_year)
        return rows.where(years <= last)

    def natural_mortality(self) -> Array:
        own = "Natural_Mortality_" + ("Bmark" if self.has_benchmarks else "endyr")
        rows = self.report.table(own if self.report.has(own) else "Natural_Mortality", "Seas")
        rows = self._up_to_the_year(rows) if rows.has("Era") else rows
        morph_of = dict(zip(self._kinds, self._morphs, strict=True))
        kinds = zip(rows.numbers(*SEX), rows.numbers("Settlement", "BirthSeas"), strict=True)
        return self._arranged(rows, np.array([morph_of.get(kind, 0) for kind in kinds]))

    def recruits(self, mortality: Array) -> tuple[tuple[Morph, ...], float]:
        """The morphs, and the share of the recruits that are female."""
        own = ["RECRUITMENT_DIST_Bmark", "RECRUITMENT_DIST_BENCH*"] * self.has_benchmarks
        name = next(filter(self.report.has, [*own, "RECRUITMENT_DIST_endyr"]), "RECRUITMENT_DIST*")
        rows = self.report.table(name, "G_pattern")
        if is_old := rows.has("Gender"):  # It has a row for each sex, and no times.
            rows = rows.where(rows.numbers("Gender") == 1)
        share, season = rows.numbers("recr_dist_F", "Frac/sex", "Value"), rows.numbers("Seas")
        timing = season if is_old else rows.numbers("settle_timing#")
        age, wait = (0 * season if is_old else rows.numbers(n) for n in ("Age", "Time_w/in_seas"))
        morphs, has_sexes = [], len({sex for sex, _ in self._kinds}) > 1
        for index, (sex, settlement) in enumerate(self._kinds):
            if not (is_own := timing == settlement).any() or not share.sum() > 0:
                raise rows.error("lacks a settlement")
            row = is_own.argmax()
            first = int(age[row] * len(self.seasons) + season[row] - 1)
            # Fish that settle within a season are counted from its start, and so are more.
            more = math.exp(mortality[index].flat[first] * wait[row])
            word = ("female" if sex == 1 else "male") * has_sexes
            morphs.append(Morph(word, float(more * share[is_own].sum() / share.sum()), first))
        female = self.report.parameter(r"FracFemale_GP_1")
        return tuple(morphs), next(f for f in (female, float(share.sum()), 0.5) if 0 < f < 1)

    def last_rates(self) -> Array:
        """Fleets × seasons: F in the last year."""
        rates = [self._last.numbers(f"F:_{fleet}", f"Hrate:_{fleet}") for fleet in self.fleets]
        return np.nan_to_num(rates) * self.per_year
