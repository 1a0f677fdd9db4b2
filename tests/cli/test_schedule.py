"""`smelterplan schedule`, against stand-ins for the schedulers' programs. No real scheduler is reached."""

import re
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from smelterplan.cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

AWKWARD = 'Planificación 100% & "más" de O\'Higgins $HOME <a> #1;'
STAND_INS = {
    "crontab": """
        if [ "$1" != -l ]; then /bin/cat > "$HOME/crontab"
        elif [ -e "$HOME/crontab" ]; then /bin/cat "$HOME/crontab"
        else echo "no crontab for you" >&2; exit 1; fi""",
    "systemctl": 'echo "$*" >> "$HOME/calls"',
    "schtasks": """
        case $1 in
            /Create) /bin/cp "$5" "$HOME/$3.xml";;
            /Query) [ -e "$HOME/$3.xml" ];;
            /Delete) /bin/rm "$HOME/$3.xml";;
        esac""",
}


class Computer:
    """A home folder, and a PATH that holds nothing but stand-ins."""

    def __init__(self, folder):
        self.home, self.bin, self.workspace = folder / "home", folder / "bin", folder / AWKWARD
        for path in (self.home, self.bin, self.workspace):
            path.mkdir()
        self.python = self.script(self.workspace / "python.exe", 'printf "%s\\n" "$@"')
        self.arguments = ["-P", "-m", "smelterplan", "serve", "--once", "--log", "--workspace", str(self.workspace)]

    def script(self, path, body):
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)
        return path

    def has(self, program, body=None):
        self.script(self.bin / program, body or STAND_INS[program])

    def schedule(self, *words, workspace=None):
        return main(["schedule", *words, "--workspace", str(workspace or self.workspace)])


@pytest.fixture
def computer(tmp_path, monkeypatch):
    made = Computer(tmp_path)
    monkeypatch.setenv("HOME", str(made.home))
    monkeypatch.setenv("PATH", str(made.bin))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setattr(sys, "executable", str(made.python))
    return made


def printed_by(*command):
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout.splitlines()


def test_cron_gets_one_line_that_a_shell_reads_rightly_and_keeps_the_others(computer, tmp_path):
    computer.has("crontab")
    table = computer.home / "crontab"
    assert computer.schedule(workspace=tmp_path) == 0
    others = b"MAILTO=a\n# a\xf1o\n0 1 * * * backup 50\\%\n" + table.read_bytes()
    table.write_bytes(others)
    assert computer.schedule() == computer.schedule() == 0
    (line,) = table.read_bytes().removeprefix(others).decode().splitlines()
    command = line.removeprefix("*/5 * * * * ")
    assert not re.search(r"(?<!\\)%", command)
    assert printed_by("/bin/sh", "-c", command.replace("\\%", "%")) == computer.arguments
    assert computer.schedule("--remove") == 0 and table.read_bytes() == others


def test_a_crontab_that_cannot_be_read_is_not_overwritten(computer, capsys):
    computer.has("crontab", '[ "$1" = -l ] && { echo "Permission denied" >&2; exit 1; }; : > "$HOME/crontab"')
    assert computer.schedule() == 1
    assert "Permission denied" in capsys.readouterr().err and not (computer.home / "crontab").exists()


def test_systemd_gets_a_timer_that_catches_up_and_loses_only_that(computer):
    computer.has("systemctl")
    units = computer.home / ".config" / "systemd" / "user"
    assert computer.schedule() == 0
    service, timer = sorted(units.iterdir())
    assert "Persistent=true" in timer.read_text()
    assert f"--user enable --now {timer.name}" in (computer.home / "calls").read_text()
    line = re.search("ExecStart=(.*)", service.read_text(encoding="utf-8"))[1]
    assert not re.search("[%$]", line.replace("%%", "").replace("$$", ""))
    assert printed_by(*shlex.split(line.replace("%%", "%").replace("$$", "$"))) == computer.arguments
    (units / "mine.timer").write_text("")
    assert computer.schedule("--remove") == 0 and list(units.iterdir()) == [units / "mine.timer"]
    assert f"--user disable --now {timer.name}" in (computer.home / "calls").read_text()


@pytest.mark.skipif(not (ANALYZE := shutil.which("systemd-analyze")), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_the_units(computer):
    computer.has("systemctl")
    assert computer.schedule() == 0
    units = sorted(computer.home.glob(".config/systemd/user/*"))
    result = subprocess.run([ANALYZE, "verify", "--man=no", *units], capture_output=True, text=True)
    assert result.returncode == 0 and "smelterplan" not in result.stderr, result.stderr


def test_a_systemd_that_refuses_leaves_no_unit_and_cron_is_the_default(computer):
    computer.has("systemctl", "echo 'Failed to connect to bus' >&2; exit 1")
    computer.has("crontab")
    assert computer.schedule("--with", "systemd") == 1 and not list(computer.home.rglob("smelterplan*"))
    assert computer.schedule() == 0 and (computer.home / "crontab").exists()


def test_windows_gets_a_task_with_no_window_and_no_administrator(computer):
    computer.has("schtasks")
    assert computer.schedule() == 0
    (file,) = computer.home.glob("smelterplan-*.xml")
    task = {node.tag.partition("}")[2]: node.text for node in ElementTree.parse(file).iter()}
    assert task["Command"] == f'"{computer.workspace / "pythonw.exe"}"'
    assert shlex.split(task["Arguments"]) == computer.arguments
    assert (task["RunLevel"], task["StartWhenAvailable"], task["Interval"]) == ("LeastPrivilege", "true", "PT5M")
    assert computer.schedule("--remove") == computer.schedule("--remove") == 0 and not file.exists()


@pytest.mark.parametrize(("scheduler", "name"), [("windows", "a%home%b"), ("cron", "a\\%b"), ("systemd", "a\nb")])
def test_a_path_that_a_scheduler_would_misread_is_refused(computer, tmp_path, capsys, scheduler, name):
    (tmp_path / name).mkdir()
    assert computer.schedule("--with", scheduler, workspace=tmp_path / name) == 2
    assert "cannot take" in capsys.readouterr().err and not any(computer.home.iterdir())


@pytest.mark.parametrize("scheduler", ["windows", "systemd", "cron"])
def test_a_dry_run_prints_the_entry_and_needs_no_scheduler(computer, capsys, scheduler):
    assert computer.schedule("--with", scheduler, "--dry-run") == 0
    assert "Planificación" in capsys.readouterr().out and not any(computer.home.iterdir())
    assert computer.schedule("--with", scheduler) == computer.schedule() == 2
