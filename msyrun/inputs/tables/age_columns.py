"""Values by age, however they were read, and the life that they describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.age_table import AgeTable, AgeTables
from msyrun.table import Table

OF_A_LIFE = [
    *["natural_mortality", "weight", "eggs"],
    *["selectivity", "catch_weight", "discard_selectivity"],
]


class Morph(NamedTuple):
    """Fish of one sex that settle together: a `share` of that sex, in its row `first_row`."""

    sex: str = ""
    share: float = 1.0
    first_row: int = 0


@dataclass(frozen=True)
class AgeColumns:
    """The values of each column that is present, by its usual name.

    The rows run through the `seasons` of each age, and the ages of each of the `morphs`. `places`
    say where each value stands in its file. `unread` has the unused headers that look as if they
    matter, each with what it may hold.
    """

    title: str
    age: Array
    values: dict[str, Array]
    places: dict[str, list[str]] = field(default_factory=dict)
    ends_in_plus: bool = False
    understood: str = ""
    unread: dict[str, str] = field(default_factory=dict)
    morphs: tuple[Morph, ...] = (Morph(),)
    seasons: tuple[float, ...] = (1.0,)
    female_share: float = 0.5
    spawning_stretch: float = 1.0  # As in an `AgeTable`.

    def __str__(self) -> str:
        return self.title

    @property
    def has_sexes(self) -> bool:
        return bool(self.morphs[0].sex)

    def completed(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        """Nothing happens to fish before they settle, and males lay no eggs."""
        rows = len(self.age) // len(self.morphs)
        is_settled = np.concatenate([np.arange(rows) >= each.first_row for each in self.morphs])
        completed = {name: values * is_settled for name, values in columns.items()}
        completed["eggs"] = completed["eggs"] * self._by_row([m.sex != "male" for m in self.morphs])
        return completed

    def life(
        self, columns: Mapping[str, Array], plus_group: bool = True, spawning_time: float = 0.0
    ) -> AgeTable | AgeTables:
        """From `completed` columns. Any `bycatch_mortality` kills at every F."""
        by_morph = {name: columns[name].reshape(len(self.morphs), -1) for name in OF_A_LIFE}
        if "bycatch_mortality" in columns:
            by_morph["bycatch"] = columns["bycatch_mortality"].reshape(len(self.morphs), -1)
        tables = tuple(
            AgeTable(
                first_age=int(self.age[0]),
                plus_group=plus_group,
                spawning_time=spawning_time,
                seasons=self.seasons,
                share=share,
                spawning_stretch=self.spawning_stretch,
                **{name: tuple(values[index].tolist()) for name, values in by_morph.items()},
            )
            for index, share in enumerate(self.shares)
        )
        return AgeTables(tables) if len(tables) > 1 else tables[0]

    def numbers(self) -> Array:
        """Morphs × ages, as if each had all the recruits. NaN at age 0, and until they settle."""
        by_row = self.values["numbers"] / self._by_row(np.maximum(self.shares, 1e-300).tolist())
        is_read = self.completed({"eggs": self.age, "age": self.age})["age"] > 0
        by_morph = np.where(is_read, by_row, np.nan).reshape(len(self.morphs), -1)
        return by_morph[:, :: len(self.seasons)]

    def table(self, columns: Mapping[str, Array]) -> Table:
        """For the user to see. With one season and settlement, it can be read back as `ages`."""
        sexes = [each.sex for each in self.morphs]
        settlement = [sexes[: index + 1].count(sex) for index, sex in enumerate(sexes)]
        table = {"sex": self._by_row(sexes).astype(object)} if self.has_sexes else {}
        if max(settlement) > 1:
            table["settlement"] = self._by_row(settlement)
            table["recruit_share"] = self._by_row(self.shares)
        table["age"] = self.age
        if len(self.seasons) > 1:
            table["season"] = np.arange(len(self.age)) % len(self.seasons) + 1
            table["season_length"] = np.resize(self.seasons, len(self.age))
        return table | {
            name: columns[name] for name in (*OF_A_LIFE, "bycatch_mortality") if name in columns
        }

    def bycatch_share(self, columns: Mapping[str, Array], effort: float, **life: Any) -> float:
        """The dead bycatch under this F, as a share of all the other dead catch."""
        if "bycatch_mortality" not in columns:
            return 0.0
        dead = with_discards_landed(columns)
        alone = {name: dead[name] for name in OF_A_LIFE} | {
            "natural_mortality": dead["natural_mortality"] + effort * dead["selectivity"],
            "selectivity": dead["bycatch_mortality"],
            "catch_weight": dead["bycatch_weight"],
        }
        bycatch = self.life(alone, **life).per_recruit(np.ones(1)).catch
        return float(
            ratio(bycatch, self.life(dead, **life).per_recruit(np.array([effort])).catch)[0]
        )

    @property
    def shares(self) -> list[float]:
        of_sex = {"": 1.0, "female": self.female_share, "male": 1 - self.female_share}
        return [of_sex[each.sex] * each.share for each in self.morphs]

    def _by_row(self, by_morph: Sequence[object]) -> Array:
        return np.repeat(np.array(by_morph), len(self.age) // len(self.morphs))


def with_discards_landed(columns: Mapping[str, Array]) -> dict[str, Array]:
    """The same deaths, with all of them counted as catch."""
    landed, discarded = columns["selectivity"], columns["discard_selectivity"]
    weight = landed * columns["catch_weight"]
    weight = weight + discarded * columns.get("discard_weight", columns["catch_weight"])
    dead = {"selectivity": landed + discarded, "catch_weight": ratio(weight, landed + discarded)}
    return {**columns, **dead, "discard_selectivity": 0 * discarded}
