"""The national plan beside the equilibrium: whatever becomes of it, the user gets the equilibrium."""

import json
from dataclasses import replace

import pytest

import smelterplan as sp
from smelterplan.api import plans
from smelterplan.cli import main
from smelterplan.errors import SolveError
from smelterplan.language.text import show
from smelterplan.pipeline import stages
from smelterplan.pipeline.inputs import Inputs
from smelterplan.records import Options
from smelterplan.report.diff import diff_runs
from smelterplan.report.digest import digest
from smelterplan.report.value_changes import value_totals
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from tests.support.flipping import flipping_case
from tests.support.runs import write_run
from tests.support.studies import MARGIN, SolverHere, case_of

pytestmark = pytest.mark.usefixtures("solver_here")

CLOSES = {"smelters": [{"fixed_cost_usd": 1e5 * MARGIN + 1e6}]}
"""At US$30/t. The country gains 3.0 million by keeping it."""


def printed(plan, lang="en"):
    return " ".join(show(line, lang) for line in digest(open_run(plan.path)).paragraphs)


def test_the_countrys_plan_is_a_run_inside_the_equilibriums(tmp_path):
    plan = sp.plan(case_of(**CLOSES), acid_price=30, objective="both", out=tmp_path / "both")
    alone = sp.plan(case_of(**CLOSES), acid_price=30)
    assert (plan.summary, alone.national) == (alone.summary, None)
    best = plan.national.summary
    assert (plan.summary["objective"], best["objective"], best["status"]) == ("market", "national", "national")
    assert plan.national.path == plan.path / "national"
    assert plan.national["acid_worth"].set_index("node").worth_usd_t.to_dict() == {"Buyer": 90, "Smelter": 80}
    assert "best plan is worth US$3.0 million more (at most US$3.0 million): it keeps Smelter open." in printed(plan)
    assert "mantiene Smelter" in printed(plan, "es")
    assert audit_run(plan.path).findings == ()
    changed = " ".join(
        show(line, "en") for line in diff_runs(open_run(plan.path), open_run(plan.national.path)).paragraphs
    )
    assert "--objective" in changed and "The national value changes by +US$3.0 million" in changed
    national = open_run(plan.national.path)
    assert [show(row[0], "en") for row in value_totals(national, national).rows] == [
        "Value added",
        "NPV",
        "National value",
    ]
    assert main(["export", str(plan.national.path), "--out", str(tmp_path / "model.lp")]) == 0
    assert "acid_balance(Buyer,2030)" in (tmp_path / "model.lp").read_text()

    summary = plan.national.path / "summary.json"
    summary.write_text(json.dumps(best | {"national_value_usd": 9e9}))
    assert "national/summary.json: has changed since it was written" in audit_run(plan.path).findings
    assert "best plan is not known" in printed(plan)


def test_a_national_plan_that_fails_leaves_the_equilibrium_and_is_tried_again(tmp_path, monkeypatch):
    class Fragile(SolverHere):
        def answer(self, work, path, number, seconds):
            if path.name == "national":
                raise SolveError("The solver gave up.")
            return super().answer(work, path, number, seconds)

    asked = {"objective": "both", "out": tmp_path / "run"}
    monkeypatch.setattr(plans, "Solver", Fragile)
    plan = sp.plan(case_of(), **asked)
    assert plan.summary["status"] == "equilibrium" and "best plan is not known" in printed(plan)
    with pytest.raises(sp.SmelterplanError, match="gave up"):
        plan.national  # noqa: B018
    manifest = (plan.path / "manifest.json").read_bytes()
    monkeypatch.setattr(plans, "Solver", SolverHere)
    assert sp.plan(case_of(), **asked).national.summary["proven"]
    assert (plan.path / "manifest.json").read_bytes() == manifest


def test_the_equilibrium_has_first_call_on_the_time(tmp_path):
    options = Options(time_limit=100, start_price=5, threads=1)
    run = write_run(tmp_path / "run", case_of(), options)
    left = 100 - sum(record.seconds for record in run.records)
    national = stages.national_inputs(run.path, Inputs(run.case, options)).options
    assert national == replace(options, objective="national", time_limit=left, start_price=None)


def test_lanes_that_need_the_smelters_name_the_node_and_leave_the_equilibrium(tmp_path):
    lanes = [{"origin": "Smelter", "destination": node} for node in ("Buyer", "World")]
    demand = [{"node": "Smelter"}, {"demand_t": 50_000}]
    case = case_of(acid_freight=lanes, acid_forecast=demand)
    plan = sp.plan(case, objective="both")
    assert (plan.summary["status"], plan.summary["national_value_usd"], plan.national) == ("equilibrium", None, None)
    assert "cannot meet the demand at Buyer" in printed(plan) and "at Buyer" in plan.summary["warnings"][-1]
    assert audit_run(plan.path).findings == ()
    assert main(["report", str(plan.path)]) == 0
    with pytest.raises(sp.InputError, match="demand at Buyer"):
        sp.plan(case, objective="national", out=tmp_path / "national")
    assert not (tmp_path / "national").exists()


@pytest.mark.slow
def test_with_no_equilibrium_no_plan_is_given_as_the_answer():
    plan = sp.plan(flipping_case(), objective="both")
    document, values = digest(open_run(plan.path)), [*plan.summary["alternatives"], plan.national.summary]
    assert [show(column.title, "en") for column in document.answer.columns[1:]] == [
        "Plan A",
        "Plan B",
        "The country's best",
    ]
    added, national, project = ([show(cell, "en") for cell in row] for row in document.answer.rows)
    assert added[1:] == [f"{each['value_added_usd'] / 1e6:,.1f}" for each in values]
    assert national[1:] == [f"{each['national_value_usd'] / 1e6:,.1f}" for each in values]
    assert sorted(project[1:3]) == ["2030: 240,000", "no"]
    assert "It is not the answer." in printed(plan) and "Value added:" not in printed(plan)
    assert audit_run(plan.path).findings == ()
    assert main(["report", str(plan.path)]) == 0
    page = (plan.path / "report.html").read_text(encoding="utf-8")
    assert "The plans that alternate" in page and "What to build" not in page
