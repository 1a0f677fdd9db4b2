"""Deciding which figures each stated unit applies to.

A unit may be stated for some rows or columns, or for the whole table, and the more specific statement wins. A unit that
does not clearly apply to any figure is refused, never ignored.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.grid import plain, refusal
from smelterplan.inputs.reading.headers import stems_of
from smelterplan.inputs.reading.measures import MONEY, fitted, is_yearly, measure_of
from smelterplan.inputs.reading.unit_search import units_in
from smelterplan.inputs.reading.unit_words import tokens_of
from smelterplan.inputs.reading.units import Unit
from smelterplan.language.text import Text, Words

_IN_HEADER = Text(
    "state each column's unit in its own header, as in production (kt), or convert the figures and remove it"
)


@dataclass(frozen=True, eq=False)
class Statement:
    """A unit, with the row and the text that state it.

    `rows` and `positions` are the rows and the columns that it applies to. If both are None, it is for the whole table.
    """

    unit: Unit
    row: int
    text: str
    rows: Sequence[int] | None = None
    positions: Sequence[int] | None = None


@dataclass(frozen=True)
class Conversion:
    """The unit that some rows of a column are in, with its factor to the column's declared unit."""

    column: str
    rows: pd.Index
    unit: Unit
    row: int
    """The row in which the unit is stated."""


def stated(
    text: str, row: int, rows: Sequence[int] | None = None, positions: Sequence[int] | None = None
) -> list[Statement]:
    """A statement for each unit in `text`. Plain units count only if there are no others."""
    units = units_in(plain(text))
    # In `production_t (miles)`, the plain `t` is only part of the column's name.
    not_plain = [unit for unit in units if not unit.is_plain]
    return [Statement(unit, row, text, rows, positions) for unit in not_plain or units]


def conversions_of(
    table: Table, file: Words, statements: Sequence[Statement], origins: Mapping[str, Callable[[], pd.DataFrame]]
) -> list[Conversion]:
    """The conversion of each group of cells that has a stated unit. Raises InputError if a unit cannot be applied.

    For each figure, `origins` has a function that gives the `row` and `position` of its cells in the file.
    """
    specific = [s for s in statements if s.rows is not None or s.positions is not None]
    table_wide = [s for s in statements if s.rows is None and s.positions is None]
    cells = {name: origin() for name, origin in origins.items()} if statements else {}
    nearest = {name: _nearest(table, file, name, specific, cells) for name in cells}
    general = _for_whole_table(table, file, table_wide, [name for name in cells if None in nearest[name]])
    title_with_basis = next((statement for statement in table_wide if statement.unit.basis), None)
    for statement in table_wide:
        _check_used(table, file, statement, nearest, general)
    found = []
    for name, by_statement in nearest.items():
        for near, rows in by_statement.items():
            applying = _with_basis(near, title_with_basis, table, name) if near else general.get(name)
            if applying is None:
                continue
            unit = fitted(applying.unit, table, table[name])
            if unit is None:
                raise _unfit(file, applying, table[name])
            found.append(Conversion(name, rows, unit, applying.row))
    return found


def _nearest(
    table: Table, file: Words, name: str, specific: Sequence[Statement], cells: Mapping[str, pd.DataFrame]
) -> dict[Statement | None, pd.Index]:
    """Group a figure's cells by the statement for their row or column that applies to them.

    If several apply, the last wins. The cells to which none applies are under None.
    """
    places = cells[name]
    applied: list[Statement | None] = [None]
    chosen = np.zeros(len(places), dtype=int)
    for statement in specific:
        by_row = statement.positions is None
        covered = places.row.isin(statement.rows) if by_row else places.position.isin(statement.positions)
        if not covered.any():
            continue
        if fitted(statement.unit, table, table[name]):
            last = applied[-1]
            if last and last.text == statement.text and last.unit.factor != statement.unit.factor:
                raise _says_both(file, last.unit, statement)
            chosen[covered.to_numpy()] = len(applied)
            applied.append(statement)
        # A row's unit may be that of another of its figures.
        elif not (by_row and any(fitted(statement.unit, table, table[other]) for other in cells)):
            raise _unfit(file, statement, table[name])
    return {statement: places.index[chosen == n] for n, statement in enumerate(applied) if (chosen == n).any()}


def _check_used(
    table: Table,
    file: Words,
    statement: Statement,
    nearest: Mapping[str, Mapping[Statement | None, pd.Index]],
    general: Mapping[str, Statement],
) -> None:
    """Raise InputError if a unit stated for the whole table would be ignored or contradicted.

    It must be the unit of some figure. A bare scale, such as `thousands`, must hold for every figure that it fits.
    """
    unit = statement.unit
    figures = [column for column in table.columns if column.kind == "number"]
    fitting = [column.name for column in figures if _fits_title(unit, table, column)]
    if unit.kind == "period":
        would_be_ignored = any(is_yearly(table, column) for column in figures)
    elif unit.is_plain:
        # `US$ de 2024` also names the money that prices are in. And a title may mention tonnes in a table with none.
        has_similar_figure = any(_numerator(measure_of(column)) == _numerator(unit.kind) for column in figures)
        would_be_ignored = has_similar_figure and not fitting and (unit.yearly or unit.kind not in ("money", "grade"))
    else:
        would_be_ignored = bool(figures) and not fitting
    if would_be_ignored:
        raise _ambiguous(file, statement)
    conflicting = [
        near for name in fitting for near in nearest.get(name, ()) if near and near.unit.factor != unit.factor
    ]
    is_applied = any(name in general for name in fitting)
    if conflicting and unit.factor != 1 and (unit.kind == "scale" or not is_applied):
        raise _says_both(file, unit, conflicting[0])


def _numerator(kind: str | None) -> str | None:
    """What a kind of unit counts, whatever it is divided by: a price counts money."""
    return "money" if kind in MONEY else {"gas": "flow", "size": "mass"}.get(kind or "", kind)


def _fits_title(unit: Unit, table: Table, column: Column) -> bool:
    """Whether a title's unit fits the column. None fits a fraction, since a title's `%` may be about anything."""
    return measure_of(column) != "fraction" and fitted(unit, table, column) is not None


def _with_basis(statement: Statement, title: Statement | None, table: Table, name: str) -> Statement:
    """The statement with the title's basis, wet or fine, unless its own words say what its tonnes are.

    For example, `Copper content` in the title and `kt` in a header describe the same figures.
    """
    if title and fitted(title.unit, table, table[name]) and not (statement.unit.basis or statement.unit.of):
        is_dry = {"seca", "secas", "dry", "tms", "dmt"} & set(tokens_of(statement.unit.words))
        return statement if is_dry else replace(statement, unit=replace(statement.unit, basis=title.unit.basis))
    return statement


def _for_whole_table(
    table: Table, file: Words, statements: Sequence[Statement], names: list[str]
) -> dict[str, Statement]:
    """For each figure in `names`, the table-wide statement that applies to it, if any.

    One statement may give the factor and another the basis, and they are then combined. Two that disagree raise
    InputError.
    """
    chosen: dict[str, Statement] = {}
    for statement in sorted(statements, key=lambda statement: statement.unit.is_plain):
        unit = statement.unit
        for name in _meant_by(table, file, statement, names):
            earlier = chosen.setdefault(name, statement).unit
            if earlier is unit or unit.is_plain:
                continue
            factors = {earlier.factor, unit.factor} - {1}
            bases = {earlier.basis, unit.basis} - {""}
            if len(factors) > 1 or len(bases) > 1:
                raise _says_both(file, earlier, statement)
            with_factor = chosen[name] if earlier.factor != 1 else statement
            chosen[name] = replace(with_factor, unit=replace(with_factor.unit, basis=bases.pop() if bases else ""))
    return chosen


def _meant_by(table: Table, file: Words, statement: Statement, names: list[str]) -> list[str]:
    """The figures that a table-wide statement applies to. Raises InputError if that is not clear.

    `names` are the figures that have no unit of their own.
    """
    unit = statement.unit
    kinds = {name: measure_of(table[name]) for name in names}
    fitting = [name for name in names if _fits_title(unit, table, table[name])]
    if unit.is_plain or unit.kind == "period":
        return fitting
    is_rate = unit.kind not in ("mass", "money", "flow", "scale")
    words = f" {' '.join(tokens_of(statement.text))} "
    mentioned = [n for stem, n in stems_of(table).items() if stem and n in fitting and f" {' '.join(stem)} " in words]
    if is_rate and mentioned:
        return list(dict.fromkeys(mentioned))
    # Amounts of one kind share a title's unit. Prices and grades seldom do.
    is_clear = len(fitting) <= 1 if is_rate else len({kinds[name] for name in fitting}) <= 1
    # A project's size is in tonnes in some rows and in gas flow in others.
    is_clear &= unit.kind == "scale" or not any(str(kinds[name]).startswith("size") for name in fitting)
    # Under the title `thousands of US$`, a cost per tonne may or may not be in thousands too.
    is_money = unit.kind in (*MONEY, "scale")
    if not is_clear or (is_money and any(kinds[name] in MONEY and name not in fitting for name in names)):
        raise _ambiguous(file, statement)
    return fitting


def _ambiguous(file: Words, statement: Statement) -> InputError:
    problem = Text("it says {unit}, which cannot be converted for this table as a whole")
    return refusal(file, problem(unit=quoted(statement.unit.words)), _IN_HEADER, statement.row)


def _says_both(file: Words, one: Unit, other: Statement) -> InputError:
    problem = Text("it says both {one} and {other}")(one=quoted(one.words), other=quoted(other.unit.words))
    return refusal(file, problem, _IN_HEADER, other.row)


def _unfit(file: Words, statement: Statement, column: Column) -> InputError:
    fix = Text("convert the figures to {unit}, and name the column {column}")(unit=column.unit, column=column.name)
    return refusal(file, cannot_convert(statement.unit, column), fix, statement.row)


def cannot_convert(unit: Unit, column: Column) -> Text:
    """The problem of a column whose stated unit does not fit it."""
    problem = Text("{column} is stated in {stated}, which cannot be converted to {unit}")
    return problem(column=column.name, stated=quoted(unit.words), unit=column.unit)
