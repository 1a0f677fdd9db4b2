"""From a grid to a raw table: find the header, name the columns, and set aside what is not data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import pandas as pd

from smelterplan.case.columns import Table
from smelterplan.case.spelling import did_you_mean, fold, quoted, slug
from smelterplan.errors import Fault, InputError
from smelterplan.reading.grid import NO_VALUE, Grid, column_letters, plain, refusal
from smelterplan.reading.years import Places, gather_years, year_header

_OTHER_HEADERS = {"sources": "source", "fuentes": "source", "notes": "note", "notas": "note", "observaciones": "note"}
_TOTAL = r"(?i)(sub ?|gran |grand )?(total(es|s)?|suma?)( (general|nacional|pa[ií]s|chile|anual|\d{4}))?:?"
_FOOTNOTE = re.compile(r"(fuentes?|sources?|notas?|notes?)\b.*:|[#*]|\(\*\)")
_SCALED = re.compile(r"\b(miles de|millones|thousands|millions?|kt|kton|musd|mmusd)\b|\bmm?us\$")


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
    warnings = _check_titles(table, grid, top)
    header = {position: " ".join(plain(text).split()) for position, text in grid.cells.loc[top].items()}
    body = _without_totals(grid.file, _without_footnotes(grid.cells.loc[top + 1 :]), header, faults)
    if NO_VALUE in header.values():
        raise refusal(grid.file, "a header is a formula with no stored value", "open it in Excel and save it", top)
    named = {position: name for position, text in header.items() if (name := column_named(table, text))}
    fatal = [
        Fault(grid.file, f"the column {name} is there twice", "keep one", top, header[position])
        for position, name in named.items()
        if position != min(p for p, other in named.items() if other == name)
    ]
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


def _check_titles(table: Table, grid: Grid, top: int) -> tuple[Fault, ...]:
    """Rows above the header are skipped, so make sure that they are titles."""
    warnings = []
    for row, *cells in grid.cells.loc[: top - 1].itertuples():
        filled = [plain(cell) for cell in cells if cell]
        figures = [cell for cell in filled if re.fullmatch(r"[-+]?[\d.,]+ ?%?", cell)]
        if figures and len(filled) >= max(2, sum(not column.optional for column in table.columns)):
            problem = f"this looks like data, but it is above the header in row {top}"
            raise refusal(grid.file, problem, "move it below the header, or remove it", row)
        if scale := _SCALED.search(fold(" ".join(filled))):
            problem = f"the title says {quoted(scale[0])}, but figures are read in the units of the column names"
            warnings.append(Fault(grid.file, problem, "convert the figures, or correct the title", row))
    return tuple(warnings)


def _without_footnotes(body: pd.DataFrame) -> pd.DataFrame:
    while len(body):
        filled = [cell for cell in body.iloc[-1] if cell]
        if len(filled) != 1 or not _FOOTNOTE.match(fold(filled[0])):
            break
        body = body.iloc[:-1]
    return body


def _without_totals(file: str, body: pd.DataFrame, header: Mapping[int, str], faults: list[Fault]) -> pd.DataFrame:
    totals = pd.Series(False, body.index)
    for position, text in header.items():
        if slug(text) not in (
            "source",
            "note",
            "fuente",
            "nota",
            "scenario",
            "escenario",
            "action",
            "accion",
            *_OTHER_HEADERS,
        ):
            totals |= body[position].str.fullmatch(_TOTAL)
    faults += [
        Fault(file, "this is a totals row, which would be counted twice", "remove it", row)
        for row in body.index[totals][:100]
    ]
    return body[~totals] if totals.any() else body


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
