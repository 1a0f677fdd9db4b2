"""A case's settings, from `case.toml` or from a sheet of names and values."""

import re
import tomllib
from collections.abc import Mapping, Sequence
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
from smelterplan.language.text import Text, Words

Entry = tuple[str, str, int | None]
"""A setting's name as written, its cell, and its row."""

_ALL = (*SETTINGS, *READING_SETTINGS)
_NAMED = {slug(name): column for column in _ALL for name in (column.name, column.spanish)}


def settings_score(cells: Sequence[str]) -> int:
    """1 if a row starts with a setting's name and has a further cell, or else 0. It picks a file's delimiter."""
    return int(len(cells) > 1 and slug(cells[0]) in _NAMED)


def toml_entries(file: str, content: bytes) -> list[Entry]:
    text = decode(file, content).replace("\r\n", "\n").replace("\r", "\n")
    try:
        # Lines copied from a web page have no-break spaces, which TOML allows only inside quotes.
        values = tomllib.loads(re.sub(r"(?m)^(\w+)[ \xa0]*=[ \xa0]*", r"\1 = ", text))
    except tomllib.TOMLDecodeError as error:
        fix = Text('write each line as name = value, with text in straight quotes, and 0.1 or "10%" for a fraction')
        raise refusal(file, Text("it is not valid TOML: {reason}")(reason=str(error)), fix) from error
    return [(name, _cell(value), None) for name, value in values.items()]


def _cell(value: Any) -> str:
    """A TOML value as the text of a cell, so that it is parsed as a sheet's would be."""
    return f"{STORED}{value!r}" if type(value) in (int, float) else str(value).strip()


def sheet_entries(grid: Grid) -> list[Entry]:
    """The entries of a sheet with names in its first column and values in the next. Rows above the first are titles."""
    entries: list[Entry] = []
    for row, name, value, *_ in grid.cells.assign(spare="", other="").itertuples():
        if entries or slug(name) in _NAMED:
            entries.append((plain(name), value, row))
    return entries


def read_settings(file: Words, entries: Sequence[Entry], faults: list[Fault]) -> tuple[CaseSettings | None, Style]:
    """The case's settings, or None if they have faults, and the style that they set for reading the other files.

    A newer format raises InputError at once, since the rest of such a case cannot be judged.
    """
    found: list[Fault] = []
    cells: dict[Column, pd.Series] = {}
    for name, cell, row in entries:
        if (column := _NAMED.get(slug(name))) is None:
            hint = did_you_mean(name, (known.name for known in _ALL))
            problem = Text("unknown setting {name}{hint}")(name=quoted(name), hint=hint)
            found.append(Fault(file, problem, Text("rename it or remove it"), row))
        elif column in cells:
            found.append(Fault(file, Text("{setting} is set twice")(setting=column.name), Text("keep one"), row))
        else:
            cells[column] = pd.Series([cell], [row or 0], dtype="str")

    reading = _read_values(file, READING_SETTINGS, cells, Style(), found)
    version = reading.pop("format_version", 1)
    refuse_newer(version, file)
    if version < 1:
        problem = Text("there is no format_version {version:=g}")(version=version)
        found.append(Fault(file, problem, Text("remove the setting")))
    style = Style(**reading)
    values = _read_values(file, SETTINGS, cells, style, found)
    rows = {column.name: int(cell.index[0]) for column, cell in cells.items() if cell.index[0]}
    found += settings_faults(values, file, rows)
    faults += found
    return None if found else typed_settings(values), style


def _read_values(
    file: Words, settings: Sequence[Column], cells: Mapping[Column, pd.Series], style: Style, faults: list[Fault]
) -> dict[str, Any]:
    """The values of those `settings` that are given and can be read, by name. What is wrong is added to `faults`."""
    unreadable: list[Fault] = []
    given = {setting: cells[setting] for setting in settings if setting in cells}
    typed = read_cells(given, style, Complaints(file, unreadable))
    for fault in unreadable:
        # A setting is not a column of its file, so its name goes in the problem.
        problem = Text("{setting}: {problem}")(setting=fault.column, problem=fault.problem)
        faults.append(replace(fault, problem=problem, row=fault.row or None, column=None))
    values = {name: value.iloc[0] for name, value in typed.items() if value.notna().all()}
    for setting in settings:
        name = setting.name
        value = values.get(name)
        if value is None:
            if not setting.optional and not any(fault.column == name for fault in unreadable):
                fix = Text("set it ({description})")(description=setting.description)
                faults.append(Fault(file, Text("{setting} is not set")(setting=name), fix))
        elif setting.choices and value not in setting.choices:
            del values[name]
            problem = Text("{setting} cannot be {value}")(setting=name, value=quoted(value))
            faults.append(Fault(file, problem, Text("use one of {choices}")(choices=setting.allowed)))
        elif setting.kind == "integer" and value % 1:
            problem = Text("{setting}: {value:=g} is not a whole number")(setting=name, value=value)
            faults.append(Fault(file, problem, Text("give a whole number")))
    return values
