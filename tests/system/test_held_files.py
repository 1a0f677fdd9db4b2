"""Files that Excel or a scanner holds. On Windows they are really held; elsewhere its refusal is imitated."""

import errno
import os
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from smelterplan.cli import main
from smelterplan.pipeline.refresh import inbox
from smelterplan.system import files


@pytest.fixture
def holding(monkeypatch):
    held, replace = set(), Path.replace

    def as_windows_does(source, target):
        if {source, target} & held:
            raise PermissionError(errno.EACCES, "Acceso denegado", str(source))
        return replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", as_windows_does)

    @contextmanager
    def hold(path):
        held.add(path)
        with path.open("r+b"):
            yield
        held.remove(path)

    return hold


def test_a_scanner_is_waited_for(holding, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 600)
    (path := tmp_path / "summary.json").write_text("old")
    with holding(path):
        (writer := threading.Thread(target=files.write_whole, args=(path, b"new"))).start()
        writer.join(0.3)
        assert path.read_text() == "old"
    writer.join()
    assert path.read_text() == "new"


def test_a_report_open_in_excel_is_named_and_its_page_stays_with_it(holding, run_copy, monkeypatch, capsys):
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 0)
    before = files.hash_files(run_copy, run_copy)
    with holding(run_copy / "plan.xlsx"):
        assert main(["report", str(run_copy), "--lang", "es"]) == 1
    assert "plan.xlsx está abierto en Excel" in capsys.readouterr().err
    assert files.hash_files(run_copy, run_copy) == before and not list(run_copy.glob(".*.partial"))


def test_a_memo_open_in_word_is_named_and_costs_nothing_else(holding, run_copy, monkeypatch, capsys):
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 0)
    (run_copy / "~$memo.docx").write_text("Word's note of who has the file open")
    with holding(run_copy / "memo.docx"):
        assert main(["report", str(run_copy), "--lang", "es"]) == 1
    assert "memo.docx está abierto" in capsys.readouterr().err
    assert "Descargar la minuta" in (run_copy / "report.html").read_text(encoding="utf-8")
    assert main(["audit", str(run_copy)]) == 0


@pytest.mark.slow
def test_a_study_gives_its_answer_though_its_workbook_is_open(holding, cli, short_path, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 0.5)
    (tmp_path / "points").mkdir()
    (tmp_path / "study.xlsx").touch()
    with holding(tmp_path / "study.xlsx"):
        code, printed = cli("study", "flows", short_path, "--objective", "market", "--out", tmp_path)
    assert (code, "study.xlsx is open in Excel" in printed, "Acid by lane" in printed) == (1, True, True), printed


@pytest.mark.skipif(sys.platform not in ("linux", "win32"), reason="the system cannot tell who has a file open")
def test_one_inbox_file_open_in_excel_does_not_hold_back_the_others(holding, tmp_path):
    for name in ("prices.xlsx", "~$prices.xlsx", "acid_forecast.csv"):
        (tmp_path / name).write_text("year")
    with holding(tmp_path / "prices.xlsx"):
        assert inbox.wait_until_whole(tmp_path, settle=0, patience=1) == [tmp_path / "acid_forecast.csv"]


def test_a_new_case_is_not_made_in_a_folder_for_its_owner_alone(tmp_path, small_path, monkeypatch):
    """On Windows such a folder's rights pass to all that is moved out of it."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), mkdir(path, mode)))
    assert main(["init", str(tmp_path / "caso"), "--from", str(small_path)]) == 0
    assert set(modes) == {0o777} and [path.name for path in tmp_path.iterdir()] == ["caso"]
