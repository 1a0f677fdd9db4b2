"""A stored page of a run, a study or a comparison, with its downloads; and the trace of a run's money."""

from pathlib import PurePosixPath
from typing import Any

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response

from smelterplan.app import stored, work
from smelterplan.app.stored import inside
from smelterplan.app.visit import Visit, Visiting, address, go_to
from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.runs.folder import open_run

router = APIRouter()

# A stored page may have come from someone else. In a sandbox its script can neither read nor drive the app.
_SANDBOX = {"Content-Security-Policy": "sandbox allow-scripts allow-downloads; frame-ancestors 'self'"}


@router.get("/files/{path:path}")
def file(visit: Visiting, path: str) -> Response:
    found = inside(visit.bench.workspace, path)
    if found.name not in stored.SERVED or not found.is_file():
        raise HTTPException(404)
    if found.name in stored.PAGES:
        return FileResponse(found, headers=_SANDBOX)
    return FileResponse(found, filename=f"{found.stem}-{found.parent.name}{found.suffix}")


@router.get("/results/{path:path}")
def result(visit: Visiting, path: str, job: int | None = None) -> Response:
    workspace = visit.bench.workspace
    page = inside(workspace, path)
    folder = PurePosixPath(path).parent.as_posix()
    written_in = stored.language_of(page)
    # A study's runs have no page until one is asked for.
    run = open_run(page.parent) if page.name == stored.RUN_PAGE else None
    if page.name not in stored.PAGES or not (run or written_in):
        raise HTTPException(404)

    def beside(name: str | None, route: str = "files") -> str | None:
        return address(f"/{route}/{folder}/{name}") if name and (page.parent / name).is_file() else None

    writers = [other for other in visit.bench.jobs.all() if other.page == path]
    return visit.page(
        "result.html",
        job=visit.bench.jobs.get(job) if job else next(reversed(writers), None),
        folder=folder,
        written_in=written_in,
        page=beside(page.name),
        memo=beside(stored.MEMO) if page.name != stored.REPLAN_PAGE else None,
        workbook=beside(stored.WORKBOOKS.get(page.name)),
        run=run,
        trace=address(f"/trace/{folder}") if run and run.finished and run.has_plan else None,
        national=beside(f"national/{stored.RUN_PAGE}", "results") if run else None,
        replan=beside(stored.REPLAN_PAGE, "results") if run else None,
        **_plans_of_study(visit, folder, page.name),
    )


def _plans_of_study(visit: Visit, folder: str, page: str) -> dict[str, Any]:
    """A study's `plans`. For a what-if, also the `pairs` of runs whose difference can be explained, by view."""
    study = stored.stored_study(visit.bench.workspace, folder) if page == stored.STUDY_PAGE else None
    points = study.points if study else []
    plans = [point | {"url": address(f"/results/{point['path']}/{stored.RUN_PAGE}")} for point in points]
    pairs = {}
    for view, name in terms.VIEWS.items():
        in_view = [point for point in points if point["objective"] == view]
        has_two_plans = len(in_view) == 2 and all(point["value_added_usd"] is not None for point in in_view)
        if study and study.study == "scenarios" and has_two_plans:
            pairs[name] = [point["path"] for point in in_view]
    return {"plans": plans, "pairs": pairs, "views": terms.VIEWS}


@router.post("/report")
def write_report(visit: Visiting) -> Response:
    folder = visit.form.text("run")
    open_run(inside(visit.bench.workspace, folder))
    return go_to(work.report(visit, folder))


@router.post("/explain")
def explain(visit: Visiting) -> Response:
    """Why a study's second plan differs from its first."""
    a, b = (visit.form.text(side) for side in "ab")
    for folder in (a, b):
        open_run(inside(visit.bench.workspace, folder))
    asked_in = visit.form.integer("job")
    about = visit.bench.jobs.get(asked_in).title if asked_in else PurePosixPath(b).name
    return go_to(work.compare(visit, Text("Why? {question}")(question=about), a, b, explain=True))
