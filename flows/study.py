"""A sweep: the points of a study that can be planned at the same time."""

import time
from asyncio import CancelledError
from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from prefect import flow

from smelterplan.errors import UsageError
from smelterplan.studies.workers import Done, packed, run_here, unpack
from smelterplan.tasks import study as tasks

_CONNECT_SECONDS = 15

# A flow's parameters are sent to the workers with every task, and this one holds the whole study.
_done: ContextVar[Done] = ContextVar("done")


@flow(name="sweep", persist_result=False, validate_parameters=False)
def sweep_here(paths: Sequence[Path], done: Done, workers: int, log: Path) -> None:
    """In local processes. Prefect's own process pool would fail every point when one process dies."""
    run_here(paths, done, count=workers, log=log, work=tasks.plan_point)


def sweep_on_dask(paths: Sequence[Path], done: Done, address: str) -> None:
    """On an existing cluster, which gives a point to another worker if its own dies."""
    from prefect_dask import DaskTaskRunner

    runner: Any = DaskTaskRunner(address=address, client_kwargs={"timeout": _CONNECT_SECONDS})
    token = _done.set(done)
    try:
        _sweep_on_cluster.with_options(task_runner=runner)(paths, address)
    finally:
        _done.reset(token)


@flow(name="sweep-on-dask", persist_result=False, validate_parameters=False)
def _sweep_on_cluster(paths: Sequence[Path], address: str) -> None:
    # A flow's own body is sent too, with all that it names. A plain function goes by its name alone.
    _submit_and_gather(paths, address)


def _submit_and_gather(paths: Sequence[Path], address: str) -> None:
    done, archives = _done.get(), {path: packed(path) for path in paths}
    try:
        futures: dict[Path, Any] = {path: tasks.plan_packed_point.submit(path.name, archives[path]) for path in paths}
    except (OSError, ValueError) as error:
        raise UsageError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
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
        # Prefect would wait for these before it let an interruption through.
        for future in futures.values():
            future.wrapped_future.cancel()
