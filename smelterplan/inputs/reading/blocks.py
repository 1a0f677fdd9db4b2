"""The blocks of a publisher's sheet: named series by year, with the years across the columns or down them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.reading.dates import readings_of
from smelterplan.inputs.reading.grid import STORED, Grid, plain
from smelterplan.inputs.reading.headers import without_mark
from smelterplan.inputs.reading.margins import split_notes
from smelterplan.inputs.reading.years import bare_year, month_of
from smelterplan.language.text import Words

Period = tuple[int, int]
"""A year and a month, which is 0 for the whole year."""


@dataclass(frozen=True)
class Series:
    """The figures that a publisher gives under one name, by year or by month."""

    name: str
    row: int
    cells: pd.DataFrame
    """`year`, `month` and `text`, by the row of each cell."""
    heading: tuple[str, ...] = ()
    """With years down the first column: the cells above its name, in the rows that describe every series."""


@dataclass(frozen=True)
class Block:
    """The series that share one row or column of years. `heading` is its corner cell, and `row` that cell's row."""

    file: Words
    heading: str
    row: int
    titles: dict[int, list[str]]
    """The cells above it and the notes below it, by row."""
    series: list[Series]


def name_key(name: str) -> str:
    """The form in which published names are compared: folded, with no note's mark and no translation after it."""
    return fold(without_mark(without_mark(name.strip()).split(" / ")[0].strip()))


def titles_of(grid: Grid) -> list[str]:
    """The cells of the first rows, any of which may be the sheet's title."""
    return [plain(cell) for cell in grid.cells.head(12).to_numpy().ravel() if cell]


def blocks_in(grid: Grid) -> list[Block]:
    """The sheet's blocks with years across the columns or, if it has none, the one with years down."""
    body, notes = split_notes(grid, grid.cells)
    return list(_years_across(grid, body, notes)) or list(_years_down(grid, body, notes))


def is_daily(grid: Grid) -> bool:
    """Whether its first column has several dates in a month."""
    cells = grid.cells.iloc[:40, 0] if len(grid.cells.columns) else []
    periods = [period for text in cells if (period := _period(text)) and period[1]]
    return len(periods) > 2 * len(set(periods))


def _period(text: str) -> Period | None:
    """The year and month that a cell names, if it is a date, a month or a year."""
    text = plain(text)
    if not 4 <= len(text) <= 20 or not re.search(r"\d\d", text):
        return None
    is_number = text.replace(".", "").isdigit()
    if not is_number and (day := readings_of(text)[0] or month_of(text)):
        return day.year, day.month
    return (year, 0) if "." not in text.rstrip(".") and (year := bare_year(text)) else None


def _in_order(periods: list[Period]) -> bool:
    """Whether at least 70% of the periods follow the one before. A header with a misprinted year still counts."""
    steps = [0 <= b[0] - a[0] <= 1 and a != b for a, b in pairwise(periods)]
    return bool(steps) and sum(steps) >= 0.7 * len(steps)


def _lines(rows: pd.DataFrame) -> dict[int, list[str]]:
    """The filled cells of each row, by its number."""
    return {row: [plain(cell) for cell in cells if cell] for row, *cells in rows.itertuples()}


def _is_figure(cell: str) -> bool:
    return cell.startswith(STORED) or bool(re.fullmatch(r"[-+]?[\d.,]+|-", cell))


def _years_across(grid: Grid, body: pd.DataFrame, notes: pd.DataFrame) -> Iterator[Block]:
    """A block for each row of years. It holds the rows below, down to the next row of years."""
    headers = {}
    for row, cells in body.iterrows():
        periods = {position: period for position, text in cells.items() if (period := _period(text))}
        if _in_order(list(periods.values())) and len(periods) >= sum(map(_is_figure, cells)) - 1:
            headers[row] = periods
    for top, end in pairwise([*headers, None]):
        periods = headers[top]
        series = []
        labels = [position for position in body.columns if position < min(periods)]
        for row, cells in body.loc[top + 1 : end and end - 1].iterrows():
            name = next((plain(cells[p]) for p in reversed(labels) if cells[p]), "")
            if any(cells[p] for p in periods):
                found = [(*period, cells[p]) for p, period in periods.items()]
                series.append(Series(name, row, pd.DataFrame(found, [row] * len(found), ["year", "month", "text"])))
        heading = next((plain(body.at[top, p]) for p in labels if body.at[top, p]), "")
        titles = _lines(body.loc[: min(headers) - 1]) | {top: [heading]} | _lines(notes)
        yield Block(grid.file, heading, top, titles, series)


def _years_down(grid: Grid, body: pd.DataFrame, notes: pd.DataFrame) -> Iterator[Block]:
    """The block whose years run down the first column, with a series in each other column, if there is one."""
    if body.empty:
        return
    first = body.columns[0]
    periods = {row: period for row, text in body[first].items() if (period := _period(text))}
    if not _in_order(list(periods.values())) or (above := body.loc[: min(periods) - 1]).empty:
        return
    top = above.index[-1]
    when = pd.DataFrame(list(periods.values()), list(periods), ["year", "month"])
    upper = above.iloc[:-1]
    # A row with a cell over each of several series, and none over the years, describes them and is not a title.
    is_heading = (upper[first] == "") & (upper.iloc[:, 1:] != "").all(axis=1) & (len(body.columns) > 2)
    series = [
        Series(plain(above.at[top, p]), top, when.assign(text=body[p]), tuple(map(plain, upper[p][is_heading])))
        for p in body.columns[1:]
        if (body[p][when.index] != "").any()
    ]
    yield Block(grid.file, plain(above.at[top, first]), top, _lines(upper[~is_heading]) | _lines(notes), series)
