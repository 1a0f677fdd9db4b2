"""From a grid to a raw table: text under the declared column names, with the units that it is in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted, slug
from smelterplan.inputs.reading.across import Places, gather
from smelterplan.inputs.reading.grid import Grid, column_letters, plain, refusal
from smelterplan.inputs.reading.headers import NOTE_MARK, exact_column
from smelterplan.inputs.reading.sheet import Sheet
from smelterplan.inputs.reading.stated_units import Conversion, Statement, conversions_of
from smelterplan.inputs.reading.unit_statements import statements_in
from smelterplan.inputs.reading.units import units_in

_STATED_MOISTURE = re.compile(r"([\d.,]+ ?%) (?:de )?(?:humedad|moisture)|(?:humedad|moisture)\D{0,8}([\d.,]+ ?%)")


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
    conversions: Sequence[Conversion] = ()
    moisture: pd.Series | None = None
    """As text, by the index of `cells`."""
    not_given: frozenset[str] = frozenset()
    """In a refresh: the columns whose empty cells keep the stored figure."""

    def relocate(self, fault: Fault) -> Fault:
        """With the row and the column as the user sees them."""
        column = fault.column or ""
        row, header = self.places.get((fault.row or 0, column), (fault.row, fault.column))
        return replace(fault, row=row, column=self.headers.get(header or "", header))


def lay_out(table: Table, grid: Grid, faults: list[Fault], in_part: bool = False) -> RawTable:
    """Raises InputError if the table cannot be made out. Adds to `faults` what leaves the rest readable.

    `in_part` lets it leave out columns that are not its key, as a refresh may.
    """
    sheet = Sheet(table, grid, faults)
    named, across = sheet.named, sheet.across
    fatal = [
        Fault(grid.file, f"the column {name} is there twice", "keep one", sheet.top, sheet.header[position])
        for position, name in named.items()
        if position != min(p for p, other in named.items() if other == name)
    ]
    if fatal := [*fatal, *sheet.cut_numbers]:
        raise InputError(fatal)
    cells = _without_marks(table, sheet.body[list(named)].set_axis(list(named.values()), axis=1), sheet.marks())
    if across:
        cells = gather(table, grid.file, across, cells, sheet.body, sheet.header, sheet.text_around())
    given = [name for name in cells if name not in (*table.keys, "source", "note")]
    in_part = in_part and bool(table.keys and given)
    if across and not in_part and table.name == "concentrate_forecast" and "min_smelted_t" not in cells:
        cells = cells.assign(min_smelted_t="0")
    absent = [column for column in table.columns if column.name not in cells]
    needed = [c for c in absent if not c.optional and (c.name in table.keys or not in_part)]
    unknown = _unknown_columns(sheet, [name for column in absent for name in (column.name, column.spanish)])
    missing = [
        Fault(grid.file, f"the column {c.name} is missing", f"add it, as {c.name} or {c.spanish}", sheet.top)
        for c in needed
        if not any(f"mean {quoted(name)}" in fault.problem for fault in unknown for name in (c.name, c.spanish))
    ]
    if needed or any(fault.row != sheet.top for fault in unknown):
        raise InputError([*unknown, *missing])
    faults += unknown
    statements = statements_in(sheet)
    conversions = _conversions(sheet, cells, statements)
    not_given = {c.name for c in absent} | set(given if across else ())
    not_given = not_given - {"source", "note"} if in_part and (across or any(not c.optional for c in absent)) else set()
    cells = cells.assign(**{column.name: pd.Series("", cells.index, dtype="str") for column in absent})
    headers = {name: sheet.header[p] or column_letters(p) for p, name in named.items()}
    places = across.places if across else {}
    moisture = _moisture(sheet, cells) if any(each.unit.basis == "wet" for each in conversions) else None
    warnings = tuple(sheet.warnings)
    return RawTable(table, grid.file, cells, headers, places, warnings, conversions, moisture, frozenset(not_given))


def _without_marks(table: Table, cells: pd.DataFrame, marks: Mapping[str, object]) -> pd.DataFrame:
    """`Mine (1)` is Mine, where there is a note (1)."""

    def bare(name: str) -> str:
        return name[: mark.start()] if (mark := NOTE_MARK.search(name)) and mark[1] in marks else name

    return cells.assign(**{name: cells[name].map(bare) for name in cells if marks and table[name].refers})


def _origin(sheet: Sheet, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Where each cell of a column stands in the file."""
    own = next((position for position, each in sheet.named.items() if each == name), -1)
    if not (across := sheet.across):
        return pd.DataFrame({"row": cells.index, "position": own}, cells.index)
    places = [(across.places[number, name][0], across.positions.get((number, name), own)) for number in cells.index]
    return pd.DataFrame(places, cells.index, ["row", "position"])


def _conversions(sheet: Sheet, cells: pd.DataFrame, statements: list[Statement]) -> list[Conversion]:
    table = sheet.table
    figures = [name for name in cells if table[name].kind == "number" and (cells[name] != "").any()]
    origins = {name: partial(_origin, sheet, cells, name) for name in figures}
    conversions = conversions_of(table, sheet.file, statements, origins)
    for position, name in sheet.named.items():
        text = sheet.header[position]
        if name in figures and not exact_column(table, text) and name not in {each.column for each in conversions}:
            fix = f"name it {name} or {table[name].spanish} if it is in {table[name].unit}, or state its unit beside it"
            raise refusal(sheet.file, f"the column {quoted(text)} states no unit", fix, sheet.top)
    # A cell with its own % sign is read as a fraction already.
    return [
        replace(each, rows=each.rows[~cells.loc[each.rows, each.column].str.endswith("%")])
        if table[each.column].unit == "fraction"
        else each
        for each in conversions
    ]


def _moisture(sheet: Sheet, cells: pd.DataFrame) -> pd.Series | None:
    if sheet.moisture_column is not None:
        rows = [sheet.across.places[number, ""][0] for number in cells.index] if sheet.across else cells.index
        return sheet.body[sheet.moisture_column][rows].set_axis(cells.index)
    found = _STATED_MOISTURE.search(fold(sheet.text_around()))
    return pd.Series(found[1] or found[2], cells.index, dtype="str") if found else None


def _unknown_columns(sheet: Sheet, absent: list[str]) -> list[Fault]:
    faults, table = [], sheet.table
    in_spanish = any(slug(sheet.header[p]) == slug(table[name].spanish) != name for p, name in sheet.named.items())
    listed = [column.spanish if in_spanish else column.name for column in table.columns]
    for position, text in sheet.rest.items():
        if text:
            # Renaming a column that is in another unit would pass its figures off as ours.
            in_other_unit = any(not unit.is_plain for unit in units_in(text))
            problem = f"unknown column {quoted(text)}{did_you_mean(text, () if in_other_unit else absent)}"
            fix = f"start its name with _ to have it left alone; the columns are {', '.join(listed)}"
            faults.append(Fault(sheet.file, problem, fix, sheet.top))
        elif len(stray := sheet.body[position][sheet.body[position] != ""]):
            problem = f"{quoted(plain(stray.iloc[0]))} is in a column with no header"
            fix = "name or remove the column; where commas part the cells, a number with a comma needs quotes"
            faults.append(Fault(sheet.file, problem, fix, int(stray.index[0]), column_letters(position)))
    return faults
