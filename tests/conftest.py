from collections import defaultdict

import pytest
from click.testing import CliRunner
from hypothesis import settings

from msyrun.cli.main import cli as commands

QUICK_SEEDS, QUICK_EXAMPLES = 2, 5


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="no slow tests, and few seeds")


def pytest_configure(config):
    examples = QUICK_EXAMPLES if config.getoption("--quick") else 25
    seeded = {"derandomize": True, "database": None, "deadline": None}
    settings.register_profile("seeded", max_examples=examples, **seeded)
    settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    seeds, kept = defaultdict(list), []
    for item in items:
        seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
        if seed not in (own := seeds[item.path, item.originalname]):
            own.append(seed)
        if own.index(seed) < QUICK_SEEDS and not item.get_closest_marker("slow"):
            kept.append(item)
    items[:] = kept


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder, with an empty cache."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("MSYRUN_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def cli():
    def invoke(*arguments, status=0):
        result = CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture
def refused(cli, tmp_path):
    """Runs a command that must be refused, and returns its message."""

    def invoke(*arguments):
        before = set(tmp_path.rglob("*"))
        result = cli(*arguments, status=2)
        assert set(tmp_path.rglob("*")) == before
        assert not result.stdout
        message = result.stderr[result.stderr.index("Error: ") :]
        assert len(message.splitlines()) <= 2
        return message

    return invoke
