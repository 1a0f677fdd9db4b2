"""A study's point as a task. Its result lives in its run folder, so Prefect neither caches nor stores any."""

from collections.abc import Callable
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from smelterplan.studies.solving import carry_on
from smelterplan.studies.workers import carry_on_packed


@task(name="plan-point", task_run_name="{path.name}", cache_policy=NO_CACHE, persist_result=False)
def plan_point(path: Path, log: Path, cancelled: Callable[[], bool]) -> None:
    carry_on(path, log, cancelled)


@task(name="plan-point-on-dask", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def plan_packed_point(name: str, run: bytes) -> bytes:
    """The run travels with the task and back, so the cluster needs no shared disk."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        # Dask cannot interrupt a task: it only marks one that nobody waits for any more.
        state = worker.state.tasks.get(key)
        return state is None or state.state == "cancelled"

    return carry_on_packed(run, cancelled)
