"""Naming another MILP solver, and writing the model for one."""

import tempfile

import pytest
from pytest import approx

from smelterplan.cli import main
from smelterplan.errors import UsageError
from smelterplan.solve.other_solvers import check_solver
from tests.support.builder import tiny_case
from tests.support.runs import write_run
from tests.support.solved import mines, solved
from tests.support.solvers import need_solver


@pytest.fixture(scope="module")
def by_highs():
    case = tiny_case(
        last_year=2031,
        furnaces=[{"capacity_t": 60_000}, {"furnace": "Fundición Ñ+1", "capacity_t": 0, "fixed_cost_usd": 1e5}],
        projects=[{"project": name, "unit": "Fundición Ñ+1", "fixed_capex_usd": 1e6} for name in ("a+b", "a/b")],
        validate=False,
        **mines(as_pct=0.5),
    )
    return solved(case, acid_price=30, gap=1e-4)


@pytest.mark.parametrize("solver", ["scip_direct", "appsi_highs", "cbc"])
def test_another_solver_gives_the_same_plan_and_a_true_bound(by_highs, solver):
    need_solver(solver)
    outcome = solved(by_highs.case, acid_price=30, gap=1e-4, solver=solver).outcome
    assert outcome.value_added_usd == approx(by_highs.value)
    assert outcome.proven


@pytest.mark.parametrize(("name", "problem"), [("gurobii", "not one that Pyomo knows"), ("xpress", "not installed")])
def test_a_solver_that_cannot_be_used(name, problem):
    with pytest.raises(UsageError, match=problem):
        check_solver(name)


def test_an_exported_model_solves_to_the_run_s_value(by_highs, tmp_path, capsys):
    pyscipopt = pytest.importorskip("pyscipopt")
    run = str(write_run(tmp_path / "run", by_highs.case, by_highs.options).path)
    for name, flags in (("relaxed.lp", []), ("relaxed.MPS", []), ("fixed.mps", ["--fixed-grades", "--iteration", "1"])):
        assert main(["export", run, "--out", str(tmp_path / name), *flags]) == 0
        assert "feed(Smelter,Fundicion_N_1,2031)" in (tmp_path / name).read_text()
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(tmp_path / name), name[-3:].lstrip(".").lower())
        model.optimize()
        assert 1e6 * model.getObjVal() == approx(by_highs.value, rel=1e-4)
    for flags in (["relaxed.lp"], ["model.txt"], ["other.lp", "--iteration", "9"]):
        assert main(["export", run, "--out", str(tmp_path / flags[0]), *flags[1:]]) == 2
    assert "has no iteration 9" in capsys.readouterr().err


def test_a_model_is_written_though_the_temporary_folder_has_an_accent(by_highs, tmp_path, monkeypatch):
    (temporary := tmp_path / "Muñoz").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    run = write_run(temporary / "run", by_highs.case, by_highs.options)
    assert main(["export", str(run.path), "--out", str(temporary / "año.lp")]) == 0
    assert "feed(Smelter," in (temporary / "año.lp").read_text()
