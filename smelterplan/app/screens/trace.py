"""A run's money table, in which each figure leads to the quantities and the input rows behind it."""

from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from smelterplan.app.stored import RUN_PAGE, inside
from smelterplan.app.visit import Visiting, address
from smelterplan.report.headline import basis, circumstances
from smelterplan.report.trace import money_table, trace
from smelterplan.runs.folder import open_run

router = APIRouter()


@router.get("/trace/{path:path}")
def money(visit: Visiting, path: str, line: str = "", smelter: str = "") -> Response:
    run = open_run(inside(visit.bench.workspace, path))
    about: dict[str, Any] = {
        "path": path,
        "basis": [basis(run), *circumstances(run)],
        "run_url": address(f"/results/{path}/{RUN_PAGE}"),
        "table_url": address(f"/trace/{path}"),
    }
    if line:
        return visit.page("trace.html", document=trace(run, line, smelter), **about)
    figures = money_table(run)
    links = {cell: address(f"/trace/{path}", line=at[0], smelter=at[1]) for cell, at in figures.addresses.items()}
    return visit.page("money.html", table=figures.table, links=links, **about)
