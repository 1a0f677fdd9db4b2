"""The stages of a run, as tasks."""

from pathlib import Path
from typing import Any

from prefect.artifacts import create_table_artifact
from prefect.states import State

from smelterplan.errors import InputError
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text
from smelterplan.market.regression import Regressions
from smelterplan.pipeline import stages
from smelterplan.pipeline.driver import Stages
from smelterplan.pipeline.inputs import Inputs, ingest
from smelterplan.pipeline.request import Request
from smelterplan.pipeline.solver import Solver, SolverDiedError
from smelterplan.records import Outcome
from smelterplan.report.digest import convergence, digest
from smelterplan.report.rendering.blocks import Document
from smelterplan.runs.folder import MANIFEST, NATIONAL, open_run
from smelterplan.tasks.artifacts import publish_document, publish_text
from smelterplan.tasks.uncached import task
from smelterplan.warehouse.runs import catch_up


def _solver_died(task: object, task_run: object, state: State) -> bool:
    return isinstance(state.result(raise_on_failure=False), SolverDiedError)


# A stage is retried only if the solver's process died. Any other failure would happen again.
_RETRIED: dict[str, Any] = {"retries": 1, "retry_condition_fn": _solver_died}


def _prefix(path: Path) -> str:
    """Return a prefix for the names of tasks and artifacts, if `path` is the national run inside a market run."""
    return f"{NATIONAL}-" if path.name == NATIONAL and (path.parent / MANIFEST).exists() else ""


def _stage(name: str, run_name: str = "", **options: Any) -> Any:
    """Return the decorator for a task whose parameter `path` is a run's folder. `run_name` may use its parameters."""

    def named(parameters: dict[str, Any]) -> str:
        return _prefix(parameters["path"]) + (run_name or name).format(**parameters)

    return task(name=name, task_run_name=named, **options)


@task(name="ingest-and-validate")
def ingest_and_validate(request: Request) -> Inputs:
    try:
        inputs = ingest(request)
    except InputError as error:
        publish_text("validation", Text("The case is refused"), [error.message])
        raise
    verdict = Text("Vintage {vintage} of {name} is valid. Warnings: {n}.")(
        vintage=inputs.vintage, name=inputs.case.settings.name, n=len(inputs.warnings)
    )
    publish_text("validation", Text("The case is valid"), [verdict, *inputs.warnings])
    return inputs


@task(name="estimate-regressions")
def estimate_regressions(inputs: Inputs) -> Regressions:
    regressions = stages.estimate_regressions(inputs)
    table = regressions.table().to_string(index=False)
    publish_text("regressions", Text("Acid price regressions"), [table, *regressions.warnings])
    return regressions


@_stage("audit-plan")
def audit(path: Path) -> Outcome:
    description = Text("The iterations").render(user_language())
    create_table_artifact(convergence(open_run(path)), f"{_prefix(path)}convergence", description)
    return stages.audit(path)


@_stage("report")
def report(path: Path, lang: str, previous: Path | None, solver: Solver | None = None) -> Document | None:
    diff = stages.report(path, lang, previous, solver)
    run = open_run(path)
    if run.has_plan:
        publish_document(f"{_prefix(path)}summary", Text("The plan in short"), digest(run), lang)
    if diff:
        publish_document("diff", Text("What changed since the run before"), diff, lang)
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
