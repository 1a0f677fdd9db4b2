"""A diagram of a year's acid flows: the regions in a column, the sea to their west, and arrows between."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.patches import Polygon, Rectangle

from smelterplan.language.text import Text, show
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.canvas import BLUE, GREEN, INK, MUTED, ORANGE
from smelterplan.report.rendering.display import Display

# In pixels.
_WIDTH = 350
_SEA = 96  # The width of the strip at the left, where imports and exports are drawn.
_BOX = 42  # The height of a region's box.
_BETWEEN = 28  # The space between two boxes.
_BALANCE = Text("makes {supply:k} · uses {demand:k}")
LEAST_T = 500
"""A smaller flow would be labelled 0, and is not drawn."""


def regional_balance(nodes: pd.DataFrame, flows: pd.DataFrame, regions: Sequence[str]) -> pd.DataFrame:
    """By region, for one year: supply, demand, imports, exports, and what crosses its southern border each way.

    `nodes` has region, supply_t and demand_t by node; the international node is not among them.
    """
    rank = nodes.set_index("node").region.map({region: i for i, region in enumerate(regions)})
    # Each flow's two regions, counted from the north. The international node has NaN.
    start, end = flows.origin.map(rank), flows.destination.map(rank)
    tonnes = flows.acid_t
    table = nodes.groupby("region")[["supply_t", "demand_t"]].sum().reindex(regions, fill_value=0.0)
    places = range(len(regions))
    return table.assign(
        imports_t=[tonnes[start.isna() & (end == i)].sum() for i in places],
        exports_t=[tonnes[end.isna() & (start == i)].sum() for i in places],
        south_t=[tonnes[(start <= i) & (end > i)].sum() for i in places],
        north_t=[tonnes[(end <= i) & (start > i)].sum() for i in places],
    )


def draw(balance: pd.DataFrame, largest_t: float, lang: str) -> str:
    """Draw a `regional_balance` as SVG. `largest_t` is the largest flow of any year, so that all have one scale."""
    height = len(balance) * (_BOX + _BETWEEN) - _BETWEEN + 2
    axes = canvas.new_axes(_WIDTH, height, 0, 0, 0, 0)
    axes.set(xlim=(0, _WIDTH), ylim=(height, 0))
    axes.add_artist(Rectangle((0, 0), _SEA - 10, height, color="#eaf3f9", linewidth=0))

    def arrow(tail: tuple[float, float], tip: tuple[float, float], tonnes: float, colour: str) -> None:
        """Draw an arrow whose width grows with the tonnes. Points are complex, so that `* 1j` is a quarter turn."""
        start, end = complex(*tail), complex(*tip)
        along = (end - start) / abs(end - start)
        side = along * 1j * (0.75 + 6 * tonnes / largest_t)
        neck = end - 9 * along
        wing = side + along * 4j
        corners = [start + side, neck + side, neck + wing, end, neck - wing, neck - side, start - side]
        axes.add_artist(Polygon([(c.real, c.imag) for c in corners], color=colour, linewidth=0))

    for index, region in enumerate(balance.itertuples()):
        top = 1 + index * (_BOX + _BETWEEN)
        axes.add_artist(Rectangle((_SEA, top), _WIDTH - _SEA - 1, _BOX, facecolor="#f7f5f1", edgecolor=canvas.GREY))
        name = canvas.fit(Display(lang).show(region.Index), (_WIDTH - _SEA - 16) / canvas.BOLD_WIDTH, 1)
        axes.text(_SEA + 8, top + 17, name, weight="bold")
        axes.text(
            _SEA + 8, top + 34, _BALANCE(supply=region.supply_t, demand=region.demand_t).render(lang), color=MUTED
        )
        trades = [(region.imports_t, 52, _SEA - 1, ORANGE), (region.exports_t, _SEA - 1, 52, GREEN)]
        trades = [trade for trade in trades if trade[0] >= LEAST_T]
        for place, (tonnes, tail, tip, colour) in enumerate(trades):
            y = top + _BOX * (place + 0.5) / len(trades)
            arrow((tail, y), (tip, y), tonnes, colour)
            axes.text(48, y, show(tonnes, lang, "k"), ha="right", va="center", color=INK)
        upper, lower = top + _BOX + 1, top + _BOX + _BETWEEN - 1
        for tonnes, x, ends in ((region.south_t, 130, (upper, lower)), (region.north_t, 240, (lower, upper))):
            if tonnes >= LEAST_T:
                arrow((x, ends[0]), (x, ends[1]), tonnes, BLUE)
                axes.text(x + 15, (upper + lower) / 2, show(tonnes, lang, "k"), va="center")
    return canvas.svg_of(axes)
