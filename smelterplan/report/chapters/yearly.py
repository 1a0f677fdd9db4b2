"""Stacked bars by year, with a limit or a demand drawn across them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection

from smelterplan.language.text import YearSpan
from smelterplan.report.rendering import canvas


def stacked(
    years: Sequence[int],
    layers: Sequence[tuple[pd.Series, str]],
    lang: str,
    width: int,
    height: int,
    level: pd.Series | None = None,
) -> str:
    """Draw stacked bars as SVG. Each layer is a pair: its values by year, and its colour.

    Negative values stack downwards. `level` is drawn as a dashed line, broken where it is NaN.
    """
    amounts = np.array([values.to_numpy() for values, _ in layers])
    bottom = float(amounts.clip(max=0).sum(axis=0).min())
    top = float(amounts.clip(min=0).sum(axis=0).max())
    if level is not None and level.notna().any():
        top = max(top, level.max())
    with canvas.house_style():
        axes = canvas.value_axes(width, height, bottom if bottom < -1e-6 * top else 0, top, lang)
        places = canvas.year_axis(axes, years, lang)
        # How far each year's stack reaches so far, above and below zero.
        above, below = np.zeros(len(years)), np.zeros(len(years))
        half = min(0.38, 0.12 * len(years))  # Half a bar's width, in years.
        for values, (_, colour) in zip(amounts, layers, strict=True):
            base = np.where(values < 0, below + values, above)
            tops = base + np.abs(values)
            boxes = [
                [(year - half, low), (year + half, low), (year + half, high), (year - half, high)]
                for year, low, high in zip(places, base, tops, strict=True)
                if high > low
            ]
            edge = 0.5 if len(layers) > 1 else 0.0
            axes.add_collection(PolyCollection(boxes, facecolors=colour, edgecolors="white", linewidths=edge), False)
            above, below = above + values.clip(min=0), below + values.clip(max=0)
        if level is not None:
            # Each year's level is a step that spans the year.
            x = np.repeat(places, 2) + np.tile([-0.5, 0.5], len(years))
            y = np.repeat(level.to_numpy(), 2)
            if isinstance(years[-1], YearSpan):
                # No line leads to the long run's step.
                x, y = np.insert(x, -2, np.nan), np.insert(y, -2, np.nan)
            axes.plot(x, y, color=canvas.INK, lw=1.5, dashes=(3, 1.5), clip_on=False)
        return canvas.svg_of(axes)
