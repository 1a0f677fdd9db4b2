"""Tables with years across the columns, as forecasts are published."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from smelterplan.case.columns import Table
from smelterplan.case.spelling import did_you_mean, fold, quoted
from smelterplan.errors import Fault, InputError
from smelterplan.reading.grid import STORED, plain, refusal

Places = dict[tuple[int, str], tuple[int | None, str | None]]
"""For a gathered row and a declared column: the row and the header of its cell in the file."""

_YEAR = re.compile(r"(?:(.*?)[\s_:(-]+)??((?:19|2[01])\d\d|[12]\.\d\d\d)(?:[.,]0+)?(?:\)| ?\(?[ep*]\)?|[\s_:-]+(.+))?")


def year_header(text: str) -> tuple[int, str] | None:
    """The year in a header, and the figure named beside it: `2030`, `2030 (e)`, `demand_t 2030`."""
    match = _YEAR.fullmatch(plain(text))
    return (int(match[2].replace(".", "")), match[1] or match[3] or "") if match else None


def gather_years(
    table: Table,
    file: str,
    labels: pd.DataFrame,
    body: pd.DataFrame,
    rest: Mapping[int, str],
    column_named: Callable[[str], str | None],
) -> tuple[pd.DataFrame, Places, dict[int, str]]:
    """One row for each key and year, where its cells came from, and the headers that are still unexplained.

    `labels` are the columns with a declared name, and `rest` the other headers. A label holds for all its row's years.
    """
    figures = [c.name for c in table.columns if c.kind == "number" and c.name not in labels]
    years = {}
    for position, text in rest.items():
        if (found := year_header(text)) and (not found[1] or column_named(found[1]) in figures):
            years[position] = (found[0], column_named(found[1]))
    others = {position: text for position, text in rest.items() if position not in years}
    variable = next((p for p in others if any(column_named(cell) in figures for cell in body[p].unique())), None)
    others.pop(-1 if variable is None else variable, None)
    required = [name for name in figures if not table[name].optional]
    if variable is None and len(required) != 1 and not all(figure for _, figure in years.values()):
        fix = f"add a column `variable` that names each row's figure: {', '.join(figures)}"
        raise refusal(file, "years run across the columns, but nothing says which figure each row holds", fix)

    keys = [key for key in table.keys if key in labels]
    rows: dict[tuple, dict[str, Any]] = {}
    places: Places = {}
    faults = []
    for row, label in labels.to_dict("index").items():
        stated = required[0] if variable is None and required else None
        if variable is not None and (stated := column_named(text := body[variable][row])) not in figures:
            problem = f"unknown figure {quoted(plain(text))}{did_you_mean(text, figures)}"
            faults.append(Fault(file, problem, f"use one of {', '.join(figures)}", row, rest[variable] or None))
            continue
        for position, (year, own) in years.items():
            if not (cell := body[position][row]) or not (figure := own or stated):
                continue
            key = (*(fold(label[name]) for name in keys), year)
            gathered = rows.setdefault(key, {"number": len(rows) + 1_000_000_000, "year": f"{STORED}{year}"})
            number = gathered["number"]
            if figure in gathered:
                problem = f"duplicate key: this {figure} is also in row {places[number, figure][0]}"
                faults.append(Fault(file, problem, "keep one", row, rest[position]))
            for name in ("", *table.names):
                shown = name if name in labels else f"{rest[position]} ({name})" if name in figures else rest[position]
                places.setdefault((number, name), (row, shown if name else None))
            gathered[figure], places[number, figure] = cell, (row, rest[position])
            for name, value in label.items():
                earlier = gathered.get(name) or value
                differs = name not in keys and value and value != earlier
                if differs and table[name].kind != "text":
                    faults.append(Fault(file, f"{name} differs between the rows of one key", "give one value", row))
                gathered[name] = f"{earlier}; {value}" if differs else earlier
    if faults:
        raise InputError(dict.fromkeys(faults))
    held = {figure for _, figure in years.values()} if all(figure for _, figure in years.values()) else set(figures)
    names = [*labels.columns, "year", *(figure for figure in figures if figure in held)]
    cells = pd.DataFrame(list(rows.values()), [row["number"] for row in rows.values()], names)
    return cells.astype("str").fillna(""), places, others
