"""Editing the cells of a sound case. An edit that would give it a fault is refused, with the fault at its cell."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import pandas as pd

from smelterplan.app.forms import Form, text_of, value_in
from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.columns import REMARKS, Column, Table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.settings import typed_settings
from smelterplan.inputs.case.sources import mark_as_assumed
from smelterplan.inputs.scenarios.steps import SETTINGS_TABLE
from smelterplan.inputs.validation.validate import build_case
from smelterplan.language.text import Text, show

EDITABLE = {SETTINGS_TABLE.name: SETTINGS_TABLE, **TABLES}
"""The settings are edited as a table of one row."""
REMOVE = "remove"
"""Stands for a column in the edit that removes a row."""
FIRST_ROW = 2
"""The number that a fault gives to a table's first row."""

_REMARKS = [column.name for column in REMARKS]


@dataclass(frozen=True)
class Cell:
    table: str
    row: int
    """Counted from 0. A row past the table's end is a new one."""
    column: str

    @property
    def field(self) -> str:
        return f"cell {self.table} {self.row} {self.column}"


Edits = dict[Cell, str]
"""What was typed in each cell that was changed."""


def frame_of(case: Case, table: str) -> pd.DataFrame:
    return pd.DataFrame([asdict(case.settings)]) if table == SETTINGS_TABLE.name else case[table]


def stored_text(frame: pd.DataFrame, cell: Cell, lang: str) -> str:
    """What the cell's field shows before it is edited."""
    if cell.row >= len(frame) or cell.column == REMOVE:
        return ""
    return text_of(frame[cell.column].iloc[cell.row], EDITABLE[cell.table][cell.column], lang)


def edits_in(form: Form, case: Case) -> Edits:
    """The fields that differ from `case`, which the form was drawn from. The others keep all their digits."""
    frames = {name: frame_of(case, name) for name in EDITABLE}
    edits = {}
    for field in form.fields:
        match field.split(" "):
            case ["cell", table, row, column] if row.isdecimal() and table in EDITABLE:
                cell = Cell(table, int(row), column)
                is_known = column in (REMOVE, *EDITABLE[table].names)
                if is_known and form.text(field) != stored_text(frames[table], cell, form.lang):
                    edits[cell] = form.text(field)
    return edits


def moved(edits: Edits, old: Case, new: Case) -> tuple[Edits, Edits]:
    """The edits of `old` at the same rows of `new`, and those whose rows `new` no longer has."""
    kept, lost = {}, {}
    for cell, text in edits.items():
        before, after = (_row_keys(case, cell.table) for case in (old, new))
        if cell.row >= len(before):
            kept[replace(cell, row=len(after) + cell.row - len(before))] = text
        elif before[cell.row] in after:
            kept[replace(cell, row=after.index(before[cell.row]))] = text
        else:
            lost[cell] = text
    return kept, lost


def _row_keys(case: Case, name: str) -> list[str]:
    """What tells each row of a table from the others."""
    if name == SETTINGS_TABLE.name:
        return [name]
    table = TABLES[name]
    return [repr(row) for row in case[name][list(table.keys) or table.names].to_numpy().tolist()]


def edited(case: Case, edits: Edits, lang: str) -> Case:
    """The case with these edits. Raises InputError, whose faults have the tables' names and the rows of `case`."""
    faults: list[Fault] = []
    frames = {
        name: _edited_table(
            case, EDITABLE[name], {c: text for c, text in edits.items() if c.table == name}, lang, faults
        )
        for name in dict.fromkeys(cell.table for cell in edits)
    }
    if faults:
        raise InputError(faults)
    settings = case.settings
    if SETTINGS_TABLE.name in frames:
        settings = typed_settings(frames.pop(SETTINGS_TABLE.name).iloc[0].to_dict())
    try:
        return build_case(settings, input_tables(case) | frames)
    except InputError as error:
        raise InputError(_at_first_rows(error.faults, frames)) from None


def _edited_table(case: Case, table: Table, edits: Edits, lang: str, faults: list[Fault]) -> pd.DataFrame:
    """The table with its edits. Its index is each row's place before any was removed."""
    frame = frame_of(case, table.name).astype(object)
    new_rows = sorted({cell.row for cell in edits} - set(frame.index))
    frame = frame.reindex([*frame.index, *new_rows])
    removed = {cell.row for cell in edits if cell.column == REMOVE}
    for cell, text in edits.items():
        if cell.row not in removed:
            found: list[Fault] = []
            frame.loc[cell.row, cell.column] = _value(text, table[cell.column], lang, found)
            faults += [replace(f, file=table.name, row=cell.row + FIRST_ROW, column=cell.column) for f in found]
    if "source" in frame:
        changed = {cell.row for cell in edits if cell.column not in _REMARKS}
        given_a_source = {cell.row for cell in edits if cell.column == "source"}
        label = show(Text("assumed: set in the app"), lang)
        mark_as_assumed(frame, frame.index.to_series().isin(changed - given_a_source), label)
    return frame.drop(index=list(removed))


def _value(text: str, column: Column, lang: str, faults: list[Fault]) -> object:
    value = value_in(text, column, lang, faults)
    if not text and not column.optional:
        faults.append(Fault("", Text("it is empty"), Text("fill it in")))
    elif value is not None and column.kind == "integer" and value % 1:
        problem = Text("{value:=g} is not a whole number")(value=value)
        faults.append(Fault("", problem, Text("give a whole number")))
    return value


def _at_first_rows(faults: Sequence[Fault], frames: dict[str, pd.DataFrame]) -> list[Fault]:
    """The faults, with the row numbers that the tables had before any row was removed."""
    return [
        replace(fault, row=int(frames[fault.file].index[fault.row - FIRST_ROW]) + FIRST_ROW)
        if fault.file in frames and fault.row
        else fault
        for fault in faults
    ]
