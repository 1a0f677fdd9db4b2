"""The first stage: from a request to the case that is solved."""

from dataclasses import dataclass
from pathlib import Path

from smelterplan.errors import AuditError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.scenarios.apply import apply_scenarios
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
    """As it is solved."""
    options: Options
    scenarios: tuple[str, ...] = ()
    warnings: tuple[object, ...] = ()
    previous: Path | None = None
    vintage: int | None = None
    lang: str = "en"
    both_views: bool = False
    source: str | None = None
    """The folder or workbook that was read; for a stored vintage, the files that it was made from."""


def ingest(request: Request) -> Inputs:
    """Read, validate and store the case, or take a stored vintage. Then move its horizon, and apply its scenarios."""
    previous = _previous_run(request)
    warnings: list[object] = []
    if request.case is not None:
        vintage, case = vintages.ingest(request.workspace, request.case)
        warnings += _displaced_refresh(request.workspace, vintage, case.settings.name)
    elif request.vintage is not None:
        vintage, case = request.vintage, vintages.load_vintage(request.workspace, request.vintage)
    else:
        raise UsageError("Name a case or a vintage to plan.")
    source = request.case.resolve().name if request.case else vintages.source_of(request.workspace, vintage)
    warnings += case.warnings
    if previous:
        case, notes = move_horizon(case, previous, request.first_year)
        warnings += notes
    case = apply_scenarios(case, request.scenarios)
    asked = request.previous, vintage, request.lang, request.both_views, source
    return Inputs(case, request.options, request.scenarios, tuple(warnings), *asked)


def _displaced_refresh(workspace: Path, vintage: int, name: str) -> list[str]:
    """A refresh does not touch the case's files, so planning them again goes back behind it."""
    query = "SELECT vintage, base_vintage FROM vintages WHERE case_name = ? AND vintage <= ? ORDER BY 1 DESC LIMIT 2"
    with connect(workspace, read_only=True) as warehouse:
        (_, own_base), *earlier = warehouse.execute(query, [name, vintage]).fetchall()
    return [
        f"These files are now in force, as vintage {vintage}, in place of vintage {number}, which a refresh made. "
        f"To plan the refreshed data use --vintage {number}; to put it back in force, refresh with its files again."
        for number, base in earlier
        if base is not None and own_base is None
    ]


def _previous_run(request: Request) -> Run | None:
    if request.previous is None:
        if request.first_year is not None:
            raise UsageError("--first-year needs --previous RUN, whose plan says what was decided before that year.")
        return None
    run = open_run(request.previous)
    if not run.has_plan:
        raise UsageError(f"The run {run.path} has no plan to start from.")
    used = {name: digest for name, digest in run.manifest["files"].items() if not name.startswith("iterations/")}
    for name, problem in changed_files(run.path, used).items():
        raise AuditError(f"A re-plan cannot start from {run.path}: {name} {problem}.")
    return run
