"""The tasks of the deployments, other than planning itself."""

from pathlib import Path

from smelterplan.errors import InputError, SmelterplanError
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.pipeline.refresh import loading
from smelterplan.tasks.artifacts import publish_text
from smelterplan.tasks.uncached import task


@task(name="load-new-files")
def load_new_files(
    workspace: Path, case_name: str | None, files: list[Path], settle_seconds: float, **choices: bool
) -> loading.Intake:
    """Load `files` into the warehouse. If none are given, load those in the inbox."""
    try:
        intake = (
            loading.load_files(workspace, case_name, files, **choices)
            if files
            else loading.load_inbox(workspace, case_name, settle_seconds, **choices)
        )
    except InputError as error:
        publish_text("validation", Text("The new files are refused"), [error.message])
        raise
    if intake.loaded or intake.rejected or intake.held:
        publish_text("validation", Text("What became of the new files"), intake.lines())
    return intake


@task(name="explain-replan")
def explain_replan(run: Path, workspace: Path, lang: str) -> list[Words]:
    """Say why a re-plan differs from the run before it, and put that first in its diff.html."""
    from smelterplan.studies.explain import replan

    if sentences := replan.explain_replan(run, workspace, lang):
        publish_text("explanation", Text("Why the plan changed"), sentences, lang)
    return sentences


@task(name="audit-run", task_run_name="audit-{path.name}")
def audit_run(path: Path) -> list[Text]:
    """Audit a run, and return the findings, each after the run's name. A run that cannot be opened is a finding."""
    from smelterplan.runs.audit import audit_run

    try:
        return [joined([path.name, finding], ": ") for finding in audit_run(path).findings]
    except SmelterplanError as error:
        return [joined([path.name, error.message], ": ")]
