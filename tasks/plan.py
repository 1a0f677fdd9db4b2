"""The stages of a run, as tasks."""

from pathlib import Path
from typing import Any

from prefect.artifacts import create_table_artifact
from prefect.states import State

from smelterplan.errors import InputError
from smelterplan.market.regression import Regressions
from smelterplan.pipeline import stages
from smelterplan.pipeline.driver import Stages
from smelterplan.pipeline.inputs import Inputs, ingest
from smelterplan.pipeline.request import Request
from smelterplan.pipeline.solver import SolverDiedError
from smelterplan.records import Outcome
from smelterplan.report.digest import convergence, digest
from smelterplan.report.rendering.blocks import Document
from smelterplan.runs.folder import MANIFEST, NATIONAL, open_run
from smelterplan.tasks.artifacts import publish_document, publish_text
from smelterplan.tasks.uncached import task
from smelterplan.warehouse.runs import catch_up


def _solver_died(task: object, task_run: object, state: State) -> bool:
    return isinstance(state.result(raise_on_failure=False), SolverDiedError)


# Any other failure would only happen again.
_RETRIED: dict[str, Any] = {"retries": 1, "retry_condition_fn": _solver_died}


def _prefix(path: Path) -> str:
    """Sets the national plan's tasks and artifacts apart from those of the equilibrium that it is made beside."""
    return f"{NATIONAL}-" if path.name == NATIONAL and (path.parent / MANIFEST).exists() else ""


def _stage(name: str, run_name: str = "", **options: Any) -> Any:
    """A task that works on a run's folder."""

    def named(parameters: dict[str, Any]) -> str:
        return _prefix(parameters["path"]) + (run_name or name).format(**parameters)

    return task(name=name, task_run_name=named, **options)


@task(name="ingest-and-validate")
def ingest_and_validate(request: Request) -> Inputs:
    try:
        inputs = ingest(request)
    except InputError as error:
        publish_text("validation", "The case is refused", [error])
        raise
    verdict = f"Vintage {inputs.vintage} of {inputs.case.settings.name} is valid. Warnings: {len(inputs.warnings)}."
    publish_text("validation", "The case is valid", [verdict, *inputs.warnings])
    return inputs


@task(name="estimate-regressions")
def estimate_regressions(inputs: Inputs) -> Regressions:
    regressions = stages.estimate_regressions(inputs)
    table = regressions.table().to_string(index=False)
    publish_text("regressions", "Acid price regressions", [table, *regressions.warnings])
    return regressions


@_stage("audit-plan")
def audit(path: Path) -> Outcome:
    create_table_artifact(convergence(open_run(path)), f"{_prefix(path)}convergence", "The iterations")
    return stages.audit(path)


@_stage("report")
def report(path: Path, lang: str, previous: Path | None) -> Document | None:
    diff, run = stages.report(path, lang, previous), open_run(path)
    if run.has_plan:
        publish_document(f"{_prefix(path)}summary", "The plan in short", digest(run), lang)
    if diff:
        publish_document("diff", "What changed since the run before", diff, lang)
    return diff


TASKS = Stages(
    ingest=ingest_and_validate,
    estimate_regressions=estimate_regressions,
    start_run=_stage("start-run")(stages.start_run),
    iterate=_stage("iterate", "iteration-{number}", **_RETRIED)(stages.iterate),
    audit=audit,
    shadow_prices=_stage("shadow-prices", **_RETRIED)(stages.shadow_prices),
    close_calls=_stage("close-calls")(stages.close_calls),
    deliver=_stage("deliver-plan")(stages.deliver),
    report=report,
    register=task(name="register")(catch_up),
)
