"""From text to typed values. A cell that cannot be read becomes a fault, and is left empty."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.frames import loose_column
from smelterplan.inputs.case.spelling import slug
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.dates import read_dates
from smelterplan.inputs.reading.grid import NO_VALUE, STORED
from smelterplan.inputs.reading.numbers import read_numbers
from smelterplan.inputs.reading.years import as_years
from smelterplan.language.text import Text

TRUE = ("true", "verdadero", "sí", "yes", "1", "v", "t", "s", "y")
FALSE = ("false", "falso", "no", "0", "f", "n")

_TRUTH = {slug(word): word in TRUE for word in (*TRUE, *FALSE)} | {"1_0": True, "0_0": False}
_EXCEL_ERROR = r"#(N/[AD]|[¡¿]?[A-Z/0]+[!?]|#+)"


@dataclass(frozen=True)
class Style:
    """How to read a file whose own cells do not show their decimal mark or their date order."""

    decimal_mark: str | None = None
    date_order: str | None = None
    from_1904: bool = False


def read_cells(columns: Mapping[Column, pd.Series], style: Style, complaints: Complaints) -> dict[str, pd.Series]:
    """Parse each column's text as its declared kind. The result is by column name."""
    columns = {column: _without_failed_formulas(column, cells, complaints) for column, cells in columns.items()}
    numeric = {column: cells for column, cells in columns.items() if column.kind in ("number", "integer")}
    numeric |= {
        column: as_years(column, cells, complaints) for column, cells in numeric.items() if column.unit == "year"
    }
    values = read_numbers(numeric, style.decimal_mark, complaints)
    for column, cells in columns.items():
        if column.kind == "date":
            values[column.name] = read_dates(column, cells, style.date_order, complaints, style.from_1904)
        elif column not in numeric:
            values[column.name] = _read_words(column, cells.str.removeprefix(STORED), complaints)
    return {column.name: loose_column(column, values[column.name]) for column in columns}


def _without_failed_formulas(column: Column, cells: pd.Series, complaints: Complaints) -> pd.Series:
    """The cells, with formulas that have no value or an error reported and left empty."""
    if not cells.str.startswith((NO_VALUE, "#")).any():
        return cells
    unstored = cells == NO_VALUE
    failed = cells.str.fullmatch(_EXCEL_ERROR) & (column.kind != "text")
    fix = Text("open the workbook in Excel and save it, or paste the values in place of the formulas")
    complaints.add(column, cells[unstored], Text("the formula has no stored value"), fix)
    problem = Text("the cell holds Excel's error {cell}")
    complaints.add(column, cells[failed], problem, Text("correct it in Excel"), in_quotes=False)
    return cells.mask(unstored | failed, "")


def _read_words(column: Column, cells: pd.Series, complaints: Complaints) -> pd.Series:
    """Parse a column of free text, truth values, choices or names."""
    if column.kind == "text":
        return cells.str.normalize("NFC")
    if column.kind == "bool":
        truth = cells.map({cell: _TRUTH.get(slug(cell)) for cell in cells.unique()})
        unknown = cells[truth.isna() & (cells != "")]
        complaints.add(column, unknown, Text("{cell} is not yes or no"), Text("write true, false, sí or no"))
        return truth
    if column.kind == "choice":
        known = {slug(word): value for value, others in column.choices.items() for word in (value, *others)}
        return cells.map({cell: known.get(slug(cell.lower().replace("₂", "2")), cell) for cell in cells.unique()})
    names = cells.str.normalize("NFC").str.replace("[\\s\u00a0\u202f]+", " ", regex=True)
    garbled = names.str.contains("[\x00-\x1f\x7f-\x9f\ufffd]")
    complaints.add(column, names[garbled], Text("{cell} has a damaged character"), Text("type it again"))
    return names.mask(garbled, "")
