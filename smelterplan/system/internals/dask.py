"""A Dask worker's record of its tasks."""

from collections.abc import Callable


def cancellation_check() -> Callable[[], bool]:
    """Inside a Dask task: return a function that tells whether the task has been cancelled.

    Dask cannot interrupt a running task. It only marks it, so the task has to check for itself.
    """
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: (task := worker.state.tasks.get(key)) is None or task.state == "cancelled"
