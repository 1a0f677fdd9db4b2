"""What all charts share: sizes, colours, type, axes in the reader's number format, and the way out to SVG.

Titles, units and legends are set by the page, where they wrap. A chart holds only what must line up with its data.
"""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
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

NARROW, HALF, WIDE = 330, 440, 760
"""Widths in CSS pixels: a phone or a small multiple, half a page, and a whole one."""
FONT = 12
_LONG_RUN_BAND = 58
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


@dataclass(frozen=True)
class Key:
    """A legend's entry. `shape` is `box`, `dash`, `range`, or a character to show."""

    name: Words
    colour: str
    shape: str = "box"


@dataclass(frozen=True)
class Picture:
    """A drawn chart. With two drawings, the second is for phones."""

    title: Words
    unit: Words
    drawings: Sequence[str]
    keys: Sequence[Key] = ()
    notes: Sequence[Words] = ()
    x_title: Words = ""


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style whatever the user's own matplotlib settings are, and leave those as they were."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # The browser sets the text, and finds a font for any script.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def new_axes(width: float, height: float, left: float, right: float = 18, top: float = 10, bottom: float = 24) -> Axes:
    """Blank axes with margins in pixels, and no scales yet. They are the caller's until the next call.

    Matplotlib's automatic layout and its tick objects would take most of a report's time, so neither is used.
    """
    figure, axes = _easel()
    for artist in (*axes.lines, *axes.texts, *axes.patches, *axes.collections):
        artist.remove()
    axes.containers.clear()
    figure.set_size_inches(width / 72, height / 72)
    axes.set_position((left / width, bottom / height, 1 - (left + right) / width, 1 - (top + bottom) / height))
    return axes


@cache
def _easel() -> tuple[Figure, Axes]:
    """Making axes costs as much as drawing on them, so one set serves each chart in turn."""
    figure = Figure(dpi=72)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    return figure, axes


def rules(axes: Axes, at: Sequence[float], *, across: bool, span: Sequence[float] = (0, 1), colour: str = RULE) -> None:
    """Thin lines behind the data, at values of y if `across`, else of x. `span` is in fractions of the axes."""
    places, ends = np.repeat(np.array(at, dtype=float), 3), np.tile([*span, np.nan], len(at))
    x, y, transform = (
        (ends, places, axes.get_yaxis_transform()) if across else (places, ends, axes.get_xaxis_transform())
    )
    axes.add_artist(Line2D(x, y, color=colour, linewidth=0.8, transform=transform, clip_on=False, zorder=0.5))


def svg_of(axes: Axes) -> str:
    figure, buffer = axes.get_figure(root=True), io.StringIO()
    assert figure is not None
    figure.savefig(
        buffer, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    svg = buffer.getvalue()
    width, height = figure.get_size_inches() * 72
    body = re.sub(r"<style.*?</style>", "", svg[svg.index(">", svg.index("<svg")) + 1 :], count=1, flags=re.DOTALL)
    body = re.sub(r'<g id="[^"]*"', "<g", re.sub(r"\s*\n\s*", " ", body))
    return f'<svg viewBox="0 0 {width:.0f} {height:.0f}" style="max-width:{width * 1.2:.0f}px">{body}'


def number_ticks(low: float, high: float, lang: str, count: int = 5) -> tuple[list[float], list[str]]:
    """Round ticks that span the range, with the fewest decimals that tell them apart."""
    if high - low <= 1e-9 * max(1.0, abs(high)):
        low, high = min(low, 0.0), max(high, 0.0) if abs(high) > 1e-9 else 1.0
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


def _foot(axes: Axes, low: float, high: float, labels: Mapping[float, str], grid: bool) -> None:
    """The horizontal scale."""
    pixel = 1 / axes.bbox.height
    axes.set_xlim(low, high)
    if grid:
        rules(axes, list(labels), across=False)
    rules(axes, list(labels), across=False, span=(0, -3 * pixel), colour=MUTED)
    axes.add_artist(Line2D([0, 1], [0, 0], color=MUTED, linewidth=0.8, transform=axes.transAxes, clip_on=False))
    for tick, label in labels.items():
        axes.text(tick, -17 * pixel, label, color=MUTED, ha="center", transform=axes.get_xaxis_transform())


def number_axis(axes: Axes, low: float, high: float, lang: str, grid: bool = False) -> None:
    """A horizontal scale a little wider than the range, with as many round ticks as have room."""
    if high - low <= 1e-9 * max(1.0, abs(high)):
        low, high = low - max(1.0, abs(low) / 10), high + max(1.0, abs(high) / 10)
    margin = (high - low) * 0.05
    low, high = low - margin * bool(low), high + margin
    for count in range(8, 0, -1):
        ticks, labels = number_ticks(low, high, lang, count)
        if axes.bbox.width * (ticks[1] - ticks[0]) / (high - low) >= max(map(text_width, labels)) + 6:
            break
    _foot(
        axes, low, high, {tick: label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high}, grid
    )


def row_label(axes: Axes, row: float, text: str, indent: float = 1, weight: str = "normal") -> None:
    """A name in the left margin. It is set flush left, the one way that holds in whatever font the browser picks."""
    x = (indent - axes.bbox.x0) / axes.bbox.width
    axes.text(x, row, text, weight=weight, va="center", transform=axes.get_yaxis_transform())


def year_axis(axes: Axes, years: Sequence[int], lang: str, grid: bool = False) -> np.ndarray:
    """Label as many years as have room, and give each one's place. The long run stands apart, in a shaded band."""
    long_run = years[-1] if isinstance(years[-1], YearSpan) else None
    first, last = years[0], years[-1] - (long_run is not None)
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
    _foot(axes, first - 0.6, band_end, {year: str(year) for year in labelled}, grid)
    return places


def _long_run_band(axes: Axes, start: float, end: float, name: str) -> None:
    """Its name takes two lines, so the axes give up a line at their foot."""
    place, line = axes.get_position(), (FONT + 2) / axes.figure.bbox.height
    axes.set_position((place.x0, place.y0 + line, place.width, place.height - line))
    transform = axes.get_xaxis_transform()
    axes.add_artist(Rectangle((start, 0), end - start, 1, transform=transform, facecolor=WASH, zorder=0.2))
    label = "\n".join(name.rsplit(" ", 1))
    axes.text((start + end) / 2, -7 / axes.bbox.height, label, color=MUTED, ha="center", va="top", transform=transform)


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """In pixels, in the widest font that the page may fall back on. Glyphs that it lacks count as square."""
    font = FontProperties(family=["DejaVu Sans"], size=FONT)
    widths = (
        text_to_path.get_text_width_height_descent(line, font, False)[0] + sum(c > "\u2e7f" for c in line) * FONT / 2
        for line in text.split("\n")
        if line
    )
    return max(widths, default=0.0)


def fit(text: str, room: float, lines: int = 2) -> str:
    """A name wrapped to `room` pixels. One that is still too long loses its middle, as names differ at the end."""
    text = printable(text)
    if text_width(text[:200]) <= room:
        return text
    for columns in range(int(room / 5), 3, -1):
        kept = columns * lines - 4 * (lines - 1)
        short = text if len(text) <= kept else f"{text[: kept - kept // 3 - 1]}…{text[-(kept // 3) :]}"
        wrapped = textwrap.wrap(short, columns)
        if len(wrapped) <= lines and text_width("\n".join(wrapped)) <= room:
            return "\n".join(wrapped)
    return text[:2] + "…"
