"""A file that is dropped in: its faults at their cells, or else what it would change, to be taken or left."""

import math
from collections.abc import Mapping

from fastapi import APIRouter
from starlette.datastructures import UploadFile
from starlette.responses import FileResponse, Response

from smelterplan.app import uploads
from smelterplan.app.drafts import Draft, StaleError
from smelterplan.app.grids import ROWS_ON_A_PAGE, upload_edits, upload_sheet
from smelterplan.app.screens.case import case_page
from smelterplan.app.uploads import Place, Upload
from smelterplan.app.visit import Visit, Visiting, address
from smelterplan.errors import InputError, UsageError
from smelterplan.language.text import Text
from smelterplan.report.preview import old_beside_new

router = APIRouter()


@router.post("/cases/{number}/uploads")
def drop(visit: Visiting, number: int) -> Response:
    draft = visit.bench.drafts.get(number)

    def keep() -> str:
        file = visit.form.fields.get("file")
        if not isinstance(file, UploadFile):
            raise UsageError(Text("Choose a file first. If you have, give it another name."))
        upload = uploads.keep(visit.bench.workspace, file.filename or "", file.file)
        return f"{draft.url}/uploads/{upload.token}"

    return visit.attempt(keep, lambda error: case_page(visit, draft, error))


@router.get("/cases/{number}/uploads/{token}")
def show_upload(visit: Visiting, number: int, token: str) -> Response:
    return _page(visit, visit.bench.drafts.get(number), uploads.find(visit.bench.workspace, token), {})


def _page(
    visit: Visit, draft: Draft, upload: Upload, edits: Mapping[Place, str], error: Exception | None = None
) -> Response:
    reading = uploads.read(upload, draft.case)
    grids = uploads.sheets_of(upload) if upload.can_be_mended and (reading.faults or edits) else {}
    asked, page = visit.form.text("sheet"), visit.form.integer("page") or 0
    at_fault = {fault.file for fault in reading.faults}
    edited = {sheet for sheet, _, _ in edits}
    sheets = [
        upload_sheet(grids, name, reading.faults, edits, visit.lang, page if name == asked else None)
        for name, grid in grids.items()
        if name == asked or name in edited or grid.file in at_fault
    ]
    path = f"{draft.url}/uploads/{upload.token}"
    count = math.ceil(len(grids[asked].cells) / ROWS_ON_A_PAGE) if asked in grids else 0
    has_new_figures = reading.case is not None and not reading.is_whole
    return visit.page(
        "upload.html",
        draft,
        error,
        upload=upload,
        path=path,
        reading=reading,
        heading=InputError(reading.faults).heading,
        sheets=sheets,
        sheet_names=list(grids),
        sheet_links=[(name, address(path, sheet=name)) for name in grids],
        page=page,
        pages=[address(path, sheet=asked, page=other) for other in range(count)],
        changes=old_beside_new(draft.case, reading.case) if reading.case and has_new_figures else [],
    )


@router.post("/cases/{number}/uploads/{token}")
def mend(visit: Visiting, number: int, token: str) -> Response:
    draft, form = visit.bench.drafts.get(number), visit.form
    newest = uploads.find(visit.bench.workspace, token)
    drawn_from = newest.at(form.integer("version"))
    sheets = uploads.sheets_of(drawn_from)
    typed = upload_edits(form, sheets)
    names = {old: new for index, old in enumerate(sheets) if (new := form.text(f"name {index}", old)) != old}

    def save() -> str:
        if typed or names:
            uploads.mend(drawn_from, typed, names, visit.lang)
        return f"{draft.url}/uploads/{token}"

    # Another tab may have renamed a sheet, but none can move one.
    present_name = dict(zip(sheets, uploads.sheets_of(newest), strict=True))
    kept = {(present_name[sheet], row, column): text for (sheet, row, column), text in typed.items()}
    return visit.attempt(save, lambda error: _page(visit, draft, newest, kept, error))


@router.post("/cases/{number}/uploads/{token}/use")
def use(visit: Visiting, number: int, token: str) -> Response:
    """Make a working copy of a whole case, or take new figures into this one."""
    drafts = visit.bench.drafts
    draft, upload = drafts.get(number), uploads.find(visit.bench.workspace, token)

    def take() -> str:
        reading = uploads.read(upload, draft.case)
        if reading.case is None or visit.form.integer("version") != upload.revision:
            raise StaleError
        if reading.is_whole:
            return drafts.add(reading.case, Text("Read from {file}")(file=upload.path.name)).url
        change = Text("New figures from {file}")(file=upload.path.name)
        return drafts.change(draft, visit.form.integer("revision"), reading.case, change).url

    return visit.attempt(take, lambda error: _page(visit, draft, upload, {}, error))


@router.get("/cases/{number}/uploads/{token}/file")
def download(visit: Visiting, token: str) -> Response:
    upload = uploads.find(visit.bench.workspace, token)
    return FileResponse(upload.path, filename=upload.path.name, media_type="application/octet-stream")
