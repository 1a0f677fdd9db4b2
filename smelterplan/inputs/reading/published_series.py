"""One published series as yearly figures, in the unit of the column that it feeds."""

import re

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.blocks import Block, Series
from smelterplan.inputs.reading.cells import Style, read_cells
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.conversion import scaled
from smelterplan.inputs.reading.grid import STORED, refusal
from smelterplan.inputs.reading.measures import fitted, is_yearly, measure_of
from smelterplan.inputs.reading.stated_units import cannot_convert
from smelterplan.inputs.reading.unit_search import possible_meanings, units_in
from smelterplan.inputs.reading.units import Unit
from smelterplan.language.text import Text

_NOT_AVAILABLE = r"n\.? ?[da]\.?|n/[da]|s/[id]|\(\w\)|\.{2,}|…"


def unit_of(block: Block, series: Series, table: Table, column: Column, declared: str) -> Unit:
    """The unit of a series. Raises InputError if there is none, or if it cannot be converted.

    It is looked for in the series' own name and heading, then in the titles and notes, and last in `declared`, which
    is the unit in `published_blocks`.
    """
    titles = [text for cells in block.titles.values() for text in cells]
    # Months are added up into years, so a word such as `monthly` is no fault in a monthly series.
    is_yearly_amount = is_yearly(table, column) and series.cells.month.nunique() <= 1
    for texts in ([series.name, *series.heading], titles, [declared]):
        units = [_as_declared(unit, declared) for text in texts for unit in units_in(text)]
        units = [unit for unit in units if unit.kind != "period" or is_yearly_amount]
        fitting = [unit for unit in units if fitted(unit, table, column) and unit.kind != "scale"]
        unknown = [unit for unit in units if unit.kind in ("foreign", "period")]
        if fitting and not unknown:
            factors = {unit.factor for unit in fitting if not unit.basis or unit.factor != 1} or {1.0}
            bases = {unit.basis for unit in fitting if unit.basis}
            if len(factors) == 1 and bases <= {"fine"}:
                words = next(unit.words for unit in fitting if unit.factor in factors)
                return Unit(fitting[0].kind, factors.pop(), words, bases.pop() if bases else "")
        # A bare scale, such as `thousands`, is left for the declared unit to complete.
        unusable = unknown or [unit for unit in units if not unit.is_plain and (unit.kind != "scale" or not declared)]
        if unusable:
            fix = Text("check that published_blocks names the right sheet and column")
            raise refusal(block.file, cannot_convert(unusable[-1], column), fix, block.row)
    raise refusal(block.file, Text("the sheet states no unit"), Text("give its unit in published_blocks"), block.row)


def _as_declared(unit: Unit, declared: str) -> Unit:
    """For an ambiguous unit such as `$/mt`, the meaning that agrees with the declared unit. Otherwise `unit`."""
    meant = {(other.kind, other.factor) for other in units_in(declared)}
    meanings = possible_meanings(unit) if unit.kind == "foreign" else []
    return next((meaning for meaning in meanings if (meaning.kind, meaning.factor) in meant), unit)


def by_year(block: Block, series: Series, column: Column, unit: Unit, style: Style) -> pd.Series:
    """The series' figure for each year, scaled by `unit`. Monthly prices are averaged, and other figures added up.

    A dash means zero. A year that is not available, or that lacks a month, is left out.
    """
    cells = series.cells
    faults: list[Fault] = []
    if (twice := cells.duplicated(["year", "month"])).any():
        problem = Text("the year {year} is there twice")(year=int(cells.year[twice].iloc[0]))
        raise refusal(block.file, problem, Text("correct the heading in a copy of the file"), block.row)
    cells = cells[[bool(text) and not re.fullmatch(_NOT_AVAILABLE, fold(text)) for text in cells.text]]
    text = cells.text.astype("str").replace({"-": f"{STORED}0", "–": f"{STORED}0"})
    values = read_cells({column: text.reset_index(drop=True)}, style, Complaints(block.file, faults))[column.name]
    if faults:
        first = faults[0]
        raise refusal(first.file, first.problem, first.fix, int(cells.index[first.row or 0]))
    years = scaled(block.file, block.row, column, values, unit).groupby(cells.year.to_numpy())
    if series.cells.month.nunique() <= 1:
        return years.sum()
    return (years.mean() if measure_of(column) == "price" else years.sum())[years.count() == 12]
