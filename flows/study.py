"""The flows for a sweep: those plans of a study (its points) that can be solved at the same time."""

import time
from asyncio import CancelledError
from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from prefect import flow

from smelterplan.errors import UsageError
from smelterplan.language.text import Text
from smelterplan.studies.workers import Done, packed, run_here, unpack
from smelterplan.tasks import study as tasks

_CONNECT_SECONDS = 15

# Prefect sends a flow's parameters to the workers with every task. The callback `done` refers to the whole study, so
# it is passed to the flow in this variable instead.
_done: ContextVar[Done] = ContextVar("done")


@flow(name="sweep", persist_result=False, validate_parameters=False)
def sweep_here(paths: Sequence[Path], done: Done, workers: int, log: Path) -> None:
    """Solve the points in local processes of ours. Prefect's own pool would fail them all when one process dies."""
    run_here(paths, done, count=workers, log=log, work=tasks.plan_point)


def sweep_on_dask(paths: Sequence[Path], done: Done, address: str) -> None:
    """Solve the points on an existing Dask cluster, which moves a point to another worker if its worker dies."""
    from prefect_dask import DaskTaskRunner

    runner: Any = DaskTaskRunner(address=address, client_kwargs={"timeout": _CONNECT_SECONDS})
    token = _done.set(done)
    try:
        _sweep_on_cluster.with_options(task_runner=runner)(paths, address)
    finally:
        _done.reset(token)


@flow(name="sweep-on-dask", persist_result=False, validate_parameters=False)
def _sweep_on_cluster(paths: Sequence[Path], address: str) -> None:
    # The flow's body is pickled for the workers too, with every global that it uses. A plain function is pickled by
    # its name only, so the work is done in one.
    _submit_and_gather(paths, address)


def _submit_and_gather(paths: Sequence[Path], address: str) -> None:
    done = _done.get()
    archives = {path: packed(path) for path in paths}
    try:
        futures: dict[Path, Any] = {path: tasks.plan_packed_point.submit(path.name, archives[path]) for path in paths}
    except (OSError, ValueError) as error:
        raise UsageError(
            Text("No Dask scheduler answers at {address} ({error}). Check the address.")(
                address=address, error=str(error)
            )
        ) from None
    try:
        while futures:
            time.sleep(0.1)
            for path in [path for path, future in futures.items() if future.wrapped_future.done()]:
                try:
                    run = futures.pop(path).result()
                except (Exception, CancelledError) as error:
                    done(path, error)
                else:
                    unpack(run, path)
                    done(path, None)
    finally:
        # Otherwise Prefect would wait for the unfinished points before it let an interruption through.
        for future in futures.values():
            future.wrapped_future.cancel()
