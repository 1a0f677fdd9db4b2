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
"""Other words for a column's own unit, where that is none that could be converted."""


def statements_in(sheet: Sheet) -> list[Statement]:
    """A later one is nearer to its figures, and wins."""
    return [*_in_titles(sheet), *_in_notes(sheet), *_in_headers(sheet), *_in_rows(sheet)]


def _in_titles(sheet: Sheet) -> Iterator[Statement]:
    """A title is for the whole table. A cell over a column of figures, beside others or next to the header, is its."""
    spans = {(merge.rows[0], merge.columns[0]): merge.columns for merge in sheet.grid.merges}
    columns = [] if sheet.across else [p for p in sheet.figures if p != sheet.titles.columns[0]]
    for row, cells in sheet.titles.iterrows():
        saying = {
            position: text
            for position, text in cells.items()
            if units_in(plain(text)) and not _is_own_label(sheet, position, text)
        }
        for position, text in saying.items():
            is_own = position in columns and (len(saying) > 1 or row == sheet.top - len(sheet.upper) - 1)
            found = stated(text, row, positions=spans.get((row, position), [position]) if is_own else None)
            yield from (each for each in found if not (is_own and each.unit.is_plain))


def _in_notes(sheet: Sheet) -> Iterator[Statement]:
    """A note is for the columns or rows that bear its mark, or else for the whole table."""
    marks, body = {row: mark for mark, row in sheet.marks().items()}, sheet.body
    for row, text in sheet.note_lines().items():
        if row not in marks or all(unit.is_plain for unit in units_in(text)):
            yield from stated(text, row)
            continue
        positions = [p for p in sheet.figures if sheet.header[p].endswith(marks[row])]
        rows = sorted({each for p in body for each in body.index[body[p].str.endswith(marks[row])]})
        yield from stated(text, row, rows=rows or None, positions=positions or None)


def _in_headers(sheet: Sheet) -> Iterator[Statement]:
    across, aside = sheet.across, (*sheet.rest, sheet.unit_column, sheet.moisture_column)
    names = [p for p, (_, figure) in across.columns.items() if across.key != "year" and not figure] if across else []
    for row, cells in sheet.upper.iterrows():
        unused = (text for text in cells if text and not any(plain(text) in own for own in sheet.header.values()))
        yield from (statement for text in unused for statement in stated(text, row))
    for position, text in sheet.header.items():
        if position not in (*aside, *names) and not exact_column(sheet.table, text):
            # What the corner says is for the whole table.
            yield from stated(
                without_mark(text), sheet.top, positions=[position] if position in sheet.figures else None
            )
    for row, cells in sheet.units[sheet.figures].iterrows():
        for position, text in cells.items():
            if is_only_a_unit(text) or not _is_own_label(sheet, position, text):
                yield from stated(_only_a_unit(sheet, text, row), row, positions=[position])


def _in_rows(sheet: Sheet) -> Iterator[Statement]:
    for position in (sheet.across.variable if sheet.across else None, sheet.unit_column):
        for text, rows in sheet.body.groupby(position).groups.items() if position is not None else ():
            if not exact_column(sheet.table, text):
                yield from stated(
                    _only_a_unit(sheet, text, rows[0]) if position == sheet.unit_column else text, rows[0], rows=rows
                )


def _is_own_label(sheet: Sheet, position: int, text: str) -> bool:
    """Whether it only repeats the unit that the column has anyway."""
    unit = sheet.table[sheet.named[position]].unit if position in sheet.named else None
    return unit is not None and fold(text).strip("()[]") in map(fold, (unit, *_LABELS.get(unit, ())))


def _only_a_unit(sheet: Sheet, text: str, row: int) -> str:
    """A cell that is there to state a unit may hold nothing else."""
    if text not in ("", "-") and not is_only_a_unit(text):
        problem = Text("unknown unit {unit}", "no se reconoce la unidad {unit}")(unit=quoted(text))
        raise refusal(sheet.file, problem, Text("write it as t, kt or US$/t", "escríbala como t, kt o US$/t"), row)
    return text
