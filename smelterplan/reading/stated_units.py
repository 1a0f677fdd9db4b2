"""Which figures a stated unit belongs to. One that does not plainly belong to any is refused, never passed over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smelterplan.case.columns import Column, Table
from smelterplan.case.spelling import quoted
from smelterplan.errors import Fault, InputError
from smelterplan.reading.grid import plain, refusal
from smelterplan.reading.headers import stems_of
from smelterplan.reading.units import Unit, kind_of, tokens_of, units_in

_AMOUNTS = ("mass", "money", "flow", "size")
_IN_HEADER = "state each column's unit in its own header, as in production (kt), or convert the figures and remove it"


@dataclass(frozen=True)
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
    table: Table, file: str, statements: Sequence[Statement], origins: Mapping[str, Callable[[], pd.DataFrame]]
) -> list[Conversion]:
    """`origins` gives, for each figure, the file's `row` and `position` of its cells."""
    general = _for_whole_table(table, file, [s for s in statements if s.rows is s.positions is None], list(origins))
    own = [s for s in statements if s.rows is not None or s.positions is not None]
    found = []
    for name, origin in origins.items():
        if not (own or name in general):
            continue
        cells = origin()
        applied, chosen = [general.get(name)], np.zeros(len(cells), dtype=int)
        for statement in own:
            meant = (
                cells.row.isin(statement.rows)
                if statement.positions is None
                else cells.position.isin(statement.positions)
            )
            if not meant.any():
                continue
            if fits(statement.unit, table[name]):
                chosen[meant.to_numpy()] = len(applied)
                applied.append(_with_basis(statement, general.get(name)))
                continue
            # A row's unit may be that of another of its figures.
            is_for_another = statement.positions is None and any(fits(statement.unit, table[n]) for n in origins)
            if not is_for_another and (kind_of(table[name]) or not statement.unit.is_plain):
                raise _unfit(file, statement, table[name])
        found += [Conversion(name, cells.index[chosen == n], s.unit, s.row) for n, s in enumerate(applied) if s]
    return found


def unused(table: Table, file: str, statements: Sequence[Statement], conversions: Sequence[Conversion]) -> list[Fault]:
    """A warning for each unit that no figure of the table could be in."""
    used, kinds = {each.row for each in conversions}, {kind_of(column) for column in table.columns}
    return [
        Fault(file, f"it says {quoted(s.unit.words)}, but no figure here is in such a unit", "check the figures", s.row)
        for s in statements
        if not s.unit.is_plain and s.row not in used and s.unit.kind not in kinds
    ]


def fits(unit: Unit, column: Column) -> bool:
    kind = kind_of(column)
    if unit.basis and not (kind == "mass" and column.unit.startswith("dry")):
        return False
    if unit.basis == "fine" and column.name not in ("production_t", "min_smelted_t"):
        return False
    return (
        unit.kind == kind
        or (unit.kind == "scale" and kind in _AMOUNTS)
        or (kind == "size" and unit.kind in ("mass", "flow"))
    )


def _with_basis(statement: Statement, general: Statement | None) -> Statement:
    """`Copper content` in the title and `kt` in the header are said of the same figures."""
    if general and general.unit.basis and not statement.unit.basis and not statement.unit.is_plain:
        return replace(statement, unit=replace(statement.unit, basis=general.unit.basis))
    return statement


def _for_whole_table(
    table: Table, file: str, statements: Sequence[Statement], names: list[str]
) -> dict[str, Statement]:
    chosen: dict[str, Statement] = {}
    for statement in sorted(statements, key=lambda each: each.unit.is_plain):
        unit = statement.unit
        for name in _meant_by(table, file, statement, names):
            if (earlier := chosen.setdefault(name, statement).unit) is unit or unit.is_plain:
                continue
            factors, bases = {earlier.factor, unit.factor} - {1}, {earlier.basis, unit.basis} - {""}
            if len(factors) > 1 or len(bases) > 1:
                problem = f"it says both {quoted(earlier.words)} and {quoted(unit.words)}"
                raise refusal(file, problem, _IN_HEADER, statement.row)
            fuller = chosen[name] if earlier.factor != 1 else statement
            chosen[name] = replace(fuller, unit=replace(fuller.unit, basis=bases.pop() if bases else ""))
    return chosen


def _meant_by(table: Table, file: str, statement: Statement, names: list[str]) -> list[str]:
    unit, kinds = statement.unit, {name: kind_of(table[name]) for name in names}
    fitting = [name for name in names if fits(unit, table[name])]
    if unit.is_plain:
        return fitting
    words = f" {' '.join(tokens_of(statement.text))} "
    mentioned = [n for stem, n in stems_of(table).items() if stem and n in fitting and f" {' '.join(stem)} " in words]
    if unit.kind == "price" and len(fitting) > 1:
        fitting = [name for name in fitting if table[name].unit == "US$/t Cu"] or fitting
    if unit.kind in ("price", "grade"):
        fitting = list(dict.fromkeys(mentioned)) or fitting
    # Amounts of one kind share a title's unit. Prices and grades seldom do.
    one_kind = len({kinds[name] for name in fitting}) == 1 and (unit.kind == "scale" or kinds[fitting[0]] != "size")
    if one_kind and (len(fitting) == 1 or unit.kind not in ("price", "grade") or mentioned):
        return fitting
    related = {"money": "price"}.get(unit.kind, unit.kind)
    if fitting or any(kind and related in (kind, "foreign") for kind in kinds.values()):
        problem = f"it says {quoted(unit.words)}, which cannot be converted for this table as a whole"
        raise refusal(file, problem, _IN_HEADER, statement.row)
    return []


def _unfit(file: str, statement: Statement, column: Column) -> InputError:
    problem = f"{column.name} is stated in {quoted(statement.unit.words)}, which cannot be converted to {column.unit}"
    return refusal(
        file, problem, f"convert the figures to {column.unit}, and name the column {column.name}", statement.row
    )
