"""The queue of work. A job is one command of the command line, and the jobs run one at a time in another process.

Each job is a JSON file in the workspace's `app/jobs/`, beside its log. So the queue outlives the app: a job that was
running when the app stopped is run again, and carries on from its checkpoints as any command does.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Literal, Self

from smelterplan.app.records import read_record, write_record
from smelterplan.errors import UsageError
from smelterplan.language.stored import as_data, from_data
from smelterplan.language.text import Text, Words
from smelterplan.system.children import received_from, send, start_child, stop_child

State = Literal["waiting", "running", "done", "failed", "cancelled"]
STATES = {
    "waiting": Text("Waiting its turn"),
    "running": Text("Solving"),
    "done": Text("Done"),
    "failed": Text("Failed"),
    "cancelled": Text("Cancelled"),
}
_WORKER = "smelterplan.cli.standby"
_DIED = Text(
    "The process that was solving stopped, perhaps for want of memory. What was finished is kept: try again. If it "
    "stops again, see logs/app.log in the workspace."
)


@dataclass(frozen=True)
class Job:
    number: int
    title: Words
    words: list[str]
    """The command, without `smelterplan`. Its paths are relative to the workspace."""
    lang: str
    page: str | None
    """The page that it writes, relative to the workspace."""
    asked: str
    """When, in local time."""
    form: str | None = None
    """The address of the form that asked it, filled in as it was."""
    state: State = "waiting"
    error: Words | None = None

    @property
    def is_unfinished(self) -> bool:
        return self.state in ("waiting", "running")


class _Worker:
    """The process that runs the commands. It starts ahead of them, so that a job does not wait for its imports."""

    def __init__(self, workspace: Path) -> None:
        self._child = start_child(_WORKER, str(workspace), log=workspace / "logs" / "app.log")
        self._answers = received_from(self._child.stdout)

    def run(self, job: Job, log: Path) -> Words | None:
        """Run the job to its end. Returns None, or what went wrong."""
        with suppress(OSError, ValueError):  # If the process is gone, the answer is None.
            send(self._child.stdin, (job.words, job.lang, log))
        answer = self._answers.get()
        return _DIED if answer is None else answer or None

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def stop(self) -> None:
        stop_child(self._child, grace=2.0)


class Jobs:
    """A context manager. Inside it, a thread takes the waiting jobs in order."""

    def __init__(self, workspace: Path) -> None:
        self._workspace = workspace
        self._folder = workspace / "app" / "jobs"
        self._changed = threading.Condition()
        self._is_open = True
        stored = [_read(path) for path in self._folder.glob("*.json") if path.stem.isdecimal()]
        self._jobs = {job.number: job for job in stored}

    def __enter__(self) -> Self:
        self._worker = _Worker(self._workspace)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._is_open = False
            self._worker.stop()
            self._changed.notify_all()
        self._thread.join()

    def all(self) -> list[Job]:
        """The jobs, oldest first."""
        return sorted(self._jobs.copy().values(), key=lambda job: job.number)

    def get(self, number: int) -> Job:
        if number not in self._jobs:
            raise UsageError(Text("There is no job {number} here. Choose Answers in the menu.")(number=number))
        return self._jobs[number]

    def add(self, title: Words, words: Sequence[str], lang: str, page: str | None, form: str | None = None) -> Job:
        """Put a command in the queue. If the same one is there already, as after a double click, that is returned."""
        with self._changed:
            for job in self.all():
                if job.is_unfinished and (job.words, job.lang) == (list(words), lang):
                    return job
            asked = f"{datetime.now():%Y-%m-%d %H:%M}"
            return self._save(Job(max(self._jobs, default=0) + 1, title, list(words), lang, page, asked, form))

    def cancel(self, number: int) -> None:
        """Stop a job. What it has finished is kept, and is used if the same command is run again."""
        with self._changed:
            job = self.get(number)
            if job.is_unfinished:
                self._save(replace(job, state="cancelled"))
            if job.state == "running":
                self._worker.stop()

    def log_of(self, job: Job) -> str:
        """The job's progress so far, as the terminal would show it."""
        with suppress(FileNotFoundError):
            return self._log(job).read_text(encoding="utf-8", errors="replace")
        return ""

    def _log(self, job: Job) -> Path:
        return self._folder / f"{job.number}.log"

    def _save(self, job: Job) -> Job:
        """Call it with the lock held."""
        write_record(self._folder / f"{job.number}.json", {key: as_data(value) for key, value in vars(job).items()})
        return self._note(job)

    def _note(self, job: Job) -> Job:
        self._jobs[job.number] = job
        self._changed.notify_all()
        return job

    def _work(self) -> None:
        while job := self._next():
            error = self._worker.run(job, self._log(job))
            with self._changed:
                if not self._is_open:
                    return
                was_cancelled = self._jobs[job.number].state == "cancelled"
                if not was_cancelled:
                    ended = self._note(replace(job, state="failed" if error else "done", error=error))
                    with suppress(OSError):  # On a full disk it stays stored as waiting, and the queue goes on.
                        self._save(ended)
                if error or was_cancelled:
                    # The process may be what is at fault, so the next job gets a new one.
                    self._replace_worker()

    def _replace_worker(self) -> None:
        self._worker.stop()
        self._worker = _Worker(self._workspace)

    def _next(self) -> Job | None:
        """Wait for a job, and mark it as running. On disk it stays as waiting. Returns None when the app stops."""
        with self._changed:
            while self._is_open:
                if waiting := [job for job in self.all() if job.state == "waiting"]:
                    if not self._worker.is_alive:
                        self._replace_worker()
                    return self._note(replace(waiting[0], state="running"))
                self._changed.wait()
        return None


def _read(path: Path) -> Job:
    return Job(**{key: from_data(value) for key, value in read_record(path).items()})
