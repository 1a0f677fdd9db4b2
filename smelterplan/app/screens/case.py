"""A case's own page: where to go from it, where its figures come from, its revisions, and its workbook."""

import tempfile
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

from fastapi import APIRouter
from starlette.responses import Response

from smelterplan.app import work
from smelterplan.app.drafts import Draft, folder_name
from smelterplan.app.edits import EDITABLE
from smelterplan.app.grids import name_in
from smelterplan.app.visit import Visit, Visiting, go_to
from smelterplan.inputs.case.sources import SOURCE_KINDS, source_counts
from smelterplan.inputs.reading.grid import MAX_BYTES
from smelterplan.inputs.writing.write import write_workbook
from smelterplan.language import terms
from smelterplan.report import periods
from smelterplan.warehouse.vintages import vintage_differing

router = APIRouter()


@router.get("/")
def home(visit: Visiting) -> Response:
    return go_to(visit.bench.drafts.get_or_newest(visit.request.cookies.get("case", "")).url)


@router.get("/app.js")
def script() -> Response:
    return Response(files("smelterplan.app").joinpath("templates/app.js").read_bytes(), media_type="text/javascript")


@router.get("/cases/{number}")
def show_case(visit: Visiting, number: int) -> Response:
    return case_page(visit, visit.bench.drafts.get(number))


def case_page(visit: Visit, draft: Draft, error: Exception | None = None) -> Response:
    case = draft.case
    counts = {(table, kind): rows for table, kind, rows in source_counts(case).itertuples(index=False)}
    fingerprints = [revision.fingerprint for revision in draft.revisions]
    return visit.page(
        "case.html",
        draft,
        error,
        settings=case.settings,
        horizon=periods.horizon(case),
        money=periods.money_of(case),
        tables=[(name, name_in(visit.lang, table), table.description) for name, table in EDITABLE.items()],
        counts=counts,
        totals={kind: sum(rows for (_, of), rows in counts.items() if of == kind) for kind in SOURCE_KINDS},
        kinds=terms.SOURCES,
        other_vintage=vintage_differing(visit.bench.workspace, draft.name, fingerprints),
        drafts=visit.bench.drafts.all(),
        most_bytes=MAX_BYTES,
    )


@router.post("/cases")
def new_case(visit: Visiting) -> Response:
    """Start a working copy from a vintage, or else from the Chile case."""
    vintage = visit.form.integer("vintage")
    drafts = visit.bench.drafts
    return go_to((drafts.add_vintage(vintage) if vintage else drafts.add_shipped()).url)


@router.post("/cases/{number}/plan")
def plan(visit: Visiting, number: int) -> Response:
    draft = visit.bench.drafts.get(number)
    return visit.attempt(
        lambda: work.plan(visit, draft.as_seen(visit.form.integer("revision"))),
        lambda error: case_page(visit, draft, error),
    )


@router.post("/cases/{number}/back")
def go_back(visit: Visiting, number: int) -> Response:
    drafts, form = visit.bench.drafts, visit.form
    draft = drafts.get(number)
    return visit.attempt(
        lambda: drafts.go_back(draft, form.integer("revision"), form.integer("earlier")).url,
        lambda error: case_page(visit, draft, error),
    )


@router.get("/cases/{number}/workbook")
def workbook(visit: Visiting, number: int) -> Response:
    case = visit.bench.drafts.get(number).case
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.xlsx"
        write_workbook(case, path, visit.lang)
        headers = {"Content-Disposition": f"attachment; filename={quote(folder_name(case))}.xlsx"}
        return Response(path.read_bytes(), headers=headers, media_type="application/octet-stream")
