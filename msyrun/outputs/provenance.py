"""run.json: what was run, with what, and which files it wrote."""

import json
import math
import platform
import re
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

import msyrun
from msyrun.config.assessment import supplied_names
from msyrun.config.loading import Config, own_name, stock_of
from msyrun.config.settings import column_kinds
from msyrun.engine.cache import code_fingerprint
from msyrun.engine.runner import Tally
from msyrun.engine.study import Study
from msyrun.inputs.tables.age_tables import PARAMETER_OF, AgesSource
from msyrun.outputs.staging import RECORD, Staging

FORMAT_VERSION = 1
COMMANDS = ("sweep", "plan")
OUTPUT_NAME = re.compile(
    r"[a-z]+(\.(sweep|plan))?\.(csv|png|html|xlsx|tif|tif\.aux\.xml|gpkg|geojson)"
)


def write_record(stage: Staging, command: str, study: Study, tally: Tally) -> None:
    """Call this last. It also settles what happens to the files of earlier runs."""
    record = {
        "format_version": FORMAT_VERSION,
        "command": command,
        "config": resolved_config(study),
        "versions": {"msyrun": msyrun.__version__, "python": platform.python_version()}
        | {name: version(name) for name in ("numpy", "scipy")},
        "code_sha256": code_fingerprint(),
        "inputs": {
            path.resolve().as_posix(): sha for path, sha in study.config.store.hashes.items()
        },
        "computed": tally.computed,
        "cached": tally.cached,
        "failed": tally.failed,
        "files": [path.name for path in stage.files],
        "understood": study.config.store.lines,
    }
    _write(stage, RECORD, record)
    stage.before_commit = partial(_make_room, stage, command)


def _write(stage: Staging, name: str, record: dict[str, Any]) -> None:
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    stage.path(name).write_text(text + "\n", encoding="utf-8", errors="replace")


def _make_room(stage: Staging, command: str) -> None:
    """Retire this command's last run. The other command's keeps its files, and its record."""
    own = {path.name for path in stage.files}
    for name in RECORD, *(_beside(RECORD, each) for each in COMMANDS):
        if (earlier := _read(stage.folder / name)) is None:
            continue
        if earlier["command"] == command:
            for file in {name, *earlier["files"]} - own:
                stage.discard(file)
            continue
        renamed = {file: _beside(file, earlier["command"]) for file in own & {*earlier["files"]}}
        for file, new_name in renamed.items():
            stage.rename(file, new_name)
        earlier["files"] = [renamed.get(file, file) for file in earlier["files"]]
        _write(stage, _beside(RECORD, earlier["command"]), earlier)


def _beside(name: str, command: str) -> str:
    return name.replace(".", f".{command}.", 1)


def _read(path: Path) -> dict[str, Any] | None:
    try:
        record: dict[str, Any] = json.loads(path.read_bytes())
        record["files"] = list(filter(OUTPUT_NAME.fullmatch, record["files"]))
        return record if record["command"] in COMMANDS else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


def resolved_config(study: Study) -> dict[str, Any]:
    """The config with its overrides and defaults written out. It can be run as it is."""
    stated = {name: dimension.stated for name, dimension in study.dimensions.items()}
    fixed = {name: setting.value for name, setting in study.fixed.items()}
    config = study.config
    model: Any = config.experiment.parameters
    skipped = config.overridden & column_kinds(model).keys()
    if skipped and fixed.get("table"):
        fixed["columns"] = (fixed.get("columns") or {}) | dict.fromkeys(sorted(skipped))
    for name, source in fixed.items():
        if isinstance(source, AgesSource):
            prefix = name.removesuffix("ages")
            replaced = [
                column
                for column, parameter in PARAMETER_OF.items()
                if any(
                    n in config.overridden and fixed.get(n) is not None
                    for n in (parameter, prefix + parameter)
                )
            ]
            fixed[name] = source.model_copy(
                update={"columns": (source.columns or {}) | dict.fromkeys(replaced) or None}
            )
    if config.stocks:
        fixed |= _beside_assessments(config, fixed)
        fixed["stocks"] = {stock: {} for stock in config.stocks}
        for name in [name for name in fixed if stock_of(name)]:
            fixed["stocks"][stock_of(name)][own_name(name)] = fixed.pop(name)
    written = {"model": config.model, "parameters": fixed | _defaults(study)} | _sections(stated)
    if config.uncertainty:
        written["uncertainty"] = _sections(study.scenarios.stated)
    return _plain(written)


def _beside_assessments(config: Config, fixed: dict[str, Any]) -> dict[str, Any]:
    """A value from the command line beats a stock's own assessment, and must do so again."""
    named = {*fixed, *config.varying, *(config.uncertainty.varying if config.uncertainty else ())}
    return {
        own: fixed[name]
        for name in sorted(config.overridden & supplied_names(config) & fixed.keys())
        for stock in config.stocks
        if f"stocks.{stock}.assessment" in named
        and not named
        & (config.with_alternatives(own := f"stocks.{stock}.{name}") | config.with_fits(own))
    }


def _defaults(study: Study) -> dict[str, Any]:
    """Written out, a default would clash with a fact that fits it in any stock or scenario."""
    config = study.config
    uncertain = config.uncertainty.varying if config.uncertainty else []
    named = set(map(own_name, [*study.fixed, *config.varying, *uncertain]))
    fits = config.experiment.parameters.fits
    fitted = {name for fact in fits.keys() & named for name in fits[fact]}
    return {name: value for name, value in study.defaults.items() if name not in fitted}


def _sections(stated: dict[str, Any]) -> dict[str, Any]:
    sections = {name: stated[name] for name in ("cases", "sample") if name in stated}
    return {
        "sweep": {name: axis for name, axis in stated.items() if name not in sections}
    } | sections


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        value = value.model_dump(by_alias=True, exclude_none=True)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, Path):
        return value.resolve().as_posix()
    return "Inf" if value == math.inf else value
