"""Reading and editing a case's tables: one table, or all the rows of one smelter."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.responses import Response

from smelterplan.app.drafts import Draft, StaleError
from smelterplan.app.edits import EDITABLE, FIRST_ROW, Edits, edited, edits_in, frame_of, moved
from smelterplan.app.grids import ROWS_ON_A_PAGE, name_in, source_kinds, table_sheet
from smelterplan.app.visit import Visit, Visiting, address
from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.language import terms
from smelterplan.language.text import Text

router = APIRouter()

Rows = Mapping[str, Iterable[int]]
"""The rows to show, by their table."""


@router.api_route("/cases/{number}/tables/{name}", methods=["GET", "POST"])
def one_table(visit: Visiting, number: int, name: str) -> Response:
    if name not in EDITABLE:
        raise HTTPException(404)
    draft = visit.bench.drafts.get(number)
    query = {key: visit.form.text(key) for key in ("kind", "find") if visit.form.text(key)}
    found = _matching_rows(draft.case, name, **query)
    page = visit.form.integer("page") or 0
    rows = found[page * ROWS_ON_A_PAGE :][:ROWS_ON_A_PAGE]
    if name in TABLES:
        rows.append(len(draft.case[name]))
    path = f"{draft.url}/tables/{name}"
    pages = [address(path, **query, page=other) for other in range(math.ceil(len(found) / ROWS_ON_A_PAGE))]
    return editor(
        visit,
        draft,
        "table.html",
        {name: rows},
        lambda: address(path, **query, page=page, saved=1),
        title=name_in(visit.lang, EDITABLE[name]),
        has_sources=name in TABLES,
        found=len(found),
        page=page,
        pages=pages,
        kinds=[("", Text("Any source")), *terms.SOURCES.items()],
    )


def _matching_rows(case: Case, name: str, kind: str = "", find: str = "") -> list[int]:
    """The rows that have this kind of source, and this text in one of their names."""
    frame = frame_of(case, name)
    if kind and name in TABLES:
        frame = frame[source_kinds(frame) == kind]
    if find:
        names = frame[[c.name for c in EDITABLE[name].columns if c.kind == "name" or c.name == "year"]].astype(str)
        matches = {text for column in names for text in names[column].dropna().unique() if fold(find) in fold(text)}
        frame = frame[names.isin(matches).any(axis=1)]
    return list(frame.index)


def editor(visit: Visit, draft: Draft, template: str, rows: Rows, after: Callable[[], str], **content: Any) -> Response:
    """Draw these rows for editing. If the form was posted, save its edits and go to the address that `after` gives."""
    revision = visit.form.integer("revision")

    def draw(error: Exception | None = None, edits: Edits | None = None) -> Response:
        edits = edits or {}
        faults = error.faults if isinstance(error, InputError) else ()
        names = dict.fromkeys([*rows, *(cell.table for cell in edits)])
        sheets = [table_sheet(draft.case, name, rows.get(name, ()), edits, faults, visit.lang) for name in names]
        if faults:
            error = InputError(_as_shown(fault, visit.lang) for fault in faults)
        return visit.page(template, draft, error, sheets=sheets, sources=terms.SOURCE_OF_ONE, **content)

    if not visit.form.is_posted:
        return draw()
    drawn_from = draft.case_at(revision)
    edits = edits_in(visit.form, drawn_from)

    def save() -> str:
        case = draft.as_seen(revision).case
        if edits:
            tables = [name_in(visit.lang, EDITABLE[name]) for name in dict.fromkeys(cell.table for cell in edits)]
            change = Text("Cells edited: {count}, in {tables}")(count=len(edits), tables=tables)
            visit.bench.drafts.change(draft, revision, edited(case, edits, visit.lang), change)
        return after()

    def redraw(error: Exception) -> Response:
        if not isinstance(error, StaleError):
            return draw(error, edits)
        kept, lost = moved(edits, drawn_from, draft.case)
        gone = Text("you typed {text}, but another tab has removed that row")
        fix = Text("add the row again if you need it")
        faults = [
            Fault(cell.table, gone(text=quoted(text)), fix, cell.row + FIRST_ROW, cell.column)
            for cell, text in lost.items()
        ]
        content["notes"] = [fault.message for fault in faults]
        return draw(error, kept)

    return visit.attempt(save, redraw)


def _as_shown(fault: Fault, lang: str) -> Fault:
    """The fault with its table and column named as the page names them."""
    if fault.file not in EDITABLE:
        return fault
    table = EDITABLE[fault.file]
    column = name_in(lang, table[fault.column]) if fault.column and fault.column in table.names else fault.column
    return replace(fault, file=name_in(lang, table), column=column)
