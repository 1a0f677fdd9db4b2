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


class SolverDiedError(SolveError):
    """The process ended without an answer. Asking again starts a new one."""


class CancelledError(SmelterplanError):
    """Nobody waits for the run any more. It is left to be carried on."""


class Solver:
    """The process starts with the block, and imports its libraries while the parent works."""

    def __init__(
        self, log: Path, cancelled: Callable[[], bool] = lambda: False, on_restart: Callable[[], None] = lambda: None
    ) -> None:
        self._log, self._cancelled, self._on_restart = log, cancelled, on_restart

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        stop_child(self._child, grace=1.0)

    def _start(self) -> None:
        self._child: subprocess.Popen = start_child(f"{__package__}.solver_process", log=self._log, env=_ONE_THREAD)
        self._answers = received_from(self._child.stdout)

    def answer(self, work: Literal["step", "shadow_prices"], run: Path, number: int) -> Any:
        """Have the process do this work for an iteration of a run, and wait for it."""
        if self._child.returncode is not None:  # It died during the last request.
            self._on_restart()
            self._start()
        with suppress(OSError):  # If the process is dead, its answers end.
            send(self._child.stdin, (work, run, number))
        result = self._next_answer()
        if result is None:
            stop_child(self._child)
            raise SolverDiedError(
                f"The solver's process died (exit code {self._child.returncode}), perhaps for want of memory; its log "
                f"is {self._log}. The finished iterations are kept: run the same command to carry on."
            )
        if isinstance(result, Exception):
            raise result
        return result

    def _next_answer(self) -> Any:
        while not self._cancelled():
            with suppress(queue.Empty):
                return self._answers.get(timeout=0.1)
        raise CancelledError("The run was cancelled.")
