"""The two views' reports are written together, and neither is lost to a failure or an interruption."""

from types import SimpleNamespace

import pytest

from smelterplan.errors import SolveError
from smelterplan.inputs.case.store import store_case
from smelterplan.language.text import Text
from smelterplan.pipeline import driver
from smelterplan.pipeline.inputs import Inputs
from smelterplan.pipeline.request import Request
from smelterplan.records import Options
from smelterplan.report import run as report
from smelterplan.runs.folder import open_run
from tests.support.studies import SolverHere, case_of


@pytest.fixture
def planning(tmp_path, monkeypatch):
    """Plans both views. A page says only who wrote it, and whether it had a national plan to compare with."""
    planning = SimpleNamespace(solver_error=None, errors_here={}, out=tmp_path / "run")

    def write_report(run, lang):
        if error := planning.errors_here.get(run.name):
            raise error
        (run.path / report.PAGE).write_text("compared" if run.national and run.national.finished else "alone")

    class Reporting(SolverHere):
        def __init__(self, log, **_):
            super().__init__(log)

        def answer(self, work, path, argument, seconds):
            if work != "report":
                return super().answer(work, path, argument, seconds)
            if planning.solver_error:
                raise planning.solver_error
            return (path / report.PAGE).write_text("by the solver")

    def plan():
        inputs = Inputs(case_of(), Options(threads=1, acid_price=30), both_views=True)
        stages = driver.Stages(ingest=lambda _: inputs, close_calls=lambda *_: (None, []), register=lambda _: None)
        driver.plan(Request(tmp_path / "workspace", out=planning.out, both_views=True), stages)
        pages = (planning.out / report.PAGE, planning.out / "national" / report.PAGE)
        return [page.read_text() if page.exists() else None for page in pages]

    monkeypatch.setattr(report, "write_report", write_report)
    monkeypatch.setattr(driver, "Solver", Reporting)
    planning.plan = plan
    return planning


def test_an_interrupted_command_writes_both_when_it_is_run_again(planning):
    planning.errors_here = {"run": KeyboardInterrupt()}
    with pytest.raises(KeyboardInterrupt):
        planning.plan()
    assert not open_run(planning.out).finished
    planning.errors_here = {}
    assert planning.plan() == ["compared", "by the solver"]


def test_a_report_that_the_solvers_process_fails_at_is_written_by_the_parent(planning):
    planning.solver_error = SolveError(Text("It died."))
    assert planning.plan() == ["compared", "alone"]


def test_a_national_report_that_cannot_be_written_leaves_the_equilibrium_and_is_tried_again(planning, capsys):
    planning.solver_error = SolveError(Text("It died."))
    planning.errors_here = {"national": OSError("The disk is full.")}
    assert planning.plan() == ["alone", None]
    assert open_run(planning.out).finished and "there is no national plan" in capsys.readouterr().err
    planning.errors_here = {}
    assert planning.plan() == ["compared", "alone"]


def test_the_views_share_one_case_only_while_their_inputs_are_the_same(planning):
    planning.plan()
    run = open_run(planning.out)
    assert run.national.case is run.case
    other = case_of(smelters=[{"fixed_cost_usd": 123}])
    store_case(other, run.national.path / "inputs")
    assert open_run(run.national.path).case.fingerprint == other.fingerprint != run.case.fingerprint
