"""`smelterplan check`."""

import re
import shutil
import subprocess
import sys

import pytest

from smelterplan.cli import main


def test_it_prints_the_estimates_in_readable_units_and_the_grades(small_path, capsys):
    assert main(["check", str(small_path)]) == 0
    told = capsys.readouterr().out
    assert re.search(r"gamma \(US\$/t per million t\) +17\.601 ", told)
    assert re.search(r"Centre +19\.049 ", told)
    assert "Fitted to 12 years, 1986 to 1997" in told
    assert len(re.findall(r"(?:state|private) +\d\d\.\d\d +\d\d\.\d\d ", told)) == 6
    assert told.endswith("is valid.\n")


def test_it_says_that_the_default_case_s_contracts_are_synthetic(capsys):
    assert main(["check"]) == 0
    assert "Synthetic acid contracts" in capsys.readouterr().out


def test_a_short_history_is_a_warning_and_then_a_fault(small_path, tmp_path, capsys):
    path = shutil.copytree(small_path, tmp_path / "case") / "acid_price_history.csv"
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:-1]))
    assert main(["check", str(path.parent)]) == 0
    assert "there is no row for 1997" in capsys.readouterr().out
    path.write_text("".join(lines[:4]))
    assert main(["check", str(path.parent)]) == 2
    assert "needs 4 years" in capsys.readouterr().err


@pytest.mark.slow
def test_a_fresh_process_refuses_a_bad_cell_and_prints_no_result(small_path, tmp_path):
    path = shutil.copytree(small_path, tmp_path / "case") / "furnaces.csv"
    path.write_text(path.read_text().replace("850000", "-850000"))
    ended = subprocess.run([sys.executable, "-m", "smelterplan", "check", path.parent], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "furnaces.csv, row 2, column capacity_t: -850000 is out of range" in ended.stderr
