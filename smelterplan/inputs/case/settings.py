"""A case's settings: their types, their ranges and their text in `case.toml`."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import tomli_w

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.schema import FORMAT_VERSION, SETTINGS
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words

SETTINGS_FILE = "case.toml"
MAX_HORIZON_YEARS = 100


def typed_settings(values: Mapping[str, Any]) -> CaseSettings:
    """The settings with each figure in its declared type, so that 25 and 25.0 make the same case."""
    types: dict[str, Any] = {"integer": int, "number": float, "text": str, "bool": bool}
    given = [column for column in SETTINGS if values.get(column.name) is not None]
    return CaseSettings(**{"description": ""} | {c.name: types[c.kind](values[c.name]) for c in given})


def stated_settings(settings: CaseSettings) -> dict[str, Any]:
    """The settings to write in a file. The newer optional ones are left out unless they are set."""
    unset = [name for name in ("years_after_horizon", "decide_by", "money") if not getattr(settings, name)]
    return {name: value for name, value in asdict(settings).items() if name not in unset}


def settings_toml(settings: CaseSettings, **reading: str) -> str:
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **stated_settings(settings), **reading})


def refuse_newer(version: object, file: Words) -> None:
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        problem = Text("the case has format {version:=g}, and this smelterplan reads up to format {newest}")
        raise InputError([Fault(file, problem(version=version, newest=FORMAT_VERSION), Text("Upgrade smelterplan"))])


def out_of_range(column: Column, value: float) -> tuple[Text, Text]:
    """The problem and the fix to report for a value outside the column's range."""
    if column.unit == "fraction" and 1 < value <= 100:
        return (
            Text("{value:=.15g} looks like a percentage, but this is a fraction from 0 to 1")(value=value),
            Text("write {fraction:=.12g} or {value:=.12g}%")(fraction=value / 100, value=value),
        )
    if column.high is not None and abs(value) > max(column.high, 1e12):
        return (
            Text("{value:=.15g} is too large to be real")(value=value),
            Text("correct it; where a limit may be empty, empty means no limit"),
        )
    allowed = Text("{allowed} ({unit})")(allowed=column.allowed, unit=column.unit) if column.unit else column.allowed
    return Text("{value:=.15g} is out of range")(value=value), Text("give a value that is {allowed}")(allowed=allowed)


def settings_faults(
    values: Mapping[str, Any], file: Words = SETTINGS_FILE, rows: Mapping[str, int] | None = None
) -> list[Fault]:
    """The faults of the settings in `values`. A setting that is absent is not checked. `rows` has each one's row."""
    rows = rows or {}
    faults = []
    for column in SETTINGS:
        value = values.get(column.name)
        if value is None or column.low is None or column.high is None:
            continue
        if not column.low <= value <= column.high:
            problem, fix = out_of_range(column, value)
            faults.append(Fault(file, joined([column.name, problem], ": "), fix, rows.get(column.name)))
    if not values.get("name", "?").strip():
        faults.append(Fault(file, Text("name is empty"), Text("give the case a name"), rows.get("name")))
    first, last = values.get("first_year"), values.get("last_year")
    if first is not None and last is not None:
        if last < first:
            problem = Text("last_year {last:=g} is before first_year {first:=g}")(last=last, first=first)
            faults.append(Fault(file, problem, Text("correct one of them"), rows.get("last_year")))
        elif last - first >= MAX_HORIZON_YEARS:
            problem = Text("the horizon is over {most} years long")(most=MAX_HORIZON_YEARS)
            faults.append(Fault(file, problem, Text("shorten it"), rows.get("last_year")))
    return faults
