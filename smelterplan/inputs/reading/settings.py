"""A case's settings, from `case.toml` or from a sheet of names and values."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.schema import READING_SETTINGS, SETTINGS
from smelterplan.inputs.case.settings import refuse_newer, settings_faults, typed_settings
from smelterplan.inputs.case.spelling import did_you_mean, quoted, slug
from smelterplan.inputs.reading.cells import Style, read_cells
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.grid import STORED, Grid, plain, refusal
from smelterplan.inputs.reading.text import decode

Entry = tuple[str, str, int | None]
"""A setting's name as written, its cell, and its row."""

_ALL = (*SETTINGS, *READING_SETTINGS)
_NAMED = {slug(name): column for column in _ALL for name in (column.name, column.spanish)}


def settings_score(cells: Sequence[str]) -> int:
    return int(len(cells) > 1 and slug(cells[0]) in _NAMED)


def toml_entries(file: str, content: bytes) -> list[Entry]:
    text = decode(file, content).replace("\r\n", "\n").replace("\r", "\n")
    try:
        # Lines copied from a web page have no-break spaces, which TOML allows only inside quotes.
        values = tomllib.loads(re.sub(r"(?m)^(\w+)[ \xa0]*=[ \xa0]*", r"\1 = ", text))
    except tomllib.TOMLDecodeError as error:
        fix = 'write each line as name = value, with text in straight quotes, and 0.1 or "10%" for a fraction'
        raise refusal(file, f"it is not valid TOML: {error}", fix) from error
    return [(name, _cell(value), None) for name, value in values.items()]


def _cell(value: Any) -> str:
    return f"{STORED}{value!r}" if type(value) in (int, float) else str(value).strip()


def sheet_entries(grid: Grid) -> list[Entry]:
    """Names are in the first column and values in the next. What stands above the first setting is a title."""
    entries: list[Entry] = []
    for row, name, value, *_ in grid.cells.assign(spare="", other="").itertuples():
        if entries or slug(name) in _NAMED:
            entries.append((plain(name), value, row))
    return entries


def read_settings(file: str, entries: Sequence[Entry], faults: list[Fault]) -> tuple[CaseSettings | None, Style]:
    """The settings, or None if they have faults. A newer format is refused at once, as the rest cannot be judged."""
    found: list[Fault] = []
    cells: dict[Column, pd.Series] = {}
    for name, cell, row in entries:
        if (column := _NAMED.get(slug(name))) is None:
            problem = f"unknown setting {quoted(name)}{did_you_mean(name, (known.name for known in _ALL))}"
            found.append(Fault(file, problem, "rename it or remove it", row))
        elif column in cells:
            found.append(Fault(file, f"{column.name} is set twice", "keep one", row))
        else:
            cells[column] = pd.Series([cell], [row or 0], dtype="str")

    def read(columns: Sequence[Column], style: Style) -> dict[str, Any]:
        own: list[Fault] = []
        typed = read_cells({c: cells[c] for c in columns if c in cells}, style, Complaints(file, own))
        found.extend(replace(f, problem=f"{f.column}: {f.problem}", row=f.row or None, column=None) for f in own)
        values = {name: value.iloc[0] for name, value in typed.items() if value.notna().all()}
        for column in columns:
            value = values.get(column.name)
            if value is None and not column.optional and not any(fault.column == column.name for fault in own):
                found.append(Fault(file, f"{column.name} is not set", f"set it: {column.description.lower()}"))
            elif value is not None and column.choices and value not in column.choices:
                found.append(
                    Fault(
                        file,
                        f"{column.name} cannot be {quoted(values.pop(column.name))}",
                        f"use one of {column.allowed}",
                    )
                )
            elif value is not None and column.kind == "integer" and value % 1:
                found.append(Fault(file, f"{column.name}: {value:g} is not a whole number", "give a whole number"))
        return values

    reading = read(READING_SETTINGS, Style())
    version = reading.pop("format_version", 1)
    refuse_newer(version, file)
    if version < 1:
        found.append(Fault(file, f"there is no format_version {version:g}", "remove the setting"))
    style = Style(**reading)
    values = read(SETTINGS, style)
    found += settings_faults(values, file)
    faults += found
    return None if found else typed_settings(values), style
