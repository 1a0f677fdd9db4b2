"""Carrying a started run folder to its end, with no warehouse and no Prefect. Studies and the Python API plan so."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from smelterplan.case.case import Case
from smelterplan.equilibrium.certificate import conclude
from smelterplan.errors import InfeasibleError, SmelterplanError, SolveError
from smelterplan.market.regression import estimate
from smelterplan.pipeline import delivery
from smelterplan.pipeline.solver import Solver
from smelterplan.records import Options
from smelterplan.runs import writing
from smelterplan.runs.folder import Run, open_run
from smelterplan.runs.resume import reopen
from smelterplan.runs.summary import summary_of_failure


def start(path: Path, case: Case, options: Options, scenarios: Sequence[str] = ()) -> Run:
    """A run folder with its inputs, which any machine can carry on."""
    warnings = [str(warning) for warning in (*case.warnings, *estimate(case).warnings)]
    return writing.start_run(path, case, options, scenarios=scenarios, origin={"warnings": warnings})


def carry_on(path: Path, log: Path, cancelled: Callable[[], bool] = lambda: False) -> None:
    """Solve from the last checkpoint, audit, and write the summary, which also tells of a run that has no plan.

    Once `cancelled` is true the solver is stopped, and the run is left to be carried on.
    """
    run = open_run(path)
    reopen(run)
    try:
        with _solver(log, cancelled) as solver:
            _solve(run, solver)
    except InfeasibleError as error:
        writing.mark_finished(end_without_plan(run, "infeasible", error.causes))
    except SmelterplanError as error:
        if not cancelled():
            end_without_plan(run, "solver_failed" if isinstance(error, SolveError) else "error", [error])


def end_without_plan(run: Run, stop_reason: str, causes: Sequence[object]) -> Run:
    return writing.end_run(run, summary_of_failure(run, stop_reason, causes, run.manifest.get("warnings", ())))


def _solve(run: Run, solver: Solver) -> None:
    history = [run.iteration(number) for number in run.numbers]
    while not history or (outcome := conclude(run.case, run.options, history)) is None:
        writing.write_checkpoint(run, solver.answer("step", run.path, len(history) + 1))
        history.append(run.iteration(len(history) + 1))
    plan = history[outcome.iteration - 1].plan
    if findings := delivery.audit_findings(run, plan, outcome):
        ended = end_without_plan(run, "audit_failed", findings)
    else:
        ended = delivery.deliver(run, plan, outcome, solver, run.manifest.get("warnings", ()))
    writing.mark_finished(ended)


@contextmanager
def _solver(log: Path, cancelled: Callable[[], bool]) -> Iterator[Solver]:
    solver, over = Solver(log), threading.Event()

    def watch() -> None:
        while not over.wait(0.1) and not cancelled():
            pass
        solver.close()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield solver
    finally:
        over.set()
        watcher.join()
