"""A config's sections, with names checked and overrides applied. Values are validated later."""

import hashlib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import TypeAdapter

from msyrun.errors import shorten, suggestion
from msyrun.experiments.base import Experiment
from msyrun.experiments.registry import EXPERIMENTS
from msyrun.inputs.axes import Sample
from msyrun.inputs.entry import Entry
from msyrun.inputs.fields import Words
from msyrun.inputs.store import Store
from msyrun.inputs.yaml_reader import read_yaml

SECTIONS = ("model", "parameters", "sweep", "cases", "sample")
Entries = dict[str, Entry]


@dataclass(frozen=True)
class Config:
    """`ranges` are the sample's. `overridden` names were set from outside the file."""

    root: Entry
    model: str
    parameters: Entries
    sweep: Entries
    cases: list[Entries]
    sample: Sample | None
    ranges: Entries
    overridden: frozenset[str] = frozenset()
    store: Store = field(default_factory=Store)

    @property
    def experiment(self) -> Experiment[Any]:
        return EXPERIMENTS[self.model]

    @property
    def varying(self) -> list[str]:
        in_cases = (name for case in self.cases for name in case)
        return list(dict.fromkeys([*in_cases, *self.sweep, *self.ranges]))

    def with_rivals(self, name: str) -> set[str]:
        """The name, and those that say the same thing in another way."""
        return {name}.union(
            *(names for names in self.experiment.parameters.rivals if name in names)
        )

    def changed(self, fixed: Iterable[Entry] = (), varied: Iterable[Entry] = ()) -> "Config":
        """With these values fixed and these axes swept, in place of whatever set them before."""
        new_fixed, new_axes = _by_name(self.model, fixed), _by_name(self.model, varied)
        for name in new_fixed.keys() & new_axes.keys():
            raise new_axes[name].error(
                f"{name} is also fixed by {new_fixed[name].where}. Keep one."
            )
        replaced = {*new_fixed, *new_axes}
        replaced |= {rival for name in new_axes for rival in self.with_rivals(name)}
        for name, entry in new_fixed.items():
            replaced |= set() if entry.value is None else self.with_rivals(name)

        def kept(entries: Entries) -> Entries:
            return {name: entry for name, entry in entries.items() if name not in replaced}

        cases = self.cases
        if any(replaced & case.keys() for case in cases):
            distinct = {
                repr(sorted((k, e.value) for k, e in kept(c).items())): kept(c) for c in cases
            }
            cases = list(distinct.values())
        in_place = {n: e for n, e in self.sweep.items() if n in new_axes or n not in replaced}
        return replace(
            self,
            parameters=kept(self.parameters) | new_fixed,
            sweep=in_place | new_axes,
            cases=cases,
            sample=self.sample if kept(self.ranges) else None,
            ranges=kept(self.ranges),
            overridden=self.overridden | replaced,
        )

    def with_values(
        self, fixed: Mapping[str, Any] = {}, varied: Mapping[str, Any] = {}
    ) -> "Config":
        """`changed`, for values that come from code."""
        return self.changed(
            *([Entry(v, name, self.root.source) for name, v in d.items()] for d in (fixed, varied))
        )


def load_config(source: str | Path | Mapping[str, Any]) -> Config:
    """From a YAML file, or a mapping with the same sections."""
    if isinstance(source, Mapping):
        return _from_root(Entry(source, "the config", "config"))
    path = Path(source)
    root, content = read_yaml(path)
    config = _from_root(root)
    config.store.hashes[path] = hashlib.sha256(content).hexdigest()
    return config


def _from_root(root: Entry) -> Config:
    sections = root.items()
    for name, entry in sections.items():
        if name not in SECTIONS:
            known = any(name in each.parameters.model_fields for each in EXPERIMENTS.values())
            advice = "Indent it under parameters or sweep." if known else suggestion(name, SECTIONS)
            raise entry.error(f"{shorten(name)} is not a section of a config. {advice}")
    if "model" not in sections:
        raise root.error(f"model is missing. Add model: with one of {', '.join(EXPERIMENTS)}.")
    model: str = sections["model"].validated(TypeAdapter(Annotated[str, Words(*EXPERIMENTS)]))

    def section(name: str) -> Entry:
        return sections.get(name, replace(root, value=None, name=name))

    def named(entry: Entry) -> Entries:
        return _by_name(model, entry.items().values())

    sweep = named(section("sweep"))
    cases = [named(case) for case in section("cases").elements("a case")]
    sample, ranges = None, {}
    if not section("sample").is_blank:
        sample = section("sample").validated(TypeAdapter(Sample))
        ranges = named(section("sample").part("ranges", "ranges"))
        if not ranges:
            raise section("sample").error(f"sample needs ranges, as in {Sample.example()}.")
    for first, second in [(sweep, ranges), *((case, sweep | ranges) for case in cases)]:
        for name in first.keys() & second.keys():
            raise second[name].error(f"{name} also varies at {first[name].where}. Keep one.")
    return Config(root, model, named(section("parameters")), sweep, cases, sample, ranges)


def canonical_name(model: str, name: str) -> str | None:
    """The parameter that a name or a Greek symbol stands for."""
    parameters = EXPERIMENTS[model].parameters
    plain = unicodedata.normalize("NFKC", name).strip()
    plain = parameters.aliases.get(plain, plain)
    return plain if plain in parameters.model_fields else None


def _by_name(model: str, entries: Iterable[Entry]) -> Entries:
    named: Entries = {}
    for entry in entries:
        name = canonical_name(model, entry.name)
        if name is None:
            advice = suggestion(entry.name, EXPERIMENTS[model].parameters.model_fields)
            if entry.name in SECTIONS:
                advice = "It is a section, so it must not be indented."
            elif ":" in entry.name or "=" in entry.name:
                advice = "Write name: value, with a space after the colon."
            raise entry.error(f"the {model} model has no parameter {shorten(entry.name)}. {advice}")
        if name in named:
            raise entry.error(f"{name} is given twice, also at {named[name].where}. Keep one.")
        named[name] = replace(entry, name=name)
    return named
