import pytest
from click.testing import CliRunner

from msyrun.cli.main import cli as commands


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
