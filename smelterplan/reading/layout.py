"""From a grid to a raw table: find the header, name the columns, and set aside what is not data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import pandas as pd

from smelterplan.case.columns import Table
from smelterplan.case.spelling import did_you_mean, quoted, slug
from smelterplan.errors import Fault, InputError
from smelterplan.reading.commas import cut_numbers
from smelterplan.reading.grid import NO_VALUE, Grid, column_letters, plain, refusal
from smelterplan.reading.margins import check_titles, only_data, scale_warnings, split_footnotes
from smelterplan.reading.merged import unmerged
from smelterplan.reading.years import Places, gather_years, year_header

_OTHER_HEADERS = {"sources": "source", "fuentes": "source", "notes": "note", "notas": "note", "observaciones": "note"}


@dataclass(frozen=True)
class RawTable:
    table: Table
    file: str
    cells: pd.DataFrame
    """Text under the declared column names. The index is the row number, or a key of `places`."""
    headers: Mapping[str, str]
    """Each column as the file spells it."""
    places: Places = field(default_factory=dict)
    warnings: tuple[Fault, ...] = ()

    def relocate(self, fault: Fault) -> Fault:
        """With the row and the column as the user sees them."""
        column = fault.column or ""
        row, header = self.places.get((fault.row or 0, column), (fault.row, self.headers.get(column, fault.column)))
        return replace(fault, row=row, column=header)


@cache
def _spellings(table: Table) -> dict[str, str]:
    columns = table.columns
    return _OTHER_HEADERS | {slug(name): column.name for column in columns for name in (column.name, column.spanish)}


def column_named(table: Table, text: str) -> str | None:
    spellings = _spellings(table)
    return spellings.get(slug(text)) or spellings.get(slug(text.lower()))


def header_score(table: Table, cells: Sequence[str]) -> int:
    """How many of the table's columns these cells name. A run of years counts as one."""
    short = [cell.strip() for cell in cells if 0 < len(cell) < 100]
    named = {column_named(table, cell) for cell in short} - {None}
    years = "year" in table.keys and "year" not in named and [year for year in map(year_header, short) if year]
    if years:
        # With years across, a figure's name starts a row of data, whose prices may look like years.
        named = {name for name in named if name and table[name].kind != "number"}
    return len(named) + bool(years and (len(years) > 1 or named or years[0][1]))


def lay_out(table: Table, grid: Grid, faults: list[Fault]) -> RawTable:
    """Raises InputError if the table cannot be made out. Adds to `faults` what leaves the rest readable."""
    top = _header_row(table, grid)
    titles, (body, footnotes) = grid.cells.loc[: top - 1], split_footnotes(grid.cells.loc[top + 1 :])
    check_titles(table, grid.file, titles, top)
    warnings = (*scale_warnings(grid.file, titles, "title"), *scale_warnings(grid.file, footnotes, "footnote"))
    header = {position: " ".join(plain(text).split()) for position, text in grid.cells.loc[top].items()}
    if NO_VALUE in header.values():
        raise refusal(grid.file, "a header is a formula with no stored value", "open it in Excel and save it", top)
    named = {position: name for position, text in header.items() if (name := column_named(table, text))}
    columns = {position: table[name] for position, name in named.items()}
    body = only_data(grid.file, body, header, columns, faults)
    figures = {p for p, text in header.items() if year_header(text) or (p in columns and columns[p].kind == "number")}
    body = unmerged(grid, body, header, figures)
    fatal = [
        Fault(grid.file, f"the column {name} is there twice", "keep one", top, header[position])
        for position, name in named.items()
        if position != min(p for p, other in named.items() if other == name)
    ]
    fatal += cut_numbers(grid, top, body, columns)
    wide = "year" in table.keys and "year" not in named.values() and any(map(year_header, header.values()))
    rest = {position: text for position, text in header.items() if position not in named}
    cells = body[list(named)].set_axis(list(named.values()), axis=1)
    places: Places = {}
    if wide and not fatal:
        cells, places, rest = gather_years(table, grid.file, cells, body, rest, lambda text: column_named(table, text))
    absent = [column for column in table.columns if column.name not in cells]
    unknown = _unknown_columns(table, grid.file, top, rest, body)
    missing = [
        Fault(grid.file, f"the column {column.name} is missing", f"add it, as {column.name} or {column.spanish}", top)
        for column in absent
        if not column.optional and not any(f"mean {quoted(column.name)}" in fault.problem for fault in unknown)
    ]
    if fatal or any(not column.optional for column in absent) or any(fault.row != top for fault in unknown):
        raise InputError([*fatal, *unknown, *missing])
    faults += unknown
    cells = cells.assign(**{column.name: pd.Series("", cells.index, dtype="str") for column in absent})
    return RawTable(table, grid.file, cells, {name: header[p] for p, name in named.items()}, places, warnings)


def _header_row(table: Table, grid: Grid) -> int:
    scores = {row: header_score(table, cells) for row, *cells in grid.cells.head(100).itertuples()}
    if not any(scores.values()):
        wanted = ", ".join(column.name for column in table.columns if not column.optional)
        problem = "no header row was found in its first 100 rows" if scores else "it is empty"
        raise refusal(grid.file, problem, f"start it with the header {wanted}, even if it has no rows")
    return max(scores, key=scores.__getitem__)


def _unknown_columns(table: Table, file: str, top: int, rest: Mapping[int, str], body: pd.DataFrame) -> list[Fault]:
    faults = []
    spellings = [name for column in table.columns for name in (column.name, column.spanish)]
    for position, text in rest.items():
        if text:
            fix = f"rename it or remove it; the columns are {', '.join(table.names)}"
            faults.append(Fault(file, f"unknown column {quoted(text)}{did_you_mean(text, spellings)}", fix, top))
        elif len(stray := body[position][body[position] != ""]):
            problem = f"{quoted(plain(stray.iloc[0]))} is in a column with no header"
            fix = "name or remove the column; where commas part the cells, a number with a comma needs quotes"
            faults.append(Fault(file, problem, fix, int(stray.index[0]), column_letters(position)))
    return faults
