"""The queue: what has been asked, watching it solve, and cancelling it."""

import subprocess

from fastapi import APIRouter
from starlette.responses import JSONResponse, Response

from smelterplan.app import work
from smelterplan.app.jobs import STATES
from smelterplan.app.stored import inside
from smelterplan.app.visit import Visiting, address, go_to
from smelterplan.language.text import show

router = APIRouter()


@router.get("/answers")
def all_jobs(visit: Visiting) -> Response:
    return visit.page("answers.html", jobs=visit.bench.jobs.all()[::-1], states=STATES)


@router.get("/answers/{number}")
def one_job(visit: Visiting, number: int) -> Response:
    """The job's progress. Once it is done, its result."""
    jobs = visit.bench.jobs
    job = jobs.get(number)
    has_page = job.page is not None and inside(visit.bench.workspace, job.page).is_file()
    result = address(f"/results/{job.page}", job=number) if has_page and not job.is_unfinished else None
    if result and job.state == "done":
        return go_to(result)
    return visit.page(
        "job.html",
        job=job,
        states=STATES,
        log=jobs.log_of(job),
        error_lines=show(job.error or "", visit.lang).splitlines(),
        result=result,
        ahead=[other for other in jobs.all() if other.is_unfinished and other.number < number],
        command=subprocess.list2cmdline(["smelterplan", *job.words, "--workspace", "."]),
        workspace=str(visit.bench.workspace),
    )


@router.get("/answers/{number}/progress")
def progress(visit: Visiting, number: int) -> Response:
    job = visit.bench.jobs.get(number)
    return JSONResponse({"state": job.state, "log": visit.bench.jobs.log_of(job)})


@router.post("/answers/{number}/cancel")
def cancel(visit: Visiting, number: int) -> Response:
    visit.bench.jobs.cancel(number)
    return go_to(f"/answers/{number}")


@router.post("/answers/{number}/again")
def again(visit: Visiting, number: int) -> Response:
    return go_to(work.again(visit, visit.bench.jobs.get(number)))
