"""Output in any code page, `--open`, and `doctor`."""

import os
import subprocess
import sys
import webbrowser

import duckdb
import pytest

from smelterplan.cli import main
from smelterplan.solve import ipopt
from smelterplan.warehouse.connection import FILE_NAME


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "-5 t de SO2 al año"),
        ("cp437", "-5 t de SO2 al año"),
        ("ascii", "-5 t de SO2 al ano"),
        ("utf-8", None),
    ],
)
def test_a_minus_survives_any_code_page(encoding, expected):
    text = "−5 t de SO₂ al año"
    script = f"from smelterplan.cli.streams import prepare_streams; prepare_streams(); print({text!a})"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding}
    )
    assert done.stdout.decode(encoding).strip() == (expected or text)


def test_a_piped_diff_in_windows_code_page(unbroken):
    command = [sys.executable, "-m", "smelterplan", "diff", unbroken.run.path, unbroken.run.path / "national"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, b"?" in done.stdout) == (0, False), done.stderr


def test_open_shows_the_report_or_says_where_it_is(cli, short_path, run_copy, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    code, printed = cli("plan", short_path, "--out", run_copy, "--open")
    assert (code, opened, "No browser" in printed) == (0, [(run_copy / "report.html").as_uri()], True)


def test_doctor_makes_nothing_and_shows_no_password(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HTTPS_PROXY", "http://ana:secreto@127.0.0.1:1")
    monkeypatch.setenv("PREFECT_API_URL", "http://ana:secreto@127.0.0.1:1/api")
    monkeypatch.setattr(ipopt, "has_ipopt", lambda: False)
    assert main(["doctor", "--workspace", str(tmp_path / "new")]) == 0
    printed = capsys.readouterr().out
    assert all(part in printed for part in ("highspy 1.", "HiGHS solves", "Ipopt is not", "A proxy", "Nothing stops"))
    assert "secreto" not in printed and not list(tmp_path.iterdir())


def test_doctor_says_what_to_do_about_a_workspace(workspace, capsys):
    (next(workspace.glob("runs/[!.]*")) / "UNFINISHED").touch()
    with duckdb.connect(workspace / FILE_NAME) as warehouse:
        warehouse.execute("INSERT INTO migrations VALUES (99)")
    assert main(["doctor", "--lang", "es"]) == 1
    printed = capsys.readouterr().out
    assert all(part in printed for part in ("formato 99", "Corridas sin terminar: 1", "Fallas por corregir: 1"))
