"""The stages alone and under the driver, with no Prefect."""

import pickle

import pytest

from smelterplan.errors import InfeasibleError, SolveError
from smelterplan.language.text import Text, show
from smelterplan.pipeline import driver, stages
from smelterplan.pipeline.inputs import Inputs
from smelterplan.pipeline.solver import CancelledError, Solver, SolverDiedError
from smelterplan.records import Options
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from tests.support.runs import start_run
from tests.support.studies import SolverHere, case_of

OPTIONS = Options(threads=1)


def posted(value):
    """The value as another process would receive it."""
    return pickle.loads(pickle.dumps(value))


def test_each_stage_needs_only_the_folder_and_what_the_one_before_returned(tmp_path):
    inputs = posted(Inputs(case_of(), OPTIONS, warnings=("a doubt",)))
    path = posted(stages.start_run(tmp_path / "run", inputs, posted(stages.estimate_regressions(inputs))))
    number, solver = stages.next_iteration(path), SolverHere(None)
    while number:
        record, number = posted(stages.iterate(path, number, solver))
        assert number == stages.next_iteration(path)
    outcome = posted(stages.audit(path))
    summary = open_run(stages.deliver(path, outcome, None, ["another"])).summary
    assert (summary["status"], summary["iterations"]) == ("equilibrium", record.number)
    assert summary["warnings"] == ["a doubt", "another"]
    assert audit_run(path).findings == ()


class Dying(SolverHere):
    def __init__(self, deaths):
        super().__init__(None)
        self.deaths, self.asked = deaths, []

    def answer(self, work, path, number, seconds):
        self.asked += [number] * (work == "step")
        if number == 2 and self.deaths:
            self.deaths -= 1
            raise SolverDiedError(Text("It died."))
        return super().answer(work, path, number, seconds)


def test_an_iteration_whose_process_dies_is_tried_once_more(tmp_path):
    driver.carry_on(start_run(tmp_path, case_of(), OPTIONS).path, solver := Dying(1))
    assert (solver.asked, open_run(tmp_path).summary["status"]) == ([1, 2, 2], "equilibrium")


def test_after_a_second_death_the_run_is_left_to_be_carried_on(tmp_path):
    with pytest.raises(SolverDiedError):
        driver.carry_on(start_run(tmp_path, case_of(), OPTIONS).path, solver := Dying(2))
    run = open_run(tmp_path)
    assert (solver.asked, run.summary["stop_reason"], run.finished, run.numbers) == (
        [1, 2, 2],
        "solver_failed",
        False,
        [1],
    )


def test_errors_from_the_solvers_process_can_be_translated_and_so_can_their_stored_causes(tmp_path):
    case = case_of(concentrate_forecast=[{"min_smelted_t": 100_000}], emission_limits=[{"max_t": 100}])
    run = start_run(tmp_path / "run", case, Options(threads=1, acid_price=30))
    with Solver(tmp_path / "solver.log") as solver:
        with pytest.raises(SolveError) as unexpected:
            solver.answer("step", run.path, "not a number", seconds=60)
        with pytest.raises(InfeasibleError) as infeasible:
            driver.carry_on(run.path, solver)
    assert show(unexpected.value.message, "es").startswith("El cálculo falló con TypeError")

    causes = infeasible.value.causes
    spanish = [show(cause, "es") for cause in causes]
    assert causes and not set(spanish) & set(causes)
    run = open_run(run.path)
    assert run.summary["causes"] == list(causes)
    assert [show(cause, "es") for cause in run.causes] == spanish


def test_a_rejected_plans_findings_survive_pickling_and_storing(tmp_path):
    run = start_run(tmp_path, case_of(), OPTIONS)
    error = posted(stages.PlanRejectedError(run.path, [InfeasibleError.heading]))
    assert show(error.message, "es").startswith("El plan no aprueba")
    assert stages.record_failure(run.path, error)
    run = open_run(run.path)
    assert run.summary["audit"]["findings"] == run.summary["causes"] == [InfeasibleError.heading]
    assert show(run.causes[0], "es").startswith("Ningún plan")


def test_a_cancelled_run_is_no_failure(tmp_path):
    run = start_run(tmp_path / "run", case_of(), OPTIONS)
    with Solver(tmp_path / "solver.log", cancelled=lambda: True) as solver, pytest.raises(CancelledError):
        driver.carry_on(run.path, solver)
    assert (run.finished, (run.path / "summary.json").exists()) == (False, False)
