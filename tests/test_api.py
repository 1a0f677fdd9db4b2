"""The Python API, and the examples of its page."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import smelterplan as sp
from smelterplan.runs.audit import audit_run
from tests.support.studies import ACID_PRICE, MARGIN, case_of

PAGE = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_pages_examples_run(solver_here, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, flags=re.DOTALL):
        exec(example, names)
    assert "8 looks like a percentage" in capsys.readouterr().out
    assert 0 < names["low"] <= names["high"]
    assert names["kept"]["prices"].treatment_usd_t.eq(0).all()
    assert audit_run(tmp_path / "runs" / "before").findings == ()


def test_the_page_lists_exactly_the_api():
    assert sorted(re.findall(r"^\| `(\w+)", PAGE, flags=re.MULTILINE)) == sp.__all__ == dir(sp)
    assert all(getattr(sp, name).__doc__ for name in sp.__all__)


def test_importing_the_package_imports_nothing_heavy():
    script = "import sys, smelterplan.cli.study; print({'pandas', 'prefect', 'smelterplan.api'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_finished_run_is_read_again_and_never_overwritten(solver_here, tmp_path):
    case = case_of(scenarios=[{"scenario": "open", "step": 1, "action": "keep", "rows": "Smelter"}])
    asked = {"scenarios": ["Open"], "out": tmp_path / "run", "acid_price": ACID_PRICE}
    plan = sp.plan(case, **asked)
    assert (plan.summary["value_added_usd"], plan.summary["scenarios"]) == (pytest.approx(1e5 * MARGIN), ["open"])
    shipments = plan["shipments"]
    shipments["dry_t"] = 0.0
    assert plan["shipments"].dry_t.tolist() == pytest.approx([100_000])
    manifest = (plan.path / "manifest.json").read_bytes()
    assert sp.plan(case, **asked).summary == plan.summary
    with pytest.raises(sp.SmelterplanError, match="never overwritten"):
        sp.plan(case, **asked, gap=0.02)
    assert (plan.path / "manifest.json").read_bytes() == manifest
    with pytest.raises(KeyError, match="did you mean 'investments'"):
        plan["investment"]
    (plan.path / "plan" / "money.parquet").write_bytes(b"")
    with pytest.raises(sp.SmelterplanError, match=r"money\.parquet has changed"):
        sp.open_plan(plan.path)


def test_an_infeasible_case_raises_with_its_causes(solver_here):
    case = case_of(concentrate_forecast=[{"min_smelted_t": 100_000}], emission_limits=[{"max_t": 100}])
    with pytest.raises(sp.InfeasibleError) as raised:
        sp.plan(case, acid_price=ACID_PRICE)
    assert "2030" in raised.value.causes[0]


def test_bad_changes_and_options_are_refused():
    case = case_of()
    with pytest.raises(sp.InputError) as raised:
        sp.change(case, price=case["prices"], furnaces=[], last_year=2030.5, discount_rate="0.1")
    assert [fault.file for fault in raised.value.faults] == ["price", "furnaces", "last_year", "discount_rate"]
    assert "did you mean 'prices'" in str(raised.value)
    with pytest.raises(sp.SmelterplanError, match="gap must be"):
        sp.plan(case, gap=5)
    with pytest.raises(TypeError, match=r"smelterplan\.load"):
        sp.plan("chile")
