"""The figures that a chart shows, as a table."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from smelterplan.language.terms import YEAR, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Bars, Chart, Column, Lines, Series, Table, Waterfall
from smelterplan.report.rendering.tables import is_number

_AT_LEAST = Text("At least")
_AT_MOST = Text("At most")


def data_of(chart: Chart) -> Table:
    if isinstance(chart, Waterfall):
        return _steps(chart)
    if isinstance(chart, Bars):
        columns = [column for series in chart.series for column in _columns(series)]
        return _table([(chart.axis_title, chart.categories), *columns])
    return _curves(chart)


def _columns(series: Series) -> list[tuple[Words, Sequence[Any]]]:
    """A series' values, and then the ends of their ranges and its marks if it has them, each under its heading."""
    named = Text("{name}: {what}")
    columns: list[tuple[Words, Sequence[Any]]] = [(series.name, series.values)]
    for end, values in ((_AT_LEAST, series.low), (_AT_MOST, series.high)):
        if any(map(is_number, values)):
            columns.append((named(name=series.name, what=end), values))
    if any(series.marks):
        columns.append((named(name=series.name, what=Text("Note")), series.marks))
    return columns


def _table(columns: Sequence[tuple[Words, Sequence[Any]]]) -> Table:
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    return Table([Column(title) for title, _ in columns], rows)


def _curves(chart: Lines) -> Table:
    """Curves through the same values of x share their rows. Otherwise each point has a row of its own."""
    x_title = chart.x_title or (YEAR if chart.years else "")
    shared = len({tuple(series.x) for series in chart.series}) == 1
    x = list(chart.series[0].x) if shared else [x for series in chart.series for x in series.x]
    columns: list[tuple[Words, Sequence[Any]]] = [(x_title, x)]
    before = 0
    for series in chart.series:
        after = len(x) - before - len(series.x)
        columns += [(title, [*[None] * before, *cells, *[None] * after]) for title, cells in _columns(series)]
        before += 0 if shared else len(series.x)
    return _table(columns)


def _steps(chart: Waterfall) -> Table:
    levels = list(accumulate((change or 0.0 for change in chart.steps.values), initial=chart.start))
    changes = Series(Text("Change"), chart.steps.values, low=chart.steps.low, high=chart.steps.high)
    return _table(
        [
            (with_unit(Text("Step"), chart.axis_title), chart.categories),
            *((title, [None, *cells, None]) for title, cells in _columns(changes)),
            (Text("Value after it"), [*levels, levels[-1]]),
        ]
    )
