"""Converting figures from their stated units. Each conversion is noted, and the note stays with the vintage and run."""

from collections.abc import Iterable, Iterator

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.inputs.reading.grid import refusal
from smelterplan.inputs.reading.measures import measure_of
from smelterplan.inputs.reading.stated_units import Conversion
from smelterplan.inputs.reading.units import Unit
from smelterplan.language.text import Text, Words

_LARGEST = {"mass": 2e8, "size": 2e8, "flow": 1e8, "money": 1e11, "price": 1e5, "grade": 100}
"""The largest real figure of each measure. One that a conversion takes past this was not in the stated unit."""


def rounded(values: pd.Series) -> pd.Series:
    """Rounded to 12 significant digits, so that 1437.2 thousands is exactly 1,437,200."""
    return values.map(lambda value: float(f"{value:.12g}")).astype("float64")


def convert(
    table: Table, file: Words, typed: pd.DataFrame, conversions: Iterable[Conversion], moisture: pd.Series | None
) -> Iterator[Fault]:
    """Convert the figures of `typed` in place, and yield a note of each conversion.

    Fine copper is only scaled here. `Batch.settle` turns it into concentrate, since that needs the grades.
    """
    for conversion in conversions:
        if conversion.unit.is_plain:
            continue
        column = table[conversion.column]
        values = scaled(file, conversion.row, column, typed.loc[conversion.rows, column.name], conversion.unit)
        if conversion.unit.basis == "wet":
            values = values * (1 - _moisture(file, conversion, moisture) / 100)
        typed.loc[conversion.rows, column.name] = rounded(values)
        if values.abs().max() > 0:
            yield conversion_note(file, conversion.row, column, conversion.unit)


def scaled(file: Words, row: int | None, column: Column, values: pd.Series, unit: Unit) -> pd.Series:
    """The values times the unit's factor. Raises InputError if their size shows that they are not in that unit."""
    largest = values.abs().max()
    if unit.factor > 1 and largest * unit.factor > _LARGEST.get(measure_of(column) or "", 1e5):
        problem = Text("it says {unit}, but {column} holds {value:=,.10g}, which is too large for that")
    elif column.unit == "fraction" and 0 < largest <= 1:
        problem = Text("it says {unit}, but {column} holds {value:=,.10g}, which looks like a fraction")
    else:
        return values * unit.factor
    problem = problem(unit=quoted(unit.words), column=column.name, value=largest)
    raise refusal(file, problem, Text("correct the unit that it states, or the figures"), row)


def conversion_note(file: Words, row: int | None, column: Column, unit: Unit) -> Fault:
    """The warning that tells the user how a column was converted."""
    if unit.basis == "wet":
        note = Text("{column} was converted from {stated} to {unit}: multiplied by {factor:=,.6g}, less the moisture")
    elif unit.basis == "fine":
        note = Text(
            "{column} was converted from {stated} to {unit}: multiplied by {factor:=,.6g}, "
            "over each mine's copper grade"
        )
    else:
        note = Text("{column} was converted from {stated} to {unit}: multiplied by {factor:=,.6g}")
    note = note(column=column.name, stated=quoted(unit.words), unit=column.unit, factor=unit.factor)
    return Fault(file, note, Text("none is needed, unless the figures are in another unit"), row)


def _moisture(file: Words, conversion: Conversion, moisture: pd.Series | None) -> pd.Series:
    """The moisture, in percent, of the rows that are in wet tonnes. Raises InputError if it is missing or unlikely."""
    if moisture is None:
        problem = Text("it gives {unit}, but tonnes must be dry")(unit=quoted(conversion.unit.words))
        raise refusal(
            file,
            problem,
            Text("add a column moisture_pct or humedad_pct, or give dry tonnes"),
            conversion.row,
        )
    percent = moisture[conversion.rows]
    if percent.isna().any() or not percent.between(0, 40).all() or 0 < percent.max() < 0.5:
        problem = Text("wet tonnes need a moisture in every row, as a percentage up to 40")
        raise refusal(file, problem, Text("fill it in, with 9 for 9%"), conversion.row)
    return percent


def in_concentrate(copper_t: pd.Series, concentrators: pd.Series, grades: pd.DataFrame) -> pd.Series:
    """Convert tonnes of fine copper to the dry tonnes of concentrate that hold it.

    The figure of a mine with no assay is left as it is, since validation reports that mine.
    """
    cu_pct = dict(zip(map(fold, grades.concentrator), grades.cu_pct, strict=True))
    grade = concentrators.map(lambda name: cu_pct.get(fold(name)) or 100, na_action="ignore").astype("float64")
    return rounded(100 * copper_t / grade)
