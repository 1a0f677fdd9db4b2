"""One re-plan inside a flow: planning, explaining what changed, and recording its notice.

Call these functions only during the turn to re-plan.
"""

import sys
from pathlib import Path

from smelterplan.errors import AuditError, InfeasibleError, InputError, SolveError, UsageError, message_of
from smelterplan.language.setting import chosen_language
from smelterplan.language.text import Text, Words
from smelterplan.pipeline.notices import outbox, underway
from smelterplan.pipeline.notices.language import language_set
from smelterplan.pipeline.refresh.loading import settle_replan
from smelterplan.runs.folder import Run, open_run
from smelterplan.system.failures import system_errors_explained
from smelterplan.tasks.unattended import explain_replan

# Trying again would fail in the same way. After a kill, a full disk or a busy warehouse, a re-plan is tried again.
_FINAL = (InputError, UsageError, InfeasibleError, SolveError, AuditError)


def replan_by_hand(workspace: Path, case_name: str) -> Path:
    """Re-plan a case, and clear the note that it needs a re-plan, unless the failure is worth another try."""
    from smelterplan.flows.plan import plan
    from smelterplan.pipeline.notices.plans import has_changed
    from smelterplan.pipeline.refresh.replan import replan_request

    try:
        request = replan_request(workspace, case_name, lang=chosen_language())
        run = plan(request)
    except _FINAL:
        settle_replan(workspace, case_name)
        raise
    settle_replan(workspace, case_name)
    outbox.clear_failure(workspace, _failed(case_name))
    if request.previous and has_changed(open_run(request.previous), open_run(run)):
        _explanation(workspace, open_run(run))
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
    from smelterplan.pipeline.notices.plans import has_changed, record_plan
    from smelterplan.warehouse.runs import started_from

    outbox.clear_failure(workspace, _failed(case_name))
    with outbox.never_failing():
        run = open_run(path)
        before = started_from(workspace, run)
        if before is None:
            record_plan(workspace, None, run)
        elif has_changed(before, run):
            # The explanation can take minutes, and notices of files need not wait for it.
            outbox.send_waiting(workspace)
            explanation = _explanation(workspace, run) if underway.may_explain(workspace, case_name) else []
            record_plan(workspace, before, run, explanation)
        underway.note_told(workspace, case_name)


def _explanation(workspace: Path, run: Run) -> list[Words]:
    """The sentences that explain a re-plan. There are none if explaining it fails, since the plan stands either way."""
    lang = run.manifest["lang"]
    start = Text("The plan is stored in {path}. Working out why it changed, which can take more plans.")
    print(start(path=run.path).render(lang), file=sys.stderr)
    try:
        return explain_replan(run.path, workspace, lang)
    except Exception as error:
        failed = Text("The plan stands, but its change could not be explained: {error}")
        print(failed(error=message_of(error)).render(lang), file=sys.stderr)
        return []


def _failed(case_name: str) -> Text:
    return Text("The re-plan of {case} has failed")(case=case_name)
