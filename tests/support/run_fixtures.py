"""A Prefect server and one whole run, made once and shared by the tests of commands."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from smelterplan.cli import main
from smelterplan.pipeline.server.connection import NO_TELEMETRY, read_line
from smelterplan.runs.folder import Run, open_run
from smelterplan.system.children import start_child, stop_child
from tests.support.processes import Command
from tests.support.runs import write_short_case


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    """The address of a Prefect server on loopback, for PREFECT_API_URL."""
    home = tmp_path_factory.mktemp("prefect")
    env = {**NO_TELEMETRY, "PREFECT_HOME": str(home)}
    child = start_child("smelterplan.pipeline.server.server_process", "embedded", "0", log=home / "server.log", env=env)
    try:
        url = read_line(child, f"see {home / 'server.log'}")
        read_line(child, f"see {home / 'server.log'}")
        yield url
    finally:
        stop_child(child)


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
def cli(prefect_url, monkeypatch, capsys):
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
