"""`smelterplan check`."""

import re
import shutil
import subprocess
import sys
from concurrent.futures import Future

import pytest

from smelterplan.cli import aside, main
from smelterplan.cli.aside import hopefully
from smelterplan.errors import InputError
from smelterplan.internals.great_expectations import unmet
from smelterplan.system.children import start_child
from tests.builder import tiny_case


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


def test_a_fresh_process_waits_for_great_expectations_before_it_answers(small_path, tmp_path):
    path = shutil.copytree(small_path, tmp_path / "case") / "furnaces.csv"
    path.write_text(path.read_text().replace("850000", "-850000"))
    ended = subprocess.run([sys.executable, "-m", "smelterplan", "check", path.parent], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "furnaces.csv, row 2, column capacity_t: -850000 is out of range" in ended.stderr


def late(*question):
    answer = Future()
    answer.set_result(unmet(*question))
    return answer


@pytest.mark.parametrize("ready", [False, True])
def test_late_answers_change_nothing(ready):
    def checked(**changes):
        return hopefully(lambda: tiny_case(**changes), late, lambda: ready)

    assert checked().fingerprint == tiny_case().fingerprint
    for furnace, fault in (
        ({"copper_recovery": 98}, "98 looks like a percentage"),
        ({"technology": "flush"}, "unknown technology"),
        ({"technology": "flush", "cost_usd_t": None}, "(?s)2 faults.*the cell is empty.*unknown technology"),
    ):
        with pytest.raises(InputError, match=fault):
            checked(furnaces=[furnace])
        with pytest.raises(InputError, match=fault):
            tiny_case(furnaces=[furnace])


def test_it_validates_by_itself_if_the_second_process_dies(monkeypatch):
    monkeypatch.setattr(aside, "_worthwhile", lambda: True)
    monkeypatch.setattr(aside, "start_child", lambda _, log: start_child("no_such_module", log=log))
    with pytest.raises(InputError, match="98 looks like a percentage"):
        aside.validating_aside(lambda: tiny_case(furnaces=[{"copper_recovery": 98}]))
