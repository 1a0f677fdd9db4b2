"""The flows that prefect.yaml deploys. The refresh runs often and mostly finds nothing, so it imports little."""

import sys
from pathlib import Path

from prefect import flow

from smelterplan.errors import AuditError, InfeasibleError, InputError, SolveError, UsageError
from smelterplan.language.phrases import joined
from smelterplan.language.setting import chosen_language, user_language
from smelterplan.language.text import Text, show
from smelterplan.pipeline.refresh.inbox import SETTLE_SECONDS
from smelterplan.pipeline.refresh.loading import replanning_turn, replans_owed, settle_replan
from smelterplan.system.failures import system_errors_explained
from smelterplan.system.workspace import workspace_path
from smelterplan.tasks import unattended as tasks
from smelterplan.tasks.artifacts import publish_text


@flow(name="replan", persist_result=False)
def replan(workspace: Path | None = None, case_name: str | None = None, year: int | None = None) -> Path:
    """Plan the vintage in force from the last plan, with the horizon moved on to `year`: by default, this year."""
    from smelterplan.pipeline.refresh.replan import this_year, vintage_in_force

    home = workspace_path(workspace)
    with replanning_turn(home, wait=True):
        return _replan(home, vintage_in_force(home, case_name)[0], year or this_year())


@flow(name="refresh", persist_result=False)
def refresh(
    workspace: Path | None = None,
    case_name: str | None = None,
    files: list[Path] | None = None,
    settle_seconds: float = SETTLE_SECONDS,
    wait: bool = False,
    accept: bool = False,
    partial: bool = False,
) -> list[Path]:
    """Load `files`, or what is in the inbox, and re-plan if that changes anything. Returns the new runs.

    If another refresh or re-plan is under way, the inbox is left for the next time, unless `wait` is set.
    `accept` and `partial` are the flags of `smelterplan refresh`.
    """
    home = workspace_path(workspace)
    with system_errors_explained(), replanning_turn(home, wait=wait or bool(files)) as our_turn:
        if not our_turn:
            return []
        intake = tasks.load_new_files(home, case_name, files or [], settle_seconds, accept=accept, partial=partial)
        for line in intake.lines():
            print(show(line, user_language()), file=sys.stderr)
        runs = [_replan(home, name) for name in replans_owed(home)]
    if intake.rejected:
        raise UsageError(Text("Some files were set aside, with their faults, in {path}.")(path=home / "inbox"))
    return runs


def _replan(workspace: Path, case_name: str, year: int | None = None) -> Path:
    """Re-plan a case, and clear the note that it needs a re-plan, unless the failure is worth another try."""
    from smelterplan.flows.plan import plan
    from smelterplan.pipeline.refresh.replan import replan_request

    try:
        run = plan(replan_request(workspace, case_name, year=year, lang=chosen_language()))
    except (InputError, UsageError, InfeasibleError, SolveError, AuditError):
        # Trying again would fail in the same way. After a kill, a full disk or a busy warehouse, it is tried again.
        settle_replan(workspace, case_name)
        raise
    settle_replan(workspace, case_name)
    return run


@flow(name="audit", persist_result=False)
def audit(workspace: Path | None = None, run: Path | None = None, newest: int = 20) -> int:
    """Audit `run`, or the workspace's `newest` finished runs. Fails if any does. Returns how many were audited."""
    from smelterplan.warehouse.runs import list_runs

    if run is None:
        newest_first = list_runs(workspace_path(workspace))[::-1]
        finished = [row["path"] for row in newest_first if row["finished"] and row["path"].exists()]
        paths = list(dict.fromkeys(finished))[:newest]
    else:
        paths = [run]
    findings = [finding for path in paths for finding in tasks.audit_run(path)]
    counts = Text("Runs: {runs}. Findings: {findings}.")(runs=len(paths), findings=len(findings))
    publish_text("audit", Text("The audit of stored runs"), [counts, *findings[:200]])
    if findings:
        raise AuditError(joined([Text("The audit fails:"), *findings[:20]], "\n"))
    return len(paths)
