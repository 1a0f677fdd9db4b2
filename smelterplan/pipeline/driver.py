"""Taking a run through its stages, in order. Every way of planning comes through here.

The command line and the deployments call `plan`, which does everything. The Python API has no warehouse and no report,
so it uses `claimed_run` and `carry_on_with_views`. A study starts its own runs, and calls `carry_on` to finish them.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from smelterplan.errors import AuditError, SmelterplanError, SolveError, UsageError
from smelterplan.language.text import Text, Words
from smelterplan.market.national_value import cost_without_smelters
from smelterplan.market.regression import Regressions
from smelterplan.pipeline import stages as plain
from smelterplan.pipeline.inputs import Inputs, ingest
from smelterplan.pipeline.progress import Progress
from smelterplan.pipeline.reports import Reports, ReportStage, import_report
from smelterplan.pipeline.request import Request
from smelterplan.pipeline.solver import CancelledError, Solver, SolverDiedError, solver_log
from smelterplan.records import CloseCall, Outcome, Record
from smelterplan.runs.folder import MANIFEST, NATIONAL, SUMMARY, UNFINISHED, open_run
from smelterplan.runs.resume import Identity, claim_folder, hold, reopen
from smelterplan.runs.writing import mark_finished
from smelterplan.system.failures import system_errors_explained
from smelterplan.warehouse.runs import catch_up, note_run


def _retried_once(stage: Callable[..., Any], *arguments: object) -> Any:
    """Run a stage, and run it once more if the solver's process dies."""
    with suppress(SolverDiedError):
        return stage(*arguments)
    return stage(*arguments)


class Stages(NamedTuple):
    """What to call for each stage: the plain function, or in a flow the Prefect task that wraps it."""

    ingest: Callable[[Request], Inputs] = ingest
    estimate_regressions: Callable[[Inputs], Regressions] = plain.estimate_regressions
    start_run: Callable[[Path, Inputs, Regressions], Path] = plain.start_run
    iterate: Callable[[Path, int, Solver], tuple[Record, int | None]] = partial(_retried_once, plain.iterate)
    audit: Callable[[Path], Outcome] = plain.audit
    shadow_prices: Callable[[Path, Outcome, Solver], pd.DataFrame] = partial(_retried_once, plain.shadow_prices)
    close_calls: Callable[[Path, Outcome, Solver], tuple[list[CloseCall] | None, list[Text]]] = plain.close_calls
    deliver: Callable[[Path, Outcome, pd.DataFrame | None, list[Words], list[CloseCall] | None], Path] = plain.deliver
    report: ReportStage = plain.report
    register: Callable[[Path], None] = catch_up


PLAIN = Stages()
SILENT = Progress(silent=True)


def plan(request: Request, stages: Stages = PLAIN) -> Path:
    """Plan a case, or resume its unfinished run. Returns the run's folder."""
    workspace = request.workspace
    progress = Progress(request.lang)

    def enter_in_warehouse() -> None:
        try:
            stages.register(workspace)
        except SmelterplanError as error:
            warning = Text("The run is stored, and the next plan or `smelterplan runs` will list it. {error}")
            progress.warn(warning(error=error.message))

    with (
        system_errors_explained(),
        Solver(solver_log(workspace), on_restart=progress.restarted, meanwhile=import_report) as solver,
    ):
        reports = Reports(request, stages.report, solver, progress)
        progress.reading()
        inputs = stages.ingest(request)
        progress.validated(inputs.case, inputs.vintage, inputs.warnings)
        with claimed_run(inputs, workspace, request.out, stages, progress) as path:
            if has_work(path, inputs):
                note_run(workspace, path)
                try:
                    carry_on_with_views(path, inputs, solver, stages, progress, reports.write)
                except SmelterplanError:
                    enter_in_warehouse()
                    raise
                enter_in_warehouse()
    return path


@contextmanager
def claimed_run(
    inputs: Inputs, workspace: Path, out: Path | None, stages: Stages = PLAIN, progress: Progress = SILENT
) -> Iterator[Path]:
    """Give the folder of the run for these inputs, locked for the block.

    The run in it is newly started, or ready to be resumed, or already finished.
    """
    # These two calls raise if the case has no national value or no regressions. It is then refused without a folder.
    if inputs.options.objective == "national":
        cost_without_smelters(inputs.case)
    regressions = stages.estimate_regressions(inputs)
    progress.estimated(regressions.warnings)
    previous_id = open_run(inputs.previous).manifest["run_id"] if inputs.previous else None
    with ExitStack() as lock:
        path = claim_folder(workspace, out, Identity(inputs.case, inputs.options, inputs.scenarios, previous_id), lock)
        if not (path / MANIFEST).exists():
            path = stages.start_run(path, inputs, regressions)
        elif not has_work(path, inputs):
            progress.already_finished(path)
        elif not (run := open_run(path)).finished:
            damage = reopen(run, plain.warnings_of(inputs, regressions))
            progress.resumed(path, len(run.numbers), damage)
        yield path


def has_work(path: Path, inputs: Inputs) -> bool:
    """Whether anything is left to do: the run is unfinished, or its national plan is asked for and is unfinished."""
    return not open_run(path).finished or (inputs.both_views and (path / NATIONAL / UNFINISHED).exists())


def carry_on_with_views(
    path: Path,
    inputs: Inputs,
    solver: Solver,
    stages: Stages = PLAIN,
    progress: Progress = SILENT,
    report: Callable[[Path], None] = lambda _: None,
) -> None:
    """Finish a run as `carry_on` does, and also make the national plan if `inputs` ask for both views.

    The national plan is made before the equilibrium's report, which compares the two.
    """

    def national_and_report(path: Path) -> None:
        if inputs.both_views and open_run(path).has_plan:
            try:
                _national_plan(path, inputs, solver, stages, progress, report)
            except CancelledError:
                raise
            except Exception as error:  # However the national plan fails, the user still gets the equilibrium.
                progress.no_national_plan(error)
        report(path)

    if open_run(path).finished:
        national_and_report(path)
    else:
        carry_on(path, solver, stages, progress, national_and_report)


def _national_plan(
    path: Path, inputs: Inputs, solver: Solver, stages: Stages, progress: Progress, report: Callable[[Path], None]
) -> None:
    """Start or resume the national plan, in a subfolder of the equilibrium's run at `path`."""
    cost_without_smelters(inputs.case)  # This raises if the case has no national value.
    folder = path / NATIONAL
    with ExitStack() as lock:
        if not hold(folder, lock):
            raise UsageError(Text("Another smelterplan is working in {path}.")(path=folder))
        if not (folder / MANIFEST).exists():
            stages.start_run(folder, plain.national_inputs(path, inputs), plain.estimate_regressions(inputs))
        elif (run := open_run(folder)).finished:
            return
        else:
            damage = reopen(run)
            progress.resumed(folder, len(run.numbers), damage)
        carry_on(folder, solver, stages, progress, report)


def carry_on(
    path: Path,
    solver: Solver,
    stages: Stages = PLAIN,
    progress: Progress = SILENT,
    report: Callable[[Path], None] = lambda _: None,
) -> None:
    """Take a started run from its last checkpoint to its end. A failure is put in its summary, and raised."""
    try:
        path = _solve_and_deliver(path, solver, stages, progress)
    except CancelledError:
        raise
    except Exception as error:
        with suppress(OSError):  # On a full disk this fails too, and the first error is the one to report.
            is_final = plain.record_failure(path, error)
            if is_final:
                with suppress(AuditError):  # A run whose files were changed while it ran gets no report.
                    report(path)
                mark_finished(path)
            progress.no_plan(path / SUMMARY, open_run(path).is_national)
        raise
    report(path)
    mark_finished(path)


def _solve_and_deliver(path: Path, solver: Solver, stages: Stages, progress: Progress) -> Path:
    """Solve the remaining iterations, audit the plan, find its shadow prices and close calls, and store it."""
    national = open_run(path).is_national
    progress.solving(national)
    number = plain.next_iteration(path)
    while number is not None:
        record, number = stages.iterate(path, number, solver)
        progress.iterated(record, national)
    plain.begin_shadow_prices(path, solver)  # They are found while the plan is audited.
    outcome = stages.audit(path)
    progress.audited()
    warnings: list[Words] = []
    try:
        prices = stages.shadow_prices(path, outcome, solver)
    except SolveError as error:
        prices = None
        warning = Text("The plan stands, but it has no shadow prices. {error}")
        warnings.append(warning(error=error.message))
    calls, call_warnings = stages.close_calls(path, outcome, solver)
    warnings += call_warnings
    progress.warn(*warnings)
    return stages.deliver(path, outcome, prices, warnings, calls)
