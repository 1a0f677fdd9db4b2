"""Tables with years or names across the columns, as forecasts are published."""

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
"""For a gathered row and a declared column: the row and the header of its cell in the file."""

_MAIN_FIGURES = {"concentrate_forecast": "production_t"}
"""What a table's figures are when nothing names them."""


@dataclass
class Across:
    """The key that runs across, and for each of its columns the key's value and the figure that the header names."""

    key: str
    columns: dict[int, tuple[str, str | None]]
    variable: int | None = None
    """The column that names each row's figure."""
    places: Places = field(default_factory=dict)
    positions: dict[tuple[int, str], int] = field(default_factory=dict)
    """For a gathered row and a figure: the column of its cell in the file."""


def variable_column(table: Table, body: pd.DataFrame, rest: Mapping[int, str]) -> int | None:
    def names_a_figure(cell: str) -> bool:
        return bool(name := column_named(table, cell)) and table[str(name)].kind == "number"

    return next((p for p in rest if any(map(names_a_figure, body[p].head(200).unique()))), None)


def years_across(table: Table, rest: Mapping[int, str]) -> Across | None:
    found = {p: year for p, text in rest.items() if (year := figure_and_year(table, text))}
    return Across("year", {p: (f"{STORED}{year}", name) for p, (year, name) in found.items()}) if found else None


def names_across(table: Table, key: str, rest: Mapping[int, str], body: pd.DataFrame) -> Across | None:
    numeric = {p: text for p, text in rest.items() if text and body[p].str.contains("[0-9]").any()}
    numeric = {p: text for p, text in numeric.items() if not body[p].str.contains("[a-zA-Z]{4}").any()}
    return Across(key, {p: figure_and_name(table, text) for p, text in numeric.items()}) if numeric else None


def figure_in(table: Table, figures: list[str], titles: str) -> str | None:
    """The figure of rows that name none: the only one that the titles name, or the only one that it could be."""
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
    """One row for each key and year. `labels` are the columns with a declared name, and hold for all of their row."""
    figures = [c.name for c in table.columns if c.kind == "number" and c.name not in labels]
    usual, variable = figure_in(table, figures, titles), across.variable
    if variable is None and usual is None and not all(figure for _, figure in across.columns.values()):
        fix = Text(
            "add a column `variable` that names each row's figure: {names}",
            "agregue una columna `variable` que nombre la cifra de cada fila: {names}",
        )(names=", ".join(figures))
        raise refusal(
            file, Text("nothing says which figure each row holds", "nada indica qué cifra contiene cada fila"), fix
        )
    keys = [key for key in table.keys if key in labels]
    columns = {p: each for p, each in across.columns.items() if across.key == "year" or not is_total(each[0])}
    rows: dict[tuple, dict[str, Any]] = {}
    places, faults = across.places, []
    for row, label in labels.to_dict("index").items():
        stated = usual
        if variable is not None and (stated := column_named(table, text := body[variable][row])) not in figures:
            problem = Text("unknown figure {name}{hint}", "no se reconoce la cifra {name}{hint}")(
                name=quoted(plain(text)), hint=did_you_mean(text, figures)
            )
            fix = Text("use one of {choices}", "use uno de estos: {choices}")(choices=", ".join(figures))
            faults.append(Fault(file, problem, fix, row, header[variable] or None))
            continue
        for position, (value, own) in columns.items():
            if not (cell := body[position][row]) or not (figure := own or stated):
                continue
            key = (*(fold(label[name]) for name in keys), fold(value))
            gathered = rows.setdefault(key, {"number": len(rows) + 1_000_000_000, across.key: value})
            number, text = gathered["number"], header[position]
            if figure in gathered:
                other_row = places[number, figure][0]
                problem = Text(
                    "duplicate key: this {figure} is also in row {row}",
                    "clave duplicada: {figure} también está en la fila {row}",
                )(figure=figure, row=other_row)
                faults.append(
                    Fault(file, problem, Text("keep one", "deje solo uno"), row, text if other_row == row else None)
                )
            for name in ("", *table.names):
                shown = name if name in labels else f"{text} ({name})" if name in figures else text
                is_header = name == across.key != "year"
                places.setdefault((number, name), (None if is_header else row, shown if name else None))
            gathered[figure], places[number, figure], across.positions[number, figure] = cell, (row, text), position
            faults += _add_labels(table, file, row, label, gathered)
    if faults:
        raise InputError(dict.fromkeys(faults))
    held = {figure or usual for _, figure in columns.values()} if variable is None else set(figures)
    names = [*labels.columns, across.key, *(figure for figure in figures if figure in held)]
    cells = pd.DataFrame(list(rows.values()), [row["number"] for row in rows.values()], names)
    return cells.astype("str").fillna("")


def _add_labels(table: Table, file: Words, row: int, label: Mapping[str, str], gathered: dict[str, Any]) -> list[Fault]:
    faults = []
    for name, value in label.items():
        earlier = gathered.get(name) or value
        differs = name not in table.keys and value and value != earlier
        if differs and table[name].kind != "text":
            problem = Text(
                "{column} differs between the rows of one key", "{column} difiere entre las filas de una misma clave"
            )(column=name)
            faults.append(Fault(file, problem, Text("give one value", "ingrese un solo valor"), row))
        gathered[name] = f"{earlier}; {value}" if differs else earlier
    return faults
