"""The flows that prefect.yaml deploys. The refresh runs often and mostly finds nothing, so it imports little.

They record a notice of each event, and send those that wait. `refresh_by_hand` is the refresh that tells nobody.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

from prefect import flow
from prefect.states import Completed

from smelterplan.errors import AuditError
from smelterplan.flows.replanning import replan_and_tell, replan_by_hand, tell_of_earlier_replans
from smelterplan.language.phrases import joined
from smelterplan.language.setting import LANGUAGE_SETTING, user_language
from smelterplan.language.text import Text, show
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.notices.audits import record_audit
from smelterplan.pipeline.notices.language import notice_language
from smelterplan.pipeline.notices.set_aside import telling_of_files
from smelterplan.pipeline.refresh.inbox import SETTLE_SECONDS
from smelterplan.pipeline.refresh.loading import Intake, replanning_turn, replans_owed
from smelterplan.system.environment import environment
from smelterplan.system.failures import system_errors_explained
from smelterplan.system.workspace import workspace_path
from smelterplan.tasks import unattended as tasks
from smelterplan.tasks.artifacts import publish_text

R = TypeVar("R")


@flow(name="replan", persist_result=False)
def replan(workspace: Path | None = None, case_name: str | None = None, year: int | None = None) -> Path:
    """Plan the vintage in force from the last plan, with the horizon moved on to `year`: by default, this year."""
    from smelterplan.pipeline.refresh.replan import this_year, vintage_in_force

    home = workspace_path(workspace)
    with _unattended(home, Text("The scheduled re-plan has failed")), replanning_turn(home, wait=True):
        tell_of_earlier_replans(home)
        return replan_and_tell(home, vintage_in_force(home, case_name)[0], year or this_year())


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
    lang = notice_language(home)
    with system_errors_explained(), replanning_turn(home, wait=wait or bool(files)) as our_turn:
        if not our_turn:
            busy = Text("Another refresh or re-plan is under way, so the inbox is left for the next time.")
            return cast(list[Path], Completed(name="Skipped", message=busy.render(lang), data=[]))
        with _unattended(home, Text("The refresh has failed")):
            tell_of_earlier_replans(home)
            # A file's faults are written in the user's language, and its notice quotes them.
            with telling_of_files(home), environment({LANGUAGE_SETTING: lang}):
                intake = _load(home, case_name, files or [], settle_seconds, accept=accept, partial=partial)
            runs = [replan_and_tell(home, name) for name in replans_owed(home)]
    return _in_its_state(runs, intake, runs, lang)


class Refreshed(NamedTuple):
    runs: list[Path]
    has_set_aside: bool


@flow(name="refresh-by-hand", persist_result=False)
def refresh_by_hand(
    workspace: Path, case_name: str | None, files: list[Path], accept: bool, partial: bool
) -> Refreshed:
    """What `smelterplan refresh` runs. It waits for its turn, and neither records nor sends a notice."""
    with system_errors_explained(), replanning_turn(workspace, wait=True):
        intake = _load(workspace, case_name, files, SETTLE_SECONDS, accept=accept, partial=partial)
        runs = [replan_by_hand(workspace, name) for name in replans_owed(workspace)]
    return _in_its_state(Refreshed(runs, bool(intake.rejected or intake.held)), intake, runs, user_language())


@flow(name="audit", persist_result=False)
def audit(workspace: Path | None = None, run: Path | None = None, newest: int = 20) -> int:
    """Audit `run`, or the workspace's `newest` finished runs. Fails if any does. Returns how many were audited."""
    from smelterplan.warehouse.runs import list_runs

    home = workspace_path(workspace)
    with _unattended(home, Text("The stored runs could not be audited")):
        if run is None:
            finished = [row["path"] for row in list_runs(home)[::-1] if row["finished"] and row["path"].exists()]
            paths = list(dict.fromkeys(finished))[:newest]
        else:
            paths = [run]
        by_run = {path: tasks.audit_run(path) for path in paths}
        with outbox.never_failing():
            record_audit(home, by_run)
    findings = [finding for found in by_run.values() for finding in found]
    counts = Text("Runs: {runs}. Findings: {findings}.")(runs=len(paths), findings=len(findings))
    publish_text("audit", Text("The audit of stored runs"), [counts, *findings[:200]])
    if findings:
        error = AuditError(joined([Text("The audit fails:"), *findings[:20]], "\n"))
        outbox.mark_told(error)
        raise error
    return len(paths)


@contextmanager
def _unattended(workspace: Path, failed: Text) -> Iterator[None]:
    """Record a failure of the block under the title `failed`, and then send the notices that wait."""
    try:
        with system_errors_explained():
            yield
    except Exception as error:
        outbox.record_failure(workspace, failed, error)
        outbox.send_waiting(workspace)
        raise
    outbox.clear_failure(workspace, failed)
    outbox.send_waiting(workspace)


def _load(workspace: Path, case_name: str | None, files: list[Path], settle_seconds: float, **choices: bool) -> Intake:
    intake = tasks.load_new_files(workspace, case_name, files, settle_seconds, **choices)
    for line in intake.lines():
        print(show(line, user_language()), file=sys.stderr)
    return intake


def _in_its_state(result: R, intake: Intake, runs: list[Path], lang: str) -> R:
    """The result of a refresh, in a state that says so if files were set aside. Prefect gives callers the result."""
    if not (intake.rejected or intake.held):
        return result
    if runs:
        name, outcome = "PlannedWithFilesSetAside", Text("A plan was delivered: {runs}.")(runs=[r.name for r in runs])
    else:
        name, outcome = "FilesSetAside", Text("Nothing has changed, so no re-plan was started.")
    message = joined([outcome, *intake.rejected, *intake.held], "\n").render(lang)
    return cast(R, Completed(name=name, message=message[:2000], data=result))
