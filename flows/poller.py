"""The clock of a running `serve`. It asks what is due without Prefect, so an empty poll leaves no record."""

import subprocess
import time
from pathlib import Path
from typing import Self

from smelterplan.errors import SmelterplanError
from smelterplan.flows import due
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.schedule.timetable import POLL_MINUTES
from smelterplan.system.children import start_child, stop_child

POLL_SECONDS = 10.0
_PAUSE_SECONDS = 60.0 * POLL_MINUTES
"""How long to wait after work that died, and between tries of a notice that could not be sent."""


class Poller:
    """A context manager that has a child process do what is due. The child's memory is freed when it ends."""

    def __init__(self, workspace: Path) -> None:
        self._workspace = workspace
        self._log = workspace / "logs" / "due.log"
        self._child: subprocess.Popen | None = None
        self._next_poll = self._next_work = self._next_sending = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._child:
            stop_child(self._child)

    def tick(self) -> bool:
        """Poll, if it is time to. Returns whether it was."""
        now = time.monotonic()
        if now < self._next_poll:
            return False
        self._next_poll = now + POLL_SECONDS
        if self._child and self._child.poll() is not None:
            self._see_off(self._child)
        if self._child is None and now >= self._next_work:
            self._start_what_is_due()
        if now >= self._next_sending:
            self._next_sending = now + _PAUSE_SECONDS
            outbox.send_waiting(self._workspace)
        return True

    def _start_what_is_due(self) -> None:
        try:
            if due.is_anything_due(self._workspace):
                self._child = start_child(due.__name__, str(self._workspace), log=self._log)
        except (SmelterplanError, OSError) as error:
            outbox.record_failure(self._workspace, due.NOT_STARTED, error)

    def _see_off(self, child: subprocess.Popen) -> None:
        stop_child(child)
        self._child = None
        what = Text("The work that is due was cut short")
        if child.returncode:
            self._next_work = time.monotonic() + _PAUSE_SECONDS
            message = Text("Its process ended with exit code {code}. It will be tried again. See {log}.")
            error = SmelterplanError(message(code=child.returncode, log=self._log))
            outbox.record_failure(self._workspace, what, error)
        else:
            outbox.clear_failure(self._workspace, what)
        self._next_sending = 0.0
