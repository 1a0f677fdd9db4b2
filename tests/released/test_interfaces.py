"""What every release promised still holds: its commands and flags, the documented imports, and errors as strings."""

import json
import pickle
from importlib import import_module
from pathlib import Path

import pytest

import smelterplan as sp
from tests.released.make_interface import command_line
from tests.support.studies import ACID_PRICE, case_of

COMMAND_LINES = sorted(Path(__file__).parent.glob("*/command_line.json"))


@pytest.mark.parametrize("recorded", COMMAND_LINES, ids=lambda path: path.parent.name)
def test_every_command_and_flag_is_there_with_its_default(recorded):
    now = command_line()
    for name, then in json.loads(recorded.read_text()).items():
        assert set(then.pop("choices")) <= set(now[name].pop("choices")), name
        assert now[name] == then, name


@pytest.mark.parametrize(
    "name",
    [
        "smelterplan.audit.plan.audit_plan",
        "smelterplan.runs.folder.open_run",
        "smelterplan.market.spatial.spatial_equilibrium",
    ],
)
def test_a_documented_import_works(name):
    module, _, function = name.rpartition(".")
    assert callable(getattr(import_module(module), function))


def assert_is_english_string(value, english):
    assert isinstance(value, str)
    assert value == english and hash(value) == hash(english) and f"{value}" == english
    assert pickle.loads(pickle.dumps(value)) == english
    assert json.dumps(value) == json.dumps(english)


def test_a_faults_parts_are_english_strings_in_any_language(monkeypatch):
    monkeypatch.setenv("SMELTERPLAN_LANG", "es")
    case = case_of()
    with pytest.raises(sp.InputError) as raised:
        sp.change(case, prices=case["prices"].drop(columns="copper_usd_t"))
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        fault = next(fault for fault in error.faults if fault.column == "copper_usd_t" and fault.row is None)
        assert_is_english_string(fault.file, "prices")
        assert_is_english_string(fault.problem, "the column is missing")
        assert_is_english_string(fault.fix, "add it")


def test_the_causes_of_no_plan_are_english_strings_in_any_language(solver_here, monkeypatch, tmp_path):
    monkeypatch.setenv("SMELTERPLAN_LANG", "es")
    case = case_of(concentrate_forecast=[{"min_smelted_t": 100_000}], emission_limits=[{"max_t": 100}])
    with pytest.raises(sp.InfeasibleError) as raised:
        sp.plan(case, acid_price=ACID_PRICE, out=tmp_path / "run")
    stored = json.loads((tmp_path / "run" / "summary.json").read_bytes())["causes"]
    assert "lower min_smelted_t" in stored[0]
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        for cause, english in zip(error.causes, stored, strict=True):
            assert_is_english_string(cause, english)
