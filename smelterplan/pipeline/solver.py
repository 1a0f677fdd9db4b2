"""Solving in a child process, so that a solver's crash or overrun does not end the run.

This is the parent's side, and `solver_process` is the child's. The child reads all that it needs from the run's
folder, and keeps only the compiled model, to save time. So a new child can take its place at any moment.

The child works on one request at a time. `Solver.answer` makes a request and waits for it. A parent that has work of
its own calls `Solver.begin` first, does that work, and then calls `answer` with the same request.
"""

import queue
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from smelterplan.errors import SmelterplanError, SolveError
from smelterplan.language.text import Text
from smelterplan.system.children import received_from, send, start_child, stop_child

# The solver runs its own threads, and a sum's rounding must not depend on the number of cores.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

GRACE_SECONDS = 45.0
"""How long the child may take beyond 110% of its time limit: for imports, for compiling the model, and for the LPs
without which there would be no plan at all."""
SHADOW_PRICE_SECONDS = 60.0
"""The most that a run spends on the LP that gives the shadow prices. It is not part of the time limit."""
CLOSE_CALL_SECONDS = 30.0
"""The most that a run spends on looking for close calls, within its time limit."""
_POLL_SECONDS = 0.1

Work = Literal["step", "last_step", "shadow_prices", "close_calls", "report", "jobs"]
"""The kinds of request that the child takes. `solver_process` has a function for each."""

_started_ahead: dict[Path, list[subprocess.Popen]] = {}
"""The children that no `Solver` has taken yet, by their logs."""


class _Request(NamedTuple):
    work: Work
    arguments: tuple[object, ...]
    seconds: float


class SolverOverranError(SolveError):
    """The process did not answer in time, and was ended. Asking again starts a new one."""


class SolverDiedError(SolveError):
    """The process ended without an answer. Asking again starts a new one."""


class CancelledError(SmelterplanError):
    """The caller no longer wants the run. It is left unfinished, and can be resumed."""


def solver_log(workspace: Path) -> Path:
    return workspace / "logs" / "solver.log"


def start_solver_ahead(workspace: Path, count: int = 1) -> None:
    """Have `count` children waiting for this process's next plans in `workspace`, with their libraries imported.

    This returns at once. An unused child ends with this process.
    """
    log = solver_log(workspace).resolve()
    waiting = _started_ahead.setdefault(log, [])
    waiting += [_new_child(log) for _ in range(count - len(waiting))]


def _child_for(log: Path) -> subprocess.Popen:
    """Take a child that was started ahead and is still alive, or else start one."""
    with suppress(KeyError, IndexError):
        child = _started_ahead[log.resolve()].pop()
        if child.poll() is None:
            return child
        stop_child(child)
    return _new_child(log)


def _new_child(log: Path) -> subprocess.Popen:
    return start_child(f"{__package__}.solver_process", log=log, env=_ONE_THREAD)


class Solver:
    """A context manager for the child process. It starts on entry, so it imports its libraries while the parent works.

    `cancelled` is polled during every wait. `on_restart` is called before a new child replaces one that has ended,
    with whether that one overran its time. `meanwhile` is called once, while the child works on its first request.
    """

    def __init__(
        self,
        log: Path,
        cancelled: Callable[[], bool] = lambda: False,
        on_restart: Callable[[bool], None] = lambda overran: None,
        meanwhile: Callable[[], object] | None = None,
    ) -> None:
        self._log = log
        self._cancelled = cancelled
        self._on_restart = on_restart
        self._meanwhile = meanwhile
        self._overran = False
        self._begun: _Request | None = None

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        stop_child(self._child, grace=0.5)

    def _start(self) -> None:
        self._child = _child_for(self._log)
        self._answers = received_from(self._child.stdout)

    def begin(self, work: Work, *arguments: object, seconds: float) -> None:
        """Have the child start this work, which should take `seconds` at most, unless it has started it already.

        If other work was begun and its answer was not asked for, that work is waited for and its result is dropped.
        """
        request = _Request(work, arguments, seconds)
        if request == self._begun:
            return
        if self._begun:
            with suppress(SolveError):
                self._result()
        if self._child.returncode is not None:  # It ended during the last request.
            self._on_restart(self._overran)
            self._start()
        self._overran = False
        with suppress(OSError):  # If the child is dead, the next answer is None, which is handled below.
            send(self._child.stdin, (work, arguments))
        self._begun = request
        if meanwhile := self._meanwhile:
            self._meanwhile = None
            meanwhile()

    def answer(self, work: Work, *arguments: object, seconds: float) -> Any:
        """Have the child do this work, which should take `seconds` at most. Returns its result, or raises its error."""
        self.begin(work, *arguments, seconds=seconds)
        result = self._result()
        if isinstance(result, Exception):
            raise result
        return result

    def _result(self) -> Any:
        """Wait for the work that was begun, and return its result or its error."""
        assert self._begun
        seconds = self._begun.seconds
        self._begun = None
        result = self._next_answer(1.1 * seconds + GRACE_SECONDS)
        if result is None:
            stop_child(self._child)
            message = Text(
                "The solver's process died (exit code {code}), perhaps for want of memory; its log is {log}. "
                "The finished iterations are kept: run the same command to carry on."
            )
            raise SolverDiedError(message(code=self._child.returncode, log=self._log))
        return result

    def _next_answer(self, seconds: float) -> Any:
        """Wait for the child's answer, and end the child if none comes within `seconds`.

        Many short waits let Ctrl-C through on Windows. They are counted rather than timed, so that any time that the
        machine spends asleep is left out.
        """
        waited = 0.0
        while waited < seconds:
            if self._cancelled():
                raise CancelledError(Text("The run was cancelled."))
            with suppress(queue.Empty):
                return self._answers.get(timeout=_POLL_SECONDS)
            waited += _POLL_SECONDS
        self._overran = True
        stop_child(self._child, grace=0)
        message = Text("The solver's process gave no answer in time, and was ended; its log is {log}.")
        raise SolverOverranError(message(log=self._log))
