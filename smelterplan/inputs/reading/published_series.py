"""One published series as yearly figures, in the unit of the column that it feeds."""

import re

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.blocks import Block, Series
from smelterplan.inputs.reading.cells import Style, read_cells
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.conversion import scaled
from smelterplan.inputs.reading.grid import STORED, refusal
from smelterplan.inputs.reading.measures import fitted, is_yearly, kind_of
from smelterplan.inputs.reading.stated_units import cannot_convert
from smelterplan.inputs.reading.unit_search import possible_meanings, units_in
from smelterplan.inputs.reading.units import Unit
from smelterplan.language.text import Text

_NOT_AVAILABLE = r"n\.? ?[da]\.?|n/[da]|s/[id]|\(\w\)|\.{2,}|…"


def unit_of(block: Block, series: Series, table: Table, column: Column, declared: str) -> Unit:
    """What the series' own name and heading say; or else the titles and notes; or else the case."""
    around = [text for cells in block.titles.values() for text in cells]
    # Months are added up, so a monthly series may be called one.
    is_yearly_amount = is_yearly(table, column) and series.cells.month.nunique() <= 1
    for texts in ([series.name, *series.heading], around, [declared]):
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
        if odd := unknown or [unit for unit in units if not unit.is_plain and (unit.kind != "scale" or not declared)]:
            fix = Text(
                "check that published_blocks names the right sheet and column",
                "revise que published_blocks indique la hoja y la columna correctas",
            )
            raise refusal(block.file, cannot_convert(odd[-1], column), fix, block.row)
    raise refusal(
        block.file,
        Text("the sheet states no unit", "la hoja no indica su unidad"),
        Text("give its unit in published_blocks", "indique su unidad en published_blocks"),
        block.row,
    )


def _as_declared(unit: Unit, declared: str) -> Unit:
    """The case can settle what an ambiguous unit means, such as `$/mt`."""
    meant = {(each.kind, each.factor) for each in units_in(declared)}
    readings = possible_meanings(unit) if unit.kind == "foreign" else []
    return next((each for each in readings if (each.kind, each.factor) in meant), unit)


def by_year(block: Block, series: Series, column: Column, unit: Unit, style: Style) -> pd.Series:
    """A dash is none. A year that is not available, or lacks a month, is left out."""
    cells, faults = series.cells, list[Fault]()
    if (twice := cells.duplicated(["year", "month"])).any():
        problem = Text("the year {year} is there twice", "el año {year} está dos veces")(
            year=int(cells.year[twice].iloc[0])
        )
        raise refusal(
            block.file,
            problem,
            Text("correct the heading in a copy of the file", "corrija el encabezado en una copia del archivo"),
            block.row,
        )
    cells = cells[[bool(text) and not re.fullmatch(_NOT_AVAILABLE, fold(text)) for text in cells.text]]
    text = cells.text.astype("str").replace({"-": f"{STORED}0", "–": f"{STORED}0"})
    values = read_cells({column: text.reset_index(drop=True)}, style, Complaints(block.file, faults))[column.name]
    if faults:
        raise InputError(Fault(f.file, f.problem, f.fix, int(cells.index[f.row or 0])) for f in faults[:1])
    years = scaled(block.file, block.row, column, values, unit).groupby(cells.year.to_numpy())
    if series.cells.month.nunique() <= 1:
        return years.sum()
    return (years.mean() if kind_of(column) == "price" else years.sum())[years.count() == 12]
