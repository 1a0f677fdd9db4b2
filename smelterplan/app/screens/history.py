"""The workspace's past: its runs and studies, of which any two can be compared; its vintages; and its notices."""

from pathlib import Path, PurePosixPath
from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from smelterplan.app import stored, work
from smelterplan.app.jobs import Job
from smelterplan.app.visit import Visit, Visiting, address
from smelterplan.errors import UsageError
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh import inbox
from smelterplan.runs.folder import open_run
from smelterplan.system.paths import ordinary
from smelterplan.warehouse.connection import FILE_NAME
from smelterplan.warehouse.runs import list_runs, run_of
from smelterplan.warehouse.vintages import CHANGE_SUMMARIES, list_vintages

router = APIRouter()

_NOTICES_SHOWN = 200


@router.api_route("/history", methods=["GET", "POST"])
def runs(visit: Visiting) -> Response:
    workspace, form = visit.bench.workspace, visit.form

    def draw(error: Exception | None = None) -> Response:
        titles = {job.page: job.title for job in visit.bench.jobs.all()}
        return visit.page(
            "history.html",
            error=error,
            runs=_runs(workspace),
            studies=stored.stored_studies(workspace),
            title_of=lambda study: titles.get(f"{study.folder}/{stored.STUDY_PAGE}", PurePosixPath(study.folder).name),
            address=address,
            terms=terms,
            held=_held_count(visit),
        )

    def compare() -> Job:
        a, b = form.text("a"), form.text("b")
        if not a or not b or a == b:
            raise UsageError(Text("Mark one run as A, and another as B."))
        names = [open_run(stored.inside(workspace, folder)).name for folder in (a, b)]
        title = Text("From {a} to {b}")(a=names[0], b=names[1])
        return work.compare(visit, title, a, b, explain=bool(form.text("explain")))

    return visit.attempt(compare, draw) if form.is_posted else draw()


def _runs(workspace: Path) -> list[dict[str, Any]]:
    """The listed runs, newest first, with the country's plan after each equilibrium that has one.

    `path` is relative to the workspace. It is None for a run that is outside it or gone, which cannot be opened here.
    """
    rows = []
    for row in reversed(list_runs(workspace)) if (workspace / FILE_NAME).exists() else ():
        folder = Path(ordinary(str(row["path"]))).resolve()
        run = run_of(row) if folder.is_relative_to(workspace) and row["finished"] else None
        path = folder.relative_to(workspace).as_posix() if run else None
        label = Text("{case} ({vintage})")(
            case=joined([row["case_name"], *row["scenarios"]], " + "), vintage=row["vintage"]
        )
        rows.append(row | {"path": path, "label": label})
        if run and (national := run.national) and national.finished:
            figures = {
                key: national.summary.get(key) for key in ("status", "value_added_usd", "national_value_usd", "gap")
            }
            rows.append(row | figures | {"path": f"{path}/{national.name}", "label": label, "objective": "national"})
    return rows


def _held_count(visit: Visit) -> int:
    return len(inbox.held_folders(inbox.inbox_of(visit.bench.workspace)))


@router.get("/history/vintages")
def vintages(visit: Visiting) -> Response:
    workspace = visit.bench.workspace
    listed = list_vintages(workspace)
    folders = inbox.held_folders(inbox.inbox_of(workspace))
    return visit.page(
        "vintages.html",
        vintages=listed.to_dict("records")[::-1],
        in_force=set(listed.groupby("case_name").vintage.max()),
        summaries=CHANGE_SUMMARIES,
        waiting=[
            (address(f"/history/held/{folder.name}"), [file.name for file in inbox.files_in(folder)])
            for folder in reversed(folders)
        ],
        held=len(folders),
    )


@router.get("/history/notices")
def notices(visit: Visiting) -> Response:
    newest = outbox.recorded(visit.bench.workspace)[::-1][:_NOTICES_SHOWN]
    return visit.page("notices.html", notices=newest, held=_held_count(visit))
