"""Rows that are not data: titles, notes, totals, units and repeated headers."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.fault_lists import MOST_LISTED
from smelterplan.inputs.case.frames import FILE, ROW
from smelterplan.inputs.case.schema import NAMES
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.grid import Grid, plain, refusal
from smelterplan.inputs.reading.unit_search import is_only_a_unit, units_in
from smelterplan.language.text import Text, Words

ADDITIVE = ("concentrate_forecast", "concentrate_assays", "acid_forecast", "acid_history", "acid_contracts")
"""Tables whose totals rows are dropped with no warning. Elsewhere, a row named Total may be meant as a joint limit."""

_TOTAL = r"(?i)(sub[ -]?|gran |grand )?(total(es|s)?|suma?)( (general|nacional|pa[ií]s|chile|anual|\d{4}))?:?"
_LABEL = r"(fuentes?|sources?|notas?|notes?|elaboracion|observacion(es)?)\b.*:"
_NOTE = re.compile(rf"{_LABEL}|[#*†]|\(\*+\)|\(\w\w?\)|\w[/)](\s|$)|n\.? ?[da]\b|s/[id]\b")
_FIGURE = r"[-+]?[\d.,]+ ?%?"
_FREE_TEXT = ("source", "note", "scenario", "action", "rows", "text", "block", "title", "heading", "published")
"""Columns in which `total` or `suma` is an ordinary word."""


def is_total(name: str) -> bool:
    """Whether a name could be a total's label, in either language. Only the case's names show if it is a real one."""
    return bool(re.search(r"\b(sub[ -]?)?total(es|s)?\b|^suma?\b", fold(name)))


def check_titles(table: Table, file: Words, titles: pd.DataFrame, top: int) -> None:
    """Raise InputError if a row above the header looks like data, since those rows are skipped as titles."""
    for row, *cells in titles.itertuples():
        filled = [plain(cell) for cell in cells if cell]
        figures = [cell for cell in filled if re.fullmatch(_FIGURE, cell)]
        if figures and len(filled) >= max(2, sum(not column.optional for column in table.columns)):
            problem = Text("this looks like data, but it is above the header in row {row}")(row=top)
            raise refusal(file, problem, Text("move it below the header, or remove it"), row)


def split_notes(grid: Grid, body: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split `body` into the data and the notes below it, working up from the last row.

    A row that has a name and no figures stays with the data, so that its missing figures are reported.
    """
    merged = {merge.rows[0] for merge in grid.merges if len(merge.columns) > 1}
    end = len(body)
    for place in range(len(body) - 1, -1, -1):
        row = body.index[place]
        first, *others = [plain(cell) for cell in body.iloc[place] if cell]
        is_labelled = re.match(_LABEL, fold(first))
        if not is_labelled and any(re.fullmatch(_FIGURE, cell) for cell in (first, *others)):
            break
        is_sentence = len(first.split()) >= 5 or row in merged or any(not unit.is_plain for unit in units_in(first))
        if _NOTE.match(fold(first)) and (is_labelled or not others or not first.startswith("#")):
            end = place
        elif others and not is_sentence:
            break
        elif is_sentence and not others:
            end = place
    return body.iloc[:end], body.iloc[end:]


def split_units(body: pd.DataFrame, figures: list[int]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split `body` into the data and its first row, if that is a row of units. Otherwise the second part is empty."""
    cells = [plain(cell) for cell in body.iloc[0][figures] if cell] if len(body) else []
    has_units = any(map(units_in, cells)) and all(
        is_only_a_unit(cell) or not re.search(r"(?<![a-zA-Z])\d", cell) for cell in cells
    )
    return body.iloc[int(has_units) :], body.iloc[: int(has_units)]


def only_data(
    table: Table,
    file: Words,
    body: pd.DataFrame,
    header: Mapping[int, str],
    named: Mapping[int, Column],
    faults: list[Fault],
    warnings: list[Fault],
) -> pd.DataFrame:
    """`body` without its totals and repeated headers. A row that may have been meant as data is reported."""
    totals = np.zeros(len(body), bool)
    cells_like_header = np.zeros(len(body), int)
    for position, text in header.items():
        if position not in named or named[position].name not in _FREE_TEXT:
            totals |= body[position].str.fullmatch(_TOTAL).to_numpy()
        if position in named:
            cells_like_header += (body[position] == text).to_numpy()
    repeated = cells_like_header >= max(2, len(named))
    if totals.all():
        problem = Text("this is a totals row, which this table does not take")
        faults += [Fault(file, problem, Text("give each row's own figures"), row) for row in body.index[:MOST_LISTED]]
    else:
        warnings += _left_out(table, file, body.index[totals])
    faults += [
        Fault(file, Text("this row repeats the header"), Text("remove it"), row)
        for row in body.index[repeated][:MOST_LISTED]
    ]
    return body[~(totals | repeated)] if (totals | repeated).any() else body


def _left_out(table: Table, file: Words, rows: Sequence[int]) -> list[Fault]:
    """A warning for each totals row that is dropped, unless the table's totals are plain sums."""
    if table.name in ADDITIVE:
        return []
    problem = Text("this totals row is left out, and limits nothing")
    fix = Text("none is needed, if it only adds up the others")
    return [Fault(file, problem, fix, int(row)) for row in rows[:MOST_LISTED]]


def without_totals(
    table: Table, frame: pd.DataFrame, tables: Mapping[str, pd.DataFrame], warnings: list[Fault]
) -> pd.DataFrame:
    """`frame` without the rows whose name looks like a total's label and is not a name that the case defines."""
    for column in (column for column in table.columns if column.refers and not column.optional):
        homes = (tables[home][name] for home, name in NAMES[str(column.refers)] if home in tables)
        known = {fold(name) for names in homes for name in names.dropna().unique()}
        totals = [name for name in frame[column.name].dropna().unique() if is_total(name) and fold(name) not in known]
        if totals and not (rows := frame[column.name].isin(totals)).all():
            warnings += _left_out(table, frame[FILE].iloc[0], frame[ROW][rows].tolist())
            frame = frame[~rows].reset_index(drop=True)
    return frame
