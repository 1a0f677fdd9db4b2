"""A memo's table of what was changed: the steps of its scenarios, or the inputs that differ between two runs."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.columns import REMARKS
from smelterplan.inputs.case.columns import Column as InputColumn
from smelterplan.inputs.case.schema import SETTINGS, TABLES
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.scenarios.steps import Step, StepError, column_of, table_of
from smelterplan.language.phrases import exactly, joined, styled
from smelterplan.language.shipped import as_written
from smelterplan.language.terms import with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.memo.assumptions import INPUT, KIND, Row, kinds_of, span
from smelterplan.report.memo.input_names import INPUT_NAMES
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.tables import is_number
from smelterplan.report.table_changes import Cell, compare
from smelterplan.runs.folder import Run

_COLUMNS = [INPUT, Column(Text("Change")), KIND]
_SIGNS = {"set": "=", "scale": "×", "add": "+"}
_DECISIONS = {
    "force": Text("Must be built"),
    "forbid": Text("May not be built"),
    "keep": Text("Must stay open"),
    "close": Text("Must be closed"),
}
_MOST_CELLS = 3
_MOST_COMPARED = 2000
"""The most changed cells of one column that are read. A table may have a million rows."""
# No plan depends on these. A run's scenarios are already applied to its other tables.
_UNREAD = ("scenarios", "futures", "published_blocks", "published_names", "name", "description", "money", "decide_by")
_FROM_TO = Text("{before}\u00a0→\u00a0{after}")


def scenario_changes(case: Case, names: Iterable[str]) -> Table | None:
    """A row for each step of these scenarios, and of those that they include. A name that is no scenario has none."""
    steps = list(_steps(case["scenarios"], names, set()))
    if not steps:
        return None
    rows = [(as_written(step["scenario"]), *_step_row(step)) for step in steps]
    return Table([Column(Text("Scenario")), *_COLUMNS], rows, Text("What the scenarios change"))


def _steps(scenarios: pd.DataFrame, names: Iterable[str], seen: set[str]) -> Iterator[dict[str, Any]]:
    """The rows of these scenarios in the order in which they apply, without their empty cells."""
    for name in map(fold, names):
        if name in seen:
            continue
        seen.add(name)
        for row in scenarios[scenarios.scenario.map(fold) == name].to_dict("records"):
            if row["action"] == "include":
                yield from _steps(scenarios, [row["rows"], *map(str.strip, row["rows"].split("|"))], seen)
            else:
                yield {cell: value for cell, value in row.items() if not pd.isna(value)}


def _step_row(step: dict[str, Any]) -> Row:
    scope: list[Words] = [as_written(step["rows"])] if "rows" in step else []
    for cell, words in (("from_year", Text("from {year}")), ("to_year", Text("until {year}"))):
        if cell in step:
            scope.append(words(year=int(step[cell])))
    kind = kinds_of([step.get("source")])
    if step["action"] in _DECISIONS:
        size = [Text("size {size:exact}")(size=step["value"])] if "value" in step else []
        return _DECISIONS[step["action"]], joined([*scope, *size], ", "), kind
    amount = exactly(step["value"]) if "value" in step else as_written(step.get("text", ""))
    is_subtraction = step["action"] == "add" and step.get("value", 0) < 0
    sign = [] if is_subtraction else [_SIGNS.get(step["action"], step["action"])]
    change = joined([joined([*sign, amount]), *scope], ", ")
    try:
        table = table_of(Step(step["action"], step.get("table")))
        return _described(table.name, column_of(table, step.get("column"), "column")), change, kind
    except StepError:
        return as_written(f"{step.get('table', '')} {step.get('column', '')}"), change, kind


def _described(table: str, column: InputColumn) -> Words:
    """What a column means, followed by its name and its unit."""
    name = joined(filter(None, [as_written(f"{table}.{column.name}"), column.unit]), ", ")
    return with_unit(INPUT_NAMES.get((table, column.name), column.description), name)


def changes_between(a: Run, b: Run) -> Table | None:
    """A row for each option, setting and column that a plan depends on, and that differs from `a` to `b`."""
    rows = [*_settings(a, b), *(row for name in TABLES if name not in _UNREAD for row in _table(name, a.case, b.case))]
    return Table(_COLUMNS, rows, Text("What differs from A to B")) if rows else None


def _settings(a: Run, b: Run) -> Iterator[Row]:
    options = ("objective", "acid_price", "independent")
    pairs: list[tuple[Words, Any, Any]] = [
        (f"--{name.replace('_', '-')}", getattr(a.options, name), getattr(b.options, name)) for name in options
    ]
    old, new = asdict(a.case.settings), asdict(b.case.settings)
    pairs += [(_described("case", s), old[s.name], new[s.name]) for s in SETTINGS if s.name not in _UNREAD]
    for name, before, after in pairs:
        if before != after:
            yield name, _FROM_TO(before=_shown(before), after=_shown(after)), Text("a setting")


def _table(name: str, a: Case, b: Case) -> Iterator[Row]:
    table = TABLES[name]
    remarks = [column.name for column in REMARKS]
    old, new = (case[name].drop(columns=remarks) for case in (a, b))
    if old.equals(new):
        return
    changes = compare(old, new, table.keys, most=_MOST_COMPARED)
    for column in changes.columns:
        cells = [cell for cell in changes.cells if cell.column == column]
        if len(cells) < _MOST_COMPARED:
            first, *others = (new[key].astype(str) for key in table.keys)
            is_changed = (first.str.cat(others, sep=", ") if others else first).isin([cell.row for cell in cells])
            yield _described(name, table[column]), _cells(cells), kinds_of(b[name].source[is_changed])
        else:
            many = Text("{count:0} rows or more")(count=_MOST_COMPARED)
            yield _described(name, table[column]), many, kinds_of(b[name].source)
    if changes.added or changes.removed:
        keys = list(table.keys or new.columns)
        is_added = ~pd.MultiIndex.from_frame(new[keys]).isin(pd.MultiIndex.from_frame(old[keys]))
        counts = Text("rows added: {added:0}; removed: {removed:0}")(added=changes.added, removed=changes.removed)
        title = with_unit(table.description, as_written(name))
        yield title, counts, kinds_of(b[name].source[is_added])


def _cells(cells: list[Cell]) -> Words:
    """A column's changed cells: each one if they are few, and otherwise what they have in common."""
    change = Text("{name}: {what}")
    each = [
        change(name=as_written(cell.row), what=_FROM_TO(before=_shown(cell.before), after=_shown(cell.after)))
        for cell in cells[:_MOST_CELLS]
    ]
    count = Text("{count:0} rows")(count=len(cells))
    if not all(is_number(cell.before) and is_number(cell.after) for cell in cells):
        return joined(each if len(cells) <= _MOST_CELLS else [count, each[0], "…"], "; ")
    before, after = np.array([(cell.before, cell.after) for cell in cells], dtype=float).T
    if len(cells) > _MOST_CELLS:
        each = [change(name=count, what=_FROM_TO(before=span(before), after=span(after)))]
    words = joined(each, "; ")
    is_one_factor = before.all() and np.allclose(after / before, after[0] / before[0], rtol=1e-6)
    if is_one_factor and isinstance(cells[0].after, float):
        return with_unit(words, joined(["×", styled(after[0] / before[0], "=.6g")]))
    return words


def _shown(value: Any) -> Any:
    if pd.isna(value):
        return Text("none")
    return exactly(value) if isinstance(value, float) else as_written(value)
