"""A planning run, from raw tables to an audited plan."""

from pathlib import Path

from prefect import flow

from smelterplan.pipeline.job import job_for
from smelterplan.pipeline.request import Request
from smelterplan.tasks import plan as tasks


@flow(name="plan", persist_result=False, validate_parameters=False)
def plan(request: Request) -> Path:
    """Plan a case, or carry on its unfinished run. Returns the run folder."""
    with job_for(request) as job:
        tasks.ingest_and_validate(job)
        tasks.estimate_regressions(job)
        if job.run.finished:
            return job.run.path
        job.start_solving()
        while (outcome := job.outcome()) is None:
            tasks.iterate(job, len(job.history) + 1)
        tasks.audit(job, outcome)
        tasks.deliver(job, outcome)
        tasks.report(job)
        tasks.register(job)
        return job.run.path
