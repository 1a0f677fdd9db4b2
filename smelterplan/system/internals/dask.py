"""A Dask worker's record of its tasks."""

from collections.abc import Callable


def cancellation_check() -> Callable[[], bool]:
    """In a task: a test of whether nobody waits for it any more. Dask cannot interrupt a task, and only marks it."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: (task := worker.state.tasks.get(key)) is None or task.state == "cancelled"
