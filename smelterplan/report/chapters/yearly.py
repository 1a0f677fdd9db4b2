"""Stacked bars by year, with a limit or a demand drawn across them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection

from smelterplan.documents import canvas


def stacked(
    layers: Sequence[tuple[pd.Series, str]], lang: str, width: int, height: int, level: pd.Series | None = None
) -> str:
    """Each layer is its values by year, and its colour. `level` is a dashed line, broken where it is NaN."""
    years = layers[0][0].index.to_numpy()
    top = float(sum(values.to_numpy() for values, _ in layers).max())
    if level is not None and level.notna().any():
        top = max(top, level.max())
    with canvas.house_style():
        axes = canvas.value_axes(width, height, 0, top, lang)
        canvas.year_axis(axes, int(years[0]), int(years[-1]))
        base, half = np.zeros(len(years)), min(0.38, 0.12 * len(years))
        for values, colour in layers:
            tops = base + values.to_numpy()
            boxes = [
                [(year - half, low), (year + half, low), (year + half, high), (year - half, high)]
                for year, low, high in zip(years, base, tops, strict=True)
                if high > low
            ]
            edge = 0.5 * (len(layers) > 1)
            axes.add_collection(PolyCollection(boxes, facecolors=colour, edgecolors="white", linewidths=edge), False)
            base = tops
        if level is not None:
            x = np.repeat(years, 2) + np.tile([-0.5, 0.5], len(years))
            axes.plot(x, np.repeat(level.to_numpy(), 2), color=canvas.INK, lw=1.5, dashes=(3, 1.5), clip_on=False)
        return canvas.svg_of(axes)
