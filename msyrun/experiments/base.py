"""One point's parameters, and groups of rows that share them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from msyrun.arrays import Array
from msyrun.content import digest_of
from msyrun.inputs.fields import ByPatch, Number, Text
from msyrun.inputs.maps.patch_map import PatchMap
from msyrun.inputs.matrices.matrix import Matrix
from msyrun.inputs.sources import Column, TableSource
from msyrun.models.dispersal import Sea
from msyrun.models.home_range import Places
from msyrun.models.lattice import Lattice
from msyrun.table import Table


class Conflict(Exception):
    """Parameters that are each valid, but not together. `names` say where to look."""

    def __init__(self, message: str, *names: str) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class ScenarioParameters:
    """A state of the world: what `varied` to make it, and each stock's parameters in it."""

    number: int
    probability: float
    varied: dict[str, Any]
    stocks: dict[str, "Parameters"]

    @property
    def shown_number(self) -> int | None:
        """None if there is no uncertainty to speak of."""
        return self.number if self.varied or self.number > 1 else None


@dataclass(frozen=True)
class Derived:
    """What follows from a config's files and sections, besides the parameters themselves.

    `stated` has the values as written, where a field holds something else. `overruled` names were
    given, but reach no stock. `fleets` has the named ones' parameters in each scenario.
    """

    scenarios: tuple[ScenarioParameters, ...] = ()
    stated: dict[str, Any] = field(default_factory=dict)
    overruled: Sequence[str] = ()
    map: PatchMap | None = None
    positions: Array | None = None
    sea: Sea | None = None
    places: Places | None = None
    lattice: Lattice | None = None
    fleets: tuple[dict[str, Any], ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"map": None}  # It is large, and no worker needs it.


class Parameters(BaseModel):
    """One point's parameters. Pydantic checks each field, and `check` how they fit together."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Numbers that no check ties to other values. A sweep hands them over as whole arrays.
    vectorised: ClassVar[frozenset[str]] = frozenset()
    # Sets of parameters that say the same thing in different ways.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    aliases: ClassVar[dict[str, str]] = {}
    # These change no result, or have been read into other fields.
    descriptive: ClassVar[frozenset[str]] = frozenset()
    # The class that holds one stock in one scenario, and what a stock may set for itself. A
    # scenario may vary those too, unless `always_certain`, and also those `of_one_scenario`.
    population_class: ClassVar[type["Parameters"] | None] = None
    of_one_stock: ClassVar[frozenset[str]] = frozenset()
    of_one_scenario: ClassVar[frozenset[str]] = frozenset()
    always_certain: ClassVar[frozenset[str]] = frozenset()
    never_inherited: ClassVar[frozenset[str]] = frozenset()
    # Facts, each with the parameters that are fitted to it.
    fits: ClassVar[dict[str, tuple[str, ...]]] = {}

    _derived: Derived = PrivateAttr(default_factory=Derived)

    @property
    def derived(self) -> Derived:
        return self.__pydantic_private__["_derived"]  # type: ignore[index]

    def with_derived(self, derived: Derived) -> Self:
        self._derived = derived
        return self

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Defaults that depend on what is given."""
        return {}

    def given(self, name: str) -> bool:
        return name in self.model_fields_set or name in self.derived.stated

    def cell(self, name: str) -> float | str | None:
        """A parameter's value as one cell of a table."""
        stated = self.derived.stated
        return as_cell(stated[name] if name in stated else getattr(self, name, None))

    def defaults(self, in_a_plan: bool = False) -> dict[str, Any]:
        """The values in use that were not given. Of stocks, only those that all have in common."""
        members = [each for scenario in self.derived.scenarios for each in scenario.stocks.values()]
        unused, defaults = self.unused(in_a_plan), {}
        for name, value in self:
            is_theirs = name in self.of_one_stock | self.of_one_scenario
            owners = members if members and is_theirs else [self]
            value = getattr(owners[0], name)
            if value is None or name in unused or self.given(name):
                continue
            if all(not o.given(name) and np.array_equal(getattr(o, name), value) for o in owners):
                defaults[name] = value
        return defaults

    def numerical_values(self) -> dict[str, Any]:
        """Everything that could change a result: all but what is known to be `descriptive`."""
        derived = self.derived
        values = {name: value for name, value in vars(self).items() if name not in self.descriptive}
        scenarios = [
            (s.shown_number, s.probability, list(s.stocks.items())) for s in derived.scenarios
        ]
        geometry = derived.sea, derived.places, derived.lattice, derived.positions
        fleets = [list(each.items()) for each in derived.fleets]
        return values | {"derived": (*geometry, scenarios, fleets)}

    @property
    def digest(self) -> str:
        return digest_of(type(self), self.numerical_values())

    def require(self, *alternatives: str, example: str) -> None:
        if all(getattr(self, name) is None for name in alternatives):
            raise Conflict(f"{' or '.join(alternatives)} is missing. Give it, as in {example}.")

    def check(self) -> None:
        """Raise `Conflict` unless the point can be run."""

    def unused(self, in_a_plan: bool = False) -> dict[str, str]:
        """The parameters that have no effect at this point, each with the reason."""
        return {}

    def notices(self) -> Iterator[str]:
        """What is allowed, but may not be what the user meant."""
        yield from ()

    def notices_on_varying(self, names: Collection[str]) -> Iterator[str]:
        """The same, of a sweep over these parameters."""
        yield from ()

    def understood(self) -> Iterator[str]:
        """How a file was read, where that depends on other parameters."""
        yield from ()

    def detail_labels(self, table: str) -> Table:
        """What names the rows that one point has in a further table, such as "patches"."""
        raise NotImplementedError

    def rows_per_batch(self) -> int:
        """Enough to keep NumPy busy, and few enough to lose little in a crash."""
        return 8192

    def waits_on_memory(self) -> bool:
        """Whether most of the time goes into products with a large matrix."""
        return False

    def trial_count(self) -> int | None:
        """None unless the point is random."""
        return None


class PatchParameters(Parameters):
    """The parameters of every model that has patches."""

    descriptive = frozenset({"table", "columns", "patch"})

    table: TableSource | None = Field(
        None, description="A CSV, xlsx or GIS file with a row for each patch"
    )
    columns: dict[str, Column | None] | None = Field(
        None,
        description="Which header in the table holds which parameter. null ignores that column",
    )
    patch: Annotated[Array, ByPatch(Text, object)] | None = Field(None, description="Patch labels")
    x: Annotated[Array, ByPatch(Number)] | None = Field(None, description="East-west position")
    y: Annotated[Array, ByPatch(Number)] | None = Field(None, description="North-south position")

    def sizes(self) -> dict[str, int]:
        """The number of patches according to each parameter that implies one."""
        given = ((name, value) for name, value in vars(self).items() if value is not None)
        values = ((name, v.values if isinstance(v, Matrix) else v) for name, v in given)
        return {name: len(v) for name, v in values if isinstance(v, np.ndarray) and v.ndim}

    def size(self) -> int:
        return next(iter(self.sizes().values()), 0)

    def check(self) -> None:
        self.check_sizes()
        if self.patch is not None and len(set(self.patch.flat)) != self.size():
            raise Conflict("patch needs a different label for each patch.", "patch")

    def check_sizes(self) -> None:
        sizes = self.sizes()
        first = next(iter(sizes), "")
        for name, size in sizes.items():
            if size != sizes[first]:
                raise Conflict(
                    f"{name} is for {size:,} patches, but {first} is for {sizes[first]:,}. "
                    "Give each the same number of values.",
                    name,
                    first,
                )

    def detail_labels(self, table: str) -> Table:
        return self.patch_columns()

    def numerical_values(self) -> dict[str, Any]:
        return super().numerical_values() | {"size": self.size()}

    def patch_columns(self) -> Table:
        """What names and places each patch in the output."""
        labels = np.arange(1, self.size() + 1) if self.patch is None else self.patch.ravel()
        places = {"x": self.x, "y": self.y}
        return {"patch": labels} | {
            name: np.broadcast_to(value, len(labels))
            for name, value in places.items()
            if value is not None
        }


def as_cell(value: Any) -> float | str | None:
    if isinstance(value, np.ndarray):
        value = value.tolist() if value.size <= 200 else f"{value.size:,} values"
    if isinstance(value, list):
        items = (
            str(item).removesuffix(".0") if isinstance(item, float) else item for item in value
        )
        return f"[{', '.join(map(str, items))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {as_cell(item)}' for key, item in value.items())}}}"
    if isinstance(value, int | float):
        return value
    return None if value is None else str(value)


P = TypeVar("P")


@dataclass(frozen=True)
class Group(Generic[P]):
    """Rows that differ only in their `vectorised` numbers and their trial."""

    parameters: P
    vectorised: dict[str, Array]
    trial: Array

    def __len__(self) -> int:
        return len(self.trial)

    def take(self, rows: Array | slice) -> "Group[P]":
        vectorised = {name: values[rows] for name, values in self.vectorised.items()}
        return Group(self.parameters, vectorised, self.trial[rows])

    def by_row(self, name: str) -> Array:
        """A parameter that is one number, for each row."""
        return self.by_patch(name, 1)[:, 0]

    def by_row_if_given(self, name: str) -> Array | None:
        return None if getattr(self.parameters, name) is None else self.by_row(name)

    def by_patch(self, name: str, size: int) -> Array:
        """Rows × patches."""
        value = (
            self.vectorised[name][:, None]
            if name in self.vectorised
            else getattr(self.parameters, name)
        )
        return np.array(np.broadcast_to(value, (len(self), size)), dtype=float)


def one_row(point: P) -> Group[P]:
    return Group(point, {}, np.ones(1, dtype=int))
