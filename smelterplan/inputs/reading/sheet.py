"""A grid taken apart: its header, the margins around its data, and what each column is."""

import re
from collections.abc import Callable

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.spelling import slug
from smelterplan.inputs.reading.across import Across, names_across, variable_column, years_across
from smelterplan.inputs.reading.commas import cut_numbers
from smelterplan.inputs.reading.grid import Grid, plain
from smelterplan.inputs.reading.headers import column_named, find_header
from smelterplan.inputs.reading.margins import check_titles, is_total, only_data, split_notes, split_units
from smelterplan.inputs.reading.merged import unmerged
from smelterplan.inputs.reading.years import year_header

_UNIT_COLUMN = ("unit", "units", "unidad", "unidades", "unidad_medida")
_MOISTURE = re.compile(r"(pct_)?(moisture|humedad|h2o)(_pct)?")


class Sheet:
    """A grid split into its titles, header, row of units, data (`body`) and notes.

    `top` is the header's last row, and `upper` holds the row above it if the header has two. Columns are known by their
    position: `header` gives the text of each, `named` the declared column that it holds, and `rest` the headers that
    nothing explains. `figures` are the positions of the columns of numbers.
    """

    def __init__(self, table: Table, grid: Grid, faults: list[Fault]) -> None:
        self.table = table
        self.grid = grid
        self.file = grid.file
        self.warnings: list[Fault] = []
        rows, texts = find_header(table, grid)
        self.top = rows[-1]
        self.titles = grid.cells.loc[: rows[0] - 1]
        self.upper = grid.cells.loc[rows[0] : self.top - 1]
        check_titles(table, self.file, self.titles, rows[0])
        self.header = {position: text for position, text in texts.items() if not text.startswith("_")}
        body = grid.cells.loc[self.top + 1 :, list(self.header)]
        if len(self.header) < len(texts):
            body = body[(body != "").any(axis=1)]
        body, self.notes = split_notes(grid, body)
        self.named = {p: name for p, text in self.header.items() if (name := column_named(table, text))}
        self.rest = {position: text for position, text in self.header.items() if position not in self.named}
        self.unit_column = self._take(lambda text: slug(text) in _UNIT_COLUMN)
        self.moisture_column = self._take(lambda text: _MOISTURE.fullmatch(slug(text)))
        self.across = self._find_across(body) if "year" in table.keys else None
        columns = {position: table[name] for position, name in self.named.items()}
        self.figures = [position for position, column in columns.items() if column.kind == "number"]
        if self.across:
            self.figures += self.across.columns
        body, self.units = split_units(body, self.figures)
        body = only_data(table, self.file, body, self.header, columns, faults, self.warnings)
        self.body = unmerged(grid, body, self.header, self.figures)
        self.cut_numbers = cut_numbers(grid, self.top, self.body, columns)

    def _take(self, matches: Callable[[str], object]) -> int | None:
        """Remove the first matching header from `rest`, and return its position."""
        position = next((p for p, text in self.rest.items() if matches(text)), None)
        if position is not None:
            del self.rest[position]
        return position

    def _find_across(self, body: pd.DataFrame) -> Across | None:
        """Look for the keys that no header names, and return the layout if one of them runs across the columns.

        Such a key may instead be in one of the first two columns, the corner, under any header or none. The columns
        that are explained here leave `rest`.
        """
        table = self.table
        rest = self.rest
        missing = [key for key in table.keys if key not in self.named.values()]
        across = years_across(table, rest) if "year" in missing else None
        others = {p: text for p, text in rest.items() if not (across and p in across.columns)}
        variable = variable_column(table, body, others) if missing else None
        corner = next(
            (p for p in others if p != variable and p in list(self.header)[:2] and (body[p] != "").any()), None
        )
        if across:
            missing.remove("year")
        if corner is not None and missing:
            filled = body[corner][body[corner] != ""]
            holds_years = filled.head(20).map(lambda cell: bool(year_header(cell))).mean() > 0.5
            key = "year" if holds_years else next((key for key in missing if key != "year"), None)
            if key in missing and (holds_years or not filled.str.fullmatch(r"\W?[\d.,]+").all()):
                self.named[corner] = key
                missing.remove(key)
                del rest[corner], others[corner]
        if not across and len(missing) == 1 and missing != ["year"]:
            across = names_across(table, missing[0], {p: text for p, text in others.items() if p != variable}, body)
        if across:
            across.variable = variable
            totals = [p for p, text in rest.items() if is_total(text)]
            self.rest = {p: text for p, text in rest.items() if p not in (*across.columns, variable, *totals)}
        return across

    def text_around(self) -> str:
        """All the text above the header's last row and below the data."""
        margins = (self.titles, self.upper, self.notes)
        return " ".join(plain(cell) for rows in margins for cell in rows.to_numpy().ravel() if cell)

    def note_lines(self) -> dict[int, str]:
        """The text of each note, by its row."""
        return {row: " ".join(plain(cell) for cell in cells if cell) for row, *cells in self.notes.itertuples()}

    def marks(self) -> dict[str, int]:
        """The marks that notes start with, and their rows."""
        return {m[0]: row for row, text in self.note_lines().items() if (m := re.match(r"\(\w\w?\)|\(?\*+\)?", text))}
