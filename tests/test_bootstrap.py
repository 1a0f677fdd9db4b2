"""bootstrap.py's choices. Nothing is installed: a stand-in answers for the Pythons and for pip."""

import ast
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import bootstrap
from tests.conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


class Machine:
    """`good` are the Pythons that will do. A `.venv` is as good as the Python that made it."""

    def __init__(self, venv, good):
        self.venv, self.good, self.installs = venv, good, []
        self.installs_work = lambda command: True

    def succeeds(self, command, quietly=False):
        if command[0] != bootstrap.PYTHON:
            if "venv" in command:
                self.leave("good")
            return any(name in " ".join(command[:2]) for name in self.good)
        state = (self.venv / "state").read_text() if (self.venv / "state").exists() else None
        if "-c" in command:
            return state in ("good", "looks good")
        self.installs.append(command)
        return state == "good" and self.installs_work(command)

    def leave(self, state):
        self.venv.mkdir(exist_ok=True)
        (self.venv / "state").write_text(state)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    made = Machine(tmp_path / ".venv", ["3.12"])
    monkeypatch.setattr(bootstrap, "VENV", made.venv)
    monkeypatch.setattr(bootstrap, "succeeds", made.succeeds)
    monkeypatch.setattr(sys, "executable", "too-old")
    return made


@pytest.mark.parametrize("left", [None, "of a Python that is gone", "looks good"])
def test_another_python_is_found_and_a_bad_venv_is_made_anew(machine, left):
    if left:
        machine.leave(left)
    bootstrap.install("")
    count = len(machine.installs)
    bootstrap.install("")
    assert (machine.venv / "state").read_text() == "good" and len(machine.installs) == count


def test_with_no_python_that_will_do_one_line_says_which(machine):
    machine.good = []
    with pytest.raises(SystemExit, match=r"^[^\n]*install Python 3\.13[^\n]*$"):
        bootstrap.install("")


def test_where_the_pinned_libraries_do_not_install_it_goes_without_ipopt(machine, capsys):
    machine.installs_work = lambda command: "--constraint" not in command
    bootstrap.install("")
    assert "--override" in machine.installs[-1] and "without Ipopt" in capsys.readouterr().err


def test_a_network_failure_does_not_cost_a_venv_that_has_served(machine):
    bootstrap.install("")
    machine.installs_work = lambda _: False
    with pytest.raises(SystemExit, match="install failed"):
        bootstrap.install("[dev]")
    assert (machine.venv / "installed").exists()


def test_it_reads_on_an_old_python_and_allows_the_versions_that_the_project_does():
    assert ast.parse((ROOT / "bootstrap.py").read_text(), feature_version=(3, 7))
    assert set(SpecifierSet(PROJECT["requires-python"]).filter(f"3.{n}" for n in range(7, 20))) == {*bootstrap.VERSIONS}


@pytest.mark.parametrize(
    ("python", "system", "kind", "wanted"),
    [
        ("3.13", "win32", "AMD64", True), ("3.11", "linux", "aarch64", True), ("3.12", "darwin", "arm64", True),
        ("3.14", "win32", "AMD64", False), ("3.13", "win32", "ARM64", False), ("3.13", "darwin", "x86_64", False),
    ],
)  # fmt: skip
def test_ipopt_is_asked_for_only_where_it_has_a_wheel(python, system, kind, wanted):
    (ipopt,) = (Requirement(line) for line in PROJECT["dependencies"] if "ipopt" in line)
    assert ipopt.marker.evaluate({"python_version": python, "sys_platform": system, "platform_machine": kind}) == wanted


def test_git_keeps_the_line_endings_that_each_script_needs():
    assert b"\r" not in (ROOT / ".ci" / "run").read_bytes() and b"\r\n" in (ROOT / "plan.cmd").read_bytes()
    assert "* text=auto eol=lf" in (ROOT / ".gitattributes").read_text()
