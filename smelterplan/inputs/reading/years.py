"""Years as headers and as cells: with a mark, as `2030 (p)`, or as a date."""

import re
from datetime import date

import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.dates import readings_of
from smelterplan.inputs.reading.grid import STORED, plain
from smelterplan.inputs.reading.unit_search import units_in
from smelterplan.language.text import Text

_YEAR = r"((?:19|2[01])\d\d|[12]\.\d\d\d)(?:[.,]0+)?"
_MARK = re.compile(
    r"\(?(\*+|†|[a-z]|\d/|[a-z]/|(proy|proj|est|prel|prov|prev|real|rev|fore|actual|plan|ppto|presup)[a-z]*\.?)\)?"
    r"|[(\[][^\d()]{1,20}[)\]]|\(\d\d?\)"
)
_HEADER = re.compile(rf"(?:(.*?)[\s_:(-]+)??{_YEAR}(?![\d.,])\)?[\s_:-]*(.*)")


def year_header(text: str) -> tuple[int, str] | None:
    """The year in a header such as `demand_t 2030` or `2030 (kt)`, and the words beside it, without any mark."""
    text = re.sub("[¹²³⁴⁵⁶⁷⁸⁹]+$", "*", plain(text))
    if re.fullmatch(r"\d{4}-(01-01|12-31)|(01[-/]01|31[-/]12)[-/]\d{4}", text):
        return int(max(re.split("[-/]", text), key=len)), ""
    if not (match := _HEADER.fullmatch(text)):
        return None
    before, after = match[1] or "", match[3]
    after = "" if _MARK.fullmatch(fold(after)) and not units_in(after) else after
    before = "" if fold(before) in ("ano", "year") else before
    return int(match[2].replace(".", "")), f"{before} {after}".strip()


def bare_year(text: str) -> int | None:
    """The year that the text gives, if it has nothing else but a mark."""
    found = year_header(text)
    return found[0] if found and not found[1] else None


def as_years(column: Column, cells: pd.Series, complaints: Complaints) -> pd.Series:
    """A column of years, without their marks.

    Dates are taken as their years if all fall on the same day of the year. Otherwise they raise InputError.
    """
    not_numbers = [cell for cell in cells.unique() if not re.fullmatch(r"[-+]?[\d.,]*", plain(cell))]
    if not not_numbers:
        return cells
    dates = {cell: day for cell in not_numbers if (day := readings_of(cell.split()[0])[0] or month_of(cell))}
    years = {cell: year for cell in not_numbers if (year := bare_year(cell))}
    if len({(day.month, day.day) for day in dates.values()}) > 1:
        complaints.add(
            column,
            cells[cells.isin(list(dates))].head(1),
            Text("{cell} is one of several dates, but this table has one row a year"),
            Text("give each year once: the mean of its months for a price, and their sum for tonnes"),
        )
        raise InputError([complaints.faults.pop()])
    years |= {cell: day.year for cell, day in dates.items()}
    return cells.replace({cell: f"{STORED}{year}" for cell, year in years.items()})


def month_of(cell: str) -> date | None:
    """The first day of a month that is written as `ene-2024` or `2024-01`."""
    return readings_of(f"{cell}-01" if cell[:4].isdigit() else f"01-{cell}")[0]
