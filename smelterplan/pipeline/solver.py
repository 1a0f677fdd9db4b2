"""The process that does a run's solving, seen from the parent. Its crash is not ours.

It reads all that it needs from the run's folder, and keeps only the compiled model, to save time. So another can
take its place at any moment.
"""

import queue
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

from smelterplan.errors import SmelterplanError, SolveError
from smelterplan.system.children import received_from, send, start_child, stop_child

# The solver runs its own threads, and a sum's rounding must not depend on the number of cores.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

GRACE_SECONDS = 45.0
"""Beyond the time limit and a tenth: for imports, for compiling the model, and for the LPs that some plan needs."""
CLOSE_CALL_SECONDS = 30.0
"""The most that a run spends on looking for close calls, within its time limit."""
_POLL_SECONDS = 0.1

Work = Literal["step", "last_step", "shadow_prices", "close_calls", "jobs"]
"""`solver_process` has a function for each."""


class SolverOverranError(SolveError):
    """The process did not answer in time, and was ended. Asking again starts a new one."""


class SolverDiedError(SolveError):
    """The process ended without an answer. Asking again starts a new one."""


class CancelledError(SmelterplanError):
    """Nobody waits for the run any more. It is left to be carried on."""


class Solver:
    """The process starts with the block, and imports its libraries while the parent works."""

    def __init__(
        self,
        log: Path,
        cancelled: Callable[[], bool] = lambda: False,
        on_restart: Callable[[bool], None] = lambda overran: None,
    ) -> None:
        self._log, self._cancelled, self._on_restart = log, cancelled, on_restart
        self._overran = False

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        stop_child(self._child, grace=0.5)

    def _start(self) -> None:
        self._child: subprocess.Popen = start_child(f"{__package__}.solver_process", log=self._log, env=_ONE_THREAD)
        self._answers = received_from(self._child.stdout)

    def answer(self, work: Work, *arguments: object, seconds: float) -> Any:
        """Have the process do this work, and wait for it. It should take `seconds` at most."""
        if self._child.returncode is not None:  # It ended during the last request.
            self._on_restart(self._overran)
            self._start()
        self._overran = False
        with suppress(OSError):  # If the process is dead, its answers end.
            send(self._child.stdin, (work, arguments))
        result = self._next_answer(1.1 * seconds + GRACE_SECONDS)
        if result is None:
            stop_child(self._child)
            raise SolverDiedError(
                f"The solver's process died (exit code {self._child.returncode}), perhaps for want of memory; its log "
                f"is {self._log}. The finished iterations are kept: run the same command to carry on."
            )
        if isinstance(result, Exception):
            raise result
        return result

    def _next_answer(self, seconds: float) -> Any:
        """Short waits let Ctrl-C through on Windows. Counting them leaves out any time that the machine slept."""
        waited = 0.0
        while waited < seconds:
            if self._cancelled():
                raise CancelledError("The run was cancelled.")
            with suppress(queue.Empty):
                return self._answers.get(timeout=_POLL_SECONDS)
            waited += _POLL_SECONDS
        self._overran = True
        stop_child(self._child, grace=0)
        raise SolverOverranError(f"The solver's process gave no answer in time, and was ended; its log is {self._log}.")
