"""What commit 8c035d7 offered still works. That commit wrote the files in `8c035d7/`: never renew them.

In `files.tar.xz`, all synthetic: the case `short`, its run `both` in both views, and its studies `margins` and `hedge`.
Its warehouse's format is in `run-1-warehouse-3.tar.xz`, and its prefect.yaml is that of 64616c3.
"""

import inspect
import json
from pathlib import Path

import pytest

import smelterplan as sp
from smelterplan.cli import main
from smelterplan.runs.audit import audit_run
from smelterplan.studies import jobs, points

RELEASE = Path(__file__).parent / "8c035d7"


def test_the_python_api_takes_the_same_calls():
    solving = {"scenarios": (), "out": None, "gap": 0.01, "time_limit": 900, "acid_price": None}
    studying = {"objective": None, "tighten_to": None, "workers": None, "lang": "en"}
    for function, arguments, defaults in (
        (sp.plan, ["case"], solving | {"independent": False, "objective": "market"}),
        (sp.study, ["case", "name"], solving | studying),
        (sp.change, ["case"], {}),
        (sp.open_study, ["path"], {}),
    ):
        call = inspect.signature(function).bind(*arguments)
        call.apply_defaults()
        assert ({name: name for name in arguments} | defaults).items() <= call.arguments.items()


def test_a_run_in_both_views_is_opened_audited_and_reported(files):
    plan = sp.open_plan(files / "both")
    assert plan.case.fingerprint == sp.load(files / "short").fingerprint
    assert plan.national.summary["national_value_usd"] >= plan.summary["national_value_usd"]
    assert audit_run(plan.path).findings == ()
    assert main(["report", str(plan.path)]) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("margins", {"objective": "national", "confirm": 0}),
        ("hedge", {"futures": {"base": 0.5, "slump": 0.5}, "learn_in": 1999}),
    ],
)
def test_a_study_is_answered_again_from_what_it_stored(files, solver_here, monkeypatch, name, flags):
    def stored():
        return sorted(path for kind in ("points", "checkpoints") for path in (files / name / kind).glob("[!.]*"))

    before, found = stored(), sp.open_study(files / name)["findings"]
    made_by = json.loads((files / "both" / "manifest.json").read_text())["versions"]
    for module in (points, jobs):
        monkeypatch.setattr(module, "versions", lambda: made_by)
    again = sp.study(sp.load(files / "short"), name, out=files / name, workers=1, **flags)["findings"]
    assert again.value_usd.tolist() == pytest.approx(found.value_usd.tolist(), nan_ok=True)
    assert stored() == before
