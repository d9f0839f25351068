"""The replication report: which studies it needs, and its table, page and summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from msyrun.config.entry import Entry
from msyrun.config.loading import Config, canonical_name, load_config
from msyrun.engine.study import Study
from msyrun.errors import shorten, suggestion
from msyrun.experiments.registry import EXPERIMENTS
from msyrun.inputs.fields import describe
from msyrun.plots.catalogue import FIGURES, config_path
from msyrun.reports.pages import as_source, page
from msyrun.reports.replication import coast, fleet, patches, schaefer
from msyrun.reports.replication.claims import Claim, Found, Paper, Recipe
from msyrun.reports.replication.verdicts import VERDICTS
from msyrun.table import Table, table_of, where

PAPERS = (schaefer.PAPER, patches.PAPER, fleet.PAPER, coast.PAPER)
# These would replace the experiment that the claims are about.
NOT_ASSUMPTIONS = {"effort", "solver", "units", "strategy", "time"}
NOT_ASSUMPTIONS |= {"table", "columns", "connectivity", "habitat", "fishers", "stocks", "partition"}
MARK = "<!-- claims -->"
Checked = list[tuple[Paper, list[Claim]]]


def studies_for(papers: Sequence[Paper], changes: Sequence[Entry]) -> dict[str, Study]:
    """Every figure's study and the papers' own, with `changes` to their fixed parameters."""
    recipes = {name: Recipe(name, by_patch=spec.by_patch) for name, spec in FIGURES.items()}
    for paper in papers:
        recipes |= paper.studies
    configs = {name: _config(name, recipe) for name, recipe in recipes.items()}
    for change in changes:
        applied = {name: _applied(config, change) for name, config in configs.items()}
        if all(applied[name] is configs[name] for name in configs):
            raise change.error(_why_not_applied(change.name))
        configs = applied
    return {name: Study(configs[name], recipe.by_patch) for name, recipe in recipes.items()}


def _config(name: str, recipe: Recipe) -> Config:
    if recipe.start in FIGURES:
        config = load_config(config_path(recipe.start))
    else:
        config = load_config({"model": recipe.start, "cases": recipe.cases})
        config = replace(config, root=replace(config.root, source=f"the study '{name}'"))
    return config.with_values(recipe.values, recipe.axes)


def _applied(config: Config, change: Entry) -> Config:
    model, _, written = change.name.rpartition(".")
    name = canonical_name(config.model, written)
    if model not in ("", config.model) or name is None or name in NOT_ASSUMPTIONS:
        return config
    if config.with_alternatives(name) & set(config.varying):
        return config
    return config.changed([replace(change, name=name)])


def _why_not_applied(written: str) -> str:
    model, _, name = written.rpartition(".")
    if model and model not in EXPERIMENTS:
        return f"there is no model {shorten(model)}. {suggestion(model, EXPERIMENTS)}"
    models = [model] if model else EXPERIMENTS
    if any(canonical_name(each, name) for each in models):
        return f"the claims themselves decide {name}, so it cannot be set. Try msyrun sweep."
    known = {field: None for each in models for field in EXPERIMENTS[each].parameters.model_fields}
    return f"there is no parameter {shorten(name)}. {suggestion(name, known)}"


def can_be_checked(found: Found) -> bool:
    return not any(found[name].failed for name in found.keys() - coast.SIDE_STUDIES)


def check(papers: Sequence[Paper], found: Found) -> Checked:
    return [(paper, paper.claims(found)) for paper in papers]


def claims_table(checked: Checked) -> Table:
    rows = [
        {"id": c.outcome.id, "paper": paper.name, "where": c.where, "claim": c.claim}
        | {"published": c.published}
        | {name: getattr(c.outcome, name) for name in ("computed", "criterion", "verdict")}
        for paper, claims in checked
        for c in claims
    ]
    return table_of(rows)


def tally(claims: Sequence[Claim]) -> dict[str, int]:
    counts = Counter(claim.outcome.verdict for claim in claims)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def report(
    checked: Checked, found: Found, pngs: Mapping[str, bytes], changes: Sequence[Entry]
) -> bytes:
    with np.errstate(all="ignore"):
        readings = coast.verdicts_by_setting(found, ["defaults", *coast.READINGS])
        variations = coast.verdicts_by_setting(found, [*coast.VARIATIONS, "red abalone"])
    models = {name: load_config(config_path(name)).model for name in FIGURES}
    return page(
        "verify.html",
        papers=[
            {
                "paper": paper,
                "model": (model := models[claims[0].figure]),
                "tally": tally(claims),
                "figures": {
                    name: [claim for claim in claims if claim.figure == name]
                    for name in FIGURES
                    if models[name] == model
                },
            }
            for paper, claims in checked
        ],
        verdicts=VERDICTS,
        images={name: as_source(png) for name, png in pngs.items()},
        shows={name: spec.shows for name, spec in FIGURES.items()},
        changes=[f"{change.name} = {describe(change.value)}" for change in changes],
        failures=sorted(
            {m for each in found.values() for m in where(each.results, status="failed")["message"]}
        ),
        readings=readings,
        variations=variations,
        greedy=coast.greedy_shortfall(found),
    )


def with_table(markdown: str, checked: Checked) -> str:
    """The text with a table of verdicts between its two marks."""
    before, _, after = markdown.split(MARK)
    lines = []
    for paper, claims in checked:
        lines += [
            "",
            f"### {paper.name}",
            "",
            "| Where | Claim | Verdict | Computed |",
            "|---|---|---|---|",
        ]
        for claim in claims:
            cells = claim.where, claim.claim, claim.outcome.verdict, claim.outcome.computed
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join([before + MARK, *lines, "", MARK + after])
