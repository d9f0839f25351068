"""A config's sections, with names checked and overrides applied. Values are validated later."""

import hashlib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import TypeAdapter

from msyrun.config.axes import Sample
from msyrun.config.entry import Entry
from msyrun.config.stock_table import tabled_stocks
from msyrun.config.yaml_reader import read_yaml
from msyrun.errors import InputError, shorten, suggestion
from msyrun.experiments.coast.fleets import FLEET_LEVERS, STOCK_LEVERS, FleetParameters
from msyrun.experiments.experiment import Experiment
from msyrun.experiments.registry import EXPERIMENTS
from msyrun.inputs.fields import Text, Words, is_list
from msyrun.inputs.store import InputFiles

SECTIONS = ("model", "parameters", "sweep", "cases", "sample", "uncertainty")
VARYING_SECTIONS = ("cases", "sweep", "sample")
Entries = dict[str, Entry]


@dataclass(frozen=True)
class Config:
    """`ranges` are the sample's. `overridden` names were set from outside the file.

    A stock's own parameters are named as in stocks.bass.price. `listed` are the entries under
    `stocks`, and `tabled` the cells of the `stock_table`. `uncertainty` is a config whose points
    are the scenarios, with its cases' `probabilities`.
    """

    root: Entry
    model: str
    parameters: Entries
    sweep: Entries
    cases: list[Entries]
    sample: Sample | None
    ranges: Entries
    overridden: frozenset[str] = frozenset()
    store: InputFiles = field(default_factory=InputFiles)
    stocks: tuple[str, ...] = ()
    listed: Entries = field(default_factory=dict)
    tabled: Entries = field(default_factory=dict)
    uncertainty: "Config | None" = None
    probabilities: tuple[Entry | None, ...] = ()

    @property
    def experiment(self) -> Experiment[Any, Any]:
        return EXPERIMENTS[self.model]

    @property
    def varying(self) -> list[str]:
        in_cases = (name for case in self.cases for name in case)
        return list(dict.fromkeys([*in_cases, *self.sweep, *self.ranges]))

    @property
    def fixed(self) -> Entries:
        """The `parameters`, and in place of the `stock_table` those cells that they leave alone."""
        written = {n: each for n, each in self.parameters.items() if n != "stock_table"}
        given = [*(n for n, each in written.items() if each.value is not None), *self.varying]
        rivals = {
            other for n in given for other in (self.with_alternatives(n) | self.with_fits(n)) - {n}
        }
        return {n: each for n, each in self.tabled.items() if n not in rivals} | written

    def with_alternatives(self, name: str) -> set[str]:
        """The name, and those that say the same thing in another way."""
        own = own_name(name)
        groups = (names for names in self.experiment.parameters.alternatives if own in names)
        return {name.removesuffix(own) + other for other in {own}.union(*groups)}

    def with_fits(self, name: str) -> set[str]:
        """The name, with what is fitted to it, or else the fact that it is fitted to."""
        own, fits = own_name(name), self.experiment.parameters.fits
        others = {*fits.get(own, ()), *(fact for fact, fitted in fits.items() if own in fitted)}
        return {name.removesuffix(own) + other for other in {own, *others}}

    def changed(self, fixed: Iterable[Entry] = (), varied: Iterable[Entry] = ()) -> "Config":
        """With these values fixed and these axes swept, in place of whatever set them before."""
        fixed = list(fixed)
        config = self._with_stocks(fixed)
        stocks = config.stocks
        new_fixed, new_axes = (by_name(self.model, each, stocks) for each in (fixed, varied))
        for name in new_fixed.keys() & new_axes.keys():
            raise new_axes[name].error(
                f"{name} is also fixed by {new_fixed[name].where}. Keep one."
            )
        replaced = {*new_fixed, *new_axes}
        replaced |= {other for name in new_axes for other in self.with_alternatives(name)}
        for name, entry in new_fixed.items():
            replaced |= set() if entry.value is None else self.with_alternatives(name)
        rest, uncertainty = config._without(replaced, new_axes), self.uncertainty
        if uncertainty and replaced & set(uncertainty.varying):
            uncertainty = uncertainty._without(replaced, {})
            uncertainty = uncertainty if uncertainty.varying else None
        return replace(
            rest,
            parameters=rest.parameters | new_fixed,
            sweep=rest.sweep | new_axes,
            overridden=self.overridden | replaced,
            uncertainty=uncertainty,
        )

    def _with_stocks(self, entries: Iterable[Entry]) -> "Config":
        """With the stocks that these fixed entries add, under `stocks` or in a `stock_table`."""
        model, named = self.experiment.parameters, {each.name: each for each in entries}
        if not (model.of_one_stock and named.keys() & {"stocks", "stock_table"}):
            return self
        listed = self.listed | (_listed(named["stocks"]) if "stocks" in named else {})
        table = named.get("stock_table", self.parameters.get("stock_table"))
        if table is None or table.value is None:
            self.store.understood.pop("stock_table", None)
            stocks = [*(() if self.tabled else self.stocks), *listed]
            return replace(self, stocks=tuple(dict.fromkeys(stocks)), listed=listed, tabled={})
        rows = tabled_stocks(table, model, listed, self.store)
        tabled = {each.name: each for row in rows.values() for each in row.values()}
        return replace(self, stocks=tuple(rows), listed=listed, tabled=tabled)

    def _without(self, names: set[str], new_axes: Entries) -> "Config":
        """An axis that is only replaced keeps its place."""

        def kept(entries: Entries) -> Entries:
            return {name: entry for name, entry in entries.items() if name not in names}

        cases = [kept(case) for case in self.cases]
        if not self.probabilities and any(names & case.keys() for case in self.cases):
            cases = list(
                {repr(sorted((k, e.value) for k, e in c.items())): c for c in cases}.values()
            )
        return replace(
            self,
            parameters=kept(self.parameters),
            sweep={n: e for n, e in self.sweep.items() if n in new_axes or n not in names},
            cases=cases,
            sample=self.sample if kept(self.ranges) else None,
            ranges=kept(self.ranges),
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
    if path.name.lower().endswith((".sso", ".sso.gz")):
        raise InputError(
            f"{path} is no config. Write one with model: stock and, under parameters, "
            f"assessment: {path.name}."
        )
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
    fixed = sections["parameters"].items().values() if "parameters" in sections else ()
    has_table = any(each.name == "stock_table" and each.value is not None for each in fixed)
    named = Config(root, model, {}, {}, [], None, {})._with_stocks(fixed)
    stocks = named.stocks if has_table else tuple(_declared(fixed))
    config = replace(
        _varied(root, model, stocks),
        parameters=by_name(model, fixed, stocks),
        store=named.store,
        listed=named.listed,
        tabled=named.tabled,
    )
    if "uncertainty" not in sections or sections["uncertainty"].is_blank:
        return config
    return replace(config, uncertainty=_uncertainty(sections["uncertainty"], config))


def _varied(
    parent: Entry, model: str, stocks: tuple[str, ...], is_uncertainty: bool = False
) -> Config:
    """The sections of `parent` that vary parameters."""
    sections = parent.items()

    def section(name: str) -> Entry:
        return sections.get(name, replace(parent, value=None, name=name))

    def named(entries: Entries) -> Entries:
        return by_name(model, entries.values(), stocks)

    written = [case.items() for case in section("cases").elements("a case")]
    probabilities = tuple(case.pop("probability", None) for case in written if is_uncertainty)
    sweep, cases = named(section("sweep").items()), list(map(named, written))
    sample, ranges = None, {}
    if not section("sample").is_blank:
        sample = section("sample").validated(TypeAdapter(Sample))
        ranges = named(section("sample").part("ranges", "ranges").items())
        if not ranges:
            raise section("sample").error(f"sample needs ranges, as in {Sample.example()}.")
    for first, second in [(sweep, ranges), *((case, sweep | ranges) for case in cases)]:
        for name in first.keys() & second.keys():
            raise second[name].error(f"{name} also varies at {first[name].where}. Keep one.")
    return Config(
        parent, model, {}, sweep, cases, sample, ranges, stocks=stocks, probabilities=probabilities
    )


def _uncertainty(section: Entry, config: Config) -> Config | None:
    model = config.experiment.parameters
    if not model.of_one_stock:
        raise section.error(f"uncertainty is for coast. For {config.model}, use sweep or sample.")
    for name, entry in section.items().items():
        if name not in VARYING_SECTIONS:
            raise entry.error(
                f"uncertainty has no section {shorten(name)}. Put parameters under its sweep, "
                "cases or sample."
            )
    uncertainty = _varied(section, config.model, config.stocks, is_uncertainty=True)
    allowed = (model.of_one_stock | model.of_one_scenario) - model.always_certain
    for entries in uncertainty.sweep, uncertainty.ranges, *uncertainty.cases:
        for name, entry in entries.items():
            is_a_fleets_fact = fleet_of(name) and own_name(name) not in (*FLEET_LEVERS, "closed")
            if own_name(name) not in allowed and not is_a_fleets_fact:
                raise entry.error(
                    f"{name} is part of the management, which is the same in every scenario. To "
                    "compare its values, put it under the top-level sweep."
                )
            for other in config.with_alternatives(name) & set(config.varying):
                raise entry.error(f"{name} is uncertain, but {other} is also swept. Keep one.")
    return uncertainty if uncertainty.varying else None


def stock_of(name: str) -> str:
    """The stock that a dotted name is for, or else nothing."""
    return name.removeprefix("stocks.").rpartition(".")[0] if name.startswith("stocks.") else ""


def fleet_of(name: str) -> str:
    """Likewise, the fleet."""
    return name.removeprefix("fleets.").rpartition(".")[0] if name.startswith("fleets.") else ""


def own_name(name: str) -> str:
    return name.rpartition(".")[2]


def _listed(stocks: Entry) -> Entries:
    """The entry of each stock. A list of names will do for those that set nothing."""
    if not is_list(stocks.value):
        return stocks.items()
    return {
        each.validated(TypeAdapter(Text)): replace(each, value=None) for each in stocks.elements()
    }


def _declared(entries: Iterable[Entry]) -> dict[str, None]:
    names = (_listed(e) if e.name == "stocks" else [stock_of(e.name)] for e in entries)
    return dict.fromkeys(name for each in names for name in each if name)


def canonical_name(model: str, name: str) -> str | None:
    """The parameter that a name or a Greek symbol stands for."""
    parameters = EXPERIMENTS[model].parameters
    plain = unicodedata.normalize("NFKC", name).strip()
    plain = parameters.aliases.get(plain, plain)
    return plain if plain in parameters.model_fields else None


def by_name(model: str, entries: Iterable[Entry], stocks: tuple[str, ...]) -> Entries:
    parameters, named = EXPERIMENTS[model].parameters, dict[str, Entry]()
    for entry in _flattened(entries) if parameters.of_one_stock else entries:
        if parameters.of_one_stock and fleet_of(entry.name):
            _add(named, _of_a_fleet(entry, model))
            continue
        stock = stock_of(entry.name) if parameters.of_one_stock else ""
        written = own_name(entry.name) if stock else entry.name
        name = canonical_name(model, written)
        if stock and stock not in stocks:
            advice = suggestion(stock, stocks) if stocks else "List it under stocks in parameters."
            raise entry.error(f"there is no stock {shorten(stock)}. {advice}")
        if name is None:
            advice = suggestion(written, parameters.model_fields)
            if written in SECTIONS:
                advice = "It is a section, so it must not be indented."
            elif written == "probability":
                advice = "It belongs to the cases under uncertainty."
            elif ":" in written or "=" in written:
                advice = "Write name: value, with a space after the colon."
            raise entry.error(f"the {model} model has no parameter {shorten(written)}. {advice}")
        if stock and name not in parameters.of_one_stock:
            raise entry.error(f"{name} is the same for every stock. Move it out of stocks.")
        _add(named, replace(entry, name=f"stocks.{stock}.{name}" if stock else name))
    return named


def _add(named: Entries, entry: Entry) -> None:
    if (first := named.setdefault(entry.name, entry)) is not entry:
        raise entry.error(f"{entry.name} is given twice, also at {first.where}. Keep one.")


def _of_a_fleet(entry: Entry, model: str) -> Entry:
    if (name := own_name(entry.name)) not in FleetParameters.model_fields:
        advice = suggestion(name, FleetParameters.model_fields)
        advice = "Move it out of fleets." if canonical_name(model, name) else advice
        raise entry.error(f"a fleet has no {shorten(name)} of its own. {advice}")
    return entry


def _flattened(entries: Iterable[Entry]) -> Iterator[Entry]:
    """With dotted names for what is a stock's own, or a fleet's."""
    for entry in entries:
        is_by_stock = isinstance(entry.value, Mapping) and "from" not in entry.value
        if entry.name == "stocks":
            for stock, own in _listed(entry).items():
                for name, value in own.items().items():
                    yield replace(value, name=f"stocks.{stock}.{name}")
        elif entry.name == "fleets":
            for fleet, own in entry.items().items():
                values = own.items() or {"landings": replace(own, value=None)}
                columns = values.pop("columns").items() if "columns" in values else {}
                for name, value in [*values.items(), *columns.items()]:
                    yield replace(value, name=f"fleets.{fleet}.{name}")
        elif entry.name in (*STOCK_LEVERS, "release_mortality") and is_by_stock:
            for stock, value in entry.items().items():
                yield replace(value, name=f"stocks.{stock}.{entry.name}")
        else:
            yield entry
