"""The tasks that solve one plan of a study (a point)."""

from smelterplan.studies import workers
from smelterplan.system.internals.dask import cancellation_check
from smelterplan.tasks.uncached import task

plan_point = task(name="plan-point", task_run_name="{path.name}")(workers.plan_point)


@task(name="plan-point-on-dask", task_run_name="{name}")
def plan_packed_point(name: str, run: bytes) -> bytes:
    """Solve a run that is packed as an archive, and return it packed, so that the cluster needs no shared disk."""
    return workers.plan_packed_point(run, cancellation_check())
