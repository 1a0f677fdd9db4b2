"""The tasks of the deployments, other than planning itself."""

from pathlib import Path

from smelterplan.errors import InputError, SmelterplanError
from smelterplan.pipeline.refresh import loading
from smelterplan.tasks.artifacts import publish_text
from smelterplan.tasks.uncached import task


@task(name="load-new-files")
def load_new_files(
    workspace: Path, case_name: str | None, files: list[Path], settle_seconds: float, **choices: bool
) -> loading.Intake:
    """`files`, or with none the inbox."""
    try:
        intake = (
            loading.load_files(workspace, case_name, files, **choices)
            if files
            else loading.load_inbox(workspace, case_name, settle_seconds, **choices)
        )
    except InputError as error:
        publish_text("validation", "The new files are refused", [error])
        raise
    if intake.loaded or intake.rejected:
        publish_text("validation", "What became of the new files", intake.lines())
    return intake


@task(name="audit-run", task_run_name="audit-{path.name}")
def audit_run(path: Path) -> list[str]:
    """The findings, each naming the run."""
    from smelterplan.runs.audit import audit_run

    try:
        return [f"{path.name}: {finding}" for finding in audit_run(path).findings]
    except SmelterplanError as error:
        return [f"{path.name}: {error}"]
