"""One re-plan inside a flow: planning, explaining what changed, and recording its notice.

Call these functions only during the turn to re-plan.
"""

from pathlib import Path

from smelterplan.errors import AuditError, InfeasibleError, InputError, SolveError, UsageError
from smelterplan.language.setting import chosen_language
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox, underway
from smelterplan.pipeline.notices.language import language_set
from smelterplan.pipeline.refresh.loading import settle_replan
from smelterplan.runs.folder import open_run
from smelterplan.system.failures import system_errors_explained

# Trying again would fail in the same way. After a kill, a full disk or a busy warehouse, a re-plan is tried again.
_FINAL = (InputError, UsageError, InfeasibleError, SolveError, AuditError)


def replan_by_hand(workspace: Path, case_name: str) -> Path:
    """Re-plan a case, and clear the note that it needs a re-plan, unless the failure is worth another try."""
    from smelterplan.flows.plan import plan
    from smelterplan.pipeline.refresh.replan import replan_request

    try:
        run = plan(replan_request(workspace, case_name, lang=chosen_language()))
    except _FINAL:
        settle_replan(workspace, case_name)
        raise
    settle_replan(workspace, case_name)
    outbox.clear_failure(workspace, _failed(case_name))
    return run


def replan_and_tell(workspace: Path, case_name: str, year: int | None = None) -> Path:
    """Re-plan as `replan_by_hand` does, and record a notice if the plan changes or the re-plan fails.

    The notice is recorded before the note is cleared, so that a kill between the two cannot lose it.
    """
    from smelterplan.flows.plan import plan
    from smelterplan.pipeline.refresh.replan import replan_request, vintage_in_force

    _, vintage = vintage_in_force(workspace, case_name)
    try:
        with system_errors_explained():
            request = replan_request(workspace, case_name, year=year, lang=language_set(workspace))
            previous_id = open_run(request.previous).manifest["run_id"] if request.previous else None
            underway.note_started(workspace, case_name, vintage, previous_id)
            run = plan(request)
    except Exception as error:
        outbox.record_failure(workspace, _failed(case_name), error, version=vintage)
        if isinstance(error, _FINAL):
            settle_replan(workspace, case_name)
        raise
    _tell(workspace, case_name, run)
    settle_replan(workspace, case_name)
    return run


def tell_of_earlier_replans(workspace: Path) -> None:
    """Record the notice of each re-plan that was killed after it had delivered its plan."""
    with outbox.never_failing():
        for case_name, run in underway.untold_runs(workspace).items():
            from smelterplan.pipeline.refresh.replan import vintage_in_force

            _tell(workspace, case_name, run)
            if open_run(run).manifest["vintage"] == vintage_in_force(workspace, case_name)[1]:
                settle_replan(workspace, case_name)


def _tell(workspace: Path, case_name: str, path: Path) -> None:
    from smelterplan.pipeline.notices.plans import has_changed, plan_before, record_plan

    outbox.clear_failure(workspace, _failed(case_name))
    with outbox.never_failing():
        run = open_run(path)
        before = plan_before(workspace, run)
        if before is None or has_changed(before, run):
            record_plan(workspace, before, run)
        underway.note_told(workspace, case_name)


def _failed(case_name: str) -> Text:
    return Text("The re-plan of {case} has failed")(case=case_name)
