"""Work that the solver's process starts before its answer is asked for."""

import psutil
import pytest

from smelterplan.errors import SolveError
from smelterplan.pipeline.solver import Solver, solver_log, start_solver_ahead
from smelterplan.records import Options
from tests.support.processes import alive, wait_for
from tests.support.runs import start_run
from tests.support.studies import case_of


def solvers():
    children = filter(alive, psutil.Process().children())
    return {child for child in children if "smelterplan.pipeline.solver_process" in child.cmdline()}


@pytest.mark.slow
def test_work_that_was_begun_is_done_once_and_never_answers_another_request(tmp_path):
    path = start_run(tmp_path / "run", case_of(), Options(threads=1)).path
    log = tmp_path / "solver.log"
    waits = []
    with Solver(log, meanwhile=lambda: waits.append("once")) as solver:
        solver.begin("step", path, "not a number", seconds=60)
        with pytest.raises(SolveError, match="TypeError"):
            solver.answer("step", path, "not a number", seconds=60)
        assert log.read_text().count("Traceback") == 1

        solver.begin("step", path, "not a number", seconds=60)
        assert solver.answer("step", path, 1, seconds=60).record.number == 1
    assert waits == ["once"]


def test_the_next_solver_takes_the_one_process_that_was_started_ahead(tmp_path):
    before = solvers()
    start_solver_ahead(tmp_path)
    start_solver_ahead(tmp_path)
    (ahead,) = solvers() - before
    with Solver(solver_log(tmp_path)):
        assert solvers() - before == {ahead}
    assert not alive(ahead)


def test_a_process_that_died_while_waiting_is_replaced(tmp_path):
    before = solvers()
    start_solver_ahead(tmp_path)
    (ahead,) = solvers() - before
    ahead.kill()
    wait_for(lambda: not alive(ahead), "the solver to die")
    with Solver(solver_log(tmp_path)):
        assert len(solvers() - before) == 1
