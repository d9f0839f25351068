"""The manual's examples are run as they stand."""

import re
import runpy
import shlex
import shutil

import pytest
import yaml
from helpers import ROOT, write

import msyrun
from msyrun.experiments.registry import EXPERIMENTS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WORKED = ["tutorial", "python", "stocks", "several-stocks", "maps", "fleets", "rebuilding"]
WORKED += ["architecture"]
BLOCK = re.compile(r"(?:^`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in WORKED)])
@pytest.mark.slow
def test_examples_run_and_print_what_the_page_says(page, cli, capsys):
    shutil.copytree(ROOT / "configs", "configs")
    printed = None
    for file, language, code in BLOCK.findall(text_of(page)):
        if file:
            write(file, code)
        elif language == "python":
            exec(code, {})
            printed = capsys.readouterr().out
        elif language == "text":
            assert printed == code
        elif language == "sh":
            for program, *arguments in (shlex.split(c, comments=True) for c in code.splitlines()):
                if program == "make":
                    assert f"\n{arguments[0]}:" in text_of("Makefile")
                elif program == "msyrun":
                    # test_replication.py runs verify in full.
                    printed = cli(*arguments, *["--dry-run"] * (arguments == ["verify"])).stdout
    assert printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_parts_are_current(page):
    regenerated = runpy.run_path(ROOT / "docs/generate.py")["regenerated"]
    assert regenerated(text_of(page)) == text_of(page), "run make docs"


def test_the_example_config_runs():
    [(_, _, code)] = BLOCK.findall(text_of("docs/configs.md"))
    assert list(msyrun.run(yaml.safe_load(code))["status"]) == ["ok"] * 200


@pytest.mark.parametrize("model", EXPERIMENTS)
def test_every_parameter_is_documented(model):
    page = text_of("docs/configs.md")
    names = EXPERIMENTS[model].parameters.model_fields
    assert [name for name in names if not re.search(f"^\\| `{name}`", page, re.M)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("model", EXPERIMENTS)
def test_every_column_is_documented(model):
    page = text_of("docs/outputs.md")
    names = [column.name for table in EXPERIMENTS[model].tables.values() for column in table]
    assert [name for name in names if not re.search(f"^\\| `{name}(_NAME)?`", page, re.M)] == []
