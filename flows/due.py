"""Doing the jobs that are due, each as its flow. Prefect is started only if there is one.

`serve --once` calls this itself. A running `serve` starts it as a child process, with the workspace as its argument.
"""

import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from smelterplan.errors import (
    AuditError,
    InfeasibleError,
    InputError,
    SmelterplanError,
    SolveError,
    UsageError,
    message_of,
)
from smelterplan.language.phrases import joined
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text, show
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh.loading import replanning_turn
from smelterplan.pipeline.schedule import due
from smelterplan.pipeline.schedule.timetable import Job, read_timetable
from smelterplan.pipeline.server.connection import prefect_server
from smelterplan.system.children import die_with_parent, take_pipes

NOT_STARTED = Text("The work that is due could not be started")

# Trying again would fail in the same way, so the job waits for its next time.
_FINAL = (InputError, UsageError, InfeasibleError, SolveError, AuditError)


def is_anything_due(workspace: Path) -> bool:
    """False also while another process is at work here."""
    with due.working_turn(workspace) as our_turn:
        return our_turn and bool(_jobs_due(workspace))


def do_what_is_due(workspace: Path) -> dict[str, bool] | None:
    """Do each job that is due, even if another fails. Returns whether each went well, by its name.

    Returns None if another process is at work here. A job that a kill cuts short is still due, and carries on.
    """
    with due.working_turn(workspace) as our_turn:
        if not our_turn:
            return None
        jobs = _jobs_due(workspace)
        return _do_all(workspace, jobs) if jobs else {}


def _jobs_due(workspace: Path) -> list[Job]:
    what = Text("The schedule cannot be read")
    try:
        jobs = [job for job in read_timetable(workspace).jobs if due.is_due(workspace, job)]
    except (SmelterplanError, OSError) as error:
        outbox.record_failure(workspace, what, error)
        raise
    outbox.clear_failure(workspace, what)
    return jobs


def _do_all(workspace: Path, jobs: Sequence[Job]) -> dict[str, bool]:
    outcomes: dict[str, bool] = {}
    try:
        with prefect_server(workspace) as server:
            server.wait()
            outbox.clear_failure(workspace, NOT_STARTED)
            for job in jobs:
                outcomes[job.name] = _do(workspace, job)
    except Exception as error:
        outbox.record_failure(workspace, NOT_STARTED, error)
        for job in jobs[len(outcomes) :]:
            with suppress(OSError):
                due.mark_to_try_again(workspace, job, due.inbox_mark(workspace))
        raise
    return outcomes


def _do(workspace: Path, job: Job) -> bool:
    """Run a job's flow, which records its own events, and note when the job is next due."""
    from prefect import flow

    from smelterplan.flows import unattended
    from smelterplan.flows.replanning import tell_of_earlier_replans

    parameters = {**job.parameters, "workspace": workspace, **({"wait": True} if job.flow == "refresh" else {})}
    found = due.inbox_mark(workspace)
    failure = None
    try:
        if job.flow == "replan" and _was_delivered(workspace, job):
            with replanning_turn(workspace, wait=True):
                flow(name="tell", persist_result=False)(tell_of_earlier_replans)(workspace)
        else:
            getattr(unattended, job.flow)(**parameters)
    except Exception as error:
        failure = error
        if not isinstance(error, SmelterplanError | OSError):
            traceback.print_exception(error)
        print(show(joined([job.name, message_of(error)], ": "), user_language()), file=sys.stderr, flush=True)
    if job.flow == "refresh":
        due.mark_refreshed(workspace, job, found)
    elif failure is None or isinstance(failure, _FINAL):
        due.mark_done(workspace, job)
    else:
        due.mark_to_try_again(workspace, job, found)
    return failure is None


def _was_delivered(workspace: Path, job: Job) -> bool:
    """Whether a re-plan was killed only after its run had finished. If not, note the run that it starts from."""
    from smelterplan.pipeline.refresh.replan import replan_request, this_year
    from smelterplan.runs.folder import open_run

    try:
        request = replan_request(workspace, job.parameters.get("case_name"), year=this_year())
        last = open_run(request.previous).manifest if request.previous else None
    except SmelterplanError:
        return False  # The flow meets the same fault, and tells of it.
    if last is None:
        return False
    began_from = due.state_of(workspace, job).began_from
    is_up_to_date = request.first_year is None and last["vintage"] == request.vintage
    if began_from and last["previous_run_id"] == began_from and is_up_to_date:
        return True
    due.mark_begun(workspace, job, last["run_id"])
    return False


if __name__ == "__main__":
    die_with_parent(take_pipes()[0])
    with suppress(SmelterplanError):  # A notice has told of it.
        do_what_is_due(Path(sys.argv[1]))
