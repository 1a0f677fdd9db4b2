"""The stages of a run after `inputs.ingest`, in their order.

Each stage takes paths and plain data, leaves its work in the run's folder, and returns what the next one needs. No
stage keeps state between calls, so a run can stop after any of them. Those that solve also take the `Solver` to use.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import AuditError, InfeasibleError, SolveError, message_of
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words, show
from smelterplan.market.national_value import national_tables
from smelterplan.market.regression import Regressions, estimate
from smelterplan.pipeline.inputs import Inputs
from smelterplan.pipeline.solver import CLOSE_CALL_SECONDS, SHADOW_PRICE_SECONDS, Solver, SolverOverranError
from smelterplan.planning.equilibrium.certificate import is_last
from smelterplan.planning.outcome import conclude
from smelterplan.records import SHADOW_COLUMNS, CloseCall, Outcome, Record
from smelterplan.report.diff import diff_runs
from smelterplan.report.horizon_warning import horizon_warning
from smelterplan.report.rendering.blocks import Document
from smelterplan.runs import writing
from smelterplan.runs.audit import alternatives_findings
from smelterplan.runs.folder import SUMMARY, open_run
from smelterplan.runs.messages import as_words, message_entries
from smelterplan.runs.summary import summary_of_failure, summary_of_plan

_FINDINGS_SHOWN = 20
_REPORT_SECONDS = 300.0
"""How long the solver's process is given to write a report."""


class PlanRejectedError(AuditError):
    """The plan of the run at `path` fails its audit. The message lists only the first of the `findings`."""

    def __init__(self, path: Path, findings: list[Text]) -> None:
        self.path = path
        self.findings = findings
        Exception.__init__(self, path, findings)

    @property
    def message(self) -> Text:
        heading = Text("The plan fails its audit, so it is not delivered. See {path}.")
        return joined([heading(path=self.path / SUMMARY), *self.findings[:_FINDINGS_SHOWN]], "\n  ")


def estimate_regressions(inputs: Inputs) -> Regressions:
    return estimate(inputs.case)


def start_run(path: Path, inputs: Inputs, regressions: Regressions) -> Path:
    """Write the run's folder, with its own copy of the inputs. From here on, any machine can resume the run."""
    origin = {name: getattr(inputs, name) for name in ("vintage", "source", "lang", "both_views")}
    origin |= message_entries(warnings=warnings_of(inputs, regressions))
    tables = {"estimates": regressions.table(), "points": regressions.points()}
    previous = open_run(inputs.previous) if inputs.previous else None
    return writing.start_run(path, inputs.case, inputs.options, tables, inputs.scenarios, previous, origin).path


def warnings_of(inputs: Inputs, regressions: Regressions) -> list[Words]:
    """The warnings that are known before solving, which the manifest stores."""
    return [as_words(warning) for warning in (*inputs.warnings, *regressions.warnings)]


def next_iteration(path: Path) -> int | None:
    """The number of the iteration that is due, or None if the last checkpoint ends the loop."""
    run = open_run(path)
    done = len(run.numbers)
    return None if done and is_last(run.iteration(done)) else done + 1


def iterate(path: Path, number: int, solver: Solver) -> tuple[Record, int | None]:
    """Solve an iteration from the earlier checkpoints, and store its checkpoint.

    Returns its figures, and the number of the next iteration, or None if it was the last.
    """
    run = open_run(path)
    left = run.seconds_left
    try:
        iteration = solver.answer("step", path, number, seconds=left)
    except SolverOverranError:
        # A step that is given no time ends the loop with the best plan so far, or with a simple one if there is none.
        iteration = solver.answer("last_step", path, number, seconds=0)
        iteration = replace(iteration, record=replace(iteration.record, seconds=left + iteration.record.seconds))
    writing.write_checkpoint(run, iteration)
    return iteration.record, None if is_last(iteration) else number + 1


def audit(path: Path) -> Outcome:
    """Choose the plan to deliver, and recompute it as it is stored. Raises PlanRejectedError unless it passes."""
    run = open_run(path)
    history = [run.iteration(number) for number in run.numbers]
    outcome = conclude(run.case, run.options, history)
    plan = history[outcome.iteration - 1].plan
    totals = {name: getattr(outcome, name) for name in ("value_added_usd", "baseline_usd", "national_value_usd")}
    findings = audit_plan(run.case, {**plan, **national_tables(run.case, plan)[0]}, run.options, **totals)
    messages = [finding.message for finding in findings]
    messages += alternatives_findings(run, outcome.alternatives[1:])  # The first alternative is the plan itself.
    if messages:
        raise PlanRejectedError(path, messages)
    return outcome


def begin_shadow_prices(path: Path, solver: Solver) -> None:
    """Have the solver start on the shadow prices of the last iteration, whose plan is nearly always the one chosen."""
    solver.begin("shadow_prices", path, open_run(path).numbers[-1], seconds=SHADOW_PRICE_SECONDS)


def shadow_prices(path: Path, outcome: Outcome, solver: Solver) -> pd.DataFrame:
    return solver.answer("shadow_prices", path, outcome.iteration, seconds=SHADOW_PRICE_SECONDS)


def close_calls(path: Path, outcome: Outcome, solver: Solver) -> tuple[list[CloseCall] | None, list[Text]]:
    """Look for the delivered plan's close calls. Returns them, and a warning if the search was not completed.

    The close calls are None if there was no search, or if it failed. The plan is delivered either way.
    """
    if outcome.alternatives or not open_run(path).seconds_left:
        return None, []
    try:
        found, complete = solver.answer("close_calls", path, outcome.iteration, seconds=CLOSE_CALL_SECONDS)
    except SolveError:
        found, complete = None, False
    warning = Text(
        "Not every decision was tried the other way, so some close calls may be unmarked. `study margins` tries all."
    )
    return found, [] if complete else [warning]


def deliver(
    path: Path,
    outcome: Outcome,
    prices: pd.DataFrame | None,
    warnings: Sequence[Words],
    calls: list[CloseCall] | None = None,
) -> Path:
    """Store the audited plan with its shadow `prices`, and the summary with these further warnings."""
    run = open_run(path)
    if prices is None:
        prices = pd.DataFrame(columns=list(SHADOW_COLUMNS)).astype(SHADOW_COLUMNS)
    plan = run.iteration(outcome.iteration).plan
    national, why_no_national_value = national_tables(run.case, plan)
    summary = summary_of_plan(run, outcome, [*warnings, *why_no_national_value])
    summary["close_calls"] = None if calls is None else [asdict(call) for call in calls]
    summary["horizon_warning"] = next(
        (show(line, "en") for line in horizon_warning(run.case, [plan], outcome.value_added_usd)), None
    )
    return writing.end_run(run, summary, {**plan, **national, "shadow_prices": prices}).path


def national_inputs(path: Path, inputs: Inputs) -> Inputs:
    """The inputs of the national plan that follows an equilibrium: the same case, and the time that remains."""
    run = open_run(path)
    options = replace(run.options, objective="national", time_limit=run.seconds_left, start_price=None)
    return replace(inputs, options=options, previous=path, both_views=False)


def record_failure(path: Path, error: BaseException) -> bool:
    """Store the summary of a run that has no plan, in place of `deliver`.

    Returns True if the failure is final, and False if the run is worth another try.
    """
    causes: Sequence[Words]
    if isinstance(error, InfeasibleError):
        reason = "infeasible"
        causes = error.causes
    elif isinstance(error, PlanRejectedError):
        reason = "audit_failed"
        causes = error.findings
    else:
        reason = "solver_failed" if isinstance(error, SolveError) else "error"
        causes = [message_of(error)]
    run = open_run(path)
    writing.end_run(run, summary_of_failure(run, reason, causes))
    return reason in ("infeasible", "audit_failed")


def begin_report(path: Path, lang: str, solver: Solver) -> None:
    """Have the solver's process start on the report. `report` waits for it if given that `solver`."""
    solver.begin("report", path, lang, seconds=_REPORT_SECONDS)


def report(path: Path, lang: str, previous: Path | None, solver: Solver | None = None) -> Document | None:
    """Write the run's report. For a re-plan, also write and return what changed since `previous`.

    With a `solver`, its process writes the report. If that fails, it is written here.
    """
    # Matplotlib is slow to import, and the runs of studies and of the Python API have no report.
    from smelterplan.report.rendering.page import write_page
    from smelterplan.report.run import write_report

    run = open_run(path)
    is_written = False
    if solver:
        with suppress(SolveError):
            solver.answer("report", path, lang, seconds=_REPORT_SECONDS)
            is_written = True
    if not is_written:
        write_report(run, lang)
    if previous is None:
        return None
    diff = diff_runs(open_run(previous), run)
    write_page(diff, path / "diff.html", lang)
    return diff
