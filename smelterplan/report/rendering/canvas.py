"""What all charts share: sizes, colours, type, and axes in the reader's number format.

Titles, units and legends are HTML on the page, where they wrap. A chart holds only what must line up with its data.
"""

import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from smelterplan.language.text import Words, YearSpan, printable, show
from smelterplan.report.rendering.blocks import Table

NARROW, HALF, WIDE = 330, 440, 760
"""Widths in CSS pixels: a phone or a small multiple, half a page, and a whole one."""
FONT = 12
BOLD_WIDTH = 1.14
"""How much wider bold type is than regular type."""
_LONG_RUN_BAND = 58
"""The width in pixels of the shaded band that stands for the long run on an axis of years."""
INK, MUTED, RULE, WASH = "#1d2630", "#56616d", "#dde1e5", "#f1ede6"
# Okabe and Ito's colours, which stay apart under each common kind of colour blindness.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, GREY = (
    "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#b9c0c7",
)  # fmt: skip
NAVY = "#0b4f7c"
COLOURS = (BLUE, ORANGE, INK, GREEN, VERMILION, SKY, PURPLE)
MARKERS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼"}

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none", "svg.hashsalt": "smelterplan", "text.parse_math": False, "font.size": FONT,
    "font.family": "DejaVu Sans", "text.color": INK, "lines.linewidth": 2, "lines.markersize": 6,
}  # fmt: skip
_DRAWING = threading.RLock()
"""All charts share one figure and Matplotlib's settings, so only one thread draws at a time."""


@dataclass(frozen=True)
class Key:
    """A legend's entry. `shape` is `box`, `dash`, `range`, or a character to show."""

    name: Words
    colour: str
    shape: str = "box"


@dataclass(frozen=True)
class Picture:
    """A chart that is ready to be drawn, with the words that go around it."""

    title: Words
    unit: Words
    draw: Callable[[int], Axes]
    """Draws it at a width in pixels. It must be called within `house_style`."""
    widths: Sequence[int]
    """The widths at which a page shows it. If there are two, the second is for phones."""
    data: Table
    """The figures that it shows, for the reader to download."""
    keys: Sequence[Key] = ()
    notes: Sequence[Words] = ()
    x_title: Words = ""


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style whatever the user's own matplotlib settings are, and leave those as they were."""
    with _DRAWING, matplotlib.rc_context(), warnings.catch_warnings():
        # Only the settings that differ are set, since Matplotlib checks each, and has hundreds.
        settings = matplotlib.rcParams
        settings.update({name: value for name, value in _all_settings().items() if settings[name] != value})
        # The browser sets the text, and finds a font for any script.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


@cache
def _all_settings() -> dict[Any, Any]:
    """Matplotlib's defaults, with our style over them. The backend is left out, because reading it would start one."""
    defaults = matplotlib.rcParamsDefault
    return {name: defaults[name] for name in defaults if name != "backend"} | _STYLE


def new_axes(width: float, height: float, left: float, right: float = 18, top: float = 10, bottom: float = 24) -> Axes:
    """Blank axes with margins in pixels, and no scales yet. The next call clears and reuses them.

    Matplotlib's automatic layout and its tick objects would take most of a report's time, so neither is used.
    """
    figure, axes = _shared_axes()
    for artist in (*axes.lines, *axes.texts, *axes.patches, *axes.collections):
        artist.remove()
    axes.containers.clear()
    figure.set_size_inches(width / 72, height / 72)
    axes.set_position((left / width, bottom / height, 1 - (left + right) / width, 1 - (top + bottom) / height))
    return axes


@cache
def _shared_axes() -> tuple[Figure, Axes]:
    """The figure and axes that all charts reuse, because making axes takes as long as drawing on them."""
    figure = Figure(dpi=72)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    return figure, axes


def rules(axes: Axes, at: Sequence[float], *, across: bool, span: Sequence[float] = (0, 1), colour: str = RULE) -> None:
    """Draw thin lines behind the data: horizontal at these values of y if `across`, else vertical at values of x.

    `span` gives where each line starts and ends, in fractions of the axes.
    """
    # All the lines are one path, broken by a NaN after each pair of points.
    places = np.repeat(np.array(at, dtype=float), 3)
    ends = np.tile([*span, np.nan], len(at))
    x, y = (ends, places) if across else (places, ends)
    transform = axes.get_yaxis_transform() if across else axes.get_xaxis_transform()
    axes.add_artist(Line2D(x, y, color=colour, linewidth=0.8, transform=transform, clip_on=False, zorder=0.5))


def number_ticks(low: float, high: float, lang: str, count: int = 5) -> tuple[list[float], list[str]]:
    """Round ticks that span the range, and their labels, with the fewest decimals that tell them apart."""
    if high - low <= 1e-9 * max(1.0, abs(high)):
        # The range is a single value, so it is stretched to zero, or to one if it is zero.
        low = min(low, 0.0)
        high = max(high, 0.0) if abs(high) > 1e-9 else 1.0
    ticks = [float(tick) for tick in MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)]
    step = ticks[1] - ticks[0]
    decimals = next((str(d) for d in range(5) if abs(round(step, d) - step) < step * 1e-6), "")
    return ticks, [show(tick, lang, decimals) for tick in ticks]


def value_axes(width: float, height: float, low: float, high: float, lang: str, right: float = 18) -> Axes:
    """Axes whose vertical scale spans the range, with room for its labels."""
    ticks, labels = number_ticks(low, high, lang)
    axes = new_axes(width, height, left=max(map(text_width, labels)) + 10, right=right)
    axes.set_ylim(ticks[0], ticks[-1])
    rules(axes, ticks, across=True)
    for tick, label in zip(ticks, labels, strict=True):
        place = (-6 / axes.bbox.width, tick)
        axes.text(*place, label, color=MUTED, ha="right", va="center_baseline", transform=axes.get_yaxis_transform())
    return axes


def _horizontal_scale(axes: Axes, low: float, high: float, labels: Mapping[float, str], grid: bool) -> None:
    """Set the range of x, and draw its axis line, its ticks and their labels."""
    pixel = 1 / axes.bbox.height
    axes.set_xlim(low, high)
    if grid:
        rules(axes, list(labels), across=False)
    rules(axes, list(labels), across=False, span=(0, -3 * pixel), colour=MUTED)
    axes.add_artist(Line2D([0, 1], [0, 0], color=MUTED, linewidth=0.8, transform=axes.transAxes, clip_on=False))
    for tick, label in labels.items():
        axes.text(tick, -17 * pixel, label, color=MUTED, ha="center", transform=axes.get_xaxis_transform())


def number_axis(axes: Axes, low: float, high: float, lang: str, grid: bool = False) -> None:
    """Draw a horizontal scale a little wider than the range, with as many round ticks as have room."""
    if high - low <= 1e-9 * max(1.0, abs(high)):
        low, high = low - max(1.0, abs(low) / 10), high + max(1.0, abs(high) / 10)
    margin = (high - low) * 0.05
    if low != 0:
        low -= margin
    high += margin
    for count in range(8, 0, -1):
        ticks, labels = number_ticks(low, high, lang, count)
        pixels_between_ticks = axes.bbox.width * (ticks[1] - ticks[0]) / (high - low)
        if pixels_between_ticks >= max(map(text_width, labels)) + 6:
            break
    in_range = {tick: label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high}
    _horizontal_scale(axes, low, high, in_range, grid)


def row_label(axes: Axes, row: float, text: str, indent: float = 1, weight: str = "normal") -> None:
    """Write a name in the left margin. It is aligned left, since only that holds in whatever font the browser picks."""
    x = (indent - axes.bbox.x0) / axes.bbox.width
    axes.text(x, row, text, weight=weight, va="center", transform=axes.get_yaxis_transform())


def year_axis(axes: Axes, years: Sequence[int], lang: str, grid: bool = False) -> np.ndarray:
    """Draw a horizontal scale of years, labelling as many as have room, and return each year's x.

    The long run, if there is one, stands apart in a shaded band.
    """
    long_run = years[-1] if isinstance(years[-1], YearSpan) else None
    first = years[0]
    last = years[-1] if long_run is None else years[-1] - 1
    count = last - first + 1
    band_pixels = 0.0 if long_run is None else _LONG_RUN_BAND
    year_pixels = (axes.bbox.width - band_pixels) / (count + 0.2)
    step = next((s for s in (1, 2, 5, 10, 20) if year_pixels * s >= 40), 50)
    band_start = last + 0.6
    band_end = band_start + band_pixels / year_pixels
    labelled = range(first, last + 1, step)
    places = np.array(years, dtype=float)
    if long_run is not None:
        labelled = range(first, max(first, int(band_start - 12 / year_pixels)) + 1, step)
        places[-1] = (band_start + band_end) / 2
        _long_run_band(axes, band_start, band_end, show(long_run, lang))
    _horizontal_scale(axes, first - 0.6, band_end, {year: str(year) for year in labelled}, grid)
    return places


def _long_run_band(axes: Axes, start: float, end: float, name: str) -> None:
    """Shade and label the long run's band. The label takes two lines, so the axes are shortened by one line."""
    place = axes.get_position()
    line = (FONT + 2) / axes.figure.bbox.height
    axes.set_position((place.x0, place.y0 + line, place.width, place.height - line))
    transform = axes.get_xaxis_transform()
    axes.add_artist(Rectangle((start, 0), end - start, 1, transform=transform, facecolor=WASH, zorder=0.2))
    label = "\n".join(name.rsplit(" ", 1))
    axes.text((start + end) / 2, -7 / axes.bbox.height, label, color=MUTED, ha="center", va="top", transform=transform)


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """The width in pixels, in the widest font that the page may fall back on."""
    return max(sum(map(_character_width, line)) for line in text.split("\n"))


@cache
def _character_width(character: str) -> float:
    """How far a character moves the next one along. A glyph that the font lacks counts as square."""
    font = FontProperties(family=["DejaVu Sans"], size=FONT, style="normal", weight="normal", stretch="normal")
    with _DRAWING, warnings.catch_warnings(action="ignore"):
        between_bars = text_to_path.get_text_width_height_descent(f"|{character}|", font, False)[0]
        bars = text_to_path.get_text_width_height_descent("||", font, False)[0]
    return between_bars - bars + (FONT / 2 if character > "\u2e7f" else 0)


def wrapped(text: str, room: float) -> list[str]:
    """The text as lines of at most `room` pixels. They break at spaces, and within a word that is too long."""
    lines: list[str] = []
    for word in text.split(" ") if text else ():
        if lines and text_width(lines[-1]) + text_width(f" {word}") <= room:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for piece in [word] if text_width(word) <= room else word:
            if lines[-1] and text_width(lines[-1] + piece) > room:
                lines.append("")
            lines[-1] += piece
    return lines


def fit(text: str, room: float, lines: int = 2) -> str:
    """Wrap a name to `room` pixels. If it is still too long, cut out its middle, since names differ at the end."""
    text = printable(text)
    if text_width(text[:200]) <= room:
        return text
    for columns in range(int(room / 5), 3, -1):
        kept = columns * lines - 4 * (lines - 1)
        short = text if len(text) <= kept else f"{text[: kept - kept // 3 - 1]}…{text[-(kept // 3) :]}"
        parts = textwrap.wrap(short, columns)
        if len(parts) <= lines and text_width("\n".join(parts)) <= room:
            return "\n".join(parts)
    return text[:2] + "…"
