"""`diff --explain`, on cases that are worked on paper. The tiny smelter adds `MARGIN` on each of 100,000 t a year."""

from dataclasses import replace

import pytest

from smelterplan.cli import main
from smelterplan.errors import AuditError, SolveError, UsageError
from smelterplan.inputs.case.build import input_tables
from smelterplan.language.text import show
from smelterplan.pipeline.horizon import move_horizon
from smelterplan.records import Options
from smelterplan.report.decision_changes import decision_changes
from smelterplan.runs import writing
from smelterplan.runs.folder import open_run
from smelterplan.runs.summary import summary_of_failure
from smelterplan.studies.explain.changes import HORIZON, Between, Change
from smelterplan.studies.explain.document import document_of
from smelterplan.studies.explain.explanation import explain
from smelterplan.studies.explain.horizon import between
from smelterplan.studies.explain.replan import explain_replan
from smelterplan.studies.explain.steps import MOST_STEPS, route
from smelterplan.studies.explain.words import label_of, lead, reading_notes
from smelterplan.warehouse.runs import note_run
from tests.support.runs import write_run
from tests.support.studies import ACID_PRICE, MARGIN, SolverHere, case_of, table

OPTIONS = Options(gap=1e-6, acid_price=ACID_PRICE, threads=1)
YEARLY = MARGIN * 100_000
FIXED = {"smelters": [{"fixed_cost_usd": 12e6}]}


@pytest.fixture
def planned(tmp_path, solver_here):
    return lambda name, case, previous=None, **options: write_run(
        tmp_path / name, case, replace(OPTIONS, **options), previous
    )


def route_between(old, new):
    return route(Between(old.settings, input_tables(old), new), horizon=False, national=False)


def labels(steps):
    return [str(label_of(step)) for step in steps]


def notes(explanation):
    return " ".join(reading_notes(explanation))


def test_only_what_a_plan_reads_is_a_change():
    old = case_of()
    new = case_of(
        description="Another",
        furnaces=[{"note": "checked", "cost_usd_t": 60, "copper_recovery": 0.97}],
        prices=[{}, {"year": 2040}],
        concentrate_assays=[{"as_pct": 0.2}],
        emission_limits=[{"max_t": 1e5}],
        discount_rate=0.08,
    )
    assert Between(old.settings, input_tables(old), new).changes == [
        Change("case.toml", "discount_rate"),
        Change("concentrate_assays", "as_pct"),
        Change("furnaces", "copper_recovery"),
        Change("furnaces", "cost_usd_t"),
        Change("emission_limits"),
    ]


@pytest.mark.slow
def test_changes_that_are_valid_only_together_are_one_step():
    old = case_of(blend_limits=[{"min_pct": 0.0, "max_pct": 0.12}])
    new = case_of(
        smelters=[{"fixed_cost_usd": 1e6}, {"smelter": "New"}],
        blend_limits=[{"min_pct": 0.15, "max_pct": 0.3}],
        prices=[{"copper_usd_t": 9000}],
    )
    steps, cases, is_shortened = route_between(old, new)
    assert {"smelters", "furnaces", "acid_plants", "acid_freight"} <= {change.table for change in steps[0]}
    assert labels(steps[1:]) == [
        "smelters.fixed_cost_usd",
        "blend_limits.min_pct and blend_limits.max_pct",
        "prices.copper_usd_t",
    ]
    assert [list(case["smelters"].fixed_cost_usd) for case in cases] == [[0, 0], [0, 1e6], [0, 1e6]]
    assert not is_shortened


@pytest.mark.slow
def test_very_many_changes_are_grouped_and_none_is_lost():
    new = case_of(
        discount_rate=0.08,
        concentrators=[{"export_cost_usd_t": 51}],
        concentrate_forecast=[{"production_t": 90_000}],
        concentrate_freight=[{"cost_usd_t": 1}],
        furnaces=[{"cost_usd_t": 60}],
        gas_stages=[{"dust_kg_t": 11}],
        precipitators=[{"dust_removal": 0.8}],
        acid_plants=[{"cost_usd_t": 6}],
        prices=[{"copper_usd_t": 9000, "treatment_usd_t": 70, "refining_usd_t_cu": 170}],
    )
    steps, cases, is_shortened = route_between(case_of(), new)
    assert is_shortened and len(steps) == MOST_STEPS == len(cases) + 1
    assert len({change for step in steps for change in step}) == sum(map(len, steps)) == 11
    assert labels(steps)[-1] == "prices (3 changes)"


@pytest.mark.slow
def test_a_cost_and_a_price_are_told_apart_and_the_price_closes_the_smelter(planned, tmp_path, capsys):
    a = planned("a", case_of(**FIXED))
    b = planned("b", case_of(**FIXED, furnaces=[{"cost_usd_t": 60}], prices=[{"treatment_usd_t": 30}]))
    explanation = explain(a, b, tmp_path)
    cost, price = explanation.parts
    assert (cost.amount.change, price.amount.change) == pytest.approx((-1e6, 13e6 - YEARLY), abs=50)
    assert cost.before.run is a and price.after.run is b and cost.after is price.before
    assert all(part.amount.low <= part.amount.change <= part.amount.high < 0 for part in (cost, price))
    assert table(document_of(explanation), "Where each decision flipped") == {
        "Smelter": ["2. prices.treatment_usd_t", "does not close", "closed from 2030"]
    }
    page = tmp_path / "why.html"
    command = ["diff", str(a.path), str(b.path), "--explain", "--out", str(page), "--workspace", str(tmp_path)]
    assert main(command) == 0
    printed = capsys.readouterr()
    assert "Plans to solve: 0; already solved: 1" in printed.err
    assert "−US$1.0 million from furnaces.cost_usd_t" in printed.out and "The order matters" in printed.out
    assert "Decisions change with prices.treatment_usd_t (Smelter)." in printed.out
    assert main([*command, "--lang", "es"]) == 0
    assert "El orden importa" in page.read_text(encoding="utf-8") and "<svg" in page.read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_countrys_runs_are_explained_in_national_value(planned, tmp_path):
    national = {"objective": "national", "acid_price": None, "gap": 1e-3}
    a = planned("a", case_of(), **national)
    b = planned("b", case_of(furnaces=[{"cost_usd_t": 60, "fixed_cost_usd": 2e6}]), **national)
    explanation = explain(a, b, tmp_path)
    assert [part.amount.change for part in explanation.parts] == pytest.approx([-1e6, -2e6], abs=2e4)
    assert explanation.a.value == a.summary["national_value_usd"]
    assert lead(explanation)[0].startswith("The national value goes from")


@pytest.mark.slow
def test_the_horizon_takes_no_part_of_a_new_price(planned, tmp_path):
    a = planned("a", case_of(last_year=2031))
    b = planned("b", case_of(first_year=2031, last_year=2033, prices=[{"treatment_usd_t": 90}]))
    explanation = explain(a, b, tmp_path)
    horizon, price = explanation.parts
    assert horizon.changes == (HORIZON,) and not horizon.amount.decided
    assert horizon.amount.change == pytest.approx(YEARLY / 1.1**2, rel=1e-5)
    assert price.amount.change == pytest.approx(1e6 * (1 + 1 / 1.1 + 1 / 1.1**2), abs=200)
    total, causes, _ = lead(explanation)
    assert "(2030 to 2031) to" in total and "(2031 to 2033)" in total and "is no gain or loss" in causes
    assert "discounted to 2031 in place of 2030" in notes(explanation) and "do not reach 2033" in notes(explanation)
    with pytest.raises(UsageError, match="Name the earlier run first"):
        explain(b, a, tmp_path)


@pytest.mark.slow
def test_a_re_plan_that_only_moves_the_horizon_is_one_step_and_changes_no_decision(planned, tmp_path):
    case = case_of(
        last_year=2033,
        smelters=[{}, {"smelter": "Candidate"}],
        furnaces=[{"capacity_t": 50_000}, {"furnace": "Unbuilt", "smelter": "Candidate", "capacity_t": 0}],
        projects=[{"max_size": 20_000}, {"project": "Second", "max_size": 20_000, "earliest_year": 2031}],
        budgets=[{"max_capex_usd": 9e6}],
        commitments=[{"action": "close", "name": "Candidate"}],
    )
    old = planned("2030", case)
    assert len(old.plan["investments"]) == 2
    for year in (2031, 2032):
        new = planned(str(year), move_horizon(case, old, year)[0], old)
        assert between(old, new.case).changes == []
        assert decision_changes(old, new) == decision_changes(new, old) == []
        note_run(tmp_path, old.path)
        _, causes, decisions = explain_replan(new.path, tmp_path, "en")
        assert "from moving the horizon" in causes and decisions == "The investments and closures are the same."
        assert "Why the plan changed" in (new.path / "diff.html").read_text(encoding="utf-8")
        old = new
    assert not (tmp_path / "studies").exists()
    assert explain_replan(tmp_path / "2030", tmp_path, "en") == []


@pytest.mark.slow
def test_a_step_with_no_plan_is_joined_to_the_next(planned, tmp_path):
    a = planned("a", case_of(furnaces=[{"capacity_t": 50_000}]))
    b = planned("b", case_of(concentrate_forecast=[{"min_smelted_t": 80_000}]))
    explanation = explain(a, b, tmp_path)
    (part,) = explanation.parts
    assert len(part.changes) == 2 and part.amount.change == pytest.approx(YEARLY / 2, rel=1e-5)
    assert "After taking in concentrate_forecast.min_smelted_t, no plan is feasible" in notes(explanation)
    assert not explanation.has_failed_plans


@pytest.mark.slow
def test_a_failed_plan_is_told_and_tried_again(planned, tmp_path, monkeypatch, capsys):
    def fail(*_, **__):
        raise SolveError("The solver stopped.")

    a = planned("a", case_of())
    b = planned("b", case_of(furnaces=[{"cost_usd_t": 60, "fixed_cost_usd": 2e6}]))
    command = ["diff", str(a.path), str(b.path), "--explain"]
    with monkeypatch.context() as patch:
        patch.setattr(SolverHere, "answer", fail)
        assert main(command) == 1
    assert "planning failed, so that step is joined to the next" in capsys.readouterr().out
    assert main(command) == 0
    assert "−US$2.0 million from furnaces.fixed_cost_usd" in capsys.readouterr().out


@pytest.mark.slow
def test_what_cannot_be_explained_is_said_or_refused(planned, tmp_path):
    a = planned("a", case_of())
    same = planned("same", case_of(description="Another"), a, gap=0.01)
    assert "No input that a plan depends on changed" in show(document_of(explain(a, same, tmp_path)).paragraphs, "en")
    note_run(tmp_path, a.path)
    assert explain_replan(same.path, tmp_path, "en") == []
    other = planned("other", case_of(), a, acid_price=40.0)
    with pytest.raises(UsageError, match="they differ in --acid-price"):
        explain(a, other, tmp_path)
    assert explain_replan(other.path, tmp_path, "en") == [] and not (other.path / "diff.html").exists()
    (same.path / "plan" / "money.parquet").write_bytes(b"")
    with pytest.raises(AuditError, match="have changed since it was planned"):
        explain(a, same, tmp_path)
    writing.end_run(other, summary_of_failure(other, "infeasible", ["a limit"]))
    with pytest.raises(UsageError, match="needs two plans"):
        explain(a, open_run(other.path), tmp_path)
