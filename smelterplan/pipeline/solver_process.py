"""The child process that `solver.Solver` starts. It answers each pickled request with a pickled result or error.

It takes a second or two to import its libraries. `solver.start_solver_ahead(workspace)` starts it before it is needed.
"""

import gc
import os
import pickle
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from smelterplan.errors import SmelterplanError, SolveError
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text
from smelterplan.pipeline.solver import CLOSE_CALL_SECONDS, SHADOW_PRICE_SECONDS
from smelterplan.system.children import end_process_tree, received_from, send, take_pipes


def _works() -> dict[str, Callable[..., object]]:
    """Import the solvers, and return the function for each kind of `solver.Work`."""
    from smelterplan.planning import views
    from smelterplan.planning.compiled_model import data_of
    from smelterplan.planning.robustness.close_calls import close_calls
    from smelterplan.planning.robustness.job import run_jobs
    from smelterplan.runs.folder import Run, open_run
    from smelterplan.solve.clock import Clock
    from smelterplan.solve.shadow_prices import shadow_prices

    # Everything is read back from the run folder, so a resumed run sees exactly what an uninterrupted one sees.
    opened = cache(open_run)
    iteration = cache(Run.iteration)

    def step(path: Path, number: int, **changes: Any) -> object:
        run = opened(path)
        history = [iteration(run, n) for n in range(1, number)]
        return views.step(run.case, replace(run.options, **changes), history, run.previous)

    def prices(path: Path, number: int) -> object:
        run = opened(path)
        return shadow_prices(data_of(run.case, run.options), iteration(run, number).plan, SHADOW_PRICE_SECONDS)

    def calls(path: Path, number: int) -> object:
        run = opened(path)
        delivered = iteration(run, number)
        clock = Clock(min(CLOSE_CALL_SECONDS, run.seconds_left), run.options.threads)
        found = close_calls(*views.problem_of(run.case, run.options, delivered.plan), run.options, delivered, clock)
        return found, not clock.ran_out

    def report(path: Path, lang: str) -> object:
        from smelterplan.report.run import write_report

        write_report(open_run(path), lang)
        return path

    def jobs(packed: bytes, threads: int) -> object:
        """Run a study's jobs. They are unpickled here, because the listening thread must not import libraries."""
        return run_jobs(pickle.loads(packed), threads)

    return {
        "step": step,
        "last_step": partial(step, time_limit=0.0),
        "shadow_prices": prices,
        "close_calls": calls,
        "report": report,
        "jobs": jobs,
    }


def main() -> None:
    gc.set_threshold(100_000)
    from_parent, to_parent = take_pipes()
    requests = received_from(from_parent, at_end=end_process_tree)

    # The slow imports come after the listening has started, so that this process ends with its parent even during them.
    works = _works()
    while True:
        work, arguments = requests.get()
        result: object
        try:
            result = works[work](*arguments)
        except SmelterplanError as error:
            result = error
        except Exception as error:
            traceback.print_exc()
            message = Text("The solver failed with {error}. The workspace's logs/solver.log has more.")(
                error=repr(error)
            )
            if os.environ.get("SMELTERPLAN_DEBUG"):
                message = joined([message, traceback.format_exc()], "\n")
            result = SolveError(message)
        send(to_parent, result)


if __name__ == "__main__":
    main()
