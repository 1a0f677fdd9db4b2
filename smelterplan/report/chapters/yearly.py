"""Stacked bars by year, with a limit or a demand drawn across them."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from smelterplan.language import terms
from smelterplan.language.text import Words, YearSpan
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.canvas import Key, Picture

Layer = tuple[Key, pd.Series]
"""A legend's entry, and its values by year."""


def stacked(
    title: Words,
    unit: Words,
    years: Sequence[int],
    layers: Sequence[Layer],
    heights: dict[int, int],
    lang: str,
    level: Layer | None = None,
) -> Picture:
    """A chart of stacked bars. `heights` has its height in pixels for each width at which a page shows it.

    Negative values stack downwards. `level` is drawn as a dashed line, broken where it is NaN.
    """
    drawn = [*layers, level] if level else layers
    columns = [Column(terms.YEAR), *(Column(key.name) for key, _ in drawn)]
    data = Table(columns, list(zip(years, *(values for _, values in drawn), strict=True)))
    draw = partial(_draw, years, layers, level[1] if level else None, heights, lang)
    return Picture(title, unit, draw, list(heights), data, [key for key, _ in drawn])


def _draw(
    years: Sequence[int],
    layers: Sequence[Layer],
    level: pd.Series | None,
    heights: dict[int, int],
    lang: str,
    width: int,
) -> Axes:
    amounts = np.array([values.to_numpy() for _, values in layers]).reshape(len(layers), len(years))
    bottom = float(amounts.clip(max=0).sum(axis=0).min())
    top = float(amounts.clip(min=0).sum(axis=0).max())
    if level is not None and level.notna().any():
        top = max(top, level.max())
    axes = canvas.value_axes(width, heights[width], bottom if bottom < -1e-6 * top else 0, top, lang)
    places = canvas.year_axis(axes, years, lang)
    # How far each year's stack reaches so far, above and below zero.
    above, below = np.zeros(len(years)), np.zeros(len(years))
    half = min(0.38, 0.12 * len(years))  # Half a bar's width, in years.
    for values, (key, _) in zip(amounts, layers, strict=True):
        base = np.where(values < 0, below + values, above)
        tops = base + np.abs(values)
        boxes = [
            [(year - half, low), (year + half, low), (year + half, high), (year - half, high)]
            for year, low, high in zip(places, base, tops, strict=True)
            if high > low
        ]
        edge = 0.5 if len(layers) > 1 else 0.0
        if boxes:
            # A layer's bars are one shape, which is quicker to draw and shorter to write.
            bars = Path.make_compound_path_from_polys(np.array(boxes))
            axes.add_artist(PathPatch(bars, facecolor=key.colour, edgecolor="white", linewidth=edge, clip_on=False))
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    if level is not None:
        # Each year's level is a step that spans the year.
        x = np.repeat(places, 2) + np.tile([-0.5, 0.5], len(years))
        y = np.repeat(level.to_numpy(), 2)
        if isinstance(years[-1], YearSpan):
            # No line leads to the long run's step.
            x, y = np.insert(x, -2, np.nan), np.insert(y, -2, np.nan)
        axes.plot(x, y, color=canvas.INK, lw=1.5, dashes=(3, 1.5), clip_on=False)
    return axes
