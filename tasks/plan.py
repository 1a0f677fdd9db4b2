"""The stages of a planning run. Their results live in the run folder, so Prefect neither caches nor stores any."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from smelterplan.errors import InputError
from smelterplan.pipeline.job import Job
from smelterplan.records import Outcome
from smelterplan.report.digest import convergence, digest
from smelterplan.tasks.artifacts import publish_document, publish_table, publish_text


@task(name="ingest-and-validate", cache_policy=NO_CACHE, persist_result=False)
def ingest_and_validate(job: Job) -> int:
    try:
        inputs = job.inputs
    except InputError as error:
        publish_text("validation", "The case is refused", [error])
        raise
    verdict = f"Vintage {inputs.vintage} of {inputs.case.settings.name} is valid. Warnings: {len(inputs.warnings)}."
    publish_text("validation", "The case is valid", [verdict, *inputs.warnings])
    return inputs.vintage


@task(name="estimate-regressions", cache_policy=NO_CACHE, persist_result=False)
def estimate_regressions(job: Job) -> None:
    regressions = job.regressions
    publish_text(
        "regressions", "Acid price regressions", [regressions.table().to_string(index=False), *regressions.warnings]
    )


@task(name="iterate", task_run_name="iteration-{number}", cache_policy=NO_CACHE, persist_result=False)
def iterate(job: Job, number: int) -> None:
    job.iterate(number)


@task(name="audit-plan", cache_policy=NO_CACHE, persist_result=False)
def audit(job: Job, outcome: Outcome) -> None:
    publish_table("convergence", "The iterations", convergence(job.run))
    job.audit(outcome)


@task(name="store-plan-and-shadow-prices", cache_policy=NO_CACHE, persist_result=False)
def deliver(job: Job, outcome: Outcome) -> None:
    job.deliver(outcome)


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report(job: Job) -> None:
    job.report()
    publish_document("summary", "The plan in short", digest(job.run), job.request.lang)
    if job.diff:
        publish_document("diff", "What changed since the run before", job.diff, job.request.lang)


@task(name="register", cache_policy=NO_CACHE, persist_result=False)
def register(job: Job) -> None:
    job.finish()
