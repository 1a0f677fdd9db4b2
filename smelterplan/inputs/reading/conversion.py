"""Converting figures from their stated units. Each conversion is noted, and the note stays with the vintage and run."""

from collections.abc import Iterable, Iterator

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.inputs.reading.grid import refusal
from smelterplan.inputs.reading.measures import kind_of
from smelterplan.inputs.reading.stated_units import Conversion
from smelterplan.inputs.reading.units import Unit

_MOST = {"mass": 2e8, "size": 2e8, "flow": 1e8, "money": 1e11, "price": 1e5, "grade": 100}
"""No real figure is larger. One that a conversion takes past this was not in the stated unit."""


def rounded(values: pd.Series) -> pd.Series:
    """1437.2 thousands is exactly 1,437,200."""
    return values.map(lambda value: float(f"{value:.12g}")).astype("float64")


def convert(
    table: Table, file: str, typed: pd.DataFrame, conversions: Iterable[Conversion], moisture: pd.Series | None
) -> Iterator[Fault]:
    """Converts `typed` in place, but for fine copper, which needs the grades. Gives the notes."""
    for each in conversions:
        if each.unit.is_plain:
            continue
        column = table[each.column]
        values = scaled(file, each.row, column, typed.loc[each.rows, column.name], each.unit)
        if each.unit.basis == "wet":
            values = values * (1 - _moisture(file, each, moisture) / 100)
        typed.loc[each.rows, column.name] = rounded(values)
        if values.abs().max() > 0:
            yield note_of(file, each.row, column, each.unit)


def scaled(file: str, row: int | None, column: Column, values: pd.Series, unit: Unit) -> pd.Series:
    largest = values.abs().max()
    if unit.factor > 1 and largest * unit.factor > _MOST.get(kind_of(column) or "", 1e5):
        problem = f"it says {quoted(unit.words)}, but {column.name} holds {largest:,.10g}, which is too large for that"
        raise refusal(file, problem, "correct the unit that it states, or the figures", row)
    if column.unit == "fraction" and 0 < largest <= 1:
        problem = f"it says {quoted(unit.words)}, but {column.name} holds {largest:,.10g}, which looks like a fraction"
        raise refusal(file, problem, "correct the unit that it states, or the figures", row)
    return values * unit.factor


def note_of(file: str, row: int | None, column: Column, unit: Unit) -> Fault:
    problem = (
        f"{column.name} was converted from {quoted(unit.words)} to {column.unit}: multiplied by {unit.factor:,.6g}"
    )
    problem += {"wet": ", less the moisture", "fine": ", over each mine's copper grade"}.get(unit.basis, "")
    return Fault(file, problem, "none is needed, unless the figures are in another unit", row)


def _moisture(file: str, conversion: Conversion, moisture: pd.Series | None) -> pd.Series:
    if moisture is None:
        problem = f"it gives {quoted(conversion.unit.words)}, but tonnes must be dry"
        raise refusal(file, problem, "add a column moisture_pct or humedad_pct, or give dry tonnes", conversion.row)
    own = moisture[conversion.rows]
    if own.isna().any() or not own.between(0, 40).all() or 0 < own.max() < 0.5:
        problem = "wet tonnes need a moisture in every row, as a percentage up to 40"
        raise refusal(file, problem, "fill it in, with 9 for 9%", conversion.row)
    return own


def in_concentrate(copper_t: pd.Series, concentrators: pd.Series, grades: pd.DataFrame) -> pd.Series:
    """Fine copper, as the dry tonnes that hold it. A mine with no assay has its own fault, and is left as it is."""
    cu_pct = dict(zip(map(fold, grades.concentrator), grades.cu_pct, strict=True))
    grade = concentrators.map(lambda name: cu_pct.get(fold(name)) or 100, na_action="ignore").astype("float64")
    return rounded(100 * copper_t / grade)
