"""Cells laid out for editing: those of a sound case's tables, and those of an uploaded workbook's sheets."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from smelterplan.app.edits import EDITABLE, FIRST_ROW, REMOVE, Cell, Edits, frame_of, stored_text
from smelterplan.app.forms import Form, Options
from smelterplan.app.uploads import Place
from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.sources import source_kind
from smelterplan.inputs.reading.files import SETTINGS, table_named
from smelterplan.inputs.reading.grid import NO_VALUE, STORED, Grid, column_letters, plain
from smelterplan.inputs.reading.headers import find_header
from smelterplan.language.text import Text, Words, printable

ROWS_ON_A_PAGE = 50
_BLANK_ROWS = 2


@dataclass(frozen=True)
class Box:
    """One cell's field."""

    field: str
    text: str
    stored: str
    """What the cell holds, which differs from `text` if an edit is not saved yet."""
    faults: Sequence[Fault] = ()
    options: Options = ()
    is_number: bool = False


@dataclass(frozen=True)
class Row:
    number: int
    boxes: Sequence[Box]
    faults: Sequence[Fault] = ()
    """Those that belong to no one cell."""
    source: str = ""
    """The kind of its source, such as `assumed`."""
    remove: Box | None = None
    is_header: bool = False


@dataclass(frozen=True)
class Heading:
    name: str
    unit: Words = ""
    about: Words = ""
    is_wide: bool = False


@dataclass(frozen=True)
class Sheet:
    name: str
    about: Words
    headings: Sequence[Heading]
    rows: Sequence[Row]

    @property
    def needs_attention(self) -> bool:
        return any(row.faults or any(b.faults or b.text != b.stored for b in row.boxes) for row in self.rows)


def name_in(lang: str, thing: Table | Column) -> str:
    """The name that a workbook in this language has for it."""
    return thing.spanish if lang == "es" else thing.name


def source_kinds(frame: pd.DataFrame) -> pd.Series:
    sources = frame["source"].fillna("")
    return sources.map({source: source_kind(source) for source in sources.unique()})


def table_sheet(case: Case, name: str, rows: Iterable[int], edits: Edits, faults: Sequence[Fault], lang: str) -> Sheet:
    """These rows of a table, and any others that have an edit or a fault. A row past the end is a blank one."""
    table, frame = EDITABLE[name], frame_of(case, name)
    faults = [fault for fault in faults if fault.file == name and fault.row]
    wanted = {*rows, *(cell.row for cell in edits if cell.table == name)}
    wanted |= {fault.row - FIRST_ROW for fault in faults if fault.row}

    def box(cell: Cell, own_faults: Sequence[Fault] = (), column: Column | None = None) -> Box:
        stored = stored_text(frame, cell, lang)
        is_number = column is not None and column.kind in ("number", "integer")
        options = _options(column, lang) if column else ()
        return Box(cell.field, edits.get(cell, stored), stored, own_faults, options, is_number)

    def row(index: int) -> Row:
        own = [fault for fault in faults if fault.row == index + FIRST_ROW]
        boxes = [box(Cell(name, index, c.name), [f for f in own if f.column == c.name], c) for c in table.columns]
        is_stored = name in TABLES and index < len(frame)
        return Row(
            index + FIRST_ROW,
            boxes,
            [fault for fault in own if fault.column not in table.names],
            source_kind(stored_text(frame, Cell(name, index, "source"), lang)) if is_stored else "",
            box(Cell(name, index, REMOVE)) if is_stored else None,
        )

    headings = [Heading(name_in(lang, c), c.unit, c.description, c.kind in ("name", "text")) for c in table.columns]
    return Sheet(name_in(lang, table), table.description, headings, [row(index) for index in sorted(wanted)])


def _options(column: Column, lang: str) -> Options:
    if column.kind == "bool":
        return [("", ""), ("true", Text("yes")), ("false", Text("no"))]
    spelt = [(value, others[0] if lang == "es" else value) for value, others in column.choices.items()]
    return [("", ""), *spelt] if spelt else ()


def upload_field(sheets: Mapping[str, Grid], place: Place) -> str:
    name, row, column = place
    return f"cell {list(sheets).index(name)} {row} {column}"


def upload_text(grid: Grid, row: int, column: int, lang: str) -> str:
    """What an uploaded cell's field shows. A stored number has the language's decimal mark."""
    cell = grid.cells.at[row, column] if row in grid.cells.index and column in grid.cells else ""
    if cell == NO_VALUE:
        return "#N/A"
    return printable(plain(cell).replace(".", ",") if cell.startswith(STORED) and lang == "es" else plain(cell)).strip()


def upload_edits(form: Form, sheets: Mapping[str, Grid]) -> dict[Place, str]:
    """The fields that differ from the sheets that the form was drawn from."""
    names = list(sheets)
    edits = {}
    for field in form.fields:
        kind, *numbers = field.split(" ")
        if kind == "cell":
            sheet, row, column = map(int, numbers)
            if form.text(field) != upload_text(sheets[names[sheet]], row, column, form.lang):
                edits[names[sheet], row, column] = form.text(field)
    return edits


def upload_sheet(
    sheets: Mapping[str, Grid],
    name: str,
    faults: Sequence[Fault],
    edits: Mapping[Place, str],
    lang: str,
    page: int | None = None,
) -> Sheet:
    """A sheet's header, and the rows that have a fault or an edit. With `page`, that page of its rows too."""
    grid = sheets[name]
    faults = [fault for fault in faults if fault.file == grid.file]
    header = _header_rows(name, grid)
    last = max(grid.cells.index, default=0)
    blank = range(last + 1, last + 1 + _BLANK_ROWS)
    wanted = {*header, *(row for sheet, row, _ in edits if sheet == name), *(f.row for f in faults if f.row)}
    if page is not None:
        wanted |= {*grid.cells.index[page * ROWS_ON_A_PAGE :][:ROWS_ON_A_PAGE], *blank}
    elif any(not fault.row for fault in faults):
        # Such a fault is mostly a missing row, or a missing setting.
        wanted |= {*grid.cells.index[-_BLANK_ROWS if header else -ROWS_ON_A_PAGE :], *blank}
    # One more column than the sheet has leaves room for a missing one.
    columns = range(max(grid.cells.columns, default=0) + 2)
    column_of = {fault: _column_of(fault, name, grid, header) for fault in faults}

    def row(number: int) -> Row:
        own = [fault for fault in faults if fault.row == number]
        boxes = []
        for column in columns:
            stored = upload_text(grid, number, column, lang)
            place = name, number, column
            at_cell = [fault for fault in own if column_of[fault] == column]
            boxes.append(Box(upload_field(sheets, place), edits.get(place, stored), stored, at_cell))
        return Row(number, boxes, [fault for fault in own if column_of[fault] is None], is_header=number in header)

    headings = [Heading(column_letters(column), is_wide=True) for column in columns]
    return Sheet(name, "", headings, [row(int(number)) for number in sorted(wanted)])


def _header_rows(name: str, grid: Grid) -> Sequence[int]:
    with suppress(InputError, KeyError):
        return find_header(TABLES[table_named(name) or ""], grid).rows
    return ()


def _column_of(fault: Fault, name: str, grid: Grid, header: Sequence[int]) -> int | None:
    """A fault names its column by the header's text, or else by the column's letters. A setting's value is second."""
    if table_named(name) == SETTINGS and len(grid.cells.columns) > 1:
        return int(grid.cells.columns[1])
    for column in grid.cells.columns:
        texts = [" ".join(upload_text(grid, row, column, "en").split()) for row in header]
        if fault.column and fault.column in (*texts, " ".join(texts).strip(), column_letters(column)):
            return int(column)
    return None
