"""Every place where a table can state a unit: titles, notes, headers, a row of units, a column of units."""

from collections.abc import Iterator

from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.inputs.reading.grid import plain, refusal
from smelterplan.inputs.reading.headers import exact_column, without_mark
from smelterplan.inputs.reading.sheet import Sheet
from smelterplan.inputs.reading.stated_units import Statement, stated
from smelterplan.inputs.reading.unit_search import is_only_a_unit, units_in
from smelterplan.language.text import Text

_LABELS = {
    "fraction": ("fracción", "0-1", "0 a 1", "tanto por uno"),
    "h/year": ("h", "horas", "hours", "h/año", "horas/año", "horas por año", "hours/year", "hours per year"),
    "years": ("años", "año", "year"),
    "t/year or Nm3/h": ("t/año o Nm3/h",),
    "US$ per unit of size": ("US$ por unidad de tamaño", "US$/unidad", "US$/unit"),
}
"""Other ways to write a column's declared unit, for those units that the parser does not know."""


def statements_in(sheet: Sheet) -> list[Statement]:
    """Every unit that the sheet states. A later statement is nearer to its figures, and overrides an earlier one."""
    return [*_in_titles(sheet), *_in_notes(sheet), *_in_headers(sheet), *_in_rows(sheet)]


def _in_titles(sheet: Sheet) -> Iterator[Statement]:
    """The units above the header, which are usually for the whole table.

    A cell over a column of figures is for that column alone, if its row states other units too or is just above the
    header.
    """
    spans = {(merge.rows[0], merge.columns[0]): merge.columns for merge in sheet.grid.merges}
    columns = [] if sheet.across else [p for p in sheet.figures if p != sheet.titles.columns[0]]
    for row, cells in sheet.titles.iterrows():
        with_units = {
            position: text
            for position, text in cells.items()
            if units_in(plain(text)) and not _repeats_declared_unit(sheet, position, text)
        }
        for position, text in with_units.items():
            is_for_column = position in columns and (len(with_units) > 1 or row == sheet.top - len(sheet.upper) - 1)
            found = stated(text, row, positions=spans.get((row, position), [position]) if is_for_column else None)
            yield from (statement for statement in found if not (is_for_column and statement.unit.is_plain))


def _in_notes(sheet: Sheet) -> Iterator[Statement]:
    """The units in the notes. A note is for the columns or rows that bear its mark, or else for the whole table."""
    marks = {row: mark for mark, row in sheet.marks().items()}
    body = sheet.body
    for row, text in sheet.note_lines().items():
        if row not in marks or all(unit.is_plain for unit in units_in(text)):
            yield from stated(text, row)
            continue
        positions = [p for p in sheet.figures if sheet.header[p].endswith(marks[row])]
        rows = sorted({marked for p in body for marked in body.index[body[p].str.endswith(marks[row])]})
        yield from stated(text, row, rows=rows or None, positions=positions or None)


def _in_headers(sheet: Sheet) -> Iterator[Statement]:
    """The units in the header's rows, and in the row of units below them."""
    across = sheet.across
    not_data = (*sheet.rest, sheet.unit_column, sheet.moisture_column)
    only_names = (
        [p for p, (_, figure) in across.columns.items() if across.key != "year" and not figure] if across else []
    )
    for row, cells in sheet.upper.iterrows():
        unused = (text for text in cells if text and not any(plain(text) in header for header in sheet.header.values()))
        yield from (statement for text in unused for statement in stated(text, row))
    for position, text in sheet.header.items():
        if position not in (*not_data, *only_names) and not exact_column(sheet.table, text):
            # A unit over a column that holds no figures, as in `Mine (kt)`, is for the whole table.
            positions = [position] if position in sheet.figures else None
            yield from stated(without_mark(text), sheet.top, positions=positions)
    for row, cells in sheet.units[sheet.figures].iterrows():
        for position, text in cells.items():
            if is_only_a_unit(text) or not _repeats_declared_unit(sheet, position, text):
                _check_is_unit(sheet, text, row)
                yield from stated(text, row, positions=[position])


def _in_rows(sheet: Sheet) -> Iterator[Statement]:
    """The units that rows state for themselves: beside the name of their figure, or in a column of units."""
    for position in (sheet.across.variable if sheet.across else None, sheet.unit_column):
        if position is None:
            continue
        for text, rows in sheet.body.groupby(position).groups.items():
            if exact_column(sheet.table, text):
                continue
            if position == sheet.unit_column:
                _check_is_unit(sheet, text, rows[0])
            yield from stated(text, rows[0], rows=rows)


def _repeats_declared_unit(sheet: Sheet, position: int, text: str) -> bool:
    """Whether the text only repeats the column's declared unit."""
    unit = sheet.table[sheet.named[position]].unit if position in sheet.named else None
    return unit is not None and fold(text).strip("()[]") in map(fold, (unit, *_LABELS.get(unit, ())))


def _check_is_unit(sheet: Sheet, text: str, row: int) -> None:
    """Raise InputError if a cell that is there to state a unit holds anything else."""
    if text not in ("", "-") and not is_only_a_unit(text):
        problem = Text("unknown unit {unit}")(unit=quoted(text))
        raise refusal(sheet.file, problem, Text("write it as t, kt or US$/t"), row)
