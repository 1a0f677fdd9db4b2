"""Tables with years or names across the columns, as forecasts are published, reshaped to one row for each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted
from smelterplan.inputs.reading.grid import STORED, plain, refusal
from smelterplan.inputs.reading.headers import column_named, figure_and_name, figure_and_year, stems_of
from smelterplan.inputs.reading.margins import is_total
from smelterplan.inputs.reading.unit_words import tokens_of
from smelterplan.language.text import Text, Words

Places = dict[tuple[int, str], tuple[int | None, str | None]]
"""For a row of the reshaped table and a declared column: the row and the header of its cell in the file."""

_FIRST_ROW_NUMBER = 1_000_000_000
"""The reshaped rows are numbered from here, so that none has the number of a row of the file."""

_MAIN_FIGURES = {"concentrate_forecast": "production_t"}
"""The column that a table's figures belong to when the file does not say."""


@dataclass
class Across:
    """The layout of a table in which one key, usually the year, runs across the columns."""

    key: str
    columns: dict[int, tuple[str, str | None]]
    """For the position of each such column: the key's value, and the figure that its header names, if any."""
    variable: int | None = None
    """The position of the column that names each row's figure."""
    places: Places = field(default_factory=dict)
    positions: dict[tuple[int, str], int] = field(default_factory=dict)
    """For a row of the reshaped table and a figure: the position of its cell's column in the file."""


def variable_column(table: Table, body: pd.DataFrame, rest: Mapping[int, str]) -> int | None:
    """The position of the first column in `rest` whose cells name figures of the table, such as `demand_t`."""

    def names_a_figure(cell: str) -> bool:
        return bool(name := column_named(table, cell)) and table[str(name)].kind == "number"

    return next((p for p in rest if any(map(names_a_figure, body[p].head(200).unique()))), None)


def years_across(table: Table, rest: Mapping[int, str]) -> Across | None:
    """The layout with years across the columns, if any of the headers in `rest` is a year."""
    found = {p: year for p, text in rest.items() if (year := figure_and_year(table, text))}
    return Across("year", {p: (f"{STORED}{year}", name) for p, (year, name) in found.items()}) if found else None


def names_across(table: Table, key: str, rest: Mapping[int, str], body: pd.DataFrame) -> Across | None:
    """The layout with the names of `key` across the columns, if any of the columns in `rest` holds only figures."""
    numeric = {p: text for p, text in rest.items() if text and body[p].str.contains("[0-9]").any()}
    numeric = {p: text for p, text in numeric.items() if not body[p].str.contains("[a-zA-Z]{4}").any()}
    return Across(key, {p: figure_and_name(table, text) for p, text in numeric.items()}) if numeric else None


def default_figure(table: Table, figures: list[str], titles: str) -> str | None:
    """The figure of the rows that do not name theirs, or None if nothing shows it.

    It is the only required one of `figures`, or else the only one that the titles name, or else the table's main one.
    """
    words = f" {' '.join(tokens_of(titles))} "
    named = {name for stem, name in stems_of(table).items() if name in figures and f" {' '.join(stem)} " in words}
    required = [name for name in figures if not table[name].optional]
    if len(required) == 1:
        return required[0]
    return named.pop() if len(named) == 1 else _MAIN_FIGURES.get(table.name)


def gather(
    table: Table,
    file: Words,
    across: Across,
    labels: pd.DataFrame,
    body: pd.DataFrame,
    header: Mapping[int, str],
    titles: str,
) -> pd.DataFrame:
    """Reshape the table from wide to long, one row for each key and year, and record each cell's place in `across`.

    `labels` are the columns that have a declared name. A label applies to every figure in its row of the file.
    """
    figures = [column.name for column in table.columns if column.kind == "number" and column.name not in labels]
    default = default_figure(table, figures, titles)
    variable = across.variable
    if variable is None and default is None and not all(figure for _, figure in across.columns.values()):
        fix = Text("add a column `variable` that names each row's figure: {names}")(names=", ".join(figures))
        raise refusal(file, Text("nothing says which figure each row holds"), fix)
    keys = [key for key in table.keys if key in labels]
    columns = {
        position: (value, figure)
        for position, (value, figure) in across.columns.items()
        if across.key == "year" or not is_total(value)
    }
    rows: dict[tuple, dict[str, Any]] = {}
    places = across.places
    faults = []
    for row, label in labels.to_dict("index").items():
        figure_of_row = default
        if variable is not None:
            text = body[variable][row]
            figure_of_row = column_named(table, text)
            if figure_of_row not in figures:
                faults.append(_unknown_figure(file, text, figures, row, header[variable]))
                continue
        for position, (value, figure_of_column) in columns.items():
            cell = body[position][row]
            figure = figure_of_column or figure_of_row
            if not cell or not figure:
                continue
            key = (*(fold(label[name]) for name in keys), fold(value))
            gathered = rows.setdefault(key, {"number": _FIRST_ROW_NUMBER + len(rows), across.key: value})
            number = gathered["number"]
            heading = header[position]
            if figure in gathered:
                other_row = places[number, figure][0]
                problem = Text("duplicate key: this {figure} is also in row {row}")(figure=figure, row=other_row)
                faults.append(Fault(file, problem, Text("keep one"), row, heading if other_row == row else None))
            # The empty name stands for the row as a whole.
            for name in ("", *table.names):
                shown = name if name in labels else f"{heading} ({name})" if name in figures else heading
                is_in_header = name == across.key and name != "year"
                places.setdefault((number, name), (None if is_in_header else row, shown if name else None))
            gathered[figure] = cell
            places[number, figure] = row, heading
            across.positions[number, figure] = position
            faults += _add_labels(table, file, row, label, gathered)
    if faults:
        raise InputError(dict.fromkeys(faults))
    given = {figure or default for _, figure in columns.values()} if variable is None else set(figures)
    names = [*labels.columns, across.key, *(figure for figure in figures if figure in given)]
    cells = pd.DataFrame(list(rows.values()), [row["number"] for row in rows.values()], names)
    return cells.astype("str").fillna("")


def _unknown_figure(file: Words, cell: str, figures: list[str], row: int, header: str) -> Fault:
    problem = Text("unknown figure {name}{hint}")
    fix = Text("use one of {choices}")(choices=", ".join(figures))
    return Fault(file, problem(name=quoted(plain(cell)), hint=did_you_mean(cell, figures)), fix, row, header or None)


def _add_labels(table: Table, file: Words, row: int, label: Mapping[str, str], gathered: dict[str, Any]) -> list[Fault]:
    """Copy a row's labels into `gathered`. Remarks that differ are joined; other labels that differ are faults."""
    faults = []
    for name, value in label.items():
        earlier = gathered.get(name) or value
        differs = name not in table.keys and value and value != earlier
        if differs and table[name].kind != "text":
            problem = Text("{column} differs between the rows of one key")(column=name)
            faults.append(Fault(file, problem, Text("give one value"), row))
        gathered[name] = f"{earlier}; {value}" if differs else earlier
    return faults
