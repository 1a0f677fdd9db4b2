"""Which figures a stated unit belongs to. One that does not plainly belong to any is refused, never passed over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.spelling import quoted
from smelterplan.inputs.reading.grid import plain, refusal
from smelterplan.inputs.reading.headers import stems_of
from smelterplan.inputs.reading.measures import MONEY, fitted, is_yearly, kind_of
from smelterplan.inputs.reading.unit_search import units_in
from smelterplan.inputs.reading.unit_words import tokens_of
from smelterplan.inputs.reading.units import Unit
from smelterplan.language.text import Text, Words

_IN_HEADER = Text(
    "state each column's unit in its own header, as in production (kt), or convert the figures and remove it",
    "indique la unidad de cada columna en su encabezado, como producción (kt), o convierta las cifras"
    " y quite esa mención",
)


@dataclass(frozen=True, eq=False)
class Statement:
    """A unit, the row and text that state it, and the rows and columns that it is for. None is for the whole table."""

    unit: Unit
    row: int
    text: str
    rows: Sequence[int] | None = None
    positions: Sequence[int] | None = None


@dataclass(frozen=True)
class Conversion:
    column: str
    rows: pd.Index
    unit: Unit
    row: int
    """Where the unit is stated."""


def stated(
    text: str, row: int, rows: Sequence[int] | None = None, positions: Sequence[int] | None = None
) -> list[Statement]:
    units = units_in(plain(text))
    # In `production_t (miles)`, the first is only the column's name.
    return [Statement(unit, row, text, rows, positions) for unit in [u for u in units if not u.is_plain] or units]


def conversions_of(
    table: Table, file: Words, statements: Sequence[Statement], origins: Mapping[str, Callable[[], pd.DataFrame]]
) -> list[Conversion]:
    """`origins` gives, for each figure, the file's `row` and `position` of its cells."""
    own = [s for s in statements if s.rows is not None or s.positions is not None]
    whole = [s for s in statements if s.rows is s.positions is None]
    cells = {name: origin() for name, origin in origins.items()} if statements else {}
    nearest = {name: _nearest(table, file, name, own, cells) for name in cells}
    general = _for_whole_table(table, file, whole, [name for name in cells if None in nearest[name]])
    basis = next((each for each in whole if each.unit.basis), None)
    for statement in whole:
        _check_used(table, file, statement, nearest, general)
    found = []
    for name, by_statement in nearest.items():
        for near, rows in by_statement.items():
            holding = _with_basis(near, basis, table, name) if near else general.get(name)
            if holding is None:
                continue
            unit = fitted(holding.unit, table, table[name])
            if unit is None:
                raise _unfit(file, holding, table[name])
            found.append(Conversion(name, rows, unit, holding.row))
    return found


def _nearest(
    table: Table, file: Words, name: str, own: Sequence[Statement], cells: Mapping[str, pd.DataFrame]
) -> dict[Statement | None, pd.Index]:
    """A figure's cells, by the statement of their own that holds for them. Under None are those with none."""
    places, applied = cells[name], list[Statement | None]([None])
    chosen = np.zeros(len(places), dtype=int)
    for statement in own:
        by_row = statement.positions is None
        meant = places.row.isin(statement.rows) if by_row else places.position.isin(statement.positions)
        if not meant.any():
            continue
        if fitted(statement.unit, table, table[name]):
            last = applied[-1]
            if last and last.text == statement.text and last.unit.factor != statement.unit.factor:
                raise _says_both(file, last.unit, statement)
            chosen[meant.to_numpy()] = len(applied)
            applied.append(statement)
        # A row's unit may be that of another of its figures.
        elif not (by_row and any(fitted(statement.unit, table, table[other]) for other in cells)):
            raise _unfit(file, statement, table[name])
    return {each: places.index[chosen == n] for n, each in enumerate(applied) if (chosen == n).any()}


def _check_used(
    table: Table,
    file: Words,
    statement: Statement,
    nearest: Mapping[str, Mapping[Statement | None, pd.Index]],
    general: Mapping[str, Statement],
) -> None:
    """A unit for the whole table must be that of some figure, and a bare scale that of all that it fits."""
    unit, figures = statement.unit, [column for column in table.columns if column.kind == "number"]
    fitting = [column.name for column in figures if _fits_title(unit, table, column)]
    if unit.kind == "period":
        is_lost = any(is_yearly(table, column) for column in figures)
    elif unit.is_plain:
        # `US$ de 2024` names the money of prices too. And a title may speak of tonnes over a table that has none.
        has_like = any(_numerator(kind_of(column)) == _numerator(unit.kind) for column in figures)
        is_lost = has_like and not fitting and (unit.yearly or unit.kind not in ("money", "grade"))
    else:
        is_lost = bool(figures) and not fitting
    if is_lost:
        raise _ambiguous(file, statement)
    others = [near for name in fitting for near in nearest.get(name, ()) if near and near.unit.factor != unit.factor]
    is_applied = any(name in general for name in fitting)
    if others and unit.factor != 1 and (unit.kind == "scale" or not is_applied):
        raise _says_both(file, unit, others[0])


def _numerator(kind: str | None) -> str | None:
    return "money" if kind in MONEY else {"gas": "flow", "size": "mass"}.get(kind or "", kind)


def _fits_title(unit: Unit, table: Table, column: Column) -> bool:
    """A title's `%` may speak of anything, so it turns no fraction into a percentage."""
    return kind_of(column) != "fraction" and fitted(unit, table, column) is not None


def _with_basis(statement: Statement, title: Statement | None, table: Table, name: str) -> Statement:
    """`Copper content` in the title and `kt` in the header are said of the same figures."""
    if title and fitted(title.unit, table, table[name]) and not (statement.unit.basis or statement.unit.of):
        is_dry = {"seca", "secas", "dry", "tms", "dmt"} & set(tokens_of(statement.unit.words))
        return statement if is_dry else replace(statement, unit=replace(statement.unit, basis=title.unit.basis))
    return statement


def _for_whole_table(
    table: Table, file: Words, statements: Sequence[Statement], names: list[str]
) -> dict[str, Statement]:
    chosen: dict[str, Statement] = {}
    for statement in sorted(statements, key=lambda each: each.unit.is_plain):
        unit = statement.unit
        for name in _meant_by(table, file, statement, names):
            if (earlier := chosen.setdefault(name, statement).unit) is unit or unit.is_plain:
                continue
            factors, bases = {earlier.factor, unit.factor} - {1}, {earlier.basis, unit.basis} - {""}
            if len(factors) > 1 or len(bases) > 1:
                raise _says_both(file, earlier, statement)
            fuller = chosen[name] if earlier.factor != 1 else statement
            chosen[name] = replace(fuller, unit=replace(fuller.unit, basis=bases.pop() if bases else ""))
    return chosen


def _meant_by(table: Table, file: Words, statement: Statement, names: list[str]) -> list[str]:
    """Of the figures that have no unit of their own."""
    unit, kinds = statement.unit, {name: kind_of(table[name]) for name in names}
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
    # A project's size is in tonnes or in gas, by its row.
    is_clear &= unit.kind == "scale" or not any(str(kinds[name]).startswith("size") for name in fitting)
    # In `thousands of US$`, a cost by the tonne may be in thousands too, or not.
    is_money = unit.kind in (*MONEY, "scale")
    if not is_clear or (is_money and any(kinds[name] in MONEY and name not in fitting for name in names)):
        raise _ambiguous(file, statement)
    return fitting


def _ambiguous(file: Words, statement: Statement) -> InputError:
    problem = Text(
        "it says {unit}, which cannot be converted for this table as a whole",
        "dice {unit}, que no se puede convertir para toda esta tabla",
    )
    return refusal(file, problem(unit=quoted(statement.unit.words)), _IN_HEADER, statement.row)


def _says_both(file: Words, one: Unit, other: Statement) -> InputError:
    problem = Text("it says both {one} and {other}", "dice a la vez {one} y {other}")(
        one=quoted(one.words), other=quoted(other.unit.words)
    )
    return refusal(file, problem, _IN_HEADER, other.row)


def _unfit(file: Words, statement: Statement, column: Column) -> InputError:
    fix = Text(
        "convert the figures to {unit}, and name the column {column}",
        "convierta las cifras a {unit}, y llame a la columna {column}",
    )(unit=column.unit, column=column.name)
    return refusal(file, cannot_convert(statement.unit, column), fix, statement.row)


def cannot_convert(unit: Unit, column: Column) -> Text:
    """The problem of a column whose stated unit does not fit it."""
    problem = Text(
        "{column} is stated in {stated}, which cannot be converted to {unit}",
        "{column} está en {stated}, que no se puede convertir a {unit}",
    )
    return problem(column=column.name, stated=quoted(unit.words), unit=column.unit)
