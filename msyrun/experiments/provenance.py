"""run.json: what was run, with what, and which files it wrote."""

import json
import math
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

import msyrun
from msyrun.experiments.cache import code_fingerprint
from msyrun.experiments.resolve import column_kinds
from msyrun.experiments.runner import Tally
from msyrun.experiments.staging import Staging
from msyrun.experiments.study import Study

FORMAT_VERSION = 1
OPTIONAL_FILES = {"summary.csv", "patches.csv", "overview.png"}


def write_record(stage: Staging, command: str, study: Study, tally: Tally) -> None:
    """Also retires the files that an earlier run listed there and this one does not write."""
    for name in OPTIONAL_FILES & _earlier_files(stage.folder):
        stage.discard(name)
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
    }
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    stage.path("run.json").write_text(text + "\n", encoding="utf-8", errors="replace")


def resolved_config(study: Study) -> dict[str, Any]:
    """The config with its overrides and defaults written out. It can be run as it is."""
    stated = {name: dimension.stated for name, dimension in study.dimensions.items()}
    fixed = {name: setting.value for name, setting in study.fixed.items()}
    skipped = study.config.overridden & column_kinds(study.config.experiment.parameters).keys()
    if skipped and fixed.get("table"):
        fixed["columns"] = (fixed.get("columns") or {}) | dict.fromkeys(sorted(skipped))
    sections = {name: stated.pop(name) for name in ("cases", "sample") if name in stated}
    config = {"model": study.config.model, "parameters": fixed | study.defaults, "sweep": stated}
    plain: dict[str, Any] = _plain(config | sections)
    return plain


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


def _earlier_files(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / "run.json").read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
