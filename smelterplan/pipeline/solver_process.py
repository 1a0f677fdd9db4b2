"""The process that `solver.Solver` starts."""

import gc
import os
import traceback
from dataclasses import replace
from functools import cache

from smelterplan.errors import SmelterplanError, SolveError
from smelterplan.system.children import end_process_tree, received_from, send, take_pipes


def main() -> None:
    gc.set_threshold(100_000)
    from_parent, to_parent = take_pipes()
    requests = received_from(from_parent, at_end=end_process_tree)

    # Only now, so that this process ends with its parent even during these slow imports.
    from smelterplan.national.views import data_of, step
    from smelterplan.runs.folder import Run, open_run
    from smelterplan.solve.shadow_prices import shadow_prices

    # Everything is read back from the run folder, so a resumed run sees exactly what an unbroken one sees.
    opened, iteration = cache(open_run), cache(Run.iteration)
    while True:
        work, path, number = requests.get()
        result: object
        try:
            run = opened(path)
            if work == "shadow_prices":
                result = shadow_prices(data_of(run.case, run.options), iteration(run, number).plan)
            else:
                options = replace(run.options, time_limit=0.0) if work == "last_step" else run.options
                result = step(run.case, options, [iteration(run, n) for n in range(1, number)], run.previous)
        except SmelterplanError as error:
            result = error
        except Exception as error:
            traceback.print_exc()
            detail = f"\n{traceback.format_exc()}" if os.environ.get("SMELTERPLAN_DEBUG") else ""
            result = SolveError(f"The solver failed with {error!r}. The workspace's logs/solver.log has more.{detail}")
        send(to_parent, result)


if __name__ == "__main__":
    main()
