"""Which jobs are due. One small file in the workspace holds when each was last done, and is only ever rewritten."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from smelterplan.pipeline.refresh.inbox import dropped, inbox_of
from smelterplan.pipeline.refresh.loading import may_owe_replan
from smelterplan.pipeline.schedule.timetable import POLL_MINUTES, Interval, Job
from smelterplan.system import clock
from smelterplan.system.files import is_held, json_bytes, write_whole

STATE_FILE = ".schedule.json"
_WAITS = (timedelta(hours=1), timedelta(hours=6), timedelta(days=1))
"""How long a job waits after its first failure, its second, and any later one."""


@dataclass(frozen=True)
class State:
    """Where a job stands. Times are in seconds since 1970."""

    done: float
    failures: int = 0
    failed: float = 0.0
    """When the last of the `failures` happened."""
    inbox: str = ""
    """A mark of what the inbox held before it. A change to it ends the wait."""
    began_from: str | None = None
    """While a re-plan is under way, the id of the run that it starts from."""


@contextmanager
def working_turn(workspace: Path) -> Iterator[bool]:
    """Hold the lock that lets one process at a time see what is due, and do it. Yields whether it was free."""
    try:
        turn = FileLock(workspace / ".schedule.lock").acquire(blocking=False)
    except Timeout:
        turn = None
    with turn or nullcontext():
        yield turn is not None


def is_due(workspace: Path, job: Job) -> bool:
    """Whether the job should be done now. However many of its times have been missed, it is due once."""
    now = clock.now().astimezone(UTC)
    state = state_of(workspace, job)
    if not any(schedule.fell_due(datetime.fromtimestamp(state.done, UTC), now) for schedule in job.schedules):
        return False
    if job.flow == "refresh" and not _refresh_has_work(workspace):
        if state.failures or not _is_due_at_every_poll(job):
            mark_done(workspace, job)
        return False
    if not state.failures or (job.flow == "refresh" and state.inbox != inbox_mark(workspace)):
        return True
    waited = now - datetime.fromtimestamp(state.failed, UTC)
    return not timedelta(0) <= waited < _WAITS[min(state.failures, len(_WAITS)) - 1]


def mark_done(workspace: Path, job: Job) -> None:
    _store(workspace, job, State(clock.now().timestamp()))


def mark_begun(workspace: Path, job: Job, from_run: str | None) -> None:
    _store(workspace, job, replace(state_of(workspace, job), began_from=from_run))


def mark_to_try_again(workspace: Path, job: Job, found: str) -> None:
    """Leave the job due, but only after a wait, so that a lasting fault does not start a flow at every poll.

    `found` is the `inbox_mark` from before the job.
    """
    state = state_of(workspace, job)
    _store(workspace, job, replace(state, failures=state.failures + 1, failed=clock.now().timestamp(), inbox=found))


def mark_refreshed(workspace: Path, job: Job, found: str) -> None:
    """Record the end of a refresh. It may have left files that were in use, or that came while it worked."""
    if _refresh_has_work(workspace):
        mark_to_try_again(workspace, job, found)
    else:
        mark_done(workspace, job)


def state_of(workspace: Path, job: Job) -> State:
    """A job's state. A job that is new counts from the workspace's newest run, which is the last work known of."""
    now = clock.now().timestamp()
    try:
        state = State(**_states(workspace)[job.name])
        # A time well ahead was written by a clock that was wrong, and must not hold the job up until then.
        if state.done <= now + timedelta(days=1).total_seconds():
            return state
    except (KeyError, TypeError):
        pass
    state = State(min(max(_starts_of_runs(workspace), default=now), now))
    _store(workspace, job, state)
    return state


def _is_due_at_every_poll(job: Job) -> bool:
    return any(isinstance(one, Interval) and one.length <= timedelta(minutes=POLL_MINUTES) for one in job.schedules)


def _refresh_has_work(workspace: Path) -> bool:
    return bool(dropped(inbox_of(workspace))) or may_owe_replan(workspace)


def inbox_mark(workspace: Path) -> str:
    """A hash of the inbox's files. It changes when Excel lets go of one, too."""
    seen = []
    for path in sorted(inbox_of(workspace).iterdir()):
        with suppress(OSError):
            if path.is_file():
                seen.append((path.name, path.stat().st_size, path.stat().st_mtime_ns, is_held(path)))
    return hashlib.sha256(ascii(seen).encode()).hexdigest()[:16]


def _starts_of_runs(workspace: Path) -> Iterator[float]:
    for manifest in workspace.glob("runs/*/manifest.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            yield datetime.fromisoformat(json.loads(manifest.read_bytes())["started"]).timestamp()


def _states(workspace: Path) -> dict[str, dict]:
    with suppress(FileNotFoundError, ValueError):
        if isinstance(states := json.loads((workspace / STATE_FILE).read_bytes()), dict):
            return states
    return {}


def _store(workspace: Path, job: Job, state: State) -> None:
    write_whole(workspace / STATE_FILE, json_bytes({**_states(workspace), job.name: asdict(state)}))
