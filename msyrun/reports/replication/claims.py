"""A paper's claims, the studies that test them, and what came of each."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from msyrun.table import StudyTables, Table

Found = Mapping[str, StudyTables]


class Evidence(NamedTuple):
    caption: str
    table: Table


class Check(NamedTuple):
    """What came of testing the claim with this `id`, and by which criterion."""

    id: str
    computed: str
    criterion: str
    verdict: str
    evidence: Evidence | None = None


Checks = Callable[[Found], Iterator[Check]]


class Claim(NamedTuple):
    """What the paper says and where, with its check. `figure` is the one that it stands beside."""

    outcome: Check
    figure: str
    where: str
    claim: str
    published: str


@dataclass(frozen=True)
class Recipe:
    """A study: a figure's config, or else a model, with these axes and values.

    `--set` leaves axes alone, so a value that a claim depends on is an axis of one.
    """

    start: str
    axes: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    cases: list[dict[str, Any]] = field(default_factory=list)
    by_patch: bool = False


@dataclass(frozen=True)
class Paper:
    """`checks` gets the tables of `studies`, and of every figure under its name."""

    name: str
    title: str
    statements: dict[str, Any]
    studies: dict[str, Recipe]
    checks: Checks

    @classmethod
    def read(cls, file: str, checks: Checks, built: Mapping[str, Recipe] = {}) -> "Paper":
        """From the folder `papers`, with any further studies that are `built` in code."""
        said = yaml.safe_load((Path(__file__).parent / "papers" / f"{file}.yaml").read_bytes())
        studies = {name: Recipe(**each) for name, each in said.get("studies", {}).items()}
        return cls(said["name"], said["title"], said["claims"], {**studies, **built}, checks)

    def claims(self, found: Found) -> list[Claim]:
        with np.errstate(all="ignore"):
            return [Claim(check, **self.statements[check.id]) for check in self.checks(found)]
