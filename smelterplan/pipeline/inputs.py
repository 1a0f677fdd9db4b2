"""The first stage: from a request to the case that is solved."""

from dataclasses import dataclass
from pathlib import Path

from smelterplan.errors import AuditError, Fault, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.scenarios.apply import apply_scenarios
from smelterplan.language.text import Text, Words
from smelterplan.pipeline.horizon import move_horizon
from smelterplan.pipeline.request import Request
from smelterplan.records import Options
from smelterplan.runs.folder import Run, open_run
from smelterplan.system.files import changed_files
from smelterplan.warehouse import vintages
from smelterplan.warehouse.connection import connect


@dataclass(frozen=True)
class Inputs:
    """All that a run starts from."""

    case: Case
    """The case as it is solved, with its horizon moved and its scenarios applied."""
    options: Options
    scenarios: tuple[str, ...] = ()
    warnings: tuple[Fault | Words, ...] = ()
    previous: Path | None = None
    vintage: int | None = None
    lang: str = "en"
    both_views: bool = False
    source: str | None = None
    """The folder or workbook that was read; for a stored vintage, the files that it was made from."""


def ingest(request: Request) -> Inputs:
    """Read, validate and store the case, or take a stored vintage. Then move its horizon, and apply its scenarios."""
    previous = _previous_run(request)
    warnings: list[Fault | Words] = []
    if request.case is not None:
        vintage, case = vintages.ingest(request.workspace, request.case)
        warnings += _warn_of_displaced_refresh(request.workspace, vintage, case.settings.name)
    elif request.vintage is not None:
        vintage = request.vintage
        case = vintages.load_vintage(request.workspace, vintage)
    else:
        raise UsageError(Text("Name a case or a vintage to plan."))
    source = request.case.resolve().name if request.case else vintages.source_of(request.workspace, vintage)
    warnings += case.warnings
    if previous:
        case, notes = move_horizon(case, previous, request.first_year)
        warnings += notes
    case = apply_scenarios(case, request.scenarios)
    return Inputs(
        case,
        request.options,
        request.scenarios,
        tuple(warnings),
        previous=request.previous,
        vintage=vintage,
        lang=request.lang,
        both_views=request.both_views,
        source=source,
    )


def _warn_of_displaced_refresh(workspace: Path, vintage: int, name: str) -> list[Text]:
    """Warn if the case's files have just replaced a vintage that a refresh made.

    A refresh does not change the case's files, so planning them again puts the older figures back in force.
    """
    query = "SELECT vintage, base_vintage FROM vintages WHERE case_name = ? AND vintage <= ? ORDER BY 1 DESC LIMIT 2"
    with connect(workspace, read_only=True) as warehouse:
        (_, base), *earlier = warehouse.execute(query, [name, vintage]).fetchall()
    warning = Text(
        "These files are now in force, as vintage {new}, in place of vintage {old}, which a refresh made. "
        "To plan the refreshed data use --vintage {old}; to put it back in force, refresh with its files again."
    )
    # Only a vintage that a refresh made has a base.
    return [warning(new=vintage, old=old) for old, old_base in earlier if old_base is not None and base is None]


def _previous_run(request: Request) -> Run | None:
    """Open the run that a re-plan starts from, and check that it has a plan and that its files are undamaged."""
    if request.previous is None:
        if request.first_year is not None:
            raise UsageError(
                Text("--first-year needs --previous RUN, whose plan says what was decided before that year.")
            )
        return None
    run = open_run(request.previous)
    if not run.has_plan:
        raise UsageError(Text("The run {path} has no plan to start from.")(path=run.path))
    used = {name: digest for name, digest in run.manifest["files"].items() if not name.startswith("iterations/")}
    for name, problem in changed_files(run.path, used).items():
        message = Text("A re-plan cannot start from {path}: {file} {problem}.")
        raise AuditError(message(path=run.path, file=name, problem=problem))
    return run
