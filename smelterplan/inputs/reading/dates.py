"""Dates: ISO, day first, month first, with month names, or as Excel's day numbers. One file has one order."""

import re
from datetime import date, timedelta

import pandas as pd

from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.complaints import Complaints
from smelterplan.inputs.reading.grid import STORED
from smelterplan.language.text import Text

_MONTH_NAMES = (
    "enero january", "febrero february", "marzo march", "abril april", "mayo may", "junio june", "julio july",
    "agosto august", "septiembre setiembre september", "octubre october", "noviembre november", "diciembre december",
)  # fmt: skip
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(
    r"^(lunes|martes|miercoles|jueves|viernes|sabado|domingo|[a-z]{3,6}day|(mon|tue|wed|thu|fri|sat|sun))\b"
)
_TIME = r"(?i)(T|,?\s+)\d\d?:\d\d(:\d\d([.,]\d+)?)?(.?[ap]\.?.?m\.?)?\s*(Z|UTC|[-+]\d\d(:?\d\d)?)?$"
_EXCEL_EPOCH = date(1899, 12, 30)


def read_dates(
    column: Column, cells: pd.Series, setting: str | None, complaints: Complaints, from_1904: bool = False
) -> pd.Series:
    """The column's dates. Cells that cannot be read are reported, and left empty.

    Each date that can be read in only one order, such as 25/12/2024, is a vote for that order. `setting` decides the
    order only if there is no such date.
    """
    days = cells.str.removeprefix(STORED).str.replace(_TIME, "", regex=True)
    readings = {text: readings_of(text, from_1904) for text in days.unique()}
    votes = {
        "day-first": sum(bool(day_first and not month_first) for day_first, month_first in readings.values()),
        "month-first": sum(bool(month_first and not day_first) for day_first, month_first in readings.values()),
    }
    order = max(votes, key=votes.__getitem__) if any(votes.values()) else setting
    chosen = {
        text: month_first if order == "month-first" else day_first
        for text, (day_first, month_first) in readings.items()
    }
    unreadable = days.isin([text for text, both in readings.items() if text and not any(both)])
    fix = Text("write a day, a month and a year, as in 2024-03-15, 15-03-2024 or 15 de marzo de 2024")
    complaints.add(column, cells[unreadable], Text("{cell} is not a date"), fix)

    in_other_order = days.isin([text for text, both in readings.items() if any(both) and not chosen[text]])
    if order == "month-first":
        problem = Text("{cell} cannot be month-first, as other dates here are")
    else:
        problem = Text("{cell} cannot be day-first, as other dates here are")
    complaints.add(column, cells[in_other_order], problem, Text("write all of the file's dates one way"))

    if order is None:
        ambiguous = days.isin([text for text, (day_first, month_first) in readings.items() if day_first != month_first])
        problem = Text("{cell} is ambiguous: no date in the file shows whether the day or the month is first")
        fix = Text('set date_order = "day-first" or "month-first" in the case\'s settings (case.toml)')
        complaints.add(column, cells[ambiguous], problem, fix, most=1)
    return pd.Series(list(chosen.values()), list(chosen), dtype=column.dtype).reindex(days).set_axis(days.index)


def readings_of(text: str, from_1904: bool = False) -> tuple[date | None, date | None]:
    """The date when read day first, and when read month first. They are equal if the order does not matter."""
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        epoch = date(1904, 1, 1) if from_1904 else _EXCEL_EPOCH
        return (epoch + timedelta(int(text[:5])),) * 2
    words = re.sub(r"(?<=\d)(st|nd|rd|th|ro|o|°)\b", "", _WEEKDAY.sub("", fold(text)))
    parts = [part for part in re.findall(r"[0-9]+|[^\W\d]+", words) if part not in ("de", "del", "of")]
    if re.fullmatch("[0-9]{3,4}(19|20)[0-9]{2}", text):
        # Customs writes DDMMYYYY, and Excel drops a leading zero. No month is 19 or 20, so this is never year first.
        parts = [text[:-6], text[-6:-4], text[-4:]]
    elif re.fullmatch("[0-9]{8}", text):
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return None, None
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return (_date(first, second, third),) * 2
    if first in _MONTHS:
        return (_date(third, first, second),) * 2
    if second in _MONTHS:
        return (_date(third, second, first),) * 2
    return _date(third, second, first), _date(third, first, second)


def _date(year: str, month: str, day: str) -> date | None:
    """The date with these parts, or None if there is none. A year of two digits is from 1969 to 2068."""
    try:
        century = {2: 1900 if int(year) >= 69 else 2000, 4: 0}[len(year)]
        return date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except (KeyError, ValueError, OverflowError):
        return None
