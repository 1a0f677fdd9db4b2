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
from smelterplan.inputs.validation.unknown_names import unknown_name
from smelterplan.language.text import Text, Words

SETTINGS_TABLE = Table("case", "caso", Text("The settings."), (), SETTINGS)
_WORDS_FOR_EMPTY = ("none", "ninguno", "ninguna")
_MOST_NAMES_LISTED = 12
_ACTIONS = {
    "set": Text("set"),
    "scale": Text("scale"),
    "add": Text("add"),
    "force": Text("force"),
    "forbid": Text("forbid"),
    "keep": Text("keep"),
    "close": Text("close"),
    "include": Text("include"),
}
_NEEDS_A_NAME = {
    "project": Text("{action} needs a project"),
    "smelter": Text("{action} needs a smelter"),
    "scenario": Text("{action} needs a scenario"),
}


@dataclass(frozen=True)
class Step:
    """A row of the `scenarios` table. `rows` is its text, or a mapping from columns to the values to match."""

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

    def __init__(self, cell: str, problem: Text, fix: Text) -> None:
        super().__init__(cell, problem, fix)
        self.cell = cell
        self.problem = problem
        self.fix = fix


def action_of(step: Step) -> Words:
    """The step's action, as a message names it."""
    return _ACTIONS.get(step.action, step.action)


def refuse_other_cells(step: Step, *cells: str) -> None:
    """Raise StepError if the step fills any cell but these. The action would ignore it, so it must be a mistake."""
    for cell, value in vars(step).items():
        if value is not None and cell not in ("action", *cells):
            problem = Text("{action} takes no {cell}")(action=action_of(step), cell=cell)
            raise StepError(cell, problem, Text("empty the cell"))


def table_of(step: Step) -> Table:
    """The table that the step changes, which is `SETTINGS_TABLE` for a setting."""
    tables = {name: table for name, table in TABLES.items() if name != "scenarios"} | {"case": SETTINGS_TABLE}
    if step.table is None:
        problem = Text("{action} needs a table")(action=action_of(step))
        raise StepError("table", problem, Text("name one, or `case` for a setting"))
    if (name := table_named(step.table)) not in tables:
        fix = Text("name one of the case's tables, or `case` for a setting")
        raise StepError("table", unknown_name("table", step.table, tables), fix)
    return tables[name]


def column_of(table: Table, text: str | None, cell: str) -> Column:
    """The column that `text` names, in English or Spanish. `cell` is the step's cell to blame if there is none."""
    for column in table.columns:
        if text is not None and slug(text.lower()) in (slug(column.name), slug(column.spanish)):
            return column
    fix = Text("name one of {columns}")(columns=", ".join(table.names))
    if text is None:
        raise StepError(cell, Text("the column to change is not named"), fix)
    problem = Text("{table} has no column {name}{hint}")
    raise StepError(cell, problem(table=table.name, name=quoted(text), hint=did_you_mean(text, table.names)), fix)


def spelt(text: str, names: Iterable[str], kind: str, cell: str = "rows", table: str | None = None) -> str:
    """Return the one of `names` that equals `text`, ignoring letter case and accents.

    If there is none, raise a StepError in `cell`. Its message calls the name a `kind`, such as "smelter". If a
    `table` is given, `kind` is the column of that table in which the name was looked for.
    """
    by_folded = {fold(name): name for name in sorted(set(names))}
    if fold(text) in by_folded:
        return by_folded[fold(text)]
    known = list(by_folded.values())
    if table is None:
        problem = unknown_name(kind, text, known)
    else:
        problem = Text("unknown {column} in {table}: {name}{hint}")(
            column=kind, table=table, name=quoted(text), hint=did_you_mean(text, known)
        )
    if not known:
        raise StepError(cell, problem, Text("add it to the case, which has none"))
    listed = known if len(known) <= _MOST_NAMES_LISTED else [*known[:_MOST_NAMES_LISTED], "..."]
    raise StepError(cell, problem, Text("use one of {names}")(names=", ".join(listed)))


def names_in(step: Step, names: Iterable[str], kind: str) -> list[str]:
    """The projects, smelters or scenarios that the step's `rows` lists with | between them, spelt as in `names`."""
    if not isinstance(step.rows, str):
        problem = _NEEDS_A_NAME[kind](action=action_of(step))
        raise StepError("rows", problem, Text("name it in rows, or several with | between them"))
    known = list(names)
    is_one_name = fold(step.rows) in map(fold, known)  # A name may itself contain a |.
    listed = [step.rows] if is_one_name else step.rows.split("|")
    return [spelt(text.strip(), known, kind) for text in listed]


def parts_of_rows(step: Step, table: Table, frame: pd.DataFrame) -> list[tuple[str, Sequence[str]]]:
    """Each column that the step's `rows` names, with its values as they are written."""
    first = table.columns[0].name
    pairs: list[tuple[str, Sequence[str]]]
    if not isinstance(step.rows, str):
        pairs = list((step.rows or {}).items())
    elif table[first].kind == "name" and fold(step.rows) in map(fold, frame[first].dropna().unique()):
        pairs = [(first, [step.rows])]
    else:
        parts = [part.split("=", 1) for part in step.rows.split(";") if part.strip()]
        pairs = [(part[0].strip() if len(part) > 1 else first, part[-1].split("|")) for part in parts]
    return [(column_of(table, name, "rows").name, texts) for name, texts in pairs]


def conditions_of(step: Step, table: Table, frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Parse the step's `rows`, such as `smelter=A|B; pollutant=so2`, into the values to match in each column.

    A value with no column before it belongs to the table's first column. Names must be among those in `frame`.
    """
    conditions: dict[str, list[Any]] = {}
    for name, texts in parts_of_rows(step, table, frame):
        column = table[name]
        if column.name in conditions:
            problem = Text("{column} is given twice")(column=column.name)
            raise StepError("rows", problem, Text("give it once, with | between its values"))
        if column.kind in ("name", "text"):
            known = frame[column.name].dropna().unique()
            conditions[column.name] = [spelt(text.strip(), known, column.name, table=table.name) for text in texts]
        else:
            conditions[column.name] = [_parsed(column, text.strip(), "rows") for text in texts]
    return conditions


def new_value(step: Step, column: Column) -> Any:
    """The value that a `set` step puts in the column.

    An empty cell can mean no limit, so it is never the default: the step must ask for it with the word "none".
    """
    if step.text is not None and step.value is not None:
        raise StepError("text", Text("both value and text are given"), Text("empty one of the two"))
    if column.optional and fold(step.text or "") in _WORDS_FOR_EMPTY:
        return None
    cell = "value" if column.kind in ("number", "integer") else "text"
    if getattr(step, cell) is None:
        raise _nothing_to_set(step, column, cell)
    return step.value if step.text is None else _parsed(column, step.text, "text")


def _nothing_to_set(step: Step, column: Column, cell: str) -> StepError:
    """The error for a `set` step that leaves empty the `cell` that this column's value belongs in."""
    if cell == "value":
        fix = Text("give it in value") if step.text is None else Text("give it in value, and not in text")
    else:
        fix = Text("give it in text") if step.value is None else Text("give it in text, and not in value")
    if column.optional:
        fix = Text("{fix}; to empty the cells, write none in text")(fix=fix)
    return StepError(cell, Text("there is nothing to set {column} to")(column=column.name), fix)


def _parsed(column: Column, text: str, cell: str) -> Any:
    """`text` as a value of the column's kind."""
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
        problem = Text("{text} is not a value of {column}")(text=quoted(text), column=column.name)
        fix = Text("write it as 2027-06-30") if column.kind == "date" else Text("write it as 2027 or 0.5")
        raise StepError(cell, problem, fix) from None
