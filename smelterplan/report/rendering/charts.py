"""A document's charts: curves, bars and waterfalls."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from smelterplan.language.text import Text, Words, YearSpan, show
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Bars, Chart, Lines, Series, Waterfall
from smelterplan.report.rendering.canvas import COLOURS, INK, MARKERS, Key, Picture
from smelterplan.report.rendering.chart_data import data_of
from smelterplan.report.rendering.display import Display

_RANGE = Key(Text("range that the gaps allow"), INK, "range")
_MARK = Text("{number}. {what}")


def picture_of(
    chart: Chart,
    lang: str,
    widths: Sequence[int] = (canvas.WIDE, canvas.NARROW),
    name_one: bool = False,
) -> Picture:
    """The chart, ready to be drawn. A chart of a single series gets no legend, unless `name_one` is true."""
    all_series = [chart.steps] if isinstance(chart, Waterfall) else chart.series
    has_ranges = any(np.isfinite(_floats([*series.low, *series.high])).any() for series in all_series)
    range_key = [_RANGE] if has_ranges else []
    named = list(enumerate(all_series)) if len(all_series) > 1 or name_one else []
    data = data_of(chart)
    if isinstance(chart, Waterfall):
        return Picture(chart.title, "", partial(_waterfall, chart, lang), widths, data, range_key, (), chart.axis_title)
    if isinstance(chart, Bars):
        keys = [Key(series.name, _colour(i)) for i, series in named] + range_key
        return Picture(chart.title, "", partial(_bars, chart, lang), widths, data, keys, (), chart.axis_title)
    keys = [Key(series.name, _colour(i), MARKERS[_marker(i)]) for i, series in named] + range_key
    notes = [_MARK(number=n, what=what) for n, (_, _, what) in enumerate(_marks(chart), 1)]
    return Picture(chart.title, chart.y_title, partial(_lines, chart, lang), widths, data, keys, notes, chart.x_title)


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _marker(index: int) -> str:
    return list(MARKERS)[index % len(MARKERS)]


def _floats(values: Iterable[float | None]) -> np.ndarray:
    """The values as an array, with NaN for any that is unknown or infinite."""
    numbers = np.array(list(values), dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _span(values: Iterable[float | None]) -> tuple[float, float]:
    """The least and the greatest known value, or 0 and 1 if none is known."""
    numbers = _floats(values)
    numbers = numbers[np.isfinite(numbers)]
    return (float(numbers.min()), float(numbers.max())) if len(numbers) else (0.0, 1.0)


def _value_span(series: Sequence[Series], from_zero: bool = True) -> tuple[float, float]:
    return _span([0.0 if from_zero else None, *(value for s in series for value in (*s.values, *s.low, *s.high))])


def _marks(chart: Lines) -> list[tuple[float, float, Words]]:
    """The x, y and words of each marked point."""
    return [
        (x, y, mark)
        for series in chart.series
        for x, y, mark in zip(_floats(series.x), _floats(series.values), series.marks, strict=False)
        if mark
    ]


def _lines(chart: Lines, lang: str, width: int) -> Axes:
    marks = _marks(chart)
    low, high = _value_span(chart.series, chart.from_zero)
    room_for_marks = 0.12 * (high - low) if marks else 0.0
    axes = canvas.value_axes(width, min(300, width * 0.6), low, high + room_for_marks, lang, 30)
    first, last = _span(x for series in chart.series for x in series.x)
    # Small whole numbers, such as iterations, are labelled as years are, so that no tick falls between two.
    is_count = all(isinstance(x, int) for series in chart.series for x in series.x) and 0 < first <= last <= 100
    long_run = next((x for series in chart.series for x in series.x if isinstance(x, YearSpan)), None)
    if chart.years or is_count:
        places = canvas.year_axis(axes, [*range(int(first), int(last)), long_run or int(last)], lang)
    else:
        canvas.number_axis(axes, first, last, lang)
    for index, series in enumerate(chart.series):
        x, y = _floats(series.x), _floats(series.values)
        size = 6 if len(x) < 12 else 4
        if long_run:
            # No line leads to the long run, which is a point of its own.
            x, y = np.r_[x[:-1], np.nan, places[-1]], np.r_[y[:-1], np.nan, y[-1]]
        # A point that stands alone is large and hollow, so that it shows where it falls on a line's own point.
        alone: dict[str, Any] = {"linestyle": "none", "markersize": 11, "markerfacecolor": "none", "markeredgewidth": 2}
        look = {"markersize": size} if series.joined else alone
        axes.plot(x, y, color=_colour(index), marker=_marker(index), clip_on=False, **look)
        if len(series.low) and len(series.high):
            ends = np.array([_floats(series.low), _floats(series.high)])
            axes.plot(np.array([x, x]), ends, color=INK, linewidth=1, marker="_", clip_on=False, zorder=1.9)
    _number_marks(axes, marks)
    return axes


def _number_marks(axes: Axes, marks: Sequence[tuple[float, float, Words]]) -> None:
    """Label each mark with its number. Marks that are too close to tell apart share one label."""
    # Each spot is its place in pixels, its place in data, and the numbers of its marks.
    spots: list[tuple[np.ndarray, tuple[float, float], list[str]]] = []
    for number, (mark_x, mark_y, _) in enumerate(marks, 1):
        pixel = axes.transData.transform((mark_x, mark_y))
        near = next((spot for spot in spots if np.abs(spot[0] - pixel).max() < 18), None)
        if near:
            near[2].append(str(number))
        elif np.isfinite(pixel).all():
            spots.append((pixel, (mark_x, mark_y), [str(number)]))
    for _, point, numbers in spots:
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": INK, "linewidth": 0.8}
        axes.annotate(",".join(numbers), point, (0, 11), textcoords="offset points", ha="center", bbox=box)


def _row_axes(
    names: Sequence[Words], figures: Sequence[Sequence[str]], span: tuple[float, float], lang: str, width: int
) -> tuple[Axes, list[np.ndarray], float]:
    """Axes with a row for each name, and at their right edge each series' figures.

    Returns them with the y of each series' bars, and a bar's height.
    """
    labels = [canvas.fit(Display(lang).show(name), width * 0.38) for name in names]
    count = max(1, len(figures))
    rows = np.arange(len(labels))
    # The pitch is a row's height in pixels: enough for its label and for a bar of each series.
    pitch = max(36 if any("\n" in label for label in labels) else 23, 15 * count + 9)
    right = max((canvas.text_width(figure) for column in figures for figure in column), default=0) + 14
    left = max(map(canvas.text_width, labels), default=0) + 10
    axes = canvas.new_axes(width, pitch * max(1, len(labels)) + 28, max(left, 24), max(right, 24), top=4)
    canvas.number_axis(axes, *span, lang, grid=True)
    for row, label in enumerate(labels):
        canvas.row_label(axes, row, label)
    canvas.rules(axes, list(rows + 0.5), across=True, span=(-left / axes.bbox.width, 1))
    axes.set_ylim(max(1, len(labels)) - 0.5, -0.5)
    # The figures are aligned at the drawing's right edge, given here as a fraction of the axes' width.
    edge = 1 + (max(right, 24) - 2) / (width - max(left, 24) - max(right, 24))
    places = [rows + (index - (count - 1) / 2) * 15 / pitch for index in range(len(figures))]
    for y, column in zip(places, figures, strict=True):
        for place, figure in zip(y, column, strict=True):
            axes.text(edge, place, figure, ha="right", va="center", transform=axes.get_yaxis_transform())
    return axes, places, 13 / pitch


def _ranges(axes: Axes, low: np.ndarray, high: np.ndarray, y: np.ndarray) -> None:
    axes.plot(np.array([low, high]), np.array([y, y]), color=INK, linewidth=1, marker="|", clip_on=False)


def _bars(chart: Bars, lang: str, width: int) -> Axes:
    figures = [[show(value, lang, chart.style) for value in series.values] for series in chart.series]
    axes, places, height = _row_axes(chart.categories, figures, _value_span(chart.series), lang, width)
    canvas.rules(axes, [0], across=False, colour=canvas.MUTED)
    for index, (series, y) in enumerate(zip(chart.series, places, strict=True)):
        values = np.nan_to_num(_floats(series.values))
        colours = [canvas.ORANGE if len(chart.series) == 1 and value < 0 else _colour(index) for value in values]
        axes.barh(y, values, height=height, color=colours)
        if len(series.low) and len(series.high):
            _ranges(axes, _floats(series.low), _floats(series.high), y)
    return axes


def _waterfall(chart: Waterfall, lang: str, width: int) -> Axes:
    """The two ends are points and not bars, because the scale spans only the steps, and need not include zero."""
    changes = _floats(chart.steps.values)
    levels = chart.start + np.r_[0.0, changes.cumsum()]
    low, high = (levels[:-1] + _floats(ends or [None] * len(changes)) for ends in (chart.steps.low, chart.steps.high))
    figures = [show(levels[0], lang, "1"), *(show(c, lang, "+1") for c in changes), show(levels[-1], lang, "1")]
    axes, (y,), height = _row_axes(chart.categories, [figures], _span([*levels, *low, *high]), lang, width)
    colours = [
        canvas.GREY if index in chart.neutral else canvas.ORANGE if change < 0 else canvas.BLUE
        for index, change in enumerate(changes)
    ]
    axes.plot(np.array([levels, levels]), np.array([y[:-1], y[1:]]), color=canvas.MUTED, linewidth=0.8, zorder=0.8)
    axes.barh(y[1:-1], changes, left=levels[:-1], height=height, color=colours)
    axes.plot(levels[[0, -1]], y[[0, -1]], color=INK, linestyle="none", marker="D", markersize=8, clip_on=False)
    _ranges(axes, low, high, y[1:-1])
    return axes
