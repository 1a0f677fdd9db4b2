import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from smelterplan.cli import main
from smelterplan.runs.folder import Run, open_run
from tests.ops.cases import write_short_case
from tests.ops.harness import Command, prefect_url  # noqa: F401


@pytest.fixture(scope="session")
def short_path(tmp_path_factory):
    return write_short_case(tmp_path_factory.mktemp("cases") / "short")


@dataclass
class Unbroken:
    workspace: Path
    run: Run
    command: Command


@pytest.fixture(scope="session")
def unbroken(short_path, tmp_path_factory):
    """One whole run of the command, with no set-up. Tests copy what they would change."""
    workspace = tmp_path_factory.mktemp("unbroken")
    with Command("plan", short_path, workspace=workspace) as command:
        assert command.finish() == 0, command.output
    (path,) = (workspace / "runs").glob("[!.]*")
    return Unbroken(workspace, open_run(path), command)


@pytest.fixture
def run_copy(unbroken, tmp_path):
    return shutil.copytree(unbroken.run.path, tmp_path / "copy")


@pytest.fixture
def workspace(unbroken, tmp_path, monkeypatch):
    """A workspace that holds the unbroken run, moved from where it was made."""
    path = shutil.copytree(unbroken.workspace, tmp_path / "workspace", ignore=shutil.ignore_patterns("prefect", "logs"))
    monkeypatch.setenv("SMELTERPLAN_HOME", str(path))
    return path


@pytest.fixture
def cli(prefect_url, monkeypatch, capsys):  # noqa: F811
    """Run a command in this process, on the shared server. Gives its exit code and all that it printed."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as usage:
            code = usage.code
        printed = capsys.readouterr()
        return code, printed.err + printed.out

    return run
