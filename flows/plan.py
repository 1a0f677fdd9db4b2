"""A planning run, from raw tables to an audited plan."""

from pathlib import Path

from prefect import flow

from smelterplan.pipeline import driver
from smelterplan.pipeline.request import Request
from smelterplan.tasks.plan import TASKS


@flow(name="plan", persist_result=False, validate_parameters=False)
def plan(request: Request) -> Path:
    """Plan a case, or carry on its unfinished run, with a task for each stage. Returns the run's folder."""
    return driver.plan(request, TASKS)
