"""From a grid to a raw table: text under the declared column names, with the units that it is in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted, slug
from smelterplan.inputs.reading.across import Places, gather
from smelterplan.inputs.reading.grid import Grid, column_letters, plain, refusal
from smelterplan.inputs.reading.headers import NOTE_MARK, exact_column
from smelterplan.inputs.reading.sheet import Sheet
from smelterplan.inputs.reading.stated_units import Conversion, Statement, conversions_of
from smelterplan.inputs.reading.unit_search import units_in
from smelterplan.inputs.reading.unit_statements import statements_in
from smelterplan.language.text import Text, Words

_STATED_MOISTURE = re.compile(r"([\d.,]+ ?%) (?:de )?(?:humedad|moisture)|(?:humedad|moisture)\D{0,8}([\d.,]+ ?%)")


@dataclass(frozen=True)
class RawTable:
    """A table's cells before they are parsed, with what is needed to convert them and to locate their faults."""

    table: Table
    file: Words
    cells: pd.DataFrame
    """Text under the declared column names. The index is the row number, or a key of `places`."""
    headers: Mapping[str, str]
    """Each column as the file spells it."""
    places: Places = field(default_factory=dict)
    warnings: tuple[Fault, ...] = ()
    conversions: Sequence[Conversion] = ()
    moisture: pd.Series | None = None
    """For wet tonnes: each row's moisture as text, with the index of `cells`."""
    not_given: frozenset[str] = frozenset()
    """In a refresh: the columns whose empty cells keep the stored figure."""

    def relocate(self, fault: Fault) -> Fault:
        """A fault of this table, with the file, the row and the column as the user sees them."""
        column = fault.column or ""
        row, header = self.places.get((fault.row or 0, column), (fault.row, fault.column))
        return replace(fault, file=self.file, row=row, column=self.headers.get(header or "", header))


def lay_out(table: Table, grid: Grid, faults: list[Fault], in_part: bool = False) -> RawTable:
    """Arrange a grid's cells under the table's declared columns, and find the units that they are in.

    Raises InputError if the table cannot be recognised. Faults that leave the rest readable are added to `faults`.
    With `in_part`, as in a refresh, the file may leave out any column that is not part of the key.
    """
    sheet = Sheet(table, grid, faults)
    named, across = sheet.named, sheet.across
    if fatal := [*_repeated_columns(sheet), *sheet.cut_numbers]:
        raise InputError(fatal)
    cells = _without_marks(table, sheet.body[list(named)].set_axis(list(named.values()), axis=1), sheet.marks())
    if across:
        cells = gather(table, grid.file, across, cells, sheet.body, sheet.header, sheet.text_around())
    given = [name for name in cells if name not in (*table.keys, "source", "note")]
    in_part = in_part and bool(table.keys and given)
    if across and not in_part and table.name == "concentrate_forecast" and "min_smelted_t" not in cells:
        cells = cells.assign(min_smelted_t="0")

    absent = [column for column in table.columns if column.name not in cells]
    needed = [column for column in absent if not column.optional and (column.name in table.keys or not in_part)]
    unknown = _unknown_columns(sheet, [name for column in absent for name in (column.name, column.spanish)])
    has_cells_without_header = any(fault.row != sheet.top for fault in unknown)
    if needed or has_cells_without_header:
        raise InputError([*unknown, *_missing_columns(sheet, needed, unknown)])
    faults += unknown

    conversions = _conversions(sheet, cells, statements_in(sheet))
    not_given: set[str] = set()
    if in_part and (across or any(not column.optional for column in absent)):
        not_given = {column.name for column in absent} - {"source", "note"}
        if across:
            not_given |= set(given)
    cells = cells.assign(**{column.name: pd.Series("", cells.index, dtype="str") for column in absent})
    has_wet_tonnes = any(conversion.unit.basis == "wet" for conversion in conversions)
    return RawTable(
        table,
        grid.file,
        cells,
        headers={name: sheet.header[position] or column_letters(position) for position, name in named.items()},
        places=across.places if across else {},
        warnings=tuple(sheet.warnings),
        conversions=conversions,
        moisture=_moisture(sheet, cells) if has_wet_tonnes else None,
        not_given=frozenset(not_given),
    )


def _repeated_columns(sheet: Sheet) -> list[Fault]:
    """A fault for each header that names the same column as one to its left."""
    problem = Text("the column {column} is there twice")
    return [
        Fault(sheet.file, problem(column=name), Text("keep one"), sheet.top, sheet.header[position])
        for position, name in sheet.named.items()
        if position != min(p for p, other in sheet.named.items() if other == name)
    ]


def _missing_columns(sheet: Sheet, needed: list[Column], unknown: list[Fault]) -> list[Fault]:
    """A fault for each needed column, unless the fault of a misspelt header already suggests it."""
    faults = []
    for column in needed:
        suggestions = [f"mean {quoted(name)}" for name in (column.name, column.spanish)]
        if not any(suggestion in fault.problem for fault in unknown for suggestion in suggestions):
            problem = Text("the column {column} is missing")(column=column.name)
            fix = Text("add it, as {name} or {spanish}")(name=column.name, spanish=column.spanish)
            faults.append(Fault(sheet.file, problem, fix, sheet.top))
    return faults


def _without_marks(table: Table, cells: pd.DataFrame, marks: Mapping[str, object]) -> pd.DataFrame:
    """The cells with notes' marks removed from names: `Mine (1)` becomes `Mine` if there is a note (1)."""

    def bare(name: str) -> str:
        return name[: mark.start()] if (mark := NOTE_MARK.search(name)) and mark[1] in marks else name

    return cells.assign(**{name: cells[name].map(bare) for name in cells if marks and table[name].refers})


def _origin(sheet: Sheet, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """The `row` and the column's `position` in the file of each cell of the column `name`."""
    position = next((position for position, other in sheet.named.items() if other == name), -1)
    if not (across := sheet.across):
        return pd.DataFrame({"row": cells.index, "position": position}, cells.index)
    places = [(across.places[n, name][0], across.positions.get((n, name), position)) for n in cells.index]
    return pd.DataFrame(places, cells.index, ["row", "position"])


def _conversions(sheet: Sheet, cells: pd.DataFrame, statements: list[Statement]) -> list[Conversion]:
    """The conversions that the stated units call for. Raises InputError if a column of figures has no unit."""
    table = sheet.table
    figures = [name for name in cells if table[name].kind == "number" and (cells[name] != "").any()]
    origins = {name: partial(_origin, sheet, cells, name) for name in figures}
    conversions = conversions_of(table, sheet.file, statements, origins)
    with_stated_unit = {conversion.column for conversion in conversions}
    for position, name in sheet.named.items():
        text = sheet.header[position]
        if name in figures and not exact_column(table, text) and name not in with_stated_unit:
            problem = Text("the column {header} states no unit")(header=quoted(text))
            fix = Text("name it {name} or {spanish} if it is in {unit}, or state its unit beside it")
            fix = fix(name=name, spanish=table[name].spanish, unit=table[name].unit)
            raise refusal(sheet.file, problem, fix, sheet.top)
    # A cell with its own % sign is read as a fraction already.
    return [
        replace(conversion, rows=conversion.rows[~cells.loc[conversion.rows, conversion.column].str.endswith("%")])
        if table[conversion.column].unit == "fraction"
        else conversion
        for conversion in conversions
    ]


def _moisture(sheet: Sheet, cells: pd.DataFrame) -> pd.Series | None:
    """Each row's moisture as text: from its own column, or else from a title or a note that gives one for all."""
    if sheet.moisture_column is not None:
        rows = [sheet.across.places[number, ""][0] for number in cells.index] if sheet.across else cells.index
        return sheet.body[sheet.moisture_column][rows].set_axis(cells.index)
    found = _STATED_MOISTURE.search(fold(sheet.text_around()))
    return pd.Series(found[1] or found[2], cells.index, dtype="str") if found else None


def _unknown_columns(sheet: Sheet, absent: list[str]) -> list[Fault]:
    """A fault for each column that is not one of the table's. `absent` are the names to suggest for it."""
    table = sheet.table
    faults = []
    in_spanish = any(slug(sheet.header[p]) == slug(table[name].spanish) != name for p, name in sheet.named.items())
    listed = [column.spanish if in_spanish else column.name for column in table.columns]
    for position, text in sheet.rest.items():
        if text:
            # Renaming a column that is in another unit would pass its figures off as ours.
            in_other_unit = any(not unit.is_plain for unit in units_in(text))
            hint = "" if in_other_unit else did_you_mean(text, absent)
            problem = Text("unknown column {name}{hint}")(name=quoted(text), hint=hint)
            fix = Text("start its name with _ to have it left alone; the columns are {names}")(names=", ".join(listed))
            faults.append(Fault(sheet.file, problem, fix, sheet.top))
        elif len(stray := sheet.body[position][sheet.body[position] != ""]):
            problem = Text("{cell} is in a column with no header")(cell=quoted(plain(stray.iloc[0])))
            fix = Text("name or remove the column; where commas part the cells, a number with a comma needs quotes")
            faults.append(Fault(sheet.file, problem, fix, int(stray.index[0]), column_letters(position)))
    return faults
