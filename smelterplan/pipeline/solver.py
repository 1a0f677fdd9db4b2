"""The one process that does a run's solving. It keeps the compiled model, and its crash is not ours."""

import gc
import os
import pickle
import queue
import threading
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from smelterplan.errors import SmelterplanError, SolveError
from smelterplan.system.children import end_process_tree, start_child, stop_child, take_pipes

# The solver runs its own threads, and a sum's rounding must not depend on the number of cores.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Solver:
    """The parent's side. The process starts at once, and imports the solvers while the case is being read."""

    def __init__(self, log: Path) -> None:
        self._log = log
        self._child = start_child(__name__, log=log, env=_ONE_THREAD)
        self._asked: tuple[str, Path, int] | None = None

    def ask(self, work: str, run: Path, number: int) -> None:
        """Start `step` or `shadow_prices` for an iteration of a run, and return at once."""
        assert self._child.stdin and self._asked in (None, (work, run, number))
        if self._asked is None:
            self._asked = (work, run, number)
            # If the process is dead, `answer` says so.
            with suppress(OSError):
                _send(self._child.stdin, self._asked)

    def answer(self, work: str, run: Path, number: int) -> Any:
        """Wait for the work, starting it if `ask` has not."""
        assert self._child.stdout
        self.ask(work, run, number)
        try:
            result = pickle.load(self._child.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise SolveError(
                f"The solver's process died (exit code {self._child.wait()}), perhaps for want of memory; its log is "
                f"{self._log}. The finished iterations are kept: run the same command to carry on."
            ) from None
        finally:
            self._asked = None
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        stop_child(self._child, grace=1.0)


def _send(pipe: Any, message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(from_parent: BinaryIO, requests: queue.SimpleQueue) -> None:
    try:
        while True:
            requests.put(pickle.load(from_parent))
    finally:
        end_process_tree()


def _serve() -> None:
    gc.set_threshold(100_000)
    from_parent, to_parent = take_pipes()
    requests: queue.SimpleQueue = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, requests), daemon=True).start()

    from smelterplan.equilibrium.loop import step
    from smelterplan.runs.folder import Run, open_run
    from smelterplan.solve.shadow_prices import shadow_prices

    # Everything is read back from the run folder, so a resumed run sees exactly what an unbroken one sees.
    opened, iteration = cache(open_run), cache(Run.iteration)
    while True:
        work, path, number = requests.get()
        result: object
        try:
            run = opened(path)
            if work == "step":
                result = step(run.case, run.options, [iteration(run, n) for n in range(1, number)], run.previous)
            else:
                result = shadow_prices(run.case, run.options, iteration(run, number).plan)
        except SmelterplanError as error:
            result = error
        except Exception as error:
            traceback.print_exc()
            detail = f"\n{traceback.format_exc()}" if os.environ.get("SMELTERPLAN_DEBUG") else ""
            result = SolveError(f"The solver failed with {error!r}. The workspace's logs/solver.log has more.{detail}")
        _send(to_parent, result)


if __name__ == "__main__":
    _serve()
