"""One change to a case, and how it finds its table, its column, its rows and its value."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.schema import SETTINGS, TABLES
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted, slug
from smelterplan.inputs.reading.cells import FALSE, TRUE
from smelterplan.inputs.reading.files import table_named

SETTINGS_TABLE = Table("case", "caso", "The settings.", (), SETTINGS)
_NOTHING = ("none", "ninguno", "ninguna")


@dataclass(frozen=True)
class Step:
    """A row of the `scenarios` table. `rows` may also be given ready parsed, as each column's allowed values."""

    action: str
    table: str | None = None
    column: str | None = None
    rows: str | Mapping[str, Sequence[str]] | None = None
    from_year: int | None = None
    to_year: int | None = None
    value: float | None = None
    text: str | None = None


class StepError(Exception):
    """What is wrong with a step, and in which of its cells."""

    def __init__(self, cell: str, problem: str, fix: str) -> None:
        super().__init__(cell, problem, fix)
        self.cell, self.problem, self.fix = cell, problem, fix


def takes_only(step: Step, *cells: str) -> None:
    """A cell that the action would ignore is a mistake."""
    for cell, value in vars(step).items():
        if value is not None and cell not in ("action", *cells):
            raise StepError(cell, f"{step.action} takes no {cell}", "empty the cell")


def table_of(step: Step) -> Table:
    tables = {name: table for name, table in TABLES.items() if name != "scenarios"} | {"case": SETTINGS_TABLE}
    if step.table is None:
        raise StepError("table", f"{step.action} needs a table", "name one, or `case` for a setting")
    if (name := table_named(step.table)) not in tables:
        problem = f"unknown table {quoted(step.table)}{did_you_mean(step.table, tables)}"
        raise StepError("table", problem, "name one of the case's tables, or `case` for a setting")
    return tables[name]


def column_of(table: Table, text: str | None, cell: str) -> Column:
    fix = f"name one of {', '.join(table.names)}"
    if text is None:
        raise StepError(cell, "the column to change is not named", fix)
    for column in table.columns:
        if slug(text.lower()) in (slug(column.name), slug(column.spanish)):
            return column
    raise StepError(cell, f"{table.name} has no column {quoted(text)}{did_you_mean(text, table.names)}", fix)


def spelt(text: str, names: Iterable[str], kind: str, cell: str = "rows") -> str:
    """The name that `text` is, whatever its letter case and accents."""
    known = {fold(name): name for name in sorted(set(names))}
    if fold(text) not in known:
        listed = ", ".join(list(known.values())[:12]) + ", ..." * (len(known) > 12)
        fix = f"use one of {listed}" if known else "add it to the case, which has none"
        raise StepError(cell, f"unknown {kind} {quoted(text)}{did_you_mean(text, known.values())}", fix)
    return known[fold(text)]


def names_in(step: Step, names: Iterable[str], kind: str) -> list[str]:
    """The names that `rows` lists, with | between them."""
    if not isinstance(step.rows, str):
        raise StepError("rows", f"{step.action} needs a {kind}", "name it in rows, or several with | between them")
    known = list(names)
    listed = [step.rows] if fold(step.rows) in map(fold, known) else step.rows.split("|")
    return [spelt(text.strip(), known, kind) for text in listed]


def conditions_of(step: Step, table: Table, frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Each column's allowed values, from `smelter=A|B; pollutant=so2`. A bare name is of the first column."""
    first = table.columns[0].name
    pairs: list[tuple[str, Sequence[str]]]
    if not isinstance(step.rows, str):
        pairs = list((step.rows or {}).items())
    elif table[first].kind == "name" and fold(step.rows) in map(fold, frame[first].dropna().unique()):
        pairs = [(first, [step.rows])]
    else:
        parts = [part.split("=", 1) for part in step.rows.split(";") if part.strip()]
        pairs = [(part[0].strip() if len(part) > 1 else first, part[-1].split("|")) for part in parts]
    conditions: dict[str, list[Any]] = {}
    for name, texts in pairs:
        column = column_of(table, name, "rows")
        if column.name in conditions:
            raise StepError("rows", f"{column.name} is given twice", "give it once, with | between its values")
        if column.kind in ("name", "text"):
            known = frame[column.name].dropna().unique()
            conditions[column.name] = [spelt(text.strip(), known, f"{column.name} in {table.name}:") for text in texts]
        else:
            conditions[column.name] = [_parsed(column, text.strip(), "rows") for text in texts]
    return conditions


def new_value(step: Step, column: Column) -> Any:
    """What `set` puts in the column. An empty cell must be asked for by name, since it can mean no limit."""
    if step.text is not None and step.value is not None:
        raise StepError("text", "both value and text are given", "empty one of the two")
    if column.optional and fold(step.text or "") in _NOTHING:
        return None
    cell, other = ("value", "text") if column.kind in ("number", "integer") else ("text", "value")
    if getattr(step, cell) is None:
        moved = f", and not in {other}" if getattr(step, other) is not None else ""
        empty = "; to empty the cells, write none in text" if column.optional else ""
        raise StepError(cell, f"there is nothing to set {column.name} to", f"give it in {cell}{moved}{empty}")
    return step.value if step.text is None else _parsed(column, step.text, "text")


def _parsed(column: Column, text: str, cell: str) -> Any:
    if column.kind == "bool":
        return spelt(text, (*TRUE, *FALSE), "truth value", cell) in TRUE
    if column.kind == "choice":
        meanings = {word: value for value, others in column.choices.items() for word in (value, *others)}
        return meanings[spelt(text, meanings, column.name, cell)]
    if column.kind in ("name", "text"):
        return text
    try:
        return pd.to_datetime(text, format="%Y-%m-%d") if column.kind == "date" else float(text)
    except ValueError:
        example = "2027-06-30" if column.kind == "date" else "2027 or 0.5"
        raise StepError(cell, f"{quoted(text)} is not a value of {column.name}", f"write it as {example}") from None
