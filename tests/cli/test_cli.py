import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import jsonschema
import pytest
import yaml
from helpers import ROOT, read_rows

from msyrun.cli.main import cli as commands
from msyrun.plots.catalogue import FIGURES

CONFIGS = sorted([*ROOT.glob("configs/*.yaml"), *ROOT.glob("msyrun/examples/*.yaml")])
SCHEMA = (ROOT / "configs/msyrun.schema.json").read_text()


@pytest.mark.parametrize("arguments", [["--help"], ["figure", "--list"]])
def test_help_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "msyrun", *arguments]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in imported
    assert not [name for name in ("scipy", "matplotlib", "numpy") if name in imported]


@pytest.mark.parametrize("name", commands.commands)
def test_help_has_an_example(name, cli):
    assert f"  msyrun {name}" in cli(name, "--help").stdout.partition("Example")[2]


def test_figure_names_complete_in_the_shell():
    asked = {
        "_MSYRUN_COMPLETE": "bash_complete",
        "COMP_WORDS": "msyrun figure fleet-f",
        "COMP_CWORD": "2",
    }
    offered = subprocess.check_output(
        [sys.executable, "-m", "msyrun"], env=os.environ | asked, text=True
    )
    assert offered.split() == ["plain,fleet-fig1", "plain,fleet-fig2"]


@pytest.mark.slow
def test_progress_shows_on_a_terminal_only():
    command = [sys.executable, "-m", "msyrun", "sweep", ROOT / "configs/twopatch.yaml", "--no-plot"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    termios, pty = pytest.importorskip("termios"), pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    os.set_blocking(screen, False)
    shown = b""
    with suppress(BlockingIOError):
        shown = os.read(screen, 10_000)
    assert b"/594" in shown


@pytest.mark.slow
def test_a_figure_has_the_same_bytes_every_time(cli):
    for folder in "ab":
        cli("figure", "fig1", "--format", "png,pdf,svg", "--out", folder)
    assert {path.name for path in Path("a").iterdir()} == {
        f"fig1.{e}" for e in ("png", "pdf", "svg", "csv")
    }
    for path in Path("a").iterdir():
        assert path.read_bytes() == Path("b", path.name).read_bytes()


def test_set_and_vary_work_on_figures(cli):
    changes = ["--set", "K_ratio=3", "--vary", "m=2,5", "--set", "trials=3", "--vary", "units=2,8"]
    cli("figure", "figA1", "scale-fig5", "--format", "png", *changes)
    assert {row["m"] for row in read_rows("figures/figA1.csv")} == {"2", "5"}
    assert {row["units"] for row in read_rows("figures/scale-fig5.csv")} == {"2", "8"}


def test_a_further_axis_of_the_adults_figure_gets_its_own_curves(cli):
    def gains(*changes):
        fixed = "--set", "trials=2", "--vary", "units=1,8", "--format", "png"
        cli("figure", "scale-adults", *fixed, *changes)
        return [row for row in read_rows("figures/scale-adults.csv") if row["mean"]]

    both = gains("--vary", "cost=1000,6000")
    for cost in "1000", "6000":
        alone = [row["mean"] for row in gains("--set", f"cost={cost}")]
        assert [row["mean"] for row in both if row["cost"] == cost] == alone


def test_every_figure_is_listed_and_committed(cli):
    assert [line.split()[0] for line in cli("figure", "--list").stdout.splitlines()] == list(
        FIGURES
    )
    assert {path.stem for path in ROOT.glob("figures/*.png")} == set(FIGURES)


def test_the_committed_schema_is_current(cli):
    assert json.loads(cli("schema").stdout)["allOf"] == json.loads(SCHEMA)["allOf"], "run make docs"
    for model in "schaefer", "patches", "fleet", "coast":
        fresh, stored = (
            json.loads(text)["$defs"][model] for text in (cli("schema").stdout, SCHEMA)
        )
        assert fresh == stored, "run make docs"


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_shipped_configs_fit_the_schema_and_name_it(path):
    text = path.read_text(encoding="utf-8")
    assert text.startswith("# yaml-language-server: $schema=msyrun.schema.json\n")
    jsonschema.Draft202012Validator(json.loads(SCHEMA)).validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "wrong",
    [
        {"parameters": {"K_raito": 2}},
        {"parameters": {"m": -1}},
        {"sweep": {"alpha": [2]}},
        {"cases": [{"units": 1}]},
    ],
)
def test_the_schema_catches_mistakes(wrong):
    assert not jsonschema.Draft202012Validator(json.loads(SCHEMA)).is_valid(
        {"model": "patches"} | wrong
    )
